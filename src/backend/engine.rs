//! What every back end does for the evaluator: four operations on blocks of elements.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use super::word::{Target, Word, unrolled};
use crate::field::LinearMap;

/// The most products that one step sums before it reduces them.
pub(crate) const MAX_PAIRS: usize = 8;

/// An affine map as a matrix and a constant.
pub(crate) type Matrix = (LinearMap, u128);

/// How an engine stores a block. A block is a whole number of groups.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    /// The bytes of each element that the engine imports and exports.
    pub(crate) width: usize,
    /// The elements in a group.
    pub(crate) lanes: usize,
    pub(crate) group_bytes: usize,
    /// The temporary storage that the kernels need. It starts as zeros, and only they change it.
    pub(crate) work_bytes: usize,
    /// Whether a block differs from a plain array of elements, so that it needs `import` and `export`.
    pub(crate) sliced: bool,
}

impl Layout {
    /// The layout in which a block is a plain array, of any alignment.
    pub(super) fn packed(width: usize, lanes: usize) -> Self {
        Self { width, lanes, group_bytes: width * lanes, work_bytes: 0, sliced: false }
    }
}

/// The kernels of one back end for one field and one list of affine maps.
///
/// The blocks of a call are equally long. Sliced blocks and `work` lie in a [`Buffer`], and a sliced
/// block starts as zeros.
pub(crate) trait Engine: Send + Sync {
    fn layout(&self) -> Layout;

    /// The bitwise OR of the 16-byte pieces of `bytes`.
    fn union(&self, bytes: &[u8]) -> u128;

    fn import(&self, elements: &[u8], block: &mut [u8]) {
        block.copy_from_slice(elements);
    }

    fn export(&self, block: &[u8], elements: &mut [u8], _work: &mut [u8]) {
        elements.copy_from_slice(block);
    }

    /// Sets every element of a block.
    fn splat(&self, value: u128, target: &mut [u8]);

    fn sum(&self, a: &[u8], b: &[u8], target: &mut [u8]);

    /// Applies the map with this index.
    fn affine(&self, map: usize, source: &[u8], target: &mut [u8], work: &mut [u8]);

    /// The sum of the products of one or more pairs.
    fn products(&self, pairs: &[[&[u8]; 2]], target: &mut [u8], work: &mut [u8]);

    /// What a sliced engine can do besides.
    fn elimination(&self) -> Option<&dyn Elimination> {
        None
    }
}

/// Rank tests on bit planes.
pub(crate) trait Elimination {
    /// Takes a block of n groups, as the columns of a matrix for each lane. Leaves 1 in the first
    /// group for each matrix that is singular, and else 0.
    fn mark_singular(&self, groups: &mut [u8]);
}

/// Bytes that are aligned for the widest vector.
#[derive(Clone, Default)]
pub(crate) struct Buffer(Vec<CacheLine>);

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct CacheLine([u8; 64]);

// SAFETY: the type is 64 bytes with no padding, and every bit pattern is valid.
unsafe impl Zeroable for CacheLine {}
// SAFETY: as above.
unsafe impl Pod for CacheLine {}

impl Buffer {
    /// At least this many zero bytes.
    pub(crate) fn zeros(bytes: usize) -> Self {
        Self(vec![CacheLine::zeroed(); bytes.div_ceil(size_of::<CacheLine>())])
    }

    /// [`zeros`](Self::zeros) for a size that the caller chose, and that may not fit in memory.
    pub(crate) fn try_zeros(bytes: usize) -> Option<Self> {
        bytemuck::allocation::try_zeroed_vec(bytes.div_ceil(size_of::<CacheLine>())).ok().map(Self)
    }
}

impl std::ops::Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        cast_slice(&self.0)
    }
}

impl std::ops::DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        cast_slice_mut(&mut self.0)
    }
}

/// The compiler vectorises this for the target's instructions.
pub(super) fn sum(target: impl Target, a: &[u8], b: &[u8], sum: &mut [u8]) {
    target.run(
        #[inline(always)]
        || {
            for ((sum, a), b) in sum.iter_mut().zip(a).zip(b) {
                *sum = a ^ b;
            }
        },
    );
}

/// Fills a packed block, whose length is a multiple of 16 bytes.
pub(super) fn splat(target: impl Target, value: u128, width: usize, block: &mut [u8]) {
    let pattern = super::element::repeated(value, width).to_le_bytes();
    target.run(
        #[inline(always)]
        || block.as_chunks_mut().0.fill(pattern),
    );
}

/// Written with vectors, since the compiler vectorises the plain loop with gathers.
pub(super) fn union<W: Word>(word: W, bytes: &[u8]) -> u128 {
    word.run(
        #[inline(always)]
        move || {
            let rows = bytes.chunks_exact(4 * W::BYTES);
            let (mut unions, rest) = ([word.splat(0); 4], rows.remainder());
            for row in rows {
                let vectors = word.load::<4>(row);
                unrolled!(i < 4 => unions[i] = word.or(unions[i], vectors[i]));
            }
            // Not down to one vector, which may be shorter than 16 bytes.
            let unions = [word.or(unions[0], unions[2]), word.or(unions[1], unions[3])];
            let mut union = 0;
            for piece in cast_slice::<_, u8>(&unions).as_chunks().0 {
                union |= u128::from_le_bytes(*piece);
            }
            let (pieces, last) = rest.as_chunks();
            for piece in pieces {
                union |= u128::from_le_bytes(*piece);
            }
            union | last.iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte))
        },
    )
}
