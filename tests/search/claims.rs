//! Claims, and variables that must pass at all their values.

use std::collections::HashSet;
use std::ops::ControlFlow::Continue;

use gf2slice::decide::Property;
use gf2slice::search::{Claim, Finding, Job, Search, Summary};

use super::properties::judged;
use super::{Loops, hits, job, labels, search, shard};

/// Each finding's kind, by the index of its count, and its label.
pub fn kind_and_label(finding: &Finding) -> (usize, String) {
    let kind = match finding {
        Finding::Hit(_) => 0,
        Finding::OnlyCondition(_) => 1,
        Finding::OnlyProperty(_) => 2,
        _ => panic!("{finding:?}"),
    };
    (kind, finding.candidate().to_string())
}

pub fn findings(search: &Search) -> Vec<Finding> {
    let mut all = Vec::new();
    search
        .run(|finding| {
            all.push(finding);
            Continue(())
        })
        .unwrap();
    all
}

fn counts(summary: Summary) -> [usize; 3] {
    [summary.hits(), summary.only_condition(), summary.only_property()].map(|count| count as usize)
}

/// `judged` has each candidate, with whether it has the property.
#[track_caller]
fn compare(job: &Job, condition: &str, judged: &[(String, bool)]) {
    let meeting: HashSet<String> =
        labels(&hits(&job.clone().property(None).condition(condition))).into_iter().collect();
    for claim in [Claim::Iff, Claim::If] {
        let kind = |(label, has): &(String, bool)| match (meeting.contains(label), has) {
            (true, _) => Some((usize::from(!has), label.clone())),
            (false, true) if claim == Claim::Iff => Some((2, label.clone())),
            _ => None,
        };
        let (expected, job) =
            (Vec::from_iter(judged.iter().filter_map(kind)), job.clone().claim(claim, condition));
        let totals = [0, 1, 2].map(|kind| expected.iter().filter(|found| found.0 == kind).count());
        assert!(
            totals[..if claim == Claim::Iff { 3 } else { 2 }].iter().all(|&count| count > 0),
            "{condition}: {totals:?}"
        );

        let found = findings(&search(&job));
        assert_eq!(Vec::from_iter(found.iter().map(kind_and_label)), expected, "{condition}");
        assert_eq!(counts(search(&job).count().unwrap()), totals, "{condition}");
        let mut joined: Vec<Finding> =
            (0..3).flat_map(|k| findings(&search(&shard(&job, k, 3)))).collect();
        joined.sort_by(|a, b| a.candidate().position().cmp(b.candidate().position()));
        assert_eq!(joined, found);
        let limited = counts(search(&job).limit(1).count().unwrap());
        let before = expected.iter().take_while(|found| found.0 == 0).count();
        assert_eq!((limited[0], limited[1] + limited[2]), (before, 1));
    }
}

#[test]
fn both_sides_agree_with_the_definitions() {
    let jobs: [(&str, Loops, Property, &str); 5] = [
        ("a*x^d", &[("d", "1..30"), ("a", "field")], Property::Complete, "Tr(a) == d % 2"),
        ("a*x^d", &[("a", "field"), ("d", "1..30")], Property::Permutation, "d % 4 != 0"),
        ("a*x^d", &[("d", "1..30"), ("a", "nonzero")], Property::Apn, "d < 7"),
        (
            "x^4 + a*x^2 + b*x",
            &[("a", "field"), ("b", "field")],
            Property::Permutation,
            "any(t^2 + a*t == b, t = field)",
        ),
        ("x^d + x", &[("d", "1..62")], Property::TwoToOne, "d in [2, 3, 4]"),
    ];
    for (template, loops, property, condition) in jobs {
        let job = job(6, template, loops).property(property);
        compare(&job, condition, &judged(&job, property, None));
    }
}

/// Here the hits of whole loops come from their classes, and one loop is moved inwards.
#[test]
fn both_sides_agree_with_plain_tests_where_classes_pay() {
    let jobs: [(u32, &str, Loops, &str); 5] = [
        (8, "a*x^16 + b*x", &[("a", "field"), ("b", "nonzero")], "b == a^3 and a != g"),
        (12, "a*x^d", &[("d", "[4, 274, 7]"), ("a", "subfield(12)")], "a == g^(d + 1)"),
        (12, "a*x^d", &[("d", "[4, 46, 274, 1366, 7]"), ("a", "field")], "a^65 in subfield(3)"),
        (12, "a*x^d", &[("a", "nonzero"), ("d", "[4, 274]")], "a in mu(91) and d > 4"),
        (8, "a*x^16 + b*x", &[("a", "field"), ("b", "nonzero")], "a*b in mu(5)"),
    ];
    for (n, template, loops, condition) in jobs {
        let job = job(n, template, loops);
        assert!(!search(&job).explain(false).reductions().is_empty());
        let plain: HashSet<String> =
            labels(&search(&job).shortcuts(false).hits().unwrap()).into_iter().collect();
        let all = labels(&hits(&job.clone().property(None))).into_iter();
        compare(
            &job,
            condition,
            &Vec::from_iter(all.map(|label| (label.clone(), plain.contains(&label)))),
        );
    }
}

#[test]
fn a_hit_passes_at_every_value() {
    let jobs: [(&str, Loops, Loops, &str); 4] = [
        ("(x^8 + x + d)^(7*i + 1) + x", &[("i", "0..8")], &[("d", "field")], "i >= 0"),
        ("(x^8 + x + d)^i + x", &[("i", "1..40")], &[("d", "field")], "Tr(d, 3) == 1"),
        ("x^(2^k) + a*x", &[("a", "field")], &[("k", "1..5")], "k % 2 == 0"),
        (
            "x^i + (a^3 + b^3)*Tr(x)",
            &[("i", "1..4")],
            &[("a", "subfield(2)"), ("b", "[a, 1]")],
            "i != 3",
        ),
    ];
    for (template, free, universal, condition) in jobs {
        let every = job(6, template, &[free, universal].concat()).condition(condition);
        let judged = judged(&every, Property::Permutation, None);
        let outer = |label: &str| label.split(' ').next().unwrap().to_owned();
        let mut expected: Vec<String> = judged.iter().map(|(label, _)| outer(label)).collect();
        expected.dedup();
        expected.retain(|hit| judged.iter().all(|(label, has)| *has || outer(label) != *hit));
        assert!(!expected.is_empty(), "{template}");

        let job = job(6, template, free).condition(condition).property(Property::Permutation);
        let job = universal.iter().fold(job, |job, (name, set)| job.for_all(name, set));
        assert_eq!(labels(&hits(&job)), expected, "{template}");
        let found = findings(&search(&job.claim(Claim::Iff, "n == 6")));
        let both = found.iter().map(kind_and_label).filter(|found| found.0 == 0);
        assert_eq!(Vec::from_iter(both.map(|found| found.1)), expected, "{template}");
    }
}

/// Classes settle a loop that no visit could, and find the few values at which a candidate fails.
#[test]
fn a_whole_field_of_values_is_passed_by_its_classes() {
    let job = job(61, "a*x^d", &[("d", "[3, 2^61 - 1]")]).property(Property::Permutation);
    assert_eq!(labels(&hits(&job.for_all("a", "nonzero"))), ["d=3"]);
    let all_but_one = super::job(12, "(a + g^700)*x^2", &[]).property(Property::Permutation);
    assert!(hits(&all_but_one.clone().for_all("a", "field")).is_empty());
    let hit = &hits(&all_but_one.for_all("a", "subfield(6)"))[0];
    assert!(hit.parameters().is_empty() && hit.formula().starts_with("(a + 0x"), "{hit:?}");
}
