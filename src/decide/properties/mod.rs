//! The properties other than permuting the whole field: a file for each, with its proof.
//!
//! Each has a plain method for a table. For a formula it first asks what structure gives. Work is
//! counted in *steps*, such as a look-up, of about a nanosecond or a few.

mod apn;
mod classes;
pub(super) mod domain;
mod identity;
mod oval;
mod two_to_one;

use super::schedule::decide_within;
use super::subject::Subject;
use super::{Check, Map, Method, Property, WitnessKind};
use crate::field::Domain;
use crate::{Expr, Field, Formula, Plan, Result};

/// The steps that a check may always take, as a power of two. An effort can only raise it.
const USUAL_EFFORT: u32 = 34;

/// Up to this degree, visiting the field takes less time than analysing the formula.
const SMALL_DEGREE: u32 = 14;

/// The largest field whose values are kept in a table, to be visited more than once.
const LARGEST_TABLED: u32 = 24;

/// What was found out about a property. The witness is not confirmed yet.
pub(super) enum Answer {
    Holds(Method, String),
    Fails(Method, WitnessKind, Vec<u128>),
    Open(String),
}

impl Answer {
    /// The same, with a text that goes on from a beginning.
    fn after(self, beginning: &str) -> Self {
        match self {
            Self::Holds(method, proof) => Self::Holds(method, format!("{beginning}{proof}")),
            Self::Open(reason) => Self::Open(format!("{beginning}{reason}")),
            fails => fails,
        }
    }
}

pub(super) fn of_formula(check: &Check, formula: &Formula) -> Result<Answer> {
    match check.property {
        Property::Involution => involution(check, formula, whole(formula.field())),
        Property::TwoToOne => two_to_one::of_formula(check, formula),
        Property::Apn => apn::of_formula(check, &subject(check, formula)?),
        Property::OPolynomial => oval::of_formula(check, &subject(check, formula)?),
        Property::Permutation | Property::Complete | Property::Any => {
            unreachable!("the caller decides these")
        }
    }
}

pub(super) fn of_table(check: &Check, field: &Field, values: &[u32]) -> Result<Answer> {
    let all = classes::Classes::singletons(field);
    match check.property {
        Property::Involution => Ok(involution_table(values)),
        Property::TwoToOne => two_to_one::sweep(check, &values, field.degree()),
        Property::Apn => apn::of_table(check, values, &all),
        Property::OPolynomial => oval::of_table(check, values, &all),
        Property::Permutation | Property::Complete | Property::Any => {
            unreachable!("the caller decides these")
        }
    }
}

/// f is an involution exactly when f(f(x)) + x vanishes.
fn involution(check: &Check, f: &Formula, domain: Domain) -> Result<Answer> {
    let difference = Map::FPlusX.formula(&f.compose(f)?);
    Ok(match identity::vanishes(check, &difference, domain, WitnessKind::NotUndone)? {
        Answer::Fails(method, kind, x) => Answer::Fails(method, kind, vec![x[0], f.value_at(&x)?]),
        answer => answer.after("f(f(x)) + x "),
    })
}

fn involution_table(values: &[u32]) -> Answer {
    match values.iter().zip(0..).find(|&(&value, x)| values[value as usize] != x) {
        Some((&value, x)) => {
            Answer::Fails(Method::Exhaustive, WitnessKind::NotUndone, vec![x.into(), value.into()])
        }
        None => Answer::Holds(Method::Exhaustive, format!("all {} points return", values.len())),
    }
}

/// Whether a formula permutes its field, by any method that costs at most `limit`.
fn permutes(check: &Check, formula: &Formula, limit: Option<f64>) -> Result<Answer> {
    let verdict = decide_within(check, formula, limit)?;
    Ok(match (verdict.method(), verdict.collision()) {
        (Some(method), Some(pair)) => {
            Answer::Fails(method, WitnessKind::Collision(Map::F), pair.points().into())
        }
        (Some(method), None) => Answer::Holds(method, verdict.in_brief()),
        (None, _) => Answer::Open(verdict.in_brief()),
    })
}

fn whole(field: &Field) -> Domain {
    Domain::Subfield(field.degree())
}

fn subject(check: &Check, formula: &Formula) -> Result<Subject> {
    Ok(Subject::all(&Plan::with_backend(formula, check.backend)?, &[Map::F])?.remove(0))
}

/// An expression in x, with a formula in place of that.
fn applied(outer: Expr, inner: &Formula) -> Result<Formula> {
    Formula::new(inner.field(), &outer)?.compose(inner)
}

/// f(x + a) + f(b).
fn difference(f: &Formula, a: u128, b: Expr) -> Result<Formula> {
    let at = |point: Expr| f.compose(&Formula::new(f.field(), &point)?);
    Ok(at(Expr::x() + Expr::constant(a))?.plus(&at(b)?))
}

impl Check {
    fn uses_structure(&self) -> bool {
        self.method == Method::Auto
    }

    fn most_steps(&self) -> f64 {
        f64::from(self.effort.unwrap_or(0).max(USUAL_EFFORT)).exp2()
    }
}

/// The end of the reason for which some work was left out.
fn needs(steps: f64) -> String {
    format!("takes an effort of {}", steps.log2().ceil())
}
