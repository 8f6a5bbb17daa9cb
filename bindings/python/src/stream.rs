//! What searches, merges and loops give, one event after another.

use std::ops::ControlFlow;
use std::sync::Mutex;

use gf2slice::search::{Case, ClaimVerdict, Detail, Finding, Report, Stage, Summary, Value};
use gf2slice::{Tuple, decide};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::convert::{Result, integer};
use crate::formula::Domain;
use crate::function::components;
use crate::messages::error_text;
use crate::task::Task;

pub enum Event {
    Finding(Finding),
    /// With the number of its candidates for which `forall` had no value.
    Field(Stage, Summary, u128),
    /// It follows the last field of a search that has a claim.
    Verdict(ClaimVerdict),
    /// The degree, the values of the loops, and the map or why there is none.
    Case(u32, Vec<(String, Value)>, Result<(Tuple, Option<decide::Domain>), String>),
}

type Give<'a> = &'a dyn Fn(Event) -> bool;

fn flow(is_wanted: bool) -> ControlFlow<()> {
    if is_wanted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
}

/// Passes on the reports that `detail` asks for. A file gives all its findings, whatever that is.
pub fn reports(detail: Detail, give: Give<'_>) -> impl FnMut(Report) -> ControlFlow<()> {
    let mut vacuous = 0;
    move |report| {
        if let Report::Finding(_, finding) = &report {
            vacuous += u128::from(finding.candidate().is_vacuous());
        }
        flow(match report {
            Report::Finding(..) if detail == Detail::Counts => true,
            Report::Finding(_, Finding::Hit(_)) if detail != Detail::All => true,
            Report::Finding(_, finding) => give(Event::Finding(finding)),
            Report::Field(stage, summary) => {
                give(Event::Field(stage.clone(), summary, std::mem::take(&mut vacuous)))
            }
            _ => unreachable!("Python has no type for {report:?}"),
        })
    }
}

pub fn cases(give: Give<'_>) -> impl FnMut(Case) -> ControlFlow<()> {
    move |Case { stage, parameters, map, .. }| {
        let map = map.map(|(tuple, domain)| (tuple.clone(), domain)).map_err(error_text);
        flow(give(Event::Case(stage.field().degree(), parameters, map)))
    }
}

/// The events of a running job. The mutex is never locked: it only makes the class `Sync`.
#[pyclass(module = "gf2slice._native")]
pub struct Events(Mutex<Task<Event>>);

impl From<Task<Event>> for Events {
    fn from(task: Task<Event>) -> Self {
        Self(task.into())
    }
}

/// A name, its value, and whether that is an element.
type Binding<'py> = (String, Bound<'py, PyAny>, bool);

/// Its kind, its degree, the values of its loops, and what else that kind has.
type Described<'py> = (&'static str, Option<u32>, Vec<Binding<'py>>, Bound<'py, PyAny>);

#[pymethods]
impl Events {
    fn next<'py>(&mut self, py: Python<'py>) -> Result<Option<Described<'py>>> {
        let event = self.0.get_mut().unwrap().next(py)?;
        Ok(event.map(|event| describe(py, event)).transpose()?)
    }

    fn close(&mut self, py: Python<'_>) -> Result {
        self.0.get_mut().unwrap().close(py)
    }
}

fn describe(py: Python<'_>, event: Event) -> PyResult<Described<'_>> {
    let (kind, degree, parameters, rest) = match event {
        Event::Finding(finding) => {
            let kind = match finding {
                Finding::Hit(_) => "hit",
                Finding::Undecided(_) => "undecided",
                Finding::OnlyCondition(_) => "only_condition",
                Finding::OnlyProperty(_) => "only_property",
                _ => unreachable!("Python has no type for {finding:?}"),
            };
            let found = finding.candidate();
            let rest = (found.formula(), found.position(), found.known()).into_bound_py_any(py);
            (kind, found.degree(), found.parameters().to_vec(), rest)
        }
        Event::Field(stage, summary, vacuous) => {
            let sides = (summary.only_condition(), summary.only_property());
            let (kind, rest) = match stage.problem() {
                Some(problem) => ("problem", error_text(problem).into_bound_py_any(py)),
                None => {
                    let counts = (summary.hits(), summary.undecided(), sides);
                    ("field", (counts, summary.is_finished(), vacuous).into_bound_py_any(py))
                }
            };
            (kind, Some(stage.field().degree()), stage.parameters(), rest)
        }
        Event::Verdict(verdict) => {
            let gap = verdict.gap().map(|gap| gap.to_string());
            let one_way = verdict.one_way().map(|one_way| one_way.to_string());
            ("verdict", None, Vec::new(), (verdict.holds(), gap, one_way).into_bound_py_any(py))
        }
        Event::Case(degree, parameters, Ok((tuple, domain))) => {
            let rest = (components(&tuple), domain.map(Domain)).into_bound_py_any(py);
            ("case", Some(degree), parameters, rest)
        }
        Event::Case(degree, parameters, Err(problem)) => {
            ("problem", Some(degree), parameters, problem.into_bound_py_any(py))
        }
    };
    let binding = |(name, value)| match value {
        Value::Integer(value) => Ok((name, integer(py, &value)?, false)),
        Value::Element(bits) => Ok((name, bits.into_bound_py_any(py)?, true)),
        _ => unreachable!("Python has no type for {value:?}"),
    };
    Ok((kind, degree, parameters.into_iter().map(binding).collect::<PyResult<_>>()?, rest?))
}
