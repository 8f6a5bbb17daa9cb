//! Reads the form x^r h(x^s) off a candidate's exponents.
//!
//! By the [cyclotomic criterion](crate::criteria::cyclotomic), the map collides if r and s share a
//! factor. Otherwise one point of each coset of the s-th roots of 1 is all that is left to look at.

use super::{Key, Problem, Reduction, Toolkit};
use crate::Result;

#[derive(Clone)]
pub(super) struct Exponents;

impl<T: Key> Reduction<T> for Exponents {
    fn apply(&mut self, kit: &mut Toolkit<T>, problem: &mut Problem) -> Result<Option<bool>> {
        let form = kit.homogeneity(problem.map, problem.exponents);
        if form.forces_collision() {
            return Ok(Some(false));
        }
        problem.s = form.s;
        problem.cosets = kit.coset_count(form.s);
        Ok(None)
    }

    fn make_room(&mut self, kit: &mut Toolkit<T>, problem: &Problem) -> Result<()> {
        kit.homogeneity(problem.map, problem.exponents);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::fixture::setup;
    use super::*;
    use crate::decide::Property;

    #[test]
    fn it_refutes_or_leaves_the_cosets() {
        let reduce = |template| {
            let (mut kit, shape) = setup(10, template, Property::Permutation);
            let mut problem = Problem::new(&shape, &shape.maps[0], &[2]);
            (Exponents.apply(&mut kit, &mut problem).unwrap(), problem.cosets)
        };
        assert_eq!(reduce("x^3 + a*x^36").0, Some(false));
        assert_eq!(reduce("x + a*x^32"), (None, 33));
        assert_eq!(reduce("x^3 + a*x^4"), (None, 1023));
    }
}
