//! Joins the result files of a job's shards.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};
use std::fs::File;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;

use super::reader::{Reader, Start};
use super::{FORMAT, READING, Record, Writer, failed, header};
use crate::disk::Draft;
use crate::equivalence::Relation;
use crate::search::sorter::Sorter;
use crate::search::tally::Tally;
use crate::search::{Finding, Job, Report, Search, SearchError, Shard, Stage, Summary, fields};
use crate::{Monitor, Result};

/// The result files of some shards of one job, checked and ready to be read in loop order.
///
/// ```
/// use std::ops::ControlFlow;
/// use gf2slice::Field;
/// use gf2slice::search::{Job, Merge, Search, Shard};
///
/// let folder = tempfile::tempdir()?;
/// let paths = [folder.path().join("0.jsonl"), folder.path().join("1.jsonl")];
/// let job = Job::new(&Field::new(6)?, "a*x^d").each("d", "2..62").each("a", "nonzero");
/// for (index, path) in (0..).zip(&paths) {
///     let shard = job.clone().shard(Shard::new(index, 2)?);
///     Search::new(&shard)?.run_with_file(path, |_| ControlFlow::Continue(()))?;
/// }
/// assert_eq!(Merge::open(&paths[..1])?.missing(), [1]);
/// assert_eq!(Merge::open(&paths)?.summary().hits(), 196);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Merge {
    job: Job,
    shards: u32,
    /// The files, by the index of their shards.
    parts: BTreeMap<u32, Part>,
    /// The counts once equivalent hits of different shards are one.
    sorted: Option<Summary>,
    monitor: Monitor,
}

/// The file of one shard.
#[derive(Clone, Debug)]
struct Part {
    /// It stands before the first finding.
    reader: Reader,
    counts: Summary,
}

impl Merge {
    /// Reads the files through once. They may be unfinished, and may still be growing.
    ///
    /// A file whose search was killed within its first line is passed over, so that its shard is
    /// missing. Files of different jobs, or two of one shard, are refused.
    pub fn open(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        Self::open_with_monitor(paths, &Monitor::new())
    }

    /// [`open`](Self::open), with a [`monitor`](Self::monitor) for the reading too.
    pub fn open_with_monitor(
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut merge: Option<Self> = None;
        let paths: Vec<_> = paths.into_iter().collect();
        let sizes = paths.iter().filter_map(|path| path.as_ref().metadata().ok());
        monitor.begin(READING, sizes.map(|metadata| metadata.len() as f64).sum());
        for path in &paths {
            let path = path.as_ref();
            let file = open(path)?;
            let mut reader = match Reader::start(path, &file)? {
                Start::Header(reader) => *reader,
                Start::Torn { text, .. } if begins_a_header(&text) => continue,
                Start::Torn { .. } => {
                    return Err(SearchError::ForeignFile { path: path.into() }.into());
                }
            };
            let shard = reader.job.shard;
            let job = reader.job.clone().shard(Shard::WHOLE);
            let Self { job: first, shards, parts, .. } = merge.get_or_insert_with(|| Self {
                job: job.clone(),
                shards: shard.count(),
                parts: BTreeMap::new(),
                sorted: None,
                monitor: monitor.clone(),
            });
            let other_split =
                || format!("it is one of {} shards, not one of {shards}", shard.count());
            let other_split = (shard.count() != *shards).then(other_split);
            if let Some(difference) = first.difference(&job).or(other_split) {
                return Err(SearchError::OtherJob { path: path.into(), difference }.into());
            }
            // The file may grow, but the merge is of what it holds now.
            let end = reader.survey(&file, monitor)?.place;
            reader.end = end.offset;
            if let Some(other) = parts.insert(shard.index(), Part { reader, counts: end.summary }) {
                let (first, second) = (other.reader.path, path.into());
                return Err(SearchError::ShardTwice { shard, first, second }.into());
            }
        }
        merge.ok_or(SearchError::NothingToMerge)?.counting_classes()
    }

    /// The handle through which its later work is watched or cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Keeps one hit of each class, as the job would have [if asked](Job::up_to).
    pub fn up_to(self, relation: Relation) -> Result<Self> {
        if self.job.relation.is_some_and(|own| own != relation) {
            let (left, right) = ("the classes that its files hold", "those of another relation");
            return Err(SearchError::Contradiction { left, right }.into());
        }
        Self { job: self.job.up_to(relation), ..self }.counting_classes()
    }

    /// Counts again if the job asks for classes, since different shards may hold the same ones.
    fn counting_classes(mut self) -> Result<Self> {
        if self.job.relation.is_some() {
            let mut counts = Summary::default();
            self.interleave(|finding| {
                counts = counts.plus(Summary::of(&finding)).expect("files are finite");
                Ok(ControlFlow::Continue(()))
            })?;
            self.sorted = Some(counts);
        }
        Ok(self)
    }

    /// The whole job.
    pub fn job(&self) -> &Job {
        &self.job
    }

    /// The number of shards that the job was split into.
    pub fn shards(&self) -> u32 {
        self.shards
    }

    /// The indices of the shards that have no file, ascending.
    pub fn missing(&self) -> Vec<u32> {
        (0..self.shards).filter(|index| !self.parts.contains_key(index)).collect()
    }

    /// The indices of the shards whose search has not come to its end, ascending.
    pub fn unfinished(&self) -> Vec<u32> {
        let is_unfinished = |index: &u32| !self.parts[index].counts.finished;
        self.parts.keys().copied().filter(is_unfinished).collect()
    }

    /// The counts of all files together. It is finished if no shard is missing or unfinished.
    pub fn summary(&self) -> Summary {
        let finished = self.parts.len() == self.shards as usize;
        let add = |sum: Summary, part: &Part| sum.plus(part.counts).expect("files are finite");
        let sum = self.parts.values().fold(Summary { finished, ..Summary::default() }, add);
        Summary { finished: sum.finished, ..self.sorted.unwrap_or(sum) }
    }

    /// The job's fields, in loop order.
    ///
    /// Unlike [`Search::new`], this also takes a job that an earlier release has run, and that is now
    /// refused as ambiguous.
    pub fn stages(&self) -> Result<Vec<Stage>> {
        match Search::new(&self.job) {
            Ok(search) => Ok(search.stages().to_vec()),
            Err(_) => fields::stages_of_refused(&self.job),
        }
    }

    /// [`run`](Self::run), with the counts of each field after its findings.
    pub fn report(&self, mut each: impl FnMut(Report) -> ControlFlow<()>) -> Result<()> {
        let stages = self.stages()?;
        let finished = self.summary().finished;
        let mut tally = Tally::new(&stages, &mut each, None, &self.job);
        let mut flow = ControlFlow::Continue(());
        self.interleave(|finding| tally.pass(finding, finished).inspect(|&next| flow = next))?;
        tally.finish(flow.is_continue(), finished && flow.is_continue());
        Ok(())
    }

    /// Passes the findings of all files to `each` in loop order, until it breaks.
    pub fn run(&self, mut each: impl FnMut(Finding) -> ControlFlow<()>) -> Result<()> {
        self.interleave(|finding| Ok(each(finding)))
    }

    /// Writes the result file that a search of the whole job would have written, but for its
    /// progress records. No shard may be missing or unfinished.
    ///
    /// A new file appears whole or not at all. One that exists must be of this job, and is completed.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        if !self.summary().finished {
            return Err(SearchError::IncompleteMerge.into());
        }
        let path = path.as_ref();
        if path.symlink_metadata().is_ok() { self.complete(path) } else { self.create(path) }
    }

    fn create(&self, path: &Path) -> Result<()> {
        let mut draft = Draft::new(path).map_err(failed("open", path))?;
        let mut write = |line: String| writeln!(draft, "{line}").map_err(failed("write", path));
        write(header(&self.job))?;
        self.interleave(|finding| write(finding.to_json()).map(ControlFlow::Continue))?;
        write(Record::Finished(self.summary()).to_json())?;
        draft.create().map_err(failed("write", path))
    }

    fn complete(&self, path: &Path) -> Result<()> {
        let mut writer = Writer::open(path, &self.job, &self.monitor)?;
        self.interleave(|finding| writer.finding(&finding).map(|_| ControlFlow::Continue(())))?;
        writer.close(true)
    }

    /// Merges the files, each of which is in loop order, by a heap of their next positions.
    fn interleave(&self, mut each: impl FnMut(Finding) -> Result<ControlFlow<()>>) -> Result<()> {
        let source =
            |part: &Part| Source { reader: part.reader.clone(), findings: VecDeque::new() };
        let mut sources: Vec<Source> = self.parts.values().map(source).collect();
        let mut sorter = Sorter::new(&self.job, None, &self.monitor);
        let mut fronts = BinaryHeap::new();
        let counts = self.parts.values().map(|Part { counts, .. }| {
            counts.hits + counts.undecided + counts.only_condition + counts.only_property
        });
        self.monitor.begin("merging", counts.sum::<u128>() as f64);
        for (k, source) in sources.iter_mut().enumerate() {
            fronts.extend(source.peek()?.map(|position| Reverse((position, k))));
        }
        while let Some(Reverse((_, k))) = fronts.pop() {
            self.monitor.advance(1.0)?;
            let finding = sources[k].findings.pop_front().expect("it was peeked at");
            let kept = match &mut sorter {
                Some(sorter) => {
                    sorter.file = sources[k].reader.job.relation.map(|_| k);
                    sorter.sort(finding, None)?
                }
                None => Some(finding),
            };
            if kept.map(&mut each).transpose()?.is_some_and(|flow| flow.is_break()) {
                break;
            }
            fronts.extend(sources[k].peek()?.map(|position| Reverse((position, k))));
        }
        Ok(())
    }
}

/// A file, and the findings read from it that are still to be passed on.
struct Source {
    reader: Reader,
    findings: VecDeque<Finding>,
}

impl Source {
    /// The position of its next finding.
    fn peek(&mut self) -> Result<Option<Vec<u128>>> {
        let Self { reader, findings } = self;
        if findings.is_empty() {
            let batch = reader.read(&open(&reader.path)?)?;
            findings.extend(batch.into_iter().map(|(finding, _)| finding));
        }
        Ok(findings.front().map(|finding| finding.candidate().position().to_vec()))
    }
}

fn open(path: &Path) -> Result<File> {
    // Opening a pipe would wait for its writer.
    if !path.metadata().map_err(failed("open", path))?.is_file() {
        return Err(SearchError::NotRegularFile { path: path.into() }.into());
    }
    File::open(path).map_err(failed("open", path))
}

/// Whether these bytes may be a header that a kill has cut short.
fn begins_a_header(bytes: &[u8]) -> bool {
    bytes.iter().zip(format!(r#"{{"format":"{FORMAT}","#).as_bytes()).all(|(a, b)| a == b)
}
