//! Runs a property's list of methods on a formula, cheapest first, until one of them settles it.
//!
//! A method looks at the formula, and either answers at once or offers work with an estimated cost
//! in nanoseconds. Each property also has a *visit*, which follows the definition at every point
//! and needs no structure. Before any work is done, the visit is done instead if that costs less.
//!
//! [`Schedule::cheapest_first`] has the order. It knows nothing of any particular property or
//! method.

use super::cost::{AFFORDABLE_NANOS, Budget, SHORT_VISIT_NANOS};
use super::findings::Findings;
use super::question::Question;
use super::work::Prepare;
use super::{Answer, Check, Domain, Map, Method, Prepared, Work};
use crate::{Formula, Result};

/// Work that is done at once, since looking for a cheaper method would take longer.
const TRIVIAL_NANOS: f64 = 1e5;
/// Work that is done before the methods of [`Stage::Algebra`] look at the formula.
const BEFORE_ALGEBRA_NANOS: f64 = 3e8;
/// The most, about half an hour, for work that the user forced or that no visit can replace.
const FEASIBLE_NANOS: f64 = 2e12;

/// The ways to decide one property of a formula.
pub(super) struct Methods {
    /// A domain of at most 2^this points is visited without a look at the formula.
    pub(super) largest_unanalysed_degree: u32,
    /// Within a stage, the methods look at the formula in this order.
    pub(super) list: &'static [(Stage, Method, Prepare)],
    /// The visit, for the maps that are still open. It may be skipped only where a method of the
    /// list always answers, and so only if the check [uses structure](Check::uses_structure).
    pub(super) visit: for<'a> fn(&'a Question, &[Map]) -> Result<Prepared<'a>>,
}

/// When a method gets to look at the formula.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// First, since it takes little time to see whether it applies.
    Structure,
    /// With the next stage, as a short search for a counterexample. It waits for its turn by cost
    /// however cheap it is, and is no part of a method that the user forces.
    ShortSearch,
    /// Only if no quick work of the first stage, and no short visit, has settled the question.
    Algebra,
    /// After all affordable proofs, as an open-ended search for a counterexample.
    Search,
}

impl Methods {
    /// Runs the methods that the question's check allows.
    pub(super) fn run(&self, question: &Question, budget: Budget) -> Result<Findings> {
        let check = question.check;
        let findings = Findings::new(check, question.maps);
        let mut schedule =
            Schedule { methods: self, question, budget, findings, has_visit_given_up: false };
        let units = check.domain.map_or(question.plan.field().group_order(), Domain::units);
        let is_small = units >> self.largest_unanalysed_degree == 0;
        match check.method {
            Method::Auto if !is_small => schedule.cheapest_first()?,
            Method::Auto | Method::Exhaustive => schedule.visit_only()?,
            _ => schedule.forced_method_only()?,
        }
        Ok(schedule.findings)
    }

    /// Runs them on f alone, as far as the check's effort allows.
    pub(super) fn answer(&self, check: &Check, f: &Formula) -> Result<Answer> {
        let question = Question::new(check, f, &[Map::F])?;
        Ok(self.run(&question, Budget::Effort(check.effort_nanos()))?.into_answer())
    }
}

/// One run of a list of methods.
struct Schedule<'a> {
    methods: &'a Methods,
    question: &'a Question<'a>,
    budget: Budget,
    findings: Findings,
    /// A visit that ran and settled nothing would do the same again.
    has_visit_given_up: bool,
}

/// The work that one method has offered for one map.
struct Job<'a> {
    map: Map,
    method: Method,
    cost: f64,
    work: Box<dyn Work + 'a>,
}

impl<'a> Schedule<'a> {
    fn cheapest_first(&mut self) -> Result<()> {
        let budget = self.budget.at_first();

        let mut jobs = self.prepare(Stage::Structure)?;
        let quick = jobs.partition_point(|job| job.cost <= BEFORE_ALGEBRA_NANOS.min(budget));
        for job in jobs.drain(..quick) {
            self.visit_within(job.cost)?;
            self.run(&job, budget)?;
        }
        self.visit_within(SHORT_VISIT_NANOS)?;

        jobs.extend(self.prepare(Stage::ShortSearch)?);
        jobs.extend(self.prepare(Stage::Algebra)?);
        sort_by_cost(&mut jobs);
        // A job that is over the budget still makes a short search for a counterexample.
        for job in &jobs {
            self.visit_within(job.cost.min(budget))?;
            self.run(job, budget)?;
        }
        self.visit_within(budget)?;
        self.search()?;

        if let Budget::Unlimited = self.budget {
            self.run_costly(&jobs)?;
        }
        self.visit_last()
    }

    fn visit_only(&mut self) -> Result<()> {
        let budget = self.budget.for_sole_visit();
        self.findings.visit_until_settled(|maps| {
            Ok(match (self.methods.visit)(self.question, maps)? {
                Prepared::Work(work) => work.run(budget)?,
                Prepared::Done(answer) => answer,
                Prepared::Skipped => unreachable!("no other method has run, so the visit applies"),
            })
        })
    }

    fn forced_method_only(&mut self) -> Result<()> {
        for stage in [Stage::Structure, Stage::Algebra] {
            for job in self.prepare(stage)? {
                self.run(&job, FEASIBLE_NANOS)?;
            }
        }
        self.search()
    }

    /// Lets the allowed methods of a stage look at each open map. Records their answers, does their
    /// trivial work, and returns the other jobs, cheapest first.
    fn prepare(&mut self, stage: Stage) -> Result<Vec<Job<'a>>> {
        let check = self.question.check;
        let mut jobs = Vec::new();
        for &(its_stage, method, prepare) in self.methods.list {
            if its_stage != stage || ![Method::Auto, method].contains(&check.method) {
                continue;
            }
            for subject in self.question.subjects()? {
                let map = subject.map;
                if !self.findings.is_open(map) {
                    continue;
                }
                check.monitor.advance(0.0)?;
                match prepare(check, subject)? {
                    Prepared::Skipped => {}
                    Prepared::Done(answer) => self.findings.record(map, method, answer),
                    Prepared::Work(work) => {
                        let job = Job { map, method, cost: work.cost(), work };
                        if job.cost <= TRIVIAL_NANOS && stage != Stage::ShortSearch {
                            self.run(&job, TRIVIAL_NANOS)?;
                        } else {
                            jobs.push(job);
                        }
                    }
                }
            }
        }
        sort_by_cost(&mut jobs);
        Ok(jobs)
    }

    /// Runs a job, unless its map has been settled in the meantime.
    fn run(&mut self, job: &Job, budget: f64) -> Result<()> {
        if self.findings.is_open(job.map) {
            self.findings.record(job.map, job.method, job.work.run(budget)?);
        }
        Ok(())
    }

    fn search(&mut self) -> Result<()> {
        for job in self.prepare(Stage::Search)? {
            self.run(&job, self.budget.at_most())?;
        }
        Ok(())
    }

    /// While the verdict is undecided, runs in full the jobs that were over the budget at their
    /// first turn and cost less than the visit, and then the visit.
    fn run_costly(&mut self, jobs: &[Job]) -> Result<()> {
        for job in jobs.iter().filter(|job| job.cost > AFFORDABLE_NANOS) {
            let visit_cost = self.prepare_visit()?.map(|visit| visit.cost());
            let budget = visit_cost.filter(|cost| cost.is_finite()).unwrap_or(FEASIBLE_NANOS);
            if !self.findings.is_refuted() && job.cost <= budget {
                self.run(job, budget)?;
            }
        }
        if !self.findings.is_refuted() {
            self.visit_within(f64::MAX)?;
        }
        Ok(())
    }

    /// The work of visiting the open maps, if there are any and a visit can still help.
    fn prepare_visit(&mut self) -> Result<Option<Box<dyn Work + 'a>>> {
        let maps = self.findings.open_maps();
        if maps.is_empty() || self.has_visit_given_up {
            return Ok(None);
        }
        match (self.methods.visit)(self.question, &maps)? {
            Prepared::Work(work) => return Ok(Some(work)),
            Prepared::Done(answer) => self.record_visit(answer),
            Prepared::Skipped => {}
        }
        Ok(None)
    }

    /// Visits the open maps if that costs at most `budget`. A visit ends at the first map that
    /// fails, so another may follow it.
    fn visit_within(&mut self, mut budget: f64) -> Result<()> {
        while let Some(visit) = self.prepare_visit()? {
            if self.findings.is_refuted() {
                budget = budget.min(AFFORDABLE_NANOS);
            }
            if visit.cost() > budget {
                break;
            }
            self.record_visit(visit.run(budget)?);
        }
        Ok(())
    }

    /// Lets a visit that has been too costly all along do its short part, and say why it does no
    /// more.
    fn visit_last(&mut self) -> Result<()> {
        if let Some(visit) = self.prepare_visit()? {
            let budget = if self.findings.is_refuted() { 0.0 } else { self.budget.at_first() };
            self.record_visit(visit.run(budget)?);
        }
        Ok(())
    }

    fn record_visit(&mut self, answer: Answer) {
        self.has_visit_given_up = answer.is_open();
        self.findings.record_visit(answer);
    }
}

/// Jobs of equal cost keep their order.
fn sort_by_cost(jobs: &mut [Job]) {
    jobs.sort_by(|a, b| a.cost.total_cmp(&b.cost));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Expr, Field};

    /// Work that proves the property if it may, and says on whose behalf.
    fn proof(method: Method, cost: f64) -> Result<Prepared<'static>> {
        Ok(Prepared::work(cost, move |budget| {
            Ok(match cost <= budget {
                true => Answer::Holds(method, String::new()),
                false => Answer::Open(format!("{method} is too costly")),
            })
        }))
    }

    fn answer(methods: &Methods, check: Check, degree: u32) -> Answer {
        let formula = Formula::new(&Field::new(degree).unwrap(), &Expr::x()).unwrap();
        methods.answer(&check, &formula).unwrap()
    }

    fn holds(method: Method) -> Answer {
        Answer::Holds(method, String::new())
    }

    #[test]
    fn the_cheapest_work_of_any_stage_answers_unless_the_field_is_small() {
        let methods = Methods {
            largest_unanalysed_degree: 8,
            list: &[
                (Stage::Structure, Method::Rank, |_, _| Ok(Prepared::Skipped)),
                (Stage::Structure, Method::Fibres, |_, _| proof(Method::Fibres, 2e9)),
                (Stage::Algebra, Method::Exceptional, |_, _| proof(Method::Exceptional, 1e9)),
            ],
            visit: |_, _| proof(Method::Exhaustive, 3e9),
        };
        assert_eq!(answer(&methods, Check::new(), 9), holds(Method::Exceptional));
        assert_eq!(answer(&methods, Check::new(), 8), holds(Method::Exhaustive));
        assert_eq!(answer(&methods, Check::new().method(Method::Fibres), 8), holds(Method::Fibres));
    }

    #[test]
    fn a_cheaper_visit_goes_first_and_the_effort_bounds_it() {
        let methods = Methods {
            largest_unanalysed_degree: 0,
            list: &[(Stage::Structure, Method::Fibres, |_, _| proof(Method::Fibres, 2e11))],
            visit: |_, _| proof(Method::Exhaustive, 1e11),
        };
        let too_costly = Answer::Open("exhaustive is too costly".into());
        assert_eq!(answer(&methods, Check::new().effort(36), 8), too_costly);
        assert_eq!(answer(&methods, Check::new().effort(40), 8), holds(Method::Exhaustive));
    }
}
