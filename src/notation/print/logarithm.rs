//! Logarithms to the base g, by Pohlig-Hellman with baby steps and giant steps.

use std::collections::HashMap;

use crate::Field;

/// With primes up to its square, a logarithm takes at most this many giant steps for each.
const BABY_STEPS: u128 = 1 << 16;

#[derive(Debug)]
pub(super) struct Logarithms {
    field: Field,
    /// The order of g.
    order: u128,
    subgroups: Vec<Subgroup>,
}

/// The powers of h = g^(order/prime).
#[derive(Debug)]
struct Subgroup {
    prime: u128,
    baby_steps: HashMap<u128, u32>,
    /// The inverse of the first power of h that is not a baby step.
    giant_step: u128,
}

impl Logarithms {
    /// The order of g, if it has no large prime factor.
    pub(super) fn smooth_order(field: &Field) -> Option<u128> {
        let order = field.order(field.generator()).ok()?;
        let is_small = |&prime: &u128| prime <= BABY_STEPS.pow(2) || !order.is_multiple_of(prime);
        field.group_order_primes().iter().all(is_small).then_some(order)
    }

    pub(super) fn new(field: &Field) -> Option<Self> {
        let (arithmetic, order) = (field.arithmetic(), Self::smooth_order(field)?);
        let subgroup = |&prime: &u128| {
            let h = arithmetic.pow(field.generator(), order / prime);
            let (mut baby_steps, mut power) = (HashMap::new(), 1);
            for step in 0..prime.min(BABY_STEPS) as u32 {
                baby_steps.insert(power, step);
                power = arithmetic.mul(power, h);
            }
            Subgroup { prime, baby_steps, giant_step: arithmetic.inverse(power) }
        };
        let primes =
            field.group_order_primes().iter().filter(|&&prime| order.is_multiple_of(prime));
        Some(Self { field: field.clone(), order, subgroups: primes.map(subgroup).collect() })
    }

    /// The least e with g^e = a, if there is one.
    pub(super) fn of(&self, a: u128) -> Option<u128> {
        let arithmetic = self.field.arithmetic();
        // The logarithm is found digit by digit in a mixed radix: a = g^known rest, and that of
        // rest is a multiple of `place`.
        let (mut rest, mut known, mut place) = (a, 0, 1);
        let mut step_down = arithmetic.inverse(self.field.generator());
        for subgroup in &self.subgroups {
            while (self.order / place).is_multiple_of(subgroup.prime) {
                let projected = arithmetic.pow(rest, self.order / place / subgroup.prime);
                let digit = subgroup.logarithm(&self.field, projected)?;
                rest = arithmetic.mul(rest, arithmetic.pow(step_down, digit));
                step_down = arithmetic.pow(step_down, subgroup.prime);
                (known, place) = (known + digit * place, place * subgroup.prime);
            }
        }
        (rest == 1).then_some(known)
    }
}

impl Subgroup {
    fn logarithm(&self, field: &Field, mut a: u128) -> Option<u128> {
        (0..self.prime).step_by(self.baby_steps.len()).find_map(|skipped| {
            let found = self.baby_steps.get(&a).map(|&step| skipped + u128::from(step));
            a = field.arithmetic().mul(a, self.giant_step);
            found
        })
    }
}
