//! The entry to questions of equivalence. It finds each function's reduced polynomial, hands that to the
//! code of the chosen relation, and confirms any witness before it is returned.

use super::{Classification, Comparison, Function, Relation, Stop, cpp, qm};
use crate::profile::Expander;
use crate::{Backend, Field, Monitor, Polynomial, Result};

/// Classifies and compares the functions of one field under one relation.
///
/// Any number of threads may use one at once. It remembers the classes that took an inversion to find,
/// and clones share that memory.
///
/// ```
/// use std::collections::HashSet;
///
/// use gf2slice::equivalence::{Classifier, Relation};
/// use gf2slice::{Field, Formula};
///
/// let field = Field::new(6)?;
/// let classifier = Classifier::new(&field, Relation::Cpp);
/// let mut classes = HashSet::new();
/// for text in ["x^5", "x^5 + x", "x^(1/5)", "x^11"] {
///     match classifier.classify(&Formula::parse(&field, text)?)?.class() {
///         Ok(class) => _ = classes.insert(class.clone()),
///         Err(reason) => println!("{text} is undecided: {reason}"),
///     }
/// }
/// assert_eq!(classes.len(), 2);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Classifier {
    pub(super) field: Field,
    relation: Relation,
    pub(super) backend: Option<Backend>,
    pub(super) monitor: Monitor,
    pub(super) cache: cpp::Cache,
}

impl Classifier {
    /// A classifier on the fastest back end.
    pub fn new(field: &Field, relation: Relation) -> Self {
        Self {
            field: field.clone(),
            relation,
            backend: None,
            monitor: Monitor::default(),
            cache: cpp::Cache::default(),
        }
    }

    /// Forces a back end.
    pub fn backend(self, backend: impl Into<Option<Backend>>) -> Self {
        Self { backend: backend.into(), ..self }
    }

    /// Stops when `monitor` is cancelled. Its progress is left alone, so it may be that of a larger job.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.silent(), ..self }
    }

    /// Stops when `monitor` is cancelled, and reports the progress of each function to it.
    pub fn report_to(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// The class of a formula or a table. An undecided class is no error.
    pub fn classify(&self, f: impl Into<Function>) -> Result<Classification> {
        let f = f.into();
        f.check_field(&self.field)?;
        self.monitor.advance(0.0)?;
        let polynomial = match self.expand(&f) {
            Ok(polynomial) => polynomial,
            Err(stop) => {
                return Ok(Classification::new(self.relation, Err(stop.into_reason()?), []));
            }
        };
        match self.relation {
            Relation::Qm => qm::classify(polynomial, &self.monitor),
            Relation::Cpp => cpp::classify(self, &f, polynomial),
        }
    }

    /// Whether F and G are equivalent. It may decide a pair whose classes are undecided.
    pub fn compare(&self, f: impl Into<Function>, g: impl Into<Function>) -> Result<Comparison> {
        let functions = [&f.into(), &g.into()];
        functions.iter().try_for_each(|function| function.check_field(&self.field))?;
        self.monitor.advance(0.0)?;
        let comparison = self.compare_unconfirmed(functions);
        if let Ok(Comparison::Equivalent(witness)) = &comparison {
            witness.confirm(&self.field, functions, &self.monitor)?;
        }
        comparison.or_else(|stop| stop.into_reason().map(Comparison::Undecided))
    }

    fn compare_unconfirmed(&self, functions: [&Function; 2]) -> Result<Comparison, Stop> {
        let f = self.expand(functions[0]).map_err(|stop| stop.about("F"))?;
        let g = self.expand(functions[1]).map_err(|stop| stop.about("G"))?;
        match self.relation {
            Relation::Qm => qm::compare(&f, &g, &self.monitor),
            Relation::Cpp => cpp::compare(self, functions, [f, g]),
        }
    }

    fn expand(&self, f: &Function) -> Result<Polynomial, Stop> {
        Ok(f.expand(&self.field, &self.expander())?)
    }

    pub(super) fn expander(&self) -> Expander {
        Expander::new().backend(self.backend).monitor(&self.monitor)
    }
}
