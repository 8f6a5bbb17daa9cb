//! Searches, and the merging of their result files.

use std::path::PathBuf;

use gf2slice::Backend;
use gf2slice::decide::Property;
use gf2slice::equivalence::Relation;
use gf2slice::search::{self, Claim, ClaimVerdict, Detail, Search, Shard};
use pyo3::prelude::*;

use crate::convert::{Result, coefficients, named};
use crate::formula::Field;
use crate::messages::{Doubt, doubt};
use crate::stream::{self, Event, Events};
use crate::task::{self, Options};
use crate::values::Values;

#[pyclass(frozen, eq, module = "gf2slice._native")]
#[derive(PartialEq)]
pub struct Job(search::Job);

/// One field, or the text of the degrees of several.
#[derive(FromPyObject)]
enum Fields<'py> {
    One(PyRef<'py, Field>),
    Several(String),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Description {
    template: String,
    loops: Vec<(String, Py<Values>)>,
    universal: Vec<(String, Py<Values>)>,
    conditions: Vec<String>,
    definitions: Vec<(String, String)>,
    variable: String,
    generator: String,
    coefficients: Option<String>,
    property: String,
    domain: Option<String>,
    /// Whether it goes both ways, and its condition.
    claim: Option<(bool, String)>,
    keeps: Vec<String>,
    output_bits: Option<u32>,
    relation: Option<String>,
    orbits: bool,
}

impl Description {
    /// The job, but for its loops.
    fn settings(&self, fields: Fields<'_>) -> Result<search::Job> {
        let job = match fields {
            Fields::One(field) => search::Job::new(&field.inner, &self.template),
            Fields::Several(degrees) => search::Job::with_degrees(&degrees, &self.template),
        };
        let mut job = job
            .rename_input(&self.variable)
            .name_generator(&self.generator)
            .coefficients(coefficients(self.coefficients.as_deref())?)
            .property(self.property.parse::<Property>()?)
            .up_to(named::<Relation>(self.relation.as_deref())?)
            .output_bits(self.output_bits)
            .one_per_orbit(self.orbits);
        job = self.definitions.iter().fold(job, |job, (name, text)| job.define(name, text));
        job = self.conditions.iter().fold(job, |job, text| job.condition(text));
        job = self.keeps.iter().fold(job, |job, text| job.keep(text));
        if let Some(set) = &self.domain {
            job = job.on(set);
        }
        if let Some((is_iff, text)) = &self.claim {
            job = job.claim(if *is_iff { Claim::Iff } else { Claim::If }, text);
        }
        Ok(job)
    }

    /// Adds the loops. A list of plain numbers holds integers, unless `is_element` says otherwise.
    fn with_loops(&self, mut job: search::Job, is_element: impl Fn(&str) -> bool) -> search::Job {
        for (name, values) in &self.loops {
            job = job.each_in(name, values.get().choose(|| is_element(name)));
        }
        for (name, values) in &self.universal {
            job = job.for_all_in(name, values.get().choose(|| is_element(name)));
        }
        job
    }
}

/// The most hits, the effort, the back end, and whether to take shortcuts.
#[derive(FromPyObject)]
struct Settings(Option<u128>, Option<u32>, Option<String>, bool);

/// 0 is for counts alone, 1 for counterexamples and undecided candidates too, and 2 for hits too.
fn detail(level: u8) -> Detail {
    match level {
        0 => Detail::Counts,
        1 => Detail::Exceptions,
        _ => Detail::All,
    }
}

#[pymethods]
impl Job {
    #[new]
    fn new(py: Python<'_>, fields: Fields<'_>, description: Description) -> Result<Self> {
        let job = description.settings(fields)?;
        // Plain numbers are bit patterns only where the template uses them as elements. Left to the
        // library, a list that only conditions use would hold elements, and be added as such.
        Ok(Self(py.detach(|| {
            let trial = description.with_loops(job.clone(), |_| true);
            description.with_loops(job, |name| trial.uses_as_element(name))
        })))
    }

    #[staticmethod]
    fn from_json(text: &str) -> Result<Self> {
        Ok(Self(search::Job::from_json(text)?))
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    fn shard(&self, index: u32, count: u32) -> Result<Self> {
        Ok(Self(self.0.clone().shard(Shard::new(index, count)?)))
    }

    /// Whether its claim goes both ways, if it has one.
    fn is_iff(&self) -> Option<bool> {
        self.0.claimed().map(|claim| claim == Claim::Iff)
    }

    /// Parses the job, and returns its warnings.
    fn validate(&self, py: Python<'_>) -> Result<Vec<Doubt>> {
        Ok(py.detach(|| Search::new(&self.0))?.warnings().iter().map(doubt).collect())
    }

    fn explain(
        &self,
        py: Python<'_>,
        counts: bool,
        settings: Settings,
        options: Options,
    ) -> Result<String> {
        let search = self.search(py, settings)?;
        task::run(py, options, move |monitor| {
            Ok(search.monitor(monitor).explain(counts).to_string())
        })
    }

    fn report(
        &self,
        py: Python<'_>,
        level: u8,
        out: Option<PathBuf>,
        settings: Settings,
        options: Options,
    ) -> Result<Events> {
        let (search, detail) = (self.search(py, settings)?, detail(level));
        let task = task::stream(options, move |monitor, give| {
            let (search, each) = (search.monitor(monitor), stream::reports(detail, give));
            let summary = match out {
                Some(path) => search.report_with_file(path, each),
                None => search.report(detail, each),
            }?;
            if let Some(verdict) = ClaimVerdict::new(search.job(), summary) {
                give(Event::Verdict(verdict.in_all(search.stages())));
            }
            Ok(())
        })?;
        Ok(task.into())
    }

    fn cases(&self, py: Python<'_>, options: Options) -> Result<Events> {
        let search = py.detach(|| Search::new(&self.0))?;
        let task = task::stream(options, move |monitor, give| {
            search.monitor(monitor).for_each_case(stream::cases(give))
        })?;
        Ok(task.into())
    }
}

impl Job {
    fn search(&self, py: Python<'_>, settings: Settings) -> Result<Search> {
        let Settings(limit, effort, backend, shortcuts) = settings;
        let backend = named::<Backend>(backend.as_deref())?;
        let search = py.detach(|| Search::new(&self.0))?;
        Ok(search.limit(limit).effort(effort).backend(backend).shortcuts(shortcuts))
    }
}

#[pyclass(frozen, module = "gf2slice._native")]
pub struct Merge(search::Merge);

#[pymethods]
impl Merge {
    #[new]
    fn new(
        py: Python<'_>,
        paths: Vec<PathBuf>,
        relation: Option<&str>,
        options: Options,
    ) -> Result<Self> {
        let relation = named::<Relation>(relation)?;
        task::run(py, options, move |monitor| {
            let merge = search::Merge::open_with_monitor(paths, monitor)?;
            relation.into_iter().try_fold(merge, search::Merge::up_to).map(Self)
        })
    }

    fn job(&self) -> Job {
        Job(self.0.job().clone())
    }

    fn shards(&self) -> u32 {
        self.0.shards()
    }

    fn missing(&self) -> Vec<u32> {
        self.0.missing()
    }

    fn unfinished(&self) -> Vec<u32> {
        self.0.unfinished()
    }

    fn write(&self, py: Python<'_>, path: PathBuf, options: Options) -> Result {
        let merge = self.0.clone();
        task::run(py, options, move |monitor| merge.monitor(monitor).write(path))
    }

    fn report(&self, level: u8, options: Options) -> Result<Events> {
        let merge = self.0.clone();
        let task = task::stream(options, move |monitor, give| {
            let merge = merge.monitor(monitor);
            merge.report(stream::reports(detail(level), give))?;
            if let Some(verdict) = ClaimVerdict::new(merge.job(), merge.summary()) {
                give(Event::Verdict(verdict.in_all(&merge.stages()?)));
            }
            Ok(())
        })?;
        Ok(task.into())
    }
}

#[pyfunction]
pub fn observed_rule(name: &str, subject: &str, rows: Vec<(i128, String)>) -> Option<String> {
    search::observed_rule(name, subject, rows.iter().map(|(value, answer)| (*value, &**answer)))
}
