//! Does the field arithmetic of a condition, such as `Tr(a*b) == 1`, for many values at once.
//!
//! A back end is much faster than scalar arithmetic, but must first plan each operation. So an operation
//! goes to the back end only after it has been used for a while.

use std::collections::HashMap;
use std::time::Instant;

use crate::{Backend, Bulk, Field, Monitor, notation};

/// Fewer values are taken one by one.
const FEWEST_IN_BULK: usize = 8;

/// An operation gets a plan once it has met this many values.
const WORTH_A_PLAN: usize = 256;

/// The most operations whose use is counted. Beyond that the counts start again.
const MOST_COUNTED: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Product,
    Power(u128),
    Trace { onto: u32, from: u32 },
}

pub(super) struct Calculator {
    field: Field,
    bulk: Bulk,
    /// How many values each operation has met.
    counts: HashMap<Operation, usize>,
    /// `None` in a trial, which estimates or looks for errors, and so needs no exact answer.
    monitor: Option<Monitor>,
    /// When an estimate must do with rough answers.
    pub(super) deadline: Option<Instant>,
}

impl Calculator {
    pub(super) fn for_trials(field: &Field) -> Self {
        Self {
            field: field.clone(),
            bulk: Bulk::new(field),
            counts: HashMap::new(),
            monitor: None,
            deadline: None,
        }
    }

    pub(super) fn new(field: &Field, backend: Option<Backend>, monitor: &Monitor) -> Self {
        let bulk = Bulk::with_backend(field, backend);
        Self { bulk, monitor: Some(monitor.clone()), ..Self::for_trials(field) }
    }

    /// If so, an answer may have been cut short.
    pub(super) fn is_cancelled(&self) -> bool {
        self.monitor.as_ref().is_some_and(Monitor::is_cancelled)
    }

    pub(super) fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Runs an operation in bulk if that pays, and tells whether it did. If not, or if its plan fails,
    /// the caller takes the scalar way.
    fn in_bulk(
        &mut self,
        operation: Operation,
        length: usize,
        run: impl FnOnce(&mut Bulk) -> crate::Result<()>,
    ) -> bool {
        if length < FEWEST_IN_BULK {
            return false;
        }
        if self.counts.len() == MOST_COUNTED {
            self.counts.clear();
        }
        let count = self.counts.entry(operation).or_default();
        *count = count.saturating_add(length);
        *count > WORTH_A_PLAN && run(&mut self.bulk).is_ok()
    }
}

impl notation::Calculator for Calculator {
    fn mul(&mut self, a: &[u128], b: &[u128], out: &mut [u128]) {
        if !self.in_bulk(Operation::Product, a.len(), |bulk| bulk.mul(a, b, out)) {
            (0..out.len()).for_each(|k| out[k] = self.field.arithmetic().mul(a[k], b[k]));
        }
    }

    fn pow(&mut self, a: &[u128], e: u128, out: &mut [u128]) {
        if !self.in_bulk(Operation::Power(e), a.len(), |bulk| bulk.pow_reduced(a, e, out)) {
            (0..out.len()).for_each(|k| out[k] = self.field.arithmetic().pow(a[k], e));
        }
    }

    fn trace(&mut self, a: &[u128], onto: u32, from: u32, out: &mut [u128]) {
        let operation = Operation::Trace { onto, from };
        if !self.in_bulk(operation, a.len(), |bulk| bulk.relative_trace(a, onto, from, out)) {
            (0..out.len()).for_each(|k| out[k] = self.field.arithmetic().trace(a[k], onto, from));
        }
    }

    fn gives_up(&self) -> bool {
        self.monitor.as_ref().is_none_or(Monitor::is_cancelled) || self.is_late()
    }
}
