//! The integer types that slices of elements may have.

use std::fmt::Debug;

use bytemuck::{cast_slice, cast_slice_mut};

/// `u8`, `u16`, `u32`, `u64` or `u128`: a type for slices of field elements.
///
/// Any type with at least n bits will do. The narrowest is usually the fastest.
pub trait Element:
    Sealed + Copy + Debug + Default + Ord + Send + Sync + Into<u128> + TryFrom<u128>
{
    /// The number of bits.
    const BITS: u32;
}

/// What only this crate may do with an [`Element`].
pub trait Sealed: bytemuck::Pod {
    /// The low bits of `value`.
    #[doc(hidden)]
    fn from_low_bits(value: u128) -> Self;
}

macro_rules! element {
    ($($integer:ty)*) => {$(
        impl Element for $integer {
            const BITS: u32 = <$integer>::BITS;
        }

        impl Sealed for $integer {
            #[inline(always)]
            fn from_low_bits(value: u128) -> Self {
                value as Self
            }
        }
    )*};
}
element!(u8 u16 u32 u64 u128);

/// Evaluates `$body` with `$name` as the element type of `$width` bytes.
macro_rules! with_element {
    ($width:expr, $name:ident => $body:expr) => {
        match $width {
            1 => {
                type $name = u8;
                $body
            }
            2 => {
                type $name = u16;
                $body
            }
            4 => {
                type $name = u32;
                $body
            }
            8 => {
                type $name = u64;
                $body
            }
            _ => {
                type $name = u128;
                $body
            }
        }
    };
}

/// The bytes of the narrowest element type with this many bits.
pub(crate) fn narrowest_width(bits: u32) -> usize {
    (bits as usize).div_ceil(8).next_power_of_two()
}

/// Copies elements of one width in bytes to elements of another, as many as both slices hold.
pub(crate) fn convert(source: &[u8], source_width: usize, target: &mut [u8], target_width: usize) {
    fn copy<S: Element, T: Element>(source: &[S], target: &mut [T]) {
        target.iter_mut().zip(source).for_each(|(to, &from)| *to = T::from_low_bits(from.into()));
    }
    with_element!(source_width, S => with_element!(target_width, T => {
        copy::<S, T>(cast_slice(source), cast_slice_mut(target))
    }))
}

/// Fills `target` with elements that count up from `first`, wrapping at the element's width.
pub(crate) fn count_from(first: u128, target: &mut [u8], width: usize) {
    with_element!(width, T => {
        let mut next = T::from_low_bits(first);
        for element in cast_slice_mut::<u8, T>(target) {
            *element = next;
            next = next.wrapping_add(1);
        }
    })
}

/// `value` repeated to fill 16 bytes.
pub(crate) fn repeated(value: u128, width: usize) -> u128 {
    (width.trailing_zeros()..4).fold(value, |bytes, doubling| bytes | bytes << (8 << doubling))
}
