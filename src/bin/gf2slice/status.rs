//! Exit statuses, and messages on standard error.

use std::fmt::Display;
use std::io::{self, Write};

use crate::progress;

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The job is done, or the property holds.
    Done = 0,
    Refuted = 1,
    BadInput = 2,
    Undecided = 3,
}

impl Status {
    /// The status of two results together.
    pub fn or_worse(self, other: Option<Self>) -> Self {
        let severity = |status: &Self| match status {
            Self::Done => 0,
            Self::Refuted => 1,
            Self::Undecided => 2,
            Self::BadInput => 3,
        };
        std::cmp::max_by_key(self, other.unwrap_or(self), severity)
    }
}

/// Why a command stops early.
#[derive(Debug)]
pub enum Failure {
    Message(String),
    /// Whoever reads our output wants no more of it.
    ClosedPipe,
}

impl Failure {
    pub fn new(message: impl Display) -> Self {
        Self::Message(message.to_string())
    }

    /// Says where the failure arose: in which option, file or line.
    pub fn context(self, place: impl Display) -> Self {
        match self {
            Self::Message(message) => Self::Message(format!("{place}: {message}")),
            Self::ClosedPipe => self,
        }
    }

    pub fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::ClosedPipe)
    }

    /// For output that nobody may read, where the status still matters.
    pub fn unless_closed_pipe(self) -> Result<()> {
        if self.is_closed_pipe() { Ok(()) } else { Err(self) }
    }

    /// Prints the message, and returns the status that it calls for.
    pub fn report(&self) -> Status {
        match self {
            Self::Message(message) => {
                tell("error", message);
                Status::BadInput
            }
            Self::ClosedPipe => Status::Done,
        }
    }
}

impl From<gf2slice::Error> for Failure {
    fn from(error: gf2slice::Error) -> Self {
        Self::new(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe { Self::ClosedPipe } else { Self::new(error) }
    }
}

pub fn warn(message: impl Display) {
    tell("warning", message);
}

pub fn note(message: impl Display) {
    tell("note", message);
}

fn tell(label: &str, message: impl Display) {
    // If standard error is closed there is nobody left to tell, and `eprintln!` would panic.
    let _ = progress::suspend(|| writeln!(io::stderr(), "{label}: {message}"));
}
