//! The fibres method, which applies the [AGW criterion](crate::criteria::fibres) to a map f that is
//! affine on the cosets of a subspace W, and sends them to cosets of a subspace U.
//!
//! If the induced map has the same structure, the argument repeats. That gives chains of subspaces
//! 0 = W0 < W1 < ... and 0 = U0 < U1 < ..., with a [`Layer`] for each step: modulo U(i-1), f is
//! affine on each coset of Wi. The map induced by the last pair is a check of its own if it is a
//! map of a subfield, and is otherwise visited; see [`induced`].
//!
//! The hypotheses are proved, never sampled: from the bilinear form of a quadratic map
//! ([`bilinear`]), or node by node for any other ([`shape`]). Where a subspace comes from
//! ([`kernels`](crate::structure::kernels)) has no bearing on the answer, only on whether there is one.

mod bilinear;
mod factored;
mod induced;
mod range;
mod ranks;
mod refold;
mod shape;

use super::subject::{Function, Subject};
use super::{Check, Count, Prepared, Ruling, Work};
use crate::Result;
use crate::field::{LinearMap, Subspace};
use induced::Induced;
use ranks::{Ranks, Survey};

const SCATTERS: &str = "it is affine on the cosets of a subspace, but does not map them to cosets";

/// In bits: cosets that are visited at once, and that can be visited at all.
const FEW_COSETS: u32 = 26;
const MOST_VISITED: u32 = 38;

/// The step from W(i-1) to Wi.
struct Layer {
    /// With W(i-1), these span Wi, and they are independent modulo it.
    directions: Vec<u128>,
    /// U(i-1).
    below: Subspace,
    ranks: Ranks,
}

/// The layers, lowest first, with the last pair of subspaces. A layer that is known to be singular
/// is the last, and only there may the two dimensions differ.
struct Chain {
    layers: Vec<Layer>,
    domain: Subspace,
    image: Subspace,
}

struct Fibres<'a> {
    check: &'a Check,
    subject: &'a Subject,
    layers: Vec<Layer>,
    induced: Induced<'a>,
}

/// The chain with the fewest cosets, unless those are many and one with a few more lies on a line.
fn best_chain(subject: &Subject) -> Result<Option<Chain>> {
    let by_shape =
        |suits: &dyn Fn(u32) -> bool| match shape::chain(subject, &subject.formula, suits)? {
            None => refold::through_trace(subject)
                .map_or(Ok(None), |refolded| shape::chain(subject, &refolded, suits)),
            chain => Ok(chain),
        };
    let first = match subject.quadratic()? {
        Some(quadratic) => bilinear::chain(subject, quadratic),
        None => by_shape(&|_| true)?,
    };
    let (n, Some(first)) = (subject.bits(), first) else { return Ok(None) };
    let bits = n - first.domain.dimension();
    let is_refuted = first.layers.iter().any(|layer| matches!(layer.ranks, Ranks::Known(Some(_))));
    if bits <= FEW_COSETS || n.is_multiple_of(bits) || is_refuted {
        return Ok(Some(first));
    }
    let suits = |more: u32| n.is_multiple_of(more) && (bits > MOST_VISITED || more <= bits + 2);
    Ok(by_shape(&suits)?.or(Some(first)))
}

pub(super) fn prepare<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    let Some(Chain { layers, domain, image }) = best_chain(subject)? else {
        let reason =
            "no subspace was found on whose cosets it is affine and which it maps to cosets";
        return Ok(Prepared::Done(Ruling::Open(reason.into())));
    };
    for (index, layer) in layers.iter().enumerate() {
        if let Ranks::Known(Some(x)) = layer.ranks {
            return descend(subject, &layers[..=index], [x, x]).map(Prepared::Done);
        }
    }
    let induced = Induced::new(subject, domain, image);
    Ok(Prepared::Work(Box::new(Fibres { check, subject, layers, induced })))
}

impl Work for Fibres<'_> {
    fn cost(&self) -> f64 {
        let ranks = self.layers.iter().map(|layer| layer.cost(self.subject));
        ranks.fold(self.induced.cost(self.check), f64::max)
    }

    fn run(&self, budget: f64) -> Result<Ruling> {
        let mut unfinished = None;
        for (index, layer) in self.layers.iter().enumerate() {
            match layer.check_ranks(self.subject, budget, &self.check.monitor)? {
                Survey::Full => {}
                Survey::Singular(x) => {
                    return descend(self.subject, &self.layers[..=index], [x, x]);
                }
                Survey::Scatters => return Ok(Ruling::Open(SCATTERS.into())),
                Survey::Unfinished { bits } => {
                    unfinished = Some(format!("2^{bits} ranks are too many to compute"));
                }
            }
        }
        let proof = match self.induced.decide(self.check, budget)? {
            Ruling::Collides(pair) => return descend(self.subject, &self.layers, pair),
            Ruling::Open(reason) => unfinished.insert(reason).clone(),
            Ruling::Permutes(proof) => proof,
        };
        let dimension = self.layers[0].directions.len();
        let form = format!("it is affine on the cosets of a subspace of dimension {dimension}");
        if let Some(reason) = unfinished {
            return Ok(Ruling::Open(format!("{form}, but {reason}")));
        }
        let induced = match (self.layers.len() - 1, self.induced.bits()) {
            (0, 0) => return Ok(Ruling::Permutes(format!("it is affine, of rank {dimension}"))),
            (0, _) => proof,
            (more, 0) => format!("by {}", Count(more as u128, "further rank test")),
            (more, _) => format!("by {}, and {proof}", Count(more as u128, "further rank test")),
        };
        Ok(Ruling::Permutes(format!(
            "{form}, has full rank on each, and permutes them ({induced})"
        )))
    }

    fn preimage(&self, value: u128) -> Result<Option<u128>> {
        let Some(mut x) = self.induced.preimage(self.check, value)? else { return Ok(None) };
        for layer in self.layers.iter().rev() {
            let gap = layer.below.reduce(self.subject.formula.value_at(&[x])? ^ value);
            let Some(w) = layer.linear_part(self.subject, x)?.echelon().solve(gap) else {
                return Ok(None);
            };
            x ^= LinearMap::from_columns(layer.directions.clone()).apply(w);
        }
        Ok(Some(x))
    }
}

impl Layer {
    /// The matrix of w -> f(x + w) + f(x) modulo U(i-1), on the directions.
    fn linear_part(&self, subject: &Subject, x: u128) -> Result<LinearMap> {
        let differences = subject.differences(x, &self.directions)?;
        Ok(LinearMap::from_columns(differences.iter().map(|&d| self.below.reduce(d)).collect()))
    }
}

/// Finds a collision of f. Either a = b and the top layer is singular there, or a and b lie in
/// different cosets of the top Wi and their values agree modulo Ui. Each layer in turn makes the
/// values agree modulo its U(i-1), with points that differ modulo W(i-1).
fn descend(subject: &Subject, layers: &[Layer], [mut a, mut b]: [u128; 2]) -> Result<Ruling> {
    for layer in layers.iter().rev() {
        let directions = LinearMap::from_columns(layer.directions.clone());
        let linear_part = layer.linear_part(subject, b)?.echelon();
        if let Some(&w) = linear_part.kernel().first() {
            a = b ^ directions.apply(w);
            continue;
        }
        let gap = layer.below.reduce(subject.differences(b, &[a ^ b])?[0]);
        let Some(w) = linear_part.solve(gap) else { return Ok(Ruling::Open(SCATTERS.into())) };
        b ^= directions.apply(w);
    }
    Ok(Ruling::Collides([a, b]))
}
