//! Names, alone or run together as in `vx` and `d_im`.

use super::Parser;
use super::calls::Builtin;
use crate::message::{Setting, message};
use crate::notation::error::{Fallible, FormulaErrorKind::*};
use crate::notation::lexer::Token;
use crate::notation::names::INPUTS;
use crate::notation::syntax::{Kind, Member, Sort, Term};
use crate::notation::{MAX_EXPANSION, greek};

/// A longer word is never read as a product.
const LONGEST_PRODUCT: usize = 32;

impl Parser<'_> {
    /// What begins with a name. A word that is no name is read as a product of names, if it is one
    /// in exactly one way; this takes the first of them.
    pub(super) fn named(&mut self) -> Fallible<Term> {
        let at = self.lexer.at();
        if self.is_gap_generator() {
            self.lexer.advance();
            return self.gap_generator(at);
        }
        match self.take_meaning()? {
            Meaning::Name(kind) => self.mention(at, kind),
            Meaning::Builtin(builtin) => self.builtin(at, builtin),
            Meaning::Family(family) => self.member(at, family),
            Meaning::Field => self.field_member(at),
        }
    }

    /// A word that is a name by itself and begins none with a subscript.
    pub(super) fn take_simple_name(&mut self) -> Option<Fallible<Term>> {
        let (at, Token::Word(word)) = (self.lexer.at(), self.lexer.token) else { return None };
        let kind = self.lookup(word).filter(|_| self.names.members(word).next().is_none())?;
        self.lexer.advance();
        Some(self.mention(at, kind))
    }

    fn take_meaning(&mut self) -> Fallible<Meaning> {
        let start = self.lexer;
        let (Token::Word(word) | Token::Command(word)) = start.token else {
            return Err(self.expected("a name"));
        };
        let next = start.following().token;
        if let Some(kind) = self.take_escaped_name(word) {
            return Ok(Meaning::Name(kind));
        }
        let mut after = start;
        let whole = matches!(next, Token::Sign('_' | '.')).then(|| after.take_name()).flatten();
        let subscripted = whole.as_deref().filter(|&name| name != word);
        if let Some(meaning) = subscripted.and_then(|name| self.subscripted_meaning(name)) {
            if let (Meaning::Name(Kind::Generator | Kind::ForeignGenerator), Some(name)) =
                (&meaning, subscripted)
            {
                self.note_generator(name)?;
            }
            self.lexer = after;
            return Ok(meaning);
        }
        if let Some(meaning) = self.printed_call().or_else(|| self.meaning(word, next)) {
            self.lexer.advance();
            self.notes.bare_trace |= start.token == Token::Command("tr")
                && !is_script(next)
                && matches!(meaning, Meaning::Builtin(_));
            return Ok(meaning);
        }
        let splits = start.token == Token::Word(word) && !greek::is_name(word);
        let first = if splits { self.first_factor(word, next)? } else { None };
        let (length, kind) = first.ok_or_else(|| self.unknown(whole.as_deref().unwrap_or(word)))?;
        self.lexer.advance_within(length);
        Ok(Meaning::Name(kind))
    }

    /// The calls that are printed for Sage and Magma keep their meaning beside a parameter of the
    /// same name, which is printed with an underscore.
    fn printed_call(&self) -> Option<Meaning> {
        let Token::Word(word @ ("F" | "pow" | "Seqelt")) = self.lexer.token else { return None };
        let next = self.lexer.following();
        match (word, next.token) {
            ("F", Token::Sign('.')) if next.following().token == Token::Word("from") => {
                Some(Meaning::Field)
            }
            (_, Token::Sign('('))
                if !self.lookup(word).is_some_and(|kind| self.is_function(&kind)) =>
            {
                Builtin::named(word, next.token).map(Meaning::Builtin)
            }
            _ => None,
        }
    }

    /// Takes a name with a final underscore, which the printer writes to avoid a clash: `lambda_`
    /// is the user's `lambda`, and `x_` is the variable if the user has given `x` another meaning.
    fn take_escaped_name(&mut self, word: &str) -> Option<Kind> {
        let mut after = self.lexer.following();
        let has_underscore = after.skip_sign('_');
        let has_no_subscript = match after.token {
            Token::Sign(sign) => "+*/^,;)]}".contains(sign),
            token => token == Token::End,
        };
        if !has_underscore || !has_no_subscript {
            return None;
        }
        let own =
            self.lookup(word).filter(|kind| matches!(kind, Kind::Parameter(_) | Kind::Part(_)))?;
        self.lexer = after;
        Some(INPUTS.iter().position(|&input| input == word).map_or(own, Kind::Input))
    }

    /// In Magma, `F.1` and `$.1` in one text generate two things: fields, or a polynomial ring.
    fn note_generator(&mut self, name: &str) -> Fallible<()> {
        let Some(owner) = name.chars().next().filter(|_| name.ends_with(".1")) else {
            return Ok(());
        };
        let (first, _) = *self.notes.magma_generator.get_or_insert((owner, self.lexer.at()));
        if first == owner {
            return Ok(());
        }
        let message = message![
            format!("`{first}.1` and `{name}` cannot both be the generator: add "),
            Setting::Variable.to("$.1"),
            " if that is the variable, or define one of them with ",
            Setting::Definitions,
        ];
        Err(Ambiguous.says(message).at(self.lexer.at()))
    }

    /// Sage's `latex()` writes its generator `z8` as `z_{8}`.
    fn subscripted_meaning(&self, name: &str) -> Option<Meaning> {
        self.meaning(name, Token::End).or_else(|| {
            let degree = name.strip_prefix("z_").filter(|digits| digits.parse::<u32>().is_ok())?;
            self.lookup(&format!("z{degree}")).map(Meaning::Name)
        })
    }

    /// What a word without its subscript means, when `next` follows it.
    pub(super) fn meaning(&self, word: &str, next: Token) -> Option<Meaning> {
        if next != Token::Sign('_') {
            // A definition of `tr(x)` leaves `tr^k_m(x)` alone.
            let indexed = next == Token::Sign('^') && Builtin::takes_scripts(word);
            if let Some(kind) = self.lookup(word).filter(|kind| !indexed || !self.is_function(kind))
            {
                return Some(Meaning::Name(kind));
            }
        } else if self.names.members(word).next().is_some() {
            return Some(Meaning::Family(word.into()));
        }
        let is_field = matches!(word, "F" | "K" | "k") && self.is_field_member(next);
        Builtin::named(word, next).map(Meaning::Builtin).or(is_field.then_some(Meaning::Field))
    }

    pub(super) fn lookup(&self, name: &str) -> Option<Kind> {
        let position = |names: &[String]| names.iter().rposition(|known| known == name);
        (self.indices.iter().rposition(|(known, _)| known == name).map(Kind::Index))
            .or_else(|| position(&self.bound).map(Kind::Bound))
            .or_else(|| position(&self.arguments).map(Kind::Argument))
            .or_else(|| self.names.meanings.get(name).cloned())
    }

    fn is_function(&self, kind: &Kind) -> bool {
        matches!(kind, Kind::Part(index) if self.names.definitions[*index].arguments > 0)
    }

    /// The length and the meaning of the first name in a product without signs.
    fn first_factor(&self, word: &str, next: Token) -> Fallible<Option<(usize, Kind)>> {
        if word.len() > LONGEST_PRODUCT {
            return Ok(None);
        }
        // For each offset: in how many ways the rest is a product, and where its first name ends.
        let mut readings = [(0u32, 0); LONGEST_PRODUCT];
        for start in (0..word.len()).rev() {
            if start > 0 && self.meaning(&word[start..], next).is_some() {
                readings[start] = (1, word.len());
            }
            for end in start + 1..word.len() {
                if readings[end].0 > 0 && self.lookup(&word[start..end]).is_some() {
                    readings[start] = (readings[start].0.saturating_add(readings[end].0), end);
                }
            }
        }
        match readings[0] {
            (0, _) => Ok(None),
            (1, end) => Ok(self.lookup(&word[..end]).map(|kind| (end, kind))),
            _ => {
                let message =
                    format!("`{word}` is a product of names in several ways: write the *");
                Err(Ambiguous.says(message).at(self.lexer.at()))
            }
        }
    }

    pub(super) fn sort_of(&self, kind: &Kind) -> Sort {
        match kind {
            Kind::Degree | Kind::Open(_) => Sort::Integer,
            Kind::Index(level) => self.indices[*level].1,
            Kind::Parameter(index) if self.names.bit_parameters.contains(index) => Sort::BIT,
            Kind::Part(index) => self.names.definitions[*index].body.sort,
            _ => Sort::Element,
        }
    }

    pub(super) fn mention(&mut self, at: u32, mut kind: Kind) -> Fallible<Term> {
        if let Kind::ForeignGenerator = kind {
            self.check_shared_modulus(at)?;
            kind = Kind::Generator;
        }
        self.notes.generator |= matches!(kind, Kind::Generator);
        if let Kind::Part(index) = kind {
            let definition = &self.names.definitions[index];
            if definition.arguments > 0 {
                return self.application(at, index);
            }
            if definition.uses.inputs && self.lexer.token == Token::Sign('(') {
                let message = "this name depends on x, so a bracket after it is ambiguous: \
                    write * for a product, or define it as NAME(x) = ... to apply it";
                return Err(Ambiguous.says(message).at(at));
            }
        }
        Ok(self.term(at, self.sort_of(&kind), kind))
    }

    fn application(&mut self, at: u32, index: usize) -> Fallible<Term> {
        let definition = &self.names.definitions[index];
        let (count, nesting) = (definition.arguments, definition.nesting);
        self.reach(nesting + 1)?;
        let arguments = self.arguments(at, count..=count)?;
        self.expansions += 1;
        Ok(self.term(at, Sort::Element, Kind::Apply(index, arguments.into())))
    }

    /// `c_0x`, or `c_i` and `c_{i+1}` with an index that is yet to be computed.
    fn member(&mut self, at: u32, family: String) -> Fallible<Term> {
        self.require('_')?;
        let mut ahead = self.lexer;
        let (Token::Number(first) | Token::Word(first)) = ahead.token else {
            return self.computed_member(at, family);
        };
        let first = if ahead.token == Token::Word(first) { &first[..1] } else { first };
        ahead.advance_within(first.len());
        match self.lookup(&format!("{family}_{first}")) {
            Some(kind) => {
                self.lexer = ahead;
                self.mention(at, kind)
            }
            None => self.computed_member(at, family),
        }
    }

    fn computed_member(&mut self, at: u32, family: String) -> Fallible<Term> {
        let index = self.argument(true)?;
        let mut choices = Vec::new();
        for (subscript, kind) in self.names.members(&family) {
            self.choices += 1;
            if let (Ok(subscript), false) = (subscript.parse::<i64>(), self.is_function(kind)) {
                choices
                    .push((subscript, Term { at, sort: self.sort_of(kind), kind: kind.clone() }));
            }
        }
        if self.choices > MAX_EXPANSION / 4 {
            return Err(Limit.says("the subscripts choose among too many names").at(at));
        }
        choices.sort_by_key(|choice| choice.0);
        let sort = choices.iter().fold(Sort::BIT, |sort, choice| sort.max(choice.1.sort));
        Ok(self.term(at, sort, Kind::Member(Box::new(Member { family, index, choices }))))
    }
}

pub(super) enum Meaning {
    Name(Kind),
    Builtin(Builtin),
    /// The `c` of `c_0`, `c_1`, ...
    Family(String),
    /// The field, as in Sage's `F.gen()`.
    Field,
}

pub(super) fn is_script(token: Token) -> bool {
    matches!(token, Token::Sign('_' | '^'))
}
