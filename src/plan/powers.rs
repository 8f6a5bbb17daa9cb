//! Powers of one base, and sums of them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::builder::Builder;
use super::chain::{Chain, Link, least_rotation};
use super::form::{Affine, Form};
use super::{Linearized, Operation, Scalar, Value};
use crate::field::low_bits;

/// Paterson and Stockmeyer's method keeps up to 2^6 small powers, which still fit in the cache.
const MAX_BABY_BITS: u32 = 6;

/// The products that an inverse takes in bulk, by Montgomery's trick.
const INVERSE_PRODUCTS: usize = 3;

/// Emits the addition chain for 1/`base` in GF(2^`degree`).
pub(super) fn inverse_by_chain(builder: &mut Builder, base: Value, degree: u32) -> Value {
    let form = Powers { builder, base, degree }.follow(Chain::new(low_bits(degree) - 1, degree));
    builder.compute(form)
}

/// The form of the sum of c `base`^e over the terms (e, c), for a base in GF(2^`degree`) and e > 0.
pub(super) fn polynomial(
    builder: &mut Builder,
    base: Form,
    degree: u32,
    terms: &[(u128, u128)],
) -> Form {
    let mut linear = Linearized::default();
    let mut others: BTreeMap<u128, u128> = BTreeMap::new();
    for &(e, c) in terms {
        match (e - 1) % low_bits(degree) + 1 {
            e if e.is_power_of_two() => linear.add(&Linearized::monomial(c, e.ilog2())),
            e => *others.entry(e).or_default() ^= c,
        }
    }
    others.retain(|_, c| *c != 0);
    let mut sum = Form::default();
    if !others.is_empty() {
        let terms: Vec<(u128, u128)> = others.into_iter().collect();
        let mut powers = Powers { base: builder.compute(base.clone()), builder, degree };
        sum = match best_baby_bits(&terms, degree) {
            Some(bits) => powers.horner(&terms, bits),
            None => powers.term_by_term(&terms),
        };
    }
    sum.add(builder.map(base, &linear));
    sum
}

/// How to split the exponents for [`Powers::horner`], unless a chain for each term looks cheaper.
fn best_baby_bits(terms: &[(u128, u128)], degree: u32) -> Option<u32> {
    // The weight of an exponent stands in for the length of its chain. A coset shares one chain.
    let products = |e: u128| e.count_ones().saturating_sub(1) as usize;
    let cosets: BTreeSet<u128> =
        terms.iter().map(|term| least_rotation(term.0, degree).0).collect();
    let separately: usize = cosets.into_iter().map(products).sum();
    let horner = |bits: u32| {
        let babies: BTreeSet<u128> = terms.iter().map(|term| term.0 & low_bits(bits)).collect();
        let mut giants: Vec<u128> = terms.iter().map(|term| term.0 >> bits).collect();
        giants.insert(0, 0);
        giants.dedup();
        let gaps: BTreeSet<u128> = giants.windows(2).map(|pair| pair[1] - pair[0]).collect();
        // A product with a coefficient is not reduced, so it counts as a third.
        let chains: usize = gaps.into_iter().chain(babies).map(products).sum();
        chains + giants.len() + terms.len() / 3
    };
    let (cost, bits) =
        (0..=MAX_BABY_BITS.min(degree - 1)).map(|bits| (horner(bits), bits)).min()?;
    (terms.len() > 2 && cost < separately).then_some(bits)
}

struct Powers<'a, 'b> {
    builder: &'a mut Builder<'b>,
    base: Value,
    degree: u32,
}

impl Powers<'_, '_> {
    /// Gives each term its own chain, except that conjugate terms become a linear map of one power.
    fn term_by_term(&mut self, terms: &[(u128, u128)]) -> Form {
        let mut cosets: BTreeMap<u128, Vec<(u128, u128)>> = BTreeMap::new();
        for &term in terms {
            cosets.entry(least_rotation(term.0, self.degree).0).or_default().push(term);
        }
        let mut sum = Form::default();
        for (leader, members) in cosets {
            // Quadratic terms stay apart while they are few, since they may share a factor.
            if members.len() == 1 || members.len() == 2 && leader.count_ones() == 2 {
                for (e, c) in members {
                    let power = self.power(e);
                    sum.add(self.builder.map(power, &Linearized::monomial(c, 0)));
                }
            } else {
                let mut map = Linearized::default();
                for (e, c) in members {
                    map.add(&Linearized::monomial(c, least_rotation(e, self.degree).1));
                }
                let power = self.power(leader);
                sum.add(self.builder.map(power, &map));
            }
        }
        sum
    }

    /// Horner's rule in base^(2^`bits`), with polynomials of degree below 2^`bits` as coefficients.
    fn horner(&mut self, terms: &[(u128, u128)], bits: u32) -> Form {
        let mut known: HashMap<u128, Value> = HashMap::new();
        let mut power = |this: &mut Self, e: u128| {
            Affine::value(*known.entry(e).or_insert_with(|| {
                let form = this.power(e);
                this.builder.compute(form)
            }))
        };
        let mut sum = Form::default();
        let mut blocks = terms.chunk_by(|a, b| a.0 >> bits == b.0 >> bits).rev().peekable();
        while let Some(block) = blocks.next() {
            for &(e, c) in block {
                sum.add(match (e & low_bits(bits), c) {
                    (0, _) => Affine::constant(c).into(),
                    (baby, 1) => power(self, baby).into(),
                    (baby, _) => {
                        let coefficient = Affine::value(self.builder.scalar(Scalar::Constant(c)));
                        Form::product(power(self, baby), coefficient)
                    }
                });
            }
            let gap = (block[0].0 >> bits) - blocks.peek().map_or(0, |next| next[0].0 >> bits);
            if gap > 0 {
                let giant = power(self, gap << bits);
                sum = self.builder.multiply(sum, giant.into());
            }
        }
        sum
    }

    /// By a chain for e, or by one for -e from the inverse of the base.
    fn power(&mut self, e: u128) -> Form {
        let (chain, degree) = (Chain::new(e, self.degree), self.degree);
        if chain.links.len() > INVERSE_PRODUCTS && e < low_bits(degree) {
            let opposite = Chain::new(low_bits(degree) - e, degree);
            if opposite.links.len() + INVERSE_PRODUCTS < chain.links.len() {
                let base = self.builder.emit(Operation::Inverse { source: self.base, degree });
                return Powers { builder: self.builder, base, degree }.follow(opposite);
            }
        }
        self.follow(chain)
    }

    /// The last product is left pending, so that a coefficient or a common factor can join it.
    fn follow(&mut self, Chain { mut links, rotation }: Chain) -> Form {
        let degree = self.degree;
        let conjugate = |value, k: u32| Affine::term(value, Linearized::monomial(1, k % degree));
        let Some(last) = links.pop() else { return conjugate(self.base, rotation).into() };
        let mut powers = vec![self.base];
        for &Link { low, high, shift } in &links {
            let high = self.builder.apply(powers[high], Linearized::monomial(1, shift), 0);
            powers.push(self.builder.emit(Operation::Products([[powers[low], high]].into())));
        }
        // Rotating the factors of a quadratic term costs no more than rotating their product.
        let early = if links.is_empty() { rotation } else { 0 };
        let low = conjugate(powers[last.low], early);
        let product = Form::product(low, conjugate(powers[last.high], last.shift + early));
        self.builder.frobenius(product, rotation - early)
    }
}
