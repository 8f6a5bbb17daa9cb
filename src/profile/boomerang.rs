//! Rows of the boomerang table: how many (x, y) have f(x) + f(y) = f(x + a) + f(y + a) = b, for each
//! b. If f is a permutation, y is f^-1(f(x) + b), and this is the boomerang connectivity table.
//!
//! The two equations say that f(x) + f(y) = b, and that x and y have the same derivative
//! d = f(x + a) + f(x). A *couple* is a set {x, x + a}, and a *class* holds the couples of one d.
//! The values on a couple are some v and v + d. So:
//!
//! - x and y in one couple give 2 to b = 0 and 2 to b = d;
//! - x and y in two couples of a class give 4 to b = v + w and 4 to b = v + w + d.
//!
//! A class of k couples thus takes k^2 steps. What it gives in all is the autocorrelation of its 2k
//! values, whose Walsh transform is the square of theirs, so n 2^n steps are enough for any k.

use std::iter::successors;

use super::differences::for_each_couple;
use super::rows::{Cost, RowCounter};
use super::tally::Tally;
use crate::{Monitor, Result, memory};

/// The least that a row costs.
pub(super) fn row_cost(degree: u32) -> Cost {
    Cost { steps: 1 << degree, words: 8 << degree }
}

/// The most steps of a row. A couple's share is greatest where the two methods cost the same.
pub(super) fn most_row_steps(degree: u32) -> u64 {
    (transform_steps(degree).isqrt() + 1) << (degree - 1)
}

/// The steps for the classes of an average row. Each entry of the difference table is a class.
pub(super) fn mean_row_steps(degree: u32, differential_spectrum: &[(u64, u64)]) -> u64 {
    let steps = differential_spectrum.iter().map(|&(solutions, classes)| {
        u128::from((solutions / 2).pow(2).min(transform_steps(degree))) * u128::from(classes)
    });
    (steps.sum::<u128>() / ((1 << degree) - 1)) as u64
}

fn transform_steps(degree: u32) -> u64 {
    u64::from(degree) << degree
}

#[derive(Clone, Copy, Default)]
struct Class {
    size: u32,
    /// The index of its last couple.
    last: u32,
}

#[derive(Clone, Copy, Default)]
struct Couple {
    value: u32,
    /// The index of the couple before it in its class, if there is one.
    previous: u32,
}

pub(super) struct Boomerangs<'a> {
    values: &'a [u32],
    monitor: &'a Monitor,
    classes: Vec<Class>,
    couples: Vec<Couple>,
    /// The derivatives of the classes with several couples, and a spare place.
    shared: Vec<u32>,
    /// A value from each couple of one class.
    members: Vec<u32>,
    /// Unless f is a permutation, an entry may be as large as 4^n.
    row: Vec<i64>,
}

impl<'a> Boomerangs<'a> {
    /// The function must have as many output bits as input bits.
    pub(super) fn new(values: &'a [u32], monitor: &'a Monitor) -> Result<Self> {
        let size = values.len();
        let classes = memory::filled(Class::default(), size)?;
        let couples = memory::filled(Couple::default(), size / 2)?;
        let (shared, row) = (memory::zeroed(size / 4 + 1)?, memory::zeroed(size)?);
        Ok(Self { values, monitor, classes, couples, shared, members: Vec::new(), row })
    }

    /// The row of a non-zero difference.
    pub(super) fn row(&mut self, difference: u32) -> Result<&[i64]> {
        const COUPLES_IN_A_SLOW_CLASS: u32 = 64;
        let shared = self.classify(difference);
        let Self { classes, couples, members, row, .. } = self;
        row.iter_mut().zip(&*classes).for_each(|(entry, class)| *entry = 2 * i64::from(class.size));
        row[0] += row.len() as i64;
        let transform_steps = transform_steps(row.len().ilog2());
        for &derivative in &self.shared[..shared] {
            let Class { size, last } = classes[derivative as usize];
            let chain = successors(Some(couples[last as usize]), |couple| {
                Some(couples[couple.previous as usize])
            });
            members.clear();
            memory::reserve(members, size as usize)?;
            members.extend(chain.take(size as usize).map(|couple| couple.value));
            if u64::from(size).pow(2) <= transform_steps {
                add_by_pairs(row, members, derivative);
            } else {
                add_by_transform(row, members, derivative)?;
            }
            if size >= COUPLES_IN_A_SLOW_CLASS {
                self.monitor.advance(0.0)?;
            }
        }
        Ok(row)
    }

    /// Puts the couples into classes, and returns how many have several. Which those are cannot be
    /// predicted, so they are listed without a branch.
    fn classify(&mut self, difference: u32) -> usize {
        let (classes, couples) = (&mut self.classes[..], &mut self.couples[..]);
        let (shared, mut index, mut found) = (&mut self.shared[..], 0, 0);
        classes.fill(Class::default());
        for_each_couple(self.values, difference, |value, derivative| {
            let class = &mut classes[derivative as usize];
            couples[index] = Couple { value, previous: class.last };
            *class = Class { size: class.size + 1, last: index as u32 };
            shared[found] = derivative;
            found += usize::from(class.size == 2);
            index += 1;
        });
        found
    }
}

impl RowCounter for Boomerangs<'_> {
    fn count(&mut self, difference: u32, weight: u64, tally: &mut Tally) -> Result<()> {
        tally.add_all(&self.row(difference)?[1..], weight);
        Ok(())
    }
}

/// Adds what x and y in two different couples of a class give.
fn add_by_pairs(row: &mut [i64], members: &[u32], derivative: u32) {
    for (index, v) in members.iter().enumerate().skip(1) {
        for w in &members[..index] {
            row[(v ^ w) as usize] += 4;
            row[(v ^ w ^ derivative) as usize] += 4;
        }
    }
}

/// Adds the same: the autocorrelation, less what the couples give by themselves.
fn add_by_transform(row: &mut [i64], members: &[u32], derivative: u32) -> Result<()> {
    let mut sums = memory::zeroed(row.len())?;
    for value in members.iter().flat_map(|&v| [v, v ^ derivative]) {
        sums[value as usize] += 1;
    }
    butterflies(&mut sums, |a, b| (a + b, a - b));
    sums.iter_mut().for_each(|sum| *sum *= *sum);
    // Each level undoes one of the transform of integers, so it halves exactly and cannot overflow.
    butterflies(&mut sums, |a, b| ((a + b) >> 1, (a - b) >> 1));
    row.iter_mut().zip(sums).for_each(|(entry, sum)| *entry += sum);
    for b in [0, derivative] {
        row[b as usize] -= 2 * members.len() as i64;
    }
    Ok(())
}

fn butterflies(sums: &mut [i64], butterfly: impl Fn(i64, i64) -> (i64, i64)) {
    for bit in 0..sums.len().ilog2() {
        for block in sums.chunks_exact_mut(2 << bit) {
            let (low, high) = block.split_at_mut(1 << bit);
            low.iter_mut().zip(high).for_each(|(a, b)| (*a, *b) = butterfly(*a, *b));
        }
    }
}
