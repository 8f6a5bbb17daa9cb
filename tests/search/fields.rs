//! Jobs in several fields, and their files.

use std::fs;
use std::ops::ControlFlow::Continue;
use std::path::Path;

use gf2slice::decide::Property;
use gf2slice::search::{Claim, Detail, Finding, Job, Merge, Report, Search};

use super::claims::findings;
use super::{field, hits, labels, search, shard};

fn binomials() -> Job {
    Job::with_degrees("2*m", "x^(k*(q-1)+1) + a*x")
        .define("q", "2^m")
        .each("k", "1..3")
        .each("m", "1..4")
        .each("a", "nonzero")
        .property(Property::Permutation)
}

/// A line for each report.
fn transcript(run: impl FnOnce(&mut dyn FnMut(Report))) -> Vec<String> {
    let mut lines = Vec::new();
    run(&mut |report| {
        lines.push(match report {
            Report::Finding(stage, finding) => format!("{} {}", stage.field(), finding.to_json()),
            Report::Field(stage, summary) => format!("{} {summary:?}", stage.field()),
            _ => unreachable!(),
        })
    });
    lines
}

fn of_search(search: &Search, detail: Detail, path: Option<&Path>) -> Vec<String> {
    transcript(|note| {
        let each = |report: Report| {
            note(report);
            Continue(())
        };
        match path {
            Some(path) => search.report_with_file(path, each),
            None => search.report(detail, each),
        }
        .unwrap();
    })
}

fn of_merge(merge: &Merge) -> Vec<String> {
    transcript(|note| {
        let each = |report: Report| {
            note(report);
            Continue(())
        };
        merge.report(each).unwrap()
    })
}

#[test]
fn the_fields_come_first_and_each_has_its_own_hits() {
    let expected = (1..=4).flat_map(|m| {
        let job = Job::new(&field(2 * m), "x^(k*(2^(n/2)-1)+1) + a*x").each("k", "1..3");
        let hits = labels(&hits(&job.each("a", "nonzero").property(Property::Permutation)));
        hits.into_iter().map(move |label| (Some(2 * m), format!("m={m} {label}")))
    });
    let found = hits(&binomials()).into_iter().map(|hit| (hit.degree(), hit.to_string()));
    assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
    let mut described = of_search(&search(&binomials()), Detail::All, None);
    described.retain(|line| line.contains("Summary"));
    assert_eq!(of_search(&search(&binomials()), Detail::Counts, None), described);
    assert_eq!(search(&binomials()).candidates(), Some((3 * (3 + 15 + 63 + 255)).into()));
}

#[test]
fn degrees_are_ranges_lists_or_expressions() {
    let degrees =
        |job: Job| Vec::from_iter(search(&job).stages().iter().map(|stage| stage.field().degree()));
    let job = |text| Job::with_degrees(text, "x");
    assert_eq!(degrees(job("3..6")), [3, 4, 5, 6]);
    assert_eq!(degrees(job("[8, 2]")), [8, 2]);
    assert_eq!(degrees(job("1..300").condition("n % 50 == 0 and n < 129")), [50, 100]);
    assert_eq!(degrees(job("k*m").each("m", "2..3").each("k", "[m, 5]")), [4, 10, 9, 15]);
    assert_eq!(
        degrees(job("d").define("top", "3").define("d", "2*m+1").each("m", "1..top")),
        [3, 5, 7]
    );
    assert_eq!(degrees(job("n").each("n", "4..5")), [4, 5]);
    for (job, message) in [
        (job("2*m").each("m", "60..65"), "not 130 at m=65"),
        (job("0..4"), "not 0"),
        (job("m/2").each("m", "2..3"), "not an integer"),
        (job("5..4"), "must leave from 1"),
        (job("8").each("m", "1..2^100").condition("m == 0").define("u", "m"), "unknown name `m`"),
        (job("8+0*m").each("m", "1..2^100"), "must leave from 1"),
        (job("field"), "expected an integer"),
        (job("2*m"), "unknown name `m`"),
        (job("m").each("m", "1..n"), "in the loop `m=1..n`"),
        (Job::with_degrees("60..70", "(y, x)"), "130 bits"),
        (Job::with_degrees("4..8", "x +"), "the text ends"),
    ] {
        let error = Search::new(&job).unwrap_err().to_string();
        assert!(error.contains(message), "{}: {error}", job.to_json());
    }
}

#[test]
fn a_field_without_meaning_is_passed_over() {
    for job in [
        Job::with_degrees("2..7", "x + Tr(x, 3)*a"),
        Job::with_degrees("2..7", "x + a").condition("Tr(a, 3) == a"),
        Job::with_degrees("2..7", "x + a").each("b", "mu(7)"),
        Job::with_degrees("2..7", "x + a").on("subfield(3)"),
        Job::with_degrees("2..7", "x + Tr(x, k)*a").each("c", "field").each("k", "[3, 3]"),
        Job::with_degrees("2..7", "x + Tr(x, k)*a").each("k", "1..3").condition("k > 2"),
        Job::with_degrees("2..7", "x + a").each("k", "[7]").each("b", "mu(k)"),
        Job::with_degrees("2..7", "x + a").each("k", "[3]").on("subfield(k)"),
    ] {
        let search = search(&job.each("a", "[0]").property(Property::Permutation));
        let sound = search.stages().iter().filter(|stage| stage.problem().is_none());
        assert_eq!(Vec::from_iter(sound.map(|stage| stage.field().degree())), [3, 6]);
        let mut degrees: Vec<_> = search.hits().unwrap().iter().map(|hit| hit.degree()).collect();
        degrees.dedup();
        assert_eq!(degrees, [Some(3), Some(6)]);
    }
}

#[test]
fn a_field_is_passed_over_only_if_no_candidate_has_a_meaning() {
    let roots = |set| Job::with_degrees("3..6", "x^(1/i)").each("i", set).property(None);
    let degrees = |job: &Job| Vec::from_iter(hits(job).iter().map(|hit| hit.degree().unwrap()));
    let passed_over = |job: &Job| {
        let stages = search(job).stages().to_vec();
        Vec::from_iter(stages.iter().filter_map(|at| at.problem().and(Some(at.field().degree()))))
    };
    assert_eq!(passed_over(&roots("[3, 9]")), [4, 6]);
    assert_eq!(degrees(&roots("[3, 9]")), [3, 3, 5, 5]);
    let guarded = roots("[3, 9]").condition("gcd(i, 2^n-1) == 1");
    assert_eq!((passed_over(&guarded), degrees(&guarded)), (vec![], vec![3, 3, 5, 5]));
    assert_eq!(passed_over(&roots("[3, 2]")), [0; 0]);
    assert!(search(&roots("[3, 2]")).hits().is_err());
}

#[test]
fn the_indices_of_a_trace_keep_their_meaning() {
    let formulas = |degrees, set, text| {
        let job = Job::with_degrees(degrees, text).define("q", "2^m").each("m", set).property(None);
        Search::new(&job).map(|search| {
            assert!(search.stages().iter().all(|stage| stage.problem().is_none()), "{text}");
            Vec::from_iter(search.hits().unwrap().iter().map(|hit| hit.formula().to_owned()))
        })
    };
    for (degrees, set) in [("2*m", "1..16"), ("2*m", "[2]"), ("4*m", "1..8"), ("16*m", "1..8")] {
        for (written, meant) in [
            ("Tr_m^{2m}(x)", "Tr(x, m, 2*m)"),
            ("Tr_{q/2}(x)", "Tr(x, 1, m)"),
            ("Tr_{q^2/q}(x)", "Tr(x, m, 2*m)"),
            ("Tr_1^m(x)", "Tr(x, 1, m)"),
            ("Tr_{2^n/2^m}(x)", "Tr(x, m)"),
            (r"N_{\mathbb{F}_{q^2}/\mathbb{F}_q}(x)", "x^(q+1)"),
        ] {
            let [written, meant] =
                [written, meant].map(|text| formulas(degrees, set, text).unwrap());
            assert_eq!(written, meant);
        }
    }
    let [written, meant] =
        ["Tr_q^{2q}(x)", "Tr(x, q)"].map(|text| formulas("2*q", "1..4", text).unwrap());
    assert_eq!(written, meant);
    // Onto GF(2^m) at m = 1, and from it at m = n.
    let single = Search::new(&Job::with_degrees("2 + 0*m", "Tr_m(x)").each("m", "1..2")).unwrap();
    assert!(single.stages()[0].problem().is_some() && single.stages()[1].problem().is_none());
    // As sizes at n = 3, and as degrees at n = 8.
    assert!(formulas("m", "[3, 8]", "Tr_{8/2}(x)").unwrap_err().to_string().contains("ambiguous"));
}

#[test]
fn indices_that_would_change_their_meaning_are_refused() {
    let fixed = |n, text, set| Job::new(&field(n), text).each("m", set).property(None);
    for job in [
        fixed(12, "Tr_m^{4m}(x)", "[2, 3, 4]"),
        fixed(6, "x + N_m^{2m}(x)", "1..3"),
        fixed(6, "x", "1..3").condition("Tr_m^{2m}(g) == 0"),
        Job::with_degrees("4*m", "Tr_m^2(x)").each("m", "1..4"),
    ] {
        let error = Search::new(&job).unwrap_err().to_string();
        assert!(error.contains("in another at others"), "{}: {error}", job.to_json());
    }
    let formulas = |job| Vec::from_iter(hits(&job).iter().map(|hit| hit.formula().to_owned()));
    let guarded = fixed(6, "Tr_m^{2m}(x)", "1..3").condition("n % (2*m) == 0");
    assert_eq!(formulas(guarded), ["Tr(x, 1, 2)", "Tr(x, 3)"]);
    assert_eq!(formulas(fixed(15, "Tr_{m/2}(x)", "[8, 32]")), ["Tr(x, 1, 3)", "Tr(x, 1, 5)"]);
    // An inner loop's variable may be a size.
    let sizes = Job::with_degrees("[8, 12]", "Tr_{q^2/q}(x)").each("q", "[2]");
    assert!(Search::new(&sizes).unwrap_err().to_string().contains("ambiguous"));
}

fn claimed() -> Job {
    binomials().claim(Claim::Iff, "k == 1 or a^(q+1) == 1")
}

#[test]
fn a_file_resumes_from_any_line_and_shards_merge() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let lone =
        Job::with_degrees("1..6", "x^3").property(Property::Permutation).claim(Claim::Iff, "n < 4");
    let universal =
        Job::new(&field(4), "x^2 + d").for_all("d", "field").property(Property::Permutation);
    for job in [claimed().condition("m < 4"), lone, universal] {
        let (whole, search) = (path("whole"), search(&job));
        let expected = of_search(&search, Detail::All, None);
        assert_eq!(of_search(&search, Detail::All, Some(&whole)), expected);
        let text = fs::read_to_string(&whole).unwrap();
        assert!(text.starts_with(r#"{"format":"gf2slice-search","version":2,"#));
        for (end, _) in text.match_indices('\n').step_by(text.lines().count() / 12 + 1) {
            fs::write(&whole, &text[..end + 1]).unwrap();
            assert_eq!(of_search(&search, Detail::All, Some(&whole)), expected);
        }
        let parts = ["0", "1", "2"].map(path);
        for (index, part) in (0..).zip(&parts) {
            of_search(&super::search(&shard(&job, index, 3)), Detail::All, Some(part));
        }
        assert_eq!(of_merge(&Merge::open(&parts).unwrap()), expected);
        parts.iter().chain([&whole]).for_each(|path| fs::remove_file(path).unwrap());
    }
}

#[test]
fn a_job_without_a_new_key_keeps_version_1() {
    let folder = tempfile::tempdir().unwrap();
    let job = Job::new(&field(4), "a*x^3").each("a", "mu(5)").property(Property::Apn);
    of_search(&search(&job), Detail::All, Some(&folder.path().join("file")));
    assert!(fs::read_to_string(folder.path().join("file")).unwrap().contains(r#""version":1,"#));
}

/// These files pin version 2: shard 0 of 2 is finished, and shard 1 stopped at a limit.
#[test]
fn version_2_files_still_open_and_resume() {
    let folder = tempfile::tempdir().unwrap();
    let paths = [0, 1].map(|index| {
        let name = format!("search-v2-{index}.jsonl");
        fs::copy(Path::new("tests/data").join(&name), folder.path().join(&name)).unwrap();
        folder.path().join(name)
    });
    let partial = Merge::open(&paths).unwrap();
    assert_eq!(partial.unfinished(), [1]);
    assert!(partial.summary().only_condition() > 0 && partial.summary().only_property() > 0);
    let job = partial.job();
    assert_eq!(Job::from_json(&job.to_json()).unwrap(), *job);
    of_search(&search(&shard(job, 1, 2)), Detail::All, Some(&paths[1]));
    let whole = search(job);
    assert_eq!(of_merge(&Merge::open(&paths).unwrap()), of_search(&whole, Detail::All, None));
    for finding in findings(&whole) {
        assert_eq!(Finding::from_json(&finding.to_json()).unwrap(), finding);
    }
}
