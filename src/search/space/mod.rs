//! The search space: a job in one field, with its loops, conditions and template parsed.
//!
//! A loop's variable is either an integer, which may be an exponent, or an element of the field, which
//! is called a parameter. Each parsed text is a [`Template`], which gets its value once it is given
//! the list of integers and the list of parameters.

mod reading;
mod sampling;

use std::sync::{Arc, Mutex};

use num_bigint::BigInt;

use super::keep::Keep;
use super::{Claim, Stage};
use crate::decide::Domain;
use crate::field::Extension;
use crate::notation::{OpenExponent, Set, Template};
use crate::{Field, Result, Tuple, Warning};

/// The most loops of one job.
pub(super) const MOST_LOOPS: usize = 64;

/// A set of loop variables: bit i stands for parameter i, and bit 64 + i for integer i.
pub(super) type Variables = u128;

/// Where a loop's variable is kept: among the integers or among the element parameters.
#[derive(Clone, Copy, Debug)]
pub(super) enum Variable {
    Integer(usize),
    Element(usize),
}

/// One loop inside a field.
pub(super) struct Loop {
    pub(super) name: String,
    pub(super) set: Set<Template>,
    pub(super) variable: Variable,
    /// The outer variables that the set mentions.
    pub(super) uses: Variables,
}

impl Loop {
    /// The set that holds only its own variable.
    pub(super) fn bit(&self) -> Variables {
        match self.variable {
            Variable::Integer(index) => 1 << (64 + index),
            Variable::Element(index) => 1 << index,
        }
    }

    /// Whether it runs over all the units of a field or a subfield.
    pub(super) fn is_whole(&self) -> bool {
        matches!(self.set, Set::Field | Set::Nonzero | Set::Subfield(_))
    }

    /// The index of its variable among the parameters, if that is an element.
    pub(super) fn parameter(&self) -> Option<usize> {
        if let Variable::Element(index) = self.variable { Some(index) } else { None }
    }
}

/// The variables that a template mentions.
pub(super) fn uses(template: &Template) -> Variables {
    Variables::from(template.open_integers()) << 64 | Variables::from(template.parameters())
}

/// A job in one field, parsed. All threads of a run share it.
pub(super) struct Space {
    pub(super) stage: Stage,
    pub(super) field: Field,
    /// First the free loops, each pass through which is a candidate. Then the universal loops, at all
    /// of whose values a hit must have the property. A job with no free loop gets one of a single
    /// pass, which has no name.
    pub(super) loops: Vec<Loop>,
    /// The number of free loops.
    pub(super) free: usize,
    /// The conditions that skip candidates, and then that of the claim.
    pub(super) conditions: Vec<Template>,
    /// The kind of claim, and the index of its condition.
    pub(super) claim: Option<(Claim, usize)>,
    /// The conditions on the profile of a hit.
    pub(super) keeps: Vec<Keep>,
    /// The part of the field on which the property is asked for, unless that is all of it.
    domain: Option<Set<Template>>,
    pub(super) template: Template,
    /// Whether the template may be a formula in y and z too, as it may if only its profile is asked about.
    takes_any_inputs: bool,
    /// A bit for each integer on which the template's graph or the domain depends. The other integers
    /// occur at most as exponents.
    pub(super) shape_integers: u64,
    /// For a tuple, the field in which it is tested.
    pub(super) extension: Option<Arc<Extension>>,
    /// The number of element loops.
    pub(super) parameters: usize,
    /// A cache of the groups of roots of 1 that loops have lately run over, each in loop order.
    pub(super) roots: Mutex<Vec<Arc<[u128]>>>,
    pub(super) warnings: Vec<Warning>,
}

impl Space {
    /// The template at some values of the integers, with its parameters and exponents open.
    pub(super) fn open_tuple(&self, integers: &[BigInt]) -> Result<(Tuple, Vec<OpenExponent>)> {
        let open = self.template.open_tuple(integers)?;
        if !self.takes_any_inputs {
            open.0.components()[0].check_inputs(self.template.arity())?;
        }
        Ok(open)
    }

    pub(super) fn domain(&self, integers: &[BigInt]) -> Result<Option<Domain>> {
        self.domain.as_ref().map(|set| set.domain(&self.field, integers)).transpose()
    }

    /// The field of the formulas that are tested.
    pub(super) fn tested_field(&self) -> &Field {
        self.extension.as_ref().map_or(&self.field, |extension| &extension.large)
    }

    /// A loop's element as one of that field.
    #[inline]
    pub(super) fn lift(&self, a: u128) -> u128 {
        self.extension.as_ref().map_or(a, |extension| extension.lift(a))
    }

    /// For each of these loops in turn, the conditions that skip candidates whose last variable it binds.
    pub(super) fn conditions_by_level(&self, loops: &[usize]) -> Vec<Vec<usize>> {
        let mut levels = vec![Vec::new(); loops.len()];
        for (k, condition) in self.conditions.iter().enumerate() {
            let level = loops.iter().rposition(|&j| self.loops[j].bit() & uses(condition) != 0);
            if self.skips_by(k) {
                levels[level.unwrap_or(0)].push(k);
            }
        }
        levels
    }

    /// Whether a candidate that fails this condition is skipped. Under a claim that goes both ways, it
    /// must still be tested.
    fn skips_by(&self, condition: usize) -> bool {
        self.claim != Some((Claim::Iff, condition))
    }
}
