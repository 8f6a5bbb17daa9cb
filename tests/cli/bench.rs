//! `bench`: which rows it gives, and what they hold. No test depends on how long anything takes.

use gf2slice::Backend;
use serde_json::{Value, json};

use crate::run::{Run, gf2slice, with_input};

fn bench(line: &str) -> Run {
    gf2slice(&Vec::from_iter(["bench"].into_iter().chain(line.split(' '))))
}

fn column(rows: &[Value], key: &str) -> Value {
    rows.iter().map(|row| row[key].clone()).collect()
}

#[test]
fn there_is_a_row_for_each_degree_length_and_back_end() {
    let run = bench("-n 8,17 x*y+g --backend all --points 1,2^9 --json");
    run.success();
    let mut rows = run.json().into_iter();
    for (degree, element_type) in [(8, "u8"), (17, "u32")] {
        let plan = gf2slice(&["plan", "-n", &degree.to_string(), "x*y+g", "--json"]).json();
        for points in [1, 512] {
            for backend in Backend::available() {
                let mut row = rows.next().unwrap();
                let [time, spread, plan_ns] = ["ns_per_element", "spread", "plan_ns"]
                    .map(|key| row.as_object_mut().unwrap().remove(key).unwrap().as_f64().unwrap());
                assert!(time > 0.0 && spread >= 0.0 && plan_ns > 0.0, "{run:?}");
                let expected = json!({
                    "degree": degree,
                    "points": points,
                    "backend": backend.name(),
                    "element_type": element_type,
                    "formula": plan[0]["formula"],
                });
                assert_eq!(row, expected);
            }
        }
    }
    assert_eq!(rows.next(), None);
}

#[test]
fn one_row_is_a_sentence() {
    let run = bench("--modulus 0x11b 1/x --backend scalar");
    let (time, rest) = run.success().split_once(' ').unwrap();
    assert!(time.parse::<f64>().unwrap() > 0.0);
    let start = "ns per element on scalar (4096 points as u8, one thread); spread ";
    assert!(rest.starts_with(start) && rest.lines().count() == 1, "{run:?}");
}

#[test]
fn the_table_adds_a_call_to_the_plan_and_marks_the_default() {
    let run = bench("-n 12 x^7 --backend all --points 100000");
    let lines = Vec::from_iter(run.success().lines());
    let titles = Vec::from_iter(lines[0].split("  ").map(str::trim).filter(|s| !s.is_empty()));
    let expected = ["n", "points", "back end", "ns/element", "spread", "plan, µs", "plan+call, µs"];
    assert_eq!(titles, expected);
    assert_eq!(lines.len(), 1 + Backend::available().len());
    for (line, backend) in lines[1..].iter().zip(Backend::available()) {
        let cells = Vec::from_iter(line.split_whitespace());
        assert_eq!(cells[..3], ["12", "100000", backend.name()]);
        let [time, plan, job] = [3, 5, 6].map(|index| cells[index].parse::<f64>().unwrap());
        // Each figure is rounded.
        assert!((plan + 100.0 * time - job).abs() < 0.2, "{line}");
    }
    assert_eq!(lines.iter().filter(|line| line.ends_with(" default")).count(), 1, "{run:?}");
}

#[test]
fn a_degree_without_meaning_loses_no_other_row() {
    let run = bench("-n 3..6 x*Tr(x,2) --backend scalar,bitslice64 --json");
    let rows = run.json();
    assert_eq!(run.status, 2);
    assert_eq!(column(&rows, "degree"), json!([3, 4, 4, 5, 6, 6]));
    let backends = json!([null, "scalar", "bitslice64", null, "scalar", "bitslice64"]);
    assert_eq!(column(&rows, "backend"), backends);
    assert!(rows[3]["error"].as_str().unwrap().contains("2 does not divide 5"), "{run:?}");

    let run = bench("-n 5..6 x^(2^m+1) --let m=n/2");
    let lines = Vec::from_iter(run.stdout.lines());
    assert_eq!((run.status, lines.len()), (2, 3), "{run:?}");
    assert!(lines[1].starts_with("5    no meaning: ") && lines[2].starts_with("6    4096 "));
}

#[test]
fn standard_input_is_read_once_for_all_degrees() {
    let args = ["bench", "-n", "4,6", "--let", "m=n/2", "--file", "-", "--json"];
    let run = with_input(&args, "x^(2^m + 1)\n");
    run.success();
    assert_eq!(column(&run.json(), "formula"), json!(["x^5", "x^9"]));
}

#[test]
fn bad_input_is_refused_before_any_row() {
    for (line, message) in [
        ("-n 8 x --points 0", "from 1"),
        ("-n 8 x --points 16,many", "such as 1000"),
        ("-n 8 x --points 2^64", "such as 1000"),
        ("-n 8 x --points 16,2^62", "out of memory"),
        ("-n 128 x*y*z --points 2^63", "out of memory"),
        ("-n 8 x --backend all,abacus", "no back end `abacus`"),
        ("-n 127..129 x", "from 1 to 128, not 129"),
        ("-n 4..8 --modulus 0x13 x", "a modulus gives one field"),
        ("-n 4..8 x+w", "unknown name `w`"),
        ("-n 4..8 (y,x)", "is a tuple"),
        ("-n 4..8 [x,x^2]", "this is a list"),
        ("-n 3,5 Tr(x,2)", "2 does not divide 3"),
    ] {
        let run = bench(line);
        assert!(run.refusal().contains(message) && run.stdout.is_empty(), "{line}: {run:?}");
    }
}
