//! Reads a result file, and checks that it could have been written by a search.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use super::{FORMAT, Record, failed};
use crate::search::{Finding, Job, SearchError, Summary};
use crate::{Error, Monitor, Result};

/// Longer than any line that a search writes, and short enough to hold when the file is foreign.
const LONGEST_LINE: u64 = 1 << 28;

/// How many findings one read returns.
const BATCH: usize = 256;

/// A place in a result file, and what the lines above it say. It holds no handle, so that a merge
/// can have more files than a process may open.
#[derive(Clone, Debug)]
pub(super) struct Reader {
    pub(super) path: PathBuf,
    pub(super) job: Job,
    /// The length of the lines read.
    pub(super) offset: u64,
    /// Bytes from here on are not read.
    end: u64,
    lines: u64,
    pub(super) summary: Summary,
    /// The position of the last finding.
    pub(super) last: Option<Vec<u128>>,
    /// Every finding before this position has been read.
    pub(super) next: Vec<u128>,
}

/// What a file begins with.
pub(super) enum Start {
    Header(Box<Reader>),
    /// The file has no whole line, only these bytes.
    Torn(Vec<u8>),
}

impl Reader {
    /// The place after a header that is `length` bytes long.
    pub(super) fn new(path: &Path, job: Job, length: usize) -> Self {
        let (path, offset, next) = (path.into(), length as u64, vec![0; job.position_length()]);
        let summary = Summary::default();
        Self { path, job, offset, end: u64::MAX, lines: 1, summary, last: None, next }
    }

    pub(super) fn start(path: &Path, file: &File) -> Result<Start> {
        if !file.metadata().map_err(failed("read", path))?.is_file() {
            return Err(SearchError::NotRegularFile { path: path.into() }.into());
        }
        let line = read_line(&mut BufReader::new(file)).map_err(failed("read", path))?;
        if !line.ends_with(b"\n") {
            return Ok(Start::Torn(line));
        }
        let header: Json = serde_json::from_slice(&line).unwrap_or_default();
        let Some(version) = header["version"].as_u64().filter(|_| header["format"] == FORMAT)
        else {
            return Err(SearchError::ForeignFile { path: path.into() }.into());
        };
        let unknown = || Err(SearchError::UnknownVersion { path: path.into(), version }.into());
        if !(1..=Job::LAST_VERSION).contains(&version) {
            return unknown();
        }
        let in_header = SearchError::within(|| format!("in the header of {}", path.display()));
        let job = Job::from_value(header["job"].clone()).map_err(in_header)?;
        if version != job.version() {
            return unknown();
        }
        Ok(Start::Header(Box::new(Self::new(path, job, line.len()))))
    }

    /// Checks the rest of the file and returns the place after its last whole line. From then on
    /// this reader stops there, even if the file grows.
    pub(super) fn survey(&mut self, file: &File, monitor: &Monitor) -> Result<Self> {
        let mut ahead = self.clone();
        while !ahead.read(file)?.is_empty() {
            monitor.advance(0.0)?;
        }
        self.end = ahead.offset;
        Ok(ahead)
    }

    /// The next few findings; none at the end. A last line without its line end does not count.
    pub(super) fn read(&mut self, mut file: &File) -> Result<Vec<Finding>> {
        file.seek(SeekFrom::Start(self.offset)).map_err(failed("read", &self.path))?;
        let mut input = BufReader::new(file.take(self.end - self.offset));
        let mut findings = Vec::new();
        while findings.len() < BATCH {
            let line = read_line(&mut input).map_err(failed("read", &self.path))?;
            if line.len() as u64 == LONGEST_LINE {
                return Err(self.damaged("it is too long"));
            }
            if !line.ends_with(b"\n") {
                break;
            }
            let record = Record::from_json(&line).ok_or_else(|| self.damaged("it is no record"))?;
            self.pass(&record, line.len())?;
            if let Record::Finding(finding) = record {
                findings.push(finding);
            }
        }
        Ok(findings)
    }

    /// Whether a finding at this position would repeat one above, or contradict a progress record.
    pub(super) fn has_passed(&self, position: &[u128]) -> bool {
        self.summary.finished || position < &self.next[..] || Some(position) == self.last.as_deref()
    }

    /// Moves past a line of `length` bytes.
    pub(super) fn pass(&mut self, record: &Record, length: usize) -> Result<()> {
        if self.summary.finished {
            return Err(self.damaged("it follows the end of the search"));
        }
        if let Record::Progress(_, counts) | Record::Finished(counts) = record
            && *counts != self.summary
        {
            return Err(self.damaged("its counts are not those of the lines above it"));
        }
        match record {
            Record::Finding(finding) => {
                let position = finding.candidate().position();
                if position.len() != self.next.len() || self.has_passed(position) {
                    return Err(self.damaged("it is out of order"));
                }
                self.summary =
                    self.summary.plus(Summary::of(finding)).ok_or(SearchError::TooManyHits)?;
                (self.last, self.next) = (Some(position.to_vec()), position.to_vec());
            }
            Record::Progress(next, _) if next.len() != self.next.len() || *next < self.next => {
                return Err(self.damaged("it is out of order"));
            }
            Record::Progress(next, _) => self.next.clone_from(next),
            Record::Finished(_) => self.summary.finished = true,
        }
        self.offset += length as u64;
        self.lines += 1;
        Ok(())
    }

    fn damaged(&self, reason: &'static str) -> Error {
        SearchError::DamagedFile { path: self.path.clone(), line: self.lines + 1, reason }.into()
    }
}

fn read_line(input: &mut impl BufRead) -> std::io::Result<Vec<u8>> {
    let mut line = Vec::new();
    input.take(LONGEST_LINE).read_until(b'\n', &mut line)?;
    Ok(line)
}
