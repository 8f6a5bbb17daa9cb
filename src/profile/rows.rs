//! The rows of a table, less those that symmetry makes redundant.
//!
//! Two laws are read off the terms of f that matter to a table. Its exponents may give the *scaling*
//! f(z x) = z^r f(x) for each s-th root of unity z. If its coefficients lie in GF(q), they give the
//! *conjugation* f(x^q) = f(x)^q. Putting z x or x^q for x, and likewise for y, in the equations that
//! define an entry shows that these entries are equal:
//!
//! | Table | Entry | By scaling | By conjugation | Terms that only reorder a row |
//! | --- | --- | --- | --- | --- |
//! | difference | (a, b) | (z a, z^r b) | (a^q, b^q) | affine |
//! | Walsh | (a, b) | (z a, z^r b) | (a^q, b^q) | linear |
//! | boomerang | (a, b) | (z a, z^r b) | (a^q, b^q) | constant |
//! | c-difference | (c, a, b) | (c, z a, z^r b) | (c^q, a^q, b^q) | constant |
//!
//! A row of the Walsh table is a component b, and a row of the others is a difference a.
//!
//! Putting x + a for x shows that the c-difference entry (c, a, b) is also (1/c, a, b/c), for any f.
//! So every pair (c, a) is like one whose c is chosen up to conjugation and inversion, and whose a is
//! then chosen up to scaling, which leaves c alone.
//!
//! The ortho-derivative p is defined by Tr(p(a) B(a, x)) = 0, where B(a, x) = f(x + a) + f(x) + f(a) +
//! f(0) ignores affine terms. Since B(z a, z x) = z^r B(a, x) and B(a^q, x^q) = B(a, x)^q, p obeys both
//! laws, with -r for r, and has the same classes of rows as the other terms of f.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use num_integer::Integer as _;

use super::tally::{Tally, Totals};
use crate::criteria::unit_classes::UnitClasses;
use crate::field::LinearMap;
use crate::structure::Homogeneity;
use crate::{Field, Monitor, Polynomial, Result, memory, parallel};

/// Computes rows of a table. Each thread has its own.
pub(super) trait RowCounter {
    /// Counts the entries of the row of a non-zero difference or output mask, `weight` times each.
    fn count(&mut self, row: u32, weight: u64, tally: &mut Tally) -> Result<()>;
}

/// About what one row takes.
#[derive(Clone, Copy)]
pub(super) struct Cost {
    pub(super) steps: u64,
    /// Of memory, on each thread.
    pub(super) words: u64,
}

impl Cost {
    /// That of a pass over the field.
    pub(super) fn of_pass(degree: u32) -> Self {
        Self { steps: 1 << degree, words: 1 << degree }
    }
}

/// The non-zero rows, as one from each class with the size of its class.
pub(super) struct Rows {
    degree: u32,
    /// The bits of a row's number.
    bits: u32,
    symmetry: Option<Symmetry>,
}

/// The classes of the elements that the rows stand for.
struct Symmetry {
    field: Field,
    classes: UnitClasses,
    /// From an element to its row.
    row: LinearMap,
}

impl Symmetry {
    /// The laws of the terms whose exponent `matters`, as they act on the inputs.
    fn of_inputs(polynomial: &Polynomial, matters: fn(u128) -> bool) -> Self {
        Self::of_terms(polynomial, matters, |law| law.s)
    }

    /// The same on the outputs, where the z^r are fewer than the z.
    fn of_outputs(polynomial: &Polynomial, matters: fn(u128) -> bool) -> Self {
        Self::of_terms(polynomial, matters, |Homogeneity { r, s }| s / r.gcd(&s))
    }

    fn of_terms(
        f: &Polynomial,
        matters: fn(u128) -> bool,
        scalings: fn(Homogeneity) -> u128,
    ) -> Self {
        let field = f.field();
        let terms: Vec<_> = f.terms().iter().copied().filter(|term| matters(term.0)).collect();
        Self::new(field, UnitClasses::of_terms(field, scalings(law_of(field, &terms)), terms))
    }

    fn new(field: &Field, classes: UnitClasses) -> Self {
        Self { field: field.clone(), classes, row: LinearMap::identity(field.degree()) }
    }
}

impl Rows {
    /// The input differences of a function, whose polynomial may be known, or of its ortho-derivative.
    pub(super) fn differences(degree: u32, polynomial: Option<&Polynomial>) -> Self {
        Self::new(degree, polynomial.map(|f| Symmetry::of_inputs(f, |e| e.count_ones() > 1)))
    }

    /// The masks of `bits` output bits.
    pub(super) fn components(degree: u32, bits: u32, polynomial: Option<&Polynomial>) -> Self {
        let symmetry = polynomial.filter(|_| bits == degree).map(|f| Symmetry {
            row: trace_form(f.field()),
            ..Symmetry::of_outputs(f, |e| e.count_ones() != 1)
        });
        Self { bits, ..Self::new(degree, symmetry) }
    }

    /// The masks of the ortho-derivative. Its values are the trace forms of the p(a), so the mask b
    /// is the component Tr(b p) as it stands.
    pub(super) fn ortho_components(degree: u32, polynomial: Option<&Polynomial>) -> Self {
        Self::new(degree, polynomial.map(|f| Symmetry::of_outputs(f, |e| e.count_ones() > 1)))
    }

    /// The input differences of the boomerang table.
    pub(super) fn boomerangs(degree: u32, polynomial: Option<&Polynomial>) -> Self {
        Self::new(degree, polynomial.map(|f| Symmetry::of_inputs(f, |e| e != 0)))
    }

    /// The c and the a of the c-difference tables.
    pub(super) fn multipliers_and_shifts(field: &Field, f: Option<&Polynomial>) -> (Self, Self) {
        let of_terms = |f| Symmetry::of_inputs(f, |e| e != 0).classes;
        let (n, both) =
            (field.degree(), f.map_or_else(|| UnitClasses::singletons(field), of_terms));
        let multipliers = UnitClasses::new(field, 1, both.step).with_inverses();
        let shifts = UnitClasses::new(field, field.group_order() / both.cosets, n);
        [multipliers, shifts]
            .map(|classes| Self::new(n, Some(Symmetry::new(field, classes))))
            .into()
    }

    fn new(degree: u32, symmetry: Option<Symmetry>) -> Self {
        Self {
            degree,
            bits: degree,
            symmetry: symmetry.filter(|symmetry| !symmetry.classes.is_trivial()),
        }
    }

    /// About how many steps all the rows take.
    pub(super) fn steps(&self, cost: Cost) -> u128 {
        let conjugates = self.symmetry.as_ref().map_or(1, |s| self.degree / s.classes.step);
        u128::from(self.candidates().div_ceil(conjugates.into())) * u128::from(cost.steps)
    }

    /// A row from each class.
    pub(super) fn representatives(&self) -> Result<Vec<u32>> {
        let mut rows = Vec::new();
        self.visit(0..self.candidates(), |row, _| memory::push(&mut rows, row))?;
        Ok(rows)
    }

    /// Counts the entries of all rows on all threads.
    pub(super) fn count<C: RowCounter + Send>(
        &self,
        stage: (&'static str, &Monitor),
        cost: Cost,
        counter: impl Fn() -> Result<C> + Sync,
    ) -> Result<Totals> {
        let start = || Ok((counter()?, Tally::new(self.degree)?));
        let threads = self.fold(stage, cost, start, |(counter, tally), row, weight| {
            counter.count(row, weight, tally)
        })?;
        Ok(Tally::merge(threads.into_iter().map(|(_, tally)| tally)))
    }

    /// Gives `step` a row from each class with the size of the class, and returns the state that each
    /// thread has reached from `start`.
    pub(super) fn fold<State: Send>(
        &self,
        (stage, monitor): (&'static str, &Monitor),
        cost: Cost,
        start: impl Fn() -> Result<State> + Sync,
        step: impl Fn(&mut State, u32, u64) -> Result<()> + Sync,
    ) -> Result<Vec<State>> {
        const STEPS_IN_A_JOB: u64 = 1 << 20;
        const WORDS_IN_ALL: u64 = 1 << 29;
        let (total, job) = (self.candidates(), STEPS_IN_A_JOB.div_ceil(cost.steps));
        let workers = (parallel::threads() as u64).min(total.div_ceil(job));
        let next = AtomicU64::new(0);
        monitor.begin(stage, total as f64);
        let states = parallel::map(0..workers.min(WORDS_IN_ALL.div_ceil(cost.words)), |_| {
            // The other threads stop too, if this one gets no memory.
            let mut state = start().inspect_err(|_| next.store(total, Ordering::Relaxed))?;
            loop {
                let first = next.fetch_add(job, Ordering::Relaxed);
                if first >= total {
                    return Ok(state);
                }
                let end = total.min(first + job);
                self.visit(first..end, |row, weight| step(&mut state, row, weight))?;
                monitor.advance((end - first) as f64)?;
            }
        });
        states.into_iter().collect()
    }

    fn candidates(&self) -> u64 {
        match &self.symmetry {
            None => (1 << self.bits) - 1,
            Some(symmetry) => symmetry.classes.leader_bound() as u64,
        }
    }

    fn visit(
        &self,
        mut candidates: Range<u64>,
        mut visit: impl FnMut(u32, u64) -> Result<()>,
    ) -> Result<()> {
        let Some(Symmetry { field, classes, row }) = &self.symmetry else {
            return candidates.try_for_each(|index| visit(index as u32 + 1, 1));
        };
        let coset_size = (field.group_order() / classes.cosets) as u64;
        let leaders = candidates.start.into()..candidates.end.into();
        classes.representatives(field, leaders).try_for_each(|(element, cosets)| {
            visit(row.apply(element) as u32, coset_size * u64::from(cosets))
        })
    }
}

/// The law of a sum of terms. That of no terms is taken to be the law of x.
pub(super) fn law_of(field: &Field, terms: &[(u128, u128)]) -> Homogeneity {
    let law = Homogeneity::of_exponents(field, terms.iter().map(|term| term.0));
    law.unwrap_or(Homogeneity { r: 1, s: field.group_order() })
}

/// From b to the mask whose bits of y sum to Tr(b y).
pub(super) fn trace_form(field: &Field) -> LinearMap {
    let n = field.degree();
    let trace = LinearMap::trace(field.arithmetic(), 1, n);
    LinearMap::from_fn(n, |b| {
        let multiples = LinearMap::scaling(field.modulus(), b);
        multiples.columns().iter().rfold(0, |mask, &product| mask << 1 | trace.apply(product))
    })
}
