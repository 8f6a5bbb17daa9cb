//! The method of derivatives, for an affine map plus a quadratic one with a small image.
//!
//! **Why it is exact.** Let f have algebraic degree at most 2, with the bilinear form B, and let V be
//! the span of B's values. Modulo V, f is affine. So two points that collide differ by some w in the
//! kernel W of its linear part there, which is as small as V if the affine map is invertible. For each
//! such w, f(x + w) = f(x) is the linear system B(w, x) = f(w) + f(0), with an equation for each
//! dimension of V. f is a permutation exactly when none of them has a solution.

use super::subject::{Function, Subject};
use super::{Check, Count, Prepared, Ruling, Work};
use crate::Result;
use crate::criteria::quadratic::Quadratic;
use crate::field::{LinearMap, Subspace, low_bits, set_bits};

/// No larger V could be visited.
const HIGHEST_DIMENSION: u32 = 48;
/// The systems that are tried when there are too many.
const PROBE: u128 = 1 << 12;
const LARGEST_SCANNED: u32 = 24;

struct Derivatives<'a> {
    check: &'a Check,
    subject: &'a Subject,
    quadratic: &'a Quadratic,
    /// The bits that tell the elements of V apart.
    pivots: Vec<u32>,
    /// The linear part of f modulo V.
    linear: LinearMap,
    image: Subspace,
    /// A basis of W.
    directions: LinearMap,
}

/// An equation: the parity of x under the mask is the bit.
type Equation = (u128, bool);

pub(super) fn prepare<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    let open = |reason: &str| Ok(Prepared::Done(Ruling::Open(reason.into())));
    let (n, Some(quadratic)) = (subject.bits(), subject.quadratic()?) else {
        return open("it is not known to have algebraic degree 2");
    };
    let mut image = Subspace::zero();
    for value in (0..n).flat_map(|bit| quadratic.polar_of_bit(bit).columns()) {
        if image.insert(*value) && image.dimension() > HIGHEST_DIMENSION {
            return open("its quadratic part has a large image");
        }
    }
    let linear = LinearMap::from_fn(n, |w| image.reduce(quadratic.step(w)));
    let directions = LinearMap::from_columns(linear.echelon().kernel().to_vec());
    let pivots = image.basis().iter().map(|vector| vector.ilog2()).collect();
    Ok(Prepared::Work(Box::new(Derivatives {
        check,
        subject,
        quadratic,
        pivots,
        linear,
        image,
        directions,
    })))
}

impl Work for Derivatives<'_> {
    fn cost(&self) -> f64 {
        self.systems() as f64 * (10.0 + (self.pivots.len() as f64).powi(2))
    }

    fn run(&self, budget: f64) -> Result<Ruling> {
        let count = if self.cost() <= budget { self.systems() } else { self.systems().min(PROBE) };
        self.check.monitor.begin("solving linear systems", count as f64);
        let steps: Vec<_> =
            self.directions.columns().iter().map(|&w| (w, self.system(w))).collect();
        let (mut w, mut system) = (0, self.system(0));
        let mut scratch = system.clone();
        // In Gray code order. f(w + e) + f(0) is the sum of its values at w and e, and of B(w, e).
        for index in 1..=count {
            let (e, step) = &steps[index.trailing_zeros() as usize];
            for ((mask, bit), step) in system.iter_mut().zip(step) {
                (*mask, *bit) =
                    (*mask ^ step.0, *bit ^ step.1 ^ ((*mask & e).count_ones() % 2 == 1));
            }
            w ^= e;
            scratch.copy_from_slice(&system);
            if is_consistent(&mut scratch) {
                let x =
                    self.quadratic.polar(w).echelon().solve(self.quadratic.step(w)).unwrap_or(0);
                return Ok(Ruling::Collides([x, x ^ w]));
            }
            if index % PROBE == 0 {
                self.check.monitor.advance(PROBE as f64)?;
            }
        }
        let form = format!(
            "it is quadratic, and affine modulo a subspace of dimension {}",
            self.pivots.len()
        );
        let (differences, dimension) =
            (Count(self.systems(), "difference"), self.directions.columns().len());
        Ok(match count == self.systems() {
            true => Ruling::Permutes(format!(
                "{form}; that leaves {differences} w, and f(x + w) = f(x) has no solution for any"
            )),
            false => Ruling::Open(format!(
                "{form}, but 2^{dimension} linear systems are too many to solve"
            )),
        })
    }

    /// It lies in the coset of W that has the value modulo V.
    fn preimage(&self, value: u128) -> Result<Option<u128>> {
        let gap = self.image.reduce(value ^ self.subject.formula.value_at(&[0])?);
        match self.linear.echelon().solve(gap) {
            Some(x) if self.systems() >> LARGEST_SCANNED == 0 => {
                let points = (0..=self.systems()).map(|index| x ^ self.directions.apply(index));
                self.subject.find(points, value, &self.check.monitor)
            }
            _ => Ok(None),
        }
    }
}

impl Derivatives<'_> {
    fn systems(&self) -> u128 {
        low_bits(self.directions.columns().len() as u32)
    }

    fn system(&self, w: u128) -> Vec<Equation> {
        let (polar, step) = (self.quadratic.polar(w), self.quadratic.step(w));
        let mask = |bit: u32| {
            polar.columns().iter().rev().fold(0, |mask, column| mask << 1 | column >> bit & 1)
        };
        self.pivots.iter().map(|&bit| (mask(bit), step >> bit & 1 == 1)).collect()
    }
}

fn is_consistent(system: &mut [Equation]) -> bool {
    for at in 0..system.len() {
        let (mask, bit) = system[at];
        let Some(pivot) = set_bits(mask).next() else {
            if bit {
                return false;
            }
            continue;
        };
        for later in &mut system[at + 1..] {
            let has_pivot = later.0 >> pivot & 1;
            *later =
                (later.0 ^ mask & has_pivot.wrapping_neg(), later.1 ^ (bit & (has_pivot == 1)));
        }
    }
    true
}
