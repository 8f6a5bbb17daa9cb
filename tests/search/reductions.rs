//! Every reduction against plain enumeration, in fields that are large enough to use them.

use std::cell::RefCell;
use std::collections::BTreeSet;

use gf2slice::Backend;
use gf2slice::decide::Check;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

use super::*;

/// The hits when each candidate is decided on its own: by the definition, or in a large field by a check.
fn enumerated(job: &Job, property: Property) -> Vec<Candidate> {
    let holds = move |_: &Candidate, f: &Formula| match f.field().degree() {
        ..=12 => has(property, f),
        _ => Check::new().property(property).run(f).unwrap().holds().unwrap(),
    };
    search(&job.clone().property(None)).predicate(holds).hits().unwrap()
}

/// Compares the list and the count with those of the plain loop, and one shard with
/// `enumerated`. Returns the count.
#[track_caller]
fn agrees_with_enumeration(job: &Job, property: Property) -> usize {
    let job = job.clone().property(property);
    let expected = search(&job).shortcuts(false).hits().unwrap();
    assert!(hits(&job) == expected, "{job:?}");
    assert_eq!(search(&job).count().unwrap().hits(), expected.len() as u128, "{job:?}");
    let part = shard(&job, 0, if job.field().degree() <= 12 { 257 } else { 7 });
    assert!(hits(&part) == enumerated(&part, property), "{part:?}");
    expected.len()
}

fn reductions(job: &Job) -> Vec<String> {
    let name = |line: &String| line.split([':', ',']).next().unwrap().to_string();
    search(job).explain(true).reductions().iter().map(name).collect()
}

/// A sum of a few terms, whose exponents are 1 modulo `s`, or powers of 2, or nearly so.
fn symmetric_template() -> impl Strategy<Value = String> {
    let coefficient = select(vec![
        "1",
        "1",
        "g",
        "g^s",
        "a",
        "a",
        "a",
        "a",
        "a^2",
        "a^3",
        "1/a",
        "b",
        "b",
        "a*b",
        "a^q",
        "(a + 1)",
        "(a + a^q)",
        "(a + b)",
        "a^i",
        "g^i",
    ]);
    let cyclotomic = select(vec![
        "x",
        "x",
        "x^(s + 1)",
        "x^(2*s + 1)",
        "x^(i*s + 1)",
        "x^(i*s + 1)",
        "x^(1 - i*s)",
        "x*(x^s + b)",
        "x*(x^s + 1)^i",
        "x/(x^s + g)",
    ]);
    let affine = select(vec!["x", "x^2", "x^4", "x^q", "x^(2^i)", "Tr(x, m)", "Tr(g*x)", "1"]);
    let fibred = select(vec![
        "x",
        "x",
        "x^q",
        "x*Tr(x, m)",
        "Tr(x^3, m)",
        "Tr(a*x^i)",
        "(x^q + x + b)^i",
        "x^(q + 1)",
    ]);
    let spoiler = select(vec!["", "", "", "", "", " + b*x^3", " + (a + b)*x^(s + 2)", " + b*x^i"]);
    let sum = |term: BoxedStrategy<&'static str>| {
        proptest::collection::vec((coefficient.clone(), term), 1..=3).prop_map(|terms| {
            Vec::from_iter(terms.iter().map(|(c, term)| format!("{c}*{term}"))).join(" + ")
        })
    };
    let sums = prop_oneof![
        3 => sum(cyclotomic.boxed()), 1 => sum(affine.boxed()), 1 => sum(fibred.boxed())
    ];
    (sums, spoiler, select(vec!["1", "1", "1", "1", "2", "-1", "3"]))
        .prop_map(|(sum, spoiler, power)| format!("({sum}{spoiler})^({power})"))
}

fn symmetric_job() -> impl Strategy<Value = Job> {
    // A modulus, and a divisor of the group's order. `g` has order 33 or 45 under the last two.
    let fields = select(vec![
        ("0x46f", 341),
        ("0x46f", 31),
        ("0x46f", 33),
        ("0x46f", 93),
        ("0x805", 89),
        ("0x10eb", 63),
        ("0x10eb", 273),
        ("0x10eb", 1365),
        ("0x623", 341),
        ("0x1009", 585),
    ]);
    let sets = select(vec![
        ["nonzero", "[1]", "1..3"],
        ["field", "[0, g]", "0..1"],
        ["field", "[1, g^s]", "2..2"],
        ["subfield(m)", "subfield(m)", "1..2"],
        ["subfield(m)", "[0, 1, g]", "0..9"],
        ["[0, 1, g]", "[0, g^s]", "0..200"],
    ]);
    let condition = select(vec!["", "", "", "Tr(g*a) == 0", "a^3 != b", "i != 1"]);
    let shards = select(vec![1, 1, 1, 3]);
    (fields, symmetric_template(), sets, Just(vec![0, 1, 2]).prop_shuffle(), condition, shards)
        .prop_map(|((modulus, s), template, sets, order, condition, shards)| {
            let field = Field::with_modulus(modulus.parse().unwrap()).unwrap();
            let m = if field.degree().is_multiple_of(2) { field.degree() / 2 } else { 1 };
            let job = Job::new(&field, &template).define("m", &m.to_string()).define("q", "2^m");
            let job = job.define("s", &s.to_string());
            let job = order.iter().fold(job, |job, &k| job.each(["a", "b", "i"][k], sets[k]));
            shard(&if condition.is_empty() { job } else { job.condition(condition) }, 0, shards)
        })
}

#[test]
fn random_templates_with_and_near_a_symmetry_agree_with_enumeration() {
    let config =
        Config { rng_seed: RngSeed::Fixed(11), failure_persistence: None, ..Config::default() };
    let used = RefCell::new(BTreeSet::new());
    let properties = select(vec![Property::Complete, Property::Permutation]);
    let tested = TestRunner::new(config).run(&(symmetric_job(), properties), |(job, property)| {
        if agrees_with_enumeration(&job, property) > 0 {
            used.borrow_mut().extend(reductions(&job.property(property)));
        }
        Ok(())
    });
    tested.unwrap();
    for name in ["conjugation", "cosets", "exponents", "ranks", "scaling", "slope sieve"] {
        assert!(used.borrow().contains(name), "no job with hits used {name}");
    }
}

#[test]
fn reductions_lose_nothing_in_larger_fields() {
    let cases: &[(u32, &str, Loops)] = &[
        (14, "x^(127*i + 1) + a*x", &[("i", "43..44"), ("a", "field")]),
        (18, "x + x^(511*i + 1) + x^(511*j + 1)", &[("i", "1..40"), ("j", "-9..i")]),
        (18, "x^(511*2 + 1) + a*x^512 + b*x", &[("a", "subfield(3)"), ("b", "subfield(9)")]),
        // No tables of logarithms from here on.
        (22, "x + x^(2047*i + 1) + x^(2047*j + 1)", &[("i", "1..12"), ("j", "-9..i")]),
        (22, "x^((2^n - 1)/3 + 1) + a*x", &[("a", "subfield(11)")]),
        (24, "a*x^(256^2 + 256 + 2) + b*x", &[("b", "[0, g]"), ("a", "subfield(8)")]),
        (24, "x*(Tr(x, 8) + x)*a + b*x", &[("a", "subfield(2)"), ("b", "subfield(8)")]),
        (24, "x^4 + a*x^2 + b*x", &[("a", "subfield(4)"), ("b", "subfield(6)")]),
        (33, "x^((2^n - 1)/7*i + 1) + a*x", &[("i", "1..2"), ("a", "subfield(11)")]),
        (
            36,
            "x^((2^n - 1)/5 + 1) + a*x + b*x^((2^n - 1)/5*2 + 1)",
            &[("a", "subfield(4)"), ("b", "subfield(6)")],
        ),
        (40, "g*x + a*Tr(x, 5)^3 + b*Tr(x, 5)", &[("a", "subfield(5)"), ("b", "subfield(5)")]),
        (64, "x^(2^i) + a*x", &[("i", "1..4"), ("a", "subfield(8)")]),
        (100, "x^((2^n - 1)/11*i + 1) + a*x", &[("i", "1..2"), ("a", "subfield(10)")]),
        (128, "x^((2^n - 1)/3 + 1)/a + b*x", &[("a", "subfield(4)"), ("b", "subfield(4)")]),
    ];
    for (n, template, loops) in cases {
        let job = job(*n, template, loops);
        agrees_with_enumeration(&job, Property::Complete);
        assert!(agrees_with_enumeration(&job, Property::Permutation) > 0, "{template}");
    }
}

#[test]
fn several_whole_loops_are_settled_together() {
    for (n, template, [a, b, c]) in [
        (10, "a*x^342 + b*x^683 + c*x", ["field", "nonzero", "[1, g]"]),
        (10, "a*x^63 + b*x^32 + c*x", ["nonzero", "subfield(5)", "subfield(5)"]),
        (12, "a*x^1366 + b*x^2731 + c*x", ["subfield(6)", "subfield(4)", "subfield(6)"]),
        (12, "a*x^4 + b*x^2 + c*x", ["subfield(6)", "subfield(6)", "subfield(4)"]),
    ] {
        let job =
            job(n, template, &[("c", c), ("a", a), ("b", b)]).condition("Tr(g*a + b, 2) == 1");
        let plain = search(&job).shortcuts(false).hits().unwrap();
        assert!(!plain.is_empty() && hits(&job) == plain, "{template}");
    }
}

#[test]
fn every_back_end_gives_the_same_ranks_and_samples() {
    for job in [
        job(13, "x^8 + a*x^2 + g*x", &[("a", "field")]),
        job(16, "x^8 + g^i*x^2 + (g*x)^(2^j)", &[("j", "0..2"), ("i", "0..700")]),
        job(70, "x^4 + a*x^2 + g*x", &[("a", "subfield(10)")]),
        job(22, "x^((2^n - 1)/3 + 1) + a*x^2048 + g*x", &[("a", "subfield(11)")]),
        job(24, "x^((2^n - 1)/5 + 1) + g*a*x", &[("a", "subfield(12)")]),
    ] {
        let job = job.property(Property::Permutation);
        let expected = search(&job).shortcuts(false).hits().unwrap();
        for backend in Backend::available() {
            assert!(search(&job).backend(backend).hits().unwrap() == expected, "{backend} {job:?}");
        }
    }
}

#[test]
fn classes_are_counted_without_their_members() {
    // a x^4 + x permutes exactly when a is not a cube, and a x^(2^16) + x unless a has norm 1.
    let count =
        |n, template| search(&job(n, template, &[("a", "nonzero")])).count().unwrap().hits();
    assert_eq!(count(32, "a*x^4"), u128::from(u32::MAX) / 3 * 2);
    assert_eq!(count(32, "x^(2^16)/a"), u128::from(u32::MAX) - 65537);
    assert_eq!(count(128, "a*x^4"), u128::MAX / 3 * 2);
    let wide =
        job(128, "a*x + b", &[("a", "field"), ("b", "field")]).property(Property::Permutation);
    assert!(search(&wide).count().unwrap_err().to_string().contains("too many to count"));
}

#[test]
fn the_spelling_does_not_change_the_reductions() {
    let loops: Loops = &[("d", "2..2^n-2"), ("a", "nonzero")];
    let explain = |template| search(&job(16, template, loops)).explain(true);
    for spellings in [
        &["a*x^d", "x^d/a", "a^(-1)*x^d", "(a*x)^d*a/a^d"][..],
        &["x*(x^(255*d) + a)", "x^(255*d + 1) + a*x", "(x^(510*d + 2) + a^2*x^2)^(1/2)"],
    ] {
        let first = explain(spellings[0]);
        assert!(first.tests() < 2f64.powi(32) / 100.0, "{first}");
        for other in spellings[1..].iter().map(|template| explain(template)) {
            assert_eq!(other.reductions(), first.reductions(), "{spellings:?}");
        }
    }
}

#[test]
fn a_reduced_loop_carries_on_from_any_hit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hits.jsonl");
    let loops = [("b", "subfield(5)"), ("i", "1..2"), ("a", "field")];
    for order in [[1, 0, 2], [2, 1, 0], [0, 2, 1]] {
        let job = job(10, "x^(31*i + 1) + a*x^94 + b*x", &order.map(|k| loops[k]));
        let job = job.property(Property::Permutation).condition("Tr(g*b) == 0");
        fs::write(&path, "").unwrap();
        let (all, whole) = (run_with_file(&job, &path).unwrap(), fs::read(&path).unwrap());
        assert!(all.len() > 10 && all == search(&job).shortcuts(false).hits().unwrap());
        for cut in (1..12).map(|k| k * whole.len() / 12) {
            fs::write(&path, &whole[..cut]).unwrap();
            assert!(run_with_file(&job, &path).unwrap() == all, "cut at {cut} of {job:?}");
        }
    }
}

#[test]
fn a_checker_uses_cosets_ranks_and_fibres_in_place() {
    for (n, template) in [
        (12, "x^(2*63 + 1) + x^64 + a*x"),
        (15, "x*(Tr(x, 5) + x) + Norm(a, 5)*x"),
        (16, "g*x + Tr(a*x^3, 4)"),
        (17, "a/(x + a)"),
        (20, "x^((2^n - 1)/5 + 1) + a*x"),
        (21, "a*x^3 + x^2*Tr(a)"),
        (21, "(x^128 + x + a)^(2^14 + 1) + g*x"),
    ] {
        let mut scope = Scope::new(&field(n));
        scope.declare_parameter("a").unwrap();
        let formula = scope.parse(template).unwrap();
        for property in [Property::Complete, Property::Permutation] {
            let mut checker = Checker::new(&formula, property).unwrap().clone();
            for a in 0..12 {
                let mut outcome = Outcome::Undecided;
                checker.set("a", a).unwrap();
                let allocations =
                    allocation_counter::measure(|| outcome = checker.check().unwrap());
                let verdict = Check::new().property(property).run(&checker.candidate().unwrap());
                let found = (allocations.count_total, Some(outcome == Outcome::Holds));
                assert_eq!(found, (0, verdict.unwrap().holds()), "{template} at {a}");
            }
        }
    }
}

#[test]
fn a_condition_that_leaves_little_is_used_before_any_reduction() {
    let job = job(18, "x^7 + a*x^5 + b*x^3 + g*x", &[("a", "nonzero"), ("b", "field")]);
    let tests = |job: &Job| search(job).explain(true).tests();
    assert!(tests(&job.clone().condition("a^3 == 1")) < tests(&job) / 1000.0);
}

#[test]
fn a_limit_keeps_the_first_hits_of_a_reduced_search() {
    for loops in [[("i", "1..4"), ("a", "nonzero")], [("a", "nonzero"), ("i", "1..4")]] {
        let job = job(18, "x^(511*i + 1) + x^512 + a*x", &loops).property(Property::Permutation);
        let all = hits(&job);
        for limit in [1, all.len() / 2, all.len() - 1] {
            assert!(search(&job).limit(limit as u128).hits().unwrap() == all[..limit]);
        }
    }
}

/// Each thread's share of the flags is then half the field.
#[cfg(feature = "threads")]
#[test]
fn a_sieve_of_several_passes_spares_the_hits_of_each() {
    let planted = [("b", "[0x1, 0xfffff, 0x100000, 0x1ffffd]"), ("a", "field")];
    let job = job(21, "x^5 + (a + b)*(x^7 + g*x^11)", &planted).property(Property::Permutation);
    assert_eq!(reductions(&job), ["slope sieve"]);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(257).build().unwrap();
    let found = pool.install(|| hits(&job));
    assert!(found.len() == 4 && found.iter().all(|hit| element(hit, "a") == element(hit, "b")));
}
