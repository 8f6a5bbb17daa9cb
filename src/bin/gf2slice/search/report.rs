//! How `search` and `merge` print what they find.

use std::collections::HashSet;
use std::io::{IsTerminal, stdout};
use std::ops::ControlFlow;

use gf2slice::Printer;
use gf2slice::search::{
    Candidate, Claim, Detail, Finding, Job, Report, Shard, Stage, Summary, Value,
};

use crate::options::{JsonOption, StyleOptions};
use crate::output::{Output, count_keys};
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

    pub fn start<'a>(&'a self, job: &Job, stages: &[Stage]) -> Listing<'a> {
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
            shard: Some(job.part()).filter(|&shard| shard != Shard::WHOLE),
            vacuous: 0,
            out: Output::new(),
            status: Ok(()),
        }
    }
}

pub struct Listing<'a> {
    options: &'a ReportOptions,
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
    /// The part of the job, unless it is the whole.
    shard: Option<Shard>,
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
        let (is_refuted, undecided) = (is_refuted(summary), summary.undecided());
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
        let sentence = match (self.claim, self.answer(summary)) {
            (None, _) => return Ok(()),
            (_, Err(_)) => {
                match self.shard.filter(|_| summary.is_finished() && summary.undecided() == 0) {
                    Some(shard) => {
                        format!("shard {shard} has no counterexample; merge all for the answer")
                    }
                    None => "the claim is undecided".into(),
                }
            }
            (_, Ok(_)) if !is_refuted(summary) && summary.hits() == 0 => {
                "the claim holds, but no candidate meets its condition".into()
            }
            (_, Ok(verb)) => format!("the claim {verb}"),
        };
        let scope =
            if self.has_problem && self.shard.is_none() { " where it has a meaning" } else { "" };
        if let Some(side) = self.side_that_holds(summary) {
            self.sheet.conclude(&format!("among these candidates the condition is {side}"))?;
        }
        Ok(self.sheet.conclude(&(sentence + scope))?)
    }

    /// What is left of an `--iff` that fails on one side alone. That takes every candidate's answer.
    fn side_that_holds(&self, summary: Summary) -> Option<&'static str> {
        let is_complete = summary.is_finished() && summary.undecided() == 0 && self.shard.is_none();
        match (summary.only_condition(), summary.only_property()) {
            _ if self.claim != Some(Claim::Iff) || !is_complete => None,
            (0, 1..) => Some("sufficient, not necessary"),
            (1.., 0) => Some("necessary, not sufficient"),
            _ => None,
        }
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
        let (is_found, [found, none]) = match self.claim {
            Some(_) => (is_refuted(summary), ["fails", "holds"]),
            None => (summary.hits() > 0, ["found", "not found"]),
        };
        match is_found {
            true => Ok(found.into()),
            false if !summary.is_finished() || summary.undecided() > 0 => Err("undecided".into()),
            false if self.shard.is_some() => Err("none here".into()),
            false => Ok(none.into()),
        }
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

    /// They are written by hand, since they may be too large for a JSON library.
    fn counts(&mut self, stage: &Stage, summary: Summary) -> Result<()> {
        let (hits, json) = (summary.hits(), self.options.output.json);
        let counts = match (stage.problem(), self.claim) {
            (Some(problem), _) if self.detail == Detail::All && !json => {
                warn(format_args!("no meaning at n={}: {problem}", stage.field().degree()));
                return Ok(());
            }
            (Some(problem), _) => format!(r#""error":{}"#, serde_json::json!(problem.to_string())),
            (None, Some(claim)) => format!(
                "{},{},{}",
                count_keys("both", hits),
                count_keys("only_condition", summary.only_condition()),
                if claim == Claim::Iff {
                    count_keys("only_property", summary.only_property())
                } else {
                    r#""only_property":null"#.into()
                }
            ),
            (None, None) if !self.options.count => return Ok(()),
            (None, None) if json || self.varies => count_keys("count", hits),
            (None, None) => return self.print(&hits.to_string()),
        };
        let mut labels = self.labels(stage).to_json();
        labels.retain(|key, _| key == "degree" || self.repeats_degrees);
        let labels: String =
            labels.iter().map(|(key, value)| format!(r#""{key}":{value},"#)).collect();
        self.print(&format!("{{{labels}{counts}}}"))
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

fn is_refuted(summary: Summary) -> bool {
    summary.only_condition() > 0 || summary.only_property() > 0
}
