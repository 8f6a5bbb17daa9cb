//! One function to work on, and where it came from.

use std::fmt;

use gf2slice::decide::Domain;
use gf2slice::input::Line;
use gf2slice::{Field, Function, Tuple};

use crate::json::Object;
use crate::sheet::Labels;

/// One function to work on.
pub struct Subject {
    pub function: Function,
    pub field: Field,
    /// Its place, if its file has others.
    pub place: Option<Place>,
    /// Its pass through the loops.
    pub labels: Option<Labels>,
    /// The map of GF(2^n)^2 or GF(2^n)^3 that the function stands for.
    pub tuple: Option<Tuple>,
    pub domain: Option<Domain>,
}

#[derive(Clone)]
pub enum Place {
    Formula(Line),
    Table { position: usize, line: u64, name: Option<String> },
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Formula(line) => write!(f, "line {}: {}", line.number(), line.text()),
            Self::Table { position, line, name: None } => {
                write!(f, "table {position}, line {line}")
            }
            Self::Table { position, line, name: Some(name) } => {
                write!(f, "table {position}, line {line}: {}", name.replace(char::is_control, " "))
            }
        }
    }
}

impl Place {
    /// The field that its file says the function is over.
    pub fn field(&self) -> gf2slice::Result<Option<Field>> {
        match self {
            Self::Formula(line) => line.field(),
            Self::Table { .. } => Ok(None),
        }
    }

    pub fn to_json(&self) -> Object {
        match self {
            Self::Formula(line) => {
                Object::new().with("line", line.number()).with("input", line.text())
            }
            Self::Table { position, line, name } => Object::new()
                .with("table", position)
                .with("line", line)
                .with_some("name", name.as_ref()),
        }
    }
}

impl From<&Tuple> for Subject {
    fn from(tuple: &Tuple) -> Self {
        let formula = tuple.to_formula();
        let tuple = (tuple.components().len() > 1).then(|| tuple.clone());
        Self { tuple, ..Self::new(formula.field().clone(), Function::Formula(formula), None) }
    }
}

impl Subject {
    pub(super) fn new(field: Field, function: Function, place: Option<Place>) -> Self {
        Self { function, field, place, labels: None, tuple: None, domain: None }
    }

    /// Starts a JSON object with the place and the pass that it is about, if there are such.
    pub fn label(&self, object: Object) -> Object {
        let place = self.place.as_ref().map(Place::to_json).unwrap_or_default();
        let pass = self.labels.as_ref().map(Labels::to_json).unwrap_or_default();
        place.join(pass).join(object)
    }

    /// For a table, the field that its length has given it.
    pub fn implied_field(&self) -> Option<&Field> {
        matches!(self.function, Function::Table(_)).then_some(&self.field)
    }
}
