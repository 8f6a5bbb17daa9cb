//! Maps that are affine over GF(2), on the whole field or on a coset x + W of a subspace.
//!
//! There f(x + w) = f(x) + L(w), where the *linear part* L(w) = f(x + w) + f(x) is known from its
//! values on a basis of W. Two points have the same value exactly when their sum is in the kernel of L.
//! So f is injective if L has full rank, and 2-to-1 if its kernel has dimension 1.

use super::Values;
use crate::Result;
use crate::evaluator::lanes::Bits;
use crate::field::{LinearMap, Subspace};

/// The points whose values give the linear part: x, and then x + w for each w of a basis.
pub(crate) fn frame(x: u128, basis: &[u128]) -> impl Iterator<Item = u128> + Clone {
    [x].into_iter().chain(basis.iter().map(move |w| x ^ w))
}

/// Turns the values on a [`frame`] into f(x) and the columns of the linear part.
#[inline]
pub(crate) fn split_frame<T: Bits>(values: &mut [T]) -> (T, &mut [T]) {
    let (&mut base, columns) = values.split_first_mut().expect("a frame has a first point");
    columns.iter_mut().for_each(|column| *column = *column ^ base);
    (base, columns)
}

/// f(x + w) + f(x) for each w of a basis.
pub(crate) fn linear_part<'v, V: Values>(
    values: &'v mut V,
    x: u128,
    basis: &[u128],
) -> Result<&'v mut [V::Value]> {
    Ok(split_frame(values.at(frame(x, basis))?).1)
}

/// A basis of the kernel of a map that is affine on all the patterns of so many bits.
pub(crate) fn kernel(values: &mut impl Values<Value = u128>, bits: u32) -> Result<Vec<u128>> {
    let columns = linear_part(values, 0, &Subspace::whole(bits).basis())?;
    Ok(LinearMap::from_columns(columns.to_vec()).echelon().kernel().to_vec())
}

#[cfg(test)]
mod tests {
    use super::super::Closure;
    use crate::Field;

    #[test]
    fn the_constant_has_no_part_in_the_kernel() {
        let field = Field::new(5).unwrap();
        let square = |x| field.mul(x, x).unwrap();
        let kernel = |f: &dyn Fn(u128) -> u128| super::kernel(&mut Closure(f, vec![]), 5).unwrap();
        assert_eq!(kernel(&|x| square(x) ^ x ^ 7), [1]);
        assert_eq!(kernel(&|x| square(x) ^ 7), [0; 0]);
    }
}
