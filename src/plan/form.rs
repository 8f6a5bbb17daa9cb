//! Values that are not computed yet, kept in a form into which more work can be folded.

use std::collections::{BTreeMap, HashMap};

use super::{Linearized, Value};
use crate::field::Arithmetic;

/// A constant plus linear maps of values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Affine {
    pub(super) terms: BTreeMap<Value, Linearized>,
    pub(super) constant: u128,
}

impl Affine {
    pub(super) fn constant(constant: u128) -> Self {
        Self { terms: BTreeMap::new(), constant }
    }

    pub(super) fn term(value: Value, map: Linearized) -> Self {
        Self { terms: BTreeMap::from([(value, map)]), constant: 0 }
    }

    pub(super) fn value(value: Value) -> Self {
        Self::term(value, Linearized::identity())
    }

    /// The v and c of a form c v.
    pub(super) fn as_multiple(&self) -> Option<(Value, u128)> {
        let (&value, map) = self.terms.first_key_value()?;
        let c = map.as_scaling()?;
        (self.terms.len() == 1 && self.constant == 0).then_some((value, c))
    }

    /// Whether one more linear map would cost nothing, because each term already has one.
    pub(super) fn absorbs_maps(&self) -> bool {
        self.terms.len() <= 4 && !self.terms.values().any(Linearized::is_identity)
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.constant ^= other.constant;
        for (&value, map) in &other.terms {
            let sum = self.terms.entry(value).or_default();
            sum.add(map);
            if sum.terms().is_empty() {
                self.terms.remove(&value);
            }
        }
    }

    pub(super) fn mapped(&self, arithmetic: &Arithmetic, map: &Linearized) -> Self {
        let terms = self.terms.iter().map(|(&value, inner)| (value, map.after(arithmetic, inner)));
        Self {
            terms: BTreeMap::from_iter(terms.filter(|(_, map)| !map.terms().is_empty())),
            constant: map.apply(arithmetic, self.constant),
        }
    }
}

/// An affine part plus products of affine factors.
#[derive(Clone, Debug, Default)]
pub(super) struct Form {
    pub(super) affine: Affine,
    pub(super) products: Vec<[Affine; 2]>,
}

impl From<Affine> for Form {
    fn from(affine: Affine) -> Self {
        Self { affine, products: Vec::new() }
    }
}

impl Form {
    pub(super) fn product(a: Affine, b: Affine) -> Self {
        Self { affine: Affine::default(), products: vec![[a, b]] }
    }

    pub(super) fn add(&mut self, other: Self) {
        self.affine.add(&other.affine);
        self.products.extend(other.products);
    }

    /// Rewrites a b + a c as a (b + c), and v b + c v + d v^2 as v (b + c + d v).
    pub(super) fn factorise(&mut self) {
        self.merge_common_factors();
        for [a, b] in &mut self.products {
            absorb_multiples(&mut self.affine, a, b);
            absorb_multiples(&mut self.affine, b, a);
        }
    }

    fn merge_common_factors(&mut self) {
        if self.products.len() < 2 {
            return;
        }
        let mut counts: HashMap<&Affine, usize> = HashMap::new();
        self.products.iter().flatten().for_each(|factor| *counts.entry(factor).or_default() += 1);
        let mut merged: Vec<[Affine; 2]> = Vec::new();
        let mut places: HashMap<&Affine, usize> = HashMap::new();
        for [a, b] in &self.products {
            let (common, other) = if counts[b] > counts[a] { (b, a) } else { (a, b) };
            let place = *places.entry(common).or_insert_with(|| {
                merged.push([common.clone(), Affine::default()]);
                merged.len() - 1
            });
            merged[place][1].add(other);
        }
        self.products = merged;
    }
}

fn absorb_multiples(rest: &mut Affine, factor: &Affine, cofactor: &mut Affine) {
    let Some((value, 1)) = factor.as_multiple() else { return };
    let Some(map) = rest.terms.get(&value) else { return };
    // The square moves only where it joins a map that the cofactor pays for anyway.
    let highest = u32::from(cofactor.terms.contains_key(&value));
    if map.terms().iter().any(|&(k, _)| k > highest) {
        return;
    }
    for &(k, c) in map.terms() {
        let quotient = match k {
            0 => Affine::constant(c),
            _ => Affine::term(value, Linearized::monomial(c, 0)),
        };
        cofactor.add(&quotient);
    }
    rest.terms.remove(&value);
}
