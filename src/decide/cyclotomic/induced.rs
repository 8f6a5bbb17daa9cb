//! The map that F = x^r h(x^s) induces on the cosets of the s-th roots of 1, as a formula over a
//! subfield K = GF(q). The caller has seen that r and s are coprime. F then permutes the field exactly
//! when that formula permutes K.
//!
//! F also has its form for any divisor of s in place of s, and two such divisors give a map of K:
//!
//! - With s = (2^n - 1)/(q - 1), the s-th power is the norm onto K. So F induces y -> y^r
//!   Norm(h(y)).
//! - With 2^n = q^2 and s = q - 1, the cosets are the [projective
//!   line](crate::criteria::unit_circle) over K. Its extra point, infinity, is the coset of 1, which
//!   F/F(1) fixes. If F sends another point there, or to 0, the formula is made to collide.
//!
//! The methods for that map need its degree to be low. So each exponent is reduced modulo the
//! number of cosets, after x has been replaced by a power x^k that permutes the cosets and makes
//! the exponents small.

use crate::criteria::cyclotomic::coset_count;
use crate::criteria::unit_circle::{Points, ProjectiveLine};
use crate::decide::Check;
use crate::decide::collision::roots;
use crate::decide::subject::Subject;
use crate::field::low_bits;
use crate::formula::{Graph, Node, NodeId};
use crate::random::Random;
use crate::structure::powers::{Residues, exponents_of_x, with_exponents};
use crate::structure::{Homogeneity, Restriction, dehomogenise};
use crate::{Field, Formula, Result};

/// A longer polynomial has too high a degree for any method.
const MOST_TERMS: usize = 1 << 13;

/// The random elements that are tried in the search for a given norm, for each degree of the
/// extension.
const NORM_TRIES_PER_DEGREE: usize = 64;

pub(super) struct InducedMap {
    /// The formula, over a stand-alone copy of K.
    pub(super) map: Restriction,
    /// The order of the group whose cosets it acts on.
    pub(super) s: u128,
    kind: Kind,
    /// The degree of K.
    m: u32,
    /// The k of the substitution x -> x^k that makes the exponents small.
    substitution: u128,
}

/// How the elements of K stand for the cosets.
enum Kind {
    Norms,
    Circle {
        /// Gives the element of K for the coset of a value of F.
        coordinate: Formula,
    },
}

impl InducedMap {
    /// The first map that has a short enough formula over its subfield. `constant` is f(0), and F is
    /// f + `constant`.
    pub(super) fn new(
        subject: &Subject,
        homogeneity: Homogeneity,
        constant: u128,
    ) -> Result<Option<Self>> {
        let field = subject.field();
        for (m, s) in subfields(field).filter(|&(_, s)| homogeneity.s.is_multiple_of(s)) {
            // A spelling leaves out the constant summands, so it is F up to a constant. If it has F's
            // own r, which is prime to s, that constant is 0.
            for (r, h) in spellings(subject, s).filter(|(r, _)| r % s == homogeneity.r % s) {
                let form = Form::new(field, r, h, s, m);
                let (formula, kind) = match s == low_bits(m) {
                    true => form.on_circle(subject.formula.value_at(&[1])? ^ constant)?,
                    false => (form.on_norms()?, Kind::Norms),
                };
                if let Some(map) = Restriction::of(&formula, m) {
                    return Ok(Some(Self { map, s, kind, m, substitution: form.substitution }));
                }
            }
        }
        Ok(None)
    }

    pub(super) fn is_on_circle(&self) -> bool {
        matches!(self.kind, Kind::Circle { .. })
    }

    /// What the map acts on, for the text of an answer.
    pub(super) fn place(&self) -> String {
        match self.kind {
            Kind::Norms => format!("the norms, GF(2^{})", self.m),
            Kind::Circle { .. } => format!("the unit circle, as the line over GF(2^{})", self.m),
        }
    }

    /// A point of the coset that an element of K stands for.
    pub(super) fn point(&self, check: &Check, field: &Field, t: u128) -> Result<Option<u128>> {
        let t = self.map.model.decode.apply(t);
        let base = match self.kind {
            Kind::Norms => with_norm(check, field, self.m, t)?,
            Kind::Circle { .. } => Some(t ^ field.generator()),
        };
        Ok(base.map(|base| field.arithmetic().pow(base, self.substitution)))
    }

    /// The element of K for the coset of a value of F.
    pub(super) fn element(&self, field: &Field, value: u128) -> Result<u128> {
        Ok(self.map.model.encode.apply(match &self.kind {
            Kind::Norms => field.arithmetic().pow(value, self.s),
            Kind::Circle { coordinate } => coordinate.value_at(&[value])?,
        }))
    }
}

/// The degree m of each subfield on which a map may be induced, with the s that this takes.
fn subfields(field: &Field) -> impl Iterator<Item = (u32, u128)> {
    let n = field.degree();
    let degrees = (2..n).filter(move |&m| n.is_multiple_of(m));
    let by_norms = degrees.map(|m| (m, field.group_order() / low_bits(m)));
    let by_circle = (n.is_multiple_of(2) && n > 2).then_some((n / 2, low_bits(n / 2)));
    by_norms.chain(by_circle)
}

/// An r and an h with F = x^r h(x^s): from the formula as it was written, and then from its
/// polynomial.
fn spellings(subject: &Subject, s: u128) -> impl Iterator<Item = (u128, Formula)> {
    let depends_on_x = |id: NodeId| subject.degree_bounds[id] > 0;
    let of_graph = dehomogenise(&subject.formula, depends_on_x, s);
    let of_polynomial = move || {
        let polynomial = subject.polynomial.as_ref().filter(|f| f.terms().len() <= MOST_TERMS)?;
        let formula = polynomial.to_formula();
        dehomogenise(&formula, |id| !matches!(formula.nodes()[id], Node::Constant(_)), s)
    };
    of_graph.into_iter().chain(std::iter::once_with(of_polynomial).flatten())
}

/// x^r h(x^s), on its way to a formula that maps the subfield of degree m to itself.
struct Form<'a> {
    field: &'a Field,
    r: u128,
    h: Formula,
    m: u32,
    /// The integers modulo the number of cosets.
    residues: Residues,
    /// The k of the substitution x -> x^k that makes the exponents small.
    substitution: u128,
}

impl<'a> Form<'a> {
    fn new(field: &'a Field, r: u128, h: Formula, s: u128, m: u32) -> Self {
        let residues = Residues(coset_count(field, s));
        let exponents = [&[r][..], &exponents_of_x(&h)].concat();
        let substitution = residues.shrinking_unit(&exponents).unwrap_or(1);
        Self { field, r, h, m, residues, substitution }
    }

    /// The exponent nearest to 0 that is e k modulo the number of cosets. A negative one, and 0,
    /// are written with 2^n - 1 added, so that the power of 0 is still 0.
    fn small_exponent(&self, e: u128) -> u128 {
        let count = self.residues.0;
        let residue = self.residues.product(e, self.substitution);
        if residue == 0 || residue > count / 2 {
            self.field.group_order() - (count - residue) % count
        } else {
            residue
        }
    }

    /// Adds the factors x^r and h(y) to a graph, with small exponents.
    fn add_factors(&self, graph: &mut Graph, x: NodeId, y: NodeId) -> [NodeId; 2] {
        [
            graph.pow_reduced(x, self.small_exponent(self.r)),
            with_exponents(&self.h, graph, y, |e| self.small_exponent(e)),
        ]
    }

    /// y^r Norm(h(y)).
    fn on_norms(&self) -> Result<Formula> {
        let mut graph = Graph::new(self.field);
        let y = graph.input(0);
        let [power, h] = self.add_factors(&mut graph, y, y);
        let norm = graph.norm(h, self.m)?;
        let root = graph.mul(power, norm);
        Ok(graph.finish(root))
    }

    /// The map of the projective line, whose coordinate t stands for the coset of t + w. `at_one`
    /// is F(1). If that is 0 then F collides, and so does the formula, which is constant.
    fn on_circle(&self, at_one: u128) -> Result<(Formula, Kind)> {
        let Self { field, m, .. } = *self;
        let w = field.generator();
        let mut graph = Graph::new(field);
        let t = graph.input(0);
        let offset = graph.constant(w);
        let x = graph.add(t, offset);
        let y = graph.pow_reduced(x, low_bits(m));
        let [power, h] = self.add_factors(&mut graph, x, y);
        let root = graph.mul(power, h);
        let values = graph.finish(root);

        let line = ProjectiveLine { points: Points::Cosets, m, w };
        let [numerator, denominator] = line.coordinate(field.inverse(at_one)?);
        let coordinate = Formula::new(field, &(numerator / denominator))?;
        Ok((line.map_of_subfield(&values, at_one)?, Kind::Circle { coordinate }))
    }
}

/// An element with this norm onto GF(2^m). For c in the subfield, the norm of c z is c^(n/m)
/// Norm(z). So a random z is drawn until that equation has a root c.
fn with_norm(check: &Check, field: &Field, m: u32, norm: u128) -> Result<Option<u128>> {
    let mut dense = roots::polynomial_arithmetic(check, field)?;
    let mut random = Random::new(0);
    let subfield = field.subfield(m)?;
    let degree = (field.degree() / m) as usize;
    for _ in 0..NORM_TRIES_PER_DEGREE * degree {
        let z = random.element(field).max(1);
        let mut equation = vec![0; degree + 1];
        equation[0] = field.div(norm, field.norm(z, m)?)?;
        equation[degree] = 1;
        let (most_roots, never_cancel) = (1, || Ok(()));
        if let [c] = dense.roots(&equation, subfield.basis(), most_roots, never_cancel)?[..] {
            return field.mul(c, z).map(Some);
        }
    }
    Ok(None)
}
