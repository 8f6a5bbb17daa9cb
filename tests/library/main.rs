//! The library's promises about fields, plans and bad input.

mod evaluation;
mod fields;
mod messages;
mod planning;
