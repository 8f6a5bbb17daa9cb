//! Whether a map is an o-polynomial, which means that it permutes its field and that no three
//! points of its graph lie on a line.
//!
//! **Why it is exact.** A permutation f is one exactly when, for each *centre* s, the slopes
//! (f(x + s) + f(s))/x from (s, f(s)) to the other points of its graph all differ. By symmetry it
//! is enough to test the centre 0 and one from each of the [`Classes`] of units: for a monomial, 0
//! and 1. For an affine map the slopes are the same from every centre.

use super::classes::{Classes, Outcome};
use super::permutation::permutes;
use super::{Definition, LARGEST_TABULATED_DEGREE, difference};
use crate::decide::cost::{Budget, LARGEST_UNANALYSED_DEGREE, effort_needed};
use crate::decide::function::Function;
use crate::decide::question::Question;
use crate::decide::repeat::find_repeat;
use crate::decide::schedule::{Methods, Stage};
use crate::decide::subject::Subject;
use crate::decide::{Answer, Check, Map, Method, Prepared, WitnessKind};
use crate::evaluator::lanes::PowerTables;
use crate::{Expr, Formula, Result, memory};

pub(super) const DEFINITION: Definition = Definition {
    name: "o-polynomial",
    description: "an o-polynomial",
    of_formula: |check, f| Ok(METHODS.answer(check, f)?.into()),
    of_table: |check, field, values| {
        Ok(by_table(check, values, &Classes::singletons(field))?.into())
    },
};

const METHODS: Methods = Methods {
    largest_unanalysed_degree: LARGEST_UNANALYSED_DEGREE,
    list: &[(Stage::Structure, Method::Cyclotomic, by_symmetry)],
    visit,
};

/// A constant term only shifts the graph.
const LEAST_RELEVANT_DEGREE: u32 = 1;

/// With fewer classes than this, the slopes from each centre get a check with all its methods.
const MANY_CLASSES: f64 = 16.0;

/// What a slope costs where the field is too large for tables of logarithms. With them it costs 1.
const DIVISION_NANOS: f64 = 64.0;

/// Checks the slopes from every centre that matters, if those are few.
fn by_symmetry<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    let classes = Classes::new(check, subject, LEAST_RELEVANT_DEGREE);
    if !has_few_centres(subject, &classes) {
        return Ok(Prepared::Skipped);
    }
    let (centres, description) = match subject.algebraic_degree() {
        0 | 1 => (vec![0], "0, since it is affine".into()),
        _ => (
            [0].into_iter().chain(classes.units()).collect(),
            format!("0 and {}", classes.describe("centre")),
        ),
    };
    Ok(Prepared::Done(match by_checking_slopes(check, &subject.formula, &centres)? {
        holds @ Answer::Holds(..) => {
            holds.prefixed(&format!("f permutes, and so do the slopes from {description}; "))
        }
        answer => answer,
    }))
}

fn has_few_centres(subject: &Subject, classes: &Classes) -> bool {
    subject.algebraic_degree() <= 1 || classes.count() < MANY_CLASSES
}

/// Goes through the slopes in a table. A field that is too large for one can only give a "no".
///
/// The visit answers at once, since [`by_symmetry`] has no work that could be cheaper.
fn visit<'a>(question: &'a Question, _: &[Map]) -> Result<Prepared<'a>> {
    let check = question.check;
    let subject = question.subject()?;
    let classes = Classes::new(check, subject, LEAST_RELEVANT_DEGREE);
    let is_analysed = check.uses_structure() && subject.bits() > LARGEST_UNANALYSED_DEGREE;
    if is_analysed && has_few_centres(subject, &classes) {
        return Ok(Prepared::Skipped);
    }
    if subject.bits() <= LARGEST_TABULATED_DEGREE {
        return by_table(check, &subject.table()?, &classes).map(Prepared::Done);
    }
    Ok(match by_checking_slopes(check, &subject.formula, &[0, 1])? {
        Answer::Holds(..) => Prepared::open(format!(
            "the slopes from 0 and 1 permute, but it has too many centres to try above n = \
             {LARGEST_TABULATED_DEGREE}"
        )),
        answer => Prepared::Done(answer),
    })
}

/// Checks that f permutes, and then that the slopes from each centre do. A "yes" has the last
/// proof.
fn by_checking_slopes(check: &Check, f: &Formula, centres: &[u128]) -> Result<Answer> {
    let mut answer = permutes(check, f, Budget::Unlimited)?.prefixed("f ");
    for &s in centres {
        if !matches!(answer, Answer::Holds(..)) {
            break;
        }
        let rise = difference(f, s, Expr::constant(s))?;
        let slope = rise.times(&Formula::new(f.field(), &Expr::x().pow(-1))?);
        answer = match permutes(check, &slope, Budget::Unlimited)? {
            Answer::Fails(method, _, runs) => {
                Answer::Fails(method, WitnessKind::Collinear, vec![s, s ^ runs[0], s ^ runs[1]])
            }
            answer => answer.prefixed(&format!("the slope from {s:#x} ")),
        };
    }
    Ok(answer)
}

fn by_table(check: &Check, values: &[u32], classes: &Classes) -> Result<Answer> {
    if let Some(pair) = find_repeat(values)? {
        return Ok(Answer::collision(Method::Exhaustive, Map::F, pair.map(|x| x as u128)));
    }
    let tables = PowerTables::<u32>::new(&classes.field);
    let arithmetic = classes.field.arithmetic();
    let order = classes.field.group_order() as u64;
    // This is the slope or its logarithm. Either is below 2^n, and tells the slopes apart.
    let slope = |rise: u32, run: u32| match tables.whole() {
        Some(tables) => {
            let logarithm = tables.log(rise) + order - tables.log(run);
            logarithm.min(logarithm.wrapping_sub(order)) as usize
        }
        None => arithmetic.mul(rise.into(), arithmetic.inverse(run.into())) as usize,
    };
    let new_marks = || memory::zeroed::<bool>(values.len());
    let line_through = |seen: &mut Vec<bool>, s| collinear_with(s, values, slope, seen);
    let cost_each =
        values.len() as f64 * if tables.whole().is_some() { 1.0 } else { DIVISION_NANOS };

    let outcome = match line_through(&mut new_marks()?, 0) {
        Some(points) => Outcome::Found(points),
        None => {
            classes.test_each(check, cost_each, check.effort_nanos(), new_marks, line_through)?
        }
    };
    Ok(match outcome {
        Outcome::Found(points) => {
            Answer::Fails(Method::Exhaustive, WitnessKind::Collinear, points.into())
        }
        Outcome::AllPass => Answer::Holds(
            Method::Exhaustive,
            format!("f permutes, and so do the slopes from 0 and {}", classes.describe("centre")),
        ),
        Outcome::OverBudget => Answer::Open(format!(
            "no centre that was tried refutes it, and trying all {}",
            effort_needed(cost_each * classes.count())
        )),
    })
}

/// The centre s and the first two points that have one slope from it. `seen` has a place for each
/// slope.
fn collinear_with(
    s: u128,
    values: &[u32],
    slope: impl Fn(u32, u32) -> usize,
    seen: &mut [bool],
) -> Option<[u128; 3]> {
    let slope_of = |run: u32| slope(values[s as usize] ^ values[s as usize ^ run as usize], run);
    seen.fill(false);
    let mut runs = 1..values.len() as u32;
    let second = runs.clone().find(|&run| std::mem::replace(&mut seen[slope_of(run)], true))?;
    let first = runs.find(|&run| slope_of(run) == slope_of(second))?;
    Some([s, s ^ u128::from(first), s ^ u128::from(second)])
}
