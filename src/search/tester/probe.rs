//! The tests of candidates for a property other than permuting the whole field.
//!
//! A *probe* is a list of points, the same for every candidate, on which most that fail show a witness.
//! Two probes are also proofs: all of a small domain, and the points of at most two bits for a
//! quadratic map, which give the rank of each derivative. Any other survivor goes to a check.

use super::seen::{Key, Seen};
use super::shape::Shape;
use super::{Shortcuts, TesterOf};
use crate::Result;
use crate::decide::{Domain, Property};
use crate::evaluator::lanes::{Lanes, Points, room};
use crate::field::linear::are_independent;
use crate::field::{LinearMap, Subspace};
use crate::input::Table;
use crate::random::Random;
use crate::search::Outcome;

/// The most points of a probe, as a power of two.
const MOST_BITS: u32 = 16;

/// The most values that are worked on at once, unless one candidate has more.
const GROUP: usize = 1 << 12;

/// Up to this degree, a survivor's table is checked, which spares a plan.
const LARGEST_TABLED: u32 = 10;

/// Up to this degree, a probe takes the ranks of all derivatives.
const LARGEST_RANKED: u32 = 12;

/// The derivatives that are tried where not all are. Each refutes a random map about half the time.
const DIRECTIONS: usize = 24;

#[derive(Clone, Copy, PartialEq)]
enum Probe {
    /// t^i + t^j for j <= i, where t^i + t^i stands for t^i; and then 0.
    Frame,
    /// A subspace of this dimension, in which the sum of two points has the sum of their indices.
    Subspace(u32),
    /// So many of the first elements of a domain.
    Elements(Domain, usize),
}

#[derive(Clone, Default)]
pub(super) struct Scratch<T: Key> {
    /// The probes that were used last, with their points.
    probes: Vec<(Probe, Vec<T>)>,
    values: Vec<T>,
    spare: Vec<T>,
    twice: Seen<T>,
}

impl<T: Key> TesterOf<T> {
    /// Closes the lanes that a probe refutes. Tells whether all the others are proved to be hits.
    pub(super) fn probe_lanes(
        &mut self,
        shape: &Shape,
        lanes: Lanes,
        is_open: &mut [bool],
    ) -> Result<bool> {
        match self.first_probe(shape, lanes) {
            Some(probe) => self.run_probe(shape, probe, lanes, is_open),
            None => Ok(false),
        }
    }

    /// For a candidate that is not refuted as a permutation.
    pub(super) fn test_property(&mut self, shape: &Shape, slots: &[u128]) -> Result<Outcome> {
        let (lanes, n, mut is_open) = (Lanes::single(slots), self.field.degree(), [true]);
        if self.options.shortcuts != Shortcuts::None {
            let mut is_proved = self.probe_lanes(shape, lanes, &mut is_open)?;
            if let (Some(domain), Property::Permutation, [true], false) =
                (shape.domain, shape.property, is_open, is_proved)
                && domain.units() >> MOST_BITS == 0
            {
                let all = Probe::Elements(domain, usize::MAX);
                is_proved = self.run_probe(shape, all, lanes, &mut is_open)?;
            }
            if shape.property == Property::Involution && is_open[0] {
                is_open[0] = self.some_points_return(shape, slots)?;
            }
            if is_proved || !is_open[0] {
                return Ok(Outcome::of(is_open[0]));
            }
        }
        let check = self.options.check.clone().on(shape.domain);
        let verdict = if n <= LARGEST_TABLED {
            let values = self.probe_values(shape, Probe::Subspace(n), lanes)?;
            let table = Table::new(values.iter().map(|value| value.index() as u32).collect())?;
            check.run_table(&self.field, &table)?
        } else {
            check.run(&shape.candidate(slots))?
        };
        Ok(verdict.holds().map_or(Outcome::Undecided, Outcome::of))
    }

    /// About how many points refute a typical candidate.
    pub(super) fn probe_length(&mut self, shape: &Shape, slots: &[u128]) -> f64 {
        let n = f64::from(self.field.degree());
        match self.first_probe(shape, Lanes::single(slots)) {
            Some(Probe::Frame) => 2.0 * n * n,
            Some(Probe::Subspace(dimension)) => f64::from(dimension + 1).exp2(),
            Some(Probe::Elements(_, count)) => 2.0 * count as f64,
            None if shape.property == Property::Involution => 64.0,
            None => (n / 2.0).exp2().clamp(1e6, 1e9),
        }
    }

    fn first_probe(&mut self, shape: &Shape, lanes: Lanes) -> Option<Probe> {
        let (form, n) = (&shape.forms[0], self.field.degree());
        let subspace = |dimension: u32| {
            (dimension.min(n) <= MOST_BITS).then_some(Probe::Subspace(dimension.min(n)))
        };
        match (shape.property, shape.domain) {
            (_, Some(domain)) => {
                let birthday = 4 * (domain.units().min(1 << 20) as usize).isqrt() + 4;
                Some(Probe::Elements(domain, birthday))
            }
            (Property::Apn, _) => {
                let is_quadratic = (lanes.varying.is_empty() || !form.varies_in_degree)
                    && self.analyst.low_degree(&form.expanded, shape.exponents(lanes.shared)) <= 2;
                if is_quadratic { Some(Probe::Frame) } else { subspace(n.div_ceil(2) + 1) }
            }
            (Property::TwoToOne, _) => subspace((2 * n).div_ceil(3) + 1),
            _ => None,
        }
    }

    fn run_probe(
        &mut self,
        shape: &Shape,
        probe: Probe,
        lanes: Lanes,
        is_open: &mut [bool],
    ) -> Result<bool> {
        let (n, length) = (self.field.degree(), self.probe_points(probe).len());
        let height = (GROUP / length).max(1);
        for (group, is_open) in is_open.chunks_mut(height).enumerate() {
            let count =
                self.probe_values(shape, probe, lanes.part(group * height, is_open.len()))?.len();
            let (Scratch { values, spare, twice, .. }, seen) = (&mut self.probe, &mut self.seen);
            if let Probe::Elements(domain, _) = probe {
                self.workspace.slices().pow(
                    &values[..count],
                    domain.units(),
                    true,
                    room(spare, count),
                )?;
            }
            for (lane, (row, is_open)) in values.chunks_exact(length).zip(is_open).enumerate() {
                *is_open = match (probe, shape.property) {
                    (Probe::Frame, _) => has_full_ranks(row, n, spare),
                    (Probe::Subspace(_), Property::Apn) => !has_flat(row, n, seen, spare),
                    (Probe::Subspace(_), _) => !has_triple(row, n, [seen, twice]),
                    (Probe::Elements(domain, _), property) => {
                        let stays =
                            |power: &T| *power == T::one() || domain.has_zero() && power.is_zero();
                        let mut marks = seen.for_all(length, n);
                        let may_repeat = matches!(property, Property::TwoToOne | Property::Apn);
                        spare[lane * length..][..length].iter().all(stays)
                            && (may_repeat || row.iter().all(|&value| marks.insert(value)))
                    }
                };
            }
        }
        Ok(match probe {
            Probe::Frame => n <= LARGEST_RANKED,
            Probe::Elements(domain, _) => {
                let size = domain.units().saturating_add(domain.has_zero().into());
                shape.property == Property::Permutation && length as u128 == size
            }
            Probe::Subspace(_) => false,
        })
    }

    fn some_points_return(&mut self, shape: &Shape, slots: &[u128]) -> Result<bool> {
        let domain = shape.domain.unwrap_or(Domain::Subfield(self.field.degree()));
        let (probe, lanes) = (Probe::Elements(domain, 6), Lanes::single(slots));
        let count = self.probe_values(shape, probe, lanes)?.len();
        let Scratch { probes, values, spare, .. } = &mut self.probe;
        let (images, returns) = (Points::Elements(&values[..count]), room(spare, count));
        self.workspace.run(&shape.forms[0].whole, lanes, images, returns)?;
        Ok(*returns == *probes[0].1)
    }

    /// Row after row, at the start of the scratch.
    fn probe_values(&mut self, shape: &Shape, probe: Probe, lanes: Lanes) -> Result<&[T]> {
        let length = self.probe_points(probe).len();
        let Scratch { probes, values, .. } = &mut self.probe;
        let (points, values) =
            (Points::Elements(&probes[0].1), room(values, lanes.count() * length));
        self.workspace.run(&shape.forms[0].whole, lanes, points, values)?;
        Ok(values)
    }

    /// It moves the probe to the front of those that are kept.
    fn probe_points(&mut self, probe: Probe) -> &[T] {
        let (field, probes) = (&self.field, &mut self.probe.probes);
        let known = probes.iter().position(|(known, _)| *known == probe).unwrap_or_else(|| {
            let points: Vec<u128> = match probe {
                Probe::Frame => {
                    let pairs =
                        (0..field.degree()).flat_map(|i| (0..=i).map(move |j| 1 << i | 1 << j));
                    pairs.chain([0]).collect()
                }
                Probe::Subspace(dimension) => {
                    let (mut span, mut random) = (Subspace::zero(), Random::new(0));
                    while span.dimension() < dimension {
                        span.insert(random.element(field));
                    }
                    let basis = match dimension == field.degree() {
                        true => LinearMap::identity(dimension),
                        false => LinearMap::from_columns(span.basis()),
                    };
                    (0..1 << dimension).map(|index| basis.apply(index)).collect()
                }
                Probe::Elements(domain, count) => domain.elements(field).take(count).collect(),
            };
            probes.truncate(7);
            probes.push((probe, points.into_iter().map(T::from_low_bits).collect()));
            probes.len() - 1
        });
        probes.swap(0, known);
        &probes[0].1
    }
}

/// Whether each derivative that is tried has rank n - 1, given the values on [`Probe::Frame`]. A Gray
/// code takes the bilinear form from one direction to the next.
fn has_full_ranks<T: Key>(values: &[T], degree: u32, spare: &mut Vec<T>) -> bool {
    let (n, constant) = (degree as usize, values[values.len() - 1]);
    let at = |i: usize, j: usize| values[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)];
    let (form, rest) = room(spare, (n + 2) * n).split_at_mut(n * n);
    let (along, vectors) = rest.split_at_mut(n);
    along.fill(T::zero());
    (1..if degree <= LARGEST_RANKED { 1 << n } else { DIRECTIONS }).all(|count: usize| {
        let (i, top) = (count.trailing_zeros() as usize, count.ilog2() as usize);
        let row = &mut form[i * n..][..n];
        if i == top {
            (0..n).for_each(|j| row[j] = at(i, j) ^ at(i, i) ^ at(j, j) ^ constant);
            row[i] = T::zero();
        }
        along.iter_mut().zip(row).for_each(|(sum, entry)| *sum = *sum ^ *entry);
        // The direction is in the kernel, and has the top bit of the count.
        vectors.copy_from_slice(along);
        vectors[top] = vectors[n - 1];
        are_independent(&mut vectors[..n - 1])
    })
}

fn has_flat<T: Key>(values: &[T], bits: u32, seen: &mut Seen<T>, spare: &mut Vec<T>) -> bool {
    let (low, high) = values.split_at(values.len() / 2);
    let derivative = room(spare, low.len());
    (0..low.len().min(DIRECTIONS)).any(|a| {
        derivative.iter_mut().enumerate().for_each(|(x, value)| *value = low[x] ^ high[x ^ a]);
        seen.for_sample(low.len(), bits).has_repeat(derivative)
    })
}

fn has_triple<T: Key>(values: &[T], bits: u32, seen: [&mut Seen<T>; 2]) -> bool {
    let [mut once, mut twice] = seen.map(|seen| seen.for_all(values.len(), bits));
    values.iter().any(|&value| !once.insert(value) && !twice.insert(value))
}
