//! The values of a tape's steps at the first points of a small field, kept between candidates.
//!
//! A step that is a monomial c x^e on the non-zero points is a term, and costs one update when
//! a parameter changes. Any other step has a column of values, which is extended on demand and
//! dropped when something that it depends on changes.

use std::iter::{once, repeat_n};
use std::ops::Range;
use std::sync::Arc;

use super::tables::{Powers, Tables, Word};
use super::tape::{Changes, Step, Tape};
use super::term::{Fused, Op, Term, Terms, terms_of};
use crate::formula::Node;
use crate::notation::Target;

/// The most summands that a scan computes point by point, without a column.
pub(super) const MOST_FUSED: usize = 3;

/// The most candidates that are scanned in one go.
pub(in crate::search) const BATCH: usize = 256;

/// The most entries in all columns together.
const MOST_ENTRIES: usize = 1 << 24;

/// Candidates that differ only in some hot slots. The slots are the parameters, then the open
/// exponents.
pub(in crate::search) struct Batch<'a> {
    pub(in crate::search) slots: &'a [usize],
    /// For each slot in turn, its value for each candidate.
    pub(in crate::search) values: &'a [u32],
    pub(in crate::search) length: usize,
}

impl Batch<'_> {
    /// The candidate that the slots describe already.
    pub(super) const CURRENT: Self = Self { slots: &[], values: &[], length: 1 };

    fn values(&self, k: usize) -> &[u32] {
        &self.values[k * self.length..][..self.length]
    }
}

/// The steps to refresh after some changes, in order.
#[derive(Clone, Default)]
struct Stale {
    terms: Vec<usize>,
    columns: Vec<usize>,
}

/// f as a base, which has a column, plus the fused summands, which change with each candidate.
#[derive(Clone)]
pub(super) struct Columns<W> {
    pub(super) tables: Arc<Tables<W>>,
    ops: Vec<Op<W>>,
    depends: Vec<Changes>,
    is_term: Vec<bool>,
    /// The parameters, then the open exponents, then the fixed constants and exponents.
    slots: Vec<usize>,
    parameters: usize,
    terms: Terms,
    base: usize,
    /// The term of each fused summand, and the map that is applied to it.
    fused: Vec<(usize, Powers<W>)>,
    root: usize,
    /// How many candidates can be queued, and how many are. They share the base.
    capacity: usize,
    queued: usize,

    changed: Changes,
    /// What changes most often.
    hot: Changes,
    hot_steps: Stale,
    all_steps: Stale,

    /// Columns hold up to `height` points, starting with point `offset`.
    height: usize,
    offset: usize,
    entries: Vec<W>,
    starts: Vec<usize>,
    filled: Vec<usize>,
    at_zero: Vec<W>,
}

impl<W: Word> Columns<W> {
    pub(super) fn new(
        tables: Arc<Tables<W>>,
        tape: &Tape,
        parameters: usize,
        hot: Changes,
    ) -> Self {
        let mut tape = tape.clone();
        let is_term = terms_of(&tape);
        let term_of = |id: usize| match tape.steps[id] {
            _ if is_term[id] => Some((id, Arc::clone(&tables.exp))),
            Step::Node(Node::Trace { of, onto, from }) if is_term[of] => {
                Some((of, tables.traces(onto, from)))
            }
            _ => None,
        };
        let (mut fused, mut rest) = (Vec::new(), Vec::new());
        for id in tape.summands() {
            let is_hot = tape.depends[id] & hot != 0;
            match term_of(id).filter(|_| is_hot && fused.len() < MOST_FUSED) {
                Some(summand) => fused.push(summand),
                None => rest.push((is_hot, id)),
            }
        }
        // Partial sums of the summands that change rarely stay valid for longer.
        rest.sort_unstable();
        let sum = rest.into_iter().map(|(_, id)| id).reduce(|sum, id| tape.add(sum, id));
        let base = sum.unwrap_or_else(|| tape.constant(0));

        let is_term = terms_of(&tape);
        let needed = tape.needed_by(fused.iter().map(|summand| summand.0).chain([base]));
        let mut has_column = vec![false; needed.len()];
        has_column[base] = true;
        for id in (0..=base).rev() {
            if has_column[id] && !is_term[id] {
                tape.steps[id].operands().for_each(|operand| has_column[operand] = true);
            }
        }
        let ids = 0..needed.len();
        let all_steps = Stale {
            terms: ids.clone().filter(|&id| needed[id] && is_term[id]).collect(),
            columns: ids.clone().filter(|&id| has_column[id]).collect(),
        };
        let only_hot =
            |ids: &[usize]| ids.iter().copied().filter(|&id| tape.depends[id] & hot != 0).collect();
        let hot_steps =
            Stale { terms: only_hot(&all_steps.terms), columns: only_hot(&all_steps.columns) };

        // A random map has no collision among 4 sqrt(2^n) points with probability e^-8.
        let room = MOST_ENTRIES / all_steps.columns.len();
        let height = (4 * (tables.order + 1).isqrt()).min(room).max(16).min(tables.order);
        let mut starts = vec![0; ids.len()];
        all_steps.columns.iter().enumerate().for_each(|(k, &id)| starts[id] = k * height);

        let mut slots = vec![0; parameters + tape.exponents.len()];
        let ops: Vec<Op<W>> =
            tape.steps.iter().map(|&step| Op::new(step, &tables, parameters, &mut slots)).collect();
        let is_shared = tape.depends[base] & hot == 0 && hot_steps.terms.len() <= BATCH;
        let capacity = if is_shared { BATCH } else { 1 };
        let length =
            |id: usize| if needed[id] && tape.depends[id] & hot != 0 { capacity } else { 1 };
        let mut terms = Terms::new(ids.clone().map(length));
        for &id in &all_steps.terms {
            let own = ops[id].slot().map_or(0, |slot| slots[slot]);
            terms.compute(id, &ops[id], &tables, once(own));
        }
        Self {
            tables,
            ops,
            depends: tape.depends,
            is_term,
            slots,
            parameters,
            terms,
            base,
            fused,
            root: tape.root,
            capacity,
            queued: 0,
            changed: 0,
            hot,
            height,
            offset: 0,
            entries: vec![W::default(); all_steps.columns.len() * height],
            starts,
            filled: vec![0; ids.len()],
            at_zero: vec![W::default(); ids.len()],
            hot_steps,
            all_steps,
        }
    }

    pub(super) fn parameters(&self) -> &[usize] {
        &self.slots[..self.parameters]
    }

    #[inline]
    pub(super) fn set_parameter(&mut self, index: usize, value: usize) {
        self.slots[index] = value;
        self.changed |= super::tape::parameter_bit(index);
    }

    /// Sets an open exponent, which `cause` has changed.
    #[inline]
    pub(super) fn set_exponent(&mut self, index: usize, value: usize, cause: Changes) {
        self.slots[self.parameters + index] = value;
        self.changed |= cause;
    }

    pub(super) fn capacity(&self) -> usize {
        self.capacity
    }

    pub(super) fn queued(&self) -> usize {
        self.queued
    }

    /// Queues some candidates of a batch, or else the current one. Tells whether the base has
    /// changed since the last call.
    #[inline]
    pub(super) fn enqueue(&mut self, batch: &Batch, candidates: Range<usize>) -> bool {
        let mut changed = std::mem::take(&mut self.changed);
        for (k, &slot) in batch.slots.iter().enumerate() {
            self.slots[slot] = batch.values(k)[candidates.start] as usize;
        }
        if !batch.slots.is_empty() || candidates.len() > 1 {
            changed |= self.hot;
        }
        let stale = if changed & !self.hot == 0 { &self.hot_steps } else { &self.all_steps };
        for &id in stale.terms.iter().filter(|&&id| self.depends[id] & changed != 0) {
            let (op, tables) = (&self.ops[id], &*self.tables);
            let count = if self.depends[id] & self.hot == 0 { 1 } else { candidates.len() };
            let varying = || batch.slots.iter().position(|&slot| Some(slot) == op.slot());
            if let Some(k) = (count > 1).then(varying).flatten() {
                let own = batch.values(k)[candidates.clone()].iter().map(|&value| value as usize);
                self.terms.compute(id, op, tables, own);
            } else {
                let own = op.slot().map_or(0, |slot| self.slots[slot]);
                self.terms.compute(id, op, tables, repeat_n(own, count));
            }
        }
        for &id in &stale.columns {
            if self.depends[id] & changed != 0 {
                self.filled[id] = 0;
            }
        }
        self.queued = candidates.len();
        self.depends[self.base] & changed != 0
    }

    pub(super) fn height(&self) -> usize {
        self.height
    }

    pub(super) fn fused_count(&self) -> usize {
        self.fused.len()
    }

    /// Whether there are fused summands and each is a trace.
    pub(super) fn fuses_only_traces(&self) -> bool {
        let is_trace = |(_, powers): &(_, Powers<W>)| !Arc::ptr_eq(powers, &self.tables.exp);
        !self.fused.is_empty() && self.fused.iter().all(is_trace)
    }

    #[inline(always)]
    pub(super) fn fused(&self, candidate: usize, k: usize) -> Fused<'_, W> {
        self.fused_term(candidate, k).fuse(&self.tables, &self.fused[k].1)
    }

    #[inline(always)]
    pub(super) fn fused_term(&self, candidate: usize, k: usize) -> Term {
        self.terms.get(self.fused[k].0, candidate)
    }

    /// Makes the columns start at another point.
    pub(super) fn move_to(&mut self, offset: usize) {
        self.offset = offset;
        self.all_steps.columns.iter().for_each(|&id| self.filled[id] = 0);
    }

    /// The values of the base that are known, from the current offset.
    #[inline(always)]
    pub(super) fn base(&self) -> &[W] {
        &self.entries[self.starts[self.base]..][..self.filled[self.base]]
    }

    /// Makes at least `rows` values of the base known.
    pub(super) fn extend(&mut self, rows: usize) {
        let mut entries = std::mem::take(&mut self.entries);
        for &id in &self.all_steps.columns {
            let missing = self.filled[id]..rows;
            if !missing.is_empty() {
                let (earlier, own) = entries.split_at_mut(self.starts[id]);
                self.fill(id, earlier, &mut own[missing.clone()], missing);
                self.filled[id] = rows;
            }
        }
        self.entries = entries;
    }

    /// f(0).
    pub(super) fn value_at_zero(&mut self) -> W {
        for (id, op) in self.ops[..=self.root].iter().enumerate() {
            self.at_zero[id] = op.at_zero(&self.tables, &self.slots, &self.at_zero);
        }
        self.at_zero[self.root]
    }

    fn fill(&self, id: usize, earlier: &[W], out: &mut [W], rows: Range<usize>) {
        let tables = &*self.tables;
        if self.is_term[id] {
            let monomial = self.terms.get(id, 0).fuse(tables, &tables.exp);
            let logs = &tables.point_logs[self.offset..][rows];
            return write(out, logs.iter().map(|&log| monomial.at(log)));
        }
        let column = |id: usize| earlier[self.starts[id]..][rows.clone()].iter().copied();
        match self.ops[id] {
            Op::Add(a, b) => write(out, column(a).zip(column(b)).map(|(a, b)| a ^ b)),
            Op::Mul(a, b) => write(out, column(a).zip(column(b)).map(|(a, b)| tables.mul(a, b))),
            Op::Pow(base, slot) => {
                let e = self.slots[slot];
                write(out, column(base).map(|a| tables.pow(a, e)));
            }
            Op::Trace(of, ref traces) => {
                write(out, column(of).map(|a| tables.at(traces, tables.log(a))));
            }
            Op::X | Op::Leaf(_) => unreachable!("a leaf is a term"),
        }
    }
}

fn write<W>(out: &mut [W], values: impl Iterator<Item = W>) {
    out.iter_mut().zip(values).for_each(|(entry, value)| *entry = value);
}
