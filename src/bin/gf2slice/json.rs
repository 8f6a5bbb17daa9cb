//! JSON objects whose keys keep their order, and whose integers may have any size.

use gf2slice::Integer;
use indexmap::IndexMap;
use serde::Serialize;
use serde_json::Value;
use serde_json::value::{RawValue, to_raw_value};

/// A reader that holds JSON numbers as doubles may round them from here on. So a key with such a
/// number gets a twin, `KEY_decimal`, with a string in its place.
const LEAST_ROUNDED: u128 = 1 << 53;

/// The keys are written in the order in which they were added. `serde_json::json!` would sort them.
#[derive(Default, Serialize)]
#[must_use]
pub struct Object(IndexMap<String, Box<RawValue>>);

impl Object {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn with(mut self, key: &str, value: impl Serialize) -> Self {
        self.0.insert(key.into(), to_raw_value(&value).expect("every key is a string"));
        self
    }

    /// Leaves the key out if there is no value, whereas [`with`](Self::with) would write `null`.
    pub fn with_some(self, key: &str, value: Option<impl Serialize>) -> Self {
        value.into_iter().fold(self, |object, value| object.with(key, value))
    }

    /// Adds a count, and its twin if it needs one.
    pub fn with_count(self, key: &str, count: impl Into<Integer>) -> Self {
        let count = count.into();
        let number = RawValue::from_string(count.to_string()).expect("an integer is valid JSON");
        self.with(key, number).with_some(&twin_key(key), decimal_twin(count))
    }

    /// Adds a count or nested lists of counts, and the twin if any count needs one.
    pub fn with_counts(self, key: &str, counts: impl Serialize) -> Self {
        let counts = serde_json::to_value(counts).expect("counts have at most 64 bits");
        let twin = may_be_rounded(&counts).then(|| with_strings(&counts));
        self.with(key, counts).with_some(&twin_key(key), twin)
    }

    /// Adds the keys of another object.
    pub fn join(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }
}

impl<Key: AsRef<str>, Item: Serialize> FromIterator<(Key, Item)> for Object {
    fn from_iter<I: IntoIterator<Item = (Key, Item)>>(entries: I) -> Self {
        let add = |object: Self, (key, value): (Key, Item)| object.with(key.as_ref(), value);
        entries.into_iter().fold(Self::new(), add)
    }
}

fn twin_key(key: &str) -> String {
    format!("{key}_decimal")
}

/// The value of the twin key of an integer, if it needs one.
pub fn decimal_twin(integer: impl Into<Integer>) -> Option<String> {
    let integer = integer.into();
    let is_exact = integer.to_i128().is_some_and(|small| small.unsigned_abs() < LEAST_ROUNDED);
    (!is_exact).then(|| integer.to_string())
}

fn may_be_rounded(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().any(may_be_rounded),
        _ => value.as_u64().is_some_and(|count| u128::from(count) >= LEAST_ROUNDED),
    }
}

fn with_strings(value: &Value) -> Value {
    match value {
        Value::Array(items) => items.iter().map(with_strings).collect(),
        _ => value.to_string().into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spectrum_gets_a_twin_once_a_count_reaches_2_to_the_53() {
        let object = Object::new()
            .with_counts("small", [(-4, (1u64 << 53) - 1)])
            .with_counts("large", [(-4, 3), (0, 1u64 << 53)]);
        assert_eq!(Vec::from_iter(object.0.keys()), ["small", "large", "large_decimal"]);
        assert_eq!(object.0["large_decimal"].get(), r#"[["-4","3"],["0","9007199254740992"]]"#);
    }
}
