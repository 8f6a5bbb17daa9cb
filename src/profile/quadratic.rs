//! Rows of both tables for algebraic degree at most 2, where each follows from a rank.
//!
//! B(x, y) = f(x + y) + f(x) + f(y) + f(0) is bilinear. If B(a, .) has rank r, the derivative along
//! a takes 2^r values, each 2^(n-r) times. If the form b.B has rank 2h, the component b.f has 4^h
//! non-zero Walsh values, each 2^(n-h) up to sign, and they sum to 2^n (-1)^(b.f(0)).

use std::array;
use std::convert::Infallible;

use super::rows::RowCounter;
use super::tally::Tally;
use crate::field::set_bits;
use crate::structure::Quadratic;

/// Rows of bits, padded with zeros to a size that vectorises.
type Matrix = [u32; 32];

#[derive(Clone, Copy)]
enum Kind {
    Differences { output_bits: u32 },
    Walsh { value_at_zero: u32 },
}

/// A matrix that depends linearly on the row.
pub(super) struct RankedRows {
    kind: Kind,
    degree: u32,
    /// The matrix for each bit of the row.
    basis: Vec<Matrix>,
    /// The last row and its matrix, from which the next differs by a few of the basis.
    row: u32,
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
        let matrix = |bit| array::from_fn(|i| if i < degree as usize { row(bit, i) } else { 0 });
        let basis = (0..row_bits as usize).map(matrix).collect();
        Self { kind, degree, basis, row: 0, matrix: Matrix::default() }
    }

    /// Gaussian elimination with no branch: a pivot row cancels itself too.
    fn rank(&self) -> u32 {
        let (mut matrix, mut rank) = (self.matrix, 0);
        for i in 0..self.degree as usize {
            let pivot = matrix[i];
            let column = pivot & pivot.wrapping_neg();
            matrix.iter_mut().for_each(|row| *row ^= if *row & column == 0 { 0 } else { pivot });
            rank += u32::from(pivot != 0);
        }
        rank
    }
}

/// From (i, j) to B(t^i, t^j).
fn bilinear(values: &[u32]) -> impl Fn(usize, usize) -> u32 {
    let look_up = |points: &[u128]| Ok(points.iter().map(|&x| values[x as usize].into()).collect());
    let Ok(quadratic) = Quadratic::new::<Infallible>(values.len().ilog2(), look_up);
    move |i, j| quadratic.polar_of_bit(i as u32).columns()[j] as u32
}

impl RowCounter for RankedRows {
    fn count(&mut self, row: u32, weight: u64, tally: &mut Tally) {
        for bit in set_bits((row ^ std::mem::replace(&mut self.row, row)).into()) {
            self.matrix.iter_mut().zip(&self.basis[bit as usize]).for_each(|(sum, b)| *sum ^= b);
        }
        let (n, rank) = (self.degree, self.rank());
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
            }
        }
    }
}
