//! Compositional inverses.

use std::collections::HashMap;
use std::iter::successors;

use num_integer::Integer as _;

use super::ProfileError;
use super::expand::multiply_out;
use super::rows::{law_of, trace_form};
use crate::field::LinearMap;
use crate::structure::Homogeneity;
use crate::structure::powers::Residues;
use crate::{Error, Expr, Field, Formula, Monitor, Polynomial, Result, memory};

/// The most cosets on which a function may be a monomial, since the cost is their number squared.
pub(super) const MAX_INDEX: u128 = (1 << 12) + 1;

type Terms = Vec<(u128, u128)>;

pub(super) fn table(values: &[u32]) -> Result<Vec<u32>> {
    const UNSEEN: u32 = u32::MAX;
    let mut points = memory::filled(UNSEEN, values.len())?;
    for (point, &value) in (0..).zip(values) {
        match std::mem::replace(&mut points[value as usize], point) {
            UNSEEN => {}
            earlier => return Err(collision(earlier.into(), point.into())),
        }
    }
    Ok(points)
}

/// The inverse, if a rule gives it in few terms.
pub(super) fn symbolic(f: &Polynomial, monitor: &Monitor) -> Result<Option<Polynomial>> {
    let field = f.field();
    let (constant, terms) = match f.terms() {
        [(0, constant), terms @ ..] => (*constant, terms),
        terms => (0, terms),
    };
    let inverse = if f.algebraic_degree() <= 1 {
        linear(field, terms)?
    } else if let Some(inverse) = cyclotomic(field, terms, monitor)? {
        inverse
    } else {
        return Ok(None);
    };
    let inverse = Polynomial::from_terms(field, inverse)?;
    if constant == 0 {
        return Ok(Some(inverse));
    }
    let shifted = (Expr::x() + Expr::constant(constant)).apply(&inverse.to_formula());
    Ok(multiply_out(&Formula::new(field, &shifted)?))
}

/// If d_j is the basis dual to t^j, then x is the sum of the Tr(d_j x) t^j. So a linear map M has
/// the sum of the M(t^j) d_j^(2^i) for its coefficient of x^(2^i).
fn linear(field: &Field, terms: &[(u128, u128)]) -> Result<Terms> {
    let (n, arithmetic) = (field.degree(), field.arithmetic());
    let monomials = terms.iter().map(|&(e, c)| LinearMap::monomial(arithmetic, c, e.ilog2()));
    let map = monomials.fold(LinearMap::from_fn(n, |_| 0), |sum, term| sum.plus(&term)).echelon();
    if let Some(&root) = map.kernel().first() {
        return Err(collision(0, root));
    }
    let duality = trace_form(field).echelon();
    let mut inverse: Terms = (0..n).map(|i| (1 << i, 0)).collect();
    for j in 0..n {
        let image = map.solve(1 << j).expect("an injective map is onto");
        let mut dual = duality.solve(1 << j).expect("the trace form is not degenerate");
        for (_, coefficient) in &mut inverse {
            *coefficient ^= arithmetic.mul(image, dual);
            dual = arithmetic.square(dual);
        }
    }
    Ok(inverse)
}

/// The inverse of x^r h(x^s) is y^u H(y^s), where u r = 1 modulo s. One point x of each coset of the
/// s-th roots of unity gives H(y^s) = x/y^u, and a Fourier sum over the y^s gives H.
fn cyclotomic(field: &Field, terms: &[(u128, u128)], monitor: &Monitor) -> Result<Option<Terms>> {
    let (arithmetic, order) = (field.arithmetic(), field.group_order());
    let Homogeneity { r, s } = law_of(field, terms);
    let primitive = field.primitive_element();
    let Some(u) = Residues(s).inverse(r) else {
        return Err(collision(1, arithmetic.pow(primitive, order / r.gcd(&s))));
    };
    let (u, index) = (u.max(1), order / s);
    if index > MAX_INDEX || index * index / 4 > order {
        return Ok(None);
    }
    monitor.begin("inverting", index as f64);
    let mut inverse: Terms = (0..index).map(|j| (u + s * j, 0)).collect();
    let mut known = HashMap::new();
    // Each term at the current point, with the factor that takes it to the next.
    let mut powers: Terms = terms.iter().map(|&(e, c)| (c, arithmetic.pow(primitive, e))).collect();
    for x in successors(Some(1), |&x| Some(arithmetic.mul(x, primitive))).take(index as usize) {
        let y = powers.iter().fold(0, |sum, (term, _)| sum ^ term);
        powers.iter_mut().for_each(|(term, step)| *term = arithmetic.mul(*term, *step));
        if y == 0 {
            return Err(collision(0, x));
        }
        let (y_to_the_u, root) = (arithmetic.pow(y, u), arithmetic.pow(y, s));
        let mut value = arithmetic.mul(x, arithmetic.inverse(y_to_the_u));
        if let Some(earlier) = known.insert(root, value) {
            return Err(collision(arithmetic.mul(earlier, y_to_the_u), x));
        }
        let step = arithmetic.inverse(root);
        for (_, coefficient) in &mut inverse {
            *coefficient ^= value;
            value = arithmetic.mul(value, step);
        }
        monitor.advance(1.0)?;
    }
    Ok(Some(inverse))
}

fn collision(a: u128, b: u128) -> Error {
    ProfileError::NotPermutation { points: [a.min(b), a.max(b)] }.into()
}
