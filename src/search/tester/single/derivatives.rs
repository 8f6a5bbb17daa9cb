//! Refutes a [quadratic](crate::criteria::quadratic) map by linear algebra.
//!
//! Its derivative f(x + w) + f(x) is affine in x, so one elimination tells whether it has a zero. A zero
//! is a collision of f. For a random map each direction w has one about half the time.

use super::super::toolkit::PointBuffers;
use super::{Key, Problem, Reduction, Toolkit};
use crate::Result;
use crate::criteria::Values;
use crate::criteria::affine::split_frame;
use crate::field::linear::eliminate;
use crate::random::Random;

/// With fewer cosets of roots of 1, visiting them is faster than several ranks.
pub(super) const FEWEST_COSETS_FOR_RANKS: u128 = 1 << 10;

#[derive(Clone, Default)]
pub(super) struct Derivatives<T> {
    buffers: PointBuffers<T>,
}

impl<T: Key> Reduction<T> for Derivatives<T> {
    fn apply(&mut self, kit: &mut Toolkit<T>, problem: &mut Problem) -> Result<Option<bool>> {
        if problem.degree != Some(2) || problem.cosets < FEWEST_COSETS_FOR_RANKS {
            return Ok(None);
        }
        let mut f = self.buffers.source(&mut kit.workspace, problem.map, problem.slots);
        let mut random = Random::new(0);
        // The costlier the later reductions are, the more directions are worth a try.
        for _ in 0..problem.cosets.ilog2() / 4 {
            let w = random.element(&kit.field).max(1);
            if derivative_has_zero(&mut f, kit.field.degree() as usize, w)? {
                return Ok(Some(false));
            }
        }
        Ok(None)
    }

    fn make_room(&mut self, kit: &mut Toolkit<T>, problem: &Problem) -> Result<()> {
        self.buffers.source(&mut kit.workspace, problem.map, problem.slots).make_room()
    }
}

fn derivative_has_zero<T: Key>(f: &mut impl Values<Value = T>, n: usize, w: u128) -> Result<bool> {
    let frame = [0].into_iter().chain((0..n).map(|bit| 1 << bit));
    let values = f.at(frame.clone().chain(frame.map(|x| x ^ w)))?;
    let (derivative, shifted) = values.split_at_mut(n + 1);
    derivative.iter_mut().zip(shifted).for_each(|(value, shifted)| *value = *value ^ *shifted);
    // It has a zero if its value at 0 is a sum of the columns of its linear part.
    split_frame(derivative);
    derivative.rotate_left(1);
    eliminate(derivative, n);
    Ok(derivative[n].is_zero())
}

#[cfg(test)]
mod tests {
    use super::super::answers;
    use super::Derivatives;

    #[test]
    fn it_refutes_most_quadratic_maps_and_no_permutation() {
        let rows = answers(&mut Derivatives::default(), 11, "x^3 + a*x^10 + a^2*x^16", 0..64);
        assert_eq!(rows[0], (None, true));
        let mixed = answers(&mut Derivatives::default(), 11, "(x + a)^3 + a*x^10", 1..64);
        assert!(mixed.iter().chain(&rows).all(|&(answer, truth)| answer.is_none() || !truth));
        assert!(mixed.iter().filter(|row| row.0 == Some(false)).count() > 32);
    }
}
