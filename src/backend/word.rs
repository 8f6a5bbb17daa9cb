//! The instructions that the kernels are written over.
//!
//! Each trait is implemented by a token, a value with no data that can only be had from CPU
//! detection. Its methods are safe because they take the token.

use bytemuck::{Pod, bytes_of, cast_slice_mut, pod_read_unaligned};

use super::{Element, transpose};

/// `for $index in 0..$count`, for a constant count of at most 16, with no loop left to the compiler.
/// It would turn some into `memcpy` or `memset`, and so push whole arrays of vectors out of registers.
macro_rules! unrolled {
    ($index:ident < $count:expr => $body:expr) => {
        unrolled!($index < $count => $body; 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($index:ident < $count:expr => $body:expr; $($value:literal)*) => {$(
        if const { $value < $count } {
            let $index: usize = std::convert::identity($value);
            $body;
        }
    )*};
}
pub(super) use unrolled;

/// An instruction set that this CPU has.
pub(super) trait Target: Copy + Send + Sync + 'static {
    /// Runs `kernel` compiled for the instruction set.
    ///
    /// That holds only for code inlined into it, so the closure and all that it calls are
    /// `#[inline(always)]`, and kernels use `for` loops where others would use adapters.
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R;
}

/// Bitwise operations on a vector of 64-bit lanes.
pub(super) trait Word: Target {
    type Vector: Pod + Send + Sync;

    const BYTES: usize = size_of::<Self::Vector>();

    fn splat(self, lane: u64) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Shifts each lane by fewer than 64 bits.
    fn shift_left(self, a: Self::Vector, bits: u32) -> Self::Vector;
    /// Shifts each lane by fewer than 64 bits.
    fn shift_right(self, a: Self::Vector, bits: u32) -> Self::Vector;
    /// The even lanes of `a` and `b` interleaved, and the odd ones. It is its own inverse.
    fn pair_lanes(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];

    /// `sum` + `a` `b`, which is one instruction with ternary logic.
    #[inline(always)]
    fn add_product(self, sum: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.xor(sum, self.and(a, b))
    }

    /// From `WIDTH` vectors of elements of `WIDTH` bytes to a vector for each byte of them.
    #[inline(always)]
    fn split_bytes<const WIDTH: usize>(
        self,
        elements: [Self::Vector; WIDTH],
    ) -> [Self::Vector; WIDTH] {
        transpose::split_by_swaps(self, elements)
    }

    /// The inverse of [`split_bytes`](Self::split_bytes).
    #[inline(always)]
    fn join_bytes<const WIDTH: usize>(self, bytes: [Self::Vector; WIDTH]) -> [Self::Vector; WIDTH] {
        transpose::join_by_swaps(self, bytes)
    }

    /// The first `N` vectors of `bytes`, which may have any alignment.
    #[inline(always)]
    fn load<const N: usize>(self, bytes: &[u8]) -> [Self::Vector; N] {
        let (bytes, mut vectors) = (&bytes[..N * Self::BYTES], [self.splat(0); N]);
        unrolled!(i < N => vectors[i] = pod_read_unaligned(&bytes[i * Self::BYTES..][..Self::BYTES]));
        vectors
    }

    #[inline(always)]
    fn store<const N: usize>(self, vectors: [Self::Vector; N], bytes: &mut [u8]) {
        let bytes = &mut bytes[..N * Self::BYTES];
        unrolled!(i < N => bytes[i * Self::BYTES..][..Self::BYTES].copy_from_slice(bytes_of(&vectors[i])));
    }
}

/// Byte shuffles within each 16 bytes of a vector.
pub(super) trait Shuffle: Word {
    /// The first eight bytes of `a` and `b` interleaved, and the last eight.
    fn zip_bytes(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
    /// The same for pieces of four bytes.
    fn zip_quads(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
    /// The entry of `table` at each byte of `indices`, which are below 16.
    fn look_up(self, table: &[u8; 16], indices: Self::Vector) -> Self::Vector;
    /// In each 16 bytes of `a`, the byte at each position in `order`.
    fn reorder(self, a: Self::Vector, order: &[u8; 16]) -> Self::Vector;

    /// 1 in each integer of type `T` that is zero, and 0 in the others.
    #[inline(always)]
    fn ones_at_zeros<T: Element>(self, mut a: Self::Vector) -> Self::Vector {
        for integer in cast_slice_mut::<_, T>(std::slice::from_mut(&mut a)) {
            *integer = T::from_low_bits((*integer == T::default()).into());
        }
        a
    }
}

/// Carry-less products of 64-bit lanes. Each fills two lanes.
///
/// These words can also shift a lane by all its 64 bits, which leaves zero.
pub(super) trait Carryless: Word {
    /// The products of the even lanes.
    fn mul_even(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The products of the odd lanes.
    fn mul_odd(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
}

/// The Galois-field instructions, on each byte.
#[cfg(target_arch = "x86_64")]
pub(super) trait Gfni: Word {
    /// Bit i of each result is the parity of the byte masked by byte 7 - i of `matrix`.
    fn transform(self, a: Self::Vector, matrix: u64) -> Self::Vector;
    /// Products modulo the AES polynomial.
    fn mul_bytes(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Inverses modulo the AES polynomial, with 1/0 = 0.
    fn invert_bytes(self, a: Self::Vector) -> Self::Vector;
}
