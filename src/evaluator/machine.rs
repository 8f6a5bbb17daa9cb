//! The interpreter: each step is decoded once for a whole block of points.

use crate::backend::MAX_PAIRS;
use crate::backend::engine::{Buffer, Layout};
use crate::plan::{Operation, Place, Scalar};
use crate::{Error, Plan, Result};

/// A slot is large enough to hide the cost of decoding, while a plan's slots stay in the L1 cache.
const SLOT_BYTES: usize = 4096;
const ALL_SLOTS_BYTES: usize = 16384;
const MIN_SLOT_BYTES: usize = 1024;

/// The state of a running plan: its parameters and its slots.
#[derive(Clone)]
pub(super) struct Machine {
    pub(super) plan: Plan,
    pub(super) layout: Layout,
    /// The most groups in a block.
    pub(super) groups: usize,
    parameters: Vec<u128>,
    is_set: Vec<bool>,
    /// The values of the formula's nodes that depend on no input, unless `is_stale`.
    scalars: Vec<u128>,
    is_stale: bool,
    slots: Buffer,
    work: Buffer,
}

impl Machine {
    pub(super) fn new(plan: &Plan) -> Self {
        let (layout, program) = (plan.engine().layout(), plan.program());
        let slot_bytes = (ALL_SLOTS_BYTES / (program.slots + 2)).clamp(MIN_SLOT_BYTES, SLOT_BYTES);
        let groups = 1 << (slot_bytes / layout.group_bytes).max(1).ilog2();
        let parameters = plan.formula().parameters().len();
        Self {
            plan: plan.clone(),
            layout,
            groups,
            parameters: vec![0; parameters],
            is_set: vec![false; parameters],
            scalars: vec![0; program.scalar_nodes.last().map_or(0, |last| last + 1)],
            is_stale: true,
            slots: Buffer::zeros(program.slots * groups * layout.group_bytes),
            work: Buffer::zeros(layout.work_bytes),
        }
    }

    pub(super) fn set(&mut self, name: &str, value: u128) -> Result<()> {
        let index = self.plan.formula().parameter_index(name)?;
        self.parameters[index] = self.plan.field().check(value)?;
        (self.is_set[index], self.is_stale) = (true, true);
        Ok(())
    }

    /// Checks the number of inputs, and brings the scalars up to date.
    pub(super) fn prepare(&mut self, inputs: usize) -> Result<()> {
        let formula = self.plan.formula();
        formula.check_inputs(inputs)?;
        if self.is_stale {
            if let Some(unset) = self.is_set.iter().position(|is_set| !is_set) {
                return Err(Error::UnsetParameter { name: formula.parameters()[unset].clone() });
            }
            let arithmetic = formula.field().arithmetic();
            for &id in &self.plan.program().scalar_nodes {
                self.scalars[id] =
                    formula.nodes()[id].value(arithmetic, &[], &self.parameters, &self.scalars);
            }
            self.is_stale = false;
        }
        Ok(())
    }

    pub(super) fn export(&mut self, block: &[u8], elements: &mut [u8]) {
        self.plan.engine().export(block, elements, &mut self.work);
    }

    pub(super) fn clear_scratch(&mut self) {
        self.slots.fill(0);
        self.work.fill(0);
    }

    /// Runs the program on blocks in the engine's layout.
    pub(super) fn run(&mut self, inputs: &[&[u8]], result: &mut [u8]) {
        let (engine, length) = (self.plan.engine(), result.len());
        let stride = self.groups * self.layout.group_bytes;
        for step in &self.plan.program().steps {
            let (below, target, above): (&[u8], _, &[u8]) = match step.target {
                None => (&self.slots, &mut *result, &[]),
                Some(slot) => {
                    let (below, rest) = self.slots.split_at_mut(slot * stride);
                    let (target, above) = rest.split_at_mut(stride);
                    (below, &mut target[..length], above)
                }
            };
            let block = |place: Place| match place {
                Place::Input(index) => inputs[index],
                Place::Slot(slot) if slot * stride < below.len() => {
                    &below[slot * stride..][..length]
                }
                Place::Slot(slot) => &above[(slot - 1) * stride - below.len()..][..length],
            };
            match step.operation {
                Operation::Scalar(Scalar::Constant(value)) => engine.splat(value, target),
                Operation::Scalar(Scalar::Node(id)) => engine.splat(self.scalars[id], target),
                Operation::Affine { map, source } => {
                    engine.affine(map, block(source), target, &mut self.work)
                }
                Operation::Sum([a, b]) => engine.sum(block(a), block(b), target),
                Operation::Products(ref pairs) => {
                    let mut blocks: [[&[u8]; 2]; MAX_PAIRS] = Default::default();
                    blocks
                        .iter_mut()
                        .zip(pairs)
                        .for_each(|(blocks, pair)| *blocks = pair.map(block));
                    engine.products(&blocks[..pairs.len()], target, &mut self.work);
                }
            }
        }
    }
}
