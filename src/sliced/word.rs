//! The machine words that hold one bit for each lane.

use std::fmt::Debug;
use std::ops::{BitAndAssign, BitOrAssign, BitXorAssign, Not};
use std::slice;

use bytemuck::cast_slice;
use wide::{u64x4, u64x8};

use crate::backend::Vector;

/// `u64`, [`u64x4`] or [`u64x8`], as one bit for each of 64, 256 or 512 lanes: a plane, or a mask.
///
/// Lane 64 j + i is bit i of the j-th `u64`. The operators `&`, `|`, `^` and `!` combine masks.
///
/// ```
/// use gf2slice::sliced::{Word, u64x4};
///
/// let mask = u64x4::from([0b101, 0, 1, 0]);
/// assert_eq!(Word::count_ones(mask), 3);
/// assert_eq!(Vec::from_iter(mask.ones()), [0, 2, 128]);
/// ```
pub trait Word:
    Vector + Debug + PartialEq + Not<Output = Self> + BitAndAssign + BitOrAssign + BitXorAssign
{
    /// The mask with no lane set.
    const NO_LANES: Self;

    /// The mask with every lane set.
    const ALL_LANES: Self;

    /// How many lanes are set.
    #[inline(always)]
    fn count_ones(self) -> u32 {
        cast_slice(slice::from_ref(&self)).iter().map(|&bits| u64::count_ones(bits)).sum()
    }

    /// The lanes that are set, in ascending order.
    #[inline]
    fn ones(self) -> impl Iterator<Item = usize> {
        (0..size_of::<Self>() / 8).flat_map(move |j| {
            let bits: u64 = cast_slice(slice::from_ref(&self))[j];
            crate::field::set_bits(bits.into()).map(move |i| 64 * j + i as usize)
        })
    }
}

impl Word for u64 {
    const NO_LANES: Self = 0;
    const ALL_LANES: Self = u64::MAX;
}

impl Word for u64x4 {
    const NO_LANES: Self = Self::splat(0);
    const ALL_LANES: Self = Self::splat(u64::MAX);
}

impl Word for u64x8 {
    const NO_LANES: Self = Self::splat(0);
    const ALL_LANES: Self = Self::splat(u64::MAX);
}
