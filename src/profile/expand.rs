//! Finds the reduced polynomial of a function, or of its inverse: the one polynomial of degree below 2^n
//! that has its values.
//!
//! A formula is first multiplied out, which works in any field if there are few terms. Otherwise the
//! polynomial is interpolated from all the values.

use super::{ProfileError, inverse, tabulation};
use crate::field::LinearMap;
use crate::field::interpolation::interpolate;
use crate::formula::expansion::ExpansionCap;
use crate::input::Table;
use crate::{Backend, Field, Formula, Monitor, Plan, Polynomial, Result, memory};

/// Finds reduced polynomials: symbolically at any degree where there are few terms, and otherwise
/// from all the values by a fast transform, up to n = 24.
///
/// ```
/// use gf2slice::{Expr, Field, Formula, input::Table, profile::Expander};
///
/// let x = &Expr::x();
/// let f = Formula::new(&Field::new(120)?, &(x * (x.trace(40) + x)))?;
/// assert_eq!(Expander::new().run(&f)?.terms(), [((1 << 40) + 1, 1), ((1 << 80) + 1, 1)]);
///
/// let squares = Table::new(vec![0, 1, 3, 2])?;
/// assert_eq!(Expander::new().run_table(&Field::new(2)?, &squares)?.terms(), [(2, 1)]);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Expander {
    inverse: bool,
    backend: Option<Backend>,
    monitor: Monitor,
}

impl Expander {
    /// The largest n at which a polynomial is found from its values.
    pub(crate) const MAX_INTERPOLATED_DEGREE: u32 = 24;

    /// Expands the function itself, on the fastest back end.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to expand the compositional inverse. A function that has none is refused with
    /// [`ProfileError::NotPermutation`].
    pub fn inverse(self, inverse: bool) -> Self {
        Self { inverse, ..self }
    }

    /// Forces a back end.
    pub fn backend(self, backend: impl Into<Option<Backend>>) -> Self {
        Self { backend: backend.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops when it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Expands a formula in x.
    pub fn run(&self, formula: &Formula) -> Result<Polynomial> {
        formula.check_closed(1)?;
        let degree = formula.field().degree();
        let error_if_too_large = match multiply_out(formula) {
            None => ProfileError::TooManyTerms { degree },
            Some(polynomial) if !self.inverse => return Ok(polynomial),
            Some(polynomial) => match inverse::of_polynomial(&polynomial, &self.monitor)? {
                Some(inverse) => return Ok(inverse),
                None => ProfileError::NoSymbolicInverse { degree },
            },
        };
        if degree > Self::MAX_INTERPOLATED_DEGREE {
            return Err(error_if_too_large.into());
        }
        let plan = Plan::with_backend(formula, self.backend)?;
        self.interpolate(formula.field(), tabulation::tabulate(&plan, 1, &self.monitor)?)
    }

    /// Expands a table, whose polynomial depends on the modulus of `field`.
    pub fn run_table(&self, field: &Field, table: &Table) -> Result<Polynomial> {
        table.check_field(field)?;
        if table.degree() > Self::MAX_INTERPOLATED_DEGREE {
            return Err(ProfileError::TableTooLong { degree: table.degree() }.into());
        }
        self.interpolate(field, memory::copy(table.values())?)
    }

    fn interpolate(&self, field: &Field, mut values: Vec<u32>) -> Result<Polynomial> {
        if self.inverse {
            values = inverse::of_table(&values)?;
        }
        let basis = LinearMap::identity(field.degree());
        interpolate(field.arithmetic(), basis.columns(), &mut values, &self.monitor)?;
        Polynomial::from_coefficients(field, &values)
    }
}

/// Multiplies a formula out; `None` if that takes more work than interpolation would, or more than about
/// a second. A long formula is also allowed the work of reading it.
pub(super) fn multiply_out(formula: &Formula) -> Option<Polynomial> {
    let n = formula.field().degree();
    let nodes = formula.nodes().len();
    let work_to_interpolate = 4 << n.min(21);
    let work_to_read = 4 * n as usize * nodes;
    let cap = ExpansionCap { terms: (1 << 20) + nodes, work: work_to_interpolate + work_to_read };
    Polynomial::expand(formula, cap)
}
