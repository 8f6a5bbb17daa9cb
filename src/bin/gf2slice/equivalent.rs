//! `gf2slice equivalent`.

use std::path::{Path, PathBuf};

use clap::{ArgMatches, FromArgMatches};
use gf2slice::Field;
use gf2slice::equivalence::{Classifier, Comparison, Function, Move, Relation, Witness};
use gf2slice::input::Table;
use serde::Serialize;

use crate::json::{Object, decimal_twin};
use crate::options::{
    BackendOption, FieldOptions, JsonOption, ThreadsOption, not_an_option, one_of,
};
use crate::output::{Output, hex};
use crate::progress;
use crate::source::{self, TableOptions};
use crate::status::{Failure, Result, Status, note};

const AFTER_HELP: &str = "\
Examples:
  gf2slice equivalent -n 8 'x + x^16 + x^31' 'x + x^16 + x^241' --up-to qm
  gf2slice equivalent -n 6 'x^10/g^21' 'x^19/g^21 + x' --up-to cpp --json
  gf2slice equivalent --modulus 0x11b --table sbox.txt '1/x' --up-to qm

Exit status: 0 yes, 1 no, 2 bad input, 3 undecided.";

/// The help of `--up-to`, wherever a command has it.
pub const RELATIONS: &str = "\
The relation. qm: G(x) = a F(b x^d), with d prime to 2^n - 1. cpp: G comes from F by a F(x/a), \
squaring every coefficient, adding x and inverting";

/// Decide whether two functions F and G are equivalent, and how
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    #[command(flatten)]
    operands: Operands,

    #[arg(long, value_name = "RELATION", help = RELATIONS, value_parser = one_of(Relation::ALL, Relation::name))]
    up_to: Relation,

    #[command(flatten)]
    format: TableOptions,
    #[command(flatten)]
    field: FieldOptions,
    #[command(flatten)]
    backend: BackendOption,
    #[command(flatten)]
    threads: ThreadsOption,
    #[command(flatten)]
    json: JsonOption,
}

#[derive(clap::Args)]
struct OperandArgs {
    /// The first function, as a formula in x
    #[arg(allow_hyphen_values = true, value_parser = not_an_option)]
    f: Option<String>,

    /// The second
    #[arg(allow_hyphen_values = true, value_parser = not_an_option)]
    g: Option<String>,

    /// A file with the 2^n values of F or of G, in the place of its formula; - is standard input
    #[arg(long = "table", value_name = "FILE")]
    tables: Vec<PathBuf>,
}

enum Operand {
    Formula(String),
    Table(PathBuf),
}

/// The formulas and tables in the order in which they were typed, since a witness has a direction.
struct Operands(Vec<Operand>);

impl FromArgMatches for Operands {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let OperandArgs { f, g, tables } = OperandArgs::from_arg_matches(matches)?;
        let places = |id| matches.indices_of(id).into_iter().flatten();
        let formulas = places("f").zip(f).chain(places("g").zip(g));
        let formulas = formulas.map(|(place, text)| (place, Operand::Formula(text)));
        let tables = places("tables").zip(tables.into_iter().map(Operand::Table));
        let mut placed: Vec<_> = formulas.chain(tables).collect();
        placed.sort_by_key(|&(place, _)| place);
        Ok(Self(placed.into_iter().map(|(_, operand)| operand).collect()))
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|operands| *self = operands)
    }
}

impl clap::Args for Operands {
    fn augment_args(command: clap::Command) -> clap::Command {
        OperandArgs::augment_args(command)
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        OperandArgs::augment_args_for_update(command)
    }
}

pub fn run(args: Args) -> Result<Status> {
    args.threads.install()?;
    let (field, [f, g]) = read(&args)?;
    let classifier = Classifier::new(&field, args.up_to).backend(args.backend.backend()?);
    let comparison = progress::watch(|monitor| classifier.report_to(monitor).compare(f, g))?;
    let mut out = Output::new();
    let printed = match args.json.json {
        true => out.json(&Answer::new(&field, &comparison)),
        false => out.line(&comparison),
    };
    // The status is the answer, and must not turn into a yes because nobody reads the text.
    match printed.and_then(|()| out.flush()).map_err(Failure::from) {
        Err(failure) if !failure.is_closed_pipe() => Err(failure),
        _ => Ok(match comparison.holds() {
            Some(true) => Status::Done,
            Some(false) => Status::Refuted,
            None => Status::Undecided,
        }),
    }
}

fn read(args: &Args) -> Result<(Field, [Function; 2])> {
    let [f, g] = &args.operands.0[..] else {
        return Err(Failure::new(format!(
            "give two functions, each as a formula or as --table FILE; there are {}",
            args.operands.0.len()
        )));
    };
    // The tables come first, since one may imply the field of a formula.
    let (mut field, mut tables) = (args.field.optional_field()?, Vec::new());
    for operand in [f, g] {
        tables.push(match operand {
            Operand::Formula(_) => None,
            Operand::Table(path) => Some(
                read_table(args, path, &mut field).map_err(|e| e.context(source::name(path)))?,
            ),
        });
    }
    if tables.iter().all(Option::is_none) {
        args.format.check_unused()?;
    }
    let field = field.map_or_else(|| args.field.field(), Ok)?;
    let scope = args.field.scope(&field)?;
    let function = |operand: &Operand, table: &Option<Table>| match (operand, table) {
        (Operand::Formula(text), _) => Ok(Function::Formula(scope.parse(text)?)),
        (_, table) => Ok(Function::Table(table.clone().expect("each table has been read"))),
    };
    let named = |name| move |failure: Failure| failure.context(name);
    let f = function(f, &tables[0]).map_err(named("F"))?;
    Ok((field, [f, function(g, &tables[1]).map_err(named("G"))?]))
}

/// If there is no field yet, the table's length gives it.
fn read_table(args: &Args, path: &Path, field: &mut Option<Field>) -> Result<Table> {
    let mut reader = args.format.reader(path, field.as_ref())?;
    let table = source::read_table(path, &mut reader)?;
    if let Some(field) = field {
        table.check_field(field)?;
    } else {
        let implied = field.insert(Field::new(table.degree())?);
        if !args.json.json {
            note(format_args!("a table of this length is read in {implied:?}"));
        }
    }
    Ok(table)
}

/// The line of JSON.
#[derive(Serialize)]
struct Answer<'a> {
    equivalent: Option<bool>,
    witness: Option<WitnessKeys>,
    reason: Option<&'a str>,
    modulus: String,
}

#[derive(Serialize)]
#[serde(untagged)]
enum WitnessKeys {
    Qm {
        a: String,
        b: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        d_decimal: Option<String>,
        d: u128,
    },
    Cpp {
        moves: Vec<Object>,
    },
}

impl<'a> Answer<'a> {
    fn new(field: &Field, comparison: &'a Comparison) -> Self {
        let (witness, reason) = match comparison {
            Comparison::Equivalent(witness) => (witness_keys(witness), None),
            Comparison::Different(reason) | Comparison::Undecided(reason) => {
                (None, Some(&**reason))
            }
        };
        let modulus = field.modulus().to_string();
        Self { equivalent: comparison.holds(), witness, reason, modulus }
    }
}

fn witness_keys(witness: &Witness) -> Option<WitnessKeys> {
    let to_json = |step: &Move| match *step {
        Move::Rescale(a) => Object::new().with("move", "rescale").with("a", hex(a)),
        Move::SquareCoefficients(times) => {
            Object::new().with("move", "square").with("times", times)
        }
        Move::AddX => Object::new().with("move", "add-x"),
        Move::Invert => Object::new().with("move", "invert"),
    };
    match witness {
        &Witness::Qm { a, b, d } => {
            Some(WitnessKeys::Qm { a: hex(a), b: hex(b), d, d_decimal: decimal_twin(d) })
        }
        Witness::Cpp(moves) => {
            Some(WitnessKeys::Cpp { moves: moves.iter().map(to_json).collect() })
        }
        _ => None,
    }
}
