//! `gf2slice expand`.

use std::collections::HashMap;
use std::fmt;

use gf2slice::profile::Expander;
use serde::Serialize;

use crate::json::Object;
use crate::options::{BackendOption, FieldOptions, JsonOption, StyleOptions, ThreadsOption};
use crate::output::Output;
use crate::progress::{self, Counter};
use crate::source::Source;
use crate::status::{Result, Status, note};

const EXAMPLES: &str = "\
Examples:
  gf2slice expand -n 120 'x*(Tr(x,40) + x)'
  gf2slice expand -n 7 --inverse 'x^5 + x^3 + x'
  gf2slice expand --modulus 0x11b --table aes.c --latex";

#[derive(clap::Args)]
#[command(about = "Print the reduced polynomial of a function, or of its inverse", after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    source: Source,

    /// Expand the compositional inverse, which only a permutation has
    #[arg(long)]
    inverse: bool,

    #[command(flatten)]
    field: FieldOptions,
    #[command(flatten)]
    style: StyleOptions,
    #[command(flatten)]
    backend: BackendOption,
    #[command(flatten)]
    threads: ThreadsOption,
    #[command(flatten)]
    json: JsonOption,
}

/// A line of JSON, whose formula may be too long to hold in memory.
#[derive(Serialize)]
struct Expansion<'a> {
    #[serde(flatten)]
    place: Object,
    formula: fmt::Arguments<'a>,
    modulus: String,
    terms: usize,
    algebraic_degree: u32,
}

pub fn run(args: Args) -> Result<Status> {
    args.threads.install()?;
    let expander = Expander::new().inverse(args.inverse).backend(args.backend.backend()?);
    let (mut out, mut printers) = (Output::new(), HashMap::new());
    args.source.run(&args.field, None, |subject| {
        let polynomial = progress::watch(|monitor| {
            subject.function.expand(&subject.field, &expander.clone().monitor(monitor))
        })?;
        let field = &subject.field;
        let printer = printers.entry(field.degree()).or_insert_with(|| {
            // Standard output has the polynomial alone, for scripts to pass on.
            if subject.implied_field().is_some() && !args.json.json {
                note(format_args!("a table of this length is read in {field:?}"));
            }
            args.style.printer(field)
        });
        let _writing = Counter::start("writing the polynomial", None);
        let formula = printer.display_polynomial(&polynomial);
        if args.json.json {
            out.json(&Expansion {
                place: subject.label(Object::new()),
                formula: format_args!("{formula}"),
                modulus: subject.field.modulus().to_string(),
                terms: polynomial.terms().len(),
                algebraic_degree: polynomial.algebraic_degree(),
            })?;
        } else {
            out.line(formula)?;
        }
        out.flush()?;
        Ok(Status::Done)
    })
}
