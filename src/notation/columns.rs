//! The target of a condition: it computes for many values of one variable at once.
//!
//! Each of those values is a *lane*. Whatever does not depend on that variable is computed once.

use std::borrow::Cow;
use std::rc::Rc;

use super::Target;
use crate::field::Arithmetic;

/// Arithmetic on slices, and whether to go on with it.
pub(crate) trait Calculator {
    fn mul(&mut self, a: &[u128], b: &[u128], out: &mut [u128]);
    /// `e` lies in 0..=2^n-1.
    fn pow(&mut self, a: &[u128], e: u128, out: &mut [u128]);
    fn trace(&mut self, a: &[u128], onto: u32, from: u32, out: &mut [u128]);
    /// Whether a quantifier should skip the rest of its set, since nobody needs its answer.
    fn gives_up(&self) -> bool;
}

#[derive(Clone)]
pub(super) enum Column {
    /// The same in every lane.
    One(u128),
    Many(Rc<[u128]>),
}

/// A variable, by its slot, with its value in each lane.
pub(super) type Lanes = (usize, Rc<[u128]>);

pub(super) struct Columns<'a> {
    pub(super) arithmetic: &'a Arithmetic,
    pub(super) calculator: &'a mut dyn Calculator,
    /// The slots: the parameters, and then the elements that quantifiers bind.
    pub(super) values: Cow<'a, [u128]>,
    pub(super) parameters: usize,
    pub(super) lanes: Option<Lanes>,
    /// A bit for each slot that has been read. The last stands for all the later ones too.
    pub(super) read: u128,
}

impl Column {
    pub(super) fn has_zero(&self) -> bool {
        match self {
            Self::One(value) => *value == 0,
            Self::Many(values) => values.contains(&0),
        }
    }

    fn spread(self, lanes: usize) -> Rc<[u128]> {
        match self {
            Self::One(value) => std::iter::repeat_n(value, lanes).collect(),
            Self::Many(values) => values,
        }
    }

    fn filled(lanes: usize, fill: impl FnOnce(&mut [u128])) -> Self {
        let mut values = Self::One(0).spread(lanes);
        fill(Rc::get_mut(&mut values).expect("it is new"));
        Self::Many(values)
    }
}

impl Columns<'_> {
    pub(super) fn bit(slot: usize) -> u128 {
        1 << slot.min(127)
    }

    fn slot(&mut self, slot: usize) -> Column {
        self.read |= Self::bit(slot);
        match &self.lanes {
            Some((varying, values)) if *varying == slot => Column::Many(values.clone()),
            _ => Column::One(self.values[slot]),
        }
    }
}

impl Target for Columns<'_> {
    type Value = Column;

    fn input(&mut self, _: usize) -> Column {
        unreachable!("a condition that has an input is refused")
    }

    fn parameter(&mut self, index: usize, _: &str) -> Column {
        self.slot(index)
    }

    fn bound(&mut self, level: usize) -> Column {
        self.slot(self.parameters + level)
    }

    fn constant(&mut self, value: u128) -> Column {
        Column::One(value)
    }

    fn add(&mut self, a: Column, b: Column) -> Column {
        match (a, b) {
            (Column::One(a), Column::One(b)) => Column::One(a ^ b),
            (Column::One(a), Column::Many(b)) | (Column::Many(b), Column::One(a)) => {
                Column::Many(b.iter().map(|b| a ^ b).collect())
            }
            (Column::Many(a), Column::Many(b)) => {
                Column::Many(a.iter().zip(&*b).map(|(a, b)| a ^ b).collect())
            }
        }
    }

    fn mul(&mut self, a: Column, b: Column) -> Column {
        let lanes = match (&a, &b) {
            (&Column::One(a), &Column::One(b)) => return Column::One(self.arithmetic.mul(a, b)),
            (Column::Many(values), _) | (_, Column::Many(values)) => values.len(),
        };
        Column::filled(lanes, |out| self.calculator.mul(&a.spread(lanes), &b.spread(lanes), out))
    }

    fn pow(&mut self, base: Column, e: u128) -> Column {
        match base {
            Column::One(a) => Column::One(self.arithmetic.pow(a, e)),
            Column::Many(a) => Column::filled(a.len(), |out| self.calculator.pow(&a, e, out)),
        }
    }

    fn trace(&mut self, of: Column, onto: u32, from: u32) -> Column {
        match of {
            Column::One(a) => Column::One(self.arithmetic.trace(a, onto, from)),
            Column::Many(a) => {
                Column::filled(a.len(), |out| self.calculator.trace(&a, onto, from, out))
            }
        }
    }

    fn known(value: &Column) -> Option<u128> {
        if let Column::One(value) = value { Some(*value) } else { None }
    }
}
