//! The bitsliced engine: plane i of a group is one vector that holds bit i of all its elements.
//!
//! A group has more planes than the field has bits, up to a multiple of eight that the product can
//! split evenly. The extra planes are always zero.

mod affine;
mod elimination;
mod product;
mod reduction;

use bytemuck::{cast_slice, cast_slice_mut};

use self::affine::XorNetwork;
pub(super) use self::product::padded_length;
use self::reduction::Reduction;
use super::MAX_PAIRS;
use super::element::narrowest_width;
use super::engine::{self, Elimination, Engine, Layout, Matrix};
use super::transpose::transpose_bits;
use super::word::{Word, unrolled};
use crate::Field;

pub(super) struct Bitsliced<W> {
    word: W,
    degree: usize,
    /// The length to which factors are padded.
    factor_planes: usize,
    planes: usize,
    reduction: Reduction,
    maps: Vec<XorNetwork<W>>,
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
    pub(super) fn new(word: W, field: &Field, maps: &[Matrix]) -> Self {
        let degree = field.degree() as usize;
        let factor_planes = padded_length(degree);
        Self {
            word,
            degree,
            factor_planes,
            planes: factor_planes.next_multiple_of(8),
            reduction: Reduction::new(field.modulus()),
            maps: maps.iter().map(|map| XorNetwork::new(word, map)).collect(),
        }
    }

    fn width(&self) -> usize {
        narrowest_width(self.degree as u32)
    }

    /// The planes at the start of `work`, which belong to the reduction.
    fn reduction_planes(&self) -> usize {
        Reduction::work_planes(self.planes)
    }

    /// Eight rows of elements become byte vectors, and the eight vectors of each byte become planes.
    fn slice<const WIDTH: usize>(&self, elements: &[u8], block: &mut [W::Vector]) {
        let word = self.word;
        let groups =
            elements.chunks_exact(8 * WIDTH * W::BYTES).zip(block.chunks_exact_mut(self.planes));
        word.run(#[inline(always)] move || {
            let bytes = self.bytes::<WIDTH>();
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
        block: &[W::Vector],
        elements: &mut [u8],
        work: &mut [W::Vector],
    ) {
        let word = self.word;
        let groups =
            elements.chunks_exact_mut(8 * WIDTH * W::BYTES).zip(block.chunks_exact(self.planes));
        word.run(#[inline(always)] move || {
            let bytes = self.bytes::<WIDTH>();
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

    /// The bytes of an element that are in use. The bounds always hold, and let the compiler drop tests.
    #[inline(always)]
    fn bytes<const WIDTH: usize>(&self) -> usize {
        self.degree.div_ceil(8).clamp(WIDTH / 2 + 1, WIDTH)
    }

    /// A `LEAF` other than 0 is the length of the factors, whose product is too short to be worth a call.
    fn sum_products<const LEAF: usize>(
        &self,
        pairs: &[[&[u8]; 2]],
        target: &mut [W::Vector],
        work: &mut [W::Vector],
    ) {
        self.word.run(
            #[inline(always)]
            move || {
                let word = self.word;
                let (length, planes) =
                    if LEAF > 0 { (LEAF, 8) } else { (self.factor_planes, self.planes) };
                let (unreduced, work) = work.split_at_mut(Reduction::work_planes(planes));
                let (addend, work) = work.split_at_mut(2 * length);
                let mut factors: [[&[W::Vector]; 2]; MAX_PAIRS] = Default::default();
                for (factors, pair) in factors.iter_mut().zip(pairs) {
                    *factors = [cast_slice(pair[0]), cast_slice(pair[1])];
                }
                for (group, target) in target.chunks_exact_mut(planes).enumerate() {
                    let sum = &mut unreduced[..2 * length];
                    for (index, [a, b]) in factors[..pairs.len()].iter().enumerate() {
                        let (a, b) =
                            (&a[group * planes..][..length], &b[group * planes..][..length]);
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
                    self.reduction.apply(word, unreduced, target);
                }
            },
        );
    }
}

impl<W: Word> Elimination for Bitsliced<W> {
    fn mark_singular(&self, groups: &mut [u8]) {
        let (word, groups) = (self.word, cast_slice_mut(groups));
        let singular = word.run(
            #[inline(always)]
            || elimination::singular_lanes(word, groups, self.degree, self.planes),
        );
        groups[..self.planes].fill(word.splat(0));
        groups[0] = singular;
    }
}

impl<W: Word> Engine for Bitsliced<W> {
    fn elimination(&self) -> Option<&dyn Elimination> {
        Some(self)
    }

    fn layout(&self) -> Layout {
        let for_products = 2 * self.factor_planes + product::work_planes(self.factor_planes);
        let temporaries = for_products.max(XorNetwork::<W>::work_planes(self.degree));
        Layout {
            width: self.width(),
            lanes: 8 * W::BYTES,
            group_bytes: self.planes * W::BYTES,
            work_bytes: (self.reduction_planes() + temporaries) * W::BYTES,
            sliced: true,
        }
    }

    fn union(&self, bytes: &[u8]) -> u128 {
        engine::union(self.word, bytes)
    }

    fn import(&self, elements: &[u8], block: &mut [u8]) {
        for_width!(self.width(), self.slice(elements, cast_slice_mut(block)));
    }

    fn export(&self, block: &[u8], elements: &mut [u8], work: &mut [u8]) {
        let work = &mut cast_slice_mut(work)[self.reduction_planes()..];
        for_width!(self.width(), self.unslice(cast_slice(block), elements, work));
    }

    fn splat(&self, value: u128, target: &mut [u8]) {
        let word = self.word;
        word.run(
            #[inline(always)]
            move || {
                for group in cast_slice_mut::<u8, W::Vector>(target).chunks_exact_mut(self.planes) {
                    let mut bits = value;
                    for plane in &mut group[..self.degree] {
                        *plane = word.splat((bits as u64 & 1).wrapping_neg());
                        bits >>= 1;
                    }
                }
            },
        );
    }

    fn sum(&self, a: &[u8], b: &[u8], target: &mut [u8]) {
        engine::sum(self.word, a, b, target);
    }

    fn affine(&self, map: usize, source: &[u8], target: &mut [u8], work: &mut [u8]) {
        let (word, network) = (self.word, &self.maps[map]);
        let work = &mut cast_slice_mut(work)[self.reduction_planes()..];
        let sources = cast_slice(source).chunks_exact(self.planes);
        let targets = cast_slice_mut(target).chunks_exact_mut(self.planes);
        word.run(
            #[inline(always)]
            move || {
                for (source, target) in sources.zip(targets) {
                    network.apply(source, target, work);
                }
            },
        );
    }

    fn products(&self, pairs: &[[&[u8]; 2]], target: &mut [u8], work: &mut [u8]) {
        let (target, work) = (cast_slice_mut(target), cast_slice_mut(work));
        match self.factor_planes {
            4 => self.sum_products::<4>(pairs, target, work),
            5 => self.sum_products::<5>(pairs, target, work),
            6 => self.sum_products::<6>(pairs, target, work),
            7 => self.sum_products::<7>(pairs, target, work),
            8 => self.sum_products::<8>(pairs, target, work),
            _ => self.sum_products::<0>(pairs, target, work),
        }
    }
}
