//! A job as JSON, and the version of the file format that it needs.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{Claim, Job};
use crate::search::json::to_line;
use crate::search::{SearchError, Shard};
use crate::{Coefficients, Field, Result};

impl Job {
    /// A file has the first version that can hold its job, so that earlier releases read all they can.
    pub(in crate::search) const LAST_VERSION: u64 = 3;

    /// The first version of the file format that has all of its keys.
    pub(in crate::search) fn version(&self) -> u64 {
        if self.output_bits.is_some() {
            return 3;
        }
        let has_texts = self.degrees.is_some() || self.domain.is_some() || self.claim.is_some();
        let has_lists = !self.universal.is_empty() || !self.keeps.is_empty();
        if has_texts || has_lists || self.relation.is_some() { 2 } else { 1 }
    }

    /// One line of JSON, as in the header of a result file.
    pub fn to_json(&self) -> String {
        to_line(&self.stored())
    }

    /// Reads what [`to_json`](Self::to_json) wrote, in this or any earlier release.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::from_value(serde_json::from_str(text).map_err(SearchError::bad_json)?)
    }

    pub(in crate::search) fn stored(&self) -> StoredJob {
        let job = self.clone();
        StoredJob {
            modulus: job.degrees.is_none().then(|| job.field.modulus().to_string()),
            degree: job.degrees,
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
            forall: job.universal,
            claim: job.claim,
            on: job.domain,
            keep: job.keeps,
            up_to: job.relation.map(|relation| relation.name().into()),
            output_bits: job.output_bits,
        }
    }

    pub(in crate::search) fn from_value(value: serde_json::Value) -> Result<Self> {
        let stored: StoredJob = serde_json::from_value(value).map_err(SearchError::bad_json)?;
        Ok(Self {
            field: match (stored.modulus, &stored.degree) {
                (Some(modulus), None) => Field::with_modulus(modulus.parse()?)?,
                (None, Some(_)) => Field::new(1)?,
                _ => {
                    return Err(SearchError::bad_json("a job has a `modulus` or a `degree`").into());
                }
            },
            degrees: stored.degree,
            universal: stored.forall,
            claim: stored.claim,
            domain: stored.on,
            keeps: stored.keep,
            output_bits: stored.output_bits,
            relation: stored.up_to.map(|name| name.parse()).transpose()?,
            variable: stored.var,
            refuses_x: false,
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
    pub(in crate::search) fn difference(&self, other: &Job) -> Option<String> {
        let ours = self.settings();
        let theirs = other.settings();
        let key = ours.keys().chain(theirs.keys()).find(|&key| ours.get(key) != theirs.get(key))?;
        let [theirs, ours] = [theirs.get(key), ours.get(key)].map(|value| to_line(&value));
        Some(format!("its `{key}` is {theirs}, not {ours}"))
    }

    /// The keys and values of its JSON, in their order.
    fn settings(&self) -> IndexMap<String, serde_json::Value> {
        serde_json::from_str(&self.to_json()).expect("a job is stored as an object")
    }
}

impl PartialEq for Job {
    /// Jobs are equal if they are stored alike.
    fn eq(&self, other: &Self) -> bool {
        self.stored() == other.stored()
    }
}

impl Eq for Job {}

/// A job in a file. An unknown key might change the hits, so it is refused.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::search) struct StoredJob {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    modulus: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    degree: Option<String>,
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
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    forall: Vec<(String, String)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    claim: Option<(Claim, String)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    on: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    keep: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    up_to: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    output_bits: Option<u32>,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredBase {
    Decimal,
    Hex,
}
