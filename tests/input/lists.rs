//! Lines with several formulas, the output of a search, and algebraic normal forms.

use gf2slice::input::{AnfReader, FormulaReader};

use crate::assert_refused;

fn texts(file: &str) -> Vec<String> {
    let lines = FormulaReader::new(file.as_bytes()).names(["yy"]);
    lines.map(|line| line.unwrap().text().into()).collect()
}

#[test]
fn a_list_or_a_row_gives_each_formula() {
    for file in [
        "[ x^3, Tr(x, 2) ]",
        "x^3,Tr(x, 2)",
        "x^3; Tr(x, 2);",
        "x^3\t\tTr(x, 2)",
        "x^3 & Tr(x, 2) \\\\ \\hline",
        "\\begin{tabular}{cc}\n\\hline\n1 & x^3 \\\\\n2 & Tr(x, 2) \\\\\n\\end{tabular}",
        "| x^3 | Tr(x, 2) |\n|---|---|",
        "\"x^3\",\"Tr(x, 2)\"",
        "['x^3', 'Tr(x, 2)']",
        "L := [ x^3,\n  Tr(x, 2) ]; // two, so far",
        "gap> [ [ x^3 ], [ Tr(x, 2) ] ];",
        "{ x^3, Tr(x, 2) }",
        "sep=,\nname,formula,rank\nGold,x^3,1\ntrace,\"Tr(x, 2)\",0",
        "$\\left[ x^3, Tr(x, 2) \\right]$",
        "\\[ x^3, Tr(x, 2), \\quad \\]",
    ] {
        assert_eq!(texts(file), ["x^3", "Tr(x, 2)"], "{file}");
    }
    for (file, expected) in [
        ("$x^{3}$ & $-x^{5}$ \\\\", &["$x^{3}$", "$-x^{5}$"][..]),
        ("x^3\t-x", &["x^3", "-x"]),
        ("[x, x^2, x^3, x^4]", &["x", "x^2", "x^3", "x^4"]),
        ("[yy*x, Poly(x)]", &["yy*x", "Poly(x)"]),
        ("[(y, x), (x, y)]", &["(y, x)", "(x, y)"]),
        ("d = 3; [x^d, x]", &["d = 3; x^d", "d = 3; x"]),
        ("d = 3; x^d, x^-d", &["d = 3; x^d", "d = 3; x^-d"]),
        ("f(t) = [t^3, t]", &["f(t) = t^3", "f(t) = t"]),
    ] {
        assert_eq!(texts(file), expected, "{file}");
    }
}

#[test]
fn one_formula_is_left_whole() {
    for file in [
        "[y, x + y^3]",
        "[axy, x, z]",
        "h = x*y; [h, x]",
        "f(u, v) = [v, u + v]",
        "(x^3, x^5)",
        "x, y -> x*y",
        "lambda x, y: x*y",
        "f=lambda x: x^3",
        "f=&+[x^i : i in [1, 2]]",
        "f := x^7 + 1; // odd, and so on",
        "d = 7 // 2; x^d",
        "x^3\\,x + x\\;x",
        "f(x) & = x^3 \\\\ & + x",
        "f\t=\tx^3\t+\tx",
        "[x + 1]^3",
        "{x^3}",
        "1",
    ] {
        assert_eq!(texts(file), [file]);
    }
}

#[test]
fn hits_come_with_their_field() {
    let file = r#"d=22 a=g^5 + 1: g^56*x^22
n=6 d=3 (monomial): x^3
only the property holds at n=4: x^2
{"degree":5,"parameters":{"d":3},"formula":"x^5","position":[1]}
{"format":"gf2slice-search","version":1,"job":{"modulus":"0x19","template":"x # one"}}
{"parameters":{"d":4},"formula":"0x2*x^4","position":[2,1]}
{"progress":{"hits":1,"undecided":0,"next":[2,3]}}
{"undecided":{"parameters":{},"formula":"x^7","position":[3]}}
{"finished":{"hits":1,"undecided":1}}"#;
    let hits = FormulaReader::new(file.as_bytes()).map(Result::unwrap).map(|line| {
        let modulus = line.field().unwrap().map(|field| field.modulus().to_string());
        format!("{} {}", line.text(), modulus.unwrap_or_default())
    });
    let expected = ["g^56*x^22 ", "x^3 0x5b", "x^2 0x13", "x^5 0x25", "0x2*x^4 0x19", "x^7 0x19"];
    assert_eq!(Vec::from_iter(hits), expected);
}

fn anf(text: &str, degree: Option<u32>) -> Result<Vec<u32>, String> {
    let table = AnfReader::new(text.as_bytes()).degree(degree).read();
    table.map(|table| table.values().to_vec()).map_err(|error| error.to_string())
}

#[test]
fn coordinates_make_a_table() {
    for text in [
        "x1+x2x3\nx1+x2+x1x3\nx3",
        "Coordinates\ny0 = x0 + x1*x2\ny1 = x0 + x1 + x0*x2\ny2 = x2 # last",
        "y[2] = x[2];\ny[1] = x[0] ^ x[1] ^ (x[0] & x[2]);\ny[0] = x[0] ^ x[1] & x[2]; // first",
        "f_1(x_1, x_2, x_3) &= x_1 \\oplus x_{2}x_{3} \\\\\nf_2(x) &= x_1 (1 + x_3) + x_2 \\\\\nf_3(x) &= x_3",
        "[x0 + x1*x2, x0*x2 + x0 + x1, x2 + 1 + 1]",
        "a₁ ⊕ a₂a₃\na₁ + a₂ +\n  a₁·a₃\na₃a₃",
    ] {
        assert_eq!(anf(text, None), Ok(vec![0, 3, 2, 1, 4, 5, 7, 6]), "{text}");
    }
    assert_eq!(anf("x0 + 1", Some(2)), Ok(vec![1, 0, 1, 0]));
    assert_eq!(anf("x1 + 0*x0", Some(2)), Ok(vec![0, 0, 1, 1]));
    for (text, degree, expected) in [
        ("x1*x2", Some(3), "from 0 or from 1"),
        ("x1\nx2\nx1x2", None, "from 0 or from 1"),
        ("x0*x2", Some(2), "more variables"),
        ("x1 + y1", None, "`y1`"),
        ("x1^2", None, "`^2`"),
        ("x1\tx2", None, "`x2`"),
        ("x1 + 10", None, "`0`"),
        ("x1 + x99", None, "`x99`"),
        ("x1 +", None, "ends too soon"),
        ("y0 = x1\ny2 = x2", None, "gap"),
        (&"(x1 + x2)".repeat(40), None, "too many terms"),
        (&"(".repeat(100_000), None, "no part"),
    ] {
        assert_refused(anf(text, degree), expected);
    }
}
