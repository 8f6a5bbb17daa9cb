//! Tests that a map is injective on every coset of a subspace W on whose cosets it is affine.
//!
//! On the coset of x the map has the linear part w -> f(x + w) + f(x), whose matrix must have full
//! rank. A coset where it has not is *singular*. In a higher [`Layer`] all this is modulo the
//! layers below.

use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

use super::Layer;
use crate::criteria::fibres::for_each_fibre;
use crate::criteria::quadratic::MatrixSum;
use crate::decide::function::Function;
use crate::decide::subject::Subject;
use crate::evaluator::lanes::Bits;
use crate::field::linear::{ByteTables, are_independent};
use crate::field::{LinearMap, set_bits};
use crate::{Monitor, Result, parallel};

/// The cosets in one thread's turn. One turn is also all that is tried when they are too many.
const COSETS_PER_TURN: u64 = 1 << 10;

/// How the linear part depends on the coset.
pub(super) enum Ranks {
    /// It is already proved to have full rank on all.
    Full,
    /// It is already known to be singular on the coset of this point.
    Singular(u128),
    /// It is affine in x, as for a quadratic map.
    Pencil(Pencil),
    /// It may vary in any way. Each coset is evaluated, which also tells whether its image is a
    /// coset of U.
    EachCoset {
        /// From the number of a coset of W to a point of it.
        cosets: LinearMap,
        /// A linear map whose kernel is U, the image of W on the coset of 0.
        modulo_image: ByteTables,
    },
}

/// The matrices `constant` + any sum of `generators`. Cosets with one matrix are tested once.
pub(super) struct Pencil {
    constant: Vec<u128>,
    /// Independent matrices, as (x, the matrix that a step by x adds).
    generators: Vec<(u128, Vec<u128>)>,
}

/// What came of computing the ranks.
pub(super) enum RankTest {
    /// Every coset has full rank.
    Full,
    /// The coset of this point does not.
    Singular(u128),
    /// Two cosets have images that are not parallel, so the method does not apply.
    NotParallel,
    /// There are 2^`bits` ranks, and those that were tried are full.
    Unfinished { bits: u32 },
}

impl Layer {
    /// What computing every rank costs, in nanoseconds.
    pub(super) fn cost(&self, subject: &Subject) -> f64 {
        let size = self.directions.len() as f64;
        let each = match self.ranks {
            Ranks::Full | Ranks::Singular(_) => 0.0,
            Ranks::Pencil(_) if subject.bits() <= 64 => size * size / 4.0,
            Ranks::Pencil(_) => size * size,
            Ranks::EachCoset { .. } => size * (size + subject.point_cost() + 10.0),
        };
        (each + 10.0) * f64::from(self.ranks.bits()).exp2()
    }

    /// Computes every rank if that costs at most `budget`, else only some.
    pub(super) fn test_ranks(
        &self,
        subject: &Subject,
        budget: f64,
        monitor: &Monitor,
    ) -> Result<RankTest> {
        let bits = self.ranks.bits();
        let is_whole = self.cost(subject) <= budget;
        let count = if is_whole { 1 << bits } else { 1 << bits.min(COSETS_PER_TURN.ilog2()) };
        let test = |range: Range<u64>| {
            monitor.advance((range.end - range.start) as f64)?;
            Ok(match &self.ranks {
                Ranks::Full => None,
                Ranks::Singular(x) => Some(RankTest::Singular(*x)),
                Ranks::Pencil(pencil) if subject.bits() <= 64 => pencil.find_singular::<u64>(range),
                Ranks::Pencil(pencil) => pencil.find_singular::<u128>(range),
                Ranks::EachCoset { cosets, modulo_image } => {
                    self.test_cosets(subject, range.map(|i| cosets.apply(i.into())), modulo_image)?
                }
            })
        };
        monitor.begin("computing ranks", count as f64);
        let mut done = 0;
        while done < count {
            // The first turn is taken alone, since most maps that fail do so at once.
            let turns = if done == 0 { 1 } else { 16 * parallel::threads() as u64 };
            let end = count.min(done + turns * COSETS_PER_TURN);
            let ranges = (done..end)
                .step_by(COSETS_PER_TURN as usize)
                .map(|i| i..end.min(i + COSETS_PER_TURN));
            let findings: Vec<Result<Option<RankTest>>> = parallel::map(ranges, test);
            if let Some(failure) = findings.into_iter().find_map(Result::transpose) {
                return failure;
            }
            done = end;
        }
        Ok(if count.ilog2() == bits { RankTest::Full } else { RankTest::Unfinished { bits } })
    }

    /// Tests the cosets of some points in a lowest layer. `None` if they all pass.
    pub(super) fn test_cosets(
        &self,
        subject: &Subject,
        cosets: impl Iterator<Item = u128> + Clone,
        modulo_image: &ByteTables,
    ) -> Result<Option<RankTest>> {
        for_each_fibre(&mut subject.source(), &self.directions, cosets, |fibre| {
            let leaves_image = fibre.columns.iter().any(|&column| modulo_image.apply(column) != 0);
            match (are_independent(fibre.columns), leaves_image) {
                (false, _) => Break(RankTest::Singular(fibre.point)),
                (true, true) => Break(RankTest::NotParallel),
                (true, false) => Continue(()),
            }
        })
    }
}

impl Ranks {
    /// There are 2^this ranks to compute.
    fn bits(&self) -> u32 {
        match self {
            Self::Full | Self::Singular(_) => 0,
            Self::Pencil(pencil) => pencil.generators.len() as u32,
            Self::EachCoset { cosets, .. } => cosets.columns().len() as u32,
        }
    }
}

impl Pencil {
    /// The matrix on the coset of x has the columns `steps[j]` + `polars[j]`(x).
    pub(super) fn new(cosets: &LinearMap, steps: Vec<u128>, polars: &[LinearMap]) -> Self {
        let mut generators: Vec<(u128, Vec<u128>)> = Vec::new();
        // Gaussian elimination on whole matrices keeps only those that are independent.
        let pivot = |matrix: &[u128]| {
            let column = matrix.iter().position(|&column| column != 0)?;
            Some((column, matrix[column].ilog2()))
        };
        for mut x in cosets.columns().iter().copied() {
            let mut matrix: Vec<u128> = polars.iter().map(|polar| polar.apply(x)).collect();
            for (other_x, other) in &generators {
                if pivot(other).is_some_and(|(column, bit)| matrix[column] >> bit & 1 == 1) {
                    x ^= other_x;
                    add(&mut matrix, other);
                }
            }
            if pivot(&matrix).is_some() {
                generators.push((x, matrix));
            }
        }
        Self { constant: steps, generators }
    }

    /// Walks the matrices in Gray-code order, in which each differs from the last by one generator.
    fn find_singular<Word: Bits>(&self, range: Range<u64>) -> Option<RankTest> {
        let narrowed =
            |columns: &[u128]| Vec::from_iter(columns.iter().map(|&c| Word::from_low_bits(c)));
        let mut scratch = narrowed(&self.constant);
        let mut matrices = MatrixSum::default();
        matrices.reset(narrowed(&self.constant));
        self.generators.iter().for_each(|(_, generator)| matrices.push(narrowed(generator)));
        let singular = range.map(|index| u128::from(index ^ (index >> 1))).find(|&code| {
            scratch.copy_from_slice(matrices.move_to(code));
            !are_independent(&mut scratch)
        })?;
        Some(RankTest::Singular(
            set_bits(singular).fold(0, |x, i| x ^ self.generators[i as usize].0),
        ))
    }
}

fn add(matrix: &mut [u128], other: &[u128]) {
    matrix.iter_mut().zip(other).for_each(|(column, other)| *column ^= other);
}
