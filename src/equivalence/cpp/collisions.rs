//! A quick proof that a short polynomial f, or f + x, is no permutation, which is true of most.
//!
//! By the birthday bound, a map that looks random repeats a value after about 2^(n/2) points. In a small
//! field, scalar arithmetic gets that far in less time than it takes to plan a bulk evaluation.

use crate::field::sparse::graph_on_units;
use crate::memory::BitSet;
use crate::{Polynomial, Result};

/// Beyond about this many products, planning and bulk evaluation are quicker.
const MOST_PRODUCTS: usize = 1 << 16;

/// The largest n at which a set with a bit for each element is cheap to clear.
const MOST_BITS: u32 = 22;

/// For f and for f + x, whether two points were found to have one value. A `false` proves nothing.
pub(super) fn are_found(f: &Polynomial) -> Result<[bool; 2]> {
    let field = f.field();
    let n = field.degree();
    if n > MOST_BITS {
        return Ok([false; 2]);
    }
    // A random map gets this far without a collision once in e^8 times or less.
    let points = (4 << n.div_ceil(2)).min(field.group_order() as usize);
    if points * f.terms().len() > MOST_PRODUCTS {
        return Ok([false; 2]);
    }
    let mut values_of_f = BitSet::new(1 << n)?;
    let mut values_of_sum = BitSet::new(1 << n)?;
    let mut f_collides = false;
    let mut sum_collides = false;
    for (x, y) in graph_on_units(field, f.terms()).take(points) {
        f_collides |= !values_of_f.insert(y as u32);
        sum_collides |= !values_of_sum.insert((y ^ x) as u32);
        if f_collides && sum_collides {
            break;
        }
    }
    Ok([f_collides, sum_collides])
}
