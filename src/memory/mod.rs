//! Allocations that can fail.
//!
//! Rust aborts when an ordinary allocation is refused, and that would kill the program that embeds
//! us. So whatever grows with the size of a field is allocated here, and gives
//! [`Error::OutOfMemory`]. Small allocations stay ordinary. They are safe because a large one
//! succeeds only if it leaves [`HEADROOM`] for them.

mod available;
mod bit_set;
#[cfg(target_os = "linux")]
mod linux;

use std::{fmt, hint, iter};

use bytemuck::Zeroable;

pub(crate) use available::available;
pub(crate) use bit_set::BitSet;

use crate::{Error, Result};

/// More than the small allocations between two large ones come to.
const HEADROOM: usize = 32 << 20;

/// What glibc reserves for a thread. One that got none takes a page for each small allocation, and maps
/// this much for a moment each time. So work that makes very many must leave room for it.
pub(crate) const ARENA: usize = 64 << 20;

/// Below this many bytes, an allocation is not worth a system call to check the headroom.
const LARGE: usize = 1 << 20;

/// `vec![0; length]`. As with that, the system provides a page only when it is first touched.
pub(crate) fn zeroed<T: Zeroable>(length: usize) -> Result<Vec<T>> {
    granted(bytemuck::try_zeroed_vec(length).ok(), size_of::<T>().saturating_mul(length))
}

pub(crate) fn with_capacity<T>(capacity: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    reserve(&mut items, capacity).map(|()| items)
}

/// Makes room for `length` items in all. The capacity at least doubles when it grows.
#[inline]
pub(crate) fn reserve<T>(items: &mut Vec<T>, length: usize) -> Result<()> {
    if length <= items.capacity() { Ok(()) } else { grow(items, length) }
}

#[cold]
fn grow<T>(items: &mut Vec<T>, length: usize) -> Result<()> {
    let capacity = length.max(2 * items.capacity());
    let reserved = items.try_reserve_exact(capacity - items.len());
    granted(reserved.ok(), size_of::<T>().saturating_mul(capacity))
}

#[inline]
pub(crate) fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    reserve(items, items.len() + 1).map(|()| items.push(item))
}

/// `vec![item; length]`.
pub(crate) fn filled<T: Clone>(item: T, length: usize) -> Result<Vec<T>> {
    collect(length, iter::repeat_n(item, length))
}

pub(crate) fn copy<T: Copy>(items: &[T]) -> Result<Vec<T>> {
    collect(items.len(), items.iter().copied())
}

/// The items, of which there are at most `most`.
pub(crate) fn collect<T>(most: usize, items: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
    let mut all = with_capacity(most)?;
    all.extend(items);
    debug_assert!(all.len() <= most, "the room was too small");
    Ok(all)
}

/// Fails unless this many bytes could be allocated now. It comes before the growth of what has no
/// way to fail, such as a tree or an `Arc`.
pub(crate) fn ensure(bytes: usize) -> Result<()> {
    if bytes < LARGE || can_allocate(bytes.saturating_add(HEADROOM)) {
        return Ok(());
    }
    Err(Error::OutOfMemory { bytes })
}

/// Fails if the headroom is used up. Work that piles up small allocations asks now and then.
pub(crate) fn ensure_headroom() -> Result<()> {
    if can_allocate(HEADROOM) { Ok(()) } else { Err(Error::OutOfMemory { bytes: HEADROOM }) }
}

fn granted<T>(allocation: Option<T>, bytes: usize) -> Result<T> {
    let leaves_headroom = |_: &T| bytes < LARGE || can_allocate(HEADROOM);
    allocation.filter(leaves_headroom).ok_or(Error::OutOfMemory { bytes })
}

/// No page is touched, so this takes microseconds whatever the size.
fn can_allocate(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_granted = probe.try_reserve_exact(bytes).is_ok();
    // The compiler may drop an allocation that nothing uses, and take it to have succeeded.
    hint::black_box(&probe);
    is_granted
}

/// A size for people.
pub(crate) struct Bytes(pub(crate) u128);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const UNITS: [&str; 7] = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
        let bits = self.0.max(1).ilog2();
        match UNITS.get(bits as usize / 10) {
            Some(unit) if bits < 10 => write!(f, "{} {unit}", self.0),
            Some(unit) => {
                write!(f, "{:.1} {unit}", self.0 as f64 / f64::from(bits / 10 * 10).exp2())
            }
            None => write!(f, "2^{bits} bytes"),
        }
    }
}
