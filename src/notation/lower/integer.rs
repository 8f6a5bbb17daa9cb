//! Terms in the place of an exponent, a degree or a bound.

use super::Lowering;
use crate::notation::Target;
use crate::notation::error::{Fallible, FormulaError, FormulaErrorKind::*, brief};
use crate::notation::number::Number;
use crate::notation::subfields::degree_of_size;
use crate::notation::syntax::{Function, Kind, Operator, Series, Sort, Term};

fn not_a_number(sort: Sort) -> FormulaError {
    let found = if sort == Sort::Truth { "a comparison" } else { "an element of the field" };
    Type.says(format!("expected an integer, but this is {found}"))
}

/// The price of long arithmetic on operands of these sizes, in the budget's units of about one
/// operation on short ones.
fn product_cost(a: u64, b: u64) -> u64 {
    (a + b) / 512 + (a / 64) * (b / 64) / 64
}

impl<T: Target> Lowering<'_, T> {
    pub(in super::super) fn number(&mut self, term: &Term) -> Fallible<Number> {
        self.unplaced_number(term).map_err(|error| error.at(term.at))
    }

    pub(in super::super) fn whole_number(&mut self, term: &Term) -> Fallible<Number> {
        let number = self.number(term)?;
        if number.is_fraction() {
            number.integer().map_err(|error| error.at(term.at))?;
        }
        Ok(number)
    }

    /// The term as an exponent of elements, in 0..=2^n-1.
    pub(in super::super) fn exponent(&mut self, term: &Term) -> Fallible<u128> {
        let number = self.number(term)?;
        self.reduced_exponent(&number).map_err(|error| error.at(term.at))
    }

    pub(super) fn reduced_exponent(&mut self, number: &Number) -> Fallible<u128> {
        let (numerator, denominator) = number.bits();
        self.spend(product_cost(numerator, 256) + denominator)?;
        number.as_exponent(self.template.field())
    }

    fn unplaced_number(&mut self, term: &Term) -> Fallible<Number> {
        match &term.kind {
            Kind::Number(number) if term.sort != Sort::Element => Ok(number.clone()),
            Kind::Degree => Ok(Number::Small(self.template.field().degree().into())),
            Kind::Open(index) => match i64::try_from(&self.open[*index]) {
                Ok(small) => Ok(Number::Small(small)),
                Err(_) => Number::new(self.open[*index].clone()),
            },
            Kind::Index(level) => Ok(self.frame.indices[*level].clone()),
            Kind::Part(index) if term.sort != Sort::Element => {
                self.part(*index).number.clone().expect("its sort allows a number")
            }
            Kind::Member(member) => self.choose(member).and_then(|term| self.number(term)),
            Kind::Chain(links) => self.number_chain(links),
            Kind::Power(base, exponent) => self.number_power(base, exponent),
            Kind::Series(series) => self.number_series(series),
            Kind::Call(Function::Negate, terms) => self.number(&terms[0])?.negated(),
            Kind::Call(Function::Embed, terms) if term.sort != Sort::Element => {
                self.number(&terms[0])
            }
            Kind::Call(Function::AsInteger, terms) => {
                let was_inside_int = std::mem::replace(&mut self.is_inside_int, true);
                let number = self.number(&terms[0]);
                self.is_inside_int = was_inside_int;
                number
            }
            Kind::Parameter(index) if term.sort == Sort::BIT && self.is_inside_int => {
                let value = self.target.parameter(*index, self.template.parameter(*index));
                T::known(&value).map_or(Err(not_a_number(term.sort)), Number::new)
            }
            Kind::Call(Function::Floor, terms) => self.number(&terms[0])?.floor(),
            Kind::Call(Function::FieldOfSize, terms) => self.field_degree(&terms[0]),
            _ => Err(not_a_number(term.sort)),
        }
    }

    fn number_chain(&mut self, links: &[(Operator, Term)]) -> Fallible<Number> {
        let mut result = self.number(&links[0].1)?;
        // The last integer that a fraction was multiplied by.
        let mut scaled = None;
        for (operator, term) in &links[1..] {
            let operand = self.number(term)?;
            let next = self.combine(&result, *operator, &operand).map_err(|e| e.at(term.at))?;
            match (operator, result.is_fraction(), operand.is_fraction()) {
                (Operator::Multiply, true, false) => scaled = Some(operand),
                (Operator::Multiply, false, true) => scaled = Some(result),
                (Operator::Multiply | Operator::Divide, ..) => {}
                _ => scaled = None,
            }
            result = next;
        }
        if let (Some(factor), Some(doubts)) = (scaled, &mut self.doubts) {
            doubts.scaled_fraction(&factor, &result);
        }
        Ok(result)
    }

    fn number_power(&mut self, base: &Term, exponent: &Term) -> Fallible<Number> {
        let base = self.number(base)?;
        let power = base.pow(&self.number(exponent)?)?;
        let bits = power.bits().0 + power.bits().1;
        self.spend(product_cost(
            bits,
            if matches!(base, Number::Small(2)) { 0 } else { bits / 2 },
        ))?;
        Ok(power)
    }

    fn number_series(&mut self, series: &Series) -> Fallible<Number> {
        let mut total = Number::Small((series.operator == Operator::Multiply).into());
        self.for_each_index(series, |this| {
            let operand = this.number(&series.body)?;
            total = this.combine(&total, series.operator, &operand)?;
            Ok(())
        })?;
        Ok(total)
    }

    fn field_degree(&mut self, size: &Term) -> Fallible<Number> {
        let size = self.number(size)?;
        let refuse = || NotSubfield.says(format!("no binary field has {} elements", brief(&size)));
        Ok(Number::Small(degree_of_size(&size).ok_or_else(refuse)?.into()))
    }

    pub(super) fn combine(
        &mut self,
        a: &Number,
        operator: Operator,
        b: &Number,
    ) -> Fallible<Number> {
        let ((p, q), (r, s)) = (a.bits(), b.bits());
        let (left, right) = (p + q, r + s);
        // A greatest common divisor takes a pass over its operands for each bit of the smaller.
        let divisor_cost =
            |bits: u64| product_cost(left, right) + bits / 4 + 64 * product_cost(bits, bits);
        self.spend(match operator {
            _ if q + s > 0 => divisor_cost(q + s + left.min(right)),
            Operator::Add | Operator::Subtract => product_cost(left + right, 0),
            Operator::Multiply | Operator::Quotient | Operator::Remainder => {
                product_cost(left, right)
            }
            _ => divisor_cost(left.min(right)),
        })?;
        let result = a.combine(operator, b)?;
        self.spend(product_cost(result.bits().0, 0))?;
        Ok(result)
    }
}
