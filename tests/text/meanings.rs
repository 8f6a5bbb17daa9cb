//! Text that means one thing here and another in the system or the paper that it comes from.

use std::sync::mpsc;

use gf2slice::FormulaErrorKind::*;
use gf2slice::{Coefficients, Field, Scope};

use crate::{refusal, scope, values};

#[track_caller]
fn assert_reads_as(scope: &Scope, rows: &[(&str, &str)]) {
    let plain = Scope::new(scope.field());
    for (text, expected) in rows {
        let read = scope.parse(text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(values(&read), values(&plain.parse(expected).unwrap()), "{text}");
    }
}

fn warnings(mut scope: Scope, text: &str) -> String {
    let (sender, heard) = mpsc::channel();
    scope.on_warning(move |warning| sender.send(warning.to_string()).unwrap());
    scope.parse(text).unwrap();
    heard.try_iter().collect()
}

#[test]
fn magma_and_sage_start_from_the_field_of_the_inner_call() {
    assert_reads_as(
        &scope(8, &["E=GF(16)", "L(t)=Trace(t)", "T=Norm(x, GF(2^4))"]),
        &[
            ("Trace(Norm(x, GF(2^4)))", "Tr(x^17, 1, 4)"),
            ("Trace(Trace(x, E)^3 + 1)", "Tr(Tr(x, 4)^3 + 1, 1, 4)"),
            ("Norm(Trace(x, GF(16)), GF(4))", "Tr(x, 4)^5"),
            ("Trace(T*Norm(x, GF(4)), GF(4))", "Tr(x^17*x^85, 2, 4)"),
            ("L(T) + L(x) + L(1)", "Tr(x^17, 1, 4) + Tr(x)"),
            ("Trace(&+[T^i : i in [1..2]])", "Tr(x^17 + x^34, 1, 4)"),
            ("Trace(Trace(x))", "Tr(x)"),
            ("x.norm().trace()", "x^255"),
            // These are back in the whole field, or are not Magma.
            ("Trace(g*T)", "Tr(g*x^17)"),
            ("Trace(F!Norm(x, GF(16)))", "0*x"),
            ("Tr(T) + Trace(Norm(x, 4))", "0*x"),
        ],
    );
    assert_eq!(refusal(scope(8, &[]).parse("Trace(Norm(x, GF(4)), GF(16))")).kind(), NotSubfield);
}

#[test]
fn a_trace_that_is_always_zero_gets_a_warning() {
    let heard = |text| warnings(scope(12, &["q=64", "v=Norm(g, 3)", "L(t)=Tr(t)"]), text);
    for (text, advice) in [
        ("x + Tr(x^(q+1))", "Tr(e, 1, 6)"),
        (r"x + \mathrm{Tr}_2^{12}(x + x^q)", "Tr(e, 2, 6)"),
        ("Tr(v)*x", "Tr(e, 1, 3)"),
        ("L(Tr(x, 3))", "Tr(e, 1, 3)"),
        ("Tr(Tr(x, 3), 3)", "always 0"),
        ("Tr(Norm(x, 2), 1, 4)", "Tr(e, 1, 2)"),
    ] {
        assert!(heard(text).contains(advice), "{text}: {}", heard(text));
    }
    for text in [
        "Tr(x^(q+1), 1, 6)",
        "Tr(g*x^(q+1))",
        "Tr(Tr(x, 4))",
        "Tr(g*Tr(x))",
        "Tr(0*x)",
        "Trace(Norm(x, GF(q)))",
        "sum(Tr(g^i)*x^i, i = 0..9)",
        "L(1) + L(x)",
    ] {
        assert_eq!(heard(text), "", "{text}");
    }
}

#[test]
fn a_foreign_generator_needs_a_known_modulus() {
    let mut refused = 0;
    for n in 1..=128 {
        let default = Field::new(n).unwrap();
        let stated = Scope::new(&Field::with_modulus(default.modulus()).unwrap());
        let named = [format!("z{n}"), format!("z_{{{n}}}"), format!("Z(2^{n})")];
        for generator in named.iter().map(String::as_str).chain(["$.1", "F.1", "F.gen()", "K.0"]) {
            let text = format!("{generator}*x");
            assert_reads_as(&stated, &[(&text, "g*x")]);
            if let Err(error) = Scope::new(&default).parse(&text) {
                assert!(error.to_string().contains("--modulus"), "{error}");
                refused += 1;
            }
        }
        Scope::new(&default).parse(r"g*x + \alpha + Z(2)").unwrap();
    }
    assert_eq!(refused, 15 * 7);
}

#[test]
fn a_fraction_that_papers_take_modulo_q_plus_1_gets_a_warning() {
    let heard = |text| warnings(scope(8, &["m=4", "q=16", "s=-1/3", "d=(q-1)*s+1"]), text);
    for text in ["x^{s(2^m-1)+1}", "x^d", r"x^{-\frac{1}{3}(q-1)+1}"] {
        assert!(heard(text).contains("(-1/3) mod 17"), "{text}");
    }
    for text in [
        "x^((2^n-1)/3)",
        "x^(1/3*(2^n-1) + 1)",
        "x^(1/3*(q+1)*(q-1))",
        "x^((q-1)/3)",
        "x^(1/2*(q-1) + 1)",
        "x^(3*s*(q-1))",
        "x^((s mod (q+1))*(q-1) + 1)",
    ] {
        assert_eq!(heard(text), "", "{text}");
    }
    let scope = scope(8, &[]);
    assert_eq!(scope.integer("(-1/3) mod (2^4+1)").unwrap(), 11.into());
    assert_eq!(scope.integer(r"\frac{4}{3} \bmod 17").unwrap(), 7.into());
    assert_eq!(refusal(scope.integer("(1/3) mod 9")).kind(), Undefined);
}

#[test]
fn other_spellings() {
    assert_reads_as(
        &scope(4, &["r=4"]),
        &[
            ("Z(2^4)^3*x^2+Z(2)^0*x + 0*Z(2)", "g^3*x^2 + x"),
            ("Z(2^2)*x + Z(r)^2 + Z(2,4)", "g^5*x + g^10 + g"),
            ("Z(x + 1)", "z*(x + 1)"),
            ("z_{4} x + z_4^2", "g*x + g^2"),
            (r"x^3 \in \mathbb{F}_{2^4}[x]", "x^3"),
            (r"$f(x) = x^3 \in \mathbb{F}_{q^2}[x]$.", "x^3"),
            ("x^3 ∈ 𝔽_r[x]", "x^3"),
            ("x^3 in GF(16)[x]", "x^3"),
        ],
    );
    for (text, kind) in [
        (r"x^3 \in \mathbb{F}_{2^6}[x]", NotSubfield),
        (r"x^3 \in \mathbb{F}_{3^2}[x]", NotSubfield),
        (r"x^3 \in \mathbb{F}_q", Syntax),
        ("Z(2^3)*x", NotSubfield),
        ("z_{8} x", UnknownName),
    ] {
        assert_eq!(refusal(scope(4, &[]).parse(text)).kind(), kind, "{text}");
    }
}

#[test]
fn what_cannot_be_the_generator_is_not_offered_as_it() {
    for text in [r"x \notin x", "E_5(x,1)", r"\binom{x}{x}", "Redei(x)", "h(x, 1)"] {
        let error = refusal(scope(8, &[]).parse(text));
        assert!(error.kind() == UnknownName && !error.message().contains("--gen"), "{error}");
    }
    for text in ["a(x + 1)", r"\omega x", r"\tilde{w} x"] {
        assert!(refusal(scope(8, &[]).parse(text)).message().contains("--gen"), "{text}");
    }
}

#[test]
fn bare_coefficients_are_bit_patterns_and_exponents_stay_decimal() {
    let mut scope = scope(8, &["m=4", "u=19", "d=3"]);
    scope.set_coefficients(Coefficients::Decimal);
    assert_reads_as(
        &scope,
        &[("19x^12 + Tr(7x, 2) + 200", "0x13*x^12 + Tr(0x7*x, 2) + 0xc8"), ("u*x^u", "0x13*x^19")],
    );
    assert_eq!(refusal(scope.parse("256*x")).kind(), OutsideField);
    scope.set_coefficients(Coefficients::Hex);
    assert_reads_as(
        &scope,
        &[
            ("05x^254 + F9x^251 + 8F x^127 + 63", "0x5*x^254 + 0xf9*x^251 + 0x8f*x^127 + 0x63"),
            ("0B*x + 0bx^2 + ffx^{2d} + 0x1f + C", "0xb*x + 0xb*x^2 + 0xff*x^6 + 0x13"),
            (r"f(x) = \frac{1E}{x^10} + alpha*F.1 + 10", "0x1e/x^10 + g^2 + 0x10"),
        ],
    );
    for text in ["2d*x", "x^1C", "x^3 A7"] {
        assert_eq!(refusal(scope.parse(text)).kind(), Ambiguous, "{text}");
    }
}

/// The place of the error shows that it is found before the unknown name is.
#[test]
fn long_text_is_screened_for_oversized_integers() {
    let (scope, padding) = (scope(8, &["q=2^60"]), "x^3 + x^(2^5) + ".repeat(5000));
    for last in ["x^(2^(2^20))", "x^2^99999", "x^{q^{5000}}", &format!("x^{}", "9".repeat(20_000))]
    {
        assert_eq!(
            refusal(scope.parse(&format!("w + {padding}{last}"))).kind(),
            Limit,
            "{last:.20}"
        );
    }
    scope.parse(&format!("q = 2; {padding}x^(q^5000) + 0x2^99999")).unwrap();
}
