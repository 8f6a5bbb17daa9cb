//! Refutes a map by a collision among a few scattered points.
//!
//! By the birthday bound, a random map repeats a value after about the square root of their number.
//! The values are compared by their [keys](super::super::orbit_keys), of which there are fewer, so a
//! repeat comes sooner still.

use super::{Key, Problem, Reduction, Toolkit};
use crate::Result;
use crate::criteria::MOST_POINTS;
use crate::evaluator::lanes::{Lanes, Points, room};

/// Fewer cosets are visited without a sample first.
pub(super) const FEWEST_SAMPLED_COSETS: u128 = 64;

/// With more, a sample does not fit in the cache, and a check's search for a collision is better.
pub(in super::super) const MOST_SAMPLED_COSETS: u128 = 1 << 36;

#[derive(Clone, Default)]
pub(super) struct Sample<T> {
    values: Vec<T>,
}

impl<T: Key> Reduction<T> for Sample<T> {
    fn apply(&mut self, kit: &mut Toolkit<T>, problem: &mut Problem) -> Result<Option<bool>> {
        let Problem { map, slots, s, cosets, .. } = *problem;
        // A long sample takes longer than a check does to find structure that was not looked for
        // here, such as that which a vanishing term leaves.
        let is_typical =
            kit.reads_exponents() && map.coefficient_slots.iter().all(|&k| slots[k] != 0);
        let most_cosets = if is_typical { MOST_SAMPLED_COSETS } else { u32::MAX.into() };
        if !(FEWEST_SAMPLED_COSETS..=most_cosets).contains(&cosets) {
            return Ok(None);
        }
        let (n, step) = (kit.field.degree(), kit.conjugation_step(map, slots, |_| true));
        let keys = kit.orbit_keys.get(s, step);
        let length = keys.sample().len();
        // Most maps repeat within the first block.
        let block = (keys.birthday() + 16).min(MOST_POINTS);
        kit.seen.reserve_lossy(length, n)?;
        let mut seen = kit.seen.lossy_set(length, n);
        for first in (0..length).step_by(block) {
            let points = &keys.sample()[first..length.min(first + block)];
            let values = room(&mut self.values, points.len());
            kit.workspace.run(&map.whole, Lanes::single(slots), Points::Powers(points), values)?;
            keys.replace_with_keys(values)?;
            if seen.has_repeat(values) {
                return Ok(Some(false));
            }
        }
        Ok(None)
    }

    fn make_room(&mut self, kit: &mut Toolkit<T>, problem: &Problem) -> Result<()> {
        let (n, values) = (kit.field.degree(), room(&mut self.values, MOST_POINTS));
        let points = Points::Powers(&[0; MOST_POINTS]);
        kit.workspace.run(&problem.map.whole, Lanes::single(problem.slots), points, values)?;
        if problem.cosets <= MOST_SAMPLED_COSETS {
            let keys = kit.orbit_keys.get(problem.s, n);
            keys.replace_with_keys(values)?;
            keys.tabulate_now();
            kit.seen.reserve_lossy(keys.sample().len(), n)?;
            kit.seen.lossy_set(keys.sample().len(), n);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::answers;
    use super::Sample;

    #[test]
    fn it_refutes_nearly_all_that_fail_and_no_permutation() {
        for template in ["x^5 + a*x^3 + a^2*x", "x^8 + a*x^8 + a*x^15"] {
            let rows = answers(&mut Sample::default(), 12, template, 0..100);
            assert!(rows.iter().all(|&(answer, truth)| answer.is_none() || !truth));
            let missed = rows.iter().filter(|&&(answer, truth)| answer.is_none() && !truth);
            assert!(missed.count() < 10, "{template}");
        }
    }
}
