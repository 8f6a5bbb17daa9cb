//! The properties by brute force, each written from its definition.

use std::collections::{HashMap, HashSet};

use gf2slice::Field;
use gf2slice::decide::{Domain, Property};

pub fn elements(field: &Field, domain: Domain) -> Vec<u128> {
    match domain {
        Domain::Subfield(m) => field.subfield(m).unwrap().elements().collect(),
        Domain::Roots(k) => {
            let root = field.pow(field.primitive_element(), field.group_order() / k).unwrap();
            let powers = std::iter::successors(Some(1), |&a| field.mul(a, root).ok());
            powers.take(k as usize).collect()
        }
        _ => unreachable!(),
    }
}

/// Whether a map sends some points to themselves, and has a property there.
pub fn has(property: Property, field: &Field, points: &[u128], f: impl Fn(u128) -> u128) -> bool {
    let table: HashMap<u128, u128> = points.iter().map(|&x| (x, f(x))).collect();
    let f = |x: u128| table[&x];
    let permutes = |map: &dyn Fn(u128) -> u128| {
        let mut seen = HashSet::new();
        points.iter().all(|&x| seen.insert(map(x)))
    };
    let multiplicities = |map: &dyn Fn(u128) -> u128| {
        let mut counts = HashMap::new();
        points.iter().for_each(|&x| *counts.entry(map(x)).or_insert(0) += 1);
        counts.into_values()
    };
    let slopes_permute = |&s: &u128| permutes(&|x| field.div(f(x ^ s) ^ f(s), x).unwrap());
    let is_nonlinear = |&a: &u128| a == 0 || multiplicities(&|x| f(x ^ a) ^ f(x)).all(|k| k <= 2);
    match property {
        Property::Any => true,
        _ if !table.values().all(|value| table.contains_key(value)) => false,
        Property::Permutation => permutes(&f),
        Property::Complete => permutes(&f) && permutes(&|x| f(x) ^ x),
        Property::Involution => points.iter().all(|&x| f(f(x)) == x),
        Property::TwoToOne => multiplicities(&f).all(|count| count == 2),
        Property::Apn => points.iter().all(is_nonlinear),
        Property::OPolynomial => permutes(&f) && points.iter().all(slopes_permute),
        _ => unreachable!(),
    }
}
