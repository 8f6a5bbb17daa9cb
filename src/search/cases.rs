//! A job's candidates one after another, for a caller that has a test of its own for each.

use std::ops::ControlFlow;

use super::calculator::Calculator;
use super::cursor::Cursor;
use super::{Search, Stage, Value};
use crate::decide::Domain;
use crate::{Error, Result, Tuple};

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

type Visit<'a> = &'a mut dyn FnMut(Case) -> ControlFlow<()>;

impl Search {
    /// Passes each candidate that meets the conditions to `each`, in loop order, until it breaks.
    /// Nothing is tested. What has no meaning is passed too, and the loops go on after it.
    ///
    /// The job's shard, claim and [`for_all`](super::Job::for_all) loops play no part.
    pub fn for_each_case(&self, mut each: impl FnMut(Case) -> ControlFlow<()>) -> Result<()> {
        for (stage, space) in self.stages.iter().zip(self.spaces.iter()) {
            let flow = match (space, stage.problem()) {
                (Some(space), _) => {
                    let calculator = Calculator::new(&space.field, self.backend, &self.monitor);
                    let mut cursor = Cursor::with(space, calculator);
                    let passes = cursor.estimate(&Vec::from_iter(0..space.free));
                    self.monitor.begin("going through the loops", passes);
                    self.walk_cases(&mut cursor, stage, 0, passes, &mut each)?
                }
                (None, problem) => {
                    let map = Err(problem.expect("a field with no loops has a problem"));
                    each(Case { stage, parameters: stage.parameters(), map })
                }
            };
            if flow.is_break() {
                break;
            }
        }
        Ok(())
    }

    /// Runs loop `k` and those inside it, which count as so many `passes` in the progress.
    fn walk_cases(
        &self,
        cursor: &mut Cursor,
        stage: &Stage,
        k: usize,
        passes: f64,
        each: Visit,
    ) -> Result<ControlFlow<()>> {
        let space = cursor.space;
        let mut pass = |cursor: &Cursor, loops, map: Result<(Tuple, Option<Domain>)>| match map {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            map => {
                let map = map.as_ref().map(|(tuple, domain)| (tuple, *domain));
                Ok(each(Case { stage, parameters: cursor.bindings(0..loops), map }))
            }
        };
        if k == space.free {
            self.monitor.advance(passes)?;
            let map = cursor
                .tuple(stage.open_names.len())
                .and_then(|tuple| Ok((tuple, space.domain(&cursor.integers)?)));
            return pass(cursor, k, map);
        }
        let last = match cursor.enter(k) {
            Ok(last) => last,
            Err(error) => return pass(cursor, k, Err(error)),
        };
        let conditions = &space.conditions_by_level(&Vec::from_iter(0..space.loops.len()))[k];
        let Some(last) = last else {
            return self.monitor.advance(passes).map(ControlFlow::Continue);
        };
        let share = passes / (last as f64 + 1.0);
        for index in 0..=last {
            cursor.bind(k, index);
            let flow = match cursor.satisfies(conditions.iter().copied()) {
                Ok(false) => ControlFlow::Continue(self.monitor.advance(share)?),
                Ok(true) => self.walk_cases(cursor, stage, k + 1, share, each)?,
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(error) => {
                    self.monitor.advance(share)?;
                    each(Case { stage, parameters: cursor.bindings(0..=k), map: Err(&error) })
                }
            };
            if flow.is_break() {
                return Ok(flow);
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}
