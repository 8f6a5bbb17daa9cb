//! The rank of a layer's linear part on every coset.

use std::ops::Range;

use num_traits::{PrimInt, WrappingNeg};

use super::Layer;
use crate::decide::subject::{Function, Subject};
use crate::field::LinearMap;
use crate::field::linear::{ByteTables, are_independent};
use crate::{Element, Monitor, Result, parallel};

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
        cosets: impl Iterator<Item = u128>,
        modulo_image: &ByteTables,
    ) -> Result<Option<Survey>> {
        let offsets = || [&0].into_iter().chain(&self.directions);
        let points: Vec<u128> = cosets.flat_map(|x| offsets().map(move |w| x ^ w)).collect();
        let (mut values, size) = (subject.values(&points)?, 1 + self.directions.len());
        Ok(values.chunks_mut(size).zip(points.iter().step_by(size)).find_map(|(values, &x)| {
            let (base, columns) = values.split_first_mut()?;
            columns.iter_mut().for_each(|column| *column ^= *base);
            let scatters = columns.iter().any(|&column| modulo_image.apply(column) != 0);
            if !are_independent(columns) {
                return Some(Survey::Singular(x));
            }
            scatters.then_some(Survey::Scatters)
        }))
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
    fn check<Word: Element + PrimInt + WrappingNeg>(&self, range: Range<u64>) -> Option<Survey> {
        let (mut x, mut matrix, mut code) = (0, self.constant.clone(), 0);
        let mut scratch = vec![Word::zero(); matrix.len()];
        for index in range {
            let next = index ^ (index >> 1);
            for i in crate::field::set_bits((code ^ next).into()) {
                let (step, generator) = &self.generators[i as usize];
                x ^= step;
                add(&mut matrix, generator);
            }
            code = next;
            scratch
                .iter_mut()
                .zip(&matrix)
                .for_each(|(word, &column)| *word = Word::from_low_bits(column));
            if !are_independent(&mut scratch) {
                return Some(Survey::Singular(x));
            }
        }
        None
    }
}

fn add(matrix: &mut [u128], other: &[u128]) {
    matrix.iter_mut().zip(other).for_each(|(column, other)| *column ^= other);
}
