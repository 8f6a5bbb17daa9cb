//! What can be read off a formula or a template without visiting the field: a file for each fact,
//! with its proof. The planner, the checks, the profiles and the searches all ask here.
//!
//! Every fact holds for all values of the parameters. Where a function takes `exponents`, they are
//! the values of the formula's open exponents, reduced to 0..=2^n-1.

mod degree;
mod factors;
mod homogeneity;
pub(crate) mod kernels;
mod normal_form;
mod pencil;
pub(crate) mod powers;
mod rational;
mod restriction;
mod scaling;
mod subfields;
mod summands;
mod variation;

pub(crate) use degree::degree_bounds;
pub(crate) use factors::factors;
pub(crate) use homogeneity::{Homogeneity, dehomogenise};
pub(crate) use normal_form::NormalForm;
pub(crate) use rational::{Fraction, Rational};
pub(crate) use restriction::Restriction;
pub(crate) use scaling::{MOST_MOVERS, Mover, Scaling};
pub(crate) use subfields::{constant_degree, subfield_degrees};
pub(crate) use summands::{dependence, input_dependence, summands};
pub(crate) use variation::Variation;

use crate::Formula;
use crate::formula::Node;

/// Room for a fact about each node, so that asking again allocates nothing.
#[derive(Clone, Default)]
pub(crate) struct Analyst {
    degrees: Vec<degree::Bound>,
    laws: Vec<Homogeneity>,
    roles: Vec<pencil::Role>,
    weights: Vec<scaling::Weight>,
}

/// Computes a fact about each node from those about the nodes before it, and returns the root's.
/// `facts` never shrinks, so that a clone of it has the same room.
#[inline]
fn propagate<Fact: Copy + Default>(
    formula: &Formula,
    facts: &mut Vec<Fact>,
    mut rule: impl FnMut(Node, &[Fact]) -> Option<Fact>,
) -> Option<Fact> {
    if facts.len() < formula.nodes().len() {
        facts.resize(formula.nodes().len(), Fact::default());
    }
    for (id, &node) in formula.nodes().iter().enumerate() {
        facts[id] = rule(node, facts)?;
    }
    Some(facts[formula.root()])
}
