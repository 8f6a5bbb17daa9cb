//! What a search would do, without doing it.

use std::fmt;

use super::Detail;
use super::Search;
use super::run::{Row, Run};
use super::tester::Test;
use crate::{Integer, parallel};

/// The passes through the outer loops that are looked at.
const ROWS: usize = 2048;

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
        let (route, space, threads) = (run.best_route(), run.space, parallel::threads());
        let rows = run.draw_rows(&route, ROWS);
        let total =
            |of: &dyn Fn(&Row) -> f64| rows.iter().fold(0.0, |sum, row| sum + row.weight * of(row));
        let (n, mut reductions) = (space.tested_field().degree(), Vec::new());
        let mut note = |name: &str,
                        applies: &dyn Fn(&Row) -> bool,
                        text: &dyn Fn(&Row) -> String| {
            let mut typical: Vec<&Row> = rows.iter().filter(|row| applies(row)).collect();
            typical.sort_by(|a, b| a.reduction.cost.total_cmp(&b.reduction.cost));
            let Some(row) = typical.get(typical.len() / 2).filter(|_| run.search.shortcuts) else {
                return;
            };
            let share = 100.0 * total(&|row| applies(row).into()) / total(&|_| 1.0);
            let part = if typical.len() < rows.len() {
                format!(", in {share:.1}% of the passes")
            } else {
                String::new()
            };
            reductions.push(format!("{name}{part}: {}", text(row)));
        };
        let name = |row: &Row| row.settled.map_or("", |k| &space.loops[k].name);
        let is_void = |row: &Row| row.reduction.test == Test::Exponents;
        let has_classes = |row: &Row| row.settled.is_some() && !is_void(row);
        note("exponents", &is_void, &|_| "they force a collision, so nothing is tested".into());
        note("scaling", &|row| has_classes(row) && row.reduction.scaling.order > 1, &|row| {
            let (classes, size) = (row.reduction.classes, row.reduction.scaling.order);
            format!(
                "`{}` has classes of equal answers, such as {classes} of {size} values each",
                name(row)
            )
        });
        note("conjugation", &|row| has_classes(row) && row.reduction.step < n, &|row| {
            format!("up to {} conjugates of `{}` share one test", n / row.reduction.step, name(row))
        });
        note(
            "slope sieve",
            &|row| row.settled.is_some() && row.reduction.sieve.is_some(),
            &|row| {
                format!("pairs of points rule out most values of `{}` without a test", name(row))
            },
        );
        let cosets = |row: &Row| match row.reduction.test {
            Test::Cosets(count) if count < space.tested_field().group_order() => Some(count),
            _ => None,
        };
        note("cosets", &|row| cosets(row).is_some(), &|row| {
            format!("the form x^r h(x^s) leaves, for instance, {} points", cosets(row).unwrap_or(0))
        });
        note("ranks", &|row| row.reduction.test == Test::Rank, &|_| {
            "an affine map is decided by one".into()
        });
        note("fibres", &|row| row.reduction.test == Test::Fibres, &|_| {
            "ranks refute a quadratic map, and decide one that is affine along a large subspace"
                .into()
        });
        if rows.is_empty() {
            reductions.push("conditions: none of the random passes tried met them".into());
        }
        Self {
            candidates: None,
            reductions,
            tests: total(&|row| row.reduction.tests),
            seconds: total(&|row| row.reduction.cost.max(100.0)) / 1e9 / threads as f64,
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
