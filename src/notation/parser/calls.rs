//! The built-in functions.

use std::ops::RangeInclusive;

use super::Parser;
use super::words::is_script;
use crate::notation::error::{Fallible, FormulaErrorKind::*};
use crate::notation::lexer::Token::{self, Sign};
use crate::notation::number;
use crate::notation::syntax::{Function, Indices, Kind, Operator, Projection, Sort, Term};

#[derive(Clone, Copy)]
pub(super) enum Builtin {
    Project(Projection),
    /// The same, spelled as Magma spells it.
    TypedProject(Projection),
    Series(Operator),
    /// A function of two or more integers.
    Fold(Operator),
    Root,
    Fraction,
    Power,
    Frobenius,
    Dickson,
    AsInteger,
    Floor,
    Ceiling,
    Bits,
    Sequence,
    Field,
    /// PARI's `Mod(1, 2)`.
    Residue,
    /// galois's `Poly(5x^7 + 9, GF(2^4))`.
    Polynomial,
}

impl Builtin {
    pub(super) fn named(word: &str, next: Token) -> Option<Self> {
        let is = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(word));
        Some(match word {
            "Trace" | "AbsoluteTrace" => Self::TypedProject(Projection::Trace),
            "Norm" | "AbsoluteNorm" => Self::TypedProject(Projection::Norm),
            _ if is(&["tr", "trace", "AbsoluteTrace"]) => Self::Project(Projection::Trace),
            _ if is(&["norm"]) => Self::Project(Projection::Norm),
            "N" | "Nm" if is_script(next) => Self::Project(Projection::Norm),
            _ if is(&["sum"]) => Self::Series(Operator::Add),
            _ if is(&["prod"]) => Self::Series(Operator::Multiply),
            _ if is(&["sqrt", "SquareRoot"]) => Self::Root,
            _ if is(&["gcd"]) => Self::Fold(Operator::Gcd),
            _ if is(&["lcm"]) => Self::Fold(Operator::Lcm),
            "inverse_mod" | "Modinv" | "InverseMod" => Self::Fold(Operator::InverseModulo),
            _ if is(&["Frobenius"]) => Self::Frobenius,
            _ if is(&["Dickson"]) => Self::Dickson,
            "D" if next == Sign('_') => Self::Dickson,
            _ if is(&["floor"]) => Self::Floor,
            _ if is(&["ceil", "Ceiling"]) => Self::Ceiling,
            "int" if next == Sign('(') => Self::AsInteger,
            "Mod" if next == Sign('(') => Self::Residue,
            "Poly" if next == Sign('(') => Self::Polynomial,
            "frac" => Self::Fraction,
            "pow" => Self::Power,
            "bits" => Self::Bits,
            "Seqelt" => Self::Sequence,
            "GF" => Self::Field,
            "F" if next == Sign('_') => Self::Field,
            _ => return None,
        })
    }

    pub(super) fn takes_scripts(word: &str) -> bool {
        matches!(Self::named(word, Sign('^')), Some(Self::Project(_) | Self::TypedProject(_)))
    }
}

impl Parser<'_> {
    pub(super) fn builtin(&mut self, at: u32, builtin: Builtin) -> Fallible<Term> {
        match builtin {
            Builtin::Project(projection) => self.projection(at, projection, false),
            Builtin::TypedProject(projection) => self.projection(at, projection, true),
            Builtin::Series(operator) => self.series(at, operator),
            Builtin::Root => self.root(at),
            Builtin::Dickson => self.dickson(at),
            Builtin::Fraction => self.fraction(),
            Builtin::Field => self.field_name(at),
            Builtin::Power => self.power_call(),
            Builtin::Sequence => self.sequence_element(at),
            Builtin::Residue => self.pari_residue(at),
            Builtin::Polynomial => self.galois_polynomial(at),
            _ => self.plain_call(at, builtin),
        }
    }

    pub(super) fn arguments(
        &mut self,
        at: u32,
        count: RangeInclusive<usize>,
    ) -> Fallible<Vec<Term>> {
        let terms = self.bracketed(Self::list)?;
        if count.contains(&terms.len()) {
            return Ok(terms);
        }
        let wanted = match count.into_inner() {
            (1, 1) => "1 argument".into(),
            (least, usize::MAX) => format!("at least {least} arguments"),
            (least, most) if least == most => format!("{least} arguments"),
            (least, most) => format!("{least} to {most} arguments"),
        };
        Err(Syntax.says(format!("this function takes {wanted}, not {}", terms.len())).at(at))
    }

    fn plain_call(&mut self, at: u32, builtin: Builtin) -> Fallible<Term> {
        let count = match builtin {
            Builtin::Fold(Operator::InverseModulo) => 2..=2,
            Builtin::Fold(_) => 2..=usize::MAX,
            Builtin::Frobenius => 1..=2,
            _ => 1..=1,
        };
        let terms = self.arguments(at, count)?;
        Ok(self.plain_term(at, builtin, terms))
    }

    fn plain_term(&mut self, at: u32, builtin: Builtin, mut terms: Vec<Term>) -> Term {
        let first = terms.remove(0);
        match (builtin, terms.pop()) {
            (Builtin::Fold(operator), last) => {
                let terms = [first].into_iter().chain(terms).chain(last);
                self.chain(terms.map(|term| (operator, term)).collect())
            }
            (Builtin::Frobenius, times) => self.frobenius(first, times),
            (Builtin::AsInteger, _) => self.as_integer(first),
            (Builtin::Floor, _) => self.call(at, Sort::Integer, Function::Floor, vec![first]),
            (Builtin::Ceiling, _) => {
                let negative = self.negated(at, first);
                let floor = self.call(at, Sort::Integer, Function::Floor, vec![negative]);
                self.negated(at, floor)
            }
            _ => self.call(at, Sort::Element, Function::Bits, vec![first]),
        }
    }

    pub(super) fn as_integer(&mut self, term: Term) -> Term {
        self.call(term.at, Sort::Integer, Function::AsInteger, vec![term])
    }

    pub(super) fn frobenius(&mut self, of: Term, times: Option<Term>) -> Term {
        let two = self.literal(of.at, 2);
        let exponent = match times {
            Some(times) => self.power(two, times),
            None => two,
        };
        self.power(of, exponent)
    }

    /// `Dickson(k, e, a)` or `D_k(e, a)`.
    fn dickson(&mut self, at: u32) -> Fallible<Term> {
        let mut terms = if self.lexer.skip_sign('_') { vec![self.script()?] } else { Vec::new() };
        let count = 3 - terms.len();
        terms.extend(self.arguments(at, count..=count)?);
        Ok(self.call(at, Sort::Element, Function::Dickson, terms))
    }

    fn fraction(&mut self) -> Fallible<Term> {
        let (numerator, denominator) = (self.argument(false)?, self.argument(false)?);
        Ok(self.binary(numerator, Operator::Divide, denominator))
    }

    /// `sqrt(e)`, `\sqrt{e}`, or `\sqrt[k]{e}`.
    fn root(&mut self, at: u32) -> Fallible<Term> {
        let order = if self.lexer.token == Sign('[') { Some(self.argument(true)?) } else { None };
        let radicand = self.argument(true)?;
        Ok(self.root_term(at, radicand, order))
    }

    pub(super) fn root_term(&mut self, at: u32, radicand: Term, order: Option<Term>) -> Term {
        let (one, order) = (self.literal(at, 1), order.unwrap_or_else(|| self.literal(at, 2)));
        let exponent = self.binary(one, Operator::Divide, order);
        Term { at, ..self.power(radicand, exponent) }
    }

    /// `GF(q)`, `GF(2, m)` or `\mathbb{F}_q`, which stands for its degree.
    pub(super) fn field_name(&mut self, at: u32) -> Fallible<Term> {
        let mut terms = match self.lexer.skip_sign('_') {
            true => vec![self.argument(true)?],
            false => self.arguments(at, 1..=2)?,
        };
        let first = terms.remove(0);
        let size = match terms.pop() {
            Some(degree) => self.power(first, degree),
            None => first,
        };
        Ok(self.call(at, Sort::Integer, Function::FieldOfSize, vec![size]))
    }

    fn projection(&mut self, at: u32, projection: Projection, is_magma: bool) -> Fallible<Term> {
        let (mut style, indices) = self.scripts(at)?;
        let mut terms = self.arguments(at, 1..=if style == Indices::Arguments { 3 } else { 1 })?;
        let has_magma_arguments = match &terms[1..] {
            [] => true,
            [onto] => self.names_a_field(onto),
            _ => false,
        };
        if is_magma && style == Indices::Arguments && has_magma_arguments {
            style = Indices::Typed;
        }
        terms.extend(indices);
        Ok(self.call(at, Sort::Element, Function::Project(projection, style), terms))
    }

    /// Whether a term is `GF(q)`, or a name for that.
    fn names_a_field<'t>(&'t self, mut term: &'t Term) -> bool {
        while let Kind::Part(index) = term.kind {
            term = &self.names.definitions[index].body;
        }
        matches!(term.kind, Kind::Call(Function::FieldOfSize, _))
    }

    /// The indices of a trace or a norm: `_m^k`, `^k_m`, `_{k/m}`, `_m` or none.
    fn scripts(&mut self, at: u32) -> Fallible<(Indices, Vec<Term>)> {
        let mut upper = if self.lexer.skip_sign('^') { Some(self.script()?) } else { None };
        if !self.lexer.skip_sign('_') {
            let message =
                "a superscript alone may be an index or a power: write Tr(e, m) or Tr(e)^k";
            return upper
                .map_or(Ok((Indices::Arguments, vec![])), |_| Err(Ambiguous.says(message).at(at)));
        }
        let mut ahead = self.lexer;
        let is_alone =
            upper.is_none() && (ahead.skip_group().is_none() || ahead.token != Sign('^'));
        if is_alone && self.lexer.token == Sign('{') {
            return self.bracketed(Self::extension);
        }
        let lower = self.script()?;
        if upper.is_none() && self.lexer.skip_sign('^') {
            upper = Some(self.script()?);
        }
        Ok((Indices::Scripts, [lower].into_iter().chain(upper).collect()))
    }

    /// One index. In `Tr^n_m` the name is `n`, not `n_m`.
    pub(super) fn script(&mut self) -> Fallible<Term> {
        match self.take_simple_name() {
            Some(term) => term,
            None => self.argument(true),
        }
    }

    /// The inside of `_{k/m}`, `_{k|m}` or `_{m}`.
    fn extension(&mut self) -> Fallible<(Indices, Vec<Term>)> {
        self.context.slash_ends = true;
        let upper = self.expression()?;
        if !self.lexer.skip_sign('/') && !self.lexer.skip_sign('|') {
            return Ok((Indices::Scripts, vec![upper]));
        }
        let lower = self.expression()?;
        let halved = matches!(lower.kind, Kind::Number(number::Number::Small(2)))
            && !matches!(upper.kind, Kind::Number(_));
        Ok((if halved { Indices::Halved } else { Indices::Scripts }, vec![lower, upper]))
    }
}
