//! The loops of `check`, `profile` and `search`, and how the first two go through them.

use std::ops::ControlFlow;

use gf2slice::decide::Property;
use gf2slice::input::Line;
use gf2slice::search::{Case, Job, Search};

use crate::options::FieldOptions;
use crate::output::Output;
use crate::progress;
use crate::sheet::{Column, Labels, Sheet};
use crate::source::{Entry, Place, Source, Subject};
use crate::status::{Failure, Result, Status, warn};

#[derive(clap::Args, Default)]
pub struct LoopOptions {
    /// A loop, inside those before it; those that -n depends on are outermost; repeatable
    #[arg(long = "for", value_name = "NAME=SET")]
    loops: Vec<String>,

    /// Skip the candidates for which a condition is false; repeatable
    #[arg(long = "where", value_name = "COND", allow_hyphen_values = true)]
    conditions: Vec<String>,
}

/// A command that has a result for each function.
pub trait Examiner {
    /// Prints the result, or with a sheet that is shown, leaves that to the sheet.
    fn examine(&mut self, subject: &Subject, sheet: Option<&mut Sheet>) -> Result<Status>;

    /// The columns of its rows.
    fn columns(&self) -> Vec<Column>;
}

/// What a command asks of each function, as far as its loops must know.
pub struct Question<'a> {
    pub property: Property,
    pub domain: Option<&'a str>,
    pub output_bits: Option<u32>,
    pub json: bool,
}

pub fn split<'a>(binding: &'a str, usage: &str) -> Result<(&'a str, &'a str)> {
    binding.split_once('=').ok_or_else(|| Failure::new(format!("{usage}, not `{binding}`")))
}

impl LoopOptions {
    pub fn is_looping(&self, field: &FieldOptions) -> bool {
        !self.loops.is_empty() || field.degrees().is_some()
    }

    /// The names that the options define.
    pub fn names<'a>(&'a self, field: &'a FieldOptions) -> Vec<&'a str> {
        let names = field.lets.iter().chain(&self.loops).map(|binding| name_of(binding));
        names.chain(field.var.as_deref()).collect()
    }

    pub fn job(&self, field: &FieldOptions, template: &str) -> Result<Job> {
        if Line::split(template, &self.names(field)).len() > 1 {
            return Err(Failure::new(
                "this is a list, and a search takes one formula; a tuple has round brackets",
            ));
        }
        let job = match field.degrees() {
            Some(_) if field.modulus.is_some() => {
                return Err(Failure::new("a modulus gives one field, but -n is no single number"));
            }
            Some(degrees) => Job::with_degrees(degrees, template),
            None => Job::new(&field.field()?, template),
        };
        let mut job = job
            .rename_input(field.var.as_deref().unwrap_or("x"))
            .name_generator(field.generator.as_deref().unwrap_or("g"))
            .coefficients(field.coefficients());
        for binding in &field.lets {
            let (name, text) = split(binding, "--let takes NAME=EXPR, such as m=4")?;
            job = job.define(name, text);
        }
        for binding in &self.loops {
            let (name, set) = split(binding, "--for takes NAME=SET, such as i=1..9 or a=nonzero")?;
            job = job.each(name, set);
        }
        Ok(self.conditions.iter().fold(job, |job, condition| job.condition(condition)))
    }

    /// Examines each function of the source, at each pass through the loops. Returns the worst status.
    pub fn run(
        &self,
        source: &Source,
        field: &FieldOptions,
        question: &Question,
        examiner: &mut dyn Examiner,
    ) -> Result<Status> {
        if !self.is_looping(field) {
            if !self.conditions.is_empty() {
                return Err(Failure::new("--where needs a loop: add --for, or a range for -n"));
            }
            return source.run_maps(field, question, |subject| examiner.examine(subject, None));
        }
        if source.has_tables() {
            return Err(Failure::new("a table is one function in one field, so it takes no loop"));
        }
        let names = field.lets.iter().chain(&self.loops).map(|binding| name_of(binding));
        source.entries(field, None, names.collect(), |entry| match entry {
            Entry::Text(text, place) => self.run_template(field, (text, place), question, examiner),
            Entry::Table(_) => unreachable!("tables have been refused"),
        })
    }

    fn run_template(
        &self,
        field: &FieldOptions,
        (template, place): (&str, Option<Place>),
        question: &Question,
        examiner: &mut dyn Examiner,
    ) -> Result<Status> {
        if let Some(stated) = place.as_ref().map_or(Ok(None), Place::field)?
            && field.degrees().is_none()
            && stated.modulus() != field.field()?.modulus()
        {
            return Err(Failure::new(format!(
                "the formula is over {stated:?}; give that with --modulus"
            )));
        }
        let job = self.job(field, template)?.property(question.property);
        let search = Search::new(&question.domain.into_iter().fold(job, Job::on))?;
        search.warnings().iter().for_each(warn);
        let (varies, mut out) = (field.degrees().is_some(), Output::new());
        if let (Some(place), false) = (&place, question.json) {
            out.line(place).and_then(|()| out.flush())?;
        }
        let names: Vec<&str> = self.loops.iter().map(|binding| name_of(binding)).collect();
        let mut sheet =
            Sheet::new(search.stages(), varies, &names, examiner.columns(), !question.json);
        let mut visit = |Case { stage, parameters, map, .. }: Case| {
            let labels = Labels { degree: varies.then(|| stage.field().degree()), parameters };
            let examined = map.map_err(Failure::new).and_then(|(tuple, domain)| {
                let (place, labels) = (place.clone(), Some(labels.clone()));
                examiner
                    .examine(&Subject { place, labels, domain, ..tuple.into() }, Some(&mut sheet))
            });
            let Err(Failure::Message(problem)) = examined else { return examined };
            let object = place.as_ref().map(Place::to_json).unwrap_or_default();
            let object = object.join(labels.to_json()).with("error", &problem);
            let mut printed = sheet.problem(&labels, &problem);
            if question.json {
                printed = out.json(&object).and_then(|()| out.flush());
            }
            printed.map_err(Failure::from).or_else(Failure::unless_closed_pipe)?;
            Ok(Status::BadInput)
        };
        let (mut worst, mut failure) = (None, None);
        let each = |case: Case| {
            match visit(case) {
                Ok(status) => worst = Some(status.or_worse(worst)),
                Err(cause) => failure = Some(cause),
            }
            if failure.is_none() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        progress::watch(|monitor| search.clone().monitor(monitor).for_each_case(each))?;
        match failure.map_or_else(|| Ok(sheet.finish()?), Err) {
            // The status is the answer, also if nobody reads the rows.
            Err(Failure::ClosedPipe) if worst.is_some() => {}
            finished => finished?,
        }
        worst.ok_or_else(|| Failure::new("the loops and conditions leave no candidate"))
    }
}

fn name_of(binding: &str) -> &str {
    binding.split(['=', '(']).next().unwrap_or_default().trim()
}
