//! Reads a result file, and checks that it could have been written by a search.
//!
//! What an editor does on saving is no damage: a byte-order mark, CR LF, blank lines, or no line end
//! after the record of the search's end.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use super::{FORMAT, Record, failed};
use crate::search::{Finding, Job, SearchError, Summary};
use crate::{Error, Monitor, Result};

/// Longer than any line that a search writes, and short enough to hold when the file is foreign.
const LONGEST_LINE: u64 = 1 << 28;

/// How many findings one read returns.
const BATCH: usize = 256;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// A place in a result file, and what the lines above it say.
#[derive(Clone, Debug)]
pub(super) struct Place {
    /// The length of those lines, and their number.
    pub(super) offset: u64,
    lines: u64,
    pub(super) summary: Summary,
    /// The position of the last finding.
    last: Option<Vec<u128>>,
    /// Every finding before this position stands above.
    pub(super) next: Vec<u128>,
}

impl Place {
    /// Whether a finding at this position would repeat one above, or contradict a progress record.
    pub(super) fn has_passed(&self, position: &[u128]) -> bool {
        self.summary.finished || position < &self.next[..] || Some(position) == self.last.as_deref()
    }

    fn pass_line(&mut self, length: usize) {
        self.offset += length as u64;
        self.lines += 1;
    }
}

/// It holds no handle, so that a merge can have more files than a process may open.
#[derive(Clone, Debug)]
pub(super) struct Reader {
    pub(super) path: PathBuf,
    pub(super) job: Job,
    pub(super) place: Place,
    /// The place after the header or the last record of counts. Those show that no finding above them
    /// has been deleted, and nothing shows that of the later ones.
    pub(super) counted: Place,
    /// Bytes from here on are not read.
    pub(super) end: u64,
}

/// What a file begins with.
pub(super) enum Start {
    Header(Box<Reader>),
    /// The file has no whole line, only this text, which ends at this offset.
    Torn {
        text: Vec<u8>,
        length: usize,
    },
}

impl Reader {
    /// A reader after a header that is `length` bytes long.
    pub(super) fn new(path: &Path, job: Job, length: usize) -> Self {
        let place = Place {
            offset: length as u64,
            lines: 1,
            summary: Summary::default(),
            last: None,
            next: vec![0; job.position_length()],
        };
        Self { path: path.into(), job, counted: place.clone(), place, end: u64::MAX }
    }

    pub(super) fn start(path: &Path, file: &File) -> Result<Start> {
        if !file.metadata().map_err(failed("read", path))?.is_file() {
            return Err(SearchError::NotRegularFile { path: path.into() }.into());
        }
        let mut input = BufReader::new(file);
        let (mut length, mut lines) = (0, 0);
        let header = loop {
            let line = read_line(&mut input).map_err(failed("read", path))?;
            if let Some(fault) = fault_of_editor(&line) {
                return Err(SearchError::Resaved { path: path.into(), fault }.into());
            }
            length += line.len();
            lines += 1;
            let text = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&line);
            if !text.ends_with(b"\n") {
                return Ok(Start::Torn { text: text.into(), length });
            }
            if !text.trim_ascii().is_empty() {
                break serde_json::from_slice(text).unwrap_or_default();
            }
        };
        let mut reader = Self::new(path, job_in(&header, path)?, length);
        reader.place.lines = lines;
        reader.counted.lines = lines;
        Ok(Start::Header(Box::new(reader)))
    }

    /// Checks the rest of the file, and returns a reader after its last whole line.
    pub(super) fn survey(&self, file: &File, monitor: &Monitor) -> Result<Self> {
        let mut ahead = self.clone();
        loop {
            let before = ahead.place.offset;
            if ahead.read(file)?.is_empty() {
                return Ok(ahead);
            }
            monitor.advance((ahead.place.offset - before) as f64)?;
        }
    }

    /// The next few findings, each with the offset after its line; none at the end. A last line
    /// without its line end may have been cut short by a kill, and does not count.
    pub(super) fn read(&mut self, mut file: &File) -> Result<Vec<(Finding, u64)>> {
        file.seek(SeekFrom::Start(self.place.offset)).map_err(failed("read", &self.path))?;
        let mut input = BufReader::new(file.take(self.end - self.place.offset));
        let mut findings = Vec::new();
        while findings.len() < BATCH {
            let line = read_line(&mut input).map_err(failed("read", &self.path))?;
            if line.len() as u64 == LONGEST_LINE {
                return Err(self.damaged("it is too long"));
            }
            match Record::from_json(&line) {
                Some(record @ Record::Finished(_)) => self.pass(&record, line.len())?,
                _ if !line.ends_with(b"\n") => break,
                Some(record) => {
                    self.pass(&record, line.len())?;
                    if let Record::Finding(finding) = record {
                        findings.push((finding, self.place.offset));
                    }
                }
                None if line.trim_ascii().is_empty() => self.place.pass_line(line.len()),
                None => return Err(self.damaged("it is no record")),
            }
        }
        Ok(findings)
    }

    /// Moves past a line of `length` bytes.
    pub(super) fn pass(&mut self, record: &Record, length: usize) -> Result<()> {
        self.check(record).map_err(|reason| self.damaged(reason))?;
        let place = &mut self.place;
        place.pass_line(length);
        match record {
            Record::Finding(finding) => {
                let position = finding.candidate().position();
                place.summary =
                    place.summary.plus(Summary::of(finding)).ok_or(SearchError::TooManyHits)?;
                place.last = Some(position.to_vec());
                place.next = position.to_vec();
                return Ok(());
            }
            Record::Progress(next, _) => place.next.clone_from(next),
            Record::Finished(_) => place.summary.finished = true,
        }
        self.counted = place.clone();
        Ok(())
    }

    /// Why the record cannot stand here, if it cannot.
    fn check(&self, record: &Record) -> Result<(), &'static str> {
        let place = &self.place;
        let fits = |position: &[u128]| position.len() == place.next.len();
        match record {
            _ if place.summary.finished => Err("it follows the end of the search"),
            Record::Progress(_, counts) | Record::Finished(counts) if *counts != place.summary => {
                Err("its counts are not those of the lines above it")
            }
            Record::Progress(next, _) if !fits(next) || *next < place.next => Err(OUT_OF_ORDER),
            Record::Finding(finding) => {
                let position = finding.candidate().position();
                if fits(position) && !place.has_passed(position) {
                    Ok(())
                } else {
                    Err(OUT_OF_ORDER)
                }
            }
            Record::Progress(..) | Record::Finished(_) => Ok(()),
        }
    }

    fn damaged(&self, reason: &'static str) -> Error {
        let line = self.place.lines + 1;
        SearchError::DamagedFile { path: self.path.clone(), line, reason }.into()
    }
}

const OUT_OF_ORDER: &str = "it is out of order";

/// What the first line shows of a form of text that a search cannot append to.
fn fault_of_editor(line: &[u8]) -> Option<&'static str> {
    if line.starts_with(b"\xff\xfe") || line.starts_with(b"\xfe\xff") {
        return Some("the encoding UTF-16");
    }
    line.windows(3).any(|bytes| bytes == b"}\r{").then_some("lines that end in CR alone")
}

fn job_in(header: &Json, path: &Path) -> Result<Job> {
    let Some(version) = header["version"].as_u64().filter(|_| header["format"] == FORMAT) else {
        return Err(SearchError::ForeignFile { path: path.into() }.into());
    };
    let unknown = || Err(SearchError::UnknownVersion { path: path.into(), version }.into());
    if !(1..=Job::LAST_VERSION).contains(&version) {
        return unknown();
    }
    let in_header = SearchError::within(|| format!("in the header of {}", path.display()));
    let job = Job::from_value(header["job"].clone()).map_err(in_header)?;
    if version == job.version() { Ok(job) } else { unknown() }
}

fn read_line(input: &mut impl BufRead) -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    input.take(LONGEST_LINE).read_until(b'\n', &mut line)?;
    Ok(line)
}
