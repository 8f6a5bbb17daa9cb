//! The map that F = x^r h(x^s) induces on cosets, as a formula over a subfield K = GF(q).
//!
//! The argument of the method holds for any divisor of s in place of s. Two of them give a map of K.
//! In both, x may first be replaced by x^k, for any k that permutes the cosets, and each exponent in h
//! matters only modulo their number.
//!
//! - With s = (2^n - 1)/(q - 1), the s-th power is the norm onto K. So F induces y -> y^r Norm(h(y)).
//! - With 2^n = q^2 and s = q - 1, the cosets are the [projective line](crate::criteria::unit_circle)
//!   over K.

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

pub(super) struct Induced {
    pub(super) map: Restriction,
    /// The divisor of s.
    pub(super) s: u128,
    pub(super) kind: Kind,
    m: u32,
    /// k.
    unit: u128,
}

pub(super) enum Kind {
    Norms,
    /// With the point of K that each value of F belongs to.
    Circle {
        coordinate: Formula,
    },
}

impl Induced {
    /// `constant` is f(0).
    pub(super) fn new(subject: &Subject, law: Homogeneity, constant: u128) -> Result<Option<Self>> {
        let (field, n) = (subject.field(), subject.field().degree());
        let by_norms =
            (2..n).filter(|&m| n.is_multiple_of(m)).map(|m| (m, field.group_order() / low_bits(m)));
        let by_circle = (n.is_multiple_of(2) && n > 2).then_some((n / 2, low_bits(n / 2)));
        for (m, s) in by_norms.chain(by_circle).filter(|&(_, s)| law.s.is_multiple_of(s)) {
            let of_graph = dehomogenise(&subject.formula, |id| subject.degrees[id] > 0, s);
            let of_polynomial = || {
                let polynomial =
                    subject.polynomial.as_ref().filter(|f| f.terms().len() <= MOST_TERMS)?;
                let formula = polynomial.to_formula();
                dehomogenise(&formula, |id| !matches!(formula.nodes()[id], Node::Constant(_)), s)
            };
            // With F's own r, the summands that count can differ from F by no constant.
            let forms = of_graph.into_iter().chain(std::iter::once_with(of_polynomial).flatten());
            for (r, h) in forms.filter(|(r, _)| r % s == law.r % s) {
                let residues = Residues(field.group_order() / s);
                let exponents = [&[r][..], &exponents_of_x(&h)].concat();
                let form = Form {
                    field,
                    residues,
                    unit: residues.shrinking_unit(&exponents).unwrap_or(1),
                    r,
                    h,
                    m,
                };
                let (formula, kind) = match s == low_bits(m) {
                    true => form.on_circle(subject.formula.value_at(&[1])? ^ constant)?,
                    false => (form.on_norms()?, Kind::Norms),
                };
                if let Some(map) = Restriction::of(&formula, m) {
                    return Ok(Some(Self { map, s, kind, m, unit: form.unit }));
                }
            }
        }
        Ok(None)
    }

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
        Ok(base.map(|base| field.arithmetic().pow(base, self.unit)))
    }

    /// The element of K for the coset of a value of F.
    pub(super) fn element(&self, field: &Field, value: u128) -> Result<u128> {
        Ok(self.map.model.encode.apply(match &self.kind {
            Kind::Norms => field.arithmetic().pow(value, self.s),
            Kind::Circle { coordinate } => coordinate.value_at(&[value])?,
        }))
    }
}

/// x^r h(x^s), to be taken at x^`unit`.
struct Form<'a> {
    field: &'a Field,
    residues: Residues,
    unit: u128,
    r: u128,
    h: Formula,
    m: u32,
}

impl Form<'_> {
    /// The reduced exponent of least size that is e k modulo the number of cosets. It is never 0.
    fn small(&self, e: u128) -> u128 {
        let (count, residue) = (self.residues.0, self.residues.product(e, self.unit));
        if residue == 0 || residue > count / 2 {
            self.field.group_order() - (count - residue) % count
        } else {
            residue
        }
    }

    /// x^r h(y), with small exponents.
    fn write(&self, graph: &mut Graph, x: NodeId, y: NodeId) -> [NodeId; 2] {
        [
            graph.pow_reduced(x, self.small(self.r)),
            with_exponents(&self.h, graph, y, |e| self.small(e)),
        ]
    }

    fn on_norms(&self) -> Result<Formula> {
        let mut graph = Graph::new(self.field);
        let y = graph.input(0);
        let [power, h] = self.write(&mut graph, y, y);
        let norm = graph.norm(h, self.m)?;
        let root = graph.mul(power, norm);
        Ok(graph.finish(root))
    }

    /// A zero of F at 1 makes the formula constant, which is right.
    fn on_circle(&self, at_one: u128) -> Result<(Formula, Kind)> {
        let (field, m, w) = (self.field, self.m, self.field.generator());
        let mut graph = Graph::new(field);
        let (t, offset) = (graph.input(0), graph.constant(w));
        let x = graph.add(t, offset);
        let y = graph.pow_reduced(x, low_bits(m));
        let [power, h] = self.write(&mut graph, x, y);
        let root = graph.mul(power, h);
        let values = graph.finish(root);

        let line = ProjectiveLine { points: Points::Cosets, m, w };
        let [numerator, denominator] = line.coordinate(field.inverse(at_one)?);
        let coordinate = Formula::new(field, &(numerator / denominator))?;
        Ok((line.map_of_subfield(&values, at_one)?, Kind::Circle { coordinate }))
    }
}

/// An element with this norm onto GF(2^m). The norm of c z is c^(n/m) Norm(z), for c in the subfield.
fn with_norm(check: &Check, field: &Field, m: u32, norm: u128) -> Result<Option<u128>> {
    let (mut dense, mut random) = (roots::dense(check, field)?, Random::new(0));
    let (subfield, degree) = (field.subfield(m)?, (field.degree() / m) as usize);
    for _ in 0..64 * degree {
        let z = random.element(field).max(1);
        let mut equation = vec![0; degree + 1];
        (equation[0], equation[degree]) = (field.div(norm, field.norm(z, m)?)?, 1);
        if let [c] = dense.roots(&equation, subfield.basis(), 1, || Ok(()))?[..] {
            return field.mul(c, z).map(Some);
        }
    }
    Ok(None)
}
