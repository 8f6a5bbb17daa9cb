//! The lines that `search` and `expand` print, as text or as JSON, and those of a result file.

use serde_json::Value;

use crate::Modulus;

/// The field that a line says its formula is over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Origin {
    pub(super) degree: Option<u32>,
    pub(super) modulus: Option<Modulus>,
}

pub(super) enum Printed {
    Formula(String, Origin),
    /// The header of a result file, which speaks for the lines below it.
    Header(Origin),
    /// A count or a record of progress.
    Other,
}

/// `None` if the line is nothing that gf2slice prints.
pub(super) fn read(line: &str) -> Option<Printed> {
    if line.starts_with('{') { json(line) } else { text(line) }
}

fn json(line: &str) -> Option<Printed> {
    let json: Value = serde_json::from_str(line.trim_end_matches(',')).ok()?;
    let origin = |object: &Value| Origin {
        degree: object["degree"].as_u64().and_then(|degree| degree.try_into().ok()),
        modulus: object["modulus"].as_str().and_then(|modulus| modulus.parse().ok()),
    };
    let hit = json.get("undecided").filter(|hit| hit.is_object()).unwrap_or(&json);
    if let Some(formula) = hit["formula"].as_str() {
        return Some(Printed::Formula(formula.into(), origin(hit)));
    }
    let is_other =
        ["progress", "finished", "count", "both"].iter().any(|key| json.get(key).is_some());
    json.get("job").map(|job| Printed::Header(origin(job))).or(is_other.then_some(Printed::Other))
}

/// A hit is printed as `n=6 d=22 a=g^56 (monomial): g^56*x^22`.
fn text(line: &str) -> Option<Printed> {
    let sides = ["only the condition holds at ", "only the property holds at "];
    let line = sides.iter().find_map(|side| line.strip_prefix(side)).unwrap_or(line);
    let (values, formula) = line.split_once(": ")?;
    let first = values.split(' ').next()?;
    let is_name = |name: &str| {
        !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-\\{}'".contains(c))
    };
    let is_class =
        values.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).is_some_and(is_name);
    let is_value =
        first.split_once('=').is_some_and(|(name, value)| is_name(name) && !value.is_empty());
    // These have a colon too: `f=lambda x: x^3`, `d=3; f: x -> x^d` and `f=&+[x^i : i in [1, 2]]`.
    let is_formula = values.contains("=lambda ") || values.contains([';', '[']);
    let degree = first.strip_prefix("n=").and_then(|degree| degree.parse().ok());
    let origin = Origin { degree, modulus: None };
    (is_class || is_value && !is_formula).then(|| Printed::Formula(formula.trim().into(), origin))
}
