//! The state of a job's nested loops: which values each has, and which it stands at.
//!
//! A loop goes by its number k in the job, and its values by their indices from 0. To *enter* a loop is
//! to evaluate its set under the outer loops' present values, and to *bind* it is to move it to an index.

use std::sync::Arc;
use std::time::Instant;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::calculator::Calculator;
use super::space::{Space, Variable, uses};
use super::tester::CoefficientLoop;
use super::{SearchError, Value};
use crate::notation::{Set, Sort, Template};
use crate::parallel::lock;
use crate::random::Random;
use crate::structure::ScaledCoefficient;
use crate::{Error, Integer, Result, Subfield, Tuple};

/// The unit circle of GF(2^48), which takes 256 MiB.
pub(super) const MOST_ROOTS: u128 = (1 << 24) + 1;

/// The values of one loop, given those of the outer loops.
enum Values {
    /// Consecutive integers, with the first once more if it is small.
    Range(BigInt, Option<i64>),
    Integers(Vec<BigInt>),
    /// Consecutive bit patterns.
    Patterns(u128),
    Subfield(Subfield),
    /// In ascending order.
    Roots(Arc<[u128]>),
    Elements(Vec<u128>),
}

pub(super) struct Cursor<'a> {
    pub(super) space: &'a Space,
    /// For each loop that has been entered, its values and the last index, unless there is none.
    extents: Vec<Option<(Values, Option<u128>)>>,
    /// The index of each loop's value.
    pub(super) position: Vec<u128>,
    pub(super) integers: Vec<BigInt>,
    pub(super) parameters: Vec<u128>,
    calculator: Calculator,
}

impl<'a> Cursor<'a> {
    /// One for estimates: its quantifiers look at only a few values.
    pub(super) fn new(space: &'a Space) -> Self {
        Self::with(space, Calculator::for_trials(&space.field))
    }

    pub(super) fn with(space: &'a Space, calculator: Calculator) -> Self {
        let (loops, parameters) = (space.loops.len(), space.parameters);
        Self {
            space,
            extents: (0..loops).map(|_| None).collect(),
            position: vec![0; loops],
            integers: vec![BigInt::ZERO; loops - parameters],
            parameters: vec![0; parameters],
            calculator,
        }
    }

    /// For a sample: from then on its quantifiers look at only a few values.
    pub(super) fn give_up_at(&mut self, deadline: Instant) {
        self.calculator.deadline = Some(deadline);
    }

    pub(super) fn has_given_up(&self) -> bool {
        self.calculator.is_late()
    }

    /// Finds the values of loop `k` and returns their last index, or `None` if there are none.
    pub(super) fn enter(&mut self, k: usize) -> Result<Option<u128>> {
        if let (0, Some((_, last))) = (self.space.loops[k].uses, &self.extents[k]) {
            return Ok(*last);
        }
        let (values, last) = self.evaluate(k)?;
        self.extents[k] = Some((values, last));
        Ok(last)
    }

    /// Moves loop `k`, which has been entered, to one of its values.
    #[inline]
    pub(super) fn bind(&mut self, k: usize, index: u128) {
        let this = &self.space.loops[k];
        let (Variable::Integer(slot) | Variable::Element(slot)) = this.variable;
        match self.values(k) {
            Values::Range(first, _) => {
                let small = self.small_integer_at(k, index);
                self.integers[slot] = small.map_or_else(|| first + index, BigInt::from);
            }
            Values::Integers(list) => self.integers[slot] = list[index as usize].clone(),
            _ => self.parameters[slot] = self.element_at(k, index),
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
            let (last, index) = (self.enter(k).ok()??, random.next_u128());
            self.bind(k, last.checked_add(1).map_or(index, |length| index % length));
            Some(tuples * (last as f64 + 1.0))
        })
    }

    /// Enters loop `k`, which runs over a whole field or subfield; `None` if it has no meaning here.
    pub(super) fn coefficient_loop(&mut self, k: usize) -> Option<CoefficientLoop> {
        let (last, this) = (self.enter(k).ok()??, &self.space.loops[k]);
        let has_zero = !matches!(this.set, Set::Nonzero);
        let degree = if has_zero { last.count_ones() } else { self.space.field.degree() };
        let coefficient = ScaledCoefficient { parameter: this.parameter()?, degree };
        Some(CoefficientLoop { coefficient, has_zero })
    }

    /// A value of loop `k`, if it is an integer that fits.
    #[inline(always)]
    pub(super) fn small_integer_at(&self, k: usize, index: u128) -> Option<i64> {
        match self.values(k) {
            Values::Range(_, first) => first.as_ref()?.checked_add(index.to_i64()?),
            Values::Integers(list) => list[index as usize].to_i64(),
            _ => None,
        }
    }

    /// The first of `count` values of loop `k`, if they are consecutive integers that fit.
    pub(super) fn run_of_integers(&self, k: usize, first: u128, count: usize) -> Option<i64> {
        let is_range = matches!(self.values(k), Values::Range(..));
        self.small_integer_at(k, first)
            .filter(|start| is_range && start.checked_add(count as i64).is_some())
    }

    /// A value of the element loop `k`.
    #[inline]
    pub(super) fn element_at(&self, k: usize, index: u128) -> u128 {
        match self.values(k) {
            Values::Patterns(first) => first + index,
            Values::Subfield(subfield) => subfield.nth(index),
            Values::Roots(list) => list[index as usize],
            Values::Elements(list) => list[index as usize],
            Values::Range(..) | Values::Integers(_) => unreachable!("the loop is over elements"),
        }
    }

    /// The first index at which loop `k`, which has been entered, has this element.
    pub(super) fn index_of_element(&self, k: usize, a: u128) -> Option<u128> {
        match self.values(k) {
            Values::Patterns(first) => a.checked_sub(*first),
            Values::Subfield(subfield) => subfield.index_of(a),
            Values::Roots(list) => list.binary_search(&a).ok().map(|i| i as u128),
            Values::Elements(list) => list.iter().position(|&b| b == a).map(|i| i as u128),
            Values::Range(..) | Values::Integers(_) => None,
        }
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

    /// If one of these conditions demands `b == e` of the variable b of loop `k`: the index of e in that
    /// loop, or `Some(None)` if the loop lacks it.
    pub(super) fn solution(&self, k: usize, conditions: &[usize]) -> Option<Option<u128>> {
        let this = &self.space.loops[k];
        // A list may have a value twice.
        let slot = this.parameter().filter(|_| !matches!(this.set, Set::List(_)))?;
        let solve = |&number: &usize| {
            self.space.conditions[number].solution(slot, &self.integers, &self.parameters)
        };
        conditions.iter().find_map(solve).map(|value| self.index_of_element(k, value))
    }

    /// Keeps the indices of loop `k` at which all of these conditions hold. It may move that loop.
    pub(super) fn sift(
        &mut self,
        k: usize,
        conditions: &[usize],
        indices: &mut Vec<u128>,
    ) -> Result<()> {
        let (space, mut truths) = (self.space, Vec::with_capacity(indices.len()));
        for &number in conditions {
            let condition = &space.conditions[number];
            truths.clear();
            match space.loops[k].parameter() {
                _ if indices.is_empty() => break,
                _ if uses(condition) & space.loops[k].bit() == 0 => {
                    truths.resize(indices.len(), self.satisfies([number])?);
                }
                // A list of 0 and 1 may be compared as integers, and those have no lanes.
                Some(slot) if space.loops[k].set.sort(Template::sort) != Sort::BIT => {
                    let values: Vec<u128> =
                        indices.iter().map(|&i| self.element_at(k, i)).collect();
                    let Self { integers, parameters, calculator, .. } = self;
                    let holds = condition.holds_at_each(
                        integers,
                        parameters,
                        (slot, &values),
                        calculator,
                    )?;
                    truths.extend((0..values.len()).map(self.unless_cancelled(holds)?));
                }
                _ => {
                    for &index in indices.iter() {
                        self.bind(k, index);
                        truths.push(self.satisfies([number])?);
                    }
                }
            }
            let mut truths = truths.iter();
            indices.retain(|_| truths.next() == Some(&true));
        }
        Ok(())
    }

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

    #[inline]
    fn values(&self, k: usize) -> &Values {
        &self.extents[k].as_ref().expect("the loop has been entered").0
    }

    fn evaluate(&mut self, k: usize) -> Result<(Values, Option<u128>)> {
        let (this, field) = (&self.space.loops[k], &self.space.field);
        let last_of = |length: usize| (length as u128).checked_sub(1);
        Ok(match (&this.set, this.variable) {
            (Set::Range(first, last), _) => {
                let first = first.integer(&self.integers)?;
                let span = last.integer(&self.integers)? - &first;
                let last = span.to_u128();
                if last.is_none() && span.is_positive() {
                    return Err(SearchError::RangeTooLong { name: this.name.clone() }.into());
                }
                let small = first.to_i64();
                (Values::Range(first, small), last)
            }
            (Set::Field, _) => (Values::Patterns(0), Some(field.group_order())),
            (Set::Nonzero, _) => (Values::Patterns(1), Some(field.group_order() - 1)),
            (Set::Subfield(degree), _) => {
                let degree = degree.integer(&self.integers)?;
                let m = degree.to_u32().ok_or_else(|| {
                    Error::from(SearchError::SubfieldDegree { degree: Integer(degree.clone()) })
                })?;
                let subfield = match self.extents[k].take() {
                    Some((Values::Subfield(known), _)) if known.degree() == m => known,
                    _ => field.subfield(m)?,
                };
                (Values::Subfield(subfield), Some(crate::field::low_bits(m)))
            }
            (Set::Roots(order), _) => {
                let order = field.check_root_order(&Integer(order.integer(&self.integers)?))?;
                (Values::Roots(self.roots(order)?), Some(order - 1))
            }
            (Set::List(items), Variable::Integer(_)) => {
                let list = items.iter().map(|item| item.integer(&self.integers));
                (Values::Integers(list.collect::<Result<_>>()?), last_of(items.len()))
            }
            (Set::List(items), Variable::Element(_)) => {
                let list = items.iter().map(|item| item.element(&self.integers, &self.parameters));
                (Values::Elements(list.collect::<Result<_>>()?), last_of(items.len()))
            }
        })
    }

    /// All cursors share the lists, of which the last few are kept.
    fn roots(&self, order: u128) -> Result<Arc<[u128]>> {
        if order > MOST_ROOTS {
            return Err(SearchError::TooManyRoots { order }.into());
        }
        let mut kept = lock(&self.space.roots);
        if let Some(roots) = kept.iter().find(|roots| roots.len() as u128 == order) {
            return Ok(roots.clone());
        }
        kept.truncate(3);
        let roots = self.space.field.sorted_roots_of_unity(order)?;
        crate::memory::ensure(size_of_val(&roots[..]))?;
        kept.insert(0, roots.into());
        Ok(kept[0].clone())
    }
}
