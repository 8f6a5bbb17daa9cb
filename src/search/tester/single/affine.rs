//! Decides a map of algebraic degree at most 1 by the rank of its
//! [linear part](crate::criteria::affine). For any other map it leaves the degree in the problem.

use super::{Key, MapTemplate, Problem, Reduction, Toolkit};
use crate::Result;
use crate::criteria::affine::split_frame;
use crate::evaluator::lanes::{Lanes, Points, ZERO, room};
use crate::field::linear::are_independent;

#[derive(Clone, Default)]
pub(in super::super) struct AffineRank<T> {
    logarithms: Vec<u32>,
    values: Vec<T>,
}

impl<T: Key> AffineRank<T> {
    /// For each lane in turn, the values at 0 and on a basis. That is the first n powers of a primitive
    /// element, whose own powers are the cheapest to find.
    pub(in super::super) fn values_on_frame(
        &mut self,
        kit: &mut Toolkit<T>,
        map: &MapTemplate,
        lanes: Lanes,
    ) -> Result<&mut [T]> {
        if self.logarithms.is_empty() {
            self.logarithms.extend([ZERO].into_iter().chain(0..kit.field.degree()));
        }
        let values = room(&mut self.values, lanes.count() * self.logarithms.len());
        kit.workspace.run(&map.whole, lanes, Points::Powers(&self.logarithms), values)?;
        Ok(values)
    }
}

impl<T: Key> Reduction<T> for AffineRank<T> {
    fn apply(&mut self, kit: &mut Toolkit<T>, problem: &mut Problem) -> Result<Option<bool>> {
        // So few cosets are visited in less time than a rank takes.
        if problem.cosets <= 2 * u128::from(kit.field.degree()) {
            return Ok(None);
        }
        let degree = kit.analyst.low_degree(&problem.map.expanded, problem.exponents);
        if degree > 1 {
            problem.degree = Some(degree);
            return Ok(None);
        }
        let frame = self.values_on_frame(kit, problem.map, Lanes::single(problem.slots))?;
        Ok(Some(are_independent(split_frame(frame).1)))
    }

    fn make_room(&mut self, kit: &mut Toolkit<T>, problem: &Problem) -> Result<()> {
        kit.analyst.low_degree(&problem.map.expanded, problem.exponents);
        self.values_on_frame(kit, problem.map, Lanes::single(problem.slots)).map(drop)
    }
}

#[cfg(test)]
mod tests {
    use super::super::answers;
    use super::AffineRank;

    #[test]
    fn it_decides_affine_maps_and_no_others() {
        let affine = answers(&mut AffineRank::default(), 10, "x^4 + a*x^2 + x + g", 0..40);
        assert!(affine.iter().all(|&(answer, truth)| answer == Some(truth)));
        assert!(affine.iter().any(|row| row.1) && affine.iter().any(|row| !row.1));
        let quadratic = answers(&mut AffineRank::default(), 10, "x^4 + a*x^3 + x", 1..4);
        assert!(quadratic.iter().all(|(answer, _)| answer.is_none()));
    }
}
