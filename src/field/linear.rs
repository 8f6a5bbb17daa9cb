//! GF(2)-linear maps on bit patterns.

use std::iter::successors;

use num_traits::{PrimInt, WrappingNeg};

use super::{Arithmetic, Modulus, set_bits};

/// A matrix over GF(2), as the images of 1, t, t^2, ...
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LinearMap {
    columns: Vec<u128>,
}

impl LinearMap {
    pub(crate) fn from_columns(columns: Vec<u128>) -> Self {
        Self { columns }
    }

    /// The matrix of a linear function on `bits` bits.
    pub(crate) fn from_fn(bits: u32, mut function: impl FnMut(u128) -> u128) -> Self {
        Self::from_columns((0..bits).map(|i| function(1 << i)).collect())
    }

    pub(crate) fn identity(bits: u32) -> Self {
        Self::from_fn(bits, |a| a)
    }

    /// a -> c a.
    pub(crate) fn scaling(modulus: Modulus, c: u128) -> Self {
        let columns = successors(Some(c), |&a| Some(modulus.times_t(a)));
        Self::from_columns(columns.take(modulus.degree() as usize).collect())
    }

    /// a(t) -> c a(root), for polynomials a of `bits` bits.
    pub(crate) fn substitution(arithmetic: &Arithmetic, bits: u32, c: u128, root: u128) -> Self {
        let columns = successors(Some(c), |&a| Some(arithmetic.mul(a, root)));
        Self::from_columns(columns.take(bits as usize).collect())
    }

    /// a -> c a^(2^k).
    pub(crate) fn monomial(arithmetic: &Arithmetic, c: u128, k: u32) -> Self {
        let root = arithmetic.frobenius(arithmetic.modulus().times_t(1), k);
        Self::substitution(arithmetic, arithmetic.degree(), c, root)
    }

    /// The trace from GF(2^k) onto GF(2^m), as [`Arithmetic::trace`] defines it.
    pub(crate) fn trace(arithmetic: &Arithmetic, m: u32, k: u32) -> Self {
        let step = ByteTables::new(&Self::monomial(arithmetic, 1, m));
        Self::from_fn(arithmetic.degree(), |a| (1..k / m).fold(a, |sum, _| a ^ step.apply(sum)))
    }

    /// Takes b to the mask of those bits of y that sum to Tr(b y).
    pub(crate) fn trace_form(arithmetic: &Arithmetic) -> Self {
        let n = arithmetic.degree();
        let trace = Self::trace(arithmetic, 1, n);
        Self::from_fn(n, |b| {
            let multiples = Self::scaling(arithmetic.modulus(), b);
            multiples.columns.iter().rfold(0, |mask, &product| mask << 1 | trace.apply(product))
        })
    }

    pub(crate) fn columns(&self) -> &[u128] {
        &self.columns
    }

    pub(crate) fn apply(&self, a: u128) -> u128 {
        set_bits(a).fold(0, |sum, i| sum ^ self.columns[i as usize])
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        Self::from_columns(self.columns.iter().zip(&other.columns).map(|(a, b)| a ^ b).collect())
    }

    /// a -> self(inner(a)).
    pub(crate) fn after(&self, inner: &Self) -> Self {
        Self::from_columns(inner.columns.iter().map(|&column| self.apply(column)).collect())
    }

    /// A map on `bits` bits that undoes this one, which must be injective.
    pub(crate) fn left_inverse(&self, bits: u32) -> Self {
        let mut echelon = self.echelon();
        for (i, pivot) in echelon.pivots.iter_mut().enumerate().filter(|(_, pivot)| pivot.0 == 0) {
            pivot.0 = 1 << i;
        }
        Self::from_fn(bits, |image| echelon.eliminate(image, 0).1)
    }

    /// Gaussian elimination.
    pub(crate) fn echelon(&self) -> Echelon {
        let mut echelon = Echelon { pivots: vec![(0, 0); 128], kernel: Vec::new() };
        for (i, &column) in self.columns.iter().enumerate() {
            match echelon.eliminate(column, 1 << i) {
                (0, preimage) => echelon.kernel.push(preimage),
                (image, preimage) => echelon.pivots[image.ilog2() as usize] = (image, preimage),
            }
        }
        echelon
    }
}

/// A linear map plus a constant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct AffineMap {
    pub(crate) linear: LinearMap,
    pub(crate) constant: u128,
}

impl AffineMap {
    pub(crate) fn apply(&self, a: u128) -> u128 {
        self.linear.apply(a) ^ self.constant
    }

    /// The bits that its largest value has.
    pub(crate) fn value_bits(&self) -> u32 {
        let union = self.linear.columns.iter().fold(self.constant, |union, column| union | column);
        u128::BITS - union.leading_zeros()
    }

    /// a -> self(inner(a)).
    pub(crate) fn after(&self, inner: &Self) -> Self {
        Self { linear: self.linear.after(&inner.linear), constant: self.apply(inner.constant) }
    }
}

impl From<LinearMap> for AffineMap {
    fn from(linear: LinearMap) -> Self {
        Self { linear, constant: 0 }
    }
}

/// A linear map after elimination.
#[derive(Clone, Debug)]
pub(crate) struct Echelon {
    /// At index i, an image whose top bit is i, with a preimage; zeros if there is none.
    pivots: Vec<(u128, u128)>,
    kernel: Vec<u128>,
}

impl Echelon {
    /// A basis of the kernel in reduced echelon form, ascending.
    pub(crate) fn kernel(&self) -> &[u128] {
        &self.kernel
    }

    /// A basis of the image.
    pub(crate) fn image(&self) -> impl Iterator<Item = u128> {
        self.pivots.iter().map(|pivot| pivot.0).filter(|&image| image != 0)
    }

    /// Some preimage of `image`, if it has one. The choice is linear in `image`.
    pub(crate) fn solve(&self, image: u128) -> Option<u128> {
        let (rest, preimage) = self.eliminate(image, 0);
        (rest == 0).then_some(preimage)
    }

    fn eliminate(&self, mut image: u128, mut preimage: u128) -> (u128, u128) {
        while let Some(top) = image.checked_ilog2() {
            let (pivot, source) = self.pivots[top as usize];
            if pivot == 0 {
                break;
            }
            (image, preimage) = (image ^ pivot, preimage ^ source);
        }
        (image, preimage)
    }
}

/// A linear map as one look-up for each byte of its argument.
#[derive(Clone)]
pub(crate) struct ByteTables(Vec<[u128; 256]>);

impl ByteTables {
    pub(crate) fn new(map: &LinearMap) -> Self {
        Self(map.columns.chunks(8).map(subset_sums).collect())
    }

    #[inline]
    pub(crate) fn apply(&self, a: u128) -> u128 {
        let lookups = self.0.iter().zip(a.to_le_bytes());
        lookups.fold(0, |sum, (table, byte)| sum ^ table[usize::from(byte)])
    }
}

/// At index i, the sum of the columns that the bits of i select. Missing columns are zero.
pub(crate) fn subset_sums<const SIZE: usize>(columns: &[u128]) -> [u128; SIZE] {
    let mut sums = [0; SIZE];
    for i in 1..SIZE {
        sums[i] = sums[i & (i - 1)] ^ columns.get(i.trailing_zeros() as usize).unwrap_or(&0);
    }
    sums
}

/// Gaussian elimination in place: reduces each vector modulo those of the first `pivots` that come
/// before it, and tells whether those are independent. The inner loop has no branch, so it runs on
/// vectors.
pub(crate) fn eliminate<T: PrimInt + WrappingNeg>(vectors: &mut [T], pivots: usize) -> bool {
    let mut has_full_rank = true;
    for i in 0..pivots {
        let pivot = vectors[i];
        if pivot.is_zero() {
            has_full_rank = false;
            continue;
        }
        let bit = pivot.trailing_zeros() as usize;
        for vector in &mut vectors[i + 1..] {
            *vector = *vector ^ (pivot & (*vector >> bit & T::one()).wrapping_neg());
        }
    }
    has_full_rank
}

/// [`eliminate`] with every vector as a pivot.
pub(crate) fn are_independent<T: PrimInt + WrappingNeg>(vectors: &mut [T]) -> bool {
    eliminate(vectors, vectors.len())
}
