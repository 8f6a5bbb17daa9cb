//! The advice that comes with an unknown name.

use super::Parser;
use crate::message::{Hint, Message, Setting, message};
use crate::notation::error::{FormulaError, FormulaErrorKind::UnknownName, brief};
use crate::notation::greek;
use crate::notation::lexer::Token::{Command, Sign, Word};

impl Parser<'_> {
    /// The error for the name, with any subscript, that begins at the present token.
    #[cold]
    pub(super) fn unknown(&self, whole: &str) -> FormulaError {
        let (name, mut after) = (self.culprit(whole), self.lexer);
        after.take_name();
        let is_letter = |word: &str| word.len() == 1 || greek::is_name(&word.to_lowercase());
        let is_symbol = match self.lexer.token {
            Command(word) => {
                let accents = ["tilde", "bar", "hat"].iter();
                is_letter(accents.filter_map(|a| word.strip_suffix(a)).next().unwrap_or(word))
            }
            _ => true,
        };
        let mut depth = 0;
        let mut inside = after.ahead().map_while(|lexer| {
            depth += lexer.token.nesting();
            (depth > 0).then_some(depth == 1 && lexer.token == Sign(','))
        });
        let is_call = after.token == Sign('(');
        let has_several_arguments = is_call && inside.any(|is_comma| is_comma);
        // `a(x + 1)` may be a product.
        let may_be_factor = is_letter(name) && !name.starts_with(char::is_uppercase);
        let shown = brief(name);
        let unknown_function = |arguments: &str| {
            message![
                format!("unknown function `{shown}`: define it with "),
                Hint::define_as(format!("{shown}({arguments})"), "..."),
            ]
        };
        let message = if matches!(name, "x" | "X") && self.names.has_input_alias {
            message![
                format!("unknown name `{name}`, since the variable has another name: add "),
                Setting::Generator.to(name),
                " if it is the generator, or ",
                Hint::define(name),
            ]
        } else if has_several_arguments {
            unknown_function("s,t")
        } else if is_call && !may_be_factor {
            unknown_function("x")
        } else if !is_symbol {
            message![
                format!("unknown LaTeX command `\\{shown}`; if it is a name, add "),
                Hint::define(&shown),
            ]
        } else {
            message![
                format!("unknown name `{shown}`: add "),
                Setting::Generator.to(&shown),
                " if it is the generator, ",
                Setting::Variable.to(&shown),
                " if it is the variable, or ",
                Hint::define(&shown),
                self.other_readings(&shown, is_call),
            ]
        };
        UnknownName.says(message).at(self.lexer.at())
    }

    /// In `vx` it is most likely `v` that lacks a definition.
    fn culprit<'n>(&self, name: &'n str) -> &'n str {
        let is_short = name.len() <= 3 && name.bytes().all(|byte| byte.is_ascii_alphabetic());
        let letters = (0..if is_short { name.len() } else { 0 }).map(|at| &name[at..=at]);
        match letters.filter(|letter| self.lookup(letter).is_none()).collect::<Vec<_>>()[..] {
            [letter] if self.lexer.token == Word(name) => letter,
            _ => name,
        }
    }

    fn other_readings(&self, name: &str, is_call: bool) -> Message {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let digits = &name[stem.len()..];
        if is_call {
            message![", or ", Hint::define_as(format!("{name}(x)"), "..."), " for a function"]
        } else if matches!(stem, "z" | "z_") && !digits.is_empty() {
            message![
                format!("; in Sage it generates GF(2^{digits}): check "),
                Setting::Degree,
                ", or ",
                Hint::define_as(name, format!("Norm(g,{digits})"))
            ]
        } else if !digits.is_empty() && self.lookup(stem).is_some() {
            format!("; a power is {stem}^{digits}").into()
        } else if name.len() > 1 && name.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            message!["; if it is hex, add ", Setting::Coefficients.to("hex")]
        } else {
            Message::default()
        }
    }
}
