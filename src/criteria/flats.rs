//! Vanishing flats, which show that a map is not almost perfect nonlinear (APN).
//!
//! A map f is APN when each derivative f(x + a) + f(x), with a != 0, is 2-to-1. The derivative has one
//! value on each pair {x, x + a}. So it fails to be 2-to-1 exactly when two pairs share a value. Their
//! four points sum to 0, and so do their values: they are a *vanishing flat*.
//!
//! A table here has the values on a subspace, in an order in which the sum of two points has the
//! exclusive or of their indices. That may be the whole field.

use std::ops::BitXor;

/// The values that one vector instruction should take.
const BLOCK: usize = 8;

/// For each pair {x, x + a}, one of its points and the value of the derivative.
#[inline]
pub(crate) fn derivative<T: Copy + BitXor<Output = T>>(
    table: &[T],
    a: usize,
) -> impl Iterator<Item = (usize, T)> {
    let points = (0..table.len() / 2).map(move |pair| first_of_pair(pair, a));
    points.map(move |x| (x, table[x] ^ table[x ^ a]))
}

/// Counting with a gap at the top bit of a takes the point of each pair {x, x + a} that lacks that bit.
#[inline(always)]
fn first_of_pair(pair: usize, a: usize) -> usize {
    pair + (pair & usize::MAX << a.ilog2())
}

/// Writes the values of [`derivative`] to a slice half as long as the table, a block at a time.
#[inline(always)]
pub(crate) fn write_derivative<T: Copy + BitXor<Output = T>>(table: &[T], a: usize, out: &mut [T]) {
    if table.len() < 2 * BLOCK {
        return out.iter_mut().zip(derivative(table, a)).for_each(|(out, (_, value))| *out = value);
    }
    // The low bits of a shuffle each block, which is fast only if they are a constant.
    macro_rules! by_low_bits {
        ($($low:literal)*) => {
            match a % BLOCK {
                $($low => write_blocks::<T, $low>(table, a / BLOCK, out),)*
                _ => unreachable!("each remainder is listed"),
            }
        };
    }
    by_low_bits!(0 1 2 3 4 5 6 7)
}

/// The derivative along `high` [`BLOCK`] + `LOW`.
#[inline(always)]
fn write_blocks<T: Copy + BitXor<Output = T>, const LOW: usize>(
    table: &[T],
    high: usize,
    out: &mut [T],
) {
    let (blocks, out) = (table.as_chunks::<BLOCK>().0, out.as_chunks_mut::<BLOCK>().0);
    if high == 0 {
        // Each pair lies within a block, so two blocks give one.
        for (out, both) in out.iter_mut().zip(table.chunks_exact(2 * BLOCK)) {
            let mut sums = *out;
            for (pair, sum) in sums.iter_mut().enumerate() {
                let x = first_of_pair(pair, LOW);
                *sum = both[x] ^ both[x ^ LOW];
            }
            *out = sums;
        }
        return;
    }
    // The number of blocks is a power of two, and a mask is cheaper than a check of each index.
    let mask = blocks.len() - 1;
    for (pair, out) in out.iter_mut().enumerate() {
        let first = first_of_pair(pair, high);
        let (mut sums, other) = (blocks[first & mask], blocks[(first ^ high) & mask]);
        for (x, sum) in sums.iter_mut().enumerate() {
            *sum = *sum ^ other[x ^ LOW];
        }
        *out = sums;
    }
}

/// A vanishing flat with the direction a. `has_come_before` is told each value of the derivative in turn.
#[inline]
pub(crate) fn find<T: Copy + Eq + BitXor<Output = T>>(
    table: &[T],
    a: usize,
    mut has_come_before: impl FnMut(T) -> bool,
) -> Option<[usize; 4]> {
    let (second, value) = derivative(table, a).find(|&(_, value)| has_come_before(value))?;
    let (first, _) = derivative(table, a).find(|&(_, earlier)| earlier == value)?;
    Some([first, first ^ a, second, second ^ a])
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use crate::Field;

    #[test]
    fn the_inverse_has_flats_only_in_even_degree() {
        for n in [5, 6] {
            let field = Field::new(n).unwrap();
            let table = Vec::from_iter((0..1 << n).map(|x| field.inverse(x).unwrap()));
            for a in 1..table.len() {
                let mut written = vec![0; table.len() / 2];
                super::write_derivative(&table, a, &mut written);
                assert!(super::derivative(&table, a).map(|(_, value)| value).eq(written));
                let mut seen = HashSet::new();
                let flat = super::find(&table, a, |value| !seen.insert(value));
                assert_eq!(flat.is_some(), n == 6);
                assert_eq!(flat.iter().flatten().fold(0, |sum, &x| sum ^ table[x]), 0);
            }
        }
    }
}
