//! Bitsliced kernels for a degree N and a modulus that are known at compile time.
//!
//! Plane i of an operand holds bit i of every lane's element. The products and transposes are those that
//! serve a field chosen at run time, here on the `inlined` token, which just uses the operators of `V`. Only the reduction differs: with a constant modulus it needs no tables, and becomes one XOR for
//! each term of the modulus and each plane above the degree.

use bytemuck::{cast_slice, cast_slice_mut};

use super::product::{self, padded_length};
use crate::backend::Element;
use crate::backend::portable::{Vector, inlined};
use crate::backend::transpose::transpose_bits;
use crate::backend::word::{Word, unrolled};

/// The lanes of the widest vector.
const MOST_LANES: usize = 512;

/// Calls `step` for each index below `N`, which is at most 128, and leaves no loop to the compiler.
/// So whatever `step` computes from the index and from constants is gone at run time.
#[inline(always)]
pub(crate) fn for_each_plane<const N: usize>(mut step: impl FnMut(usize)) {
    const { assert!(N <= 128) };
    // The macro goes through the listed indices, or else 0 to 15, and skips those past its bound.
    unrolled!(high < N.div_ceil(16) => {
        unrolled!(low < N => if 16 * high + low < N { step(16 * high + low) });
    }; 0 1 2 3 4 5 6 7);
}

/// The product modulo the polynomial whose terms below t^N are the low N bits of `MODULUS`.
#[inline(always)]
pub(crate) fn product<V: Vector, const N: usize, const MODULUS: u128>(
    a: &[V; N],
    b: &[V; N],
) -> [V; N] {
    macro_rules! by_padded_length {
        ($($length:literal)*) => {$(
            if const { padded_length(N) == $length } {
                return long_product::<V, N, MODULUS, $length>(a, b);
            }
        )*};
    }
    by_padded_length!(10 12 14 16 20 24 28 32 40 48 56 64 80 96 112 128);
    // Those are all the padded lengths from N = 9 on. A shorter product is a schoolbook one.
    let mut unreduced = [[V::zeroed(); N]; 2];
    product::leaf::<_, N>(inlined(), a, b, unreduced.as_flattened_mut());
    reduce::<V, N, MODULUS>(unreduced.as_flattened_mut())
}

/// Karatsuba's method, on factors that are padded with zeros to a `LENGTH` that it can split.
#[inline(always)]
fn long_product<V: Vector, const N: usize, const MODULUS: u128, const LENGTH: usize>(
    a: &[V; N],
    b: &[V; N],
) -> [V; N] {
    let (mut left, mut right) = ([V::zeroed(); LENGTH], [V::zeroed(); LENGTH]);
    left[..N].copy_from_slice(a);
    right[..N].copy_from_slice(b);
    // Each level of the recursion needs half the temporaries of the one above, so twice the length will do.
    let (mut unreduced, mut work) = ([[V::zeroed(); LENGTH]; 2], [[V::zeroed(); LENGTH]; 2]);
    let (unreduced, work) = (unreduced.as_flattened_mut(), work.as_flattened_mut());
    product::karatsuba(inlined(), &left, &right, unreduced, work);
    reduce::<V, N, MODULUS>(unreduced)
}

/// Squaring is linear over GF(2): it sends t^i to t^2i.
#[inline(always)]
pub(crate) fn square<V: Vector, const N: usize, const MODULUS: u128>(a: &[V; N]) -> [V; N] {
    let mut unreduced = [[V::zeroed(); N]; 2];
    let unreduced = unreduced.as_flattened_mut();
    for_each_plane::<N>(
        #[inline(always)]
        |i| unreduced[2 * i] = a[i],
    );
    reduce::<V, N, MODULUS>(unreduced)
}

/// The product with a constant is a sum of shifts, one for each term of that.
#[inline(always)]
pub(crate) fn constant_product<V: Vector, const N: usize, const MODULUS: u128, const C: u128>(
    a: &[V; N],
) -> [V; N] {
    let mut unreduced = [[V::zeroed(); N]; 2];
    let unreduced = unreduced.as_flattened_mut();
    for_each_plane::<N>(
        #[inline(always)]
        |i| add_multiple::<V, N, C>(&mut unreduced[i..], a[i]),
    );
    reduce::<V, N, MODULUS>(unreduced)
}

/// Replaces t^(N+k) by t^k times the modulus's lower terms, from the top plane down.
#[inline(always)]
fn reduce<V: Vector, const N: usize, const MODULUS: u128>(unreduced: &mut [V]) -> [V; N] {
    for_each_plane::<N>(
        #[inline(always)]
        |steps| {
            // The degree of a product is at most 2N - 2.
            if let Some(k) = N.checked_sub(steps + 2) {
                let top = unreduced[N + k];
                add_multiple::<V, N, MODULUS>(&mut unreduced[k..], top);
            }
        },
    );
    *unreduced.first_chunk().expect("there are 2N planes")
}

/// Adds `plane` to `sum[i]` for each one among the low N bits of `TERMS`.
#[inline(always)]
fn add_multiple<V: Vector, const N: usize, const TERMS: u128>(sum: &mut [V], plane: V) {
    for_each_plane::<N>(
        #[inline(always)]
        |i| {
            if TERMS >> i & 1 == 1 {
                sum[i] = sum[i] ^ plane;
            }
        },
    );
}

/// The planes of one element for each lane. Lane 64 j + i is bit i of a vector's j-th `u64`. The caller
/// has checked the number of elements.
///
/// Each byte of the elements gives eight planes. Those bytes fill eight vectors, whose j-th `u64`s are a
/// *column*: a matrix of 8 by 8 bytes. Transposing that, and then the 8 by 8 bits at each byte position,
/// leaves bit b of the column's 64 bytes, in order, in vector b.
pub(crate) fn slice<V: Vector, T: Element, const N: usize>(elements: &[T]) -> [V; N] {
    let word = inlined::<V>();
    let mut planes = [V::zeroed(); N];
    for (byte, planes) in planes.chunks_mut(8).enumerate() {
        let mut bytes = [0u64; MOST_LANES / 8];
        for (to, &element) in cast_slice_mut::<u64, u8>(&mut bytes).iter_mut().zip(elements) {
            *to = byte_of(element, byte);
        }
        let mut rows = [V::zeroed(); 8];
        for (index, lane) in cast_slice_mut::<V, u64>(&mut rows).iter_mut().enumerate() {
            *lane = bytes[eight_elements_at::<V>(index)];
        }
        planes.copy_from_slice(&transpose_bits(word, word.split_bytes(rows))[..planes.len()]);
    }
    planes
}

/// The inverse of [`slice`].
pub(crate) fn unslice<V: Vector, T: Element, const N: usize>(planes: &[V; N], elements: &mut [T]) {
    let word = inlined::<V>();
    elements.fill(T::default());
    for (byte, planes) in planes.chunks(8).enumerate() {
        let mut rows = [V::zeroed(); 8];
        rows[..planes.len()].copy_from_slice(planes);
        let rows = word.join_bytes(transpose_bits(word, rows));
        let mut bytes = [0u64; MOST_LANES / 8];
        for (index, &lane) in cast_slice::<V, u64>(&rows).iter().enumerate() {
            bytes[eight_elements_at::<V>(index)] = lane;
        }
        for (element, &from) in elements.iter_mut().zip(cast_slice::<u64, u8>(&bytes)) {
            *element = with_byte(*element, byte, from);
        }
    }
}

/// The compiler would not use vectors for a shift of 128 bits, so narrow types avoid one.
#[inline(always)]
fn byte_of<T: Element>(element: T, byte: usize) -> u8 {
    match T::BITS {
        ..=32 => (element.into() as u32 >> (8 * byte)) as u8,
        _ => (element.into() >> (8 * byte)) as u8,
    }
}

/// Sets a byte that is 0.
#[inline(always)]
fn with_byte<T: Element>(element: T, byte: usize, value: u8) -> T {
    let shifted = match T::BITS {
        ..=32 => u128::from(u32::from(value) << (8 * byte)),
        _ => u128::from(value) << (8 * byte),
    };
    T::from_low_bits(element.into() | shifted)
}

/// Which eight elements the `index`-th `u64` of eight vectors holds, so that each column has 64 neighbours.
#[inline(always)]
fn eight_elements_at<V>(index: usize) -> usize {
    let columns = size_of::<V>() / 8;
    8 * (index % columns) + index / columns
}
