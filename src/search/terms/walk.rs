//! Looks for a collision of one sparse polynomial at 0, 1, g, g^2 and so on, for the primitive element g.
//!
//! With tables of logarithms, each term costs one look-up at each point. By the birthday bound, a random map
//! repeats a value after about 1.25 2^(n/2) points.

use super::Term;
use crate::Field;
use crate::backend::accelerated;
use crate::field::logarithms::{Logarithms, Progression};
use crate::search::tester::SeenValues;

/// Up to this degree the walk goes through the whole field, and so is a proof.
const LARGEST_WALKED_WHOLE: u32 = 10;

/// Elsewhere it stops after this many times 2^(n/2) points, which one random map in 3000 survives.
const SQUARE_ROOTS_WALKED: u64 = 4;

#[derive(Clone)]
pub(super) struct Walk {
    field: Field,
    /// The number of powers of g that are visited.
    length: u64,
    seen: SeenValues<u16>,
    progressions: Vec<Progression>,
}

impl Walk {
    /// `None` if the field has no tables.
    pub(super) fn new(field: &Field) -> Option<Self> {
        field.logarithms()?;
        let units = field.group_order() as u64;
        let is_whole = field.degree() <= LARGEST_WALKED_WHOLE;
        let length = if is_whole { units } else { SQUARE_ROOTS_WALKED * units.isqrt() };
        let mut seen = SeenValues::default();
        // The first set allocates the table of all the others.
        seen.lossy_set(length as usize, field.degree());
        Some(Self { field: field.clone(), length, seen, progressions: Vec::new() })
    }

    /// Whether the polynomial permutes the field, if the walk tells.
    #[inline]
    pub(super) fn permutes(&mut self, terms: &[Term]) -> Option<bool> {
        let Self { field, length, seen, progressions } = self;
        let tables = field.logarithms()?;
        // A constant makes no collision and spoils none. Without it, the value at 0 is 0.
        progressions.clear();
        for &(e, c) in terms.iter().filter(|&&(e, c)| e != 0 && c != 0) {
            let e = field.arithmetic().reduce_small_exponent(e);
            progressions.push(tables.progression(c as u16, e as u64));
        }
        let is_whole = u128::from(*length) == field.group_order();
        let mut seen = seen.lossy_set(*length as usize, field.degree());
        let repeats = seen.repeats();
        // With a constant number of terms, their logarithms stay in registers.
        let collides = match progressions[..] {
            // A monomial collides late if at all, and its exponent tells at once.
            [_] if !is_whole => return None,
            [a, b] => collides(tables, [a, b], *length, repeats),
            [a, b, c] => collides(tables, [a, b, c], *length, repeats),
            [a, b, c, d] => collides(tables, [a, b, c, d], *length, repeats),
            _ => collides(tables, &progressions[..], *length, repeats),
        };
        (collides || is_whole).then_some(!collides)
    }
}

/// Whether a value `repeats` among those at 0 and at the first `length` powers of g.
#[inline(always)]
fn collides(
    tables: &Logarithms<u16>,
    terms: impl AsRef<[Progression]>,
    length: u64,
    mut repeats: impl FnMut(u16) -> bool,
) -> bool {
    accelerated(
        #[inline(always)]
        move || {
            let value_of_term = tables.evaluator();
            repeats(0);
            for k in 0..length {
                let mut value = 0;
                for &term in terms.as_ref() {
                    value ^= value_of_term(term, k);
                }
                if repeats(value) {
                    return true;
                }
            }
            false
        },
    )
}
