//! One map, f or f + x, with what its formula says about it.

use std::sync::OnceLock;

use super::collision::roots;
use super::{Check, Map, exceptional};
use crate::criteria::quadratic::{LightValues, Quadratic, light_points};
use crate::criteria::{Values, affine};
use crate::formula::Node;
use crate::formula::expansion::ExpansionCap;
use crate::structure::{Homogeneity, Rational, degree_bounds};
use crate::{Field, Formula, Monitor, Plan, Polynomial, Result, memory};

/// Writes the values at some points. Each thread has its own.
pub(super) type Evaluate<'a> = Box<dyn FnMut(&[u128], &mut [u128]) -> Result<()> + Send + 'a>;

/// A [`Function`] as the criteria take it.
pub(super) struct ValueSource<'a> {
    evaluate: Evaluate<'a>,
    points: Vec<u128>,
    values: Vec<u128>,
}

impl Values for ValueSource<'_> {
    type Value = u128;

    fn at(&mut self, points: impl Iterator<Item = u128>) -> Result<&mut [u128]> {
        self.points.clear();
        self.points.extend(points);
        self.values.resize(self.points.len(), 0);
        (self.evaluate)(&self.points, &mut self.values)?;
        Ok(&mut self.values)
    }
}

/// A map from the patterns of some number of bits to the same patterns.
pub(super) trait Function: Sync {
    fn bits(&self) -> u32;

    /// About how many nanoseconds a value takes in bulk.
    fn point_cost(&self) -> f64;

    fn evaluator(&self) -> Evaluate<'_>;

    fn source(&self) -> ValueSource<'_> {
        ValueSource { evaluate: self.evaluator(), points: Vec::new(), values: Vec::new() }
    }

    fn values(&self, points: &[u128]) -> Result<Vec<u128>> {
        let mut values = memory::zeroed(points.len())?;
        self.evaluator()(points, &mut values)?;
        Ok(values)
    }

    /// The first of the points that has this value.
    fn find(
        &self,
        points: impl Iterator<Item = u128>,
        value: u128,
        monitor: &Monitor,
    ) -> Result<Option<u128>> {
        self.find_where(points, |found| found == value, &monitor.silent())
    }

    /// The first of the points whose value is wanted. Each is a unit of progress.
    fn find_where(
        &self,
        mut points: impl Iterator<Item = u128>,
        is_wanted: impl Fn(u128) -> bool,
        monitor: &Monitor,
    ) -> Result<Option<u128>> {
        let (mut evaluate, mut values) = (self.evaluator(), Vec::new());
        loop {
            let block: Vec<u128> = points.by_ref().take(1 << 11).collect();
            monitor.advance(block.len() as f64)?;
            values.resize(block.len(), 0);
            evaluate(&block, &mut values)?;
            let found = values.iter().position(|&found| is_wanted(found));
            if found.is_some() || block.is_empty() {
                return Ok(found.map(|index| block[index]));
            }
        }
    }
}

/// A map whose bijectivity is in question.
pub(super) struct Subject {
    pub(super) map: Map,
    /// The map's own formula, which for f + x includes the x.
    pub(super) formula: Formula,
    /// The map's polynomial, unless it is too long to expand.
    pub(super) polynomial: Option<Polynomial>,
    /// For each node of the formula, an upper bound on its algebraic degree.
    pub(super) degrees: Vec<u32>,
    /// The plan of f.
    pub(super) plan: Plan,
    quadratic: OnceLock<Quadratic>,
    rational: OnceLock<Option<Rational>>,
}

impl Subject {
    /// A subject for each of the maps of the planned formula.
    pub(super) fn all(plan: &Plan, maps: &[Map]) -> Result<Vec<Self>> {
        let field = plan.field();
        // Giving up on the expansion should cost less than visiting the field.
        let work = 1 << field.degree().saturating_sub(6).clamp(14, 23);
        let terms = if has_long_power(plan.formula()) { 1 << 12 } else { 1 << 18 };
        let expanded = Polynomial::expand(plan.formula(), ExpansionCap { terms, work });
        let subject = |&map: &Map| {
            let of_map = |f: &Polynomial| {
                Polynomial::from_terms(
                    field,
                    f.terms().iter().copied().chain([(1, map.mask() & 1)]),
                )
            };
            let (formula, polynomial) =
                (map.formula(plan.formula()), expanded.as_ref().map(of_map));
            let degrees = degree_bounds(&formula);
            Ok(Self {
                map,
                formula,
                polynomial: polynomial.transpose()?,
                degrees,
                plan: plan.clone(),
                quadratic: OnceLock::new(),
                rational: OnceLock::new(),
            })
        };
        maps.iter().map(subject).collect()
    }

    pub(super) fn field(&self) -> &Field {
        self.formula.field()
    }

    /// An upper bound on the algebraic degree, which is exact if the polynomial is known.
    pub(super) fn degree(&self) -> u32 {
        let bound = self.degrees[self.formula.root()];
        self.polynomial.as_ref().map_or(bound, Polynomial::algebraic_degree)
    }

    /// The law of the map without the terms whose algebraic degree is below `least`.
    pub(super) fn law(&self, least: u32) -> Homogeneity {
        let law = match &self.polynomial {
            Some(polynomial) => {
                let exponents = polynomial.terms().iter().map(|term| term.0);
                Homogeneity::of_exponents(
                    self.field(),
                    exponents.filter(|e| e.count_ones() >= least),
                )
            }
            None => Homogeneity::of_summands(&self.formula, |id| self.degrees[id] >= least),
        };
        law.unwrap_or(Homogeneity { r: 0, s: self.field().group_order() })
    }

    /// Every value of f, in a field of at most 32 bits.
    pub(super) fn table(&self) -> Result<Vec<u32>> {
        let mut values = memory::zeroed(1 << self.bits())?;
        self.plan.evaluator().par_sweep(0, &mut values).map(|()| values)
    }

    /// `None` unless the formula proves that the degree is at most 2.
    pub(super) fn quadratic(&self) -> Result<Option<&Quadratic>> {
        if self.degree() <= 2 && self.quadratic.get().is_none() {
            let values = self.values(&Vec::from_iter(light_points(self.bits())))?;
            self.quadratic.get_or_init(|| Quadratic::new(self.bits(), LightValues(&values)));
        }
        Ok(self.quadratic.get())
    }

    /// The map as a rational function, read off its graph or off its polynomial.
    pub(super) fn rational(&self, check: &Check) -> Result<Option<&Rational>> {
        if let Some(known) = self.rational.get() {
            return Ok(known.as_ref());
        }
        // Giving up should take less time than visiting the field, and a few seconds at most.
        let (mut dense, budget) =
            (roots::dense(check, self.field())?, 1 << self.bits().clamp(23, 32));
        let degree = |rational: &Rational| rational.fraction.degree();
        let mut best = Rational::of(&self.formula, &mut dense, budget);
        if best.as_ref().is_none_or(|best| degree(best) > exceptional::HIGHEST_DEGREE)
            && let Some(polynomial) = &self.polynomial
            && polynomial.terms().len() <= 2 * roots::HIGHEST_DEGREE
        {
            let budget = dense.spent + budget;
            let expanded = Rational::of(&polynomial.to_formula(), &mut dense, budget);
            best = best.into_iter().chain(expanded).min_by_key(degree);
        }
        Ok(self.rational.get_or_init(|| best).as_ref())
    }

    /// The value at x + w plus that at x, for each w.
    pub(super) fn differences(&self, x: u128, directions: &[u128]) -> Result<Vec<u128>> {
        Ok(affine::linear_part(&mut self.source(), x, directions)?.to_vec())
    }
}

impl Function for Subject {
    fn bits(&self) -> u32 {
        self.field().degree()
    }

    fn point_cost(&self) -> f64 {
        point_cost(&self.plan)
    }

    fn evaluator(&self) -> Evaluate<'_> {
        let (mut evaluator, mask) = (self.plan.evaluator(), self.map.mask());
        Box::new(move |points, values| {
            evaluator.evaluate(points, values)?;
            values.iter_mut().zip(points).for_each(|(value, x)| *value ^= x & mask);
            Ok(())
        })
    }
}

/// Whether it has a power, such as a quotient in a large field, that expands only if it stays short.
fn has_long_power(formula: &Formula) -> bool {
    let is_long = |node: &Node| match *node {
        Node::Pow(of, e) => e.count_ones() > 24 && !matches!(formula.nodes()[of], Node::Input(_)),
        _ => false,
    };
    formula.nodes().iter().any(is_long)
}

/// About how many nanoseconds a plan takes for each point. Costs only order and bound the work.
pub(super) fn point_cost(plan: &Plan) -> f64 {
    let step = if plan.field().degree() <= 64 { 1.0 } else { 5.0 };
    step * (1 + plan.products() + plan.linear_maps()) as f64
}
