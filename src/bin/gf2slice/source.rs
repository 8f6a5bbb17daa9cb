//! Where functions come from: an argument, a file of formulas, or a file of look-up tables.

mod scopes;
mod subject;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use gf2slice::input::{AnfReader, FormulaReader, Layout, Line, Radix, Table, TableReader};
use gf2slice::{Field, Function, Scope, Tuple};

use self::scopes::Scopes;
pub use self::subject::{Place, Subject};
use crate::feed::Feed;
use crate::loops::Question;
use crate::options::{FieldOptions, one_of};
use crate::progress;
use crate::status::{Failure, Result, Status, note, warn};

/// `FORMULA | --file F | --table F | --tables F`.
#[derive(clap::Args)]
#[group(skip)]
#[command(group = clap::ArgGroup::new("function").required(true))]
pub struct Source {
    /// A formula in x, or a list of them in square brackets
    #[arg(group = "function", allow_hyphen_values = true)]
    formula: Option<String>,

    /// A file of formulas, or what `search` printed; - is standard input
    #[arg(group = "function", long, value_name = "FILE")]
    file: Option<PathBuf>,

    /// A file with the 2^n values of a function, which imply n; - is standard input
    #[arg(group = "function", long, value_name = "FILE")]
    table: Option<PathBuf>,

    /// A file with many tables: nested lists, a list on each line, or lines of `name,packed hex`
    #[arg(group = "function", long, value_name = "FILE")]
    tables: Option<PathBuf>,

    /// Read each line of --file as a coordinate of one function, in algebraic normal form; the first
    /// line and the first variable are the lowest bits
    #[arg(long, requires = "file", conflicts_with_all = ["formula", "table", "tables", "radix", "layout"])]
    anf: bool,

    #[command(flatten)]
    format: TableOptions,
}

/// How the numbers of a table are written.
#[derive(clap::Args)]
pub struct TableOptions {
    #[command(flatten)]
    radix: RadixOption,

    /// How the numbers make a table, where a file can be read in several ways
    #[arg(long, value_name = "NAME", value_parser = one_of(Layout::ALL, Layout::name))]
    layout: Option<Layout>,
}

impl TableOptions {
    pub fn reader(&self, path: &Path, field: Option<&Field>) -> Result<Reader> {
        Ok(TableReader::new(open(path)?).radix(self.radix.radix()).layout(self.layout).field(field))
    }

    /// Refuses these options, for a command that was given no table.
    pub fn check_unused(&self) -> Result<()> {
        match (self.radix.radix, self.layout) {
            (Some(_), _) => Err(Failure::new(
                "--radix applies to --table; in a formula, write 0x1f or add --coefficients",
            )),
            (_, Some(_)) => Err(Failure::new("--layout applies to --table, and there is none")),
            _ => Ok(()),
        }
    }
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
        self.table.is_some() || self.tables.is_some() || self.anf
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
        let mut scopes = Scopes::new(options, self.has_tables())?;
        let names = scopes.names();
        self.entries(options, output_bits, names.iter().map(|name| &**name).collect(), |entry| {
            match entry {
                Entry::Table(subject) => action(*subject, None),
                Entry::Text(text, place) => {
                    let scope = scopes.at(place.as_ref())?;
                    action(Subject { place, ..(&parse(scope, text)?).into() }, Some(scope))
                }
            }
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
            let reader = self.format.reader(path, field.as_ref())?.output_bits(output_bits);
            let run = if self.table.is_some() { run_table } else { run_tables };
            return run(path, reader, field, &mut action);
        }
        self.format.check_unused()?;
        let renamed = options.var.iter().chain(&options.generator).map(String::as_str);
        let names: Vec<&str> = names.into_iter().chain(renamed).collect();
        let Some(path) = &self.file else {
            return run_argument(self.formula.as_deref().unwrap_or_default(), &names, &mut action);
        };
        if self.anf {
            return run_anf(path, options.optional_field()?, &mut action);
        }

        let mut run = |text: &str, place| action(Entry::Text(text, place));
        let reader = FormulaReader::new(Feed::open(path)?).when_ready(Feed::is_ready);
        let mut reader = reader.names(names);
        let first = reader.next();
        note_titles(path, reader.titles());
        // Magma prints a list with each bracket on a line of its own.
        let is_bracket = |line: &Line| matches!(line.text(), "[" | "]");
        let lines =
            first.into_iter().chain(reader).filter(|line| !line.as_ref().is_ok_and(is_bracket));
        let statuses = lines.map(|line| {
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
        Ok(worst(&name(path), progress::count_input(path, statuses)))
    }
}

/// A list gives a result for each of its formulas, as a file does.
fn run_argument(text: &str, names: &[&str], action: Action) -> Result<Status> {
    let lines = Line::split(text, names);
    if let [line] = &lines[..] {
        return action(Entry::Text(line.text(), None));
    }
    let statuses = lines
        .iter()
        .map(|line| action(Entry::Text(line.text(), Some(Place::Formula(line.clone())))));
    Ok(worst("in the list", statuses))
}

fn run_anf(path: &Path, field: Option<Field>, action: Action) -> Result<Status> {
    let mut reader = AnfReader::new(open(path)?).degree(field.as_ref().map(Field::degree));
    let table = reader.read();
    note_titles(path, reader.titles());
    let subject = table.map_err(Failure::from).and_then(|table| subject_of(table, &field, None));
    action(subject.map_err(|failure| failure.context(name(path)))?)
}

type Reader = TableReader<Box<dyn Read + Send>>;

/// Reads the one table of a file, and says what was skipped.
pub fn read_table(path: &Path, reader: &mut Reader) -> Result<Table> {
    let table = reader.read();
    note_titles(path, reader.titles());
    note_assumptions(path, reader);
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
    let status = worst(&name(path), progress::count_input(path, statuses));
    note_assumptions(path, tables.reader());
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
fn worst(source: &str, statuses: impl Iterator<Item = Result<Status>>) -> Status {
    let statuses =
        statuses.take_while(|status| !status.as_ref().is_err_and(Failure::is_closed_pipe));
    let statuses = statuses.map(|status| status.unwrap_or_else(|e| e.context(source).report()));
    statuses.fold(Status::Done, |worst, status| status.or_worse(Some(worst)))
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

fn note_assumptions(path: &Path, reader: &Reader) {
    reader.notes().iter().for_each(|text| note(format_args!("{}: {text}", name(path))));
    if let Some(code) = reader.skipped_code() {
        let (name, number) = (name(path), code.number());
        warn(format_args!(
            "{name}: text from line {number} on is skipped, and code is not run: {:?}",
            code.text()
        ));
    }
}
