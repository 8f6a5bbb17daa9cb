//! Fields, scopes and formulas.

use std::sync::{Arc, Mutex};

use gf2slice::{ElementStyle, Notation, Polynomial, Printer};
use pyo3::prelude::*;

use crate::convert::{Failure, Result, coefficients, integer};
use crate::function::{components, tuple};
use crate::messages::{Doubt, doubt};

/// The names of a notation and of a style of elements.
#[derive(FromPyObject)]
pub struct Style(String, String);

#[pyclass(frozen, module = "gf2slice._native")]
pub struct Field {
    pub inner: gf2slice::Field,
    /// Kept for its tables of logarithms.
    printer: Printer,
}

impl From<gf2slice::Field> for Field {
    fn from(inner: gf2slice::Field) -> Self {
        Self { printer: Printer::new(&inner), inner }
    }
}

#[pymethods]
impl Field {
    #[staticmethod]
    fn of_degree(degree: u32) -> Result<Self> {
        Ok(gf2slice::Field::new(degree)?.into())
    }

    #[staticmethod]
    fn of_modulus(modulus: &str) -> Result<Self> {
        Ok(gf2slice::Field::with_modulus(modulus.parse()?)?.into())
    }

    fn degree(&self) -> u32 {
        self.inner.degree()
    }

    fn modulus(&self) -> String {
        self.inner.modulus().to_string()
    }

    fn primitive_element(&self) -> u128 {
        self.inner.primitive_element()
    }

    fn format_element(&self, py: Python<'_>, element: u128, style: Style) -> Result<String> {
        py.detach(|| Ok(self.printer(style)?.element(element)))
    }

    fn format_formula(&self, py: Python<'_>, parts: Vec<Formula>, style: Style) -> Result<String> {
        py.detach(|| Ok(self.printer(style)?.tuple(&tuple(parts)?)))
    }

    fn format_terms(
        &self,
        py: Python<'_>,
        terms: Vec<(u128, u128)>,
        style: Style,
    ) -> Result<String> {
        py.detach(|| {
            Ok(self.printer(style)?.polynomial(&Polynomial::from_terms(&self.inner, terms)?))
        })
    }

    fn sum_terms(&self, py: Python<'_>, terms: Vec<(u128, u128)>) -> Result<Formula> {
        py.detach(|| Ok(Formula(Polynomial::from_terms(&self.inner, terms)?.to_formula())))
    }
}

impl Field {
    fn printer(&self, Style(notation, elements): Style) -> Result<Printer> {
        let Some(notation) = Notation::named(&notation) else {
            let names = Vec::from_iter(Notation::ALL.iter().map(|notation| notation.name()));
            return Err(Failure::new(format!("the notation must be one of {}", names.join(", "))));
        };
        let elements = match elements.as_str() {
            "hex" => ElementStyle::Hex,
            "decimal" => ElementStyle::Decimal,
            "power" => ElementStyle::Power,
            _ => return Err(Failure::new("elements are written as hex, decimal or power")),
        };
        Ok(self.printer.clone().notation(notation).elements(elements))
    }
}

#[pyclass(module = "gf2slice._native")]
pub struct Scope {
    inner: gf2slice::Scope,
    warnings: Arc<Mutex<Vec<Doubt>>>,
}

#[pymethods]
impl Scope {
    #[new]
    fn new(field: &Field) -> Self {
        let mut scope =
            Self { inner: gf2slice::Scope::new(&field.inner), warnings: Arc::default() };
        let warnings = scope.warnings.clone();
        scope.inner.on_warning(move |warning| warnings.lock().unwrap().push(doubt(warning)));
        scope
    }

    fn name_input(&mut self, name: &str) -> Result {
        Ok(self.inner.rename_input(name)?)
    }

    fn name_generator(&mut self, name: &str) -> Result {
        Ok(self.inner.name_generator(name)?)
    }

    fn declare_parameter(&mut self, name: &str) -> Result {
        Ok(self.inner.declare_parameter(name)?)
    }

    fn set_coefficients(&mut self, name: Option<&str>) -> Result {
        self.inner.set_coefficients(coefficients(name)?);
        Ok(())
    }

    fn define(&mut self, py: Python<'_>, name: &str, text: &str) -> Result {
        Ok(py.detach(|| self.inner.define(name, text))?)
    }

    /// A formula, or the components of a tuple.
    fn parse(&self, py: Python<'_>, text: &str) -> Result<Vec<Formula>> {
        Ok(components(&py.detach(|| self.inner.parse_tuple(text))?))
    }

    fn domain(&self, py: Python<'_>, text: &str) -> Result<Domain> {
        Ok(Domain(py.detach(|| self.inner.domain(text))?))
    }

    fn element(&self, py: Python<'_>, text: &str) -> Result<u128> {
        Ok(py.detach(|| self.inner.element(text))?)
    }

    fn integer<'py>(&self, py: Python<'py>, text: &str) -> Result<Bound<'py, PyAny>> {
        Ok(integer(py, &py.detach(|| self.inner.integer(text))?)?)
    }

    fn warnings(&self) -> Vec<Doubt> {
        self.warnings.lock().unwrap().clone()
    }
}

#[pyclass(frozen, module = "gf2slice._native")]
pub struct Domain(pub gf2slice::decide::Domain);

#[pyclass(frozen, from_py_object, module = "gf2slice._native")]
#[derive(Clone)]
pub struct Formula(pub gf2slice::Formula);

#[pymethods]
impl Formula {
    fn inputs(&self) -> usize {
        self.0.inputs()
    }

    fn parameters(&self) -> Vec<String> {
        self.0.parameters().to_vec()
    }

    fn bind(&self, name: &str, value: u128) -> Result<Self> {
        Ok(Self(self.0.bind(name, value)?))
    }

    fn compose(&self, inner: &Self) -> Result<Self> {
        Ok(Self(self.0.compose(&inner.0)?))
    }

    fn rescale(&self, a: u128) -> Result<Self> {
        Ok(Self(self.0.rescale(a)?))
    }
}
