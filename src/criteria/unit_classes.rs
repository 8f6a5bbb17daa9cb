//! The classes of a field's units under scaling and conjugation.
//!
//! Let f(zx) = z^r f(x) for each s-th root z of 1, and let the coefficients of f lie in GF(2^k). Then
//! both the *scaling* x -> zx and the *conjugation* x -> x^(2^k) take the graph of f to itself, by maps
//! that keep sums and lines. So whatever is asked of f at one unit, such as a direction or a row of a
//! table, has the same answer throughout that unit's class.
//!
//! Take logarithms to a primitive element. Scaling joins those that agree modulo (2^n - 1)/s, in a
//! *coset*, and conjugation multiplies them by 2^k. So a class is a cyclotomic coset modulo (2^n - 1)/s,
//! in the sense of coding theory, and its least logarithm is its *leader*.

use crate::Field;

#[derive(Clone, Copy, Debug)]
pub(crate) struct UnitClasses {
    /// (2^n - 1)/s, the modulus of the logarithms.
    pub(crate) cosets: u128,
    /// The k of the conjugation. It divides n, and is n if there is no conjugation.
    pub(crate) step: u32,
    degree: u32,
    /// 2^k modulo the number of cosets.
    multiplier: u128,
    /// Whether each unit is in the class of its inverse too.
    joins_inverses: bool,
}

impl UnitClasses {
    pub(crate) fn new(field: &Field, s: u128, step: u32) -> Self {
        let (cosets, degree) = (field.group_order() / s, field.degree());
        let multiplier = (1 << (step % degree)) % cosets;
        Self { cosets, step, degree, multiplier, joins_inverses: false }
    }

    /// Each unit in a class of its own.
    pub(crate) fn singletons(field: &Field) -> Self {
        Self::new(field, 1, field.degree())
    }

    /// The classes for a sum of these (exponent, coefficient), with scaling by the s-th roots of 1.
    pub(crate) fn of_terms(
        field: &Field,
        s: u128,
        terms: impl IntoIterator<Item = (u128, u128)>,
    ) -> Self {
        let step = terms.into_iter().fold(1, |step, (_, c)| field.degree_with(step, c));
        Self::new(field, s, step)
    }

    pub(crate) fn with_inverses(self) -> Self {
        Self { joins_inverses: true, ..self }
    }

    pub(crate) fn has_conjugation(&self) -> bool {
        self.step < self.degree
    }

    /// Whether each unit is in a class of its own.
    pub(crate) fn is_trivial(&self) -> bool {
        self.cosets.count_ones() == self.degree && !self.has_conjugation() && !self.joins_inverses
    }

    /// Every leader is below this.
    pub(crate) fn leader_bound(&self) -> u128 {
        if self.joins_inverses { self.cosets.div_ceil(2) } else { self.cosets }
    }

    /// The logarithm of the next conjugate; or that of its inverse, if that is in its class and less.
    #[inline]
    pub(crate) fn conjugate(&self, logarithm: u128) -> u128 {
        let conjugate = match u64::try_from(self.cosets) {
            Ok(cosets) => match (logarithm as u64).checked_mul(self.multiplier as u64) {
                Some(product) => (product % cosets).into(),
                None => logarithm * self.multiplier % self.cosets,
            },
            Err(_) => (0..self.step).fold(logarithm, |k, _| self.double(k)),
        };
        if self.joins_inverses { conjugate.min(self.cosets - conjugate) } else { conjugate }
    }

    /// The number of cosets in the class that this logarithm leads; `None` if it is no leader.
    #[inline]
    pub(crate) fn size_if_leader(&self, logarithm: u128) -> Option<u32> {
        let signs = if self.joins_inverses && logarithm != 0 { 2 } else { 1 };
        if !self.has_conjugation() {
            return Some(signs);
        }
        // The conjugates of a leader come back to it before they go below it.
        let (mut conjugate, mut conjugates) = (self.conjugate(logarithm), 1);
        while conjugate > logarithm {
            (conjugate, conjugates) = (self.conjugate(conjugate), conjugates + 1);
        }
        (conjugate == logarithm).then_some(signs * conjugates)
    }

    /// One unit of each class whose leader is in a range, with the number of cosets in that class.
    pub(crate) fn representatives(
        self,
        field: &Field,
        leaders: std::ops::Range<u128>,
    ) -> impl Iterator<Item = (u128, u32)> {
        let (arithmetic, primitive) = (field.arithmetic(), field.primitive_element());
        let first = arithmetic.pow(primitive, leaders.start);
        let units =
            std::iter::successors(Some(first), move |&a| Some(arithmetic.mul(a, primitive)));
        leaders.zip(units).filter_map(move |(k, unit)| Some((unit, self.size_if_leader(k)?)))
    }

    /// 2k modulo the number of cosets, with no overflow.
    fn double(&self, k: u128) -> u128 {
        if k >= self.cosets - k { k - (self.cosets - k) } else { 2 * k }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_classes_cover_each_unit_once() {
        let field = Field::new(12).unwrap();
        for (s, step) in [(1, 12), (1, 1), (5, 2), (63, 4), (4095, 1)] {
            let classes = UnitClasses::new(&field, s, step);
            for classes in [classes, classes.with_inverses()] {
                let representatives = classes.representatives(&field, 0..classes.leader_bound());
                assert_eq!(
                    representatives.map(|(_, size)| s * u128::from(size)).sum::<u128>(),
                    4095
                );
            }
        }
    }

    #[test]
    fn conjugation_doubles_logarithms_in_the_largest_field() {
        let classes = UnitClasses::new(&Field::new(128).unwrap(), 1, 2);
        assert_eq!(classes.conjugate(1 << 127 | 1), 0b110);
        assert_eq!([3, 12].map(|k| classes.size_if_leader(k)), [Some(64), None]);
    }
}
