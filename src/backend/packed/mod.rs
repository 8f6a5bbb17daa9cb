//! The packed engine: its inputs and results are plain arrays, so kernels read and write the caller's
//! slices. Values in between may stay split into byte planes.

mod affine;
#[cfg(target_arch = "x86_64")]
mod bytewise;
mod carryless;
mod folded;
mod product;

use std::marker::PhantomData;

#[cfg(target_arch = "x86_64")]
pub(super) use self::affine::BitMatrix;
pub(super) use self::affine::Nibbles;
use self::affine::{ByteMap, ByteMatrix, byte_lanes};
use super::element::repeated;
use super::engine::{self, Engine, Kernel, Map, Multiplier, Products, Storage};
use super::method::output_planes;
use super::rates::{Rates, time, time_logic};
use super::word::{Carryless, Shuffle};

/// A way to apply the blocks of a matrix, and the kernels that its instructions make possible.
pub(super) trait ByteKernels<W: Carryless>: ByteMap<W> {
    fn products(word: W, products: &Products) -> Kernel {
        carryless::kernel::<W, Self>(word, products)
    }

    fn inverse(_: W) -> Option<Kernel> {
        None
    }
}

impl<W: Carryless + Shuffle> ByteKernels<W> for Nibbles {}

pub(super) struct Packed<W, Block>(W, PhantomData<Block>);

impl<W: Carryless + Shuffle, Block: ByteKernels<W>> Packed<W, Block> {
    pub(super) fn boxed(word: W) -> Box<dyn Engine> {
        Box::new(Self(word, PhantomData))
    }

    /// [`Engine::flip_at_zeros`] on elements of `WIDTH` bytes.
    fn flip_packed<const WIDTH: usize>(&self, test: &[u8], source: &[u8], target: &mut [u8]) {
        let word = self.0;
        word.run(
            #[inline(always)]
            move || {
                let operands = test.chunks_exact(W::BYTES).zip(source.chunks_exact(W::BYTES));
                for ((test, source), target) in operands.zip(target.chunks_exact_mut(W::BYTES)) {
                    let ([test], [source]) = (word.load(test), word.load(source));
                    let ones = match WIDTH {
                        2 => word.ones_at_zeros::<u16>(test),
                        4 => word.ones_at_zeros::<u32>(test),
                        8 => word.ones_at_zeros::<u64>(test),
                        _ => {
                            let [low, high] = word.pair_lanes(test, test);
                            let both = word.ones_at_zeros::<u64>(word.or(low, high));
                            word.pair_lanes(both, word.splat(0))[0]
                        }
                    };
                    word.store([word.xor(source, ones)], target);
                }
            },
        );
    }
}

impl<W: Carryless + Shuffle, Block: ByteKernels<W>> Engine for Packed<W, Block> {
    fn rates(&self) -> Rates {
        let (word, block) = (self.0, Block::new(&std::hint::black_box([1; 8])));
        Rates {
            logic: time_logic(
                word,
                #[inline(always)]
                |[a, .., k, l]| [k, a, l],
            ),
            shuffle: time(
                word,
                #[inline(always)]
                |[a, .., k]| word.zip_bytes(a, k)[1],
            ),
            block: time(
                word,
                #[inline(always)]
                move |[a, ..]| block.apply(word, a),
            ),
            carryless: time(
                word,
                #[inline(always)]
                |[a, .., k]| word.mul_even(a, k),
            ),
        }
    }

    fn union(&self, bytes: &[u8]) -> u128 {
        engine::union(self.0, bytes)
    }

    fn splat(&self, storage: Storage, value: u128, target: &mut [u8]) {
        if storage.is_packed {
            let pattern = repeated(value, storage.vectors).to_le_bytes();
            return self.0.run(
                #[inline(always)]
                || target.as_chunks_mut().0.fill(pattern),
            );
        }
        let lanes: [u64; 16] = byte_lanes(value);
        engine::splat_planes(self.0, storage.vectors, |plane| lanes[plane], target);
    }

    fn sum(&self, a: &[u8], b: &[u8], target: &mut [u8]) {
        engine::sum(self.0, a, b, target);
    }

    fn flip_at_zeros(&self, storage: Storage, test: &[u8], source: &[u8], target: &mut [u8]) {
        let word = self.0;
        match (storage.is_packed, storage.vectors) {
            (false, planes) => engine::flip_planes(
                word,
                planes,
                #[inline(always)]
                |union| word.ones_at_zeros::<u8>(union),
                [test, source],
                target,
            ),
            (_, 2) => self.flip_packed::<2>(test, source, target),
            (_, 4) => self.flip_packed::<4>(test, source, target),
            (_, 8) => self.flip_packed::<8>(test, source, target),
            _ => self.flip_packed::<16>(test, source, target),
        }
    }

    fn map(&self, map: &Map) -> Kernel {
        let outputs = output_planes(map.to, map.affine.value_bits());
        let (word, matrix) = (self.0, ByteMatrix::<Block>::new(map, outputs));
        Kernel::new(move |source, target| matrix.apply(word, source[0], target))
    }

    fn products(&self, products: &Products) -> Kernel {
        match products.multiplier {
            Multiplier::Folded => folded::kernel(self.0, products),
            _ => Block::products(self.0, products),
        }
    }

    fn byte_inverse(&self) -> Option<Kernel> {
        Block::inverse(self.0)
    }
}
