//! The interpreter: each step is decoded once for a whole block of points.

use super::inversion;
use crate::backend::engine::{Buffer, Engine};
use crate::backend::{Layout, MAX_PAIRS};
use crate::plan::routine::{Action, Block, Place, Routine};
use crate::{Error, Plan, Result};

/// A block is large enough to hide the cost of decoding, while all of them stay in the L1 cache.
const ALL_BLOCKS_BYTES: usize = 32 << 10;
const MIN_BLOCK_BYTES: usize = 1 << 10;
const MAX_BLOCK_BYTES: usize = 8 << 10;

/// The groups of a block share the addition chain of an inverse, which makes long blocks worth the
/// L2 cache.
const GROUPS_FOR_INVERSES: usize = 64;
const ALL_BLOCKS_BYTES_FOR_INVERSES: usize = 512 << 10;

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
    /// Those of them that the routine spreads, in its coordinates.
    encoded: Vec<u128>,
    engine: &'static dyn Engine,
    pub(super) scratch: Buffer,
}

impl Machine {
    pub(super) fn new(plan: &Plan) -> Self {
        let (backend, routine) = (plan.backend(), plan.routine());
        let layout = backend.method().layout(plan.field().degree());
        let groups = groups_in_a_block(routine, plan.formula().inputs());
        let parameters = plan.formula().parameters().len();
        Self {
            plan: plan.clone(),
            layout,
            groups,
            parameters: vec![0; parameters],
            is_set: vec![false; parameters],
            scalars: vec![0; plan.program().scalar_nodes.last().map_or(0, |last| last + 1)],
            is_stale: true,
            encoded: vec![0; routine.scalars.len()],
            engine: backend.engine(),
            scratch: Buffer::zeros(scratch_bytes(routine, groups).max(layout.group_bytes)),
        }
    }

    pub(super) fn set(&mut self, name: &str, value: u128) -> Result<()> {
        let index = self.plan.formula().parameter_index(name)?;
        self.parameters[index] = self.plan.field().check(value)?;
        (self.is_set[index], self.is_stale) = (true, true);
        Ok(())
    }

    /// Checks the number of inputs, and brings the scalars up to date.
    #[inline]
    pub(super) fn prepare(&mut self, inputs: usize) -> Result<()> {
        self.plan.formula().check_inputs(inputs)?;
        if self.is_stale { self.update_scalars() } else { Ok(()) }
    }

    fn update_scalars(&mut self) -> Result<()> {
        let formula = self.plan.formula();
        if let Some(unset) = self.is_set.iter().position(|is_set| !is_set) {
            return Err(Error::UnsetParameter { name: formula.parameters()[unset].clone() });
        }
        let arithmetic = formula.field().arithmetic();
        for &id in &self.plan.program().scalar_nodes {
            self.scalars[id] =
                formula.nodes()[id].value(arithmetic, &[], &self.parameters, &self.scalars);
        }
        for (encoded, (id, encoder)) in self.encoded.iter_mut().zip(&self.plan.routine().scalars) {
            let value = self.scalars[*id];
            *encoded = encoder.as_ref().map_or(value, |encoder| encoder.apply(value));
        }
        self.is_stale = false;
        Ok(())
    }

    /// Runs the plan on blocks in the back end's layout.
    #[inline]
    pub(super) fn run(&mut self, groups: usize, inputs: &[&[u8]], result: &mut [u8]) {
        let context = Context { engine: self.engine, scalars: &self.encoded };
        context.run(self.plan.routine(), groups, inputs, result, &mut self.scratch);
    }
}

fn groups_in_a_block(routine: &Routine, inputs: usize) -> usize {
    let blocks = routine.slots + inputs + 1;
    let bytes = (ALL_BLOCKS_BYTES / blocks).clamp(MIN_BLOCK_BYTES, MAX_BLOCK_BYTES);
    let groups = (bytes / routine.group_bytes).max(1);
    if routine.steps.iter().any(|step| matches!(step.action, Action::Inverse(_))) {
        let room = ALL_BLOCKS_BYTES_FOR_INVERSES / (blocks + inversion::BLOCKS);
        return 1 << groups.max(GROUPS_FOR_INVERSES.min(room / routine.group_bytes)).ilog2();
    }
    groups
}

/// The slots, and after them the work area.
pub(super) fn scratch_bytes(routine: &Routine, groups: usize) -> usize {
    let work = routine.steps.iter().map(|step| match &step.action {
        Action::Kernel(kernel) => kernel.work_bytes,
        Action::Inverse(inversion) => inversion::work_bytes(inversion, groups),
        _ => 0,
    });
    routine.slots * groups * routine.group_bytes + work.max().unwrap_or(0)
}

#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) engine: &'a dyn Engine,
    scalars: &'a [u128],
}

impl Context<'_> {
    pub(super) fn run(
        self,
        routine: &Routine,
        groups: usize,
        inputs: &[&[u8]],
        result: &mut [u8],
        scratch: &mut [u8],
    ) {
        let (engine, stride) = (self.engine, groups * routine.group_bytes);
        let (slots, work) = scratch.split_at_mut(routine.slots * stride);
        for step in &routine.steps {
            let (below, target, above): (&[u8], _, &[u8]) = match step.target.place {
                Place::Slot(slot) => {
                    let (below, rest) = slots.split_at_mut(slot * stride);
                    let (target, above) = rest.split_at_mut(stride);
                    (below, &mut target[..groups * step.target.group_bytes], above)
                }
                _ => (slots, &mut *result, &[]),
            };
            let block = |&Block { place, group_bytes }: &Block| match place {
                Place::Input(index) => inputs[index],
                Place::Slot(slot) if slot * stride < below.len() => {
                    &below[slot * stride..][..groups * group_bytes]
                }
                Place::Slot(slot) => {
                    &above[(slot - 1) * stride - below.len()..][..groups * group_bytes]
                }
                Place::Result => unreachable!("no step follows the result"),
            };
            match (&step.action, &*step.operands) {
                (&Action::Constant(storage, value), _) => engine.splat(storage, value, target),
                (&Action::Scalar(storage, at), _) => {
                    engine.splat(storage, self.scalars[at], target)
                }
                (Action::Sum, addends) => {
                    engine.sum(block(&addends[0]), block(&addends[1]), target)
                }
                (Action::Inverse(inversion), source) => {
                    inversion::invert(self, inversion, block(&source[0]), target, work)
                }
                (Action::Kernel(kernel), [a]) => (kernel.run)(&[block(a)], target, work),
                (Action::Kernel(kernel), [a, b]) => {
                    (kernel.run)(&[block(a), block(b)], target, work)
                }
                (Action::Kernel(kernel), operands) => {
                    let mut blocks: [&[u8]; 2 * MAX_PAIRS] = Default::default();
                    blocks.iter_mut().zip(operands).for_each(|(to, operand)| *to = block(operand));
                    (kernel.run)(&blocks[..operands.len()], target, work);
                }
            }
        }
    }
}
