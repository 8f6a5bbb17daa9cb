//! The compositional inverse of a permutation: from its table, or in a field of any size from its terms.
//!
//! The terms are enough for two kinds of function, each of which may have a constant added: linear maps,
//! and maps x^r h(x^s) for which the *index* (2^n - 1)/s is small. A function that turns out to be no
//! permutation gives an error with two points that have one value.

use std::collections::HashMap;

use super::ProfileError;
use super::expand::multiply_out;
use crate::criteria::cyclotomic::{coset_count, roots_with_one_value};
use crate::field::LinearMap;
use crate::field::sparse::graph_on_units;
use crate::structure::Homogeneity;
use crate::structure::powers::Residues;
use crate::{Error, Expr, Field, Formula, Monitor, Polynomial, Result, memory};

/// The largest index at which x^r h(x^s) is inverted, which takes the index squared in products.
pub(super) const MAX_INDEX: u128 = (1 << 12) + 1;

/// An exponent and its coefficient.
type Term = (u128, u128);

pub(super) fn of_table(values: &[u32]) -> Result<Vec<u32>> {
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

/// The inverse; `None` if f is of neither kind, or if its constant gives the inverse too many terms.
pub(super) fn of_polynomial(f: &Polynomial, monitor: &Monitor) -> Result<Option<Polynomial>> {
    let field = f.field();
    let (constant, terms) = match f.terms() {
        [(0, constant), terms @ ..] => (*constant, terms),
        terms => (0, terms),
    };
    let inverse = if f.algebraic_degree() <= 1 {
        of_linear_map(field, terms)?
    } else if let Some(inverse) = of_cyclotomic_map(field, terms, monitor)? {
        inverse
    } else {
        return Ok(None);
    };
    let inverse = Polynomial::from_terms(field, inverse)?;
    if constant == 0 {
        return Ok(Some(inverse));
    }
    // The inverse of g(x) + c is g^-1(x + c).
    let shifted = (Expr::x() + Expr::constant(constant)).apply(&inverse.to_formula());
    Ok(multiply_out(&Formula::new(field, &shifted)?))
}

/// Inverts the matrix of a linear map, and reads the terms off the result M.
///
/// Let d_j be the basis dual to the polynomial basis t^j, so that x is the sum of the Tr(d_j x) t^j. Then
/// M(x) is the sum of the Tr(d_j x) M(t^j), whose coefficient of x^(2^i) is the sum of the
/// d_j^(2^i) M(t^j).
fn of_linear_map(field: &Field, terms: &[Term]) -> Result<Vec<Term>> {
    let n = field.degree();
    let arithmetic = field.arithmetic();
    let monomials = terms.iter().map(|&(e, c)| LinearMap::monomial(arithmetic, c, e.ilog2()));
    let map = monomials.fold(LinearMap::from_fn(n, |_| 0), |sum, term| sum.plus(&term)).echelon();
    if let Some(&root) = map.kernel().first() {
        return Err(collision(0, root));
    }
    let trace_form = LinearMap::trace_form(arithmetic).echelon();
    let mut inverse: Vec<Term> = (0..n).map(|i| (1 << i, 0)).collect();
    for j in 0..n {
        let preimage = map.solve(1 << j).expect("an injective map is onto");
        let mut dual = trace_form.solve(1 << j).expect("the trace form is not degenerate");
        for (_, coefficient) in &mut inverse {
            *coefficient ^= arithmetic.mul(preimage, dual);
            dual = arithmetic.square(dual);
        }
    }
    Ok(inverse)
}

/// Inverts f(x) = x^r h(x^s), with the largest s that fits the terms; `None` if the index is too large.
///
/// For each s-th root z of 1, f(z x) = z^r f(x). So the inverse g has g(z y) = z^u g(y), where u r = 1
/// modulo s, and it is y^u H(y^s) for some H of a degree below the index.
///
/// Take one x from each coset of the s-th roots, and let y = f(x). Then H(w) = x/y^u at w = y^s. If f
/// permutes, these w are all the roots of 1 whose order divides the index. The inverse Fourier transform
/// then gives the coefficient j of H as the sum of the H(w) w^-j. It has no factor, as the index is odd.
fn of_cyclotomic_map(
    field: &Field,
    terms: &[Term],
    monitor: &Monitor,
) -> Result<Option<Vec<Term>>> {
    let arithmetic = field.arithmetic();
    let law @ Homogeneity { r, s } = Homogeneity::of_terms(field, terms);
    if let Some(z) = roots_with_one_value(field, law).nth(1) {
        return Err(collision(1, z));
    }
    // For s = 1 the residue is 0, but the inverse must have no constant term.
    let u = Residues(s).inverse(r).expect("r and s are coprime").max(1);
    let index = coset_count(field, s);
    // In a small field, interpolation may be quicker.
    if index > MAX_INDEX || index * index / 4 > field.group_order() {
        return Ok(None);
    }
    monitor.begin("inverting", index as f64);
    let mut inverse: Vec<Term> = (0..index).map(|j| (u + s * j, 0)).collect();
    let mut values_of_h = HashMap::new();
    for (x, y) in graph_on_units(field, terms).take(index as usize) {
        if y == 0 {
            return Err(collision(0, x));
        }
        let w = arithmetic.pow(y, s);
        let y_to_the_u = arithmetic.pow(y, u);
        let h_of_w = arithmetic.mul(x, arithmetic.inverse(y_to_the_u));
        if let Some(earlier_h_of_w) = values_of_h.insert(w, h_of_w) {
            // An earlier coset has the same image, and its point with the value y is y^u H(w).
            return Err(collision(arithmetic.mul(earlier_h_of_w, y_to_the_u), x));
        }
        let inverse_of_w = arithmetic.inverse(w);
        let mut summand = h_of_w;
        for (_, coefficient) in &mut inverse {
            *coefficient ^= summand;
            summand = arithmetic.mul(summand, inverse_of_w);
        }
        monitor.advance(1.0)?;
    }
    Ok(Some(inverse))
}

fn collision(a: u128, b: u128) -> Error {
    ProfileError::NotPermutation { points: [a.min(b), a.max(b)] }.into()
}
