//! Choosing how to compute each figure, and which to leave out.

use super::differences::Differences;
use super::expand::multiply_out;
use super::quadratic::RankedRows;
use super::rows::Rows;
use super::walsh::Coordinates;
use super::{Profile, ProfileError, Skipped, outputs, values};
use crate::input::Table;
use crate::{Backend, Field, Formula, Monitor, Plan, Polynomial, Result};

const DIFFERENTIAL: [&str; 2] = ["differential_uniformity", "differential_spectrum"];
const LINEAR: [&str; 2] = ["nonlinearity", "walsh_spectrum"];
const MAPPING: [&str; 3] = ["image_size", "fixed_points", "cycle_type"];

/// The steps that a point costs at least, mostly in waiting for memory while following a cycle.
const STEPS_PER_POINT: u64 = 256;

/// Computes a [`Profile`] on all threads, leaving out what costs more than its effort.
///
/// ```
/// use gf2slice::{input::Table, profile::Profiler};
///
/// let present = Table::new(vec![12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2])?;
/// let profile = Profiler::new().run_table(&present)?;
/// assert_eq!(profile.algebraic_degree(), Some(3));
/// assert_eq!(profile.differential_spectrum().unwrap(), [(0, 144), (2, 72), (4, 24)]);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Profiler {
    effort: Option<u32>,
    output_bits: Option<u32>,
    backend: Option<Backend>,
    monitor: Monitor,
}

impl Profiler {
    /// Enough for both spectra of any function up to n = 17, and for the rest up to n = 26.
    pub const DEFAULT_EFFORT: u32 = 34;

    /// The default effort, on the fastest back end.
    pub fn new() -> Self {
        Self::default()
    }

    /// Allows 2^`bits` steps for the values and for each spectrum; `None` is the default. A spectrum
    /// takes a step for each entry of its table, so `2 n` always suffices for it.
    pub fn effort(self, bits: impl Into<Option<u32>>) -> Self {
        Self { effort: bits.into(), ..self }
    }

    /// Profiles the function as one with this many output bits. Its values must fit in them, or lie
    /// in the subfield of that degree. `None` is n for a formula, and a table's own number.
    pub fn output_bits(self, bits: impl Into<Option<u32>>) -> Self {
        Self { output_bits: bits.into(), ..self }
    }

    /// Forces a back end.
    pub fn backend(self, backend: impl Into<Option<Backend>>) -> Self {
        Self { backend: backend.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops when it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Profiles a formula in x.
    pub fn run(&self, formula: &Formula) -> Result<Profile> {
        formula.check_closed(1)?;
        let (n, polynomial) = (formula.field().degree(), multiply_out(formula));
        let (mut needed, bits) = (None, self.output_bits.unwrap_or(n));
        if !(1..=n).contains(&bits) {
            return Err(ProfileError::FormulaOutputBits { bits, degree: n }.into());
        }
        if n <= Table::MAX_DEGREE {
            let plan = Plan::with_backend(formula, self.backend)?;
            let steps = STEPS_PER_POINT.max((plan.products() + plan.linear_maps()) as u64);
            needed = self.effort_lacking(steps << n);
            if needed.is_none() {
                let values = values::tabulate(&plan, &self.monitor)?;
                return self.of_values(formula.field(), &values, bits, polynomial.as_ref());
            }
        }
        let algebraic_degree = polynomial.as_ref().map(Polynomial::algebraic_degree);
        let unknown: &[&str] = if algebraic_degree.is_none() { &["algebraic_degree"] } else { &[] };
        let figures = [unknown, &DIFFERENTIAL, &LINEAR, &MAPPING].concat();
        let skipped = vec![Skipped { figures, effort: needed }];
        Ok(Profile { algebraic_degree, skipped, ..Profile::empty(n, bits) })
    }

    /// Profiles a table. No field is needed, since no figure depends on the modulus.
    pub fn run_table(&self, table: &Table) -> Result<Profile> {
        self.run_table_in(&Field::new(table.degree())?, table)
    }

    /// [`run_table`](Self::run_table), with the field in whose subfields the values may lie.
    pub fn run_table_in(&self, field: &Field, table: &Table) -> Result<Profile> {
        table.check_degree(field)?;
        let bits = self.output_bits.unwrap_or(table.output_bits());
        Table::check_output_bits(bits)?;
        self.of_values(field, table.values(), bits, None)
    }

    fn of_values(
        &self,
        field: &Field,
        values: &[u32],
        bits: u32,
        polynomial: Option<&Polynomial>,
    ) -> Result<Profile> {
        let (n, monitor) = (field.degree(), &self.monitor);
        let fewest_output_bits = Some(outputs::fewest_bits(field, values));
        let narrowed = outputs::narrowed(field, values, bits)?;
        let values = narrowed.as_deref().unwrap_or(values);
        let algebraic_degree = polynomial
            .map_or_else(|| values::algebraic_degree(values), Polynomial::algebraic_degree);
        let mut profile = Profile {
            fewest_output_bits,
            algebraic_degree: Some(algebraic_degree),
            image_size: Some(values::image_size(values, bits)),
            fixed_points: (bits == n).then(|| values::fixed_points(values)),
            ..Profile::empty(n, bits)
        };
        if profile.is_permutation() == Some(true) {
            profile.cycle_type = Some(values::cycle_type(values, monitor)?);
        }

        let is_quadratic = algebraic_degree <= 2;
        let cost = if is_quadratic { (4 * u64::from(n)).min(1 << n) } else { 1 << n };
        let mut affords = |rows: &Rows, figures: &[&'static str]| {
            let effort = self.effort_lacking(rows.estimate() * cost);
            profile.skipped.extend(effort.map(|_| Skipped { figures: figures.into(), effort }));
            effort.is_none()
        };

        let (rows, stage) = (Rows::differences(n, polynomial), ("counting differences", monitor));
        if affords(&rows, &DIFFERENTIAL) {
            let spectrum = if is_quadratic {
                rows.spectrum(stage, cost, || RankedRows::differences(values, bits))?
            } else {
                rows.spectrum(stage, cost, || Differences::new(values, bits))?
            };
            let unsigned = spectrum.into_iter().map(|(value, count)| (value as u64, count));
            profile.differential_spectrum = Some(unsigned.collect());
        }

        let (rows, stage) = (Rows::components(n, bits, polynomial), ("Walsh transforms", monitor));
        if affords(&rows, &LINEAR) {
            profile.walsh_spectrum = Some(if is_quadratic {
                rows.spectrum(stage, cost, || RankedRows::walsh(values, bits))?
            } else {
                let coordinates = Coordinates::new(values, bits);
                rows.spectrum(stage, cost, || coordinates.counter())?
            });
        }
        Ok(profile)
    }

    /// The effort that `steps` need, if it is more than is allowed.
    fn effort_lacking(&self, steps: u64) -> Option<u32> {
        let needed = steps.next_power_of_two().ilog2();
        (needed > self.effort.unwrap_or(Self::DEFAULT_EFFORT)).then_some(needed)
    }
}
