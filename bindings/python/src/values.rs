//! The sets of loops, and the constants in them.

use gf2slice::Integer;
use gf2slice::search;
use pyo3::prelude::*;

use crate::convert::Failure;

/// A Python `int` of any size.
pub struct Int(pub Integer);

impl<'py> FromPyObject<'_, 'py> for Int {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if let Ok(small) = object.extract::<i128>() {
            return Ok(Self(small.into()));
        }
        // str() alone refuses an int of more than 4300 digits.
        let decimal = object.py().import("decimal")?.call_method1("Decimal", (object,))?;
        Ok(Self(decimal.str()?.to_cow()?.parse().map_err(Failure::from)?))
    }
}

#[pyclass(frozen, module = "gf2slice._native")]
pub struct Constant(search::Constant);

#[pymethods]
impl Constant {
    #[staticmethod]
    fn of_text(text: String) -> Self {
        Self(search::Constant::Text(text))
    }

    #[staticmethod]
    fn of_element(bits: u128) -> Self {
        Self(search::Constant::Element(bits))
    }

    #[staticmethod]
    fn of_number(number: Int) -> Self {
        Self(search::Constant::Number(number.0))
    }

    fn text(&self) -> String {
        self.0.to_string()
    }
}

#[pyclass(frozen, module = "gf2slice._native")]
pub struct Values {
    /// Plain numbers are integers here.
    set: search::Values,
    /// The same numbers, if the template may use them as elements instead.
    as_elements: Option<search::Values>,
}

impl Values {
    /// The set. It asks whether the numbers are elements only if they may be.
    pub fn choose(&self, are_elements: impl FnOnce() -> bool) -> &search::Values {
        self.as_elements.as_ref().filter(|_| are_elements()).unwrap_or(&self.set)
    }
}

impl From<search::Values> for Values {
    fn from(set: search::Values) -> Self {
        Self { set, as_elements: None }
    }
}

#[pymethods]
impl Values {
    #[staticmethod]
    fn of_text(text: String) -> Self {
        search::Values::Text(text).into()
    }

    #[staticmethod]
    fn of_range(first: Int, last: Int) -> Self {
        search::Values::Range(first.0, last.0).into()
    }

    #[staticmethod]
    fn of_field() -> Self {
        search::Values::Field.into()
    }

    #[staticmethod]
    fn of_constants(constants: Vec<PyRef<'_, Constant>>) -> Self {
        search::Values::List(constants.iter().map(|constant| constant.0.clone()).collect()).into()
    }

    #[staticmethod]
    fn of_numbers(numbers: Vec<Int>, may_be_elements: bool) -> Self {
        let numbers: Vec<Integer> = numbers.into_iter().map(|number| number.0).collect();
        let constants = numbers.iter().cloned().map(search::Constant::Number);
        let as_elements = may_be_elements.then(|| search::Values::List(constants.collect()));
        Self { set: search::Values::Integers(numbers), as_elements }
    }

    fn text(&self) -> String {
        self.set.to_string()
    }
}
