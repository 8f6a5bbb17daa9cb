//! Errors that point at a place in the text.

use std::fmt;
use std::sync::Arc;

use super::transliterate::original_offset;
use crate::{Error, Message};

pub(super) type Fallible<T> = Result<T, FormulaError>;

/// Why a formula cannot be read. It prints as a message, and an excerpt with a caret at the place.
///
/// ```
/// use gf2slice::{Error, Field, Formula, FormulaErrorKind};
///
/// let Err(Error::Formula(error)) = Formula::parse(&Field::new(8)?, "x^3 + w*x") else { panic!() };
/// assert_eq!(error.kind(), FormulaErrorKind::UnknownName);
/// assert_eq!((error.line(), error.column()), (Some(1), Some(7)));
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone)]
pub struct FormulaError(Box<Inner>);

#[derive(Clone)]
struct Inner {
    kind: FormulaErrorKind,
    message: Message,
    /// An offset into the transliteration of `text`.
    at: Option<u32>,
    text: Option<Arc<str>>,
    is_of_whole_job: bool,
}

/// The class of a [`FormulaError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FormulaErrorKind {
    /// The text does not follow the grammar.
    Syntax,
    /// A name has no definition.
    UnknownName,
    /// A name cannot be defined: it is reserved, taken or malformed.
    BadName,
    /// The text has two readings; the message gives a spelling for each.
    Ambiguous,
    /// An element stands where an integer must, a variable where a constant must, or the like.
    Type,
    /// A bit pattern has more bits than the field.
    OutsideField,
    /// A trace or a norm names a field that is no subfield.
    NotSubfield,
    /// An integer expression has no value, or a fractional exponent has no meaning in this field.
    Undefined,
    /// The text is too long, too deeply nested, or expands to too much.
    Limit,
}

impl FormulaErrorKind {
    pub(super) fn says(self, message: impl Into<Message>) -> FormulaError {
        let message = message.into();
        let inner = Inner { kind: self, message, at: None, text: None, is_of_whole_job: false };
        FormulaError(Box::new(inner))
    }
}

/// Characters of the excerpt on each side of the caret.
const CONTEXT: usize = 36;

impl FormulaError {
    /// The class of the error.
    pub fn kind(&self) -> FormulaErrorKind {
        self.0.kind
    }

    /// What is wrong, without the place.
    pub fn message(&self) -> &str {
        self.0.message.as_str()
    }

    /// What is wrong, and the place.
    pub(crate) fn to_message(&self) -> Message {
        self.0.message.clone().then(Place(self).to_string())
    }

    /// The line of the place, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.halves().map(|(before, _)| before.split('\n').count())
    }

    /// The column of the place, in characters, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.halves().map(|(before, _)| last_line(before).chars().count() + 1)
    }

    /// Whether it shows that the text may be misread in every field, and not only in this one.
    pub(crate) fn is_of_whole_job(&self) -> bool {
        self.0.is_of_whole_job
    }

    pub(super) fn of_whole_job(mut self) -> Self {
        self.0.is_of_whole_job = true;
        self
    }

    /// Sets the place, unless an inner step has given a more exact one.
    pub(super) fn at(mut self, at: u32) -> Self {
        self.0.at.get_or_insert(at);
        self
    }

    /// Sets the text, unless the place lies in that of a definition.
    pub(super) fn within(mut self, text: &Arc<str>) -> Self {
        self.0.text.get_or_insert_with(|| text.clone());
        self
    }

    /// The text before the place, and from it on.
    fn halves(&self) -> Option<(&str, &str)> {
        let text = self.0.text.as_deref()?;
        Some(text.split_at(original_offset(text, self.0.at? as usize)))
    }
}

fn last_line(text: &str) -> &str {
    text.rsplit('\n').next().unwrap_or(text)
}

impl fmt::Display for FormulaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.message(), Place(self))
    }
}

/// Prints the line and column of an error, and the excerpt with the caret.
struct Place<'a>(&'a FormulaError);

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((before, after)) = self.0.halves() else { return Ok(()) };
        let (head, tail) = (last_line(before), after.lines().next().unwrap_or(""));
        let column = head.chars().count();
        match before.split('\n').count() {
            1 => write!(f, " (column {})", column + 1)?,
            line => write!(f, " (line {line}, column {})", column + 1)?,
        }
        let visible = |c: char| if c.is_control() || c.is_whitespace() { ' ' } else { c };
        let dots = |cut| if cut { "..." } else { "" };
        let skipped = column.saturating_sub(CONTEXT);
        let left: String = head.chars().skip(skipped).map(visible).collect();
        let right: String = tail.chars().take(CONTEXT).map(visible).collect();
        let (open, close) = (dots(skipped > 0), dots(tail.chars().nth(CONTEXT).is_some()));
        let indent = open.len() + column - skipped;
        write!(f, "\n  {open}{left}{right}{close}\n  {:indent$}^", "")
    }
}

impl fmt::Debug for FormulaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl std::error::Error for FormulaError {}

/// The field's own refusal of a subfield, as an error that can be given a place.
pub(super) fn not_subfield(error: Error) -> FormulaError {
    FormulaErrorKind::NotSubfield.says(error.to_string())
}

/// A name or a number, cut to a length that suits a message.
pub(super) fn brief(value: impl fmt::Display) -> String {
    let text = value.to_string().replace(char::is_control, " ");
    match text.char_indices().nth(48) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}
