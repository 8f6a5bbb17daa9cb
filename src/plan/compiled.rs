//! A program joined to a back end.

use std::fmt;
use std::sync::Arc;

use super::Program;
use super::draft::Draft;
use super::routine::Routine;
use crate::structure::degree_bounds;
use crate::{Backend, Field, Formula, Result};

/// A formula compiled for a back end: a short program of affine maps, sums, products and inverses.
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
    /// The maps and the products.
    counts: (usize, usize),
    is_quadratic: bool,
    backend: Backend,
    routine: Routine,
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

    /// A plan with each representation that the back end has for this formula, for tests and
    /// benchmarks, and a description of each. This is no part of the stable interface.
    #[doc(hidden)]
    pub fn alternatives(formula: &Formula, backend: Backend) -> Vec<(String, Self)> {
        let drafts = Program::new(formula).all_drafts(backend.prices());
        let plan = |draft| Self::of_draft(formula, Program::new(formula), backend, draft);
        drafts.iter().map(|draft| (draft.to_string(), plan(draft))).collect()
    }

    fn compile(formula: &Formula, backend: Option<Backend>) -> Result<Self> {
        let forced = backend.map_or_else(Backend::from_environment, |backend| Ok(Some(backend)))?;
        let (program, backends) = (
            Program::new(formula),
            forced.map_or_else(Backend::contenders, |backend| vec![backend]),
        );
        let drafts = backends.into_iter().map(|backend| (backend, program.draft(backend.prices())));
        let cheapest = drafts.min_by(|a, b| a.1.price.total_cmp(&b.1.price));
        let (backend, draft) = cheapest.expect("the portable back ends run anywhere");
        Ok(Self::of_draft(formula, program, backend, &draft))
    }

    fn of_draft(formula: &Formula, program: Program, backend: Backend, draft: &Draft) -> Self {
        Self(Arc::new(Compiled {
            formula: formula.clone(),
            counts: program.counts(),
            is_quadratic: degree_bounds(formula)[formula.root()] <= 2,
            routine: Routine::new(&program, backend, draft),
            program,
            backend,
        }))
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

    /// The number of field products at each point. An inverse counts as its addition chain, which a
    /// short slice takes; in a long one it takes about three products.
    pub fn products(&self) -> usize {
        self.0.counts.1
    }

    /// The number of linear or affine maps at each point, counted in the same way.
    pub fn linear_maps(&self) -> usize {
        self.0.counts.0
    }

    pub(crate) fn program(&self) -> &Program {
        &self.0.program
    }

    pub(crate) fn routine(&self) -> &Routine {
        &self.0.routine
    }

    /// Whether the algebraic degree is sure to be at most 2.
    pub(crate) fn is_quadratic(&self) -> bool {
        self.0.is_quadratic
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
