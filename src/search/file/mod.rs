//! Result files: JSON Lines that grow as a search goes. docs/search.md defines the format.

mod locked;
mod merge;
mod reader;
mod writer;

use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

pub use merge::Merge;
pub(super) use writer::Writer;

use super::job::StoredJob;
use super::json::{StoredCounts, to_line};
use super::{Finding, Job, SearchError, Summary};
use crate::Error;

const FORMAT: &str = "gf2slice-search";

/// The stage of progress, whose units are bytes.
const READING: &str = "reading result files";

/// The first line of a file.
#[derive(Serialize)]
struct Header {
    format: &'static str,
    version: u64,
    job: StoredJob,
}

fn header(job: &Job) -> String {
    to_line(&Header { format: FORMAT, version: job.version(), job: job.stored() })
}

/// A line after the header. The counts are those of the findings above it.
enum Record {
    Finding(Finding),
    /// Every finding before this position stands above.
    Progress(Vec<u128>, Summary),
    Finished(Summary),
}

/// A record of counts as it is stored. It has one of the two keys.
#[derive(Serialize, Deserialize)]
struct CountsLine {
    #[serde(skip_serializing_if = "Option::is_none")]
    progress: Option<StoredCounts>,
    #[serde(skip_serializing_if = "Option::is_none")]
    finished: Option<StoredCounts>,
}

impl Record {
    fn to_json(&self) -> String {
        match self {
            Self::Finding(finding) => finding.to_json(),
            Self::Progress(next, summary) => {
                let progress = Some(StoredCounts::new(summary, Some(next)));
                to_line(&CountsLine { progress, finished: None })
            }
            Self::Finished(summary) => {
                let finished = Some(StoredCounts::new(summary, None));
                to_line(&CountsLine { progress: None, finished })
            }
        }
    }

    fn from_json(line: &[u8]) -> Option<Self> {
        if let Ok(finding) = Finding::from_line(line) {
            return Some(Self::Finding(finding));
        }
        let CountsLine { progress, finished } = serde_json::from_slice(line).ok()?;
        match progress {
            Some(counts) => Some(Self::Progress(counts.next()?, counts.summary())),
            None => Some(Self::Finished(finished?.summary())),
        }
    }
}

/// Says which file an operation failed on.
fn failed(action: &'static str, path: &Path) -> impl Fn(io::Error) -> Error {
    move |source| SearchError::Io { action, path: path.into(), source }.into()
}
