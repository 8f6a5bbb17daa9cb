//! Looks for collisions of many sparse polynomials at once, with a candidate in each lane of a vector.
//!
//! The points are 0, 1, g, g^2 and so on, for the primitive element g. From one power to the next, a term
//! c x^e is multiplied by its *ratio* g^e, so one product of slices moves every term of every candidate on.
//! Each lane's values are then sorted, which brings equal ones side by side. A sorting network does that
//! with minima and maxima of whole vectors, and with no branch.
//!
//! It pays only where an element is a byte. A larger field needs so many points that sorting them takes
//! longer than a table of the values seen.

use super::Term;
use crate::backend::accelerated;
use crate::backend::engine::Buffer;
use crate::{Bulk, Field, Result};

/// The candidates that are screened together.
pub(super) const COUNT: usize = 512;

/// With fewer, the empty lanes would cost more than the full ones save.
const FEWEST: usize = COUNT / 4;

/// With more terms than this, the slices no longer fit in the cache.
const MOST_TERMS: usize = 16;

/// The lanes that are sorted together.
const GROUP: usize = 64;

/// The values of a group of lanes at one point.
type Row = [u8; GROUP];

#[derive(Clone)]
pub(super) struct LaneScreen {
    field: Field,
    bulk: Bulk,
    points: usize,
    network: Vec<(u8, u8)>,
    /// The first term of every lane at the present point, then the second, and so on.
    terms: Buffer,
    /// These two are laid out in the same way.
    ratios: Buffer,
    next_terms: Buffer,
    /// For each group of lanes in turn, a row for each point.
    values: Buffer,
}

impl LaneScreen {
    /// `None` unless the field's elements are bytes.
    pub(super) fn new(field: &Field) -> Result<Option<Self>> {
        if field.degree() > u8::BITS {
            return Ok(None);
        }
        // On 2.5 2^(n/2) points, all but 4% of random maps collide.
        let size = 1usize << field.degree();
        let points = (25 * size / 4).isqrt().min(size);
        let mut bulk = Bulk::new(field);
        // The first product makes the plan for all the others.
        bulk.mul(&[0u8], &[0], &mut [0])?;
        Ok(Some(Self {
            field: field.clone(),
            bulk,
            points,
            network: sorting_network(points),
            terms: Buffer::zeros(MOST_TERMS * COUNT),
            ratios: Buffer::zeros(MOST_TERMS * COUNT),
            next_terms: Buffer::zeros(MOST_TERMS * COUNT),
            values: Buffer::zeros(points * COUNT),
        }))
    }

    /// For up to [`COUNT`] candidates, which lie end to end: whether each was seen to collide.
    pub(super) fn find_collisions(
        &mut self,
        candidates: &[Term],
        terms_each: usize,
    ) -> Result<[bool; COUNT]> {
        let mut collides = [false; COUNT];
        if !(1..=MOST_TERMS).contains(&terms_each) || candidates.len() < FEWEST * terms_each {
            return Ok(collides);
        }
        self.load(candidates, terms_each);
        self.evaluate(terms_each)?;
        for (rows, collides) in
            self.values.as_chunks_mut().0.chunks_mut(self.points).zip(collides.as_chunks_mut().0)
        {
            *collides = accelerated(
                #[inline(always)]
                || has_repeat(rows, &self.network),
            );
        }
        Ok(collides)
    }

    /// Sets the terms to their values at 1. Lanes without a candidate keep what they had.
    fn load(&mut self, candidates: &[Term], terms_each: usize) {
        let arithmetic = self.field.arithmetic();
        let powers = &self.field.logarithms().expect("a field of bytes has tables").exp[..];
        let terms = &mut self.terms.as_chunks_mut::<COUNT>().0[..terms_each];
        let ratios = &mut self.ratios.as_chunks_mut::<COUNT>().0[..terms_each];
        for (lane, candidate) in (0..COUNT).zip(candidates.chunks_exact(terms_each)) {
            for (k, &(e, c)) in candidate.iter().enumerate() {
                let e = arithmetic.reduce_u128_exponent(e) as u8;
                // A constant makes no collision and spoils none. Without it, the value at 0 is 0.
                terms[k][lane] = if e == 0 { 0 } else { c as u8 };
                ratios[k][lane] = powers[usize::from(e)] as u8;
            }
        }
    }

    fn evaluate(&mut self, terms_each: usize) -> Result<()> {
        let Self { bulk, points, terms, ratios, next_terms, values, .. } = self;
        let used = terms_each * COUNT;
        let values: &mut [Row] = values.as_chunks_mut().0;
        values.iter_mut().step_by(*points).for_each(|at_zero| *at_zero = [0; GROUP]);
        for point in 1..*points {
            if point > 1 {
                bulk.mul(&terms[..used], &ratios[..used], &mut next_terms[..used])?;
                std::mem::swap(terms, next_terms);
            }
            accelerated(
                #[inline(always)]
                || {
                    for (group, rows) in values.chunks_exact_mut(*points).enumerate() {
                        rows[point] = sum_of_terms(&terms[..used], group);
                    }
                },
            );
        }
        Ok(())
    }
}

#[inline(always)]
fn sum_of_terms(terms: &[u8], group: usize) -> Row {
    let mut sum = [0; GROUP];
    for term in terms.as_chunks::<COUNT>().0 {
        sum = lane_by_lane(sum, term.as_chunks().0[group], |a, b| a ^ b);
    }
    sum
}

/// Sorts the values of each lane, and tells which lanes have two that are equal.
#[inline(always)]
fn has_repeat(rows: &mut [Row], network: &[(u8, u8)]) -> [bool; GROUP] {
    for &(low, high) in network {
        let (a, b) = (rows[usize::from(low)], rows[usize::from(high)]);
        rows[usize::from(low)] = lane_by_lane(a, b, u8::min);
        rows[usize::from(high)] = lane_by_lane(a, b, u8::max);
    }
    let mut least_gap = [u8::MAX; GROUP];
    for pair in rows.windows(2) {
        let gap = lane_by_lane(pair[1], pair[0], u8::wrapping_sub);
        least_gap = lane_by_lane(least_gap, gap, u8::min);
    }
    least_gap.map(|gap| gap == 0)
}

#[inline(always)]
fn lane_by_lane(mut a: Row, b: Row, operation: impl Fn(u8, u8) -> u8) -> Row {
    for (a, &b) in a.iter_mut().zip(&b) {
        *a = operation(*a, b);
    }
    a
}

/// Batcher's odd-even merge sort: the pairs of places to put in order, one after another.
fn sorting_network(length: usize) -> Vec<(u8, u8)> {
    let mut network = Vec::new();
    for level in 0..length.next_power_of_two().ilog2() {
        // Sorted runs of this length are merged two by two.
        let run = 1 << level;
        for distance in (0..=level).rev().map(|bit| 1 << bit) {
            for low in 0..length - distance {
                let high = low + distance;
                let is_in_one_merge = low / (2 * run) == high / (2 * run);
                if is_in_one_merge && (distance == run || low & distance != 0) {
                    network.push((low as u8, high as u8));
                }
            }
        }
    }
    network
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn the_network_sorts_any_length() {
        let mut random = Random::new(0);
        for length in 2..=40 {
            let row = |_| std::array::from_fn(|_| random.next_u64() as u8);
            let mut rows = Vec::from_iter((0..length).map(row));
            has_repeat(&mut rows, &sorting_network(length));
            assert!((0..GROUP).all(|lane| rows.is_sorted_by_key(|row| row[lane])), "{length}");
        }
    }

    #[test]
    fn it_refutes_most_candidates() {
        let (field, mut random) = (Field::new(8).unwrap(), Random::new(0));
        let terms = [(); 3 * COUNT].map(|()| (random.element(&field), random.element(&field)));
        let mut screen = LaneScreen::new(&field).unwrap().unwrap();
        let collides = screen.find_collisions(&terms, 3).unwrap();
        assert!(collides.iter().filter(|&&collides| collides).count() > COUNT * 3 / 4);
    }
}
