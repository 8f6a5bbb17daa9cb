//! Conditions with `in`, `any` and `all`, against the same conditions written in Rust.

use gf2slice::decide::Property;
use gf2slice::search::Search;
use gf2slice::{Field, Monitor};

use super::{element, field, hits, job, labels, search};

type InRust<'a> = &'a dyn Fn(u128, u128) -> bool;

#[test]
fn conditions_on_elements_agree_with_rust() {
    let f: &Field = &field(6);
    let (mul, pow) = (|a, b| f.mul(a, b).unwrap(), |a, e: i32| f.pow(a, e).unwrap());
    let (all, gf8) = (|| 0..64u128, || (0..64u128).filter(|&t| pow(t, 8) == t));
    let mu9 = || all().filter(|&t| pow(t, 9) == 1);
    let conditions: [(&str, InRust); 21] = [
        ("a != 1 and b == a^5 + g", &|a, b| a != 1 && b == pow(a, 5) ^ 2),
        ("g^7 == a and b != 1", &|a, b| a == pow(2, 7) && b != 1),
        ("b == a*b^2", &|a, b| b == mul(a, pow(b, 2))),
        ("b == a or b == 1", &|a, b| b == a || b == 1),
        ("a*b in subfield(3)", &|a, b| pow(mul(a, b), 8) == mul(a, b)),
        (r"a + b \in \mathbb{F}_4 or b ∉ \mu_{21}", &|a, b| {
            pow(a ^ b, 4) == a ^ b || pow(b, 21) != 1
        }),
        ("a/b not in mu(9) and b in nonzero", &|a, b| pow(mul(a, pow(b, -1)), 9) != 1 && b != 0),
        ("b in [1, a, a^2 + b^2] and a in field", &|a, b| [1, a, pow(a ^ b, 2)].contains(&b)),
        ("not (a < b or Tr(b) == 1) or a == 0x3", &|a, b| {
            a >= b && f.trace(b, 1).unwrap() == 0 || a == 3
        }),
        ("any(t^2 + a*t == b, t = field)", &|a, b| all().any(|t| pow(t, 2) ^ mul(a, t) == b)),
        ("all(t^3 + a*t != b, t = subfield(3))", &|a, b| gf8().all(|t| pow(t, 3) ^ mul(a, t) != b)),
        ("any(t^3 == a, t = nonzero)", &|a, _| a != 0 && pow(a, 21) == 1),
        ("b^9 == 1 and any(t^3 == a for t in mu(9))", &|a, b| {
            pow(b, 9) == 1 && mu9().any(|t| pow(t, 3) == a)
        }),
        ("any(b == a^(2^k), k = 1..n-1)", &|a, b| (1..6).any(|k| b == pow(a, 1 << k))),
        ("all(b^k != a, k = [3, 5]) and a in mu(63)", &|a, b| {
            pow(b, 3) != a && pow(b, 5) != a && a != 0
        }),
        ("any(t^2 == a, t = [b, b + 1])", &|a, b| [b, b ^ 1].contains(&pow(a, 32))),
        ("any(s*t == b + a, s = mu(9), t = subfield(2))", &|a, b| {
            mu9().any(|s| all().any(|t| pow(t, 4) == t && mul(s, t) == a ^ b))
        }),
        ("all(any(s^3 + a*s == b*t, s = field), t = subfield(3))", &|a, b| {
            gf8().all(|t| all().any(|s| pow(s, 3) ^ mul(a, s) == mul(b, t)))
        }),
        ("any(t != 0 and all(b*t != a^k, k = 0..20), t = [g, a])", &|a, b| {
            [2, a].into_iter().any(|t| t != 0 && (0..=20).all(|k| mul(b, t) != pow(a, k)))
        }),
        ("any(any(s + t == b, s = [t^2, a*t]), t = field)", &|a, b| {
            all().any(|t| pow(t, 2) ^ t == b || mul(a, t) ^ t == b)
        }),
        ("all(a == 0, k = 1..0) and a in [0, 1] and (b != 0 or b in mu(1))", &|a, b| {
            a < 2 && b != 0
        }),
    ];
    for (text, holds) in conditions {
        let pairs = all().flat_map(|a| all().map(move |b| (a, b)));
        let expected: Vec<_> = pairs.filter(|&(a, b)| holds(a, b)).collect();
        assert!(!expected.is_empty() && expected.len() < 4096, "{text}");
        let job = job(6, "a*x + b", &[("a", "field"), ("b", "field")]).property(Property::Any);
        for shortcuts in [true, false] {
            let found = search(&job.clone().condition(text)).shortcuts(shortcuts).hits().unwrap();
            let found = found.iter().map(|hit| (element(hit, "a"), element(hit, "b")));
            assert_eq!(found.collect::<Vec<_>>(), expected, "{text}");
        }
    }
}

#[test]
fn conditions_on_integers() {
    let found = |text| {
        labels(&hits(&job(6, "x", &[("d", "0..9")]).property(None).condition(text))).concat()
    };
    assert_eq!(found("d in 2..4 or d in [7, 2^3]"), "d=2d=3d=4d=7d=8");
    assert_eq!(found("d/2 in 1..3"), "d=2d=4d=6");
    assert_eq!(found("d > 1 and all(d % k != 0, k = 2..d-1)"), "d=2d=3d=5d=7");
    assert_eq!(found("d > 0 and n % d == 0 and g^9 in subfield(d)"), "d=3d=6");
}

/// What has no meaning is not reached behind a guard, in a batch as for one value.
#[test]
fn a_guard_protects_what_follows_it() {
    let guarded = |text| job(6, "a*x", &[("a", "field")]).property(None).condition(text);
    assert_eq!(hits(&guarded("a in field or Tr(a, 4) == 0")).len(), 64);
    let error = search(&guarded("a < 0x21 or Tr(a, 4) == 0")).hits().unwrap_err().to_string();
    assert!(error.starts_with("at a=0x21: GF(2^4) is not a subfield"), "{error}");
}

#[test]
fn names_of_the_language_stay_free() {
    let job = job(4, "mu*x + all", &[("mu", "mu(3)"), ("all", "[mu(g + 1), 1]")]).property(None);
    assert_eq!(hits(&job.condition("all(mu + 1) != 0 and all in [1]")).len(), 2);
}

#[test]
fn bad_conditions_are_refused() {
    for (text, message) in [
        ("any(a == 0)", "a variable and its set"),
        ("any(a + t, t = field)", "a comparison"),
        ("any(t == a, t = field, t = nonzero)", "bound twice"),
        ("any(t == a, t = 5)", "expected a set"),
        ("any(x == t, t = mu(3))", "depends on a variable"),
        ("a in 1..5", "expected an integer"),
        ("a in mu(7)", "does not divide"),
        ("any(t == a, t = field)", "at most 2^32 elements"),
        ("any(t == a, t = field", "never closed"),
    ] {
        let job = job(64, "a*x", &[("a", "[g]")]).condition(text);
        let error = Search::new(&job).and_then(|search| search.hits()).unwrap_err().to_string();
        assert!(error.contains(message), "{text}: {error}");
    }
}

#[test]
fn a_long_quantifier_can_be_cancelled() {
    let endless = "any(any(s*t == a and s == 0, s = field), t = field)";
    let (job, monitor) = (job(32, "a*x", &[("a", "[g]")]).condition(endless), Monitor::new());
    let search = search(&job).monitor(&monitor);
    std::thread::scope(|scope| {
        let counting = scope.spawn(|| search.count());
        std::thread::sleep(std::time::Duration::from_millis(50));
        monitor.cancel();
        assert!(matches!(counting.join().unwrap(), Err(gf2slice::Error::Cancelled)));
    });
}
