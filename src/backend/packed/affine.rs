//! Affine maps on packed elements.
//!
//! The elements are split into a vector for each of their bytes. Each output byte is then a sum of
//! 8 x 8 blocks of the matrix applied to the input bytes: one GFNI instruction a block, or two
//! look-ups in tables of 16 entries.

use crate::backend::engine::Matrix;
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
pub(super) struct BitMatrix(u64);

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

pub(super) struct ByteMatrix<Map> {
    width: usize,
    /// The output bytes that are computed. There is a kernel for each count up to 8, then every other.
    outputs: usize,
    blocks: Vec<Map>,
    constant: u128,
}

impl<Map> ByteMatrix<Map> {
    pub(super) fn new<W: Word>((matrix, constant): &Matrix, width: usize) -> Self
    where
        Map: ByteMap<W>,
    {
        let bytes = matrix.columns().len().div_ceil(8);
        let outputs = if bytes > 8 { bytes.next_multiple_of(2) } else { bytes };
        let mut blocks = blocks(matrix, outputs);
        blocks.resize(outputs * outputs, Map::new(&[]));
        Self { width, outputs, blocks, constant: *constant }
    }

    pub(super) fn apply<W: Word>(&self, word: W, source: &[u8], target: &mut [u8])
    where
        Map: ByteMap<W>,
    {
        macro_rules! dispatch {
            ($($width:literal: $($outputs:literal)*;)*) => {
                match (self.width, self.outputs) {
                    $($(($width, $outputs) => self.run::<W, $width, $outputs>(word, source, target),)*)*
                    _ => unreachable!("`new` rounds up to a size that has a kernel"),
                }
            };
        }
        dispatch! { 1: 1; 2: 1 2; 4: 3 4; 8: 5 6 7 8; 16: 10 12 14 16; }
    }

    fn run<W: Word, const WIDTH: usize, const OUTPUTS: usize>(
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
                let blocks = &self.blocks.as_chunks::<OUTPUTS>().0[..OUTPUTS];
                let mut constants = [word.splat(0); OUTPUTS];
                for (constant, byte) in constants.iter_mut().zip(self.constant.to_le_bytes()) {
                    *constant = word.splat(u64::from_le_bytes([byte; 8]));
                }
                let step = WIDTH * W::BYTES;
                for (source, target) in source.chunks_exact(step).zip(target.chunks_exact_mut(step))
                {
                    let inputs: [_; OUTPUTS] =
                        resize(word, word.split_bytes(word.load::<WIDTH>(source)));
                    let sums = add_image(word, blocks, &inputs, constants);
                    word.store(word.join_bytes::<WIDTH>(resize(word, sums)), target);
                }
            },
        );
    }
}
