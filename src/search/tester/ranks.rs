//! Tests of one candidate by linear algebra.
//!
//! **Why they are exact.** An affine map permutes when its matrix has full rank. A quadratic map has
//! the affine derivative f(x + w) + f(x), and a zero of that is a collision.
//!
//! Let f be affine on each coset of W, which the formula must prove, so that it maps each onto an
//! affine subspace. It does not permute if one of these is too small, or if two meet. If all are
//! parallel and different, it does.

use super::TesterOf;
use super::seen::Key;
use super::shape::{Form, Shape};
use super::single::BLOCK;
use crate::Result;
use crate::evaluator::lanes::{Bits, Lanes, Points, ZERO, room};
use crate::field::linear::{are_independent, eliminate};
use crate::field::{LinearMap, Subspace};
use crate::random::Random;
use crate::structure::Variation;
use crate::structure::kernels::{affine_nodes, in_order, of_nodes, trace_kernels};

/// With fewer cosets of roots of unity, visiting those is faster than all but one rank.
const FEWEST_COSETS: u128 = 1 << 10;

/// The most cosets of W, as a power of two: if each needs a rank, and if none does.
const MOST_RANKED: usize = 10;
const MOST_TRANSLATED: usize = 16;

/// Where there are more, this many are tried for a collision.
const FEW: usize = 16;

/// A subspace W on whose cosets the map may be affine.
pub(super) struct Fibration {
    directions: Vec<u128>,
    /// From the number of a coset to a point in it.
    cosets: LinearMap,
    /// What the formula shows. A quadratic map is at most [`Variation::Curved`] along any W.
    variation: Option<Variation>,
}

impl Form {
    /// The largest first.
    pub(super) fn fibrations(&self) -> &[Fibration] {
        self.fibrations.get_or_init(|| {
            let (formula, n) = (&self.written, self.written.field().degree());
            let affine = affine_nodes(formula).unwrap_or_else(|| vec![None; formula.nodes().len()]);
            let kernels =
                of_nodes(formula, &affine).into_iter().chain(trace_kernels(formula.field()));
            let fibration = |space: Subspace| Fibration {
                directions: space.basis(),
                cosets: space.coset_representatives(n),
                variation: Variation::along(formula, &affine, &space.basis()),
            };
            let large = in_order(kernels.collect()).into_iter().filter(|w| 2 * w.dimension() >= n);
            large.map(fibration).collect()
        })
    }

    /// Whether the formula shows it to be affine along a subspace with few cosets.
    pub(super) fn is_fibred(&self) -> bool {
        self.fibrations()
            .iter()
            .any(|w| w.variation.is_some() && w.cosets.columns().len() <= MOST_RANKED)
    }
}

impl<T: Key> TesterOf<T> {
    /// Whether the map permutes; `None` if ranks do not tell, or would not pay.
    pub(super) fn by_ranks(
        &mut self,
        shape: &Shape,
        form: &Form,
        slots: &[u128],
        cosets: u128,
    ) -> Result<Option<bool>> {
        let n = self.field.degree() as usize;
        if !self.reads_exponents() || cosets <= 2 * n as u128 {
            return Ok(None);
        }
        let degree = self.analyst.low_degree(&form.expanded, shape.exponents(slots));
        if degree <= 1 {
            let values = self.values_on_basis(form, Lanes::single(slots))?;
            return Ok(Some(are_independent(differences(values))));
        }
        if cosets < FEWEST_COSETS {
            return Ok(None);
        }
        // A direction refutes a random map half the time.
        let mut random = Random::new(0);
        for _ in 0..if degree == 2 { cosets.ilog2() / 4 } else { 0 } {
            let w = random.element(&self.field).max(1);
            if self.derivative_vanishes(form, slots, w)? {
                return Ok(Some(false));
            }
        }
        for fibration in form.fibrations() {
            let Some(variation) =
                fibration.variation.or((degree == 2).then_some(Variation::Curved))
            else {
                continue;
            };
            if variation < Variation::Curved || self.is_flat(form, slots, &fibration.directions)? {
                return self.by_fibres(form, slots, fibration, variation <= Variation::Translated);
            }
        }
        Ok(None)
    }

    pub(super) fn make_room_for_ranks(
        &mut self,
        form: &Form,
        slots: &[u128],
        cosets: u128,
    ) -> Result<()> {
        self.analyst.low_degree(&form.expanded, &[]);
        if cosets >= FEWEST_COSETS && !form.fibrations().is_empty() {
            self.seen.for_all(1 << MOST_TRANSLATED, self.field.degree());
        }
        self.values_at(form, slots, std::iter::repeat_n(1, BLOCK)).map(drop)
    }

    /// For each lane, the values at 0 and on a basis: the first n powers of a primitive element.
    pub(super) fn values_on_basis(&mut self, form: &Form, lanes: Lanes) -> Result<&mut [T]> {
        let logarithms = room(&mut self.logarithms, self.field.degree() as usize + 1);
        logarithms.iter_mut().zip([ZERO].into_iter().chain(0..)).for_each(|(log, k)| *log = k);
        let values = room(&mut self.values, lanes.count() * logarithms.len());
        self.workspace.run(&form.whole, lanes, Points::Powers(logarithms), values)?;
        Ok(values)
    }

    /// At most a block of points.
    fn values_at(
        &mut self,
        form: &Form,
        slots: &[u128],
        points: impl Iterator<Item = u128>,
    ) -> Result<&mut [T]> {
        let places = room(&mut self.points, BLOCK).iter_mut();
        let count = places.zip(points).map(|(place, x)| *place = T::from_low_bits(x)).count();
        let (points, values) =
            (Points::Elements(&self.points[..count]), room(&mut self.values, count));
        self.workspace.run(&form.whole, Lanes::single(slots), points, values)?;
        Ok(values)
    }

    fn derivative_vanishes(&mut self, form: &Form, slots: &[u128], w: u128) -> Result<bool> {
        let n = self.field.degree() as usize;
        let frame = [0].into_iter().chain((0..n).map(|i| 1 << i));
        let values = self.values_at(form, slots, frame.clone().chain(frame.map(|x| x ^ w)))?;
        let (derivative, shifted) = values.split_at_mut(n + 1);
        derivative.iter_mut().zip(shifted).for_each(|(value, shifted)| *value = *value ^ *shifted);
        differences(derivative);
        derivative.rotate_left(1);
        eliminate(derivative, n);
        Ok(derivative[n].is_zero())
    }

    /// Whether the quadratic part vanishes on W. It is the same on every coset.
    fn is_flat(&mut self, form: &Form, slots: &[u128], directions: &[u128]) -> Result<bool> {
        for (j, &w) in directions.iter().enumerate().skip(1) {
            let frame = [0].iter().chain(&directions[..j]);
            let values = self.values_at(form, slots, frame.flat_map(|&x| [x, x ^ w]))?;
            if values.chunks(2).any(|pair| pair[0] ^ pair[1] != values[0] ^ values[1]) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// If it `is_translated`, the linear part is the same on every coset.
    fn by_fibres(
        &mut self,
        form: &Form,
        slots: &[u128],
        fibration: &Fibration,
        is_translated: bool,
    ) -> Result<Option<bool>> {
        let Fibration { directions, cosets, .. } = fibration;
        let (d, bits) = (directions.len(), cosets.columns().len());
        let frame = |number: usize, width: usize| {
            let point = cosets.apply(number as u128);
            [&0].into_iter().chain(directions).take(width).map(move |w| point ^ w)
        };
        // The image of W, then that of another coset and the gap between the two.
        let mut vectors = [T::zero(); 2 * u128::BITS as usize + 1];
        let values = self.values_at(form, slots, frame(0, d + 1))?;
        let origin = values[0];
        vectors[..d].copy_from_slice(differences(values));
        if !are_independent(&mut vectors[..d]) {
            return Ok(Some(false));
        }
        let (rest, most) = if is_translated { (0, MOST_TRANSLATED) } else { (d, MOST_RANKED) };
        let count = if bits <= most { 1 << bits } else { FEW };
        let (mut seen, block) = (std::mem::take(&mut self.seen), BLOCK / (rest + 1));
        let mut marks = seen.for_all(count, self.field.degree());
        let mut verdict = (bits <= most).then_some(true);
        'cosets: for first in (0..count).step_by(block) {
            let numbers = first..count.min(first + block);
            let values =
                self.values_at(form, slots, numbers.flat_map(|number| frame(number, rest + 1)))?;
            for coset in values.chunks_mut(rest + 1) {
                vectors[d + rest] = coset[0] ^ origin;
                vectors[d..d + rest].copy_from_slice(differences(coset));
                eliminate(&mut vectors[..=d + rest], d + rest);
                let (gap, is_parallel) =
                    (vectors[d + rest], vectors[d..d + rest].iter().all(T::is_zero));
                let meets = if is_parallel { !marks.insert(gap) } else { gap.is_zero() };
                if meets || !are_independent(&mut coset[1..]) {
                    verdict = Some(false);
                    break 'cosets;
                }
                verdict = verdict.filter(|_| is_parallel);
            }
        }
        self.seen = seen;
        Ok(verdict)
    }
}

/// Adds the first value to the others, and returns those.
fn differences<T: Bits>(values: &mut [T]) -> &mut [T] {
    let first = values[0];
    values[1..].iter_mut().for_each(|value| *value = *value ^ first);
    &mut values[1..]
}
