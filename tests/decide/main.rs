//! Deciding permutations: every method against the definition, and fields too large to visit.

#[path = "../common/definitions.rs"]
mod definitions;
mod domains;
mod exhaustive;
mod large_fields;
mod low_degree;
mod properties;
mod small_fields;

use gf2slice::decide::{Map, Verdict};
use gf2slice::{Field, Formula};

fn parse(n: u32, text: &str) -> Formula {
    Formula::parse(&Field::new(n).unwrap(), text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn value(formula: &Formula, map: Map, x: u128) -> u128 {
    formula.value_at(&[x]).unwrap() ^ if map == Map::FPlusX { x } else { 0 }
}

/// A "no", and nothing else, comes with a true collision.
fn assert_evidence(formula: &Formula, verdict: &Verdict) {
    assert_eq!(verdict.collision().is_some(), verdict.holds() == Some(false), "{verdict}");
    assert_eq!(verdict.method().is_some(), verdict.holds().is_some(), "{verdict}");
    if let Some(collision) = verdict.collision() {
        let [a, b] = collision.points();
        assert!(a < b);
        assert_eq!([a, b].map(|x| value(formula, collision.map(), x)), [collision.value(); 2]);
    }
}
