//! Formulas and elements as plain text, LaTeX, Sage or Magma.

mod degrees;
mod dialects;
mod exponent;
mod layout;
mod logarithm;
mod names;
mod terms;
mod writer;

use std::fmt;
use std::sync::{Arc, OnceLock};

use dialects::Dialect;
use logarithm::Logarithms;

use crate::{Field, Formula, Polynomial, Tuple};

/// The language that a [`Printer`] writes. [`Formula::parse`] reads each of them back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// This crate's own.
    #[default]
    Plain,
    /// The inside of a LaTeX math environment; it needs `amssymb`.
    Latex,
    /// Sage, where `F` is the field and `g` its generator. Exponents are positive, so that x may
    /// be any element or the variable of a polynomial ring. In a formula of x alone, powers that
    /// would reach degree 2^n are taken modulo x^(2^n) + x.
    Sage,
    /// Magma, with the same `F`, `g` and positive exponents. Powers are not reduced.
    Magma,
}

impl Notation {
    /// Every notation.
    pub const ALL: &[Self] = &[Self::Plain, Self::Latex, Self::Sage, Self::Magma];

    /// Its name in lower case, such as `latex`.
    pub fn name(self) -> &'static str {
        self.dialect().name
    }

    /// The notation of that name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|notation| notation.name() == name)
    }
}

/// How a [`Printer`] writes elements other than 0 and 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ElementStyle {
    /// The bit pattern, as `0x17`.
    #[default]
    Hex,
    /// The bit pattern as a decimal number, which inside a plain formula is `bits(23)`.
    Decimal,
    /// `g^129`; or in hex if the element is no power of g, or if the
    /// [logarithm is not cheap](Printer::has_logarithms).
    Power,
}

/// Writes the formulas and elements of one field. Clones share their tables of logarithms.
///
/// ```
/// use gf2slice::{ElementStyle, Field, Formula, Notation, Printer};
///
/// let field = Field::new(6)?;
/// let formula = Formula::parse(&field, "0x23*x^3 + Tr(x, 2)")?;
/// let printer = Printer::new(&field).notation(Notation::Latex).elements(ElementStyle::Power);
/// assert_eq!(printer.formula(&formula), r"g^{45} x^{3} + \mathrm{Tr}_{2}^{6}(x)");
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Printer {
    field: Field,
    notation: Notation,
    elements: ElementStyle,
    logarithms: Arc<OnceLock<Option<Logarithms>>>,
}

impl Printer {
    /// A printer of plain text with elements in hex.
    pub fn new(field: &Field) -> Self {
        let (notation, elements, logarithms) = Default::default();
        Self { field: field.clone(), notation, elements, logarithms }
    }

    /// Chooses the language.
    #[must_use]
    pub fn notation(self, notation: Notation) -> Self {
        Self { notation, ..self }
    }

    /// Chooses how elements are written.
    #[must_use]
    pub fn elements(self, elements: ElementStyle) -> Self {
        Self { elements, ..self }
    }

    /// Whether logarithms are cheap: no prime factor of the order of g exceeds 2^32.
    pub fn has_logarithms(&self) -> bool {
        Logarithms::smooth_order(&self.field).is_some()
    }

    /// The formula on one line. Parts that it uses several times are named first, as in
    /// `T1 = ...; T1*x + T1^3`, so that the length is proportional to the formula's own.
    pub fn formula(&self, formula: &Formula) -> String {
        self.components(std::slice::from_ref(formula))
    }

    /// The tuple on one line, as `(x + y, x*y)`; one of a single formula is that formula.
    pub fn tuple(&self, tuple: &Tuple) -> String {
        self.components(tuple.components())
    }

    fn components(&self, components: &[Formula]) -> String {
        let mut printer = self.over(components[0].field());
        // A parameter called g hides the generator.
        if self.elements == ElementStyle::Power
            && components.iter().flat_map(Formula::parameters).any(|name| name == "g")
        {
            printer.elements = ElementStyle::Hex;
        }
        writer::write(&printer, components)
    }

    /// The sum of the terms c x^e on one line, the highest first. For Sage, a long sum is
    /// bracketed into blocks, each with a power of x taken out.
    pub fn polynomial(&self, polynomial: &Polynomial) -> String {
        self.display_polynomial(polynomial).to_string()
    }

    /// The same text, written a term at a time. That of a dense polynomial takes hundreds of MiB.
    pub fn display_polynomial<'a>(
        &self,
        polynomial: &'a Polynomial,
    ) -> impl std::fmt::Display + use<'a> {
        terms::Text { printer: self.over(polynomial.field()), polynomial }
    }

    /// An element by itself. In plain text a decimal one is a bare number, as in a file of points.
    pub fn element(&self, value: u128) -> String {
        match (&self.notation.dialect().program, self.elements) {
            (None, ElementStyle::Hex) if self.notation == Notation::Plain => format!("{value:#x}"),
            (None, ElementStyle::Decimal) => value.to_string(),
            (Some(program), _) if value <= 1 => (program.bit)(value),
            _ => self.constant(value),
        }
    }

    /// The same style for what may be another field.
    fn over(&self, field: &Field) -> Self {
        match field == &self.field {
            true => self.clone(),
            false => Self::new(field).notation(self.notation).elements(self.elements),
        }
    }

    /// An element inside a formula.
    fn constant(&self, value: u128) -> String {
        if value <= 1 {
            return value.to_string();
        }
        let decimal = self.elements == ElementStyle::Decimal;
        let digits = if decimal { value.to_string() } else { format!("{value:#x}") };
        let dialect = self.notation.dialect();
        match self.logarithm(value) {
            Some(1) => "g".into(),
            Some(e) if dialect.is_typeset => format!("g^{{{e}}}"),
            Some(e) => format!("g^{e}"),
            None => (dialect.element)(&digits, self.field.degree()),
        }
    }

    fn logarithm(&self, value: u128) -> Option<u128> {
        (self.elements == ElementStyle::Power && self.field.contains(value)).then_some(())?;
        self.logarithms.get_or_init(|| Logarithms::new(&self.field)).as_ref()?.of(value)
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Printer::new(self.field()).formula(self))
    }
}

impl fmt::Display for Tuple {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Printer::new(self.field()).tuple(self))
    }
}
