//! Products in any small field from products of bytes in the AES field.
//!
//! Let d = gcd(n, 8), and write an element as a polynomial in t of degree below n/d over GF(2^d),
//! which also lies in the AES field. Its values at a few points of the AES field are linear in its
//! bits. With enough points, the products of the values determine the product polynomial, so the
//! reduced product is linear in them. That is one point for n = 4, four for 15 and eight for 30.

#![cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]

use std::sync::LazyLock;

use num_integer::gcd;

use super::{Field, LinearMap, Modulus};

pub(super) fn aes() -> &'static Field {
    static AES: LazyLock<Field> = LazyLock::new(|| {
        Modulus::from_bits(0x11b).and_then(Field::with_modulus).expect("it is irreducible")
    });
    &AES
}

/// The maps E and I for which a b = I(E(a) E(b)), with the product on the right taken bytewise.
pub(crate) struct Bytewise {
    pub(crate) evaluation: LinearMap,
    pub(crate) interpolation: LinearMap,
}

impl Bytewise {
    pub(crate) fn points(n: u32) -> usize {
        (2 * n - gcd(n, 8)).div_ceil(8) as usize
    }

    pub(super) fn new(field: &Field) -> crate::Result<Self> {
        let n = field.degree();
        let common = Field::new(gcd(n, 8))?;
        let product_bits = 2 * n - common.degree();

        // The map from the coefficients of a product polynomial to its value at a point of a field.
        let evaluator = |field: &Field| -> crate::Result<_> {
            let (field, basis) = (field.clone(), field.embed(&common)?.map);
            Ok(move |point: u128| {
                let (arithmetic, mut terms) = (field.arithmetic(), basis.columns().to_vec());
                for i in 0..product_bits as usize - terms.len() {
                    terms.push(arithmetic.mul(terms[i], point));
                }
                LinearMap::from_columns(terms)
            })
        };
        let (reduced, in_aes) = (evaluator(field)?(field.generator()), evaluator(aes())?);

        // Takes each point that tells as much about the polynomial as a byte can.
        let (mut values, mut bits) = (LinearMap::from_fn(product_bits, |_| 0), 0);
        for point in 2..256 {
            let byte = in_aes(point).columns().iter().map(|column| column << bits).collect();
            let more = values.plus(&LinearMap::from_columns(byte));
            if more.echelon().kernel().len() as u32 == product_bits.saturating_sub(bits + 8) {
                (values, bits) = (more, bits + 8);
            }
            if bits >= product_bits {
                break;
            }
        }

        // Elimination prefers the earlier columns, so an element gets its polynomial of low degree.
        let polynomials = reduced.echelon();
        let polynomial = |a| polynomials.solve(a).expect("the columns span the field");
        Ok(Self {
            evaluation: values.after(&LinearMap::from_fn(n, polynomial)),
            interpolation: reduced.after(&values.left_inverse(bits)),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Both sides are bilinear, so agreeing on a basis is agreeing everywhere.
    #[test]
    fn bytewise_products_give_the_field_product() {
        for n in 1..=32 {
            let field = Field::new(n).unwrap();
            let Bytewise { evaluation, interpolation } = field.bytewise();
            assert_eq!(
                interpolation.columns().len() as u32,
                (2 * n - gcd(n, 8)).next_multiple_of(8)
            );
            for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
                let [a, b] = [i, j].map(|bit| evaluation.apply(1 << bit).to_le_bytes());
                let bytes =
                    std::array::from_fn(|k| aes().mul(a[k].into(), b[k].into()).unwrap() as u8);
                let product = interpolation.apply(u128::from_le_bytes(bytes));
                assert_eq!(product, field.mul(1 << i, 1 << j).unwrap(), "n = {n}");
            }
        }
    }
}
