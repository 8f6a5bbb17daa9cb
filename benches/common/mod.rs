//! What the benchmarks of slices share.

use gf2slice::{Element, Field};

/// Calls a function with the narrowest element type of a degree.
macro_rules! narrowest {
    ($degree:expr, $function:ident($($argument:expr),*)) => {
        match $degree {
            ..=8 => $function::<u8>($($argument),*),
            ..=16 => $function::<u16>($($argument),*),
            ..=32 => $function::<u32>($($argument),*),
            ..=64 => $function::<u64>($($argument),*),
            _ => $function::<u128>($($argument),*),
        }
    };
}
pub(crate) use narrowest;

pub fn points<T: Element>(field: &Field, count: usize) -> Vec<T> {
    let point = |i: u128| {
        i.wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835) >> (128 - field.degree())
    };
    (1..=count as u128).map(|i| T::try_from(point(i)).unwrap_or_default()).collect()
}
