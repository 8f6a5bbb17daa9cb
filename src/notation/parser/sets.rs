//! Sets: those of loops, and those after `in`, `any` and `all` in a condition.

use super::series::take_binder;
use super::{Parser, closer};
use crate::notation::Set;
use crate::notation::error::{Fallible, FormulaErrorKind::*};
use crate::notation::lexer::Token::{Command, End, Ligature, Sign, Word};
use crate::notation::names::{check_unreserved, is_keyword};
use crate::notation::syntax::{
    Definition, Domain, Function, Kind, Operator, Quantifier, Sort, Term, Uses,
};

impl Parser<'_> {
    pub(in super::super) fn whole_set(&mut self) -> Fallible<Set<Definition>> {
        let set = self.set()?;
        Ok(set.map(|body| Definition {
            text: self.text.clone(),
            arguments: 0,
            uses: Uses::of(&body, &self.names.definitions),
            body,
            size: self.size,
            nesting: self.deepest,
        }))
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
        let first = self.expression()?;
        if self.lexer.skip(Ligature("..")) {
            return Ok(Set::Range(first, self.expression()?));
        }
        if !bracketed && matches!(first.kind, Kind::Call(Function::FieldOfSize, _)) {
            return Ok(Set::Subfield(first));
        }
        if !bracketed {
            let message = "expected a set: a..b, field, nonzero, subfield(m), mu(k) or [a, b, c]";
            return Err(Syntax.says(message).at(first.at));
        }
        let mut items = vec![first];
        while self.lexer.skip_sign(',') {
            items.push(self.expression()?);
        }
        Ok(Set::List(items))
    }

    fn set_in_condition(&mut self) -> Fallible<Set<Term>> {
        self.nested(|parser| {
            parser.context.condition = false;
            parser.set()
        })
    }

    /// Takes `in` or `not in`, and tells whether it was the first.
    pub(super) fn take_membership(&mut self) -> Option<bool> {
        let mut ahead = self.lexer;
        let is_wanted = !ahead.skip(Word("not"));
        (ahead.skip(Word("in")) || ahead.skip(Command("in"))).then(|| self.lexer = ahead)?;
        Some(is_wanted)
    }

    pub(super) fn membership(&mut self, of: Term, is_wanted: bool) -> Fallible<Term> {
        let (at, set) = (of.at, self.set_in_condition()?);
        let term = self.term(at, Sort::Truth, Kind::Membership(Box::new((of, set))));
        Ok(if is_wanted { term } else { self.call(at, Sort::Truth, Function::Not, vec![term]) })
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
                body = match (set.sort(|part| part.sort), set) {
                    (_, Set::Range(first, last)) => {
                        let domain = Domain::Range([first, last, parser.literal(at, 1)], true);
                        parser.series_term(at, operator, domain, body, &mark)
                    }
                    (Sort::Integer, Set::List(items)) => {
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
            if self.indices.contains(&name) || self.bound.contains(&name) {
                return Err(BadName.says(format!("`{name}` is bound twice")).at(at));
            }
            self.reach(1)?;
            self.context.nesting += 1;
            let set = self.set_in_condition()?;
            let is_integer = set.sort(|part| part.sort) == Sort::Integer;
            if is_integer { &mut self.indices } else { &mut self.bound }.push(name);
            sets.push(set);
        }
        Ok(sets)
    }
}
