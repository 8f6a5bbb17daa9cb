//! A template as a condition.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::Template;
use crate::Result;
use crate::notation::columns::{Calculator, Columns};
use crate::notation::lower::{Lowering, Truths};
use crate::notation::syntax::{Function, Kind, Term, Uses};

impl Template {
    pub(crate) fn holds(
        &self,
        integers: &[BigInt],
        parameters: &[u128],
        calculator: &mut dyn Calculator,
    ) -> Result<bool> {
        Ok(self.truths(integers, parameters, None, calculator)?.at(0))
    }

    /// Whether a condition [holds](Self::holds) at each of some values of one parameter.
    pub(crate) fn holds_at_each(
        &self,
        integers: &[BigInt],
        parameters: &[u128],
        lanes: (usize, &[u128]),
        calculator: &mut dyn Calculator,
    ) -> Result<impl Fn(usize) -> bool + use<>> {
        let truths = self.truths(integers, parameters, Some(lanes), calculator)?;
        Ok(move |lane| truths.at(lane))
    }

    /// The only value of a parameter at which a condition can hold, if that demands `parameter == e`.
    pub(crate) fn solution(
        &self,
        slot: usize,
        integers: &[BigInt],
        parameters: &[u128],
    ) -> Option<u128> {
        let body = &self.root().body;
        let demands = match &body.kind {
            Kind::Call(Function::All, terms) => terms,
            _ => std::slice::from_ref(body),
        };
        let solves = |unknown: &Term, value: &Term| {
            matches!(unknown.kind, Kind::Parameter(index) if index == slot)
                && Uses::of(value, &self.0.definitions).parameters >> slot & 1 == 0
        };
        let value = demands.iter().find_map(|demand| match &demand.kind {
            Kind::Call(Function::Compare(Ordering::Equal, true), sides) => {
                (0..2).find(|&k| solves(&sides[1 - k], &sides[k])).map(|k| &sides[k])
            }
            _ => None,
        })?;
        let scalar = &mut self.scalar(parameters).ok()?;
        self.run(Lowering::new(self, scalar, integers), |lowering, _| lowering.element(value)).ok()
    }

    fn truths(
        &self,
        integers: &[BigInt],
        parameters: &[u128],
        lanes: Option<(usize, &[u128])>,
        calculator: &mut dyn Calculator,
    ) -> Result<Truths> {
        let mut columns = self.columns(parameters, calculator)?;
        columns.lanes = lanes.map(|(slot, values)| (slot, values.into()));
        self.run(Lowering::new(self, &mut columns, integers), Lowering::truth)
    }

    pub(super) fn columns<'a>(
        &'a self,
        parameters: &'a [u128],
        calculator: &'a mut dyn Calculator,
    ) -> Result<Columns<'a>> {
        Ok(Columns {
            arithmetic: self.scalar(parameters)?.arithmetic,
            calculator,
            values: parameters.into(),
            parameters: parameters.len(),
            lanes: None,
            read: 0,
        })
    }
}
