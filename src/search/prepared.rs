//! A job that is ready to run, with the options of the run.

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use super::cursor::Cursor;
use super::file::Writer;
use super::run::{Run, Sink};
use super::shard::Dealer;
use super::space::Space;
use super::{Candidate, Explanation, Finding, Job, SearchError, Summary};
use crate::structure::constant_degree;
use crate::{Backend, Formula, Integer, Monitor, Result, Warning};

/// [`Search::candidates`] gives up after about a second.
const MOST_COUNTING_STEPS: u64 = 1 << 22;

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
    pub(super) space: Arc<Space>,
    pub(super) dealer: Option<Dealer>,
    pub(super) limit: Option<u128>,
    pub(super) predicate: Option<Arc<Predicate>>,
    pub(super) monitor: Monitor,
    pub(super) backend: Option<Backend>,
    pub(super) effort: Option<u32>,
    pub(super) shortcuts: bool,
}

impl Search {
    /// Parses a job. What has no meaning only for some values of the loops fails when the search
    /// comes to them, after the hits before.
    pub fn new(job: &Job) -> Result<Self> {
        let space = Space::new(job)?;
        let mut cursor = Cursor::new(&space);
        for (k, (name, set)) in job.loops.iter().enumerate() {
            if space.loops[k].uses == 0 {
                cursor
                    .enter(k)
                    .map_err(SearchError::within(|| format!("in the loop `{name}={set}`")))?;
            }
        }
        let open = match space.template.shape_integers() {
            0 => Some(space.open_formula(&cursor.integers)?),
            // At the last or the first values of the loops, if it has a meaning at either.
            _ => [u128::MAX, 0].into_iter().find_map(|index| {
                for k in 0..space.loops.len() {
                    if let Ok(Some(last)) = cursor.enter(k) {
                        cursor.bind(k, index.min(last));
                    }
                }
                space.open_formula(&cursor.integers).ok()
            }),
        };
        let n = job.field.degree();
        if job.orbits && n > 1 && open.is_some_and(|(formula, _)| constant_degree(&formula) == n) {
            return Err(SearchError::NoSymmetry.into());
        }
        Ok(Self {
            job: job.clone(),
            dealer: Dealer::new(&space, job.shard),
            space: Arc::new(space),
            limit: None,
            predicate: None,
            monitor: Monitor::new(),
            backend: None,
            effort: None,
            shortcuts: true,
        })
    }

    /// Stops after this many hits.
    pub fn limit(self, hits: impl Into<Option<u128>>) -> Self {
        Self { limit: hits.into(), ..self }
    }

    /// Reports only the findings that `accepts` agrees to.
    ///
    /// It is called on the worker threads, in no fixed order, for each candidate that the job's
    /// property does not reject. With [`Job::one_per_orbit`] it sees the first of each orbit alone.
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
        &self.space.warnings
    }

    /// The number of passes through the loops, before conditions and in all shards together.
    /// `None` if nested ranges make it too slow to count.
    pub fn candidates(&self) -> Option<Integer> {
        self.space.tuples(MOST_COUNTING_STEPS).map(|count| Integer(count.into()))
    }

    /// The reductions that a run would use, with an estimate of what is left. It tests no candidate.
    /// `counts` says whether the run would be a [`count`](Self::count).
    pub fn explain(&self, counts: bool) -> Explanation {
        Explanation::new(&Run::new(self, !counts))
    }

    /// Passes the findings to `each`, on the calling thread and in loop order, until it breaks.
    pub fn run(&self, each: impl FnMut(Finding) -> ControlFlow<()>) -> Result<Summary> {
        self.run_from_start(true, each)
    }

    /// Counts the findings, without the cost of describing them. It adds up whole classes of hits
    /// where no condition, shard or predicate tells their members apart.
    pub fn count(&self) -> Result<Summary> {
        self.run_from_start(false, |_| ControlFlow::Continue(()))
    }

    /// All hits. It fails with [`SearchError::Undecided`] rather than leave a candidate out.
    pub fn hits(&self) -> Result<Vec<Candidate>> {
        let (mut hits, mut undecided) = (Vec::new(), None);
        self.run(|finding| {
            match finding {
                Finding::Hit(candidate) => hits.push(candidate),
                Finding::Undecided(candidate) => undecided = Some(Box::new(candidate)),
            }
            if undecided.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        undecided.map_or(Ok(hits), |candidate| Err(SearchError::Undecided { candidate }.into()))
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
        if self.predicate.is_some() {
            return Err(SearchError::PredicateWithFile.into());
        }
        let mut writer = Writer::open(path.as_ref(), &self.job)?;
        let mut tally = Tally { each, limit: self.limit, summary: Summary::default() };
        if tally.is_full() {
            return Ok(tally.summary);
        }
        let finished = match writer.replay(|finding| tally.finding(finding))? {
            ControlFlow::Break(()) => Ok(false),
            ControlFlow::Continue(None) => Ok(true),
            ControlFlow::Continue(Some(start)) => {
                Run::new(self, true).report(start, &mut Recorded(&mut writer, &mut tally))
            }
        };
        // A failed write may have left part of a line, and nothing may follow that.
        let is_sound = !matches!(finished, Err(crate::Error::Search(SearchError::Io { .. })));
        let closed = if is_sound { writer.close(matches!(finished, Ok(true))) } else { Ok(()) };
        Ok(Summary { finished: finished.and_then(|done| closed.map(|()| done))?, ..tally.summary })
    }

    fn run_from_start(
        &self,
        describes: bool,
        each: impl FnMut(Finding) -> ControlFlow<()>,
    ) -> Result<Summary> {
        let mut tally = Tally { each, limit: self.limit, summary: Summary::default() };
        let start = vec![0; self.space.loops.len()];
        let finished = !tally.is_full() && Run::new(self, describes).report(start, &mut tally)?;
        Ok(Summary { finished, ..tally.summary })
    }
}

impl fmt::Debug for Search {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search").field("job", &self.job).finish_non_exhaustive()
    }
}

/// Counts findings on their way to the user, up to the limit.
struct Tally<F> {
    each: F,
    limit: Option<u128>,
    summary: Summary,
}

impl<F> Tally<F> {
    fn is_full(&self) -> bool {
        self.limit == Some(self.summary.hits)
    }
}

impl<F: FnMut(Finding) -> ControlFlow<()>> Sink for Tally<F> {
    fn finding(&mut self, finding: Finding) -> Result<ControlFlow<()>> {
        self.summary.count(&finding);
        let flow = (self.each)(finding);
        Ok(if self.is_full() { ControlFlow::Break(()) } else { flow })
    }

    fn hits(&mut self, count: u128) -> Result<ControlFlow<()>> {
        let count = self.limit.map_or(count, |limit| count.min(limit - self.summary.hits));
        self.summary.hits = self.summary.hits.checked_add(count).ok_or(SearchError::TooManyHits)?;
        Ok(if self.is_full() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }
}

/// Writes findings to a file on their way to another sink.
struct Recorded<'a>(&'a mut Writer, &'a mut dyn Sink);

impl Sink for Recorded<'_> {
    fn finding(&mut self, finding: Finding) -> Result<ControlFlow<()>> {
        if self.0.finding(&finding)? {
            self.1.finding(finding)
        } else {
            Ok(ControlFlow::Continue(()))
        }
    }

    fn hits(&mut self, _: u128) -> Result<ControlFlow<()>> {
        unreachable!("a run with a file describes its hits")
    }

    fn progress(&mut self, next: &[u128]) -> Result<()> {
        self.0.progress(next)
    }
}
