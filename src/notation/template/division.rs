//! Looks for a point at which a text divides by zero, to warn that 1/0 = 0 is used there.
//!
//! A point is reported only once the divisor has been evaluated at it. The work is bounded, so a
//! rare zero of a divisor of high degree in a large field can be missed.

use num_bigint::BigInt;

use super::Template;
use crate::Formula;
use crate::field::Domain;
use crate::field::dense::Dense;
use crate::formula::{Graph, Node, NodeId};
use crate::notation::columns::{Calculator, Column};
use crate::notation::lower::Lowering;
use crate::structure::Rational;

/// The highest degree of a divisor whose roots are computed.
const HIGHEST_DEGREE: usize = 64;

/// Odd, so that its multiples run through all bit patterns, and far apart.
const STRIDE: u128 = 0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835;

/// How many more field operations may be spent on looking for zeros.
pub(crate) struct ZeroBudget(usize);

impl ZeroBudget {
    /// About a millisecond's worth.
    pub(crate) fn new() -> Self {
        Self(1 << 16)
    }

    /// Tells whether that much was left.
    fn spend(&mut self, operations: usize) -> bool {
        let was_enough = self.0 >= operations;
        self.0 = self.0.saturating_sub(operations);
        was_enough
    }
}

impl Template {
    pub(crate) fn may_divide(&self) -> bool {
        self.root().uses.may_divide
    }

    /// The inputs of a point at which this formula divides by zero, with x in `domain`. They are
    /// none if that divisor is a constant.
    pub(crate) fn division_by_zero(
        &self,
        integers: &[BigInt],
        parameters: &[u128],
        domain: Option<Domain>,
        budget: &mut ZeroBudget,
    ) -> Option<Vec<u128>> {
        self.may_divide().then_some(())?;
        let (mut graph, mut divisors) = (Graph::new(self.field()), Vec::new());
        self.0.parameters.iter().for_each(|name| _ = graph.parameter(name));
        let lowering = Lowering::new(self, &mut graph, integers).keeping_divisors(&mut divisors);
        self.run(lowering, Lowering::components).ok()?;
        divisors.sort_unstable();
        divisors.dedup();
        let divisors: Vec<Formula> = (divisors.into_iter())
            .map_while(|id| budget.spend(id).then(|| with_values(&graph, id, parameters)))
            .collect();
        // The cheap ways come first, lest one divisor use up the budget of all.
        let at_corners = divisors.iter().find_map(|divisor| zero_at_corner(divisor, domain));
        at_corners.or_else(|| divisors.iter().find_map(|divisor| any_zero(divisor, domain, budget)))
    }

    /// Whether this condition holds, and whether it divided by zero on the way to its answer.
    pub(crate) fn holds_and_divides_by_zero(
        &self,
        integers: &[BigInt],
        parameters: &[u128],
        calculator: &mut dyn Calculator,
    ) -> Option<(bool, bool)> {
        let (mut columns, mut divisors) = (self.columns(parameters, calculator).ok()?, Vec::new());
        let lowering = Lowering::new(self, &mut columns, integers).keeping_divisors(&mut divisors);
        let truths = self.run(lowering, Lowering::truth).ok()?;
        Some((truths.at(0), divisors.iter().any(Column::has_zero)))
    }
}

/// A node of the graph as a formula, with these values for its parameters.
fn with_values(graph: &Graph, id: NodeId, parameters: &[u128]) -> Formula {
    let open = graph.finish(id);
    let mut closed = Graph::new(open.field());
    let root = closed.import(&open, |closed, leaf| match leaf {
        Node::Parameter(index) => Some(closed.constant(parameters[index])),
        _ => None,
    });
    closed.finish(root)
}

/// How many of x, y and z it takes to name all the inputs that occur in a formula.
fn inputs_used(formula: &Formula) -> usize {
    (0..3).rfind(|&index| formula.nodes().contains(&Node::Input(index))).map_or(0, |last| last + 1)
}

fn is_zero_at(divisor: &Formula, domain: Option<Domain>, point: &[u128]) -> bool {
    divisor.value_with(point, &[], &mut Vec::new()) == 0
        && domain.zip(point.first()).is_none_or(|(set, &x)| set.contains(divisor.field(), x))
}

/// Tries the points whose coordinates are 0 and 1.
fn zero_at_corner(divisor: &Formula, domain: Option<Domain>) -> Option<Vec<u128>> {
    let inputs = inputs_used(divisor);
    let corner = |bits: u128| (0..inputs).map(|index| bits >> index & 1).collect::<Vec<_>>();
    (0..1 << inputs).map(corner).find(|point| is_zero_at(divisor, domain, point))
}

fn any_zero(
    divisor: &Formula,
    domain: Option<Domain>,
    budget: &mut ZeroBudget,
) -> Option<Vec<u128>> {
    let (field, inputs) = (divisor.field(), inputs_used(divisor));
    let points: Box<dyn Iterator<Item = Vec<u128>>> = match (roots(divisor, budget), domain) {
        _ if inputs == 0 => return None,
        (Some(roots), _) => Box::new(roots.into_iter().map(|x| vec![x])),
        (None, Some(domain)) if inputs == 1 => Box::new(domain.elements(field).map(|x| vec![x])),
        (None, _) => {
            let n = field.degree();
            let count = 1u128.checked_shl(n * inputs as u32).unwrap_or(u128::MAX);
            let coordinates = move |step: u128| {
                let bits = step.wrapping_mul(STRIDE);
                let coordinate = |index| bits.rotate_right(n * index) & field.group_order();
                (0..inputs as u32).map(coordinate).collect()
            };
            Box::new((0..count).map(coordinates))
        }
    };
    let mut affordable = points.take_while(|_| budget.spend(divisor.nodes().len()));
    affordable.find(|point| is_zero_at(divisor, domain, point))
}

/// The zeros of a divisor that is a polynomial of low degree in x, or in a conjugate of x.
fn roots(divisor: &Formula, budget: &mut ZeroBudget) -> Option<Vec<u128>> {
    let (arithmetic, n) = (divisor.field().arithmetic(), divisor.field().degree());
    let mut dense = Dense::new(arithmetic, None);
    let Rational { fraction, special } = Rational::of(divisor, &mut dense, budget.0 as u64)?;
    let degree = fraction.degree();
    let is_simple =
        special.is_empty() && !fraction.numerator.is_empty() && degree <= HIGHEST_DEGREE;
    (is_simple && budget.spend(degree * degree)).then_some(())?;
    let basis: Vec<u128> = (0..n).map(|bit| 1 << bit).collect();
    let roots = dense.roots(&fraction.numerator, &basis, degree, || Ok(())).ok()?;
    let untwist = |root| arithmetic.frobenius(root, (n - fraction.twist % n) % n);
    Some(roots.into_iter().map(untwist).collect())
}
