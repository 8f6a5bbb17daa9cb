//! The subfield that holds each value of a program, and the image of each map.
//!
//! These are read off the finished program, since folding moves coefficients between factors. An
//! affine image lies in a subfield if its constant and a basis of its directions do.

use std::collections::HashMap;

use num_integer::lcm;

use super::linearized::Polynomial;
use super::{Linearized, Operation, Scalar, Value};
use crate::Field;
use crate::field::{AffineMap, Basis, LinearMap};

/// An affine map, on the subfield that its sources lie in.
pub(super) struct Map {
    pub(super) linear: Linearized,
    pub(super) matrix: AffineMap,
    /// A basis of the image of the linear part, unless that is injective.
    pub(super) image: Option<LinearMap>,
    pub(super) value_bits: u32,
    /// That of a subfield which holds the values.
    degree: u32,
}

impl Map {
    fn new(field: &Field, &Polynomial { ref linear, constant }: &Polynomial, domain: u32) -> Self {
        let matrix = AffineMap { linear: linear.matrix(field.arithmetic()), constant };
        let holding = |degree, &a: &u128| field.degree_with(degree, a);
        let (image, degree) = match *linear.terms() {
            [(_, c)] => (None, holding(domain, &c)),
            _ => {
                let echelon = if domain < field.degree() {
                    matrix.linear.after(&field.model(domain, Basis::Sparse).decode).echelon()
                } else {
                    matrix.linear.echelon()
                };
                let image: Vec<u128> = echelon.image().collect();
                let degree = image.iter().fold(1, holding);
                ((!echelon.kernel().is_empty()).then(|| LinearMap::from_columns(image)), degree)
            }
        };
        let (value_bits, degree) = (matrix.value_bits(), holding(degree, &constant));
        Self { linear: linear.clone(), matrix, image, value_bits, degree }
    }
}

/// Appends the degree of each operation to those of the inputs. Returns the maps in use, one for each
/// subfield that a polynomial is applied on, and makes the operations refer to those.
pub(super) fn find(
    field: &Field,
    polynomials: &[Polynomial],
    operations: &mut [Operation],
    degrees: &mut Vec<u32>,
) -> Vec<Map> {
    let (inputs, mut maps, mut indices) = (degrees.len(), Vec::new(), HashMap::new());
    for at in 0..operations.len() {
        let (earlier, later) = operations.split_at_mut(at);
        let constant = |value: Value| match earlier[value.checked_sub(inputs)?] {
            Operation::Scalar(Scalar::Constant(c)) => Some(c),
            _ => None,
        };
        degrees.push(match &mut later[0] {
            Operation::Scalar(_) => field.degree(),
            Operation::Inverse { degree, .. } => *degree,
            Operation::Affine { map, source } => {
                *map = *indices.entry((*map, degrees[*source])).or_insert_with(|| {
                    maps.push(Map::new(field, &polynomials[*map], degrees[*source]));
                    maps.len() - 1
                });
                maps[*map].degree
            }
            // A constant's own degree takes up to n squarings, so it is found only where it matters.
            operation => {
                let operands = operation.operands().iter().copied();
                let varying = operands.clone().filter(|&operand| constant(operand).is_none());
                let degree = varying.map(|operand| degrees[operand]).fold(1, lcm);
                operands.filter_map(constant).fold(degree, |degree, c| field.degree_with(degree, c))
            }
        });
    }
    maps
}
