//! From a caller's points to its values, a block at a time.

use super::MAX_INPUTS;
use super::machine::{Machine, scratch_bytes};
use super::port::{Elements, Port};
use crate::backend::Layout;
use crate::backend::engine::{Buffer, Engine, Slicer};
use crate::{Plan, Result};

/// Where the points come from.
#[derive(Clone, Copy)]
pub(super) enum Inputs<'a> {
    Slices(&'a [Elements<&'a [u8]>]),
    CountFrom(u128),
}

#[derive(Clone)]
pub(super) struct Pipeline {
    pub(super) machine: Machine,
    engine: &'static dyn Engine,
    slicer: Option<&'static dyn Slicer>,
    /// For each input, its port and room for its bit planes.
    inputs: Vec<(Port, Buffer)>,
    output: (Port, Buffer),
    /// The bit planes of the numbers of the lanes.
    lane_numbers: Buffer,
    /// The most points in a block that needs no port.
    longest_direct: usize,
}

impl Pipeline {
    pub(super) fn new(plan: &Plan) -> Self {
        let (machine, engine) = (Machine::new(plan), plan.backend().engine());
        let (Machine { layout, groups, .. }, slicer) = (&machine, engine.slicer());
        let group_bytes = slicer.map_or(0, |_| layout.group_bytes);
        let mut output = (Port::new(*layout, *groups), Buffer::zeros(groups * group_bytes));
        let (inputs, mut lane_numbers) =
            (vec![output.clone(); plan.formula().inputs()], Buffer::zeros(group_bytes));
        if let Some(slicer) = slicer {
            let numbers = output.0.count(0, layout.lanes);
            slicer.import(layout.storage, numbers, &mut lane_numbers[..group_bytes]);
        }
        // Blocks keep values in the cache for a later step or for the check, and there may be neither.
        let is_one_pass = scratch_bytes(plan.routine(), 1) == 0
            && plan.field().degree() as usize == 8 * layout.width;
        let longest_direct = if is_one_pass { usize::MAX } else { groups * layout.lanes };
        Self { machine, engine, slicer, inputs, output, lane_numbers, longest_direct }
    }

    pub(super) fn run(&mut self, points: Inputs, mut values: Elements<&mut [u8]>) -> Result<()> {
        let Layout { lanes, width, .. } = self.machine.layout;
        let (mut start, end) = (0, values.len());
        let is_direct =
            matches!(points, Inputs::Slices(_)) && self.slicer.is_none() && values.width == width;
        let longest = if is_direct { self.longest_direct } else { self.machine.groups * lanes };
        while start < end {
            let length = self.block_length(points, start, end - start).min(longest);
            let part = values.part_mut(start, length);
            match points {
                // The commonest call goes straight to the kernels, since it may take only 50 ns.
                Inputs::Slices(slices) if is_direct && length >= lanes => {
                    let mut blocks: [&[u8]; MAX_INPUTS] = Default::default();
                    for (block, slice) in blocks.iter_mut().zip(slices) {
                        *block = slice.part(start, length).bytes;
                    }
                    self.machine.run(length >> lanes.trailing_zeros(), &blocks, part.bytes);
                }
                _ => self.run_block(points, start, part),
            }
            if let Inputs::Slices(slices) = points {
                // Checking afterwards finds the points in the cache. Bad ones cannot harm a kernel,
                // but left in a port they could spill into the neighbours of a later call.
                let (field, engine) = (self.machine.plan.field(), self.engine);
                let check =
                    |slice: &Elements<&[u8]>| slice.part(start, length).check(field, engine);
                let clear = |_: &_| self.inputs.iter_mut().for_each(|(port, _)| port.clear());
                slices.iter().try_for_each(check).inspect_err(clear)?;
            }
            start += length;
        }
        Ok(())
    }

    /// The most points that a block may take from here, whatever its room.
    ///
    /// A ragged end gets a block of its own, so that the whole groups before it need no copy. So does
    /// the ragged start of a long count, so that the groups after it need no transpose.
    #[inline]
    fn block_length(&self, points: Inputs, start: usize, rest: usize) -> usize {
        let lanes = self.machine.layout.lanes;
        let ragged_start = match points {
            Inputs::CountFrom(first) if self.slicer.is_some() && rest > 4 * lanes => {
                (first + start as u128).wrapping_neg() as usize & (lanes - 1)
            }
            _ => 0,
        };
        match (ragged_start, rest & !(lanes - 1)) {
            (1.., _) => ragged_start,
            (_, 0) => rest,
            (_, whole) => whole,
        }
    }

    /// Runs a block by way of the ports.
    fn run_block(&mut self, points: Inputs, start: usize, values: Elements<&mut [u8]>) {
        let (machine, length) = (&mut self.machine, values.len());
        let Layout { lanes, storage, group_bytes, .. } = machine.layout;
        let groups = (length + lanes - 1) >> lanes.trailing_zeros();
        let block_bytes = groups * group_bytes;
        let mut blocks: [&[u8]; MAX_INPUTS] = Default::default();
        for (index, (port, planes)) in self.inputs.iter_mut().enumerate() {
            let elements = match points {
                Inputs::Slices(slices) => port.read(slices[index].part(start, length)),
                Inputs::CountFrom(first) => {
                    let first = first + start as u128;
                    if self.slicer.is_some() && (first as usize | length) & (lanes - 1) == 0 {
                        let block = &mut planes[..block_bytes];
                        count_in_planes(
                            self.engine,
                            machine.layout,
                            &self.lane_numbers,
                            first,
                            block,
                        );
                        blocks[index] = block;
                        continue;
                    }
                    port.count(first, length)
                }
            };
            blocks[index] = self.slicer.map_or(elements, |slicer| {
                slicer.import(storage, elements, &mut planes[..block_bytes]);
                &planes[..block_bytes]
            });
        }
        let (port, planes) = &mut self.output;
        port.write(values, |elements| match self.slicer {
            Some(slicer) => {
                machine.run(groups, &blocks, &mut planes[..block_bytes]);
                slicer.export(storage, &planes[..block_bytes], elements, &mut machine.scratch);
            }
            None => machine.run(groups, &blocks, elements),
        });
    }
}

/// Writes the bit planes of the integers from `first`, a multiple of the lanes. In each group the
/// low planes are those of the lanes' numbers, and each of the others is constant.
fn count_in_planes(
    engine: &dyn Engine,
    Layout { lanes, storage, group_bytes, .. }: Layout,
    lane_numbers: &[u8],
    first: u128,
    block: &mut [u8],
) {
    let low = lanes.ilog2() as usize * lanes / 8;
    for (index, group) in block.chunks_exact_mut(group_bytes).enumerate() {
        engine.splat(storage, first + (index * lanes) as u128, group);
        group[..low].copy_from_slice(&lane_numbers[..low]);
    }
}
