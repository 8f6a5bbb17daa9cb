//! `gf2slice family`: a member of a family, with its inverse.

use gf2slice::families::{Family, Member, ParameterKind, Parameters};
use gf2slice::{Field, Formula, Printer, Scope};

use crate::json::Object;
use crate::options::{FieldOptions, JsonOption, StyleOptions};
use crate::output::{Output, hex};
use crate::progress::Counter;
use crate::status::{Failure, Result, Status, warn};

const EXAMPLES: &str = "\
Give parameters with --let; those left out are drawn from --seed. Every family takes m, the degree
of the subfield.

Examples:
  gf2slice family list
  gf2slice family trace -n 24 --let m=8 --let u=1 --let 'v=Norm(g,8)'
  gf2slice family lift -n 63 --let m=21 --seed 7 --json
  gf2slice family lift -n 18 --let m=6 --let 'L(x)=x+Tr(x,2,6)'
  gf2slice family monomial-niho -n 10 --latex
  gf2slice family monomial-cubic -n 12 --count
  gf2slice check -n 18 \"$(gf2slice family multi-trace -n 18 --let m=2 --print inverse)\"";

#[derive(clap::Args)]
#[command(
    about = "Print a complete permutation from a published family, with its inverse",
    after_help = EXAMPLES
)]
pub struct Args {
    /// The family, or `list` to describe them all (with -n, those that the field has)
    name: String,

    #[command(flatten)]
    field: FieldOptions,

    /// Where the missing parameters are drawn from
    #[arg(long, value_name = "SEED", default_value_t = 0)]
    seed: u64,

    /// Print every member that has the given parameters
    #[arg(long, conflicts_with = "seed")]
    all: bool,

    /// Print only how many such members there are
    #[arg(long, conflicts_with_all = ["seed", "all", "print"])]
    count: bool,

    /// Print one formula alone, for use in another command
    #[arg(long, value_name = "PART", conflicts_with = "json")]
    print: Option<Part>,

    #[command(flatten)]
    style: StyleOptions,

    #[command(flatten)]
    json: JsonOption,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Part {
    /// The polynomial
    Formula,
    /// Its compositional inverse
    Inverse,
    /// For a monomial x^d/v, the monomial v*x^(1/d) of Theorems 3.2 to 3.4
    RescaledInverse,
}

pub fn run(args: Args) -> Result<Status> {
    let mut out = Output::new();
    if args.name == "list" {
        list(&mut out, args.field.optional_field()?.as_ref(), args.json.json)?;
    } else {
        members(&mut out, &args, args.name.parse()?)?;
    }
    out.flush()?;
    Ok(Status::Done)
}

fn members(out: &mut Output, args: &Args, family: Family) -> Result<()> {
    let scope = args.field.scope_for_field()?;
    let (field, given) = (scope.field(), given(family, &scope, &args.field.lets)?);
    let printer = args.style.printer(field);
    if given.get("m").is_none() && family.subfield_degrees(field.degree()) == [field.degree()] {
        warn(format_args!(
            "{field} has no proper subfield to lift from, so m = {}",
            field.degree()
        ));
    }
    if args.count {
        let total = family.parameter_sets(field, &given)?.total().clone();
        if args.json.json {
            out.json(&Object::new().with_count("count", total))?;
        } else {
            out.line(total)?;
        }
    } else if args.all {
        let sets = family.parameter_sets(field, &given)?;
        let members = Counter::start("listing members", sets.total().to_u128().map(|k| k as f64));
        for (i, parameters) in sets.enumerate() {
            if i > 0 && !args.json.json && args.print.is_none() {
                out.line("")?;
            }
            show(out, args, &printer, &family.member(field, &parameters, 0)?)?;
            members.step();
        }
    } else {
        show(out, args, &printer, &family.member(field, &given, args.seed)?)?;
    }
    Ok(())
}

/// The parameters that `--let` gives. Any other name must serve a later `--let`, or it is a slip.
fn given(family: Family, scope: &Scope, lets: &[String]) -> Result<Parameters> {
    let is_used = |name| {
        let values = lets.iter().filter_map(|definition| Some(definition.split_once('=')?.1));
        let mut words =
            values.flat_map(|value| value.split(|c: char| !c.is_alphanumeric() && c != '_'));
        words.any(|word| word.trim_start_matches(char::is_numeric) == name)
    };
    let has_l = family == Family::Lift && scope.defines("L");
    let mut given = Parameters::new();
    for name in scope.names() {
        if family.has_parameter(name) {
            let context = |failure: Failure| failure.context(format!("--let {name}"));
            given = given.with(name, value(scope, name).map_err(context)?);
        } else if !(is_used(name) || has_l && name == "L") {
            // The library's refusal lists the names that the family takes.
            given = given.with(name, 0);
        }
    }
    Ok(if has_l { given.with_linearized(&scope.parse("L(x)")?)? } else { given })
}

fn value(scope: &Scope, name: &str) -> Result<u128> {
    if ParameterKind::of(name) == ParameterKind::Element {
        return Ok(scope.element(name)?);
    }
    let integer = scope.integer(name)?;
    integer.to_u128().ok_or_else(|| Failure::new("a degree must be from 1 to 128"))
}

fn show(out: &mut Output, args: &Args, printer: &Printer, member: &Member) -> Result<()> {
    let text = |formula: &Formula| printer.formula(formula);
    let rescaled = member.rescaled_inverse().map(text);
    if let Some(part) = args.print {
        out.line(match part {
            Part::Formula => text(member.formula()),
            Part::Inverse => text(member.inverse()),
            Part::RescaledInverse => rescaled.ok_or_else(|| {
                Failure::new("only the monomial families have a rescaled inverse")
            })?,
        })?;
    } else if args.json.json {
        let add = |object: Object, (name, value)| match ParameterKind::of(name) {
            ParameterKind::Element => object.with(name, hex(value)),
            _ => object.with(name, value),
        };
        let object = Object::new()
            .with("family", member.family().name())
            .with("modulus", member.formula().field().modulus().to_string())
            .with("parameters", member.parameters().iter().fold(Object::new(), add))
            .with("formula", text(member.formula()))
            .with("inverse", text(member.inverse()));
        out.json(&object.with_some("rescaled_inverse", rescaled))?;
    } else {
        let entry = |(name, value)| match ParameterKind::of(name) {
            ParameterKind::Element => format!("{name} = {}", printer.element(value)),
            _ => format!("{name} = {value}"),
        };
        let parameters: Vec<String> = member.parameters().iter().map(entry).collect();
        out.line(format_args!("parameters: {}", parameters.join(", ")))?;
        out.line(format_args!("formula: {}", text(member.formula())))?;
        out.line(format_args!("inverse: {}", text(member.inverse())))?;
        if let Some(rescaled) = rescaled {
            out.line(format_args!("rescaled inverse: {rescaled}"))?;
        }
    }
    Ok(())
}

fn list(out: &mut Output, field: Option<&Field>, json: bool) -> Result<()> {
    if !json {
        out.line(
            "The field is GF(2^N), and q = 2^m. Sources refer to Wu and Lin, arXiv 1310.4358.",
        )?;
    }
    for family in Family::ALL {
        let subfields = field.map(|field| family.subfield_degrees(field.degree()));
        if subfields.as_ref().is_some_and(Vec::is_empty) {
            continue;
        }
        if json {
            out.json(
                &Object::new()
                    .with("name", family.name())
                    .with("source", family.source())
                    .with("polynomial", family.polynomial())
                    .with("sizes", family.sizes())
                    .with("conditions", family.conditions())
                    .with("m", subfields),
            )?;
            continue;
        }
        out.line(format_args!("\n{family} ({})", family.source()))?;
        out.line(format_args!("  {}", family.polynomial()))?;
        out.line(format_args!("  {}; {}", family.sizes(), family.conditions()))?;
        if let Some(subfields) = subfields {
            let subfields: Vec<String> = subfields.iter().map(u32::to_string).collect();
            out.line(format_args!("  here m = {}", subfields.join(" or ")))?;
        }
    }
    Ok(())
}
