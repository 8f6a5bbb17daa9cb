//! Hex coefficients without `0x`, as in `F9x^251 + 8F`. One that has no letter is an ordinary number,
//! whose place decides its base.

use super::Parser;
use crate::notation::Coefficients;
use crate::notation::error::{Fallible, FormulaErrorKind::Ambiguous, brief};
use crate::notation::lexer::Token;
use crate::notation::number::Number;
use crate::notation::syntax::{Kind, Sort, Term};

impl<'a> Parser<'a> {
    /// The hex digits that stand here, if they have a letter and at most one name is run on to them.
    pub(super) fn hex_digits(&self) -> Option<&'a str> {
        if self.names.coefficients != Some(Coefficients::Hex) || self.context.in_exponent {
            return None;
        }
        let run = self.lexer.alphanumeric_run();
        let (digits, name) = run.split_at(run.bytes().take_while(u8::is_ascii_hexdigit).count());
        let mut after = self.lexer;
        after.advance_within(run.len());
        let is_name = |word| self.meaning(word, after.token).is_some();
        let is_subscripted = name.is_empty() && after.token == Token::Sign('_');
        let is_magma_generator = run == "F" && after.token == Token::Sign('.');
        (digits.contains(char::is_alphabetic)
            && !(is_name(run) || is_subscripted || is_magma_generator)
            && (name.is_empty() || is_name(name)))
        .then_some(digits)
    }

    pub(super) fn hex_coefficient(&mut self, digits: &str) -> Fallible<Term> {
        let at = self.lexer.at();
        let mut letters = (0..digits.len()).map(|start| &digits[start..=start]);
        if let Some(name) = letters.find(|letter| self.lookup(letter).is_some()) {
            let digits = brief(digits);
            let message = format!(
                "`{digits}` may be hex, or a product with the name `{name}`: \
                 write 0x{digits}, or the *"
            );
            return Err(Ambiguous.says(message).at(at));
        }
        let bits = Number::read(&format!("0x{digits}")).map_err(|error| error.at(at))?;
        self.lexer.advance_within(digits.len());
        Ok(self.term(at, Sort::Element, Kind::Number(bits)))
    }
}
