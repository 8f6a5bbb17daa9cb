//! A map on a subfield or on a group of roots of 1.
//!
//! **Why it is exact.** First the map must stay in the domain, which is an [`identity`]. Then:
//!
//! - On a subfield K it is a map of a stand-alone copy of K, and gets a check there. So is a map of the
//!   units of K, once 0 is sent to 0.
//! - The unit circle mu(q + 1) is the [projective line](crate::criteria::unit_circle) over K = GF(q).
//! - On any group of order k, c x^r permutes exactly when r and k are coprime.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use super::{
    Answer, SMALL_DEGREE, applied, identity, involution, involution_table, permutes, subject,
};
use crate::criteria::cyclotomic::roots_with_one_value;
use crate::criteria::unit_circle::{Points, ProjectiveLine};
use crate::decide::repeat::find_repeat;
use crate::decide::subject::Function;
use crate::decide::{Check, Count, Map, Method, Property, Verdict, WitnessKind};
use crate::field::{Basis, Domain, Model, low_bits};
use crate::formula::expansion::add_term;
use crate::input::Table;
use crate::structure::{Homogeneity, Restriction};
use crate::{Expr, Field, Formula, Result, memory};

/// The most points of a domain that are visited, and the memory of each.
const MOST_VISITED: u128 = 1 << 26;
const BYTES_PER_POINT: u128 = 64;

/// How many points of a larger group are searched for a collision.
const PROBE: usize = 1 << 21;

const COLLISION: WitnessKind = WitnessKind::Collision(Map::F);

pub(in crate::decide) enum Outcome {
    Answer(Answer),
    /// The verdict on a stand-alone copy of the subfield, and that copy.
    Restricted(Verdict, Arc<Model>),
}

/// The points of a domain, as formulas in an element t of a subfield K.
pub(super) struct Line {
    pub(super) m: u32,
    domain: Domain,
    point: Formula,
    circle: Option<ProjectiveLine>,
    model: Arc<Model>,
}

impl Line {
    pub(super) fn new(field: &Field, domain: Domain) -> Result<Option<Self>> {
        let k = domain.units();
        let (m, w) = match k.count_ones() {
            m if k == low_bits(m) => (m, None),
            2 => (k.ilog2(), field.roots_of_unity(k).nth(1)),
            _ => return Ok(None),
        };
        let circle = w.map(|w| ProjectiveLine { points: Points::Circle, m, w });
        let point = circle.map_or_else(Expr::x, |circle| circle.point());
        let model = field.model(m, if m == field.degree() { Basis::Given } else { Basis::Sparse });
        Ok(Some(Self { m, domain, point: Formula::new(field, &point)?, circle, model }))
    }

    /// A formula at the point of t, and 0 if there is none.
    pub(super) fn pull_back(&self, formula: &Formula) -> Result<Formula> {
        let (values, field) = (formula.compose(&self.point)?, formula.field());
        if self.domain.has_zero() || self.circle.is_some() {
            return Ok(values);
        }
        Ok(values.times(&Formula::new(field, &Expr::x().pow(low_bits(self.m)))?))
    }

    /// A formula that maps K to itself, over the stand-alone copy.
    pub(super) fn restrict(&self, formula: &Formula) -> Option<Formula> {
        match self.m == formula.field().degree() {
            true => Some(formula.clone()),
            false => Some(Restriction::of(formula, self.m)?.formula),
        }
    }

    /// The point of an element of that copy.
    pub(super) fn point(&self, t: u128) -> Result<u128> {
        self.point.value_at(&[self.model.decode.apply(t)])
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let circle = if self.circle.is_some() { "the unit circle, as the line over " } else { "" };
        write!(f, "{circle}GF(2^{})", self.m)
    }
}

/// `check` has no domain of its own.
pub(in crate::decide) fn of_formula(check: &Check, f: &Formula, domain: Domain) -> Result<Outcome> {
    let (field, size) = (f.field(), domain.units().saturating_add(domain.has_zero().into()));
    let mut reason = "no method but a visit was asked for".into();
    if check.uses_structure() && size > 1 << SMALL_DEGREE {
        reason = match by_structure(check, f, domain)? {
            Outcome::Answer(Answer::Open(reason)) => reason,
            outcome => return Ok(outcome),
        };
    }
    let (subject, bytes) = (subject(check, f)?, size.saturating_mul(BYTES_PER_POINT));
    if size <= MOST_VISITED && bytes <= memory::available(bytes, check.memory_limit).into() {
        return by_points(check, field, domain, &|points| subject.values(points));
    }
    let points = memory::collect(PROBE, domain.elements(field).take(PROBE))?;
    let asks_for_one_each = matches!(check.property, Property::Permutation | Property::Complete);
    let pair = if asks_for_one_each { find_repeat(&subject.values(&points)?)? } else { None };
    Ok(Outcome::Answer(match pair {
        Some(pair) => Answer::Fails(Method::Collision, COLLISION, pair.map(|i| points[i]).into()),
        None => Answer::Open(format!("{reason}; it has too many points to visit")),
    }))
}

pub(in crate::decide) fn by_points(
    check: &Check,
    field: &Field,
    domain: Domain,
    values_at: &dyn Fn(&[u128]) -> Result<Vec<u128>>,
) -> Result<Outcome> {
    let model = match domain {
        Domain::Subfield(m) => Some(field.model(m, Basis::Sparse)),
        Domain::Roots(_) => None,
    };
    let points: Vec<u128> = match &model {
        Some(model) => {
            let points = (0..=domain.units()).map(|t| model.decode.apply(t));
            memory::collect(domain.units() as usize + 1, points)?
        }
        None => field.sorted_roots_of_unity(domain.units())?,
    };
    check.monitor.advance(0.0)?;
    let mut numbers = memory::with_capacity(points.len())?;
    for (&point, value) in points.iter().zip(values_at(&points)?) {
        let number = match &model {
            Some(model) => model.encode.apply(value) as usize,
            None => points.partition_point(|&known| known < value),
        };
        if points.get(number) != Some(&value) {
            let escape = Answer::Fails(Method::Exhaustive, WitnessKind::Escape, vec![point]);
            return Ok(Outcome::Answer(escape));
        }
        numbers.push(number as u32);
    }
    if let Some(model) = model {
        let copy = model.standalone.as_ref().expect("the basis is sparse");
        return Ok(Outcome::Restricted(check.run_table(copy, &Table::new(numbers)?)?, model));
    }
    let answer = match (check.property, find_repeat(&numbers)?) {
        (Property::Involution, _) => involution_table(&numbers),
        (_, Some(pair)) => {
            Answer::Fails(Method::Exhaustive, COLLISION, pair.map(|i| i as _).into())
        }
        (_, None) => Answer::Holds(
            Method::Exhaustive,
            format!("its {} lie there, and differ", Count(domain.units(), "value")),
        ),
    };
    Ok(Outcome::Answer(match answer {
        Answer::Fails(method, kind, numbers) => {
            Answer::Fails(method, kind, numbers.iter().map(|&i| points[i as usize]).collect())
        }
        holds => holds,
    }))
}

fn by_structure(check: &Check, f: &Formula, domain: Domain) -> Result<Outcome> {
    let (x, k) = (Expr::x(), domain.units());
    let outside = match domain {
        Domain::Subfield(m) => x.frobenius(m) + &x,
        Domain::Roots(_) => x.pow(k) + Expr::constant(1),
    };
    match identity::vanishes(check, &applied(outside, f)?, domain, WitnessKind::Escape)? {
        Answer::Holds(..) => {}
        other => return Ok(Outcome::Answer(other.after("the part of f that leaves the set "))),
    }
    if check.property == Property::Involution {
        return involution(check, f, domain).map(Outcome::Answer);
    }
    let line = Line::new(f.field(), domain)?;
    if let (Some(line), true) = (&line, domain.has_zero())
        && let Some(map) = line.restrict(f)
    {
        let verdict = check.run(&map)?;
        return Ok(Outcome::Restricted(verdict, line.model.clone()));
    }
    let mut answer = if domain.has_zero() { None } else { of_monomial(check, f, k)? };
    if let (None, Some(line), false) = (&answer, &line, domain.has_zero()) {
        answer = on_line(check, f, line)?;
    }
    let reason = || Answer::Open("f stays in the set, but shows no structure there".into());
    Ok(Outcome::Answer(answer.unwrap_or_else(reason)))
}

fn of_monomial(check: &Check, f: &Formula, k: u128) -> Result<Option<Answer>> {
    let (subject, mut terms) = (subject(check, f)?, BTreeMap::new());
    let all = subject.polynomial.iter().flat_map(|polynomial| polynomial.terms());
    all.for_each(|&(e, c)| add_term(&mut terms, e % k, c));
    let [&r] = terms.keys().collect::<Vec<_>>()[..] else { return Ok(None) };
    let pair: Vec<u128> =
        roots_with_one_value(f.field(), Homogeneity { r, s: k }).take(2).collect();
    Ok(Some(match pair.len() {
        1 => Answer::Holds(Method::Cyclotomic, format!("it is c x^{r} there, and gcd({r}, k) = 1")),
        _ => Answer::Fails(Method::Cyclotomic, COLLISION, pair),
    }))
}

fn on_line(check: &Check, f: &Formula, line: &Line) -> Result<Option<Answer>> {
    let (mut map, mut suspects) = (line.pull_back(f)?, Vec::new());
    if let Some(circle) = line.circle {
        map = circle.map_of_subfield(&map, f.value_at(&[1])?)?;
        suspects = vec![1, line.point(0)?];
    }
    let lift = |method, points: Vec<u128>| -> Result<Option<Answer>> {
        let values = points.iter().map(|&x| f.value_at(&[x])).collect::<Result<Vec<_>>>()?;
        let pair = find_repeat(&values)?.map(|pair| pair.map(|i| points[i]));
        Ok(pair.map(|pair| Answer::Fails(method, COLLISION, pair.into())))
    };
    if let Some(collision) = lift(Method::Collision, suspects.clone())? {
        return Ok(Some(collision));
    }
    let Some(map) = line.restrict(&map) else { return Ok(None) };
    match permutes(check, &map, None)? {
        Answer::Fails(method, _, pair) => {
            for t in pair.into_iter().filter(|&t| t != 0) {
                suspects.push(line.point(t)?);
            }
            lift(method, suspects)
        }
        answer => Ok(Some(answer.after(&format!("f stays in the set, and its map on {line}, ")))),
    }
}
