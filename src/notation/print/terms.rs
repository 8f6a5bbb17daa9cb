//! The text of a polynomial.

use super::{Notation, Printer, exponent};

/// The most summands in one bracket for Sage. Python compiles a sum by recursion, and Sage stores
/// x^e as e + 1 coefficients, so a flat sum would overflow the stack or take quadratic time.
const BLOCK: usize = 64;

/// The sum of terms that are given as (exponent, coefficient), by ascending exponent.
pub(super) fn write(printer: &Printer, terms: &[(u128, u128)]) -> String {
    let mut text = String::new();
    write_divided(printer, terms, 0, &mut text);
    text
}

/// Appends the sum divided by x^`shift`.
fn write_divided(printer: &Printer, terms: &[(u128, u128)], shift: u128, text: &mut String) {
    let notation = printer.notation;
    let mut length = 1;
    while notation == Notation::Sage && terms.len().div_ceil(length) > BLOCK {
        length *= BLOCK;
    }
    let times = if notation == Notation::Latex { " " } else { "*" };
    for (position, block) in terms.chunks(length).rev().enumerate() {
        let (lowest, coefficient) = block[0];
        let e = lowest - shift;
        *text += if position == 0 { "" } else { " + " };
        let has_factor = block.len() > 1 || coefficient != 1 || e == 0;
        if block.len() > 1 {
            *text += "(";
            write_divided(printer, block, lowest, text);
            *text += ")";
        } else if has_factor {
            *text += &printer.constant(coefficient);
        }
        if e > 0 {
            text.extend([if has_factor { times } else { "" }, "x"]);
        }
        if e > 1 {
            *text += &exponent::superscript(e, notation);
        }
    }
}
