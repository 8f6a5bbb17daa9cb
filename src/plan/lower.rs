//! From the nodes of a formula to operations.

use std::collections::BTreeMap;

use super::builder::Builder;
use super::form::{Affine, Form};
use super::powers::polynomial;
use super::{Linearized, Scalar, Value};
use crate::Formula;
use crate::formula::{Node, NodeId};
use crate::structure::subfield_degrees;

/// Emits the operations of a formula, and returns the value of its root.
pub(super) fn lower(formula: &Formula, varies: &[bool], builder: &mut Builder) -> Value {
    let (mut sums, mut uses) = find_sums(formula, varies);
    let degrees = subfield_degrees(formula);
    let mut forms: Vec<Form> = Vec::with_capacity(uses.len());
    for (id, &node) in formula.nodes().iter().enumerate() {
        if uses[id] == 0 {
            forms.push(Form::default());
            continue;
        }
        let mut take = |operand: NodeId| {
            uses[operand] -= 1;
            let form = &mut forms[operand];
            if uses[operand] == 0 { std::mem::take(form) } else { form.clone() }
        };
        let form = match node {
            Node::Constant(c) => Affine::constant(c).into(),
            Node::Input(index) => Affine::value(index).into(),
            Node::Add(..) if varies[id] => {
                let Sum { addends, powers } = sums.remove(&id).unwrap_or_default();
                let mut sum = Form::default();
                for (base, terms) in powers {
                    sum.add(polynomial(builder, take(base), degrees[base], &terms));
                }
                addends.into_iter().for_each(|addend| sum.add(take(addend)));
                sum
            }
            Node::Mul(a, b) if varies[id] => builder.multiply(take(a), take(b)),
            Node::Pow(of, e) if varies[id] => polynomial(builder, take(of), degrees[of], &[(e, 1)]),
            Node::Trace { of, onto, from } if varies[id] => {
                builder.map(take(of), &Linearized::trace(onto, from))
            }
            _ => Affine::value(builder.scalar(Scalar::Node(id))).into(),
        };
        forms.push(if uses[id] > 1 { builder.share(form) } else { form });
    }
    builder.compute(forms.pop().unwrap_or_default())
}

/// A whole tree of additions, with its terms c base^e gathered by base as (e, c).
#[derive(Default)]
struct Sum {
    addends: Vec<NodeId>,
    powers: BTreeMap<NodeId, Vec<(u128, u128)>>,
}

/// The sums by their top node, and how often each node's form is needed once they are flattened.
fn find_sums(formula: &Formula, varies: &[bool]) -> (BTreeMap<NodeId, Sum>, Vec<usize>) {
    let (nodes, counts) = (formula.nodes(), formula.use_counts());
    // A node that only one other uses may dissolve into it.
    let private = |id: NodeId| (counts[id] == 1 && varies[id]).then_some(nodes[id]);
    let as_power = |id: NodeId| {
        let (power, c) = match private(id)? {
            Node::Mul(a, b) => match (nodes[a], nodes[b]) {
                (Node::Constant(c), _) => (b, c),
                (_, Node::Constant(c)) => (a, c),
                _ => return None,
            },
            _ => (id, 1),
        };
        if let Node::Pow(base, e) = private(power)? { Some((base, (e, c))) } else { None }
    };

    let (mut sums, mut uses) = (BTreeMap::new(), vec![0; nodes.len()]);
    uses[formula.root()] = 1;
    for id in (0..nodes.len()).rev() {
        if uses[id] == 0 || !varies[id] {
            continue;
        }
        let Node::Add(a, b) = nodes[id] else {
            nodes[id].operands().for_each(|operand| uses[operand] += 1);
            continue;
        };
        let (mut sum, mut pending) = (Sum::default(), vec![b, a]);
        while let Some(term) = pending.pop() {
            if let Some(Node::Add(a, b)) = private(term) {
                pending.extend([b, a]);
            } else if let Some((base, power)) = as_power(term) {
                sum.powers.entry(base).or_default().push(power);
            } else {
                sum.addends.push(term);
            }
        }
        sum.addends.iter().chain(sum.powers.keys()).for_each(|&operand| uses[operand] += 1);
        sums.insert(id, sum);
    }
    (sums, uses)
}
