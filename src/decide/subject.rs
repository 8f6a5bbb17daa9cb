//! One map that methods are asked about, f or f + x, with what its formula says about it.
//!
//! Several methods need the same facts, such as the polynomial or the rational function, so each
//! fact is worked out once and kept here.

use std::sync::OnceLock;

use super::collision::roots;
use super::cost::point_cost;
use super::function::{Evaluate, Function};
use super::{Answer, Check, Map, Method, exceptional};
use crate::criteria::affine;
use crate::criteria::quadratic::{LightValues, Quadratic, light_points};
use crate::formula::Node;
use crate::formula::expansion::ExpansionCap;
use crate::structure::{Homogeneity, Rational, degree_bounds};
use crate::{Field, Formula, Plan, Polynomial, Result, memory};

/// A map with its formula and the facts that follow from that.
pub(super) struct Subject {
    pub(super) map: Map,
    /// The map's own formula, which for f + x includes the x.
    pub(super) formula: Formula,
    /// The map's polynomial, unless it is too long to expand.
    pub(super) polynomial: Option<Polynomial>,
    /// For each node of the formula, an upper bound on its algebraic degree.
    pub(super) degree_bounds: Vec<u32>,
    /// The plan of f, even if the map is f + x.
    plan: Plan,
    quadratic: OnceLock<Quadratic>,
    rational: OnceLock<Option<Rational>>,
}

impl Subject {
    /// The subject of a formula itself.
    pub(super) fn new(check: &Check, f: &Formula) -> Result<Self> {
        Ok(Self::for_maps(&Plan::with_backend(f, check.backend)?, &[Map::F])?.remove(0))
    }

    /// A subject for each of the maps of the planned formula f, which is expanded only once.
    pub(super) fn for_maps(plan: &Plan, maps: &[Map]) -> Result<Vec<Self>> {
        let expanded = expand(plan.formula());
        let subject = |&map: &Map| {
            let formula = map.formula(plan.formula());
            let polynomial = expanded.as_ref().map(|f| {
                let multiple_of_x = (1, u128::from(map == Map::FPlusX));
                Polynomial::from_terms(
                    plan.field(),
                    f.terms().iter().copied().chain([multiple_of_x]),
                )
            });
            Ok(Self {
                map,
                degree_bounds: degree_bounds(&formula),
                formula,
                polynomial: polynomial.transpose()?,
                plan: plan.clone(),
                quadratic: OnceLock::new(),
                rational: OnceLock::new(),
            })
        };
        maps.iter().map(subject).collect()
    }

    /// The answer that the map has one value at these two points.
    pub(super) fn collision(&self, method: Method, pair: [u128; 2]) -> Answer {
        Answer::collision(method, self.map, pair)
    }

    pub(super) fn field(&self) -> &Field {
        self.formula.field()
    }

    /// An upper bound on the algebraic degree, which is exact if the polynomial is known.
    pub(super) fn algebraic_degree(&self) -> u32 {
        let bound = self.degree_bounds[self.formula.root()];
        self.polynomial.as_ref().map_or(bound, Polynomial::algebraic_degree)
    }

    /// The r and s for which the map has the form x^r h(x^s), once its terms of algebraic degree
    /// below `least_degree` are left out. Every map has that form with s = 1.
    pub(super) fn homogeneity(&self, least_degree: u32) -> Homogeneity {
        let homogeneity = match &self.polynomial {
            Some(polynomial) => {
                let exponents = polynomial.terms().iter().map(|term| term.0);
                let exponents = exponents.filter(|e| e.count_ones() >= least_degree);
                Homogeneity::of_exponents(self.field(), exponents)
            }
            None => {
                Homogeneity::of_summands(&self.formula, |id| self.degree_bounds[id] >= least_degree)
            }
        };
        // With no term left the map is 0, which has the form for the largest s.
        homogeneity.unwrap_or(Homogeneity { r: 0, s: self.field().group_order() })
    }

    /// Every value of f, in a field of at most 32 bits.
    pub(super) fn table(&self) -> Result<Vec<u32>> {
        let mut values = memory::zeroed(1 << self.bits())?;
        self.plan.evaluator().par_sweep(0, &mut values).map(|()| values)
    }

    /// The map's bilinear form, if the formula proves that its algebraic degree is at most 2.
    pub(super) fn quadratic(&self) -> Result<Option<&Quadratic>> {
        if self.algebraic_degree() <= 2 && self.quadratic.get().is_none() {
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
        let mut dense = roots::polynomial_arithmetic(check, self.field())?;
        // Giving up should take less time than visiting the field, and a few seconds at most.
        let budget = 1 << self.bits().clamp(23, 32);
        let degree = |rational: &Rational| rational.fraction.degree();
        let mut best = Rational::of(&self.formula, &mut dense, budget);
        // Terms may have cancelled in the polynomial, and left a lower degree.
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
        let mut evaluator = self.plan.evaluator();
        let mask = self.map.mask();
        Box::new(move |points, values| {
            evaluator.evaluate(points, values)?;
            values.iter_mut().zip(points).for_each(|(value, x)| *value ^= x & mask);
            Ok(())
        })
    }
}

/// The polynomial of a formula, unless that is long. Giving up should cost less than visiting the
/// field.
fn expand(formula: &Formula) -> Option<Polynomial> {
    let work = 1 << formula.field().degree().saturating_sub(6).clamp(14, 23);
    let terms = if has_long_power(formula) { 1 << 12 } else { 1 << 18 };
    Polynomial::expand(formula, ExpansionCap { terms, work })
}

/// Whether the formula raises something other than x to an exponent of many bits, as a quotient in
/// a large field does. Such a power either stays short or is far too long, so it is given up
/// sooner.
fn has_long_power(formula: &Formula) -> bool {
    let is_long = |node: &Node| match *node {
        Node::Pow(of, e) => e.count_ones() > 24 && !matches!(formula.nodes()[of], Node::Input(_)),
        _ => false,
    };
    formula.nodes().iter().any(is_long)
}
