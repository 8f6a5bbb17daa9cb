//! Searches for the other properties, on domains and among tuples, against the definitions.

use gf2slice::decide::{Domain, Property};
use gf2slice::search::{Job, Search};
use gf2slice::{Scope, Tuple};

use super::definitions::{elements, has};
use super::{Loops, hits, job, labels, search};

/// On the scalar reference. The points of a tuple are its coordinates side by side.
pub fn tuple_has(property: Property, tuple: &Tuple, domain: Option<Domain>) -> bool {
    let (field, arity) = (tuple.field(), tuple.components().len() as u32);
    let n = field.degree();
    let points = domain.map_or_else(|| (0..1 << (arity * n)).collect(), |set| elements(field, set));
    has(property, field, &points, |point| {
        let point =
            Vec::from_iter((0..arity).rev().map(|k| point >> (k * n) & field.group_order()));
        tuple.value_at(&point).unwrap().iter().fold(0, |all, a| all << n | a)
    })
}

/// Each candidate's label, and whether it has the property.
pub fn judged(job: &Job, property: Property, domain: Option<Domain>) -> Vec<(String, bool)> {
    let judge = |candidate: &gf2slice::search::Candidate| {
        let tuple = Scope::new(job.field()).parse_tuple(candidate.formula()).unwrap();
        (candidate.to_string(), tuple_has(property, &tuple, domain))
    };
    hits(&job.clone().property(None)).iter().map(judge).collect()
}

#[track_caller]
fn compare(job: &Job, property: Property, domain: Option<Domain>) -> usize {
    let judged = judged(job, property, domain).into_iter();
    let expected: Vec<String> = judged.filter_map(|(label, has)| has.then_some(label)).collect();
    let search = search(&job.clone().property(property));
    assert_eq!(labels(&search.hits().unwrap()), expected, "{property}: {}", job.to_json());
    assert_eq!(search.count().unwrap().hits(), expected.len() as u128);
    assert_eq!(labels(&search.shortcuts(false).hits().unwrap()), expected);
    expected.len()
}

const OTHERS: [Property; 4] =
    [Property::Involution, Property::TwoToOne, Property::Apn, Property::OPolynomial];

#[test]
fn every_property_agrees_with_its_definition() {
    let templates: [(&str, Loops); 6] = [
        ("a*x^d", &[("d", "0..2^n-1"), ("a", "field")]),
        ("x^d + a*x + 1", &[("a", "field"), ("d", "1..12")]),
        ("a/(x + b) + b", &[("a", "field"), ("b", "field")]),
        ("x^3 + a*x^5 + b*x^2", &[("a", "field"), ("b", "nonzero")]),
        ("x^6 + a*x^4 + b*x^2", &[("a", "field"), ("b", "field")]),
        ("x + a*Tr(x^d)", &[("a", "[1, g]"), ("d", "1..2^n-2")]),
    ];
    for property in OTHERS {
        let jobs = [1, 2, 4, 5]
            .into_iter()
            .flat_map(|n| templates.map(|(text, loops)| job(n, text, loops)));
        assert!(jobs.map(|job| compare(&job, property, None)).sum::<usize>() > 200, "{property}");
    }
}

/// Here exponents are read, classes pay, and survivors go to a check.
#[test]
fn shortcuts_lose_no_hit_in_larger_fields() {
    use Property::{Apn, Involution, OPolynomial, TwoToOne};
    let jobs: [(u32, &str, Loops, Property); 10] = [
        (11, "x^d", &[("d", "1..300")], Apn),
        (11, "x^d", &[("d", "1..300")], OPolynomial),
        (12, "a*x^d", &[("d", "[64, 181]"), ("a", "nonzero")], Involution),
        (15, "a/(x + 1) + 1", &[("a", "subfield(5)")], Involution),
        (12, "x^d + a*x", &[("d", "[4, 32, 4094]"), ("a", "field")], TwoToOne),
        (10, "x^3 + a*x^36", &[("a", "field")], Apn),
        (14, "x^3 + a*Tr(x^9)", &[("a", "subfield(7)")], Apn),
        (11, "x^6 + a*x^4 + a^2*x^2", &[("a", "mu(23)")], OPolynomial),
        (
            6,
            "(y + a*x^2, x + b*y^2)",
            &[("a", "subfield(3)"), ("b", "field")],
            Property::Permutation,
        ),
        (4, "(x*y, x^3 + a*x^2*y + b*y^3)", &[("a", "field"), ("b", "field")], Apn),
    ];
    for (n, template, loops, property) in jobs {
        let search = search(&job(n, template, loops).property(property));
        let plain = labels(&search.clone().shortcuts(false).hits().unwrap());
        assert!(!plain.is_empty(), "{template}");
        assert_eq!(labels(&search.hits().unwrap()), plain, "{template}");
        assert_eq!(search.count().unwrap().hits(), plain.len() as u128, "{template}");
    }
}

/// The count of benches/peers/reduced_searches.cpp.
#[test]
fn the_kim_type_apn_functions() {
    let loops: Loops = &[("a", "subfield(4)"), ("b", "field"), ("c", "field")];
    let job = job(8, "x^3 + a*x^18 + b*x^33 + c*x^48", loops).property(Property::Apn);
    assert_eq!(search(&job).count().unwrap().hits(), 3794);
}

#[test]
fn tuples_agree_with_the_definitions() {
    let templates: [(u32, &str, Loops); 4] = [
        (3, "(a*y + x^d, b*x)", &[("d", "0..7"), ("a", "field"), ("b", "field")]),
        (3, "(x*y, x^3 + a*x^2*y + y^d)", &[("a", "nonzero"), ("d", "1..6")]),
        (2, "(a*y, b*z + x*y*a, g*x)", &[("a", "mu(3)"), ("b", "field")]),
        (4, "(a*x + y^2, b*x + a*y)", &[("b", "subfield(2)"), ("a", "field")]),
    ];
    for &property in Property::ALL.iter().filter(|&&property| property != Property::OPolynomial) {
        let counts =
            templates.map(|(n, text, loops)| compare(&job(n, text, loops), property, None));
        assert!(counts.iter().sum::<usize>() > 0, "{property}");
    }
}

#[test]
fn domains_agree_with_the_definitions() {
    let templates: [(&str, Loops); 4] = [
        ("x^d + a*x", &[("d", "2..6"), ("a", "field")]),
        ("a*x^d", &[("d", "0..9"), ("a", "field")]),
        ("x^d*(x^2 + a*x + 1)^7", &[("a", "field"), ("d", "0..4")]),
        ("(a^8*x + 1)/(x + a) + b", &[("b", "[0, 1]"), ("a", "nonzero")]),
    ];
    for (set, domain, properties) in [
        ("mu(9)", Domain::Roots(9), &[Property::Permutation, Property::Involution][..]),
        ("nonzero", Domain::Roots(63), &[Property::Permutation]),
        ("subfield(3)", Domain::Subfield(3), Property::ALL),
    ] {
        for &property in properties {
            let count =
                |(text, loops)| compare(&job(6, text, loops).on(set), property, Some(domain));
            assert!(templates.map(count).iter().sum::<usize>() > 0, "{property} on {set}");
        }
    }
    let by_loop = job(12, "x^3", &[("k", "[5, 9, 13, 63, 65, 4095]")]).on("mu(k)");
    assert_eq!(labels(&hits(&by_loop.property(Property::Permutation))), ["k=5", "k=13", "k=65"]);
    let large = job(128, "x^d", &[("d", "[2, 274177]")]).on("mu(2^64 + 1)");
    assert_eq!(labels(&hits(&large.property(Property::Permutation))), ["d=2"]);
}

#[test]
fn loops_over_roots_of_unity_ascend() {
    let mut expected = elements(&super::field(8), Domain::Roots(17));
    expected.sort_unstable();
    let all = hits(&job(8, "a*x", &[("a", "mu(17)")]).property(Property::Any));
    assert_eq!(Vec::from_iter(all.iter().map(|hit| super::element(hit, "a"))), expected);
    for (n, set, message) in [(8, "mu(7)", "does not divide"), (64, "mu(2^32 + 1)", "at most")] {
        let error = Search::new(&job(n, "a*x", &[("a", set)])).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_loop_may_have_a_name_in_latex() {
    let all = hits(&job(2, r"\beta x", &[(r"\beta", "[g]")]).property(Property::Any));
    assert_eq!(all[0].formula(), "0x2*x");
}
