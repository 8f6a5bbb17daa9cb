//! A quick proof that a short polynomial has no inverse, which is true of most.
//!
//! A map that looks random repeats a value after about 2^(n/2) points. Along the powers of a primitive
//! element a term costs one product a point. In a small field that ends before a plan would be made.

use crate::Polynomial;
use crate::equivalence::Term;

/// Beyond about this many products, planning and bulk evaluation are quicker.
const MOST_PRODUCTS: usize = 1 << 16;

/// The largest n whose bitmaps are cheap to clear.
const MOST_BITS: u32 = 22;

/// For f and for f + x, whether two points were found to have one value.
pub(super) fn collides(f: &Polynomial) -> [bool; 2] {
    let (field, arithmetic) = (f.field(), f.field().arithmetic());
    let mut collides = [false; 2];
    if field.degree() > MOST_BITS {
        return collides;
    }
    // A random map gets this far without a collision once in e^8 times or less.
    let points = (4 << field.degree().div_ceil(2)).min(field.group_order() as usize);
    if points * f.terms().len() > MOST_PRODUCTS {
        return collides;
    }
    let primitive = field.primitive_element();
    // Each term at the current point, with the factor that takes it to the next.
    let stepped = |&(e, c): &Term| (c, arithmetic.pow(primitive, e));
    let mut terms: Vec<(u128, u128)> = f.terms().iter().map(stepped).collect();
    let mut seen = vec![[0u64; 2]; (1usize << field.degree()).div_ceil(64)];
    let mut x = 1;
    for _ in 0..points {
        let y = terms.iter().fold(0, |sum, term| sum ^ term.0);
        for (map, value) in [y, y ^ x].into_iter().enumerate() {
            let (word, bit) = (&mut seen[value as usize / 64][map], 1 << (value % 64));
            collides[map] |= *word & bit != 0;
            *word |= bit;
        }
        if collides == [true; 2] {
            break;
        }
        terms.iter_mut().for_each(|(term, step)| *term = arithmetic.mul(*term, *step));
        x = arithmetic.mul(x, primitive);
    }
    collides
}
