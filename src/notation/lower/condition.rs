//! Terms in the place of a truth, for all the lanes of some [`Columns`].
//!
//! A lane leaves as soon as its answer is known, so `and` and `or` guard what follows them as they do
//! for one value.

use std::cmp::Ordering;
use std::rc::Rc;

use super::Lowering;
use crate::field::{Basis, low_bits};
use crate::notation::columns::{Column, Columns, Lanes};
use crate::notation::error::{Fallible, FormulaErrorKind::*};
use crate::notation::syntax::{Function, Kind, Quantifier, Series, Sort, Term, TwoReadings};
use crate::notation::{Set, Target};

/// The most elements that a quantifier runs over, and how many it takes at first and at once.
const MOST_QUANTIFIED: u128 = 1 << 32;
const FIRST_CHUNK: usize = 16;
const CHUNK: usize = 1024;

pub(in super::super) enum Truths {
    /// The same in every lane.
    All(bool),
    Each(Vec<bool>),
}

/// The elements of a set, after their number.
type Members = (u128, Box<dyn Iterator<Item = u128>>);

/// Looks in each lane for a case whose truth is `decisive`.
struct Hunt {
    decisive: bool,
    /// The lanes as they were before any left.
    lanes: Option<Lanes>,
    /// The numbers of those that are still there, once any has left.
    open: Option<Vec<usize>>,
    is_over: bool,
}

impl Truths {
    pub(in super::super) fn at(&self, lane: usize) -> bool {
        match self {
            Self::All(truth) => *truth,
            Self::Each(truths) => truths[lane],
        }
    }

    fn of(a: &Column, b: &Column, holds: impl Fn(u128, u128) -> bool) -> Self {
        Self::Each(match (a, b) {
            (&Column::One(a), &Column::One(b)) => return Self::All(holds(a, b)),
            (&Column::One(a), Column::Many(b)) => b.iter().map(|&b| holds(a, b)).collect(),
            (Column::Many(a), &Column::One(b)) => a.iter().map(|&a| holds(a, b)).collect(),
            (Column::Many(a), Column::Many(b)) => {
                a.iter().zip(&**b).map(|(&a, &b)| holds(a, b)).collect()
            }
        })
    }

    fn has(&self, truth: bool) -> bool {
        match self {
            Self::All(all) => *all == truth,
            Self::Each(truths) => truths.contains(&truth),
        }
    }
}

impl Hunt {
    fn new(decisive: bool, columns: &Columns) -> Self {
        Self { decisive, lanes: columns.lanes.clone(), open: None, is_over: false }
    }

    /// Takes the truths of a case in the open lanes, and leaves the others in `columns`.
    fn note(&mut self, truths: Truths, columns: &mut Columns) {
        self.is_over = !truths.has(!self.decisive);
        if let (false, true, Some((_, values))) =
            (self.is_over, truths.has(self.decisive), &mut columns.lanes)
        {
            let stay = || (0..values.len()).filter(|&k| truths.at(k) != self.decisive);
            self.open =
                Some(stay().map(|k| self.open.as_ref().map_or(k, |open| open[k])).collect());
            *values = stay().map(|k| values[k]).collect();
        }
    }

    fn finish(self, columns: &mut Columns) -> Truths {
        columns.lanes = self.lanes;
        match (self.is_over, self.open, &columns.lanes) {
            (false, Some(open), Some((_, values))) => {
                let mut truths = vec![self.decisive; values.len()];
                open.into_iter().for_each(|lane| truths[lane] = !self.decisive);
                Truths::Each(truths)
            }
            (is_over, ..) => Truths::All(is_over == self.decisive),
        }
    }
}

impl Lowering<'_, Columns<'_>> {
    pub(in super::super) fn truth(&mut self, term: &Term) -> Fallible<Truths> {
        match &term.kind {
            Kind::Call(Function::Not, terms) => Ok(match self.truth(&terms[0])? {
                Truths::All(truth) => Truths::All(!truth),
                Truths::Each(truths) => Truths::Each(truths.into_iter().map(|t| !t).collect()),
            }),
            Kind::Call(function @ (Function::All | Function::Any), terms) => {
                self.hunt(*function == Function::Any, terms.iter(), Self::truth)
            }
            Kind::Call(Function::Compare(order, wanted), terms) => {
                self.compare(&terms[0], &terms[1], |found| (found == *order) == *wanted)
            }
            Kind::TwoReadings(both) => self.agreed_truth(both).map_err(|error| error.at(term.at)),
            Kind::Membership(operands) => self.membership(&operands.0, &operands.1),
            Kind::Series(series) if term.sort == Sort::Truth => self.over_integers(series),
            Kind::Quantifier(quantifier) => {
                self.over_elements(quantifier).map_err(|error| error.at(term.at))
            }
            _ => Err(Type.says("expected a comparison, such as `a != 0`").at(term.at)),
        }
    }

    /// A reading that has no meaning here gives way to the other.
    fn agreed_truth(&mut self, both: &TwoReadings) -> Fallible<Truths> {
        match both.readings.each_ref().map(|reading| self.truth(reading)) {
            // One of them is about integers, and so the same in every lane.
            [Ok(first), Ok(second)] if first.at(0) != second.at(0) => {
                Err(Ambiguous.says(both.refusal.as_str()).of_whole_job())
            }
            [Ok(truths), _] | [_, Ok(truths)] => Ok(truths),
            [Err(error), _] => Err(error),
        }
    }

    /// Elements are ordered by their bit patterns.
    fn compare(
        &mut self,
        a: &Term,
        b: &Term,
        holds: impl Fn(Ordering) -> bool,
    ) -> Fallible<Truths> {
        Ok(match a.sort.max(b.sort) {
            Sort::Integer => Truths::All(holds(self.number(a)?.compare(&self.number(b)?))),
            _ => Truths::of(&self.element(a)?, &self.element(b)?, |a, b| holds(a.cmp(&b))),
        })
    }

    fn membership(&mut self, of: &Term, set: &Set<Term>) -> Fallible<Truths> {
        let n = self.template.field().degree();
        let (e, has_zero) = match set {
            Set::List(items) => {
                let equals = |this: &mut Self, item| this.compare(of, item, Ordering::is_eq);
                return self.hunt(true, items.iter(), equals);
            }
            Set::Range(first, last) => {
                let (value, ends) = (self.number(of)?, [first, last].map(|e| self.whole_number(e)));
                let [first, last] = ends.map(|end| end.map(|end| value.compare(&end)));
                return Ok(Truths::All(first?.is_ge() & last?.is_le() & !value.is_fraction()));
            }
            Set::Field => (low_bits(n), true),
            Set::Nonzero => (low_bits(n), false),
            Set::Subfield(degree) => (low_bits(self.subfield_degree(degree)?), true),
            Set::Roots(order) => (self.root_order(order)?, false),
        };
        let value = self.element(of)?;
        if e == low_bits(n) {
            return Ok(Truths::of(&value, &value, |a, _| has_zero || a != 0));
        }
        let power = self.target.pow(value.clone(), e);
        Ok(Truths::of(&value, &power, |a, power| power == 1 || has_zero && a == 0))
    }

    fn hunt<Case>(
        &mut self,
        decisive: bool,
        cases: impl Iterator<Item = Case>,
        mut truth: impl FnMut(&mut Self, Case) -> Fallible<Truths>,
    ) -> Fallible<Truths> {
        let mut hunt = Hunt::new(decisive, self.target);
        for case in cases {
            hunt.note(truth(self, case)?, self.target);
            if hunt.is_over {
                break;
            }
        }
        Ok(hunt.finish(self.target))
    }

    fn over_integers(&mut self, series: &Series) -> Fallible<Truths> {
        let mut hunt = Hunt::new(series.is_any(), self.target);
        self.for_each_index(series, |this| {
            if !hunt.is_over {
                hunt.note(this.truth(&series.body)?, this.target);
            }
            Ok(())
        })?;
        Ok(hunt.finish(self.target))
    }

    /// The longer of the lanes and the set is computed in bulk.
    fn over_elements(&mut self, quantifier: &Quantifier) -> Fallible<Truths> {
        let Some((slot, lanes)) = self.target.lanes.clone() else {
            return self.over_set(quantifier).map(Truths::All);
        };
        let members = self.members(&quantifier.set)?;
        if let Some((_, members)) = members.filter(|(count, _)| *count < lanes.len() as u128) {
            let at = |this: &mut Self, value| this.with_bound(value, None, &quantifier.body);
            return self.hunt(quantifier.is_any, members, at);
        }
        let (read, mut truths) = (self.target.read, Vec::with_capacity(lanes.len()));
        (self.target.lanes, self.target.read) = (None, 0);
        for &value in lanes.iter() {
            self.target.values.to_mut()[slot] = value;
            truths.push(self.over_set(quantifier)?);
            if self.target.read & Columns::bit(slot) == 0 {
                truths.resize(lanes.len(), truths[0]);
                break;
            }
        }
        self.target.read |= read;
        self.target.lanes = Some((slot, lanes));
        Ok(Truths::Each(truths))
    }

    /// A quantifier where there are no lanes. Its own elements become those.
    fn over_set(&mut self, quantifier: &Quantifier) -> Fallible<bool> {
        let (_, mut members) = self.members(&quantifier.set)?.expect("there are no lanes");
        let mut length = FIRST_CHUNK;
        loop {
            let chunk: Rc<[u128]> = members.by_ref().take(length).collect();
            if chunk.is_empty() || length > FIRST_CHUNK && self.target.calculator.gives_up() {
                return Ok(!quantifier.is_any);
            }
            if self.with_bound(0, Some(chunk), &quantifier.body)?.has(quantifier.is_any) {
                return Ok(quantifier.is_any);
            }
            length = CHUNK.min(8 * length);
        }
    }

    /// The truths of a quantifier's body at one value, or at some that take the place of the lanes.
    fn with_bound(
        &mut self,
        value: u128,
        chunk: Option<Rc<[u128]>>,
        body: &Term,
    ) -> Fallible<Truths> {
        let (slot, budget, lanes) = (self.target.values.len(), self.budget, &mut self.target.lanes);
        let outer = lanes.clone();
        *lanes = chunk.map(|chunk| (slot, chunk)).or(lanes.take());
        self.target.values.to_mut().push(value);
        let truths = self.truth(body);
        self.target.values.to_mut().pop();
        // The limit is on what a text expands to, and this is the same text once more.
        (self.target.lanes, self.budget) = (outer, budget);
        truths
    }

    /// In any order. `None` if the set differs between the lanes.
    fn members(&mut self, set: &Set<Term>) -> Fallible<Option<Members>> {
        let field = self.template.field().clone();
        let order = field.group_order();
        let (count, members): Members = match set {
            Set::Field => (order.saturating_add(1), Box::new(0..=order)),
            Set::Nonzero => (order, Box::new(1..=order)),
            Set::Subfield(degree) => {
                let m = self.subfield_degree(degree)?;
                let model = field.model(m, Basis::Sparse);
                // In the order of a Gray code, each takes one addition.
                let elements = (0..=low_bits(m)).scan(0, move |sum, count| {
                    *sum ^=
                        model.decode.columns().get(count.trailing_zeros() as usize).unwrap_or(&0);
                    Some(*sum)
                });
                (low_bits(m).saturating_add(1), Box::new(elements))
            }
            Set::Roots(order) => {
                let k = self.root_order(order)?;
                (k, Box::new(field.roots_of_unity(k)))
            }
            Set::List(items) => {
                let mut values = Vec::new();
                for item in items {
                    let Column::One(value) = self.element(item)? else { return Ok(None) };
                    values.push(value);
                }
                (values.len() as u128, Box::new(values.into_iter()))
            }
            Set::Range(..) => unreachable!("the parser makes a series of integers"),
        };
        if count > MOST_QUANTIFIED {
            return Err(Limit.says("`any` and `all` run over at most 2^32 elements"));
        }
        Ok(Some((count, members)))
    }

    fn root_order(&mut self, term: &Term) -> Fallible<u128> {
        let order = crate::Integer(self.whole_number(term)?.integer()?);
        let checked = self.template.field().check_root_order(&order);
        checked.map_err(|error| Undefined.says(error.to_string()).at(term.at))
    }
}
