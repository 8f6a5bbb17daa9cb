//! A function that is given either by a formula or by a table, and the jobs that take both.

use crate::decide::{Check, Verdict};
use crate::input::Table;
use crate::profile::{Expander, Profile, Profiler, TableKind, WholeTable};
use crate::{Field, Formula, Polynomial, Result};

/// A formula or a table. `&Formula` and `&Table` convert to it.
///
/// A table has no field of its own, so each method takes the field to read it in. A formula is
/// always read in its own.
///
/// ```
/// use gf2slice::decide::{Check, Property};
/// use gf2slice::input::Table;
/// use gf2slice::{Field, Formula, Function};
///
/// let field = Field::new(2)?;
/// let check = Check::new().property(Property::Permutation);
/// let square = Function::Formula(Formula::parse(&field, "x^2")?);
/// for function in [square, Function::Table(Table::new(vec![0, 1, 3, 2])?)] {
///     assert_eq!(function.check(&field, &check)?.holds(), Some(true));
/// }
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Function {
    /// A formula with every parameter bound.
    Formula(Formula),
    /// A value for each element of the field.
    Table(Table),
}

impl From<&Formula> for Function {
    fn from(formula: &Formula) -> Self {
        Self::Formula(formula.clone())
    }
}

impl From<&Table> for Function {
    fn from(table: &Table) -> Self {
        Self::Table(table.clone())
    }
}

impl Function {
    /// Decides the property that `check` asks about.
    pub fn check(&self, field: &Field, check: &Check) -> Result<Verdict> {
        match self {
            Self::Formula(formula) => check.run(formula),
            Self::Table(table) => check.run_table(field, table),
        }
    }

    /// The reduced polynomial that `expander` asks for.
    pub fn expand(&self, field: &Field, expander: &Expander) -> Result<Polynomial> {
        match self {
            Self::Formula(formula) => expander.run(formula),
            Self::Table(table) => expander.run_table(field, table),
        }
    }

    /// The figures that `profiler` asks for.
    pub fn profile(&self, field: &Field, profiler: &Profiler) -> Result<Profile> {
        match self {
            Self::Formula(formula) => profiler.run(formula),
            Self::Table(table) => profiler.run_table_in(field, table),
        }
    }

    /// The whole difference, Walsh or boomerang table.
    pub fn whole_table(
        &self,
        field: &Field,
        profiler: &Profiler,
        kind: TableKind,
    ) -> Result<WholeTable> {
        match self {
            Self::Formula(formula) => profiler.whole_table(kind, formula),
            Self::Table(table) => profiler.whole_table_in(kind, field, table),
        }
    }
}
