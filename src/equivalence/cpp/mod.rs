//! Equivalence under the moves that keep completeness.
//!
//! On the graph {(x, y)} of F, rescaling is (a x, a y), squaring the coefficients is (x^2, y^2), adding
//! x is (x, x + y), and inverting is (y, x). The last two commute with the first two, and permute the
//! three coordinates x, y and x + y in all six ways. Such an image of the graph is a function exactly
//! when its first coordinate takes every value once. That is always so for x; for y it says that F is a
//! permutation, and for x + y that F + x is.
//!
//! So the class of F is made of at most three *views*: F, the inverse of F, and the inverse of F + x,
//! as far as they exist, each up to the *plain* moves, which are all but inverting. Every member of the
//! class has the same views up to plain moves. A view has a canonical form under those, and the least
//! form of the views is that of the class.

mod form;
mod screen;
mod views;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::{
    Class, Classification, Classifier, Comparison, Function, Known, Move, Relation, Stop, Witness,
};
use crate::{Polynomial, Result, parallel};
use form::{Form, length, plain_moves, same_exponents};
use views::{Inverses, View};

/// The largest n at which `expand` inverts every permutation.
const MOST_INTERPOLATED: u32 = 24;

/// How many short polynomials have their classes remembered.
const MOST_REMEMBERED: usize = 1 << 16;

/// The classes of short polynomials that have an inverse view, by their own forms. The hits of a search
/// are mostly rescalings and conjugates of a few, and an inversion costs far more than a form.
pub(super) type Memory = Arc<Mutex<HashMap<Class, Classification>>>;

pub(super) fn classify(
    classifier: &Classifier,
    function: &Function,
    f: Polynomial,
) -> Result<Classification> {
    let Classifier { field, monitor, memory, .. } = classifier;
    let key = |form: &Form| Class::new(field, Relation::Cpp, form.entries());
    let mut least = Form::new(&f, monitor)?;
    // Up to that degree every class is decided, so the memory cannot change an answer.
    let is_memorable = Known::is_short_enough(&f) && field.degree() <= MOST_INTERPOLATED;
    let own_key = is_memorable.then(|| key(&least)).transpose()?;
    if let Some(known) = own_key.as_ref().and_then(|key| parallel::lock(memory).get(key).cloned()) {
        return Ok(known);
    }

    let inverses = Inverses::new(classifier, function, &f)?;
    let (mut members, mut limit) = (vec![f], None);
    for view in inverses.views() {
        match view {
            Ok(View { polynomial, .. }) => {
                // Shorter forms count as less, so a dense inverse seldom needs one.
                if length(&polynomial) <= least.entries().len() {
                    least = least.min(Form::new(&polynomial, monitor)?);
                }
                members.extend(Some(polynomial).filter(Known::is_short_enough));
            }
            Err(stop) => _ = limit.get_or_insert(stop.reason()?),
        }
    }
    let class = match limit {
        None => Ok(key(&least)?),
        Some(reason) => Err(reason),
    };
    let classification = Classification::new(Relation::Cpp, class, members);
    if let Some(key) = own_key.filter(|_| *inverses.count().start() > 0) {
        let mut memory = parallel::lock(memory);
        if memory.len() < MOST_REMEMBERED {
            memory.insert(key, classification.clone());
        }
    }
    Ok(classification)
}

/// G is in the class of F if any view of one matches any view of the other. It is not if all the views
/// of one side are at hand, and none matches the other side itself.
pub(super) fn compare(
    classifier: &Classifier,
    functions: [&Function; 2],
    polynomials: [Polynomial; 2],
) -> Result<Comparison, Stop> {
    let [f, g] = polynomials.map(View::itself);
    let matching = |from: &View, to: &View| -> Result<Option<Comparison>, Stop> {
        let plain = plain_moves(&from.polynomial, &to.polynomial, &classifier.monitor)?;
        Ok(plain.map(|plain| {
            let back = to.moves.iter().rev();
            let moves: Vec<Move> = from.moves.iter().chain(&plain).chain(back).copied().collect();
            Comparison::Equivalent(Witness::Cpp(moves))
        }))
    };
    if let Some(equivalent) = matching(&f, &g)? {
        return Ok(equivalent);
    }
    let of_f = Inverses::new(classifier, functions[0], &f.polynomial)?;
    let of_g = Inverses::new(classifier, functions[1], &g.polynomial)?;
    if of_f.count().end() < of_g.count().start() || of_g.count().end() < of_f.count().start() {
        let difference = format!("{}, but {}", of_f.describe("F"), of_g.describe("G"));
        return Ok(Comparison::Different(difference));
    }

    let (mut views, mut limit) = (vec![f], None);
    for view in of_f.views() {
        match view {
            Ok(view) => match matching(&view, &g)? {
                Some(equivalent) => return Ok(equivalent),
                None => views.push(view),
            },
            Err(stop) => _ = limit.get_or_insert(stop.reason()?),
        }
    }
    let Some(limit) = limit else {
        return Ok(Comparison::Different(difference(&views, &g, ["F", "G"])));
    };

    let (mut others, mut has_all) = (vec![g], true);
    for other in of_g.views() {
        match other {
            Ok(other) => {
                if let Some(found) = views.iter().find_map(|v| matching(v, &other).transpose()) {
                    return found;
                }
                others.push(other);
            }
            Err(stop) => has_all = stop.reason().map(|_| false)?,
        }
    }
    if !has_all {
        return Err(Stop::Limit(limit));
    }
    Ok(Comparison::Different(difference(&others, &views[0], ["G", "F"])))
}

/// Why none of all the views of one function matches another.
fn difference(views: &[View], other: &View, [name, other_name]: [&str; 2]) -> String {
    let alike = views.iter().filter(|view| same_exponents(&view.polynomial, &other.polynomial));
    let alike: Vec<String> = alike.map(|view| view.name(name)).collect();
    if alike.is_empty() {
        let names: Vec<String> = views.iter().map(|view| view.name(name)).collect();
        let names = names.join(" or of ");
        return format!("apart from x, the exponents of {other_name} are not those of {names}");
    }
    format!(
        "apart from x, {other_name} has the exponents of {}, but rescaling, squaring and adding x \
         do not match the coefficients",
        alike.join(" and of ")
    )
}
