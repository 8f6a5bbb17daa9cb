//! Which nodes of a formula are written once under a name.

use super::Dialect;
use crate::Formula;
use crate::formula::Node;

/// A node of at most this many operands and operations is repeated rather than named.
const SMALL: u32 = 3;
/// Well within the nesting that this crate and Python read.
const DEEPEST: u32 = 48;
/// Python compiles a sum or a product by recursion, a level for each operand, and allows about 1000.
const LARGEST_IN_PYTHON: u32 = 400;

/// For each node, its number if it is a named part.
pub(super) fn name_parts(formula: &Formula, dialect: &Dialect) -> Vec<Option<u32>> {
    // A program writes a trace as a loop that computes its operand again and again.
    let traces_repeat = dialect.program.is_some();
    let nodes = formula.nodes();
    let mut uses = formula.use_counts();
    for node in nodes.iter().filter(|node| traces_repeat && matches!(node, Node::Trace { .. })) {
        node.operands().for_each(|operand| uses[operand] += 1);
    }
    let (mut parts, mut count) = (Vec::with_capacity(nodes.len()), 0);
    // The size and the depth of each node where it is used, which are those of a name if it has one.
    let mut shapes: Vec<(u32, u32)> = Vec::with_capacity(nodes.len());
    for (id, &node) in nodes.iter().enumerate() {
        let (mut size, mut depth) = (1u32, 0);
        for operand in node.operands() {
            let continues = matches!(
                (node, nodes[operand]),
                (Node::Add(..), Node::Add(..)) | (Node::Mul(..), Node::Mul(..))
            );
            size = size.saturating_add(shapes[operand].0);
            depth = depth.max(shapes[operand].1 + u32::from(!continues));
        }
        let is_unwieldy = depth >= DEEPEST || dialect.is_python() && size > LARGEST_IN_PYTHON;
        let named = id != formula.root() && (uses[id] > 1 && size > SMALL || is_unwieldy);
        count += u32::from(named);
        parts.push(named.then_some(count));
        shapes.push(if named { (1, 0) } else { (size, depth) });
    }
    parts
}
