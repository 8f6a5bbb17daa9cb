//! The method of derivatives, for an affine map plus a quadratic one with a small image.
//!
//! **Why it is exact.** Let f have algebraic degree at most 2, with the [bilinear
//! form](crate::criteria::quadratic) B, and let V be the span of B's values. Modulo V, f is affine.
//! So two points that collide differ by some w in the kernel W of its linear part there, which is
//! as small as V if the affine map is invertible. For each such w, f(x + w) = f(x) is the linear
//! system B(w, x) = f(w) + f(0), with an equation for each dimension of V. f is a permutation
//! exactly when none of them has a solution.

use super::function::Function;
use super::subject::Subject;
use super::{Answer, Check, Count, Method, Prepared, Work};
use crate::Result;
use crate::criteria::quadratic::Quadratic;
use crate::field::{LinearMap, Subspace, low_bits, set_bits};

/// A larger V would leave more systems than could ever be solved.
const HIGHEST_IMAGE_DIMENSION: u32 = 48;
/// The systems that are tried when there are too many.
const SAMPLED_SYSTEMS: u128 = 1 << 12;
const SYSTEMS_PER_REPORT: u128 = 1 << 12;
/// Up to this dimension, a coset of W is searched for a preimage.
const LARGEST_SCANNED_DIMENSION: u32 = 24;

/// The work of solving a system for each w != 0 in W.
struct Derivatives<'a> {
    check: &'a Check,
    subject: &'a Subject,
    quadratic: &'a Quadratic,
    /// V.
    image: Subspace,
    /// The bits that tell the elements of V apart. Each gives one equation of a system.
    pivots: Vec<u32>,
    /// The linear part of f modulo V.
    linear: LinearMap,
    /// Its columns are a basis of W.
    directions: LinearMap,
}

/// The equation that the bits of x under `mask` sum to `parity`.
#[derive(Clone, Copy)]
struct Equation {
    mask: u128,
    parity: bool,
}

pub(super) fn prepare<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    let Some(quadratic) = subject.quadratic()? else {
        return Ok(Prepared::open("it is not known to have algebraic degree 2"));
    };
    let n = subject.bits();
    let mut image = Subspace::zero();
    for value in (0..n).flat_map(|bit| quadratic.polar_of_bit(bit).columns()) {
        if image.insert(*value) && image.dimension() > HIGHEST_IMAGE_DIMENSION {
            return Ok(Prepared::open("its quadratic part has a large image"));
        }
    }
    let pivots = image.basis().iter().map(|vector| vector.ilog2()).collect();
    let linear = LinearMap::from_fn(n, |w| image.reduce(quadratic.step(w)));
    let directions = LinearMap::from_columns(linear.echelon().kernel().to_vec());
    let work = Derivatives { check, subject, quadratic, image, pivots, linear, directions };
    Ok(Prepared::Work(Box::new(work)))
}

/// Two points x and x + w at which a quadratic map has one value, if there are any.
pub(super) fn collision_along(quadratic: &Quadratic, w: u128) -> Option<[u128; 2]> {
    let x = quadratic.polar(w).echelon().solve(quadratic.step(w))?;
    Some([x, x ^ w])
}

impl Work for Derivatives<'_> {
    fn cost(&self) -> f64 {
        self.system_count() as f64 * (10.0 + (self.pivots.len() as f64).powi(2))
    }

    fn run(&self, budget: f64) -> Result<Answer> {
        let all = self.system_count();
        let count = if self.cost() <= budget { all } else { all.min(SAMPLED_SYSTEMS) };
        if let Some(w) = self.first_solvable(count)? {
            // Only a fault could leave no solution, and confirming the pair would report it.
            let pair = collision_along(self.quadratic, w).unwrap_or([0, w]);
            return Ok(self.subject.collision(Method::Derivatives, pair));
        }
        let form = format!(
            "it is quadratic, and affine modulo a subspace of dimension {}",
            self.pivots.len()
        );
        if count < all {
            let dimension = self.directions.columns().len();
            let reason = format!("{form}, but 2^{dimension} linear systems are too many to solve");
            return Ok(Answer::Open(reason));
        }
        let differences = Count(all, "difference");
        let proof = format!(
            "{form}; that leaves {differences} w, and f(x + w) = f(x) has no solution for any"
        );
        Ok(Answer::Holds(Method::Derivatives, proof))
    }

    /// A preimage lies in the coset of W that has the right value modulo V.
    fn preimage(&self, value: u128) -> Result<Option<u128>> {
        let gap = self.image.reduce(value ^ self.subject.formula.value_at(&[0])?);
        match self.linear.echelon().solve(gap) {
            Some(x) if self.system_count() >> LARGEST_SCANNED_DIMENSION == 0 => {
                let points =
                    (0..=self.system_count()).map(|index| x ^ self.directions.apply(index));
                self.subject.find_value(points, value, &self.check.monitor)
            }
            _ => Ok(None),
        }
    }
}

impl Derivatives<'_> {
    fn system_count(&self) -> u128 {
        low_bits(self.directions.columns().len() as u32)
    }

    /// The system B(w, x) = f(w) + f(0).
    fn system(&self, w: u128) -> Vec<Equation> {
        let polar = self.quadratic.polar(w);
        let right_side = self.quadratic.step(w);
        let equation = |&bit: &u32| Equation {
            mask: polar
                .columns()
                .iter()
                .rev()
                .fold(0, |mask, column| mask << 1 | column >> bit & 1),
            parity: right_side >> bit & 1 == 1,
        };
        self.pivots.iter().map(equation).collect()
    }

    /// The first w whose system has a solution, among `count` of them. They come in the order of a
    /// Gray code, so that each is the last one plus an element e of the basis.
    fn first_solvable(&self, count: u128) -> Result<Option<u128>> {
        self.check.monitor.begin("solving linear systems", count as f64);
        let basis: Vec<_> =
            self.directions.columns().iter().map(|&e| (e, self.system(e))).collect();
        let mut w = 0;
        let mut system = self.system(0);
        let mut scratch = system.clone();
        for index in 1..=count {
            let (e, system_of_e) = &basis[index.trailing_zeros() as usize];
            // f(w + e) + f(0) is the sum of its values at w and at e, and of B(w, e).
            for (equation, of_e) in system.iter_mut().zip(system_of_e) {
                equation.parity ^= of_e.parity ^ ((equation.mask & e).count_ones() % 2 == 1);
                equation.mask ^= of_e.mask;
            }
            w ^= e;
            scratch.copy_from_slice(&system);
            if is_consistent(&mut scratch) {
                return Ok(Some(w));
            }
            if index % SYSTEMS_PER_REPORT == 0 {
                self.check.monitor.advance(SYSTEMS_PER_REPORT as f64)?;
            }
        }
        Ok(None)
    }
}

/// Whether the system has a solution, by Gaussian elimination in place.
fn is_consistent(system: &mut [Equation]) -> bool {
    for at in 0..system.len() {
        let Equation { mask, parity } = system[at];
        let Some(pivot) = set_bits(mask).next() else {
            if parity {
                return false;
            }
            continue;
        };
        for later in &mut system[at + 1..] {
            // A branch here would be mispredicted half the time.
            let has_pivot = later.mask >> pivot & 1;
            later.mask ^= mask & has_pivot.wrapping_neg();
            later.parity ^= parity & (has_pivot == 1);
        }
    }
    true
}
