//! Bitsliced elements as plain values, for a loop of your own over a field that is known at compile time.
//!
//! A [`Sliced`] holds 64, 256 or 512 elements. Its degree and modulus are constants, so each operation
//! compiles to straight-line code, with no plan, no table and no allocation.
//!
//! ```
//! use gf2slice::sliced::{Sliced, Word, u64x4};
//!
//! type E = Sliced<u64x4, 8, 0x11d>;
//!
//! // x^2 + x = c has a solution exactly when Tr(c) = 0.
//! let x = E::counter(0)?;
//! assert_eq!(Word::count_ones((x.square() + x).trace()), 0);
//!
//! // The cube roots of 1.
//! assert_eq!(Vec::from_iter(x.pow(3).equals(E::ONE).ones()), [0x01, 0xd6, 0xd7]);
//! # Ok::<(), gf2slice::Error>(())
//! ```
//!
//! These operations are compiled into your program, for the CPU that you build it for. So build with
//! `RUSTFLAGS="-C target-cpu=native"`, or else a `u64x4` is two SSE2 registers on x86-64. For a field that
//! is chosen at run time, or for instructions that are, use a [`Batch`](crate::Batch).

mod word;

use std::fmt;
use std::ops::{Add, AddAssign, Mul, MulAssign};

use bytemuck::cast_slice_mut;
pub use wide::{u64x4, u64x8};
pub use word::Word;

use crate::backend::fixed::{self, for_each_plane};
use crate::field::{check_divides, low_bits};
use crate::{Element, Error, Modulus, Result};

/// One element of GF(2^N) for each lane of the word `W`, as N planes. Plane i holds bit i of them all.
///
/// `MODULUS` is an irreducible polynomial of degree N, whose bit i is the coefficient of t^i. For N = 128
/// its leading term is left out. With any other constant the program does not build:
///
/// ```compile_fail,E0080
/// let one = gf2slice::sliced::Sliced::<u64, 8, 0x101>::ONE;
/// ```
///
/// Arithmetic is lane by lane, and a comparison gives a mask: a word with a bit for each lane.
#[derive(Clone, Copy, PartialEq)]
pub struct Sliced<W, const N: usize, const MODULUS: u128>([W; N]);

impl<W: Word, const N: usize, const MODULUS: u128> Sliced<W, N, MODULUS> {
    /// The number of elements.
    pub const LANES: usize = 8 * size_of::<W>();

    /// 0 in every lane.
    pub const ZERO: Self = Self::from_planes([W::NO_LANES; N]);

    /// 1 in every lane.
    pub const ONE: Self = {
        let mut planes = [W::NO_LANES; N];
        planes[0] = W::ALL_LANES;
        Self::from_planes(planes)
    };

    /// The modulus, as [`Field::with_modulus`](crate::Field::with_modulus) takes it.
    pub const MODULUS: Modulus = {
        assert!(1 <= N && N <= 128, "the degree must be from 1 to 128");
        assert!(N == 128 || MODULUS >> N == 1, "the modulus must have degree N");
        let modulus = Modulus::from_parts(N as u32, MODULUS & low_bits(N as u32));
        assert!(modulus.is_irreducible(), "the modulus is reducible, so it defines no field");
        modulus
    };

    /// Bit i is the trace of t^i.
    const TRACES: u128 = Self::MODULUS.traces_of_powers();

    /// The elements that have these planes.
    #[inline(always)]
    pub const fn from_planes(planes: [W; N]) -> Self {
        // Every value is made here, so no program can use a bad modulus.
        let _ = Self::MODULUS;
        Self(planes)
    }

    /// The planes, from that of the constant terms up.
    #[inline(always)]
    pub const fn planes(self) -> [W; N] {
        self.0
    }

    /// Takes exactly [`LANES`](Self::LANES) elements.
    pub fn load<T: Element>(elements: &[T]) -> Result<Self> {
        Self::check_slice(elements)?;
        let union = elements.iter().fold(0, |union, &element| union | element.into());
        if Self::check(union).is_err() {
            elements.iter().try_for_each(|&element| Self::check(element.into()))?;
        }
        Ok(Self::from_planes(fixed::slice(elements)))
    }

    /// Writes exactly [`LANES`](Self::LANES) elements.
    pub fn store<T: Element>(self, elements: &mut [T]) -> Result<()> {
        Self::check_slice(elements)?;
        fixed::unslice(&self.0, elements);
        Ok(())
    }

    /// The same element in every lane.
    #[inline(always)]
    pub fn splat(value: u128) -> Result<Self> {
        Self::check(value)?;
        Ok(Self::from_fn(|i| Self::plane_of_bit(value, i)))
    }

    /// The bit patterns from `first` up, one for each lane. After the last element they start again at 0.
    #[inline(always)]
    pub fn counter(first: u128) -> Result<Self> {
        Self::check(first)?;
        // A ripple-carry adder adds each lane's number to `first`.
        let mut carry = W::NO_LANES;
        Ok(Self::from_fn(
            #[inline(always)]
            |i| {
                let (left, right) = (Self::plane_of_bit(first, i), lane_numbers(i));
                let sum = left ^ right ^ carry;
                carry = (left & right) | (carry & (left ^ right));
                sum
            },
        ))
    }

    /// In each lane, `if_set` where the mask has a one, and else `if_clear`.
    #[inline(always)]
    pub fn select(mask: W, if_set: Self, if_clear: Self) -> Self {
        Self::from_fn(|i| if_clear.0[i] ^ (mask & (if_set.0[i] ^ if_clear.0[i])))
    }

    /// The mask of the lanes that are 0.
    #[inline(always)]
    pub fn is_zero(self) -> W {
        let mut union = W::NO_LANES;
        for_each_plane::<N>(|i| union |= self.0[i]);
        !union
    }

    /// The mask of the lanes that are equal. `==` tells whether all are.
    #[inline(always)]
    pub fn equals(self, other: Self) -> W {
        (self + other).is_zero()
    }

    /// a^2.
    #[inline(always)]
    pub fn square(self) -> Self {
        Self(fixed::square::<W, N, MODULUS>(&self.0))
    }

    /// The product with the element `C`, which costs far less than a general one.
    ///
    /// A constant outside the field stops the build.
    #[inline(always)]
    pub fn mul_constant<const C: u128>(self) -> Self {
        const { assert!(C <= low_bits(N as u32), "the constant lies outside the field") };
        Self(fixed::constant_product::<W, N, MODULUS, C>(&self.0))
    }

    /// a^(2^k), by k squarings.
    #[inline]
    pub fn frobenius(self, k: u32) -> Self {
        (0..k % N as u32).fold(self, |power, _| power.square())
    }

    /// a^e, with 0^0 = 1.
    #[inline]
    pub fn pow(self, e: u128) -> Self {
        let Some(top) = e.checked_ilog2() else { return Self::ONE };
        (0..top).rev().fold(self, |power, bit| {
            let power = power.square();
            if e >> bit & 1 == 1 { power * self } else { power }
        })
    }

    /// 1/a, with 1/0 = 0.
    pub fn inverse(self) -> Self {
        // Itoh and Tsujii: 1/a is the square of a^(2^(N-1) - 1). With `power` = a^(2^k - 1), each step
        // doubles k and may add 1, as the bits of N - 1 say.
        let target = N as u32 - 1;
        let Some(top) = target.checked_ilog2() else { return self };
        let mut power = self;
        for bit in (0..top).rev() {
            power *= power.frobenius(target >> (bit + 1));
            if target >> bit & 1 == 1 {
                power = power.square() * self;
            }
        }
        power.square()
    }

    /// The mask of the lanes whose trace onto GF(2) is 1.
    #[inline(always)]
    pub fn trace(self) -> W {
        let mut sum = W::NO_LANES;
        for_each_plane::<N>(|i| sum ^= self.0[i] & Self::plane_of_bit(Self::TRACES, i));
        sum
    }

    /// The trace onto the subfield GF(2^m), for m dividing N.
    #[inline]
    pub fn trace_onto(self, m: u32) -> Result<Self> {
        check_divides(m, N as u32)?;
        Ok((1..N as u32 / m).fold(self, |sum, _| self + sum.frobenius(m)))
    }

    /// Calls `plane` for each index in ascending order.
    #[inline(always)]
    fn from_fn(mut plane: impl FnMut(usize) -> W) -> Self {
        let mut planes = [W::NO_LANES; N];
        for_each_plane::<N>(
            #[inline(always)]
            |i| planes[i] = plane(i),
        );
        Self::from_planes(planes)
    }

    /// Bit i of `value` in every lane.
    #[inline(always)]
    fn plane_of_bit(value: u128, i: usize) -> W {
        W::from(((value >> i) as u64 & 1).wrapping_neg())
    }

    #[inline(always)]
    fn check(value: u128) -> Result<()> {
        let degree = N as u32;
        if value <= low_bits(degree) { Ok(()) } else { Err(Error::OutsideField { value, degree }) }
    }

    fn check_slice<T: Element>(elements: &[T]) -> Result<()> {
        if T::BITS < N as u32 {
            return Err(Error::TooNarrow { bits: T::BITS, degree: N as u32 });
        }
        if elements.len() != Self::LANES {
            return Err(Error::LengthMismatch { left: Self::LANES, right: elements.len() });
        }
        Ok(())
    }
}

/// The plane in which each lane holds bit i of its own number.
#[inline(always)]
fn lane_numbers<W: Word>(i: usize) -> W {
    let mut plane = [W::NO_LANES];
    for (j, bits) in cast_slice_mut::<W, u64>(&mut plane).iter_mut().enumerate() {
        *bits = match i {
            // Runs of 2^i zeros and 2^i ones, in turn.
            ..6 => !(u64::MAX / ((1 << (1 << i)) + 1)),
            _ => (j.unbounded_shr(i as u32 - 6) as u64 & 1).wrapping_neg(),
        };
    }
    plane[0]
}

impl<W: Word, const N: usize, const MODULUS: u128> Add for Sliced<W, N, MODULUS> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::from_fn(|i| self.0[i] ^ other.0[i])
    }
}

impl<W: Word, const N: usize, const MODULUS: u128> Mul for Sliced<W, N, MODULUS> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(fixed::product::<W, N, MODULUS>(&self.0, &other.0))
    }
}

impl<W: Word, const N: usize, const MODULUS: u128> AddAssign for Sliced<W, N, MODULUS> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<W: Word, const N: usize, const MODULUS: u128> MulAssign for Sliced<W, N, MODULUS> {
    #[inline(always)]
    fn mul_assign(&mut self, other: Self) {
        *self = *self * other;
    }
}

impl<W: Word, const N: usize, const MODULUS: u128> Default for Sliced<W, N, MODULUS> {
    fn default() -> Self {
        Self::ZERO
    }
}

/// Lists the elements, and not the planes.
impl<W: Word, const N: usize, const MODULUS: u128> fmt::Debug for Sliced<W, N, MODULUS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut elements = vec![0u128; Self::LANES];
        fixed::unslice(&self.0, &mut elements);
        elements.fmt(f)
    }
}
