//! The rank of a layer's linear part on every coset.

use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

use super::Layer;
use crate::criteria::fibres::for_each_fibre;
use crate::criteria::quadratic::MatrixSum;
use crate::decide::subject::{Function, Subject};
use crate::evaluator::lanes::Bits;
use crate::field::linear::{ByteTables, are_independent};
use crate::field::{LinearMap, set_bits};
use crate::{Monitor, Result, parallel};

/// The cosets in one thread's turn. One turn is also all that is tried when they are too many.
const CHUNK: u64 = 1 << 10;

/// How the linear part depends on the coset.
pub(super) enum Ranks {
    /// They are settled: this is a point whose coset is singular, if there is any.
    Known(Option<u128>),
    /// It is affine in x.
    Pencil(Pencil),
    /// In any way. Each coset is evaluated, which also tells whether its image is a coset of Ui.
    EachCoset {
        /// From the number of a coset of Wi to a point of it.
        cosets: LinearMap,
        /// A linear map with kernel Ui.
        modulo_image: ByteTables,
    },
}

/// The matrices `constant` + any sum of `generators`. Cosets with one matrix are tested once.
pub(super) struct Pencil {
    constant: Vec<u128>,
    /// Independent matrices, each after the x that adds it.
    generators: Vec<(u128, Vec<u128>)>,
}

pub(super) enum Survey {
    /// Every coset has full rank.
    Full,
    /// The coset of this point does not.
    Singular(u128),
    /// Two cosets have images that are not parallel, so the method does not apply.
    Scatters,
    /// There are 2^`bits` ranks, and those that were tried are full.
    Unfinished { bits: u32 },
}

impl Layer {
    pub(super) fn cost(&self, subject: &Subject) -> f64 {
        let size = self.directions.len() as f64;
        let each = match self.ranks {
            Ranks::Known(_) => 0.0,
            Ranks::Pencil(_) if subject.bits() <= 64 => size * size / 4.0,
            Ranks::Pencil(_) => size * size,
            Ranks::EachCoset { .. } => size * (size + subject.point_cost() + 10.0),
        };
        (each + 10.0) * f64::from(self.ranks.bits()).exp2()
    }

    /// Computes every rank if that costs at most `budget`, else only some.
    pub(super) fn check_ranks(
        &self,
        subject: &Subject,
        budget: f64,
        monitor: &Monitor,
    ) -> Result<Survey> {
        let bits = self.ranks.bits();
        let is_whole = self.cost(subject) <= budget;
        let count = if is_whole { 1 << bits } else { 1 << bits.min(CHUNK.ilog2()) };
        let check = |range: Range<u64>| {
            monitor.advance((range.end - range.start) as f64)?;
            Ok(match &self.ranks {
                Ranks::Known(singular) => singular.map(Survey::Singular),
                Ranks::Pencil(pencil) if subject.bits() <= 64 => pencil.check::<u64>(range),
                Ranks::Pencil(pencil) => pencil.check::<u128>(range),
                Ranks::EachCoset { cosets, modulo_image } => {
                    self.check_cosets(subject, range.map(|i| cosets.apply(i.into())), modulo_image)?
                }
            })
        };
        monitor.begin("computing ranks", count as f64);
        let mut done = 0;
        while done < count {
            // The first turn is taken alone, since most maps that fail do so at once.
            let turns = if done == 0 { 1 } else { 16 * parallel::threads() as u64 };
            let end = count.min(done + turns * CHUNK);
            let ranges = (done..end).step_by(CHUNK as usize).map(|i| i..end.min(i + CHUNK));
            let findings: Vec<Result<Option<Survey>>> = parallel::map(ranges, check);
            if let Some(survey) = findings.into_iter().find_map(Result::transpose) {
                return survey;
            }
            done = end;
        }
        Ok(if count.ilog2() == bits { Survey::Full } else { Survey::Unfinished { bits } })
    }

    /// Tests the cosets of some points in a lowest layer.
    pub(super) fn check_cosets(
        &self,
        subject: &Subject,
        cosets: impl Iterator<Item = u128> + Clone,
        modulo_image: &ByteTables,
    ) -> Result<Option<Survey>> {
        for_each_fibre(&mut subject.source(), &self.directions, cosets, |fibre| {
            let scatters = fibre.columns.iter().any(|&column| modulo_image.apply(column) != 0);
            match (are_independent(fibre.columns), scatters) {
                (false, _) => Break(Survey::Singular(fibre.point)),
                (true, true) => Break(Survey::Scatters),
                (true, false) => Continue(()),
            }
        })
    }
}

impl Ranks {
    /// There are 2^this ranks to compute.
    fn bits(&self) -> u32 {
        match self {
            Self::Known(_) => 0,
            Self::Pencil(pencil) => pencil.generators.len() as u32,
            Self::EachCoset { cosets, .. } => cosets.columns().len() as u32,
        }
    }
}

impl Pencil {
    /// The matrix on the coset of x has the columns `steps[j]` + `polars[j]`(x).
    pub(super) fn new(cosets: &LinearMap, steps: Vec<u128>, polars: &[LinearMap]) -> Self {
        let mut generators: Vec<(u128, Vec<u128>)> = Vec::new();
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
    fn check<Word: Bits>(&self, range: Range<u64>) -> Option<Survey> {
        let narrowed =
            |columns: &[u128]| Vec::from_iter(columns.iter().map(|&c| Word::from_low_bits(c)));
        let (mut matrices, mut scratch) = (MatrixSum::default(), narrowed(&self.constant));
        matrices.reset(narrowed(&self.constant));
        self.generators.iter().for_each(|(_, generator)| matrices.push(narrowed(generator)));
        let singular = range.map(|index| u128::from(index ^ (index >> 1))).find(|&code| {
            scratch.copy_from_slice(matrices.move_to(code));
            !are_independent(&mut scratch)
        })?;
        Some(Survey::Singular(set_bits(singular).fold(0, |x, i| x ^ self.generators[i as usize].0)))
    }
}

fn add(matrix: &mut [u128], other: &[u128]) {
    matrix.iter_mut().zip(other).for_each(|(column, other)| *column ^= other);
}
