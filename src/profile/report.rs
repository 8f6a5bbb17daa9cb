//! The result of profiling.

use std::fmt;

use crate::input::Table;

/// The figures of a function f on GF(2^n). One that was too costly is `None`, and is named in
/// [`skipped`](Self::skipped). None of them depends on the choice of a basis.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Profile {
    pub(super) degree: u32,
    pub(super) output_bits: u32,
    pub(super) fewest_output_bits: Option<u32>,
    pub(super) algebraic_degree: Option<u32>,
    pub(super) differential_spectrum: Option<Vec<(u64, u64)>>,
    pub(super) walsh_spectrum: Option<Vec<(i64, u64)>>,
    pub(super) image_size: Option<u64>,
    pub(super) fixed_points: Option<u64>,
    pub(super) cycle_type: Option<Vec<(u64, u64)>>,
    pub(super) skipped: Vec<Skipped>,
}

impl Profile {
    pub(super) fn empty(degree: u32, output_bits: u32) -> Self {
        Self {
            degree,
            output_bits,
            fewest_output_bits: None,
            algebraic_degree: None,
            differential_spectrum: None,
            walsh_spectrum: None,
            image_size: None,
            fixed_points: None,
            cycle_type: None,
            skipped: Vec::new(),
        }
    }

    /// The number of output bits that the figures are for.
    pub fn output_bits(&self) -> u32 {
        self.output_bits
    }

    /// The least m for which the values fit in m bits or lie in GF(2^m). If that is below
    /// [`output_bits`](Self::output_bits), some components are constant and the nonlinearity is 0.
    pub fn fewest_output_bits(&self) -> Option<u32> {
        self.fewest_output_bits
    }

    /// The largest degree of an output bit as a polynomial in the input bits; 0 for a constant.
    pub fn algebraic_degree(&self) -> Option<u32> {
        self.algebraic_degree
    }

    /// The most solutions x of f(x + a) + f(x) = b, over all a != 0 and b. It is 2 if f is APN.
    pub fn differential_uniformity(&self) -> Option<u64> {
        self.differential_spectrum()?.last().map(|&(solutions, _)| solutions)
    }

    /// Each number of solutions that occurs, ascending, with how many pairs (a != 0, b) have it.
    pub fn differential_spectrum(&self) -> Option<&[(u64, u64)]> {
        self.differential_spectrum.as_deref()
    }

    /// The least Hamming distance from a component Tr(b f), b != 0, to an affine function.
    pub fn nonlinearity(&self) -> Option<u64> {
        let linearity = self.walsh_spectrum()?.iter().map(|(sum, _)| sum.unsigned_abs()).max()?;
        Some(((1 << self.degree) - linearity) / 2)
    }

    /// Each value of the sum over x of (-1)^Tr(b f(x) + a x), ascending, with how many pairs
    /// (a, b != 0) have it.
    pub fn walsh_spectrum(&self) -> Option<&[(i64, u64)]> {
        self.walsh_spectrum.as_deref()
    }

    /// The number of different values.
    pub fn image_size(&self) -> Option<u64> {
        self.image_size
    }

    /// Whether the image is the whole field.
    pub fn is_permutation(&self) -> Option<bool> {
        self.image_size.map(|size| size == 1 << self.degree && self.output_bits == self.degree)
    }

    /// The number of x with f(x) = x. Also `None` unless f has n output bits.
    pub fn fixed_points(&self) -> Option<u64> {
        self.fixed_points
    }

    /// Each length of a cycle, ascending, with how many cycles have it. Also `None` if f is not a
    /// permutation.
    pub fn cycle_type(&self) -> Option<&[(u64, u64)]> {
        self.cycle_type.as_deref()
    }

    /// What was too costly.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }
}

/// Figures that were left out of a [`Profile`] for one reason, which `Display` gives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Skipped {
    pub(super) figures: Vec<&'static str>,
    pub(super) effort: Option<u32>,
}

impl Skipped {
    /// The names of the methods of [`Profile`] that have no answer.
    pub fn figures(&self) -> &[&'static str] {
        &self.figures
    }

    /// The [effort](super::Profiler::effort) needed to go on; `None` if the field is too large for
    /// any.
    pub fn effort(&self) -> Option<u32> {
        self.effort
    }
}

impl fmt::Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.effort {
            Some(bits) => write!(f, "needs an effort of {bits}"),
            None => write!(f, "needs every value, which stops at n = {}", Table::MAX_DEGREE),
        }
    }
}
