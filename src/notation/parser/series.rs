//! Sums and products over an index.

use std::collections::HashMap;

use super::words::is_script;
use super::{Parser, closer};
use crate::notation::MAX_NESTING;
use crate::notation::error::{Fallible, FormulaErrorKind::*};
use crate::notation::lexer::Lexer;
use crate::notation::lexer::Token::{End, Ligature, Sign, Word};
use crate::notation::names::check_unreserved;
use crate::notation::syntax::{Domain, Kind, Operator, Series, Sort, Term};

/// Finds each `, i =`, `: i in` and `for i in`, and the bracket that it stands in. The body comes
/// before them, and cannot be read without its indices.
fn find_binders(mut lexer: Lexer) -> HashMap<u32, Vec<String>> {
    let (mut binders, mut brackets) = (HashMap::<_, Vec<_>>::new(), Vec::new());
    while lexer.token != End {
        match (lexer.token.nesting(), brackets.last()) {
            (1, _) => brackets.push(lexer.at()),
            (-1, _) => drop(brackets.pop()),
            (_, Some(&bracket)) => {
                if let Some(name) = take_binder(&mut { lexer }) {
                    binders.entry(bracket).or_default().push(name);
                }
            }
            _ => {}
        }
        lexer.advance();
    }
    binders
}

pub(super) fn take_binder(lexer: &mut Lexer) -> Option<String> {
    let mut ahead = *lexer;
    matches!(ahead.token, Sign(',' | ':') | Word("for")).then(|| ahead.advance())?;
    let name = ahead.take_name()?;
    (ahead.skip_sign('=') || ahead.skip(Word("in"))).then(|| *lexer = ahead).map(|()| name)
}

/// The counters of the parser before it reads a body.
pub(super) struct Mark {
    size: u64,
    expansions: u64,
}

impl Parser<'_> {
    pub(super) fn series(&mut self, at: u32, operator: Operator) -> Fallible<Term> {
        if is_script(self.lexer.token) {
            return self.big_operator(at, operator);
        }
        let indices = self.take_indices();
        if !indices.is_empty() {
            return self.bracketed(|parser| parser.comprehension(at, operator, indices));
        }
        // Python's `sum([... for i in ...])`.
        self.bracketed(|parser| match parser.take_indices() {
            indices if indices.is_empty() => {
                Err(Syntax.says("expected an index, as in sum(x^(2^i), i = 0..3)").at(at))
            }
            indices => parser.bracketed(|parser| parser.comprehension(at, operator, indices)),
        })
    }

    /// The indices that the present bracket introduces.
    fn take_indices(&mut self) -> Vec<String> {
        let binders = self.binders.get_or_insert_with(|| find_binders(self.start));
        binders.get(&self.lexer.at()).cloned().unwrap_or_default()
    }

    /// A body, and then a clause for each index, the outermost first.
    fn comprehension(
        &mut self,
        at: u32,
        operator: Operator,
        indices: Vec<String>,
    ) -> Fallible<Term> {
        let (outer, mark) = (self.indices.len(), self.mark());
        self.context.nesting += indices.len().min(MAX_NESTING as usize + 1) as u32 - 1;
        self.reach(0)?;
        indices.into_iter().try_for_each(|name| self.bind(at, name))?;
        let body = self.expression()?;
        let term = self.clauses(at, operator, outer, body, &mark);
        self.indices.truncate(outer);
        term
    }

    fn clauses(
        &mut self,
        at: u32,
        operator: Operator,
        outer: usize,
        mut body: Term,
        mark: &Mark,
    ) -> Fallible<Term> {
        let mut domains = Vec::new();
        for index in self.indices.split_off(outer) {
            take_binder(&mut self.lexer)
                .ok_or_else(|| self.expected("an index, as in `, i = 0..3`"))?;
            domains.push(self.domain()?);
            self.indices.push(index);
        }
        while let Some(domain) = domains.pop() {
            body = self.series_term(at, operator, domain, body, mark);
        }
        Ok(body)
    }

    /// `a..b`, `[a..b]`, `[a..b by s]`, `[a, b, c]` or `range(a, b, s)`.
    fn domain(&mut self) -> Fallible<Domain> {
        let at = self.lexer.at();
        if self.lexer.skip(Word("range")) {
            let mut terms = self.arguments(at, 1..=3)?;
            let step = if terms.len() == 3 { terms.remove(2) } else { self.literal(at, 1) };
            let first = if terms.len() == 2 { terms.remove(0) } else { self.literal(at, 0) };
            return Ok(Domain::Range([first, terms.remove(0), step], false));
        }
        if !self.is_bracketed_domain() {
            let first = self.expression()?;
            return self.range_from(first);
        }
        self.bracketed(|parser| {
            let mut terms = parser.list()?;
            match parser.lexer.token {
                Ligature("..") if terms.len() == 1 => parser.range_from(terms.remove(0)),
                _ => Ok(Domain::List(terms)),
            }
        })
    }

    /// Tells `(a..b)` from `(a + 1)..b`.
    pub(super) fn is_bracketed_domain(&self) -> bool {
        if self.lexer.token != Sign('(') {
            return closer(self.lexer.token).is_some();
        }
        let mut depth = 0;
        let decisive = self.lexer.ahead().find(|lexer| {
            depth += lexer.token.nesting();
            depth == 0 || depth == 1 && matches!(lexer.token, Sign(',') | Ligature(".."))
        });
        decisive.is_some() && depth == 1
    }

    fn range_from(&mut self, first: Term) -> Fallible<Domain> {
        if !self.lexer.skip(Ligature("..")) {
            return Err(self.expected("`..`"));
        }
        let last = self.expression()?;
        let step =
            if self.lexer.skip(Word("by")) { self.expression()? } else { self.literal(last.at, 1) };
        Ok(Domain::Range([first, last, step], true))
    }

    /// `\sum_{i=a}^{b}` or `\sum_{a \le i < b}`, over the product that follows.
    fn big_operator(&mut self, at: u32, operator: Operator) -> Fallible<Term> {
        let (name, domain) = self.limits()?;
        let mark = self.mark();
        self.bind(at, name)?;
        let body = self.nested(Self::product)?;
        self.indices.pop();
        Ok(self.series_term(at, operator, *domain, body, &mark))
    }

    fn limits(&mut self) -> Fallible<(String, Box<Domain>)> {
        let mut upper = if self.lexer.skip_sign('^') { Some(self.script()?) } else { None };
        self.require('_')?;
        let (name, first, bound) = self.bracketed(Self::lower_limit)?;
        if upper.is_none() && bound.is_none() {
            self.require('^')?;
            upper = Some(self.script()?);
        }
        let (bound, inclusive) = match (bound, upper) {
            (Some(bound), None) => bound,
            (None, Some(upper)) => (upper, true),
            _ => return Err(Syntax.says("this sum has two upper limits").at(first.at)),
        };
        let step = self.literal(bound.at, 1);
        Ok((name, Box::new(Domain::Range([first, bound, step], inclusive))))
    }

    /// The index, its first value, and the bound if inequalities give it.
    #[allow(clippy::type_complexity)]
    fn lower_limit(&mut self) -> Fallible<(String, Term, Option<(Term, bool)>)> {
        let mut ahead = self.lexer;
        if let Some(name) = ahead.take_name().filter(|_| ahead.skip_sign('=')) {
            self.lexer = ahead;
            return Ok((name, self.expression()?, None));
        }
        let mut first = self.expression()?;
        if !self.inequality()? {
            let one = self.literal(first.at, 1);
            first = self.binary(first, Operator::Add, one);
        }
        let name = self.lexer.take_name().ok_or_else(|| self.expected("an index"))?;
        let inclusive = self.inequality()?;
        Ok((name, first, Some((self.expression()?, inclusive))))
    }

    /// Takes `<=` or `<`, and tells whether it was the first.
    fn inequality(&mut self) -> Fallible<bool> {
        if self.lexer.skip(Ligature("<=")) { Ok(true) } else { self.require('<').map(|()| false) }
    }

    fn bind(&mut self, at: u32, name: String) -> Fallible<()> {
        check_unreserved(&name).map_err(|error| error.at(at))?;
        self.indices.push((name, Sort::Integer));
        Ok(())
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { size: self.size, expansions: self.expansions }
    }

    pub(super) fn series_term(
        &mut self,
        at: u32,
        operator: Operator,
        domain: Domain,
        body: Term,
        mark: &Mark,
    ) -> Term {
        let (size, flat) = (self.size - mark.size, self.expansions == mark.expansions);
        self.expansions += 1;
        self.term(
            at,
            body.sort,
            Kind::Series(Box::new(Series { operator, domain, body, size, flat })),
        )
    }
}
