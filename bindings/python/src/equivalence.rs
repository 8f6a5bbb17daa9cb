//! Comparisons and classes.

use gf2slice::equivalence::{Census, Classifier, Comparison, Known, Move, Placement, Witness};
use gf2slice::{Backend, Function};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::convert::{Result, named};
use crate::formula::Field;
use crate::function::Subject;
use crate::task::{self, Options};

/// The parts of a witness: a, b and d, or else the moves.
type Steps = Vec<(&'static str, Option<u128>)>;

/// The index of the first function of the class, the name of the class, and why it is undecided.
type Placed = (Option<usize>, Option<&'static str>, Option<String>);

fn classifier(field: &Field, relation: &str, backend: Option<&str>) -> Result<Classifier> {
    Ok(Classifier::new(&field.inner, relation.parse()?).backend(named::<Backend>(backend)?))
}

fn read(function: &Bound<'_, PyAny>) -> Result<Function> {
    Subject::new(function)?.on_field("equivalence")
}

/// The answer, its witness and its text.
#[pyfunction]
pub fn compare(
    field: &Field,
    f: &Bound<'_, PyAny>,
    g: &Bound<'_, PyAny>,
    relation: &str,
    backend: Option<&str>,
    options: Options,
) -> Result<(Option<bool>, Steps, String)> {
    let (py, f, g) = (f.py(), read(f)?, read(g)?);
    let classifier = classifier(field, relation, backend)?;
    let comparison =
        task::run(py, options, move |monitor| classifier.report_to(monitor).compare(f, g))?;
    let step = |step: &Move| match *step {
        Move::Rescale(a) => ("rescale", Some(a)),
        Move::SquareCoefficients(times) => ("square", Some(times.into())),
        Move::AddX => ("add-x", None),
        Move::Invert => ("invert", None),
    };
    let steps = match &comparison {
        &Comparison::Equivalent(Witness::Qm { a, b, d }) => {
            vec![("a", Some(a)), ("b", Some(b)), ("d", Some(d))]
        }
        Comparison::Equivalent(Witness::Cpp(moves)) => moves.iter().map(step).collect(),
        Comparison::Equivalent(witness) => unreachable!("Python has no type for {witness:?}"),
        _ => Vec::new(),
    };
    Ok((comparison.holds(), steps, comparison.to_string()))
}

#[pyfunction]
pub fn classify(
    py: Python<'_>,
    field: &Field,
    functions: Vec<Bound<'_, PyAny>>,
    relation: &str,
    backend: Option<&str>,
    options: Options,
) -> Result<Vec<Placed>> {
    let functions = functions.iter().map(read).collect::<Result<Vec<_>>>()?;
    let classifier = classifier(field, relation, backend)?;
    task::run(py, options, move |monitor| {
        // Several functions run at once, and their stages would mingle.
        let is_single = functions.len() == 1;
        let classifier =
            if is_single { classifier.report_to(monitor) } else { classifier.monitor(monitor) };
        let all = functions.into_par_iter().map(|function| classifier.classify(function));
        let all = all.collect::<gf2slice::Result<Vec<_>>>()?;
        let mut census = Census::new();
        let placed = all.iter().enumerate().map(|(index, classification)| {
            if monitor.is_cancelled() {
                return Err(gf2slice::Error::Cancelled);
            }
            let Placement { class, known, .. } = census.enter(index, classification);
            Ok((class.clone().ok(), known.map(Known::name), class.err()))
        });
        placed.collect()
    })
}
