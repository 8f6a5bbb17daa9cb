//! Appends to a result file.
//!
//! Lines are written in loop order and never changed, so whatever prefix of them a kill or a full
//! disk leaves is a true record. Its last whole line says where to carry on.

use std::fs::File;
use std::io::{BufWriter, Seek, SeekFrom, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

use super::locked::{LockedFile, sync_folder};
use super::reader::{Reader, Start};
use super::{Record, failed, header};
use crate::search::{Finding, Job, SearchError};
use crate::{Monitor, Result};

/// Progress is recorded after each hundredth of the time run so far, within these bounds.
const SHORTEST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// A result file, locked against other writers.
pub(in crate::search) struct Writer {
    file: BufWriter<LockedFile>,
    /// The places after the header and after the last line.
    head: Reader,
    tail: Reader,
    /// Progress that is not in the file yet.
    unrecorded: Option<Vec<u128>>,
    opened: Instant,
    saved: Instant,
}

impl Writer {
    /// Creates the file, or takes up one of the same job. Any other is refused and left as it is.
    pub(in crate::search) fn open(path: &Path, job: &Job, monitor: &Monitor) -> Result<Self> {
        let opened = File::options().read(true).write(true).create(true).truncate(false).open(path);
        let mut file = LockedFile::new(opened.map_err(failed("open", path))?, path)?;
        let mut head = match Reader::start(path, &file)? {
            Start::Header(reader) => *reader,
            Start::Torn(bytes) => {
                let header = header(job) + "\n";
                let Some(rest) = header.as_bytes().strip_prefix(&bytes[..]) else {
                    return Err(SearchError::ForeignFile { path: path.into() }.into());
                };
                file.write_all(rest).map_err(failed("write", path))?;
                sync_folder(path).map_err(failed("write", path))?;
                Reader::new(path, job.clone(), header.len())
            }
        };
        if let Some(difference) = job.difference(&head.job) {
            return Err(SearchError::OtherJob { path: path.into(), difference }.into());
        }
        let tail = head.survey(&file, monitor)?;
        if file.metadata().map_err(failed("read", path))?.len() > tail.offset {
            file.set_len(tail.offset).map_err(failed("write", path))?;
        }
        file.seek(SeekFrom::Start(tail.offset)).map_err(failed("read", path))?;
        let (file, now) = (BufWriter::new(file), Instant::now());
        Ok(Self { file, head, tail, unrecorded: None, opened: now, saved: now })
    }

    /// Passes on the findings that the file has, then returns the position at which to carry on, or
    /// `None` if the job is finished. It must come before anything is appended.
    pub(in crate::search) fn replay(
        &mut self,
        mut each: impl FnMut(Finding) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<(), Option<Vec<u128>>>> {
        loop {
            let findings = self.head.read(self.file.get_ref())?;
            if findings.is_empty() {
                break;
            }
            for finding in findings {
                if each(finding)?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
        }
        let end = SeekFrom::Start(self.tail.offset);
        self.file.seek(end).map_err(failed("read", &self.tail.path))?;
        Ok(ControlFlow::Continue((!self.tail.summary.finished).then(|| self.tail.next.clone())))
    }

    /// Appends a finding unless the file has it, and tells whether it was new.
    pub(in crate::search) fn finding(&mut self, finding: &Finding) -> Result<bool> {
        let is_new = !self.tail.has_passed(finding.candidate().position());
        if is_new {
            self.append(&Record::Finding(finding.clone()))?;
        }
        Ok(is_new)
    }

    /// Notes that every finding before `next` has been appended.
    pub(in crate::search) fn progress(&mut self, next: &[u128]) -> Result<()> {
        self.unrecorded = Some(next.to_vec());
        let pause = (self.opened.elapsed() / 100).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        if self.saved.elapsed() >= pause { self.save() } else { self.flush() }
    }

    /// Records the end of the job if it has come, and brings everything to the disk.
    pub(in crate::search) fn close(mut self, finished: bool) -> Result<()> {
        if finished && !self.tail.summary.finished {
            self.append(&Record::Finished(self.tail.summary))?;
            self.unrecorded = None;
        }
        self.save()
    }

    fn save(&mut self) -> Result<()> {
        if let Some(next) = self.unrecorded.take().filter(|next| *next > self.tail.next) {
            self.append(&Record::Progress(next, self.tail.summary))?;
        }
        self.flush()?;
        self.file.get_ref().sync_data().map_err(failed("write", &self.tail.path))?;
        self.saved = Instant::now();
        Ok(())
    }

    fn append(&mut self, record: &Record) -> Result<()> {
        let line = record.to_json() + "\n";
        self.tail.pass(record, line.len())?;
        self.file.write_all(line.as_bytes()).map_err(failed("write", &self.tail.path))
    }

    fn flush(&mut self) -> Result<()> {
        self.file.flush().map_err(failed("write", &self.tail.path))
    }
}
