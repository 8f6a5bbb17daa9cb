//! The rows of a difference table or a Walsh table, less those that symmetry makes redundant.
//!
//! Linear terms only reorder a row, and so does a constant term in the difference table. If the
//! other terms make f(z x) = z^r f(x) for each s-th root of unity z, then the differences a and z a
//! have the same entries, and so have the components b and z^r b. If their coefficients lie in
//! GF(2^m), the same holds for a and a^(2^m), and for b and b^(2^m).

use std::iter::successors;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use num_integer::Integer as _;

use super::tally::{Spectrum, Tally};
use crate::field::LinearMap;
use crate::structure::Homogeneity;
use crate::{Field, Monitor, Polynomial, Result, parallel};

/// Computes rows of a table. Each thread has its own.
pub(super) trait RowCounter {
    /// Counts the entries of the row of a non-zero difference or output mask, `weight` times each.
    fn count(&mut self, row: u32, weight: u64, tally: &mut Tally);
}

/// The non-zero rows, as one from each class with the size of its class.
pub(super) struct Rows {
    degree: u32,
    /// The bits of a row's number.
    bits: u32,
    symmetry: Option<Symmetry>,
}

/// Rows are alike when their logarithms agree modulo `cosets`, up to factors of 2^`subfield`.
struct Symmetry {
    field: Field,
    cosets: u64,
    subfield: u32,
    /// From an element to its row.
    row: LinearMap,
}

impl Rows {
    /// The input differences of a function, whose polynomial may be known.
    pub(super) fn differences(degree: u32, polynomial: Option<&Polynomial>) -> Self {
        Self::new(
            degree,
            polynomial,
            |e| e.count_ones() > 1,
            |field, _, s| (s, LinearMap::identity(field.degree())),
        )
    }

    /// The masks of `bits` output bits.
    pub(super) fn components(degree: u32, bits: u32, polynomial: Option<&Polynomial>) -> Self {
        let rows = Self::new(
            degree,
            polynomial.filter(|_| bits == degree),
            |e| e.count_ones() != 1,
            |field, r, s| (s / r.gcd(&s), trace_form(field)),
        );
        Self { bits, ..rows }
    }

    /// `action` takes r and s to the size of a coset of alike elements, and the map to their rows.
    fn new(
        degree: u32,
        polynomial: Option<&Polynomial>,
        matters: fn(u128) -> bool,
        action: fn(&Field, u128, u128) -> (u128, LinearMap),
    ) -> Self {
        let symmetry = polynomial.and_then(|polynomial| {
            let field = polynomial.field();
            let terms: Vec<_> =
                polynomial.terms().iter().copied().filter(|t| matters(t.0)).collect();
            let Homogeneity { r, s } = law_of(field, &terms);
            let (coset, row) = action(field, r, s);
            let subfield = terms.iter().fold(1, |degree, term| field.degree_with(degree, term.1));
            let (cosets, field) = ((field.group_order() / coset) as u64, field.clone());
            (coset > 1 || subfield < degree).then(|| Symmetry { field, cosets, subfield, row })
        });
        Self { degree, bits: degree, symmetry }
    }

    /// About how many rows are computed.
    pub(super) fn estimate(&self) -> u64 {
        let conjugates = self.symmetry.as_ref().map_or(1, |s| self.degree / s.subfield);
        self.candidates().div_ceil(conjugates.into())
    }

    /// Counts the entries of all rows on all threads. A row takes about `cost` steps and as many
    /// words of memory.
    pub(super) fn spectrum<C: RowCounter>(
        &self,
        (stage, monitor): (&'static str, &Monitor),
        cost: u64,
        counter: impl Fn() -> C + Sync,
    ) -> Result<Spectrum> {
        const STEPS_IN_A_JOB: u64 = 1 << 20;
        const WORDS_IN_ALL: u64 = 1 << 29;
        let (total, job) = (self.candidates(), STEPS_IN_A_JOB.div_ceil(cost));
        let workers = (parallel::threads() as u64).min(total.div_ceil(job));
        let next = AtomicU64::new(0);
        monitor.begin(stage, total as f64);
        let tallies = parallel::map(0..workers.min(WORDS_IN_ALL.div_ceil(cost)), |_| {
            let (mut counter, mut tally) = (counter(), Tally::new(self.degree));
            loop {
                let first = next.fetch_add(job, Ordering::Relaxed);
                if first >= total {
                    return Ok(tally);
                }
                let end = total.min(first + job);
                self.visit(first..end, |row, weight| counter.count(row, weight, &mut tally));
                monitor.advance((end - first) as f64)?;
            }
        });
        Ok(Tally::merge(tallies.into_iter().collect::<Result<_>>()?))
    }

    fn candidates(&self) -> u64 {
        self.symmetry.as_ref().map_or((1 << self.bits) - 1, |symmetry| symmetry.cosets)
    }

    fn visit(&self, candidates: Range<u64>, mut visit: impl FnMut(u32, u64)) {
        let Some(Symmetry { field, cosets, subfield, row }) = &self.symmetry else {
            return candidates.for_each(|index| visit(index as u32 + 1, 1));
        };
        let (arithmetic, primitive) = (field.arithmetic(), field.primitive_element());
        let coset = field.group_order() as u64 / cosets;
        let first = arithmetic.pow(primitive, candidates.start.into());
        let elements = successors(Some(first), |&a| Some(arithmetic.mul(a, primitive)));
        for (logarithm, element) in candidates.zip(elements) {
            // The smallest logarithm stands for its conjugates: it is the first to come back.
            let (mut conjugate, mut conjugates) = ((logarithm << subfield) % cosets, 1);
            while conjugate > logarithm {
                (conjugate, conjugates) = ((conjugate << subfield) % cosets, conjugates + 1);
            }
            if conjugate == logarithm {
                visit(row.apply(element) as u32, coset * conjugates);
            }
        }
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
