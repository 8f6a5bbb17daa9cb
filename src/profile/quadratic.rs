//! Rows of both tables for algebraic degree at most 2, where each follows from a rank.
//!
//! Let B be the [polar form](crate::criteria::quadratic) of f. If B(a, .) has rank r, the derivative
//! along a takes 2^r values, each 2^(n-r) times. If the form b.B has rank 2h, the component b.f has 4^h
//! non-zero Walsh values, each 2^(n-h) up to sign, and they sum to 2^n (-1)^(b.f(0)). It is bent
//! if 2h = n.
//!
//! So f is APN if r = n - 1 for each a != 0. Exactly one mask p(a) != 0 is then orthogonal to the image
//! of B(a, .), and p, with p(0) = 0, is the ortho-derivative. Taking Tr(p y) for p.y would apply a
//! linear bijection to its values, which changes neither of its spectra.

use super::rows::{Cost, RowCounter};
use super::tally::Tally;
use super::values::{CHUNK, fill};
use crate::criteria::quadratic::{LightValues, MatrixSum, light_points};
use crate::{Monitor, Result, memory};

/// Rows of bits, padded with zeros to a size that vectorises.
type Matrix = [u32; 32];

/// What a rank costs.
pub(super) fn row_cost(degree: u32) -> Cost {
    Cost { steps: (4 * u64::from(degree)).min(1 << degree), words: 32 * u64::from(degree) }
}

/// The values of the ortho-derivative of a quadratic APN function.
pub(super) fn ortho_derivative(values: &[u32], monitor: &Monitor) -> Result<Vec<u32>> {
    let mut masks = memory::zeroed(values.len())?;
    fill(&mut masks, CHUNK, ("ortho-derivative", monitor), || {
        let mut rows = RankedRows::differences(values, values.len().ilog2());
        Ok(move |index, chunk: &mut [u32]| {
            for (a, mask) in (index * CHUNK..).zip(chunk).filter(|&(a, _)| a != 0) {
                rows.move_to(a as u32);
                *mask = rows.orthogonal_mask();
            }
            Ok(())
        })
    })?;
    Ok(masks)
}

#[derive(Clone, Copy)]
enum Kind {
    Differences { output_bits: u32 },
    Walsh { value_at_zero: u32 },
}

/// A matrix that depends linearly on the row.
pub(super) struct RankedRows {
    kind: Kind,
    degree: u32,
    matrices: MatrixSum<u32>,
    /// That of the last row.
    matrix: Matrix,
}

impl RankedRows {
    pub(super) fn differences(values: &[u32], output_bits: u32) -> Self {
        let n = values.len().ilog2();
        Self::new(Kind::Differences { output_bits }, n, n, bilinear(values))
    }

    pub(super) fn walsh(values: &[u32], output_bits: u32) -> Self {
        let (n, bilinear) = (values.len().ilog2() as usize, bilinear(values));
        let row = |b, i| (0..n).rfold(0, |row, j| row << 1 | bilinear(i, j) >> b & 1);
        Self::new(Kind::Walsh { value_at_zero: values[0] }, n as u32, output_bits, row)
    }

    fn new(kind: Kind, degree: u32, row_bits: u32, row: impl Fn(usize, usize) -> u32) -> Self {
        let (mut matrices, matrix) = (MatrixSum::default(), Matrix::default());
        matrices.reset(matrix);
        for bit in 0..row_bits as usize {
            matrices
                .push((0..matrix.len()).map(|i| if i < degree as usize { row(bit, i) } else { 0 }));
        }
        Self { kind, degree, matrices, matrix }
    }

    fn move_to(&mut self, row: u32) {
        self.matrix.copy_from_slice(self.matrices.move_to(row.into()));
    }

    /// Gaussian elimination with no branch: a pivot row cancels itself too. The lowest bit of each
    /// pivot is its column, which no later pivot has. A row that depends on earlier ones gives 0.
    #[inline]
    fn pivots(&self) -> impl Iterator<Item = u32> {
        let mut matrix = self.matrix;
        (0..self.degree as usize).map(move |i| {
            let (pivot, column) = (matrix[i], lowest_bit(matrix[i]));
            matrix.iter_mut().for_each(|row| *row ^= if *row & column == 0 { 0 } else { pivot });
            pivot
        })
    }

    /// The non-zero mask that is orthogonal to a matrix of rank n - 1, by back substitution from the
    /// one column without a pivot.
    fn orthogonal_mask(&self) -> u32 {
        let (mut pivots, mut free) = (Matrix::default(), (1 << self.degree) - 1);
        for (place, pivot) in pivots.iter_mut().zip(self.pivots()) {
            (*place, free) = (pivot, free ^ lowest_bit(pivot));
        }
        let pivots = pivots[..self.degree as usize].iter();
        pivots.rfold(free, |mask, &pivot| {
            mask | (lowest_bit(pivot) * ((pivot & mask).count_ones() & 1))
        })
    }
}

fn lowest_bit(bits: u32) -> u32 {
    bits & bits.wrapping_neg()
}

/// From (i, j) to B(t^i, t^j).
fn bilinear(values: &[u32]) -> impl Fn(usize, usize) -> u32 {
    let light: Vec<u32> = light_points(values.len().ilog2()).map(|x| values[x as usize]).collect();
    move |i, j| LightValues(&light).polar(i, j)
}

impl RowCounter for RankedRows {
    fn count(&mut self, row: u32, weight: u64, tally: &mut Tally) -> Result<()> {
        self.move_to(row);
        let (n, rank) =
            (self.degree, self.pivots().map(|pivot| u32::from(pivot != 0)).sum::<u32>());
        match self.kind {
            Kind::Differences { output_bits } => {
                tally.add(0, weight * ((1 << output_bits) - (1 << rank)));
                tally.add(1 << (n - rank), weight << rank);
            }
            Kind::Walsh { value_at_zero } => {
                tally.add(0, weight * ((1 << n) - (1 << rank)));
                let sign = 1 - 2 * ((row & value_at_zero).count_ones() as i32 & 1);
                let (value, surplus) = (sign << (n - rank / 2), 1 << (rank / 2));
                tally.add(value, weight * (((1 << rank) + surplus) / 2));
                tally.add(-value, weight * (((1 << rank) - surplus) / 2));
                tally.bent_rows += if rank == n { weight } else { 0 };
            }
        }
        Ok(())
    }
}
