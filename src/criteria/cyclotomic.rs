//! The Park-Lee-Zieve criterion, for maps of the form F(x) = x^r h(x^s), where s divides 2^n - 1.
//!
//! Such a map has F(zx) = z^r F(x) for each z in the group S of the s-th roots of 1. For s = 1 every
//! map has.
//!
//! - If r and s share a factor, some z != 1 in S has z^r = 1, so F takes one value at 1 and at z.
//! - Otherwise F maps a coset xS one to one onto F(x)S, unless F(x) = 0. Two units lie in one coset
//!   exactly when their s-th powers are equal. So F is a permutation exactly when F(x)^s takes
//!   different values at 0 and at one x from each coset.
//!
//! The powers g^0, g^1, ... of a primitive element g lie in the cosets in turn, so a coset goes by that
//! logarithm.

use crate::field::gcd;
use crate::structure::Homogeneity;
use crate::structure::powers::Residues;
use crate::{Field, Result};

/// The roots z of 1, from 1 on, at which F has one value because z^r = 1. They are an odd number.
pub(crate) fn roots_with_one_value(
    field: &Field,
    law: Homogeneity,
) -> impl Iterator<Item = u128> + use<> {
    field.roots_of_unity(gcd(law.r, law.s))
}

/// The number of cosets of the s-th roots of 1.
#[inline]
pub(crate) fn coset_count(field: &Field, s: u128) -> u128 {
    // A search asks this for every candidate, and a division of 128 bits is slow.
    match (u64::try_from(field.group_order()), s) {
        (_, 1) => field.group_order(),
        (Ok(order), _) => (order / s as u64).into(),
        _ => field.group_order() / s,
    }
}

/// The point of the coset of x at which F is `wanted`, given the value `found` at x. The two must have
/// equal s-th powers, and r and s must be coprime.
///
/// It is zx, for the z in S whose r-th power is their ratio.
pub(crate) fn point_with_value(
    field: &Field,
    law: Homogeneity,
    x: u128,
    found: u128,
    wanted: u128,
) -> Result<u128> {
    let ratio = field.div(wanted, found)?;
    let inverse_of_r = Residues(law.s).inverse(law.r).expect("r and s are coprime");
    if ratio == 0 { Ok(x) } else { field.mul(x, field.pow(ratio, inverse_of_r)?) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_of_a_coset_is_reached() {
        let (field, law) = (Field::new(6).unwrap(), Homogeneity { r: 2, s: 9 });
        let f = |x| field.pow(x, 2).unwrap() ^ field.pow(x, 11).unwrap();
        assert_eq!(coset_count(&field, law.s), 7);
        for z in field.roots_of_unity(9) {
            let wanted = field.mul(z, f(2)).unwrap();
            assert_eq!(f(point_with_value(&field, law, 2, f(2), wanted).unwrap()), wanted);
        }
        let cubes = roots_with_one_value(&field, Homogeneity { r: 3, s: 9 });
        assert_eq!(Vec::from_iter(cubes.map(|z| field.pow(z, 3).unwrap())), [1; 3]);
    }
}
