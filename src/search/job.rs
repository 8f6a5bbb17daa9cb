//! What to search, as plain text.

use serde::{Deserialize, Serialize};

use super::{SearchError, Shard};
use crate::decide::Property;
use crate::{Coefficients, Field, Result};

/// Everything that settles which hits a search has, and nothing about how it runs.
///
/// It is only text, checked when a [`Search`](super::Search) is made from it, and travels between
/// processes as JSON.
///
/// ```
/// use gf2slice::Field;
/// use gf2slice::search::{Job, Shard};
///
/// let job = Job::new(&Field::new(10)?, "a*x^d")
///     .define("q", "2^(n/2)")
///     .each("d", "2..q^2-2")
///     .each("a", "nonzero")
///     .condition("gcd(d, q^2-1) == 1")
///     .shard(Shard::new(3, 8)?);
/// assert_eq!(Job::from_json(&job.to_json())?, job);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Job {
    pub(super) field: Field,
    pub(super) variable: String,
    pub(super) generator: String,
    pub(super) coefficients: Option<Coefficients>,
    pub(super) definitions: Vec<(String, String)>,
    pub(super) template: String,
    pub(super) loops: Vec<(String, String)>,
    pub(super) conditions: Vec<String>,
    pub(super) property: Option<Property>,
    pub(super) orbits: bool,
    pub(super) shard: Shard,
}

impl Job {
    /// A search for the complete permutations among the values of a template.
    pub fn new(field: &Field, template: &str) -> Self {
        Self {
            field: field.clone(),
            variable: "x".into(),
            generator: "g".into(),
            coefficients: None,
            definitions: Vec::new(),
            template: template.trim().into(),
            loops: Vec::new(),
            conditions: Vec::new(),
            property: Some(Property::Complete),
            orbits: false,
            shard: Shard::WHOLE,
        }
    }

    /// Adds a loop inside the earlier ones. The set is `a..b`, `field`, `nonzero`, `subfield(m)` or
    /// a list `[…]`, and may use the names of the outer loops.
    pub fn each(mut self, name: &str, set: &str) -> Self {
        self.loops.push((name.trim().into(), set.trim().into()));
        self
    }

    /// Skips the candidates for which a comparison is false, such as `Tr(a, m) != 0`.
    pub fn condition(mut self, condition: &str) -> Self {
        self.conditions.push(condition.trim().into());
        self
    }

    /// Names an integer, an element or a function, as [`Scope::define`](crate::Scope::define) does.
    /// It may use earlier definitions but no loop.
    pub fn define(mut self, name: &str, text: &str) -> Self {
        self.definitions.push((name.trim().into(), text.trim().into()));
        self
    }

    /// Another name for `x`.
    pub fn name_input(self, name: &str) -> Self {
        Self { variable: name.trim().into(), ..self }
    }

    /// Another name for `g`.
    pub fn name_generator(self, name: &str) -> Self {
        Self { generator: name.trim().into(), ..self }
    }

    /// How numbers without `0x` are read as elements, as in
    /// [`Scope::set_coefficients`](crate::Scope::set_coefficients).
    pub fn coefficients(self, coefficients: impl Into<Option<Coefficients>>) -> Self {
        Self { coefficients: coefficients.into(), ..self }
    }

    /// The property that a hit has. With `None` only the conditions and the
    /// [predicate](super::Search::predicate) choose.
    pub fn property(self, property: impl Into<Option<Property>>) -> Self {
        Self { property: property.into(), ..self }
    }

    /// Whether to report only the first hit, in loop order, among those whose element parameters are
    /// conjugate under an automorphism of the field that fixes the template's constants.
    pub fn one_per_orbit(self, orbits: bool) -> Self {
        Self { orbits, ..self }
    }

    /// Restricts the job to one of its parts.
    pub fn shard(self, shard: Shard) -> Self {
        Self { shard, ..self }
    }

    /// The field.
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// One line of JSON, as in the header of a result file.
    pub fn to_json(&self) -> String {
        self.to_value().to_string()
    }

    /// Reads what [`to_json`](Self::to_json) wrote, in this or any earlier release.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::from_value(serde_json::from_str(text).map_err(SearchError::bad_json)?)
    }

    pub(super) fn to_value(&self) -> serde_json::Value {
        let job = self.clone();
        let stored = Stored {
            modulus: job.field.modulus().to_string(),
            var: job.variable,
            r#gen: job.generator,
            r#let: job.definitions,
            template: job.template,
            r#for: job.loops,
            r#where: job.conditions,
            property: job.property.map(|property| property.name().into()),
            orbits: job.orbits,
            shard: (job.shard.index(), job.shard.count()),
            coefficients: job.coefficients.map(|coefficients| match coefficients {
                Coefficients::Decimal => StoredBase::Decimal,
                Coefficients::Hex => StoredBase::Hex,
            }),
        };
        serde_json::to_value(stored).expect("strings and numbers are valid JSON")
    }

    pub(super) fn from_value(value: serde_json::Value) -> Result<Self> {
        let stored: Stored = serde_json::from_value(value).map_err(SearchError::bad_json)?;
        Ok(Self {
            field: Field::with_modulus(stored.modulus.parse()?)?,
            variable: stored.var,
            generator: stored.r#gen,
            coefficients: stored.coefficients.map(|base| match base {
                StoredBase::Decimal => Coefficients::Decimal,
                StoredBase::Hex => Coefficients::Hex,
            }),
            definitions: stored.r#let,
            template: stored.template,
            loops: stored.r#for,
            conditions: stored.r#where,
            property: stored.property.map(|name| name.parse()).transpose()?,
            orbits: stored.orbits,
            shard: Shard::new(stored.shard.0, stored.shard.1)?,
        })
    }

    /// The first setting in which another job differs from this one, in words.
    pub(super) fn difference(&self, other: &Job) -> Option<String> {
        let (ours, theirs) = (self.to_value(), other.to_value());
        let mut keys = ours.as_object()?.keys().chain(theirs.as_object()?.keys());
        let key = keys.find(|&key| ours[key] != theirs[key])?;
        Some(format!("its `{key}` is {}, not {}", theirs[key], ours[key]))
    }
}

/// A job in version 1 of the file format. An unknown key might change the hits, so it is refused.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    modulus: String,
    var: String,
    r#gen: String,
    r#let: Vec<(String, String)>,
    template: String,
    r#for: Vec<(String, String)>,
    r#where: Vec<String>,
    property: Option<String>,
    orbits: bool,
    shard: (u32, u32),
    #[serde(default, skip_serializing_if = "Option::is_none")]
    coefficients: Option<StoredBase>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredBase {
    Decimal,
    Hex,
}
