//! Vanishing flats, which show that a map is not almost perfect nonlinear (APN).
//!
//! A map f is APN when each derivative f(x + a) + f(x), with a != 0, is 2-to-1. The derivative has one
//! value on each pair {x, x + a}. So it fails to be 2-to-1 exactly when two pairs share a value. Their
//! four points sum to 0, and so do their values: they are a *vanishing flat*.
//!
//! A table here has the values on a subspace, in an order in which the sum of two points has the
//! exclusive or of their indices. That may be the whole field.

use std::ops::BitXor;

/// For each pair {x, x + a}, one of its points and the value of the derivative.
#[inline]
pub(crate) fn derivative<T: Copy + BitXor<Output = T>>(
    table: &[T],
    a: usize,
) -> impl Iterator<Item = (usize, T)> {
    let below_top_bit = (1 << a.ilog2()) - 1;
    // Counting with a gap at the top bit of a takes the point of each pair that lacks that bit.
    let points = (0..table.len() / 2).map(move |count| count + (count & !below_top_bit));
    points.map(move |x| (x, table[x] ^ table[x ^ a]))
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
                let mut seen = HashSet::new();
                let flat = super::find(&table, a, |value| !seen.insert(value));
                assert_eq!(flat.is_some(), n == 6);
                assert_eq!(flat.iter().flatten().fold(0, |sum, &x| sum ^ table[x]), 0);
            }
        }
    }
}
