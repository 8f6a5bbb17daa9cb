//! The family that a polynomial is in after a rescaling, from its terms alone.
//!
//! **Monomials.** A rescaling multiplies the v of x^d / v by a (d - 1)-th power. These are the units
//! of GF(q) for `monomial-cubic` and `monomial-quadratic`, the cubes among the (q + 1)-th roots of
//! unity for `monomial-niho`, and the cubes of GF(q) for `monomial-noncube`. Each keeps the family's
//! condition, so the constructor decides.
//!
//! **xL(x) + vx.** A rescaling turns L(x) into L(bx) and keeps v. In a lift from GF(q), the
//! coefficients of L lie in GF(q), and b in GF(q) gives another lift. So if any b gives a lift, so does
//! the one that makes the first coefficient of L equal to 1. The same holds at each level of a tower.
//! A *multiple* a f(bx) is a rescaling times a constant, so it can have any v, with L/v as before.

use super::coefficients::{Table, lifts};
use super::conditions::lies_in;
use super::{Family, Monomial};
use crate::{Field, Polynomial};

impl Family {
    /// The narrowest family with a member a f(x/a). Linear maps and trivial lifts, with m = N, do not
    /// count.
    pub(crate) fn with_rescaling_of(f: &Polynomial) -> Option<Self> {
        let &[(exponent, c)] = f.terms() else {
            let (linearized, v) = split(f)?;
            return bilinear_family(f.field(), linearized, Slope::Given(v));
        };
        let (field, v) = (f.field(), f.field().arithmetic().inverse(c));
        let members = [
            (Self::MonomialCubic, Monomial::cubic(field, v)),
            (Self::MonomialQuadratic, Monomial::quadratic(field, v)),
            (Self::MonomialNiho, Monomial::niho(field, v)),
            (Self::MonomialNoncube, Monomial::noncube(field, v)),
        ];
        members
            .into_iter()
            .find_map(|(family, member)| (member.ok()?.exponent() == exponent).then_some(family))
    }

    /// The narrowest family with a member a f(bx) of several terms. Trivial lifts do not count.
    pub(crate) fn with_multiple_of(f: &Polynomial) -> Option<Self> {
        let (arithmetic, (linearized, v)) = (f.field().arithmetic(), split(f)?);
        let over_v = arithmetic.inverse(v);
        let linearized = linearized.into_iter().map(|a| arithmetic.mul(a, over_v)).collect();
        bilinear_family(f.field(), linearized, Slope::Free)
    }
}

/// What goes with xL(x).
#[derive(Clone, Copy)]
enum Slope {
    /// xL(x) + vx, for this v.
    Given(u128),
    /// v (xL(x) + x), for any v.
    Free,
}

impl Slope {
    /// Whether v can be an element of GF(2^`degree`) other than 0 and 1, for a degree of 2 or more.
    fn fits(self, field: &Field, degree: u32) -> bool {
        match self {
            Self::Given(v) => v > 1 && lies_in(field, degree, v),
            Self::Free => true,
        }
    }
}

/// The coefficients of L, and v, if f is xL(x) + vx with v not 0.
fn split(f: &Polynomial) -> Option<(Vec<u128>, u128)> {
    let [(1, v), terms @ ..] = f.terms() else { return None };
    let mut linearized = vec![0; f.field().degree() as usize];
    for &(exponent, a) in terms {
        let power = Some(exponent - 1).filter(|power| power.is_power_of_two())?;
        linearized[power.ilog2() as usize] = a;
    }
    Some((linearized, *v))
}

fn bilinear_family(field: &Field, mut linearized: Vec<u128>, slope: Slope) -> Option<Family> {
    let (arithmetic, degree) = (field.arithmetic(), field.degree());
    let first = linearized.iter().position(|&a| a != 0)?;
    let b = arithmetic.frobenius(arithmetic.inverse(linearized[first]), degree - first as u32);
    for (a, power) in linearized.iter_mut().zip(arithmetic.conjugates(b)) {
        *a = arithmetic.mul(*a, power);
    }
    let bases = || bases(field, &linearized, slope);
    if let Some(base) = bases().find(|base| is_zero(base)) {
        return Some(if 3 * base.len() == linearized.len() {
            Family::Trinomial
        } else {
            Family::Trace
        });
    }
    if bases().any(|base| rests_on(field, base, slope, &is_zero)) {
        return Some(Family::MultiTrace);
    }
    let is_complete = |bottom: &[u128]| is_complete(field, bottom, slope);
    bases().any(|base| rests_on(field, base, slope, &is_complete)).then_some(Family::Lift)
}

/// Each L, on a proper subfield that holds v, of which this one is a lift.
fn bases<'a>(
    field: &'a Field,
    linearized: &'a [u128],
    slope: Slope,
) -> impl Iterator<Item = &'a [u128]> {
    let degrees = lifts(field, linearized).map(|(degree, _)| degree);
    degrees.filter(move |&k| slope.fits(field, k)).map(|k| &linearized[..k as usize])
}

/// Whether L is a tower of any number of lifts on a bottom that passes the test.
fn rests_on(
    field: &Field,
    linearized: &[u128],
    slope: Slope,
    test: &dyn Fn(&[u128]) -> bool,
) -> bool {
    bases(field, linearized, slope).any(|base| rests_on(field, base, slope, test))
        || test(linearized)
}

fn is_zero(linearized: &[u128]) -> bool {
    linearized.iter().all(|&a| a == 0)
}

/// Whether L gives a CPP of its subfield, as far as that can be tabulated.
fn is_complete(field: &Field, linearized: &[u128], slope: Slope) -> bool {
    let Ok(table) = Table::new(field, linearized) else { return false };
    let permutes = |v| table.preimages(v).is_ok();
    match slope {
        Slope::Given(v) => permutes(v) && permutes(v ^ 1),
        // v (xL(x) + x) + x is v times xL(x) + (1 + 1/v) x.
        Slope::Free => permutes(1) && table.subfield.elements().skip(2).any(permutes),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The only complete bottoms at hand are towers, which get a narrower name before this test.
    #[test]
    fn a_tabulated_bottom_must_be_complete() {
        let field = &Field::new(18).unwrap();
        let [v, outside] = [2, 6].map(|m| field.norm(field.generator(), m).unwrap());
        let tower = [0, 0, 1, 0, 1, 0];
        assert!(is_complete(field, &tower, Slope::Given(v)));
        assert!(is_complete(field, &tower, Slope::Free));
        assert!(!is_complete(field, &tower, Slope::Given(outside)));
        assert!(!is_complete(field, &[0, 0, 1, 0, 0, 0], Slope::Free));
    }
}
