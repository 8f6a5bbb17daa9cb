//! A job's candidates one after another, for a caller that has a test of its own for each.

use std::ops::{ControlFlow, RangeInclusive};

use super::calculator::Calculator;
use super::cursor::Cursor;
use super::space::Space;
use super::walk::{Visitor, walk};
use super::{Search, Stage, Value};
use crate::decide::Domain;
use crate::{Error, Monitor, Result, Tuple};

/// One pass through a job's loops.
#[derive(Debug)]
#[non_exhaustive]
pub struct Case<'a> {
    /// Its field.
    pub stage: &'a Stage,
    /// The name and value of each loop's variable, outermost first, as far as they have values.
    pub parameters: Vec<(String, Value)>,
    /// The template and the [domain](super::Job::on) at those values, or why they have no meaning.
    pub map: Result<(&'a Tuple, Option<Domain>), &'a Error>,
}

impl Search {
    /// Passes each candidate that meets the conditions to `each`, in loop order, until it breaks.
    /// Nothing is tested. What has no meaning is passed too, and the loops go on after it.
    ///
    /// The job's shard, claim and [`for_all`](super::Job::for_all) loops play no part.
    pub fn for_each_case(&self, mut each: impl FnMut(Case) -> ControlFlow<()>) -> Result<()> {
        for (stage, space) in self.stages.iter().zip(self.spaces.iter()) {
            let walked = match (space, stage.problem()) {
                (Some(space), _) => CaseLister::new(self, stage, space, &mut each).list(),
                (None, problem) => {
                    let map = Err(problem.expect("a field with no loops has a problem"));
                    go_on_if(each(Case { stage, parameters: stage.parameters(), map }))
                }
            };
            match walked {
                Ok(()) => {}
                Err(ListingEnd::Asked) => break,
                Err(ListingEnd::Cancelled) => return Err(Error::Cancelled),
            }
        }
        Ok(())
    }
}

enum ListingEnd {
    /// The caller wants no more.
    Asked,
    Cancelled,
}

fn go_on_if(flow: ControlFlow<()>) -> Result<(), ListingEnd> {
    if flow.is_continue() { Ok(()) } else { Err(ListingEnd::Asked) }
}

/// Lists the cases of one field.
struct CaseLister<'a> {
    stage: &'a Stage,
    cursor: Cursor<'a>,
    /// By loop.
    conditions: Vec<Vec<usize>>,
    each: &'a mut dyn FnMut(Case) -> ControlFlow<()>,
    monitor: &'a Monitor,
    /// For each level, about how many passes that loop and those inside it make.
    passes: Vec<f64>,
    passes_reported: f64,
}

impl<'a> CaseLister<'a> {
    fn new(
        search: &'a Search,
        stage: &'a Stage,
        space: &'a Space,
        each: &'a mut dyn FnMut(Case) -> ControlFlow<()>,
    ) -> Self {
        let monitor = &search.monitor;
        let mut cursor =
            Cursor::with(space, Calculator::new(&space.field, search.backend, monitor));
        let all_passes = cursor.estimate(&Vec::from_iter(0..space.free));
        monitor.begin("going through the loops", all_passes);
        let conditions = space.conditions_by_level(&Vec::from_iter(0..space.loops.len()));
        let passes = vec![all_passes; space.free + 1];
        Self { stage, cursor, conditions, each, monitor, passes, passes_reported: 0.0 }
    }

    fn list(mut self) -> Result<(), ListingEnd> {
        walk(&mut self, 0)?;
        self.report_progress(self.passes[0])
    }

    /// The passes that come before the present values of so many outer loops.
    fn passes_before(&self, levels: usize) -> f64 {
        let indices = self.cursor.position[..levels].iter();
        indices.zip(&self.passes[1..]).map(|(&index, each)| index as f64 * each).sum()
    }

    fn report_progress(&mut self, passes_done: f64) -> Result<(), ListingEnd> {
        let new_passes = (passes_done - self.passes_reported).max(0.0);
        self.passes_reported += new_passes;
        self.monitor.advance(new_passes).map_err(|_| ListingEnd::Cancelled)
    }
}

impl<'a> Visitor<'a> for CaseLister<'a> {
    type Stop = ListingEnd;

    fn cursor(&mut self) -> &mut Cursor<'a> {
        &mut self.cursor
    }

    fn loop_at(&self, level: usize) -> Option<usize> {
        (level < self.cursor.space.free).then_some(level)
    }

    fn begin(
        &mut self,
        level: usize,
        last: u128,
    ) -> Result<Option<RangeInclusive<u128>>, ListingEnd> {
        self.passes[level + 1] = self.passes[level] / (last as f64 + 1.0);
        Ok(Some(0..=last))
    }

    fn admits(&mut self, level: usize) -> Result<bool> {
        self.cursor.satisfies(self.conditions[level].iter().copied())
    }

    fn visit(&mut self) -> Result<(), ListingEnd> {
        let (space, stage) = (self.cursor.space, self.stage);
        self.report_progress(self.passes_before(space.free) + self.passes[space.free])?;
        let tuple = self.cursor.tuple(stage.open_names.len());
        match tuple.and_then(|tuple| Ok((tuple, space.domain(&self.cursor.integers)?))) {
            Ok((tuple, domain)) => {
                let parameters = self.cursor.bindings(0..space.free);
                go_on_if((self.each)(Case { stage, parameters, map: Ok((&tuple, domain)) }))
            }
            Err(error) => self.fail(space.free, error),
        }
    }

    fn step(&mut self, level: usize, next: u128) -> Result<(), ListingEnd> {
        self.report_progress(self.passes_before(level) + next as f64 * self.passes[level + 1])
    }

    fn fail(&mut self, levels: usize, error: Error) -> Result<(), ListingEnd> {
        if matches!(error, Error::Cancelled) {
            return Err(ListingEnd::Cancelled);
        }
        let parameters = self.cursor.bindings(0..levels);
        go_on_if((self.each)(Case { stage: self.stage, parameters, map: Err(&error) }))
    }
}
