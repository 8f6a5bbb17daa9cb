//! The cyclotomic method, which applies the [Park-Lee-Zieve criterion](crate::criteria::cyclotomic)
//! to maps of the form f(x) = F(x) + c, where F(x) = x^r h(x^s) with s > 1.
//!
//! That form follows from the exponents of the polynomial, or node by node from the formula. If r
//! and s are coprime, F maps each coset of the s-th roots of 1 onto another, which the *key* F(x)^s
//! names. So f permutes exactly when the keys of 0 and of all the cosets differ.
//!
//! The keys are computed and sorted. Where they are too many, the map that F induces on the cosets
//! may be a formula over a subfield, which any method can take; see [`induced`].

mod induced;

use self::induced::InducedMap;
use super::cost::SHORT_VISIT_NANOS;
use super::function::Function;
use super::properties::permutation::derived_map_permutes;
use super::repeat::{colliding_pair, find_repeat};
use super::subject::Subject;
use super::{Answer, Check, Count, Method, Prepared, Work, preimage};
use crate::criteria::cyclotomic::{coset_count, point_with_value, roots_with_one_value};
use crate::structure::Homogeneity;
use crate::{Expr, Formula, Plan, Result, memory, parallel};

/// The cosets that are evaluated at once, and those that a thread takes at once.
const BLOCK_COSETS: usize = 1 << 11;
const COSETS_PER_TURN: usize = 1 << 15;
/// How many cosets are searched for a collision when there are too many to visit.
const SAMPLED_COSETS: u128 = 1 << 18;
/// The most that are searched for a preimage.
const MOST_SCANNED_COSETS: u128 = 1 << 24;
/// A key and its sorted copy.
const BYTES_PER_COSET: u128 = 32;

/// The work of comparing the keys of all the cosets.
struct Cosets<'a> {
    check: &'a Check,
    subject: &'a Subject,
    /// The r and s of F.
    homogeneity: Homogeneity,
    count: u128,
    /// The c, which is f(0).
    constant: u128,
}

pub(super) fn prepare<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    let field = subject.field();
    let homogeneity = subject.homogeneity(1);
    if homogeneity.s == 1 {
        return Ok(Prepared::open("its formula does not show the form x^r h(x^s) for any s > 1"));
    }
    if let Some(z) = roots_with_one_value(field, homogeneity).nth(1) {
        return Ok(Prepared::Done(subject.collision(Method::Cyclotomic, [1, z])));
    }
    let count = coset_count(field, homogeneity.s);
    let constant = subject.formula.value_at(&[0])?;
    Ok(Prepared::Work(Box::new(Cosets { check, subject, homogeneity, count, constant })))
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

    fn run(&self, budget: f64) -> Result<Answer> {
        let Homogeneity { r, s } = self.homogeneity;
        let form = format!("it has the form x^r h(x^s) with r = {} and s = {s}", r % s);
        let obstacle = match self.by_induced_map(budget)? {
            None => String::new(),
            Some(Answer::Open(reason)) => format!(", and {reason}"),
            Some(settled) => return Ok(settled.prefixed(&format!("{form}, and "))),
        };

        let visits = if self.cost() <= budget { self.count } else { self.sample_size() };
        if let Some(pair) = self.collision_in_first(visits as usize)? {
            return Ok(self.subject.collision(Method::Cyclotomic, pair));
        }
        let cosets = Count(self.count, "coset");
        if visits < self.count {
            let reason = format!("{form}; the first {visits} of its {cosets} show no collision");
            return Ok(Answer::Open(reason + &obstacle));
        }
        let proof = match self.count {
            1 => format!("it has the form a x^{r} + c, and gcd({r}, 2^n - 1) = 1"),
            _ => format!("{form}, and permutes the {cosets} of the s-th roots of 1"),
        };
        Ok(Answer::Holds(Method::Cyclotomic, proof))
    }

    fn preimage(&self, value: u128) -> Result<Option<u128>> {
        let value = value ^ self.constant;
        let key_of = |value| self.subject.field().arithmetic().pow(value, self.homogeneity.s);
        let key = key_of(value);
        // An induced map has no element for 0, and on the unit circle none for the coset of 1.
        for x in [0, 1].into_iter().chain(self.likely_coset(value, key)?) {
            if key_of(self.value(x)?) == key {
                return self.point_with_value(x, value).map(Some);
            }
        }
        Ok(None)
    }
}

impl Cosets<'_> {
    /// The answer of a check on the induced map, if there is one and a visit would not be short.
    fn by_induced_map(&self, budget: f64) -> Result<Option<Answer>> {
        if self.cost() <= SHORT_VISIT_NANOS.min(budget) {
            return Ok(None);
        }
        let Some(induced) = self.induced_map()? else { return Ok(None) };
        let nanos = budget.min(self.cost() / 2.0);
        let answer = derived_map_permutes(self.check, &induced.map.formula, nanos)?;
        let name = format!("the map that it induces on {}, ", induced.place());
        Ok(match answer.prefixed(&name) {
            Answer::Holds(_, proof) => Some(Answer::Holds(Method::Cyclotomic, proof)),
            Answer::Fails(_, _, pair) => self
                .lift(&induced, pair)?
                .map(|pair| self.subject.collision(Method::Cyclotomic, pair)),
            open => Some(open),
        })
    }

    fn induced_map(&self) -> Result<Option<InducedMap>> {
        InducedMap::new(self.subject, self.homogeneity, self.constant)
    }

    /// Finds a collision of f from the two elements at which the induced map collides. On the unit
    /// circle it may instead involve the coset of 1, that of the element 0, or the point 0.
    fn lift(&self, induced: &InducedMap, mut elements: Vec<u128>) -> Result<Option<[u128; 2]>> {
        let field = self.subject.field();
        let mut points = Vec::new();
        if induced.is_on_circle() {
            points.extend([0, 1]);
            if !elements.contains(&0) {
                elements.push(0);
            }
        }
        for t in elements {
            points.extend(induced.point(self.check, field, t)?);
        }
        let keys = points.iter().map(|&x| field.pow(self.value(x)?, induced.s));
        let keys = keys.collect::<Result<Vec<_>>>()?;
        colliding_pair(&points, &keys)?.map(|pair| self.collision_from(pair)).transpose()
    }

    /// How many cosets are visited when not all can be.
    fn sample_size(&self) -> u128 {
        let fitting = u128::from(memory::available(0, self.check.memory_limit)) / BYTES_PER_COSET;
        self.count.min(fitting).min(SAMPLED_COSETS)
    }

    /// Looks for a collision among 0 and the first `visits` cosets.
    fn collision_in_first(&self, visits: usize) -> Result<Option<[u128; 2]>> {
        let power = self.power_plan()?;
        self.check.monitor.begin("visiting cyclotomic cosets", visits as f64);
        // The key of 0 comes first. The list grows eightfold between sorts, so that most maps fail
        // early.
        let mut keys = vec![0];
        while keys.len() <= visits {
            let done = keys.len() - 1;
            let length = 1 + (8 * done).max(BLOCK_COSETS).min(visits);
            memory::reserve(&mut keys, length)?;
            keys.resize(length, 0);
            let firsts = (done..).step_by(COSETS_PER_TURN);
            let turns = keys[1 + done..].chunks_mut(COSETS_PER_TURN).zip(firsts);
            let written =
                parallel::map(turns, |(keys, first)| self.write_keys(first, &power, keys));
            written.into_iter().collect::<Result<()>>()?;
            if let Some(positions) = find_repeat(&keys)? {
                let point =
                    |position| if position == 0 { 0 } else { self.representative(position - 1) };
                return self.collision_from(positions.map(point)).map(Some);
            }
        }
        Ok(None)
    }

    /// A point of the coset that F seems to map to that of `value`, whose key is given.
    fn likely_coset(&self, value: u128, key: u128) -> Result<Option<u128>> {
        let field = self.subject.field();
        if self.cost() > SHORT_VISIT_NANOS
            && let Some(induced) = self.induced_map()?
            && let Some(t) =
                preimage::find(self.check, &induced.map.formula, induced.element(field, value)?)?
        {
            return induced.point(self.check, field, t);
        }
        if self.count > MOST_SCANNED_COSETS {
            return Ok(None);
        }
        let power = self.power_plan()?;
        let mut keys = vec![0; COSETS_PER_TURN.min(self.count as usize)];
        for first in (0..self.count as usize).step_by(COSETS_PER_TURN) {
            self.write_keys(first, &power, &mut keys)?;
            if let Some(index) = keys.iter().position(|&found| found == key) {
                return Ok(Some(self.representative(first + index)));
            }
        }
        Ok(None)
    }

    /// A point of the coset with this number, which is a power of the primitive element.
    fn representative(&self, coset: usize) -> u128 {
        let field = self.subject.field();
        field.arithmetic().pow(field.primitive_element(), coset as u128)
    }

    /// Writes the keys of the cosets from `first` on.
    fn write_keys(&self, first: usize, power: &Plan, keys: &mut [u128]) -> Result<()> {
        let arithmetic = self.subject.field().arithmetic();
        let step = self.representative(1);
        let mut evaluate = self.subject.evaluator();
        let mut power = power.evaluator();
        let mut scratch = vec![0; BLOCK_COSETS.min(keys.len())];
        let mut x = self.representative(first);
        for block in keys.chunks_mut(BLOCK_COSETS) {
            // The block holds the points until their keys replace them.
            for point in block.iter_mut() {
                *point = x;
                x = arithmetic.mul(x, step);
            }
            let values = &mut scratch[..block.len()];
            evaluate(block, values)?;
            values.iter_mut().for_each(|value| *value ^= self.constant);
            power.evaluate(values, block)?;
            self.check.monitor.advance(block.len() as f64)?;
        }
        Ok(())
    }

    /// The plan of x^s.
    fn power_plan(&self) -> Result<Plan> {
        let power = Formula::new(self.subject.field(), &Expr::x().pow(self.homogeneity.s))?;
        Plan::with_backend(&power, self.check.backend)
    }

    /// F(x).
    fn value(&self, x: u128) -> Result<u128> {
        Ok(self.subject.formula.value_at(&[x])? ^ self.constant)
    }

    /// The point of the coset of x at which F has this value.
    fn point_with_value(&self, x: u128, value: u128) -> Result<u128> {
        point_with_value(self.subject.field(), self.homogeneity, x, self.value(x)?, value)
    }

    /// Turns two points with one key into two with one value.
    fn collision_from(&self, [a, b]: [u128; 2]) -> Result<[u128; 2]> {
        Ok([a, self.point_with_value(b, self.value(a)?)?])
    }
}
