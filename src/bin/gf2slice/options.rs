//! The options that several commands share.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use gf2slice::input::{FormulaReader, Line};
use gf2slice::{
    Backend, Coefficients, ElementStyle, Field, Formula, Modulus, Notation, Printer, Scope,
};

use crate::feed::Feed;
use crate::source;
use crate::status::{Failure, Result, warn};

#[derive(Args)]
pub struct FieldOptions {
    /// Work in GF(2^N), for N from 1 to 128; check, search, profile and bench also take 6..12 or 8,16,
    /// and the first three 2*m with a loop over m
    #[arg(short = 'n', long, value_name = "N")]
    degree: Option<String>,

    /// The field's modulus, as 0x11b or x^8+x^4+x^3+x+1; it implies the degree
    #[arg(long, value_name = "P")]
    pub modulus: Option<String>,

    /// Name an integer, an element or a function; repeatable, and may use earlier names
    #[arg(long = "let", value_name = "NAME=EXPR")]
    pub lets: Vec<String>,

    /// The name of the variable, in place of x
    #[arg(long, value_name = "NAME")]
    pub var: Option<String>,

    /// Another name for the generator g
    #[arg(long = "gen", value_name = "NAME")]
    pub generator: Option<String>,

    /// Read numbers without 0x that stand for elements as bit patterns; exponents stay decimal
    #[arg(long, value_name = "BASE")]
    coefficients: Option<CoefficientBase>,
}

#[derive(Clone, Copy, ValueEnum)]
enum CoefficientBase {
    Decimal,
    Hex,
}

/// The field that `-n` and `--modulus` give, if either is there.
pub fn field_of(degree: Option<u32>, modulus: Option<&str>) -> Result<Option<Field>> {
    let Some(modulus) = modulus else { return Ok(degree.map(Field::new).transpose()?) };
    let modulus: Modulus = modulus.parse()?;
    match degree.filter(|&degree| degree != modulus.degree()) {
        Some(degree) => Err(Failure::new(format!(
            "the modulus {modulus} has degree {}, but -n is {degree}",
            modulus.degree()
        ))),
        None => Ok(Some(Field::with_modulus(modulus)?)),
    }
}

fn number(text: &str) -> Option<u32> {
    text.trim().parse().ok()
}

impl FieldOptions {
    pub fn optional_field(&self) -> Result<Option<Field>> {
        if let Some(text) = self.degrees() {
            return Err(Failure::new(format!(
                "-n takes one number from 1 to 128 here, not `{text}`; only check, search and \
                 profile loop over fields, and bench times several"
            )));
        }
        field_of(self.degree.as_deref().and_then(number), self.modulus.as_deref())
    }

    /// The text of `-n`, unless that is just a number.
    pub fn degrees(&self) -> Option<&str> {
        self.degree.as_deref().filter(|text| number(text).is_none())
    }

    pub fn field(&self) -> Result<Field> {
        self.optional_field()?
            .ok_or_else(|| Failure::new("give the field with -n N or --modulus P"))
    }

    pub fn coefficients(&self) -> Option<Coefficients> {
        self.coefficients.map(|base| match base {
            CoefficientBase::Decimal => Coefficients::Decimal,
            CoefficientBase::Hex => Coefficients::Hex,
        })
    }

    /// The names of `--var`, `--gen` and `--let`. Its warnings go to standard error.
    pub fn scope(&self, field: &Field) -> Result<Scope> {
        let mut scope = Scope::new(field);
        scope.on_warning(|warning| warn(warning));
        scope.set_coefficients(self.coefficients());
        if let Some(name) = &self.var {
            scope.rename_input(name).map_err(|error| Failure::from(error).context("--var"))?;
        }
        if let Some(name) = &self.generator {
            scope.name_generator(name).map_err(|error| Failure::from(error).context("--gen"))?;
        }
        for binding in &self.lets {
            let (name, text) = binding.split_once('=').ok_or_else(|| {
                Failure::new(format!("--let takes NAME=EXPR, such as m=4, not `{binding}`"))
            })?;
            let place = |error| Failure::from(error).context(format_args!("--let {}", name.trim()));
            scope.define(name, text).map_err(place)?;
        }
        Ok(scope)
    }

    pub fn scope_for_field(&self) -> Result<Scope> {
        self.scope(&self.field()?)
    }
}

/// One formula. A file serves for those that are too long for an argument.
#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct FormulaArgument {
    /// The formula, in plain text, Sage, Magma or LaTeX
    #[arg(allow_hyphen_values = true, value_parser = not_an_option)]
    formula: Option<String>,

    /// Read the formula from a file, or with - from standard input
    #[arg(long, value_name = "FILE")]
    file: Option<PathBuf>,
}

/// Reads one of the named values of a library type.
pub fn one_of<T>(all: &[T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T>
where
    T: std::str::FromStr<Err = gf2slice::Error> + Copy + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(|name| name.parse())
}

/// A formula may begin with `-`, but `--jsn` is a mistyped option.
pub fn not_an_option(text: &str) -> std::result::Result<String, &'static str> {
    let is_word = |word: &str| word.len() > 1 && word.bytes().all(|byte| byte.is_ascii_lowercase());
    match text.strip_prefix("--").and_then(|rest| rest.split(['=', '-']).next()) {
        Some(word) if is_word(word) => Err("there is no such option"),
        _ => Ok(text.into()),
    }
}

impl FormulaArgument {
    pub fn read(&self, scope: &Scope) -> Result<Formula> {
        self.read_as(scope, Scope::parse)
    }

    pub fn read_as<T>(
        &self,
        scope: &Scope,
        parse: fn(&Scope, &str) -> gf2slice::Result<T>,
    ) -> Result<T> {
        let names = Vec::from_iter(scope.names());
        self.read_with(&names, Some(scope.field()), |text| Ok(parse(scope, text)?))
    }

    /// Passes the text to `parse`. The options define the `names`, and may give a single `field`.
    pub fn read_with<T>(
        &self,
        names: &[&str],
        field: Option<&Field>,
        parse: impl FnOnce(&str) -> Result<T>,
    ) -> Result<T> {
        let Some(path) = &self.file else {
            let text = self.formula.as_deref().unwrap_or_default();
            return match &Line::split(text, names)[..] {
                [line] => parse(line.text()),
                _ => Err(Failure::new(
                    "this is a list, and the command takes one formula; a tuple has round brackets",
                )),
            };
        };
        let in_file = |failure: Failure| failure.context(source::name(path));
        let mut reader =
            FormulaReader::new(Feed::File(source::open(path)?)).names(names.iter().copied());
        let lines = reader.by_ref().take(2).collect::<gf2slice::Result<Vec<_>>>();
        let lines = lines.map_err(|error| in_file(error.into()))?;
        source::note_titles(path, reader.titles());
        let [line] = &lines[..] else {
            let message =
                "this command takes a file with one formula; indent the lines that continue it";
            return Err(in_file(Failure::new(message)));
        };
        let place = format!("line {}", line.number());
        if let Some(stated) = line.field()?
            && field.is_some_and(|field| *field != stated)
        {
            return Err(in_file(Failure::new(format!("{place}: the formula is over {stated:?}"))));
        }
        parse(line.text()).map_err(|failure| in_file(failure.context(place)))
    }

    pub fn is_standard_input(&self) -> bool {
        self.file.as_deref() == Some(Path::new("-"))
    }
}

#[derive(Args)]
pub struct BackendOption {
    /// Force one of the back ends that `info` lists [default: GF2SLICE_BACKEND, or the fastest]
    #[arg(long, value_name = "NAME")]
    backend: Option<String>,
}

impl BackendOption {
    /// `None` leaves the choice to the library.
    pub fn backend(&self) -> Result<Option<Backend>> {
        backend_named(self.backend.as_deref().unwrap_or("auto"))
    }
}

/// `auto` is the one that the environment forces, or else `None`.
pub fn backend_named(name: &str) -> Result<Option<Backend>> {
    Ok(if name == "auto" { Backend::from_environment()? } else { Some(Backend::named(name)?) })
}

#[derive(Args)]
pub struct ThreadsOption {
    /// How many threads to use [default: every core]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

impl ThreadsOption {
    /// Sizes the pool that the library's long jobs run on. Call it once, before any of them.
    pub fn install(&self) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0).into());
        pool.build_global().map_err(|error| Failure::new(error).context("cannot start the threads"))
    }
}

#[derive(Args)]
pub struct JsonOption {
    /// Print one JSON object a line
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct StyleOptions {
    /// The notation of the output
    #[arg(long, value_name = "NAME", default_value = "plain", value_parser = notations())]
    format: Notation,

    /// Short for --format latex
    #[arg(long, conflicts_with = "format")]
    latex: bool,

    /// How to write elements: as bit patterns, or as powers of g
    #[arg(long, value_name = "STYLE", value_enum, default_value_t = Elements::Hex)]
    elements: Elements,
}

fn notations() -> impl TypedValueParser<Value = Notation> {
    let names = Notation::ALL.iter().map(|&notation| match notation {
        Notation::Plain => PossibleValue::new(notation.name()).alias("text"),
        _ => PossibleValue::new(notation.name()),
    });
    PossibleValuesParser::new(names).map(|name| Notation::named(&name).unwrap_or(Notation::Plain))
}

#[derive(Clone, Copy, ValueEnum)]
enum Elements {
    Hex,
    #[value(alias = "dec")]
    Decimal,
    #[value(alias = "powers")]
    Power,
}

impl StyleOptions {
    pub fn is_plain_hex(&self) -> bool {
        matches!((self.latex, self.format, self.elements), (false, Notation::Plain, Elements::Hex))
    }

    pub fn printer(&self, field: &Field) -> Printer {
        let notation = if self.latex { Notation::Latex } else { self.format };
        let printer = Printer::new(field).notation(notation);
        let elements = match self.elements {
            Elements::Hex => ElementStyle::Hex,
            Elements::Decimal => ElementStyle::Decimal,
            Elements::Power => ElementStyle::Power,
        };
        if elements == ElementStyle::Power && !printer.has_logarithms() {
            warn(format_args!("logarithms are too costly in {field}, so elements are in hex"));
        } else if elements == ElementStyle::Power && field.primitive_element() != field.generator()
        {
            warn("the modulus is not primitive, so elements that are no power of g are in hex");
        }
        printer.elements(elements)
    }
}
