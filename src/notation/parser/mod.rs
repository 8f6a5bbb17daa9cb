//! A recursive-descent parser that resolves names as it goes, since only the names in force tell
//! whether `ax` is one name or a product.

mod calls;
mod conditions;
mod hex;
mod operators;
mod pasted;
mod screen;
mod series;
mod sets;
mod statements;
mod systems;
mod unknown;
mod words;

use std::collections::HashMap;
use std::sync::Arc;
use std::{panic, thread};

use super::error::{Fallible, FormulaError, FormulaErrorKind::*, brief};
use super::lexer::{Lexer, Token};
use super::names::Names;
use super::number::Number;
use super::syntax::{Function, Kind, Operator, Sort, Term};
use super::transliterate::transliterate;
use super::{MAX_LENGTH, MAX_NESTING};

pub(super) struct Parsed<R> {
    pub(super) value: R,
    /// The names given, with those that the text defines.
    pub(super) names: Names,
    pub(super) notes: Notes,
}

/// What the text uses that may deserve a warning.
#[derive(Clone, Copy, Default)]
pub(super) struct Notes {
    pub(super) generator: bool,
    pub(super) bare_trace: bool,
    /// The first character and the place of a generator spelled as Magma's `$.1` or `F.1`.
    pub(super) magma_generator: Option<(char, u32)>,
}

/// The nesting that is read on the caller's stack. In a build without optimisation a level can take
/// over 10 KiB, so deeper text is read again on a thread with room for all of them.
const SHALLOW: u32 = 64;
const LARGE_STACK: usize = 16 << 20;

/// Reads all of `text` by one rule of the grammar.
pub(super) fn parse<R: Send>(
    names: &Names,
    text: &str,
    rule: impl Fn(&mut Parser) -> Fallible<R> + Sync,
) -> Fallible<Parsed<R>> {
    if text.len() > MAX_LENGTH {
        let message = format!("the formula is longer than the limit of {} MiB", MAX_LENGTH >> 20);
        return Err(Limit.says(message));
    }
    let (plain, text) = (transliterate(text), Arc::from(text));
    check_brackets(&plain).map_err(|error| error.within(&text))?;
    Parser::new(names, &text, &plain, SHALLOW).screen(&plain).map_err(|e| e.within(&text))?;
    let attempt = |max_nesting| {
        let mut parser = Parser::new(names, &text, &plain, max_nesting);
        let value = rule(&mut parser).and_then(|value| match parser.lexer.token {
            Token::End => Ok(value),
            _ => Err(parser.expected("an operator or the end")),
        });
        let Parser { names, notes, deepest, .. } = parser;
        (value.map(|value| Parsed { value, names, notes }), deepest)
    };
    let parsed = match attempt(SHALLOW) {
        (parsed, ..=SHALLOW) => parsed,
        _ => on_large_stack(|| attempt(MAX_NESTING).0),
    };
    parsed.map_err(|error| error.within(&text))
}

/// Runs the job in place if no thread can be started.
fn on_large_stack<R: Send>(mut job: impl FnMut() -> R + Send) -> R {
    let threaded = thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(LARGE_STACK).spawn_scoped(scope, &mut job);
        Some(worker.ok()?.join().unwrap_or_else(|panic| panic::resume_unwind(panic)))
    });
    threaded.unwrap_or_else(job)
}

/// Refuses deep brackets before any work is done on the text around them.
fn check_brackets(plain: &str) -> Fallible<()> {
    let mut depth = 0u32;
    let position = plain.bytes().position(|byte| {
        depth = depth.saturating_add_signed(Token::Sign(byte as char).nesting());
        depth > MAX_NESTING
    });
    position.map_or(Ok(()), |at| Err(too_deep(at as u32)))
}

fn too_deep(at: u32) -> FormulaError {
    Limit.says(format!("the nesting is deeper than the limit of {MAX_NESTING} levels")).at(at)
}

pub(super) struct Parser<'a> {
    text: Arc<str>,
    start: Lexer<'a>,
    lexer: Lexer<'a>,
    names: Names,
    /// Those of the function being defined.
    arguments: Vec<String>,
    /// Those of the enclosing series, outermost first, with their sorts.
    indices: Vec<(String, Sort)>,
    /// The elements that the enclosing quantifiers bind, outermost first.
    bound: Vec<String>,
    /// For each bracket, by its offset, the indices that are introduced at its end.
    binders: Option<HashMap<u32, Vec<String>>>,
    context: Context,
    max_nesting: u32,
    deepest: u32,
    /// How many terms have been made, and how many of them are series or calls to definitions.
    size: u64,
    expansions: u64,
    /// How many names all the subscripts such as `c_i` choose among.
    choices: u64,
    /// Whether the statement has had an element so far.
    has_element: bool,
    notes: Notes,
}

#[derive(Clone, Copy, Default)]
struct Context {
    nesting: u32,
    /// Whether comparisons may stand here.
    condition: bool,
    /// Inside braces, TeX's rule says where an exponent ends.
    braced: bool,
    /// In `Tr_{k/m}` the slash is no division.
    slash_ends: bool,
    /// On the right of a congruence, `mod` is no operator but begins the modulus.
    mod_ends: bool,
    in_exponent: bool,
    /// There a decimal coefficient is a bit pattern.
    in_galois_polynomial: bool,
}

impl<'a> Parser<'a> {
    fn new(names: &Names, text: &Arc<str>, plain: &'a str, max_nesting: u32) -> Self {
        Self {
            text: text.clone(),
            start: Lexer::new(plain),
            lexer: Lexer::new(plain),
            names: names.clone(),
            arguments: Vec::new(),
            indices: Vec::new(),
            bound: Vec::new(),
            binders: None,
            context: Context::default(),
            max_nesting,
            deepest: 0,
            size: 0,
            expansions: 0,
            choices: 0,
            has_element: false,
            notes: Notes::default(),
        }
    }

    fn term(&mut self, at: u32, sort: Sort, kind: Kind) -> Term {
        self.size += 1;
        self.has_element |= sort == Sort::Element;
        Term { at, sort, kind }
    }

    fn literal(&mut self, at: u32, value: i64) -> Term {
        self.term(at, Sort::Integer, Kind::Number(Number::Small(value)))
    }

    fn call(&mut self, at: u32, sort: Sort, function: Function, terms: Vec<Term>) -> Term {
        self.term(at, sort, Kind::Call(function, terms.into()))
    }

    fn power(&mut self, base: Term, exponent: Term) -> Term {
        self.term(base.at, base.sort, Kind::Power(Box::new(base), Arc::new(exponent)))
    }

    /// The first operand with the operators and operands after it.
    fn chain(&mut self, mut links: Vec<(Operator, Term)>) -> Term {
        if links.len() == 1 {
            return links.remove(0).1;
        }
        let sort = match links.iter().all(|link| link.0.applies_to_elements()) {
            true => links.iter().fold(Sort::BIT, |sort, link| sort.max(link.1.sort)),
            false => Sort::Integer,
        };
        self.term(links[0].1.at, sort, Kind::Chain(links.into()))
    }

    fn binary(&mut self, a: Term, operator: Operator, b: Term) -> Term {
        self.chain(vec![(Operator::Add, a), (operator, b)])
    }

    /// Notes that the tree reaches `levels` below the present one.
    fn reach(&mut self, levels: u32) -> Fallible<()> {
        let depth = self.context.nesting + levels;
        self.deepest = self.deepest.max(depth);
        if depth > self.max_nesting { Err(too_deep(self.lexer.at())) } else { Ok(()) }
    }

    /// Applies a rule one level down.
    fn nested<R>(&mut self, rule: impl FnOnce(&mut Self) -> Fallible<R>) -> Fallible<R> {
        self.reach(1)?;
        let outer = self.context;
        self.context.nesting += 1;
        let result = rule(self);
        self.context = outer;
        result
    }

    /// Applies a rule between brackets of any shape.
    fn bracketed<R>(&mut self, rule: impl FnOnce(&mut Self) -> Fallible<R>) -> Fallible<R> {
        let opening = self.lexer.at();
        let close = closer(self.lexer.token).ok_or_else(|| self.expected("`(`"))?;
        let result = self.nested(|parser| {
            parser.lexer.advance();
            parser.context.braced |= close == '}';
            parser.context.slash_ends = false;
            parser.context.mod_ends = false;
            rule(parser)
        })?;
        if self.lexer.token == Token::End {
            return Err(Syntax.says("this bracket is never closed").at(opening));
        }
        self.require(close)?;
        Ok(result)
    }

    /// The first token that is `wanted` directly inside the present bracket.
    fn first_inside(&self, wanted: impl Fn(Token) -> bool) -> Option<Lexer<'a>> {
        let (mut ahead, mut depth) = (self.lexer.following(), 1);
        while depth > 0 && ahead.token != Token::End {
            if depth == 1 && wanted(ahead.token) {
                return Some(ahead);
            }
            depth += ahead.token.nesting();
            ahead.advance();
        }
        None
    }

    /// One or more expressions with commas between them.
    fn list(&mut self) -> Fallible<Vec<Term>> {
        let mut terms = vec![self.expression()?];
        while self.lexer.skip_sign(',') {
            terms.push(self.expression()?);
        }
        Ok(terms)
    }

    fn require(&mut self, sign: char) -> Fallible<()> {
        if self.lexer.skip_sign(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    #[cold]
    fn expected(&self, wanted: &str) -> FormulaError {
        let message = match self.lexer.token {
            Token::End => format!("expected {wanted}, but the text ends"),
            Token::Ligature("...") => {
                "cannot tell what the dots leave out: write sum(TERM, i = a..b)".into()
            }
            Token::Sign(c) if !c.is_ascii_graphic() => {
                format!("expected {wanted}, but found the character U+{:04X}", c as u32)
            }
            _ => format!("expected {wanted}, but found `{}`", brief(self.lexer.spelling())),
        };
        Syntax.says(message).at(self.lexer.at())
    }
}

/// The bracket that closes this one.
fn closer(token: Token) -> Option<char> {
    match token {
        Token::Sign('(') => Some(')'),
        Token::Sign('[') => Some(']'),
        Token::Sign('{') => Some('}'),
        _ => None,
    }
}
