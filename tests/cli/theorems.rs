//! Loops over fields, claims, domains and tuples, on published results.

use serde_json::{Value, json};

use super::run::{Run, gf2slice, with_input};

/// Arguments between ` | `, or between spaces in a part that starts with `-`.
pub fn run(line: &str) -> Run {
    let (command, rest) = line.split_once(' ').unwrap();
    let parts = rest.split(" | ").flat_map(|part| match part.starts_with('-') {
        true => part.split(' ').collect(),
        false => vec![part],
    });
    gf2slice(&Vec::from_iter([command].into_iter().chain(parts)))
}

pub fn column(run: &Run, key: &str) -> Value {
    run.json().iter().map(|row| row[key].clone()).collect()
}

/// arXiv 2502.14674.
#[test]
fn a_trinomial_and_its_map_on_the_circle() {
    let trinomial = "check -n 2*m --for m=1..12 --let q=2^m --property permutation | x^11*(x^(10*(q-1)) + x^(4*(q-1)) + 1)";
    let table = run(trinomial);
    assert_eq!(table.status, 1);
    assert!(table.stdout.starts_with("m    n    answer     method       witness\n1    2    yes"));
    assert!(
        table.stdout.ends_with("m = 1..12, not proved: yes exactly when 5 does not divide m\n")
    );
    let rows = run(&format!("{trinomial} | --json"));
    assert_eq!(column(&rows, "holds"), Value::from_iter((1..=12).map(|m| m % 5 != 0)));
    assert_eq!(
        (&rows.json()[4]["degree"], &rows.json()[4]["parameters"]),
        (&json!(10), &json!({"m": 5}))
    );
    assert!(rows.stderr.contains("not proved"));

    let circle =
        run("check -n 2*m --for m=2..8 --on mu(2^m+1) --json | (x^11 + x^7 + x)/(x^10 + x^4 + 1)");
    assert_eq!(column(&circle, "permutation"), Value::from_iter((2..=8).map(|m| m != 5)));
    assert_eq!(circle.json()[3]["collision"]["points"], circle.json()[3]["witness"]["points"]);
}

/// arXiv 1906.07240.
#[test]
fn a_claim_and_its_counterexamples() {
    let search = "search -n 2*m --for m=2..4 --let q=2^m --for a=nonzero --for b=nonzero --property permutation \
                  | x*(1 + a*x^(q^2*(q-1)/4) + b*x^(3*q^2*(q-1)/4))";
    let theorem = "b == a^(2-q) and not any(t^3 + t + a^(-1-q) == 0, t = subfield(m))";
    let holds = run(&format!("{search} | --iff | {theorem}"));
    let row = |n, both| json!({"degree": n, "both": both, "only_condition": 0, "only_property": 0});
    assert_eq!((holds.status, holds.json()), (0, vec![row(4, 5), row(6, 27), row(8, 85)]));

    let weaker = run(&format!("{search} | --json --if | b == a^(2-q)"));
    let (counterexamples, rows): (Vec<_>, Vec<_>) =
        weaker.json().into_iter().partition(|line| line["counterexample"] == "only_condition");
    assert_eq!((weaker.status, counterexamples.len()), (1, 10 + 36 + 170));
    assert_eq!(
        rows[0],
        json!({"degree": 4, "both": 5, "only_condition": 10, "only_property": null})
    );
    assert_eq!(run(&format!("{search} | --count --if | b == a^(2-q)")).json(), rows);

    let stronger = run(&format!("{search} | --limit 1 --iff | a != 1 and {theorem}"));
    assert_eq!(stronger.status, 1);
    assert!(stronger.stdout.contains("only the property holds at n="), "{stronger:?}");
    assert_eq!(run("search -n 1..40 x^3 --property permutation --iff n%2==1").status, 0);
}

#[test]
fn counts_from_the_literature() {
    for (line, count) in [
        ("search -n 5 x^d --for d=1..30 --property apn", "25"),
        ("search -n 7 x^d --for d=1..126 --property o-polynomial", "23"),
        (
            "search -n 4 x^k+x^l+a*x --for k=3..14 --for l=2..k-1 --for a=nonzero --property 2-to-1",
            "32",
        ),
        ("search -n 6 a*x^d --for d=1..62 --for a=nonzero --property involution", "80"),
        (
            "search -n 3 (x^3+u*y^2*z,y^3+u*x*z^2,z^3+u*x^2*y) --for u=nonzero --property permutation --keep differential_uniformity==2",
            "6",
        ),
        (
            "search -n 8 --let q=16 x+x^(s*(q-1)+1)+x^(t*(q-1)+1) --for s=1..q --for t=s+1..q --property permutation --up-to qm",
            "22",
        ),
        (
            "search -n 3..4 x^d --for d=1..2^n-2 --property apn",
            "{\"degree\":3,\"count\":3}\n{\"degree\":4,\"count\":4}",
        ),
    ] {
        assert_eq!(run(&format!("{line} --count")).success().trim_end(), count, "{line}");
    }
    let all = run(
        "search -n 6 --let q=8 (x^q+x+d)^(i*(q-1)+1)+x --for i=0..q --forall d=field --property permutation --json",
    );
    assert_eq!(
        column(&all, "parameters"),
        Value::from_iter([0, 1, 2, 5, 8].map(|i| json!({"i": i})))
    );
}

#[test]
fn a_size_without_meaning_has_its_row() {
    let rows = run("check -n 2..4 x+Tr(x,2) --property permutation --json");
    assert_eq!((rows.status, column(&rows, "degree")), (2, json!([2, 3, 4])));
    assert_eq!(column(&rows, "holds"), json!([false, null, true]));
    assert!(rows.json()[1]["error"].as_str().unwrap().contains("not a subfield"));
    assert!(run("profile -n 2..4 x+Tr(x,2)").stdout.contains("\n3    no meaning: GF(2^2) is not"));
    let counts = run("search -n 2..4 x+a*Tr(x,2) --for a=field --count");
    assert_eq!((counts.status, counts.json().len()), (2, 3));
    let candidates =
        run("check -n 4 x^(1/d) --for d=1..4 --where d!=2 --property permutation --json");
    assert_eq!(column(&candidates, "holds"), json!([true, null, true]));
    assert_eq!(candidates.json()[2]["parameters"], json!({"d": 4}));
}

#[test]
fn profiles_and_files_loop_too() {
    let rows = run("profile -n 3..8 1/x --figures differential");
    assert!(rows.success().ends_with("uniformity is 2 exactly when n is odd, and else 4\n"));
    let rows = run("profile -n 6 x^(2^k+1) --for k=1..3 --json");
    assert_eq!(column(&rows, "differential_uniformity"), json!([2, 4, 8]));
    let file = with_input(
        &["check", "-n", "3..4", "--file", "-", "--property", "apn", "--json"],
        "x^3\nx^5\n",
    );
    assert_eq!(
        (column(&file, "line"), column(&file, "holds")),
        (json!([1, 1, 2, 2]), json!([true, true, true, false]))
    );
}

#[test]
fn tuples_and_tables_have_their_witnesses() {
    assert_eq!(
        run("eval -n 3 (x+y,x*y) --at 3,5 --at (1,g)").success(),
        "(0x6, 0x4)\n(0x3, 0x2)\n"
    );
    assert_eq!(
        run("eval -n 1 (y,x) --all --json").json()[1],
        json!({"point": ["0x0", "0x1"], "value": ["0x1", "0x0"]})
    );
    let verdict = &run("check -n 1 (x*y,x) --property permutation --json").json()[0];
    assert_eq!(verdict["collision"]["points"], json!([["0x0", "0x0"], ["0x0", "0x1"]]));
    assert_eq!(
        run("profile -n 2 (x*y,x^3+x^2*y+y^3) --json").json()[0]["differential_uniformity"],
        2
    );
    let table = |options: &[&str]| {
        with_input(&[&["check", "--table", "-", "--json"], options].concat(), "0 2 3 1")
    };
    let witness = json!({"kind": "not-undone", "points": ["0x1", "0x2"], "values": ["0x2", "0x3"]});
    assert_eq!(table(&["--property", "involution"]).json()[0]["witness"], witness);
    assert_eq!(table(&["--on", "mu(3)"]).status, 0);
    assert_eq!(table(&["--on", "subfield(1)"]).json()[0]["witness"]["kind"], "escape");
}

#[test]
fn a_claim_is_resumed_and_merged() {
    let folder = tempfile::tempdir().unwrap();
    let path = |k: u32| folder.path().join(format!("{k}.jsonl")).display().to_string();
    let search = "search -n 3..6 x^d --for d=1..2^n-2 --property permutation --iff d%3!=0";
    for k in 0..2 {
        assert_eq!(run(&format!("{search} --shard {k}/2 --out {} --limit 1", path(k))).status, 1);
        assert_eq!(run(&format!("{search} --shard {k}/2 --out {}", path(k))).status, 1);
    }
    let (merged, whole) = (gf2slice(&["merge", &path(0), &path(1)]), run(search));
    assert_eq!((merged.status, merged.stdout), (1, whole.stdout));
}

#[test]
fn a_claim_is_not_said_to_hold_on_too_little() {
    let search = "search -n 3..6 a*x --for a=nonzero --if a!=0 --count";
    let (first, second) =
        (run(&format!("{search} --shard 0/2")), run(&format!("{search} --shard 1/2")));
    assert_eq!((first.status, second.status), (0, 1));
    assert_eq!(first.stderr, "note: shard 0/2 has no counterexample; merge all for the answer\n");

    let empty = "search -n 4 x^3 --for k=0..2 --forall i=1..k --property permutation";
    assert!(run(&format!("{empty} --count")).stderr.contains("1 candidate(s) passed untested"));
    assert_eq!(column(&run(&format!("{empty} --json")), "vacuous"), json!([true]));
}

#[test]
fn bad_input_gets_one_message_before_any_work() {
    for (line, message) in [
        ("check -n 8 x --on mu(7)", "does not divide 2^8 - 1"),
        ("check -n 8 x --on 1..5", "expected mu(k)"),
        ("search -n 8 a*x --for a=mu(7)", "does not divide 2^8 - 1"),
        ("check -n 65 (y,x)", "130 bits"),
        ("check -n 40..44 (y,z,x)", "129 bits"),
        ("check -n 120..129 x", "from 1 to 128, not 129"),
        ("profile -n 2*m --for m=0..3 x", "not 0 at m=0"),
        ("check -n 4..8 --modulus 0x13 x", "a modulus gives one field"),
        ("check -n 4..8 x --on mu(1) --property apn", "has no sums"),
        ("check -n 4..8 x --property apn --method rank", "choose auto or exhaustive"),
        ("check -n 4..8 (y,x) --property o-polynomial", "a tuple is not"),
        ("check -n 4..8 --table -", "takes no loop"),
        ("check -n 4 x --where n==4", "--where needs a loop"),
        ("check -n 4 x --for d=1..3 --where d==4", "leave no candidate"),
        ("search -n 4 x", "--for"),
        ("search -n 4 a*x --for a=field --iff a==0 --if a==1", "cannot be used with"),
        ("search -n 4 a*x --for a=field --iff a==0 --orbits", "cannot have both"),
        ("search -n 4 x+d --forall d=field --iff d==0", "in the claim"),
        ("profile -n 3 (y,x) --figures c-differential", "tuples lack"),
        ("profile -n 3..4 x --walsh-table table.csv", "takes no loop"),
        ("expand -n 3..4 x", "only check, search and profile"),
        ("expand -n 3 (y,x)", "is a tuple"),
    ] {
        let run = run(line);
        assert!(run.refusal().contains(message) && run.stdout.is_empty(), "{line}: {run:?}");
        assert_eq!(run.stderr.matches("error:").count(), 1, "{line}: {run:?}");
    }
}
