//! The caller's arrays of unsigned integers, whose size in bytes is known only at run time.

use std::borrow::Cow;
use std::ffi::c_void;
use std::{ptr, slice};

use gf2slice::Element;

use crate::pointers::non_null;
use crate::status::gf2slice_status::{GF2SLICE_BAD_ARGUMENT, GF2SLICE_NO_MEMORY};
use crate::status::{Failure, Result};

const _: () = assert!(cfg!(target_endian = "little"), "a `gf2slice_element` is read as a u128");

/// Evaluates a fallible expression in which `$T` is the integer type of `$size` bytes.
macro_rules! with_element_type {
    ($size:expr, $T:ident => $body:expr) => {
        with_element_type!($size, $T => $body; 1 u8, 2 u16, 4 u32, 8 u64, 16 u128)
    };
    ($size:expr, $T:ident => $body:expr; $($bytes:literal $type:ty),*) => {
        match $size {
            $($bytes => {
                type $T = $type;
                $body
            })*
            size => Err($crate::arrays::bad_element_size(size)),
        }
    };
}
pub(crate) use with_element_type;

pub(crate) fn bad_element_size(size: usize) -> Failure {
    Failure(GF2SLICE_BAD_ARGUMENT, format!("`element_size` must be 1, 2, 4, 8 or 16, not {size}"))
}

/// Refuses what cannot be an array of `count` values of type `T`. Null will do for none.
pub(crate) fn check<T>(array: *const c_void, count: usize, name: &str) -> Result {
    if count > isize::MAX as usize / size_of::<T>() {
        return Err(Failure(GF2SLICE_BAD_ARGUMENT, format!("no array has {count} elements")));
    }
    if count > 0 {
        non_null(array, name)?;
    }
    Ok(())
}

/// The array itself if it is aligned, and else a copy.
///
/// `array` must be null, or hold `count` elements that nobody changes while they are borrowed.
pub(crate) unsafe fn borrow<'a, T: Element>(
    array: *const c_void,
    count: usize,
    name: &str,
) -> Result<Cow<'a, [T]>> {
    check::<T>(array, count, name)?;
    let array = array.cast::<T>();
    if count == 0 {
        Ok(Cow::Borrowed(&[]))
    } else if array.is_aligned() {
        // SAFETY: it is aligned and not null, and the caller vouches for the rest.
        Ok(Cow::Borrowed(unsafe { slice::from_raw_parts(array, count) }))
    } else {
        // SAFETY: it is not null, and the caller vouches for the rest.
        Ok(Cow::Owned(unsafe { copy(array, count) }?))
    }
}

/// `array` must hold `count` elements, at any alignment.
pub(crate) unsafe fn copy<T: Element>(array: *const T, count: usize) -> Result<Vec<T>> {
    let mut copy = zeros::<T>(count)?;
    // SAFETY: both arrays have this many bytes, and the copy is new.
    unsafe { ptr::copy(array.cast::<u8>(), copy.as_mut_ptr().cast(), count * size_of::<T>()) };
    Ok(copy)
}

pub(crate) fn zeros<T: Element>(count: usize) -> Result<Vec<T>> {
    let mut zeros = Vec::new();
    reserve(&mut zeros, count)?;
    zeros.resize(count, T::default());
    Ok(zeros)
}

/// Makes room for `count` more values, with a status where `Vec::reserve` would abort.
pub(crate) fn reserve<T>(values: &mut Vec<T>, count: usize) -> Result {
    values.try_reserve_exact(count).map_err(|_| {
        Failure(GF2SLICE_NO_MEMORY, format!("there is no memory to copy {count} elements"))
    })
}
