//! Result files: JSON Lines that grow as a search goes. docs/search.md defines the format.

mod locked;
mod merge;
mod reader;
mod writer;

use std::io;
use std::path::Path;

use serde_json::{Value as Json, json};

pub use merge::Merge;
pub(super) use writer::Writer;

use super::finding::{COUNTEREXAMPLES, read_integer, read_position, write_integer, write_position};
use super::{Finding, Job, SearchError, Summary};
use crate::Error;

const FORMAT: &str = "gf2slice-search";

/// The stage of progress, whose units are bytes.
const READING: &str = "reading result files";

fn header(job: &Job) -> String {
    json!({"format": FORMAT, "version": job.version(), "job": job.to_value()}).to_string()
}

/// A line after the header. The counts are those of the findings above it.
enum Record {
    Finding(Finding),
    /// Every finding before this position stands above.
    Progress(Vec<u128>, Summary),
    Finished(Summary),
}

impl Record {
    fn to_json(&self) -> String {
        let counts = |summary: &Summary| {
            let always = [("hits", summary.hits), ("undecided", summary.undecided)];
            let sides =
                COUNTEREXAMPLES.into_iter().zip([summary.only_condition, summary.only_property]);
            let counts = always.into_iter().chain(sides.filter(|side| side.1 > 0));
            counts.map(|(key, count)| (key, write_integer(count))).collect::<Json>()
        };
        match self {
            Self::Finding(finding) => finding.to_json(),
            Self::Progress(next, summary) => {
                let mut progress = counts(summary);
                progress["next"] = write_position(next);
                json!({"progress": progress}).to_string()
            }
            Self::Finished(summary) => json!({"finished": counts(summary)}).to_string(),
        }
    }

    fn from_json(line: &[u8]) -> Option<Self> {
        let counts = |json: &Json| {
            let count = |key| read_integer(&json[key])?.to_u128();
            let [left, right] =
                COUNTEREXAMPLES.map(|key| json.get(key).map_or(Some(0), |_| count(key)));
            let (hits, undecided) = (count("hits")?, count("undecided")?);
            Some(Summary {
                hits,
                undecided,
                only_condition: left?,
                only_property: right?,
                finished: false,
            })
        };
        let json: Json = serde_json::from_slice(line).ok()?;
        if let Some(progress) = json.get("progress") {
            Some(Self::Progress(read_position(&progress["next"])?, counts(progress)?))
        } else if let Some(finished) = json.get("finished") {
            counts(finished).map(Self::Finished)
        } else {
            Finding::from_value(&json).map(Self::Finding)
        }
    }
}

/// Says which file an operation failed on.
fn failed(action: &'static str, path: &Path) -> impl Fn(io::Error) -> Error {
    move |source| SearchError::Io { action, path: path.into(), source }.into()
}
