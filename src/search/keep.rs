//! A condition on the cryptographic figures of a candidate, such as `boomerang_uniformity == 4`.
//!
//! It comes from [`Job::keep`](super::Job::keep). Each figure that it names becomes one more integer
//! variable, after those of the loops, and is computed for each candidate that gets this far.

use num_bigint::BigInt;

use super::cursor::Cursor;
use super::{Outcome, SearchError};
use crate::notation::Template;
use crate::profile::{Figure, Profiler};
use crate::{Formula, Result, Scope};

/// One such condition, parsed.
pub(super) struct Keep {
    condition: Template,
    /// The figures that it mentions, each with the index of its variable among the integers.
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
        // A key may have been found only as a part of another name.
        figures.retain(|&(_, index)| condition.open_integers() >> index & 1 == 1);
        Ok(Self { condition, figures })
    }

    pub(super) fn condition(&self) -> &Template {
        &self.condition
    }

    pub(super) fn mentions(&self, figure: Figure) -> bool {
        self.figures.iter().any(|&(known, _)| known == figure)
    }

    /// Whether the candidate at the cursor meets it. That is undecided if a figure takes more than the profiler's effort.
    pub(super) fn test(
        &self,
        formula: &Formula,
        profiler: &Profiler,
        cursor: &mut Cursor,
    ) -> Result<Outcome> {
        let profiler = profiler.clone().figures(self.figures.iter().map(|&(figure, _)| figure));
        let profile = profiler.run(formula)?;
        let mut integers = cursor.integers.clone();
        for &(figure, index) in &self.figures {
            let Some(value) = profile.integer(figure) else { return Ok(Outcome::Undecided) };
            integers.resize(index, BigInt::ZERO);
            integers.push(value.into());
        }
        cursor.holds_with(&self.condition, &integers).map(Outcome::of)
    }
}
