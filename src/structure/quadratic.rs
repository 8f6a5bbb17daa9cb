//! Maps of algebraic degree at most 2, as a table of their first and second differences.

use crate::field::{LinearMap, set_bits};

/// A map f for which B(a, b) = f(a + b) + f(a) + f(b) + f(0) is bilinear, so that
/// f(x + w) + f(x) = B(w, x) + f(w) + f(0) is affine in x.
pub(crate) struct Quadratic {
    /// f(t^i) + f(0).
    steps: Vec<u128>,
    /// b -> B(t^i, b).
    rows: Vec<LinearMap>,
}

impl Quadratic {
    /// From the `values` at some points of a map on `bits` bits, whose degree must be at most 2.
    pub(crate) fn new<E>(
        bits: u32,
        values: impl FnOnce(&[u128]) -> Result<Vec<u128>, E>,
    ) -> Result<Self, E> {
        let n = bits as usize;
        let pairs = (0..n).flat_map(|i| (0..=i).map(move |j| 1 << i | 1 << j));
        let values = values(&pairs.chain([0]).collect::<Vec<_>>())?;
        let constant = values[values.len() - 1];
        let at = |i: usize, j: usize| constant ^ values[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)];
        let entry = |i, j| if i == j { 0 } else { at(i, j) ^ at(i, i) ^ at(j, j) };
        let row = |i| LinearMap::from_columns((0..n).map(|j| entry(i, j)).collect());
        let (steps, rows) = ((0..n).map(|i| at(i, i)).collect(), (0..n).map(row).collect());
        Ok(Self { steps, rows })
    }

    pub(crate) fn bits(&self) -> u32 {
        self.rows.len() as u32
    }

    /// x -> B(t^`bit`, x).
    pub(crate) fn polar_of_bit(&self, bit: u32) -> &LinearMap {
        &self.rows[bit as usize]
    }

    /// x -> B(w, x).
    pub(crate) fn polar(&self, w: u128) -> LinearMap {
        LinearMap::from_columns(self.rows.iter().map(|row| row.apply(w)).collect())
    }

    /// f(w) + f(0).
    pub(crate) fn step(&self, w: u128) -> u128 {
        set_bits(w).fold(0, |sum, i| {
            let lower = w & ((1 << i) - 1);
            sum ^ self.steps[i as usize] ^ self.rows[i as usize].apply(lower)
        })
    }
}
