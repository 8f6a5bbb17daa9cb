//! Hits that are kept for their profile, or as the first of their class.

use std::collections::HashSet;
use std::ops::ControlFlow::Continue;

use gf2slice::decide::Property;
use gf2slice::equivalence::{Classifier, Relation};
use gf2slice::profile::{Figure, Profiler};
use gf2slice::search::{Candidate, Claim, Job, Merge, Search};
use gf2slice::{Field, Formula};

use super::{census, element, field, hits, job, labels, merged, search, shard};

fn formula(field: &Field, hit: &Candidate) -> Formula {
    Formula::parse(field, hit.formula()).unwrap()
}

#[test]
fn a_kept_hit_has_the_profile() {
    let job =
        job(6, "a*x^d + x", &[("d", "1..62"), ("a", "field")]).property(Property::Permutation);
    let profiler = Profiler::new().figures(Figure::all());
    let mut expected = hits(&job);
    expected.retain(|hit| {
        let profile = profiler.run(&formula(job.field(), hit)).unwrap();
        (profile.boomerang_uniformity() < Some(64) || profile.fixed_points() == Some(64))
            && (profile.c_differential_uniformity() > Some(6) || element(hit, "a") == 0)
    });
    assert!(expected.len() > 62 && expected.len() < hits(&job).len());
    let kept = job.keep("boomerang_uniformity < 2^n or fixed_points == 64");
    let kept = kept.keep("c_differential_uniformity > n or a == 0");
    assert_eq!(hits(&kept), expected);
    assert_eq!(search(&kept).count().unwrap().hits(), expected.len() as u128);
}

#[test]
fn a_claim_may_be_about_the_profile() {
    let gold = Job::with_degrees("2..8", "x^(2^k + 1)").each("k", "1..n-1").property(Property::Any);
    let job = gold.keep("differential_uniformity == 2").claim(Claim::Iff, "gcd(k, n) == 1");
    let summary = search(&job).count().unwrap();
    assert_eq!((summary.hits(), summary.only_condition(), summary.only_property()), (21, 0, 0));
}

#[test]
fn a_figure_past_the_effort_leaves_a_candidate_undecided() {
    let job = job(12, "x^7 + g*x^d", &[("d", "[11]")]).property(None).keep("nonlinearity > 0");
    assert_eq!(search(&job).effort(16).count().unwrap().undecided(), 1);
    assert_eq!(search(&job).count().unwrap().hits(), 1);
}

#[test]
fn classes_are_the_same_whole_resumed_and_merged() {
    let folder = tempfile::tempdir().unwrap();
    for &relation in Relation::ALL {
        let (classifier, mut seen) = (Classifier::new(&field(6), relation), HashSet::new());
        let mut firsts = hits(&census(6));
        firsts.retain(|hit| {
            let classification = classifier.classify(&formula(&field(6), hit)).unwrap();
            seen.insert(classification.class().unwrap().clone())
        });
        let job = census(6).up_to(relation);
        let expected = hits(&job);
        assert_eq!(labels(&expected), labels(&firsts));
        assert!(expected.iter().any(|hit| hit.known() == Some("affine")));
        assert_eq!(search(&job).count().unwrap().hits(), firsts.len() as u128);

        let write = |name: &str, search: Search| {
            let path = folder.path().join(format!("{relation}-{name}"));
            search.run_with_file(&path, |_| Continue(())).map(|_| path).unwrap()
        };
        write("whole", search(&job).limit(2));
        assert_eq!(merged(&Merge::open([write("whole", search(&job))]).unwrap()), expected);
        let parts = |name, job: &Job| {
            (0..5)
                .map(|k| write(&format!("{name}{k}"), search(&shard(job, k, 5))))
                .collect::<Vec<_>>()
        };
        let sorted = Merge::open(parts("sorted", &job)).unwrap();
        let plain = Merge::open(parts("plain", &census(6))).unwrap().up_to(relation).unwrap();
        for merge in [sorted, plain] {
            assert_eq!(
                (merged(&merge), merge.summary().hits()),
                (expected.clone(), firsts.len() as u128)
            );
        }
    }
}

#[test]
fn each_field_has_its_own_classes() {
    let job = Job::with_degrees("[5, 5, 6]", "x^d").each("d", "1..2^n-2").property(Property::Any);
    // A class of monomials is a divisor of 2^n - 1 other than itself.
    let degrees =
        Vec::from_iter(hits(&job.up_to(Relation::Qm)).iter().map(|hit| hit.degree().unwrap()));
    assert_eq!(degrees, [5, 5, 6, 6, 6, 6, 6]);
}

#[test]
fn settings_that_do_not_go_together_are_refused() {
    let plain = || job(4, "a*x", &[("a", "field")]);
    for (job, message) in [
        (plain().keep("cycle_type == 1"), "is a list"),
        (plain().keep("uniformity == 4"), "unknown name"),
        (plain().keep("nonlinearity == x"), "in a condition on the profile"),
        (plain().keep("nonlinearity == 4").on("mu(5)"), "cannot have both"),
        (plain().up_to(Relation::Qm).claim(Claim::If, "a == 0"), "cannot have both"),
        (plain().one_per_orbit(true).for_all("b", "field"), "cannot have both"),
        (job(4, "(a*y, x)", &[("a", "field")]).up_to(Relation::Cpp), "a tuple and classes"),
    ] {
        let error = Search::new(&job).and_then(|search| search.hits()).unwrap_err().to_string();
        assert!(error.contains(message), "{}: {error}", job.to_json());
    }
}

/// The conjugates are found here from the hits' own parameters.
#[test]
fn with_orbits_conjugate_classes_are_one() {
    let f = &field(4);
    let job = job(4, "x^7 + a*x^2 + b*x", &[("a", "field"), ("b", "field")]).property(None);
    let classifier = Classifier::new(f, Relation::Qm);
    let (mut seen, mut expected) = (HashSet::new(), hits(&job));
    expected.retain(|hit| {
        let class = |k| {
            let [a, b] = ["a", "b"].map(|name| f.frobenius(element(hit, name), k).unwrap());
            let conjugate = Formula::parse(f, &format!("x^7 + {a:#x}*x^2 + {b:#x}*x")).unwrap();
            classifier.classify(&conjugate).unwrap().class().unwrap().clone()
        };
        let is_new = !seen.contains(&class(0));
        seen.extend((0..4).map(class));
        is_new
    });
    let classes = job.up_to(Relation::Qm);
    assert!(expected.len() < hits(&classes).len());
    let joined = classes.one_per_orbit(true);
    assert_eq!(labels(&hits(&joined)), labels(&expected));

    let folder = tempfile::tempdir().unwrap();
    let paths = [0, 1, 2].map(|index| folder.path().join(format!("{index}.jsonl")));
    for (index, path) in (0..).zip(&paths) {
        search(&shard(&joined, index, 3)).run_with_file(path, |_| Continue(())).unwrap();
    }
    assert_eq!(Merge::open(&paths).unwrap().summary().hits(), expected.len() as u128);
}
