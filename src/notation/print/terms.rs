//! The text of a polynomial.

use std::fmt;

use super::{Printer, exponent};
use crate::Polynomial;

/// The most summands in one bracket for Sage. Python compiles a sum by recursion, and Sage stores
/// x^e as e + 1 coefficients, so a flat sum would overflow the stack or take quadratic time.
const BLOCK: usize = 64;

pub(super) struct Text<'a> {
    pub(super) printer: Printer,
    pub(super) polynomial: &'a Polynomial,
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, text: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.polynomial.degree().unwrap_or(0) == 0 {
            return text.write_str(&self.printer.formula(&self.polynomial.to_formula()));
        }
        write_divided(&self.printer, self.polynomial.terms(), 0, text)
    }
}

/// Writes the sum of terms, given as (exponent, coefficient) by ascending exponent, over x^`shift`.
fn write_divided(
    printer: &Printer,
    terms: &[(u128, u128)],
    shift: u128,
    text: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    let dialect = printer.notation.dialect();
    let mut length = 1;
    while dialect.is_python() && terms.len().div_ceil(length) > BLOCK {
        length *= BLOCK;
    }
    let times = if dialect.is_typeset { " " } else { "*" };
    for (position, block) in terms.chunks(length).rev().enumerate() {
        let (lowest, coefficient) = block[0];
        let e = lowest - shift;
        text.write_str(if position == 0 { "" } else { " + " })?;
        let has_factor = block.len() > 1 || coefficient != 1 || e == 0;
        if block.len() > 1 {
            text.write_str("(")?;
            write_divided(printer, block, lowest, text)?;
            text.write_str(")")?;
        } else if has_factor {
            text.write_str(&printer.constant(coefficient))?;
        }
        if e > 0 {
            text.write_str(if has_factor { times } else { "" })?;
            text.write_str("x")?;
        }
        if e > 1 {
            text.write_str(&exponent::superscript(e, dialect))?;
        }
    }
    Ok(())
}
