//! Result files: JSON Lines that only ever grow. docs/search.md defines the format.

mod locked;
mod merge;
mod reader;
mod writer;

use std::io;
use std::path::Path;

use serde_json::{Value as Json, json};

pub use merge::Merge;
pub(super) use writer::Writer;

use super::finding::{read_integer, read_position, write_integer, write_position};
use super::{Finding, Job, SearchError, Summary};
use crate::Error;

const FORMAT: &str = "gf2slice-search";

/// Raised only when a release of today would misread a file. Every earlier version stays readable.
const VERSION: u64 = 1;

fn header(job: &Job) -> String {
    json!({"format": FORMAT, "version": VERSION, "job": job.to_value()}).to_string()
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
        let counts = |summary: &Summary| json!({"hits": write_integer(summary.hits), "undecided": write_integer(summary.undecided)});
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
            Some(Summary { hits: count("hits")?, undecided: count("undecided")?, finished: false })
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
