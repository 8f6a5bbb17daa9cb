//! Evaluates a polynomial with few terms at g^0, g^1, g^2, ..., for the primitive element g.
//!
//! From one of these points to the next, the term c x^e is multiplied by g^e. So a value costs one
//! product for each term, however large the exponents are. A Chien search works in the same way.

use super::Field;

/// The endless sequence of the (x, f(x)), where f is the sum of these (exponent, coefficient).
pub(crate) fn graph_on_units(
    field: &Field,
    terms: &[(u128, u128)],
) -> impl Iterator<Item = (u128, u128)> {
    let arithmetic = field.arithmetic();
    let primitive = field.primitive_element();
    let factors: Vec<u128> = terms.iter().map(|&(e, _)| arithmetic.pow(primitive, e)).collect();
    let mut summands: Vec<u128> = terms.iter().map(|&(_, c)| c).collect();
    let mut x = 1;
    std::iter::repeat_with(move || {
        let point = (x, summands.iter().fold(0, |sum, summand| sum ^ summand));
        for (summand, &factor) in summands.iter_mut().zip(&factors) {
            *summand = arithmetic.mul(*summand, factor);
        }
        x = arithmetic.mul(x, primitive);
        point
    })
}
