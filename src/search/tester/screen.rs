//! A first test of a batch of candidates that differ only in the innermost loop.
//!
//! Affine maps are decided together, by ranks with a candidate in each lane. Any others are tried on
//! a sample, as [one candidate](super::single) is. A candidate is there the sum of a part that the
//! batch shares and a part of its own, which comes again in the next pass of the loop and is kept.

use super::TesterOf;
use super::rows::Rows;
use super::seen::Key;
use super::shape::{Form, Shape};
use crate::Result;
use crate::evaluator::lanes::{Lanes, Points, SlicedRanks, room};
use crate::field::gcd;

/// Fewer candidates are tested one by one.
const FEWEST: usize = 4;

/// The most cosets for which a batch shares a sample.
const MOST_COSETS: u128 = 1 << 30;

/// The most values that are worked on at once, unless one row has more.
const GROUP: usize = 1 << 13;

/// A batch: an index in its loop for each candidate, and the values of the varying slots.
#[derive(Clone, Default)]
pub(in crate::search) struct Candidates {
    pub(in crate::search) indices: Vec<u128>,
    pub(in crate::search) values: Vec<u128>,
    is_open: Vec<bool>,
}

impl Candidates {
    /// As many as the widest bitsliced back end has lanes.
    pub(in crate::search) const MOST: usize = 512;

    pub(in crate::search) fn clear(&mut self) {
        self.indices.clear();
        self.values.clear();
    }

    fn drop_refuted(&mut self, width: usize) {
        let mut kept = 0;
        for lane in (0..self.indices.len()).filter(|&lane| self.is_open[lane]) {
            self.indices[kept] = self.indices[lane];
            self.values.copy_within(lane * width..(lane + 1) * width, kept * width);
            kept += 1;
        }
        self.indices.truncate(kept);
        self.values.truncate(kept * width);
    }
}

impl<T: Key> TesterOf<T> {
    pub(super) fn screen_batch(
        &mut self,
        shape: &Shape,
        slots: &[u128],
        batch: &mut Candidates,
    ) -> Result<bool> {
        let mut is_proved = shape.asks_to_permute();
        for (map, form) in shape.forms.iter().enumerate() {
            if batch.indices.len() < FEWEST || shape.varying.is_empty() {
                return Ok(false);
            }
            batch.is_open.clear();
            batch.is_open.resize(batch.indices.len(), true);
            let lanes = Lanes { shared: slots, varying: &shape.varying, values: &batch.values };
            if !shape.screens_by_permuting() {
                is_proved = self.probe_lanes(shape, lanes, &mut batch.is_open)?;
            } else if !form.varies_in_degree
                && self.analyst.low_degree(&form.expanded, shape.exponents(slots)) <= 1
            {
                self.rank_lanes(form, lanes, &mut batch.is_open)?;
            } else {
                is_proved = false;
                if let Some(s) = self.shared_roots(shape, form, lanes) {
                    self.sample_lanes(shape, map, lanes, s, &mut batch.is_open)?;
                }
            }
            batch.drop_refuted(shape.varying.len());
        }
        Ok(is_proved)
    }

    fn rank_lanes(&mut self, form: &Form, lanes: Lanes, is_open: &mut [bool]) -> Result<()> {
        let count = self.values_on_basis(form, lanes)?.len();
        let ranks = self
            .sliced_ranks
            .get_or_insert_with(|| SlicedRanks::new(&self.field, self.options.backend));
        ranks.test(&self.values[..count], is_open);
        Ok(())
    }

    /// An s with which every lane has a law, if a sample of its cosets is the best first test.
    ///
    /// The law of the first lane is that of any whose exponents agree with its own modulo s. Should r
    /// and s share a factor, the map does not permute, so a repeated key refutes it in any case.
    fn shared_roots(&mut self, shape: &Shape, form: &Form, lanes: Lanes) -> Option<u128> {
        if !self.reads_exponents() {
            return Some(1);
        }
        let (last, mut slots) = (lanes.count() - 1, std::mem::take(&mut self.slots));
        let mut of_lane = |lane| {
            slots.clear();
            slots.extend_from_slice(lanes.shared);
            lanes
                .varying
                .iter()
                .zip(lanes.lane(lane))
                .for_each(|(&slot, &value)| slots[slot] = value);
            let exponents = shape.exponents(&slots);
            (self.law(form, exponents).s, self.analyst.low_degree(&form.expanded, exponents))
        };
        let [(first_s, first_degree), (last_s, last_degree)] = [0, last].map(&mut of_lane);
        self.slots = slots;
        let (mut s, arithmetic) = (first_s, self.field.arithmetic());
        if s > 1 && form.varies_in_degree {
            for k in 0..lanes.varying.len() {
                let (column, mut known) =
                    (lanes.values[k..].iter().step_by(lanes.varying.len()), 0);
                for (&before, &after) in column.clone().zip(column.skip(1)) {
                    let step = arithmetic.sub_exponents(after, before);
                    if std::mem::replace(&mut known, step) != step {
                        s = gcd(s, step);
                    }
                }
            }
        }
        let cosets = self.cosets(s);
        let prefers_ranks =
            cosets > 1 << 16 && (first_degree.max(last_degree) <= 2 || form.is_fibred());
        let has_stronger_laws = first_s.min(last_s) / 64 > s;
        (cosets <= MOST_COSETS && !prefers_ranks && !has_stronger_laws).then_some(s)
    }

    fn sample_lanes(
        &mut self,
        shape: &Shape,
        map: usize,
        lanes: Lanes,
        s: u128,
        is_open: &mut [bool],
    ) -> Result<()> {
        let (form, n) = (&shape.forms[map], self.field.degree());
        let mut step =
            self.conjugation_step(form, lanes.shared, |slot| !shape.varying.contains(&slot));
        if !shape.varies_in_exponents() {
            step = lanes
                .values
                .iter()
                .fold(step, |step, &a| if step == n { n } else { self.degree_with(step, a) });
        }
        let quotient = self.quotients.get(s, step);
        // Every key is computed, whereas plain values cost nothing past the first repeat.
        let length = if quotient.is_trivial() { usize::MAX } else { 3 * quotient.birthday() };
        let sample = quotient.sample().clone();
        let points = &sample[..length.min(sample.len())];
        let (cache, length) = (&mut self.rows[map], points.len());
        self.seen.reserve_sample(length, n)?;
        cache.follow(shape, form, [s, step.into()], lanes.shared);

        let shared = room(&mut self.points, length);
        self.workspace.run(
            &form.fixed,
            Lanes::single(lanes.shared),
            Points::Powers(points),
            shared,
        )?;
        let height = if quotient.is_trivial() && cache.has_room(is_open.len() * length) {
            is_open.len()
        } else {
            (GROUP / length).max(1)
        };
        for (group, is_open) in is_open.chunks_mut(height).enumerate() {
            let lanes = lanes.part(group * height, is_open.len());
            cache.fetch(&mut self.workspace, form, lanes, points)?;
            let rows = Rows { shared, values: &cache.values, starts: &cache.starts };
            if quotient.is_trivial() {
                rows.refute(&mut self.seen, n, is_open);
                continue;
            }
            let keys = room(&mut self.values, is_open.len() * length);
            keys.chunks_exact_mut(length).zip(0..).for_each(|(keys, lane)| rows.sum(lane, keys));
            quotient.keys(keys)?;
            for (keys, is_open) in keys.chunks_exact(length).zip(is_open) {
                *is_open = !self.seen.for_sample(length, n).has_repeat(keys);
            }
        }
        Ok(())
    }
}
