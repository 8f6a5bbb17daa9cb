//! Which methods run on a formula, and in what order.

use super::collision::roots;
use super::subject::{Subject, point_cost};
use super::{
    Check, Map, Method, Prepared, Property, Reference, Ruling, Verdict, Work, collision,
    composition, cyclotomic, derivatives, exceptional, exhaustive, fibres, rank,
};
use crate::{Formula, Plan, Result};

pub(super) type Prepare = for<'a> fn(&'a Check, &'a Subject) -> Result<Prepared<'a>>;

/// The methods that read the formula, by what it costs to see whether they apply.
const STRUCTURAL: [(Method, Prepare); 3] = [
    (Method::Rank, rank::prepare),
    (Method::Cyclotomic, cyclotomic::prepare),
    (Method::Fibres, fibres::prepare),
];

/// Those that are not worth a look where one of the others is quick.
const ALGEBRAIC: [(Method, Prepare); 3] = [
    (Method::Derivatives, derivatives::prepare),
    (Method::Exceptional, exceptional::prepare),
    (Method::Composition, composition::prepare),
];

/// Up to this degree, visiting the field takes less time than analysing the formula.
const SMALL_DEGREE: u32 = 14;
// Costs are estimated nanoseconds on one thread.
/// Work that is not worth looking for a cheaper method.
const TRIVIAL: f64 = 1e5;
/// A visit that takes less time than more analysis would.
pub(super) const BRIEF: f64 = 1e7;
/// Structural work that comes before the algebraic methods.
const QUICK: f64 = 3e8;
/// Work that comes before a collision search, and that is spent on f when f + x has collided.
const AFFORDABLE: f64 = 4e10;
/// The most that a structural method is given, unless visiting the field would take longer still.
const FEASIBLE: f64 = 2e12;

/// A structural method that applies to a map and has work to do.
struct Pending<'a> {
    map: Map,
    method: Method,
    cost: f64,
    work: Box<dyn Work + 'a>,
}

struct Schedule<'a> {
    check: &'a Check,
    plan: &'a Plan,
    verdict: Verdict,
    /// For a part of another map, the most that a job may cost.
    limit: Option<f64>,
}

pub(super) fn decide(check: &Check, plan: &Plan) -> Result<Verdict> {
    Schedule { check, plan, verdict: Verdict::new(check.property), limit: None }.finish()
}

/// Whether a map that a method has derived from its own is a permutation, by any method that costs at
/// most `limit`. The text of the ruling goes on from the map's name.
pub(super) fn decide_part(check: &Check, formula: &Formula, limit: f64) -> Result<Ruling> {
    let verdict = decide_within(&check.clone().method(Method::Auto), formula, Some(limit))?;
    Ok(match (verdict.collision(), verdict.method()) {
        (Some(collision), _) => Ruling::Collides(collision.points()),
        (None, Some(_)) => Ruling::Permutes(verdict.in_brief()),
        (None, None) => Ruling::Open(verdict.in_brief()),
    })
}

/// The same as a verdict, by the check's own method.
pub(super) fn decide_within(
    check: &Check,
    formula: &Formula,
    limit: Option<f64>,
) -> Result<Verdict> {
    let check = &check.clone().property(Property::Permutation);
    let (plan, limit) =
        (&Plan::with_backend(formula, check.backend)?, limit.map(|limit| limit.max(BRIEF)));
    Schedule { check, plan, verdict: Verdict::new(check.property), limit }.finish()
}

impl Schedule<'_> {
    fn finish(mut self) -> Result<Verdict> {
        let subjects = || Subject::all(self.plan, self.check.property.maps());
        match self.check.method {
            Method::Auto if self.plan.field().degree() > SMALL_DEGREE => {
                self.cheapest_first(&subjects()?)?
            }
            Method::Auto | Method::Exhaustive => while self.exhaust()? {},
            Method::Collision => self.search(&subjects()?)?,
            _ => {
                let subjects = subjects()?;
                for pending in self.prepare(&[STRUCTURAL, ALGEBRAIC].concat(), &subjects)? {
                    self.run(&pending, FEASIBLE)?;
                }
            }
        }
        Ok(self.verdict)
    }

    fn cheapest_first(&mut self, subjects: &[Subject]) -> Result<()> {
        let affordable = self.limit.map_or(AFFORDABLE, |limit| limit.min(AFFORDABLE));
        let mut pending = self.prepare(&STRUCTURAL, subjects)?;
        for next in
            pending.drain(..pending.partition_point(|next| next.cost <= QUICK.min(affordable)))
        {
            self.exhaust_within(next.cost)?;
            self.run(&next, affordable)?;
        }
        self.exhaust_within(BRIEF)?;

        for subject in subjects.iter().filter(|subject| self.is_open(subject.map)) {
            let (map, method) = (subject.map, Method::Collision);
            let work = roots::quick(self.check, subject)?;
            pending.extend(work.map(|work| Pending { map, method, cost: work.cost(), work }));
        }
        pending.extend(self.prepare(&ALGEBRAIC, subjects)?);
        pending.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        // Work that is over this budget still makes a short search for a collision.
        for next in &pending {
            self.exhaust_within(next.cost.min(affordable))?;
            self.run(next, affordable)?;
        }
        self.exhaust_within(affordable)?;
        self.search(subjects)?;
        if self.limit.is_some() {
            return Ok(());
        }

        for next in pending.iter().filter(|next| next.cost > AFFORDABLE) {
            let exhaustive = self.exhaustive_cost();
            let budget = if exhaustive.is_finite() { exhaustive } else { FEASIBLE };
            if self.verdict.holds().is_none() && next.cost <= budget {
                self.run(next, budget)?;
            }
        }
        if self.verdict.holds().is_none() {
            self.exhaust_within(f64::MAX)?;
        }
        self.explain_no_exhaustion()
    }

    /// Analyses each open map, runs what is trivial, and returns the other jobs, cheapest first.
    fn prepare<'a>(
        &mut self,
        methods: &[(Method, Prepare)],
        subjects: &'a [Subject],
    ) -> Result<Vec<Pending<'a>>>
    where
        Self: 'a,
    {
        let (check, mut pending) = (self.check, Vec::new());
        let is_allowed =
            |(method, _): &(Method, _)| [Method::Auto, *method].contains(&check.method);
        for (method, prepare) in methods.iter().copied().filter(is_allowed) {
            for subject in subjects {
                check.monitor.advance(0.0)?;
                if !self.is_open(subject.map) {
                    continue;
                }
                match prepare(check, subject)? {
                    Prepared::Done(ruling) => self.record(subject.map, method, ruling)?,
                    Prepared::Work(work) => {
                        let next = Pending { map: subject.map, method, cost: work.cost(), work };
                        if next.cost <= TRIVIAL {
                            self.run(&next, TRIVIAL)?
                        } else {
                            pending.push(next)
                        }
                    }
                }
            }
        }
        pending.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        Ok(pending)
    }

    fn run(&mut self, pending: &Pending, budget: f64) -> Result<()> {
        if self.is_open(pending.map) {
            self.record(pending.map, pending.method, pending.work.run(budget)?)?;
        }
        Ok(())
    }

    fn search(&mut self, subjects: &[Subject]) -> Result<()> {
        for subject in subjects {
            if self.is_open(subject.map) {
                let ruling = collision::search(self.check, subject, self.limit.is_none())?;
                self.record(subject.map, Method::Collision, ruling)?;
            }
        }
        Ok(())
    }

    /// Sweeps the field once, unless no map is open. Tells whether it did.
    fn exhaust(&mut self) -> Result<bool> {
        let formula = self.plan.formula();
        let value = |x| formula.value_at(&[x]);
        self.check.sweep(&mut self.verdict, self.plan, Reference::new(formula.field(), &value))
    }

    fn exhaust_within(&mut self, budget: f64) -> Result<()> {
        let limit = |verdict: &Verdict| match verdict.holds() {
            Some(_) => budget.min(AFFORDABLE),
            None => budget,
        };
        while self.exhaustive_cost() <= limit(&self.verdict) && self.exhaust()? {}
        Ok(())
    }

    fn exhaustive_cost(&self) -> f64 {
        let maps = self.check.open_maps(&self.verdict).len();
        exhaustive::cost(self.check, self.plan.field().degree(), maps, point_cost(self.plan))
    }

    fn explain_no_exhaustion(&mut self) -> Result<()> {
        let (n, maps) = (self.plan.field().degree(), self.check.open_maps(&self.verdict));
        let reason = match exhaustive::spare_memory(self.check, n, maps.len()) {
            Err(refusal) => refusal.to_string(),
            Ok(_) => format!("visiting 2^{n} points was left out, as the answer is already no"),
        };
        let open = || Ruling::Open(reason.clone());
        maps.into_iter().try_for_each(|map| self.record(map, Method::Exhaustive, open()))
    }

    fn is_open(&self, map: Map) -> bool {
        self.check.open_maps(&self.verdict).contains(&map)
    }

    fn record(&mut self, map: Map, method: Method, ruling: Ruling) -> Result<()> {
        let value = |x| self.plan.formula().value_at(&[x]);
        self.verdict.record(map, method, ruling, Reference::new(self.plan.field(), &value))
    }
}
