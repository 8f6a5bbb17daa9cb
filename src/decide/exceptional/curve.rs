//! Whether a curve G(X, Y) = 0 over K = GF(2^n) has an absolutely irreducible component that is defined
//! over K.
//!
//! Let G have degree at most D in each variable and no factor in Y alone, and let g = G(X, 0) be
//! squarefree, of degree D. Write G' for the derivative in X. Then each component passes through
//! (a, 0) for some root a of g, and G' is not 0 there.
//!
//! **The certificate** is a list of polynomials W, for which the functions W/G' on the curve span a
//! space over K that holds the square of each. Write that square as V/G'; the identity W^2 = (V G)',
//! which is tested, shows that it is one. A function that is not constant on a component has squares of
//! ever higher degree, which are independent. So these functions are all constant on each component, and
//! on one that is defined over K they lie in K. If at no root of g they all do, there is none.
//!
//! **Finding it** never fails. Give each component H a constant b, and conjugate components conjugate
//! ones. The sum of the b G H'/H then has coefficients in K and degree at most D in Y. It is such a W,
//! since (H'/H)' = (H'/H)^2 in characteristic 2, and its function is b on H. So these functions all lie in K
//! only on a component that is its own conjugate, and the test above is exact.
//!
//! Their degree means that it is enough to know them modulo Y^(D+1). There the curve has D *branches*
//! X = a + O(Y), one for each root a of g. Once 2^k > D, the function c = X^(2^k) is the constant a^(2^k) on
//! each. Those constants differ, so the powers of c, times G', span a space that holds all those W. What
//! breaks the certificate is removed from that space until nothing does.

use crate::field::dense::{Dense, degree, derivative, sum, trimmed};
use crate::field::low_bits;

/// A polynomial in X and Y, with the coefficient of X^i Y^j at i * width + j. The rows are wide
/// enough that a product of two, as polynomials in one variable, keeps them apart (Kronecker
/// substitution).
type Bivariate = Vec<u128>;

pub(super) struct Curve {
    /// The D of the header.
    degree: usize,
    /// The length of a row.
    width: usize,
    /// G.
    polynomial: Bivariate,
}

impl Curve {
    /// The curve of the pairs at which P/Q has one value, for coprime P and Q of degree 2 at least.
    /// Being coprime, they leave it no factor in Y alone. It is moved along the diagonal until g is
    /// squarefree, of degree D. `None` if no point does that, as in a tiny field or if P/Q is inseparable.
    pub(super) fn of_fibres(dense: &mut Dense, fraction: [&[u128]; 2]) -> Option<Self> {
        let d = degree(fraction[0]).max(degree(fraction[1]));
        // An origin will do unless its value is one of at most 2d - 2 branch points, or that at infinity.
        // Each of those values has at most d points, so one of 2d^2 origins is good.
        let origins = 0..=low_bits(dense.arithmetic.degree()).min(2 * (d * d) as u128);
        origins.into_iter().find_map(|origin| {
            let [p, q] = fraction.map(|part| shifted(dense, part, origin, d));
            let curve = Self::bezoutian(dense, &p, &q);
            let g = curve.on_axis(&curve.polynomial);
            (g.len() == d && degree(&dense.gcd(&g, &derivative(&g))) == 0).then_some(curve)
        })
    }

    /// (P(X) Q(Y) + P(Y) Q(X))/(X + Y), from lists of coefficients of one length.
    fn bezoutian(dense: &Dense, p: &[u128], q: &[u128]) -> Self {
        let d = p.len() - 1;
        let width = 2 * d;
        let mut polynomial = vec![0; d * width];
        for (i, j) in (0..=d).flat_map(|i| (0..i).map(move |j| (i, j))) {
            // (X^i Y^j + X^j Y^i)/(X + Y) is the sum of X^k Y^(i+j-1-k), for j <= k < i.
            let c = dense.arithmetic.mul(p[i], q[j]) ^ dense.arithmetic.mul(p[j], q[i]);
            (j..i).for_each(|k| polynomial[k * width + i + j - 1 - k] ^= c);
        }
        Self { degree: d - 1, width, polynomial }
    }

    /// Whether no absolutely irreducible component is defined over the field.
    pub(super) fn has_no_rational_component(&self, dense: &mut Dense) -> bool {
        let certificate = self.certificate(dense);
        degree(&self.roots_with_rational_values(dense, &certificate)) == 0
    }

    /// The certificate of the header, as [W, V] for each of its functions.
    fn certificate(&self, dense: &mut Dense) -> Vec<[Bivariate; 2]> {
        let mut functions = self.constants_on_branches(dense);
        loop {
            let kept = self.those_that_certify(dense, &functions);
            if kept.len() == functions.len() {
                return functions;
            }
            functions = kept;
        }
    }

    /// The factor of g at whose roots all the functions W/G' have their values in K.
    fn roots_with_rational_values(
        &self,
        dense: &mut Dense,
        functions: &[[Bivariate; 2]],
    ) -> Vec<u128> {
        // With q the size of K, w/g' lies in K where w^q g' = w g'^q.
        let g = self.on_axis(&self.polynomial);
        let conjugate = |dense: &mut Dense, a: &[u128]| {
            (0..dense.arithmetic.degree()).fold(a.to_vec(), |a, _| dense.square_modulo(&a, &g))
        };
        let slope = derivative(&g);
        let slope_conjugate = conjugate(dense, &slope);
        let mut rational = g.clone();
        for [function, _] in functions {
            let w = self.on_axis(function);
            let w_conjugate = conjugate(dense, &w);
            let test =
                sum(&dense.product(&w_conjugate, &slope), &dense.product(&w, &slope_conjugate));
            rational = dense.gcd(&test, &rational);
        }
        rational
    }

    /// [W, V] for a basis of the functions that are constant on each branch, modulo Y^(D+1).
    fn constants_on_branches(&self, dense: &mut Dense) -> Vec<[Bivariate; 2]> {
        let monic = self.monic(dense);
        let mut x = vec![0; self.width + 1];
        x[self.width] = 1;
        let mut constant = self.reduced(dense, x, &monic);
        for _ in 0..(self.degree + 1).next_power_of_two().ilog2() {
            let square = dense.square(&constant);
            constant = self.reduced(dense, square, &monic);
        }
        // That is the c of the header. The square of c^j is c^(2j), so the W = c^j G' has the V = c^(2j) G'.
        let mut multiples = vec![self.derivative(&self.polynomial)];
        for last in 0..2 * (self.degree - 1) {
            let product = dense.product(&multiples[last], &constant);
            multiples.push(self.reduced(dense, product, &monic));
        }
        (0..self.degree).map(|j| [multiples[j].clone(), multiples[2 * j].clone()]).collect()
    }

    /// A basis of the combinations for which the identity holds and V lies in the span of the W.
    /// Multiplying W by b multiplies V and the error in the identity by b^2. So both conditions are
    /// linear in the squares of the coefficients.
    fn those_that_certify(
        &self,
        dense: &mut Dense,
        functions: &[[Bivariate; 2]],
    ) -> Vec<[Bivariate; 2]> {
        // A row has three parts: the error in the identity, a polynomial that must cancel against
        // the W, and the combination of the functions that the row stands for.
        let identity = 2 * self.degree * self.width;
        let span = self.degree * self.width;
        let row = |parts: [&[u128]; 2], unit: Option<usize>| {
            let mut row = vec![0; identity + span + functions.len()];
            row[..parts[0].len()].copy_from_slice(parts[0]);
            row[identity..][..parts[1].len()].copy_from_slice(parts[1]);
            unit.into_iter().for_each(|index| row[identity + span + index] = 1);
            row
        };
        // These first rows stand for no function. They only cancel a V that lies in the span.
        let mut rows: Vec<_> = functions.iter().map(|[w, _]| row([&[], w], None)).collect();
        for (index, [w, v]) in functions.iter().enumerate() {
            let product = dense.product(v, &self.polynomial);
            rows.push(row([&sum(&dense.square(w), &self.derivative(&product)), v], Some(index)));
        }
        let relations = relations(dense, rows, identity + span);
        let combination = |squares: Vec<u128>| {
            let mut sums = [vec![0; span], vec![0; span]];
            for (square, [w, v]) in squares.into_iter().zip(functions) {
                dense.add_multiple(&mut sums[0], dense.arithmetic.sqrt(square), w);
                dense.add_multiple(&mut sums[1], square, v);
            }
            sums.map(trimmed)
        };
        relations.into_iter().map(combination).collect()
    }

    /// The rows of G below the top one, divided by that as a series in Y.
    fn monic(&self, dense: &mut Dense) -> Bivariate {
        let (lower, top) = self.polynomial.split_at(self.degree * self.width);
        let arithmetic = dense.arithmetic;
        let mut inverse = vec![arithmetic.inverse(top[0])];
        for k in 1..=self.degree {
            let excess = (1..=k).fold(0, |sum, i| sum ^ arithmetic.mul(top[i], inverse[k - i]));
            inverse.push(arithmetic.mul(excess, inverse[0]));
        }
        self.truncated(dense.product(lower, &inverse))
    }

    /// The remainder of a polynomial modulo G and Y^(D+1).
    fn reduced(&self, dense: &mut Dense, mut a: Bivariate, monic: &[u128]) -> Bivariate {
        a.resize(a.len().next_multiple_of(self.width), 0);
        while a.len() > self.degree * self.width {
            let top = a.split_off(a.len() - self.width);
            let start = a.len() - self.degree * self.width;
            for (power, &c) in top[..=self.degree].iter().enumerate() {
                dense.add_multiple(&mut a[start + power..], c, monic);
            }
        }
        self.truncated(a)
    }

    /// The remainder modulo Y^(D+1).
    fn truncated(&self, mut a: Bivariate) -> Bivariate {
        a.chunks_mut(self.width)
            .for_each(|row| row.iter_mut().skip(self.degree + 1).for_each(|c| *c = 0));
        trimmed(a)
    }

    /// The derivative in X.
    fn derivative(&self, a: &[u128]) -> Bivariate {
        let term = |at: usize| if at / self.width % 2 == 1 { a[at] } else { 0 };
        trimmed((self.width..a.len()).map(term).collect())
    }

    /// The polynomial in X that is left at Y = 0.
    fn on_axis(&self, a: &[u128]) -> Vec<u128> {
        trimmed(a.iter().copied().step_by(self.width).collect())
    }
}

/// The d + 1 coefficients of a(X + `origin`).
fn shifted(dense: &mut Dense, a: &[u128], origin: u128, d: usize) -> Vec<u128> {
    let step = |shifted: Vec<u128>, &c: &u128| sum(&dense.product(&shifted, &[origin, 1]), &[c]);
    let mut shifted = a.iter().rev().fold(Vec::new(), step);
    shifted.resize(d + 1, 0);
    shifted
}

/// Gaussian elimination on the first `columns` entries of the rows. Gives the other entries of each
/// row in which those vanish, unless they vanish too.
fn relations(dense: &mut Dense, rows: Vec<Vec<u128>>, columns: usize) -> Vec<Vec<u128>> {
    let mut pivots: Vec<(usize, Vec<u128>)> = Vec::new();
    let mut relations = Vec::new();
    for mut row in rows {
        for (column, pivot) in &pivots {
            let c = row[*column];
            dense.add_multiple(&mut row, c, pivot);
        }
        match row.iter().position(|&c| c != 0) {
            Some(column) if column < columns => {
                pivots.push((column, dense.multiple(dense.arithmetic.inverse(row[column]), &row)));
            }
            Some(_) => relations.push(row.split_off(columns)),
            None => {}
        }
    }
    relations
}
