//! Equivalence under the four moves that take a complete permutation polynomial (CPP) to another.
//!
//! Each move acts on the points (x, y) of the graph of F:
//!
//! | Move | Takes (x, y) to |
//! | --- | --- |
//! | rescaling to a F(x/a) | (a x, a y) |
//! | squaring the coefficients | (x^2, y^2) |
//! | adding x | (x, x + y) |
//! | inverting | (y, x) |
//!
//! The last two commute with the first two, and permute the three coordinates x, y and x + y in all six
//! ways. Such an image of the graph is a function exactly when its first coordinate takes every value
//! once. That is always so for x. For y it says that F is a permutation, and for x + y that F + x is.
//!
//! Call the first three moves *plain*, and call these the *views* of F, as far as they exist: F, the
//! inverse of F, and the inverse of F + x. By the above, each member of the class of F comes from a view by
//! plain moves, and has the same views up to plain moves. A polynomial has a [canonical form](form) under
//! the plain moves, so the least form of the views is a canonical form of the class.
//!
//! In a large field a view may be *out of reach*, since an inverse can have up to 2^n terms.

mod cache;
mod collisions;
mod compare;
mod form;
mod views;

use super::{Class, Classification, Classifier, Function, Known, Relation};
use crate::{Monitor, Polynomial, Result};
pub(super) use cache::Cache;
pub(super) use compare::compare;
use form::PlainForm;
use views::{Inverses, View};

/// `f` is the polynomial of the function.
pub(super) fn classify(
    classifier: &Classifier,
    function: &Function,
    f: Polynomial,
) -> Result<Classification> {
    let Classifier { monitor, cache, .. } = classifier;
    let form = PlainForm::new(&f, monitor)?;
    let key = Cache::key(&f, &form)?;
    if let Some(classification) = key.as_ref().and_then(|key| cache.get(key)) {
        return Ok(classification);
    }
    let inverses = Inverses::new(classifier, function, &f)?;
    let classification = classify_by_views(f, form, &inverses, monitor)?;
    let took_an_inversion = *inverses.count().start() > 0;
    if let Some(key) = key.filter(|_| took_an_inversion) {
        cache.insert(key, &classification);
    }
    Ok(classification)
}

/// Finds the least form of all the views. The class is undecided if one of them is out of reach.
fn classify_by_views(
    f: Polynomial,
    form_of_f: PlainForm,
    inverses: &Inverses,
    monitor: &Monitor,
) -> Result<Classification> {
    let field = f.field().clone();
    let mut least = form_of_f;
    let mut members = vec![f];
    let mut first_limit = None;
    for view in inverses.views() {
        match view {
            Ok(View { polynomial, .. }) => {
                // Shorter forms count as less, so a dense inverse seldom needs one.
                if PlainForm::length_for(&polynomial) <= least.entries().len() {
                    least = least.min(PlainForm::new(&polynomial, monitor)?);
                }
                if Known::is_short_enough(&polynomial) {
                    members.push(polynomial);
                }
            }
            Err(stop) => _ = first_limit.get_or_insert(stop.into_reason()?),
        }
    }
    let class = match first_limit {
        None => Ok(Class::new(&field, Relation::Cpp, least.entries())?),
        Some(reason) => Err(reason),
    };
    Ok(Classification::new(Relation::Cpp, class, members))
}
