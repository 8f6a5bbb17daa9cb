//! Affine maps on byte planes, and on packed elements by way of those.
//!
//! Each output byte is a sum of 8 x 8 blocks of the matrix applied to the input bytes: one GFNI
//! instruction a block, or two look-ups in tables of 16 entries.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::backend::engine::{self, Storage};
use crate::backend::method::byte_planes;
use crate::backend::word::{Shuffle, Word, unrolled};
use crate::field::LinearMap;
use crate::field::linear::subset_sums;

/// An 8 x 8 matrix over GF(2), ready to be applied to each byte of a vector.
pub(in crate::backend) trait ByteMap<W: Word>:
    Copy + Send + Sync + 'static
{
    /// From up to eight columns, of which only the low bytes count.
    fn new(columns: &[u128]) -> Self;

    fn apply(&self, word: W, bytes: W::Vector) -> W::Vector;
}

/// The images of the low and of the high half of a byte.
#[derive(Clone, Copy)]
pub(in crate::backend) struct Nibbles([[u8; 16]; 2]);

impl<W: Shuffle> ByteMap<W> for Nibbles {
    fn new(columns: &[u128]) -> Self {
        let (low, high) = columns.split_at(columns.len().min(4));
        Self([low, high].map(|columns| subset_sums(columns).map(|sum| sum as u8)))
    }

    /// The compiler shares the two halves between the blocks that take the same bytes.
    #[inline(always)]
    fn apply(&self, word: W, bytes: W::Vector) -> W::Vector {
        let mask = word.splat(0x0f0f_0f0f_0f0f_0f0f);
        let (low, high) = (word.and(bytes, mask), word.and(word.shift_right(bytes, 4), mask));
        word.xor(word.look_up(&self.0[0], low), word.look_up(&self.0[1], high))
    }
}

/// The rows of the matrix, last one first, as GFNI takes them.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub(in crate::backend) struct BitMatrix(u64);

#[cfg(target_arch = "x86_64")]
impl<W: crate::backend::word::Gfni> ByteMap<W> for BitMatrix {
    fn new(columns: &[u128]) -> Self {
        let row =
            |i| columns.iter().rev().fold(0, |row, column| row << 1 | (column >> i) as u8 & 1);
        Self(u64::from_be_bytes(std::array::from_fn(row)))
    }

    #[inline(always)]
    fn apply(&self, word: W, bytes: W::Vector) -> W::Vector {
        word.transform(bytes, self.0)
    }
}

/// The blocks of a matrix: for each input byte, those of `outputs` output bytes.
pub(super) fn blocks<W: Word, Map: ByteMap<W>>(matrix: &LinearMap, outputs: usize) -> Vec<Map> {
    let block = |columns: &[u128], output: usize| {
        let mut shifted = [0; 8];
        shifted.iter_mut().zip(columns).for_each(|(to, column)| *to = column >> (8 * output));
        Map::new(&shifted)
    };
    let inputs = matrix.columns().chunks(8);
    inputs.flat_map(|columns| (0..outputs).map(move |output| block(columns, output))).collect()
}

/// Adds the image of the byte vectors `inputs` to `sums`.
#[inline(always)]
pub(super) fn add_image<W: Word, Map: ByteMap<W>, const OUTPUTS: usize>(
    word: W,
    blocks: &[[Map; OUTPUTS]],
    inputs: &[W::Vector],
    mut sums: [W::Vector; OUTPUTS],
) -> [W::Vector; OUTPUTS] {
    for (blocks, &input) in blocks.iter().zip(inputs) {
        for output in 0..OUTPUTS {
            sums[output] = word.xor(sums[output], blocks[output].apply(word, input));
        }
    }
    sums
}

/// `vectors` cut off or padded with zeros.
#[inline(always)]
pub(super) fn resize<W: Word, const FROM: usize, const TO: usize>(
    word: W,
    vectors: [W::Vector; FROM],
) -> [W::Vector; TO] {
    let mut resized = [word.splat(0); TO];
    unrolled!(i < TO => if i < FROM { resized[i] = vectors[i] });
    resized
}

/// The byte planes of the group at the start of `bytes`.
#[inline(always)]
pub(super) fn load_planes<W: Word, const WIDTH: usize, const PLANES: usize>(
    word: W,
    is_packed: bool,
    bytes: &[u8],
) -> [W::Vector; PLANES] {
    if WIDTH > 1 && is_packed {
        resize(word, word.split_bytes(word.load::<WIDTH>(bytes)))
    } else {
        word.load(bytes)
    }
}

#[inline(always)]
pub(super) fn store_planes<W: Word, const WIDTH: usize, const PLANES: usize>(
    word: W,
    is_packed: bool,
    planes: [W::Vector; PLANES],
    bytes: &mut [u8],
) {
    if WIDTH > 1 && is_packed {
        word.store(word.join_bytes::<WIDTH>(resize(word, planes)), bytes);
    } else {
        word.store(planes, bytes);
    }
}

/// For each byte of a value, a lane that is full of it.
#[inline(always)]
pub(super) fn byte_lanes<const PLANES: usize>(value: u128) -> [u64; PLANES] {
    let (bytes, mut lanes) = (value.to_le_bytes(), [0; PLANES]);
    unrolled!(i < PLANES => lanes[i] = u64::from_le_bytes([bytes[i]; 8]));
    lanes
}

#[inline(always)]
pub(super) fn splat_each<W: Word, const N: usize>(word: W, lanes: &[u64]) -> [W::Vector; N] {
    let mut vectors = [word.splat(0); N];
    unrolled!(i < N => vectors[i] = word.splat(lanes[i]));
    vectors
}

/// The groups of two blocks that have these many vectors in each, without a division to count them.
#[inline(always)]
fn groups<'a, W: Word>(
    mut source: &'a [u8],
    from: usize,
    mut target: &'a mut [u8],
    to: usize,
) -> impl Iterator<Item = (&'a [u8], &'a mut [u8])> {
    std::iter::from_fn(move || {
        source.split_off(..from * W::BYTES).zip(target.split_off_mut(..to * W::BYTES))
    })
}

pub(super) struct ByteMatrix<Map> {
    from: Storage,
    to: Storage,
    inputs: usize,
    outputs: usize,
    pub(super) blocks: Vec<Map>,
    pub(super) constants: [u64; 16],
}

impl<Map> ByteMatrix<Map> {
    /// It computes this many planes of the result. The others must be zero.
    pub(super) fn new<W: Word>(
        &engine::Map { from, to, ref affine }: &engine::Map,
        outputs: usize,
    ) -> Self
    where
        Map: ByteMap<W>,
    {
        let inputs = byte_planes(from.bits);
        let mut blocks = blocks(&affine.linear, outputs);
        blocks.resize(from.vectors * outputs, Map::new(&[]));
        Self { from, to, inputs, outputs, blocks, constants: byte_lanes(affine.constant) }
    }

    pub(super) fn apply<W: Word>(&self, word: W, source: &[u8], target: &mut [u8])
    where
        Map: ByteMap<W>,
    {
        let width = |storage: Storage| storage.vectors.next_power_of_two();
        let is_square = self.inputs == self.outputs && width(self.from) == width(self.to);
        macro_rules! dispatch {
            ($($width:literal: $($outputs:literal)* $(| $narrow:literal)?;)*) => {
                match (width(self.to), self.outputs) {
                    $($(
                        ($width, $outputs) if is_square => self.square::<W, $width, $outputs>(word, source, target),
                        ($width, $outputs) => self.oblong::<W, $width, $outputs>(word, source, target),
                    )*)*
                    $($(($width, $narrow) => self.oblong::<W, $width, $narrow>(word, source, target),)?)*
                    _ => unreachable!("`byte_planes` rounds up to a size that has a kernel"),
                }
            };
        }
        dispatch! { 1: 1; 2: 1 2; 4: 3 4 | 1; 8: 5 6 7 8 | 1; 16: 10 12 14 16 | 1; }
    }

    fn square<W: Word, const WIDTH: usize, const PLANES: usize>(
        &self,
        word: W,
        source: &[u8],
        target: &mut [u8],
    ) where
        Map: ByteMap<W>,
    {
        word.run(
            #[inline(always)]
            move || {
                let Self { from, to, .. } = *self;
                let blocks = &self.blocks.as_chunks::<PLANES>().0[..PLANES];
                let constants = splat_each(word, &self.constants);
                let step = |storage: Storage| if storage.is_packed { WIDTH } else { PLANES };
                for (source, target) in groups::<W>(source, step(from), target, step(to)) {
                    let inputs = load_planes::<W, WIDTH, PLANES>(word, from.is_packed, source);
                    let mut sums = constants;
                    // Long maps stay loops, and ternary logic adds two of their rows at once.
                    let rows = if PLANES > 10 && W::BYTES == 64 { 2 } else { PLANES };
                    for (blocks, inputs) in blocks.chunks_exact(rows).zip(inputs.chunks_exact(rows))
                    {
                        sums = add_image(word, blocks, inputs, sums);
                    }
                    store_planes::<W, WIDTH, PLANES>(word, to.is_packed, sums, target);
                }
            },
        );
    }

    /// The number of inputs is not constant. So they pass through memory, unless there is one output
    /// and a copy of the loop for each width is short.
    fn oblong<W: Word, const WIDTH: usize, const OUTPUTS: usize>(
        &self,
        word: W,
        source: &[u8],
        target: &mut [u8],
    ) where
        Map: ByteMap<W>,
    {
        word.run(
            #[inline(always)]
            move || {
                let Self { from, to, .. } = *self;
                let blocks = self.blocks.as_chunks::<OUTPUTS>().0;
                let constants = splat_each(word, &self.constants);
                let mut split = [word.splat(0); 16];
                for (source, target) in groups::<W>(source, from.vectors, target, to.vectors) {
                    let mut sums = constants;
                    macro_rules! split {
                        ($width:literal) => {{
                            let planes = word.split_bytes::<$width>(word.load(source));
                            if OUTPUTS == 1 {
                                sums = add_image(word, &blocks[..$width], &planes, sums);
                                &[]
                            } else {
                                word.store(planes, cast_slice_mut(&mut split));
                                cast_slice(&split)
                            }
                        }};
                    }
                    let planes: &[u8] = match (from.is_packed, from.vectors) {
                        (false, _) => source,
                        (_, 2) => split!(2),
                        (_, 4) => split!(4),
                        (_, 8) => split!(8),
                        _ => split!(16),
                    };
                    for (row, plane) in
                        blocks[..self.inputs].iter().zip(planes.chunks_exact(W::BYTES))
                    {
                        sums = add_image(
                            word,
                            std::slice::from_ref(row),
                            &word.load::<1>(plane),
                            sums,
                        );
                    }
                    store_planes::<W, WIDTH, OUTPUTS>(word, to.is_packed, sums, target);
                }
            },
        );
    }
}
