//! The fibres method, which applies the [AGW criterion](crate::criteria::fibres) to a map f that is
//! affine on the cosets of a subspace W, and sends them to cosets of a subspace U.
//!
//! If the induced map has the same structure, the argument repeats. That gives chains of subspaces
//! 0 = W0 < W1 < ... and 0 = U0 < U1 < ..., with a [`Layer`] for each step: modulo U(i-1), f is
//! affine on each coset of Wi. The map induced by the last pair is a check of its own if it is a
//! map of a subfield, and is otherwise visited; see [`induced`].
//!
//! The hypotheses are proved, never sampled. That f is affine on the cosets is read from the bilinear
//! form of a quadratic map ([`bilinear`]), or node by node for any other ([`shape`]). That it sends
//! them all to cosets of one U may be left to the test of the [`ranks`], which then looks at each.
//! Where a subspace comes from ([`kernels`](crate::structure::kernels)) has no bearing on the answer,
//! only on whether there is one.

mod bilinear;
mod factored;
mod induced;
mod range;
mod ranks;
mod refold;
mod shape;

use super::function::Function;
use super::subject::Subject;
use super::{Answer, Check, Count, Method, Prepared, Work};
use crate::Result;
use crate::field::{LinearMap, Subspace};
use induced::InducedMap;
use ranks::{RankTest, Ranks};

const IMAGES_NOT_PARALLEL: &str =
    "it is affine on the cosets of a subspace, but does not map them to cosets";

/// Up to 2^this cosets are visited in a moment, so no other chain is sought.
const QUICKLY_VISITED_BITS: u32 = 26;
/// More than 2^this cosets cannot be visited at all.
const MOST_VISITED_BITS: u32 = 38;

/// The step from W(i-1) to Wi.
struct Layer {
    /// With W(i-1), these span Wi, and they are independent modulo it.
    directions: Vec<u128>,
    /// U(i-1).
    below: Subspace,
    /// Whether f is injective on each coset of Wi, if that is known; or else how to test it.
    ranks: Ranks,
}

/// One layer or more, lowest first, with the last pair of subspaces. A layer that is known to be singular
/// is the last, and only there may the two dimensions differ.
struct Chain {
    layers: Vec<Layer>,
    /// The last W.
    domain: Subspace,
    /// The last U.
    image: Subspace,
}

/// The work of testing every layer's ranks, and then the induced map.
struct Fibres<'a> {
    check: &'a Check,
    subject: &'a Subject,
    layers: Vec<Layer>,
    induced: InducedMap<'a>,
}

pub(super) fn prepare<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    let Some(Chain { layers, domain, image }) = best_chain(subject)? else {
        return Ok(Prepared::open(
            "no subspace was found on whose cosets it is affine and which it maps to cosets",
        ));
    };
    for (index, layer) in layers.iter().enumerate() {
        if let Ranks::Singular(x) = layer.ranks {
            return descend(subject, &layers[..=index], [x, x]).map(Prepared::Done);
        }
    }
    let induced = InducedMap::new(subject, domain, image);
    Ok(Prepared::Work(Box::new(Fibres { check, subject, layers, induced })))
}

/// The chain whose last W has the fewest cosets, as a rule. There are 2^k of them, where k is the
/// codimension of W. If k divides n, they can be the elements of a subfield, and the induced map is a
/// formula that needs no visit. So where a visit is slow, such a chain is worth four times as many cosets,
/// and where it is out of reach, any number.
fn best_chain(subject: &Subject) -> Result<Option<Chain>> {
    let fewest = match subject.quadratic()? {
        Some(quadratic) => bilinear::chain(subject, quadratic),
        None => chain_from_formula(subject, &|_| true)?,
    };
    let Some(fewest) = fewest else { return Ok(None) };
    let n = subject.bits();
    let codimension = n - fewest.domain.dimension();
    if codimension <= QUICKLY_VISITED_BITS || n.is_multiple_of(codimension) || fewest.is_singular()
    {
        return Ok(Some(fewest));
    }
    let is_better = |bits: u32| {
        n.is_multiple_of(bits) && (codimension > MOST_VISITED_BITS || bits <= codimension + 2)
    };
    Ok(chain_from_formula(subject, &is_better)?.or(Some(fewest)))
}

/// A chain from the formula as it is written, or else from its polynomial, with conjugate terms gathered
/// into traces. `accepts` is given the codimension of the last W.
fn chain_from_formula(subject: &Subject, accepts: &dyn Fn(u32) -> bool) -> Result<Option<Chain>> {
    if let Some(chain) = shape::chain(subject, &subject.formula, accepts)? {
        return Ok(Some(chain));
    }
    match refold::through_trace(subject) {
        Some(refolded) => shape::chain(subject, &refolded, accepts),
        None => Ok(None),
    }
}

impl Work for Fibres<'_> {
    /// That of the costliest part. A budget, too, applies to each part by itself.
    fn cost(&self) -> f64 {
        let ranks = self.layers.iter().map(|layer| layer.cost(self.subject));
        ranks.fold(self.induced.cost(self.check), f64::max)
    }

    fn run(&self, budget: f64) -> Result<Answer> {
        // A part that is over the budget leaves no proof, but a later one may still give a
        // collision.
        let mut obstacle = None;
        for (index, layer) in self.layers.iter().enumerate() {
            match layer.test_ranks(self.subject, budget, &self.check.monitor)? {
                RankTest::Full => {}
                RankTest::Singular(x) => {
                    return descend(self.subject, &self.layers[..=index], [x, x]);
                }
                RankTest::NotParallel => return Ok(Answer::Open(IMAGES_NOT_PARALLEL.into())),
                RankTest::Unfinished { bits } => {
                    obstacle = Some(format!("2^{bits} ranks are too many to compute"));
                }
            }
        }
        match (self.induced.permutes(self.check, budget)?, obstacle) {
            (Answer::Fails(_method, _text, pair), _) => {
                descend(self.subject, &self.layers, [pair[0], pair[1]])
            }
            (Answer::Open(reason), _) | (_, Some(reason)) => {
                Ok(Answer::Open(format!("{}, but {reason}", self.form())))
            }
            (Answer::Holds(_, proof), None) => Ok(Answer::Holds(Method::Fibres, self.proof(proof))),
        }
    }

    /// For a permutation: finds the right coset, and then corrects the point within it, a layer at a time.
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

impl Fibres<'_> {
    /// The structure that was found, for the text of an answer.
    fn form(&self) -> String {
        let dimension = self.layers[0].directions.len();
        format!("it is affine on the cosets of a subspace of dimension {dimension}")
    }

    /// The text of the whole proof, given that for the induced map.
    fn proof(&self, of_induced_map: String) -> String {
        let further = self.layers.len() as u128 - 1;
        let tests = Count(further, "further rank test");
        let on_cosets = match (further, self.induced.bits()) {
            (0, 0) => return format!("it is affine, of rank {}", self.layers[0].directions.len()),
            (0, _) => of_induced_map,
            (_, 0) => format!("by {tests}"),
            (_, _) => format!("by {tests}, and {of_induced_map}"),
        };
        format!("{}, has full rank on each, and permutes them ({on_cosets})", self.form())
    }
}

impl Chain {
    /// Whether some layer is already known to have a coset on which f is not injective.
    fn is_singular(&self) -> bool {
        self.layers.iter().any(|layer| matches!(layer.ranks, Ranks::Singular(_)))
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
fn descend(subject: &Subject, layers: &[Layer], [mut a, mut b]: [u128; 2]) -> Result<Answer> {
    for layer in layers.iter().rev() {
        let directions = LinearMap::from_columns(layer.directions.clone());
        let linear_part = layer.linear_part(subject, b)?.echelon();
        if let Some(&w) = linear_part.kernel().first() {
            a = b ^ directions.apply(w);
            continue;
        }
        let gap = layer.below.reduce(subject.differences(b, &[a ^ b])?[0]);
        let Some(w) = linear_part.solve(gap) else {
            return Ok(Answer::Open(IMAGES_NOT_PARALLEL.into()));
        };
        b ^= directions.apply(w);
    }
    Ok(subject.collision(Method::Fibres, [a, b]))
}
