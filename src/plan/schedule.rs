//! The order of the operations, and the scratch slot that each one writes.

use super::builder::Builder;
use super::{Operation, Scalar, Value};

/// Where a value is kept.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    Input(usize),
    Slot(usize),
    Result,
}

/// The operations that compute `result`, of which it is the last.
pub(super) fn in_order(builder: &mut Builder, mut result: Value) -> Vec<Operation> {
    if result < builder.inputs {
        let zero = builder.scalar(Scalar::Constant(0));
        result = builder.emit(Operation::Sum([result, zero]));
    }
    depth_first(builder.inputs, &builder.operations.items, result)
}

/// Renumbers the operations so that each comes as late as it can, and drops those never needed.
///
/// A scalar is repeated for each use: filling a slot again is cheaper than keeping it occupied.
fn depth_first(inputs: usize, operations: &[Operation], result: Value) -> Vec<Operation> {
    let mut ordered: Vec<Operation> = Vec::new();
    let mut renamed: Vec<Option<Value>> = (0..inputs).map(Some).collect();
    renamed.resize(inputs + operations.len(), None);
    let mut depths = vec![0usize; inputs];
    for operation in operations {
        let deepest = operation.operands().iter().map(|&operand| depths[operand]).max();
        depths.push(deepest.map_or(0, |depth| depth + 1));
    }
    let mut pending = vec![result];
    while let Some(&value) = pending.last() {
        let operation = &operations[value - inputs];
        let is_missing = |&operand: &Value| {
            renamed[operand].is_none()
                && !matches!(operations[operand - inputs], Operation::Scalar(_))
        };
        // The deepest operand goes first, so that no other waits in a slot during a long chain.
        let missing = operation.operands().iter().copied().filter(is_missing);
        if let Some(operand) = missing.max_by_key(|&operand| depths[operand]) {
            pending.push(operand);
            continue;
        }
        let operation = operation.map_operands(|operand| {
            renamed[operand].unwrap_or_else(|| {
                ordered.push(operations[operand - inputs].clone());
                inputs + ordered.len() - 1
            })
        });
        renamed[value] = Some(inputs + ordered.len());
        ordered.push(operation);
        pending.pop();
    }
    ordered
}

/// The place of each input and of each step's value, and the number of slots. A slot is used again
/// once its value is dead, but no step writes a slot that it reads.
pub(super) fn assign_places<'a>(
    inputs: usize,
    steps: impl ExactSizeIterator<Item = &'a [Value]> + Clone,
) -> (Vec<Place>, usize) {
    let mut reads = vec![0usize; inputs + steps.len()];
    steps.clone().flatten().for_each(|&operand| reads[operand] += 1);
    let mut places: Vec<Place> = (0..inputs).map(Place::Input).collect();
    let (mut free, mut slots) = (Vec::new(), 0);
    for operands in steps {
        places.push(if places.len() + 1 == reads.len() {
            Place::Result
        } else {
            Place::Slot(free.pop().unwrap_or_else(|| {
                slots += 1;
                slots - 1
            }))
        });
        for &operand in operands {
            reads[operand] -= 1;
            if let (0, Place::Slot(slot)) = (reads[operand], places[operand]) {
                free.push(slot);
            }
        }
    }
    (places, slots)
}
