//! What the unit tests of the reductions share.

use super::shape::Shape;
use super::toolkit::Toolkit;
use super::{Options, Shortcuts};
use crate::decide::{Check, Property};
use crate::{Field, Scope};

/// A toolkit, and the shape of a template in the coefficient `a`, which varies in a batch.
pub(super) fn setup(degree: u32, template: &str, property: Property) -> (Toolkit<u32>, Shape) {
    let field = Field::new(degree).unwrap();
    let mut scope = Scope::new(&field);
    scope.declare_parameter("a").unwrap();
    let shape = Shape::new(scope.parse(template).unwrap(), property, None, vec![0]);
    let check = Check::new().property(property);
    let options = Options { shortcuts: Shortcuts::All, backend: None, check };
    (Toolkit::new(&field, options), shape)
}

/// Whether the candidate with this `a` permutes the field, by the definition.
pub(super) fn permutes(shape: &Shape, a: u128) -> bool {
    let f = shape.candidate(&[a]);
    let mut is_taken = vec![false; 1 << f.field().degree()];
    (0..is_taken.len() as u128)
        .all(|x| !std::mem::replace(&mut is_taken[f.value_at(&[x]).unwrap() as usize], true))
}
