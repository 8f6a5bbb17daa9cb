//! The tests of candidates for a property other than permuting the whole field.
//!
//! A *probe* is a list of points, the same for every candidate, on which most that fail show a witness.
//! Two probes are also proofs: all of a small domain, and the points that give the polar form of a
//! quadratic map. Any other survivor is left to a check.

use super::seen::{Key, SeenValues};
use super::shape::Shape;
use super::toolkit::Toolkit;
use crate::criteria::flats;
use crate::criteria::quadratic::{LightValues, MatrixSum, is_two_to_one, light_points};
use crate::decide::{Domain, Property};
use crate::evaluator::lanes::{Lanes, Points, room};
use crate::field::{LinearMap, Subspace};
use crate::input::Table;
use crate::random::Random;
use crate::{Field, Result};

/// A probe has at most 2^this points.
const MOST_BITS: u32 = 16;

/// The most values that are worked on at once, unless one candidate has more.
const VALUES_AT_ONCE: usize = 1 << 12;

/// Up to this degree, the ranks of all the derivatives of a quadratic map are taken.
const LARGEST_RANKED_DEGREE: u32 = 12;

/// The derivatives that are tried where not all are. Each refutes a random map about half the time.
const DIRECTIONS_TRIED: usize = 24;

/// The points at which an involution is applied twice.
const POINTS_SENT_BACK: usize = 6;

/// How many probes keep their points.
const MOST_REMEMBERED: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Probe {
    /// The [points of at most two bits](light_points).
    Light,
    /// A subspace of this dimension, in which the sum of two points has the sum of their indices.
    Subspace(u32),
    /// So many of the first elements of a domain.
    Elements(Domain, usize),
}

impl Probe {
    /// The one that suits the property, if any does.
    fn first_for<T: Key>(kit: &mut Toolkit<T>, shape: &Shape, lanes: Lanes) -> Option<Self> {
        let (map, n) = (&shape.maps[0], kit.field.degree());
        let subspace = |dimension: u32| {
            (dimension.min(n) <= MOST_BITS).then_some(Self::Subspace(dimension.min(n)))
        };
        // Among N values, a random map repeats one after N^(1/2) points, and has three alike after N^(2/3).
        match (shape.property, shape.domain) {
            (_, Some(domain)) => {
                let birthday = 4 * (domain.units().min(1 << 20) as usize).isqrt() + 4;
                Some(Self::Elements(domain, birthday))
            }
            (Property::Apn, _) => {
                let is_quadratic = (lanes.varying.is_empty() || !map.varies_in_degree)
                    && kit.analyst.low_degree(&map.expanded, shape.exponents(lanes.shared)) <= 2;
                if is_quadratic { Some(Self::Light) } else { subspace(n.div_ceil(2) + 1) }
            }
            (Property::TwoToOne, _) => subspace((2 * n).div_ceil(3) + 1),
            _ => None,
        }
    }

    fn points(self, field: &Field) -> Vec<u128> {
        match self {
            Self::Light => light_points(field.degree()).collect(),
            Self::Subspace(dimension) if dimension == field.degree() => {
                (0..1 << dimension).collect()
            }
            Self::Subspace(dimension) => {
                let (mut span, mut random) = (Subspace::zero(), Random::new(0));
                while span.dimension() < dimension {
                    span.insert(random.element(field));
                }
                let basis = LinearMap::from_columns(span.basis());
                (0..1 << dimension).map(|index| basis.apply(index)).collect()
            }
            Self::Elements(domain, count) => domain.elements(field).take(count).collect(),
        }
    }

    /// Whether a candidate that passes this probe, of so many points, has the property.
    fn is_proof(self, property: Property, degree: u32, length: usize) -> bool {
        match self {
            Self::Light => degree <= LARGEST_RANKED_DEGREE,
            Self::Elements(domain, _) => {
                let size = domain.units().saturating_add(domain.has_zero().into());
                property == Property::Permutation && length as u128 == size
            }
            Self::Subspace(_) => false,
        }
    }
}

/// About how many points refute a typical candidate, for estimates of time.
pub(super) fn typical_length<T: Key>(kit: &mut Toolkit<T>, shape: &Shape, slots: &[u128]) -> f64 {
    let n = f64::from(kit.field.degree());
    match Probe::first_for(kit, shape, Lanes::single(slots)) {
        Some(Probe::Light) => 2.0 * n * n,
        Some(Probe::Subspace(dimension)) => f64::from(dimension + 1).exp2(),
        Some(Probe::Elements(_, count)) => 2.0 * count as f64,
        None if shape.property == Property::Involution => 64.0,
        None => (n / 2.0).exp2().clamp(1e6, 1e9),
    }
}

#[derive(Clone, Default)]
pub(super) struct Probes<T: Key> {
    /// Probes with their points. The one that was used last comes first.
    recent: Vec<(Probe, Vec<T>)>,
    /// Those of the last evaluation, lane after lane.
    values: Vec<T>,
    scratch: Vec<T>,
    seen_twice: SeenValues<T>,
    polar_form: MatrixSum<T>,
}

impl<T: Key> Probes<T> {
    /// Closes the lanes that a probe refutes. Tells whether all the others are proved to be hits.
    pub(super) fn screen(
        &mut self,
        kit: &mut Toolkit<T>,
        shape: &Shape,
        lanes: Lanes,
        is_open: &mut [bool],
    ) -> Result<bool> {
        match Probe::first_for(kit, shape, lanes) {
            Some(probe) => self.run(kit, shape, probe, lanes, is_open),
            None => Ok(false),
        }
    }

    /// Whether one candidate has the property, if the probes tell.
    pub(super) fn test(
        &mut self,
        kit: &mut Toolkit<T>,
        shape: &Shape,
        slots: &[u128],
    ) -> Result<Option<bool>> {
        let (lanes, mut is_open) = (Lanes::single(slots), [true]);
        if self.screen(kit, shape, lanes, &mut is_open)? || !is_open[0] {
            return Ok(Some(is_open[0]));
        }
        match (shape.property, shape.domain) {
            (Property::Permutation, Some(domain)) if domain.units() >> MOST_BITS == 0 => {
                let whole_domain = Probe::Elements(domain, usize::MAX);
                let is_proof = self.run(kit, shape, whole_domain, lanes, &mut is_open)?;
                Ok((is_proof || !is_open[0]).then_some(is_open[0]))
            }
            (Property::Involution, _) if !self.sends_points_back(kit, shape, slots)? => {
                Ok(Some(false))
            }
            _ => Ok(None),
        }
    }

    /// Every value of one candidate, in a small field.
    pub(super) fn table(
        &mut self,
        kit: &mut Toolkit<T>,
        shape: &Shape,
        slots: &[u128],
    ) -> Result<Table> {
        let length = self.select(&kit.field, Probe::Subspace(kit.field.degree()));
        self.evaluate(kit, shape, Lanes::single(slots))?;
        Table::new(self.values[..length].iter().map(|value| value.index() as u32).collect())
    }

    fn run(
        &mut self,
        kit: &mut Toolkit<T>,
        shape: &Shape,
        probe: Probe,
        lanes: Lanes,
        is_open: &mut [bool],
    ) -> Result<bool> {
        let (n, length) = (kit.field.degree(), self.select(&kit.field, probe));
        let lanes_at_once = (VALUES_AT_ONCE / length).max(1);
        for (group, is_open) in is_open.chunks_mut(lanes_at_once).enumerate() {
            self.evaluate(kit, shape, lanes.part(group * lanes_at_once, is_open.len()))?;
            let Self { values, scratch, seen_twice, polar_form, .. } = self;
            let values = &values[..is_open.len() * length];
            if let Probe::Elements(domain, _) = probe {
                // A unit lies in the domain if this power of it is 1.
                let powers = room(scratch, values.len());
                kit.workspace.slices().pow(values, domain.units(), true, powers)?;
            }
            for (lane, (row, is_open)) in values.chunks_exact(length).zip(is_open).enumerate() {
                *is_open = match (probe, shape.property) {
                    (Probe::Light, _) => has_full_ranks(LightValues(row), n, polar_form, scratch),
                    (Probe::Subspace(_), Property::Apn) => {
                        !has_flat(row, n, &mut kit.seen, scratch)
                    }
                    (Probe::Subspace(_), _) => !has_triple(row, n, [&mut kit.seen, seen_twice]),
                    (Probe::Elements(domain, _), property) => {
                        let may_repeat = matches!(property, Property::TwoToOne | Property::Apn);
                        stays_in(domain, &scratch[lane * length..][..length])
                            && (may_repeat || are_distinct(row, n, &mut kit.seen))
                    }
                };
            }
        }
        Ok(probe.is_proof(shape.property, n, length))
    }

    /// Whether f(f(x)) = x at a few points.
    fn sends_points_back(
        &mut self,
        kit: &mut Toolkit<T>,
        shape: &Shape,
        slots: &[u128],
    ) -> Result<bool> {
        let (domain, lanes) =
            (shape.domain.unwrap_or(Domain::Subfield(kit.field.degree())), Lanes::single(slots));
        let length = self.select(&kit.field, Probe::Elements(domain, POINTS_SENT_BACK));
        self.evaluate(kit, shape, lanes)?;
        let (images, returned) =
            (Points::Elements(&self.values[..length]), room(&mut self.scratch, length));
        kit.workspace.run(&shape.maps[0].whole, lanes, images, returned)?;
        Ok(*returned == *self.recent[0].1)
    }

    /// Makes a probe the first of the recent ones, and returns its number of points.
    fn select(&mut self, field: &Field, probe: Probe) -> usize {
        let place =
            self.recent.iter().position(|(known, _)| *known == probe).unwrap_or_else(|| {
                self.recent.truncate(MOST_REMEMBERED - 1);
                self.recent
                    .push((probe, probe.points(field).into_iter().map(T::from_low_bits).collect()));
                self.recent.len() - 1
            });
        self.recent.swap(0, place);
        self.recent[0].1.len()
    }

    /// Fills `values` for the probe that has been selected.
    fn evaluate(&mut self, kit: &mut Toolkit<T>, shape: &Shape, lanes: Lanes) -> Result<()> {
        let points = &self.recent[0].1;
        let values = room(&mut self.values, lanes.count() * points.len());
        kit.workspace.run(&shape.maps[0].whole, lanes, Points::Elements(points), values)
    }
}

/// Whether each derivative of a quadratic map that is tried is 2-to-1.
fn has_full_ranks<T: Key>(
    values: LightValues<T>,
    degree: u32,
    polar_form: &mut MatrixSum<T>,
    scratch: &mut Vec<T>,
) -> bool {
    let n = degree as usize;
    let (columns, end) =
        (room(scratch, n), if degree <= LARGEST_RANKED_DEGREE { 1 << n } else { DIRECTIONS_TRIED });
    polar_form.reset((0..n).map(|_| T::zero()));
    (1..end).all(|count: usize| {
        // Most maps fail early, so the matrix of a bit is made only when the Gray code comes to it.
        if count.is_power_of_two() {
            polar_form.push((0..n).map(|j| values.polar(count.ilog2() as usize, j)));
        }
        let direction = (count ^ count >> 1) as u128;
        columns.copy_from_slice(polar_form.move_to(direction));
        is_two_to_one(columns, direction)
    })
}

/// Whether a [vanishing flat](flats) shows among the values on a subspace.
fn has_flat<T: Key>(
    table: &[T],
    bits: u32,
    seen: &mut SeenValues<T>,
    scratch: &mut Vec<T>,
) -> bool {
    let half = table.len() / 2;
    let derivative = room(scratch, half);
    (half..half + half.min(DIRECTIONS_TRIED)).any(|direction| {
        flats::write_derivative(table, direction, derivative);
        seen.lossy_set(half, bits).has_repeat(derivative)
    })
}

fn has_triple<T: Key>(values: &[T], bits: u32, seen: [&mut SeenValues<T>; 2]) -> bool {
    let [mut once, mut twice] = seen.map(|seen| seen.exact_set(values.len(), bits));
    values.iter().any(|&value| !once.insert(value) && !twice.insert(value))
}

fn are_distinct<T: Key>(values: &[T], bits: u32, seen: &mut SeenValues<T>) -> bool {
    let mut set = seen.exact_set(values.len(), bits);
    values.iter().all(|&value| set.insert(value))
}

/// Whether some values lie in a domain, given their powers by the number of its units.
fn stays_in<T: Key>(domain: Domain, powers: &[T]) -> bool {
    powers.iter().all(|power| *power == T::one() || domain.has_zero() && power.is_zero())
}

#[cfg(test)]
mod tests {
    use super::super::fixture::setup;
    use super::Probes;
    use crate::decide::Property;

    #[test]
    fn a_probe_agrees_with_a_check_wherever_it_answers() {
        for (property, template, proves) in [
            (Property::Apn, "x^3 + a*x^10", true),
            (Property::Apn, "x^13 + a*x^7", false),
            (Property::TwoToOne, "x^6 + x^2 + a*x^13", false),
            (Property::Involution, "x^-1 + a*x^2", false),
        ] {
            let ((mut kit, shape), mut probes) = (setup(7, template, property), Probes::default());
            let answers = (0..128).map(|a| {
                let answer = probes.test(&mut kit, &shape, &[a]).unwrap();
                let truth = kit.options.check.run(&shape.candidate(&[a])).unwrap().holds();
                assert!(answer.is_none() || answer == truth, "{template} at {a}");
                answer
            });
            let answers = Vec::from_iter(answers);
            assert!(answers.iter().filter(|&&answer| answer == Some(false)).count() > 100);
            assert_eq!(answers.contains(&Some(true)), proves, "{template}");
        }
    }
}
