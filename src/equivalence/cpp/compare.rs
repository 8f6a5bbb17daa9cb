//! Decides whether rescaling, squaring the coefficients, adding x and inverting take F to G, with as few
//! inversions as it can.
//!
//! The *views* of F are F, its inverse and the inverse of F + x, as far as those exist. Two polynomials
//! *match* if the moves other than inverting take one to the other. Every member of the class of F matches
//! some view of F. So:
//!
//! - F and G are equivalent if any view of one matches any view of the other;
//! - they are not if all the views of one have been found, and none matches the other function itself.
//!
//! The answer is undecided only if both have a view that is too large to find.

use super::form::{plain_moves, same_exponents};
use super::views::{Inverses, View};
use crate::equivalence::{Classifier, Comparison, Function, Stop, Witness};
use crate::{Monitor, Polynomial, Result};

pub(in crate::equivalence) fn compare(
    classifier: &Classifier,
    functions: [&Function; 2],
    polynomials: [Polynomial; 2],
) -> Result<Comparison, Stop> {
    let monitor = &classifier.monitor;
    let [f, g] = polynomials.map(View::itself);
    if let Some(witness) = witness(&f, &g, monitor)? {
        return Ok(Comparison::Equivalent(witness));
    }

    let of_f = Inverses::new(classifier, functions[0], &f.polynomial)?;
    let of_g = Inverses::new(classifier, functions[1], &g.polynomial)?;
    if of_f.count().end() < of_g.count().start() || of_g.count().end() < of_f.count().start() {
        let difference = format!("{}, but {}", of_f.describe("F"), of_g.describe("G"));
        return Ok(Comparison::Different(difference));
    }

    let (views_of_f, limit) = match try_views(f, &of_f, |view| witness(view, &g, monitor))? {
        Trial::Matched(witness) => return Ok(Comparison::Equivalent(witness)),
        Trial::NoneMatches(views) => {
            return Ok(Comparison::Different(difference(&views, &g, ["F", "G"])));
        }
        Trial::Incomplete { views, limit } => (views, limit),
    };

    let from_any_view_of_f = |to: &View| {
        views_of_f.iter().find_map(|from| witness(from, to, monitor).transpose()).transpose()
    };
    match try_views(g, &of_g, from_any_view_of_f)? {
        Trial::Matched(witness) => Ok(Comparison::Equivalent(witness)),
        Trial::NoneMatches(views) => {
            Ok(Comparison::Different(difference(&views, &views_of_f[0], ["G", "F"])))
        }
        Trial::Incomplete { .. } => Err(Stop::Limit(limit)),
    }
}

/// What comes of trying the views of one function. Each list starts with the function itself.
enum Trial {
    Matched(Witness),
    /// These are all its views.
    NoneMatches(Vec<View>),
    /// None of these matches, but another could not be found, for the reason `limit`.
    Incomplete {
        views: Vec<View>,
        limit: String,
    },
}

/// Finds the inverses one at a time, until one gives a witness. The function itself has been tried.
fn try_views(
    itself: View,
    inverses: &Inverses,
    witness_for: impl Fn(&View) -> Result<Option<Witness>>,
) -> Result<Trial> {
    let mut views = vec![itself];
    let mut first_limit = None;
    for view in inverses.views() {
        match view {
            Ok(view) => match witness_for(&view)? {
                Some(witness) => return Ok(Trial::Matched(witness)),
                None => views.push(view),
            },
            Err(stop) => _ = first_limit.get_or_insert(stop.into_reason()?),
        }
    }
    Ok(match first_limit {
        None => Trial::NoneMatches(views),
        Some(limit) => Trial::Incomplete { views, limit },
    })
}

/// The moves from F to G by way of a view of each, if the two match.
fn witness(of_f: &View, of_g: &View, monitor: &Monitor) -> Result<Option<Witness>> {
    let Some(between) = plain_moves(&of_f.polynomial, &of_g.polynomial, monitor)? else {
        return Ok(None);
    };
    // Adding x and inverting undo themselves, so the way back to G is the way from it in reverse.
    let back_to_g = of_g.moves.iter().rev();
    Ok(Some(Witness::Cpp(of_f.moves.iter().chain(&between).chain(back_to_g).copied().collect())))
}

/// Says why no view of one function matches the other function.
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
