//! `gf2slice eval`.

use std::path::{Path, PathBuf};

use clap::ArgGroup;
use gf2slice::input::{PointReader, Radix};
use gf2slice::{Evaluator, Field, Plan, Printer, Scope};
use serde::Serialize;

use crate::options::{
    BackendOption, FieldOptions, FormulaArgument, JsonOption, StyleOptions, ThreadsOption,
};
use crate::output::{Hex, Output, hex};
use crate::progress::Counter;
use crate::source::{self, RadixOption};
use crate::status::{Failure, Result, Status};

/// How many points are held at once.
const BATCH: usize = 1 << 14;

/// Evaluate a formula, and print one value a line
#[derive(clap::Args)]
#[command(group(ArgGroup::new("where").required(true)), after_help = "\
A formula in x and y, or in x, y and z, takes 2 or 3 elements a point. So does a tuple such as
(x + y, x*y), whose values are tuples too.

Examples:
  gf2slice eval --modulus 0x11b '1/x' --at 0x53
  gf2slice eval -n 8 'x*y + Tr(x)' --at 'g^5,0x3' --elements power
  gf2slice eval -n 4 'x^3' --all
  seq 0 999 | gf2slice eval -n 24 --let m=8 'x*Tr(x,m)' --points -")]
pub struct Args {
    #[command(flatten)]
    formula: FormulaArgument,

    /// Read the points from a file, or with - from standard input
    #[arg(long, value_name = "FILE", group = "where")]
    points: Option<PathBuf>,

    /// Evaluate at every element of the field, in order
    #[arg(long, group = "where")]
    all: bool,

    /// Evaluate at one point: a bit pattern, or a constant such as g^5; repeatable
    #[arg(long, value_name = "P", group = "where")]
    at: Vec<String>,

    #[command(flatten)]
    radix: RadixOption,
    #[command(flatten)]
    field: FieldOptions,
    #[command(flatten)]
    backend: BackendOption,
    #[command(flatten)]
    threads: ThreadsOption,
    #[command(flatten)]
    style: StyleOptions,
    #[command(flatten)]
    output: JsonOption,
}

pub fn run(args: Args) -> Result<Status> {
    if args.formula.is_standard_input() && args.points.as_deref() == Some(Path::new("-")) {
        return Err(Failure::new("standard input cannot give both the formula and the points"));
    }
    let scope = args.field.scope_for_field()?;
    let tuple = args.formula.read_as(&scope, Scope::parse_tuple)?;
    let (inputs, backend) = (tuple.components()[0].inputs(), args.backend.backend()?);
    args.threads.install()?;
    let plans = tuple.components().iter().map(|formula| Plan::with_backend(formula, backend));
    let mut pending = Pending {
        field: scope.field().clone(),
        evaluators: plans.map(|plan| Ok((plan?.evaluator(), Vec::new()))).collect::<Result<_>>()?,
        columns: vec![Vec::new(); inputs],
        style: match (args.output.json, args.style.is_plain_hex()) {
            (true, _) => Style::Json,
            (_, true) => Style::Hex,
            _ => Style::Other(args.style.printer(scope.field())),
        },
        out: Output::new(),
    };
    let read = match &args.points {
        Some(path) => push_file(&mut pending, path, &args.radix),
        None if args.all => push_field(&mut pending),
        None => args.at.iter().try_for_each(|text| {
            let point = read_point(&scope, text, inputs, &args.radix);
            pending.push(&point.map_err(|failure| failure.context("--at"))?)
        }),
    };
    // The points before a bad one still get their values.
    pending.drain()?;
    read.map(|()| Status::Done)
}

fn push_file(pending: &mut Pending, path: &Path, radix: &RadixOption) -> Result<()> {
    let in_file = |error| Failure::from(error).context(source::name(path));
    let (field, inputs) = (&pending.field.clone(), pending.columns.len());
    let reader = PointReader::new(source::open(path)?, field, inputs);
    let mut reader = reader.map_err(in_file)?.radix(radix.radix());
    let first = reader.next_point().map_err(in_file)?.map(<[u128]>::to_vec);
    source::note_titles(path, reader.titles());
    first.map(|point| pending.push(&point)).transpose()?;
    while let Some(point) = reader.next_point().map_err(in_file)? {
        pending.push(point)?;
    }
    Ok(())
}

/// With several inputs, the last one changes fastest.
fn push_field(pending: &mut Pending) -> Result<()> {
    let last = pending.field.group_order();
    let mut point = vec![0; pending.columns.len()];
    let total = (last as f64 + 1.0).powi(point.len() as i32);
    let counter = Counter::start("evaluating", Some(total));
    loop {
        pending.push(&point)?;
        if pending.columns[0].is_empty() {
            counter.steps(BATCH as u64);
        }
        let Some(position) = point.iter().rposition(|&element| element < last) else {
            return Ok(());
        };
        point[position] += 1;
        point[position + 1..].fill(0);
    }
}

/// Each element is a number as a file of points would have it, or else a constant formula.
fn read_point(scope: &Scope, text: &str, inputs: usize, radix: &RadixOption) -> Result<Vec<u128>> {
    let mut parts = between_commas(text);
    if let (&[whole], 2..) = (&parts[..], inputs) {
        parts = between_commas(
            whole.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(whole),
        );
    }
    if parts.len() != inputs {
        return Err(Failure::new(format!(
            "the formula has {inputs} variable(s), but `{text}` has {} element(s) between commas",
            parts.len()
        )));
    }
    let element = |part: &str| {
        let number = match radix.radix() {
            Radix::Hex => u128::from_str_radix(part, 16).ok(),
            Radix::Binary => u128::from_str_radix(part, 2).ok(),
            Radix::Auto if part.starts_with('0') => None,
            _ => part.parse().ok(),
        };
        Ok(scope.element(number.map(hex).as_deref().unwrap_or(part))?)
    };
    parts.into_iter().map(element).collect()
}

fn between_commas(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_separator = |c| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        c == ',' && depth == 0
    };
    text.split(is_separator).map(str::trim).collect()
}

enum Style {
    Hex,
    Json,
    Other(Printer),
}

/// Points that wait to be evaluated and printed.
struct Pending {
    field: Field,
    /// One for each component, with its values.
    evaluators: Vec<(Evaluator, Vec<u128>)>,
    /// One for each input.
    columns: Vec<Vec<u128>>,
    style: Style,
    out: Output,
}

/// A line of JSON. Several coordinates make a list.
#[derive(Serialize)]
struct Evaluation<Point, Value> {
    point: Point,
    value: Value,
}

impl Pending {
    fn push(&mut self, point: &[u128]) -> Result<()> {
        self.columns.iter_mut().zip(point).for_each(|(column, &element)| column.push(element));
        if self.columns[0].len() == BATCH { self.drain() } else { Ok(()) }
    }

    fn drain(&mut self) -> Result<()> {
        let printed = self.print();
        self.columns.iter_mut().for_each(Vec::clear);
        printed
    }

    fn print(&mut self) -> Result<()> {
        let inputs: Vec<&[u128]> = self.columns.iter().map(Vec::as_slice).collect();
        for (evaluator, values) in &mut self.evaluators {
            values.resize(inputs[0].len(), 0);
            evaluator.par_evaluate(&inputs, values)?;
        }
        let point = |row: usize| Vec::from_iter(inputs.iter().map(|input| Hex(input[row])));
        for (row, &value) in self.evaluators[0].1.iter().enumerate() {
            let tuple = self.evaluators.iter().map(|(_, values)| values[row]);
            match (&self.style, &inputs[..]) {
                (Style::Json, _) if tuple.len() > 1 => self
                    .out
                    .json(&Evaluation { point: point(row), value: Vec::from_iter(tuple.map(Hex)) }),
                (style, _) if tuple.len() > 1 => {
                    let spell = |a| {
                        if let Style::Other(printer) = style { printer.element(a) } else { hex(a) }
                    };
                    self.out.line(format_args!("({})", Vec::from_iter(tuple.map(spell)).join(", ")))
                }
                (Style::Hex, _) => self.out.hex_line(value),
                (Style::Other(printer), _) => self.out.line(printer.element(value)),
                (Style::Json, [x]) => {
                    self.out.json(&Evaluation { point: Hex(x[row]), value: Hex(value) })
                }
                (Style::Json, _) => {
                    self.out.json(&Evaluation { point: point(row), value: Hex(value) })
                }
            }?;
        }
        Ok(self.out.flush()?)
    }
}
