//! The bitsliced engine: plane i of a group is one vector that holds bit i of all its elements.
//!
//! A group has more planes than the field has bits, up to a multiple of eight that the product can
//! split evenly. The extra planes are always zero.

mod affine;
mod elimination;
pub(crate) mod fixed;
mod lanewise;
mod product;
mod reduction;

use bytemuck::{cast_slice, cast_slice_mut};

use self::affine::XorNetwork;
pub(super) use self::product::padded_length;
use self::reduction::Reduction;
use super::element::narrowest_width;
use super::engine::{self, Engine, Kernel, Map, Products, Slicer, Storage};
use super::rates::{Rates, time_logic};
use super::transpose::transpose_bits;
use super::word::{Word, unrolled};

pub(super) struct Bitsliced<W>(pub(super) W);

/// The planes of a group whose values have this many bits.
pub(super) fn planes(bits: u32) -> usize {
    padded_length(bits as usize).next_multiple_of(8)
}

/// Calls a function that is generic over the bytes of an element.
macro_rules! for_width {
    ($width:expr, $self:ident.$method:ident($($argument:expr),*)) => {
        match $width {
            1 => $self.$method::<1>($($argument),*),
            2 => $self.$method::<2>($($argument),*),
            4 => $self.$method::<4>($($argument),*),
            8 => $self.$method::<8>($($argument),*),
            _ => $self.$method::<16>($($argument),*),
        }
    };
}

impl<W: Word> Bitsliced<W> {
    /// Eight rows of elements become byte vectors, and the eight vectors of each byte become planes.
    fn slice<const WIDTH: usize>(
        &self,
        storage: Storage,
        elements: &[u8],
        block: &mut [W::Vector],
    ) {
        let word = self.0;
        let groups = elements
            .chunks_exact(8 * WIDTH * W::BYTES)
            .zip(block.chunks_exact_mut(storage.vectors));
        word.run(#[inline(always)] move || {
            let bytes = bytes::<WIDTH>(storage);
            for (elements, group) in groups {
                let by_byte = &mut group.as_chunks_mut::<8>().0[..bytes];
                for row in 0..8 {
                    let split = word.split_bytes(word.load::<WIDTH>(&elements[row * WIDTH * W::BYTES..]));
                    unrolled!(byte < WIDTH => if byte < bytes { by_byte[byte][row] = split[byte] });
                }
                for rows in by_byte {
                    *rows = transpose_bits(word, *rows);
                }
            }
        });
    }

    fn unslice<const WIDTH: usize>(
        &self,
        storage: Storage,
        block: &[W::Vector],
        elements: &mut [u8],
        work: &mut [W::Vector],
    ) {
        let word = self.0;
        let groups = elements
            .chunks_exact_mut(8 * WIDTH * W::BYTES)
            .zip(block.chunks_exact(storage.vectors));
        word.run(#[inline(always)] move || {
            let bytes = bytes::<WIDTH>(storage);
            let by_byte = &mut work.as_chunks_mut::<8>().0[..bytes];
            for (elements, group) in groups {
                for (rows, planes) in by_byte.iter_mut().zip(&group.as_chunks().0[..bytes]) {
                    *rows = transpose_bits(word, *planes);
                }
                for row in 0..8 {
                    let mut split = [word.splat(0); WIDTH];
                    unrolled!(byte < WIDTH => if byte < bytes { split[byte] = by_byte[byte][row] });
                    word.store(word.join_bytes(split), &mut elements[row * WIDTH * W::BYTES..]);
                }
            }
        });
    }
}

/// The bytes of an element that are in use. The bounds always hold, and let the compiler drop tests.
#[inline(always)]
fn bytes<const WIDTH: usize>(storage: Storage) -> usize {
    (storage.bits as usize).div_ceil(8).clamp(WIDTH / 2 + 1, WIDTH)
}

/// A `LEAF` other than 0 is the length of the factors, whose product is too short to be worth a call.
fn sum_products<W: Word, const LEAF: usize>(word: W, products: &Products) -> Kernel {
    let Storage { bits, vectors: planes, .. } = products.storage;
    let (reduction, length) =
        (Reduction::new(products.field.modulus()), padded_length(bits as usize));
    let run = move |factors: &[&[u8]], target: &mut [u8], work: &mut [u8]| {
        word.run(
            #[inline(always)]
            || {
                let (length, planes) = if LEAF > 0 { (LEAF, 8) } else { (length, planes) };
                let (unreduced, work) =
                    cast_slice_mut(work).split_at_mut(Reduction::work_planes(planes));
                let (addend, work) = work.split_at_mut(2 * length);
                reduction.prepare(word, unreduced);
                for (group, target) in cast_slice_mut(target).chunks_exact_mut(planes).enumerate() {
                    let sum = &mut unreduced[..2 * length];
                    for (index, [a, b]) in factors.as_chunks().0.iter().enumerate() {
                        let a = &cast_slice(a)[group * planes..][..length];
                        let b = &cast_slice(b)[group * planes..][..length];
                        let product = if index == 0 { &mut *sum } else { &mut *addend };
                        match LEAF {
                            0 => product::karatsuba(word, a, b, product, work),
                            _ => product::leaf::<W, LEAF>(word, a, b, product),
                        }
                        if index > 0 {
                            for (sum, &addend) in sum.iter_mut().zip(&*addend) {
                                *sum = word.xor(*sum, addend);
                            }
                        }
                    }
                    reduction.apply(word, unreduced, target);
                }
            },
        );
    };
    let work_planes = Reduction::work_planes(planes) + 2 * length + product::work_planes(length);
    Kernel { run: Box::new(run), work_bytes: work_planes * W::BYTES }
}

impl<W: Word> Slicer for Bitsliced<W> {
    fn import(&self, storage: Storage, elements: &[u8], block: &mut [u8]) {
        let block = cast_slice_mut(block);
        for_width!(narrowest_width(storage.bits), self.slice(storage, elements, block));
    }

    fn export(&self, storage: Storage, block: &[u8], elements: &mut [u8], work: &mut [u8]) {
        let (block, work) = (cast_slice(block), cast_slice_mut(work));
        for_width!(narrowest_width(storage.bits), self.unslice(storage, block, elements, work));
    }

    fn mark_singular(&self, storage: Storage, groups: &mut [u8]) {
        let (word, groups) = (self.0, cast_slice_mut(groups));
        let singular = word.run(
            #[inline(always)]
            || elimination::singular_lanes(word, groups, storage.bits as usize, storage.vectors),
        );
        groups[..storage.vectors].fill(word.splat(0));
        groups[0] = singular;
    }

    fn sum_planes(&self, storage: Storage, chosen: u128, block: &[u8], mask: &mut [u8]) {
        lanewise::sum_planes(self.0, storage, chosen, cast_slice(block), cast_slice_mut(mask));
    }

    fn mark_zeros(&self, storage: Storage, block: &[u8], mask: &mut [u8]) {
        lanewise::mark_zero_sums(self.0, storage, [cast_slice(block)], cast_slice_mut(mask));
    }

    fn mark_equal(&self, storage: Storage, blocks: [&[u8]; 2], mask: &mut [u8]) {
        lanewise::mark_zero_sums(self.0, storage, blocks.map(cast_slice), cast_slice_mut(mask));
    }

    fn select(&self, storage: Storage, mask: &[u8], choices: [&[u8]; 2], target: &mut [u8]) {
        let (mask, choices) = (cast_slice(mask), choices.map(cast_slice));
        lanewise::select(self.0, storage, mask, choices, cast_slice_mut(target));
    }

    fn count_from(&self, storage: Storage, first: u128, offsets: &[u8], block: &mut [u8]) {
        lanewise::count_from(self.0, storage, first, cast_slice(offsets), cast_slice_mut(block));
    }
}

impl<W: Word> Engine for Bitsliced<W> {
    fn rates(&self) -> Rates {
        Rates {
            logic: time_logic(
                self.0,
                #[inline(always)]
                |[a, b, c, ..]| [a, b, c],
            ),
            ..Rates::default()
        }
    }

    fn union(&self, bytes: &[u8]) -> u128 {
        engine::union(self.0, bytes)
    }

    fn splat(&self, storage: Storage, value: u128, target: &mut [u8]) {
        let plane = |bit: usize| ((value >> bit) as u64 & 1).wrapping_neg();
        engine::splat_planes(self.0, storage.vectors, plane, target);
    }

    fn sum(&self, a: &[u8], b: &[u8], target: &mut [u8]) {
        engine::sum(self.0, a, b, target);
    }

    fn flip_at_zeros(&self, storage: Storage, test: &[u8], source: &[u8], target: &mut [u8]) {
        let word = self.0;
        engine::flip_planes(
            word,
            storage.vectors,
            #[inline(always)]
            |union| word.xor(union, word.splat(u64::MAX)),
            [test, source],
            target,
        );
    }

    fn map(&self, map: &Map) -> Kernel {
        let (word, network) = (self.0, XorNetwork::new(self.0, map));
        let (from, to, work_planes) = (map.from.vectors, map.to.vectors, network.work_planes());
        let run = move |source: &[&[u8]], target: &mut [u8], work: &mut [u8]| {
            let sources = cast_slice(source[0]).chunks_exact(from);
            let (targets, work) =
                (cast_slice_mut(target).chunks_exact_mut(to), cast_slice_mut(work));
            word.run(
                #[inline(always)]
                || {
                    for (source, target) in sources.zip(targets) {
                        network.apply(source, target, work);
                    }
                },
            );
        };
        Kernel { run: Box::new(run), work_bytes: work_planes * W::BYTES }
    }

    fn products(&self, products: &Products) -> Kernel {
        assert_eq!(products.maps(), 0, "its price is infinite");
        match padded_length(products.storage.bits as usize) {
            4 => sum_products::<W, 4>(self.0, products),
            5 => sum_products::<W, 5>(self.0, products),
            6 => sum_products::<W, 6>(self.0, products),
            7 => sum_products::<W, 7>(self.0, products),
            8 => sum_products::<W, 8>(self.0, products),
            _ => sum_products::<W, 0>(self.0, products),
        }
    }

    fn slicer(&self) -> Option<&dyn Slicer> {
        Some(self)
    }
}
