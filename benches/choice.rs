//! How far the planner's choice is behind the fastest: of the representations on its back end, and
//! of the choices on the others.
//!
//! The plans of a formula take turns, so that a slow spell of the machine falls on all of them.

mod common;

use std::hint::black_box;
use std::time::{Duration, Instant};

use gf2slice::{Backend, Element, Field, Formula, Plan, Result};

use common::{narrowest, points};

const POINTS: usize = 4096;
const TURNS: usize = 200;
const TURN: Duration = Duration::from_micros(30);
const DEGREES: [u32; 21] =
    [4, 8, 12, 13, 15, 16, 17, 20, 21, 24, 27, 28, 30, 31, 32, 40, 48, 56, 64, 96, 128];
/// `m` stands for the degree of a subfield.
const FORMULAS: [&str; 7] = [
    "x*y",
    "1/x",
    "x*(g*Tr(x,m) + g*x) + g^5*x",
    "x/(Tr(x,m) + g) + Tr(x,m)^3",
    "x^7 + g*x^11 + Tr(x^3)",
    "x^3*y + g*y^5",
    "((x*y + y)*(x + y) + x)*(x*y + g)*(x + g*y)*y",
];

/// Plans with their steps. The planner's choice comes first.
fn contenders(formula: &Formula) -> Result<Vec<(String, Plan)>> {
    let chosen = Plan::new(formula)?.backend();
    let mut plans = Plan::alternatives(formula, chosen);
    let is_rival = |&other: &Backend| other != chosen && other.name() != "scalar";
    let rivals = Backend::available().into_iter().filter(is_rival);
    plans.extend(rivals.map(|backend| Plan::alternatives(formula, backend).remove(0)));
    Ok(plans)
}

/// The time of one call with each plan: that which a tenth of its turns beat.
fn times<T: Element>(plans: &[Plan]) -> Result<Vec<f64>> {
    let formula = plans[0].formula();
    let [x, y, mut values] = [(); 3].map(|()| points::<T>(formula.field(), POINTS));
    let inputs = &[&x[..], &y[..]][..formula.inputs()];
    let mut runs = Vec::from_iter(plans.iter().map(|plan| (plan.evaluator(), Vec::new())));
    for _ in 0..TURNS {
        for (evaluator, turns) in &mut runs {
            evaluator.evaluate_many(inputs, &mut values)?;
            let (start, mut calls) = (Instant::now(), 0.0);
            while calls == 0.0 || start.elapsed() < TURN {
                evaluator.evaluate_many(black_box(inputs), &mut values)?;
                calls += 1.0;
            }
            turns.push(start.elapsed().as_secs_f64() / calls);
        }
    }
    let decile = |mut turns: Vec<f64>| *turns.select_nth_unstable_by(TURNS / 10, f64::total_cmp).1;
    Ok(runs.into_iter().map(|(_, turns)| decile(turns)).collect())
}

fn main() -> Result<()> {
    let mut ratios = Vec::new();
    for n in DEGREES {
        let m = n / [3, 4].into_iter().find(|k| n % k == 0).unwrap_or(n);
        for text in FORMULAS.map(|text| text.replace('m', &m.to_string())) {
            let formula = Formula::parse(&Field::new(n)?, &text)?;
            let (drafts, plans): (Vec<_>, Vec<_>) = contenders(&formula)?.into_iter().unzip();
            let times = narrowest!(n, times(&plans))?;
            let best = (0..times.len()).min_by(|&a, &b| times[a].total_cmp(&times[b])).unwrap_or(0);
            let ratio = times[0] / times[best];
            println!("{ratio:.2}  n = {n}, {text}");
            if ratio > 1.1 {
                for (role, at) in [("Chosen", 0), ("Fastest", best)] {
                    println!("\n{role}, on {}: {}", plans[at].backend(), drafts[at]);
                }
            }
            ratios.push(ratio);
        }
    }
    let (count, worst) = (ratios.len(), ratios.iter().copied().fold(1.0, f64::max));
    let mean = ratios.iter().sum::<f64>() / count as f64;
    println!("Chosen / best in {count} cases: {mean:.3} on average, and {worst:.2} at worst");
    Ok(())
}
