//! Words that every CPU has.

use wide::u64x4;

use super::word::{Target, Word};

/// One 64-bit integer.
#[derive(Clone, Copy)]
pub(super) struct Narrow;

/// Four 64-bit lanes, in whichever vector instructions the build targets: SSE2, NEON or none.
#[derive(Clone, Copy)]
pub(super) struct Wide;

macro_rules! portable_word {
    ($token:ty, $vector:ty, splat: $splat:expr, pair_lanes: $pair_lanes:expr) => {
        impl Target for $token {
            // A kernel is one function, as with any other word. Copies in its callers are slow to build.
            #[inline(never)]
            fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
                kernel()
            }
        }

        impl Word for $token {
            type Vector = $vector;

            #[inline(always)]
            fn splat(self, lane: u64) -> $vector {
                $splat(lane)
            }

            #[inline(always)]
            fn xor(self, a: $vector, b: $vector) -> $vector {
                a ^ b
            }

            #[inline(always)]
            fn and(self, a: $vector, b: $vector) -> $vector {
                a & b
            }

            #[inline(always)]
            fn or(self, a: $vector, b: $vector) -> $vector {
                a | b
            }

            #[inline(always)]
            fn shift_left(self, a: $vector, bits: u32) -> $vector {
                a << bits
            }

            #[inline(always)]
            fn shift_right(self, a: $vector, bits: u32) -> $vector {
                a >> bits
            }

            #[inline(always)]
            fn pair_lanes(self, a: $vector, b: $vector) -> [$vector; 2] {
                $pair_lanes(a, b)
            }
        }
    };
}

portable_word!(Narrow, u64, splat: u64::from, pair_lanes: |a, b| [a, b]);
portable_word!(Wide, u64x4, splat: u64x4::splat, pair_lanes: pair_wide_lanes);

#[inline(always)]
fn pair_wide_lanes(a: u64x4, b: u64x4) -> [u64x4; 2] {
    let (a, b) = (a.to_array(), b.to_array());
    [u64x4::from([a[0], b[0], a[2], b[2]]), u64x4::from([a[1], b[1], a[3], b[3]])]
}
