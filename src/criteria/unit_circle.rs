//! The unit circle of GF(q^2), as the projective line over K = GF(q).
//!
//! Fix w in GF(q^2) outside K. The q + 1 cosets of the units of K are those of t + w, for t in K, and
//! that of 1. Call t the *coordinate* of the first kind, and give the coset of 1 the coordinate infinity.
//! The power q - 1 takes the cosets one to one onto the unit circle, the (q + 1)-th roots of 1, whose
//! points get their coordinates in that way.
//!
//! So a map f of the cosets, or of the circle, is one of K and infinity. Dividing f by f(1) makes it fix
//! infinity. It then permutes exactly when it sends no t to infinity, and permutes K. That becomes a
//! question about one formula over K, if each t that is sent to infinity is given the value of t = 0
//! instead: the formula then collides.

use crate::field::low_bits;
use crate::{Expr, Formula, Result};

/// Which q + 1 things have coordinates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Points {
    /// The cosets of the units of K, each given by any of its elements.
    Cosets,
    /// The (q + 1)-th roots of 1.
    Circle,
}

#[derive(Clone, Copy)]
pub(crate) struct ProjectiveLine {
    pub(crate) points: Points,
    /// The degree of K.
    pub(crate) m: u32,
    pub(crate) w: u128,
}

impl ProjectiveLine {
    /// The point with the coordinate x.
    pub(crate) fn point(&self) -> Expr {
        let in_coset = Expr::x() + Expr::constant(self.w);
        match self.points {
            Points::Cosets => in_coset,
            Points::Circle => in_coset.pow(low_bits(self.m)),
        }
    }

    /// The coordinate of the point `scale` x, as a numerator and a denominator. The latter is 0 at infinity.
    pub(crate) fn coordinate(&self, scale: u128) -> [Expr; 2] {
        let (u, w) = (Expr::x() * Expr::constant(scale), Expr::constant(self.w));
        let conjugate_of_w = w.frobenius(self.m);
        match self.points {
            // If u = A + B w, these are A and B, both times the trace of w.
            Points::Cosets => [(&u * conjugate_of_w).trace(self.m), u.trace(self.m)],
            // This solves u (t + w) = t + w^q.
            Points::Circle => [conjugate_of_w + w * &u, u + Expr::constant(1)],
        }
    }

    /// A formula that maps K to itself, and permutes it exactly when f permutes the points.
    ///
    /// `values` is f at the [point](Self::point) with the coordinate x, and `at_one` is f(1). If the
    /// formula collides at two coordinates, then f does among their points, that of t = 0, and 1.
    pub(crate) fn map_of_subfield(&self, values: &Formula, at_one: u128) -> Result<Formula> {
        let field = values.field();
        let [numerator, denominator] = self.coordinate(field.inverse(at_one)?);
        let of_first_value =
            |of: &Expr| Formula::new(field, of)?.value_at(&[values.value_at(&[0])?]);
        if of_first_value(&denominator)? == 0 {
            // f already collides, at 1 and at the point of t = 0.
            return Formula::new(field, &Expr::constant(0));
        }
        let quotient = numerator / &denominator;
        let order_of_denominator = match self.points {
            Points::Cosets => low_bits(self.m),
            Points::Circle => field.group_order(),
        };
        // At infinity the quotient is 0, since 1/0 = 0.
        let is_infinite = Expr::constant(1) + denominator.pow(order_of_denominator);
        let patched = &quotient + Expr::constant(of_first_value(&quotient)?) * is_infinite;
        Formula::new(field, &patched)?.compose(values)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::Field;

    /// A power map permutes the circle, and the cosets, exactly if its exponent is coprime to q + 1.
    #[test]
    fn the_map_of_the_subfield_permutes_when_the_power_map_does() {
        let field = Field::new(6).unwrap();
        let subfield = Vec::from_iter((0..64).filter(|&t| field.pow(t, 8).unwrap() == t));
        for points in [Points::Cosets, Points::Circle] {
            let line = ProjectiveLine { points, m: 3, w: field.generator() };
            for d in 1..9 {
                let values = Formula::new(&field, &line.point().pow(d)).unwrap();
                let map = line.map_of_subfield(&values, 1).unwrap();
                let images: HashSet<u128> =
                    subfield.iter().map(|&t| map.value_at(&[t]).unwrap()).collect();
                assert!(images.iter().all(|image| subfield.contains(image)));
                assert_eq!(images.len() == 8, d % 3 != 0, "x^{d}");
            }
        }
    }
}
