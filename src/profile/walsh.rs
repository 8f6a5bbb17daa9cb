//! Rows of the Walsh table: the sum over x of (-1)^(b.f(x) + a.x), for each a.
//!
//! A component b.f is kept as bits. A table gives the transform of each byte of them, so that every
//! butterfly that is left works on whole vectors and none needs a shuffle.

use wide::i32x8;

use super::rows::RowCounter;
use super::tally::Tally;
use crate::field::set_bits;
use crate::{Result, memory};

/// What the threads share.
pub(super) struct Coordinates {
    points: usize,
    /// For each output bit, its truth table, eight points to a byte.
    planes: Vec<Vec<u8>>,
    /// The transform of each byte. Bits past the end of a field of 2 or 4 points do not count.
    bytes: Box<[i32x8; 256]>,
}

impl Coordinates {
    pub(super) fn new(values: &[u32], output_bits: u32) -> Result<Self> {
        let byte = |eight: &[u32], bit| eight.iter().rfold(0, |b, v| b << 1 | (v >> bit & 1) as u8);
        let plane = |bit| {
            memory::collect(
                values.len().div_ceil(8),
                values.chunks(8).map(|eight| byte(eight, bit)),
            )
        };
        let sign = |bits: usize| 1 - 2 * (bits.count_ones() as i32 & 1);
        let transform = |byte: usize| {
            let sum = |a| (0..values.len().min(8)).map(|x| sign(byte >> x & 1) * sign(a & x)).sum();
            i32x8::from(std::array::from_fn(sum))
        };
        let planes = (0..output_bits).map(plane).collect::<Result<_>>()?;
        Ok(Self { points: values.len(), planes, bytes: Box::new(std::array::from_fn(transform)) })
    }

    pub(super) fn counter(&self) -> Result<Walsh<'_>> {
        let length = self.planes[0].len();
        let (component, row) = (memory::zeroed(length)?, memory::zeroed(length)?);
        Ok(Walsh { coordinates: self, mask: 0, component, row })
    }
}

pub(super) struct Walsh<'a> {
    coordinates: &'a Coordinates,
    /// The last mask and its truth table, from which the next differs by a few planes.
    mask: u32,
    component: Vec<u8>,
    row: Vec<i32x8>,
}

impl Walsh<'_> {
    /// The row of an output mask.
    pub(super) fn row(&mut self, mask: u32) -> &[i32] {
        let Coordinates { points, planes, bytes } = self.coordinates;
        for bit in set_bits((mask ^ std::mem::replace(&mut self.mask, mask)).into()) {
            self.component.iter_mut().zip(&planes[bit as usize]).for_each(|(sum, b)| *sum ^= b);
        }
        transform(bytes, &self.component, &mut self.row);
        &bytemuck::cast_slice(&self.row)[..*points]
    }
}

impl RowCounter for Walsh<'_> {
    fn count(&mut self, mask: u32, weight: u64, tally: &mut Tally) -> Result<()> {
        let row = self.row(mask);
        tally.add_all(row, weight);
        if row.iter().all(|&sum| i64::from(sum).pow(2) == row.len() as i64) {
            tally.bent_rows += weight;
        }
        Ok(())
    }
}

/// Depth first, so that the small transforms run in cache; two levels to a pass.
fn transform(bytes: &[i32x8; 256], component: &[u8], row: &mut [i32x8]) {
    let of = |byte: u8| bytes[usize::from(byte)];
    match *component {
        [a] => row[0] = of(a),
        [a, b] => row.copy_from_slice(&[of(a) + of(b), of(a) - of(b)]),
        [a, b, c, d] => row.copy_from_slice(&butterflies([a, b, c, d].map(of))),
        _ => {
            let quarter = row.len() / 4;
            for (component, row) in component.chunks(quarter).zip(row.chunks_mut(quarter)) {
                transform(bytes, component, row);
            }
            let (low, high) = row.split_at_mut(2 * quarter);
            let ((a, b), (c, d)) = (low.split_at_mut(quarter), high.split_at_mut(quarter));
            for ((a, b), (c, d)) in a.iter_mut().zip(b).zip(c.iter_mut().zip(d)) {
                [*a, *b, *c, *d] = butterflies([*a, *b, *c, *d]);
            }
        }
    }
}

#[inline]
fn butterflies([a, b, c, d]: [i32x8; 4]) -> [i32x8; 4] {
    let (a, b, c, d) = (a + b, a - b, c + d, c - d);
    [a + c, b + d, a - c, b - d]
}
