//! Any text is refused with a message, or is a formula that prints and reads back as itself.
#![no_main]

use std::sync::LazyLock;

use gf2slice::{Coefficients, ElementStyle, Field, Formula, Notation, Printer, Scope};

const NAMES: [(&str, &str); 7] = [
    ("m", "n/gcd(n, 3)"),
    ("q", "2^m"),
    ("v", "1"),
    ("c_0", "g"),
    ("c_1", "0x1"),
    ("T", "Tr(x, m)"),
    ("L(t)", "t^2 + t"),
];

static SCOPES: LazyLock<[(Scope, Printer); 5]> = LazyLock::new(|| {
    [1, 2, 12, 16, 72].map(|degree| {
        let field = Field::new(degree).unwrap();
        let mut scope = Scope::new(&field);
        NAMES.iter().for_each(|(name, text)| scope.define(name, text).unwrap());
        (scope, Printer::new(&field))
    })
});

fn values(formula: &Formula) -> [u128; 3] {
    [[0, 1, 1], [1, 0, 3], [0x9e3779b97f4a7c15f3, 0x5ced, 0xc835]].map(|point| {
        let point = point.map(|a| a & formula.field().group_order());
        formula.value_at(&point[..formula.inputs()]).unwrap()
    })
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    // The length makes the choices, so that a corpus is plain formulas.
    let choice = text.len();
    let (scope, printer) = &SCOPES[choice % 5];
    let mut reader = scope.clone();
    reader.set_coefficients([Coefficients::Decimal, Coefficients::Hex].get(choice % 7).copied());
    reader.on_warning(|warning| assert!(!warning.to_string().is_empty()));
    let formula = match reader.parse(text) {
        Ok(formula) => formula,
        Err(error) => return assert!(error.to_string().ends_with('^'), "{error}"),
    };
    let notations = [Notation::Plain, Notation::Latex, Notation::Sage, Notation::Magma];
    let styles = [ElementStyle::Hex, ElementStyle::Decimal, ElementStyle::Power];
    let printer = printer.clone().notation(notations[choice % 4]).elements(styles[choice % 3]);
    let printed = printer.formula(&formula);
    // A short sum can expand to more text than may be read.
    if printed.len() < 1 << 16 {
        assert_eq!(values(&scope.parse(&printed).unwrap()), values(&formula), "{printed}");
    }
});
