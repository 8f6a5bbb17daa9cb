//! What every back end does for the evaluator.
//!
//! A *group* is as many values as the back end has lanes, and a *block* is a whole number of groups.
//! The blocks of a call have equally many. Blocks of planes lie in a [`Buffer`]; packed ones may have
//! any alignment. Every operation writes the whole of its target, with zeros in the unused bits.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use super::rates::Rates;
use super::word::{Word, unrolled};
use crate::Field;
use crate::field::AffineMap;

/// The most products that one step sums before it reduces them.
pub(crate) const MAX_PAIRS: usize = 8;

/// How a group holds its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Storage {
    /// The bits of a value.
    pub(crate) bits: u32,
    pub(crate) vectors: usize,
    /// Whether it is an array of integers of `vectors` bytes. Otherwise each vector is a *plane*: the
    /// same bit of all the values on a bitsliced back end, and the same byte on any other.
    pub(crate) is_packed: bool,
}

/// An affine map between blocks.
pub(crate) struct Map {
    pub(crate) from: Storage,
    pub(crate) to: Storage,
    pub(crate) affine: AffineMap,
}

/// A way to multiply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Multiplier {
    /// As polynomials over GF(2), which are then reduced.
    Polynomial,
    /// The same, but reduced by shifts in place of carry-less multiplications.
    Folded,
    /// By the values of polynomials at points of the AES field.
    Interpolated,
    /// As polynomials over the AES field.
    Tower,
}

/// A sum of products, with the maps that are fused into it.
pub(crate) struct Products {
    pub(crate) multiplier: Multiplier,
    /// The field that the factors' bits are elements of, unless they are a tower's.
    pub(crate) field: Field,
    /// That of the factors and of the result, where they have no map.
    pub(crate) storage: Storage,
    /// Two for each product.
    pub(crate) factors: Vec<Option<Map>>,
    pub(crate) result: Option<Map>,
}

impl Products {
    /// How many maps are fused into it.
    pub(super) fn maps(&self) -> usize {
        self.factors.iter().chain([&self.result]).flatten().count()
    }
}

/// Takes the operands, the target and the work area, which may hold anything.
type Run = dyn Fn(&[&[u8]], &mut [u8], &mut [u8]) + Send + Sync;

/// An operation with its tables.
pub(crate) struct Kernel {
    pub(crate) run: Box<Run>,
    pub(crate) work_bytes: usize,
}

impl Kernel {
    /// One that needs no work area.
    pub(super) fn new(run: impl Fn(&[&[u8]], &mut [u8]) + Send + Sync + 'static) -> Self {
        Self { run: Box::new(move |operands, target, _| run(operands, target)), work_bytes: 0 }
    }
}

/// The operations of a back end. Its [`Method`](super::Method) says which of them it can be asked for.
pub(crate) trait Engine: Send + Sync {
    /// Times the instructions, once.
    fn rates(&self) -> Rates;

    /// The bitwise OR of 16-byte pieces that cover `bytes`, and that start where an element does.
    fn union(&self, bytes: &[u8]) -> u128;

    /// Sets every value of a block.
    fn splat(&self, storage: Storage, value: u128, target: &mut [u8]);

    fn sum(&self, a: &[u8], b: &[u8], target: &mut [u8]);

    /// Copies `source`, with 1 added to each value whose counterpart in `test` is zero.
    fn flip_at_zeros(&self, storage: Storage, test: &[u8], source: &[u8], target: &mut [u8]);

    fn map(&self, map: &Map) -> Kernel;

    fn products(&self, products: &Products) -> Kernel;

    /// The inverse in the AES field, if that is an instruction.
    fn byte_inverse(&self) -> Option<Kernel> {
        None
    }

    fn slicer(&self) -> Option<&dyn Slicer> {
        None
    }
}

/// What a bitsliced engine does besides. Elements have the narrowest width that holds their bits.
/// A *mask* has one plane for each group of a block.
pub(crate) trait Slicer: Sync {
    /// Writes only the planes of the bytes that are in use.
    fn import(&self, storage: Storage, elements: &[u8], block: &mut [u8]);

    /// `work` has room for a group.
    fn export(&self, storage: Storage, block: &[u8], elements: &mut [u8], work: &mut [u8]);

    /// Takes a group for each bit, as the columns of a matrix for each lane. Leaves 1 in the first
    /// group for each matrix that is singular, and else 0.
    fn mark_singular(&self, storage: Storage, groups: &mut [u8]);

    /// The mask is the sum of the planes whose bits are set in `chosen`.
    fn sum_planes(&self, storage: Storage, chosen: u128, block: &[u8], mask: &mut [u8]);

    fn mark_zeros(&self, storage: Storage, block: &[u8], mask: &mut [u8]);

    fn mark_equal(&self, storage: Storage, blocks: [&[u8]; 2], mask: &mut [u8]);

    /// Takes the first choice in the lanes of the mask, and the second in the others. Writes only the
    /// planes that are in use.
    fn select(&self, storage: Storage, mask: &[u8], choices: [&[u8]; 2], target: &mut [u8]);

    /// Counts up from `first` through a block, and wraps at its bits. `offsets` has the planes of each
    /// lane's position in its group. Writes only the planes that are in use.
    fn count_from(&self, storage: Storage, first: u128, offsets: &[u8], block: &mut [u8]);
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

pub(super) fn sum<W: Word>(word: W, a: &[u8], b: &[u8], sum: &mut [u8]) {
    word.run(
        #[inline(always)]
        move || {
            let addends = a.chunks_exact(W::BYTES).zip(b.chunks_exact(W::BYTES));
            for ((a, b), sum) in addends.zip(sum.chunks_exact_mut(W::BYTES)) {
                word.store([word.xor(word.load::<1>(a)[0], word.load::<1>(b)[0])], sum);
            }
        },
    );
}

/// Fills a group with a vector for each plane, made of the lane that `plane` gives for its index.
pub(super) fn splat_planes<W: Word>(
    word: W,
    planes: usize,
    plane: impl Fn(usize) -> u64,
    block: &mut [u8],
) {
    word.run(
        #[inline(always)]
        move || {
            for group in block.chunks_mut(planes * W::BYTES) {
                for (index, vector) in group.chunks_exact_mut(W::BYTES).enumerate() {
                    word.store([word.splat(plane(index))], vector);
                }
            }
        },
    );
}

/// [`Engine::flip_at_zeros`] on planes. `ones` gives a first plane with 1 where its argument has 0.
pub(super) fn flip_planes<W: Word>(
    word: W,
    planes: usize,
    ones: impl Fn(W::Vector) -> W::Vector,
    [test, source]: [&[u8]; 2],
    target: &mut [u8],
) {
    word.run(
        #[inline(always)]
        move || {
            let step = planes * W::BYTES;
            for (index, target) in target.chunks_mut(step).enumerate() {
                let (test, source) =
                    (&test[index * step..][..step], &source[index * step..][..step]);
                let [mut union] = word.load(test);
                for start in (W::BYTES..step).step_by(W::BYTES) {
                    union = word.or(union, word.load::<1>(&test[start..])[0]);
                    word.store(word.load::<1>(&source[start..]), &mut target[start..]);
                }
                word.store([word.xor(word.load::<1>(source)[0], ones(union))], target);
            }
        },
    );
}

/// Written with vectors, since the compiler vectorises the plain loop with gathers.
pub(super) fn union<W: Word>(word: W, bytes: &[u8]) -> u128 {
    word.run(
        #[inline(always)]
        move || {
            let (mut unions, mut bytes) = ([word.splat(0); 4], bytes);
            // A load across two cache lines counts twice. So two ends that overlap the middle let
            // that start on a boundary, if the elements allow.
            if bytes.len() > 16 * W::BYTES {
                unions = word.load(&bytes[bytes.len() - 4 * W::BYTES..]);
                unions[0] = word.or(unions[0], word.load::<1>(bytes)[0]);
                bytes = &bytes[bytes.as_ptr().addr().wrapping_neg() % W::BYTES / 16 * 16..];
                bytes = &bytes[..bytes.len() - bytes.len() % (4 * W::BYTES)];
            }
            let rows = bytes.chunks_exact(4 * W::BYTES);
            let rest = rows.remainder();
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
