//! The theorems by which a property is decided without visiting the whole field.
//!
//! Each file states one of them with its proof, and has the code that does not depend on who asks.
//! A check applies a criterion to one function, and a search to many candidates. So the code here
//! takes the function's values from any source, and leaves threads, budgets and messages to its caller.
//!
//! | File | Criterion |
//! | --- | --- |
//! | [`affine`] | An affine map permutes exactly when its matrix has full rank. |
//! | [`cyclotomic`] | Park-Lee-Zieve: x^r h(x^s) permutes the field if it permutes the cosets of the s-th roots of 1. |
//! | [`fibres`] | Akbary-Ghioca-Wang (AGW): a map permutes if it is injective on each coset of a subspace, and permutes those. |
//! | [`unit_circle`] | A map of the unit circle in GF(q^2) is one of the projective line over GF(q). |
//! | [`flats`] | A map is APN exactly when it has no vanishing flat. |
//! | [`quadratic`] | The derivatives of a quadratic map are affine, so ranks tell how often they take each value. |
//! | [`unit_classes`] | Scaling and conjugation leave one unit to test in each class. |
//!
//! Whether a formula meets a criterion's hypotheses is read off its graph, in [`crate::structure`].

pub(crate) mod affine;
pub(crate) mod cyclotomic;
pub(crate) mod fibres;
pub(crate) mod flats;
pub(crate) mod quadratic;
pub(crate) mod unit_circle;
pub(crate) mod unit_classes;

use crate::Result;
use crate::evaluator::lanes::Bits;

/// The most points that a criterion asks for at once.
pub(crate) const MOST_POINTS: usize = 2048;

/// A source of the values of one map.
pub(crate) trait Values {
    /// An integer type that holds an element.
    type Value: Bits;

    /// The values at up to [`MOST_POINTS`] points, in scratch that the caller may overwrite.
    fn at(&mut self, points: impl Iterator<Item = u128>) -> Result<&mut [Self::Value]>;
}

/// A map given by a closure, for the tests of the criteria.
#[cfg(test)]
struct Closure<F>(F, Vec<u128>);

#[cfg(test)]
impl<F: Fn(u128) -> u128> Values for Closure<F> {
    type Value = u128;

    fn at(&mut self, points: impl Iterator<Item = u128>) -> Result<&mut [u128]> {
        self.1 = points.map(&self.0).collect();
        Ok(&mut self.1)
    }
}
