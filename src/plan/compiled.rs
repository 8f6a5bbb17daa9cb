//! A program joined to a back end.

use std::fmt;
use std::sync::Arc;

use super::Program;
use crate::backend::Workload;
use crate::backend::engine::Engine;
use crate::{Backend, Field, Formula, Result};

/// A formula compiled for a back end: a short program of affine maps, sums and products.
///
/// A plan never changes, is `Send + Sync`, and is cheap to clone. It prints as a list of its steps,
/// for people to read; that text may change between releases.
///
/// ```
/// use gf2slice::{Field, Formula, Plan};
///
/// let formula = Formula::parse(&Field::new(24)?, "x*(Tr(x,8) + x) + Norm(g,8)*x")?;
/// let plan = Plan::new(&formula)?;
/// assert_eq!((plan.linear_maps(), plan.products()), (1, 1));
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone)]
pub struct Plan(Arc<Compiled>);

struct Compiled {
    formula: Formula,
    program: Program,
    workload: Workload,
    backend: Backend,
    engine: Box<dyn Engine>,
}

impl Plan {
    /// Plans for the back end that is fastest for this formula, unless the environment forces one.
    pub fn new(formula: &Formula) -> Result<Self> {
        Self::with_backend(formula, None)
    }

    /// Plans for a given back end. `None` chooses as [`new`](Self::new) does.
    pub fn with_backend(formula: &Formula, backend: impl Into<Option<Backend>>) -> Result<Self> {
        Self::compile(formula, backend.into())
    }

    fn compile(formula: &Formula, backend: Option<Backend>) -> Result<Self> {
        let (field, program) = (formula.field(), Program::new(formula));
        let workload = program.workload(formula.inputs());
        let backend = backend.map_or_else(|| Backend::automatic(field, workload), Ok)?;
        let maps =
            program.maps.iter().map(|map| (map.linear.matrix(field.arithmetic()), map.constant));
        let engine = backend.engine(field, &maps.collect::<Vec<_>>());
        Ok(Self(Arc::new(Compiled {
            formula: formula.clone(),
            program,
            workload,
            backend,
            engine,
        })))
    }

    /// The formula.
    pub fn formula(&self) -> &Formula {
        &self.0.formula
    }

    /// The field.
    pub fn field(&self) -> &Field {
        self.formula().field()
    }

    /// The back end.
    pub fn backend(&self) -> Backend {
        self.0.backend
    }

    /// The number of field products at each point.
    pub fn products(&self) -> usize {
        self.0.workload.products
    }

    /// The number of linear or affine maps at each point.
    pub fn linear_maps(&self) -> usize {
        self.0.workload.maps
    }

    pub(crate) fn program(&self) -> &Program {
        &self.0.program
    }

    pub(crate) fn engine(&self) -> &dyn Engine {
        &*self.0.engine
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.program().write(f, self.formula())
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut plan = f.debug_struct("Plan");
        plan.field("field", self.field()).field("backend", &self.backend()).finish_non_exhaustive()
    }
}
