//! `gf2slice classify`.

use std::collections::HashMap;

use gf2slice::equivalence::{Class, Classification, Classifier, Known, Relation};
use serde_json::json;

use crate::equivalent::RELATIONS;
use crate::options::{BackendOption, FieldOptions, JsonOption, ThreadsOption, one_of};
use crate::output::Output;
use crate::progress;
use crate::source::{Function, Place, Source, Subject};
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
    let (mut out, mut classifiers, mut census) = (Output::new(), HashMap::new(), Census::default());
    let status = args.source.run(&args.field, None, |subject| {
        let field = &subject.field;
        let classifier = classifiers.entry(field.modulus()).or_insert_with(|| {
            if subject.implied_field().is_some() && !args.json.json {
                note(format_args!("a table of this length is read in {field:?}"));
            }
            Classifier::new(field, args.up_to).backend(backend)
        });
        let classification = progress::watch(|monitor| {
            let classifier = classifier.clone().report_to(monitor);
            match &subject.function {
                Function::Formula(formula) => classifier.classify(formula),
                Function::Table(table) => classifier.classify(table),
            }
        })?;
        let entry = census.enter(subject, &classification);
        if !args.count {
            entry.print(&mut out, subject, args.json.json)?;
        }
        Ok(if entry.class.is_ok() { Status::Done } else { Status::Undecided })
    })?;
    // With a function that was refused, a count would look like that of the whole file.
    if args.count && status != Status::BadInput {
        match (census.classes.len(), args.json.json) {
            (count, true) => out.json(&json!({"count": count}))?,
            (count, false) => out.line(count)?,
        }
        out.flush()?;
        if let undecided @ 1.. = census.undecided {
            warn(format_args!("{undecided} undecided function(s) are not counted"));
        }
    }
    Ok(status)
}

#[derive(Default)]
struct Census {
    /// For each class, the position of its first function, and its name.
    classes: HashMap<Class, (usize, Option<Known>)>,
    position: usize,
    undecided: usize,
}

/// The result for one function.
struct Entry<'a> {
    position: usize,
    /// The number of its class, or why that is undecided.
    class: std::result::Result<usize, &'a str>,
    known: Option<Known>,
}

impl Census {
    fn enter<'a>(&mut self, subject: &Subject, classification: &'a Classification) -> Entry<'a> {
        self.position = match subject.place {
            Some(Place::Table { position, .. }) => position,
            _ => self.position + 1,
        };
        let position = self.position;
        match classification.class() {
            Ok(class) => {
                let first = || (position, classification.known());
                let (number, known) = *self.classes.entry(class.clone()).or_insert_with(first);
                Entry { position, class: Ok(number), known }
            }
            Err(reason) => {
                self.undecided += 1;
                Entry { position, class: Err(reason), known: classification.known() }
            }
        }
    }
}

impl Entry<'_> {
    fn print(&self, out: &mut Output, subject: &Subject, as_json: bool) -> Result<()> {
        if as_json {
            out.json(&subject.label(json!({
                "position": self.position,
                "class": self.class.ok(),
                "known": self.known.map(Known::name),
                "reason": self.class.err(),
            })))?;
        } else {
            let name = self.known.map(|known| format!(" ({known})")).unwrap_or_default();
            let place =
                subject.place.as_ref().map(|place| format!(", {place}")).unwrap_or_default();
            match self.class {
                Ok(number) => out.line(format_args!("class {number}{name}{place}"))?,
                Err(reason) => out.line(format_args!("undecided{name}{place}\n  {reason}"))?,
            }
        }
        Ok(out.flush()?)
    }
}
