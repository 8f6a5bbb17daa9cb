//! Why a search is refused.

use std::fmt::Display;
use std::path::PathBuf;

use super::fields::MOST_FIELDS;
use super::space::MOST_LOOPS;
use super::values::MOST_ROOTS;
use super::{Candidate, Shard};
use crate::profile::Figure;
use crate::{Error, Integer};

/// Why a search or its result file is refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum SearchError {
    /// Another error, with the part of the job or the candidate that caused it.
    #[error("{place}: {cause}")]
    Within { place: String, cause: Box<Error> },

    /// The job has no loop, or too many.
    #[error("a search has from 1 to {MOST_LOOPS} loops, not {count}")]
    LoopCount { count: usize },

    /// The loops over fields give none, or too many.
    #[error("the degrees and the conditions on them must leave from 1 to {MOST_FIELDS} fields")]
    FieldCount,

    /// The degrees are a set of elements.
    #[error("expected an integer, a range a..b or a list of integers")]
    BadDegrees,

    /// A loop over fields leaves 1..=128.
    #[error("the degree must be from 1 to 128, not {degree}{place}")]
    Degree { degree: Integer, place: String },

    /// A loop over roots of 1 lists them, to put them in order.
    #[error("a loop runs over at most {MOST_ROOTS} roots of 1, not {order}")]
    TooManyRoots { order: u128 },

    /// Two settings of the job do not go together.
    #[error("a search cannot have both {left} and {right}")]
    Contradiction { left: &'static str, right: &'static str },

    /// A condition on the profile names a list.
    #[error("`{figure}` is a list, and a condition compares only the figures that are integers")]
    NoInteger { figure: Figure },

    /// A loop has the name of a definition or of an outer loop.
    #[error("the loop variable `{name}` is already defined")]
    NameTaken { name: String },

    /// A range is longer than the largest field.
    #[error("the range of `{name}` has more than 2^128 values")]
    RangeTooLong { name: String },

    /// `subfield(m)` with an m that is negative or huge.
    #[error("no subfield has degree {degree}")]
    SubfieldDegree { degree: Integer },

    /// One hit per orbit was asked for, but the conjugates of a candidate do not fit the template.
    #[error(
        "the template has no Frobenius orbits, since its constants lie in no proper subfield; \
         loop over them as elements instead"
    )]
    NoSymmetry,

    /// A count does not fit in its type.
    #[error("there are at least 2^128 hits, which is too many to count")]
    TooManyHits,

    /// Text or numbers that name no shard.
    #[error("`{text}` is not a shard: write I/K with 0 <= I < K <= {}", Shard::MOST)]
    BadShard { text: String },

    /// JSON that describes no job or finding.
    #[error("cannot read the JSON: {reason}")]
    BadJson { reason: String },

    /// A list of hits would be incomplete.
    #[error("the candidate {candidate} is undecided")]
    Undecided { candidate: Box<Candidate> },

    /// A file cannot say which predicate chose its hits, so resuming it would be unsafe.
    #[error("a search with a predicate cannot write a result file")]
    PredicateWithFile,

    /// The system refused an operation on a result file.
    #[error("cannot {action} {}: {source}", path.display())]
    Io { action: &'static str, path: PathBuf, source: std::io::Error },

    /// The path is that of a folder, a device or a pipe.
    #[error("{} is not a regular file", path.display())]
    NotRegularFile { path: PathBuf },

    /// The file holds something else.
    #[error("{} is not a result file of `search`, for it lacks the header; it is left as it was", path.display())]
    ForeignFile { path: PathBuf },

    /// The file comes from a later release.
    #[error("{} has format version {version}, which this release cannot read", path.display())]
    UnknownVersion { path: PathBuf, version: u64 },

    /// The file holds the results of a different job.
    #[error("{} belongs to another job: {difference}", path.display())]
    OtherJob { path: PathBuf, difference: String },

    /// The file is locked.
    #[error("another process is writing {}", path.display())]
    FileInUse { path: PathBuf },

    /// A whole line of the file cannot have been written by a search.
    #[error(
        "line {line} of {} is damaged: {reason}; delete it and all later lines to carry on from there",
        path.display()
    )]
    DamagedFile { path: PathBuf, line: u64, reason: &'static str },

    /// Two files to merge hold one shard.
    #[error("shard {shard} is given twice: in {} and in {}", first.display(), second.display())]
    ShardTwice { shard: Shard, first: PathBuf, second: PathBuf },

    /// No file to merge has a header.
    #[error("no file holds a search yet")]
    NothingToMerge,

    /// A merged file would pass for the whole job.
    #[error("no merged file is written while shards are missing or unfinished")]
    IncompleteMerge,

    /// The set of a loop over fields mentions that loop's own variable, or that of a later one.
    #[error("`{name}` has no value yet: give its loop first")]
    LoopOrder { name: String },

    /// An editor has saved the file with another encoding or other line ends.
    #[error("{} has {fault}; if it is a result file, save it as UTF-8 with line feeds", path.display())]
    Resaved { path: PathBuf, fault: &'static str },
}

impl SearchError {
    /// Wraps an error with its place.
    pub(super) fn within(place: impl Fn() -> String + Copy) -> impl Fn(Error) -> Error + Copy {
        move |cause| Self::Within { place: place(), cause: Box::new(cause) }.into()
    }

    pub(super) fn bad_json(reason: impl Display) -> Self {
        Self::BadJson { reason: reason.to_string() }
    }
}
