//! A position in a job's nested loops, like the variables of a nest of `for` statements.
//!
//! A loop goes by its number k in the job, and its values by their indices from 0. To *enter* a loop is
//! to evaluate its set under the outer loops' present values, and to *bind* it is to move it to an index.
//! The job's conditions go by their numbers too, and are tested on the values that are bound.

use std::time::Instant;

use num_bigint::BigInt;

use super::Value;
use super::calculator::Calculator;
use super::space::{Space, Variable, uses};
use super::tester::CoefficientLoop;
use super::values::LoopValues;
use crate::notation::{Set, Sort, Template};
use crate::random::Random;
use crate::structure::ScaledCoefficient;
use crate::{Error, Integer, Result, Tuple};

pub(super) struct Cursor<'a> {
    pub(super) space: &'a Space,
    /// The values of each loop that has been entered.
    entered: Vec<Option<LoopValues>>,
    /// The index of each loop's value.
    pub(super) position: Vec<u128>,
    /// The present values of the loops over integers.
    pub(super) integers: Vec<BigInt>,
    /// Those of the loops over elements, which are the template's parameters.
    pub(super) parameters: Vec<u128>,
    calculator: Calculator,
}

impl<'a> Cursor<'a> {
    /// A cursor for estimates. A quantifier in a condition, such as `exists`, tries only a few values.
    pub(super) fn new(space: &'a Space) -> Self {
        Self::with(space, Calculator::for_trials(&space.field))
    }

    pub(super) fn with(space: &'a Space, calculator: Calculator) -> Self {
        let (loops, parameters) = (space.loops.len(), space.parameters);
        Self {
            space,
            entered: (0..loops).map(|_| None).collect(),
            position: vec![0; loops],
            integers: vec![BigInt::ZERO; loops - parameters],
            parameters: vec![0; parameters],
            calculator,
        }
    }

    /// Bounds the time of a sample: after the deadline, quantifiers try only a few values.
    pub(super) fn give_up_at(&mut self, deadline: Instant) {
        self.calculator.deadline = Some(deadline);
    }

    pub(super) fn has_given_up(&self) -> bool {
        self.calculator.is_late()
    }

    /// Finds the values of loop `k` and returns their last index, or `None` if there are none.
    pub(super) fn enter(&mut self, k: usize) -> Result<Option<u128>> {
        let this = &self.space.loops[k];
        let depends_on_outer_loops = this.uses != 0;
        if !depends_on_outer_loops && let Some(known) = &self.entered[k] {
            return Ok(known.last_index);
        }
        let outer_values = (&self.integers[..], &self.parameters[..]);
        let values = LoopValues::new(self.space, this, outer_values, self.entered[k].take())?;
        Ok(self.entered[k].insert(values).last_index)
    }

    /// The values of loop `k`, which has been entered.
    #[inline]
    pub(super) fn values(&self, k: usize) -> &LoopValues {
        self.entered[k].as_ref().expect("the loop has been entered")
    }

    /// Moves loop `k`, which has been entered, to one of its values.
    #[inline]
    pub(super) fn bind(&mut self, k: usize, index: u128) {
        match self.space.loops[k].variable {
            Variable::Integer(slot) => self.integers[slot] = self.values(k).integer(index),
            Variable::Element(slot) => self.parameters[slot] = self.values(k).element(index),
        }
        self.position[k] = index;
    }

    /// Moves these loops to random values, and returns the product of their lengths: an estimate of
    /// how many tuples they have. `None` if one has no values.
    pub(super) fn draw(
        &mut self,
        loops: impl IntoIterator<Item = usize>,
        random: &mut Random,
    ) -> Option<f64> {
        loops.into_iter().try_fold(1.0, |tuples, k| {
            let last = self.enter(k).ok()??;
            let index = random.next_u128();
            self.bind(k, last.checked_add(1).map_or(index, |length| index % length));
            Some(tuples * (last as f64 + 1.0))
        })
    }

    /// Enters loop `k`, which runs over a whole field or subfield; `None` if it has no meaning here.
    pub(super) fn coefficient_loop(&mut self, k: usize) -> Option<CoefficientLoop> {
        let last = self.enter(k).ok()??;
        let this = &self.space.loops[k];
        let has_zero = !matches!(this.set, Set::Nonzero);
        let degree = if has_zero { last.count_ones() } else { self.space.field.degree() };
        let coefficient = ScaledCoefficient { parameter: this.parameter()?, degree };
        Some(CoefficientLoop { coefficient, has_zero })
    }

    /// Whether all of these conditions hold.
    #[inline]
    pub(super) fn satisfies(
        &mut self,
        conditions: impl IntoIterator<Item = usize>,
    ) -> Result<bool> {
        for k in conditions {
            let condition = &self.space.conditions[k];
            let holds = condition.holds(&self.integers, &self.parameters, &mut self.calculator)?;
            if !self.unless_cancelled(holds)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a condition holds with other integers than its own.
    pub(super) fn holds_with(&mut self, condition: &Template, integers: &[BigInt]) -> Result<bool> {
        let holds = condition.holds(integers, &self.parameters, &mut self.calculator)?;
        self.unless_cancelled(holds)
    }

    /// Looks among these conditions for an equation `b == e` in the variable b of loop `k`, which leaves
    /// that loop one value at most. It gives the index of e, or `Some(None)` if the loop lacks it.
    pub(super) fn solution(&self, k: usize, conditions: &[usize]) -> Option<Option<u128>> {
        let this = &self.space.loops[k];
        // A list may have a value twice.
        let slot = this.parameter().filter(|_| !matches!(this.set, Set::List(_)))?;
        let solve = |&number: &usize| {
            self.space.conditions[number].solution(slot, &self.integers, &self.parameters)
        };
        conditions.iter().find_map(solve).map(|value| self.values(k).index_of(value))
    }

    /// Keeps the indices of loop `k` at which all of these conditions hold. It may move that loop.
    pub(super) fn sift(
        &mut self,
        k: usize,
        conditions: &[usize],
        indices: &mut Vec<u128>,
    ) -> Result<()> {
        for &condition in conditions {
            if indices.is_empty() {
                break;
            }
            let mut truths = self.truths(k, condition, indices)?.into_iter();
            indices.retain(|_| truths.next() == Some(true));
        }
        Ok(())
    }

    /// Whether a condition holds at each of some indices of loop `k`.
    fn truths(&mut self, k: usize, number: usize, indices: &[u128]) -> Result<Vec<bool>> {
        let this = &self.space.loops[k];
        let condition = &self.space.conditions[number];
        if uses(condition) & this.bit() == 0 {
            return Ok(vec![self.satisfies([number])?; indices.len()]);
        }
        // Only elements are evaluated in bulk, and a list of 0 and 1 may be compared as integers.
        let Some(slot) = this.parameter().filter(|_| this.set.sort(Template::sort) != Sort::BIT)
        else {
            let holds_at = |&index: &u128| {
                self.bind(k, index);
                self.satisfies([number])
            };
            return indices.iter().map(holds_at).collect();
        };
        let values: Vec<u128> = indices.iter().map(|&i| self.values(k).element(i)).collect();
        let Self { integers, parameters, calculator, .. } = self;
        let holds = condition.holds_at_each(integers, parameters, (slot, &values), calculator)?;
        Ok((0..values.len()).map(self.unless_cancelled(holds)?).collect())
    }

    /// A cancellation cuts quantifiers short, and so makes an answer worthless.
    #[inline]
    fn unless_cancelled<T>(&self, answer: T) -> Result<T> {
        if self.calculator.is_cancelled() { Err(Error::Cancelled) } else { Ok(answer) }
    }

    /// The names and values of the field's variables, and of these loops.
    pub(super) fn bindings(&self, loops: impl IntoIterator<Item = usize>) -> Vec<(String, Value)> {
        let named =
            loops.into_iter().map(|k| &self.space.loops[k]).filter(|this| !this.name.is_empty());
        let mut bindings = self.space.stage.parameters();
        bindings.extend(named.map(|this| {
            let value = match this.variable {
                Variable::Integer(slot) => Value::Integer(Integer(self.integers[slot].clone())),
                Variable::Element(slot) => Value::Element(self.parameters[slot]),
            };
            (this.name.clone(), value)
        }));
        bindings
    }

    /// The template with every value in place, but for those of the last `open` parameters.
    pub(super) fn tuple(&self, open: usize) -> Result<Tuple> {
        let template = &self.space.template;
        let names = &template.parameter_names()[..self.parameters.len() - open];
        let slot = |name: &str| names.iter().position(|known| known == name);
        template.tuple(&self.integers)?.bound(|name| slot(name).map(|slot| self.parameters[slot]))
    }
}
