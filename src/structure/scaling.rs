//! The changes of a template's coefficients that a change of variable undoes.
//!
//! For instance, a x^d permutes exactly when (a c^d) x^d does, which is the same map at cx. In general,
//! multiply x by c, and each coefficient that may be scaled by some factor. Write y for the vector of the
//! logarithms of c and those factors, modulo N = 2^n - 1. A monomial is then multiplied by the power
//! with logarithm (weight . y), where its *weight* is the vector of its exponents. A sum or a trace
//! is too, provided that its summands agree: that is a linear constraint on y.
//!
//! For a y that meets every constraint, f(cx) with the new parameters is b f(x) with the old, for
//! some b != 0. So either both permute or neither does. If b = c, the same holds for f + x,
//! and for being an involution. Any b keeps a map 2-to-1, APN or an o-polynomial.

use super::{Analyst, propagate};
use crate::Formula;
use crate::field::{Arithmetic, gcd, low_bits};
use crate::formula::Node;

/// The most coefficients that are scaled together.
pub(crate) const MOST_SCALED: usize = 3;

/// An entry for x, and one for each coefficient.
pub(super) type Weight = [u128; 1 + MOST_SCALED];

/// A parameter that may be multiplied by any unit of a subfield.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ScaledCoefficient {
    pub(crate) parameter: usize,
    /// The degree of the subfield.
    pub(crate) degree: u32,
}

/// A change that keeps the property. The factors by which such changes can multiply the first coefficient
/// are all the powers of this one's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scaling {
    /// For each coefficient, the logarithm of its factor.
    pub(crate) logarithms: [u128; MOST_SCALED],
    /// The order of the first factor.
    pub(crate) order: u128,
}

impl Scaling {
    pub(crate) const NONE: Self = Self { logarithms: [0; _], order: 1 };
}

impl Analyst {
    /// The changes that keep f a permutation, of the form f(cx)/c if it `needs_conjugacy`.
    pub(crate) fn scaling(
        &mut self,
        formula: &Formula,
        exponents: &[u128],
        coefficients: &[ScaledCoefficient],
        needs_conjugacy: bool,
    ) -> Scaling {
        let arithmetic = formula.field().arithmetic();
        let mut solutions = Solutions::new(formula, coefficients);
        let raised = |weight: Weight, e| {
            weight.map(|d| if d == 0 { 0 } else { arithmetic.mul_exponents(d, e) })
        };
        let root = propagate(formula, &mut self.weights, |node, weights| {
            Some(match node {
                Node::Input(_) => axis(0, 1),
                Node::Parameter(index) => {
                    let coefficient =
                        coefficients.iter().position(|coefficient| coefficient.parameter == index);
                    coefficient.map_or([0; _], |k| axis(1 + k, 1))
                }
                Node::Constant(_) => [0; _],
                Node::Add(a, b) => solutions.equate(weights[a], weights[b])?,
                Node::Mul(a, b) => {
                    std::array::from_fn(|k| arithmetic.add_exponents(weights[a][k], weights[b][k]))
                }
                Node::Pow(of, e) => raised(weights[of], e),
                Node::OpenPow(of, index) => raised(weights[of], exponents[index]),
                Node::Trace { of, onto, .. } => {
                    solutions.equate(weights[of], raised(weights[of], 1 << onto))?
                }
            })
        });
        let weight_of_x = axis(0, 1);
        let keeps_property = root
            .is_some_and(|root| !needs_conjugacy || solutions.equate(root, weight_of_x).is_some());
        if keeps_property { solutions.scaling_of_first() } else { Scaling::NONE }
    }
}

/// The weight with one non-zero entry.
fn axis(position: usize, entry: u128) -> Weight {
    std::array::from_fn(|k| if k == position { entry } else { 0 })
}

/// Generators of the y that meet the constraints so far.
struct Solutions<'a> {
    arithmetic: &'a Arithmetic,
    modulus: u128,
    generators: [Weight; 1 + MOST_SCALED],
    /// How many generators and entries are in use.
    size: usize,
}

impl<'a> Solutions<'a> {
    fn new(formula: &'a Formula, coefficients: &[ScaledCoefficient]) -> Self {
        let (arithmetic, modulus) = (formula.field().arithmetic(), formula.field().group_order());
        let mut generators = [axis(0, 1); _];
        for (k, coefficient) in (1..).zip(coefficients) {
            let units = low_bits(coefficient.degree);
            generators[k] = axis(k, if units == modulus { 1 } else { modulus / units });
        }
        Self { arithmetic, modulus, generators, size: 1 + coefficients.len() }
    }

    /// Keeps the y under which two weights scale alike, and returns the first. `None` once no y
    /// moves the first coefficient.
    fn equate(&mut self, left: Weight, right: Weight) -> Option<Weight> {
        let arithmetic = self.arithmetic;
        let disagreement = |y: &Weight| {
            let entries = (0..left.len()).filter(|&k| y[k] != 0 && left[k] != right[k]);
            entries.fold(0, |sum, k| {
                let difference = arithmetic.sub_exponents(left[k], right[k]);
                arithmetic.add_exponents(sum, arithmetic.mul_exponents(y[k], difference))
            })
        };
        let (index, value) = self.isolate(disagreement);
        // That generator alone breaks the constraint, and its least multiple that does not takes its place.
        if value != 0 {
            let divisor = gcd(value, self.modulus);
            let multiple = if divisor == 1 { 0 } else { self.modulus / divisor };
            for entry in &mut self.generators[index][..self.size] {
                *entry = arithmetic.mul_exponents(*entry, multiple);
            }
        }
        let moves = |generator: &Weight| generator[1] != 0 && generator[1] != self.modulus;
        self.generators[..self.size].iter().any(moves).then_some(left)
    }

    /// The solution that generates all the factors of the first coefficient.
    fn scaling_of_first(mut self) -> Scaling {
        let (index, value) = self.isolate(|generator| generator[1]);
        let [_, logarithms @ ..] = self.generators[index];
        Scaling { logarithms, order: self.modulus / gcd(value, self.modulus) }
    }

    /// Changes generators by Euclid's algorithm until a linear form vanishes on all but one. Returns
    /// that one's index, and the form's value on it.
    #[inline]
    fn isolate(&mut self, form: impl Fn(&Weight) -> u128) -> (usize, u128) {
        let mut kept = 0;
        let mut kept_value = 0;
        for mut other in 0..self.size {
            let mut other_value = form(&self.generators[other]);
            // Most often the value is 1 or -1, which ends the algorithm in a step.
            if other_value > self.modulus / 2 {
                other_value = self.modulus - other_value;
                self.generators[other] =
                    self.generators[other].map(|e| self.arithmetic.sub_exponents(0, e));
            }
            while other_value != 0 {
                let quotient = if other_value == 1 { kept_value } else { kept_value / other_value };
                if quotient != 0 {
                    self.subtract_multiple(kept, quotient, other);
                }
                (kept, other) = (other, kept);
                (kept_value, other_value) = (other_value, kept_value - quotient * other_value);
            }
        }
        (kept, kept_value)
    }

    /// Takes `factor` times the generator `source` from the generator `target`.
    #[inline]
    fn subtract_multiple(&mut self, target: usize, factor: u128, source: usize) {
        for k in 0..self.size {
            let multiple = self.arithmetic.mul_exponents(self.generators[source][k], factor);
            let entry = &mut self.generators[target][k];
            *entry = self.arithmetic.sub_exponents(*entry, multiple);
        }
    }
}
