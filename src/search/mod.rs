//! Searches among the values of a template for those with a property, and tests of claims about them.
//!
//! A [`Job`] says what to search, and a [`Search`] runs it on rayon's current pool. Hits are exact,
//! and come in loop order whatever the number of threads. A job splits into [`Shard`]s, whose result
//! files a [`Merge`] joins. A tool that has its own loop uses a [`Checker`] or a [`TermChecker`] instead.
//!
//! ```
//! use gf2slice::Field;
//! use gf2slice::search::{Job, Search};
//!
//! let job = Job::new(&Field::new(6)?, "x^i + x^j + a*x")
//!     .each("i", "3..62")
//!     .each("j", "2..i-1")
//!     .each("a", "nonzero");
//! let hits = Search::new(&job)?.hits()?;
//! assert_eq!(hits.len(), 162);
//! println!("{}: {}", hits[0], hits[0].formula());
//! # Ok::<(), gf2slice::Error>(())
//! ```

mod calculator;
mod cases;
mod checker;
mod claim;
mod cursor;
mod error;
mod explanation;
mod fields;
mod file;
mod finding;
mod job;
mod json;
mod keep;
mod meaning;
mod prepared;
mod rule;
mod run;
mod shard;
mod sink;
mod size;
mod sorter;
mod space;
mod tally;
mod terms;
mod tester;
mod values;
mod walk;

pub use cases::Case;
pub use checker::{Checker, Outcome};
pub use claim::{ClaimVerdict, Gap, OneWay};
pub use error::SearchError;
pub use explanation::Explanation;
pub use fields::Stage;
pub use file::Merge;
pub use finding::{Candidate, Finding, Summary, Value};
pub use job::{Claim, Constant, Job, Values};
pub use prepared::Search;
pub use rule::observed_rule;
pub use shard::Shard;
pub use tally::{Detail, Report};
pub use terms::TermChecker;
