//! Proves that a formula is affine over GF(2) on each coset of a subspace W, or nearly so.
//!
//! Fix x, and view each node as a function of w, where the input is x + w and w runs over W. A
//! [`Variation`] says how complicated that function can be. The input is x plus a linear map of w, and
//! an affine node whose kernel contains W does not depend on w at all. The other nodes follow from
//! their operands. Sums and traces are linear, so they keep the variation; [`Variation::times`] has the
//! rule for a product.

use crate::Formula;
use crate::field::AffineMap;
use crate::formula::Node;

/// The form of a node at x + w. Each form includes those before it. Below, a is any function of x, L is
/// linear in w, and Q is quadratic.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Variation {
    /// A constant, which is the same on every coset.
    Scalar,
    /// a(x), which is constant on each coset.
    Level,
    /// a(x) + L(w), with the same L on every coset.
    Translated,
    /// a(x) + L(x, w), where the linear map may depend on the coset.
    Affine,
    /// a(x) + L(x, w) + Q(w), with the same Q on every coset. It is affine if Q turns out to be linear.
    Curved,
}

impl Variation {
    /// The variation of the root along the span of `directions`; `None` if some node has none.
    /// `affine` has the map of each node that is known to be affine.
    pub(crate) fn along(
        formula: &Formula,
        affine: &[Option<AffineMap>],
        directions: &[u128],
    ) -> Option<Variation> {
        let is_level = |map: &AffineMap| directions.iter().all(|&w| map.linear.apply(w) == 0);
        let mut variations: Vec<Variation> = Vec::new();
        for (id, &node) in formula.nodes().iter().enumerate() {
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
                Node::OpenPow(of, _) if variations[of] <= Variation::Level => variations[of],
                Node::OpenPow(..) => return None,
            });
        }
        variations.pop()
    }

    /// The variation of a product; `None` if it has none of the forms.
    ///
    /// A factor b(x) makes L depend on the coset. It would do the same to Q, which no form allows. The
    /// product of a(x) + L(w) and b(x) + M(w) has the quadratic part L(w) M(w), which is free of x.
    fn times(self, other: Self) -> Option<Self> {
        match (self.min(other), self.max(other)) {
            (Self::Scalar, variation) | (Self::Level, variation @ Self::Level) => Some(variation),
            (Self::Level, Self::Translated | Self::Affine) => Some(Self::Affine),
            (Self::Translated, Self::Translated) => Some(Self::Curved),
            _ => None,
        }
    }
}
