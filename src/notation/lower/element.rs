//! Terms in the place of an element.

use std::sync::Arc;

use super::Lowering;
use crate::Field;
use crate::field::low_bits;
use crate::notation::error::{FormulaError, FormulaErrorKind::*, Outcome, brief};
use crate::notation::number::Number;
use crate::notation::syntax::{Function, Indices, Kind, Operator, Projection, Series, Sort, Term};
use crate::notation::{Target, subfields};

impl<T: Target> Lowering<'_, T> {
    pub(in super::super) fn element(&mut self, term: &Term) -> Outcome<T::Value> {
        self.unplaced_element(term).map_err(|error| error.at(term.at))
    }

    fn unplaced_element(&mut self, term: &Term) -> Outcome<T::Value> {
        match &term.kind {
            Kind::Number(bits) if term.sort != Sort::Integer => self.bit_pattern(bits),
            Kind::Generator => Ok(self.target.constant(self.template.field().generator())),
            Kind::Input(index) => Ok(self.target.input(*index)),
            Kind::Parameter(index) => {
                Ok(self.target.parameter(*index, self.template.parameter(*index)))
            }
            Kind::Argument(index) => Ok(self.frame.arguments[*index].clone()),
            Kind::Part(index) if term.sort != Sort::Integer => {
                self.elements[*index].clone().expect("parts are evaluated before their uses")
            }
            Kind::Apply(index, arguments) => self.apply(*index, arguments),
            Kind::Member(member) => self.choose(member).and_then(|term| self.element(term)),
            Kind::Chain(links) if links.iter().all(|link| link.0.applies_to_elements()) => {
                self.element_chain(links)
            }
            Kind::Power(base, exponent) => self.element_power(base, exponent),
            Kind::Series(series) => self.element_series(series),
            Kind::Call(Function::Negate, terms) => self.element(&terms[0]),
            Kind::Call(Function::Bits, terms) => {
                self.number(&terms[0]).and_then(|bits| self.bit_pattern(&bits))
            }
            Kind::Call(Function::Project(projection, style), terms) => {
                self.project(*projection, *style, terms)
            }
            _ => self.zero_or_one(term),
        }
    }

    fn bit_pattern(&mut self, bits: &Number) -> Outcome<T::Value> {
        let field = self.template.field();
        match bits.to_u128().filter(|&value| field.contains(value)) {
            Some(value) => Ok(self.target.constant(value)),
            None => {
                let bits = brief(format_args!("{:#x}", bits.integer()?));
                Err(OutsideField.says(format!("{bits} lies outside {field}")))
            }
        }
    }

    /// The only integers that mean the same to everyone as elements.
    fn zero_or_one(&mut self, term: &Term) -> Outcome<T::Value> {
        if term.sort == Sort::Truth {
            return Err(Type.says("expected an element of the field, but this is a comparison"));
        }
        match self.number(term)? {
            Number::Small(bit @ (0 | 1)) => Ok(self.target.constant(bit as u128)),
            other => Err(bare_integer(&other, self.template.field())),
        }
    }

    fn apply(&mut self, index: usize, arguments: &[Term]) -> Outcome<T::Value> {
        let function = self.template.definition(index);
        self.spend(function.size)?;
        let mut values = Vec::with_capacity(arguments.len());
        for argument in arguments {
            values.push(self.element(argument)?);
        }
        self.inside(function, values, |this| this.element(&function.body))
    }

    fn element_chain(&mut self, links: &[(Operator, Term)]) -> Outcome<T::Value> {
        let mut result = self.element(&links[0].1)?;
        for (operator, term) in &links[1..] {
            let operand = self.element(term)?;
            result = self.operate(result, *operator, operand);
        }
        Ok(result)
    }

    fn operate(&mut self, a: T::Value, operator: Operator, b: T::Value) -> T::Value {
        match operator {
            Operator::Multiply => self.target.mul(a, b),
            Operator::Divide => {
                let minus_one = (self.template.field().group_order() - 1).max(1);
                let inverse = self.target.pow(b, minus_one);
                self.target.mul(a, inverse)
            }
            _ => self.target.add(a, b),
        }
    }

    fn element_power(&mut self, base: &Term, exponent: &Arc<Term>) -> Outcome<T::Value> {
        let base = self.element(base)?;
        let open =
            self.template.open_exponent(exponent, self.frame.definition, &self.frame.indices);
        if let Some(power) = open.and_then(|open| self.target.open_power(&base, open)) {
            return Ok(power);
        }
        let e = self.exponent(exponent)?;
        Ok(self.target.pow(base, e))
    }

    fn element_series(&mut self, series: &Series) -> Outcome<T::Value> {
        let mut total = None;
        self.for_each_index(series, |this| {
            let operand = this.element(&series.body)?;
            total = Some(match total.take() {
                Some(total) => this.operate(total, series.operator, operand),
                None => operand,
            });
            Ok(())
        })?;
        let empty = (series.operator == Operator::Multiply).into();
        Ok(total.unwrap_or_else(|| self.target.constant(empty)))
    }

    fn project(
        &mut self,
        projection: Projection,
        style: Indices,
        terms: &[Term],
    ) -> Outcome<T::Value> {
        let of = self.element(&terms[0])?;
        let indices = terms[1..].iter().map(|term| Ok((term, self.number(term)?)));
        let indices = indices.collect::<Outcome<Vec<_>>>()?;
        let (onto, from) = subfields::resolve(self.template.field(), projection, style, &indices)?;
        Ok(match projection {
            Projection::Trace => self.target.trace(of, onto, from),
            Projection::Norm => self.target.pow(of, low_bits(from) / low_bits(onto)),
        })
    }
}

/// Sage reads the integer 2 as 0, while data files read it as t.
fn bare_integer(number: &Number, field: &Field) -> FormulaError {
    match number.to_u128().filter(|&bits| field.contains(bits)) {
        Some(bits) => Ambiguous.says(format!(
            "the integer {bits} is ambiguous as an element: write {bits:#x} for the bit pattern, \
             or {} for its value modulo 2",
            bits % 2
        )),
        None => Type.says(format!(
            "expected an element of {field}, but this is the number {}: write 0, 1, or a bit \
             pattern such as {:#x}",
            brief(number),
            field.group_order()
        )),
    }
}
