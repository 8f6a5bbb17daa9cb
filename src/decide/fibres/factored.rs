//! Decides by one linear system whether a quadratic map is injective on every coset of a subspace
//! W, where its differences factor. A coset on which it is not is *singular*.
//!
//! Suppose that on W there are linear maps p and s, with p injective, and constants a and b with
//!
//! ```text
//! f(x + w) + f(x) = p(w) (a p(w) + s(x) + b).
//! ```
//!
//! That holds for x L(x) + vx whenever L is a multiple of x on W, as in the trace constructions. A
//! field has no zero divisors, so some coset is singular exactly when a p(w) + s(x) = b has a
//! solution with w != 0. Both sides of the identity are linear in w and affine in x, so it is
//! proved by comparing them on bases.

use super::ranks::Ranks;
use crate::Field;
use crate::field::{LinearMap, Subspace, low_bits};

/// Decides the ranks, or gives `None` if the differences do not factor. For the basis w_j of W,
/// `steps[j]` is f(w_j) + f(0) and `polars[j]` is x -> B(w_j, x), for the bilinear form B of f. The
/// columns of `cosets` are a basis of the field modulo W.
pub(super) fn solve(
    field: &Field,
    cosets: &LinearMap,
    steps: &[u128],
    polars: &[LinearMap],
) -> Option<Ranks> {
    let arithmetic = field.arithmetic();
    let div = |a, b| arithmetic.mul(a, arithmetic.inverse(b));
    let at = |x: u128| polars.iter().map(move |polar| polar.apply(x));

    // If there is such a factorisation, a few values determine it, once p is scaled so that
    // s(x) = 1 at one x.
    let p: Vec<u128> = at(*cosets.columns().iter().find(|&&x| polars[0].apply(x) != 0)?).collect();
    if p.len() < 2 || (Subspace::zero().with(p.clone()).dimension() as usize) < p.len() {
        return None;
    }
    let s: Vec<u128> = cosets.columns().iter().map(|&x| div(polars[0].apply(x), p[0])).collect();
    let a = div(div(steps[0], p[0]) ^ div(steps[1], p[1]), p[0] ^ p[1]);
    let b = div(steps[0], p[0]) ^ arithmetic.mul(a, p[0]);

    // All the other values must agree with it.
    let mut pairs = cosets.columns().iter().zip(&s);
    let polars_agree = pairs.all(|(&x, &s)| at(x).eq(p.iter().map(|&p| arithmetic.mul(p, s))));
    let predicted_steps = p.iter().map(|&p| arithmetic.mul(p, arithmetic.mul(a, p) ^ b));
    if !polars_agree || !predicted_steps.eq(steps.iter().copied()) {
        return None;
    }

    // The unknowns are the bits of w, then those of the coset's number.
    let columns = p.iter().map(|&p| arithmetic.mul(a, p)).chain(s);
    let system = LinearMap::from_columns(columns.collect()).echelon();
    let singular = system.solve(b).and_then(|one| {
        let mut solutions = [&0].into_iter().chain(system.kernel()).map(|shift| one ^ shift);
        solutions.find(|solution| solution & low_bits(p.len() as u32) != 0)
    });
    Some(
        singular.map_or(Ranks::Full, |solution| Ranks::Singular(cosets.apply(solution >> p.len()))),
    )
}
