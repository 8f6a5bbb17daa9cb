//! [`Search`]: a job that has been parsed in each of its fields, and the ways to run it.
//!
//! Every way goes through the fields in order, and passes their findings through a chain of sinks.

use std::cmp::Ordering;
use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use num_bigint::BigUint;
use num_integer::lcm;

use super::cursor::Cursor;
use super::file::Writer;
use super::run::Run;
use super::sink::{Recorded, Sink, Sorted};
use super::sorter::Sorter;
use super::space::Space;
use super::tally::Tally;
use super::{
    Candidate, Detail, Explanation, Finding, Job, Report, SearchError, Stage, Summary, fields,
};
use crate::decide::Property;
use crate::notation::Readings;
use crate::structure::constant_degree;
use crate::{Backend, Error, Formula, Integer, Monitor, Result, Tuple, Warning, memory};

/// [`Search::candidates`] gives up after about a second.
const MOST_COUNTING_STEPS: u64 = 1 << 22;

/// A job of many fields would repeat its warnings with other numbers.
const MOST_WARNINGS: usize = 16;

type Predicate = dyn Fn(&Candidate, &Formula) -> bool + Send + Sync;

/// A [`Job`] that has been parsed and checked, with the options of its run. Clones are cheap.
///
/// ```
/// use std::ops::ControlFlow;
/// use gf2slice::Field;
/// use gf2slice::search::{Finding, Job, Search};
///
/// let job = Job::new(&Field::new(8)?, "a*x^d").each("d", "2..254").each("a", "nonzero");
/// let mut found = Vec::new();
/// let summary = Search::new(&job)?
///     .predicate(|_, f| f.value_at(&[1]).is_ok_and(|a| a > 0xfd))
///     .limit(2)
///     .run(|finding| {
///         if let Finding::Hit(hit) = finding {
///             found.push(hit.to_string());
///         }
///         ControlFlow::Continue(())
///     })?;
/// assert_eq!(found, ["d=4 a=0xfe", "d=4 a=0xff"]);
/// assert!(!summary.is_finished());
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Search {
    pub(super) job: Job,
    pub(super) stages: Arc<[Stage]>,
    /// The parsed job in each of those fields, or `None` where it has no meaning.
    pub(super) spaces: Arc<[Option<Space>]>,
    warnings: Arc<[Warning]>,
    pub(super) limit: Option<u128>,
    pub(super) predicate: Option<Arc<Predicate>>,
    pub(super) monitor: Monitor,
    pub(super) backend: Option<Backend>,
    pub(super) effort: Option<u32>,
    pub(super) shortcuts: bool,
}

impl Search {
    /// Parses a job. What has no meaning only for some values of the loops fails when the search
    /// comes to them, after the hits before. Of several fields, one in which the job has no meaning
    /// is passed over with its [problem](Stage::problem), unless all are.
    pub fn new(job: &Job) -> Result<Self> {
        job.check_settings()?;
        let mut stages = fields::stages(job)?;
        let spaces = prepare_all(job, &mut stages)?;
        // One text must be read in the same way in every field.
        let mut readings = Readings::default();
        spaces.iter().flatten().for_each(|space| readings.join(&space.readings()));
        readings.check()?;
        let warnings = distinct_warnings(&spaces);
        Ok(Self {
            job: job.clone(),
            spaces: spaces.into(),
            stages: stages.into(),
            warnings: warnings.into(),
            limit: None,
            predicate: None,
            monitor: Monitor::new(),
            backend: None,
            effort: None,
            shortcuts: true,
        })
    }

    /// Stops after this many hits; under a claim, after this many counterexamples.
    pub fn limit(self, hits: impl Into<Option<u128>>) -> Self {
        Self { limit: hits.into(), ..self }
    }

    /// Reports only the findings that `accepts` agrees to.
    ///
    /// It is called on the worker threads, in no fixed order, for each candidate that the job's
    /// property does not reject. With [`Job::one_per_orbit`] it sees the first of each orbit alone. Of
    /// a tuple it gets the [formula](crate::Tuple::to_formula) on the larger field.
    pub fn predicate(
        self,
        accepts: impl Fn(&Candidate, &Formula) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self { predicate: Some(Arc::new(accepts)), ..self }
    }

    /// The handle through which the search is watched or cancelled. Its units are candidates.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// The back end for products and ranks; `None` is the fastest. Up to n = 20, powers use tables.
    pub fn backend(self, backend: impl Into<Option<Backend>>) -> Self {
        Self { backend: backend.into(), ..self }
    }

    /// The [effort](crate::decide::Check::effort) of a collision search on one candidate.
    pub fn effort(self, bits: impl Into<Option<u32>>) -> Self {
        Self { effort: bits.into(), ..self }
    }

    /// With `false`, every candidate is tested on its own and in loop order. The hits are the same.
    pub fn shortcuts(self, shortcuts: bool) -> Self {
        Self { shortcuts, ..self }
    }

    /// The job.
    pub fn job(&self) -> &Job {
        &self.job
    }

    /// What the user should know about how the job was read, such as that `g` is not primitive.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Its fields, in loop order: one, unless the job is [in several](Job::with_degrees).
    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }

    /// The number of passes through the loops, before conditions and in all shards together.
    /// `None` if nested ranges make it too slow to count.
    pub fn candidates(&self) -> Option<Integer> {
        let mut steps = MOST_COUNTING_STEPS;
        let counts = self.spaces.iter().flatten().map(|space| space.tuples(&mut steps));
        counts.sum::<Option<BigUint>>().map(|count| Integer(count.into()))
    }

    /// The reductions that a run would use, with an estimate of what is left. It tests no candidate.
    /// `counts` says whether the run would be a [`count`](Self::count).
    pub fn explain(&self, counts: bool) -> Explanation {
        Explanation::new(self, if counts { Detail::Counts } else { Detail::All })
    }

    /// Passes the findings to `each`, on the calling thread and in loop order, until it breaks.
    pub fn run(&self, each: impl FnMut(Finding) -> ControlFlow<()>) -> Result<Summary> {
        self.report(Detail::All, only_findings(each))
    }

    /// Counts the findings, without the cost of describing them. It adds up whole classes of hits
    /// where no condition, shard or predicate tells their members apart.
    pub fn count(&self) -> Result<Summary> {
        self.report(Detail::Counts, |_| ControlFlow::Continue(()))
    }

    /// All hits. It fails with [`SearchError::Undecided`] rather than leave a candidate out.
    pub fn hits(&self) -> Result<Vec<Candidate>> {
        let mut hits = Vec::new();
        let mut outcome = Ok(());
        self.run(|finding| {
            match finding {
                Finding::Hit(candidate) => outcome = memory::push(&mut hits, candidate),
                Finding::Undecided(candidate) => {
                    outcome = Err(SearchError::Undecided { candidate: Box::new(candidate) }.into())
                }
                Finding::OnlyCondition(_) | Finding::OnlyProperty(_) => {}
            }
            if outcome.is_err() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        outcome.map(|()| hits)
    }

    /// [`run`](Self::run), keeping the findings and the progress in a result file.
    ///
    /// If the file exists, `each` first gets the findings that it holds, and the search carries on
    /// after them. So `each` and the summary see what an unbroken run would give. A file that holds
    /// anything but this job, or that another search is writing, is refused and left as it is.
    pub fn run_with_file(
        &self,
        path: impl AsRef<Path>,
        each: impl FnMut(Finding) -> ControlFlow<()>,
    ) -> Result<Summary> {
        self.report_with_file(path, only_findings(each))
    }

    /// [`run`](Self::run) or [`count`](Self::count), with the counts of each field as it ends.
    pub fn report(
        &self,
        detail: Detail,
        mut each: impl FnMut(Report) -> ControlFlow<()>,
    ) -> Result<Summary> {
        // Only counterexamples that are described can be stopped at one by one.
        let is_limited = self.limit.is_some() && self.job.claim.is_some();
        let detail =
            if is_limited && detail == Detail::Counts { Detail::Exceptions } else { detail };
        let mut tally = self.tally(&mut each);
        let start = vec![0; self.job.position_length()];
        let finished =
            !tally.is_full() && self.run_from(&start, detail, self.sorter(), &mut tally)?;
        Ok(tally.finish(finished, finished))
    }

    /// [`run_with_file`](Self::run_with_file), with the counts of each field as it ends.
    pub fn report_with_file(
        &self,
        path: impl AsRef<Path>,
        mut each: impl FnMut(Report) -> ControlFlow<()>,
    ) -> Result<Summary> {
        if self.predicate.is_some() {
            return Err(SearchError::PredicateWithFile.into());
        }
        let mut writer = Writer::open(path.as_ref(), &self.job, &self.monitor)?;
        let mut tally = self.tally(&mut each);
        if tally.is_full() {
            return Ok(tally.finish(false, false));
        }
        let mut sorter = self.sorter();
        // The hits in the file have been sorted before, and none of them may be dropped.
        sorter.iter_mut().for_each(|sorter| sorter.file = Some(0));
        let mut sorted = Sorted { sorter: &mut sorter, next: &mut tally };
        let replayed = writer.replay(|finding| sorted.finding(finding))?;
        sorter.iter_mut().for_each(|sorter| sorter.file = None);
        let finished = match replayed {
            ControlFlow::Break(()) => Ok(false),
            ControlFlow::Continue(None) => Ok(true),
            ControlFlow::Continue(Some(start)) => {
                let mut recorded = Recorded { writer: &mut writer, next: &mut tally };
                self.run_from(&start, Detail::All, sorter, &mut recorded)
            }
        };
        // A failed write may have left part of a line, and nothing may follow that.
        let is_sound = !matches!(finished, Err(Error::Search(SearchError::Io { .. })));
        let closed = if is_sound { writer.close(matches!(finished, Ok(true))) } else { Ok(()) };
        let finished = finished.and_then(|done| closed.map(|()| done))?;
        Ok(tally.finish(finished, finished))
    }

    fn tally<'a>(&'a self, each: &'a mut dyn FnMut(Report) -> ControlFlow<()>) -> Tally<'a> {
        Tally::new(&self.stages, each, self.limit, &self.job)
    }

    fn sorter(&self) -> Option<Sorter<'_>> {
        Sorter::new(&self.job, self.backend, &self.monitor)
    }

    /// Runs the loops from the position `start` on, field by field. Tells whether it came to the end.
    fn run_from(
        &self,
        start: &[u128],
        detail: Detail,
        mut sorter: Option<Sorter>,
        sink: &mut dyn Sink,
    ) -> Result<bool> {
        for space in self.spaces.iter().flatten() {
            let (outer, inner) = start.split_at(space.stage.position.len());
            let inner = match space.stage.position[..].cmp(outer) {
                Ordering::Less => continue,
                Ordering::Equal => inner.to_vec(),
                Ordering::Greater => Vec::new(),
            };
            self.monitor.advance(0.0)?;
            memory::ensure_headroom()?;
            let mut run = Run::new(self, space, detail);
            if let Some(sorter) = &mut sorter {
                run.classifier = Some(sorter.enter(&space.stage.position)?.1.clone());
            }
            let sink = &mut Sorted { sorter: &mut sorter, next: sink };
            if sink.begin(&space.stage).is_break() || !run.report(inner, sink)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Parses a job in each field. A field in which it has no meaning gets the error as its problem,
/// unless that error is the whole job's, or no field is left.
fn prepare_all(job: &Job, stages: &mut [Stage]) -> Result<Vec<Option<Space>>> {
    let prepared: Vec<Result<Space>> = stages.iter().map(|stage| prepare(job, stage)).collect();
    let fatal = prepared.iter().position(|space| space.as_ref().is_err_and(ends_whole_job));
    let fatal = fatal.or(prepared.iter().all(Result::is_err).then_some(0));
    let mut spaces = Vec::new();
    for (index, (space, stage)) in prepared.into_iter().zip(stages).enumerate() {
        match space {
            Ok(space) => {
                stage.clone_from(&space.stage);
                spaces.push(Some(space));
            }
            Err(error) if fatal != Some(index) => {
                stage.problem = Some(error.into());
                spaces.push(None);
            }
            Err(error) if stage.is_one_of_many() => {
                return Err(SearchError::within(|| stage.place())(error));
            }
            Err(error) => return Err(error),
        }
    }
    Ok(spaces)
}

fn distinct_warnings(spaces: &[Option<Space>]) -> Vec<Warning> {
    let mut warnings = Vec::new();
    for warning in spaces.iter().flatten().flat_map(|space| &space.warnings) {
        let is_new = !warnings.iter().any(|earlier| warning.repeats(earlier));
        if is_new && warnings.len() < MOST_WARNINGS {
            warnings.push(warning.clone());
        }
    }
    warnings
}

/// Whether an error in one of several fields is a reason not to search the others.
fn ends_whole_job(error: &Error) -> bool {
    match error {
        Error::Search(SearchError::Within { cause, .. }) => ends_whole_job(cause),
        Error::Formula(error) => error.is_of_whole_job(),
        error => matches!(error, Error::TupleTooWide { .. }),
    }
}

/// Parses a job in one field, and tries what can be evaluated before the run, to fail early.
fn prepare(job: &Job, stage: &Stage) -> Result<Space> {
    let space = Space::new(job, stage)?;
    let mut cursor = Cursor::new(&space);
    check_constant_sets(job, &space, &mut cursor)?;
    let sample = sample_template(job, &space, &mut cursor);
    if stage.is_one_of_many() {
        cursor.check_meaning()?;
    }
    if sample?.is_some_and(|tuple| job.orbits && lacks_orbits(&tuple, space.field.degree())) {
        return Err(SearchError::NoSymmetry.into());
    }
    drop(cursor);
    Ok(space)
}

/// Evaluates each set that mentions no outer loop.
fn check_constant_sets(job: &Job, space: &Space, cursor: &mut Cursor) -> Result<()> {
    for (k, this) in space.loops.iter().enumerate().filter(|(_, this)| this.uses == 0) {
        let text = job.loops.iter().chain(&job.universal).find(|(name, _)| *name == this.name);
        let place =
            || text.map_or_else(String::new, |(name, set)| format!("in the loop `{name}={set}`"));
        cursor.enter(k).map_err(SearchError::within(place))?;
    }
    Ok(())
}

/// The template with its coefficients and exponents left open. If its shape depends on the loops, it
/// is taken at their last or first values, and is `None` if it has no meaning at either.
fn sample_template(job: &Job, space: &Space, cursor: &mut Cursor) -> Result<Option<Tuple>> {
    if space.template.shape_integers() == 0 {
        let (tuple, _) = match job.property {
            // The cases of such a job may be profiled, and a profile takes a formula in x and y too.
            Some(Property::Any) => space.template.open_tuple(&cursor.integers)?,
            _ => space.open_tuple(&cursor.integers)?,
        };
        return Ok(Some(tuple));
    }
    Ok([u128::MAX, 0].into_iter().find_map(|index| {
        for k in 0..space.loops.len() {
            if let Ok(Some(last)) = cursor.enter(k) {
                cursor.bind(k, index.min(last));
            }
        }
        space.open_tuple(&cursor.integers).ok().map(|(tuple, _)| tuple)
    }))
}

/// Whether the constants of a template generate the whole field, so that no automorphism but the
/// identity fixes them. GF(2) is exempt, since it has no other.
fn lacks_orbits(template: &Tuple, degree: u32) -> bool {
    degree > 1 && template.components().iter().map(constant_degree).fold(1, lcm) == degree
}

fn only_findings(
    mut each: impl FnMut(Finding) -> ControlFlow<()>,
) -> impl FnMut(Report) -> ControlFlow<()> {
    move |report| match report {
        Report::Finding(_, finding) => each(finding),
        Report::Field(..) => ControlFlow::Continue(()),
    }
}

impl fmt::Debug for Search {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search").field("job", &self.job).finish_non_exhaustive()
    }
}
