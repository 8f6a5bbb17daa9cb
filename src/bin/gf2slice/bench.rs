//! `gf2slice bench`.

use std::hash::{BuildHasher, RandomState};
use std::hint::black_box;
use std::time::{Duration, Instant};

use gf2slice::{Element, Field, Plan};

use crate::json::Object;
use crate::options::{BackendOption, FieldOptions, FormulaArgument, JsonOption};
use crate::output::Output;
use crate::status::{Result, Status};

const POINTS: usize = 4096;
/// A sample is long enough for the clock, and short enough that most escape interruptions.
const SAMPLE: Duration = Duration::from_millis(1);
const TOTAL: Duration = Duration::from_millis(300);
const FEWEST_SAMPLES: usize = 3;

/// Time the slice-to-slice call on 4096 random points and one thread, transposes included
#[derive(clap::Args)]
#[command(after_help = "\
The slices have the narrowest element type that holds the field. The figure is a median.

Examples:
  gf2slice bench -n 24 'x*(Tr(x,8) + x) + Norm(g,8)*x'
  gf2slice bench -n 64 'x*y' --backend scalar --json")]
pub struct Args {
    #[command(flatten)]
    formula: FormulaArgument,

    #[command(flatten)]
    field: FieldOptions,
    #[command(flatten)]
    backend: BackendOption,
    #[command(flatten)]
    output: JsonOption,

    /// The timing is always on one thread
    #[arg(long, value_name = "K", value_parser = ["1"], hide = true)]
    threads: Option<String>,
}

pub fn run(args: Args) -> Result<Status> {
    let formula = args.formula.read(&args.field.scope_for_field()?)?;
    let plan = Plan::with_backend(&formula, args.backend.backend()?)?;
    let bits = formula.field().degree().next_power_of_two().max(8);
    let nanoseconds = match bits {
        8 => time::<u8>(&plan),
        16 => time::<u16>(&plan),
        32 => time::<u32>(&plan),
        64 => time::<u64>(&plan),
        _ => time::<u128>(&plan),
    }?;
    let (backend, mut out) = (plan.backend().name(), Output::new());
    if args.output.json {
        out.json(
            &Object::new()
                .with("ns_per_element", nanoseconds)
                .with("backend", backend)
                .with("points", POINTS)
                .with("element_type", format!("u{bits}")),
        )?;
    } else {
        out.line(format_args!(
            "{nanoseconds:.3} ns per element on {backend} ({POINTS} points as u{bits}, one thread)"
        ))?;
    }
    out.flush()?;
    Ok(Status::Done)
}

fn random_points(field: &Field) -> Vec<u128> {
    let random = RandomState::new();
    let word = |index: usize, half: u8| u128::from(random.hash_one((index, half)));
    (0..POINTS).map(|index| (word(index, 0) << 64 | word(index, 1)) & field.group_order()).collect()
}

fn time<T: Element + TryFrom<u128>>(plan: &Plan) -> Result<f64> {
    let narrow = |&point: &u128| T::try_from(point).unwrap_or_default();
    let column = |_| random_points(plan.field()).iter().map(narrow).collect();
    let columns: Vec<Vec<T>> = (0..plan.formula().inputs()).map(column).collect();
    let inputs: Vec<&[T]> = columns.iter().map(Vec::as_slice).collect();
    let (mut evaluator, mut values) = (plan.evaluator(), vec![T::default(); POINTS]);
    median_time(&mut |calls| {
        let start = Instant::now();
        for _ in 0..calls {
            evaluator.evaluate_many(black_box(&inputs), black_box(&mut values))?;
        }
        Ok(start.elapsed())
    })
}

/// The time for one element, in nanoseconds. `sample` times so many calls.
fn median_time(sample: &mut dyn FnMut(u32) -> Result<Duration>) -> Result<f64> {
    // Finding the number of calls in a sample also warms the caches.
    let mut calls = 1;
    while sample(calls)? < SAMPLE {
        calls *= 2;
    }
    let (mut samples, start) = (Vec::new(), Instant::now());
    while samples.len() < FEWEST_SAMPLES || start.elapsed() < TOTAL {
        samples.push(sample(calls)?);
    }
    samples.sort_unstable();
    Ok(samples[samples.len() / 2].as_secs_f64() * 1e9 / f64::from(calls) / POINTS as f64)
}
