//! `gf2slice profile`.

mod export;
mod heat_map;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use gf2slice::decide::Property;
use gf2slice::profile::{Absence, Figure, Group, Profile, Profiler};

use self::export::{ExportOptions, Exports};
use crate::json::Object;
use crate::loops::{Examiner, LoopOptions, Question};
use crate::options::{BackendOption, FieldOptions, JsonOption, ThreadsOption};
use crate::output::Output;
use crate::progress;
use crate::sheet::{Column, Sheet};
use crate::source::{Source, Subject};
use crate::status::{Failure, Result, Status, note};

const EXAMPLES: &str = "\
In a spectrum or a cycle type, `v [k]` means that the value or length v occurs k times.

Examples:
  gf2slice profile -n 8 '1/x'
  gf2slice profile -n 4..12 '1/x' --figures differential,walsh
  gf2slice profile -n 3 'Tr(x*y)' --output-bits 1
  gf2slice profile --table sbox.c
  gf2slice profile --tables sboxes.txt --radix hex --output-bits 4
  gf2slice profile -n 10 --file hits.txt --json
  gf2slice profile -n 8 '1/x' --figures boomerang,c-differential
  gf2slice profile --table sbox.c --walsh-table walsh.png --difference-table ddt.csv";

#[derive(clap::Args)]
#[command(
    about = "Print a function's algebraic degree, spectra and cycles, and write its tables",
    after_help = EXAMPLES
)]
pub struct Args {
    #[command(flatten)]
    source: Source,

    /// Compute only these groups of figures, with commas between them [default: the main figures of
    /// the first four]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = groups())]
    figures: Vec<Group>,

    /// Skip what takes more than 2^BITS steps; a differential or Walsh spectrum takes at most 2^(2n)
    #[arg(long, value_name = "BITS", default_value_t = Profiler::DEFAULT_EFFORT)]
    effort: u32,

    /// The function has M output bits: its values are below 2^M, or lie in GF(2^M) [default: n]
    #[arg(long, value_name = "M")]
    output_bits: Option<u32>,

    #[command(flatten)]
    export: ExportOptions,
    #[command(flatten)]
    loops: LoopOptions,
    #[command(flatten)]
    field: FieldOptions,
    #[command(flatten)]
    backend: BackendOption,
    #[command(flatten)]
    threads: ThreadsOption,
    #[command(flatten)]
    json: JsonOption,
}

fn groups() -> impl TypedValueParser<Value = Group> {
    PossibleValuesParser::new(Group::ALL.iter().map(|group| group.name())).try_map(|name| {
        Group::ALL.iter().copied().find(|group| group.name() == name).ok_or("no such group")
    })
}

impl Args {
    fn figures(&self) -> Vec<Figure> {
        if self.figures.is_empty() {
            return Figure::DEFAULT.into();
        }
        Figure::all().filter(|figure| self.figures.contains(&figure.group())).collect()
    }
}

pub fn run(args: Args) -> Result<Status> {
    args.threads.install()?;
    let profiler = Profiler::new().effort(args.effort).backend(args.backend.backend()?);
    let profiler = profiler.figures(args.figures()).output_bits(args.output_bits);
    let (exports, json) = (args.export.checked(args.source.path())?, args.json.json);
    if args.loops.is_looping(&args.field) && !exports.is_empty() {
        return Err(Failure::new("a file holds the table of one function, so it takes no loop"));
    }
    let mut profiling =
        Profiling { profiler, figures: args.figures(), exports, json, out: Output::new() };
    let question =
        Question { property: Property::Any, domain: None, output_bits: args.output_bits, json };
    args.loops.run(&args.source, &args.field, &question, &mut profiling)
}

struct Profiling {
    profiler: Profiler,
    figures: Vec<Figure>,
    exports: Exports,
    json: bool,
    out: Output,
}

impl Profiling {
    /// A table has the single integers, and the lists of a group that has none.
    fn tabled(&self) -> impl Iterator<Item = Figure> {
        let is_tabled = |figure: &Figure| {
            figure.is_integer() || !figure.group().figures().any(Figure::is_integer)
        };
        self.figures.iter().copied().filter(is_tabled)
    }
}

impl Examiner for Profiling {
    fn examine(&mut self, subject: &Subject, sheet: Option<&mut Sheet>) -> Result<Status> {
        if subject.tuple.is_some() && self.figures.contains(&Figure::CDifferentialUniformity) {
            return Err(Failure::new(
                "a c-differential needs a product of values, which tuples lack",
            ));
        }
        self.exports.write(&self.profiler, subject)?;
        let profile = progress::watch(|monitor| {
            subject.function.profile(&subject.field, &self.profiler.clone().monitor(monitor))
        })?;
        if let Some((sheet, labels)) = sheet.zip(subject.labels.as_ref()) {
            let cell = |figure| {
                profile.get(figure).map(ToString::to_string).map_err(|_| brief(&profile, figure))
            };
            sheet.row(labels, self.tabled().map(cell).collect())?;
        } else {
            note_narrow_values(subject, &profile);
        }
        let out = &mut self.out;
        match (&subject.place, &subject.labels) {
            _ if self.json => out.json(&subject.label(to_json(subject, &profile)))?,
            (_, Some(_)) => {}
            (Some(place), None) => {
                out.line(place)?;
                rows(subject, &profile).try_for_each(|row| out.line(format_args!("  {row}")))?;
            }
            (None, None) => rows(subject, &profile).try_for_each(|row| out.line(row))?,
        }
        out.flush()?;
        Ok(Status::Done)
    }

    fn columns(&self) -> Vec<Column> {
        let column = |figure: Figure| match (Column::new(&label(figure), 0), figure.is_integer()) {
            (column, true) => column.observed(&format!("{} is ", label(figure))),
            (column, false) => column,
        };
        self.tabled().map(column).collect()
    }
}

/// Why a figure has no value, in a word or a few.
fn brief(profile: &Profile, figure: Figure) -> String {
    match profile.get(figure) {
        Err(Absence::Skipped(skipped)) => {
            skipped.effort().map_or("skipped".into(), |bits| format!("--effort {bits}"))
        }
        _ => "none".into(),
    }
}

fn note_narrow_values(subject: &Subject, profile: &Profile) {
    if profile.get(Figure::Nonlinearity) == Err(&Absence::NotAsked) {
        return;
    }
    if let Some(m) = profile.fewest_output_bits().filter(|&m| m < profile.output_bits()) {
        let place = subject.place.as_ref().map(|place| format!("{:.60}: ", place.to_string()));
        note(format_args!(
            "{}the values fit in {m} bit(s) or lie in GF(2^{m}), which makes the nonlinearity 0; \
             for the figures of a function with {m} output bit(s), add --output-bits {m}",
            place.unwrap_or_default()
        ));
    }
}

fn to_json(subject: &Subject, profile: &Profile) -> Object {
    let add =
        |object: Object, figure: Figure| object.with_counts(figure.key(), profile.get(figure).ok());
    // No other figure of a table depends on the field that it is read in.
    let field = subject.implied_field().filter(|_| profile.c_differential_uniformity().is_some());
    let skipped = profile
        .skipped()
        .iter()
        .flat_map(|skipped| skipped.figures().iter().map(move |key| (key, skipped.to_string())));
    (profile.figures().fold(Object::new(), add))
        .with_some("modulus", field.map(|field| field.modulus().to_string()))
        .with("skipped", Object::from_iter(skipped))
}

fn rows(subject: &Subject, profile: &Profile) -> impl Iterator<Item = String> {
    let field = subject.implied_field().map(|field| ("table read in".into(), field.to_string()));
    let figures = profile.figures().map(|figure| (label(figure), text(profile, figure)));
    let width = profile.figures().map(|figure| figure.key().len() + 2).fold(25, usize::max);
    field.into_iter().chain(figures).map(move |(label, text)| format!("{label:<width$}{text}"))
}

fn label(figure: Figure) -> String {
    figure
        .key()
        .replace("walsh", "Walsh")
        .replace("c_differential", "c-differential")
        .replace('_', " ")
}

/// The value of a figure, or why it has none.
fn text(profile: &Profile, figure: Figure) -> String {
    match profile.get(figure) {
        Ok(value) => value.to_string(),
        Err(Absence::NotAsked) => String::new(),
        Err(Absence::Undefined(reason)) => format!("none: {reason}"),
        Err(Absence::Skipped(skipped)) => match skipped.effort() {
            Some(bits) => format!("skipped: needs --effort {bits}"),
            None => format!("skipped: {skipped}"),
        },
    }
}
