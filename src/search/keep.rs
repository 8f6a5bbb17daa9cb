//! Conditions on the profile of a hit.

use num_bigint::BigInt;

use super::cursor::Cursor;
use super::{Outcome, SearchError};
use crate::notation::Template;
use crate::profile::{Figure, Profiler};
use crate::{Formula, Result, Scope};

/// A condition in which the figures that are integers have their keys for names.
pub(super) struct Keep {
    condition: Template,
    /// Those that it mentions, each with the index of its integer.
    figures: Vec<(Figure, usize)>,
}

impl Keep {
    pub(super) fn new(scope: &Scope, text: &str) -> Result<Self> {
        let mut scope = scope.clone();
        let mut figures = Vec::new();
        for figure in Figure::all().filter(|figure| text.contains(figure.key())) {
            if !figure.is_integer() {
                return Err(SearchError::NoInteger { figure }.into());
            }
            figures.push((figure, scope.declare_integer(figure.key())?));
        }
        let condition = scope.condition(text)?;
        figures.retain(|&(_, index)| condition.open_integers() >> index & 1 == 1);
        Ok(Self { condition, figures })
    }

    pub(super) fn condition(&self) -> &Template {
        &self.condition
    }

    pub(super) fn mentions(&self, figure: Figure) -> bool {
        self.figures.iter().any(|&(known, _)| known == figure)
    }

    /// It is undecided if a figure takes more than the profiler's effort.
    pub(super) fn test(
        &self,
        formula: &Formula,
        profiler: &Profiler,
        cursor: &mut Cursor,
    ) -> Result<Outcome> {
        let profiler = profiler.clone().figures(self.figures.iter().map(|&(figure, _)| figure));
        let (profile, mut integers) = (profiler.run(formula)?, cursor.integers.clone());
        for &(figure, index) in &self.figures {
            let Some(value) = profile.integer(figure) else { return Ok(Outcome::Undecided) };
            integers.resize(index, BigInt::ZERO);
            integers.push(value.into());
        }
        cursor.holds_with(&self.condition, &integers).map(Outcome::of)
    }
}
