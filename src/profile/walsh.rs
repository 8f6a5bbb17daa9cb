//! Rows of the Walsh table, by the fast Walsh-Hadamard transform. The row of an output mask b has, for
//! each a, the sum over x of (-1)^(b.f(x) + a.x), where the dot product is that of bit patterns.
//!
//! The truth table of the *component* b.f is kept with eight points to a byte. The first three levels of
//! the transform act within a byte, so they are one look-up, which gives a vector of eight sums. Every
//! butterfly that is left works on whole vectors, and none needs a shuffle.

use std::array;
use std::borrow::Borrow;

use wide::i32x8;

use super::histogram::Histogram;
use super::rows::RowCounter;
use crate::field::set_bits;
use crate::{Element, Result, memory};

/// For each truth table of eight points, its Walsh transform.
type ByteTransforms = [i32x8; 256];

/// The truth tables of a function's output bits, which all threads share.
#[derive(Clone)]
pub(super) struct TruthTables {
    points: usize,
    of_output_bit: Vec<Vec<u8>>,
    byte_transforms: Box<ByteTransforms>,
}

impl TruthTables {
    pub(super) fn new(values: &[u32], output_bits: u32) -> Result<Self> {
        let mut tables = Self::of_zero(values.len(), output_bits)?;
        tables.load(values);
        Ok(tables)
    }

    /// Those of the zero function on so many points.
    pub(super) fn of_zero(points: usize, output_bits: u32) -> Result<Self> {
        let of_output_bit =
            (0..output_bits).map(|_| memory::zeroed(points.div_ceil(8))).collect::<Result<_>>()?;
        let byte_transforms = Box::new(array::from_fn(|byte| transform_byte(byte, points.min(8))));
        Ok(Self { points, of_output_bit, byte_transforms })
    }

    fn load<T: Element>(&mut self, values: &[T]) {
        for (bit, table) in self.of_output_bit.iter_mut().enumerate() {
            let bit_of = |&value: &T| (value.into() as u32 >> bit & 1) as u8;
            for (byte, eight) in table.iter_mut().zip(values.chunks(8)) {
                *byte = eight.iter().rfold(0, |byte, value| byte << 1 | bit_of(value));
            }
        }
    }
}

/// The transform of the first `points` bits of a byte, which are fewer than 8 in GF(2) and GF(4).
fn transform_byte(byte: usize, points: usize) -> i32x8 {
    let sign = |bits: usize| 1 - 2 * (bits.count_ones() as i32 & 1);
    let walsh_value = |a| (0..points).map(|x| sign(byte >> x & 1) * sign(a & x)).sum();
    i32x8::from(array::from_fn(walsh_value))
}

/// The scratch with which one thread computes rows. It may borrow the truth tables, or own them.
#[derive(Clone)]
pub(super) struct WalshRows<Tables> {
    truth_tables: Tables,
    /// The mask of the last row.
    mask: u32,
    /// The truth table of that component. The next is reached by adding the output bits that differ.
    component: Vec<u8>,
    row: Vec<i32x8>,
}

impl WalshRows<TruthTables> {
    /// Goes on with another function of the same size.
    pub(super) fn load<T: Element>(&mut self, values: &[T]) {
        self.truth_tables.load(values);
        self.mask = 0;
        self.component.fill(0);
    }
}

impl<Tables: Borrow<TruthTables>> WalshRows<Tables> {
    pub(super) fn new(truth_tables: Tables) -> Result<Self> {
        let bytes = truth_tables.borrow().points.div_ceil(8);
        let component = memory::zeroed(bytes)?;
        let row = memory::zeroed(bytes)?;
        Ok(Self { truth_tables, mask: 0, component, row })
    }

    /// The row of an output mask.
    pub(super) fn row(&mut self, mask: u32) -> &[i32] {
        let TruthTables { points, of_output_bit, byte_transforms } = self.truth_tables.borrow();
        for bit in set_bits((mask ^ self.mask).into()) {
            let summand = &of_output_bit[bit as usize];
            self.component.iter_mut().zip(summand).for_each(|(sum, byte)| *sum ^= byte);
        }
        self.mask = mask;
        transform(byte_transforms, &self.component, &mut self.row);
        &bytemuck::cast_slice(&self.row)[..*points]
    }
}

impl RowCounter for WalshRows<&TruthTables> {
    fn count(&mut self, mask: u32, weight: u64, histogram: &mut Histogram) -> Result<()> {
        let row = self.row(mask);
        histogram.add_all(row, weight);
        let is_bent = row.iter().all(|&value| i64::from(value).pow(2) == row.len() as i64);
        if is_bent {
            histogram.bent_components += weight;
        }
        Ok(())
    }
}

/// Writes the Walsh transform of a truth table to `row`. It recurses on the four quarters, so that the
/// small transforms run in cache, and then joins them in one pass.
fn transform(byte_transforms: &ByteTransforms, component: &[u8], row: &mut [i32x8]) {
    let of = |byte: u8| byte_transforms[usize::from(byte)];
    match *component {
        [a] => row[0] = of(a),
        [a, b] => row.copy_from_slice(&[of(a) + of(b), of(a) - of(b)]),
        [a, b, c, d] => row.copy_from_slice(&radix_4_butterfly([a, b, c, d].map(of))),
        _ => {
            let quarter = row.len() / 4;
            for (component, row) in component.chunks(quarter).zip(row.chunks_mut(quarter)) {
                transform(byte_transforms, component, row);
            }
            let (low, high) = row.split_at_mut(2 * quarter);
            let (a, b) = low.split_at_mut(quarter);
            let (c, d) = high.split_at_mut(quarter);
            for ((a, b), (c, d)) in a.iter_mut().zip(b).zip(c.iter_mut().zip(d)) {
                [*a, *b, *c, *d] = radix_4_butterfly([*a, *b, *c, *d]);
            }
        }
    }
}

/// Two levels of the transform.
#[inline]
fn radix_4_butterfly([a, b, c, d]: [i32x8; 4]) -> [i32x8; 4] {
    let (a, b, c, d) = (a + b, a - b, c + d, c - d);
    [a + c, b + d, a - c, b - d]
}
