//! Decides whether [affine](crate::criteria::affine) maps permute, by one bitsliced elimination with a
//! candidate in each lane.

use super::super::single::AffineRank;
use super::{Key, Problem, Screen, Survivors, Toolkit};
use crate::Result;
use crate::evaluator::lanes::SlicedRanks;

#[derive(Clone, Default)]
pub(super) struct AffineRanks<T> {
    frames: AffineRank<T>,
    /// Made on first use.
    ranks: Option<SlicedRanks>,
}

impl<T: Key> Screen<T> for AffineRanks<T> {
    fn apply(
        &mut self,
        kit: &mut Toolkit<T>,
        problem: Problem,
        is_open: &mut [bool],
    ) -> Result<Option<Survivors>> {
        let (map, exponents) = (problem.map(), problem.shape.exponents(problem.lanes.shared));
        if map.varies_in_degree || kit.analyst.low_degree(&map.expanded, exponents) > 1 {
            return Ok(None);
        }
        let frames = self.frames.values_on_frame(kit, map, problem.lanes)?;
        let ranks =
            self.ranks.get_or_insert_with(|| SlicedRanks::new(&kit.field, kit.options.backend));
        ranks.test(frames, is_open);
        // An involution or an o-polynomial must do more than permute.
        Ok(Some(if problem.shape.asks_to_permute() {
            Survivors::Proved
        } else {
            Survivors::Unproved
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Survivors, screened};
    use super::AffineRanks;

    #[test]
    fn it_leaves_just_the_permutations_among_affine_maps() {
        let (survivors, lanes) = screened(&mut AffineRanks::default(), 10, "x^4 + a*x^2 + x");
        assert_eq!(survivors, Some(Survivors::Proved));
        assert!(lanes.iter().all(|(is_open, permutes)| is_open == permutes));
        assert_eq!(screened(&mut AffineRanks::default(), 10, "x^3 + a*x").0, None);
    }
}
