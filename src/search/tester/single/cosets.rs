//! Decides a map by the [cyclotomic criterion](crate::criteria::cyclotomic): it visits 0 and one point
//! of each coset of the s-th roots of 1. With s = 1 that is the whole field.
//!
//! A map that commutes with a conjugation sends orbits of cosets onto orbits. It is onto exactly when
//! that map of the orbits is, so one point of each orbit will do. The map permutes exactly when the values
//! at those points have different [keys](super::super::orbit_keys).

use super::super::Shortcuts;
use super::super::orbit_keys::MOST_TABLED_COSETS;
use super::sample::FEWEST_SAMPLED_COSETS;
use super::{Key, Problem, Reduction, Toolkit};
use crate::Result;
use crate::criteria::MOST_POINTS;
use crate::evaluator::lanes::{Lanes, Points, ZERO, room};

const MOST_VISITED_COSETS: u128 = 1 << 21;

/// A check visits a whole field that is larger than this sooner, although it plans and allocates.
const LARGEST_VISITED_FIELD: u128 = 1 << 16;

#[derive(Clone, Default)]
pub(super) struct AllCosets<T> {
    logarithms: Vec<u32>,
    values: Vec<T>,
}

fn is_affordable<T: Key>(kit: &Toolkit<T>, problem: &Problem) -> bool {
    let prefers_check = problem.s == 1 && kit.options.shortcuts == Shortcuts::All;
    problem.cosets <= if prefers_check { LARGEST_VISITED_FIELD } else { MOST_VISITED_COSETS }
}

impl<T: Key> Reduction<T> for AllCosets<T> {
    fn apply(&mut self, kit: &mut Toolkit<T>, problem: &mut Problem) -> Result<Option<bool>> {
        if !is_affordable(kit, problem) {
            return Ok(None);
        }
        let (Problem { map, slots, s, cosets, .. }, n) = (*problem, kit.field.degree());
        let uses_orbits = (FEWEST_SAMPLED_COSETS..=MOST_TABLED_COSETS).contains(&cosets);
        let step = if uses_orbits { kit.conjugation_step(map, slots, |_| true) } else { n };
        let keys = kit.orbit_keys.get(s, step);
        // The point 0 comes first, and then the orbits.
        let count = 1 + keys.orbit_count();
        kit.seen.reserve_exact(count, n)?;
        let mut seen = kit.seen.exact_set(count, n);
        for first in (0..count).step_by(MOST_POINTS) {
            let points = room(&mut self.logarithms, MOST_POINTS.min(count - first));
            for (logarithm, number) in points.iter_mut().zip(first..) {
                *logarithm = number.checked_sub(1).map_or(ZERO, |orbit| keys.nth_leader(orbit));
            }
            let values = room(&mut self.values, points.len());
            kit.workspace.run(&map.whole, Lanes::single(slots), Points::Powers(points), values)?;
            keys.replace_with_keys(values)?;
            if !values.iter().all(|&key| seen.insert(key)) {
                return Ok(Some(false));
            }
        }
        Ok(Some(true))
    }

    fn make_room(&mut self, kit: &mut Toolkit<T>, problem: &Problem) -> Result<()> {
        if is_affordable(kit, problem) {
            let (count, n) = (problem.cosets as usize + 1, kit.field.degree());
            room(&mut self.logarithms, MOST_POINTS);
            room(&mut self.values, MOST_POINTS);
            kit.seen.reserve_exact(count, n)?;
            kit.seen.exact_set(count, n);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::answers;
    use super::AllCosets;

    #[test]
    fn it_decides_with_and_without_cosets_and_conjugates() {
        for template in ["x^32 + a*x", "x^7 + a*x^5 + a^2*x", "x^4 + a*x^7 + a*x^4"] {
            let rows = answers(&mut AllCosets::default(), 10, template, 0..80);
            assert!(rows.iter().all(|&(answer, truth)| answer == Some(truth)), "{template}");
            assert!(rows.iter().any(|row| row.1) && rows.iter().any(|row| !row.1), "{template}");
        }
    }
}
