//! Whether f permutes its field, and for a complete permutation whether f + x does too.
//!
//! Each of the methods has a file or a folder of its own in `decide/`, with its proof.

use super::Definition;
use crate::decide::cost::{Budget, LARGEST_UNANALYSED_DEGREE, point_cost};
use crate::decide::findings::Findings;
use crate::decide::question::Question;
use crate::decide::schedule::{Methods, Stage};
use crate::decide::witness::Reference;
use crate::decide::{
    Answer, Check, Map, Method, Prepared, Property, Verdict, collision, composition, cyclotomic,
    derivatives, exceptional, exhaustive, fibres, rank,
};
use crate::{Field, Formula, Result};

pub(super) const PERMUTATION: Definition =
    Definition { name: "permutation", description: "a permutation", of_formula, of_table };

pub(super) const COMPLETE: Definition =
    Definition { name: "complete", description: "a complete permutation", of_formula, of_table };

const METHODS: Methods = Methods {
    largest_unanalysed_degree: LARGEST_UNANALYSED_DEGREE,
    list: &[
        (Stage::Structure, Method::Rank, rank::prepare),
        (Stage::Structure, Method::Cyclotomic, cyclotomic::prepare),
        (Stage::Structure, Method::Fibres, fibres::prepare),
        (Stage::ShortSearch, Method::Collision, collision::roots::prepare),
        (Stage::Algebra, Method::Derivatives, derivatives::prepare),
        (Stage::Algebra, Method::Exceptional, exceptional::prepare),
        (Stage::Algebra, Method::Composition, composition::prepare),
        (Stage::Search, Method::Collision, collision::prepare),
    ],
    visit,
};

fn of_formula(check: &Check, f: &Formula) -> Result<Findings> {
    METHODS.run(&Question::new(check, f, check.property.maps())?, Budget::Unlimited)
}

fn of_table(check: &Check, field: &Field, values: &[u32]) -> Result<Findings> {
    let mut findings = Findings::new(check, check.property.maps());
    findings.visit_until_settled(|maps| sweep(check, &values, field.degree(), maps))?;
    Ok(findings)
}

/// Whether some other formula than the user's permutes its field, by the methods that `check`
/// allows.
///
/// The text of the answer continues a sentence that starts with the name of that map. A collision
/// has been confirmed, and has its smaller point first.
pub(in crate::decide) fn permutes(check: &Check, f: &Formula, budget: Budget) -> Result<Answer> {
    let findings = METHODS.run(&Question::new(check, f, &[Map::F])?, budget)?;
    let value = |x| f.value_at(&[x]);
    let verdict = Verdict::new(Property::Permutation, findings, Reference::new(f.field(), &value))?;
    let said_by = |method: Method| {
        let last = verdict.attempts().iter().rfind(|attempt| attempt.method() == method);
        last.map_or("", |attempt| attempt.detail())
    };
    Ok(match (verdict.method(), verdict.collision()) {
        (Some(method), Some(collision)) => Answer::collision(method, Map::F, collision.points()),
        (Some(method), None) => {
            Answer::Holds(method, format!("permutes ({method}: {})", said_by(method)))
        }
        // Of all the reasons, this one tells a user how far the map is from being within reach.
        (None, _) => Answer::Open(format!("is not settled ({})", said_by(Method::Exceptional))),
    })
}

/// The same for a map that a method has derived from its own, by any method that costs at most
/// `nanos`. A method that the user forced applies only to the user's map.
pub(in crate::decide) fn derived_map_permutes(
    check: &Check,
    f: &Formula,
    nanos: f64,
) -> Result<Answer> {
    permutes(&check.clone().method(Method::Auto), f, Budget::derived(nanos))
}

/// If the bitmaps do not fit in memory the cost is infinite. Only an infinite budget then lets the
/// visit start, and it fails with an error that gives the sizes.
fn visit<'a>(question: &'a Question, maps: &[Map]) -> Result<Prepared<'a>> {
    let Question { check, plan, .. } = question;
    let n = plan.field().degree();
    let cost = exhaustive::cost(check, n, maps.len(), point_cost(plan));
    let maps = maps.to_vec();
    Ok(Prepared::work(cost, move |budget| {
        if cost <= budget {
            return sweep(check, plan, n, &maps);
        }
        Ok(Answer::Open(match exhaustive::spare_memory(check, n, maps.len()) {
            Err(refusal) => refusal.to_string(),
            Ok(_) if budget > 0.0 => format!("visiting 2^{n} points would take too long"),
            Ok(_) => format!("visiting 2^{n} points was left out, as the answer is already no"),
        }))
    }))
}

/// Goes through the field of degree n once, which refutes one of the maps or proves them all.
fn sweep(check: &Check, source: &impl exhaustive::Source, n: u32, maps: &[Map]) -> Result<Answer> {
    Ok(match exhaustive::first_collision(check, source, n, maps)? {
        Some((map, pair)) => Answer::collision(Method::Exhaustive, map, pair),
        None => Answer::Holds(Method::Exhaustive, format!("all 2^{n} values differ")),
    })
}
