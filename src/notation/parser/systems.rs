//! The spellings that only Sage, Magma, GAP, PARI and galois have.

use super::Parser;
use crate::message::{Setting, message};
use crate::notation::error::{Fallible, FormulaErrorKind::Ambiguous};
use crate::notation::lexer::Lexer;
use crate::notation::lexer::Token::{self, End, Number, Sign, Word};
use crate::notation::number;
use crate::notation::syntax::{
    Function, Indices, Kind, Literals, Operator, Projection, Sort, Term,
};

impl Parser<'_> {
    /// Sage's `.trace()`, `.norm()`, `.sqrt()` and `.frobenius(k)`.
    /// Each puts the receiver one level further down.
    pub(super) fn methods(&mut self, mut term: Term, receiver_depth: u32) -> Fallible<Term> {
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
            let project = |projection| Function::Project(projection, Indices::Typed);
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
    pub(super) fn field_member(&mut self, at: u32) -> Fallible<Term> {
        if !self.lexer.skip_sign('.') {
            self.lexer.skip_sign('!');
            let member = self.argument(true)?;
            // As a bit pattern does, it compares as an element, but may serve as an exponent.
            let sort = member.sort.max(Sort::Either(Literals::Patterns));
            return Ok(self.call(at, sort, Function::Embed, vec![member]));
        }
        if self.skip_phrase("0") || self.skip_phrase("gen()") {
            return self.mention(at, Kind::ForeignGenerator);
        }
        if !self.skip_phrase("from_integer") && !self.skip_phrase("fetch_int") {
            return Err(self.expected("gen(), from_integer or fetch_int"));
        }
        let bits = self.arguments(at, 1..=1)?;
        Ok(self.call(at, Sort::Element, Function::Bits, bits))
    }

    /// What follows the `pow` of `pow(e, k)` or `pow(e, k, x^F.order() + x or None)`. That modulus
    /// changes no value on the field. No other is read.
    pub(super) fn power_call(&mut self) -> Fallible<Term> {
        let (base, exponent) = self.bracketed(|parser| {
            let base = parser.expression()?;
            parser.require(',')?;
            let exponent = parser.expression()?;
            if parser.lexer.skip_sign(',') {
                parser.require_phrase("x^F.order() + x or None")?;
            }
            Ok((base, exponent))
        })?;
        Ok(self.power(base, exponent))
    }

    /// Fails where another system's default generator need not be a root of our modulus.
    pub(super) fn check_shared_modulus(&self, at: u32) -> Fallible<()> {
        let field = &self.names.field;
        if field.is_modulus_shared() {
            return Ok(());
        }
        let message = message![
            format!(
                "{field} has no known Conway polynomial, so this generator depends on a modulus \
                 that each system chooses for itself: give it with "
            ),
            Setting::Modulus,
            ", as printed by F.modulus() in Sage or DefiningPolynomial(F) in Magma; ",
            format!("or write g for the root of {}", field.modulus()),
        ];
        Err(Ambiguous.says(message).at(at))
    }

    /// Whether the present word is the `Z` of GAP's `Z(2^m)`, and not the third variable.
    pub(super) fn is_gap_generator(&self) -> bool {
        let bracket = self.lexer.following();
        self.lexer.token == Word("Z")
            && bracket.token == Sign('(')
            && matches!(self.lookup("Z"), Some(Kind::Input(2)))
            && match bracket.following().token {
                Number(digits) => digits.parse().is_ok_and(|size: u128| size >= 2),
                Word(name) => self.lookup(name).is_some_and(|q| self.sort_of(&q) == Sort::Integer),
                _ => false,
            }
    }

    /// What follows the `Z` of `Z(2^m)` or `Z(2, m)`.
    pub(super) fn gap_generator(&mut self, at: u32) -> Fallible<Term> {
        if self.skip_phrase("(2)") {
            return Ok(self.term(at, Sort::Element, Kind::Number(number::Number::Small(1))));
        }
        self.check_shared_modulus(at)?;
        self.notes.generator = true;
        let degree = self.field_name(at)?;
        Ok(self.call(at, Sort::Element, Function::SubfieldGenerator, vec![degree]))
    }

    /// What follows the first word of `Seqelt(ChangeUniverse(Intseq(5, 2, n), GF(2)), F)`, which is
    /// how Magma makes an element of a bit pattern.
    pub(super) fn sequence_element(&mut self, at: u32) -> Fallible<Term> {
        self.require_phrase("(ChangeUniverse(Intseq(")?;
        let bits = self.nested(Self::expression)?;
        self.require_phrase(", 2,")?;
        self.nested(Self::expression)?;
        self.require_phrase("), GF(2)), F)")?;
        Ok(self.call(at, Sort::Element, Function::Bits, vec![bits]))
    }

    /// What follows the first word of `Mod(1, 2)`, which is how PARI prints an element of GF(2).
    pub(super) fn pari_residue(&mut self, at: u32) -> Fallible<Term> {
        let integer = self.bracketed(|parser| {
            let integer = parser.expression()?;
            parser.require_phrase(", 2").map(|()| integer)
        })?;
        let two = self.literal(at, 2);
        let residue = self.binary(integer, Operator::Remainder, two);
        Ok(self.call(at, Sort::Element, Function::Bits, vec![residue]))
    }

    /// What follows the first word of `Poly(5x^7 + 9, GF(2^4))`, which is how galois prints a
    /// polynomial. Its coefficients are bit patterns in decimal.
    pub(super) fn galois_polynomial(&mut self, at: u32) -> Fallible<Term> {
        let terms = self.bracketed(|parser| {
            parser.context.in_galois_polynomial = true;
            let polynomial = parser.expression()?;
            parser.context.in_galois_polynomial = false;
            parser.require_phrase(", GF")?;
            Ok(vec![polynomial, parser.field_name(at)?])
        })?;
        Ok(self.call(at, Sort::Element, Function::GaloisPolynomial, terms))
    }

    /// Moves past these tokens, if they all come next.
    pub(super) fn skip_phrase(&mut self, phrase: &str) -> bool {
        let (mut wanted, mut ahead) = (Lexer::new(phrase), self.lexer);
        while wanted.token != End && ahead.skip(wanted.token) {
            wanted.advance();
        }
        if wanted.token == End {
            self.lexer = ahead;
        }
        wanted.token == End
    }

    fn require_phrase(&mut self, phrase: &str) -> Fallible<()> {
        if self.skip_phrase(phrase) { Ok(()) } else { Err(self.expected(&format!("`{phrase}`"))) }
    }
}
