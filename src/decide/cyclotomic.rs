//! The cyclotomic method, for maps of the form x^r h(x^s) + c.
//!
//! **Why it is exact.** Let F be the map without its constant, and let F(zx) = z^r F(x) for each z
//! in the group S of s-th roots of unity, where s > 1 divides 2^n - 1. That follows from the
//! exponents of the polynomial, or node by node from the formula.
//!
//! - If r and s share a factor, some z != 1 has z^r = 1, and z collides with 1.
//! - Otherwise F(0) = 0, and F maps a coset xS one to one onto F(x)S, unless F(x) = 0. Two units
//!   lie in one coset exactly when their s-th powers are equal. So F is a permutation exactly when
//!   F(x)^s takes different values at 0 and at one x from each of the (2^n - 1)/s cosets.

use num_bigint::BigUint;

use super::repeat::find_repeat;
use super::subject::{Function, Subject};
use super::{Check, Count, Prepared, Ruling, Work, memory};
use crate::field::gcd;
use crate::structure::Homogeneity;
use crate::{Expr, Formula, Plan, Result, parallel};

const BLOCK: usize = 1 << 11;
const CHUNK: usize = 1 << 15;
/// How many cosets are searched for a collision when there are too many to visit.
const PROBE: usize = 1 << 18;
/// A value and its sorted copy.
const BYTES_PER_COSET: u128 = 32;

struct Cosets<'a> {
    check: &'a Check,
    subject: &'a Subject,
    law: Homogeneity,
    count: u128,
    constant: u128,
}

pub(super) fn prepare<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    let field = subject.field();
    let law @ Homogeneity { r, s } = law_of(subject);
    if s == 1 {
        let reason = "its formula does not show the form x^r h(x^s) for any s > 1";
        return Ok(Prepared::Done(Ruling::Open(reason.into())));
    }
    if law.forces_collision() {
        let z = field.pow(field.primitive_element(), field.group_order() / gcd(r, s))?;
        return Ok(Prepared::Done(Ruling::Collides([1, z])));
    }
    let (count, constant) = (field.group_order() / s, subject.formula.value_at(&[0])?);
    Ok(Prepared::Work(Box::new(Cosets { check, subject, law, count, constant })))
}

/// The law of the map without its constant.
fn law_of(subject: &Subject) -> Homogeneity {
    let law = match &subject.polynomial {
        Some(polynomial) => {
            let exponents = polynomial.terms().iter().map(|term| term.0);
            Homogeneity::of_exponents(subject.field(), exponents.filter(|&e| e != 0))
        }
        None => Homogeneity::of_summands(&subject.formula, |id| subject.degrees[id] > 0),
    };
    law.unwrap_or(Homogeneity { r: 0, s: subject.field().group_order() })
}

impl Work for Cosets<'_> {
    fn cost(&self) -> f64 {
        let bytes = self.count.saturating_mul(BYTES_PER_COSET);
        if bytes > memory::available(bytes, self.check.memory_limit).into() {
            return f64::INFINITY;
        }
        // The power by s, the step to the next coset and the sort.
        let overhead = if self.subject.bits() <= 64 { 100.0 } else { 300.0 };
        self.count as f64 * (self.subject.point_cost() + overhead)
    }

    fn run(&self, budget: f64) -> Result<Ruling> {
        let Homogeneity { r, s } = self.law;
        let allowed = memory::available(0, self.check.memory_limit) as u128 / BYTES_PER_COSET;
        let probe = self.count.min(allowed).min(PROBE as u128);
        let visits = if self.cost() <= budget { self.count } else { probe } as usize;
        let power = Formula::new(self.subject.field(), &Expr::x().pow(s))?;
        let power = Plan::with_backend(&power, self.check.backend)?;
        self.check.monitor.begin("visiting cyclotomic cosets", visits as f64);

        // The value at 0, then one for each coset. Looking at each length in turn stops early.
        let mut values = vec![0];
        while values.len() <= visits {
            let done = values.len() - 1;
            values.resize(1 + (8 * done).max(BLOCK).min(visits), 0);
            let chunks = values[1 + done..].chunks_mut(CHUNK).zip((done..).step_by(CHUNK));
            let visited =
                parallel::map(chunks, |(values, first)| self.visit(first, &power, values));
            visited.into_iter().collect::<Result<()>>()?;
            if let Some(positions) = find_repeat(&values) {
                return Ok(Ruling::Collides(self.collision(positions)?));
            }
        }
        let form = format!("it has the form x^r h(x^s) with r = {} and s = {s}", r % s);
        let count = Count(self.count, "coset");
        Ok(if self.count == 1 && visits == 1 {
            Ruling::Permutes(format!("it has the form a x^{r} + c, and gcd({r}, 2^n - 1) = 1"))
        } else if visits as u128 == self.count {
            Ruling::Permutes(format!("{form}, and permutes the {count} of the s-th roots of 1"))
        } else {
            Ruling::Open(format!("{form}; the first {visits} of its {count} show no collision"))
        })
    }
}

impl Cosets<'_> {
    /// The powers of a primitive element up to the number of cosets lie one in each.
    fn representative(&self, coset: usize) -> u128 {
        let field = self.subject.field();
        field.arithmetic().pow(field.primitive_element(), coset as u128)
    }

    /// Writes F(x)^s for the cosets from `first` on.
    fn visit(&self, first: usize, power: &Plan, results: &mut [u128]) -> Result<()> {
        let (arithmetic, step) = (self.subject.field().arithmetic(), self.representative(1));
        let (mut evaluate, mut power) = (self.subject.evaluator(), power.evaluator());
        let (mut x, mut scratch) = (self.representative(first), vec![0; BLOCK.min(results.len())]);
        for results in results.chunks_mut(BLOCK) {
            let values = &mut scratch[..results.len()];
            for point in results.iter_mut() {
                (*point, x) = (x, arithmetic.mul(x, step));
            }
            evaluate(results, values)?;
            values.iter_mut().for_each(|value| *value ^= self.constant);
            power.evaluate(values, results)?;
            self.check.monitor.advance(results.len() as f64)?;
        }
        Ok(())
    }

    /// From two positions with one F(x)^s: moves the second point within its coset, by the z for
    /// which z^r is the ratio of the two values.
    fn collision(&self, positions: [usize; 2]) -> Result<[u128; 2]> {
        let field = self.subject.field();
        let [a, b] = positions.map(|i| i.checked_sub(1).map_or(0, |i| self.representative(i)));
        let value = |x| self.subject.formula.value_at(&[x]).map(|value| value ^ self.constant);
        let ratio = field.div(value(a)?, value(b)?)?;
        if ratio == 0 {
            return Ok([a, b]);
        }
        let Homogeneity { r, s } = self.law;
        let inverse = BigUint::from(r).modinv(&s.into()).expect("r and s are coprime");
        let z = field.pow(ratio, crate::Integer(inverse.into()))?;
        Ok([a, field.mul(b, z)?])
    }
}
