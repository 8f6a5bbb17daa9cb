//! NEON with PMULL.

use std::arch::aarch64::*;
use std::arch::asm;

use bytemuck::cast;

use super::cpu::{intrinsics, token};
use super::transpose::{join_by_shuffles, split_by_shuffles};
use super::word::{Carryless, Shuffle, Word};

// Rust's "aes" feature includes PMULL, and implies NEON.
token!(Neon: "aes");

impl Word for Neon {
    type Vector = uint64x2_t;

    intrinsics! {
        fn splat(lane: u64) -> uint64x2_t { vdupq_n_u64(lane) }
        fn xor(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t { veorq_u64(a, b) }
        fn and(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t { vandq_u64(a, b) }
        fn or(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t { vorrq_u64(a, b) }
        fn shift_left(a: uint64x2_t, bits: u32) -> uint64x2_t { vshlq_u64(a, vdupq_n_s64(bits.into())) }
        fn shift_right(a: uint64x2_t, bits: u32) -> uint64x2_t { vshlq_u64(a, vdupq_n_s64(-i64::from(bits))) }
        fn pair_lanes(a: uint64x2_t, b: uint64x2_t) -> [uint64x2_t; 2] { [vzip1q_u64(a, b), vzip2q_u64(a, b)] }
    }

    #[inline(always)]
    fn split_bytes<const WIDTH: usize>(self, elements: [uint64x2_t; WIDTH]) -> [uint64x2_t; WIDTH] {
        split_by_shuffles(self, elements)
    }

    #[inline(always)]
    fn join_bytes<const WIDTH: usize>(self, bytes: [uint64x2_t; WIDTH]) -> [uint64x2_t; WIDTH] {
        join_by_shuffles(self, bytes)
    }
}

impl Shuffle for Neon {
    intrinsics! {
        fn zip_bytes(a: uint64x2_t, b: uint64x2_t) -> [uint64x2_t; 2] {
            [cast(vzip1q_u8(cast(a), cast(b))), cast(vzip2q_u8(cast(a), cast(b)))]
        }
        fn zip_quads(a: uint64x2_t, b: uint64x2_t) -> [uint64x2_t; 2] {
            [cast(vzip1q_u32(cast(a), cast(b))), cast(vzip2q_u32(cast(a), cast(b)))]
        }
        fn look_up(table: &[u8; 16], indices: uint64x2_t) -> uint64x2_t { cast(vqtbl1q_u8(cast(*table), cast(indices))) }
        fn reorder(a: uint64x2_t, order: &[u8; 16]) -> uint64x2_t { cast(vqtbl1q_u8(cast(a), cast(*order))) }
    }
}

impl Carryless for Neon {
    intrinsics! {
        fn mul_even(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t { pmull(a, b) }
        fn mul_odd(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t { pmull2(a, b) }
    }
}

// Assembly, since the compiler takes the intrinsics' operands apart and adds six shuffles to six products.
macro_rules! multiplication {
    ($name:ident, $instruction:literal) => {
        #[inline]
        #[target_feature(enable = "aes")]
        fn $name(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
            let product;
            // SAFETY: the function has the instruction's feature, and that touches only these registers.
            unsafe {
                asm!($instruction, lateout(vreg) product, in(vreg) a, in(vreg) b, options(pure, nomem, nostack, preserves_flags));
            }
            product
        }
    };
}

multiplication!(pmull, "pmull {0:v}.1q, {1:v}.1d, {2:v}.1d");
multiplication!(pmull2, "pmull2 {0:v}.1q, {1:v}.2d, {2:v}.2d");
