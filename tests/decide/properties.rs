//! Involutions, 2-to-1 maps, APN maps and o-polynomials; and tuples.

use std::collections::HashMap;

use gf2slice::decide::{Check, Method, Property, Verdict, WitnessKind};
use gf2slice::input::Table;
use gf2slice::{Field, Formula, Scope};

use super::definitions::has;
use super::parse;

const OTHERS: [Property; 4] =
    [Property::Involution, Property::TwoToOne, Property::Apn, Property::OPolynomial];

fn check(property: Property) -> Check {
    Check::new().property(property)
}

fn brute_force(property: Property, f: &Formula) -> bool {
    let points: Vec<u128> = (0..=f.field().group_order()).collect();
    has(property, f.field(), &points, |x| f.value_at(&[x]).unwrap())
}

/// A "no", and nothing else, has a witness, and that shows what its kind says.
pub fn assert_witness(verdict: &Verdict, field: &Field, f: impl Fn(u128) -> u128) {
    assert_eq!(verdict.witness().is_some(), verdict.holds() == Some(false), "{verdict}");
    let Some(witness) = verdict.witness() else { return };
    let (x, y) = (witness.points(), Vec::from_iter(witness.points().iter().map(|&x| f(x))));
    assert!((1..x.len()).all(|i| !x[..i].contains(&x[i])), "{verdict}");
    let is_shown = match (witness.kind(), x.len()) {
        (WitnessKind::Collision(_), 2) => y[0] == y[1] || y[0] ^ x[0] == y[1] ^ x[1],
        (WitnessKind::NotUndone, 2) => y[0] == x[1] && y[1] != x[0],
        (WitnessKind::Triple, 3) => y == [y[0]; 3],
        (WitnessKind::Flat, 4) => x[0] ^ x[1] == x[2] ^ x[3] && y[0] ^ y[1] == y[2] ^ y[3],
        (WitnessKind::Collinear, 3) => {
            let slope = |i: usize| field.div(y[0] ^ y[i], x[0] ^ x[i]).unwrap();
            slope(1) == slope(2)
        }
        (WitnessKind::Lone | WitnessKind::Escape, 1) => witness.values() == y,
        _ => false,
    };
    assert!(is_shown, "{verdict}");
}

#[track_caller]
fn decide(check: &Check, f: &Formula) -> Verdict {
    let verdict = check.run(f).unwrap_or_else(|error| panic!("{f} in {}: {error}", f.field()));
    assert_witness(&verdict, f.field(), |x| f.value_at(&[x]).unwrap());
    verdict
}

/// Shapes that often have one of the properties, or nearly have it.
fn shapes(i: u32, j: u32) -> Vec<String> {
    [
        "x^I",
        "g^J*x^I",
        "x^I + x",
        "x^I + x^J + 1",
        "x^I + g*x^J",
        "(x + g)^I + g",
        "x^(2^I) + g^J*x",
        "x^(2^I + 1) + g^J*x^(2^J) + g",
        "x^3 + g^I*Tr(g^J*x^9)",
        "x + g^I*Tr(g^J*x)",
        "x + Tr(x^I)",
        "g^J/(x + g^I) + g^I",
        "x + g^I/x + g^J",
        "(x^2 + g^I*x + 1)/(x^2 + g^J*x)",
        "1/(x^2 + x + g^I) + g^J",
        "(x^2 + g^J*x)^I",
        "x^(2*I) + x^I",
        "(x^2 + x)*(x + g^I)/(x + g^I)",
        "x^2 + x + (x + g^I)^(2^n - 1)",
        "x + (x + g^I)^(2^n - 1) + (x + g^J)^(2^n - 1)",
    ]
    .map(|shape| shape.replace('I', &i.to_string()).replace('J', &j.to_string()))
    .into()
}

#[test]
fn small_fields_agree_with_the_definitions() {
    let mut yeses = HashMap::new();
    for n in 1..=6 {
        for text in (1..=14).flat_map(|i| shapes(i, i * i % 11)) {
            let f = parse(n, &text);
            let values = (0..1 << n).map(|x| f.value_at(&[x]).unwrap() as u32);
            let table = Table::new(values.collect()).unwrap();
            for property in OTHERS {
                let (expected, check) = (Some(brute_force(property, &f)), check(property));
                let of_table = check.run_table(f.field(), &table).unwrap();
                assert_witness(&of_table, f.field(), |x| table.values()[x as usize].into());
                let forced = decide(&check.clone().method(Method::Exhaustive), &f);
                let found = [decide(&check, &f), forced, of_table].map(|verdict| verdict.holds());
                assert_eq!(found, [expected; 3], "{property} of {text} at n = {n}");
                *yeses.entry(property).or_insert(0) += u32::from(n > 3 && expected == Some(true));
            }
        }
    }
    assert!(yeses.values().all(|&count| count >= 20), "{yeses:?}");
}

/// From here on a formula's structure is read, and a visit is the plain method to compare with.
#[test]
fn structure_agrees_with_a_visit() {
    let mut methods = HashMap::new();
    for (n, i) in [15, 16, 17].into_iter().flat_map(|n| (1..=12).map(move |i| (n, i))) {
        for text in shapes(i, i * i % 7) {
            let f = parse(n, &text);
            for property in [Property::Involution, Property::TwoToOne] {
                let verdict = decide(&check(property), &f);
                let visit = decide(&check(property).method(Method::Exhaustive), &f);
                assert_eq!(verdict.holds(), visit.holds(), "{text} at n = {n}: {verdict}");
                *methods.entry((property, verdict.holds(), verdict.method())).or_insert(0) += 1;
            }
        }
    }
    for method in [Method::Rank, Method::Algebra, Method::Composition] {
        for holds in [true, false] {
            assert!(methods.contains_key(&(Property::TwoToOne, Some(holds), Some(method))));
        }
    }
    assert!(methods[&(Property::Involution, Some(true), Some(Method::Algebra))] > 30);
}

#[test]
fn symmetry_loses_no_direction_and_no_centre() {
    for (n, i) in [8, 9].into_iter().flat_map(|n| (1..=40).map(move |i| (n, i))) {
        let cosets =
            format!("x^3 + g^{}*x^(3 + {i}*(2^n - 1)/{})", i % 3 * 17, [17, 7][n as usize - 8]);
        for text in shapes(i, i * i % 7).into_iter().chain([cosets]) {
            for property in [Property::Apn, Property::OPolynomial] {
                let (f, check) = (parse(n, &text), check(property));
                let visit = decide(&check.clone().method(Method::Exhaustive), &f);
                assert_eq!(decide(&check, &f).holds(), visit.holds(), "{text} at n = {n}");
            }
        }
    }
}

#[test]
fn theorems_come_out_in_large_fields() {
    use Property::{Apn, Involution, OPolynomial, TwoToOne};
    for (n, text, property, holds) in [
        // Gold, the inverse and Kasami; then Budaghyan, Carlet and Leander.
        (128, "x^9", Apn, true),
        (126, "x^9", Apn, false),
        (127, "1/x", Apn, true),
        (128, "1/x", Apn, false),
        (25, "x^13", Apn, true),
        (26, "x^13", Apn, false),
        (16, "x^3 + Tr(x^9)", Apn, true),
        (127, "x^7 + g*x^5", Apn, false),
        (37, "x^1234567 + g*x^77777", Apn, false),
        // Translation ovals, Segre, Glynn and Payne.
        (127, "g*x^(2^9) + 1", OPolynomial, true),
        (126, "x^(2^9)", OPolynomial, false),
        (127, "x^6", OPolynomial, true),
        (128, "x^6", OPolynomial, false),
        (127, "x^5", OPolynomial, false),
        (19, "x^(3*2^10 + 4)", OPolynomial, true),
        (19, "x^(3*2^10 + 2)", OPolynomial, false),
        (13, "x^(1/6) + x^(1/2) + x^(5/6)", OPolynomial, true),
        (128, "x^(2^64)", Involution, true),
        (128, "g/(x + g^7) + g^7", Involution, true),
        (128, "g/(x + g^7) + g^8", Involution, false),
        (128, "x + Tr(x^3 + x^5)", Involution, true),
        (101, "x + (g + Tr(g))*Tr(x)", Involution, true),
        (90, "x + g*(x^(2^n - 1) + 1)", Involution, false),
        (127, "x + 1/x", TwoToOne, true),
        (127, "x^6 + x^3", TwoToOne, true),
        (128, "x^6 + x^3", TwoToOne, false),
        (127, "x^2 + x + g*(x + g)^(2^n - 1)", TwoToOne, false),
        (127, "x^5 + x^3 + x", TwoToOne, false),
    ] {
        let verdict = decide(&check(property), &parse(n, text));
        assert_eq!(verdict.holds(), Some(holds), "{property} of {text} at n = {n}: {verdict}");
    }
}

/// Maps that one point or one coset spoils, which no sample would find.
#[test]
fn a_rare_exception_is_never_taken_for_a_proof() {
    for (n, text) in [
        (20, "x^(2^10) + (x + 0x12345)^(2^n - 1) + 1"),
        (100, "1/x + (x + 0x12345)^(2^n - 1) + 1"),
        (32, "x^(2^16) + x*((x^(2^16 + 1) + 0x1234^(2^16 + 1))^(2^n - 1) + 1)"),
    ] {
        assert_eq!(decide(&check(Property::Involution), &parse(n, text)).holds(), Some(false));
    }
}

#[test]
fn past_its_reach_a_check_says_what_it_would_take() {
    let verdict = decide(&check(Property::Apn), &parse(60, "x^3 + Tr(x^9)"));
    assert_eq!(verdict.holds(), None);
    assert!(verdict.to_string().contains("takes an effort of"), "{verdict}");
    assert!(check(Property::Apn).method(Method::Rank).run(&parse(8, "x^3")).is_err());
}

#[test]
fn tuples_agree_with_the_definitions() {
    let mut yeses = HashMap::new();
    let fields = [1, 2, 3].map(|n| Field::new(n).unwrap());
    let other_modulus = Field::with_modulus("0xd".parse().unwrap()).unwrap();
    for (field, i) in
        fields.iter().chain([&other_modulus]).flat_map(|f| (0..7).map(move |i| (f, i)))
    {
        for text in [
            "(y, x + y^I)",
            "(y, x)",
            "f(s, t) = (g^I*t + s^2, 1/s + Tr(t))",
            "(x*y, x^3 + g^I*x*y^2 + y^3)",
            "T = x + g^I*y; (T^2 + T, y + x*0)",
            "(x^3 + g^I*y^2*z, y^3 + g^I*x*z^2, z^3 + g^I*x^2*y)",
            "(y, z, g^I*x + y*z)",
        ] {
            let tuple = Scope::new(field).parse_tuple(&text.replace('I', &i.to_string())).unwrap();
            let (n, arity) = (field.degree(), tuple.components().len() as u32);
            let unpack =
                |p: u128| Vec::from_iter((0..arity).rev().map(|k| p >> (k * n) & ((1 << n) - 1)));
            let f = |p| tuple.value_at(&unpack(p)).unwrap().iter().fold(0, |all, a| all << n | a);
            let (formula, points) = (tuple.to_formula(), Vec::from_iter(0..1 << (arity * n)));
            for &x in &points {
                let value = tuple.coordinates(formula.value_at(&[x]).unwrap()).unwrap();
                assert_eq!(value, tuple.value_at(&tuple.coordinates(x).unwrap()).unwrap());
            }
            let again = Scope::new(field).parse_tuple(&tuple.to_string()).unwrap();
            assert!(points.iter().all(|&p| again.value_at(&unpack(p)).unwrap() == unpack(f(p))));
            for &property in Property::ALL.iter().filter(|&&p| p != Property::OPolynomial) {
                let verdict = check(property).run_tuple(&tuple).unwrap();
                assert_eq!(verdict.holds(), Some(has(property, field, &points, f)), "{tuple}");
                assert_witness(&verdict, field, f);
                *yeses.entry(property).or_insert(0) += u32::from(verdict.holds() == Some(true));
            }
        }
    }
    assert!(yeses.values().all(|&count| count > 0), "{yeses:?}");
}

#[test]
fn tuples_get_the_methods_of_large_fields() {
    let tuple = |n, text| Scope::new(&Field::new(n).unwrap()).parse_tuple(text);
    let permutes =
        |n, text| check(Property::Permutation).run_tuple(&tuple(n, text).unwrap()).unwrap();
    assert_eq!(permutes(64, "(y, x + y^3)").holds(), Some(true));
    assert_eq!(permutes(14, "(y, z, x + g*y*z)").holds(), Some(true));
    let verdict = permutes(40, "(x*y, x + y^3)");
    let witness = verdict.witness().unwrap();
    let values = witness.points().iter().map(|&point| {
        tuple(40, "(x*y, x + y^3)").unwrap().value_at(&witness.coordinates(point)).unwrap()
    });
    assert_eq!(values.collect::<Vec<_>>(), vec![witness.coordinates(witness.values()[0]); 2]);
    assert!(verdict.to_string().contains(") both map to (0x"), "{verdict}");

    for (n, text, message) in [
        (65, "(y, x)", "130 bits"),
        (4, "(x, z)", "2 components and 3 variable"),
        (4, "(x, y, z, x)", "2 or 3 components"),
        (4, "T = (x, y); T + 1", "is a tuple"),
        (4, "(x, y) + 1", "expected"),
    ] {
        let error = tuple(n, text).unwrap_err().to_string();
        assert!(error.contains(message), "{text}: {error}");
    }
    assert!(check(Property::OPolynomial).run_tuple(&tuple(4, "(y, x)").unwrap()).is_err());
}
