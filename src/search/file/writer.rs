//! Appends to a result file.
//!
//! Lines are written in loop order, so whatever prefix of them a kill or a full disk leaves is a
//! true record. But a person may have deleted a line, and only a later record of counts can show
//! that. So a search carries on from the last such record, and finds the *uncounted* findings below
//! it again. Their lines stay for as long as they agree with it.

use std::collections::VecDeque;
use std::io::{BufWriter, Seek, SeekFrom, Write};
use std::mem::discriminant;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

use super::locked::LockedFile;
use super::reader::{Reader, Start};
use super::{READING, Record, failed, header};
use crate::search::{Finding, Job, SearchError};
use crate::{Monitor, Result, disk};

/// Progress is recorded after each hundredth of the time run so far, within these bounds.
const SHORTEST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// A result file, locked against other writers.
pub(in crate::search) struct Writer {
    file: BufWriter<LockedFile>,
    /// It reads the counted findings.
    head: Reader,
    /// It stands after the last line that is known to be right.
    tail: Reader,
    /// What the file has beyond that, until the first write cuts it off.
    uncounted: Option<Uncounted>,
    /// Progress that is not in the file yet.
    unrecorded: Option<Vec<u128>>,
    opened: Instant,
    saved: Instant,
}

struct Uncounted {
    reader: Reader,
    /// The findings read ahead, each with the offset after its line.
    findings: VecDeque<(Finding, u64)>,
}

impl Writer {
    /// Creates the file, or takes up one of the same job. Any other is refused and left as it is.
    pub(in crate::search) fn open(path: &Path, job: &Job, monitor: &Monitor) -> Result<Self> {
        let mut file = LockedFile::open(path)?;
        let mut head = match Reader::start(path, &file)? {
            Start::Header(reader) => *reader,
            Start::Torn { text, length } => {
                let header = header(job) + "\n";
                let Some(rest) = header.as_bytes().strip_prefix(text.trim_ascii_end()) else {
                    return Err(SearchError::ForeignFile { path: path.into() }.into());
                };
                let kept = length - (text.len() - text.trim_ascii_end().len());
                file.seek(SeekFrom::Start(kept as u64)).map_err(failed("write", path))?;
                file.write_all(rest).map_err(failed("write", path))?;
                disk::sync_folder(path).map_err(failed("write", path))?;
                Reader::new(path, job.clone(), kept + rest.len())
            }
        };
        if let Some(difference) = job.difference(&head.job) {
            return Err(SearchError::OtherJob { path: path.into(), difference }.into());
        }
        monitor.begin(READING, file.metadata().map_err(failed("read", path))?.len() as f64);
        let mut tail = head.survey(&file, monitor)?;
        tail.place = tail.counted.clone();
        head.end = tail.place.offset;
        let uncounted = Some(Uncounted { reader: tail.clone(), findings: VecDeque::new() });
        let file = BufWriter::new(file);
        let now = Instant::now();
        Ok(Self { file, head, tail, uncounted, unrecorded: None, opened: now, saved: now })
    }

    /// Passes on the counted findings, then returns the position at which to carry on, or `None` if
    /// the job is finished. It must come before anything is appended.
    pub(in crate::search) fn replay(
        &mut self,
        mut each: impl FnMut(Finding) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<(), Option<Vec<u128>>>> {
        loop {
            let findings = self.head.read(self.file.get_ref())?;
            if findings.is_empty() {
                break;
            }
            for (finding, _) in findings {
                if each(finding)?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
        }
        let place = &self.tail.place;
        Ok(ControlFlow::Continue((!place.summary.finished).then(|| place.next.clone())))
    }

    /// Records a finding, unless it is among those that are replayed. Tells whether it was new.
    pub(in crate::search) fn finding(&mut self, finding: &Finding) -> Result<bool> {
        let position = finding.candidate().position();
        if self.tail.place.has_passed(position) {
            return Ok(false);
        }
        // The text of a formula may differ between releases.
        let agrees = |old: &Finding| {
            discriminant(old) == discriminant(finding) && old.candidate().position() == position
        };
        let record = Record::Finding(finding.clone());
        match self.uncounted_findings()?.and_then(VecDeque::pop_front) {
            Some((old, end)) if agrees(&old) => {
                self.tail.pass(&record, (end - self.tail.place.offset) as usize)?;
            }
            _ => self.append(&record)?,
        }
        Ok(true)
    }

    /// Notes that every finding before `next` has been recorded.
    pub(in crate::search) fn progress(&mut self, next: &[u128]) -> Result<()> {
        self.unrecorded = Some(next.to_vec());
        let pause = (self.opened.elapsed() / 100).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        if self.saved.elapsed() >= pause { self.save() } else { self.flush() }
    }

    /// Records the end of the job if it has come, and brings everything to the disk.
    pub(in crate::search) fn close(mut self, finished: bool) -> Result<()> {
        if finished && !self.tail.place.summary.finished {
            self.append(&Record::Finished(self.tail.place.summary))?;
        }
        self.save()
    }

    fn save(&mut self) -> Result<()> {
        let Reader { place, counted, .. } = &self.tail;
        let (summary, next) = (place.summary, place.next.clone());
        let next = next.max(self.unrecorded.take().unwrap_or_default());
        let has_news = !summary.finished && (summary != counted.summary || next > counted.next);
        // A record would cut off the lines that the search has yet to come to.
        let awaited = self.uncounted_findings()?.and_then(|findings| findings.front());
        let is_behind = awaited.is_some_and(|(old, _)| old.candidate().position() >= &next[..]);
        if has_news && !is_behind {
            self.append(&Record::Progress(next, summary))?;
        }
        self.flush()?;
        disk::sync(self.file.get_ref()).map_err(failed("write", &self.tail.path))?;
        self.saved = Instant::now();
        Ok(())
    }

    /// The next few uncounted findings that the search has not confirmed.
    fn uncounted_findings(&mut self) -> Result<Option<&mut VecDeque<(Finding, u64)>>> {
        let Some(Uncounted { reader, findings }) = &mut self.uncounted else { return Ok(None) };
        if findings.is_empty() {
            *findings = reader.read(self.file.get_ref())?.into();
        }
        Ok(Some(findings))
    }

    fn append(&mut self, record: &Record) -> Result<()> {
        if self.uncounted.take().is_some() {
            let end = self.tail.place.offset;
            self.file.get_ref().set_len(end).map_err(failed("write", &self.tail.path))?;
            self.file.seek(SeekFrom::Start(end)).map_err(failed("write", &self.tail.path))?;
        }
        let line = record.to_json() + "\n";
        self.tail.pass(record, line.len())?;
        self.file.write_all(line.as_bytes()).map_err(failed("write", &self.tail.path))
    }

    fn flush(&mut self) -> Result<()> {
        self.file.flush().map_err(failed("write", &self.tail.path))
    }
}
