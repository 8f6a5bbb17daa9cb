//! Looks for a collision of one sparse polynomial at 0, 1, g, g^2 and so on, for the primitive element g.
//!
//! With tables of logarithms, each term costs one look-up at each point. By the birthday bound, a random map
//! repeats a value after about 1.25 2^(n/2) points.

use super::Term;
use crate::Field;
use crate::backend::accelerated;
use crate::field::logarithms::{Logarithms, Progression};
use crate::search::tester::{SeenValues, ValueSet};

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
        accelerated(
            #[inline(always)]
            || self.find_out(terms),
        )
    }

    #[inline(always)]
    fn find_out(&mut self, terms: &[Term]) -> Option<bool> {
        let Self { field, length, seen, progressions } = self;
        let tables = field.logarithms()?;
        let is_whole = u128::from(*length) == field.group_order();
        let seen = seen.lossy_set(*length as usize, field.degree());
        // A constant makes no collision and spoils none. Without it, the value at 0 is 0.
        let counts = |&(e, c): &Term| e != 0 && c != 0;
        let of = |term| progression(field, tables, term);
        // With a constant number of terms, their logarithms stay in registers.
        let collides = match (terms, terms.iter().all(counts)) {
            (&[a, b], true) => collides(tables, &[of(a), of(b)], *length, seen),
            (&[a, b, c], true) => collides(tables, &[of(a), of(b), of(c)], *length, seen),
            (&[a, b, c, d], true) => collides(tables, &[of(a), of(b), of(c), of(d)], *length, seen),
            _ => {
                progressions.clear();
                progressions.extend(terms.iter().copied().filter(counts).map(of));
                // A monomial collides late if at all, and its exponent tells at once.
                if progressions.len() == 1 && !is_whole {
                    return None;
                }
                collides(tables, progressions, *length, seen)
            }
        };
        (collides || is_whole).then_some(!collides)
    }
}

#[inline(always)]
fn progression(field: &Field, tables: &Logarithms<u16>, (e, c): Term) -> Progression {
    tables.progression(c as u16, field.arithmetic().reduce_u128_exponent(e) as u64)
}

/// Whether a value repeats among those at 0 and at the first `length` powers of g.
#[inline(always)]
fn collides(
    tables: &Logarithms<u16>,
    terms: &[Progression],
    length: u64,
    mut seen: ValueSet<u16>,
) -> bool {
    let (value_of_term, mut repeats) = (tables.evaluator(), seen.repeats());
    repeats(0);
    for k in 0..length {
        let mut value = 0;
        for &term in terms {
            value ^= value_of_term(term, k);
        }
        if repeats(value) {
            return true;
        }
    }
    false
}
