//! Other bases for the field and its subfields, in which products are cheaper.

use super::dense::Dense;
use super::{Field, LinearMap, Modulus, bytewise};

/// A basis of GF(2^m) over GF(2). Each starts with 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Basis {
    /// The field's own, for m = n.
    Given,
    /// The powers of a root of a trinomial or a pentanomial.
    Sparse,
    /// Polynomials over the AES field modulo one of the [`TOWERS`], with a byte for each coefficient.
    Tower,
}

/// For b bytes, the polynomial of lower degree that X^b equals. Each has the fewest terms that an
/// irreducible one can, and at most one coefficient other than 1.
pub(crate) const TOWERS: [&[u8]; 8] = [
    &[0],
    &[1, 2],
    &[1, 1, 0],
    &[1, 3, 0, 1],
    &[1, 0, 1, 0, 0],
    &[0x20, 0, 0, 1, 0, 0],
    &[1, 1, 0, 0, 0, 0, 0],
    &[1, 1, 0, 2, 0, 0, 0, 0],
];

/// For each degree, the least tail among the irreducible polynomials with the fewest terms.
#[rustfmt::skip]
const SPARSE_TAILS: [u64; 128] = [
    0x1, 0x3, 0x3, 0x3, 0x5, 0x3, 0x3, 0x1b, 0x3, 0x9, 0x5, 0x9, 0x1b, 0x21, 0x3, 0x2b, 0x9, 0x9,
    0x27, 0x9, 0x5, 0x3, 0x21, 0x1b, 0x9, 0x1b, 0x27, 0x3, 0x5, 0x3, 0x9, 0x8d, 0x401, 0x81, 0x5,
    0x201, 0x53, 0x63, 0x11, 0x39, 0x9, 0x81, 0x59, 0x21, 0x1b, 0x3, 0x21, 0x2d, 0x201, 0x1d, 0x4b,
    0x9, 0x47, 0x201, 0x81, 0x95, 0x11, 0x80001, 0x95, 0x3, 0x27, 0x20000001, 0x3, 0x1b, 0x40001,
    0x9, 0x27, 0x201, 0x65, 0x2b, 0x41, 0x609, 0x2000001, 0x800000001, 0x4b, 0x200001, 0x65, 0x69,
    0x201, 0x215, 0x11, 0x10b, 0x95, 0x21, 0x107, 0x200001, 0x2001, 0xc5, 0x4000000001, 0x8000001,
    0x123, 0x200001, 0x5, 0x200001, 0x801, 0x641, 0x41, 0x801, 0x4b, 0x8001, 0xc3, 0x20000001,
    0x201, 0x1b, 0x11, 0x8001, 0x291, 0x20001, 0x35, 0x200000001, 0x401, 0x39, 0x201, 0x2d, 0x1a1,
    0x17, 0x27, 0x200000001, 0x101, 0x1b, 0x40001, 0x47, 0x5, 0x80001, 0xe1, 0x200001, 0x3, 0x87,
];

impl Modulus {
    pub(crate) fn sparse(degree: u32) -> Self {
        Self::new(degree, SPARSE_TAILS[degree as usize - 1].into()).expect("the tail is short")
    }
}

/// A subfield in a basis of its own.
pub(crate) struct Model {
    /// From coordinates to elements of the field.
    pub(crate) decode: LinearMap,
    /// Its inverse on the subfield.
    pub(crate) encode: LinearMap,
    /// The field whose elements the coordinates are, for a sparse basis.
    pub(crate) standalone: Option<Field>,
}

impl Model {
    pub(super) fn new(field: &Field, degree: u32, basis: Basis) -> crate::Result<Self> {
        let (decode, standalone) = match basis {
            Basis::Given => (LinearMap::identity(degree), None),
            Basis::Sparse => {
                let small = Field::with_modulus(Modulus::sparse(degree))?;
                (field.embed(&small)?.map, Some(small))
            }
            Basis::Tower => (tower_basis(field, degree)?, None),
        };
        Ok(Self { encode: decode.left_inverse(field.degree()), decode, standalone })
    }
}

fn tower_basis(field: &Field, degree: u32) -> crate::Result<LinearMap> {
    let (arithmetic, bytes) = (field.arithmetic(), field.embed(bytewise::aes())?.map);
    let tail = TOWERS[degree as usize / 8 - 1];
    let modulus: Vec<u128> = tail.iter().map(|&c| bytes.apply(c.into())).chain([1]).collect();
    let mut dense = Dense::new(arithmetic, None);
    let powers = dense.frobenius_powers(&modulus, degree);
    let root = dense.split(modulus, &powers, field.subfield(degree)?.basis(), 1)[0];
    let column = |i: u32| {
        arithmetic.mul(bytes.columns()[i as usize % 8], arithmetic.pow(root, (i / 8).into()))
    };
    Ok(LinearMap::from_columns((0..degree).map(column).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Both sides are bilinear, so agreeing on a basis is agreeing everywhere.
    fn assert_isomorphic(field: &Field, model: &Model, product: impl Fn(u128, u128) -> u128) {
        let basis = model.decode.columns();
        assert_eq!(basis[0], 1);
        for (i, j) in (0..basis.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let (expected, found) = (field.mul(basis[i], basis[j]), product(1 << i, 1 << j));
            assert_eq!(model.decode.apply(found), expected.unwrap(), "{field:?}");
            assert_eq!(model.encode.apply(model.decode.apply(found)), found, "{field:?}");
        }
    }

    #[test]
    fn sparse_moduli_model_every_field() {
        for m in 1..=128 {
            assert!(Modulus::sparse(m).tail().count_ones() <= 4);
            let field = Field::new(if m % 5 == 0 { 128 / m * m } else { m }).unwrap();
            let model = field.model(m, Basis::Sparse);
            let small = model.standalone.as_ref().unwrap();
            assert_isomorphic(&field, &model, |a, b| small.mul(a, b).unwrap());
        }
    }

    #[test]
    fn towers_model_the_fields_of_whole_bytes() {
        let times = |a: u8, b: u8| bytewise::aes().mul(a.into(), b.into()).unwrap() as u8;
        for tail in TOWERS {
            let (bytes, m) = (tail.len(), 8 * tail.len() as u32);
            let product = |a: u128, b: u128| {
                let (a, b, mut sum) = (a.to_le_bytes(), b.to_le_bytes(), [0; 16]);
                for (i, j) in (0..bytes).flat_map(|i| (0..bytes).map(move |j| (i, j))) {
                    sum[i + j] ^= times(a[i], b[j]);
                }
                for top in (bytes..2 * bytes - 1).rev() {
                    let lead = std::mem::take(&mut sum[top]);
                    (0..bytes).for_each(|i| sum[top - bytes + i] ^= times(lead, tail[i]));
                }
                u128::from_le_bytes(sum)
            };
            for field in [m, 128 / m * m].map(|n| Field::new(n).unwrap()) {
                assert_isomorphic(&field, &field.model(m, Basis::Tower), product);
            }
        }
    }
}
