//! Subfields, as subspaces of the field.

use super::{Field, LinearMap, low_bits};
use crate::Result;

/// The elements of a field that lie in GF(2^m). Made by [`Field::subfield`].
///
/// ```
/// let gf4 = gf2slice::Field::new(4)?.subfield(2)?;
/// assert_eq!(gf4.elements().collect::<Vec<_>>(), [0x0, 0x1, 0x6, 0x7]);
/// assert!(!gf4.contains(0x2));
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Subfield {
    field: Field,
    /// In reduced echelon form, so that a larger index selects a larger element.
    basis: LinearMap,
}

impl Subfield {
    pub(super) fn new(field: &Field, m: u32) -> Result<Self> {
        field.check_subfield(m)?;
        let frobenius = LinearMap::monomial(field.arithmetic(), 1, m);
        let fixed = frobenius.plus(&LinearMap::identity(field.degree())).echelon();
        Ok(Self { field: field.clone(), basis: LinearMap::from_columns(fixed.kernel().to_vec()) })
    }

    /// The degree m.
    pub fn degree(&self) -> u32 {
        self.basis().len() as u32
    }

    /// A basis over GF(2).
    pub fn basis(&self) -> &[u128] {
        self.basis.columns()
    }

    /// Whether `a` is an element of the subfield.
    pub fn contains(&self, a: u128) -> bool {
        self.field.contains(a) && self.field.arithmetic().frobenius(a, self.degree()) == a
    }

    /// The 2^m elements, in ascending order of their bit patterns.
    pub fn elements(&self) -> impl Iterator<Item = u128> + Clone + Send + use<> {
        let basis = self.basis.clone();
        (0..=low_bits(self.degree())).map(move |index| basis.apply(index))
    }

    /// The position of `a` in [`elements`](Self::elements), if it is one.
    pub(crate) fn index_of(&self, a: u128) -> Option<u128> {
        // The basis is in reduced echelon form, so its leading bits spell the index.
        let bits = self.basis().iter().rev().map(|vector| a >> vector.ilog2() & 1);
        Some(bits.fold(0, |index, bit| index << 1 | bit)).filter(|&index| self.nth(index) == a)
    }

    /// The element at position `index` modulo 2^m of [`elements`](Self::elements).
    pub(crate) fn nth(&self, index: u128) -> u128 {
        self.basis.apply(index & low_bits(self.degree()))
    }
}
