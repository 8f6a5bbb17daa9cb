//! What comes along with a formula that is copied from a terminal or a program: prompts and comments.

use super::Parser;
use crate::notation::lexer::Token::{End, Ligature, Number, Sign, Word};
use crate::notation::syntax::{Kind, Sort, Term};

/// Those of Python, Magma, PARI, Sage, Julia and GAP. One that begins another comes after it.
const PROMPTS: [&str; 8] = [">>>", ">", "?", "gp>", "magma>", "sage:", "julia>", "gap>"];

impl Parser<'_> {
    /// Moves past any prompt at the beginning of a statement.
    pub(super) fn skip_prompt(&mut self) {
        let ahead = self.lexer.ahead().map(|lexer| lexer.token);
        let numbered_length = match ahead.take(5).collect::<Vec<_>>()[..] {
            // Those of IPython and of PARI's output.
            [Word("In" | "Out"), Sign('['), Number(_), Sign(']'), Sign(':')] => 5,
            [Sign('%'), Number(_), Sign('='), ..] => 3,
            _ => 0,
        };
        (0..numbered_length).for_each(|_| self.lexer.advance());
        PROMPTS.iter().any(|prompt| self.skip_phrase(prompt));
    }

    /// Moves past `// ...` and LaTeX's `% ...`, in a place where they cannot be operators.
    pub(super) fn skip_comments(&mut self) {
        while matches!(self.lexer.token, Ligature("//") | Sign('%')) {
            self.lexer.advance_within(self.lexer.rest_of_line().len());
        }
    }

    /// Both signs also divide integers. They begin a comment after a factor that is no integer: an
    /// element, or a constant term such as the 1 of `x^3 + 1`.
    pub(super) fn skip_comment_after(&mut self, factor: &Term) {
        let is_constant_term = self.has_element
            && matches!((factor.sort, &factor.kind), (Sort::Either(_), Kind::Number(_)));
        let is_outermost = self.context.nesting == 0 && !self.context.condition;
        if matches!(self.lexer.token, Ligature("//") | Sign('%'))
            && is_outermost
            && (factor.sort == Sort::Element || is_constant_term)
            && !self.is_operand_of_sign()
        {
            self.skip_comments();
        }
    }

    /// Whether the rest of the line is an expression. Then the sign is no comment, but a mistake such
    /// as `x^d // 2` for `x^(d // 2)`.
    fn is_operand_of_sign(&self) -> bool {
        let line = self.lexer.rest_of_line();
        let mut trial = Parser::new(&self.names, &self.text, line, self.max_nesting);
        trial.arguments.clone_from(&self.arguments);
        trial.lexer.advance();
        trial.nested(Parser::expression).is_ok() && matches!(trial.lexer.token, End | Sign(';'))
    }
}
