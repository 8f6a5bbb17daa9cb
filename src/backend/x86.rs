//! The x86-64 instruction sets.

use std::arch::x86_64::*;
use std::convert::identity;

use bytemuck::cast;

use super::cpu::{intrinsics, token};
use super::transpose::{join_by_shuffles, split_by_shuffles};
use super::word::{Carryless, Gfni, Shuffle, Word};

token!(Clmul128: "ssse3", "pclmulqdq");
token!(Avx2: "avx2");
token!(Clmul256: "avx2", "pclmulqdq", "vpclmulqdq");
token!(Gfni256: "avx2", "pclmulqdq", "vpclmulqdq", "gfni");
token!(Haswell: "avx2", "bmi2", "popcnt");
token!(Avx512: "avx2", "avx512f", "avx512bw");
token!(Gfni512: "avx2", "avx512f", "avx512bw", "pclmulqdq", "vpclmulqdq", "gfni");

macro_rules! word {
    ($($token:ty $({ $($extra:tt)* })?),*: $vector:ty {
        $splat:ident, $broadcast:ident, $xor:ident, $and:ident, $or:ident, $left:ident, $right:ident,
        $even_lanes:ident, $odd_lanes:ident, $low_quads:ident, $high_quads:ident,
        $low_bytes:ident, $high_bytes:ident, $shuffle:ident
    }) => {$(
        impl Word for $token {
            type Vector = $vector;

            intrinsics! {
                $($($extra)*)?
                fn splat(lane: u64) -> $vector { $splat(lane as i64) }
                fn xor(a: $vector, b: $vector) -> $vector { $xor(a, b) }
                fn and(a: $vector, b: $vector) -> $vector { $and(a, b) }
                fn or(a: $vector, b: $vector) -> $vector { $or(a, b) }
                fn shift_left(a: $vector, bits: u32) -> $vector { $left(a, _mm_cvtsi32_si128(bits as i32)) }
                fn shift_right(a: $vector, bits: u32) -> $vector { $right(a, _mm_cvtsi32_si128(bits as i32)) }
                fn pair_lanes(a: $vector, b: $vector) -> [$vector; 2] { [$even_lanes(a, b), $odd_lanes(a, b)] }
            }

            #[inline(always)]
            fn split_bytes<const WIDTH: usize>(self, elements: [$vector; WIDTH]) -> [$vector; WIDTH] {
                split_by_shuffles(self, elements)
            }

            #[inline(always)]
            fn join_bytes<const WIDTH: usize>(self, bytes: [$vector; WIDTH]) -> [$vector; WIDTH] {
                join_by_shuffles(self, bytes)
            }
        }

        impl Shuffle for $token {
            intrinsics! {
                fn zip_bytes(a: $vector, b: $vector) -> [$vector; 2] { [$low_bytes(a, b), $high_bytes(a, b)] }
                fn zip_quads(a: $vector, b: $vector) -> [$vector; 2] { [$low_quads(a, b), $high_quads(a, b)] }
                fn look_up(table: &[u8; 16], indices: $vector) -> $vector { $shuffle($broadcast(cast(*table)), indices) }
                fn reorder(a: $vector, order: &[u8; 16]) -> $vector { $shuffle(a, $broadcast(cast(*order))) }
            }
        }
    )*};
}

word!(Clmul128: __m128i {
    _mm_set1_epi64x, identity, _mm_xor_si128, _mm_and_si128, _mm_or_si128,
    _mm_sll_epi64, _mm_srl_epi64,
    _mm_unpacklo_epi64, _mm_unpackhi_epi64, _mm_unpacklo_epi32, _mm_unpackhi_epi32,
    _mm_unpacklo_epi8, _mm_unpackhi_epi8, _mm_shuffle_epi8
});
word!(Avx2 {
    fn add_product(sum: __m256i, a: __m256i, b: __m256i) -> __m256i {
        in_order(_mm256_xor_si256(sum, _mm256_and_si256(a, b)))
    }
}, Clmul256, Gfni256: __m256i {
    _mm256_set1_epi64x, _mm256_broadcastsi128_si256, _mm256_xor_si256, _mm256_and_si256, _mm256_or_si256,
    _mm256_sll_epi64, _mm256_srl_epi64, _mm256_unpacklo_epi64, _mm256_unpackhi_epi64,
    _mm256_unpacklo_epi32, _mm256_unpackhi_epi32,
    _mm256_unpacklo_epi8, _mm256_unpackhi_epi8, _mm256_shuffle_epi8
});
// The compiler finds most ternary logic itself, but reorders a product's long sums so that it cannot.
word!(Avx512 {
    fn add_product(sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
        _mm512_ternarylogic_epi64::<{ 0xf0 ^ (0xcc & 0xaa) }>(sum, a, b)
    }
}, Gfni512: __m512i {
    _mm512_set1_epi64, _mm512_broadcast_i32x4, _mm512_xor_si512, _mm512_and_si512, _mm512_or_si512,
    _mm512_sll_epi64, _mm512_srl_epi64, _mm512_unpacklo_epi64, _mm512_unpackhi_epi64,
    _mm512_unpacklo_epi32, _mm512_unpackhi_epi32,
    _mm512_unpacklo_epi8, _mm512_unpackhi_epi8, _mm512_shuffle_epi8
});

/// Hides a value from the optimiser, which would otherwise regroup the long sums of a schoolbook
/// product until they no longer fit in 16 registers.
#[inline]
#[target_feature(enable = "avx2")]
fn in_order(mut vector: __m256i) -> __m256i {
    // SAFETY: the assembly is empty.
    unsafe {
        std::arch::asm!("/* {} */", inout(ymm_reg) vector, options(nomem, nostack, preserves_flags))
    };
    vector
}

macro_rules! carryless {
    ($($token:ty: $multiply:ident;)*) => {$(
        impl Carryless for $token {
            intrinsics! {
                fn mul_even(a: Self::Vector, b: Self::Vector) -> Self::Vector { $multiply::<0x00>(a, b) }
                fn mul_odd(a: Self::Vector, b: Self::Vector) -> Self::Vector { $multiply::<0x11>(a, b) }
            }
        }
    )*};
}

carryless! {
    Clmul128: _mm_clmulepi64_si128;
    Clmul256: _mm256_clmulepi64_epi128;
    Gfni256: _mm256_clmulepi64_epi128;
    Gfni512: _mm512_clmulepi64_epi128;
}

const IDENTITY: i64 = 0x0102_0408_1020_4080;

impl Gfni for Gfni256 {
    intrinsics! {
        fn transform(a: __m256i, matrix: u64) -> __m256i {
            _mm256_gf2p8affine_epi64_epi8::<0>(a, _mm256_set1_epi64x(matrix as i64))
        }
        fn mul_bytes(a: __m256i, b: __m256i) -> __m256i { _mm256_gf2p8mul_epi8(a, b) }
        fn invert_bytes(a: __m256i) -> __m256i {
            _mm256_gf2p8affineinv_epi64_epi8::<0>(a, _mm256_set1_epi64x(IDENTITY))
        }
    }
}

impl Gfni for Gfni512 {
    intrinsics! {
        fn transform(a: __m512i, matrix: u64) -> __m512i {
            _mm512_gf2p8affine_epi64_epi8::<0>(a, _mm512_set1_epi64(matrix as i64))
        }
        fn mul_bytes(a: __m512i, b: __m512i) -> __m512i { _mm512_gf2p8mul_epi8(a, b) }
        fn invert_bytes(a: __m512i) -> __m512i {
            _mm512_gf2p8affineinv_epi64_epi8::<0>(a, _mm512_set1_epi64(IDENTITY))
        }
    }
}
