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

/// The token of a [`Vector`]. If it is `INLINED`, its kernels become part of their callers.
#[derive(Clone, Copy)]
pub(super) struct Portable<V, const INLINED: bool>(PhantomData<V>);

pub(super) const NARROW: Portable<u64, false> = Portable(PhantomData);
pub(super) const WIDE: Portable<u64x4, false> = Portable(PhantomData);

/// The token for code in a user's own loop, whose operands can then stay in registers.
#[inline(always)]
pub(super) fn inlined<V>() -> Portable<V, true> {
    Portable(PhantomData)
}

impl<V: Vector, const INLINED: bool> Target for Portable<V, INLINED> {
    #[inline(always)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[inline(never)]
        fn apart<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        if INLINED { kernel() } else { apart(kernel) }
    }
}

impl<V: Vector, const INLINED: bool> Word for Portable<V, INLINED> {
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
