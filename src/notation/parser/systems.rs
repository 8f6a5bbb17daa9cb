//! The spellings that only Sage and Magma have.

use super::Parser;
use crate::notation::error::Outcome;
use crate::notation::lexer::Lexer;
use crate::notation::lexer::Token::{self, End, Number, Sign, Word};
use crate::notation::syntax::{Function, Indices, Kind, Projection, Sort, Term};

impl Parser<'_> {
    /// Sage's `.trace()`, `.norm()`, `.sqrt()` and `.frobenius(k)`.
    /// Each puts the receiver one level further down.
    pub(super) fn methods(&mut self, mut term: Term, receiver_depth: u32) -> Outcome<Term> {
        let outer = self.context;
        while let (Sign('.'), Word(name)) = (self.lexer.token, self.lexer.following().token) {
            self.reach(receiver_depth + 1)?;
            self.lexer.advance();
            let at = self.lexer.at();
            if !matches!(name, "trace" | "norm" | "sqrt" | "frobenius") {
                return Err(self.expected("trace, norm, sqrt or frobenius"));
            }
            self.lexer.advance();
            let has_argument = name == "frobenius" && self.lexer.following().token != Sign(')');
            let times =
                self.bracketed(|parser| has_argument.then(|| parser.expression()).transpose())?;
            self.context.nesting += 1;
            let project = |projection| Function::Project(projection, Indices::Arguments);
            term = match name {
                "trace" => self.call(at, Sort::Element, project(Projection::Trace), vec![term]),
                "norm" => self.call(at, Sort::Element, project(Projection::Norm), vec![term]),
                "sqrt" => self.root_term(at, term, None),
                _ => self.frobenius(term, times),
            };
        }
        self.context = outer;
        Ok(term)
    }

    /// Whether the present word, which `next` follows, is used as Sage and Magma use a field.
    pub(super) fn is_field_member(&self, next: Token) -> bool {
        let inside = self.lexer.following().following();
        matches!(next, Sign('.' | '!')) && matches!(inside.token, Word(_) | Number(_))
            || next == Sign('(')
                && matches!(inside.token, Number("0" | "1"))
                && inside.following().token == Sign(')')
    }

    /// What follows the field in `F(1)`, `F!1`, `F.0`, `F.gen()` and `F.from_integer(5)`.
    pub(super) fn field_member(&mut self, at: u32) -> Outcome<Term> {
        if !self.lexer.skip_sign('.') {
            self.lexer.skip_sign('!');
            return self.argument(true);
        }
        if self.skip_phrase("0") || self.skip_phrase("gen()") {
            return self.mention(at, Kind::Generator);
        }
        if !self.skip_phrase("from_integer") && !self.skip_phrase("fetch_int") {
            return Err(self.expected("gen(), from_integer or fetch_int"));
        }
        let bits = self.arguments(at, 1..=1)?;
        Ok(self.call(at, Sort::Element, Function::Bits, bits))
    }

    /// What follows the first word of `Seqelt(ChangeUniverse(Intseq(5, 2, n), GF(2)), F)`, which is
    /// how Magma makes an element of a bit pattern.
    pub(super) fn sequence_element(&mut self, at: u32) -> Outcome<Term> {
        self.require_phrase("(ChangeUniverse(Intseq(")?;
        let bits = self.nested(Self::expression)?;
        self.require_phrase(", 2,")?;
        self.nested(Self::expression)?;
        self.require_phrase("), GF(2)), F)")?;
        Ok(self.call(at, Sort::Element, Function::Bits, vec![bits]))
    }

    /// Moves past these tokens, if they all come next.
    fn skip_phrase(&mut self, phrase: &str) -> bool {
        let (mut wanted, mut ahead) = (Lexer::new(phrase), self.lexer);
        while wanted.token != End && ahead.skip(wanted.token) {
            wanted.advance();
        }
        if wanted.token == End {
            self.lexer = ahead;
        }
        wanted.token == End
    }

    fn require_phrase(&mut self, phrase: &str) -> Outcome<()> {
        if self.skip_phrase(phrase) { Ok(()) } else { Err(self.expected(&format!("`{phrase}`"))) }
    }
}
