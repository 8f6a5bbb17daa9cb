//! What each kind of back end offers to the planner.

use super::element::narrowest_width;
use super::engine::{Multiplier, Storage};
use super::{bitsliced, scalar};
use crate::Modulus;
use crate::field::{Basis, TOWERS};

/// The maps of an interpolated product grow with the square of the degree. Past this they take
/// longer than carry-less products on any CPU.
const LARGEST_INTERPOLATED: u32 = 32;

/// The most bytes of a GFNI product that has maps fused into it. Longer maps gain too little.
pub(super) const WIDEST_FUSED: usize = 4;

/// The fewest bytes of a tower whose product takes Karatsuba's step.
pub(super) const SHORTEST_HALVED: usize = 6;

/// How a back end computes, and how many bits its vectors have.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
pub(crate) enum Method {
    Scalar,
    Bitsliced { bits: usize },
    Carryless { bits: usize },
    Gfni { bits: usize },
}

/// A way to hold and to multiply the elements of a subfield, whose degree is the bits of the storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ring {
    pub(crate) basis: Basis,
    pub(crate) storage: Storage,
    pub(crate) multiplier: Multiplier,
}

/// How a back end takes a caller's elements.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    /// The bytes of each element.
    pub(crate) width: usize,
    /// The elements in a group.
    pub(crate) lanes: usize,
    /// The block that they are, or that a [`Slicer`](super::engine::Slicer) turns them into.
    pub(crate) storage: Storage,
    pub(crate) group_bytes: usize,
}

impl Method {
    pub(super) fn vector_bytes(self) -> usize {
        match self {
            Self::Scalar => 1,
            Self::Bitsliced { bits } | Self::Carryless { bits } | Self::Gfni { bits } => bits / 8,
        }
    }

    pub(super) fn lanes(self) -> usize {
        if let Self::Bitsliced { bits } = self { bits } else { self.vector_bytes() }
    }

    pub(crate) fn group_bytes(self, storage: Storage) -> usize {
        storage.vectors * self.vector_bytes()
    }

    pub(crate) fn layout(self, degree: u32) -> Layout {
        let storage = self.elements(degree);
        let width = if storage.is_packed { storage.vectors } else { narrowest_width(degree) };
        Layout { width, lanes: self.lanes(), storage, group_bytes: self.group_bytes(storage) }
    }

    /// The storage of inputs and results, on which polynomial products work too.
    pub(crate) fn elements(self, bits: u32) -> Storage {
        let packed = |vectors| Storage { bits, vectors, is_packed: true };
        match self {
            Self::Scalar => packed(scalar::WIDTH),
            Self::Bitsliced { .. } => self.planes(bits),
            Self::Gfni { .. } if bits <= 8 => self.planes(bits),
            _ => packed(narrowest_width(bits).max(2)),
        }
    }

    /// The storage that maps find cheapest.
    pub(crate) fn planes(self, bits: u32) -> Storage {
        let planes = |vectors| Storage { bits, vectors, is_packed: false };
        match self {
            Self::Scalar => self.elements(bits),
            Self::Bitsliced { .. } => planes(bitsliced::planes(bits)),
            _ => planes(byte_planes(bits)),
        }
    }

    /// The rings for GF(2^`degree`) within the field of `given`, plainest first. There is one at least
    /// if the two are the same.
    pub(crate) fn rings(self, degree: u32, given: Modulus) -> Vec<Ring> {
        let (n, elements, planes) = (given.degree(), self.elements(degree), self.planes(degree));
        let own = if degree == n { Basis::Given } else { Basis::Sparse };
        let has_gfni = matches!(self, Self::Gfni { .. });
        let is_polynomial = !has_gfni || degree > 8;
        let folds =
            |modulus| (has_gfni || matches!(self, Self::Carryless { .. })) && can_fold(modulus);
        let is_interpolated = has_gfni && degree <= LARGEST_INTERPOLATED;
        let is_tower = has_gfni && degree.is_multiple_of(8) && degree as usize <= 8 * TOWERS.len();
        let offers = [
            (is_polynomial, own, elements, Multiplier::Polynomial),
            (is_polynomial && degree == n, Basis::Sparse, elements, Multiplier::Polynomial),
            (degree == n && folds(given), Basis::Given, elements, Multiplier::Folded),
            (folds(Modulus::sparse(degree)), Basis::Sparse, elements, Multiplier::Folded),
            (is_interpolated && planes != elements, own, elements, Multiplier::Interpolated),
            (is_interpolated, own, planes, Multiplier::Interpolated),
            (is_tower, Basis::Tower, planes, Multiplier::Tower),
        ];
        let offered = offers.into_iter().filter(|offer| offer.0);
        offered.map(|(_, basis, storage, multiplier)| Ring { basis, storage, multiplier }).collect()
    }
}

/// There are maps for each number of planes up to 8, and then for every other.
pub(super) fn byte_planes(bits: u32) -> usize {
    let bytes = bits.div_ceil(8) as usize;
    if bytes > 8 { bytes.next_multiple_of(2) } else { bytes }
}

/// The planes that a map computes, if its values have only this many bits, as an absolute trace's do.
pub(super) fn output_planes(to: Storage, value_bits: u32) -> usize {
    if to.is_packed && value_bits <= 8 { 1 } else { byte_planes(to.bits) }
}

/// Whether there is a kernel that reduces by this modulus with shifts.
pub(super) fn can_fold(modulus: Modulus) -> bool {
    let (n, tail) = (modulus.degree(), modulus.tail());
    (17..=64).contains(&n) && matches!(tail.count_ones(), 2 | 4) && 2 * tail.ilog2() <= n + 1
}

/// Whether a carry-less product needs fewer multiplications to reduce by this modulus.
pub(super) fn has_short_tail(modulus: Modulus) -> bool {
    match modulus.degree() {
        17..=32 => modulus.tail() >> 18 == 0,
        n @ 65.. => modulus.tail() >> (n - 64) == 0,
        _ => false,
    }
}
