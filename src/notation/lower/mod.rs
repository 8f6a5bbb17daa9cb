//! The meaning of a syntax tree: as a number, as an element built by a [`Target`], or as a truth.

mod condition;
mod element;
mod integer;

use std::collections::HashMap;
use std::mem;
use std::sync::Arc;

use num_bigint::BigInt;

pub(super) use condition::Truths;

use super::doubts::Doubts;
use super::error::{Fallible, FormulaErrorKind::*, brief};
use super::number::Number;
use super::syntax::{Definition, Domain, Function, Kind, Member, Operator, Series, Sort, Term};
use super::{MAX_EXPANSION, OpenExponent, Target, Template};
use crate::message::{Hint, message};

/// One walk over a template, with given values for its open integers.
pub(super) struct Lowering<'a, T: Target> {
    template: &'a Template,
    target: &'a mut T,
    open: &'a [BigInt],
    /// The values of the parts, by the ascending index of their definitions.
    parts: Vec<(usize, PartValue<T::Value>)>,
    /// Those that an earlier walk has found.
    known_parts: Option<&'a HashMap<usize, PartValue<T::Value>>>,
    frame: Frame<'a, T::Value>,
    /// What is left of [`MAX_EXPANSION`].
    budget: u64,
    /// A survey pays for the terms of each flat series without visiting them.
    survey: bool,
    doubts: Option<&'a mut Doubts>,
    /// Where to keep the exponents that depend on open integers, if they are not to be evaluated.
    open_exponents: Option<&'a mut Vec<OpenExponent>>,
    /// Where to keep what is divided by, or raised to a negative power.
    divisors: Option<&'a mut Vec<T::Value>>,
    /// Inside `int(...)`, a parameter that is 0 or 1 is read as a number.
    is_inside_int: bool,
}

/// The value of a definition without arguments, in each sort that it can have. An error waits until
/// the value is used, since `a = 0x1ff` is a fine exponent in GF(2^8).
#[derive(Clone)]
pub(super) struct PartValue<Value> {
    number: Option<Fallible<Number>>,
    element: Option<Fallible<Typed<Value>>>,
}

/// An element, and the degree of the field that Magma or Sage would have it belong to.
type Typed<Value> = (Value, u32);

/// The definition being walked, and its local values.
struct Frame<'a, Value> {
    definition: &'a Arc<Definition>,
    indices: Vec<Number>,
    arguments: Vec<Typed<Value>>,
}

impl<'a, T: Target> Lowering<'a, T> {
    pub(super) fn new(template: &'a Template, target: &'a mut T, open: &'a [BigInt]) -> Self {
        let frame = Frame { definition: template.root(), indices: vec![], arguments: vec![] };
        // What is written out once, as the body of `f(x) = ...` is, does not count as expansion.
        let budget = MAX_EXPANSION + template.root().size;
        Self {
            template,
            target,
            open,
            parts: Vec::new(),
            known_parts: None,
            frame,
            budget,
            survey: false,
            doubts: None,
            open_exponents: None,
            divisors: None,
            is_inside_int: false,
        }
    }

    pub(super) fn surveying(self) -> Self {
        Self { survey: true, ..self }
    }

    pub(super) fn noting(self, doubts: &'a mut Doubts) -> Self {
        Self { doubts: Some(doubts), ..self }
    }

    pub(super) fn leaving_open(self, exponents: &'a mut Vec<OpenExponent>) -> Self {
        Self { open_exponents: Some(exponents), ..self }
    }

    pub(super) fn knowing(self, parts: &'a HashMap<usize, PartValue<T::Value>>) -> Self {
        Self { known_parts: Some(parts), ..self }
    }

    pub(super) fn keeping_divisors(self, divisors: &'a mut Vec<T::Value>) -> Self {
        Self { divisors: Some(divisors), ..self }
    }

    /// How much of [`MAX_EXPANSION`] has been used.
    pub(super) fn spent(&self) -> u64 {
        MAX_EXPANSION.saturating_sub(self.budget)
    }

    /// Evaluates the given parts, and then does the job inside a definition and its sums.
    pub(super) fn run<R>(
        mut self,
        parts: &[usize],
        (definition, indices): (&'a Arc<Definition>, Vec<Number>),
        job: impl FnOnce(&mut Self) -> Fallible<R>,
    ) -> Fallible<R> {
        self.evaluate_parts(parts)?;
        self.inside(definition, vec![], |this| {
            this.frame.indices = indices;
            job(this)
        })
    }

    /// In order, so that a long chain of them needs no recursion.
    fn evaluate_parts(&mut self, parts: &[usize]) -> Fallible<()> {
        for &index in parts {
            let value = match self.known_parts.and_then(|known| known.get(&index)) {
                Some(value) => value.clone(),
                None => self.evaluate_part(self.template.definition(index))?,
            };
            self.parts.push((index, value));
        }
        Ok(())
    }

    fn evaluate_part(&mut self, part: &'a Arc<Definition>) -> Fallible<PartValue<T::Value>> {
        let (body, sort) = (&part.body, part.body.sort);
        let number = (sort != Sort::Element).then(|| self.inside(part, vec![], |s| s.number(body)));
        let may_be_element = sort != Sort::Integer || self.template.coefficients().is_some();
        let element = may_be_element.then(|| self.inside(part, vec![], |s| s.typed(body)));
        let is_tuple = matches!(body.kind, Kind::Call(Function::Tuple, _));
        match element {
            // It has no other reading, so the error need not wait.
            Some(Err(error)) if sort > Sort::Integer && !is_tuple => Err(error),
            element => Ok(PartValue { number, element }),
        }
    }

    pub(super) fn part(&self, index: usize) -> &PartValue<T::Value> {
        let found = self.parts.binary_search_by_key(&index, |part| part.0);
        &self.parts[found.expect("parts are evaluated before their uses")].1
    }

    fn inside<R>(
        &mut self,
        definition: &'a Arc<Definition>,
        arguments: Vec<Typed<T::Value>>,
        job: impl FnOnce(&mut Self) -> Fallible<R>,
    ) -> Fallible<R> {
        let outer = mem::replace(&mut self.frame, Frame { definition, indices: vec![], arguments });
        let result = job(self).map_err(|error| error.within(&definition.text));
        self.frame = outer;
        result
    }

    fn spend(&mut self, cost: u64) -> Fallible<()> {
        let left = self.budget.checked_sub(cost);
        self.budget = left.unwrap_or(0);
        left.map(drop).ok_or_else(|| {
            Limit.says(format!(
                "the formula expands to more than the limit of {MAX_EXPANSION} terms and operations"
            ))
        })
    }

    /// Calls `visit` once for each value of the index, after paying for all of them.
    fn for_each_index(
        &mut self,
        series: &Series,
        mut visit: impl FnMut(&mut Self) -> Fallible<()>,
    ) -> Fallible<()> {
        let mut visit_at = |this: &mut Self, index: Number| {
            this.frame.indices.push(index);
            let result = visit(this);
            this.frame.indices.pop();
            result
        };
        match &series.domain {
            Domain::List(terms) => terms.iter().try_for_each(|term| {
                self.spend(series.size)?;
                let index = self.whole_number(term)?;
                visit_at(self, index)
            }),
            Domain::Range([first, bound, step], inclusive) => {
                let (mut index, step) = (self.whole_number(first)?, self.whole_number(step)?);
                let bound = self.whole_number(bound)?;
                let count = self.count(&index, &bound, &step, *inclusive)?;
                self.spend(count.saturating_mul(series.size))?;
                let skipped = self.survey && series.flat && series.body.sort == Sort::Element;
                for _ in 0..if skipped { 0 } else { count } {
                    visit_at(self, index.clone())?;
                    index = self.combine(&index, Operator::Add, &step)?;
                }
                Ok(())
            }
        }
    }

    /// The length of a range, saturated.
    fn count(
        &mut self,
        first: &Number,
        bound: &Number,
        step: &Number,
        inclusive: bool,
    ) -> Fallible<u64> {
        let span = self.combine(bound, Operator::Subtract, first)?;
        let whole_steps = self.combine(&span, Operator::Quotient, step)?;
        if whole_steps.compare(&Number::Small(0)).is_lt() {
            return Ok(0);
        }
        let ends_on_bound = self.combine(&span, Operator::Remainder, step)?.to_u128() == Some(0);
        let whole_steps = whole_steps.to_u128().and_then(|steps| u64::try_from(steps).ok());
        Ok(whole_steps.unwrap_or(u64::MAX).saturating_add((inclusive || !ends_on_bound).into()))
    }

    fn choose<'t>(&mut self, member: &'t Member) -> Fallible<&'t Term> {
        let index = self.number(&member.index)?;
        let found =
            member.choices.binary_search_by(|choice| Number::Small(choice.0).compare(&index));
        found.map(|position| &member.choices[position].1).map_err(|_| {
            let name = brief(format_args!("{}_{index}", member.family));
            UnknownName.says(message![
                format!("unknown name `{name}`: give its value with "),
                Hint::define_as(&name, "...")
            ])
        })
    }

    /// Evaluates every comparison of a condition outside its quantifiers, also those on which its
    /// truth does not depend.
    pub(super) fn operands(&mut self, term: &Term) -> Fallible<()> {
        match &term.kind {
            Kind::Call(Function::Not | Function::All | Function::Any, terms) => {
                terms.iter().try_for_each(|term| self.operands(term))
            }
            Kind::Call(Function::Compare(..), terms) => match terms[0].sort.max(terms[1].sort) {
                Sort::Integer => terms.iter().try_for_each(|term| self.number(term).map(drop)),
                _ => terms.iter().try_for_each(|term| self.element(term).map(drop)),
            },
            Kind::TwoReadings(both) => self.operands(&both.readings[0]),
            _ => Ok(()),
        }
    }
}
