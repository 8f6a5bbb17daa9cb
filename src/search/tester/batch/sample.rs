//! Refutes the candidates of a batch by collisions on one sample of points.
//!
//! A candidate's values there are its *row*. That is the sum of two parts: the summands that the batch
//! shares are evaluated once, and the others come again in the next pass of the loop, and so are kept.
//! As for one candidate, values are compared by their [keys](super::super::orbit_keys).

use super::row_cache::RowCache;
use super::rows::Rows;
use super::{Key, Problem, Screen, Survivors, Toolkit};
use crate::Result;
use crate::evaluator::lanes::{Lanes, Points, room};
use crate::field::gcd;

/// The most cosets of roots of 1 for which a batch shares a sample.
const MOST_COSETS: u128 = 1 << 30;

/// With more cosets, ranks refute a quadratic or a fibred map sooner than a sample does.
const MOST_COSETS_BEFORE_RANKS: u128 = 1 << 16;

/// The most values that are worked on at once, unless one row has more.
const VALUES_AT_ONCE: usize = 1 << 13;

#[derive(Clone, Default)]
pub(super) struct SharedSample<T> {
    /// For f and for f + x.
    caches: [RowCache<T>; 2],
    /// The values of the summands that the batch shares.
    shared_row: Vec<T>,
    keys: Vec<T>,
    /// Those of one lane.
    slots: Vec<u128>,
}

impl<T: Key> Screen<T> for SharedSample<T> {
    fn apply(
        &mut self,
        kit: &mut Toolkit<T>,
        problem: Problem,
        is_open: &mut [bool],
    ) -> Result<Option<Survivors>> {
        let Some(s) = self.shared_s(kit, problem) else { return Ok(None) };
        self.refute(kit, problem, s, is_open)?;
        Ok(Some(Survivors::Unproved))
    }
}

impl<T: Key> SharedSample<T> {
    /// An s for which every lane has the form x^r h(x^s), unless a test of each lane is better.
    ///
    /// Should r and s share a factor, that lane does not permute, so a repeated key refutes it in any case.
    fn shared_s(&mut self, kit: &mut Toolkit<T>, problem: Problem) -> Option<u128> {
        if !kit.reads_exponents() {
            return Some(1);
        }
        let (first_s, first_degree) = self.s_and_degree(kit, problem, 0);
        let (last_s, last_degree) = self.s_and_degree(kit, problem, problem.lanes.count() - 1);
        // The first lane's s serves any lane whose exponents agree with its own modulo s.
        let s = match first_s > 1 && problem.map().varies_in_degree {
            true => common_divisor_of_steps(kit, problem.lanes, first_s),
            false => first_s,
        };
        let cosets = kit.coset_count(s);
        let prefers_ranks = cosets > MOST_COSETS_BEFORE_RANKS
            && (first_degree.max(last_degree) <= 2 || problem.map().has_few_fibres());
        let has_far_fewer_cosets_alone = first_s.min(last_s) / 64 > s;
        (cosets <= MOST_COSETS && !prefers_ranks && !has_far_fewer_cosets_alone).then_some(s)
    }

    /// The s of one lane, and a bound on its algebraic degree.
    fn s_and_degree(&mut self, kit: &mut Toolkit<T>, problem: Problem, lane: usize) -> (u128, u32) {
        let (lanes, map) = (problem.lanes, problem.map());
        lanes.shared.clone_into(&mut self.slots);
        for (&slot, &value) in lanes.varying.iter().zip(lanes.lane(lane)) {
            self.slots[slot] = value;
        }
        let exponents = problem.shape.exponents(&self.slots);
        (kit.homogeneity(map, exponents).s, kit.analyst.low_degree(&map.expanded, exponents))
    }

    fn refute(
        &mut self,
        kit: &mut Toolkit<T>,
        problem: Problem,
        s: u128,
        is_open: &mut [bool],
    ) -> Result<()> {
        let (Problem { shape, lanes, .. }, map) = (problem, problem.map());
        let (n, step) = (kit.field.degree(), shared_conjugation_step(kit, problem));
        let keys = kit.orbit_keys.get(s, step);
        // Every key is computed, whereas plain values cost nothing past the first repeat.
        let most_points = if keys.is_trivial() { usize::MAX } else { 3 * keys.birthday() };
        let sample = keys.sample().clone();
        let points = &sample[..most_points.min(sample.len())];
        let length = points.len();
        kit.seen.reserve_lossy(length, n)?;

        let shared = room(&mut self.shared_row, length);
        kit.workspace.run(
            &map.fixed_part,
            Lanes::single(lanes.shared),
            Points::Powers(points),
            shared,
        )?;
        let cache = &mut self.caches[problem.map_index];
        cache.switch_to(shape, map, [s, step.into()], lanes.shared);
        let lanes_at_once = match keys.is_trivial() && cache.has_room(is_open.len() * length) {
            true => is_open.len(),
            false => (VALUES_AT_ONCE / length).max(1),
        };
        for (group, is_open) in is_open.chunks_mut(lanes_at_once).enumerate() {
            let lanes = lanes.part(group * lanes_at_once, is_open.len());
            cache.fetch(&mut kit.workspace, map, lanes, points)?;
            let rows = Rows { shared, own_parts: &cache.values, starts: &cache.starts };
            if keys.is_trivial() {
                rows.refute(&mut kit.seen, n, is_open);
                continue;
            }
            let all_keys = room(&mut self.keys, is_open.len() * length);
            all_keys
                .chunks_exact_mut(length)
                .zip(0..)
                .for_each(|(row, lane)| rows.write(lane, row));
            keys.replace_with_keys(all_keys)?;
            for (row, is_open) in all_keys.chunks_exact(length).zip(is_open) {
                *is_open = !kit.seen.lossy_set(length, n).has_repeat(row);
            }
        }
        Ok(())
    }
}

/// The greatest divisor of `s` that divides every step of every varying exponent, from lane to lane.
fn common_divisor_of_steps<T: Key>(kit: &Toolkit<T>, lanes: Lanes, mut s: u128) -> u128 {
    let width = lanes.varying.len();
    for column in 0..width {
        let (exponents, mut last_step) = (lanes.values[column..].iter().step_by(width), 0);
        for (&before, &after) in exponents.clone().zip(exponents.skip(1)) {
            let step = kit.field.arithmetic().sub_exponents(after, before);
            // The step is mostly the same, and a gcd is slow.
            if std::mem::replace(&mut last_step, step) != step {
                s = gcd(s, step);
            }
        }
    }
    s
}

/// The least k for which every lane commutes with x -> x^(2^k).
fn shared_conjugation_step<T: Key>(kit: &Toolkit<T>, problem: Problem) -> u32 {
    let (Problem { shape, lanes, .. }, n) = (problem, kit.field.degree());
    let is_fixed = |slot| !shape.varying_slots.contains(&slot);
    let step = kit.conjugation_step(problem.map(), lanes.shared, is_fixed);
    if shape.varies_in_exponents() {
        return step;
    }
    lanes.values.iter().fold(step, |step, &a| if step == n { n } else { kit.degree_with(step, a) })
}

#[cfg(test)]
mod tests {
    use super::super::screened;
    use super::SharedSample;

    #[test]
    fn it_closes_most_lanes_that_fail_and_no_other() {
        // Plain values; keys of cosets; and a lane's own part that takes few values.
        for template in ["x^7 + a*x^5 + a^3*x", "x^4 + a*x^7 + a*x^4", "x^7 + Tr(a*x^5 + a*x^2)"] {
            let (_, lanes) = screened(&mut SharedSample::default(), 10, template);
            assert!(lanes[0].1 && lanes.iter().all(|&(is_open, permutes)| is_open || !permutes));
            let missed = lanes.iter().filter(|&&(is_open, permutes)| is_open && !permutes);
            assert!(missed.count() < 10, "{template}");
        }
    }
}
