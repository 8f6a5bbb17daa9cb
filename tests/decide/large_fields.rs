//! Fields too large to visit, with formulas as people type them.

use gf2slice::decide::{Check, Map, Method, Property, Verdict};
use gf2slice::{Error, Formula, Monitor, profile};

use crate::{assert_evidence, parse};

const TRACE_FORM: &str = "u = Norm(g, m)^5; v = Norm(g, m)";

#[track_caller]
fn assert_decides(check: &Check, formula: &Formula, holds: bool, method: Method) -> Verdict {
    let verdict = check.run(formula).unwrap();
    assert_evidence(formula, &verdict);
    assert_eq!((verdict.holds(), verdict.method()), (Some(holds), Some(method)), "{verdict}");
    verdict
}

#[track_caller]
fn assert_complete(n: u32, text: &str, holds: bool, method: Method) {
    assert_decides(&Check::new(), &parse(n, text), holds, method);
}

#[track_caller]
fn assert_permutation(n: u32, text: &str, holds: bool, method: Method) {
    assert_decides(&Check::new().property(Property::Permutation), &parse(n, text), holds, method);
}

#[test]
fn the_trace_form_is_decided_in_any_spelling() {
    let spellings = [
        "x*(u*Tr(x, m) + u*x) + v*x",
        "x*(u*sum(x^(2^(m*i)), i = 0..n/m - 1) + u*x + v)",
        "sum(u*x^(2^(m*i) + 1), i = 1..n/m - 1) + v*x",
        "X = x/g^7; g^7*(X*(u*Tr(X, m) + u*X) + v*X)",
        "x*(u*Tr(x, m) + u*x) + v*x + (x + 1)^3*x + x^4 + x^3 + x^2 + x",
    ];
    let odd = [(63, 21, true), (120, 8, true), (125, 5, true), (126, 42, true)];
    for (n, m, holds) in odd.into_iter().chain([(128, 64, false), (128, 8, false)]) {
        for spelling in spellings {
            let formula = parse(n, &format!("m = {m}; {TRACE_FORM}; {spelling}"));
            let verdict = Check::new().run(&formula).unwrap();
            assert_evidence(&formula, &verdict);
            assert_eq!(verdict.complete(), Some(holds), "({n}, {m}) {spelling}: {verdict}");
            assert_eq!(verdict.method(), Some(Method::Fibres));
        }
    }
}

#[test]
fn a_single_singular_coset_is_found() {
    // With v = 1, f + x is x (u Tr(x) + u x), which has the trace 0 everywhere.
    let text = "u = Norm(g, 21); x*(u*Tr(x, 21) + u*x) + x";
    let verdict = assert_decides(&Check::new(), &parse(63, text), false, Method::Fibres);
    assert_eq!(
        (verdict.permutation(), verdict.collision().unwrap().map()),
        (Some(true), Map::FPlusX)
    );
    // Only the coset with Tr(x) = v is singular. The outer map hides the factor x from the method.
    let text = "y = x*(Tr(x, 15) + Norm(g, 15)); y + g*Tr(y)";
    assert_permutation(45, text, false, Method::Fibres);
}

#[test]
fn multi_trace_forms_are_decided_through_their_whole_tower() {
    let names = "a = Norm(g, 4); b = Norm(g, 12); c = Norm(g, 36)";
    let nested = "x*(a*Tr(x, 4) + b*Tr(x, 12) + c*Tr(x, 36) + (a + b + c)*x)";
    let term = |name, m| format!("sum({name}*x^(2^({m}*i) + 1), i = 1..n/{m} - 1)");
    let expanded = [term("a", 4), term("b", 12), term("c", 36)].join(" + ");
    for form in [nested, &expanded] {
        assert_complete(108, &format!("{names}; {form} + a^2*x"), true, Method::Fibres);
        assert_complete(108, &format!("{names}; {form} + x"), false, Method::Fibres);
    }
}

#[test]
fn ranks_are_computed_where_the_differences_do_not_factor() {
    let text = format!("m = 15; {TRACE_FORM}; y = x*(u*Tr(x, m) + u*x) + v*x; y + g*Tr(y*g^3)");
    let formula = parse(45, &text);
    let outer_permutes = formula.field().trace(0x10, 1).unwrap() == 0;
    let check = Check::new().property(Property::Permutation);
    assert_decides(&check, &formula, outer_permutes, Method::Fibres);
}

#[test]
fn functions_of_a_trace_are_decided() {
    // The induced map is y -> y + y + y^7, and 7 divides 2^m - 1 only if 3 divides m.
    for (n, m, holds) in [(48, 16, true), (45, 15, false)] {
        let text = format!("T = Tr(x, {m}); x + T + T^7");
        assert_permutation(n, &text, holds, Method::Fibres);
        let expanded = profile::expand(&parse(n, &text)).unwrap().to_formula();
        assert_decides(
            &Check::new().property(Property::Permutation),
            &expanded,
            holds,
            Method::Fibres,
        );
    }
    // With Tr(c) = 0, the induced map is linear, so its 2^40 cosets need no visit.
    let text = "T = Tr(x, 40); v = Norm(g, 40); v*x + (g^(2^40) + g)*(T^1234567 + v/(T + 1))";
    assert_complete(120, text, true, Method::Fibres);
    assert_permutation(128, "x + (x^(2^64) + x + g)^(5*(2^64 + 1))", true, Method::Fibres);
    // The factor is v or v + 1, by the coset.
    assert_complete(39, "x*(Tr(x, 13)^(2^13 - 1) + Norm(g, 13))", true, Method::Fibres);
}

#[test]
fn monomials_are_decided_for_right_and_wrong_coefficients() {
    let cubic = "q = 2^14; x^(q^2 + q + 2)";
    assert_complete(42, &format!("{cubic}/(g^q + g)"), true, Method::Cyclotomic);
    assert_complete(42, &format!("{cubic}/(g^q + g + 1)"), false, Method::Cyclotomic);
    let niho = "q = 2^15; x^(q*(q + 3)/4)";
    assert_complete(30, &format!("{niho}/g^(q - 1)"), true, Method::Cyclotomic);
    assert_complete(30, &format!("{niho}/g^(3*(q - 1))"), false, Method::Cyclotomic);
    assert_permutation(127, "g*x^7 + 1", true, Method::Cyclotomic);
    assert_permutation(128, "x^641", false, Method::Cyclotomic);
}

#[test]
fn niho_trinomials_are_decided() {
    // x^3 h(x^(q-1)) with h(y) = 1 + y + y^3 induces the identity on the roots of unity, if h has
    // no root there. So it permutes exactly when 3 does not divide q - 1.
    let text = "q = 2^(n/2); x^3*(1 + x^(q - 1) + x^(3*(q - 1)))";
    let check = Check::new().property(Property::Permutation);
    for n in [16, 18, 20] {
        let formula = parse(n, text);
        let truth =
            check.clone().method(Method::Exhaustive).run(&formula).unwrap().holds().unwrap();
        assert_decides(&check, &formula, truth, Method::Cyclotomic);
    }
    assert_permutation(40, "q = 2^20; x + x^q + x^(2*q - 1)", true, Method::Cyclotomic);
    assert_permutation(40, "q = 2^20; x + g*x^q + x^(2*q - 1)", false, Method::Cyclotomic);
}

#[test]
fn a_cyclotomic_form_need_not_expand() {
    // The bracket is a non-zero element of GF(q) that is 1 for a power of q - 1.
    let text = "q = 2^16; x^7*(Norm(x^(q - 1) + g, 16))^12345 + g";
    assert_permutation(32, text, true, Method::Cyclotomic);
}

#[test]
fn linearized_polynomials_are_decided_by_rank() {
    assert_complete(128, "g*x^(2^64)", true, Method::Rank);
    assert_complete(128, "g^(2^32 - 1)*x^(2^32) + 1", false, Method::Rank);
    assert_permutation(128, "sum(x^(2^i), i = 0..126)", true, Method::Rank);
    assert_permutation(128, "sum(x^(2^i), i = 0..125)", false, Method::Rank);
}

#[test]
fn collisions_refute_what_has_no_structure() {
    assert_complete(37, "x^23 + g*x^11 + g^5*x", false, Method::Collision);
    assert_complete(127, "x^3 + g*x^17 + g^5*x", false, Method::Collision);
    assert_complete(128, "x^23 + x^14 + x", false, Method::Collision);
    // Its image has 2^20 elements.
    let small_image = parse(120, "Tr(g*x^23 + x^11, 20)");
    assert_decides(&Check::new().method(Method::Collision), &small_image, false, Method::Collision);
}

#[test]
fn an_undecided_verdict_says_what_was_tried() {
    let verdict = Check::new().effort(10).run(&parse(127, "x^23 + g*x^11 + g^5*x")).unwrap();
    assert_eq!((verdict.permutation(), verdict.complete(), verdict.method()), (None, None, None));
    for map in [Map::F, Map::FPlusX] {
        for method in &Method::ALL[1..] {
            assert!(verdict.to_string().contains(&format!("{map} is not settled ({method})")));
        }
    }
}

#[test]
fn a_search_never_says_yes() {
    let check = Check::new().method(Method::Collision).effort(20);
    assert_eq!(check.run(&parse(24, "g*x")).unwrap().holds(), None);
    // A single colliding pair in a large field is beyond every method.
    let formula = parse(61, "g*x + (x + g)^(2^n - 1)");
    assert_eq!(Check::new().effort(12).run(&formula).unwrap().holds(), None);
}

#[test]
fn a_long_search_can_be_cancelled() {
    let monitor = Monitor::new();
    let check = Check::new().effort(60).monitor(&monitor);
    std::thread::scope(|threads| {
        let search = threads.spawn(|| check.run(&parse(127, "x^1234567 + g*x^11 + g^5*x")));
        while monitor.progress().done == 0.0 && !search.is_finished() {
            std::thread::yield_now();
        }
        monitor.cancel();
        assert!(matches!(search.join().unwrap(), Err(Error::Cancelled)));
    });
}
