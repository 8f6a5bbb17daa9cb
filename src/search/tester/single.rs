//! The test of one candidate.
//!
//! **Why it is exact.** Let F(zx) = z^r F(x) for the s-th roots of unity z, with r and s coprime; for
//! s = 1 that says nothing. Then F permutes exactly when its values at 0 and at one point of each
//! coset have different [keys](super::quotient), as for the cyclotomic method of a check.
//!
//! If F commutes with a conjugation, it maps orbits of cosets onto orbits. It is onto exactly when
//! that map is, so one point of each orbit will do.
//!
//! A sample of scattered points looks for a repeated key first.

use super::quotient::MOST_TABLED;
use super::seen::Key;
use super::shape::{Form, Shape};
use super::{Shortcuts, TINY_DEGREE, TesterOf};
use crate::Result;
use crate::evaluator::lanes::{Lanes, Points, ZERO, room};
use crate::search::Outcome;
use crate::structure::Homogeneity;

/// The most points of one evaluation.
pub(super) const BLOCK: usize = 2048;

/// Fewer cosets are visited without a sample first.
const FEWEST_SAMPLED: u128 = 64;
/// With more, a sample does not fit in the cache, and a check's search for a collision is better.
pub(super) const MOST_SAMPLED: u128 = 1 << 36;
/// The most cosets that are visited here.
const MOST_VISITED: u128 = 1 << 21;
/// A check visits a whole field that is larger than this sooner, although it plans and allocates.
const LARGEST_VISITED_FIELD: u128 = 1 << 16;

impl<T: Key> TesterOf<T> {
    pub(super) fn test_one(&mut self, shape: &Shape, slots: &[u128]) -> Result<Outcome> {
        match shape.screens_by_permuting().then(|| self.permutes(shape, slots)).transpose()? {
            Some(Some(false)) => Ok(Outcome::Fails),
            _ if !shape.asks_to_permute() => self.test_property(shape, slots),
            Some(Some(true)) => Ok(Outcome::Holds),
            _ => {
                let verdict = self.options.check.run(&shape.candidate(slots))?;
                Ok(verdict.holds().map_or(Outcome::Undecided, Outcome::of))
            }
        }
    }

    /// Whether all forms permute the field; `None` if that takes a check.
    fn permutes(&mut self, shape: &Shape, slots: &[u128]) -> Result<Option<bool>> {
        // For each map that is still open, its s.
        let mut open = [None; 2];
        for (form, open) in shape.forms.iter().zip(&mut open) {
            let law = self.law(form, shape.exponents(slots));
            if law.forces_collision() {
                return Ok(Some(false));
            }
            *open = Some(law.s);
        }
        for (form, open) in shape.forms.iter().zip(&mut open) {
            let Some(s) = *open else { continue };
            match self.by_ranks(shape, form, slots, self.cosets(s))? {
                Some(true) => *open = None,
                Some(false) => return Ok(Some(false)),
                None if self.repeats_on_a_sample(form, slots, s)? => return Ok(Some(false)),
                None => {}
            }
        }
        for (form, open) in shape.forms.iter().zip(&mut open) {
            if let Some(s) = open.take_if(|s| self.visits(*s))
                && !self.permutes_cosets(form, slots, s)?
            {
                return Ok(Some(false));
            }
        }
        Ok((open == [None; 2]).then_some(true))
    }

    pub(super) fn make_room(&mut self, shape: &Shape) -> Result<()> {
        let (n, slots) = (self.field.degree(), vec![1; shape.parameter_count()]);
        for form in &shape.forms {
            let (lanes, s) = (Lanes::single(&slots), self.law(form, &[]).s);
            let (cosets, values) = (self.cosets(s), room(&mut self.values, BLOCK));
            let points = Points::Powers(room(&mut self.logarithms, BLOCK));
            self.workspace.run(&form.whole, lanes, points, values)?;
            if cosets <= MOST_SAMPLED {
                let quotient = self.quotients.get(s, n);
                quotient.keys(values)?;
                quotient.direct_keys(usize::MAX / 2);
                self.seen.reserve_sample(quotient.sample().len(), n)?;
                self.seen.for_sample(quotient.sample().len(), n);
            }
            if self.visits(s) {
                self.seen.reserve_all(cosets as usize + 1, n)?;
                self.seen.for_all(cosets as usize + 1, n);
            }
            self.make_room_for_ranks(form, &slots, cosets)?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn law(&mut self, form: &Form, exponents: &[u128]) -> Homogeneity {
        if self.reads_exponents() {
            self.analyst.homogeneity(&form.expanded, exponents)
        } else {
            Homogeneity::NONE
        }
    }

    pub(super) fn reads_exponents(&self) -> bool {
        self.options.shortcuts != Shortcuts::None && self.field.degree() > TINY_DEGREE
    }

    #[inline]
    pub(super) fn cosets(&self, s: u128) -> u128 {
        match (u64::try_from(self.field.group_order()), s) {
            (_, 1) => self.field.group_order(),
            (Ok(order), _) => (order / s as u64).into(),
            _ => self.field.group_order() / s,
        }
    }

    fn visits(&self, s: u128) -> bool {
        let prefers_check = s == 1 && self.options.shortcuts == Shortcuts::All;
        self.cosets(s) <= if prefers_check { LARGEST_VISITED_FIELD } else { MOST_VISITED }
    }

    fn repeats_on_a_sample(&mut self, form: &Form, slots: &[u128], s: u128) -> Result<bool> {
        // A long sample takes longer than a check does to find structure that was not looked for
        // here, such as that which a vanishing term leaves.
        let is_typical = self.reads_exponents() && form.parameters.iter().all(|&k| slots[k] != 0);
        let most = if is_typical { MOST_SAMPLED } else { u32::MAX.into() };
        if !(FEWEST_SAMPLED..=most).contains(&self.cosets(s)) {
            return Ok(false);
        }
        let step = self.conjugation_step(form, slots, |_| true);
        let quotient = self.quotients.get(s, step);
        let (block, length) = ((quotient.birthday() + 16).min(BLOCK), quotient.sample().len());
        self.seen.reserve_sample(length, self.field.degree())?;
        let (mut marks, lanes) =
            (self.seen.for_sample(length, self.field.degree()), Lanes::single(slots));
        for first in (0..length).step_by(block) {
            let points = &quotient.sample()[first..length.min(first + block)];
            let values = room(&mut self.values, points.len());
            self.workspace.run(&form.whole, lanes, Points::Powers(points), values)?;
            quotient.keys(values)?;
            if marks.has_repeat(values) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn permutes_cosets(&mut self, form: &Form, slots: &[u128], s: u128) -> Result<bool> {
        let (n, has_orbits) =
            (self.field.degree(), (FEWEST_SAMPLED..=MOST_TABLED).contains(&self.cosets(s)));
        let step = if has_orbits { self.conjugation_step(form, slots, |_| true) } else { n };
        let quotient = self.quotients.get(s, step);
        let count = quotient.orbits() + 1;
        self.seen.reserve_all(count, n)?;
        let (mut marks, lanes) = (self.seen.for_all(count, n), Lanes::single(slots));
        for first in (0..count).step_by(BLOCK) {
            let points = room(&mut self.logarithms, BLOCK.min(count - first));
            for (logarithm, number) in points.iter_mut().zip(first..) {
                *logarithm =
                    number.checked_sub(1).map_or(ZERO, |number| quotient.nth_leader(number));
            }
            let values = room(&mut self.values, points.len());
            self.workspace.run(&form.whole, lanes, Points::Powers(points), values)?;
            quotient.keys(values)?;
            if !values.iter().all(|&key| marks.insert(key)) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
