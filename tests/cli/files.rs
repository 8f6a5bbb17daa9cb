//! Files as other programs write them. The figures come from an independent brute force.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::run::{Run, command, gf2slice, with_input};

fn run(args: &str, input: &str) -> Run {
    with_input(&args.split(' ').collect::<Vec<_>>(), input)
}

/// Differential uniformity, nonlinearity and algebraic degree.
fn triples(run: &Run) -> Value {
    run.success();
    let keys = ["differential_uniformity", "nonlinearity", "algebraic_degree"];
    run.json().iter().map(|result| json!(keys.map(|key| &result[key]))).collect()
}

const NESTED: &str = "funcs = [
  [0, 1, 8, 15, 12, 10, 1, 1, 10, 15, 15, 12, 8, 10, 8, 12],
  [0, 3, 1, 14, 15, 2, 4, 5, 15, 4, 7, 0, 15, 10, 13, 4],
]";

#[test]
fn tables_give_their_figures() {
    let one = |triple: [u32; 3]| json!([triple]);
    for (options, file, expected) in [
        ("--tables", NESTED, json!([[2, 4, 2], [2, 4, 2]])),
        (
            "--tables",
            "[3, 4, 2, 1, 6, 5, 0, 7]\n[3, 0, 6, 7, 4, 5, 1, 2]\n[5, 6, 7, 0, 3, 1, 2, 4]",
            json!([[4, 0, 2], [8, 0, 2], [2, 2, 2]]),
        ),
        ("--radix hex --table", "0307010204050600", one([4, 0, 2])),
        ("--radix hex --table", "C56B90AD3EF84712", one([4, 4, 3])),
        ("--table", "T = SBox(1, 6, 3, 2, 7, 5, 0, 4, big_endian=False)", one([4, 0, 2])),
        ("--table", "T = SBox(7, 2, 4, 3, 5, 1, 6, 0); T", one([4, 0, 2])),
        (
            "--table",
            "x,f(x),note\n0,3,ok\n1,4,ok\n2,2,\n3,1,ok\n4,6,\n5,5,\n6,0,\n7,7,",
            one([4, 0, 2]),
        ),
        (
            "--output-bits 2 --table",
            "[1, 2, 1, 2, 3, 1, 3, 3, 3, 2, 0, 0, 0, 1, 0, 2]",
            one([8, 4, 3]),
        ),
        ("--output-bits 1 --table", "0 0 0 1 0 0 0 1 0 0 0 1 1 1 1 0", one([8, 6, 2])),
        (
            "--output-bits 1 --table",
            "t = [False, True, False, False, True, True, False, False]",
            one([6, 1, 3]),
        ),
        ("--output-bits 5 --table", "15, 6, 18, 8, 26, 30, 31, 22", one([4, 0, 3])),
        ("-n 5 --file", "1. x^3\n2. x^5\n", json!([[2, 12, 2], [2, 12, 2]])),
    ] {
        assert_eq!(triples(&run(&format!("profile --json {options} -"), file)), expected, "{file}");
    }
}

#[test]
fn several_tables_are_not_taken_for_one() {
    let refused = run("profile --table -", NESTED);
    assert!(refused.refusal().contains("--tables") && refused.refusal().contains("-n 5"));
    assert!(run("profile -n 4 --table -", NESTED).refusal().contains("--tables"));
    assert!(run("profile -n 5 --table -", NESTED).success().contains("GF(2^5)"));
    assert!(run("check -n 5 --table -", NESTED).stdout.contains("read in GF(2^5)"));
    assert!(run("expand -n 5 --table -", NESTED).stderr.contains("GF(2^5)"));
    let des = "1 3 0 2\n1 0 3 2\n0 3 2 1\n0 1 2 3";
    assert!(run("profile -n 4 --output-bits 2 --table -", des).refusal().contains("DES"));
}

#[test]
fn each_of_many_tables_gets_its_result_and_its_name() {
    let file = "Alder,0604030200010705\nshort,0 1 2\n\"B\\irch\",0002030701040506\n0 1 3 2";
    let profiled = run("profile --radix hex --json --tables -", file);
    assert!(profiled.refusal().contains("table 2: line 2"));
    let labels = profiled.json();
    let labels =
        labels.iter().map(|o| json!([o["table"], o["name"], o["differential_uniformity"]]));
    assert_eq!(
        labels.collect::<Value>(),
        json!([[1, "Alder", 4], [3, "B\\irch", 4], [4, null, 4]])
    );
    let mixed = "0 1 3 2\n0 1 2 3 4 5 6 7\n".repeat(300);
    assert_eq!(run("expand --tables -", &mixed).success(), "x^2\nx\n".repeat(300));
    let checked = run("check --json --tables -", "[[0, 2, 3, 1], [0, 1, 3, 2]]");
    let answers: Value = checked.json().iter().map(|o| o["complete"].clone()).collect();
    assert_eq!((checked.status, answers), (1, json!([true, false])));
}

#[test]
fn narrow_values_get_a_note() {
    const DES_S1: &str = "14 0 4 15 13 7 1 4 2 14 15 2 11 13 8 1 3 10 10 6 6 12 12 11 5 9 9 5 0 3 7 8 \
        4 15 1 12 14 8 8 2 13 4 6 9 2 1 11 7 15 5 12 11 9 3 7 14 3 10 10 0 5 6 0 13";
    assert!(run("profile --table -", DES_S1).stderr.contains("--output-bits 4"));
    let narrow = run("profile --json --output-bits 4 --table -", DES_S1);
    assert_eq!((triples(&narrow), &*narrow.stderr), (json!([[16, 14, 5]]), ""));
    assert!(run("profile --output-bits 3 --table -", DES_S1).refusal().contains("f(0x0) = 0xe"));

    assert!(run("profile -n 8 x^17", "").stderr.contains("--output-bits 4"));
    assert_eq!(
        triples(&run("profile -n 8 x^17 --output-bits 4 --json", "")),
        json!([[16, 120, 2]])
    );
    assert_eq!(run("profile -n 8 x^3", "").stderr, "");
    for bits in [0, 2, 9, 200] {
        run(&format!("profile -n 8 x^17 --output-bits {bits}"), "").refusal();
    }
}

#[test]
fn a_wrapped_formula_gets_one_answer() {
    for file in ["x^5 + x^3\n + x\n", "x^5 + x^3 +\n    x\n"] {
        let checked = run("check -n 5 --property permutation --json --file -", file);
        assert_eq!((checked.status, checked.json().len()), (0, 1));
    }
    let flush = run("check -n 5 --file -", "x^5 + x^3 +\nx\n");
    assert!(flush.refusal().contains("line 2 is read by itself"));
}

#[test]
fn a_program_that_waits_for_each_answer_gets_it() {
    let mut check = command();
    check.args(["check", "-n", "5", "--json", "--file", "-"]);
    check.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = check.spawn().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut questions = child.stdin.take().unwrap();
    for formula in ["x^3", "g*x"] {
        questions.write_all(format!("{formula}\n").as_bytes()).unwrap();
        assert!(answers.next().unwrap().unwrap().contains(formula));
    }
    questions.write_all(b" + x^2\n").unwrap();
    drop(questions);
    let output = child.wait_with_output().unwrap();
    assert!(String::from_utf8(output.stderr).unwrap().contains("continues the formula of line 2"));
    assert_eq!((output.status.code(), answers.count()), (Some(2), 0));
}

#[test]
fn coefficients_may_be_bare_numbers() {
    let decimal = run("eval -n 8 --coefficients decimal --at 5 --file -", "19x^2 + 7x + 200");
    assert_eq!(decimal.success(), "0xed\n");
    let hex = run("eval --modulus 0x11b --coefficients hex --at 9 --file -", "1C*x^3 + A7*x + 42");
    assert_eq!(hex.success(), "0x29\n");

    let file = tempfile::NamedTempFile::new().unwrap();
    let search = |base| {
        let job = ["search", "-n", "6", "13*x^d", "--for", "d=1..62", "--count", "--coefficients"];
        gf2slice(&[&job[..], &[base, "--out", file.path().to_str().unwrap()]].concat())
    };
    assert_eq!(
        search("hex").success(),
        run("search -n 6 0x13*x^d --for d=1..62 --count", "").success()
    );
    assert!(search("decimal").refusal().contains("`coefficients` is \"hex\""));
}

#[test]
fn a_search_warns_of_a_trace_that_is_always_zero() {
    let warnings = |set: &str, condition: &str| {
        let job = ["search", "-n", "10", "--let", "q=32", "a*x^3 + b*x", "--for", "a=[1, g, g^5]"];
        gf2slice(&[&job[..], &["--for", set, "--where", condition, "--count"]].concat()).stderr
    };
    assert!(warnings("b=nonzero", "Tr(b^(q+1)/a^(q+1)) == 0").contains("Tr(e, 1, 5)"));
    assert!(warnings("b=subfield(5)", "a != 0 or Tr(b) == 0").contains("always 0"));
    assert_eq!(warnings("b=nonzero", "Tr(b) == 0 and Tr(b^(q+1), 1, 5) == 0"), "");
}

#[test]
fn a_misnamed_generator_gets_a_hint() {
    let refused = run("check -n 6 z^3*x^22", "");
    assert!(refused.refusal().contains("3 input(s)") && refused.refusal().contains("--gen z"));
}

/// Runs a command whose last argument is one of the sample files.
fn on_sample(args: &str, file: &str) -> Run {
    let path = format!("{}/tests/data/files/{file}", env!("CARGO_MANIFEST_DIR"));
    gf2slice(&Vec::from_iter(args.split(' ').chain([&*path])))
}

/// One key of each result.
fn column(run: &Run, key: &str) -> Value {
    run.json().iter().map(|result| result[key].clone()).collect()
}

/// Equal polynomials are equal tables.
fn polynomial(table: &str) -> String {
    run("expand --table -", table).success().into()
}

#[test]
fn sample_tables_are_read_as_meant() {
    let s = polynomial("4 15 10 13 1 5 9 2 0 3 6 7 14 12 11 8");
    let files = [
        "code_after.txt",
        "code_before.txt",
        "labelled_grid.txt",
        "pandas.csv",
        "verilog.txt",
        "folded.txt",
        "four_bit_rows.txt",
    ];
    for file in files {
        assert_eq!(on_sample("expand --table", file).success(), s, "{file}");
    }
    assert!(on_sample("expand --table", "four_bit_rows.txt").stderr.contains("as the highest"));
    assert!(on_sample("expand --layout list --table", "folded.txt").stderr.contains("GF(2^5)"));
    assert_eq!(
        on_sample("expand -n 3 --table", "gap_values.txt").success(),
        polynomial("7 3 1 5 2 6 4 0")
    );
    let reverse = polynomial("8 11 12 14 7 6 3 0 2 9 5 1 13 10 15 4");
    assert_eq!(on_sample("expand --tables", "log.txt").success(), s + &reverse);

    let narrow = triples(&on_sample("profile --json --output-bits 2 --table", "two_bit_rows.txt"));
    assert_eq!((&narrow[0][0], &narrow[0][1]), (&json!(12), &json!(3)));
    assert!(on_sample("profile --table", "two_bit_rows.txt").refusal().contains("--layout bits"));
    let named = on_sample("classify --up-to cpp --json --tables", "named_rows.csv");
    assert_eq!((named.status, column(&named, "name")), (0, json!(["Cube", "3-way"])));
    assert_eq!(
        column(&on_sample("profile --json --tables", "escaped_name.json"), "name"),
        json!(["boîte"])
    );
    assert!(run("check -n 3 x --layout list", "").refusal().contains("--layout applies"));
}

#[test]
fn each_formula_of_a_list_gets_its_answer() {
    let check = "check --property permutation --json";
    let answers =
        |n: u32, file| column(&on_sample(&format!("{check} -n {n} --file"), file), "permutation");
    assert_eq!(answers(5, "list_of_two.txt"), json!([true, true]));
    assert_eq!(answers(4, "list_of_four.txt"), json!([false, false, true, true]));
    assert_eq!(answers(4, "cells.tex"), json!([false, false]));
    for (args, input) in [("[x^3,x^7]", ""), ("x^3,x^7", ""), ("--file -", "[\n  x^3,\n  x^7\n]")] {
        let checked = run(&format!("{check} -n 4 {args}"), input);
        assert_eq!((checked.status, column(&checked, "permutation")), (1, json!([false, true])));
    }
    assert_eq!(run(&format!("{check} -n 4 [y,x]"), "").json().len(), 1);
    assert!(run("search -n 4 [x^3,a*x] --for a=field", "").refusal().contains("this is a list"));
    assert!(run("eval -n 4 [x^3,x^7] --at 1", "").refusal().contains("this is a list"));
}

#[test]
fn what_a_search_prints_reads_back_in_its_field() {
    let search = |field: &str, style: &str| {
        let args = format!(
            "search {field} a*x^d --for d=2..5 --for a=[g,g^2+1] --property permutation {style}"
        );
        run(args.trim(), "").success().to_owned()
    };
    let expand = |field: &str, hits: &str| run(format!("expand --file - {field}").trim(), hits);
    for (field, options) in [("-n 5", "-n 5"), ("-n 3..5", "")] {
        let hits = search(field, "");
        let formulas: String =
            hits.lines().map(|hit| hit.split(": ").nth(1).unwrap().to_owned() + "\n").collect();
        for style in
            ["", "--json", "--elements power", "--latex", "--format magma", "--format sage"]
        {
            assert_eq!(
                expand(options, &search(field, style)).success(),
                formulas,
                "{field} {style}"
            );
        }
    }
    assert!(expand("-n 5", &search("-n 3..5", "")).refusal().contains("is over GF(2^3)"));

    // g^4 is 0x9 under this modulus, and 0x3 under the default one.
    let header = r#"{"format":"gf2slice-search","version":1,"job":{"modulus":"0x19"}}"#;
    let file = format!("{header}\n{}\n", r#"{"parameters":{},"formula":"g^4*x"}"#);
    assert_eq!(expand("-n 4", &file).success(), "0x9*x\n");
    expand("--modulus 0x13", &file).refusal();
    assert!(run("check -n 4 --for i=1..2 --file -", &file).refusal().contains("--modulus"));
}

#[test]
fn coordinates_in_algebraic_normal_form_are_one_function() {
    assert_eq!(
        on_sample("expand --anf --file", "coordinates.txt").success(),
        polynomial("0 3 2 1 4 5 7 6")
    );
    let bent = run("profile --json --anf --file -", "x1*x2 + x3*x4");
    assert_eq!(triples(&bent), json!([[8, 6, 2]]));
    run("profile -n 3 --anf x", "").refusal();
}
