//! Rows of the Walsh table, by the fast Walsh-Hadamard transform. The row of an output mask b has, for
//! each a, the sum over x of (-1)^(b.f(x) + a.x), where the dot product is that of bit patterns.
//!
//! The truth table of the *component* b.f is kept with eight points to a byte. The first three levels of
//! the transform act within a byte, so they are one look-up, which gives a vector of eight sums. Every
//! butterfly that is left works on whole vectors, and none needs a shuffle.

use std::array;

use wide::i32x8;

use super::histogram::Histogram;
use super::rows::RowCounter;
use crate::field::set_bits;
use crate::{Result, memory};

/// For each truth table of eight points, its Walsh transform.
type ByteTransforms = [i32x8; 256];

/// The truth tables of a function's output bits, which all threads share.
pub(super) struct TruthTables {
    points: usize,
    of_output_bit: Vec<Vec<u8>>,
    byte_transforms: Box<ByteTransforms>,
}

impl TruthTables {
    pub(super) fn new(values: &[u32], output_bits: u32) -> Result<Self> {
        let points = values.len();
        let of_output_bit =
            (0..output_bits).map(|bit| truth_table(values, bit)).collect::<Result<_>>()?;
        let byte_transforms = Box::new(array::from_fn(|byte| transform_byte(byte, points.min(8))));
        Ok(Self { points, of_output_bit, byte_transforms })
    }

    /// The scratch with which one thread computes rows.
    pub(super) fn walsh_rows(&self) -> Result<WalshRows<'_>> {
        let bytes = self.of_output_bit[0].len();
        let component = memory::zeroed(bytes)?;
        let row = memory::zeroed(bytes)?;
        Ok(WalshRows { truth_tables: self, mask: 0, component, row })
    }
}

fn truth_table(values: &[u32], output_bit: u32) -> Result<Vec<u8>> {
    let pack = |eight: &[u32]| {
        eight.iter().rfold(0, |byte, value| byte << 1 | (value >> output_bit & 1) as u8)
    };
    memory::collect(values.len().div_ceil(8), values.chunks(8).map(pack))
}

/// The transform of the first `points` bits of a byte, which are fewer than 8 in GF(2) and GF(4).
fn transform_byte(byte: usize, points: usize) -> i32x8 {
    let sign = |bits: usize| 1 - 2 * (bits.count_ones() as i32 & 1);
    let walsh_value = |a| (0..points).map(|x| sign(byte >> x & 1) * sign(a & x)).sum();
    i32x8::from(array::from_fn(walsh_value))
}

pub(super) struct WalshRows<'a> {
    truth_tables: &'a TruthTables,
    /// The mask of the last row.
    mask: u32,
    /// The truth table of that component. The next is reached by adding the output bits that differ.
    component: Vec<u8>,
    row: Vec<i32x8>,
}

impl WalshRows<'_> {
    /// The row of an output mask.
    pub(super) fn row(&mut self, mask: u32) -> &[i32] {
        let TruthTables { points, of_output_bit, byte_transforms } = self.truth_tables;
        for bit in set_bits((mask ^ self.mask).into()) {
            let summand = &of_output_bit[bit as usize];
            self.component.iter_mut().zip(summand).for_each(|(sum, byte)| *sum ^= byte);
        }
        self.mask = mask;
        transform(byte_transforms, &self.component, &mut self.row);
        &bytemuck::cast_slice(&self.row)[..*points]
    }
}

impl RowCounter for WalshRows<'_> {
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
