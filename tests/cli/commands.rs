//! `info`, `eval`, `plan`, `bench` and what all commands share.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::json;

use crate::run::{command, gf2slice, with_input};

/// The rows of a table, without its comments and its heading.
fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.lines().filter(|line| !line.starts_with('#')).skip(1).map(|row| row.split('\t').collect())
}

#[test]
fn every_notation_is_its_plain_form() {
    let mut count = 0;
    for row in rows(include_str!("../data/notations.tsv")) {
        let [degree, options, typed, plain] = row[..] else { panic!("{row:?}") };
        let mut args = vec!["eval", "-n", degree, "--all", typed];
        args.extend(options.split_whitespace());
        let (typed, plain) = (gf2slice(&args), gf2slice(&["eval", "-n", degree, "--all", plain]));
        assert!(typed.success() == plain.success() && typed.stderr.is_empty(), "{row:?}");
        assert_eq!(typed.stdout.lines().count(), 1 << degree.parse::<u32>().unwrap());
        count += 1;
    }
    assert_eq!(count, 15);
}

#[test]
fn every_edge_case_has_its_value_or_is_refused() {
    let mut count = 0;
    for row in rows(include_str!("../data/edge-cases.tsv")) {
        let [degree, modulus, formula, point, expected, _] = row[..] else { panic!("{row:?}") };
        let mut args = vec!["eval", "-n", degree, formula];
        if modulus != "default" {
            args.extend(["--modulus", modulus]);
        }
        let from_file = with_input(&[&args[..], &["--points", "-"]].concat(), point);
        for run in [from_file, gf2slice(&[&args[..], &["--at", point]].concat())] {
            match expected {
                "error" => assert!(run.refusal().starts_with("error: ") && run.stdout.is_empty()),
                value => assert_eq!(run.success().trim_end(), value, "{row:?}"),
            }
        }
        count += 1;
    }
    assert_eq!(count, 16);
}

#[test]
fn eval_takes_points_in_every_way() {
    let eval = |args: &[&str]| gf2slice(&[&["eval", "-n", "2"], args].concat());
    assert_eq!(eval(&["-x^2", "--all"]).success(), "0x0\n0x1\n0x3\n0x2\n");
    assert_eq!(
        eval(&["x", "--at", "2", "--at", "g^2", "--elements", "decimal"]).success(),
        "2\n3\n"
    );
    assert_eq!(eval(&["x*y", "--at", "Tr(g, 1), g", "--elements", "power"]).success(), "g\n");
    assert!(eval(&["y", "--all"]).success().starts_with("0x0\n0x1\n0x2\n0x3\n0x0\n"));
    let pairs = with_input(&["eval", "-n", "2", "x*y", "--points", "-", "--json"], "2 2\n");
    assert_eq!(pairs.json(), [json!({ "point": ["0x2", "0x2"], "value": "0x3" })]);
}

#[test]
fn eval_prints_every_value_before_a_bad_point() {
    let points: String = (0..=1 << 16).map(|point| format!("{point}\n")).collect();
    let run = with_input(&["eval", "-n", "16", "x", "--points", "-"], points);
    assert!(run.refusal().contains("line 65537"), "{}", run.stderr);
    assert!(run.stdout.lines().eq((0..1 << 16).map(|value| format!("{value:#x}"))));
}

#[test]
fn a_long_formula_comes_from_a_file() {
    let args = ["eval", "-n", "8", "--file", "-", "--at", "3"];
    assert_eq!(with_input(&args, "x + ".repeat(100_000) + "x^2\n").success(), "0x5\n");
    assert!(with_input(&args, "x\nx^2\n").refusal().contains("one formula"));
    assert!(with_input(&args, "# none\nx + w\n").refusal().contains("line 2"));
}

#[test]
fn a_modulus_that_is_not_primitive_is_pointed_out_when_g_is_used() {
    let eval = |formula| gf2slice(&["eval", "--modulus", "0x11b", formula, "--at", "1"]);
    assert!(eval("g*x").stderr.contains("not primitive"));
    assert_eq!(eval("0x2*x").stderr, "");
}

#[test]
fn info_plan_and_bench_report_in_json() {
    let info = &gf2slice(&["info", "--modulus", "x^8+x^4+x^3+x+1", "--json"]).json()[0];
    assert_eq!((&info["modulus"], &info["primitive"]), (&json!("0x11b"), &json!(false)));
    for backend in info["backends"].as_array().unwrap() {
        let args = ["plan", "-n", "24", "x(Tr(x,8) + x)", "--backend", backend.as_str().unwrap()];
        let plan = &gf2slice(&[&args[..], &["--json"]].concat()).json()[0];
        assert_eq!((&plan["backend"], &plan["formula"]), (backend, &json!("x*(Tr(x, 8) + x)")));
    }
    let bench = &gf2slice(&["bench", "-n", "9", "x*y", "--backend", "scalar", "--json"]).json()[0];
    assert!(bench["ns_per_element"].as_f64().unwrap() > 0.0);
    assert_eq!((&bench["backend"], &bench["element_type"]), (&json!("scalar"), &json!("u16")));
}

#[test]
fn bad_options_get_one_message() {
    for (args, advice) in [
        ("plan x", "-n N or --modulus P"),
        ("plan x -n 0", "from 1 to 128"),
        ("info -n 129", "from 1 to 128"),
        ("info -n 7 --modulus 0x11b", "has degree 8, but -n is 7"),
        ("info --modulus 0x15", "reducible"),
        ("plan x -n 8 --let m", "NAME=EXPR"),
        ("plan x -n 8 --let m=2 --let m=4", "twice"),
        ("plan x -n 8 --let v=w", "--let v: unknown name `w`"),
        ("plan x -n 8 --var a --gen a", "twice"),
        ("bench x -n 8 --backend abacus", "no back end `abacus`"),
        ("eval x -n 8", "--all"),
        ("plan -n 8 --jsn", "no such option"),
        ("eval x -n 8 --at 256", "0x100 lies outside"),
        ("eval x -n 8 --at 010", "ambiguous"),
        ("eval x -n 8 --all --threads 0", "--threads"),
        ("eval x*y -n 8 --at 1", "2 variable(s)"),
        ("eval x -n 8 --at x", "expected a constant"),
        ("eval x -n 8 --points no-such-file", "no-such-file"),
        ("eval --file - -n 8 --points -", "both"),
    ] {
        let run = gf2slice(&args.split(' ').collect::<Vec<_>>());
        assert!(run.refusal().contains(advice), "{args}: {}", run.stderr);
        assert_eq!((run.stderr.matches("error: ").count(), &*run.stdout), (1, ""), "{args}");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut command = command();
    command.args(["eval", "-n", "64", "x", "--all"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((&*first, output.status.code(), &*output.stderr), ("0x0", Some(0), &b""[..]));
}

#[test]
fn every_command_has_examples_in_its_help() {
    let help = gf2slice(&["--help"]);
    let listed = help.success().lines().skip_while(|line| *line != "Commands:").skip(1);
    let listed = listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names: Vec<&str> = listed.filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(names.len(), 14, "{names:?}");
    for name in names.into_iter().filter(|&name| name != "help") {
        assert!(
            gf2slice(&[name, "--help"]).success().contains(&format!("  gf2slice {name}")),
            "{name}"
        );
    }
}
