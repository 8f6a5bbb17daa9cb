//! The arithmetic operators, from the loosest to the tightest.

use super::{Parser, closer};
use crate::notation::error::{Fallible, FormulaErrorKind::*};
use crate::notation::lexer::Token::{self, *};
use crate::notation::names::is_keyword;
use crate::notation::number;
use crate::notation::syntax::{Function, Kind, Literals, Operator, Sort, Term};

/// Python's shift and the `\bmod` of papers take in whole sums, while `%` and `mod` bind as `*` does.
fn loose_operator(token: Token) -> Option<Operator> {
    match token {
        Ligature("<<") => Some(Operator::Shift),
        Command("bmod" | "mod") => Some(Operator::Remainder),
        _ => None,
    }
}

fn sum_operator(token: Token) -> Option<Operator> {
    match token {
        Sign('+') => Some(Operator::Add),
        Sign('-') => Some(Operator::Subtract),
        _ => None,
    }
}

fn product_operator(token: Token) -> Option<Operator> {
    match token {
        Sign('*') => Some(Operator::Multiply),
        Sign('/') => Some(Operator::Divide),
        Ligature("//") | Word("div") => Some(Operator::Quotient),
        Sign('%') | Word("mod") => Some(Operator::Remainder),
        _ => None,
    }
}

/// The numerator and the denominator of a fraction that is one character.
fn vulgar_fraction(sign: char) -> Option<(i64, i64)> {
    let by_denominator = [
        (2, "½"),
        (3, "⅓⅔"),
        (4, "¼ ¾"),
        (5, "⅕⅖⅗⅘"),
        (6, "⅙   ⅚"),
        (7, "⅐"),
        (8, "⅛ ⅜ ⅝ ⅞"),
        (9, "⅑"),
    ];
    by_denominator.into_iter().find_map(|(denominator, signs)| {
        let (numerator, _) = (1..).zip(signs.chars()).find(|&(_, known)| known == sign)?;
        Some((numerator, denominator))
    })
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Fallible<Term> {
        self.run_of(loose_operator, |parser| parser.run_of(sum_operator, Self::product))
    }

    fn run_of(
        &mut self,
        operator: fn(Token) -> Option<Operator>,
        operand: impl Fn(&mut Self) -> Fallible<Term>,
    ) -> Fallible<Term> {
        let first = operand(self)?;
        if operator(self.lexer.token).is_none() {
            return Ok(first);
        }
        let mut links = vec![(Operator::Add, first)];
        while let Some(operator) = operator(self.lexer.token).filter(|_| !self.is_at_modulus()) {
            self.lexer.advance();
            links.push((operator, operand(self)?));
        }
        Ok(self.chain(links))
    }

    pub(super) fn product(&mut self) -> Fallible<Term> {
        let (first, mut open_exponent) = self.signed(Self::factor)?;
        self.skip_comment_after(&first);
        if self.next_in_product().is_none() {
            return Ok(first);
        }
        let mut links = vec![(Operator::Multiply, first)];
        while let Some((operator, written)) = self.next_in_product() {
            if written {
                self.lexer.advance();
            } else {
                self.check_juxtaposition(links[links.len() - 1].0)?;
            }
            let (factor, ends_open) = self.signed(Self::factor)?;
            if !written && open_exponent && factor.sort == Sort::Integer && !self.context.braced {
                let message = "a^bc is ambiguous: write a^(b*c) or a^b*c";
                return Err(Ambiguous.says(message).at(factor.at));
            }
            open_exponent = ends_open;
            self.skip_comment_after(&factor);
            links.push((operator, factor));
        }
        Ok(self.chain(links))
    }

    /// The operator that continues a product, and whether it is written.
    fn next_in_product(&self) -> Option<(Operator, bool)> {
        let implied = match self.lexer.token {
            Sign('/') if self.context.slash_ends => return None,
            _ if self.is_at_modulus() => return None,
            Command("notin") if self.context.condition => false,
            Number(_) => true,
            Word(word) | Command(word) => !is_keyword(word),
            token => closer(token).is_some(),
        };
        let written = product_operator(self.lexer.token).map(|operator| (operator, true));
        written.or(implied.then_some((Operator::Multiply, false)))
    }

    fn check_juxtaposition(&self, previous: Operator) -> Fallible<()> {
        let message = match self.lexer.token {
            // A PDF gives `x 3` for a power.
            Number(digits) if !digits.starts_with("0x") => {
                "an operator is missing before this number: write ^ for a power or * for a product"
            }
            _ if self.hex_digits().is_some() => {
                "an operator is missing before this hex number; exponents are decimal"
            }
            _ if self.lexer.is_on_new_line() => "an operator or `;` is missing before this line",
            _ if self.lexer.is_in_new_cell() => {
                "this follows a tab, `&`, `$` or `\\quad`, and may be another formula: write * for a \
                 product, or give each formula a line of its own"
            }
            _ if previous != Operator::Multiply => "a/bc is ambiguous: write a/(b*c) or a/b*c",
            _ => return Ok(()),
        };
        Err(Ambiguous.says(message).at(self.lexer.at()))
    }

    /// Any number of signs, and then an operand.
    fn signed(
        &mut self,
        operand: fn(&mut Self) -> Fallible<(Term, bool)>,
    ) -> Fallible<(Term, bool)> {
        let (at, mut negative) = (self.lexer.at(), false);
        while let Some(sign) = sum_operator(self.lexer.token) {
            negative ^= sign == Operator::Subtract;
            self.lexer.advance();
        }
        let (term, open) = operand(self)?;
        Ok((if negative { self.negated(at, term) } else { term }, open))
    }

    pub(super) fn negated(&mut self, at: u32, term: Term) -> Term {
        let is_literal_bit = term.sort == Sort::BIT && matches!(term.kind, Kind::Number(_));
        let sort = if is_literal_bit { Sort::Either(Literals::MinusOne) } else { term.sort };
        self.call(at, sort, Function::Negate, vec![term])
    }

    /// A primary or a tower of powers, and whether it ends in an exponent without brackets.
    fn factor(&mut self) -> Fallible<(Term, bool)> {
        let base = self.primary()?;
        if self.lexer.token == Sign('^') { self.raised(base) } else { Ok((base, false)) }
    }

    fn raised(&mut self, base: Term) -> Fallible<(Term, bool)> {
        let (exponent, open) = self.exponent()?;
        Ok((self.power(base, exponent), open))
    }

    /// The present `^` and what it raises to, and whether that ends without brackets.
    pub(super) fn exponent(&mut self) -> Fallible<(Term, bool)> {
        self.lexer.advance();
        let was_in_exponent = std::mem::replace(&mut self.context.in_exponent, true);
        let exponent = self.signed(|parser| {
            let bare = closer(parser.lexer.token).is_none();
            let first = parser.primary()?;
            if parser.lexer.token != Sign('^') {
                return Ok((first, bare));
            }
            parser.nested(|parser| parser.raised(first))
        });
        self.context.in_exponent = was_in_exponent;
        exponent
    }

    pub(super) fn primary(&mut self) -> Fallible<Term> {
        let deepest_before = std::mem::replace(&mut self.deepest, self.context.nesting);
        let term = match (self.hex_digits(), self.lexer.token) {
            (Some(digits), _) => self.hex_coefficient(digits),
            (_, Number(digits)) => self.number(digits),
            (_, Word(word) | Command(word)) if !is_keyword(word) => self.named(),
            (_, Sign(sign)) if vulgar_fraction(sign).is_some() => Ok(self.fraction_sign(sign)),
            (_, token) if closer(token).is_none() => Err(self.expected("a number, a name or `(`")),
            _ if self.context.condition => self.bracketed(Self::condition),
            _ => self.bracketed(Self::expression),
        }?;
        let depth = self.deepest - self.context.nesting;
        self.deepest = self.deepest.max(deepest_before);
        if self.lexer.token == Sign('.') { self.methods(term, depth) } else { Ok(term) }
    }

    /// Takes the first digits of the token, or all of it.
    pub(super) fn number(&mut self, digits: &str) -> Fallible<Term> {
        let at = self.lexer.at();
        let value = number::Number::read(digits).map_err(|error| error.at(at))?;
        self.lexer.advance_within(digits.len());
        let is_pattern = digits.as_bytes().get(1).is_some_and(u8::is_ascii_alphabetic);
        let is_bit = matches!(value, number::Number::Small(0 | 1));
        let sort = match (is_pattern, is_bit) {
            (true, _) => Sort::Either(Literals::Patterns),
            (_, true) => Sort::BIT,
            _ if self.context.in_galois_polynomial && !self.context.in_exponent => Sort::Element,
            _ => Sort::Integer,
        };
        Ok(self.term(at, sort, Kind::Number(value)))
    }

    /// Takes a sign such as `½`.
    fn fraction_sign(&mut self, sign: char) -> Term {
        let at = self.lexer.at();
        let (numerator, denominator) = vulgar_fraction(sign).expect("it is a fraction");
        self.lexer.advance();
        let numerator = self.literal(at, numerator);
        let denominator = self.literal(at, denominator);
        self.binary(numerator, Operator::Divide, denominator)
    }

    /// An argument of a LaTeX command, or a script: a group, or else one digit or one name.
    pub(super) fn argument(&mut self, whole_number: bool) -> Fallible<Term> {
        match self.lexer.token {
            Number(digits) if whole_number || digits.starts_with("0x") => self.number(digits),
            Number(digits) => self.number(&digits[..1]),
            token if closer(token).is_some() => self.bracketed(Self::expression),
            _ => self.nested(Self::primary),
        }
    }
}
