//! One function to work on, and where it came from.

use std::fmt;

use gf2slice::decide::Domain;
use gf2slice::input::{Line, Table};
use gf2slice::{Field, Formula, Tuple};
use serde_json::{Map, Value, json};

use crate::sheet::Labels;

pub enum Function {
    Formula(Formula),
    Table(Table),
}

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

    pub fn to_json(&self) -> Map<String, Value> {
        let keys = match self {
            Self::Formula(line) => {
                vec![("line", json!(line.number())), ("input", json!(line.text()))]
            }
            Self::Table { position, line, name } => {
                let name = name.as_ref().map(|name| ("name", json!(name)));
                [("table", json!(position)), ("line", json!(line))]
                    .into_iter()
                    .chain(name)
                    .collect()
            }
        };
        keys.into_iter().map(|(key, value)| (key.into(), value)).collect()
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
    pub fn label(&self, object: Value) -> Value {
        let Value::Object(rest) = object else { return object };
        let place = self.place.iter().flat_map(Place::to_json);
        place.chain(self.labels.iter().flat_map(Labels::to_json)).chain(rest).collect()
    }

    /// For a table, the field that its length has given it.
    pub fn implied_field(&self) -> Option<&Field> {
        matches!(self.function, Function::Table(_)).then_some(&self.field)
    }
}
