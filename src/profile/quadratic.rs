//! The difference table, the Walsh table and the ortho-derivative of a function f of algebraic degree at
//! most 2. A row of either table follows from the rank of one matrix.
//!
//! The *polar form* B(a, x) = f(x + a) + f(x) + f(a) + f(0) is bilinear over GF(2). Below, f has n input
//! bits, and b.y is the sum of the bits of y that the mask b selects.
//!
//! - The derivative along a is x -> B(a, x) plus a constant. If that map has rank r, the derivative
//!   takes 2^r values, each 2^(n-r) times.
//! - The component b.f is a quadratic Boolean function, whose alternating form b.B has an even rank 2h.
//!   By Dickson's theorem it has 4^h non-zero Walsh values, each 2^(n-h) up to sign. The Walsh values of
//!   any component sum to 2^n (-1)^(b.f(0)), so that sign occurs 2^h times more than the other. The
//!   component is bent if 2h = n.
//! - Let f be APN, so that r = n - 1 for each a != 0. Exactly one mask p(a) != 0 then has
//!   p(a).B(a, x) = 0 for all x. The function p, with p(0) = 0, is the *ortho-derivative*. Defining it by
//!   Tr(p(a) y) in the place of p(a).y applies a linear bijection to its values, which changes neither
//!   of its spectra.

use super::histogram::Histogram;
use super::rows::{RowCost, RowCounter};
use super::tabulation::{POINTS_PER_CHUNK, fill_in_parallel};
use crate::criteria::quadratic::{LightValues, MatrixSum, light_points};
use crate::{Monitor, Result, memory};

/// Every matrix is padded with zeros to this many columns. A fixed size lets a step of elimination be a
/// few vector instructions, with no loop or branch.
const COLUMNS: usize = 32;

type Columns = [u32; COLUMNS];

/// What the rank of one matrix costs.
pub(super) fn row_cost(input_bits: u32) -> RowCost {
    let n = u64::from(input_bits);
    RowCost { steps: (4 * n).min(1 << n), words: COLUMNS as u64 * n }
}

/// Counts rows of the difference table.
pub(super) struct QuadraticDifferenceRows {
    derivatives: Matrices,
    output_bits: u32,
}

impl QuadraticDifferenceRows {
    pub(super) fn new(values: &[u32], output_bits: u32) -> Self {
        Self { derivatives: Matrices::of_derivatives(values), output_bits }
    }
}

impl RowCounter for QuadraticDifferenceRows {
    fn count(&mut self, a: u32, weight: u64, histogram: &mut Histogram) -> Result<()> {
        let n = self.derivatives.input_bits;
        let rank = self.derivatives.rank(a);
        let values_taken = 1 << rank;
        histogram.add(0, weight * ((1 << self.output_bits) - values_taken));
        histogram.add(1 << (n - rank), weight * values_taken);
        Ok(())
    }
}

/// Counts rows of the Walsh table.
pub(super) struct QuadraticWalshRows {
    components: Matrices,
    value_at_zero: u32,
}

impl QuadraticWalshRows {
    pub(super) fn new(values: &[u32], output_bits: u32) -> Self {
        Self { components: Matrices::of_components(values, output_bits), value_at_zero: values[0] }
    }
}

impl RowCounter for QuadraticWalshRows {
    fn count(&mut self, b: u32, weight: u64, histogram: &mut Histogram) -> Result<()> {
        let n = self.components.input_bits;
        let h = self.components.rank(b) / 2;
        let non_zero = 1 << (2 * h);
        let surplus = 1 << h;
        let commoner_sign = 1 - 2 * dot(b, self.value_at_zero) as i32;
        let commoner_value = commoner_sign << (n - h);
        histogram.add(0, weight * ((1 << n) - non_zero));
        histogram.add(commoner_value, weight * ((non_zero + surplus) / 2));
        histogram.add(-commoner_value, weight * ((non_zero - surplus) / 2));
        if 2 * h == n {
            histogram.bent_components += weight;
        }
        Ok(())
    }
}

/// The values of the ortho-derivative of a quadratic APN function.
pub(super) fn ortho_derivative(values: &[u32], monitor: &Monitor) -> Result<Vec<u32>> {
    let mut masks = memory::zeroed(values.len())?;
    fill_in_parallel(&mut masks, POINTS_PER_CHUNK, "ortho-derivative", monitor, || {
        let mut derivatives = Matrices::of_derivatives(values);
        Ok(move |index, chunk: &mut [u32]| {
            for (a, mask) in (index * POINTS_PER_CHUNK..).zip(chunk).filter(|&(a, _)| a != 0) {
                *mask = derivatives.orthogonal_mask(a as u32);
            }
            Ok(())
        })
    })?;
    Ok(masks)
}

/// Matrices with a column for each input bit, which depend linearly on a *word*: the a or the b.
struct Matrices {
    input_bits: u32,
    sum: MatrixSum<u32>,
}

impl Matrices {
    /// For each a, the matrix of x -> B(a, x).
    fn of_derivatives(values: &[u32]) -> Self {
        let n = values.len().ilog2();
        Self::new(n, n, polar_form(values))
    }

    /// For each b, the matrix of the form b.B.
    fn of_components(values: &[u32], output_bits: u32) -> Self {
        let n = values.len().ilog2();
        let polar = polar_form(values);
        Self::new(n, output_bits, |output_bit, i| {
            (0..n as usize).rfold(0, |column, j| column << 1 | polar(i, j) >> output_bit & 1)
        })
    }

    /// `column(bit, i)` is column i of the matrix of the word that has only that bit.
    fn new(input_bits: u32, word_bits: u32, column: impl Fn(usize, usize) -> u32) -> Self {
        let mut sum = MatrixSum::default();
        sum.reset(Columns::default());
        for bit in 0..word_bits as usize {
            let padded = |i| if i < input_bits as usize { column(bit, i) } else { 0 };
            sum.push((0..COLUMNS).map(padded));
        }
        Self { input_bits, sum }
    }

    fn rank(&mut self, word: u32) -> u32 {
        self.pivots(word).map(|pivot| u32::from(pivot != 0)).sum()
    }

    /// The non-zero mask that is orthogonal to every column of a square matrix of rank n - 1.
    fn orthogonal_mask(&mut self, word: u32) -> u32 {
        let n = self.input_bits;
        let mut pivots = Columns::default();
        let mut free_bit = (1 << n) - 1;
        for (place, pivot) in pivots.iter_mut().zip(self.pivots(word)) {
            *place = pivot;
            free_bit ^= lowest_bit(pivot);
        }
        // This is back substitution. Adding the lowest bit of a pivot makes the mask orthogonal to it,
        // and keeps it so to the later pivots, which lack that bit.
        let pivots = pivots[..n as usize].iter();
        pivots.rfold(free_bit, |mask, &pivot| mask | (lowest_bit(pivot) * dot(pivot, mask)))
    }

    /// Gaussian elimination. Yields each column, reduced so that it lacks the lowest bit of every one
    /// before it. A column that depends on those becomes 0.
    #[inline]
    fn pivots(&mut self, word: u32) -> impl Iterator<Item = u32> + use<> {
        let mut columns = Columns::default();
        columns.copy_from_slice(self.sum.move_to(word.into()));
        (0..self.input_bits as usize).map(move |i| {
            let pivot = columns[i];
            let bit = lowest_bit(pivot);
            // The pivot cancels itself too, which does no harm and keeps the loop's length fixed.
            for column in &mut columns {
                *column ^= if *column & bit == 0 { 0 } else { pivot };
            }
            pivot
        })
    }
}

/// Takes (i, j) to B(a, x), where a has only bit i and x has only bit j.
fn polar_form(values: &[u32]) -> impl Fn(usize, usize) -> u32 {
    let light: Vec<u32> = light_points(values.len().ilog2()).map(|x| values[x as usize]).collect();
    move |i, j| LightValues(&light).polar(i, j)
}

fn lowest_bit(bits: u32) -> u32 {
    bits & bits.wrapping_neg()
}

/// The dot product over GF(2).
fn dot(a: u32, b: u32) -> u32 {
    (a & b).count_ones() & 1
}
