//! Evaluation in bulk.

mod batch;
mod bulk;
pub(crate) mod lanes;
mod machine;
mod port;

use std::fmt;

pub use self::batch::Batch;
pub use self::bulk::Bulk;
use self::machine::Machine;
use self::port::{Elements, Port, check_lengths};
use crate::backend::engine::Buffer;
use crate::{Element, Plan, Result, parallel};

/// x, y and z.
const MAX_INPUTS: usize = 3;

/// Fewer points than this are not worth waking a thread for.
const MIN_POINTS_A_THREAD: usize = 1 << 14;

/// Runs a [`Plan`] over slices of any length and alignment.
///
/// It owns its scratch, so that evaluation allocates nothing. A clone has the same parameter values.
/// After an error the contents of the output slice mean nothing.
///
/// ```
/// use gf2slice::{Expr, Field, Formula, Plan};
///
/// let expr = Expr::parameter("a") * Expr::x().pow(3);
/// let mut evaluator = Plan::new(&Formula::new(&Field::new(8)?, &expr)?)?.evaluator();
/// let mut values = [0u8; 3];
/// evaluator.set("a", 0x2)?;
/// evaluator.evaluate(&[0, 1, 2], &mut values)?;
/// assert_eq!(values, [0x0, 0x2, 0x10]);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone)]
pub struct Evaluator {
    machine: Machine,
    /// For each input, its port and room for its bit planes.
    inputs: Vec<(Port, Buffer)>,
    output: (Port, Buffer),
}

/// Where the points come from.
#[derive(Clone, Copy)]
enum Inputs<'a> {
    Slices(&'a [Elements<&'a [u8]>]),
    CountFrom(u128),
}

impl Plan {
    /// An evaluator with its own scratch and parameter values. Make one for each thread.
    pub fn evaluator(&self) -> Evaluator {
        Evaluator::new(self)
    }
}

impl Evaluator {
    fn new(plan: &Plan) -> Self {
        let machine = Machine::new(plan);
        let Machine { layout, groups, .. } = machine;
        let planes = Buffer::zeros(if layout.sliced { groups * layout.group_bytes } else { 0 });
        let output = (Port::new(layout, groups), planes);
        Self { machine, inputs: vec![output.clone(); plan.formula().inputs()], output }
    }

    /// The plan.
    pub fn plan(&self) -> &Plan {
        &self.machine.plan
    }

    /// Sets a parameter for the calls that follow. It neither replans nor allocates.
    pub fn set(&mut self, name: &str, value: u128) -> Result<()> {
        self.machine.set(name, value)
    }

    /// Writes f(`points[i]`) to `values[i]`.
    pub fn evaluate<T: Element>(&mut self, points: &[T], values: &mut [T]) -> Result<()> {
        self.evaluate_many(&[points], values)
    }

    /// Writes f(`inputs[0][i]`, `inputs[1][i]`, ...) to `values[i]`.
    pub fn evaluate_many<T: Element>(&mut self, inputs: &[&[T]], values: &mut [T]) -> Result<()> {
        let slices = self.check_slices(inputs, values)?;
        self.run(Inputs::Slices(&slices[..inputs.len()]), Elements::of_mut(values))
    }

    /// [`evaluate_many`](Self::evaluate_many) on all the threads of rayon's current pool, or on this
    /// one without the `threads` feature. It allocates scratch for each thread.
    pub fn par_evaluate<T: Element>(&mut self, inputs: &[&[T]], values: &mut [T]) -> Result<()> {
        let slices = self.check_slices(inputs, values)?;
        self.in_parallel(values, |evaluator, start, values| {
            let parts = slices.map(|slice| slice.part(start, values.len()));
            evaluator.run(Inputs::Slices(&parts[..inputs.len()]), Elements::of_mut(values))
        })
    }

    /// Writes f(`first` + i) to `values[i]`, where the points count up as integers. With `first` = 0
    /// and 2^n values this is the function's look-up table.
    pub fn sweep<T: Element>(&mut self, first: u128, values: &mut [T]) -> Result<()> {
        self.check_sweep(first, Elements::of(values))?;
        self.run(Inputs::CountFrom(first), Elements::of_mut(values))
    }

    /// [`sweep`](Self::sweep) on all threads, in the manner of [`par_evaluate`](Self::par_evaluate).
    pub fn par_sweep<T: Element>(&mut self, first: u128, values: &mut [T]) -> Result<()> {
        self.check_sweep(first, Elements::of(values))?;
        self.in_parallel(values, |evaluator, start, values| {
            evaluator.sweep(first + start as u128, values)
        })
    }

    /// The inputs as bytes, padded with copies of the first.
    fn check_slices<'a, T: Element>(
        &mut self,
        inputs: &[&'a [T]],
        values: &[T],
    ) -> Result<[Elements<&'a [u8]>; MAX_INPUTS]> {
        self.machine.prepare(inputs.len())?;
        Elements::of(values).check_width(self.plan().field())?;
        inputs.iter().try_for_each(|input| check_lengths(input.len(), values.len()))?;
        Ok(std::array::from_fn(|index| Elements::of(inputs.get(index).unwrap_or(&inputs[0]))))
    }

    fn check_sweep(&mut self, first: u128, values: Elements<&[u8]>) -> Result<()> {
        self.machine.prepare(1)?;
        let field = self.plan().field();
        values.check_width(field)?;
        let beyond_first = values.len().saturating_sub(1) as u128;
        if field.group_order() - field.check(first)? < beyond_first {
            return Err(crate::Error::SweepTooLong {
                first,
                length: values.len(),
                degree: field.degree(),
            });
        }
        Ok(())
    }

    fn in_parallel<T: Element>(
        &mut self,
        values: &mut [T],
        job: impl Fn(&mut Self, usize, &mut [T]) -> Result<()> + Sync,
    ) -> Result<()> {
        let share =
            values.len().div_ceil(parallel::threads()).max(1).next_multiple_of(MIN_POINTS_A_THREAD);
        if values.len() <= share {
            return job(self, 0, values);
        }
        let shares = values.chunks_mut(share).enumerate();
        parallel::map(shares, |(index, values)| job(&mut self.clone(), index * share, values))
            .into_iter()
            .collect()
    }

    fn run(&mut self, points: Inputs, mut values: Elements<&mut [u8]>) -> Result<()> {
        let Machine { layout, groups, .. } = self.machine;
        let (mut start, end) = (0, values.len());
        while start < end {
            // A ragged end gets a block of its own, so that the whole groups before it need no copy.
            let rest = (end - start).min(groups * layout.lanes);
            let length = if rest < layout.lanes { rest } else { rest & !(layout.lanes - 1) };
            self.run_block(points, start, values.part_mut(start, length));
            if let Inputs::Slices(slices) = points {
                // Checking afterwards finds the points in the cache. Bad ones cannot harm a kernel,
                // but they leave bits in the scratch where later calls expect zeros.
                let (field, engine) = (self.plan().field(), self.plan().engine());
                let check =
                    |slice: &Elements<&[u8]>| slice.part(start, length).check(field, engine);
                slices.iter().try_for_each(check).inspect_err(|_| self.clear_scratch())?;
            }
            start += length;
        }
        Ok(())
    }

    fn run_block(&mut self, points: Inputs, start: usize, values: Elements<&mut [u8]>) {
        let (machine, length) = (&mut self.machine, values.len());
        let (layout, engine) = (machine.layout, machine.plan.engine());
        let block_bytes =
            ((length + layout.lanes - 1) >> layout.lanes.ilog2()) * layout.group_bytes;
        let mut blocks: [&[u8]; MAX_INPUTS] = Default::default();
        for (index, (port, planes)) in self.inputs.iter_mut().enumerate() {
            blocks[index] = match points {
                Inputs::CountFrom(first) => port.count(first + start as u128, length),
                Inputs::Slices(slices) => port.read(slices[index].part(start, length)),
            };
            if layout.sliced {
                engine.import(blocks[index], &mut planes[..block_bytes]);
                blocks[index] = &planes[..block_bytes];
            }
        }
        let (port, planes) = &mut self.output;
        port.write(values, |elements| {
            if layout.sliced {
                machine.run(&blocks, &mut planes[..block_bytes]);
                machine.export(&planes[..block_bytes], elements);
            } else {
                machine.run(&blocks, elements);
            }
        });
    }

    fn clear_scratch(&mut self) {
        self.machine.clear_scratch();
        for (port, planes) in self.inputs.iter_mut().chain([&mut self.output]) {
            port.clear();
            planes.fill(0);
        }
    }
}

impl fmt::Debug for Evaluator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluator").field("plan", self.plan()).finish_non_exhaustive()
    }
}
