//! The library's search, against published counts and against nested loops over the scalar reference.

mod claims;
mod classes;
mod conditions;
#[path = "../common/definitions.rs"]
mod definitions;
mod fields;
mod properties;
mod reductions;
mod reference;
mod terms;

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::ops::ControlFlow::{Break, Continue};
use std::path::Path;

use gf2slice::decide::Property;
use gf2slice::search::{
    Candidate, Checker, Finding, Job, Merge, Outcome, Search, SearchError, Shard, Value,
};
use gf2slice::{Error, Field, Formula, Monitor, Scope};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

type Loops<'a> = &'a [(&'a str, &'a str)];

fn field(n: u32) -> Field {
    Field::new(n).unwrap()
}

fn job(n: u32, template: &str, loops: Loops) -> Job {
    loops.iter().fold(Job::new(&field(n), template), |job, (name, set)| job.each(name, set))
}

fn census(n: u32) -> Job {
    job(n, "x^i + x^j + a*x", &[("i", "3..2^n-2"), ("j", "2..i-1"), ("a", "nonzero")])
}

fn search(job: &Job) -> Search {
    Search::new(job).unwrap()
}

fn hits(job: &Job) -> Vec<Candidate> {
    search(job).hits().unwrap()
}

fn labels(hits: &[Candidate]) -> Vec<String> {
    hits.iter().map(Candidate::to_string).collect()
}

fn shard(job: &Job, index: u32, count: u32) -> Job {
    job.clone().shard(Shard::new(index, count).unwrap())
}

fn element(hit: &Candidate, name: &str) -> u128 {
    let Some(&Value::Element(a)) = hit.value(name) else { panic!("{name} is no element") };
    a
}

/// The definition, on the scalar reference.
fn has(property: Property, formula: &Formula) -> bool {
    let mut seen = HashSet::new();
    (0..=formula.field().group_order()).all(|x| {
        let y = formula.value_at(&[x]).unwrap();
        seen.insert((0, y)) && (property == Property::Permutation || seen.insert((1, y ^ x)))
    })
}

/// The hits of plain nested loops, which parse the template again for each candidate.
fn nested_loops(scope: &Scope, template: &str, loops: Loops, property: Property) -> Vec<String> {
    let Some((&(name, set), inner)) = loops.split_first() else {
        return Vec::from_iter(has(property, &scope.parse(template).unwrap()).then(String::new));
    };
    let integer = |text: &str| scope.integer(text).unwrap().to_i128().unwrap();
    let all = 0..=scope.field().group_order();
    let values: Vec<Value> = if let Some((first, last)) = set.split_once("..") {
        (integer(first)..=integer(last)).map(|i| Value::Integer(i.into())).collect()
    } else if let Some(list) = set.strip_prefix('[') {
        let items = list.trim_end_matches(']').split(',');
        items.map(|item| Value::Element(scope.element(item).unwrap())).collect()
    } else if let Some(degree) = set.strip_prefix("subfield") {
        let m = integer(degree) as u32;
        all.filter(|&a| scope.field().frobenius(a, m).unwrap() == a).map(Value::Element).collect()
    } else {
        all.skip(usize::from(set == "nonzero")).map(Value::Element).collect()
    };
    let mut found = Vec::new();
    for value in values {
        let mut scope = scope.clone();
        match &value {
            Value::Integer(i) => scope.define_integer(name, i).unwrap(),
            Value::Element(a) => scope.define_element(name, *a).unwrap(),
            _ => unreachable!("a loop runs over integers or elements"),
        }
        let label = |rest| format!("{name}={value} {rest}").trim_end().to_string();
        found.extend(nested_loops(&scope, template, inner, property).into_iter().map(label));
    }
    found
}

/// Compares both properties, with and without shortcuts, and returns the number of permutations.
#[track_caller]
fn agrees_with_nested_loops(field: &Field, template: &str, loops: Loops) -> usize {
    let job = loops.iter().fold(Job::new(field, template), |job, (name, set)| job.each(name, set));
    [Property::Complete, Property::Permutation].map(|property| {
        let expected = nested_loops(&Scope::new(field), template, loops, property);
        for shortcuts in [true, false] {
            let found =
                search(&job.clone().property(property)).shortcuts(shortcuts).hits().unwrap();
            assert_eq!(labels(&found), expected, "{template} {loops:?} {property} {shortcuts}");
        }
        expected.len()
    })[1]
}

#[test]
fn the_censuses_have_their_known_counts() {
    assert_eq!(search(&census(6)).count().unwrap().hits(), 162);
    assert_eq!(search(&census(8)).count().unwrap().hits(), 834);
    let monomials: [(u32, &[(i128, usize)]); 3] = [
        (4, &[(4, 10)]),
        (6, &[(4, 42), (8, 54), (10, 14), (16, 42), (19, 14), (22, 15), (43, 15)]),
        (8, &[(4, 170), (16, 238), (64, 170), (86, 48), (154, 10)]),
    ];
    for (n, expected) in monomials {
        let mut counts = BTreeMap::new();
        for hit in hits(&job(n, "a*x^d", &[("d", "2..2^n-2"), ("a", "nonzero")])) {
            let Some(Value::Integer(d)) = hit.value("d") else { panic!("d is no integer") };
            *counts.entry(d.to_i128().unwrap()).or_insert(0) += 1;
            assert!(has(Property::Complete, &Formula::parse(&field(n), hit.formula()).unwrap()));
        }
        assert_eq!(Vec::from_iter(counts), expected);
    }
}

#[test]
fn the_monomial_families_have_their_known_counts() {
    let count = |n, d| search(&job(n, &format!("x^({d})/v"), &[("v", "nonzero")])).count().unwrap();
    assert_eq!(count(12, "16^2 + 16 + 2").hits(), 255);
    assert_eq!(count(14, "2*128 + 3").hits(), 254);
    assert_eq!(count(14, "128*131/4").hits(), 86);
}

#[test]
fn every_shape_of_template_agrees_with_nested_loops() {
    let cases: &[(u32, &str, Loops)] = &[
        // The sieve: with and without symmetry, in any place, with a slope that is no monomial.
        (6, "x^i + x^j + a*x", &[("i", "15..23"), ("j", "2..i-7"), ("a", "field")]),
        (6, "x^i + g*x^j + a*x", &[("a", "nonzero"), ("i", "7..16"), ("j", "0..4")]),
        (6, "a*x^i + b*x", &[("i", "4..10"), ("a", "field"), ("b", "[1, g, 0, g^9]")]),
        (6, "x^2 + a*(Tr(x^i, 2) + x + 1) + a*g", &[("i", "1..12"), ("a", "field")]),
        (5, "a*x^4 + b*x^2 + a*b*x + a", &[("a", "field"), ("b", "field")]),
        (6, "x^i + a*Tr(x^3)", &[("i", "1..5"), ("a", "field")]),
        // Look-alikes that are not affine in a.
        (6, "a*x^4 + a^2*x", &[("a", "field")]),
        (6, "a*(a*x^8 + x^2) + g*x", &[("a", "field")]),
        (6, "g*x + Tr(a*x^i, 3)", &[("i", "1..10"), ("a", "field")]),
        (6, "x^10/a", &[("a", "field")]),
        // Witnesses.
        (6, "a*x^i + Tr(c*x^k)", &[("a", "[g, 1]"), ("i", "1..2"), ("c", "field"), ("k", "0..9")]),
        (6, "g*x + Tr(x^k, 2) + Tr(g*x^(k+1))", &[("k", "-70..70")]),
        // Exponents: zero, negative, fractional, shared, of sums and of parameters.
        (5, "(x + a)^i + a^i*x", &[("a", "[0, 1, g]"), ("i", "-33..33")]),
        (5, "g*x^(i/2) + x^(2^j*i) + 0^j", &[("i", "0..33"), ("j", "0..5")]),
        (4, "x^i + g*x^(i+1) + x^(2*i) + x^(3*i) + g^i*x", &[("i", "0..45")]),
        (6, "T = Tr(x, 2); x*(u*T + u*x) + v*x", &[("u", "subfield(2)"), ("v", "subfield(n)")]),
        // Integers that change the template's shape, and sets that use outer names.
        (6, "a*x + sum(x^(2^t), t = 1..k)", &[("a", "field"), ("k", "0..11")]),
        (4, "a*x + Tr(x, 2^k)", &[("k", "0..2"), ("a", "subfield(4/2^k)")]),
        (4, "a*x^4 + b*x", &[("a", "field"), ("b", "[a, a^2, 1/a, a]")]),
        // A collision at 0 alone, and fields with next to nothing in them.
        (4, "a*x + b*(1 + x^15)", &[("a", "field"), ("b", "[0, 1, g]")]),
        (1, "a*x^i + b", &[("i", "0..3"), ("a", "field"), ("b", "field")]),
        (2, "a*x^i + b*x", &[("a", "field"), ("i", "0..4"), ("b", "nonzero")]),
    ];
    for (n, template, loops) in cases {
        assert!(agrees_with_nested_loops(&field(*n), template, loops) > 0, "{template}");
    }
    let aes = Field::with_modulus("0x11b".parse().unwrap()).unwrap();
    assert!(agrees_with_nested_loops(&aes, "x^i + a*x", &[("i", "85..86"), ("a", "field")]) > 0);
}

fn template() -> impl Strategy<Value = String> {
    let leaves = ["x", "x", "x^i", "a*x", "b*x^2", "a", "b", "g", "1", "x^4"];
    let leaf = proptest::sample::select(leaves.to_vec()).prop_map(String::from);
    leaf.prop_recursive(3, 8, 2, |inner| {
        (inner.clone(), inner, 0..8).prop_map(|(p, q, operation)| match operation {
            0 => format!("({p})*({q})"),
            1 => format!("({p})^i + {q}"),
            2 => format!("Tr({p}) + {q}"),
            3 => format!("({p})^2 + a*({q})"),
            _ => format!("{p} + {q}"),
        })
    })
}

proptest! {
    #![proptest_config(Config {
        cases: 60, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn random_templates_agree_with_nested_loops(
        n in 3..=5u32,
        template in template(),
        loops in Just(vec![("i", "-1..4"), ("a", "field"), ("b", "[1, 0, g]")]).prop_shuffle(),
    ) {
        agrees_with_nested_loops(&field(n), &template, &loops);
    }
}

#[test]
fn shortcuts_change_nothing_in_larger_fields() {
    let trace = "a*x^i + g*x + Tr(c*x^k)";
    for job in [
        job(8, "x^i + x^j + a*x", &[("a", "nonzero"), ("i", "3..90"), ("j", "2..i-1")]),
        job(8, "g*x^i + g^2*x^j + Tr(g^3*x^k)", &[("k", "1..9"), ("i", "1..32"), ("j", "0..300")]),
        job(7, "x^(i + j) + a*x^j + x", &[("a", "[0, 1, g]"), ("i", "0..60"), ("j", "i..140")])
            .property(Property::Permutation),
        job(12, "x^i + a*x", &[("i", "[7, 274, 1366]"), ("a", "nonzero")]),
        job(12, trace, &[("i", "1..3"), ("a", "[1, g]"), ("c", "[g, g^5]"), ("k", "1..600")]),
        job(18, "x^(2*512 + 3) + a*x", &[("a", "nonzero")])
            .condition("Tr(g*a, 6) == 0")
            .property(Property::Permutation),
    ] {
        let plain = search(&job).shortcuts(false).hits().unwrap();
        assert!(!plain.is_empty(), "{job:?}");
        assert_eq!(hits(&job), plain);
    }
}

#[test]
fn a_bad_condition_is_reported_though_the_sieve_leaves_nothing() {
    let job = job(8, "a*x + x^3", &[("a", "nonzero")]).condition("a != 2");
    let error = Search::new(&job).and_then(|search| search.hits()).unwrap_err();
    assert!(error.to_string().contains("ambiguous"), "{error}");
}

#[test]
fn the_largest_tables_are_exact() {
    // One wrong value among the 2^21 would spoil a permutation. 7 divides 2^21 - 1.
    let job = job(21, "x^d/g", &[("d", "[-1, 7, 1234568]")]).property(Property::Permutation);
    for shortcuts in [false, true] {
        let hits = search(&job).shortcuts(shortcuts).hits().unwrap();
        assert_eq!(labels(&hits), ["d=-1", "d=1234568"]);
    }
}

#[test]
fn fields_without_tables_are_searched_too() {
    // x^2 + a x has the kernel {0, a}, and x^4 + a x permutes exactly when a is not a cube.
    let loops: Loops = &[("d", "[2, 3, 4]"), ("a", "[g, g^3]")];
    let job = job(24, "x^d + a*x", loops).property(Property::Permutation);
    assert_eq!(labels(&hits(&job)), ["d=4 a=0x2"]);
}

#[test]
fn an_undecided_candidate_is_reported_and_is_no_hit() {
    let job = job(128, "x^7 + g*x^11 + a*x^29", &[("a", "[1, g^2]")]);
    let (search, mut undecided) = (search(&job).effort(8), Vec::new());
    let summary = search.run(|finding| {
        assert_eq!(Finding::from_json(&finding.to_json()).unwrap(), finding);
        undecided.push(matches!(finding, Finding::Undecided(_)));
        Continue(())
    });
    assert_eq!((summary.unwrap().hits(), undecided), (0, vec![true, true]));
    assert_eq!(search.count().unwrap().undecided(), 2);
    assert!(matches!(search.hits(), Err(Error::Search(SearchError::Undecided { .. }))));
}

#[test]
fn conditions_keep_the_hits_that_satisfy_them() {
    let (f, all) = (field(6), hits(&census(6)));
    let kept = hits(&census(6).condition("Tr(a, 2) != 0").condition("gcd(i, 3) == 1"));
    let keeps = |hit: &&Candidate| {
        f.trace(element(hit, "a"), 2).unwrap() != 0 && !hit.position()[0].is_multiple_of(3)
    };
    assert_eq!(kept, Vec::from_iter(all.iter().filter(keeps).cloned()));
    assert!(!kept.is_empty() && kept.len() < all.len());
}

#[test]
fn an_ambiguous_list_takes_its_sort_from_its_use() {
    let found = hits(&job(4, "g*x^i + a", &[("i", "[0, 1]"), ("a", "[0, 1]")]));
    assert_eq!(labels(&found), ["i=1 a=0x0", "i=1 a=0x1"]);
}

#[test]
fn one_hit_stands_for_each_orbit() {
    let f = field(6);
    for (template, step, set, condition) in [
        ("a*x^4 + b*x", 1, "field", "1 == 1"),
        ("a*x^4 + b*x + g^21*x^16", 2, "subfield(3)", "1 == 1"),
        ("a*x^4 + b*x", 1, "[g^4, g^2, g^5, g]", "Tr(g*a) == 0"),
    ] {
        let job = job(6, template, &[("b", set), ("a", "field")]).condition(condition);
        let (all, mut met) = (hits(&job), HashSet::new());
        let is_new = |hit: &&Candidate| {
            let conjugate = |k| ["a", "b"].map(|name| f.frobenius(element(hit, name), k).unwrap());
            met.insert((0..6).step_by(step).map(conjugate).min())
        };
        let expected = Vec::from_iter(all.iter().filter(is_new).cloned());
        assert_eq!(hits(&job.one_per_orbit(true)), expected, "{template}");
        assert!(expected.len() < all.len());
    }
    let lopsided = job(6, "a*x^4 + g*x", &[("a", "field")]).one_per_orbit(true);
    assert!(matches!(Search::new(&lopsided), Err(Error::Search(SearchError::NoSymmetry))));
}

#[cfg(feature = "threads")]
#[test]
fn the_thread_count_changes_nothing() {
    let job = job(8, "x^i + x^j + a*x", &[("i", "3..254"), ("a", "nonzero"), ("j", "2..i-1")]);
    let with = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| hits(&job))
    };
    let alone = with(1);
    assert!(alone.len() == 834 && alone.is_sorted_by(|a, b| a.position() < b.position()));
    assert_eq!(with(7), alone);
}

#[test]
fn a_search_stops_at_its_limit_at_a_break_and_when_cancelled() {
    let all = hits(&census(6));
    for limit in [0, 1, 100] {
        assert_eq!(search(&census(6)).limit(limit).hits().unwrap(), all[..limit as usize]);
    }
    let summary = search(&census(6)).run(|_| Break(())).unwrap();
    assert_eq!((summary.hits(), summary.is_finished()), (1, false));

    let monitor = Monitor::new();
    let endless = job(8, "a*x^d", &[("d", "2..2^100"), ("a", "nonzero")]);
    let result = search(&endless).monitor(&monitor).run(|_| {
        monitor.cancel();
        Continue(())
    });
    assert!(matches!(result, Err(Error::Cancelled)));
    assert!(monitor.progress().done > 0.0 && monitor.progress().total > 2f64.powi(107));
}

#[test]
fn a_predicate_narrows_or_replaces_the_property() {
    let fixes_one = |_: &Candidate, f: &Formula| f.value_at(&[1]).unwrap() == 0x2;
    let monomials = job(4, "a*x^d", &[("d", "2..4"), ("a", "nonzero")]);
    let found = |job| labels(&search(&job).predicate(fixes_one).hits().unwrap());
    assert_eq!(found(monomials.clone()), ["d=4 a=0x2"]);
    assert_eq!(found(monomials.property(None)), ["d=2 a=0x2", "d=3 a=0x2", "d=4 a=0x2"]);
}

#[test]
fn a_candidate_without_meaning_fails_after_the_hits_before_it() {
    for loops in [[("i", "1..5"), ("a", "field")], [("a", "field"), ("i", "1..5")]] {
        let job = job(6, "x^(4/i) + a*x", &loops).property(Property::Permutation);
        let run = |shortcuts| {
            let mut before = Vec::new();
            let error = search(&job).shortcuts(shortcuts).run(|finding| {
                before.push(finding);
                Continue(())
            });
            (before, error.unwrap_err().to_string())
        };
        let (before, message) = run(true);
        assert!(!before.is_empty() && message.contains("i=3"), "{message}");
        assert_eq!((before, message), run(false));
        assert!(search(&job.condition("i != 3")).count().unwrap().is_finished());
    }
}

#[test]
fn huge_spaces_are_counted_and_entered() {
    let wide =
        job(128, "a*x + b", &[("a", "field"), ("b", "field"), ("i", "1..10"), ("j", "1..i")]);
    let expected = Scope::new(&field(1)).integer("2^256 * 55").unwrap();
    assert_eq!(search(&wide).candidates(), Some(expected));
    assert_eq!(search(&census(9)).candidates(), Some(66_065_146.into()));

    let far = job(4, "g*x^d", &[("d", "2^200..2^200 + 2^128 - 1"), ("j", "0..d - 2^200")]);
    let first = search(&shard(&far, 1, 2)).limit(1).hits().unwrap();
    let line = Finding::Hit(first[0].clone()).to_json();
    assert!(line.contains(r#""d":"16069380442589902755419620923411626025222029937827928353"#));
    assert_eq!(Finding::from_json(&line).unwrap().candidate(), &first[0]);
}

#[test]
fn shards_partition_the_hits() {
    for job in [
        census(6),
        job(6, "x^i + a*x", &[("a", "field"), ("i", "2..62")]),
        job(6, "a*x^4 + b*x", &[("a", "field"), ("b", "field")]).one_per_orbit(true),
        job(12, "x^274 + a*x", &[("a", "nonzero")]),
    ] {
        let all = hits(&job);
        for count in [2, 7, 100] {
            let part = |index| {
                let search = search(&shard(&job, index, count));
                let part = search.hits().unwrap();
                assert_eq!(search.shortcuts(false).hits().unwrap(), part);
                part
            };
            let mut joined: Vec<Candidate> = (0..count).flat_map(part).collect();
            joined.sort_by(|a, b| a.position().cmp(b.position()));
            assert_eq!(joined, all);
        }
    }
}

#[test]
fn shards_are_about_equal() {
    for job in [
        job(8, "x", &[("i", "3..254"), ("j", "2..i-1")]),
        job(8, "x", &[("i", "1..200"), ("j", "1..200")]).condition("j < i"),
        job(12, "x", &[("d", "1..4094")]).condition("gcd(d, 2^n-1) == 1"),
        job(8, "x", &[("i", "[3, 5]"), ("a", "field"), ("b", "subfield(4)")]),
    ] {
        let job = job.property(None);
        let size = |job: &Job| search(job).count().unwrap().hits() as f64;
        for count in [2, 3, 8] {
            let fair = size(&job) / f64::from(count);
            for index in 0..count {
                let share = size(&shard(&job, index, count)) / fair;
                assert!((0.85..1.15).contains(&share), "{share} of {job:?}");
            }
        }
    }
}

/// The hits that a run with a file passes on.
fn run_with_file(job: &Job, path: &Path) -> gf2slice::Result<Vec<Candidate>> {
    let mut found = Vec::new();
    let summary = search(job).run_with_file(path, |finding| {
        found.push(finding.candidate().clone());
        Continue(())
    })?;
    assert!(summary.is_finished() && summary.hits() == found.len() as u128);
    Ok(found)
}

fn merged(merge: &Merge) -> Vec<Candidate> {
    let mut found = Vec::new();
    let collect = |finding: Finding| {
        found.push(finding.candidate().clone());
        Continue(())
    };
    merge.run(collect).unwrap();
    found
}

#[test]
fn a_file_cut_anywhere_carries_on_to_the_same_hits() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hits.jsonl");
    for loops in [[("d", "2..14"), ("a", "nonzero")], [("a", "nonzero"), ("d", "2..14")]] {
        let job = job(4, "x^d + a*x", &loops);
        fs::write(&path, "").unwrap();
        let (all, whole) = (run_with_file(&job, &path).unwrap(), fs::read(&path).unwrap());
        assert!(all.len() > 3 && all == hits(&job));
        let is_near_line_end = |cut: usize| whole[..=cut].iter().rev().take(3).any(|&b| b == b'\n');
        for cut in (0..whole.len()).filter(|&cut| cut % 37 == 0 || is_near_line_end(cut)) {
            fs::write(&path, &whole[..cut]).unwrap();
            assert_eq!(run_with_file(&job, &path).unwrap(), all, "cut at {cut}");
            assert_eq!(merged(&Merge::open([&path]).unwrap()), all, "cut at {cut}");
        }
    }
}

#[test]
fn a_cancelled_search_records_its_progress() {
    let folder = tempfile::tempdir().unwrap();
    let (path, monitor) = (folder.path().join("hits.jsonl"), Monitor::new());
    let plain = search(&census(8)).shortcuts(false).monitor(&monitor);
    let result = plain.run_with_file(&path, |_| {
        monitor.cancel();
        Continue(())
    });
    assert!(matches!(result, Err(Error::Cancelled)));
    assert!(fs::read_to_string(&path).unwrap().contains(r#"{"progress":"#));
    assert_eq!(run_with_file(&census(8), &path).unwrap(), hits(&census(8)));
}

#[test]
fn a_merge_can_be_cancelled_and_its_output_carried_on() {
    let folder = tempfile::tempdir().unwrap();
    let [path, joined] = ["hits", "joined"].map(|name| folder.path().join(name));
    let all = run_with_file(&census(6), &path).unwrap();
    let monitor = Monitor::new();
    let merge = Merge::open_with_monitor([&path], &monitor).unwrap();
    let mut seen = 0;
    let result = merge.run(|_| {
        seen += 1;
        monitor.cancel();
        Continue(())
    });
    assert!(matches!((result, seen), (Err(Error::Cancelled), 1)));
    assert!(matches!(Merge::open_with_monitor([&path], &monitor), Err(Error::Cancelled)));
    assert!(matches!(merge.write(&joined), Err(Error::Cancelled)));
    merge.monitor(&Monitor::new()).write(&joined).unwrap();
    assert_eq!(merged(&Merge::open([&joined]).unwrap()), all);
}

/// These files were written by the first release. They pin the format and the rule for shards.
#[test]
fn version_1_files_still_open_and_resume() {
    let folder = tempfile::tempdir().unwrap();
    let copy = |index| {
        let (name, data) = (format!("search-v1-{index}.jsonl"), Path::new("tests/data"));
        fs::copy(data.join(&name), folder.path().join(&name)).unwrap();
        folder.path().join(name)
    };
    let paths = [copy(0), copy(2)];
    let partial = Merge::open(&paths).unwrap();
    assert_eq!((partial.missing(), partial.unfinished()), (vec![1], vec![2]));

    let job = partial.job();
    assert_eq!(Job::from_json(&job.to_json()).unwrap(), *job);
    for (index, path) in [(0, &paths[0]), (2, &paths[1])] {
        let part = shard(job, index, 3);
        assert_eq!(labels(&run_with_file(&part, path).unwrap()), labels(&hits(&part)));
    }
    let middle = folder.path().join("middle.jsonl");
    run_with_file(&shard(job, 1, 3), &middle).unwrap();
    let whole = Merge::open([&middle, &paths[1], &paths[0]]).unwrap();
    assert!(whole.summary().is_finished());
    assert_eq!(labels(&merged(&whole)), labels(&hits(job)));
}

#[test]
fn a_checker_agrees_with_the_definition() {
    let mut scope = Scope::new(&field(6));
    ["a", "b"].into_iter().for_each(|name| scope.declare_parameter(name).map(drop).unwrap());
    for template in ["a*x^8 + b*x", "g*x + Tr(a*x^3) + Tr(b*x, 2)", "(x + a)^62*b"] {
        for property in [Property::Complete, Property::Permutation] {
            let mut checker = Checker::new(&scope.parse(template).unwrap(), property).unwrap();
            assert!(matches!(checker.check(), Err(Error::UnsetParameter { .. })));
            assert!(checker.set("c", 1).is_err() && checker.set("a", 64).is_err());
            assert!(checker.set_all(&[1]).is_err());
            for k in 0..1000 {
                checker.set(["a", "b"][k % 3 / 2], (k * k / 7 % 64) as u128).unwrap();
                if k >= 2 {
                    let holds = checker.check().unwrap() == Outcome::Holds;
                    assert_eq!(holds, has(property, &checker.candidate().unwrap()));
                }
            }
        }
    }
}

#[test]
fn a_checker_of_a_large_field_is_bounded_and_can_be_cancelled() {
    let formula = Formula::parse(&field(128), "x^7 + g*x^11 + x^29").unwrap();
    let checker = Checker::new(&formula, Property::Complete).unwrap().backend(None).unwrap();
    assert_eq!(checker.clone().effort(8).check().unwrap(), Outcome::Undecided);
    let monitor = Monitor::new();
    monitor.cancel();
    assert!(matches!(checker.effort(24).monitor(&monitor).check(), Err(Error::Cancelled)));
}

#[test]
fn a_checker_allocates_nothing() {
    let cases = [(8, "a*x^86", true), (18, "x^4 + a*x", true), (24, "x^7 + a*x^11 + x^13", false)];
    for (n, template, has_hits) in cases {
        let mut scope = Scope::new(&field(n));
        scope.declare_parameter("a").unwrap();
        let original = Checker::new(&scope.parse(template).unwrap(), Property::Complete).unwrap();
        let (mut checker, mut holds) = (original.clone(), false);
        let allocations = allocation_counter::measure(|| {
            for a in 1..40 {
                checker.set_all(&[a]).unwrap();
                holds |= checker.check().unwrap() == Outcome::Holds;
            }
        });
        assert_eq!((allocations.count_total, holds), (0, has_hits), "{template}");
    }
}

#[test]
fn cases_report_their_progress_also_where_a_condition_skips_them() {
    let job = job(6, "x^i + x^j", &[("i", "1..40"), ("j", "1..50")]).condition("i^2 == 400");
    let (monitor, mut seen) = (Monitor::new(), Vec::new());
    let note = |_: gf2slice::search::Case| {
        seen.push(monitor.progress().done);
        Continue(())
    };
    search(&job).monitor(&monitor).for_each_case(note).unwrap();
    assert_eq!(seen, Vec::from_iter((951..=1000).map(f64::from)));
    assert_eq!((monitor.progress().done, monitor.progress().total), (2000.0, 2000.0));
}

#[test]
fn a_search_for_any_map_has_no_reduction_and_leaves_every_candidate() {
    let job = job(4, "a*x^3", &[("a", "field")]).property(Property::Any);
    let explanation = search(&job).explain(true);
    assert_eq!((explanation.reductions(), explanation.tests()), (&[][..], 16.0));
}
