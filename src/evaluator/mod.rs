//! Evaluation in bulk.

mod batch;
mod bulk;
mod differences;
mod inversion;
pub(crate) mod lanes;
mod machine;
mod pipeline;
mod port;

use std::fmt;

pub use self::batch::{Batch, Mask};
pub use self::bulk::Bulk;
use self::differences::Differences;
use self::pipeline::{Inputs, Pipeline};
use self::port::{Elements, check_lengths};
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
    pipeline: Pipeline,
    /// For a function of one input whose algebraic degree is at most 2.
    differences: Option<Differences>,
}

impl Plan {
    /// An evaluator with its own scratch and parameter values. Make one for each thread.
    pub fn evaluator(&self) -> Evaluator {
        Evaluator::new(self)
    }
}

impl Evaluator {
    fn new(plan: &Plan) -> Self {
        let has_differences = plan.is_quadratic() && plan.formula().inputs() == 1;
        let differences = has_differences.then(|| Differences::new(plan.field())).flatten();
        Self { pipeline: Pipeline::new(plan), differences }
    }

    /// The plan.
    pub fn plan(&self) -> &Plan {
        &self.pipeline.machine.plan
    }

    /// Sets a parameter for the calls that follow. It neither replans nor allocates.
    pub fn set(&mut self, name: &str, value: u128) -> Result<()> {
        self.differences.iter_mut().for_each(Differences::forget);
        self.pipeline.machine.set(name, value)
    }

    /// Writes f(`points[i]`) to `values[i]`.
    pub fn evaluate<T: Element>(&mut self, points: &[T], values: &mut [T]) -> Result<()> {
        self.evaluate_many(&[points], values)
    }

    /// Writes f(`inputs[0][i]`, `inputs[1][i]`, ...) to `values[i]`.
    pub fn evaluate_many<T: Element>(&mut self, inputs: &[&[T]], values: &mut [T]) -> Result<()> {
        let slices = self.check_slices(inputs, values)?;
        self.pipeline.run(Inputs::Slices(&slices[..inputs.len()]), Elements::of_mut(values))
    }

    /// [`evaluate_many`](Self::evaluate_many) on all the threads of rayon's current pool, or on this
    /// one without the `threads` feature. It allocates scratch for each thread.
    pub fn par_evaluate<T: Element>(&mut self, inputs: &[&[T]], values: &mut [T]) -> Result<()> {
        let slices = self.check_slices(inputs, values)?;
        self.in_parallel(values, |evaluator, start, values| {
            let parts = slices.map(|slice| slice.part(start, values.len()));
            evaluator.pipeline.run(Inputs::Slices(&parts[..inputs.len()]), Elements::of_mut(values))
        })
    }

    /// Writes f(`first` + i) to `values[i]`, where the points count up as integers. With `first` = 0
    /// and 2^n values this is the function's look-up table.
    ///
    /// A long sweep of a formula of algebraic degree at most 2 takes two additions a point.
    pub fn sweep<T: Element>(&mut self, first: u128, values: &mut [T]) -> Result<()> {
        self.check_sweep(first, Elements::of(values))?;
        match &mut self.differences {
            Some(differences) if differences.pay_for::<T>(values.len()) => {
                differences.sweep(&mut self.pipeline, first, values)
            }
            _ => self.pipeline.run(Inputs::CountFrom(first), Elements::of_mut(values)),
        }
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
        self.pipeline.machine.prepare(inputs.len())?;
        Elements::of(values).check_width(self.plan().field())?;
        inputs.iter().try_for_each(|input| check_lengths(input.len(), values.len()))?;
        Ok(std::array::from_fn(|index| Elements::of(inputs.get(index).unwrap_or(&inputs[0]))))
    }

    fn check_sweep(&mut self, first: u128, values: Elements<&[u8]>) -> Result<()> {
        self.pipeline.machine.prepare(1)?;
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
}

impl fmt::Debug for Evaluator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluator").field("plan", self.plan()).finish_non_exhaustive()
    }
}
