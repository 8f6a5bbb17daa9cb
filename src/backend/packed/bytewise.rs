//! Products in any field of up to 24 bits from GFNI's products in the AES field.
//!
//! Let d = gcd(n, 8), and write an element as a polynomial in t of degree below n/d over GF(2^d),
//! which also lies in the AES field. Its values at a few points of the AES field are linear in its
//! bits. With enough points, the products of the values determine the product polynomial, so the
//! reduced product is linear in them. That is one point for n = 8, three for 16, four for 15 and five
//! for 24.

use num_integer::gcd;

use super::affine::{BitMatrix, add_image, blocks, resize};
use super::{Kernel, Multiplier, sum_products};
use crate::backend::word::Gfni;
use crate::field::{LinearMap, low_bits};
use crate::{Field, Modulus};

pub(super) struct Bytewise {
    bytes: usize,
    points: usize,
    evaluation: Vec<BitMatrix>,
    interpolation: Vec<BitMatrix>,
}

impl Bytewise {
    pub(super) fn new<W: Gfni>(_: W, field: &Field) -> Self {
        let (evaluation, interpolation) =
            bilinear_maps(field).expect("GF(2^d) lies in both fields");
        let (bytes, points) =
            (evaluation.columns().len().div_ceil(8), interpolation.columns().len() / 8);
        Self {
            bytes,
            points,
            evaluation: blocks::<W, _>(&evaluation, points),
            interpolation: blocks::<W, _>(&interpolation, bytes),
        }
    }

    fn run<W: Gfni, const WIDTH: usize, const BYTES: usize, const POINTS: usize>(
        &self,
        word: W,
        pairs: &[[&[u8]; 2]],
        target: &mut [u8],
    ) {
        let kernel = Maps::<BYTES, POINTS> {
            evaluation: self.evaluation.as_chunks().0.as_chunks().0[0],
            interpolation: self.interpolation.as_chunks().0.as_chunks().0[0],
        };
        sum_products::<W, WIDTH, POINTS>(word, kernel, pairs, target);
    }
}

impl<W: Gfni> Multiplier<W> for Bytewise {
    fn width(&self) -> usize {
        self.bytes.next_power_of_two()
    }

    fn products(&self, word: W, pairs: &[[&[u8]; 2]], target: &mut [u8]) {
        match (self.bytes, self.points) {
            (1, 1) => self.run::<W, 1, 1, 1>(word, pairs, target),
            (1, 2) => self.run::<W, 1, 1, 2>(word, pairs, target),
            (2, 3) => self.run::<W, 2, 2, 3>(word, pairs, target),
            (2, 4) => self.run::<W, 2, 2, 4>(word, pairs, target),
            (3, 5) => self.run::<W, 4, 3, 5>(word, pairs, target),
            (3, 6) => self.run::<W, 4, 3, 6>(word, pairs, target),
            _ => unreachable!("a product of b bytes needs 2b - 1 or 2b points"),
        }
    }
}

#[derive(Clone, Copy)]
struct Maps<const BYTES: usize, const POINTS: usize> {
    evaluation: [[BitMatrix; POINTS]; BYTES],
    interpolation: [[BitMatrix; BYTES]; POINTS],
}

impl<W: Gfni, const WIDTH: usize, const BYTES: usize, const POINTS: usize> Kernel<W, WIDTH, POINTS>
    for Maps<BYTES, POINTS>
{
    #[inline(always)]
    fn multiply(
        self,
        word: W,
        a: [W::Vector; WIDTH],
        b: [W::Vector; WIDTH],
    ) -> [W::Vector; POINTS] {
        let zeros = [word.splat(0); POINTS];
        let mut values = add_image(word, &self.evaluation, &word.split_bytes(a), zeros);
        let others = add_image(word, &self.evaluation, &word.split_bytes(b), zeros);
        for point in 0..POINTS {
            values[point] = word.mul_bytes(values[point], others[point]);
        }
        values
    }

    #[inline(always)]
    fn reduce(self, word: W, values: [W::Vector; POINTS]) -> [W::Vector; WIDTH] {
        let bytes = add_image(word, &self.interpolation, &values, [word.splat(0); BYTES]);
        word.join_bytes(resize(word, bytes))
    }
}

/// The maps E and I for which a b = I(E(a) E(b)), with the product on the right taken bytewise.
fn bilinear_maps(field: &Field) -> crate::Result<(LinearMap, LinearMap)> {
    let (n, aes) = (field.degree(), Field::with_modulus(Modulus::from_bits(0x11b)?)?);
    let common = Field::new(gcd(n, 8))?;
    let product_bits = 2 * n - common.degree();

    // The map from the coefficients of a product polynomial to its value at a point of a field.
    let evaluator = |field: &Field| -> crate::Result<_> {
        let (field, embedding, d) = (field.clone(), field.embed(&common)?, common.degree());
        let basis = (0..d).map(|i| embedding.image(1 << i)).collect::<crate::Result<Vec<_>>>()?;
        Ok(move |point: u128| {
            let arithmetic = field.arithmetic();
            let term = |i: u32| {
                arithmetic.mul(basis[(i % d) as usize], arithmetic.pow(point, (i / d).into()))
            };
            LinearMap::from_columns((0..product_bits).map(term).collect())
        })
    };
    let (reduced, in_aes) = (evaluator(field)?(field.generator()), evaluator(&aes)?);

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

    // Elimination prefers the earlier columns. So an element gets its polynomial of low degree, and
    // the unit columns added to `values` serve only for bytes that are no polynomial's values.
    let (polynomials, units) = (reduced.echelon(), LinearMap::identity(bits));
    let coefficients =
        LinearMap::from_columns([values.columns(), units.columns()].concat()).echelon();
    let onto = "the columns span the whole space";
    let evaluation = LinearMap::from_fn(n, |a| values.apply(polynomials.solve(a).expect(onto)));
    let interpolation = LinearMap::from_fn(bits, |bytes| {
        reduced.apply(coefficients.solve(bytes).expect(onto) & low_bits(product_bits))
    });
    Ok((evaluation, interpolation))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// This needs no GFNI. Both sides are bilinear, so agreeing on a basis is agreeing everywhere.
    #[test]
    fn bytewise_products_give_the_field_product() {
        let aes = Field::with_modulus(Modulus::from_bits(0x11b).unwrap()).unwrap();
        for n in 1..=crate::backend::BYTEWISE_DEGREES {
            let field = Field::new(n).unwrap();
            let (evaluation, interpolation) = bilinear_maps(&field).unwrap();
            assert_eq!(
                interpolation.columns().len() as u32,
                (2 * n - gcd(n, 8)).next_multiple_of(8)
            );
            for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
                let [a, b] = [i, j].map(|bit| evaluation.apply(1 << bit).to_le_bytes());
                let bytes =
                    std::array::from_fn(|k| aes.mul(a[k].into(), b[k].into()).unwrap() as u8);
                let product = interpolation.apply(u128::from_le_bytes(bytes));
                assert_eq!(product, field.mul(1 << i, 1 << j).unwrap(), "n = {n}");
            }
        }
    }
}
