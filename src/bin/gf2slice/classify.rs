//! `gf2slice classify`.

use std::collections::HashMap;

use gf2slice::equivalence::{Census, Classifier, Known, Placement, Relation};

use crate::equivalent::RELATIONS;
use crate::json::Object;
use crate::options::{BackendOption, FieldOptions, JsonOption, ThreadsOption, one_of};
use crate::output::Output;
use crate::progress;
use crate::source::{Place, Source, Subject};
use crate::status::{Result, Status, note, warn};

const AFTER_HELP: &str = "\
A class is numbered by the position of its first function. It is named if it contains a monomial, an \
affine map or a member of a family. A class without a name need not be new.

Examples:
  gf2slice classify -n 8 --file hits.txt --up-to qm
  gf2slice classify -n 6 '0x27*x^43 + x' --up-to cpp
  gf2slice classify --tables sboxes.txt --up-to qm --count

Exit status: 0 done, 2 bad input, 3 some class is undecided.";

/// Sort functions into classes of equivalent ones, and name the classes that are known
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    #[command(flatten)]
    source: Source,

    #[arg(long, value_name = "RELATION", help = RELATIONS, value_parser = one_of(Relation::ALL, Relation::name))]
    up_to: Relation,

    /// Print only the number of classes
    #[arg(long)]
    count: bool,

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
    let backend = args.backend.backend()?;
    let mut out = Output::new();
    let mut classifiers = HashMap::new();
    let mut census = Census::new();
    let mut position = 0;
    let status = args.source.run(&args.field, None, |subject| {
        let field = &subject.field;
        let classifier = classifiers.entry(field.modulus()).or_insert_with(|| {
            if subject.implied_field().is_some() && !args.json.json {
                note(format_args!("a table of this length is read in {field:?}"));
            }
            Classifier::new(field, args.up_to).backend(backend)
        });
        let classification = progress::watch(|monitor| {
            classifier.clone().report_to(monitor).classify(subject.function.clone())
        })?;
        position = match subject.place {
            Some(Place::Table { position, .. }) => position,
            _ => position + 1,
        };
        let placement = census.enter(position, &classification);
        if !args.count {
            match args.json.json {
                true => out.json(&subject.label(to_json(position, &placement)))?,
                false => out.line(describe(subject, &placement))?,
            }
            out.flush()?;
        }
        Ok(if placement.class.is_ok() { Status::Done } else { Status::Undecided })
    })?;
    // With a function that was refused, a count would look like that of the whole file.
    if args.count && status != Status::BadInput {
        match (census.classes(), args.json.json) {
            (count, true) => out.json(&Object::new().with("count", count))?,
            (count, false) => out.line(count)?,
        }
        out.flush()?;
        if let undecided @ 1.. = census.undecided() {
            warn(format_args!("{undecided} undecided function(s) are not counted"));
        }
    }
    Ok(status)
}

fn to_json(position: usize, placement: &Placement) -> Object {
    Object::new()
        .with("position", position)
        .with("class", placement.class.as_ref().ok())
        .with("known", placement.known.map(Known::name))
        .with("reason", placement.class.as_ref().err())
}

fn describe(subject: &Subject, placement: &Placement) -> String {
    let name = placement.known.map(|known| format!(" ({known})")).unwrap_or_default();
    let place = subject.place.as_ref().map(|place| format!(", {place}")).unwrap_or_default();
    match &placement.class {
        Ok(number) => format!("class {number}{name}{place}"),
        Err(reason) => format!("undecided{name}{place}\n  {reason}"),
    }
}
