//! Maps on subfields and on groups of roots of 1.

use std::collections::HashSet;

use gf2slice::Formula;
use gf2slice::decide::{Check, Domain, Method, Property, Verdict, WitnessKind};
use gf2slice::input::Table;

use super::definitions::{elements, has};
use super::parse;
use super::properties::assert_witness;

#[track_caller]
fn decide(f: &Formula, domain: Domain, property: Property) -> Verdict {
    let verdict = Check::new().property(property).on(domain).run(f);
    let verdict = verdict.unwrap_or_else(|error| panic!("{f} on {domain}: {error}"));
    assert_witness(&verdict, f.field(), |x| f.value_at(&[x]).unwrap());
    let is_inside = |a: u128| match domain {
        Domain::Subfield(m) => f.field().frobenius(a, m).unwrap() == a,
        Domain::Roots(k) => f.field().pow(a, k).unwrap() == 1,
        _ => unreachable!(),
    };
    if let Some(witness) = verdict.witness() {
        assert!(witness.points().iter().all(|&x| is_inside(x)), "{verdict}");
        assert!(witness.kind() != WitnessKind::Escape || !is_inside(witness.values()[0]));
    }
    verdict
}

/// c lies in the domain, and w in the field of its conjugates. Most stay in some kind of domain.
fn shapes(n: u32, units: u128, i: u32) -> Vec<Formula> {
    let q = if units.count_ones() == 2 { units - 1 } else { units + 1 };
    let start = format!("c = g^({i}*(2^n - 1)/{units}); w = c + c^2 + c^3; q = {q}; i = {i}; ");
    [
        "x^i",
        "c*x^(-i)",
        "g*x^i",
        "x^i + x + c",
        "x^(2*i) + x^i",
        "D_5(x, c)",
        "(w^q*x + 1)/(x + w)",
        "(c*x + 1)/(x + c^q)",
        "((w^q*x + 1)/(x + w))^i",
        "x^i*(x^3 + x + 1)^(q - 1)",
        "x^i*(x^2 + w*x + 1)^(q - 1)",
        "(x^11 + x^7 + x)/(x^10 + x^4 + 1)",
        "(x^3 + x^2 + 1)/(x^3 + x + 1)",
        "x^q*(x + c)/(x + c)",
        "x + (c + c^2)*((x + c)^(2^n - 1) + 1)",
        "x + (c + 1)*((x + c)^(2^n - 1) + 1)",
        "x + (c + 1)*((x + c)^(2^n - 1) + (x + 1)^(2^n - 1))",
    ]
    .map(|shape| parse(n, &(start.clone() + shape)))
    .into()
}

fn properties(domain: Domain) -> Vec<Property> {
    match domain {
        Domain::Roots(_) => vec![Property::Permutation, Property::Involution],
        _ => Property::ALL.into(),
    }
}

#[test]
fn small_domains_agree_with_the_definitions() {
    let mut outcomes = HashSet::new();
    for n in [1, 4, 6, 8] {
        let roots = (1..1 << n).filter(|k| ((1 << n) - 1) % k == 0).map(|k| (Domain::Roots(k), k));
        let subfields =
            (1..=n.min(4)).filter(|m| n % m == 0).map(|m| (Domain::Subfield(m), (1 << m) - 1));
        for (domain, units) in roots.chain(subfields) {
            for f in (1..=4).flat_map(|i| shapes(n, units, i)) {
                let (field, value) = (f.field(), |x| f.value_at(&[x]).unwrap());
                let table = Table::new((0..1 << n).map(|x| value(x) as u32).collect()).unwrap();
                for property in properties(domain) {
                    let expected = Some(has(property, field, &elements(field, domain), value));
                    let of_table =
                        Check::new().property(property).on(domain).run_table(field, &table);
                    let verdict = decide(&f, domain, property);
                    assert_eq!([verdict.holds(), of_table.unwrap().holds()], [expected; 2], "{f}");
                    outcomes.insert(verdict.witness().map(|witness| witness.kind().name()));
                }
            }
        }
    }
    assert_eq!(outcomes.len(), 8, "{outcomes:?}");
}

/// Above 2^14 points the formula is read, and carried to a subfield.
#[test]
fn structure_agrees_with_a_visit() {
    let mut proofs = 0;
    for (n, domain, units) in [
        (30, Domain::Roots(32769), 32769),
        (32, Domain::Roots(65537), 65537),
        (60, Domain::Roots(32769), 32769),
        (30, Domain::Roots(32767), 32767),
        (15, Domain::Roots(32767), 32767),
        (36, Domain::Roots(37 * 109 * 5), 37 * 109 * 5),
        (45, Domain::Subfield(15), 32767),
        (15, Domain::Subfield(15), 32767),
    ] {
        for f in [1, 3].into_iter().flat_map(|i| shapes(n, units, i)) {
            for property in properties(domain).into_iter().take(4) {
                let visit = Check::new().property(property).on(domain).method(Method::Exhaustive);
                let (verdict, visit) = (decide(&f, domain, property), visit.run(&f).unwrap());
                assert_eq!(verdict.holds(), visit.holds(), "{f} on {domain}: {verdict}");
                let is_read = verdict.method() != Some(Method::Exhaustive);
                proofs += u32::from(verdict.holds() == Some(true) && is_read);
            }
        }
    }
    assert!(proofs > 50, "{proofs}");
}

#[test]
fn the_unit_circle_of_any_field() {
    for m in [20, 33, 45, 61, 64] {
        let circle = Domain::Roots((1 << m) + 1);
        let holds = |text| decide(&parse(2 * m, text), circle, Property::Permutation).holds();
        assert_eq!(holds("(x^11 + x^7 + x)/(x^10 + x^4 + 1)"), Some(m % 5 != 0), "m = {m}");
        assert_eq!(holds("x^3"), Some(m % 2 == 0));
        assert_eq!(holds("(g^(2^(n/2))*x + 1)/(x + g)"), Some(true));
        assert_eq!(holds("x^3 + g*x"), Some(false));
        // One point of the circle goes to 0.
        assert_eq!(holds("c = g^(5*2^(n/2) - 5); x*(x + c)/(x + c)"), Some(false));
    }
}

#[test]
fn a_domain_must_exist_and_suit_the_property() {
    let run = |domain, property| Check::new().on(domain).property(property).run(&parse(8, "x"));
    for (domain, property, message) in [
        (Domain::Roots(7), Property::Permutation, "does not divide 2^8 - 1"),
        (Domain::Roots(0), Property::Permutation, "does not divide 2^8 - 1"),
        (Domain::Subfield(3), Property::Permutation, "not a subfield"),
        (Domain::Roots(17), Property::Complete, "has no sums"),
    ] {
        assert!(run(domain, property).unwrap_err().to_string().contains(message));
    }
}
