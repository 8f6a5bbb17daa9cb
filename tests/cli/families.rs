//! `family` and `verify`.

use serde_json::Value;

use crate::run::gf2slice;

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

fn member(line: &str) -> Value {
    let mut objects = gf2slice(&words(&format!("family {line} --json"))).json();
    assert_eq!(objects.len(), 1);
    objects.remove(0)
}

fn text<'a>(object: &'a Value, key: &str) -> &'a str {
    object[key].as_str().unwrap()
}

#[test]
fn check_and_eval_read_back_every_listed_family() {
    let families = gf2slice(&words("family list --json")).json();
    assert_eq!(families.len(), 8);
    for name in families.iter().map(|family| text(family, "name")) {
        let degree = if name == "monomial-noncube" { "16" } else { "18" };
        let member = member(&format!("{name} -n {degree} --seed 5"));
        let mut point = "0x1234".to_owned();
        for key in ["formula", "inverse"] {
            gf2slice(&["check", "-n", degree, text(&member, key)]).success();
            let run = gf2slice(&["eval", "-n", degree, text(&member, key), "--at", &point]);
            point = run.success().trim().to_owned();
        }
        assert_eq!(point, "0x1234", "{name}");
    }
}

#[test]
fn printed_parameters_rebuild_the_member() {
    for size in ["lift -n 126", "lift -n 24", "multi-trace -n 108", "monomial-noncube -n 128"] {
        let drawn = member(&format!("{size} --seed 9"));
        let definition = |(name, value): (&String, &Value)| {
            format!(" --let {name}={}", value.to_string().trim_matches('"'))
        };
        let lets: String =
            drawn["parameters"].as_object().unwrap().iter().map(definition).collect();
        assert_eq!(member(&format!("{size}{lets}")), drawn);
        assert_ne!(member(size), drawn);
    }
}

#[test]
fn l_is_given_as_a_function_or_by_coefficients() {
    let common = "lift -n 18 --let m=6 --let c=Norm(g,2) --let u=1 --let v=c";
    let by_function = member(&format!("{common} --let L(x)=c*(x+Tr(x,2,6))"));
    let by_coefficients = member(&format!("{common} --let a2=c --let a4=c"));
    assert_eq!(by_function, by_coefficients);
}

#[test]
fn members_are_counted_and_listed() {
    assert_eq!(gf2slice(&words("family monomial-niho -n 10 --count")).success(), "22\n");
    assert_eq!(
        gf2slice(&words("family monomial-niho -n 10 --count --json")).json()[0]["count"],
        22
    );
    let all = gf2slice(&words("family monomial-niho -n 10 --all --print rescaled-inverse"));
    assert_eq!(all.success().lines().filter(|line| line.ends_with("*x^559")).count(), 22);
    assert_eq!(gf2slice(&words("family list -n 16 --json")).json().len(), 4);
}

#[test]
fn latex_is_available() {
    let run = gf2slice(&words("family monomial-cubic -n 6 --latex --print formula"));
    assert!(run.success().contains("x^{22}"), "{}", run.stdout);
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    for (line, cause) in [
        ("family traces -n 6", "multi-trace"),
        ("family trace -n 16 --let m=4", "16/4 is even"),
        ("family trace -n 24 --let m=8 --let v=g", "v must lie in GF(2^8)"),
        ("family trace -n 24 --let V=0x1", "no parameter `V`"),
        ("family trace -n 24 --let m=-8", "from 1 to 128"),
        ("family trace -n 24 --let m=g", "--let m"),
        ("family trace -n 24 --print rescaled-inverse", "monomial"),
        ("family lift -n 18 --let L(x)=x", "L(x) needs m"),
        ("family lift -n 18 --let m=6 --let L(x)=x^3", "linearized"),
        ("family lift -n 18 --let m=6 --let L(x)=x --let a0=1", "not both"),
        ("family lift -n 54 --let m=18 --let a1=1", "the limit is GF(2^16)"),
        ("verify 9.9", "`9.9`"),
        ("verify --draws 0", "--draws"),
    ] {
        let run = gf2slice(&words(line));
        assert!(run.refusal().contains(cause), "{line}: {}", run.stderr);
    }
}

#[test]
fn verify_confirms_every_statement_and_refutes_every_control() {
    let run = gf2slice(&words("verify --draws 1 --samples 256 --json"));
    run.success();
    let rows = run.json();
    for row in &rows {
        let sampled = text(row, "method").contains("samples");
        let expected = match (row["control"] == true, sampled) {
            (true, _) => "fails",
            (false, true) => "holds on samples",
            (false, false) => "holds",
        };
        assert_eq!(text(row, "result"), expected, "{row}");
    }
    for number in
        "1.1(1) 1.1(2) 1.1(3) 1.2 2.1 2.2 2.3 2.4 3.1 3.2 3.3 3.4 3.5(1) 3.5(2) 3.6".split(' ')
    {
        assert!(rows.iter().any(|row| text(row, "source").ends_with(number)), "{number}");
    }
    for method in ["exhaustive", "cyclotomic", "fibres", "Euclid", "256 samples"] {
        assert!(rows.iter().any(|row| text(row, "method") == method), "{method}");
    }
}

#[test]
fn a_count_that_a_double_would_round_comes_as_a_string_too() {
    for command in [
        "family trace -n 90 --let m=30 --count",
        "search -n 64 a*x --for a=nonzero --property permutation --count",
    ] {
        let count = gf2slice(&words(command)).success().trim().to_owned();
        let json = gf2slice(&[&words(command)[..], &["--json"]].concat());
        assert_eq!(
            json.success(),
            format!("{{\"count\":{count},\"count_decimal\":\"{count}\"}}\n")
        );
    }
    let pair = gf2slice(&words("equivalent -n 127 x x^(2^100+1) --up-to qm --json"));
    let d = pair.json()[0]["witness"]["d_decimal"].as_str().unwrap().to_owned();
    assert!(pair.stdout.contains(&format!("\"d\":{d}}}")), "{pair:#?}");
}
