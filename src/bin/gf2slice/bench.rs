//! `gf2slice bench`.

mod timing;

use std::ops::ControlFlow;

use gf2slice::decide::Property;
use gf2slice::search::Search;
use gf2slice::{Backend, Formula, Plan, Printer};

use self::timing::{Timing, element_bits};
use crate::json::Object;
use crate::loops::LoopOptions;
use crate::options::{FieldOptions, FormulaArgument, JsonOption, backend_named};
use crate::output::Output;
use crate::sheet::{Column, Labels, Sheet};
use crate::status::{Failure, Result, Status, warn};

const AFTER_HELP: &str = "\
There is a row for each degree, length and back end, and the rows are measured in turns. The slices
hold random points in the narrowest element type, and transposes are included.

Columns:
  ns/element  the median time of a call, for each point
  spread      the distance between the quartiles of that time, as a share of it
  plan        the time to make a plan and an evaluator
  plan+call   the time of a job that plans, and then makes one call

Examples:
  gf2slice bench -n 24 'x*(Tr(x,8) + x) + Norm(g,8)*x'
  gf2slice bench -n 16 'x^7 + g*x' --backend all --points 16,4096,2^20
  gf2slice bench -n 8,16,32,64 'x*y' --backend scalar,auto --json";

/// Time a formula on one thread, and compare back ends, degrees and slice lengths
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    #[command(flatten)]
    formula: FormulaArgument,

    /// The points in a call, such as 1000 or 2^20; a list gives a row for each
    #[arg(long, value_name = "K", value_delimiter = ',', default_value = "4096", value_parser = length)]
    points: Vec<usize>,

    /// One of the back ends that `info` lists, a list of them, or all; auto is GF2SLICE_BACKEND, or
    /// the fastest
    #[arg(long = "backend", value_name = "NAME", value_delimiter = ',', default_value = "auto")]
    backends: Vec<String>,

    #[command(flatten)]
    field: FieldOptions,
    #[command(flatten)]
    output: JsonOption,

    /// The timing is always on one thread
    #[arg(long, value_name = "K", value_parser = ["1"], hide = true)]
    threads: Option<String>,
}

fn length(text: &str) -> std::result::Result<usize, &'static str> {
    let length = match text.trim().strip_prefix("2^") {
        Some(bits) => bits.parse().ok().and_then(|bits| 1usize.checked_shl(bits)),
        None => text.trim().parse().ok(),
    };
    length
        .filter(|&length| length > 0)
        .ok_or("give a number of points from 1, such as 1000 or 2^20")
}

/// The formula in one field, or why it has no meaning there.
struct Reading {
    degree: u32,
    formula: std::result::Result<Formula, String>,
}

/// A line of the output.
enum Row<'a> {
    Timed(&'a Formula, Timing),
    Meaningless { degree: u32, problem: &'a str },
}

pub fn run(args: Args) -> Result<Status> {
    let (readings, backends) = (args.readings()?, args.backends()?);
    let formulas = Vec::from_iter(readings.iter().flat_map(|reading| &reading.formula));
    let mut timings = timing::measure(&formulas, &backends, &args.points)?.into_iter();
    let mut rows = Vec::new();
    for Reading { degree, formula } in &readings {
        match formula {
            Ok(formula) => {
                let timings = timings.next().expect("each formula was timed");
                rows.extend(timings.into_iter().map(|timing| Row::Timed(formula, timing)));
            }
            Err(problem) => rows.push(Row::Meaningless { degree: *degree, problem }),
        }
    }
    let printed = match &rows[..] {
        _ if args.output.json => print_json(&rows),
        [Row::Timed(formula, timing)] => print_sentence(formula, timing),
        _ => print_table(&rows, backends.len() > 1),
    };
    printed.or_else(Failure::unless_closed_pipe)?;
    Ok(if formulas.len() < readings.len() { Status::BadInput } else { Status::Done })
}

impl Args {
    /// `None` leaves the choice to the library.
    fn backends(&self) -> Result<Vec<Option<Backend>>> {
        let mut backends = Vec::new();
        for name in &self.backends {
            match name.trim() {
                "all" => backends.extend(Backend::available().into_iter().map(Some)),
                name => backends.push(backend_named(name)?),
            }
        }
        Ok(backends)
    }

    fn readings(&self) -> Result<Vec<Reading>> {
        if self.field.degrees().is_none() {
            let formula = self.formula.read(&self.field.scope_for_field()?)?;
            return Ok(vec![Reading { degree: formula.field().degree(), formula: Ok(formula) }]);
        }
        // A job with no loops of its own reads a text in many fields, just as `check` has it read.
        let loops = LoopOptions::default();
        let search = self.formula.read_with(&loops.names(&self.field), None, |text| {
            Ok(Search::new(&loops.job(&self.field, text)?.property(Property::Any))?)
        })?;
        search.warnings().iter().for_each(warn);
        let (mut readings, mut is_tuple) = (Vec::new(), false);
        search.for_each_case(|case| {
            is_tuple |= case.map.is_ok_and(|(tuple, _)| tuple.components().len() > 1);
            let formula =
                case.map.map(|(tuple, _)| tuple.to_formula()).map_err(ToString::to_string);
            readings.push(Reading { degree: case.stage.field().degree(), formula });
            ControlFlow::Continue(())
        })?;
        if is_tuple {
            return Err(Failure::new("this is a tuple, and bench times one formula"));
        }
        Ok(readings)
    }
}

fn print_json(rows: &[Row]) -> Result<()> {
    let mut out = Output::new();
    for row in rows {
        out.json(&match row {
            Row::Timed(formula, timing) => Object::new()
                .with("ns_per_element", timing.ns_per_element)
                .with("backend", timing.backend.name())
                .with("points", timing.points)
                .with("element_type", format!("u{}", element_bits(formula.field())))
                .with("degree", formula.field().degree())
                .with("formula", Printer::new(formula.field()).formula(formula))
                .with("spread", timing.spread)
                .with("plan_ns", timing.plan_ns),
            Row::Meaningless { degree, problem } => {
                Object::new().with("degree", degree).with("error", problem)
            }
        })?;
    }
    Ok(out.flush()?)
}

fn print_sentence(formula: &Formula, timing: &Timing) -> Result<()> {
    let Timing { ns_per_element, backend, points, .. } = timing;
    let mut out = Output::new();
    out.line(format_args!(
        "{ns_per_element:.3} ns per element on {backend} ({points} points as u{}, one thread); \
         spread {:.1}%, plan {:.1} µs",
        element_bits(formula.field()),
        100.0 * timing.spread,
        timing.plan_ns / 1e3,
    ))?;
    Ok(out.flush()?)
}

/// With `marks_default`, the rows of the back end that a plan takes by default say so.
fn print_table(rows: &[Row], marks_default: bool) -> Result<()> {
    const FIGURES: [(&str, usize); 4] =
        [("ns/element", 10), ("spread", 6), ("plan, µs", 9), ("plan+call, µs", 13)];
    let names = Backend::available().into_iter().map(|backend| backend.name().len());
    let labels = [Column::new("points", 10), Column::new("back end", names.max().unwrap_or(0))];
    let figures = FIGURES.map(|(title, width)| Column::new(&format!("{title:>width$}"), width));
    let mut sheet = Sheet::by_degree(labels.into_iter().chain(figures));
    let at = |degree| Labels { degree: Some(degree), parameters: Vec::new() };
    for row in rows {
        let (formula, timing) = match row {
            Row::Timed(formula, timing) => (formula, timing),
            Row::Meaningless { degree, problem } => {
                sheet.problem(&at(*degree), problem)?;
                continue;
            }
        };
        let job_ns = timing.plan_ns + timing.points as f64 * timing.ns_per_element;
        let figures = [
            format!("{:.3}", timing.ns_per_element),
            format!("{:.1}%", 100.0 * timing.spread),
            format!("{:.1}", timing.plan_ns / 1e3),
            format!("{:.1}", job_ns / 1e3),
        ];
        let mut cells = vec![timing.points.to_string(), timing.backend.to_string()];
        cells.extend(
            figures.iter().zip(FIGURES).map(|(text, (_, width))| format!("{text:>width$}")),
        );
        if marks_default && Plan::new(formula)?.backend() == timing.backend {
            cells.push("default".into());
        }
        sheet.row(&at(formula.field().degree()), cells.into_iter().map(Ok).collect())?;
    }
    Ok(())
}
