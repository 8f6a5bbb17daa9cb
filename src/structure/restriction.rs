//! A formula on a subfield K = GF(q), as a formula over K alone.
//!
//! For x in K, each node is a sum of terms c u, with c a constant of the large field and u a formula
//! over K. Sums, products and squarings keep that form, and the power by q only conjugates the c.
//! For any other power of v, write the exponent in base q, with digits of either sign. Taking the
//! least digit d from all of them leaves
//!
//! ```text
//! v^e = Norm(v)^d times a product of conjugates of v,
//! ```
//!
//! where the norm is a formula over K. That holds at v = 0 too, so the two functions are equal at
//! every point of K.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::Formula;
use crate::field::{Arithmetic, Basis, LinearMap, Model, low_bits, set_bits};
use crate::formula::expansion::add_term;
use crate::formula::{Graph, Node, NodeId};

/// Past these, the formula over K would be slower than the one that it came from, and too long to read.
const MOST_FACTORS: u32 = 48;
const MOST_NODES: usize = 1 << 16;

/// The constant c of each u.
type Terms = BTreeMap<NodeId, u128>;

/// A map from a subfield to itself.
pub(crate) struct Restriction {
    /// Over a stand-alone copy of the subfield.
    pub(crate) formula: Formula,
    pub(crate) model: Arc<Model>,
}

impl Restriction {
    /// The formula must map the proper subfield GF(2^m) into itself.
    pub(crate) fn of(formula: &Formula, m: u32) -> Option<Self> {
        let (arithmetic, model) =
            (formula.field().arithmetic(), formula.field().model(m, Basis::Sparse));
        let mut graph = Graph::new(model.standalone.as_ref()?);
        let (one, x) = (graph.constant(1), graph.input(0));
        let mut restrictor = Restrictor { arithmetic, model: &model, m, graph, one };
        let mut values: Vec<Terms> = Vec::new();
        for &node in formula.nodes() {
            values.push(match node {
                Node::Input(0) => Terms::from([(x, 1)]),
                Node::Constant(c) => restrictor.collect([(one, c)]),
                Node::Add(a, b) => restrictor.sum(&values[a], &values[b]),
                Node::Mul(a, b) => restrictor.product(&values[a], &values[b]),
                Node::Pow(of, e) => restrictor.power(&values[of], e)?,
                Node::Trace { of, onto, from } => {
                    (1..from / onto).fold(values[of].clone(), |sum, _| {
                        let conjugate = restrictor.conjugate(&sum, onto);
                        restrictor.sum(&conjugate, &values[of])
                    })
                }
                Node::Input(_) | Node::Parameter(_) | Node::OpenPow(..) => return None,
            });
            if restrictor.graph.len() > MOST_NODES {
                return None;
            }
        }
        let root = restrictor.as_element(values.last()?);
        Some(Self { formula: restrictor.graph.finish(root), model })
    }
}

struct Restrictor<'a> {
    arithmetic: &'a Arithmetic,
    model: &'a Model,
    m: u32,
    graph: Graph,
    one: NodeId,
}

impl Restrictor<'_> {
    fn collect(&self, terms: impl IntoIterator<Item = (NodeId, u128)>) -> Terms {
        let mut sum = Terms::new();
        for (u, c) in terms {
            match self.graph.as_constant(u) {
                Some(k) => {
                    add_term(&mut sum, self.one, self.arithmetic.mul(c, self.model.decode.apply(k)))
                }
                None => add_term(&mut sum, u, c),
            }
        }
        sum
    }

    /// A long sum is shortened at once, which a short one leaves until equal terms have met.
    fn sum(&mut self, a: &Terms, b: &Terms) -> Terms {
        let sum = self.collect(a.iter().chain(b).map(|(&u, &c)| (u, c)));
        if sum.len() > 32 { self.shortened(&sum) } else { sum }
    }

    fn product(&mut self, a: &Terms, b: &Terms) -> Terms {
        let (a, b, mut terms) = (self.shortened(a), self.shortened(b), Vec::new());
        for ((&u, &c), (&v, &d)) in
            a.iter().flat_map(|left| b.iter().map(move |right| (left, right)))
        {
            terms.push((self.graph.mul(u, v), self.arithmetic.mul(c, d)));
        }
        self.collect(terms)
    }

    /// The power by 2^k.
    fn conjugate(&mut self, of: &Terms, k: u32) -> Terms {
        let term = |(&u, &c)| (self.graph.frobenius(u, k), self.arithmetic.frobenius(c, k));
        let terms: Vec<_> = of.iter().map(term).collect();
        self.collect(terms)
    }

    fn power(&mut self, base: &Terms, e: u128) -> Option<Terms> {
        let base = self.shortened(base);
        if base.len() <= 1 {
            let term = |(&u, &c)| (self.graph.pow(u, &e.into()), self.arithmetic.pow(c, e));
            let terms: Vec<_> = base.iter().map(term).collect();
            return Some(self.collect(terms));
        }
        let readings = (0..self.m).map(|k| (self.digits(e, k), k));
        let ((least, digits), k) =
            readings.min_by_key(|((_, digits), _)| digits.iter().sum::<u128>())?;
        if digits.iter().map(|digit| digit.count_ones()).sum::<u32>() > MOST_FACTORS {
            return None;
        }
        let mut power: Terms = Terms::from([(self.one, 1)]);
        if least != 0 || digits.iter().all(|&digit| digit == 0) {
            let norm = self.norm(&base);
            // Any multiple of q - 1 but 0 gives 0 at 0.
            let exponent = if least == 0 { low_bits(self.m).into() } else { least.into() };
            let factor = self.graph.pow(norm, &exponent);
            power = self.collect([(factor, 1)]);
        }
        for (place, &digit) in (0..).step_by(self.m as usize).zip(&digits) {
            for bit in set_bits(digit) {
                let factor = self.conjugate(&base, place + bit);
                power = self.product(&power, &factor);
            }
        }
        Some(self.conjugate(&power, k))
    }

    /// The least digit of e/2^k modulo 2^n - 1, and how much more each digit is.
    fn digits(&self, e: u128, k: u32) -> (i128, Vec<u128>) {
        let (n, q) = (self.arithmetic.degree(), 1i128 << self.m);
        let (e, mut carry) = (self.arithmetic.rotate_exponent(e, n - k), 0);
        let balanced = |place: u32| {
            let digit = (e >> place & low_bits(self.m)) as i128 + carry;
            carry = (2 * digit > q).into();
            digit - carry * q
        };
        let mut digits: Vec<i128> = (0..n).step_by(self.m as usize).map(balanced).collect();
        digits[0] += carry;
        let least = digits.iter().copied().min().unwrap_or(0);
        (least, digits.iter().map(|digit| digit.abs_diff(least)).collect())
    }

    fn norm(&mut self, of: &Terms) -> NodeId {
        let mut norm = of.clone();
        for place in (self.m..self.arithmetic.degree()).step_by(self.m as usize) {
            let conjugate = self.conjugate(of, place);
            norm = self.product(&norm, &conjugate);
        }
        self.as_element(&norm)
    }

    /// A value that is known to lie in K is its coordinate along 1.
    fn as_element(&mut self, value: &Terms) -> NodeId {
        let zero = self.graph.constant(0);
        self.coordinates([(zero, 1)].into_iter().chain(value.iter().map(|(&u, &c)| (u, c))))[0].0
    }

    fn shortened(&mut self, value: &Terms) -> Terms {
        if value.len() <= 1 {
            return value.clone();
        }
        let coordinates = self.coordinates(value.iter().map(|(&u, &c)| (u, c)));
        self.collect(coordinates)
    }

    /// The same sum, on those of its constants that are independent over K of the ones before.
    fn coordinates(&mut self, terms: impl Iterator<Item = (NodeId, u128)>) -> Vec<(NodeId, u128)> {
        let (mut kept, mut span) = (Vec::<(NodeId, u128)>::new(), Vec::new());
        let mut echelon = LinearMap::from_columns(Vec::new()).echelon();
        for (u, c) in terms {
            let Some(bits) = echelon.solve(c) else {
                span.extend(self.model.decode.columns().iter().map(|&k| self.arithmetic.mul(c, k)));
                echelon = LinearMap::from_columns(span.clone()).echelon();
                kept.push((u, c));
                continue;
            };
            for ((sum, _), place) in kept.iter_mut().zip((0..).step_by(self.m as usize)) {
                let k = self.graph.constant(bits >> place & low_bits(self.m));
                let term = self.graph.mul(k, u);
                *sum = self.graph.add(*sum, term);
            }
        }
        kept
    }
}
