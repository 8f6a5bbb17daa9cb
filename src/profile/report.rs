//! A finished profile. Its methods define the figures, and give their values.

use std::collections::BTreeMap;

use super::{Absence, Figure, Skipped, Value};

/// The figures of a function f on GF(2^n). A figure is `None` if it was not asked for, was too costly
/// or is not defined for f, and [`get`](Self::get) tells which. Of a formula, none depends on the
/// choice of a basis.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Profile {
    /// The n: the number of input bits.
    pub(super) degree: u32,
    pub(super) output_bits: u32,
    pub(super) fewest_output_bits: Option<u32>,
    pub(super) outcomes: BTreeMap<Figure, Result<Value, Absence>>,
    pub(super) skipped: Vec<Skipped>,
}

impl Profile {
    /// The figures that were asked for, in the order of [`Figure::all`].
    pub fn figures(&self) -> impl Iterator<Item = Figure> + Clone {
        self.outcomes.keys().copied()
    }

    /// The value of any figure, or why it has none.
    pub fn get(&self, figure: Figure) -> Result<&Value, &Absence> {
        self.outcomes.get(&figure).map_or(Err(&Absence::NotAsked), Result::as_ref)
    }

    /// The value of a figure that [is an integer](Figure::is_integer), if it has one.
    pub fn integer(&self, figure: Figure) -> Option<u64> {
        if let Ok(&Value::Integer(integer)) = self.get(figure) { Some(integer) } else { None }
    }

    fn counts(&self, figure: Figure) -> Option<&[(u64, u64)]> {
        if let Ok(Value::Counts(counts)) = self.get(figure) { Some(counts) } else { None }
    }

    fn signed_counts(&self, figure: Figure) -> Option<&[(i64, u64)]> {
        if let Ok(Value::SignedCounts(counts)) = self.get(figure) { Some(counts) } else { None }
    }

    /// The number of output bits that the figures are for.
    pub fn output_bits(&self) -> u32 {
        self.output_bits
    }

    /// The least m for which the values fit in m bits or lie in GF(2^m), if the values were needed.
    /// If that is below [`output_bits`](Self::output_bits), some components are constant and the
    /// nonlinearity is 0.
    pub fn fewest_output_bits(&self) -> Option<u32> {
        self.fewest_output_bits
    }

    /// The largest degree of an output bit as a polynomial in the input bits; 0 for a constant.
    pub fn algebraic_degree(&self) -> Option<u32> {
        self.integer(Figure::AlgebraicDegree).map(|degree| degree as u32)
    }

    /// The most solutions x of f(x + a) + f(x) = b, over all a != 0 and b. It is 2 if f is APN.
    pub fn differential_uniformity(&self) -> Option<u64> {
        self.integer(Figure::DifferentialUniformity)
    }

    /// Each number of solutions that occurs, ascending, with how many pairs (a != 0, b) have it.
    pub fn differential_spectrum(&self) -> Option<&[(u64, u64)]> {
        self.counts(Figure::DifferentialSpectrum)
    }

    /// The least Hamming distance from a component Tr(b f), b != 0, to an affine function.
    pub fn nonlinearity(&self) -> Option<u64> {
        self.integer(Figure::Nonlinearity)
    }

    /// Each value of the sum over x of (-1)^Tr(b f(x) + a x), ascending, with how many pairs
    /// (a, b != 0) have it.
    pub fn walsh_spectrum(&self) -> Option<&[(i64, u64)]> {
        self.signed_counts(Figure::WalshSpectrum)
    }

    /// The number of b for which each of those sums is 2^(n/2) up to sign. It is 0 for odd n.
    pub fn bent_components(&self) -> Option<u64> {
        self.integer(Figure::BentComponents)
    }

    /// The number of different values.
    pub fn image_size(&self) -> Option<u64> {
        self.integer(Figure::ImageSize)
    }

    /// Whether the image is the whole field, if [its size](Self::image_size) is known.
    pub fn is_permutation(&self) -> Option<bool> {
        self.image_size().map(|size| size == 1 << self.degree && self.output_bits == self.degree)
    }

    /// The number of x with f(x) = x. Undefined unless f has n output bits.
    pub fn fixed_points(&self) -> Option<u64> {
        self.integer(Figure::FixedPoints)
    }

    /// Each length of a cycle, ascending, with how many cycles have it. Undefined unless f is a
    /// permutation.
    pub fn cycle_type(&self) -> Option<&[(u64, u64)]> {
        self.counts(Figure::CycleType)
    }

    /// Each number of solutions x of f(x) = b that occurs, ascending and 0 included, with how many b
    /// have it.
    pub fn preimage_counts(&self) -> Option<&[(u64, u64)]> {
        self.counts(Figure::PreimageCounts)
    }

    /// The most pairs (x, y) with f(x) + f(y) = f(x + a) + f(y + a) = b, over all a != 0 and b != 0.
    /// For a permutation, that is the largest such entry of the boomerang connectivity table.
    /// Undefined unless f has n output bits.
    pub fn boomerang_uniformity(&self) -> Option<u64> {
        self.integer(Figure::BoomerangUniformity)
    }

    /// Each number of those pairs that occurs, ascending, with how many (a != 0, b != 0) have it.
    pub fn boomerang_spectrum(&self) -> Option<&[(u64, u64)]> {
        self.counts(Figure::BoomerangSpectrum)
    }

    /// The most solutions x of f(x + a) + c f(x) = b, over all c != 1, a and b, zeros included.
    /// Undefined unless f has n output bits. Of a table, it depends on the modulus.
    pub fn c_differential_uniformity(&self) -> Option<u64> {
        self.integer(Figure::CDifferentialUniformity)
    }

    /// The [differential spectrum](Self::differential_spectrum) of the ortho-derivative p, for which
    /// p(0) = 0, and else p(a) != 0 and Tr(p(a) (f(x + a) + f(x))) does not depend on x. Undefined
    /// unless f is APN, with algebraic degree at most 2 and n output bits.
    ///
    /// Functions whose spectra differ are not EA-equivalent. Equal spectra prove nothing.
    pub fn ortho_differential_spectrum(&self) -> Option<&[(u64, u64)]> {
        self.counts(Figure::OrthoDifferentialSpectrum)
    }

    /// The [Walsh spectrum](Self::walsh_spectrum) of the same p, with its signs.
    pub fn ortho_walsh_spectrum(&self) -> Option<&[(i64, u64)]> {
        self.signed_counts(Figure::OrthoWalshSpectrum)
    }

    /// What was too costly.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }
}
