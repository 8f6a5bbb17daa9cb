//! How `search` and `merge` print what they find.

use std::collections::HashSet;
use std::io::{IsTerminal, stdout};
use std::ops::ControlFlow;

use gf2slice::Printer;
use gf2slice::search::{
    Candidate, Claim, ClaimVerdict, Detail, Finding, Gap, Job, Report, Shard, Stage, Summary, Value,
};

use crate::json::Object;
use crate::options::{JsonOption, StyleOptions};
use crate::output::Output;
use crate::progress;
use crate::sheet::{Column, Labels, Sheet};
use crate::status::{Result, Status, warn};

#[derive(clap::Args)]
pub struct ReportOptions {
    /// Print only the numbers: of hits, or of the cases of a claim
    #[arg(long)]
    pub count: bool,

    #[command(flatten)]
    style: StyleOptions,
    #[command(flatten)]
    pub output: JsonOption,
}

impl ReportOptions {
    pub fn detail(&self, job: &Job) -> Detail {
        match (self.count, job.claimed()) {
            (true, _) => Detail::Counts,
            (false, Some(_)) => Detail::Exceptions,
            (false, None) => Detail::All,
        }
    }

    pub fn start<'a>(&'a self, job: &'a Job, stages: &[Stage]) -> Listing<'a> {
        let (claim, varies) = (job.claimed(), job.degrees().is_some());
        let shares_screen = stdout().is_terminal();
        let columns = match claim {
            Some(_) => vec![
                Column::new("claim", 9).observed("the claim "),
                Column::new("both", 10),
                Column::new("only condition", 0),
                Column::new("only property", 0),
            ],
            None => vec![Column::new("hits", 9).observed("hits are "), Column::new("count", 0)],
        };
        let has_table = shares_screen && !self.output.json && (varies || claim.is_some());
        let mut degrees = HashSet::new();
        Listing {
            options: self,
            job,
            detail: self.detail(job),
            claim,
            varies,
            repeats_degrees: !stages.iter().all(|stage| degrees.insert(stage.field().degree())),
            printer: None,
            shares_screen,
            has_table,
            sheet: Sheet::new(stages, varies, &[], columns, has_table),
            waiting: Vec::new(),
            has_problem: false,
            vacuous: 0,
            out: Output::new(),
            status: Ok(()),
        }
    }
}

pub struct Listing<'a> {
    options: &'a ReportOptions,
    job: &'a Job,
    detail: Detail,
    claim: Option<Claim>,
    /// Whether the job has several fields, and whether a degree alone leaves open which is meant.
    varies: bool,
    repeats_degrees: bool,
    /// With the degree of its field.
    printer: Option<(u32, Printer)>,
    shares_screen: bool,
    /// The counts of the fields make a table for people, and lines of JSON for programs.
    has_table: bool,
    sheet: Sheet,
    /// The rows of a table that follows a list of hits.
    waiting: Vec<(Stage, Summary)>,
    has_problem: bool,
    vacuous: u128,
    out: Output,
    status: Result<()>,
}

impl Listing<'_> {
    /// Breaks if it cannot be printed; [`finish`](Self::finish) then says why.
    pub fn take(&mut self, report: Report) -> ControlFlow<()> {
        if self.status.is_ok() {
            self.status = match report {
                Report::Finding(stage, finding) => self.finding(stage, &finding),
                Report::Field(stage, summary) => self.field(stage, summary),
                _ => Ok(()),
            };
        }
        if self.status.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    pub fn finish(mut self, summary: Summary) -> Result<Status> {
        let verdict = ClaimVerdict::new(self.job, summary);
        let is_refuted = verdict.is_some_and(|verdict| verdict.holds() == Some(false));
        let undecided = summary.undecided();
        match std::mem::replace(&mut self.status, Ok(())).and_then(|()| self.conclude(summary)) {
            // The status of a claim is its answer, also if nobody reads the text.
            Err(failure) if failure.is_closed_pipe() && self.claim.is_some() => {}
            printed => printed?,
        }
        if let count @ 1.. = self.vacuous {
            warn(format_args!(
                "{count} candidate(s) passed untested, as --forall had no value there"
            ));
        }
        if undecided > 0 {
            let hint = if self.options.count { "; leave out --count to list them" } else { "" };
            warn(format_args!("{undecided} undecided candidate(s) are not among the hits{hint}"));
        }
        Ok(match () {
            _ if self.has_problem => Status::BadInput,
            _ if is_refuted => Status::Refuted,
            _ if undecided > 0 || self.claim.is_some() && !summary.is_finished() => {
                Status::Undecided
            }
            _ => Status::Done,
        })
    }

    fn conclude(&mut self, summary: Summary) -> Result<()> {
        for (stage, summary) in std::mem::take(&mut self.waiting) {
            self.row(&stage, summary)?;
        }
        self.sheet.finish()?;
        let Some(verdict) = ClaimVerdict::new(self.job, summary) else { return Ok(()) };
        let shard = self.job.part();
        let sentence = match verdict.holds() {
            Some(true) if verdict.is_vacuous() => {
                "the claim holds, but no candidate meets its condition".into()
            }
            Some(true) => "the claim holds".into(),
            Some(false) => "the claim fails".into(),
            None if verdict.gap() == Some(Gap::OtherShards) => {
                format!("shard {shard} has no counterexample; merge all for the answer")
            }
            None => "the claim is undecided".into(),
        };
        let scope =
            if self.has_problem && shard == Shard::WHOLE { " where it has a meaning" } else { "" };
        if let Some(one_way) = verdict.one_way() {
            self.sheet.conclude(&format!("among these candidates the condition is {one_way}"))?;
        }
        Ok(self.sheet.conclude(&(sentence + scope))?)
    }

    fn field(&mut self, stage: &Stage, summary: Summary) -> Result<()> {
        self.has_problem |= stage.problem().is_some();
        if self.has_table && self.detail == Detail::All {
            self.waiting.push((stage.clone(), summary));
            return Ok(());
        }
        self.row(stage, summary)?;
        if self.has_table { Ok(()) } else { self.counts(stage, summary) }
    }

    /// Whether a claim holds, or else whether there are hits. One shard cannot show that there are none.
    fn answer(&self, summary: Summary) -> std::result::Result<String, String> {
        let gap = Gap::of(self.job.part(), summary);
        let answer = match ClaimVerdict::new(self.job, summary) {
            Some(verdict) => verdict.holds().map(|holds| if holds { "holds" } else { "fails" }),
            None if summary.hits() > 0 => Some("found"),
            None => gap.is_none().then_some("not found"),
        };
        let no_answer = if gap == Some(Gap::OtherShards) { "none here" } else { "undecided" };
        answer.map(String::from).ok_or_else(|| no_answer.into())
    }

    fn labels(&self, stage: &Stage) -> Labels {
        Labels {
            degree: self.varies.then(|| stage.field().degree()),
            parameters: stage.parameters(),
        }
    }

    fn row(&mut self, stage: &Stage, summary: Summary) -> Result<()> {
        let labels = self.labels(stage);
        if let Some(problem) = stage.problem() {
            return Ok(self.sheet.problem(&labels, &problem.to_string())?);
        }
        let counts = match self.claim {
            None => vec![summary.hits()],
            Some(Claim::Iff) => {
                vec![summary.hits(), summary.only_condition(), summary.only_property()]
            }
            Some(_) => vec![summary.hits(), summary.only_condition()],
        };
        let counts = counts.into_iter().map(|count| Ok(count.to_string()));
        let cells = [self.answer(summary)].into_iter().chain(counts);
        Ok(self.sheet.row(&labels, cells.collect())?)
    }

    /// Prints the counts of a field for a program to read.
    fn counts(&mut self, stage: &Stage, summary: Summary) -> Result<()> {
        let (hits, json) = (summary.hits(), self.options.output.json);
        let counts = match (stage.problem(), self.claim) {
            (Some(problem), _) if self.detail == Detail::All && !json => {
                warn(format_args!("no meaning at n={}: {problem}", stage.field().degree()));
                return Ok(());
            }
            (Some(problem), _) => Object::new().with("error", problem.to_string()),
            (None, Some(claim)) => {
                let counts = Object::new()
                    .with_count("both", hits)
                    .with_count("only_condition", summary.only_condition());
                match claim {
                    Claim::Iff => counts.with_count("only_property", summary.only_property()),
                    _ => counts.with("only_property", None::<u128>),
                }
            }
            (None, None) if !self.options.count => return Ok(()),
            (None, None) if json || self.varies => Object::new().with_count("count", hits),
            (None, None) => return self.print(&hits.to_string()),
        };
        let labels = self.labels(stage);
        let labels = match self.repeats_degrees {
            true => labels.to_json(),
            false => Object::new().with_some("degree", labels.degree),
        };
        self.print(&serde_json::to_string(&labels.join(counts)).expect("every key is a string"))
    }

    fn finding(&mut self, stage: &Stage, finding: &Finding) -> Result<()> {
        self.vacuous += u128::from(finding.candidate().is_vacuous());
        let side = match finding {
            _ if self.options.count => return Ok(()),
            Finding::Hit(_) if self.claim.is_some() => return Ok(()),
            Finding::Hit(_) => "",
            Finding::OnlyCondition(_) => "only the condition holds at ",
            Finding::OnlyProperty(_) => "only the property holds at ",
            _ => {
                warn(format_args!("undecided: {}", self.describe(stage, finding.candidate())?));
                return Ok(());
            }
        };
        let line = match self.options.output.json {
            true => finding.to_json(),
            false => format!("{side}{}", self.describe(stage, finding.candidate())?),
        };
        self.print(&line)
    }

    fn print(&mut self, line: &str) -> Result<()> {
        // The next line may be hours away, so this one cannot wait in a buffer.
        let mut write = || self.out.line(line).and_then(|()| self.out.flush());
        Ok(if self.shares_screen { progress::suspend(write) } else { write() }?)
    }

    fn describe(&mut self, stage: &Stage, candidate: &Candidate) -> Result<String> {
        let n = stage.field().degree();
        self.printer.take_if(|(degree, _)| *degree != n);
        let (_, printer) =
            self.printer.get_or_insert_with(|| (n, self.options.style.printer(stage.field())));
        let binding = |(name, value): &(String, Value)| match value {
            Value::Element(element) => format!("{name}={}", printer.element(*element)),
            _ => format!("{name}={value}"),
        };
        let known = candidate.known().map(|name| format!("({name})"));
        let degree = candidate.degree().map(|n| format!("n={n}"));
        let bindings: Vec<String> = degree
            .into_iter()
            .chain(candidate.parameters().iter().map(binding))
            .chain(known)
            .collect();
        let separator = if bindings.is_empty() { "" } else { ": " };
        Ok(format!("{}{separator}{}", bindings.join(" "), printer.tuple(&stage.read(candidate)?)))
    }
}
