//! Terms in the place of an element.

use std::sync::Arc;

use num_bigint::BigUint;
use num_integer::lcm;

use super::{Frame, Lowering, Typed};
use crate::Field;
use crate::field::low_bits;
use crate::message::{Message, Setting, message};
use crate::notation::error::{Fallible, FormulaError, FormulaErrorKind::*, brief};
use crate::notation::number::Number;
use crate::notation::syntax::{Function, Indices, Kind, Operator, Projection, Series, Sort, Term};
use crate::notation::{Coefficients, Target, subfields};

/// 0 and 1 take the field of whatever they meet.
const NO_FIELD: u32 = 0;

impl<T: Target> Lowering<'_, T> {
    pub(in super::super) fn element(&mut self, term: &Term) -> Fallible<T::Value> {
        Ok(self.typed(term)?.0)
    }

    /// The components of a tuple, or else the one element.
    pub(in super::super) fn components(&mut self, term: &Term) -> Fallible<Vec<T::Value>> {
        match &term.kind {
            Kind::Call(Function::Tuple, terms) => terms.iter().map(|of| self.element(of)).collect(),
            Kind::Part(index) | Kind::Apply(index, _) if self.template.arity_of(term) > 1 => {
                let (definition, mut arguments) = (self.template.definition(*index), Vec::new());
                term.for_each_child(|argument| arguments.push(self.typed(argument)));
                let arguments = arguments.into_iter().collect::<Fallible<_>>()?;
                self.inside(definition, arguments, |this| this.components(&definition.body))
            }
            _ => Ok(vec![self.element(term)?]),
        }
    }

    pub(super) fn typed(&mut self, term: &Term) -> Fallible<Typed<T::Value>> {
        self.unplaced_element(term).map_err(|error| error.at(term.at))
    }

    fn unplaced_element(&mut self, term: &Term) -> Fallible<Typed<T::Value>> {
        let (field, coefficients) = (self.template.field(), self.template.coefficients());
        let n = field.degree();
        match &term.kind {
            Kind::Number(digits)
                if term.sort == Sort::Integer && coefficients == Some(Coefficients::Hex) =>
            {
                self.bit_pattern(&Number::read(&format!("0x{digits}"))?)
            }
            Kind::Number(bits) if term.sort != Sort::Integer || coefficients.is_some() => {
                self.bit_pattern(bits)
            }
            Kind::Generator => Ok((self.target.constant(field.generator()), n)),
            Kind::Input(index) => Ok((self.target.input(*index), n)),
            Kind::Parameter(index) => {
                Ok((self.target.parameter(*index, self.template.parameter(*index)), n))
            }
            Kind::Argument(index) => Ok(self.frame.arguments[*index].clone()),
            Kind::Bound(level) => Ok((self.target.bound(*level), n)),
            Kind::Part(index) if term.sort != Sort::Integer || coefficients.is_some() => {
                self.part(*index).element.clone().expect("its sort allows an element")
            }
            Kind::Apply(index, arguments) => self.apply(*index, arguments),
            Kind::Member(member) => self.choose(member).and_then(|term| self.typed(term)),
            Kind::Chain(links) if links.iter().all(|link| link.0.applies_to_elements()) => {
                self.element_chain(links)
            }
            Kind::Power(base, exponent) => self.element_power(base, exponent),
            Kind::Series(series) => self.element_series(series),
            Kind::Call(Function::Negate, terms) => self.typed(&terms[0]),
            Kind::Call(Function::Bits, terms) => {
                self.number(&terms[0]).and_then(|bits| Ok((self.bit_pattern(&bits)?.0, n)))
            }
            Kind::Call(Function::SubfieldGenerator, terms) => self.subfield_generator(&terms[0]),
            Kind::Call(Function::Dickson, terms) => self.dickson(terms),
            Kind::Call(Function::Embed, terms) => self.embed(terms),
            Kind::Call(Function::GaloisPolynomial, terms) => self.galois_polynomial(terms),
            Kind::Call(Function::Project(projection, style), terms) => {
                self.project(term.at, *projection, *style, terms)
            }
            Kind::Call(Function::Tuple, _) => Err(Type.says(
                "expected one element, but this is a tuple, which stands only as the whole formula \
                 in eval, check, search and profile",
            )),
            _ => self.zero_or_one(term),
        }
    }

    fn bit_pattern(&mut self, bits: &Number) -> Fallible<Typed<T::Value>> {
        let field = self.template.field();
        match bits.to_u128().filter(|&value| field.contains(value)) {
            Some(bit @ (0 | 1)) => Ok((self.target.constant(bit), NO_FIELD)),
            Some(value) => Ok((self.target.constant(value), field.degree())),
            None => {
                let bits = brief(format_args!("{:#x}", bits.integer()?));
                Err(OutsideField.says(format!("{bits} lies outside {field}")))
            }
        }
    }

    /// The only integers that mean the same to everyone as elements.
    fn zero_or_one(&mut self, term: &Term) -> Fallible<Typed<T::Value>> {
        if term.sort == Sort::Truth {
            return Err(Type.says("expected an element of the field, but this is a comparison"));
        }
        match self.number(term)? {
            bit @ Number::Small(0 | 1) => self.bit_pattern(&bit),
            other => Err(bare_integer(&other, self.template.field(), &term.kind)),
        }
    }

    pub(super) fn subfield_degree(&mut self, term: &Term) -> Fallible<u32> {
        let (field, index) = (self.template.field(), (term, self.number(term)?));
        Ok(subfields::from_arguments(field, &[index], field.degree())?.0)
    }

    fn subfield_generator(&mut self, degree: &Term) -> Fallible<Typed<T::Value>> {
        let (field, m) = (self.template.field(), self.subfield_degree(degree)?);
        let arithmetic = field.arithmetic();
        let norm = arithmetic.pow(field.generator(), arithmetic.norm_exponent(m));
        if !field.may_be_conway_generator(norm, m) {
            return Err(Ambiguous.says(message![
                format!(
                    "GAP's Z(2^{m}) is a root of the Conway polynomial, which the modulus {} does \
                     not single out: leave out ",
                    field.modulus()
                ),
                Setting::Modulus,
                ", or write g for the root of that modulus",
            ]));
        }
        Ok((self.target.constant(norm), field.degree()))
    }

    /// Over a proper subfield the coefficients would be bit patterns in another basis.
    fn galois_polynomial(&mut self, terms: &[Term]) -> Fallible<Typed<T::Value>> {
        let (field, m) = (self.template.field(), self.subfield_degree(&terms[1])?);
        if m != 1 && m != field.degree() {
            let message = message![
                format!("this polynomial is over GF(2^{m}), not {field}: give "),
                Setting::Degree.to(m)
            ];
            return Err(Ambiguous.says(message));
        }
        self.typed(&terms[0])
    }

    /// D_k(u + a/u, a) = u^k + (a/u)^k, where u lies in the quadratic extension. So a positive k
    /// matters only modulo 4^n - 1, and D_2j = D_j^2 and D_(2j+1) = D_j D_(j+1) + a^j e.
    fn dickson(&mut self, terms: &[Term]) -> Fallible<Typed<T::Value>> {
        let (n, degree) = (self.template.field().degree(), self.whole_number(&terms[0])?);
        let ((e, left), (a, right)) = (self.typed(&terms[1])?, self.typed(&terms[2])?);
        let Some(mut k) = degree.integer()?.to_biguint() else {
            let message = format!("a Dickson polynomial has no degree {}", brief(&degree));
            return Err(Type.says(message).at(terms[0].at));
        };
        self.spend(k.bits() / 16 + 6 * k.bits().min(2 * u64::from(n)))?;
        if k.bits() > 0 {
            k = (k - 1u8) % ((BigUint::from(1u8) << (2 * n)) - 1u8) + 1u8;
        }
        let target = &mut *self.target;
        let (mut low, mut high, mut power) = (target.constant(0), e.clone(), target.constant(1));
        for bit in (0..k.bits()).rev() {
            let (product, term) =
                (target.mul(low.clone(), high.clone()), target.mul(power.clone(), e.clone()));
            let middle = target.add(product, term);
            let mut square = |of: T::Value| target.pow(of, if n == 1 { 1 } else { 2 });
            power = square(power);
            if k.bit(bit) {
                (low, high) = (middle, square(high));
                power = target.mul(power, a.clone());
            } else {
                (low, high) = (square(low), middle);
            }
        }
        Ok((low, lcm(left, right).max(left).max(right)))
    }

    fn embed(&mut self, terms: &[Term]) -> Fallible<Typed<T::Value>> {
        terms[1..].iter().try_for_each(|degree| self.subfield_degree(degree).map(drop))?;
        Ok((self.element(&terms[0])?, self.template.field().degree()))
    }

    fn apply(&mut self, index: usize, arguments: &[Term]) -> Fallible<Typed<T::Value>> {
        let function = self.template.definition(index);
        self.spend(function.size)?;
        let mut values = Vec::with_capacity(arguments.len());
        for argument in arguments {
            values.push(self.typed(argument)?);
        }
        self.inside(function, values, |this| this.typed(&function.body))
    }

    fn element_chain(&mut self, links: &[(Operator, Term)]) -> Fallible<Typed<T::Value>> {
        let mut result = self.typed(&links[0].1)?;
        for (operator, term) in &links[1..] {
            let operand = self.typed(term)?;
            result = self.operate(result, *operator, operand);
        }
        Ok(result)
    }

    fn operate(
        &mut self,
        (a, left): Typed<T::Value>,
        operator: Operator,
        (b, right): Typed<T::Value>,
    ) -> Typed<T::Value> {
        let value = match operator {
            Operator::Multiply => self.target.mul(a, b),
            Operator::Divide => {
                self.note_divisor(&b);
                let minus_one = self.template.field().arithmetic().inverse_exponent();
                let inverse = self.target.pow(b, minus_one);
                self.target.mul(a, inverse)
            }
            _ => self.target.add(a, b),
        };
        (value, lcm(left, right).max(left).max(right))
    }

    fn element_power(&mut self, base: &Term, exponent: &Arc<Term>) -> Fallible<Typed<T::Value>> {
        // Everyone reads x^-1 as the power map x^(2^n-2), so that is not counted as a division.
        let is_power_map = matches!(base.kind, Kind::Input(_));
        let (base, parent) = self.typed(base)?;
        let Frame { definition, indices, .. } = &self.frame;
        if let Some(exponents) = &mut self.open_exponents
            && let Some(open) = self.template.open_exponent(exponent, definition, indices)
            && let Some(power) = self.target.open_power(&base, exponents.len())
        {
            exponents.push(open);
            return Ok((power, parent));
        }
        let number = self.number(exponent)?;
        if self.divisors.is_some() && !is_power_map && number.compare(&Number::Small(0)).is_lt() {
            self.note_divisor(&base);
        }
        let e = self.reduced_exponent(&number).map_err(|error| error.at(exponent.at))?;
        Ok((self.target.pow(base, e), parent))
    }

    fn note_divisor(&mut self, divisor: &T::Value) {
        if let Some(divisors) = &mut self.divisors {
            divisors.push(divisor.clone());
        }
    }

    fn element_series(&mut self, series: &Series) -> Fallible<Typed<T::Value>> {
        let mut total = None;
        self.for_each_index(series, |this| {
            let operand = this.typed(&series.body)?;
            total = Some(match total.take() {
                Some(total) => this.operate(total, series.operator, operand),
                None => operand,
            });
            Ok(())
        })?;
        let empty = (series.operator == Operator::Multiply).into();
        Ok(total.unwrap_or_else(|| (self.target.constant(empty), NO_FIELD)))
    }

    fn project(
        &mut self,
        at: u32,
        projection: Projection,
        style: Indices,
        terms: &[Term],
    ) -> Fallible<Typed<T::Value>> {
        let (field, (of, parent)) = (self.template.field(), self.typed(&terms[0])?);
        let parent = if parent == NO_FIELD { field.degree() } else { parent };
        let indices = terms[1..].iter().map(|term| Ok((term, self.number(term)?)));
        let indices = indices.collect::<Fallible<Vec<_>>>()?;
        let growth = self
            .template
            .varies_in_field()
            .then(|| terms[1..].iter().map(|term| self.template.growth_of(term)).max().flatten());
        let ((onto, from), ways) =
            subfields::resolve(field, projection, style, &indices, parent, growth)?;
        if let Some(doubts) = &mut self.doubts {
            doubts.readings.note(&self.frame.definition.text, at, ways);
        }
        let value = match projection {
            Projection::Trace => {
                if let (Some(argument), Some(doubts)) = (T::known(&of), &mut self.doubts) {
                    doubts.trace(&self.frame.definition.text, at, argument, onto, from);
                }
                self.target.trace(of, onto, from)
            }
            Projection::Norm => self.target.pow(of, low_bits(from) / low_bits(onto)),
        };
        Ok((value, if style == Indices::Typed { onto } else { field.degree() }))
    }
}

/// Sage reads the integer 2 as 0, while data files read it as t.
fn bare_integer(number: &Number, field: &Field, kind: &Kind) -> FormulaError {
    let option = match kind {
        Kind::Number(_) => message![
            "; ",
            Setting::Coefficients.to_one_of(&["decimal", "hex"]),
            " reads all such numbers as bit patterns"
        ],
        _ => Message::default(),
    };
    match number.to_u128().filter(|&bits| field.contains(bits)) {
        Some(bits) => Ambiguous.says(message![
            format!(
                "the integer {bits} is ambiguous as an element: write {bits:#x} for the bit \
                 pattern, or {} for its value modulo 2",
                bits % 2
            ),
            option,
        ]),
        None => Type.says(format!(
            "expected an element of {field}, but this is the number {}: write 0, 1, or a bit \
             pattern such as {:#x}",
            brief(number),
            field.group_order()
        )),
    }
}
