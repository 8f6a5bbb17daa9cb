//! Programs and drafts as text, a step a line.

use std::fmt;

use super::draft::{Conversion, Draft, Representation, Work};
use super::schedule::{Place, assign_places};
use super::{Operation, Program, Scalar};
use crate::Formula;
use crate::formula::Node;

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Place::Input(index) => f.write_str(["x", "y", "z"][index]),
            Place::Slot(slot) => write!(f, "r{slot}"),
            Place::Result => f.write_str("f"),
        }
    }
}

impl Program {
    /// Lists the steps of the program, which was made from `formula`.
    pub(super) fn write(&self, f: &mut fmt::Formatter<'_>, formula: &Formula) -> fmt::Result {
        let (places, _) =
            assign_places(self.inputs, self.operations.iter().map(Operation::operands));
        for (operation, target) in self.operations.iter().zip(&places[self.inputs..]) {
            let kind = match operation {
                Operation::Scalar(_) => "scalar",
                Operation::Affine { .. } => "affine map",
                Operation::Sum(_) => "sum",
                Operation::Products(_) => "product",
                Operation::Inverse { .. } => "inverse",
            };
            write!(f, "{kind:<12}{target} = ")?;
            match operation {
                Operation::Scalar(Scalar::Constant(c)) => write!(f, "{c:#x}")?,
                Operation::Scalar(Scalar::Node(id)) => match formula.nodes()[*id] {
                    Node::Parameter(index) => f.write_str(&formula.parameters()[index])?,
                    _ => f.write_str("(a function of the parameters)")?,
                },
                Operation::Affine { map, source } => {
                    let map = &self.maps[*map];
                    map.linear.write(f, places[*source])?;
                    if map.matrix.constant != 0 {
                        write!(f, " + {:#x}", map.matrix.constant)?;
                    }
                }
                Operation::Sum([a, b]) => write!(f, "{} + {}", places[*a], places[*b])?,
                Operation::Products(pairs) => {
                    let product = |&[a, b]: &[usize; 2]| format!("{}*{}", places[a], places[b]);
                    f.write_str(&pairs.iter().map(product).collect::<Vec<_>>().join(" + "))?;
                }
                Operation::Inverse { source, degree } => {
                    write!(f, "1/{} in GF(2^{degree})", places[*source])?;
                }
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

impl fmt::Display for Representation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let layout = if self.storage.is_packed { "packed" } else { "planes" };
        write!(f, "{} bits of {:?}, {layout}", self.storage.bits, self.coordinates)
    }
}

impl fmt::Display for Draft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:.3} ns, by estimate", self.price)?;
        for step in &self.steps {
            match &step.work {
                Work::Splat(_) => f.write_str("scalar")?,
                Work::Sum => f.write_str("sum")?,
                Work::Convert(Conversion { from, .. }) => write!(f, "map from {from}")?,
                Work::Products { ring, factors, result } => {
                    let (inward, outward) =
                        (factors.iter().flatten().count(), result.iter().count());
                    write!(
                        f,
                        "{:?} products, fused {inward} in and {outward} out",
                        ring.multiplier
                    )?;
                }
                Work::Inverse { ring, .. } => write!(f, "{:?} inverse", ring.multiplier)?,
            }
            writeln!(f, " -> {}", step.result)?;
        }
        Ok(())
    }
}
