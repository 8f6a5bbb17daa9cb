//! Whole texts: formulas and tuples with their definitions, and conditions.

use super::Parser;
use crate::notation::error::{Fallible, FormulaErrorKind::*};
use crate::notation::lexer::Lexer;
use crate::notation::lexer::Token::{Command, End, Ligature, Sign, Word};
use crate::notation::names::{INPUTS, Names, check_unreserved};
use crate::notation::syntax::{Definition, Function, Kind, Sort, Term, Uses};

/// A name, and those of its arguments.
type Heading = (String, Vec<String>);

/// No name can be spelled like this.
const ANONYMOUS: &str = "";
const MAX_ARGUMENTS: usize = 16;

fn take_names(lexer: &mut Lexer) -> Option<Vec<String>> {
    let bracketed = lexer.skip_sign('(');
    let mut names = vec![lexer.take_name()?];
    while names.len() < MAX_ARGUMENTS && lexer.skip_sign(',') {
        names.push(lexer.take_name()?);
    }
    (!bracketed || lexer.skip_sign(')')).then_some(names)
}

/// `T`, `L(x)` or `f^{-1}(x, y)`.
fn take_heading(lexer: &mut Lexer) -> Option<Heading> {
    let name = lexer.take_name()?;
    let raised = lexer.skip_sign('^');
    if raised {
        lexer.skip_group()?;
    }
    let arguments = if lexer.token == Sign('(') { take_names(lexer)? } else { Vec::new() };
    match raised {
        true => (!arguments.is_empty()).then(|| (ANONYMOUS.into(), arguments)),
        false => Some((name, arguments)),
    }
}

/// `x ->`, `f: x ->` or `lambda x:`.
fn take_mapping(lexer: &mut Lexer) -> Option<Vec<String>> {
    if lexer.skip(Word("lambda")) {
        return take_names(lexer).filter(|_| lexer.skip_sign(':'));
    }
    let mut ahead = *lexer;
    if ahead.take_name().is_some() && ahead.skip_sign(':') {
        *lexer = ahead;
    }
    let arrows = ["->", "|->", "|-->"].map(Ligature);
    take_names(lexer).filter(|_| arrows.into_iter().any(|arrow| lexer.skip(arrow)))
}

impl Parser<'_> {
    pub(in super::super) fn whole_heading(&mut self) -> Fallible<Heading> {
        let heading = take_heading(&mut self.lexer).filter(|heading| heading.0 != ANONYMOUS);
        heading.ok_or_else(|| self.expected("a name"))
    }

    /// Definitions and a last expression, which may have a heading too, such as `f(x) =`.
    pub(in super::super) fn whole_text(&mut self, arguments: &[String]) -> Fallible<Definition> {
        let mut result = loop {
            self.skip_prompt();
            let at = self.lexer.at();
            let Some((name, own_arguments)) = self.heading() else {
                let result = self.definition(arguments, Self::statement)?;
                self.skip_punctuation();
                break result;
            };
            self.names.check_free(&name).map_err(|error| error.at(at))?;
            let definition = self.definition(&own_arguments, Self::statement)?;
            let index = self.names.define(name, definition);
            let separated = self.lexer.token == Sign(';');
            self.skip_punctuation();
            if self.lexer.token == End {
                break self
                    .last_definition(index, &own_arguments, arguments)
                    .map_err(|e| e.at(at))?;
            }
            if !separated {
                return Err(self.expected("an operator or `;`"));
            }
        };
        result.size = self.size;
        Ok(result)
    }

    /// An expression, and any `\in \mathbb{F}_q[x]` after it. That field must be a subfield, unless
    /// its size has a name without a definition.
    fn statement(&mut self) -> Fallible<Term> {
        if self.is_tuple() {
            let at = self.lexer.at();
            let components = self.bracketed(Self::list)?;
            if components.len() > INPUTS.len() {
                return Err(Limit.says("a tuple has 2 or 3 components").at(at));
            }
            self.skip_comments();
            return Ok(self.call(at, Sort::Element, Function::Tuple, components));
        }
        let body = self.expression()?;
        let mut field = self.lexer.following();
        if !matches!(self.lexer.token, Command("in") | Word("in"))
            || !matches!(field.token, Command("GF" | "F") | Word("GF" | "F"))
        {
            return Ok(body);
        }
        let at = field.at();
        field.advance();
        self.lexer = field;
        let degree = match self.field_name(at) {
            Err(error) if error.kind() == UnknownName => {
                field.skip_sign('_');
                field.skip_group().ok_or(error)?;
                self.lexer = field;
                None
            }
            degree => Some(degree?),
        };
        if self.lexer.token != Sign('[') {
            return Err(self.expected("the variable of the ring, as in `[x]`"));
        }
        self.arguments(at, 1..=INPUTS.len())?;
        let (at, terms) = (body.at, [body].into_iter().chain(degree));
        Ok(self.call(at, Sort::Element, Function::Embed, terms.collect()))
    }

    /// Magma writes one as a sequence.
    fn is_tuple(&self) -> bool {
        matches!(self.lexer.token, Sign('(' | '['))
            && self.first_inside(|token| token == Sign(',')).is_some()
    }

    /// Skips semicolons, and the comma or full stop that ends a displayed formula.
    fn skip_punctuation(&mut self) {
        while self.lexer.skip_sign(';') {
            self.skip_comments();
        }
        if matches!(self.lexer.token, Sign(',' | '.')) && self.lexer.following().token == End {
            self.lexer.advance();
        }
    }

    fn heading(&mut self) -> Option<Heading> {
        let mut ahead = self.lexer;
        let named = take_heading(&mut ahead).filter(|_| ahead.skip_sign('='));
        if named.is_some() {
            self.lexer = ahead;
        }
        if named.as_ref().is_some_and(|heading| !heading.1.is_empty()) {
            return named;
        }
        ahead = self.lexer;
        let Some(arguments) = take_mapping(&mut ahead) else { return named };
        self.lexer = ahead;
        Some((named.map_or(ANONYMOUS.into(), |heading| heading.0), arguments))
    }

    /// The value of a text that ends in a definition: its arguments are the inputs.
    fn last_definition(
        &self,
        index: usize,
        own: &[String],
        outer: &[String],
    ) -> Fallible<Definition> {
        if !outer.is_empty() {
            return Err(Syntax.says("the body of a function cannot end in a definition"));
        }
        if own.len() > INPUTS.len() {
            return Err(Limit.says("a formula has at most 3 variables"));
        }
        let is_renamed = |(position, name): (usize, &String)| !matches!(self.names.meanings.get(name), Some(Kind::Input(input)) if *input == position);
        if self.names.definitions[index].uses.inputs && own.iter().enumerate().any(is_renamed) {
            let message = "the formula uses x, y or z besides the variables that its heading names";
            return Err(Ambiguous.says(message));
        }
        Ok(Self::sample_use(&self.names, index))
    }

    /// A definition by itself, or applied to x, y and z.
    pub(in super::super) fn sample_use(names: &Names, index: usize) -> Definition {
        let Definition { text, arguments, body, size, .. } = &*names.definitions[index];
        let term = |sort, kind| Term { at: body.at, sort, kind };
        let input = |position: usize| term(Sort::Element, Kind::Input(position % INPUTS.len()));
        let body = match arguments {
            0 => term(body.sort, Kind::Part(index)),
            _ => term(Sort::Element, Kind::Apply(index, (0..*arguments).map(input).collect())),
        };
        let uses = Uses::of(&body, &names.definitions);
        Definition { text: text.clone(), arguments: 0, body, uses, size: *size, nesting: 0 }
    }

    pub(super) fn definition(
        &mut self,
        arguments: &[String],
        rule: fn(&mut Self) -> Fallible<Term>,
    ) -> Fallible<Definition> {
        for (position, name) in arguments.iter().enumerate() {
            check_unreserved(name).map_err(|error| error.at(self.lexer.at()))?;
            if arguments[..position].contains(name) {
                return Err(BadName.says("two arguments have one name").at(self.lexer.at()));
            }
        }
        (self.arguments, self.deepest) = (arguments.to_vec(), 0);
        self.has_element = false;
        let size_before = self.size;
        let body = rule(self)?;
        Ok(Definition {
            text: self.text.clone(),
            arguments: arguments.len(),
            uses: Uses::of(&body, &self.names.definitions),
            body,
            size: self.size - size_before,
            nesting: self.deepest,
        })
    }

    pub(in super::super) fn whole_condition(&mut self) -> Fallible<Definition> {
        self.context.condition = true;
        let condition = self.definition(&[], Self::condition)?;
        if condition.body.sort != Sort::Truth {
            return Err(self.expected("a comparison such as `== 1`"));
        }
        Ok(condition)
    }
}
