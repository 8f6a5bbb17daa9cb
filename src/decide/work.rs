//! What a method gives to the schedule: an answer at once, or work with an estimated cost.

use super::subject::Subject;
use super::{Answer, Check};
use crate::Result;

/// A method, as the function that looks at one map and says what it can do for it.
pub(super) type Prepare = for<'a> fn(&'a Check, &'a Subject) -> Result<Prepared<'a>>;

/// What a method makes of a map.
pub(super) enum Prepared<'a> {
    /// It has nothing to say, and the verdict does not mention it.
    Skipped,
    /// It has answered already, if only to say why it does not apply.
    Done(Answer),
    /// It applies, and the schedule chooses when to do this.
    Work(Box<dyn Work + 'a>),
}

impl<'a> Prepared<'a> {
    /// The method does not apply, for a reason that an undecided verdict shows.
    pub(super) fn open(reason: impl Into<String>) -> Self {
        Self::Done(Answer::Open(reason.into()))
    }

    /// Work that is a closure, with the meaning of [`Work::cost`] and [`Work::run`].
    pub(super) fn work(cost: f64, run: impl Fn(f64) -> Result<Answer> + 'a) -> Self {
        Self::Work(Box::new(Closure { cost, run }))
    }
}

impl From<Option<Answer>> for Prepared<'_> {
    fn from(answer: Option<Answer>) -> Self {
        answer.map_or(Self::Skipped, Self::Done)
    }
}

/// Work whose size is known before it starts.
pub(super) trait Work {
    /// About how many nanoseconds it takes on one thread. This is infinite if the work has no end,
    /// or does not fit in memory.
    fn cost(&self) -> f64;

    /// Does the work if its cost is at most `budget`. Otherwise it does at most a short part, which
    /// may still find a counterexample.
    fn run(&self, budget: f64) -> Result<Answer>;

    /// A point that may have this value, if the structure that the work uses gives one in seconds.
    fn preimage(&self, _value: u128) -> Result<Option<u128>> {
        Ok(None)
    }
}

struct Closure<F> {
    cost: f64,
    run: F,
}

impl<F: Fn(f64) -> Result<Answer>> Work for Closure<F> {
    fn cost(&self) -> f64 {
        self.cost
    }

    fn run(&self, budget: f64) -> Result<Answer> {
        (self.run)(budget)
    }
}
