//! `expand` and `profile`, and the files that they share with `check` and `eval`.

use std::collections::BTreeSet;
use std::fs;
use std::io::Cursor;

use gf2slice::{Field, Formula};
use indexmap::IndexMap;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::run::{Run, command, gf2slice, with_input};

const PRESENT: &str = "sbox = [0xc, 5, 6, 0xb, 9, 0, 0xa, 0xd, 3, 0xe, 0xf, 8, 4, 7, 1, 2]";

#[test]
fn expand_prints_the_reduced_polynomial() {
    assert_eq!(gf2slice(&["expand", "-n", "4", "(x + 1)^3 + x^18"]).success(), "x^2 + x + 1\n");
    assert_eq!(gf2slice(&["expand", "-n", "4", "x^16 + x"]).success(), "0\n");
    let trace = &gf2slice(&["expand", "-n", "80", "x*Tr(x,40)", "--json"]).json()[0];
    assert_eq!(trace["formula"], "x^(2^40+1) + x^2");
    assert_eq!((&trace["terms"], &trace["algebraic_degree"]), (&json!(2), &json!(2)));
}

#[test]
fn the_printed_inverse_of_a_table_takes_its_values_back() {
    let field = ["--modulus", "0x19"];
    let inverse =
        with_input(&[&["expand", "--inverse", "--table", "-"], &field[..]].concat(), PRESENT);
    let eval = [&["eval", inverse.success(), "--points", "-"], &field[..]].concat();
    let counting: String = (0..16).map(|x| format!("{x:#x}\n")).collect();
    assert_eq!(with_input(&eval, PRESENT).success(), counting);
}

#[test]
fn what_has_no_inverse_is_refused_with_a_collision() {
    let run = with_input(&["expand", "--inverse", "--table", "-"], "0 2 3 2");
    assert!(run.refusal().contains("not a permutation: f(0x1) = f(0x3)"), "{run:?}");
}

#[test]
fn profile_gives_the_figures_of_present() {
    let expected = json!({
        "algebraic_degree": 3,
        "differential_uniformity": 4,
        "differential_spectrum": [[0, 144], [2, 72], [4, 24]],
        "nonlinearity": 4,
        "image_size": 16,
        "fixed_points": 0,
        "cycle_type": [[2, 1], [3, 1], [4, 1], [7, 1]],
        "skipped": {},
    });
    let profile = &with_input(&["profile", "--table", "-", "--json"], PRESENT).json()[0];
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&profile[key], value, "{key}");
    }
    let text = with_input(&["profile", "--table", "-"], PRESENT);
    assert!(text.success().ends_with("cycle type               2 [1], 3 [1], 4 [1], 7 [1]\n"));
}

#[test]
fn profile_says_what_it_skips() {
    let args = ["profile", "-n", "10", "x^7 + g*x^11", "--effort", "19"];
    assert_eq!(gf2slice(&args).success().matches("skipped: needs --effort 20").count(), 4);
    let args = ["profile", "-n", "64", "1/(x + g)"];
    assert_eq!(gf2slice(&args).success().matches("skipped: needs every value").count(), 8);
    let profile = &gf2slice(&["profile", "-n", "64", "x^7", "--json"]).json()[0];
    assert_eq!(profile["algebraic_degree"], 3);
    for (key, value) in profile.as_object().unwrap() {
        assert_eq!(value.is_null(), profile["skipped"][key].is_string(), "{key}");
    }
}

#[test]
fn a_bad_line_is_reported_and_the_rest_still_run() {
    let file = "Power maps\r\nx^3\r\n\r\nx^^5\r\nx*y\r\n1/x  # last\r\n";
    let run = with_input(&["profile", "-n", "6", "--file", "-", "--json"], file);
    let messages = ["line 1 is skipped as a title", "input: line 4: ", "input: line 5: "];
    assert!(messages.iter().all(|message| run.refusal().contains(message)), "{run:?}");
    let results = run.json();
    let keys = ["line", "input", "differential_uniformity"];
    let results: Vec<_> =
        results.iter().map(|result| json!(keys.map(|key| &result[key]))).collect();
    assert_eq!(results, [json!([2, "x^3", 2]), json!([6, "1/x", 4])]);
}

#[test]
fn a_name_of_the_user_is_no_title() {
    let run = with_input(&["expand", "-n", "4", "--var", "point", "--file", "-"], "point\npoint^2");
    assert_eq!(run.success(), "x\nx^2\n");
}

#[test]
fn the_radix_option_settles_unprefixed_hex() {
    let table = "00 01 03 02";
    assert!(with_input(&["expand", "--table", "-"], table).refusal().contains("--radix"));
    assert_eq!(with_input(&["expand", "--table", "-", "--radix", "hex"], table).success(), "x^2\n");
}

#[test]
fn a_source_that_does_not_fit_is_refused() {
    for (args, message) in [
        (&["profile", "--table", "-", "-n", "5"][..], "2^4 values, but the field is GF(2^5)"),
        (&["profile", "--file", "-"], "-n N"),
        (&["profile", "-n", "4"], "required"),
        (&["profile", "-n", "4", "x", "--table", "-"], "cannot be used with"),
        (&["expand", "-n", "4", "x", "--radix", "hex"], "--radix applies to --table"),
        (&["expand", "--table", "no such file"], "cannot open no such file"),
    ] {
        let run = with_input(args, PRESENT);
        assert!(run.refusal().contains(message) && run.stdout.is_empty(), "{run:?}");
    }
}

/// In the order in which they were printed, which a `Value` would lose.
fn keys(line: &str) -> Vec<String> {
    serde_json::from_str::<IndexMap<String, Value>>(line).unwrap().into_keys().collect()
}

#[test]
fn figures_selects_the_keys() {
    let json = |options: &[&str]| -> Vec<String> {
        let run = with_input(&[&["profile", "--table", "-", "--json"], options].concat(), PRESENT);
        run.stdout.lines().map(String::from).collect()
    };
    let default = "algebraic_degree differential_uniformity differential_spectrum nonlinearity \
                   walsh_spectrum image_size fixed_points cycle_type skipped";
    assert_eq!(keys(&json(&[])[0]).join(" "), default);
    for (list, expected) in [
        ("degree", "algebraic_degree"),
        ("values", "image_size fixed_points cycle_type preimage_counts"),
        ("walsh,degree,walsh", "algebraic_degree nonlinearity walsh_spectrum bent_components"),
        ("differential", "differential_uniformity differential_spectrum"),
        ("boomerang", "boomerang_uniformity boomerang_spectrum"),
        ("c-differential", "c_differential_uniformity modulus"),
        ("ortho-derivative", "ortho_differential_spectrum ortho_walsh_spectrum"),
    ] {
        assert_eq!(keys(&json(&["--figures", list])[0]).join(" "), format!("{expected} skipped"));
    }
    let unknown = gf2slice(&["profile", "-n", "4", "x", "--figures", "degree,bct"]);
    assert!(unknown.refusal().contains("ortho-derivative"), "{unknown:?}");
}

#[test]
fn figures_from_the_literature_are_printed() {
    let json = |n, formula, list| {
        gf2slice(&["profile", "-n", n, formula, "--figures", list, "--json"]).json().remove(0)
    };
    let swapped = json("6", "x^62 + x^63 + (x+1)^63", "boomerang,c-differential");
    assert_eq!(swapped["boomerang_uniformity"], 10);
    assert_eq!(swapped["c_differential_uniformity"], 4);
    assert_eq!(json("8", "x^2*(x + x^16)", "walsh")["bent_components"], 240);
    let apn = json("8", "g^170*x^192 + g^85*x^132 + x^6 + x^3", "ortho-derivative");
    let spectrum = json!([[0, 37872], [2, 22788], [4, 4068], [6, 492], [8, 60]]);
    assert_eq!(apn["ortho_differential_spectrum"], spectrum);
}

#[test]
fn a_figure_that_is_not_defined_is_null_and_not_skipped() {
    for (options, reason) in [
        (&["x^7"][..], "none: not quadratic"),
        (&["x^5"], "none: not APN"),
        (&["x^9", "--output-bits", "3"], "none: it maps 6 bits to 3"),
    ] {
        let args = [&["profile", "-n", "6", "--figures", "ortho-derivative"], options].concat();
        assert_eq!(gf2slice(&args).success().matches(reason).count(), 2);
        let nulls = json!({
            "ortho_differential_spectrum": null, "ortho_walsh_spectrum": null, "skipped": {},
        });
        assert_eq!(gf2slice(&[&args[..], &["--json"]].concat()).json(), [nulls]);
    }
}

/// Runs `profile` in a folder. The arguments are separated by spaces.
fn profile_in(folder: &TempDir, args: &str) -> Run {
    let output =
        command().arg("profile").args(args.split(' ')).current_dir(folder).output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    Run { status: output.status.code().unwrap(), stdout, stderr }
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn whole_tables_are_written_as_csv() {
    let folder = tempfile::tempdir().unwrap();
    let files = "--difference-table d.csv --walsh-table w.CSV --boomerang-table b.csv";
    fs::write(folder.path().join("and.txt"), "0 0 0 1").unwrap();
    let run = profile_in(&folder, &format!("--table and.txt --figures degree --json {files}"));
    assert_eq!(run.json()[0]["algebraic_degree"], 2);
    assert_eq!(read(&folder, "d.csv"), "4,0,0,0\n2,2,0,0\n2,2,0,0\n2,2,0,0\n");
    assert_eq!(read(&folder, "w.CSV"), "4,2,4,2\n0,2,0,2\n0,2,0,2\n0,-2,0,-2\n");
    assert_eq!(read(&folder, "b.csv"), "10,6,0,0\n6,2,0,0\n6,2,0,0\n6,2,0,0\n");
}

#[test]
fn a_heat_map_is_lighter_where_an_entry_is_larger() {
    for (function, option) in [
        ("-n 6 x^62+x^7", "--boomerang-table"),
        ("-n 5 x^15+g*x", "--walsh-table"),
        ("-n 6 x^9 --output-bits 3", "--difference-table"),
        ("-n 1 x", "--walsh-table"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        profile_in(&folder, &format!("{function} {option} t.png {option} t.csv")).success();
        let level = |entry: &str| entry.parse::<i32>().unwrap().abs();
        let csv = read(&folder, "t.csv");
        let rows: Vec<Vec<_>> =
            csv.lines().map(|row| row.split(',').map(level).collect()).collect();
        let top = rows[1..].iter().flat_map(|row| &row[1..]).max().unwrap();

        let bytes = fs::read(folder.path().join("t.png")).unwrap();
        let mut decoder = png::Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(png::Transformations::EXPAND);
        let mut reader = decoder.read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        let (line, cell) = (reader.next_frame(&mut pixels).unwrap().line_size, 512 / rows.len());
        let mut lights = BTreeSet::new();
        for (a, row) in rows.iter().enumerate() {
            for (b, level) in row.iter().enumerate().filter(|&(_, level)| level <= top) {
                let rgb = &pixels[cell * (a * line + 3 * b)..][..3];
                lights.insert((level, rgb.iter().map(|&part| u32::from(part)).sum::<u32>()));
            }
        }
        let lights = Vec::from_iter(lights);
        assert!(lights.is_sorted_by(|a, b| a.0 < b.0 && a.1 < b.1), "{function}: {lights:?}");
        assert!(lights[0].1 < 100 && lights[lights.len() - 1].1 > 600, "{function}: {lights:?}");
    }
}

#[test]
fn a_refused_table_leaves_every_file_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("mine.csv"), "x^3\n").unwrap();
    fs::create_dir(folder.path().join("folder.csv")).unwrap();
    for (args, message) in [
        ("-n 4 x --difference-table new.csv --walsh-table mine.csv", "add --overwrite"),
        ("-n 4 x --difference-table new.csv --walsh-table ./new.csv", "named twice"),
        ("-n 4 x --difference-table new.csv --walsh-table new.txt", ".csv or .png"),
        ("-n 4 x --difference-table new.csv --walsh-table none/new.csv", "no such folder"),
        ("-n 4 x --walsh-table folder.csv --overwrite", "not a file"),
        ("-n 4 x^5 --output-bits 2 --walsh-table new.csv --boomerang-table b.csv", "4 bits to 2"),
        ("-n 40 x --walsh-table mine.csv --overwrite", "at most 13"),
        ("-n 4 --file mine.csv --walsh-table new.csv", "cannot be used with"),
        ("--tables mine.csv --walsh-table new.csv", "cannot be used with"),
        ("-n 4 x --overwrite", "--walsh-table"),
    ] {
        let run = profile_in(&folder, args);
        assert!(run.refusal().contains(message) && run.stdout.is_empty(), "{run:?}");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 2, "{args}");
        assert_eq!(read(&folder, "mine.csv"), "x^3\n");
    }
    profile_in(&folder, "-n 1 x --difference-table mine.csv --overwrite").success();
    assert_eq!(read(&folder, "mine.csv"), "2,0\n0,2\n");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn a_formula_in_several_inputs_has_the_figures_and_tables_of_its_values() {
    let folder = tempfile::tempdir().unwrap();
    for (n, text, inputs, bits) in [
        (3, "Tr(x*y)", 2, 1),
        (3, "x*y^3+g*x", 2, 3),
        (4, "Tr(x/y+g*y^7,2)", 2, 2),
        (2, "x*y^2+z^3*x", 3, 2),
        (7, "Tr(x^3/y)", 2, 1),
    ] {
        let field = Field::new(n).unwrap();
        let formula = Formula::parse(&field, text).unwrap();
        let subfield: BTreeSet<u128> = field.subfield(bits).unwrap().elements().collect();
        let value = |index: u128| {
            let point = Vec::from_iter((0..inputs).map(|k| (index >> (n * k)) % (1 << n)));
            subfield.range(..formula.value_at(&point).unwrap()).count().to_string()
        };
        let table = Vec::from_iter((0..1 << (n * inputs)).map(value)).join(" ");
        fs::write(folder.path().join("table.txt"), table).unwrap();
        let run = |function: &str| {
            let export = if n < 7 { " --walsh-table walsh.csv --overwrite" } else { "" };
            let run =
                profile_in(&folder, &format!("{function} --output-bits {bits} --json{export}"));
            (run.success().to_owned(), read(&folder, "walsh.csv"))
        };
        assert_eq!(run(&format!("-n {n} {text}")), run("--table table.txt"), "{text}");
    }
    let rows = profile_in(&folder, "-n 3..5 Tr(x*y) --output-bits 1 --json").json();
    assert_eq!(Vec::from_iter(rows.iter().map(|row| &row["nonlinearity"])), [28, 120, 496]);
    assert_eq!(
        profile_in(&folder, "-n 40 x^3*y --output-bits 40 --json").json()[0]["algebraic_degree"],
        3
    );
    assert!(
        profile_in(&folder, "-n 3 x*y --output-bits 1").refusal().contains("f(0x2, 0x1) = 0x2")
    );
}
