//! Computes the figures of a profile from the table of a function's values.
//!
//! Each group of figures has a method here, and most take the same three steps: choose an algorithm,
//! estimate its cost, and run it if the user's effort allows that. Every outcome is recorded in the
//! [`Agenda`], which knows the effort and the figures that are still *open*: asked for, but not yet
//! computed, skipped or found to be undefined.

use super::agenda::Agenda;
use super::boomerang::{self, BoomerangRows};
use super::c_differential::CDifferences;
use super::differences::DifferenceRows;
use super::histogram::Totals;
use super::quadratic::{self, QuadraticDifferenceRows, QuadraticWalshRows};
use super::rows::{RowCost, Rows};
use super::symmetry::Symmetry;
use super::walsh::{TruthTables, WalshRows};
use super::{Figure, Group, Value, values};
use crate::{Field, Monitor, Polynomial, Result};

const DIFFERENCE_STAGE: &str = "counting differences";
const WALSH_STAGE: &str = "Walsh transforms";
const BOOMERANG_STAGE: &str = "counting boomerangs";

/// A function whose values are known.
#[derive(Clone, Copy)]
pub(super) struct Tabulated<'a> {
    /// The field of the values. A function of several inputs has more points than that has elements.
    pub(super) field: &'a Field,
    pub(super) values: &'a [u32],
    pub(super) output_bits: u32,
    /// If it is known, it shows the algebraic degree and the symmetries of the tables.
    pub(super) polynomial: Option<&'a Polynomial>,
}

/// Gives every open figure its outcome.
pub(super) fn complete(agenda: &mut Agenda, function: Tabulated, monitor: &Monitor) -> Result<()> {
    let mut computation = Computation {
        agenda,
        function,
        input_bits: function.values.len().ilog2(),
        monitor,
        algebraic_degree: None,
        differential_spectrum: None,
    };
    for &group in Group::ALL {
        if !computation.agenda.is_any_open(group.figures()) {
            continue;
        }
        match group {
            Group::Degree => _ = computation.algebraic_degree()?,
            Group::Values => computation.value_figures()?,
            Group::Differential => _ = computation.differential_spectrum(group)?,
            Group::Walsh => computation.walsh_figures()?,
            Group::Boomerang => computation.boomerang_figures()?,
            Group::CDifferential => computation.c_differential_uniformity()?,
            Group::OrthoDerivative => computation.ortho_derivative_figures()?,
        }
    }
    Ok(())
}

struct Computation<'a> {
    agenda: &'a mut Agenda,
    function: Tabulated<'a>,
    input_bits: u32,
    monitor: &'a Monitor,
    // These two serve several groups, and are computed for the first that needs them.
    algebraic_degree: Option<u32>,
    differential_spectrum: Option<Vec<(u64, u64)>>,
}

/// How a row of the difference table or the Walsh table is found.
#[derive(Clone, Copy)]
enum RowMethod {
    /// From the rank of a matrix, which needs an algebraic degree of at most 2.
    Rank,
    /// By a pass over all the values.
    Pass,
}

impl RowMethod {
    fn cost(self, input_bits: u32) -> RowCost {
        match self {
            Self::Rank => quadratic::row_cost(input_bits),
            Self::Pass => RowCost::of_pass(input_bits),
        }
    }
}

impl Computation<'_> {
    fn algebraic_degree(&mut self) -> Result<u32> {
        let degree = match (self.algebraic_degree, self.function.polynomial) {
            (Some(degree), _) => degree,
            (None, Some(polynomial)) => polynomial.algebraic_degree(),
            (None, None) => values::algebraic_degree(self.function.values, self.monitor)?,
        };
        self.algebraic_degree = Some(degree);
        self.agenda.set_algebraic_degree(degree);
        Ok(degree)
    }

    fn value_figures(&mut self) -> Result<()> {
        let Tabulated { values, output_bits, .. } = self.function;
        let agenda = &mut *self.agenda;
        if agenda.is_open(Figure::FixedPoints) {
            agenda.set(Figure::FixedPoints, Value::Integer(values::fixed_points(values)));
        }
        if agenda.is_open(Figure::ImageSize) || agenda.is_open(Figure::CycleType) {
            let image_size = values::image_size(values, output_bits)?;
            agenda.set(Figure::ImageSize, Value::Integer(image_size));
            if image_size < values.len() as u64 {
                agenda.set_undefined([Figure::CycleType], "not a permutation");
            }
        }
        if agenda.is_open(Figure::CycleType) {
            agenda.set(Figure::CycleType, Value::Counts(values::cycle_type(values, self.monitor)?));
        }
        if agenda.is_open(Figure::PreimageCounts) {
            let counts = values::preimage_counts(values, output_bits, self.monitor)?;
            agenda.set(Figure::PreimageCounts, Value::Counts(counts));
        }
        Ok(())
    }

    /// The differential spectrum. If it costs too much, the group that it is `needed_by` is skipped.
    fn differential_spectrum(&mut self, needed_by: Group) -> Result<Option<&[(u64, u64)]>> {
        if self.differential_spectrum.is_none() {
            let rows = self.rows(Symmetry::of_differences);
            let method = self.row_method()?;
            let steps = rows.steps(method.cost(self.input_bits));
            if !self.agenda.afford_or_skip(needed_by.figures(), steps) {
                return Ok(None);
            }
            let spectrum = self.count_differences(self.function.values, &rows, method)?;
            self.agenda.set(Figure::DifferentialUniformity, Value::Integer(uniformity(&spectrum)));
            self.agenda.set(Figure::DifferentialSpectrum, Value::Counts(spectrum.clone()));
            self.differential_spectrum = Some(spectrum);
        }
        Ok(self.differential_spectrum.as_deref())
    }

    fn walsh_figures(&mut self) -> Result<()> {
        let Tabulated { values, output_bits, .. } = self.function;
        let rows = if output_bits == self.input_bits {
            self.rows(Symmetry::of_components)
        } else {
            Rows::of_output_masks(self.input_bits, output_bits)
        };
        let method = self.row_method()?;
        let steps = rows.steps(method.cost(self.input_bits));
        if !self.agenda.afford_or_skip(Group::Walsh.figures(), steps) {
            return Ok(());
        }
        let Totals { spectrum, bent_components } =
            self.count_walsh_values(values, &rows, method)?;
        let linearity = spectrum.iter().map(|(value, _)| value.unsigned_abs()).max().unwrap_or(0);
        let nonlinearity = (values.len() as u64 - linearity) / 2;
        self.agenda.set(Figure::Nonlinearity, Value::Integer(nonlinearity));
        self.agenda.set(Figure::WalshSpectrum, Value::SignedCounts(spectrum));
        self.agenda.set(Figure::BentComponents, Value::Integer(bent_components));
        Ok(())
    }

    fn boomerang_figures(&mut self) -> Result<()> {
        let rows = self.rows(Symmetry::of_boomerangs);
        if !self.afford_or_skip_boomerangs(&rows)? {
            return Ok(());
        }
        let cost = boomerang::least_row_cost(self.input_bits);
        let new_counter = || BoomerangRows::new(self.function.values, self.monitor);
        let totals = rows.count(BOOMERANG_STAGE, self.monitor, cost, new_counter)?;
        let spectrum = totals.unsigned_spectrum();
        self.agenda.set(Figure::BoomerangUniformity, Value::Integer(uniformity(&spectrum)));
        self.agenda.set(Figure::BoomerangSpectrum, Value::Counts(spectrum));
        Ok(())
    }

    /// The cost of the boomerang table depends on the differential spectrum. That is computed only if
    /// the effort lies between the costs of the best case and the worst.
    fn afford_or_skip_boomerangs(&mut self, rows: &Rows) -> Result<bool> {
        let group = Group::Boomerang;
        let n = self.input_bits;
        if !self.agenda.afford_or_skip(group.figures(), rows.steps(boomerang::least_row_cost(n))) {
            return Ok(false);
        }
        if self.agenda.can_afford(rows.steps(boomerang::most_row_cost(n))) {
            return Ok(true);
        }
        let Some(spectrum) = self.differential_spectrum(group)? else { return Ok(false) };
        let steps = rows.steps(boomerang::mean_row_cost(n, spectrum));
        Ok(self.agenda.afford_or_skip(group.figures(), steps))
    }

    fn c_differential_uniformity(&mut self) -> Result<()> {
        let Tabulated { field, values, polynomial, .. } = self.function;
        let differences = CDifferences::new(field, polynomial);
        if self.agenda.afford_or_skip(Group::CDifferential.figures(), differences.steps()) {
            let uniformity = differences.uniformity(values, self.monitor)?;
            self.agenda.set(Figure::CDifferentialUniformity, Value::Integer(uniformity));
        }
        Ok(())
    }

    fn ortho_derivative_figures(&mut self) -> Result<()> {
        if !self.has_ortho_derivative()? {
            return Ok(());
        }
        let differences = self.rows(Symmetry::of_differences);
        let components = self.rows(Symmetry::of_ortho_components);
        let wants_differences =
            self.afford_or_skip_ortho_spectrum(Figure::OrthoDifferentialSpectrum, &differences);
        let wants_walsh =
            self.afford_or_skip_ortho_spectrum(Figure::OrthoWalshSpectrum, &components);
        if !wants_differences && !wants_walsh {
            return Ok(());
        }
        let values = quadratic::ortho_derivative(self.function.values, self.monitor)?;
        if wants_differences {
            let spectrum = self.count_differences(&values, &differences, RowMethod::Pass)?;
            self.agenda.set(Figure::OrthoDifferentialSpectrum, Value::Counts(spectrum));
        }
        if wants_walsh {
            let spectrum = self.count_walsh_values(&values, &components, RowMethod::Pass)?.spectrum;
            self.agenda.set(Figure::OrthoWalshSpectrum, Value::SignedCounts(spectrum));
        }
        Ok(())
    }

    /// Whether the function is known to be quadratic and APN. If not, the figures of the
    /// ortho-derivative are no longer open.
    fn has_ortho_derivative(&mut self) -> Result<bool> {
        let group = Group::OrthoDerivative;
        if self.algebraic_degree()? > 2 {
            return Ok(false);
        }
        let Some(spectrum) = self.differential_spectrum(group)? else { return Ok(false) };
        let is_apn = uniformity(spectrum) <= 2;
        if !is_apn {
            self.agenda.set_undefined(group.figures(), "not APN");
        }
        Ok(is_apn)
    }

    /// Whether the figure is open, and the effort allows both the ortho-derivative and these rows of it.
    fn afford_or_skip_ortho_spectrum(&mut self, figure: Figure, rows: &Rows) -> bool {
        let n = self.input_bits;
        let steps_to_tabulate = u128::from(quadratic::row_cost(n).steps) << n;
        let steps = rows.steps(RowCost::of_pass(n)).max(steps_to_tabulate);
        self.agenda.is_open(figure) && self.agenda.afford_or_skip([figure], steps)
    }

    /// The rows of a table, up to a symmetry of the polynomial if that is known.
    fn rows(&self, symmetry_of: fn(&Polynomial) -> Symmetry) -> Rows {
        Rows::new(self.input_bits, self.function.polynomial.map(symmetry_of))
    }

    fn row_method(&mut self) -> Result<RowMethod> {
        Ok(if self.algebraic_degree()? <= 2 { RowMethod::Rank } else { RowMethod::Pass })
    }

    /// The differential spectrum of `values`, which are the function's or its ortho-derivative's.
    fn count_differences(
        &self,
        values: &[u32],
        rows: &Rows,
        method: RowMethod,
    ) -> Result<Vec<(u64, u64)>> {
        let cost = method.cost(self.input_bits);
        let output_bits = self.function.output_bits;
        let totals = match method {
            RowMethod::Rank => rows.count(DIFFERENCE_STAGE, self.monitor, cost, || {
                Ok(QuadraticDifferenceRows::new(values, output_bits))
            }),
            RowMethod::Pass => rows.count(DIFFERENCE_STAGE, self.monitor, cost, || {
                DifferenceRows::new(values, output_bits)
            }),
        };
        Ok(totals?.unsigned_spectrum())
    }

    /// The Walsh spectrum of `values`, likewise.
    fn count_walsh_values(&self, values: &[u32], rows: &Rows, method: RowMethod) -> Result<Totals> {
        let cost = method.cost(self.input_bits);
        let output_bits = self.function.output_bits;
        match method {
            RowMethod::Rank => rows.count(WALSH_STAGE, self.monitor, cost, || {
                Ok(QuadraticWalshRows::new(values, output_bits))
            }),
            RowMethod::Pass => {
                let truth_tables = TruthTables::new(values, output_bits)?;
                rows.count(WALSH_STAGE, self.monitor, cost, || WalshRows::new(&truth_tables))
            }
        }
    }
}

/// The largest value in a spectrum.
fn uniformity(spectrum: &[(u64, u64)]) -> u64 {
    spectrum.last().map_or(0, |&(value, _)| value)
}
