//! `gf2slice profile`.

use std::fmt::Display;

use gf2slice::profile::{Profile, Profiler};
use serde_json::{Value, json};

use crate::options::{BackendOption, FieldOptions, JsonOption, ThreadsOption};
use crate::output::Output;
use crate::progress;
use crate::source::{Function, Source, Subject};
use crate::status::{Result, Status, note};

const EXAMPLES: &str = "\
In a spectrum or a cycle type, `v [k]` means that the value or length v occurs k times.

Examples:
  gf2slice profile -n 8 '1/x'
  gf2slice profile --table sbox.c
  gf2slice profile --tables sboxes.txt --radix hex --output-bits 4
  gf2slice profile -n 10 --file hits.txt --json";

#[derive(clap::Args)]
#[command(
    about = "Print a function's algebraic degree, differential and Walsh spectra, and cycles",
    after_help = EXAMPLES
)]
pub struct Args {
    #[command(flatten)]
    source: Source,

    /// Skip what takes more than 2^BITS steps; a spectrum takes at most 2^(2n)
    #[arg(long, value_name = "BITS", default_value_t = Profiler::DEFAULT_EFFORT)]
    effort: u32,

    /// The function has M output bits: its values are below 2^M, or lie in GF(2^M) [default: n]
    #[arg(long, value_name = "M")]
    output_bits: Option<u32>,

    #[command(flatten)]
    field: FieldOptions,
    #[command(flatten)]
    backend: BackendOption,
    #[command(flatten)]
    threads: ThreadsOption,
    #[command(flatten)]
    json: JsonOption,
}

pub fn run(args: Args) -> Result<Status> {
    args.threads.install()?;
    let profiler = Profiler::new().effort(args.effort).backend(args.backend.backend()?);
    let (profiler, mut out) = (profiler.output_bits(args.output_bits), Output::new());
    args.source.run(&args.field, args.output_bits, |subject| {
        let profile = progress::watch(|monitor| {
            let profiler = profiler.clone().monitor(monitor);
            match &subject.function {
                Function::Formula(formula) => profiler.run(formula),
                Function::Table(table) => profiler.run_table_in(&subject.field, table),
            }
        })?;
        note_narrow_values(subject, &profile);
        if args.json.json {
            out.json(&subject.label(to_json(&profile)))?;
        } else if let Some(place) = &subject.place {
            out.line(place)?;
            rows(subject, &profile).try_for_each(|row| out.line(format_args!("  {row}")))?;
        } else {
            rows(subject, &profile).try_for_each(|row| out.line(row))?;
        }
        out.flush()?;
        Ok(Status::Done)
    })
}

fn note_narrow_values(subject: &Subject, profile: &Profile) {
    if let Some(m) = profile.fewest_output_bits().filter(|&m| m < profile.output_bits()) {
        let place = subject.place.as_ref().map(|place| format!("{:.60}: ", place.to_string()));
        note(format_args!(
            "{}the values fit in {m} bit(s) or lie in GF(2^{m}), which makes the nonlinearity 0; \
             for the figures of a function with {m} output bit(s), add --output-bits {m}",
            place.unwrap_or_default()
        ));
    }
}

fn to_json(profile: &Profile) -> Value {
    let skipped = profile.skipped().iter().flat_map(|skipped| {
        skipped.figures().iter().map(move |&figure| (figure, skipped.to_string()))
    });
    json!({
        "algebraic_degree": profile.algebraic_degree(),
        "differential_uniformity": profile.differential_uniformity(),
        "differential_spectrum": profile.differential_spectrum(),
        "nonlinearity": profile.nonlinearity(),
        "walsh_spectrum": profile.walsh_spectrum(),
        "image_size": profile.image_size(),
        "fixed_points": profile.fixed_points(),
        "cycle_type": profile.cycle_type(),
        "skipped": skipped.collect::<Value>(),
    })
}

fn rows(subject: &Subject, profile: &Profile) -> impl Iterator<Item = String> {
    let number = |figure: Option<u64>| figure.map(|value| value.to_string());
    let (n, m) = (subject.field.degree(), profile.output_bits());
    let undefined = (m != n).then(|| format!("none: it maps {n} bits to {m}"));
    let cycles = match profile.is_permutation() {
        _ if m != n => undefined.clone(),
        Some(false) => Some("none: not a permutation".into()),
        _ => profile.cycle_type().map(multiset),
    };
    let figures = [
        ("algebraic degree", number(profile.algebraic_degree().map(u64::from))),
        ("differential uniformity", number(profile.differential_uniformity())),
        ("differential spectrum", profile.differential_spectrum().map(multiset)),
        ("nonlinearity", number(profile.nonlinearity())),
        ("Walsh spectrum", profile.walsh_spectrum().map(multiset)),
        ("image size", number(profile.image_size())),
        ("fixed points", undefined.or(number(profile.fixed_points()))),
        ("cycle type", cycles),
    ];
    let field = subject.implied_field().map(|field| ("table read in", Some(field.to_string())));
    field.into_iter().chain(figures).map(|(label, value)| {
        format!("{label:<25}{}", value.unwrap_or_else(|| why_skipped(profile, label)))
    })
}

fn multiset(counts: &[(impl Display, u64)]) -> String {
    let counts = counts.iter().map(|(value, count)| format!("{value} [{count}]"));
    counts.collect::<Vec<_>>().join(", ")
}

fn why_skipped(profile: &Profile, label: &str) -> String {
    let figure = label.to_lowercase().replace(' ', "_");
    let reasons = profile.skipped().iter().filter(|skipped| skipped.figures().contains(&&*figure));
    reasons
        .map(|skipped| match skipped.effort() {
            Some(bits) => format!("skipped: needs --effort {bits}"),
            None => format!("skipped: {skipped}"),
        })
        .collect()
}
