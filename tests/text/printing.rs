//! What is printed reads well, and reads back as the same function.

use gf2slice::ElementStyle::{Decimal, Hex, Power};
use gf2slice::Notation::{Latex, Magma, Plain, Sage};
use gf2slice::{Expr, Field, Formula, Polynomial, Printer, Scope};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{scope, values};

#[test]
fn plain_text_keeps_its_natural_form() {
    for text in [
        "x*(Tr(x, 8) + x) + 0x1234*x",
        "x^3 + x^(2^16+2^8+2) + x^(2^20-1) + x^1234567",
        "Norm(x + 1, 8) + sqrt(x) + Tr(x, 2, 6) + Tr(x^3)",
        "1/x + 0x2*x/(x + 1)/y^3",
        "T1 = Tr(x^3 + x, 8); T1*x + T1^3",
        "x + 0*z",
    ] {
        assert_eq!(scope(24, &[]).parse(text).unwrap().to_string(), text);
    }
}

#[test]
fn each_notation_has_its_spelling() {
    let scope = scope(8, &[]);
    let formula = scope.parse("g^25/(x + 1) + Tr(x, 4)").unwrap();
    for (notation, elements, text) in [
        (Plain, Decimal, "bits(3)/(x + 1) + Tr(x, 4)"),
        (Plain, Power, "g^25/(x + 1) + Tr(x, 4)"),
        (
            Latex,
            Hex,
            r"\frac{\mathtt{0x3}}{x + 1} + \mathrm{Tr}_{\mathbb{F}_{2^{8}}/\mathbb{F}_{2^{4}}}(x)",
        ),
        (Sage, Decimal, "F.from_integer(3)*(x + 1)^254 + sum(x^(2^(4*i)) for i in range(2))"),
        (Magma, Power, "g^25*(x + 1)^254 + (&+[x^(2^(4*i)) : i in [0..1]])"),
    ] {
        let printer = Printer::new(scope.field()).notation(notation).elements(elements);
        assert_eq!(printer.formula(&formula), text);
    }
    let one = scope.parse("x^0").unwrap();
    assert_eq!(Printer::new(scope.field()).notation(Sage).formula(&one), "F(1)");
}

#[test]
fn a_polynomial_is_a_sum_of_terms() {
    let field = Field::new(80).unwrap();
    let terms = [(0, 1), (1, 2), ((1 << 40) + 1, 1), (field.group_order() - 1, 4)];
    let (polynomial, printer) =
        (Polynomial::from_terms(&field, terms).unwrap(), Printer::new(&field));
    assert_eq!(printer.polynomial(&polynomial), "0x4*x^(2^80-2) + x^(2^40+1) + 0x2*x + 1");
    for notation in [Plain, Latex, Sage, Magma] {
        let text = printer.clone().notation(notation).polynomial(&polynomial);
        assert_eq!(
            values(&Formula::parse(&field, &text).unwrap()),
            values(&polynomial.to_formula())
        );
    }
    assert_eq!(printer.polynomial(&Polynomial::from_terms(&field, []).unwrap()), "0");
}

#[test]
fn sage_reduces_the_powers_that_reach_the_size_of_the_field() {
    let scope = scope(8, &[]);
    let sage = Printer::new(scope.field()).notation(Sage);
    for (text, printed) in [
        ("(x^3 + 1)^85", "(x^3 + 1)^85"),
        ("(x^3 + 1)^86", "pow(x^3 + 1, 86, x^F.order() + x or None)"),
        ("Tr(x^3)", "sum(pow(x^3, 2^i, x^F.order() + x or None) for i in range(8))"),
        ("(x^3 + y)^86", "(x^3 + y)^86"),
    ] {
        assert_eq!(sage.formula(&scope.parse(text).unwrap()), printed);
    }
    assert!(scope.parse("pow(x, 3, x^2 + x)").is_err());
}

#[test]
fn a_long_sum_for_sage_is_split_and_reads_back() {
    let field = Field::new(13).unwrap();
    let sage = Printer::new(&field).notation(Sage);
    for count in [64, 65, 4097, 8192] {
        let polynomial =
            Polynomial::from_terms(&field, (0..count).map(|e| (e, e % 7 + 1))).unwrap();
        let formula = polynomial.to_formula();
        let (blocks, parts) = (sage.polynomial(&polynomial), sage.formula(&formula));
        assert_eq!(blocks.starts_with('(') || blocks.contains("+ ("), count > 64);
        assert!(parts.split(';').all(|part| part.matches('+').count() < 400));
        for text in [blocks, parts] {
            assert_eq!(values(&Formula::parse(&field, &text).unwrap()), values(&formula));
        }
    }
}

#[test]
fn logarithms_are_right_or_absent() {
    for degree in [2, 6, 12, 18, 31, 36, 60, 64, 108] {
        let field = Field::new(degree).unwrap();
        let printer = Printer::new(&field).elements(Power);
        assert!(printer.has_logarithms(), "{field}");
        for e in [2, field.group_order() / 3 * 2, field.group_order() - 1] {
            assert_eq!(printer.element(field.pow(2, e).unwrap()), format!("g^{e}"));
        }
    }
    let costly = Printer::new(&Field::new(61).unwrap()).elements(Power);
    assert_eq!((costly.has_logarithms(), costly.element(4)), (false, "0x4".into()));

    let aes = Field::with_modulus("0x11b".parse().unwrap()).unwrap();
    let printer = Printer::new(&aes).elements(Power);
    let texts: Vec<String> = (0..256).map(|a| printer.element(a)).collect();
    assert_eq!(texts.iter().filter(|text| text.starts_with('g')).count(), 50);
    for (a, text) in (0..).zip(&texts) {
        assert_eq!(Scope::new(&aes).element(text).unwrap(), a);
    }
}

/// These collide with the names that a printer would choose for itself.
const PARAMETERS: [&str; 7] = ["T1", "T_2", "i", "g", "beta", "c_0", "my_long_name"];

/// Each step combines earlier results, so that the graph shares nodes.
fn build(field: &Field, steps: &[(u8, usize, u128)]) -> Formula {
    let n = field.degree();
    let divisors = |of: u32| (1..=of).filter(|&m| of.is_multiple_of(m)).collect::<Vec<_>>();
    let mut made = vec![Expr::x()];
    for &(operation, choice, bits) in steps {
        let (a, b) = (&made[made.len() - 1], &made[choice % made.len()]);
        let pick = |options: Vec<u32>, seed: usize| options[seed % options.len()];
        let from = pick(divisors(n), choice);
        made.push(match operation {
            0 | 1 => a + b,
            2 => a * b,
            3 => a / b,
            4 => b * Expr::constant(bits & field.group_order()) + a,
            5 => a.pow(bits >> (choice % 128)),
            6 => a.pow((bits % 9) as i32 - 4),
            7 => a.frobenius(bits as u32) * a.pow(choice % 3) + b,
            8 => a.relative_trace(pick(divisors(from), bits as usize), from),
            9 => a.norm(from) * b.sqrt(),
            10 => Expr::parameter(PARAMETERS[choice % PARAMETERS.len()]) * (a + b),
            _ => [Expr::y(), Expr::z()][choice % 2].clone() + a,
        });
    }
    Formula::new(field, &made[steps.len()]).unwrap()
}

fn bound(formula: &Formula) -> Formula {
    formula.parameters().iter().fold(formula.clone(), |formula, name| {
        let position = PARAMETERS.iter().position(|known| known == name).unwrap();
        let value = (position as u128 + 2) & formula.field().group_order();
        formula.bind(name, value).unwrap()
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 600,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn printing_then_parsing_keeps_the_function(
        degree in prop::sample::select(vec![1, 2, 3, 4, 6, 8, 12, 16, 18, 24, 32, 61, 128]),
        steps in prop::collection::vec((0..12u8, any::<usize>(), any::<u128>()), 0..12),
        elements in prop::sample::select(vec![Hex, Decimal, Power]),
    ) {
        let mut scope = scope(degree, &[]);
        let formula = build(scope.field(), &steps);
        formula.parameters().iter().for_each(|name| scope.declare_parameter(name).unwrap());
        let (printer, expected) = (Printer::new(scope.field()), values(&bound(&formula)));
        for notation in [Plain, Latex, Sage, Magma] {
            let text = printer.clone().notation(notation).elements(elements).formula(&formula);
            let again = scope.parse(&text).map_err(|error| TestCaseError::fail(error.to_string()))?;
            prop_assert_eq!(again.inputs(), formula.inputs(), "{}", text);
            prop_assert_eq!(&values(&bound(&again)), &expected, "{}", text);
        }
    }
}

#[test]
fn parameters_with_awkward_names_read_back() {
    let names =
        "x y z X g n F K k N D T1 i lambda pow range Seqelt None then alpha z4 tr int Mod Z";
    for name in names.split(' ') {
        let mut scope = scope(4, &[]);
        scope.name_input("t").unwrap();
        scope.declare_parameter(name).unwrap();
        let text = format!(
            "S = t^3 + {name}*Y; 0x6*{name}*S + Tr(S, 2)*{name}^2 + Norm(t + {name}, 2)*S^14"
        );
        let formula = scope.parse(&text).unwrap();
        // The printer calls the variable x, unless that is the parameter.
        let mut reader = if name == "x" { scope.clone() } else { Scope::new(scope.field()) };
        if name != "x" {
            reader.declare_parameter(name).unwrap();
        }
        for (notation, elements) in [Plain, Latex, Sage, Magma]
            .into_iter()
            .flat_map(|notation| [Hex, Decimal, Power].map(|elements| (notation, elements)))
        {
            let printed =
                Printer::new(scope.field()).notation(notation).elements(elements).formula(&formula);
            let read = reader.parse(&printed).unwrap_or_else(|error| panic!("{printed}\n{error}"));
            let bound = |formula: &Formula| values(&formula.bind(name, 0xb).unwrap());
            assert_eq!(bound(&read), bound(&formula), "{printed}");
        }
    }
}

#[test]
fn programs_keep_their_own_names() {
    let mut scope = scope(4, &[]);
    ["F", "g", "lambda"].iter().for_each(|name| scope.declare_parameter(name).unwrap());
    let formula = scope.parse("F*x + g + lambda*0x3").unwrap();
    let sage = Printer::new(scope.field()).notation(Sage).formula(&formula);
    assert_eq!(sage, "F_*x + g_ + F.from_integer(0x3)*lambda_");
}
