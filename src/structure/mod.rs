//! What can be read off a formula's graph without visiting the field. The planner, the checks, the profiles
//! and the searches all ask here. Each file finds one kind of fact, and its header has the proof.
//!
//! | File | Finds |
//! | --- | --- |
//! | [`degree`] | a bound on the algebraic degree |
//! | [`homogeneity`], [`mod@dehomogenise`] | the r and s, and then the h, of the form x^r h(x^s) |
//! | [`kernels`], [`variation`] | subspaces on whose cosets the formula is affine |
//! | [`subfields`], [`restriction`] | the subfields that hold its values, and its restriction to one |
//! | [`mod@summands`], [`mod@factors`] | its parts as a sum, and as a composition |
//! | [`powers`] | a substitution x -> x^k that makes its exponents small |
//! | [`rational`] | a rational function of low degree that has its values |
//! | [`normal_form`] | a search's template, multiplied out |
//! | [`pencil`], [`scaling`] | how it depends on its parameters |
//!
//! The formula may be a search's *template*, which has parameters and *open* exponents that get their
//! values later. Every fact holds for all values of the parameters. Where a function takes `exponents`,
//! they are the values of the open exponents, reduced to 0..=2^n-1.

mod degree;
mod dehomogenise;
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
pub(crate) use dehomogenise::dehomogenise;
pub(crate) use factors::factors;
pub(crate) use homogeneity::Homogeneity;
pub(crate) use normal_form::NormalForm;
pub(crate) use rational::{Fraction, Rational};
pub(crate) use restriction::Restriction;
pub(crate) use scaling::{MOST_SCALED, ScaledCoefficient, Scaling};
pub(crate) use subfields::{constant_degree, subfield_degrees};
pub(crate) use summands::{dependence, input_dependence, summands};
pub(crate) use variation::Variation;

use crate::Formula;
use crate::formula::Node;

/// Finds the facts that a search needs anew for each choice of exponents. It keeps room for a fact about
/// each node, so that asking again allocates nothing.
#[derive(Clone, Default)]
pub(crate) struct Analyst {
    degrees: Vec<degree::DegreeBound>,
    laws: Vec<Homogeneity>,
    pencil_forms: Vec<pencil::PencilForm>,
    weights: Vec<scaling::Weight>,
}

/// Computes a fact about each node from those about the nodes before it, and returns the root's. It
/// stops with `None` as soon as the rule does.
///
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
