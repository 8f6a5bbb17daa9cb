//! Maps of algebraic degree at most 2, whose derivatives are affine.
//!
//! For such a map, B(a, b) = f(a + b) + f(a) + f(b) + f(0) is bilinear over GF(2). It is the *polar
//! form* of f, and is known from the values at the points of at most two bits. The derivative along a is
//!
//! f(x + a) + f(x) = B(a, x) + f(a) + f(0).
//!
//! If x -> B(a, x) has rank r, the derivative takes 2^r values, each 2^(n-r) times. Since B(a, a) = 0,
//! the rank is at most n - 1, and f is APN exactly when it is n - 1 for each a != 0.
//!
//! Below, t^i is the element with the single bit i.

use crate::evaluator::lanes::Bits;
use crate::field::linear::are_independent;
use crate::field::{LinearMap, set_bits};

/// The points of at most two bits: t^i + t^j for j < i and then t^i, for each i in turn; and then 0.
pub(crate) fn light_points(bits: u32) -> impl Iterator<Item = u128> {
    (0..bits).flat_map(|i| (0..=i).map(move |j| 1 << i | 1 << j)).chain([0])
}

/// The values of a quadratic map at the [`light_points`].
#[derive(Clone, Copy)]
pub(crate) struct LightValues<'a, T>(pub(crate) &'a [T]);

impl<T: Bits> LightValues<'_, T> {
    /// f(t^i + t^j) + f(0); or f(t^i) + f(0), if i = j.
    #[inline]
    fn rise(self, i: usize, j: usize) -> T {
        let (high, low) = (i.max(j), i.min(j));
        self.0[high * (high + 1) / 2 + low] ^ self.0[self.0.len() - 1]
    }

    /// B(t^i, t^j).
    #[inline]
    pub(crate) fn polar(self, i: usize, j: usize) -> T {
        if i == j { T::zero() } else { self.rise(i, j) ^ self.rise(i, i) ^ self.rise(j, j) }
    }
}

/// A matrix that depends linearly on a word, as that of x -> B(a, x) does on a.
///
/// Moving to another word takes one sum of matrices for each bit that changes, and so just one in
/// the order of a Gray code.
#[derive(Clone, Default)]
pub(crate) struct MatrixSum<T> {
    /// For each bit of the word, the columns that it adds.
    summands: Vec<T>,
    word: u128,
    sum: Vec<T>,
}

impl<T: Bits> MatrixSum<T> {
    /// Starts again with the word 0, which has this matrix, and with no summands.
    #[inline]
    pub(crate) fn reset(&mut self, columns: impl IntoIterator<Item = T>) {
        self.summands.clear();
        self.sum.clear();
        self.sum.extend(columns);
        self.word = 0;
    }

    /// Adds the matrix of the next bit.
    #[inline]
    pub(crate) fn push(&mut self, columns: impl IntoIterator<Item = T>) {
        self.summands.extend(columns);
    }

    /// The columns of the matrix of a word, whose bits must all have been [pushed](Self::push).
    #[inline]
    pub(crate) fn move_to(&mut self, word: u128) -> &[T] {
        let width = self.sum.len();
        for bit in set_bits(word ^ std::mem::replace(&mut self.word, word)) {
            let summand = &self.summands[bit as usize * width..][..width];
            self.sum.iter_mut().zip(summand).for_each(|(sum, &column)| *sum = *sum ^ column);
        }
        &self.sum
    }
}

/// Whether the derivative along a is 2-to-1, given the `columns` of x -> B(a, x), which it overwrites.
#[inline]
pub(crate) fn is_two_to_one<T: Bits>(columns: &mut [T], a: u128) -> bool {
    // The columns at the bits of a sum to B(a, a) = 0, so any one of them can be left out.
    let last = columns.len() - 1;
    columns[a.ilog2() as usize] = columns[last];
    are_independent(&mut columns[..last])
}

/// A quadratic map, as its polar form and its values at the single bits.
pub(crate) struct Quadratic {
    /// f(t^i) + f(0).
    rises: Vec<u128>,
    /// x -> B(t^i, x).
    polars: Vec<LinearMap>,
}

impl Quadratic {
    pub(crate) fn new(bits: u32, values: LightValues<u128>) -> Self {
        let n = bits as usize;
        let polar = |i| LinearMap::from_columns((0..n).map(|j| values.polar(i, j)).collect());
        Self {
            rises: (0..n).map(|i| values.rise(i, i)).collect(),
            polars: (0..n).map(polar).collect(),
        }
    }

    pub(crate) fn bits(&self) -> u32 {
        self.polars.len() as u32
    }

    /// x -> B(t^`bit`, x).
    pub(crate) fn polar_of_bit(&self, bit: u32) -> &LinearMap {
        &self.polars[bit as usize]
    }

    /// x -> B(w, x).
    pub(crate) fn polar(&self, w: u128) -> LinearMap {
        LinearMap::from_columns(self.polars.iter().map(|polar| polar.apply(w)).collect())
    }

    /// f(w) + f(0).
    pub(crate) fn step(&self, w: u128) -> u128 {
        set_bits(w).fold(0, |sum, i| {
            let lower_bits = w & ((1 << i) - 1);
            sum ^ self.rises[i as usize] ^ self.polars[i as usize].apply(lower_bits)
        })
    }

    /// A [vanishing flat](super::flats) with the direction a, unless that derivative is 2-to-1.
    pub(crate) fn flat_along(&self, a: u128) -> Option<[u128; 4]> {
        // Elimination is much faster on narrow columns.
        let is_two_to_one = match self.bits() {
            ..=32 => self.is_two_to_one_along::<u32>(a),
            _ => self.is_two_to_one_along::<u128>(a),
        };
        if is_two_to_one {
            return None;
        }
        let b = *self.polar(a).echelon().kernel().iter().find(|&&b| b != a)?;
        Some([0, a, b, a ^ b])
    }

    fn is_two_to_one_along<T: Bits>(&self, a: u128) -> bool {
        let columns = self.polars.iter().map(|polar| T::from_low_bits(polar.apply(a)));
        is_two_to_one(&mut Vec::from_iter(columns), a)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Field;

    #[test]
    fn a_gold_map_is_apn_exactly_if_its_index_is_coprime_to_n() {
        let field = Field::new(6).unwrap();
        for k in 1..6 {
            let f = |x| field.pow(x, (1 << k) + 1).unwrap() ^ x ^ 5;
            let values = Vec::from_iter(light_points(6).map(f));
            let (quadratic, mut polar) =
                (Quadratic::new(6, LightValues(&values)), MatrixSum::default());
            polar.reset([0; 6]);
            (0..6).for_each(|bit| polar.push(quadratic.polar_of_bit(bit).columns().to_vec()));
            for a in 1..64 {
                assert_eq!(quadratic.step(a), f(a) ^ f(0));
                assert_eq!(polar.move_to(a), quadratic.polar(a).columns());
                let flat = quadratic.flat_along(a);
                assert_eq!(flat.is_none(), k == 1 || k == 5);
                assert_eq!(flat.iter().flatten().fold(0, |sum, &x| sum ^ f(x)), 0);
            }
        }
    }
}
