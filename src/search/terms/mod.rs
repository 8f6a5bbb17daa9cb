//! Tests sparse polynomials whose exponents change from one candidate to the next.
//!
//! A polynomial of k terms is a candidate of the template c1 x^e1 + ... + ck x^ek, so the
//! [tester](super::tester) of searches decides it. In a small field, though, most candidates collide in less
//! time than it takes to read their exponents. So three screens look for a collision first:
//! [`lanes`] for many candidates at once, and then [`rotations`] and a [`walk`] for each.

mod lanes;
mod rotations;
mod walk;

use std::fmt;
use std::sync::Arc;

use super::Outcome;
use super::tester::{self, Options, Shape, Shortcuts, Tester};
use crate::decide::{Check, Property};
use crate::formula::Graph;
use crate::{Error, Field, Monitor, Result};
use lanes::LaneScreen;
use rotations::Rotations;
use walk::Walk;

/// An exponent and a coefficient.
type Term = (u128, u128);

/// How many templates are kept, each for one number of terms.
const MOST_TEMPLATES: usize = 32;

/// Tests polynomials that are given as lists of (exponent, coefficient) pairs.
///
/// It is for a search whose exponents change, where a [`Formula`](crate::Formula) for each candidate would
/// cost a thousand times more than the test. Terms may come in any order, share an exponent, or have the
/// coefficient 0. An exponent may be of any size, and x^0 is 1.
///
/// A call neither parses nor plans. It allocates only on the first use of something that is then kept, such
/// as the template for a number of terms. The exception is a candidate that nothing cheaper settles, which
/// goes to a [`Check`]: in a random search those are few but for the hits.
///
/// A clone shares the field's tables: make one for each thread.
///
/// ```
/// use gf2slice::Field;
/// use gf2slice::decide::Property;
/// use gf2slice::search::{Outcome, TermChecker};
///
/// let mut checker = TermChecker::new(&Field::new(7)?, Property::Permutation)?;
/// assert_eq!(checker.check(&[(5, 1), (3, 1), (1, 1)])?, Outcome::Holds);
///
/// let mut outcomes = [Outcome::Undecided; 2];
/// checker.check_many(&[(2, 1), (1, 0x5), (2, 0), (3, 0x5)], 2, &mut outcomes)?;
/// assert_eq!(outcomes, [Outcome::Fails, Outcome::Holds]);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone)]
pub struct TermChecker {
    field: Field,
    property: Property,
    monitor: Monitor,
    /// Each screen is there if it suits the field, and a collision refutes the property.
    rotations: Option<Rotations>,
    walk: Option<Walk>,
    lanes: Option<LaneScreen>,
    tester: Box<dyn Tester>,
    /// Each with its number of terms.
    templates: Vec<(usize, Arc<Shape>)>,
    /// The last candidate that went to the tester, with like terms collected.
    collected: Vec<Term>,
    /// The same as the template takes it: the coefficients, and then the exponents.
    slots: Vec<u128>,
}

impl TermChecker {
    /// A checker for one property over one field.
    pub fn new(field: &Field, property: Property) -> Result<Self> {
        let check = Check::new().property(property).stop_at_collision(true);
        let options = Options { shortcuts: Shortcuts::InPlace, backend: None, check };
        let must_permute = matches!(
            property,
            Property::Permutation
                | Property::Complete
                | Property::Involution
                | Property::OPolynomial
        );
        Ok(Self {
            field: field.clone(),
            property,
            monitor: Monitor::new(),
            rotations: if must_permute { Rotations::new(field) } else { None },
            walk: if must_permute { Walk::new(field) } else { None },
            lanes: if must_permute { LaneScreen::new(field)? } else { None },
            tester: tester::new(field, options),
            templates: Vec::new(),
            collected: Vec::new(),
            slots: Vec::new(),
        })
    }

    /// The handle through which calls are cancelled, and a [`Check`] of one candidate is watched.
    #[must_use]
    pub fn monitor(mut self, monitor: &Monitor) -> Self {
        self.tester.options().configure_check(|check| check.monitor(monitor));
        Self { monitor: monitor.clone(), ..self }
    }

    /// The [effort](Check::effort) of a collision search on one candidate.
    #[must_use]
    pub fn effort(mut self, bits: impl Into<Option<u32>>) -> Self {
        self.tester.options().configure_check(|check| check.effort(bits));
        self
    }

    /// The field.
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// Whether the sum of c x^e over the pairs (e, c) has the property.
    pub fn check(&mut self, terms: &[(u128, u128)]) -> Result<Outcome> {
        self.check_coefficients(terms)?;
        self.decide(terms)
    }

    /// Tests a candidate for each outcome. They have `terms_each` terms, and lie end to end in `terms`.
    ///
    /// Pad a shorter one with terms whose coefficient is 0. Bad input leaves all the outcomes as they were.
    pub fn check_many(
        &mut self,
        terms: &[(u128, u128)],
        terms_each: usize,
        outcomes: &mut [Outcome],
    ) -> Result<()> {
        if terms_each.checked_mul(outcomes.len()) != Some(terms.len()) {
            let right = terms_each.saturating_mul(outcomes.len());
            return Err(Error::LengthMismatch { left: terms.len(), right });
        }
        self.check_coefficients(terms)?;
        for (number, outcomes) in outcomes.chunks_mut(lanes::COUNT).enumerate() {
            let terms = &terms[number * lanes::COUNT * terms_each..][..outcomes.len() * terms_each];
            self.monitor.fail_if_cancelled()?;
            let collides = match &mut self.lanes {
                Some(lanes) => lanes.find_collisions(terms, terms_each)?,
                None => [false; _],
            };
            for (lane, outcome) in outcomes.iter_mut().enumerate() {
                *outcome = match collides[lane] {
                    true => Outcome::Fails,
                    false => self.decide(&terms[lane * terms_each..][..terms_each])?,
                };
            }
        }
        Ok(())
    }

    #[inline]
    fn check_coefficients(&self, terms: &[Term]) -> Result<()> {
        if self.field.contains(terms.iter().fold(0, |union, &(_, c)| union | c)) {
            return Ok(());
        }
        terms.iter().try_for_each(|&(_, c)| self.field.check(c).map(drop))
    }

    #[inline(always)]
    fn decide(&mut self, terms: &[Term]) -> Result<Outcome> {
        self.monitor.fail_if_cancelled()?;
        if self.rotations.as_ref().is_some_and(|rotations| rotations.find_collision(terms)) {
            return Ok(Outcome::Fails);
        }
        let Some(walk) = &mut self.walk else { return self.ask_tester(terms) };
        match (walk.permutes(terms), self.property) {
            (Some(false), _) => Ok(Outcome::Fails),
            (Some(true), Property::Permutation) => Ok(Outcome::Holds),
            _ => self.ask_tester(terms),
        }
    }

    #[inline(never)]
    fn ask_tester(&mut self, terms: &[Term]) -> Result<Outcome> {
        if self.property == Property::Any {
            return Ok(Outcome::Holds);
        }
        self.collect_like_terms(terms);
        self.slots.clear();
        self.slots.extend(self.collected.iter().map(|&(_, c)| c));
        self.slots.extend(self.collected.iter().map(|&(e, _)| e));
        let index = self.template_index(self.collected.len());
        self.tester.test(&self.templates[index].1, &self.slots)
    }

    /// Leaves only the terms that count, so that the tester sees all the structure that there is.
    fn collect_like_terms(&mut self, terms: &[Term]) {
        let arithmetic = self.field.arithmetic();
        self.collected.clear();
        self.collected.extend(terms.iter().map(|&(e, c)| (arithmetic.reduce_u128_exponent(e), c)));
        self.collected.sort_unstable();
        self.collected.dedup_by(|(e, c), (kept_e, kept_c)| {
            if e == kept_e {
                *kept_c ^= *c;
            }
            e == kept_e
        });
        let keeps_constant = self.property == Property::Involution;
        self.collected.retain(|&(e, c)| c != 0 && (e != 0 || keeps_constant));
    }

    fn template_index(&mut self, term_count: usize) -> usize {
        if let Some(index) = self.templates.iter().position(|&(count, _)| count == term_count) {
            return index;
        }
        let mut graph = Graph::new(&self.field);
        let x = graph.input(0);
        let terms = Vec::from_iter((0..term_count).map(|k| {
            let coefficient = graph.parameter(&format!("c{k}"));
            let power = graph.open_pow(x, k);
            graph.mul(coefficient, power)
        }));
        let sum = graph.sum(terms);
        let shape = Shape::new(graph.finish(sum), self.property, None, Vec::new());
        self.templates.truncate(MOST_TEMPLATES - 1);
        self.templates.push((term_count, Arc::new(shape)));
        self.templates.len() - 1
    }
}

impl fmt::Debug for TermChecker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut checker = f.debug_struct("TermChecker");
        checker.field("field", &self.field).field("property", &self.property);
        checker.finish_non_exhaustive()
    }
}
