//! K^2 or K^3 as one field L, for K = GF(2^n).
//!
//! The generator w of L has degree k over K, so (x, y, z) is x + y w + z w^2. A coordinate is K-linear,
//! and so is Tr(b X) for one b, where Tr is the trace onto K.

use super::{Embedding, Field, LinearMap, low_bits};
use crate::{Error, Result};

#[derive(Debug)]
pub(crate) struct Extension {
    pub(crate) large: Field,
    pub(crate) embedding: Embedding,
    /// The powers of w, and the b of each coordinate.
    pub(crate) basis: Vec<u128>,
    pub(crate) dual: Vec<u128>,
    /// From an element of L to its coordinates side by side, the first one highest.
    pub(crate) split: LinearMap,
}

impl Extension {
    pub(super) fn new(small: &Field, arity: usize) -> Result<Self> {
        let (n, bits) = (small.degree(), small.degree() * arity as u32);
        let large = Field::new(bits).map_err(|_| Error::TupleTooWide { degree: n, arity })?;
        let (embedding, arithmetic) = (large.embed(small)?, large.arithmetic());
        let basis: Vec<u128> =
            (0..arity as u128).map(|i| arithmetic.pow(large.generator(), i)).collect();
        let multiples = |&w| embedding.map.columns().iter().map(move |&c| arithmetic.mul(c, w));
        let join = LinearMap::from_columns(basis.iter().rev().flat_map(multiples).collect());
        let split = join.left_inverse(bits);

        // From b to the Tr(b w^i) side by side. An element of K is its own first coordinate.
        let trace = LinearMap::trace(arithmetic, n, bits);
        let traces = LinearMap::from_fn(bits, |b| {
            let of = |w| split.apply(trace.apply(arithmetic.mul(b, w))) >> (bits - n) & low_bits(n);
            basis.iter().rfold(0, |all, &w| all << n | of(w))
        });
        let solve = traces.left_inverse(bits);
        let dual = (0..arity as u32).map(|i| solve.apply(1 << (i * n))).collect();
        Ok(Self { large, embedding, basis, dual, split })
    }

    /// An element of K as one of L.
    #[inline]
    pub(crate) fn lift(&self, a: u128) -> u128 {
        self.embedding.map.apply(a)
    }
}
