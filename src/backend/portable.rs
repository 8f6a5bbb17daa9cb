//! Words that every CPU has: `u64`, and `wide`'s vectors in whichever instructions the build targets.

use std::marker::PhantomData;
use std::ops::{BitAnd, BitOr, BitXor, Shl, Shr};

use bytemuck::{Pod, cast_slice_mut};
use wide::{u64x4, u64x8};

use super::word::{Target, Word};

/// A vector of 64-bit lanes whose operators need no detection of the CPU.
pub trait Vector:
    Pod
    + Send
    + Sync
    + From<u64>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
}

impl Vector for u64 {}
impl Vector for u64x4 {}
impl Vector for u64x8 {}

/// The token of a [`Vector`].
#[derive(Clone, Copy)]
pub(super) struct Portable<V>(PhantomData<V>);

impl<V> Portable<V> {
    pub(super) const TOKEN: Self = Self(PhantomData);
}

pub(super) const NARROW: Portable<u64> = Portable::TOKEN;
pub(super) const WIDE: Portable<u64x4> = Portable::TOKEN;

impl<V: Vector> Target for Portable<V> {
    // A kernel is one function, as with any other word.
    #[inline(never)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }
}

impl<V: Vector> Word for Portable<V> {
    type Vector = V;

    #[inline(always)]
    fn splat(self, lane: u64) -> V {
        V::from(lane)
    }

    #[inline(always)]
    fn xor(self, a: V, b: V) -> V {
        a ^ b
    }

    #[inline(always)]
    fn and(self, a: V, b: V) -> V {
        a & b
    }

    #[inline(always)]
    fn or(self, a: V, b: V) -> V {
        a | b
    }

    #[inline(always)]
    fn shift_left(self, a: V, bits: u32) -> V {
        a << bits
    }

    #[inline(always)]
    fn shift_right(self, a: V, bits: u32) -> V {
        a >> bits
    }

    #[inline(always)]
    fn pair_lanes(self, a: V, b: V) -> [V; 2] {
        let mut both = [a, b];
        let (a, b) = cast_slice_mut::<V, u64>(&mut both).split_at_mut(size_of::<V>() / 8);
        for even in (0..a.len() - 1).step_by(2) {
            std::mem::swap(&mut a[even + 1], &mut b[even]);
        }
        both
    }
}
