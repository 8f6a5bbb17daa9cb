//! Whether a map is almost perfect nonlinear (APN).
//!
//! **Why it is exact.** f is APN exactly when, for each direction a != 0, the derivative
//! f(x + a) + f(x) is 2-to-1. A "no" is a [vanishing flat](crate::criteria::flats): four points x,
//! x + a, y and y + a whose values sum to 0. Affine terms only shift a derivative, so the
//! symmetries of the other terms leave one direction to test in each of the [`Classes`]. For a
//! monomial that is one in all.

use super::classes::{Classes, Outcome};
use super::{Definition, LARGEST_TABULATED_DEGREE, difference, two_to_one};
use crate::criteria::flats;
use crate::decide::collision::walks;
use crate::decide::cost::effort_needed;
use crate::decide::function::{Evaluate, Function};
use crate::decide::question::Question;
use crate::decide::schedule::{Methods, Stage};
use crate::decide::subject::Subject;
use crate::decide::{Answer, Check, Map, Method, Prepared, WitnessKind};
use crate::{Expr, Result, memory};

pub(super) const DEFINITION: Definition = Definition {
    name: "apn",
    description: "APN",
    of_formula: |check, f| Ok(METHODS.answer(check, f)?.into()),
    of_table: |check, field, values| {
        Ok(by_table(check, values, &Classes::singletons(field), check.effort_nanos())?.into())
    },
};

const METHODS: Methods = Methods {
    // Ranks beat a visit even in the smallest fields.
    largest_unanalysed_degree: 0,
    list: &[(Stage::Structure, Method::Rank, by_ranks)],
    visit,
};

/// Terms of lower algebraic degree than this have constant derivatives.
const LEAST_RELEVANT_DEGREE: u32 = 2;

/// The derivatives that are tried in a field too large for a table, where the budget does not cover
/// all.
const SAMPLED_DIRECTIONS: usize = 4;

/// The directions in which a collision is sought. Each collision gives a flat half the time.
const WALKED_DIRECTIONS: u32 = 12;

/// For a [quadratic](crate::criteria::quadratic) map, each direction takes one rank.
fn by_ranks<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    let Some(quadratic) = subject.quadratic()? else { return Ok(Prepared::Skipped) };
    let classes = Classes::new(check, subject, LEAST_RELEVANT_DEGREE);
    let cost_each = f64::from(quadratic.bits().pow(2));
    Ok(Prepared::work(cost_each * classes.count(), move |budget| {
        let flat_along = |(): &mut (), a| quadratic.flat_along(a);
        let outcome = classes.test_each(check, cost_each, budget, || Ok(()), flat_along)?;
        let proof = "it is quadratic, and the derivative has rank n - 1";
        Ok(answer(outcome, Method::Rank, proof, &classes, cost_each))
    }))
}

/// Goes through the values of each derivative.
fn visit<'a>(question: &'a Question, _: &[Map]) -> Result<Prepared<'a>> {
    let check = question.check;
    let subject = question.subject()?;
    if check.uses_structure() && subject.algebraic_degree() <= 2 {
        return Ok(Prepared::Skipped);
    }
    let classes = Classes::new(check, subject, LEAST_RELEVANT_DEGREE);
    let n = subject.bits();
    Ok(if n <= LARGEST_TABULATED_DEGREE {
        Prepared::work(table_cost_each(1 << n) * classes.count(), move |budget| {
            by_table(check, &subject.table()?, &classes, budget)
        })
    } else {
        Prepared::work(two_to_one::visit_cost(n) * classes.count(), move |budget| {
            by_checking_derivatives(check, subject, &classes, budget)
        })
    })
}

/// A direction takes one look-up for each pair of points.
fn table_cost_each(points: usize) -> f64 {
    points as f64 / 2.0
}

fn by_table(check: &Check, values: &[u32], classes: &Classes, budget: f64) -> Result<Answer> {
    let new_bitmap = || memory::zeroed::<u64>(values.len().div_ceil(64));
    let flat_along = |seen: &mut Vec<u64>, a: u128| {
        seen.fill(0);
        let has_come_before = |value: u32| {
            let word = &mut seen[value as usize / 64];
            let bit = 1 << (value % 64);
            std::mem::replace(word, *word | bit) & bit != 0
        };
        flats::find(values, a as usize, has_come_before).map(|flat| flat.map(|x| x as u128))
    };
    let cost_each = table_cost_each(values.len());
    let outcome = classes.test_each(check, cost_each, budget, new_bitmap, flat_along)?;
    Ok(answer(outcome, Method::Exhaustive, "the derivative is 2-to-1", classes, cost_each))
}

/// `proof` says what held along each direction.
fn answer(
    outcome: Outcome<[u128; 4]>,
    method: Method,
    proof: &str,
    classes: &Classes,
    cost_each: f64,
) -> Answer {
    match outcome {
        Outcome::Found(flat) => Answer::Fails(method, WitnessKind::Flat, flat.into()),
        Outcome::AllPass => {
            Answer::Holds(method, format!("{proof} along {}", classes.describe("direction")))
        }
        Outcome::OverBudget => over_budget(cost_each * classes.count()),
    }
}

fn over_budget(cost: f64) -> Answer {
    let effort = effort_needed(cost);
    Answer::Open(format!("no derivative that was tried refutes it, and trying all {effort}"))
}

/// In a field too large for a table, each derivative is a formula with a check of its own.
fn by_checking_derivatives(
    check: &Check,
    subject: &Subject,
    classes: &Classes,
    budget: f64,
) -> Result<Answer> {
    let cost = two_to_one::visit_cost(subject.bits()) * classes.count();
    let is_affordable = cost <= budget;
    let most_directions = if is_affordable { usize::MAX } else { SAMPLED_DIRECTIONS };

    let mut directions = classes.units();
    let mut last_answer = None;
    for a in directions.by_ref().take(most_directions) {
        let answer = last_answer.insert(along(check, subject, a)?);
        if !matches!(answer, Answer::Holds(..)) {
            break;
        }
    }
    let unsettled = match last_answer.expect("1 is a direction") {
        fails @ Answer::Fails(..) => return Ok(fails),
        holds @ Answer::Holds(..) if directions.next().is_none() => {
            let directions = classes.describe("direction");
            return Ok(holds.prefixed(&format!("the derivative is 2-to-1 along {directions}: ")));
        }
        // More effort would not help.
        open @ Answer::Open(_) if is_affordable => open,
        _ => over_budget(cost),
    };

    if check.uses_structure()
        && let Some(flat) = flat_by_walks(check, subject)?
    {
        return Ok(Answer::Fails(Method::Collision, WitnessKind::Flat, flat.into()));
    }
    Ok(unsettled)
}

/// Whether the derivative along a is 2-to-1, with a vanishing flat if it is not.
fn along(check: &Check, subject: &Subject, a: u128) -> Result<Answer> {
    let derivative = difference(&subject.formula, a, Expr::x())?;
    Ok(match two_to_one::METHODS.answer(check, &derivative)? {
        // A derivative has no fibre of one point. Of three points, two are not a apart.
        Answer::Fails(method, _, triple) => {
            let x = triple[0];
            let y = if x ^ triple[1] == a { triple[2] } else { triple[1] };
            Answer::Fails(method, WitnessKind::Flat, vec![x, x ^ a, y, y ^ a])
        }
        open @ Answer::Open(_) => {
            open.prefixed(&format!("the derivative along {a:#x} may be 2-to-1: "))
        }
        holds => holds,
    })
}

/// Looks for a vanishing flat by a collision search on a few derivatives.
fn flat_by_walks(check: &Check, subject: &Subject) -> Result<Option<[u128; 4]>> {
    for a in (0..WALKED_DIRECTIONS).map(|bit| 1 << bit) {
        let derivative = SeparatedDerivative { subject, a };
        let points = walks::points_to_try(check.effort, &derivative);
        match walks::find_collision(&derivative, points, &check.monitor)? {
            // The two points agree in the bit a, so the derivative itself collides.
            Some([x, y]) if (x ^ y) & a == 0 => return Ok(Some([x, x ^ a, y, y ^ a])),
            Some(_) => {}
            None => break,
        }
    }
    Ok(None)
}

/// The derivative along a single bit a, plus that bit of x. Without the bit, x and x + a would
/// always collide.
struct SeparatedDerivative<'a> {
    subject: &'a Subject,
    a: u128,
}

impl Function for SeparatedDerivative<'_> {
    fn bits(&self) -> u32 {
        self.subject.bits()
    }

    fn point_cost(&self) -> f64 {
        2.0 * self.subject.point_cost()
    }

    fn evaluator(&self) -> Evaluate<'_> {
        let mut evaluate = self.subject.evaluator();
        Box::new(move |points, values| {
            let shifted: Vec<u128> = points.iter().map(|x| x ^ self.a).collect();
            let mut others = vec![0; points.len()];
            evaluate(points, values)?;
            evaluate(&shifted, &mut others)?;
            for ((value, other), x) in values.iter_mut().zip(others).zip(points) {
                *value ^= other ^ (x & self.a);
            }
            Ok(())
        })
    }
}
