//! How a formula varies along a subspace W.
//!
//! Fix x and let w run over W. A [`Variation`] bounds a node as a function of w, and each operation
//! has a rule for it. An affine node whose kernel holds W does not vary at all.

use crate::Formula;
use crate::field::AffineMap;
use crate::formula::Node;

/// What a node is at x + w. Each kind includes those before it. Here a is any function of
/// x; L is linear and Q quadratic.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Variation {
    /// A constant of the formula.
    Scalar,
    /// a(x).
    Level,
    /// a(x) + L(w), with the same L on every coset.
    Translated,
    /// a(x) + L(x, w), linear in w.
    Affine,
    /// a(x) + L(x, w) + Q(w), with the same Q on every coset.
    Curved,
}

impl Variation {
    /// The variation of the root along the span of `directions`; `None` if some node has none.
    pub(crate) fn along(
        formula: &Formula,
        affine: &[Option<AffineMap>],
        directions: &[u128],
    ) -> Option<Variation> {
        let mut variations: Vec<Variation> = Vec::new();
        for (id, &node) in formula.nodes().iter().enumerate() {
            let is_level = |node: &AffineMap| directions.iter().all(|&w| node.linear.apply(w) == 0);
            variations.push(match node {
                _ if affine[id].as_ref().is_some_and(is_level) => Variation::Level,
                Node::Constant(_) | Node::Parameter(_) => Variation::Scalar,
                Node::Input(_) => Variation::Translated,
                Node::Add(a, b) => variations[a].max(variations[b]),
                Node::Trace { of, .. } => variations[of],
                Node::Mul(a, b) => variations[a].times(variations[b])?,
                // A power is a product of conjugates, one for each bit, and those keep their variation.
                Node::Pow(of, e) => (0..e.count_ones())
                    .try_fold(Variation::Scalar, |power, _| power.times(variations[of]))?,
                Node::OpenPow(of, _) => {
                    Some(variations[of]).filter(|&base| base <= Variation::Level)?
                }
            });
        }
        variations.pop()
    }

    fn times(self, other: Self) -> Option<Self> {
        match (self.min(other), self.max(other)) {
            (Self::Scalar, variation) | (Self::Level, variation @ Self::Level) => Some(variation),
            (Self::Level, Self::Translated | Self::Affine) => Some(Self::Affine),
            (Self::Translated, Self::Translated) => Some(Self::Curved),
            _ => None,
        }
    }
}
