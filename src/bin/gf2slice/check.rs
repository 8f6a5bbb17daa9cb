//! `gf2slice check`.

use gf2slice::decide::{Check, Map, Method, Property, Verdict, Witness, WitnessKind};
use serde_json::Value;

use crate::json::Object;
use crate::loops::{Examiner, LoopOptions, Question};
use crate::options::{BackendOption, FieldOptions, JsonOption, ThreadsOption, one_of};
use crate::output::{Output, hex};
use crate::progress;
use crate::sheet::{Column, Sheet};
use crate::source::{Source, Subject};
use crate::status::{Failure, Result, Status};

const AFTER_HELP: &str = "\
Properties:
  complete      f and f + x both permute
  permutation   f permutes
  involution    f(f(x)) = x for all x
  2-to-1        every value is taken twice or not at all
  apn           the differential uniformity is 2
  o-polynomial  f permutes, and so does (f(x + s) + f(s))/x for every s
  any           always holds

Methods, for the first two:
  auto         the cheapest of the others that applies
  exhaustive   visits every point, as far as memory allows
  rank         for affine maps
  cyclotomic   for x^r h(x^s), with a large s dividing 2^n - 1
  fibres       for maps that are affine on the cosets of a subspace, such as the kernel of a trace
  exceptional  for polynomials and rational functions of degree up to 24, in any field
  derivatives  for an affine map plus a quadratic one with a small image
  composition  for one map after another
  collision    searches for two points with one value; it can only say no

Examples:
  gf2slice check -n 24 'x*(Tr(x,8) + x) + Norm(g,8)*x'
  gf2slice check -n 40 --let q=2^20 'x + x^q + x^(2*q-1)' --property permutation
  gf2slice check -n 48 'x^1234567 + g*x^11 + x' --method collision --effort 30
  gf2slice check -n 3..12 'x^13' --property apn
  gf2slice check -n 2*m --for m=2..64 --on 'mu(2^m+1)' '(x^11 + x^7 + x)/(x^10 + x^4 + 1)'
  gf2slice check -n 5 '(x + y^3, y + x^5)' --property permutation
  gf2slice check -n 12 --file candidates.txt --json
  gf2slice check --table sbox.txt --property permutation

Exit status: 0 yes, 1 no, 2 bad input, 3 undecided.";

/// Decide whether a map is a permutation or a complete one, or has another property
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    #[command(flatten)]
    source: Source,

    #[command(flatten)]
    question: QuestionOptions,

    /// How to decide it; a method that does not apply leaves it undecided
    #[arg(long, default_value_t, value_parser = one_of(Method::ALL, Method::name))]
    method: Method,

    /// Let a collision search try 2^BITS points [default: what takes some seconds at most], and a
    /// proof of another property take as many steps [at least 34]
    #[arg(long, value_name = "BITS", value_parser = clap::value_parser!(u32).range(..=127))]
    effort: Option<u32>,

    #[command(flatten)]
    loops: LoopOptions,
    #[command(flatten)]
    field: FieldOptions,
    #[command(flatten)]
    backend: BackendOption,
    #[command(flatten)]
    threads: ThreadsOption,
    #[command(flatten)]
    json: JsonOption,
}

/// What `check` and `search` ask of a map.
#[derive(clap::Args)]
pub struct QuestionOptions {
    /// What to decide: f is complete if f and f + x are both permutations [default: complete; with
    /// --on, permutation]
    #[arg(long, value_name = "NAME", value_parser = one_of(Property::ALL, Property::name))]
    property: Option<Property>,

    /// Confine the map to mu(k), the k-th roots of 1, or to subfield(m)
    #[arg(long, value_name = "SET")]
    pub on: Option<String>,
}

impl QuestionOptions {
    pub fn property(&self) -> Property {
        let usual = if self.on.is_some() { Property::Permutation } else { Property::Complete };
        self.property.unwrap_or(usual)
    }
}

pub fn run(args: Args) -> Result<Status> {
    args.threads.install()?;
    let (property, domain, json) =
        (args.question.property(), args.question.on.as_deref(), args.json.json);
    if !matches!(args.method, Method::Auto | Method::Exhaustive)
        && (domain.is_some() || !matches!(property, Property::Permutation | Property::Complete))
    {
        return Err(Failure::new(format!(
            "the method `{}` decides whether a map permutes a whole field; with --on or another \
             property, choose auto or exhaustive",
            args.method
        )));
    }
    let check = Check::new().property(property).method(args.method).effort(args.effort);
    let check = check.backend(args.backend.backend()?);
    let mut checking =
        Checking { check, json, out: Output::new(), is_unread: false, is_cut_short: false };
    let question = Question { property, domain, output_bits: None, json };
    let status = args.loops.run(&args.source, &args.field, &question, &mut checking)?;
    Ok(if checking.is_cut_short && status == Status::Done { Status::Undecided } else { status })
}

struct Checking {
    check: Check,
    json: bool,
    out: Output,
    /// The status is the answer, and must not turn into a yes because nobody reads the text.
    is_unread: bool,
    is_cut_short: bool,
}

impl Examiner for Checking {
    fn examine(&mut self, subject: &Subject, sheet: Option<&mut Sheet>) -> Result<Status> {
        if self.is_unread {
            self.is_cut_short = true;
            return Err(Failure::ClosedPipe);
        }
        let verdict = progress::watch(|monitor| {
            let check = self.check.clone().on(subject.domain).monitor(monitor);
            match &subject.tuple {
                Some(tuple) => check.run_tuple(tuple),
                None => subject.function.check(&subject.field, &check),
            }
        })?;
        match self.print(subject, &verdict, sheet) {
            Err(failure) if failure.is_closed_pipe() => self.is_unread = true,
            printed => printed?,
        }
        Ok(match verdict.holds() {
            Some(true) => Status::Done,
            Some(false) => Status::Refuted,
            None => Status::Undecided,
        })
    }

    fn columns(&self) -> Vec<Column> {
        vec![
            Column::new("answer", 9).observed(""),
            Column::new("method", 11),
            Column::new("witness", 0),
        ]
    }
}

impl Checking {
    fn print(
        &mut self,
        subject: &Subject,
        verdict: &Verdict,
        sheet: Option<&mut Sheet>,
    ) -> Result<()> {
        if let Some((sheet, labels)) = sheet.zip(subject.labels.as_ref()) {
            sheet.row(labels, cells(verdict))?;
        } else if !self.json {
            subject.place.iter().try_for_each(|place| self.out.line(place))?;
            self.out.line(verdict)?;
            if let Some(field) = subject.implied_field() {
                self.out.line(format_args!("  the table was read in {field}"))?;
            }
        }
        if self.json {
            self.out.json(&subject.label(to_json(verdict)))?;
        }
        Ok(self.out.flush()?)
    }
}

fn cells(verdict: &Verdict) -> Vec<std::result::Result<String, String>> {
    let answer = verdict.holds().map(|holds| if holds { "yes" } else { "no" }.into());
    let witness = verdict.witness().map(|witness| match witness.kind() {
        WitnessKind::Collision(Map::FPlusX) => format!("under f+x, {witness}"),
        _ => witness.to_string(),
    });
    let method = verdict.method().map(|method| method.to_string());
    vec![
        answer.ok_or("undecided".into()),
        Ok(method.unwrap_or_default()),
        Ok(witness.unwrap_or_default()),
    ]
}

/// Each point is a string, or for a tuple a list of them.
fn points(witness: &Witness, points: &[u128]) -> Value {
    let point = |&point: &u128| match witness.coordinates(point)[..] {
        [element] => Value::from(hex(element)),
        ref coordinates => coordinates.iter().copied().map(hex).collect(),
    };
    points.iter().map(point).collect()
}

fn to_json(verdict: &Verdict) -> Object {
    let collision = verdict.collision().zip(verdict.witness()).map(|(found, witness)| {
        Object::new()
            .with("of", found.map().name())
            .with("points", points(witness, witness.points()))
    });
    let witness = verdict.witness().map(|witness| {
        let [points, values] = [witness.points(), witness.values()].map(|all| points(witness, all));
        Object::new()
            .with("kind", witness.kind().name())
            .with("points", points)
            .with("values", values)
    });
    let attempts = verdict.attempts().iter().map(|attempt| {
        Object::new()
            .with("of", attempt.map().name())
            .with("method", attempt.method().name())
            .with("permutes", attempt.permutes())
            .with("detail", attempt.detail())
    });
    Object::new()
        .with("holds", verdict.holds())
        .with("permutation", verdict.permutation())
        .with("complete", verdict.complete())
        .with("method", verdict.method().map(Method::name))
        .with("collision", collision)
        .with("witness", witness)
        .with("tried", attempts.collect::<Vec<_>>())
}
