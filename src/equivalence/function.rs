//! A function that is given either by a formula or by a table, with what equivalence asks of both.

use crate::decide::Check;
use crate::input::Table;
use crate::profile::Expander;
use crate::{Expr, Field, Formula, Polynomial, Result, memory};

/// A function as a [`Classifier`](super::Classifier) takes it. `&Formula` and `&Table` convert to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Function {
    /// A formula in x alone, with every parameter bound.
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
    /// Fails unless this is a map of the field to itself.
    pub(super) fn check_field(&self, field: &Field) -> Result<()> {
        match self {
            Self::Formula(formula) => {
                field.check_same(formula.field())?;
                formula.check_closed(1)
            }
            Self::Table(table) => table.check_field(field),
        }
    }

    pub(super) fn expand(&self, field: &Field, expander: &Expander) -> Result<Polynomial> {
        match self {
            Self::Formula(formula) => expander.run(formula),
            Self::Table(table) => expander.run_table(field, table),
        }
    }

    /// Whether it has the property that the check asks about, if the check can tell.
    pub(super) fn passes(&self, field: &Field, check: &Check) -> Result<Option<bool>> {
        let verdict = match self {
            Self::Formula(formula) => check.run(formula),
            Self::Table(table) => check.run_table(field, table),
        };
        Ok(verdict?.holds())
    }

    pub(super) fn plus_x(&self) -> Result<Self> {
        match self {
            Self::Formula(formula) => {
                Formula::new(formula.field(), &(Expr::from(formula) + Expr::x())).map(Self::Formula)
            }
            Self::Table(table) => {
                let sums = table.values().iter().zip(0..).map(|(value, x)| value ^ x);
                Table::new(memory::collect(table.values().len(), sums)?).map(Self::Table)
            }
        }
    }

    /// The value at an element of the field, found without the planner or a back end.
    pub(super) fn value_at(&self, x: u128) -> Result<u128> {
        match self {
            Self::Formula(formula) => formula.value_at(&[x]),
            Self::Table(table) => Ok(table.values()[x as usize].into()),
        }
    }

    /// About how many powers and products [`value_at`](Self::value_at) takes.
    pub(super) fn operations(&self) -> usize {
        match self {
            Self::Formula(formula) => formula.nodes().len(),
            Self::Table(_) => 1,
        }
    }
}
