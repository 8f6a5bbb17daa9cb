//! The method of composition, for formulas that are one map after another.
//!
//! **Why it is exact.** On a finite set, a composition is a bijection exactly when each factor is.
//! The [`factors`] are read off the graph, and each gets a check of its own. Two points at which one
//! collides give a collision of the whole once they have preimages under the factors before it.

use super::schedule::decide_part;
use super::subject::{Function, Subject};
use super::{Check, Prepared, Ruling, Work, exhaustive, preimage};
use crate::structure::factors;
use crate::{Formula, Result};

/// What a factor takes that some method settles from its formula.
const FACTOR_COST: f64 = 1e6;
/// The explanation of a longer chain keeps only the longest proofs, which name the theorems.
const MOST_EXPLAINED: usize = 8;

struct Composition<'a> {
    check: &'a Check,
    subject: &'a Subject,
    factors: Vec<Formula>,
}

pub(super) fn prepare<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    let factors = factors(&subject.formula);
    Ok(match factors.len() {
        0 | 1 => {
            Prepared::Done(Ruling::Open("its formula does not show it to be a composition".into()))
        }
        _ => Prepared::Work(Box::new(Composition { check, subject, factors })),
    })
}

impl Work for Composition<'_> {
    fn cost(&self) -> f64 {
        FACTOR_COST * self.factors.len() as f64
    }

    fn run(&self, budget: f64) -> Result<Ruling> {
        // Visiting the field for each factor would take longer than doing so once for them all.
        let whole = exhaustive::cost(self.check, self.subject.bits(), 1, self.subject.point_cost());
        let (limit, count) = (budget.min(whole / 4.0), self.factors.len());
        let (mut proofs, mut obstacle) = (Vec::new(), None);
        for (index, factor) in self.factors.iter().enumerate() {
            let name = format!("factor {}", index + 1);
            match decide_part(self.check, factor, limit)? {
                Ruling::Permutes(proof) => proofs.push(format!("{name} {proof}")),
                Ruling::Open(reason) => _ = obstacle.get_or_insert(format!("{name} {reason}")),
                Ruling::Collides(pair) => match self.pull_back(index, pair)? {
                    Some(pair) => return Ok(Ruling::Collides(pair)),
                    None => {
                        obstacle = Some(format!(
                            "{name} collides, at points whose preimages were not found"
                        ))
                    }
                },
            }
        }
        let form = format!("it is a composition of {count} maps, counted from the inside");
        if count > MOST_EXPLAINED {
            proofs.sort_by_key(|proof| std::cmp::Reverse(proof.len()));
            proofs.truncate(MOST_EXPLAINED);
            proofs.push("the others permute too".into());
        }
        Ok(match obstacle {
            Some(obstacle) => Ruling::Open(format!("{form}, but {obstacle}")),
            None => Ruling::Permutes(format!("{form}: {}", proofs.join("; "))),
        })
    }
}

impl Composition<'_> {
    fn pull_back(&self, factor: usize, [a, b]: [u128; 2]) -> Result<Option<[u128; 2]>> {
        let before = |value| preimage::through(self.check, &self.factors[..factor], value);
        let Some(a) = before(a)? else { return Ok(None) };
        Ok(before(b)?.map(|b| [a, b]))
    }
}
