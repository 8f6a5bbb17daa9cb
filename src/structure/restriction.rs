//! Rewrites a formula that maps a subfield K = GF(q) into itself as a formula over K alone, where
//! arithmetic is cheaper and the degrees may be far lower.
//!
//! The nodes on the way need not lie in K. But for x in K, each is a *combination*: a sum of terms c u,
//! where c is a constant of the large field and u is a formula over K. Sums, products and squarings
//! keep that form. The power by q conjugates each c, and leaves each u as it is.
//!
//! Any other power v^e is reduced to those. Write e in base q with digits d_i of either sign, and let d be
//! the least digit. The norm of v onto K has the exponent whose digits are all 1, so
//!
//! ```text
//! v^e = Norm(v)^d times the product of the (v^(q^i))^(d_i - d).
//! ```
//!
//! The norm lies in K, so any power of it is a formula over K. The other exponents are not negative,
//! and are small if e is of the kind that papers use. Here e is not 0, and any power of 0 counts as 0,
//! a negative one too. So the two sides agree at v = 0 as well.
//!
//! In the end the combination has its values in K. It is then its own coordinate along 1, in any basis over
//! K that starts with 1.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::Formula;
use crate::field::{Arithmetic, Basis, LinearMap, Model, low_bits, set_bits};
use crate::formula::expansion::add_term;
use crate::formula::{Graph, Node, NodeId};

/// A power with more factors than this would be slower over K than it was in the large field.
const MOST_FACTORS: u32 = 48;

/// A formula over K with more nodes than this would take too long to analyse.
const MOST_NODES: usize = 1 << 16;

/// A sum is rewritten on independent constants once it has more terms than this. That merges its terms
/// into longer formulas, inside which equal ones would no longer be seen to cancel.
const MOST_TERMS: usize = 32;

/// A sum of terms c u, as the constant c for the node of each u.
type Combination = BTreeMap<NodeId, u128>;

/// A map from a subfield to itself.
pub(crate) struct Restriction {
    /// The map, over a copy of the subfield that is a field of its own.
    pub(crate) formula: Formula,
    /// How that copy lies in the large field.
    pub(crate) model: Arc<Model>,
}

impl Restriction {
    /// The caller must know that the formula maps the proper subfield GF(2^m) into itself, since that is
    /// not tested. `None` if the result would be too long, or if the formula has a parameter or another
    /// input than x.
    pub(crate) fn of(formula: &Formula, m: u32) -> Option<Self> {
        let arithmetic = formula.field().arithmetic();
        let model = formula.field().model(m, Basis::Sparse);
        let mut graph =
            Graph::new(model.standalone.as_ref().expect("a sparse basis has its own field"));
        let one = graph.constant(1);
        let x = graph.input(0);
        let mut restrictor = Restrictor { arithmetic, model: &model, m, graph, one };
        let mut values: Vec<Combination> = Vec::new();
        for &node in formula.nodes() {
            values.push(match node {
                Node::Input(0) => Combination::from([(x, 1)]),
                Node::Constant(c) => restrictor.combination([(one, c)]),
                Node::Add(a, b) => restrictor.sum(&values[a], &values[b]),
                Node::Mul(a, b) => restrictor.product(&values[a], &values[b]),
                Node::Pow(of, e) => restrictor.power(&values[of], e)?,
                Node::Trace { of, onto, from } => restrictor.trace(&values[of], onto, from),
                Node::Input(_) | Node::Parameter(_) | Node::OpenPow(..) => return None,
            });
            if restrictor.graph.len() > MOST_NODES {
                return None;
            }
        }
        let root = restrictor.as_formula_over_k(values.last()?);
        Some(Self { formula: restrictor.graph.finish(root), model })
    }
}

/// An exponent as 2^`squarings` times a number in base q, modulo 2^n - 1.
struct Digits {
    squarings: u32,
    /// The least digit d, which may be negative.
    least: i128,
    /// The d_i - d, from the lowest place up.
    excesses: Vec<u128>,
}

/// Arithmetic on combinations.
struct Restrictor<'a> {
    /// The arithmetic of the large field.
    arithmetic: &'a Arithmetic,
    model: &'a Model,
    /// The degree of K.
    m: u32,
    /// The graph of all the u, over K.
    graph: Graph,
    one: NodeId,
}

impl Restrictor<'_> {
    /// Adds up terms (u, c). Those whose u is a constant of K become multiples of u = 1.
    fn combination(&self, terms: impl IntoIterator<Item = (NodeId, u128)>) -> Combination {
        let mut sum = Combination::new();
        for (u, c) in terms {
            match self.graph.as_constant(u) {
                Some(in_k) => {
                    let in_large_field = self.model.decode.apply(in_k);
                    add_term(&mut sum, self.one, self.arithmetic.mul(c, in_large_field));
                }
                None => add_term(&mut sum, u, c),
            }
        }
        sum
    }

    fn sum(&mut self, a: &Combination, b: &Combination) -> Combination {
        let sum = self.combination(terms(a).chain(terms(b)));
        if sum.len() > MOST_TERMS { self.shortened(&sum) } else { sum }
    }

    fn product(&mut self, a: &Combination, b: &Combination) -> Combination {
        let a = self.shortened(a);
        let b = self.shortened(b);
        let mut products = Vec::new();
        for (u, c) in terms(&a) {
            for (v, d) in terms(&b) {
                products.push((self.graph.mul(u, v), self.arithmetic.mul(c, d)));
            }
        }
        self.combination(products)
    }

    /// The power by 2^k.
    fn conjugate(&mut self, of: &Combination, k: u32) -> Combination {
        let conjugate = |(u, c)| (self.graph.frobenius(u, k), self.arithmetic.frobenius(c, k));
        let conjugates: Vec<_> = terms(of).map(conjugate).collect();
        self.combination(conjugates)
    }

    /// The trace from GF(2^`from`) onto GF(2^`onto`), by Horner's rule.
    fn trace(&mut self, of: &Combination, onto: u32, from: u32) -> Combination {
        (1..from / onto).fold(of.clone(), |sum, _| {
            let conjugate = self.conjugate(&sum, onto);
            self.sum(&conjugate, of)
        })
    }

    /// `None` if it takes too many factors.
    fn power(&mut self, base: &Combination, e: u128) -> Option<Combination> {
        let base = self.shortened(base);
        if base.len() <= 1 {
            let raise = |(u, c)| (self.graph.pow(u, &e.into()), self.arithmetic.pow(c, e));
            let powers: Vec<_> = terms(&base).map(raise).collect();
            return Some(self.combination(powers));
        }
        // Squarings are cheap, and shifting the bits of e by some may give far smaller digits.
        let choices = (0..self.m).map(|squarings| self.digits(e, squarings));
        let digits = choices.min_by_key(|digits| digits.excesses.iter().sum::<u128>())?;
        if digits.excesses.iter().map(|excess| excess.count_ones()).sum::<u32>() > MOST_FACTORS {
            return None;
        }
        let mut power = self.power_of_norm(&base, &digits);
        for (place, &excess) in (0..).step_by(self.m as usize).zip(&digits.excesses) {
            for bit in set_bits(excess) {
                let factor = self.conjugate(&base, place + bit);
                power = self.product(&power, &factor);
            }
        }
        Some(self.conjugate(&power, digits.squarings))
    }

    /// The factor Norm(`base`)^d of a power.
    fn power_of_norm(&mut self, base: &Combination, digits: &Digits) -> Combination {
        let has_other_factors = digits.excesses.iter().any(|&excess| excess != 0);
        let exponent = match digits.least {
            0 if has_other_factors => return Combination::from([(self.one, 1)]),
            // No other factor makes the power 0 at 0. The exponent q - 1 does, and is like 0 elsewhere.
            0 => low_bits(self.m).into(),
            least => least.into(),
        };
        let norm = self.norm(base);
        let power = self.graph.pow(norm, &exponent);
        self.combination([(power, 1)])
    }

    /// Writes e/2^`squarings` in base q, with digits from about -q/2 to q/2.
    fn digits(&self, e: u128, squarings: u32) -> Digits {
        let n = self.arithmetic.degree();
        let q = 1i128 << self.m;
        let e = self.arithmetic.rotate_exponent(e, n - squarings);
        let mut digits = Vec::new();
        let mut carry = 0;
        for place in (0..n).step_by(self.m as usize) {
            let digit = (e >> place & low_bits(self.m)) as i128 + carry;
            carry = (2 * digit > q).into();
            digits.push(digit - carry * q);
        }
        // The last carry is worth 2^n, which is 1 in an exponent.
        digits[0] += carry;
        let least = digits.iter().copied().min().unwrap_or(0);
        let excesses = digits.iter().map(|digit| digit.abs_diff(least)).collect();
        Digits { squarings, least, excesses }
    }

    fn norm(&mut self, of: &Combination) -> NodeId {
        let mut norm = of.clone();
        for place in (self.m..self.arithmetic.degree()).step_by(self.m as usize) {
            let conjugate = self.conjugate(of, place);
            norm = self.product(&norm, &conjugate);
        }
        self.as_formula_over_k(&norm)
    }

    /// The formula for a combination whose values are known to lie in K.
    fn as_formula_over_k(&mut self, value: &Combination) -> NodeId {
        // Starting with the term 1 times 0 makes 1 the first constant of the basis.
        let zero = self.graph.constant(0);
        let (along_one, _) =
            self.on_independent_constants([(zero, 1)].into_iter().chain(terms(value)))[0];
        along_one
    }

    /// The same combination, in at most as many terms as the degree of the large field over K.
    fn shortened(&mut self, value: &Combination) -> Combination {
        if value.len() <= 1 {
            return value.clone();
        }
        let independent = self.on_independent_constants(terms(value));
        self.combination(independent)
    }

    /// Rewrites a sum of terms (u, c) so that its constants are linearly independent over K.
    ///
    /// A term is kept if its c is independent of those kept before. Otherwise c is the sum of some k_i c_i
    /// with k_i in K, and k_i u is added to the formula of each kept term.
    fn on_independent_constants(
        &mut self,
        terms: impl Iterator<Item = (NodeId, u128)>,
    ) -> Vec<(NodeId, u128)> {
        let basis_of_k = self.model.decode.columns();
        let mut kept: Vec<(NodeId, u128)> = Vec::new();
        // Each kept constant times the basis of K. So a solution over GF(2) has m bits for each k_i.
        let mut span = Vec::new();
        let mut echelon = LinearMap::from_columns(Vec::new()).echelon();
        for (u, c) in terms {
            let Some(solution) = echelon.solve(c) else {
                span.extend(basis_of_k.iter().map(|&element| self.arithmetic.mul(c, element)));
                echelon = LinearMap::from_columns(span.clone()).echelon();
                kept.push((u, c));
                continue;
            };
            for ((sum, _), place) in kept.iter_mut().zip((0..).step_by(self.m as usize)) {
                let k = self.graph.constant(solution >> place & low_bits(self.m));
                let term = self.graph.mul(k, u);
                *sum = self.graph.add(*sum, term);
            }
        }
        kept
    }
}

/// The (u, c) of a combination.
fn terms(combination: &Combination) -> impl Iterator<Item = (NodeId, u128)> {
    combination.iter().map(|(&u, &c)| (u, c))
}
