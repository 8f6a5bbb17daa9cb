//! The form in which a reader would expect a power.

use super::Dialect;
use crate::Field;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Power(u128),
    /// One over this power.
    Reciprocal(u128),
    SquareRoot,
    /// The norm onto the subfield of this degree.
    Norm(u32),
}

/// `is_variable` tells whether the base is a bare variable, as in a polynomial's terms.
pub(super) fn form(field: &Field, dialect: &Dialect, is_variable: bool, e: u128) -> Form {
    if dialect.program.is_some() || e < if is_variable { 1 << 16 } else { 16 } {
        return Form::Power(e);
    }
    let (n, below_order) = (field.degree(), field.group_order() - e);
    let is_norm = |&m: &u32| n.is_multiple_of(m) && field.arithmetic().norm_exponent(m) == e;
    if e == 1 << (n - 1) {
        Form::SquareRoot
    } else if below_order > 0 && below_order <= e.isqrt() {
        Form::Reciprocal(below_order)
    } else {
        (2..n).find(is_norm).map_or(Form::Power(e), Form::Norm)
    }
}

/// What follows the base of a power.
pub(super) fn superscript(e: u128, dialect: &Dialect) -> String {
    let e = spell(e, dialect);
    match dialect.is_typeset {
        true => format!("^{{{e}}}"),
        _ if e.contains('^') => format!("^({e})"),
        _ => format!("^{e}"),
    }
}

/// A large exponent as a few signed powers of 2, if that is shorter to read, or else its digits.
pub(super) fn spell(e: u128, dialect: &Dialect) -> String {
    const MOST_TERMS: usize = 4;
    let (mut terms, mut rest, mut bit) = (Vec::new(), e, 0);
    while rest != 0 && terms.len() <= MOST_TERMS {
        let zeros = rest.trailing_zeros();
        (rest, bit) = (rest >> zeros, bit + zeros);
        // A run of three or more ones is a difference of two powers.
        let negative = rest & 7 == 7;
        terms.push((negative, bit));
        (rest, bit) = ((rest >> 1) + u128::from(negative), bit + 1);
    }
    if e < 1 << 16 || terms.len() > MOST_TERMS {
        return e.to_string();
    }
    let mut text = String::new();
    for &(negative, bit) in terms.iter().rev() {
        if !text.is_empty() {
            text.push(if negative { '-' } else { '+' });
        }
        text += &match (bit, dialect.is_typeset) {
            (..4, _) => (1 << bit).to_string(),
            (_, true) => format!("2^{{{bit}}}"),
            _ => format!("2^{bit}"),
        };
    }
    text
}
