//! A quick pass over long text for integers past the limit. The tree of 16 MiB of text takes seconds
//! and half a gigabyte, which are wasted if its last exponent is refused.

use super::Parser;
use crate::notation::MAX_EXPANSION;
use crate::notation::Template;
use crate::notation::error::{Fallible, FormulaErrorKind::Limit};
use crate::notation::lexer::Token::{End, Ligature, Number, Sign};

/// Shorter text is read in a few milliseconds.
const LONG: usize = 1 << 16;

/// Shorter numbers fit in a word.
const LONG_NUMBER: usize = 18;

impl Parser<'_> {
    /// Fails only with [`Limit`]. All else is left to the real reading, which knows the context.
    pub(super) fn screen(mut self, plain: &str) -> Fallible<()> {
        if plain.len() < LONG {
            return Ok(());
        }
        // A name means what it does in the scope, unless the text defines some.
        let defines = ["=", ":", "->", "for"].iter().any(|mark| plain.contains(mark));
        let mut spent = 0;
        while self.lexer.token != End && spent < MAX_EXPANSION {
            let (token, next) = (self.lexer.token, self.lexer.following());
            let cost = match (token, next.token) {
                (Number(digits), _) if digits.len() > LONG_NUMBER => self.number(digits).map(|_| 0),
                (Sign('^'), Number(_)) if next.following().token != Sign('^') => Ok(0),
                (Sign('^'), _) if !defines || self.has_plain_exponent() => self.exponent_cost(),
                _ => Ok(0),
            };
            match cost {
                Ok(cost) => spent += cost,
                Err(error) if error.kind() == Limit && self.deepest <= self.max_nesting => {
                    return Err(error);
                }
                Err(_) => break,
            }
            if self.lexer.at() < next.at() {
                self.lexer = next;
            }
        }
        Ok(())
    }

    /// Whether the exponent after the present `^` ends before any name.
    fn has_plain_exponent(&self) -> bool {
        let mut depth = 0;
        let last = self.lexer.ahead().find(|lexer| {
            depth += lexer.token.nesting();
            let ends = depth <= 0 && matches!(lexer.token, Sign('+' | '*' | ';') | End);
            ends || !matches!(lexer.token, Number(_) | Sign(_) | Ligature(_))
        });
        last.is_some_and(|lexer| matches!(lexer.token, Sign(_) | End))
    }

    fn exponent_cost(&mut self) -> Fallible<u64> {
        let exponent = self.definition(&[], |parser| Ok(parser.exponent()?.0))?;
        if exponent.uses.open != 0 {
            return Ok(0);
        }
        // Each exponent has its own copy of the definitions.
        let copied = self.names.definitions.len() as u64;
        Ok(copied / 16 + Template::new(&self.names, exponent).cost_as_number()?)
    }
}
