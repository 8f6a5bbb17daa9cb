//! Proves that a formula is affine modulo a subspace U, from where its other terms take their
//! values.
//!
//! In x + c h(Tr(x)), with h over the subfield K, they lie on the line cK. If that lies in U, the
//! formula is affine modulo U, and one rank decides it there however large K is.

use num_integer::lcm;

use crate::field::{AffineMap, Arithmetic, Subspace, low_bits};
use crate::formula::{Node, NodeId};
use crate::structure::summands;
use crate::{Field, Formula};

/// The multiples of `scale` by GF(2^`degree`): a subspace that holds every value of a node.
#[derive(Clone, Copy)]
struct Line {
    scale: u128,
    degree: u32,
}

/// Whether the formula shows that every summand that is not affine stays in `space`. `affine` has
/// the map of each node that is affine.
pub(super) fn is_affine_modulo(
    formula: &Formula,
    affine: &[Option<AffineMap>],
    space: &Subspace,
) -> bool {
    let lines = lines(formula, affine);
    let is_affine =
        |id: NodeId| affine[id].is_some() || matches!(formula.nodes()[id], Node::Constant(_));
    summands(formula)
        .into_iter()
        .all(|id| is_affine(id) || lines[id].lies_in(space, formula.field()))
}

/// For each node, a line that holds all its values.
fn lines(formula: &Formula, affine: &[Option<AffineMap>]) -> Vec<Line> {
    let arithmetic = formula.field().arithmetic();
    let n = formula.field().degree();
    let mut lines: Vec<Line> = Vec::with_capacity(formula.nodes().len());
    for (id, &node) in formula.nodes().iter().enumerate() {
        if let Some(AffineMap { linear, constant }) = &affine[id] {
            let join = |line: Line, &column| line.join(Line::through(column), arithmetic);
            lines.push(linear.columns().iter().fold(Line::through(*constant), join));
            continue;
        }
        lines.push(match node {
            Node::Constant(value) => Line::through(value),
            Node::Input(_) | Node::Parameter(_) | Node::OpenPow(..) => Line { scale: 1, degree: n },
            Node::Add(a, b) => lines[a].join(lines[b], arithmetic),
            Node::Mul(a, b) => Line {
                scale: arithmetic.mul(lines[a].scale, lines[b].scale),
                degree: lcm(lines[a].degree, lines[b].degree),
            },
            Node::Pow(of, e) => {
                // A power of the norm onto a subfield lies in that subfield.
                let Line { scale, degree } = lines[of];
                let is_norm =
                    |&m: &u32| degree % m == 0 && e % (low_bits(degree) / low_bits(m)) == 0;
                let degree = (1..degree).find(is_norm).unwrap_or(degree);
                Line { scale: arithmetic.pow(scale, e), degree }
            }
            Node::Trace { of, onto, from } => {
                let subfield = Line::through(1).join(lines[of], arithmetic);
                if from % subfield.degree == 0 { Line { scale: 1, degree: onto } } else { subfield }
            }
        });
    }
    lines
}

impl Line {
    fn through(scale: u128) -> Self {
        Self { scale, degree: 1 }
    }

    /// The smallest line that holds both.
    fn join(self, other: Self, arithmetic: &Arithmetic) -> Self {
        if self.scale == 0 {
            return other;
        }
        if other.scale == 0 || self.degree == arithmetic.degree() {
            return self;
        }
        // Its subfield is the smallest that holds the two subfields and the ratio of the scales.
        let ratio = arithmetic.mul(other.scale, arithmetic.inverse(self.scale));
        let step = lcm(self.degree, other.degree);
        let mut degree = step;
        let mut conjugate = arithmetic.frobenius(ratio, step);
        while conjugate != ratio {
            degree += step;
            conjugate = arithmetic.frobenius(conjugate, step);
        }
        Self { degree, ..self }
    }

    fn lies_in(self, space: &Subspace, field: &Field) -> bool {
        // The powers of a generator of the subfield span it.
        let arithmetic = field.arithmetic();
        let generator =
            arithmetic.pow(field.primitive_element(), arithmetic.norm_exponent(self.degree));
        let basis =
            std::iter::successors(Some(self.scale), |&a| Some(arithmetic.mul(a, generator)));
        basis.take(self.degree as usize).all(|element| space.reduce(element) == 0)
    }
}
