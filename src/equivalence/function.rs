//! What the equivalences need to know of a formula or a table.

use crate::decide::Check;
use crate::input::Table;
use crate::{Expr, Field, Formula, Function, Result, memory};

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

    /// Whether it has the property that the check asks about, if the check can tell.
    pub(super) fn passes(&self, field: &Field, check: &Check) -> Result<Option<bool>> {
        Ok(self.check(field, check)?.holds())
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
