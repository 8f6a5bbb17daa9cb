//! `equivalent` and `classify`.

use std::collections::HashSet;

use gf2slice::{Field, Formula};
use serde_json::{Value, json};

use crate::run::{Run, gf2slice, with_input};

fn equivalent(n: &str, f: &str, g: &str, relation: &str) -> Run {
    gf2slice(&["equivalent", "-n", n, f, g, "--up-to", relation, "--json"])
}

fn column(run: &Run, key: &str) -> Value {
    run.json().iter().map(|result| result[key].clone()).collect()
}

#[test]
fn the_niho_census_has_22_classes() {
    let template = "x + x^(s*(q-1)+1) + x^(t*(q-1)+1)";
    let loops = ["--for", "s=1..q", "--for", "t=s+1..q", "--property", "permutation", "--json"];
    let search =
        gf2slice(&[&["search", "-n", "8", "--let", "q=16", template], &loops[..]].concat());
    let line = |hit: &Value| format!("{}\n", hit["formula"].as_str().unwrap());
    let hits: String = search.json().iter().map(line).collect();

    let classify = ["classify", "-n", "8", "--file", "-", "--up-to", "qm"];
    assert_eq!(with_input(&[&classify[..], &["--count"]].concat(), &hits).success(), "22\n");
    let results = with_input(&[&classify[..], &["--json"]].concat(), &hits).json();
    assert_eq!(results.len(), 63);
    let mut classes = HashSet::new();
    for (result, position) in results.iter().zip(1..) {
        let class = result["class"].as_u64().unwrap();
        assert_eq!(classes.insert(class), class == position);
    }
    assert_eq!(classes.len(), 22);
}

#[test]
fn a_witness_keeps_every_digit_of_d() {
    let (f, g) = ("x^7 + g*x^3 + x", "g*x^(7*3^70) + g^2*x^(3^71) + g*x^(3^70)");
    let run = equivalent("127", f, g, "qm");
    let witness = &run.json()[0]["witness"];
    assert!(run.success().contains(&format!("\"d\":{}}}", 3u128.pow(70))), "{run:?}");
    assert_eq!([&witness["a"], &witness["b"]], ["0x2", "0x1"]);
}

#[test]
fn the_status_and_the_keys_give_the_answer() {
    let answer = |run: Run| {
        let answer = &run.json()[0];
        (
            run.status,
            answer["equivalent"].as_bool(),
            answer["witness"].clone(),
            answer["reason"].is_string(),
        )
    };
    let moves = json!({"moves": [{"move": "invert"}, {"move": "add-x"}]});
    assert_eq!(answer(equivalent("7", "x^3", "x^85 + x", "cpp")), (0, Some(true), moves, false));
    assert_eq!(answer(equivalent("8", "x^3", "-x^5", "qm")), (1, Some(false), Value::Null, true));
    assert_eq!(answer(equivalent("64", "1/(x+1)", "x", "qm")), (3, None, Value::Null, true));
}

#[test]
fn a_table_takes_the_place_in_which_it_is_typed() {
    let field = Field::new(5).unwrap();
    let cube = Formula::parse(&field, "x^3").unwrap();
    let table: Vec<u128> = (0..32).map(|x| cube.value_at(&[x]).unwrap()).collect();
    let d = |operands: &[&str]| {
        let args = [&["equivalent", "--up-to", "qm", "--json"], operands].concat();
        with_input(&args, format!("{table:?}")).json()[0]["witness"]["d"].clone()
    };
    assert_eq!(d(&["x", "--table", "-"]), 3);
    assert_eq!(d(&["--table", "-", "x"]), 21);

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("{:?}", Vec::from_iter(0..32))).unwrap();
    assert_eq!(d(&["--table", file.path().to_str().unwrap(), "--table", "-"]), 3);
}

#[test]
fn tables_of_different_lengths_are_in_different_classes() {
    let tables = "[0,1,2,3]\n[0,1,2,3,4,5,6,7]\n[0,1,3,2]\n[1,0,2,3]\n[0,0,0,1]\n";
    let run = with_input(&["classify", "--tables", "-", "--up-to", "qm", "--json"], tables);
    assert_eq!(column(&run, "class"), json!([1, 2, 1, 4, 5]));
    assert_eq!(column(&run, "known"), json!(["monomial", "monomial", "monomial", "affine", null]));
}

#[test]
fn an_undecided_or_bad_formula_leaves_the_others_their_classes() {
    let args = ["classify", "-n", "64", "--file", "-", "--up-to", "qm", "--json"];
    let count = [&args[..], &["--count"]].concat();
    let formulas = "# Candidates\n1/(x+1)\n\nx^3\nx^6\n";
    let run = with_input(&args, formulas);
    assert_eq!((run.status, column(&run, "class")), (3, json!([null, 2, 2])));
    assert!(run.json()[0]["reason"].as_str().unwrap().contains("too many terms"));
    let run = with_input(&count, formulas);
    assert_eq!((run.status, &*run.stdout), (3, "{\"count\":1}\n"));
    assert!(run.stderr.contains("1 undecided"));

    let formulas = "x^3\nx*y\nx^6\n";
    let run = with_input(&args, formulas);
    assert!(run.refusal().contains("line 2"));
    assert_eq!(column(&run, "class"), json!([1, 1]));
    assert_eq!(with_input(&count, formulas).stdout, "");
}

#[test]
fn bad_input_is_refused() {
    let refusal = |args: &[&str]| {
        let run = with_input(&[&["equivalent", "--up-to", "qm"], args].concat(), "[0,1,2,3]");
        run.refusal().to_owned()
    };
    assert!(refusal(&["-n", "4", "x"]).contains("give two functions"));
    assert!(refusal(&["x", "x", "--table", "-"]).contains("there are 3"));
    assert!(refusal(&["x", "x"]).contains("give the field"));
    assert!(refusal(&["-n", "4", "x", "x +"]).contains("G: "));
    assert!(refusal(&["-n", "4", "x", "--table", "-"]).contains("standard input"));
    assert!(refusal(&["-n", "4", "x", "x", "--radix", "hex"]).contains("--radix"));
    assert!(equivalent("4", "x", "x", "ccz").refusal().contains("qm, cpp"));
    assert!(gf2slice(&["classify", "-n", "4", "x"]).refusal().contains("--up-to"));
}
