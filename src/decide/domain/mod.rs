//! Checks a map on a *domain*, which is a subfield or a group of roots of 1, rather than on its
//! whole field.
//!
//! First the map must send the domain into itself. The question is then reduced to one about a
//! whole field where that is possible: a map of a subfield is a map of a stand-alone copy of it,
//! and gets an ordinary check there. A [`group`] has methods of its own. Whatever is left is
//! visited point by point.

mod group;
mod parametrisation;

pub(super) use parametrisation::Parametrisation;

use super::cost::LARGEST_UNANALYSED_DEGREE;
use super::function::Function;
use super::properties::involution;
use super::repeat::{colliding_pair, find_repeat};
use super::subject::Subject;
use super::witness::Reference;
use super::{Answer, Check, Count, Domain, Map, Method, Property, Verdict, WitnessKind, identity};
use crate::field::Basis;
use crate::input::Table;
use crate::{Expr, Formula, Result, memory};

/// The largest domain that is visited, and the memory that each of its points takes.
const MOST_VISITED_POINTS: u128 = 1 << 26;
const BYTES_PER_POINT: u128 = 64;

/// How many points of a larger domain are searched for a collision.
const SAMPLED_POINTS: usize = 1 << 21;

/// Gives the map's values at some points.
type ValuesAt<'a> = &'a dyn Fn(&[u128]) -> Result<Vec<u128>>;

/// A check of one map on a domain.
pub(super) struct OnDomain<'a> {
    /// The user's options without the domain, as they apply to the smaller questions.
    check: Check,
    domain: Domain,
    reference: Reference<'a>,
}

impl<'a> OnDomain<'a> {
    pub(super) fn new(check: &Check, domain: Domain, reference: Reference<'a>) -> Self {
        let reference = Reference { domain: Some(domain), ..reference };
        Self { check: check.clone().on(None), domain, reference }
    }

    pub(super) fn decide_formula(&self, f: &Formula) -> Result<Verdict> {
        let size = self.domain.units().saturating_add(self.domain.has_zero().into());
        if !self.check.uses_structure() || size <= 1 << LARGEST_UNANALYSED_DEGREE {
            return self.without_structure(f, size, "no method but a visit was asked for");
        }
        let answer = match self.stays_inside(f)? {
            Answer::Holds(..) => match self.on_copy_of_subfield(f)? {
                Some(verdict) => return Ok(verdict),
                None => self.in_place(f)?,
            },
            answer => answer.prefixed("the part of f that leaves the set "),
        };
        match answer {
            Answer::Open(reason) => self.without_structure(f, size, &reason),
            settled => self.verdict(settled),
        }
    }

    /// Whether f maps the domain into itself. That is an identity, since the domain is the set of
    /// roots of a polynomial.
    fn stays_inside(&self, f: &Formula) -> Result<Answer> {
        let x = Expr::x();
        let polynomial = match self.domain {
            Domain::Subfield(m) => x.frobenius(m) + &x,
            Domain::Roots(k) => x.pow(k) + Expr::constant(1),
        };
        let at_values = Formula::new(f.field(), &polynomial)?.compose(f)?;
        identity::vanishes(&self.check, &at_values, self.domain)
    }

    /// The verdict of a check on a stand-alone copy, if the domain is a subfield and f has a
    /// formula there. An involution needs no copy.
    fn on_copy_of_subfield(&self, f: &Formula) -> Result<Option<Verdict>> {
        if self.domain.has_zero()
            && self.check.property != Property::Involution
            && let Some(points) = Parametrisation::new(f.field(), self.domain)?
            && let Some(map) = points.restrict(f)
        {
            let verdict = self.check.run(&map)?;
            return verdict.carried_back(&points.model.decode, self.reference).map(Some);
        }
        Ok(None)
    }

    /// Decides a formula that stays inside the domain, by the methods that need no copy.
    fn in_place(&self, f: &Formula) -> Result<Answer> {
        let answer = match (self.check.property, self.domain) {
            (Property::Involution, _) => return involution::on_domain(&self.check, f, self.domain),
            (_, Domain::Roots(k)) => group::permutes_group(&self.check, f, k)?,
            (_, Domain::Subfield(_)) => None,
        };
        let reason = "f stays in the set, but shows no structure there";
        Ok(answer.unwrap_or_else(|| Answer::Open(reason.into())))
    }

    /// Visits the domain, or searches a part of it if it is too large. `reason` says why it came to
    /// that.
    fn without_structure(&self, f: &Formula, size: u128, reason: &str) -> Result<Verdict> {
        let subject = Subject::new(&self.check, f)?;
        let bytes = size.saturating_mul(BYTES_PER_POINT);
        if size <= MOST_VISITED_POINTS
            && bytes <= memory::available(bytes, self.check.memory_limit).into()
        {
            return self.visit(&|points| subject.values(points));
        }
        if matches!(self.check.property, Property::Permutation | Property::Complete) {
            let points = self.domain.elements(f.field()).take(SAMPLED_POINTS);
            let points = memory::collect(SAMPLED_POINTS, points)?;
            if let Some(pair) = colliding_pair(&points, &subject.values(&points)?)? {
                return self.verdict(Answer::collision(Method::Collision, Map::F, pair));
            }
        }
        self.verdict(Answer::Open(format!("{reason}; it has too many points to visit")))
    }

    /// Numbers the points of the domain, and decides the table that the map makes of those numbers.
    pub(super) fn visit(&self, values_at: ValuesAt) -> Result<Verdict> {
        match self.domain {
            Domain::Subfield(m) => self.visit_subfield(m, values_at),
            Domain::Roots(k) => self.verdict(self.visit_group(k, values_at)?),
        }
    }

    /// A point's number is its element of the stand-alone copy.
    fn visit_subfield(&self, m: u32, values_at: ValuesAt) -> Result<Verdict> {
        let model = self.reference.field.model(m, Basis::Sparse);
        let units = self.domain.units();
        let points = (0..=units).map(|t| model.decode.apply(t));
        let points = memory::collect(units as usize + 1, points)?;
        match self.tabulate(&points, values_at, |value| model.encode.apply(value) as usize)? {
            Err(escape) => self.verdict(escape),
            Ok(table) => {
                let copy = model.standalone.as_ref().expect("the basis is sparse");
                let verdict = self.check.run_table(copy, &Table::new(table)?)?;
                verdict.carried_back(&model.decode, self.reference)
            }
        }
    }

    /// A point's number is its place in ascending order.
    fn visit_group(&self, k: u128, values_at: ValuesAt) -> Result<Answer> {
        let points = self.reference.field.sorted_roots_of_unity(k)?;
        let number_of = |value| points.partition_point(|&point| point < value);
        let table = match self.tabulate(&points, values_at, number_of)? {
            Err(escape) => return Ok(escape),
            Ok(table) => table,
        };
        if self.check.property == Property::Involution {
            let mut answer = involution::of_table(&table);
            if let Answer::Fails(_, _, witness) = &mut answer {
                witness.iter_mut().for_each(|number| *number = points[*number as usize]);
            }
            return Ok(answer);
        }
        Ok(match find_repeat(&table)? {
            Some(pair) => Answer::collision(Method::Exhaustive, Map::F, pair.map(|i| points[i])),
            None => Answer::Holds(
                Method::Exhaustive,
                format!("its {} lie there, and differ", Count(k, "value")),
            ),
        })
    }

    /// The number of the value at each point; or the "no" for the first value that is none of the
    /// points.
    fn tabulate(
        &self,
        points: &[u128],
        values_at: ValuesAt,
        number_of: impl Fn(u128) -> usize,
    ) -> Result<Result<Vec<u32>, Answer>> {
        self.check.monitor.advance(0.0)?;
        let mut table = memory::with_capacity(points.len())?;
        for (&point, value) in points.iter().zip(values_at(points)?) {
            let number = number_of(value);
            if points.get(number) != Some(&value) {
                return Ok(Err(Answer::Fails(
                    Method::Exhaustive,
                    WitnessKind::Escape,
                    vec![point],
                )));
            }
            table.push(number as u32);
        }
        Ok(Ok(table))
    }

    fn verdict(&self, answer: Answer) -> Result<Verdict> {
        Verdict::new(self.check.property, answer.into(), self.reference)
    }
}
