//! The criterion of Akbary, Ghioca and Wang (AGW), for a map f that is [affine](super::affine) on each
//! coset of a subspace W.
//!
//! Such a map sends each coset onto an affine subspace, its *image*. It is no permutation if some
//! image is smaller than W, or if two images meet. Now let all images be parallel to one subspace U of
//! the dimension of W. Then f induces a map from the cosets of W to those of U, and f is a permutation
//! exactly when
//!
//! 1. its linear part has full rank on each coset, and
//! 2. the induced map is a bijection.
//!
//! That f is affine on the cosets must be proved, from its formula or by [`is_flat`].

use std::ops::ControlFlow;

use super::affine::{frame, split_frame};
use super::{MOST_POINTS, Values};
use crate::Result;

/// Whether f is affine on the cosets of W, given that on all of them it is the sum of an affine map and
/// of one and the same quadratic map Q. That holds for any f of algebraic degree 2.
///
/// Q is linear exactly when, for each w of a basis, f(v + w) + f(v) is the same at v = 0 and at the
/// earlier v of that basis.
pub(crate) fn is_flat(values: &mut impl Values, basis: &[u128]) -> Result<bool> {
    for (index, &w) in basis.iter().enumerate().skip(1) {
        let pairs = values.at(frame(0, &basis[..index]).flat_map(|v| [v, v ^ w]))?;
        let at_zero = pairs[0] ^ pairs[1];
        if pairs.chunks(2).any(|pair| pair[0] ^ pair[1] != at_zero) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// f on the coset of a point.
pub(crate) struct Fibre<'a, T> {
    pub(crate) point: u128,
    pub(crate) value: T,
    /// The columns of the linear part, which may be overwritten.
    pub(crate) columns: &'a mut [T],
}

/// Visits the cosets of some points, until `visit` breaks. Returns what it broke with.
pub(crate) fn for_each_fibre<V: Values, Break>(
    values: &mut V,
    basis: &[u128],
    mut points: impl Iterator<Item = u128> + Clone,
    mut visit: impl FnMut(Fibre<V::Value>) -> ControlFlow<Break>,
) -> Result<Option<Break>> {
    let frame_size = 1 + basis.len();
    while points.clone().next().is_some() {
        let block = points.clone().take(MOST_POINTS / frame_size);
        let frames = values.at(block.flat_map(|x| frame(x, basis)))?.chunks_mut(frame_size);
        for (frame, point) in frames.zip(&mut points) {
            let (value, columns) = split_frame(frame);
            if let ControlFlow::Break(found) = visit(Fibre { point, value, columns }) {
                return Ok(Some(found));
            }
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::super::Closure;
    use super::*;
    use crate::Field;

    #[test]
    fn a_product_with_a_trace_is_flat_on_its_kernel_alone() {
        let field = Field::new(4).unwrap();
        let mut f = Closure(|x| field.mul(x, field.trace(x, 1).unwrap()).unwrap(), vec![]);
        assert!(is_flat(&mut f, &[1, 2, 4]).unwrap());
        assert!(!is_flat(&mut f, &[1, 2, 8]).unwrap());
    }

    #[test]
    fn every_fibre_is_visited_once_across_blocks() {
        let (mut f, mut next) = (Closure(|x| x * x, vec![]), 0);
        let found = for_each_fibre(&mut f, &[1 << 20], 0..3000, |fibre| {
            assert_eq!((fibre.point, fibre.value), (next, next * next));
            assert_eq!(fibre.columns, [(next * next) ^ (next + (1 << 20)).pow(2)]);
            next += 1;
            ControlFlow::<()>::Continue(())
        });
        assert_eq!((found.unwrap(), next), (None, 3000));
    }
}
