//! Sets: those of loops, and those after `in`, `any` and `all` in a condition.

use super::series::take_binder;
use super::{Parser, closer};
use crate::notation::Set;
use crate::notation::error::{Fallible, FormulaErrorKind::*, brief};
use crate::notation::lexer::Token::{Command, End, Ligature, Sign, Word};
use crate::notation::names::{check_unreserved, is_keyword};
use crate::notation::syntax::{
    Definition, Domain, Function, Kind, Literals, Operator, Quantifier, Sort, Term, Uses,
};

const SETS: &str = "a..b, field, nonzero, subfield(m), mu(k) or [a, b, c]";

impl Parser<'_> {
    pub(in super::super) fn whole_set(&mut self) -> Fallible<Set<Definition>> {
        let set = if self.is_bare_list() { Set::List(self.list()?) } else { self.set()? };
        Ok(set.map(|body| Definition {
            text: self.text.clone(),
            arguments: 0,
            uses: Uses::of(&body, &self.names.definitions),
            body,
            size: self.size,
            nesting: self.deepest,
        }))
    }

    /// Whether a comma stands outside all brackets, as in `3,5,7`.
    fn is_bare_list(&self) -> bool {
        let mut depth = 0;
        self.lexer.ahead().any(|lexer| {
            depth += lexer.token.nesting();
            depth == 0 && lexer.token == Sign(',')
        })
    }

    fn set(&mut self) -> Fallible<Set<Term>> {
        if self.takes_set_name("field", false) {
            Ok(Set::Field)
        } else if self.takes_set_name("nonzero", false) {
            Ok(Set::Nonzero)
        } else if self.lexer.skip(Word("subfield")) {
            Ok(Set::Subfield(self.bracketed(Self::expression)?))
        } else if self.takes_set_name("mu", true) {
            self.lexer.skip_sign('_');
            Ok(Set::Roots(self.argument(true)?))
        } else if self.is_bracketed_domain() {
            self.bracketed(|parser| parser.range_or_list(true))
        } else {
            self.range_or_list(false)
        }
    }

    /// Takes a word if the set ends with it, or with its argument. Else it may be a name of the user's.
    fn takes_set_name(&mut self, name: &str, has_argument: bool) -> bool {
        let mut after = self.lexer.following();
        if has_argument {
            let is_argument = after.skip_sign('_') || closer(after.token).is_some();
            if !is_argument || after.skip_group().is_none() {
                return false;
            }
        }
        let ends = match after.token {
            End | Sign(',' | ')' | ']' | '}') | Ligature("&&" | "||") => true,
            Word(word) => is_keyword(word) && !matches!(word, "mod" | "div"),
            _ => false,
        };
        ends && (self.lexer.skip(Word(name)) || self.lexer.skip(Command(name)))
    }

    fn range_or_list(&mut self, bracketed: bool) -> Fallible<Set<Term>> {
        let may_be_misspelled = !bracketed && !self.has_range_ahead();
        let start = self.lexer;
        let first = self.expression().map_err(|error| match error.kind() {
            UnknownName if may_be_misspelled && !matches!(start.token, Word("GF") | Command(_)) => {
                let name = brief(start.spelling());
                UnknownName
                    .says(format!("unknown set `{name}`: the sets are {SETS}"))
                    .at(start.at())
            }
            _ => error,
        })?;
        if self.lexer.skip(Ligature("..")) {
            return Ok(Set::Range(first, self.expression()?));
        }
        if !bracketed && matches!(first.kind, Kind::Call(Function::FieldOfSize, _)) {
            return Ok(Set::Subfield(first));
        }
        if !bracketed {
            return Err(Syntax.says(format!("expected a set: {SETS}")).at(first.at));
        }
        let mut items = vec![first];
        while self.lexer.skip_sign(',') {
            items.push(self.expression()?);
        }
        Ok(Set::List(items))
    }

    /// Whether `..` comes before the set must end.
    fn has_range_ahead(&self) -> bool {
        let mut depth = 0;
        let decisive = self.lexer.ahead().find(|lexer| {
            depth += lexer.token.nesting();
            let is_decisive =
                matches!(lexer.token, Ligature("..") | Sign(',') | Word("and" | "or"));
            depth < 0 || depth == 0 && is_decisive
        });
        decisive.is_some_and(|lexer| lexer.token == Ligature(".."))
    }

    pub(super) fn set_in_condition(&mut self) -> Fallible<Set<Term>> {
        self.nested(|parser| {
            parser.context.condition = false;
            parser.set()
        })
    }

    /// Takes `any` or `all` before a bracket, and tells whether it was the first.
    pub(super) fn take_quantifier(&mut self) -> Option<bool> {
        let Word(word @ ("any" | "all")) = self.lexer.token else { return None };
        let is_call = self.lexer.following().token == Sign('(') && self.lookup(word).is_none();
        is_call.then(|| self.lexer.advance()).map(|()| word == "any")
    }

    /// `(COND, t = SET, ...)`. The sets are read first, since they give the sorts of the names.
    pub(super) fn quantified(&mut self, at: u32, is_any: bool) -> Fallible<Term> {
        let Some(clauses) = self.first_inside(|token| matches!(token, Sign(',') | Word("for")))
        else {
            let message = "expected a variable and its set, as in any(t^2 + t == a, t = field)";
            return Err(Syntax.says(message).at(at));
        };
        self.bracketed(|parser| {
            let (mark, start) = (parser.mark(), std::mem::replace(&mut parser.lexer, clauses));
            let (indices, bound) = (parser.indices.len(), parser.bound.len());
            let sets = parser.clauses_of_quantifier()?;
            let end = std::mem::replace(&mut parser.lexer, start);
            let mut body = parser.condition()?;
            if parser.lexer.at() != clauses.at() || body.sort != Sort::Truth {
                return Err(parser.expected("a comparison and then `,`"));
            }
            parser.lexer = end;
            parser.indices.truncate(indices);
            parser.bound.truncate(bound);
            let operator = if is_any { Operator::Add } else { Operator::Multiply };
            for set in sets.into_iter().rev() {
                body = match (index_sort(&set), set) {
                    (_, Set::Range(first, last)) => {
                        let domain = Domain::Range([first, last, parser.literal(at, 1)], true);
                        parser.series_term(at, operator, domain, body, &mark)
                    }
                    (Some(_), Set::List(items)) => {
                        parser.series_term(at, operator, Domain::List(items), body, &mark)
                    }
                    (_, set) => {
                        let quantifier = Box::new(Quantifier { is_any, set, body });
                        parser.term(at, Sort::Truth, Kind::Quantifier(quantifier))
                    }
                };
            }
            Ok(body)
        })
    }

    /// Binds each name, for the later sets and for the condition.
    fn clauses_of_quantifier(&mut self) -> Fallible<Vec<Set<Term>>> {
        let mut sets = Vec::new();
        while sets.is_empty() || self.lexer.token != Sign(')') && self.lexer.token != End {
            let at = self.lexer.following().at();
            let name = take_binder(&mut self.lexer)
                .ok_or_else(|| self.expected("a variable and its set, as in `, t = field`"))?;
            check_unreserved(&name).map_err(|error| error.at(at))?;
            if matches!(self.lookup(&name), Some(Kind::Index(_) | Kind::Bound(_))) {
                return Err(BadName.says(format!("`{name}` is bound twice")).at(at));
            }
            self.reach(1)?;
            self.context.nesting += 1;
            let set = self.set_in_condition()?;
            match index_sort(&set) {
                Some(sort) => self.indices.push((name, sort)),
                None => self.bound.push(name),
            }
            sets.push(set);
        }
        Ok(sets)
    }
}

/// The sort of a quantifier's variable over this set, unless that is an element.
fn index_sort(set: &Set<Term>) -> Option<Sort> {
    let is_literal = |item: &Term| matches!(item.kind, Kind::Number(_));
    match set.sort(|part| part.sort) {
        Sort::Integer | Sort::Either(Literals::MinusOne) => Some(Sort::Integer),
        // Like a name that is defined as 0 or 1, it serves as an integer and as an element.
        Sort::BIT if set.parts().all(is_literal) => Some(Sort::BIT),
        _ => None,
    }
}
