//! Text means what its author meant, or is refused; and messages say what was done.

use serde_json::{Value, json};

use super::run::{Run, gf2slice};
use super::theorems::{column, run};

/// The degrees at which a claim has a counterexample.
fn failing_degrees(search: &Run) -> Vec<Value> {
    let rows = search.json().into_iter().filter(|row| row.get("counterexample").is_some());
    rows.map(|row| row["degree"].clone()).collect()
}

fn count_where(options: &str, condition: &str) -> Run {
    run(&format!("search -n 4 --property any --count {options} | x | --where | {condition}"))
}

#[test]
fn text_made_of_0_1_and_minus_1_is_about_integers() {
    let signs = run("search -n 2..7 --property permutation --json | x^2 | --iff | (-1)^n == -1");
    assert_eq!((signs.status, failing_degrees(&signs)), (1, vec![json!(2), json!(4), json!(6)]));
    for (options, condition, count) in [
        ("--for d=1..4 --let k=1", "k+1 > k", "4\n"),
        ("--for d=1..4 --let e=-1", "e < 0", "4\n"),
        ("--for d=1..4 --let e=-1", "e == 1", "0\n"),
        ("--for d=1..4", "sum(1, i=1..d) > 1", "3\n"),
        ("--for k=[0,1]", "k+1 > k", "2\n"),
        ("--for k=[0,1]", "(-1)^k == -1", "1\n"),
        ("--for k=[1,-1]", "k < 0", "1\n"),
        ("--for d=1..4", "any(s*d == -1*d and s != 1, s = [1, -1])", "4\n"),
        ("--for d=1..4", "0x3 + 0x1 == 0x2", "4\n"),
    ] {
        assert_eq!(count_where(options, condition).success(), count, "{condition}");
    }
}

#[test]
fn two_readings_that_differ_are_refused_with_a_spelling_for_each() {
    for (options, condition, spellings) in [
        (
            "--for d=1..4 --let k=1",
            "k + k == 0",
            [("int(k + k) == 0", 0), ("bits(0) + k + k == 0", 4)],
        ),
        ("--for k=[0,1]", "k + k == 0", [("int(k + k) == 0", 1), ("bits(0) + k + k == 0", 2)]),
        ("--for d=1..7", "d == 1 mod 3", [("d ≡ 1 (mod 3)", 3), ("d == (1 mod 3)", 1)]),
        ("--for d=1..7", "d != 1 mod 3", [("d ≢ 1 (mod 3)", 4), ("d != (1 mod 3)", 6)]),
    ] {
        let refused = count_where(options, condition);
        for (spelling, count) in spellings {
            assert!(refused.refusal().contains(&format!("`{spelling}`")), "{refused:?}");
            assert_eq!(count_where(options, spelling).success(), format!("{count}\n"));
        }
    }
    assert_eq!(count_where("--for d=0..2", "d == 1 mod 3").success(), "1\n");

    let claim =
        |text| run(&format!("search -n 1..7 --property permutation --json | x^3 | --if | {text}"));
    let refused = claim("n == 1 mod 3");
    assert!(refused.refusal().contains("`n ≡ 1 (mod 3)`") && refused.stdout.is_empty());
    assert_eq!(failing_degrees(&claim("n ≡ 1 (mod 3)")), [json!(4)]);
}

#[test]
fn a_name_means_the_same_in_the_loop_over_fields() {
    let shadowed = run(
        "search -n 3..6 --let n=n-1 --property permutation --json | x^3 | --where | n < 4 | --if | 1 == 1",
    );
    assert_eq!(failing_degrees(&shadowed), [json!(4)]);

    let gold = "search -n 2*m --for m=2..3 --property apn --count";
    for inner in ["--for mm=1..n-1", "--let mm=n/n --for j=[1]", "--let mm=Tr(0) --for j=[1]"] {
        let counts = run(&format!("{gold} {inner} | x^3 | --where | mm != 0x9"));
        assert_eq!(column(&counts, "degree"), json!([4, 6]), "{inner}");
    }
    let counts = run(&format!("{gold} --for mm=1..n-1 | x^(2^mm+1) | --where | mm < 5"));
    assert_eq!(column(&counts, "count"), json!([2, 1]));

    let degrees = run("check -n mm --for m=2..3 --for mm=m..3 --json --property any | x");
    assert_eq!(column(&degrees, "degree"), json!([2, 3, 3]));
    assert!(
        run("check -n m --for m=1..k --for k=2..3 | x").refusal().contains("`k` has no value yet")
    );
    assert_eq!(
        column(&run("check -n 3,5,7 --property apn --json | x^3"), "degree"),
        json!([3, 5, 7])
    );
}

#[test]
fn a_boolean_search_has_output_bits() {
    let bent = "search -n 8 --for a=GF(16) --property any --count | Tr(a*x^15) | --keep | nonlinearity == 120";
    let wide = run(bent);
    assert!(wide.success() == "0\n" && wide.stderr.contains("add --output-bits 1"));
    let boolean = run(&format!("{bent} | --output-bits 1"));
    assert_eq!((boolean.success(), &*boolean.stderr), ("5\n", ""));
    assert!(
        run("search -n 8 --for a=field --output-bits 1 | Tr(a*x)").refusal().contains("--keep")
    );

    let products = "search -n 3 --for a=field --property any --output-bits 1 --count | Tr(a*x*y)";
    assert_eq!(run(&format!("{products} | --keep | nonlinearity == 28")).success(), "7\n");

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bent.jsonl").display().to_string();
    run(&format!("{bent} | --output-bits 1 --out | {path}")).success();
    assert!(std::fs::read_to_string(&path).unwrap().contains(r#""version":3"#));
    assert_eq!(gf2slice(&["merge", &path, "--count"]).success(), "5\n");
    assert!(run(&format!("{bent} | --out | {path}")).refusal().contains("output_bits"));
}

#[test]
fn with_another_variable_x_is_free() {
    let check = "check -n 4 --var u --property permutation | x*u^3";
    assert!(run(check).refusal().contains("--gen x"));
    assert_eq!(run(&format!("{check} | --gen x")).status, 1);

    let search = "search -n 4 --var t --for a=[g] --forall x=field --property permutation | t+x";
    let hit = &run(&format!("{search} | --json")).json()[0];
    let formula = hit["formula"].as_str().unwrap();
    assert_eq!(
        run(&format!("eval -n 4 --var t --let x=0x4 --at 3 | {formula}")).success(),
        "0x7\n"
    );
    run(&format!("eval -n 4 --at 3 | {formula}")).refusal();
    assert_eq!(run(search).success(), format!("a=0x2: {formula}\n"));
}

#[test]
fn a_division_by_zero_is_told_once() {
    let times_told = |line: &str| run(line).stderr.matches("1/0 = 0").count();
    for line in [
        "check -n 8 | 1/x + 1/(x + 1)",
        "check -n 8 | (x + 1)^-3",
        "check -n 64 --effort 4 | 1/(x^3 + x + g^5)",
        "check -n 4..9 | x/(x + g)",
        "profile -n 4 | 1/(x^2 + x + g)",
        "search -n 4 --for a=field --count | 1/(x^2 + x + a)",
        "search -n 4 --for a=field --count | a*x | --where | Tr(1/a) == 1",
        "check -n 4 --on mu(5) | x/(x + g^3)",
    ] {
        assert_eq!(times_told(line), 1, "{line}");
    }
    for line in [
        "check -n 8 | x^254 + x^-3 + x/g",
        "check -n 4 | 1/(x^2 + x + g^3)",
        "search -n 4 --for a=field --count | 1/(x^2 + x + a) | --where | Tr(a) == 1",
        "search -n 4 --for a=field --count | a*x | --where | a != 0 and Tr(1/a) == 1",
        "check -n 4 --on mu(5) | 1/x",
        "check -n 2*m --for m=2..4 --on mu(2^m+1) | 1/x",
    ] {
        assert_eq!(times_told(line), 0, "{line}");
    }
}

#[test]
fn an_unknown_set_lists_the_known_ones() {
    for set in ["units", "primitive", "circle(3)", "F^*"] {
        let refused = run(&format!("search -n 4 --for a={set} | a*x"));
        assert!(refused.refusal().contains("field, nonzero, subfield(m), mu(k)"), "{refused:?}");
    }
}

#[test]
fn a_claim_that_fails_on_one_side_says_which() {
    let note = |condition: &str| {
        run(&format!("search -n 1..8 --property permutation --count | x^3 | --iff | {condition}"))
            .stderr
    };
    assert!(note("n ≡ 1 (mod 4)").contains("sufficient, not necessary"));
    assert!(note("n != 4").contains("necessary, not sufficient"));
    assert!(!note("n < 5").contains("sufficient"));
    // The counterexamples after a limit are not known.
    assert!(!note("n < 5 | --limit 1").contains("sufficient"));
}

/// Release 0d24061 wrote these files, for jobs that are now refused or have other hits.
#[test]
fn files_of_jobs_that_were_read_otherwise_open_whole() {
    for name in ["equals_mod", "signs", "two_names", "conjugates"] {
        let path = format!("{}/tests/data/read-otherwise/{name}.jsonl", env!("CARGO_MANIFEST_DIR"));
        let stored = std::fs::read_to_string(&path).unwrap();
        let hits: Vec<&str> = stored.lines().filter(|line| line.contains("\"formula\"")).collect();
        let merged = gf2slice(&["merge", &path, "--json"]);
        assert_eq!(merged.success().lines().collect::<Vec<_>>(), hits, "{name}");
        if name == "signs" {
            assert_eq!(gf2slice(&["merge", &path]).success(), "n=2: x^2\nn=3: x^2\nn=4: x^2\n");
        } else if name == "equals_mod" {
            assert_eq!(column(&gf2slice(&["merge", &path, "--count"]), "degree"), json!([1]));
        }
    }
}
