//! `gf2slice search`.

mod report;

use std::path::PathBuf;

use gf2slice::equivalence::Relation;
use gf2slice::search::{Claim, Detail, Job, Report, Search, Shard};

pub use self::report::ReportOptions;
use crate::check::QuestionOptions;
use crate::json::Object;
use crate::loops::{LoopOptions, split};
use crate::options::{BackendOption, FieldOptions, ThreadsOption, one_of};
use crate::output::Output;
use crate::progress;
use crate::status::{Failure, Result, Status, warn};

/// Find the values of a template that have a property, or test a claim about them
#[derive(clap::Args)]
#[command(after_help = "\
A SET is a..b (integers, with both ends; it may use outer names), field, nonzero, subfield(m), mu(k)
or a list [...]. A COND has comparisons, a == b (mod k), and, or, not, e in SET,
any(COND, t = SET) and all(COND, t = SET). Hits come in loop order. The status is 1 if a claim fails,
and 3 if some candidate is left undecided.

Examples:
  gf2slice search -n 8 'x^i + x^j + a*x' --for i=3..254 --for j=2..i-1 --for a=nonzero --count
  gf2slice search -n 10 'a*x^d' --for d=2..2^n-2 --where 'gcd(d, 2^n-1) == 1' --for a=nonzero --orbits
  gf2slice search -n 9 'x*Tr(x,3) + x^2 + v*x' --for 'v=subfield(3)' --elements power
  gf2slice search -n 3..10 'x^d' --for d=1..2^n-2 --property permutation --iff 'gcd(d, 2^n-1) == 1'
  gf2slice search -n 14 'x^i + a*x^j' --for i=2..16382 --for j=1..i-1 --for a=nonzero \\
      --shard 0/64 --out part0.jsonl")]
pub struct Args {
    /// A formula in x and in the loops' variables, or a tuple of such
    #[arg(allow_hyphen_values = true, value_parser = crate::options::not_an_option)]
    template: String,

    #[command(flatten)]
    loops: LoopOptions,

    /// A hit must have the property at every value of this variable; repeatable
    #[arg(long, value_name = "NAME=SET")]
    forall: Vec<String>,

    #[command(flatten)]
    question: QuestionOptions,

    /// Test the claim that the property holds exactly when this condition does
    #[arg(long, value_name = "COND", allow_hyphen_values = true)]
    iff: Option<String>,

    /// Test the claim that the property holds whenever this condition does
    #[arg(long = "if", value_name = "COND", allow_hyphen_values = true, conflicts_with = "iff")]
    whenever: Option<String>,

    /// Keep the hits whose profile meets a condition, such as 'boomerang_uniformity == 4'; repeatable
    #[arg(long, value_name = "COND", allow_hyphen_values = true)]
    keep: Vec<String>,

    /// In --keep, take the values to have this many bits: 1 for a Boolean function
    #[arg(long, value_name = "M", requires = "keep")]
    output_bits: Option<u32>,

    /// Report only the first hit of each class of equivalent functions
    #[arg(long, value_name = "RELATION", value_parser = one_of(Relation::ALL, Relation::name))]
    up_to: Option<Relation>,

    /// Report only the first hit of each Frobenius orbit; with --up-to, conjugate classes are one
    #[arg(long)]
    orbits: bool,

    /// Stop after this many hits, or counterexamples to a claim
    #[arg(long, value_name = "HITS")]
    limit: Option<u128>,

    /// Search part I of K, counted from 0
    #[arg(long, value_name = "I/K")]
    shard: Option<String>,

    /// Keep the hits and the progress in a file of JSON Lines, and carry on from it if it exists
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    /// In a field too large to visit, look for a collision among about 2^BITS points; and give a
    /// figure of --keep at most as many steps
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
    args.out.as_deref().map(crate::identity::check_not_printed_to).transpose()?;
    let mut listing = args.report.start(&job, search.stages());
    let summary = progress::watch(|monitor| {
        let (search, each) = (search.monitor(monitor), |report: Report| listing.take(report));
        match &args.out {
            Some(path) => search.report_with_file(path, each),
            None => search.report(args.report.detail(&job), each),
        }
    })?;
    listing.finish(summary)
}

fn explain(search: &Search, args: &Args) -> Result<Status> {
    let counts = args.report.detail(search.job()) != Detail::All && args.out.is_none();
    let (explanation, mut out) = (search.explain(counts), Output::new());
    if args.report.output.json {
        out.json(
            &Object::new()
                .with("candidates", explanation.candidates().map(|count| count.to_string()))
                .with("reductions", explanation.reductions())
                .with("tests", explanation.tests().ceil())
                .with("seconds", explanation.seconds()),
        )?;
    } else {
        out.line(explanation)?;
    }
    out.flush()?;
    Ok(Status::Done)
}

impl Args {
    fn job(&self) -> Result<Job> {
        let claims = [(Claim::Iff, &self.iff), (Claim::If, &self.whenever)];
        let claim = claims.into_iter().find_map(|(claim, text)| Some((claim, text.as_deref()?)));
        if !self.loops.is_looping(&self.field) && self.forall.is_empty() && claim.is_none() {
            return Err(Failure::new("a search needs a loop: add --for NAME=SET, or use `check`"));
        }
        let mut job = (self.loops.job(&self.field, &self.template)?)
            .property(self.question.property())
            .one_per_orbit(self.orbits)
            .up_to(self.up_to)
            .output_bits(self.output_bits)
            .shard(self.shard.as_deref().map_or(Ok(Shard::WHOLE), str::parse)?);
        for binding in &self.forall {
            let (name, set) = split(binding, "--forall takes NAME=SET, such as d=field")?;
            job = job.for_all(name, set);
        }
        let job = self.keep.iter().fold(job, |job, condition| job.keep(condition));
        let job = claim.into_iter().fold(job, |job, (claim, text)| job.claim(claim, text));
        Ok(self.question.on.as_deref().into_iter().fold(job, Job::on))
    }
}
