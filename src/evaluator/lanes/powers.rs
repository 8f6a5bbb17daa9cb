//! Tables of the powers of the primitive element, in a field of any size.

use super::Bits;
use crate::Field;
use crate::field::logarithms::{Logarithms, powers};

/// Past this degree, whole tables miss the cache at a higher cost than the back ends' products.
const LARGEST_TABLED: u32 = 20;

/// The most bits of a logarithm that one table of a larger field takes.
const WIDEST_DIGIT: u32 = 13;

pub(crate) enum PowerTables<T> {
    Whole(Logarithms<T>),
    /// For each digit of a logarithm, lowest first, the powers that it stands for.
    Digits {
        bits: u32,
        tables: Vec<Vec<T>>,
    },
}

impl<T: Bits> PowerTables<T> {
    pub(crate) fn new(field: &Field) -> Self {
        let n = field.degree();
        if n <= LARGEST_TABLED {
            return Self::Whole(Logarithms::new(field));
        }
        let bits = n.div_ceil(n.div_ceil(WIDEST_DIGIT));
        let base = |k| field.arithmetic().frobenius(field.primitive_element(), k);
        let tables = (0..n).step_by(bits as usize).map(|k| powers(field, base(k), bits));
        Self::Digits { bits, tables: tables.collect() }
    }

    /// [`Field::degree_with`], by rotations of the logarithm if there is a table of those.
    #[inline]
    pub(crate) fn degree_with(&self, field: &Field, degree: u32, a: u128) -> u32 {
        let Some(tables) = self.whole() else { return field.degree_with(degree, a) };
        let (n, log) = (field.degree(), tables.log(T::from_low_bits(a)));
        let is_fixed = |&k: &u32| (log << k | log >> (n - k)) & ((1 << n) - 1) == log;
        (degree..n).step_by(degree as usize).find(is_fixed).unwrap_or(n)
    }

    pub(crate) fn whole(&self) -> Option<&Logarithms<T>> {
        if let Self::Whole(logarithms) = self { Some(logarithms) } else { None }
    }
}
