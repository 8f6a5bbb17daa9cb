//! Whether a map is 2-to-1, which means that it takes every value twice or not at all.
//!
//! The *fibre* of a value is the set of points that have it. A "no" is a fibre of one point, or
//! three points of a fibre. Each method that can say "yes" has its proof in its comment.

use super::Definition;
use super::permutation::derived_map_permutes;
use crate::criteria::{affine, cyclotomic};
use crate::decide::collision::roots::{self, Solver};
use crate::decide::collision::small_subfields;
use crate::decide::cost::{LARGEST_UNANALYSED_DEGREE, effort_needed};
use crate::decide::exhaustive::{self, Source};
use crate::decide::function::Function;
use crate::decide::question::Question;
use crate::decide::repeat::find_equal;
use crate::decide::schedule::{Methods, Stage};
use crate::decide::subject::Subject;
use crate::decide::{Answer, Check, DecideError, Map, Method, Prepared, WitnessKind};
use crate::random::Random;
use crate::structure::{Fraction, factors};
use crate::{Field, Result, memory};

pub(super) const DEFINITION: Definition = Definition {
    name: "2-to-1",
    description: "2-to-1",
    of_formula: |check, f| Ok(METHODS.answer(check, f)?.into()),
    of_table: |check, field, values| {
        Ok(count_fibres(check, &values, field.degree(), check.effort_nanos())?.into())
    },
};

pub(super) const METHODS: Methods = Methods {
    largest_unanalysed_degree: LARGEST_UNANALYSED_DEGREE,
    list: &[
        (Stage::Structure, Method::Rank, by_rank),
        (Stage::Structure, Method::Cyclotomic, by_roots_of_unity),
        (Stage::Structure, Method::Collision, in_small_subfields),
        (Stage::Structure, Method::Algebra, by_rational_function),
        (Stage::Structure, Method::Composition, by_factors),
    ],
    visit,
};

/// The points that a visit evaluates at once.
const BLOCK_POINTS: usize = 1 << 11;

/// What may be spent on proving that one factor of a composition permutes.
const NANOS_PER_FACTOR: f64 = 1e9;

/// The number of random fibres of a rational function that are looked at.
const RANDOM_FIBRES: usize = 24;

/// The "no" that a fibre gives, unless it has two points or none. Three of its points are as good
/// as all.
fn refutation(method: Method, mut fibre: Vec<u128>) -> Option<Answer> {
    fibre.truncate(3);
    match fibre.len() {
        1 => Some(Answer::Fails(method, WitnessKind::Lone, fibre)),
        3 => Some(Answer::Fails(method, WitnessKind::Triple, fibre)),
        _ => None,
    }
}

/// The fibres of an [affine] map are the cosets of its kernel.
fn by_rank<'a>(_: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    if subject.algebraic_degree() > 1 {
        return Ok(Prepared::Skipped);
    }
    let fibre = [vec![0], affine::kernel(&mut subject.source(), subject.bits())?].concat();
    let proof = || Answer::Holds(Method::Rank, "it is affine, with a kernel of dimension 1".into());
    Ok(Prepared::Done(refutation(Method::Rank, fibre).unwrap_or_else(proof)))
}

/// If x^r h(x^s) has one value at several roots of 1, it has it at an odd number, so at three at
/// least.
fn by_roots_of_unity<'a>(_: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    let homogeneity = subject.homogeneity(1);
    if !homogeneity.forces_collision() {
        return Ok(Prepared::Skipped);
    }
    let roots = cyclotomic::roots_with_one_value(subject.field(), homogeneity);
    Ok(refutation(Method::Cyclotomic, roots.take(3).collect()).into())
}

fn in_small_subfields<'a>(_: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    for points in small_subfields(subject.field(), u128::MAX) {
        if let Some(triple) = find_equal::<_, 3>(&subject.values(&points)?)? {
            return Ok(refutation(Method::Collision, triple.map(|i| points[i]).into()).into());
        }
    }
    Ok(Prepared::Skipped)
}

/// For a map that is a rational function P/Q but at a few *special points*, where its formula
/// divides by 0. The fibre of v is then found from the roots of P + vQ.
///
/// Degree 2 gives a proof, since only its [`irregular_values`] can have an odd fibre. For any other
/// degree some fibres are tried.
fn by_rational_function<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    let Some(rational) = roots::solvable(check, subject)? else { return Ok(Prepared::Skipped) };
    let degree = rational.fraction.degree();
    let mut solver = Solver::new(check, subject, rational)?;
    let special = solver.special_points()?;

    let mut values = subject.values(&special)?;
    if degree == 2 {
        values.extend(irregular_values(
            subject.field(),
            &rational.fraction,
            &special,
            &mut solver,
        )?);
    } else {
        let mut random = Random::new(0);
        let points = [(); RANDOM_FIBRES].map(|()| random.element(subject.field()));
        values.splice(..0, subject.values(&points)?);
        values.truncate(solver.thorough_solves());
    }

    // So many candidates leave three when the special points are taken out.
    let enough = special.len() + 3;
    for value in values {
        let candidates = match degree {
            0 => (0..enough as u128).collect(),
            _ => solver.preimages(value, enough)?,
        };
        let fibre = fibre_among(subject, value, candidates, &special)?;
        if let Some(answer) = refutation(Method::Algebra, fibre) {
            return Ok(Prepared::Done(answer));
        }
    }
    let proof = "it is a rational function of degree 2, and its irregular values had a test apart";
    Ok((degree == 2).then(|| Answer::Holds(Method::Algebra, proof.into())).into())
}

/// For a separable P/Q of degree 2, P + vQ has two roots in the field or none, unless it lacks its
/// linear or its quadratic term. These are those two v, and the values of P/Q at the special
/// points.
fn irregular_values(
    field: &Field,
    Fraction { numerator, denominator, twist }: &Fraction,
    special: &[u128],
    solver: &mut Solver,
) -> Result<Vec<u128>> {
    let coefficient = |polynomial: &[u128], k: usize| polynomial.get(k).copied().unwrap_or(0);
    let mut values = Vec::new();
    for k in [1, 2] {
        values.push(field.div(coefficient(numerator, k), coefficient(denominator, k))?);
    }
    for &x in special {
        let x = field.frobenius(x, *twist)?;
        let [p, q] = [numerator, denominator].map(|polynomial| solver.dense.value(polynomial, x));
        values.push(field.div(p, q)?);
    }
    Ok(values)
}

/// Those of the candidates, and of the sorted special points, at which the map has this value.
fn fibre_among(
    subject: &Subject,
    value: u128,
    mut candidates: Vec<u128>,
    special: &[u128],
) -> Result<Vec<u128>> {
    candidates.retain(|x| special.binary_search(x).is_err());
    candidates.extend(special);
    let values = subject.values(&candidates)?;
    let points = candidates.into_iter().zip(values);
    Ok(points.filter(|&(_, found)| found == value).map(|(x, _)| x).collect())
}

/// A composition of permutations and one 2-to-1 map is 2-to-1. Without that map, every fibre is one
/// point.
fn by_factors<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    let factors = factors(&subject.formula);
    let mut unproved = Vec::new();
    for factor in &factors {
        if !matches!(derived_map_permutes(check, factor, NANOS_PER_FACTOR)?, Answer::Holds(..)) {
            unproved.push(factor);
        }
    }
    if unproved.is_empty() {
        return Ok(refutation(Method::Composition, vec![0]).into());
    }
    if let [factor] = unproved[..]
        && factors.len() > 1
        && let Answer::Holds(_, proof) = METHODS.answer(check, factor)?
    {
        let form = "it is a composition of permutations and one 2-to-1 map, of which ";
        return Ok(Prepared::Done(Answer::Holds(Method::Composition, proof).prefixed(form)));
    }
    Ok(Prepared::Skipped)
}

fn visit<'a>(Question { check, plan, .. }: &'a Question, _: &[Map]) -> Result<Prepared<'a>> {
    let bits = plan.field().degree();
    Ok(Prepared::work(visit_cost(bits), move |budget| count_fibres(check, plan, bits, budget)))
}

/// What visiting a field of degree `bits` costs.
pub(super) fn visit_cost(bits: u32) -> f64 {
    f64::from(bits + 2).exp2()
}

/// Visits every point, if there is the memory and the budget for it.
fn count_fibres(check: &Check, source: &impl Source, bits: u32, budget: f64) -> Result<Answer> {
    let cost = visit_cost(bits);
    // The counts take as much memory as two bitmaps.
    let obstacle = match exhaustive::spare_memory(check, bits, 2) {
        Err(refusal) => Some(refusal.to_string()),
        Ok(_) => (cost > budget).then(|| format!("a visit {}", effort_needed(cost))),
    };
    if let Some(obstacle) = obstacle {
        return Ok(Answer::Open(format!("no structure settles it, and {obstacle}")));
    }
    let mut pass = Pass { check, bits, read: source.reader::<u64>() };
    let Some((value, size)) = pass.odd_fibre()? else {
        let proof = format!("its 2^{bits} values come in pairs");
        return Ok(Answer::Holds(Method::Exhaustive, proof));
    };
    let answer = refutation(Method::Exhaustive, pass.points_with(value, size)?);
    Ok(answer.ok_or(DecideError::Unconfirmed { method: Method::Exhaustive })?)
}

/// Goes through the points of `bits` bits in order, on one thread.
struct Pass<'a> {
    check: &'a Check,
    bits: u32,
    read: exhaustive::Reader<'a, u64>,
}

impl Pass<'_> {
    /// The first value to be taken three times, or else the least that is taken once, with that
    /// number.
    fn odd_fibre(&mut self) -> Result<Option<(u64, usize)>> {
        // Each word holds 16 counts of two bits.
        let mut counts = memory::zeroed::<u32>((1usize << self.bits).div_ceil(16))?;
        let taken_thrice = self.find_in_blocks("visiting every point", |_, values| {
            values.iter().copied().find(|&value| {
                let word = &mut counts[value as usize / 16];
                let shift = 2 * (value % 16);
                *word += 1 << shift;
                *word >> shift & 3 == 3
            })
        })?;
        if let Some(value) = taken_thrice {
            return Ok(Some((value, 3)));
        }
        Ok(counts.iter().zip(0..).find_map(|(word, index): (&u32, u64)| {
            let odd_counts = word & 0x5555_5555;
            (odd_counts != 0).then(|| (16 * index + u64::from(odd_counts.trailing_zeros() / 2), 1))
        }))
    }

    /// The first points with this value, until there are `size` at least.
    fn points_with(&mut self, value: u64, size: usize) -> Result<Vec<u128>> {
        let mut fibre = Vec::new();
        self.find_in_blocks("finding the points", |first, values| {
            let points = (first..).zip(values).filter(|&(_, &found)| found == value);
            fibre.extend(points.map(|(x, _)| u128::from(x)));
            (fibre.len() >= size).then_some(())
        })?;
        Ok(fibre)
    }

    /// Gives `find` the first point and the values of each block, until it finds something.
    fn find_in_blocks<T>(
        &mut self,
        stage: &'static str,
        mut find: impl FnMut(u64, &[u64]) -> Option<T>,
    ) -> Result<Option<T>> {
        let mut block = vec![0; BLOCK_POINTS.min(1 << self.bits)];
        self.check.monitor.begin(stage, f64::from(self.bits).exp2());
        for first in (0..1 << self.bits).step_by(BLOCK_POINTS) {
            (self.read)(first, &mut block)?;
            self.check.monitor.advance(block.len() as f64)?;
            if let Some(found) = find(first, &block) {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}
