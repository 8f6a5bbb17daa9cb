//! What a search would do, without doing it.

use std::fmt;

use super::Detail;
use super::Search;
use super::run::{Run, SampledPass};
use super::space::Space;
use super::tester::TypicalTest;
use crate::{Integer, parallel};

/// The passes through the outer loops that are looked at.
const PASSES_SAMPLED: usize = 2048;

const LEAST_NANOS_PER_PASS: f64 = 100.0;

/// The reductions of a search and an estimate of its cost, from a sample of its outer loops.
///
/// The time leaves out what hits take, since their number is not known. It is good to a factor of
/// a few. The text may change between releases.
#[derive(Clone, Debug)]
pub struct Explanation {
    candidates: Option<Integer>,
    reductions: Vec<String>,
    tests: f64,
    seconds: f64,
    threads: usize,
}

impl Explanation {
    /// Of several fields, the reductions are those of one that takes much of the time.
    pub(super) fn new(search: &Search, detail: Detail) -> Self {
        let spaces = search.spaces.iter().flatten();
        let fields = spaces.clone().count() as u32;
        let parts = spaces.map(|space| {
            let mut run = Run::new(search, space, detail);
            run.sampling_time /= fields;
            Self::in_one_field(&run)
        });
        let sum = parts.reduce(|sum, part| {
            let (tests, seconds) = (sum.tests + part.tests, sum.seconds + part.seconds);
            Self { tests, seconds, ..if part.seconds > sum.seconds / 2.0 { part } else { sum } }
        });
        Self { candidates: search.candidates(), ..sum.expect("some field has a meaning") }
    }

    fn in_one_field(run: &Run) -> Self {
        let sample = Sample { run, passes: run.sample_passes(&run.best_route(), PASSES_SAMPLED) };
        let threads = parallel::threads();
        Self {
            candidates: None,
            reductions: sample.reductions(),
            tests: sample.total(|pass| pass.plan.tests),
            seconds: sample.total(|pass| pass.plan.cost.max(LEAST_NANOS_PER_PASS))
                / 1e9
                / threads as f64,
            threads,
        }
    }

    /// The [candidates](super::Search::candidates) of the search.
    pub fn candidates(&self) -> Option<&Integer> {
        self.candidates.as_ref()
    }

    /// A line for each reduction that applies, which begins with its name.
    pub fn reductions(&self) -> &[String] {
        &self.reductions
    }

    /// About how many candidates of the shard are left to test.
    pub fn tests(&self) -> f64 {
        self.tests
    }

    /// About how long the shard takes on the threads of the current pool.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }
}

/// Random passes through the outer loops of a run.
struct Sample<'a> {
    run: &'a Run<'a>,
    passes: Vec<SampledPass>,
}

impl Sample<'_> {
    /// An estimate of a sum over all passes.
    fn total(&self, summand: impl Fn(&SampledPass) -> f64) -> f64 {
        self.passes.iter().fold(0.0, |sum, pass| sum + pass.weight * summand(pass))
    }

    /// A line for each reduction that applies to some pass.
    fn reductions(&self) -> Vec<String> {
        if self.passes.is_empty() {
            return vec!["conditions: none of the random passes tried met them".into()];
        }
        let line = |&(name, describe): &(&str, Describe)| self.line(name, describe);
        REDUCTIONS.iter().filter(|_| self.run.search.shortcuts).filter_map(line).collect()
    }

    /// Describes a reduction by the pass of median cost among those that it applies to.
    fn line(&self, name: &str, describe: Describe) -> Option<String> {
        let applies = |pass: &SampledPass| describe(self.run.space, pass).is_some();
        let mut passes: Vec<&SampledPass> =
            self.passes.iter().filter(|pass| applies(pass)).collect();
        passes.sort_by(|a, b| a.plan.cost.total_cmp(&b.plan.cost));
        let text = describe(self.run.space, passes.get(passes.len() / 2)?)?;
        if passes.len() == self.passes.len() {
            return Some(format!("{name}: {text}"));
        }
        let percent = 100.0 * self.total(|pass| applies(pass).into()) / self.total(|_| 1.0);
        Some(format!("{name}, in {percent:.1}% of the passes: {text}"))
    }
}

/// What a reduction does in one pass, if it applies.
type Describe = fn(&Space, &SampledPass) -> Option<String>;

const REDUCTIONS: [(&str, Describe); 7] = [
    ("exponents", |_, pass| {
        let applies = pass.plan.test == TypicalTest::Exponents;
        applies.then(|| "they force a collision, so nothing is tested".into())
    }),
    ("scaling", |space, pass| {
        let (name, classes, size) =
            (reduced_loop(space, pass)?, pass.plan.classes, pass.plan.scaling.order);
        (size > 1).then(|| {
            format!(
                "`{name}` has classes of equal answers, such as {classes} of {size} values each"
            )
        })
    }),
    ("conjugation", |space, pass| {
        let (name, conjugates) =
            (reduced_loop(space, pass)?, space.tested_field().degree() / pass.plan.step);
        (conjugates > 1)
            .then(|| format!("up to {conjugates} conjugates of `{name}` share one test"))
    }),
    ("slope sieve", |space, pass| {
        let name = pass.plan.sieve.and(reduced_loop(space, pass))?;
        Some(format!("pairs of points rule out most values of `{name}` without a test"))
    }),
    ("cosets", |space, pass| match pass.plan.test {
        TypicalTest::Cosets(count) if count < space.tested_field().group_order() => {
            Some(format!("the form x^r h(x^s) leaves, for instance, {count} points"))
        }
        _ => None,
    }),
    ("ranks", |_, pass| {
        (pass.plan.test == TypicalTest::Rank).then(|| "an affine map is decided by one".into())
    }),
    ("fibres", |_, pass| {
        let text =
            "ranks refute a quadratic map, and decide one that is affine along a large subspace";
        (pass.plan.test == TypicalTest::Fibres).then(|| text.into())
    }),
];

/// The name of the first loop that is settled by its classes, if those have anything to test.
fn reduced_loop<'a>(space: &'a Space, pass: &SampledPass) -> Option<&'a str> {
    let k = pass.first_settled_loop.filter(|_| pass.plan.test != TypicalTest::Exponents)?;
    Some(&space.loops[k].name)
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(candidates) = &self.candidates {
            writeln!(f, "candidates: {candidates}")?;
        }
        writeln!(f, "reductions:{}", if self.reductions.is_empty() { " none" } else { "" })?;
        self.reductions.iter().try_for_each(|line| writeln!(f, "  {line}"))?;
        match self.tests {
            ..1e4 => writeln!(f, "tests left: about {:.0}", self.tests.ceil()),
            _ => writeln!(f, "tests left: about {:.1e}", self.tests),
        }?;
        let units = [(3.15e7, "years"), (86400.0, "days"), (3600.0, "hours"), (60.0, "minutes")];
        let (unit, name) =
            units.into_iter().find(|unit| self.seconds >= 2.0 * unit.0).unwrap_or((1.0, "seconds"));
        match self.seconds / unit {
            ..0.1 => write!(f, "time: under 0.1 seconds"),
            time @ ..1e4 => write!(f, "time: about {time:.*} {name}", usize::from(time < 10.0)),
            time => write!(f, "time: about {time:.0e} {name}"),
        }?;
        write!(f, " on {} thread(s), and more if there are many hits", self.threads)
    }
}
