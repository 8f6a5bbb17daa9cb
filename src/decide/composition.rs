//! The method of composition, for formulas that are one map after another.
//!
//! **Why it is exact.** On a finite set, a composition is a bijection exactly when each factor is.
//! The [`factors`] are read off the graph, and each gets a check of its own. Two points at which
//! one collides give a collision of the whole once they have preimages under the factors before it.

use super::function::Function;
use super::properties::permutation::derived_map_permutes;
use super::subject::Subject;
use super::{Answer, Check, Method, Prepared, Work, exhaustive, preimage};
use crate::structure::factors;
use crate::{Formula, Result};

/// What a factor costs if some method settles it from its formula.
const NANOS_PER_FACTOR: f64 = 1e6;
/// The explanation of a longer chain keeps only the longest proofs, which name the theorems.
const MOST_EXPLAINED_FACTORS: usize = 8;

struct Composition<'a> {
    check: &'a Check,
    subject: &'a Subject,
    /// The innermost comes first.
    factors: Vec<Formula>,
}

pub(super) fn prepare<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    let factors = factors(&subject.formula);
    Ok(match factors.len() {
        0 | 1 => Prepared::open("its formula does not show it to be a composition"),
        _ => Prepared::Work(Box::new(Composition { check, subject, factors })),
    })
}

impl Work for Composition<'_> {
    fn cost(&self) -> f64 {
        NANOS_PER_FACTOR * self.factors.len() as f64
    }

    fn run(&self, budget: f64) -> Result<Answer> {
        // Visiting the field for each factor would take longer than doing so once for them all.
        let visit = exhaustive::cost(self.check, self.subject.bits(), 1, self.subject.point_cost());
        let nanos_each = budget.min(visit / 4.0);
        let mut proofs = Vec::new();
        let mut obstacle = None;
        for (index, factor) in self.factors.iter().enumerate() {
            let name = format!("factor {} ", index + 1);
            match derived_map_permutes(self.check, factor, nanos_each)?.prefixed(&name) {
                Answer::Holds(_, proof) => proofs.push(proof),
                // A later factor may still collide.
                Answer::Open(reason) => obstacle = obstacle.or(Some(reason)),
                Answer::Fails(_, _, pair) => {
                    if let Some(pair) = self.pull_back(index, [pair[0], pair[1]])? {
                        return Ok(self.subject.collision(Method::Composition, pair));
                    }
                    obstacle = Some(name + "collides, at points whose preimages were not found");
                }
            }
        }
        let count = self.factors.len();
        let form = format!("it is a composition of {count} maps, counted from the inside");
        Ok(match obstacle {
            Some(obstacle) => Answer::Open(format!("{form}, but {obstacle}")),
            None => Answer::Holds(Method::Composition, format!("{form}: {}", summary(proofs))),
        })
    }
}

impl Composition<'_> {
    /// The points that the factors before this one send to a and b.
    fn pull_back(&self, factor: usize, [a, b]: [u128; 2]) -> Result<Option<[u128; 2]>> {
        let before = |value| preimage::through(self.check, &self.factors[..factor], value);
        let Some(a) = before(a)? else { return Ok(None) };
        Ok(before(b)?.map(|b| [a, b]))
    }
}

/// Joins the proofs of all the factors.
fn summary(mut proofs: Vec<String>) -> String {
    if proofs.len() > MOST_EXPLAINED_FACTORS {
        proofs.sort_by_key(|proof| std::cmp::Reverse(proof.len()));
        proofs.truncate(MOST_EXPLAINED_FACTORS);
        proofs.push("the others permute too".into());
    }
    proofs.join("; ")
}
