//! `gf2slice search`.

use std::io::{IsTerminal, stdout};
use std::ops::ControlFlow;
use std::path::PathBuf;

use gf2slice::decide::Property;
use gf2slice::search::{Candidate, Finding, Job, Search, Shard, Summary, Value};
use gf2slice::{Field, Formula, Printer};
use serde_json::json;

use crate::options::{BackendOption, FieldOptions, JsonOption, StyleOptions, ThreadsOption};
use crate::output::Output;
use crate::progress;
use crate::status::{Failure, Result, Status, warn};

/// Find the complete permutations among the values of a template
#[derive(clap::Args)]
#[command(after_help = "\
A SET is a..b (integers, with both ends; it may use outer names), field, nonzero, subfield(m) or a
list [...]. Hits come in loop order. The status is 3 if some candidate is left undecided.

Examples:
  gf2slice search -n 8 'x^i + x^j + a*x' --for i=3..254 --for j=2..i-1 --for a=nonzero --count
  gf2slice search -n 10 'a*x^d' --for d=2..2^n-2 --where 'gcd(d, 2^n-1) == 1' --for a=nonzero --orbits
  gf2slice search -n 9 'x*Tr(x,3) + x^2 + v*x' --for 'v=subfield(3)' --elements power
  gf2slice search -n 14 'x^i + a*x^j' --for i=2..16382 --for j=1..i-1 --for a=nonzero \\
      --shard 0/64 --out part0.jsonl")]
pub struct Args {
    /// A formula in x and in the loops' variables
    #[arg(allow_hyphen_values = true, value_parser = crate::options::not_an_option)]
    template: String,

    /// A loop, inside those before it; repeatable
    #[arg(long = "for", value_name = "NAME=SET", required = true)]
    loops: Vec<String>,

    /// Skip the candidates for which a comparison is false; repeatable
    #[arg(long = "where", value_name = "COND", allow_hyphen_values = true)]
    conditions: Vec<String>,

    /// What a hit must be: complete or permutation
    #[arg(long, value_name = "NAME", default_value = "complete")]
    property: Property,

    /// Report only the first hit of each Frobenius orbit
    #[arg(long)]
    orbits: bool,

    /// Stop after this many hits
    #[arg(long, value_name = "HITS")]
    limit: Option<u128>,

    /// Search part I of K, counted from 0
    #[arg(long, value_name = "I/K")]
    shard: Option<String>,

    /// Keep the hits and the progress in a file of JSON Lines, and carry on from it if it exists
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    /// In a field too large to visit, look for a collision among about 2^BITS points
    #[arg(long, value_name = "BITS")]
    effort: Option<u32>,

    /// Print the reductions found, the tests left and an estimate of the time, and run nothing
    #[arg(long)]
    explain: bool,

    /// Test every candidate on its own: slower, with the same hits
    #[arg(long)]
    no_shortcuts: bool,

    #[command(flatten)]
    report: ReportOptions,
    #[command(flatten)]
    field: FieldOptions,
    #[command(flatten)]
    backend: BackendOption,
    #[command(flatten)]
    threads: ThreadsOption,
}

pub fn run(args: Args) -> Result<Status> {
    let job = args.job()?;
    let search = Search::new(&job)?
        .limit(args.limit)
        .backend(args.backend.backend()?)
        .effort(args.effort)
        .shortcuts(!args.no_shortcuts);
    search.warnings().iter().for_each(warn);
    args.threads.install()?;
    if args.explain {
        return explain(&search, &args);
    }
    let mut report = args.report.start(job.field());
    let summary = progress::watch(|monitor| {
        let search = search.monitor(monitor);
        match &args.out {
            Some(path) => search.run_with_file(path, |finding| report.finding(&finding)),
            None if args.report.count => search.count(),
            None => search.run(|finding| report.finding(&finding)),
        }
    })?;
    report.finish(summary)
}

fn explain(search: &Search, args: &Args) -> Result<Status> {
    let (explanation, mut out) =
        (search.explain(args.report.count && args.out.is_none()), Output::new());
    if args.report.output.json {
        out.json(&json!({
            "candidates": explanation.candidates().map(|count| count.to_string()),
            "reductions": explanation.reductions(),
            "tests": explanation.tests().ceil(),
            "seconds": explanation.seconds(),
        }))?;
    } else {
        out.line(explanation)?;
    }
    out.flush()?;
    Ok(Status::Done)
}

impl Args {
    fn job(&self) -> Result<Job> {
        let mut job = Job::new(&self.field.field()?, &self.template)
            .name_input(self.field.var.as_deref().unwrap_or("x"))
            .name_generator(self.field.generator.as_deref().unwrap_or("g"))
            .coefficients(self.field.coefficients())
            .property(self.property)
            .one_per_orbit(self.orbits)
            .shard(self.shard.as_deref().map_or(Ok(Shard::WHOLE), str::parse)?);
        for binding in &self.field.lets {
            let (name, text) = split(binding, "--let takes NAME=EXPR, such as m=4")?;
            job = job.define(name, text);
        }
        for binding in &self.loops {
            let (name, set) = split(binding, "--for takes NAME=SET, such as i=1..9 or a=nonzero")?;
            job = job.each(name, set);
        }
        Ok(self.conditions.iter().fold(job, |job, condition| job.condition(condition)))
    }
}

fn split<'a>(binding: &'a str, usage: &str) -> Result<(&'a str, &'a str)> {
    binding.split_once('=').ok_or_else(|| Failure::new(format!("{usage}, not `{binding}`")))
}

/// How `search` and `merge` print their hits.
#[derive(clap::Args)]
pub struct ReportOptions {
    /// Print only the number of hits
    #[arg(long)]
    pub count: bool,

    #[command(flatten)]
    style: StyleOptions,
    #[command(flatten)]
    output: JsonOption,
}

impl ReportOptions {
    pub fn start(&self, field: &Field) -> Report {
        Report {
            field: field.clone(),
            printer: self.style.printer(field),
            count: self.count,
            json: self.output.json,
            shares_screen: stdout().is_terminal(),
            out: Output::new(),
            status: Ok(()),
        }
    }
}

pub struct Report {
    field: Field,
    printer: Printer,
    count: bool,
    json: bool,
    shares_screen: bool,
    out: Output,
    status: Result<()>,
}

impl Report {
    /// Breaks if the finding cannot be printed; [`finish`](Self::finish) then says why.
    pub fn finding(&mut self, finding: &Finding) -> ControlFlow<()> {
        if !self.count {
            self.status = self.print(finding);
        }
        if self.status.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    pub fn finish(mut self, summary: Summary) -> Result<Status> {
        self.status?;
        let (hits, undecided) = (summary.hits(), summary.undecided());
        match (self.count, self.json) {
            (true, true) => self.out.line(format_args!(r#"{{"count":{hits}}}"#))?,
            (true, false) => self.out.line(hits)?,
            (false, _) => {}
        }
        self.out.flush()?;
        if undecided == 0 {
            return Ok(Status::Done);
        }
        let hint = if self.count { "; leave out --count to list them" } else { "" };
        warn(format_args!("{undecided} undecided candidate(s) are not among the hits{hint}"));
        Ok(Status::Undecided)
    }

    fn print(&mut self, finding: &Finding) -> Result<()> {
        let line = match finding {
            Finding::Hit(_) if self.json => finding.to_json(),
            Finding::Hit(candidate) => self.describe(candidate)?,
            _ => {
                warn(format_args!("undecided: {}", self.describe(finding.candidate())?));
                return Ok(());
            }
        };
        // The next hit may be hours away, so this one cannot wait in a buffer.
        let mut write = || self.out.line(&line).and_then(|()| self.out.flush());
        Ok(if self.shares_screen { progress::suspend(write) } else { write() }?)
    }

    fn describe(&self, candidate: &Candidate) -> Result<String> {
        let binding = |(name, value): &(String, Value)| match value {
            Value::Element(element) => format!("{name}={}", self.printer.element(*element)),
            _ => format!("{name}={value}"),
        };
        let bindings: Vec<String> = candidate.parameters().iter().map(binding).collect();
        let formula = Formula::parse(&self.field, candidate.formula())?;
        Ok(format!("{}: {}", bindings.join(" "), self.printer.formula(&formula)))
    }
}
