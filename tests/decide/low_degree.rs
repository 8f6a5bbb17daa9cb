//! The algebraic methods: forced against exhaustion in small fields, and on their own in large ones.

use std::collections::HashMap;

use gf2slice::decide::{Check, Method, Property, Verdict};
use gf2slice::search::{Job, Search};
use gf2slice::{Field, Formula, Scope, profile};

use crate::{assert_evidence, parse};

/// Over GF(2^n): a, b, c and d are elements, u and v are not 0, and Tr(w) = 1. The integers k and l
/// lie in 1..=24 and in 2..=4, and i is below n. R(t) is a Redei function of degree 3, and M(t) and
/// N(t) are Moebius maps, all with 1/0 = 0.
const RATIONAL: &[&str] = &[
    "u*(v*x + a)^k + b",
    "u*Dickson(k, v*x + a, c) + b",
    "Dickson(k, x^(2^i), u)^4",
    "sqrt(Dickson(k, x + a, u))",
    "M(Dickson(k, N(x), c))",
    "M(N(x)^k)",
    "R(x)",
    "M(R(R(N(x))))",
    "R(Dickson(5, x, u) + a)",
    "(x^4 + a*x^2 + b*x + c)^(2*l - 1)",
    "Dickson(5, x^4 + a*x, u)",
    "x^16 + a*x^8 + b*x^2 + c*x",
    "x*(x^3 + u)^5",
    "x*(x + u)^3",
    "x*(x^7 + u)",
    "x*(x^5 + u)^3",
    "x + 1/(x^2 + x + w)",
    "x + u/(x^2 + x + a)",
    "x^2 + x + 1/(x^2 + x + w)",
    // Near misses.
    "Dickson(k, x, u) + v*x^l",
    "Dickson(k, x, u) + x^2",
    "R(x) + u*x",
    "(x^3 + a*x + b)/(x^2 + c*x + d)",
    "x^6 + a*x^5 + b*x^3 + c*x^2 + d*x",
    // Poles, and factors that cancel.
    "Dickson(k, x, u)*(x + a)/(x + a)",
    "(x^k + a^k)*(x + a)/(x + a)",
    "(x + a)^(k + 1)/(x + a)",
    "(x^3 + 1)/(x + 1) + x",
    "x^k*(x^2 + x + a)^(2^n - 1)",
    "1/(1/x + a)",
    "1/(1/(1/x + 1) + 1)",
    "x + (x + a)^(2^n - 1)*u + (x + a + u)^(2^n - 1)*u",
    "(x^2 + u^2)/(x^4 + a*x^2 + b)",
    "1/x^k + a",
];

const QUADRATIC: &[&str] = &[
    "u*x + Tr(a*x^3 + b*x^5)",
    "x + u*Tr(a*x^(2^i + 1))",
    "x + Tr(a*x^5 + b*x^10, m)",
    "x + Tr(x^5 + x^10, m)",
    "x^2 + a*x + u*Tr(b*x)*Tr(c*x) + v*Tr(d*x^3)",
    "u*x^(2^i) + v*Tr(a*x)*Tr(b*x) + c",
    "x + u*Tr(x, m)*Tr(a*x, m)",
    "x^3 + a*x",
    "a*x^2 + b*x",
];

const COMPOSED: &[&str] = &[
    "(x^2 + x + Tr(x))^k",
    "u*(x^k + a)^l + b",
    "1/(x + u*Tr(a*x^7)) + a",
    "Dickson(k, x^7, u)",
    "Dickson(5, Dickson(k, x^2 + a*x, u), v)",
    "T = x^k + a; T^2 + u*T + Tr(T)",
    "T = (x + a)^k; T^3 + u*T^5",
    "x^(3*k) + u*x^k",
    "x + u*x^(1/2) + v*x^(3/2)",
    // Here x has a way around.
    "T = x^k + a; T^l + x",
];

struct Draws(u128);

impl Draws {
    fn new() -> Self {
        Self(1)
    }

    fn below(&mut self, bound: u128) -> u128 {
        self.0 = self.0.wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645).wrapping_add(1);
        self.0.rotate_right(64) % bound
    }

    fn formula(&mut self, n: u32, template: &str) -> Formula {
        let field = Field::new(n).unwrap();
        let (mut scope, order) = (Scope::new(&field), field.group_order());
        let m = (1..n).rfind(|m| n.is_multiple_of(*m) && *m <= 4).unwrap_or(1);
        let integers = [1 + self.below(24), 2 + self.below(3), self.below(n.into()), m.into()];
        for (name, value) in ["k", "l", "i", "m"].into_iter().zip(integers) {
            scope.define_integer(name, value).unwrap();
        }
        for name in ["a", "b", "c", "d", "u", "v"] {
            // Special values are where conditions hold.
            let most = if self.below(3) == 0 { 2 } else { order };
            let least = u128::from(name >= "u");
            scope.define_element(name, (least + self.below(most)).min(order)).unwrap();
        }
        let w = (0..n).map(|bit| 1 << bit).find(|&w| field.trace(w, 1).unwrap() == 1).unwrap();
        scope.define_element("w", w).unwrap();
        let maps =
            "R(t) = (t^3 + w*t + w)/(t^2 + t + w + 1); M(t) = u/(t + a) + b; N(t) = v/(t + d)";
        scope.parse(&format!("{maps}; {template}")).unwrap()
    }
}

fn run(formula: &Formula, method: Method) -> Verdict {
    let verdict = Check::new().property(Property::Permutation).method(method).run(formula).unwrap();
    assert_evidence(formula, &verdict);
    verdict
}

/// Counts the method's answers with the true ones.
fn compare(
    templates: &[&str],
    rounds: u32,
    method: Method,
) -> HashMap<(Option<bool>, bool), usize> {
    let (mut draws, mut tally) = (Draws::new(), HashMap::new());
    for (round, template) in (0..rounds).flat_map(|round| templates.iter().map(move |t| (round, t)))
    {
        let formula = draws.formula(1 + round % 13, template);
        let (truth, verdict) =
            (run(&formula, Method::Exhaustive).holds().unwrap(), run(&formula, method));
        assert_ne!(verdict.holds(), Some(!truth), "{formula} in {}: {verdict}", formula.field());
        *tally.entry((verdict.holds(), truth)).or_default() += 1;
    }
    tally
}

#[test]
fn exceptional_agrees_with_exhaustion() {
    let tally = compare(RATIONAL, 130, Method::Exceptional);
    assert!(
        tally[&(Some(true), true)] >= 1200 && tally[&(Some(false), false)] >= 1200,
        "{tally:?}"
    );
}

#[test]
fn derivatives_agrees_with_exhaustion() {
    let tally = compare(QUADRATIC, 260, Method::Derivatives);
    assert!(tally[&(Some(true), true)] >= 500 && tally[&(Some(false), false)] >= 500, "{tally:?}");
    assert_eq!(tally.len(), 2, "{tally:?}");
}

#[test]
fn composition_agrees_with_exhaustion() {
    let tally = compare(COMPOSED, 260, Method::Composition);
    assert!(tally[&(Some(true), true)] >= 400 && tally[&(Some(false), false)] >= 400, "{tally:?}");
}

/// Above the bound of Guralnick, Tucker and Zieve nothing may stay open.
#[test]
fn every_map_of_low_degree_is_decided() {
    let mut draws = Draws::new();
    for (n, template) in [21, 22].into_iter().flat_map(|n| RATIONAL.iter().map(move |t| (n, t))) {
        let formula = draws.formula(n, template);
        let (truth, verdict) =
            (run(&formula, Method::Exhaustive), run(&formula, Method::Exceptional));
        assert_eq!(verdict.holds(), truth.holds(), "{formula} at n = {n}: {verdict}");
    }
    for (n, template) in [64, 127].into_iter().flat_map(|n| RATIONAL.iter().map(move |t| (n, t))) {
        let formula = draws.formula(n, template);
        assert!(run(&formula, Method::Auto).holds().is_some(), "{formula} at n = {n}");
    }
}

/// With degree at most 5 and coefficients in GF(2), no component is defined over GF(2^5) or GF(2^11)
/// unless it is over GF(2). So a map is exceptional over both or over neither.
#[test]
fn an_exceptional_map_permutes_other_fields_too() {
    let polynomial = |bits: u32| {
        (0..6).map(|i| format!("{}*x^{i}", bits >> i & 1)).collect::<Vec<_>>().join(" + ")
    };
    let mut exceptional = 0;
    for (p, q) in (1..64).flat_map(|p| (1..32).map(move |q| (p, q))) {
        let text = format!("({})/({})", polynomial(p), polynomial(q));
        let small = parse(5, &text);
        if run(&small, Method::Exhaustive).holds() == Some(true) {
            let is_proved = run(&small, Method::Exceptional).holds() == Some(true);
            let permutes_more = run(&parse(11, &text), Method::Exhaustive).holds() == Some(true);
            assert_eq!(is_proved, permutes_more, "{text}");
            exceptional += usize::from(is_proved);
        }
    }
    assert!(exceptional >= 100, "{exceptional}");
}

#[test]
fn permuting_a_small_field_is_not_being_exceptional() {
    let sporadic = "x^6 + x^5 + x^2";
    assert_permutes(5, sporadic, true);
    assert_permutes(5 * 7, sporadic, false);
    let (mut draws, mut texts) = (Draws::new(), vec![(5, sporadic.to_owned())]);
    for _ in 0..200 {
        let mut values: Vec<u32> = (0..16).collect();
        (1..16).for_each(|i| values.swap(i, draws.below(i as u128 + 1) as usize));
        let term = |(at, value): (usize, &u32)| format!("{value:#x}*(1 + (x + {at:#x})^15)");
        texts.push((4, values.iter().enumerate().map(term).collect::<Vec<_>>().join(" + ")));
    }
    for (n, text) in texts {
        let polynomial = profile::expand(&parse(n, &text)).unwrap().to_formula();
        let verdict = run(&polynomial, Method::Exceptional);
        assert_eq!(verdict.holds(), None, "{polynomial}: {verdict}");
    }
}

#[track_caller]
fn assert_permutes(n: u32, text: &str, holds: bool) -> String {
    let verdict = run(&parse(n, text), Method::Auto);
    assert_eq!(verdict.holds(), Some(holds), "{text} at n = {n}: {verdict}");
    verdict.to_string()
}

#[test]
fn results_from_the_literature() {
    for (n, text, holds) in [
        (127, "(x + 1)^3 + 1", true),
        (127, "x^7 + g*x^3 + x", false),
        (122, "q = 2^61; x^9*(x^(7*(q-1)) + x^(3*(q-1)) + 1)", false),
        (127, "(x^2 + x + Tr(x))^3", true),
        (127, "1/(x + g) + 1", true),
        (63, "x^5 + x^3 + x", true),
        (63, "x^7 + x^5 + x", false),
        (127, "x + 1/(x^2 + x + 1)", true),
        (128, "q = 2^64; x^11*(x^(10*(q-1)) + x^(4*(q-1)) + 1)", true),
        (120, "q = 2^60; x^11*(x^(10*(q-1)) + x^(4*(q-1)) + 1)", false),
        (128, "q = 2^64; (x^q + x + g)^(2*(q-1)+1) + x", true),
        (126, "x + Tr(x^5 + x^10, 2)", true),
    ] {
        assert_permutes(n, text, holds);
    }
    assert!(assert_permutes(63, "x^5 + x^3 + x", true).contains("Guralnick, Tucker and Zieve"));
}

/// D_k(x, a) with a != 0 permutes exactly when k is coprime to 4^n - 1.
#[test]
fn dickson_polynomials_follow_their_rule() {
    for (n, k) in [90, 127].into_iter().flat_map(|n| (1..=24u32).map(move |k| (n, k))) {
        let residue = |p: u32| (0..n).fold(1, |power, _| power * 4 % p);
        let holds = (3..=k).all(|p| !k.is_multiple_of(p) || residue(p) != 1);
        let formula = parse(n, &format!("g^5*D_{k}(g*x + g^9, g^2) + 1"));
        let expanded = profile::expand(&formula).unwrap().to_formula();
        assert_eq!(run(&expanded, Method::Auto).holds(), Some(holds), "k = {k} at n = {n}");
    }
}

#[test]
fn frobenius_powers_and_common_factors_do_not_count() {
    assert_permutes(127, "x^(5*2^100) + x^(3*2^100) + x^(2^100)", true);
    assert_permutes(127, "(x + 1)^(2^60 + 1) + x^(2^60 + 1) + x^(2^60) + x^5 + x^3", true);
    // x^500 + x + 1 is a factor of both, and has no root here.
    assert_permutes(
        127,
        "(x^505 + x^503 + x^501 + x^6 + x^5 + x^4 + x^3 + x^2 + x)/(x^500 + x + 1)",
        true,
    );
    // The map is x^3 but for its value 0 at 1.
    assert_permutes(127, "(x^4 + x^3)/(x + 1)", false);
    assert_permutes(61, "g*x + (x + g)^(2^n - 1)", false);
    // It exchanges g and g + 1.
    assert_permutes(128, "x + (x + g)^(2^n - 1) + (x + g + 1)^(2^n - 1)", true);
}

#[test]
fn root_finding_reaches_degree_4096() {
    assert_permutes(128, "x^4095 + g*x^1021 + x^2", false);
    assert_permutes(100, "(x^4096 + g*x^77 + 1)/(x^3001 + x + g)", false);
    assert_permutes(64, "sum(g^(i^2)*x^i, i = 0..700)", false);
    assert_permutes(128, "q = 2^64; x^1001*(x^(700*(q-1)) + g*x^(99*(q-1)) + g^7)", false);
}

/// Only one point in about 512 has a partner.
#[test]
fn rare_collisions_are_found_where_the_map_ramifies() {
    let check = Check::new().property(Property::Permutation).method(Method::Collision);
    for text in
        ["(x + 1)*(x + g^5)^511 + g", "1/((x + 1)*(x + g)^511)", "(x + 1)*(x + g)^511/x^512"]
    {
        assert_eq!(check.run(&parse(126, text)).unwrap().holds(), Some(false), "{text}");
    }
}

/// The map is level on more than the trace's kernel, and the cosets of that lie on no line.
#[test]
fn a_line_is_preferred_to_the_fewest_cosets() {
    assert_permutes(126, "T = Tr(x, 63); x + g/Tr(g, 63)/(T^2 + T + 1)", true);
    assert!(
        run(&parse(128, "q = 2^64; g*(x^q + x + g)^(3*(q + 1)) + x"), Method::Auto)
            .holds()
            .is_some()
    );
}

#[test]
fn past_the_stated_degrees_the_reason_is_given() {
    let check = Check::new().property(Property::Permutation).effort(16);
    let verdict = check.run(&parse(127, "D_29(x, 1)")).unwrap();
    assert_eq!(verdict.holds(), None);
    assert!(verdict.to_string().contains("it has degree 29, and a proof reaches degree 24"));
}

/// The expected answers follow rules that exhaustion confirms at the small sizes.
#[test]
fn induced_maps_are_decided_in_any_field() {
    type Rule = fn(u32) -> bool;
    let rules: [(u32, &str, Rule); 6] = [
        (2, "x^3*(1 + x^(q - 1) + x^(3*(q - 1)))", |m| m % 2 == 1),
        (2, "x^11*(x^(10*(q-1)) + x^(4*(q-1)) + 1)", |m| m % 5 != 0),
        (2, "x + x^q + x^(q*(q - 1)/2 + 1)", |m| m % 3 != 0),
        (2, "x^((q + 1)*(q + 2)/2 + 1) + Norm(g, m)*x", |m| m % 2 == 0),
        (3, "x*(Norm(x, m) + 1) + x", |m| m > 0),
        (3, "T = Tr(x, m); x + T + T^(2^5 - 1)", |m| m % 5 != 0),
    ];
    for (extension, text, rule) in rules {
        let sizes = (3..=6).chain([29, 30, 128 / extension - 1, 128 / extension]);
        for m in sizes {
            let formula = parse(extension * m, &format!("m = {m}; q = 2^m; {text}"));
            let verdict = run(&formula, if m <= 6 { Method::Exhaustive } else { Method::Auto });
            assert_eq!(verdict.holds(), Some(rule(m)), "{text} at m = {m}: {verdict}");
        }
    }
}

/// The outer map collides, so the inner one has to be inverted.
#[test]
fn collisions_are_pulled_back_through_each_kind_of_factor() {
    for (n, inner) in [
        (126, "x^(2^60) + g*x^2 + x"),
        (126, "x^12345679 + g"),
        (126, "x + Tr(x^5 + x^10, 2)"),
        (126, "x*(Tr(x, 42) + x) + Norm(g, 42)*x"),
        (128, "(x^(2^64) + x + g)^(2^65 - 1) + x"),
        (128, "x^11*(x^(10*(2^64 - 1)) + x^(4*(2^64 - 1)) + 1)"),
        (128, "x^(2^63*(2^64 + 3) + 2) + Norm(g, 64)*x"),
        (62, "D_23(x, g)"),
    ] {
        let formula = parse(n, &format!("({inner})^(3*7654321)"));
        let verdict = run(&formula, Method::Composition);
        assert_eq!(verdict.holds(), Some(false), "{inner}: {verdict}");
    }
}

#[test]
fn a_small_image_takes_a_system_for_each_difference() {
    // x + Tr(c x^3) permutes when Tr(c (x + 1)^3) = Tr(c x^3) for all x.
    for (n, text, holds) in [(128, "x + Tr(x^3)", true), (127, "x + Tr(x^3)", false)] {
        assert_eq!(run(&parse(n, text), Method::Derivatives).holds(), Some(holds));
    }
    assert_permutes(120, "g*x^4 + Tr(g*x^3 + x^17, 12)", false);
}

#[test]
fn searches_use_these_methods() {
    let job = Job::new(&Field::new(127).unwrap(), "D_k(x, g)").each("k", "1..13");
    let hits = Search::new(&job.property(Property::Permutation)).unwrap().hits().unwrap();
    assert_eq!(hits.len(), 9, "all but the multiples of 3");
}
