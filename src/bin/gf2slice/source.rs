//! Where functions come from: an argument, a file of formulas, or a file of look-up tables.

mod subject;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use gf2slice::input::{FormulaReader, Line, Radix, Table, TableReader};
use gf2slice::{Field, Scope, Tuple};

pub use self::subject::{Function, Place, Subject};
use crate::feed::Feed;
use crate::loops::Question;
use crate::options::FieldOptions;
use crate::status::{Failure, Result, Status, warn};

/// `FORMULA | --file F | --table F | --tables F`.
#[derive(clap::Args)]
#[group(skip)]
#[command(group = clap::ArgGroup::new("function").required(true))]
pub struct Source {
    /// A formula in x
    #[arg(group = "function", allow_hyphen_values = true)]
    formula: Option<String>,

    /// A file with a formula on each line; - is standard input
    #[arg(group = "function", long, value_name = "FILE")]
    file: Option<PathBuf>,

    /// A file with the 2^n values of a function, which imply n; - is standard input
    #[arg(group = "function", long, value_name = "FILE")]
    table: Option<PathBuf>,

    /// A file with many tables: nested lists, a list on each line, or lines of `name,packed hex`
    #[arg(group = "function", long, value_name = "FILE")]
    tables: Option<PathBuf>,

    #[command(flatten)]
    radix: RadixOption,
}

#[derive(clap::Args)]
pub struct RadixOption {
    /// The base of the numbers without 0x in a table or a file of points [default: decimal, but
    /// a hex letter or a leading zero is refused]
    #[arg(long, value_name = "BASE")]
    radix: Option<Base>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Base {
    #[value(alias = "16")]
    Hex,
    #[value(alias = "10")]
    Decimal,
    #[value(alias = "2")]
    Binary,
}

impl RadixOption {
    pub fn radix(&self) -> Radix {
        match self.radix {
            None => Radix::Auto,
            Some(Base::Hex) => Radix::Hex,
            Some(Base::Decimal) => Radix::Decimal,
            Some(Base::Binary) => Radix::Binary,
        }
    }
}

/// What a source has: a table, or the text of a formula.
pub enum Entry<'a> {
    Table(Box<Subject>),
    Text(&'a str, Option<Place>),
}

type Action<'a> = &'a mut dyn FnMut(Entry) -> Result<Status>;

impl Source {
    /// The file that is read, if there is one.
    pub fn path(&self) -> Option<&Path> {
        self.file.as_deref().or(self.table.as_deref()).or(self.tables.as_deref())
    }

    pub fn has_tables(&self) -> bool {
        self.table.is_some() || self.tables.is_some()
    }

    /// Calls `action` on each function, and returns the worst status. In a file of several, one that
    /// fails is reported and the rest still run.
    pub fn run(
        &self,
        options: &FieldOptions,
        output_bits: Option<u32>,
        mut action: impl FnMut(&Subject) -> Result<Status>,
    ) -> Result<Status> {
        let parse = |scope: &Scope, text: &str| scope.parse(text).map(Tuple::from);
        self.run_parsed(options, output_bits, parse, |subject, _| action(&subject))
    }

    /// The same for a command that takes tuples and domains.
    pub fn run_maps(
        &self,
        options: &FieldOptions,
        question: &Question,
        mut action: impl FnMut(&Subject) -> Result<Status>,
    ) -> Result<Status> {
        let parse = |scope: &Scope, text: &str| {
            let mut scope = scope.clone();
            scope.set_domain(question.domain.and_then(|domain| scope.domain(domain).ok()));
            scope.parse_tuple(text)
        };
        self.run_parsed(options, question.output_bits, parse, |subject, scope| {
            let Some(text) = question.domain else { return action(&subject) };
            let scope = scope.cloned().map_or_else(|| options.scope(&subject.field), Ok)?;
            let domain =
                scope.domain(text).map_err(|error| Failure::from(error).context("--on"))?;
            action(&Subject { domain: Some(domain), ..subject })
        })
    }

    fn run_parsed(
        &self,
        options: &FieldOptions,
        output_bits: Option<u32>,
        parse: impl Fn(&Scope, &str) -> gf2slice::Result<Tuple>,
        mut action: impl FnMut(Subject, Option<&Scope>) -> Result<Status>,
    ) -> Result<Status> {
        let scope = (!self.has_tables()).then(|| options.scope_for_field()).transpose()?;
        let names = scope.iter().flat_map(Scope::names).collect();
        self.entries(options, output_bits, names, |entry| match (entry, &scope) {
            (Entry::Table(subject), _) => action(*subject, None),
            (Entry::Text(text, place), Some(scope)) => {
                action(Subject { place, ..(&parse(scope, text)?).into() }, Some(scope))
            }
            (Entry::Text(..), None) => unreachable!("a file of tables has no formulas"),
        })
    }

    /// [`run`](Self::run) without parsing. A line of a file that has one of the `names` is no title.
    pub fn entries(
        &self,
        options: &FieldOptions,
        output_bits: Option<u32>,
        names: Vec<&str>,
        mut action: impl FnMut(Entry) -> Result<Status>,
    ) -> Result<Status> {
        if let Some(path) = self.table.as_ref().or(self.tables.as_ref()) {
            let field = options.optional_field()?;
            let reader = TableReader::new(open(path)?).radix(self.radix.radix());
            let reader = reader.degree(field.as_ref().map(Field::degree)).output_bits(output_bits);
            let run = if self.table.is_some() { run_table } else { run_tables };
            return run(path, reader, field, &mut action);
        }
        if self.radix.radix.is_some() {
            return Err(Failure::new(
                "--radix applies to --table; in a formula, write 0x1f or add --coefficients",
            ));
        }
        let mut run = |text: &str, place| action(Entry::Text(text, place));
        let Some(path) = &self.file else {
            return run(self.formula.as_deref().unwrap_or_default(), None);
        };

        let renamed = options.var.iter().chain(&options.generator).map(String::as_str);
        let reader = FormulaReader::new(Feed::open(path)?).when_ready(Feed::is_ready);
        let mut reader = reader.names(names.into_iter().chain(renamed));
        let first = reader.next();
        note_titles(path, reader.titles());
        let statuses = first.into_iter().chain(reader).map(|line| {
            let line = line?;
            let place = format!("line {}", line.number());
            if line.follows_unfinished() {
                warn(format_args!(
                    "{}: {place} is read by itself; if it continues the line above, indent it",
                    name(path)
                ));
            }
            run(line.text(), Some(Place::Formula(line.clone()))).map_err(|e| e.context(place))
        });
        Ok(worst(path, statuses))
    }
}

type Reader = TableReader<Box<dyn Read + Send>>;

/// Reads the one table of a file, and says what was skipped.
pub fn read_table(path: &Path, reader: &mut Reader) -> Result<Table> {
    let table = reader.read();
    note_titles(path, reader.titles());
    note_code(path, reader);
    Ok(table?)
}

fn run_table(
    path: &Path,
    mut reader: Reader,
    field: Option<Field>,
    action: Action,
) -> Result<Status> {
    let subject = read_table(path, &mut reader).and_then(|table| subject_of(table, &field, None));
    action(subject.map_err(|failure| failure.context(name(path)))?)
}

fn run_tables(path: &Path, reader: Reader, field: Option<Field>, action: Action) -> Result<Status> {
    let mut tables = reader.tables();
    let first = tables.next();
    note_titles(path, tables.reader().titles());
    let statuses = first.into_iter().chain(&mut tables).zip(1..).map(|(listed, position)| {
        let status = listed.map_err(Failure::from).and_then(|listed| {
            let (line, name) = (listed.line(), listed.name().map(String::from));
            let place = Some(Place::Table { position, line, name });
            action(subject_of(listed.table().clone(), &field, place)?)
        });
        status.map_err(|failure| failure.context(format_args!("table {position}")))
    });
    let status = worst(path, statuses);
    note_code(path, tables.reader());
    Ok(status)
}

fn subject_of(table: Table, field: &Option<Field>, place: Option<Place>) -> Result<Entry<'static>> {
    let field = field.clone().map_or_else(|| Field::new(table.degree()), Ok)?;
    if table.degree() != field.degree() {
        table.check_field(&field)?;
    }
    Ok(Entry::Table(Subject::new(field, Function::Table(table), place).into()))
}

/// Reports the failures, until nobody reads the output.
fn worst(path: &Path, statuses: impl Iterator<Item = Result<Status>>) -> Status {
    let statuses =
        statuses.take_while(|status| !status.as_ref().is_err_and(Failure::is_closed_pipe));
    let statuses = statuses.map(|status| status.unwrap_or_else(|e| e.context(name(path)).report()));
    crate::progress::count_input(path, statuses)
        .fold(Status::Done, |worst, status| status.or_worse(Some(worst)))
}

/// Opens a file, or standard input for `-`.
pub fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    crate::identity::check_not_printed_to(path)?;
    let file = File::open(path);
    Ok(Box::new(
        file.map_err(|error| Failure::new(format!("cannot open {}: {error}", name(path))))?,
    ))
}

/// What messages call a file.
pub fn name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

/// Says which lines were not read as data.
pub fn note_titles(path: &Path, titles: &[Line]) {
    for title in titles {
        let (name, number) = (name(path), title.number());
        warn(format_args!("{name}: line {number} is skipped as a title: {:?}", title.text()));
    }
}

fn note_code(path: &Path, reader: &Reader) {
    if let Some(code) = reader.skipped_code() {
        let (name, number) = (name(path), code.number());
        warn(format_args!("{name}: code from line {number} on is not run: {:?}", code.text()));
    }
}
