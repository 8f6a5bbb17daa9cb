//! Finds the hints in the fixed texts of the readers.
//!
//! The public variants of [`InputError`](super::InputError) hold their reason as a `&'static str`, so
//! a reason cannot be built from hints as other messages are. It has their flags instead.

use super::Layout;
use crate::{Hint, Message, Setting};

/// The text must be one of ours: the user's might look like a flag by chance.
pub(super) fn with_hints(text: &'static str) -> Message {
    let layouts = Layout::ALL.iter().map(|layout| Setting::Layout.to(layout.name()));
    let others =
        [Setting::Radix.to("hex"), Hint::Setting(Setting::Tables), Hint::Setting(Setting::Degree)];
    let hints: Vec<Hint> = layouts.chain(others).collect();

    let mut message = Message::default();
    let mut rest = text;
    while let Some((start, hint)) = first_hint(rest, &hints) {
        message = message.then(&rest[..start]).then(hint.clone());
        rest = &rest[start + hint.to_string().len()..];
    }
    message.then(rest)
}

/// The hint whose flag comes first in the text, with its offset.
fn first_hint<'h>(text: &str, hints: &'h [Hint]) -> Option<(usize, &'h Hint)> {
    let starts_word = |&start: &usize| text[..start].ends_with([' ', '(']);
    let find = |hint: &'h Hint| {
        let start = text.match_indices(&hint.to_string()).map(|found| found.0).find(starts_word)?;
        Some((start, hint))
    };
    hints.iter().filter_map(find).min_by_key(|&(start, _)| start)
}
