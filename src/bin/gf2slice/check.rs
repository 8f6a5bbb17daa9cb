//! `gf2slice check`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use gf2slice::decide::{Check, Collision, Method, Property, Verdict};
use serde_json::{Value, json};

use crate::options::{BackendOption, FieldOptions, JsonOption, ThreadsOption};
use crate::output::{Output, hex};
use crate::progress;
use crate::source::{Function, Source, Subject};
use crate::status::{Failure, Result, Status};

const AFTER_HELP: &str = "\
Methods:
  auto         the cheapest of the others that applies
  exhaustive   visits every point, as far as memory allows
  rank         for affine maps
  cyclotomic   for x^r h(x^s), with a large s dividing 2^n - 1
  fibres       for maps that are affine on the cosets of a subspace, such as the kernel of a trace
  exceptional  for polynomials and rational functions of degree up to 24, in any field
  derivatives  for an affine map plus a quadratic one with a small image
  composition  for one map after another
  collision    searches for two points with one value; it can only say no

Examples:
  gf2slice check -n 24 'x*(Tr(x,8) + x) + Norm(g,8)*x'
  gf2slice check -n 40 --let q=2^20 'x + x^q + x^(2*q-1)' --property permutation
  gf2slice check -n 48 'x^1234567 + g*x^11 + x' --method collision --effort 30
  gf2slice check -n 12 --file candidates.txt --json
  gf2slice check --table sbox.txt --property permutation

Exit status: 0 yes, 1 no, 2 bad input, 3 undecided.";

/// Decide whether a formula is a permutation, or a complete permutation
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    #[command(flatten)]
    source: Source,

    /// What to decide: f is complete if f and f + x are both permutations
    #[arg(long, default_value_t, value_parser = one_of(Property::ALL, Property::name))]
    property: Property,

    /// How to decide it; a method that does not apply leaves it undecided
    #[arg(long, default_value_t, value_parser = one_of(Method::ALL, Method::name))]
    method: Method,

    /// Let a collision search try 2^BITS points [default: what takes some seconds at most]
    #[arg(long, value_name = "BITS", value_parser = clap::value_parser!(u32).range(..=127))]
    effort: Option<u32>,

    #[command(flatten)]
    field: FieldOptions,
    #[command(flatten)]
    backend: BackendOption,
    #[command(flatten)]
    threads: ThreadsOption,
    #[command(flatten)]
    json: JsonOption,
}

fn one_of<T>(all: &[T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T>
where
    T: std::str::FromStr<Err = gf2slice::Error> + Copy + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(|name| name.parse())
}

pub fn run(args: Args) -> Result<Status> {
    args.threads.install()?;
    let check = Check::new().property(args.property).method(args.method).effort(args.effort);
    let check = check.backend(args.backend.backend()?);
    let mut out = Output::new();
    // The status is the answer, and must not turn into a yes because nobody reads the text.
    let (mut is_unread, mut is_cut_short) = (false, false);
    let status = args.source.run(&args.field, None, |subject| {
        if is_unread {
            is_cut_short = true;
            return Err(Failure::ClosedPipe);
        }
        let verdict = progress::watch(|monitor| {
            let check = check.clone().monitor(monitor);
            match &subject.function {
                Function::Formula(formula) => check.run(formula),
                Function::Table(table) => check.run_table(&subject.field, table),
            }
        })?;
        match print(&mut out, subject, &verdict, args.json.json) {
            Err(failure) if failure.is_closed_pipe() => is_unread = true,
            printed => printed?,
        }
        Ok(match verdict.holds() {
            Some(true) => Status::Done,
            Some(false) => Status::Refuted,
            None => Status::Undecided,
        })
    })?;
    Ok(if is_cut_short && status == Status::Done { Status::Undecided } else { status })
}

fn print(out: &mut Output, subject: &Subject, verdict: &Verdict, as_json: bool) -> Result<()> {
    if as_json {
        out.json(&subject.label(to_json(verdict)))?;
    } else {
        subject.place.iter().try_for_each(|place| out.line(place))?;
        out.line(verdict)?;
        if let Some(field) = subject.implied_field() {
            out.line(format_args!("  the table was read in {field}"))?;
        }
    }
    out.flush().map_err(Failure::from)
}

fn to_json(verdict: &Verdict) -> Value {
    let collision =
        |found: Collision| json!({"of": found.map().name(), "points": found.points().map(hex)});
    let attempts = verdict.attempts().iter().map(|attempt| {
        json!({
            "of": attempt.map().name(),
            "method": attempt.method().name(),
            "permutes": attempt.permutes(),
            "detail": attempt.detail(),
        })
    });
    json!({
        "permutation": verdict.permutation(),
        "complete": verdict.complete(),
        "method": verdict.method().map(Method::name),
        "collision": verdict.collision().map(collision),
        "tried": attempts.collect::<Value>(),
    })
}
