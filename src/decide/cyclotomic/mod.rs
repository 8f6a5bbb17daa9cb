//! The cyclotomic method, which applies the [Park-Lee-Zieve criterion](crate::criteria::cyclotomic) to
//! maps of the form F(x) + c, where F(x) = x^r h(x^s) with s > 1.
//!
//! That form follows from the exponents of the polynomial, or node by node from the formula. The cosets
//! of the s-th roots of 1 are then visited, unless the map on them is one of a subfield that another
//! method settles; see [`induced`].

mod induced;

use self::induced::Induced;
use super::repeat::find_repeat;
use super::schedule::{BRIEF, decide_part};
use super::subject::{Function, Subject};
use super::{Check, Count, Prepared, Ruling, Work, preimage};
use crate::criteria::cyclotomic::{coset_count, point_with_value, roots_with_one_value};
use crate::structure::Homogeneity;
use crate::{Expr, Formula, Plan, Result, memory, parallel};

const BLOCK: usize = 1 << 11;
const CHUNK: usize = 1 << 15;
/// How many cosets are searched for a collision when there are too many to visit.
const PROBE: usize = 1 << 18;
/// How many are searched for a preimage.
const MOST_SCANNED: u128 = 1 << 24;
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
    let law = subject.law(1);
    if law.s == 1 {
        let reason = "its formula does not show the form x^r h(x^s) for any s > 1";
        return Ok(Prepared::Done(Ruling::Open(reason.into())));
    }
    if let Some(z) = roots_with_one_value(field, law).nth(1) {
        return Ok(Prepared::Done(Ruling::Collides([1, z])));
    }
    let (count, constant) = (coset_count(field, law.s), subject.formula.value_at(&[0])?);
    Ok(Prepared::Work(Box::new(Cosets { check, subject, law, count, constant })))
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
        let form = format!("it has the form x^r h(x^s) with r = {} and s = {s}", r % s);
        let mut obstacle = String::new();
        if self.cost() > BRIEF.min(budget)
            && let Some(induced) = Induced::new(self.subject, self.law, self.constant)?
        {
            let map = format!("the map that it induces on {},", induced.place());
            match decide_part(self.check, &induced.map.formula, budget.min(self.cost() / 2.0))? {
                Ruling::Permutes(proof) => {
                    return Ok(Ruling::Permutes(format!("{form}, and {map} {proof}")));
                }
                Ruling::Open(reason) => obstacle = format!(", and {map} {reason}"),
                Ruling::Collides(pair) => {
                    if let Some(pair) = self.lift(&induced, pair)? {
                        return Ok(Ruling::Collides(pair));
                    }
                }
            }
        }

        let allowed = memory::available(0, self.check.memory_limit) as u128 / BYTES_PER_COSET;
        let probe = self.count.min(allowed).min(PROBE as u128);
        let visits = if self.cost() <= budget { self.count } else { probe } as usize;
        let power = self.key_plan()?;
        self.check.monitor.begin("visiting cyclotomic cosets", visits as f64);

        // The value at 0, then one for each coset. Looking at each length in turn stops early.
        let mut values = vec![0];
        while values.len() <= visits {
            let done = values.len() - 1;
            let length = 1 + (8 * done).max(BLOCK).min(visits);
            memory::reserve(&mut values, length)?;
            values.resize(length, 0);
            let chunks = values[1 + done..].chunks_mut(CHUNK).zip((done..).step_by(CHUNK));
            let visited =
                parallel::map(chunks, |(values, first)| self.visit(first, &power, values));
            visited.into_iter().collect::<Result<()>>()?;
            if let Some(positions) = find_repeat(&values)? {
                let [a, b] =
                    positions.map(|i| i.checked_sub(1).map_or(0, |i| self.representative(i)));
                return Ok(Ruling::Collides([a, self.with_value(b, self.value(a)?)?]));
            }
        }
        let count = Count(self.count, "coset");
        Ok(if self.count == 1 && visits == 1 {
            Ruling::Permutes(format!("it has the form a x^{r} + c, and gcd({r}, 2^n - 1) = 1"))
        } else if visits as u128 == self.count {
            Ruling::Permutes(format!("{form}, and permutes the {count} of the s-th roots of 1"))
        } else {
            Ruling::Open(format!(
                "{form}; the first {visits} of its {count} show no collision{obstacle}"
            ))
        })
    }

    fn preimage(&self, value: u128) -> Result<Option<u128>> {
        let (field, value) = (self.subject.field(), value ^ self.constant);
        let key = field.arithmetic().pow(value, self.law.s);
        let mut cosets = vec![0, 1];
        if self.cost() > BRIEF
            && let Some(induced) = Induced::new(self.subject, self.law, self.constant)?
            && let Some(t) =
                preimage::find(self.check, &induced.map.formula, induced.element(field, value)?)?
        {
            cosets.extend(induced.point(self.check, field, t)?);
        } else if self.count <= MOST_SCANNED {
            let (power, mut keys) = (self.key_plan()?, vec![0; CHUNK.min(self.count as usize)]);
            for first in (0..self.count as usize).step_by(CHUNK) {
                self.visit(first, &power, &mut keys)?;
                if let Some(index) = keys.iter().position(|&found| found == key) {
                    cosets.push(self.representative(first + index));
                    break;
                }
            }
        }
        for x in cosets {
            if field.arithmetic().pow(self.value(x)?, self.law.s) == key {
                return self.with_value(x, value).map(Some);
            }
        }
        Ok(None)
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

    fn key_plan(&self) -> Result<Plan> {
        let power = Formula::new(self.subject.field(), &Expr::x().pow(self.law.s))?;
        Plan::with_backend(&power, self.check.backend)
    }

    /// F(x).
    fn value(&self, x: u128) -> Result<u128> {
        Ok(self.subject.formula.value_at(&[x])? ^ self.constant)
    }

    /// The point of the coset of x at which F has this value.
    fn with_value(&self, x: u128, value: u128) -> Result<u128> {
        point_with_value(self.subject.field(), self.law, x, self.value(x)?, value)
    }

    /// From a collision of the induced map. On the circle the true one may involve the coset of 1, that
    /// of t = 0, or the point 0.
    fn lift(&self, induced: &Induced, pair: [u128; 2]) -> Result<Option<[u128; 2]>> {
        let (field, mut elements, mut points) = (self.subject.field(), pair.to_vec(), Vec::new());
        if let induced::Kind::Circle { .. } = induced.kind {
            elements.extend((!pair.contains(&0)).then_some(0));
            points.extend([0, 1]);
        }
        for t in elements {
            points.extend(induced.point(self.check, field, t)?);
        }
        let keys = points.iter().map(|&x| field.pow(self.value(x)?, induced.s));
        let Some([a, b]) = find_repeat(&keys.collect::<Result<Vec<_>>>()?)? else {
            return Ok(None);
        };
        Ok(Some([points[a], self.with_value(points[b], self.value(points[a])?)?]))
    }
}
