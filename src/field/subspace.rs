//! Subspaces of the field as a vector space over GF(2).

use crate::field::{LinearMap, low_bits, set_bits};

/// A subspace, as its one basis in reduced echelon form.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Subspace {
    /// The top bits of the basis vectors. No vector has the top bit of another.
    pivots: u128,
    /// The basis vector with top bit i at index i, and zeros elsewhere.
    vectors: Vec<u128>,
}

impl Subspace {
    pub(crate) fn zero() -> Self {
        Self { pivots: 0, vectors: vec![0; 128] }
    }

    pub(crate) fn whole(bits: u32) -> Self {
        Self::zero().with((0..bits).map(|i| 1 << i))
    }

    /// The span of this subspace and some vectors.
    pub(crate) fn with(mut self, vectors: impl IntoIterator<Item = u128>) -> Self {
        for vector in vectors {
            self.insert(vector);
        }
        self
    }

    /// Adds a vector to the span, and tells whether that made it larger.
    pub(crate) fn insert(&mut self, vector: u128) -> bool {
        let vector = self.reduce(vector);
        let Some(top) = vector.checked_ilog2() else { return false };
        for i in set_bits(self.pivots) {
            if self.vectors[i as usize] >> top & 1 == 1 {
                self.vectors[i as usize] ^= vector;
            }
        }
        self.vectors[top as usize] = vector;
        self.pivots |= 1 << top;
        true
    }

    pub(crate) fn dimension(&self) -> u32 {
        self.pivots.count_ones()
    }

    pub(crate) fn basis(&self) -> Vec<u128> {
        set_bits(self.pivots).map(|i| self.vectors[i as usize]).collect()
    }

    /// The one element of the coset of `vector` that has no pivot bit. It is linear in `vector`.
    pub(crate) fn reduce(&self, vector: u128) -> u128 {
        set_bits(vector & self.pivots).fold(vector, |rest, i| rest ^ self.vectors[i as usize])
    }

    /// The elements that a map, which must be linear on this subspace, sends to zero.
    pub(crate) fn kernel_of(&self, map: impl Fn(u128) -> u128) -> Self {
        let basis = LinearMap::from_columns(self.basis());
        let images = LinearMap::from_columns(basis.columns().iter().map(|&w| map(w)).collect());
        Self::zero().with(images.echelon().kernel().iter().map(|&index| basis.apply(index)))
    }

    /// From the number of a coset, in a space of `bits` bits, to its reduced element.
    pub(crate) fn coset_representatives(&self, bits: u32) -> LinearMap {
        LinearMap::from_columns(self.free_bits(bits).map(|i| 1 << i).collect())
    }

    /// From an element of a space of `bits` bits to the number of its coset.
    pub(crate) fn coset_numbers(&self, bits: u32) -> LinearMap {
        LinearMap::from_fn(bits, |vector| {
            let reduced = self.reduce(vector);
            self.free_bits(bits).zip(0..).map(|(i, place)| (reduced >> i & 1) << place).sum()
        })
    }

    fn free_bits(&self, bits: u32) -> impl Iterator<Item = u32> {
        set_bits(!self.pivots & low_bits(bits))
    }
}
