//! `gf2slice verify`: a row for each statement of the paper.

use clap::builder::RangedU64ValueParser;
use gf2slice::families::{Claim, Report, Size, Verification};

use crate::json::Object;
use crate::options::{BackendOption, JsonOption, ThreadsOption};
use crate::output::Output;
use crate::progress;
use crate::status::{Failure, Result, Status};

const EXAMPLES: &str = "\
The paper is Wu and Lin, arXiv 1310.4358. The status is 0 if every statement holds and every
negative control fails, 1 if not, and 3 if that is undecided.

Examples:
  gf2slice verify
  gf2slice verify 3.5 3.6
  gf2slice verify --draws 100 --samples 1000000 --seed 1 --json";

const LEGEND: &str = "\
Sizes are N/m, for the field GF(2^N) over GF(2^m). At a size with * the parameters were drawn;
at the others, every set was tried. Samples can refute a statement but do not prove it; every
other method is exact.";

/// More sizes than this are shown by their ends.
const SIZES_SHOWN: usize = 5;

#[derive(clap::Args)]
#[command(about = "Test the statements of Wu and Lin's paper", after_help = EXAMPLES)]
pub struct Args {
    /// Test only the rows whose source contains one of these, such as 3.5 or multi-trace
    #[arg(value_name = "SOURCE")]
    sources: Vec<String>,

    /// Where parameters and sample points are drawn from
    #[arg(long, value_name = "SEED", default_value_t = 0)]
    seed: u64,

    /// Parameter sets to draw at a size that has too many to try them all
    #[arg(long, value_name = "K", default_value_t = Verification::DEFAULT_DRAWS)]
    #[arg(value_parser = count())]
    draws: usize,

    /// Points of each round trip in a large field
    #[arg(long, value_name = "K", default_value_t = Verification::DEFAULT_SAMPLES)]
    #[arg(value_parser = count())]
    samples: usize,

    #[command(flatten)]
    backend: BackendOption,

    #[command(flatten)]
    threads: ThreadsOption,

    #[command(flatten)]
    json: JsonOption,
}

fn count() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=u32::MAX.into())
}

pub fn run(args: Args) -> Result<Status> {
    args.threads.install()?;
    let claims = selected(&args.sources)?;
    let verification = Verification::new()
        .seed(args.seed)
        .draws(args.draws)
        .samples(args.samples)
        .backend(args.backend.backend()?);

    let mut out = Output::new();
    if !args.json.json {
        out.line(columns(["source", "statement", "sizes", "sets", "method", "result"]))?;
    }
    let (mut surprises, mut undecided) = (0, 0);
    for claim in &claims {
        let report = progress::watch(|monitor| verification.clone().monitor(monitor).run(claim))?;
        if args.json.json {
            out.json(&object(claim, &report))?;
        } else {
            out.line(row(claim, &report))?;
        }
        out.flush()?;
        surprises += usize::from(report.is_as_expected() == Some(false));
        undecided += usize::from(report.is_as_expected().is_none());
    }
    if !args.json.json {
        let (rows, expected) = (claims.len(), claims.len() - surprises - undecided);
        out.line(format_args!("\n{LEGEND}\n\n{expected} of {rows} rows came out as expected."))?;
        out.flush()?;
    }
    Ok(match (surprises, undecided) {
        (0, 0) => Status::Done,
        (0, _) => Status::Undecided,
        _ => Status::Refuted,
    })
}

fn selected(sources: &[String]) -> Result<Vec<Claim>> {
    let matches = |claim: &Claim, source: &String| {
        claim.reference().to_lowercase().contains(&source.to_lowercase())
    };
    let mut claims = Claim::all();
    if let Some(source) = sources.iter().find(|&s| !claims.iter().any(|claim| matches(claim, s))) {
        let hint = "name a number in the paper, such as 3.5, or a family";
        return Err(Failure::new(format!("no row has `{source}` in its source; {hint}")));
    }
    claims.retain(|claim| sources.is_empty() || sources.iter().any(|s| matches(claim, s)));
    Ok(claims)
}

fn columns([source, statement, sizes, sets, method, result]: [&str; 6]) -> String {
    format!("{source:<18}  {statement:<34}  {sizes:<28}  {sets:>5}  {method:<12}  {result}")
}

fn row(claim: &Claim, report: &Report) -> String {
    let size =
        |size: &Size| format!("{}/{}{}", size.degree, size.m, ["", "*"][usize::from(size.drawn)]);
    let mut sizes: Vec<String> = report.sizes().iter().map(size).collect();
    if sizes.len() > SIZES_SHOWN {
        sizes[2] = "...".into();
        sizes.drain(3..sizes.len() - 1);
    }
    let conclusion = report.conclusion();
    let result = match (report.is_as_expected(), report.counterexample()) {
        (Some(true), _) if claim.is_control() => format!("{conclusion}, as a control must"),
        (Some(false), _) if claim.is_control() => {
            format!("UNEXPECTED: this control fails for only {} sets", report.failures())
        }
        (Some(false), Some(example)) => format!("UNEXPECTED: {conclusion} {example}"),
        (None, _) => "undecided".into(),
        _ => conclusion.to_string(),
    };
    let (sets, method) = (report.parameter_sets().to_string(), method(report));
    columns([claim.reference(), claim.statement(), &sizes.join(" "), &sets, &method, &result])
}

fn object(claim: &Claim, report: &Report) -> Object {
    let size = |size: &Size| {
        let Size { degree, m, parameter_sets, drawn, .. } = size;
        Object::new()
            .with("n", degree)
            .with("m", m)
            .with("parameter_sets", parameter_sets)
            .with("drawn", drawn)
    };
    Object::new()
        .with("source", claim.reference())
        .with("statement", claim.statement())
        .with("control", claim.is_control())
        .with("sizes", Vec::from_iter(report.sizes().iter().map(size)))
        .with("parameter_sets", report.parameter_sets())
        .with("method", method(report))
        .with("result", report.conclusion().to_string())
        .with("failures", report.failures())
        .with("counterexample", report.counterexample())
        .with("as_expected", report.is_as_expected())
}

fn method(report: &Report) -> String {
    report.evidence().iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}
