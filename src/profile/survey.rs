//! From the values of a function to each group of figures: the method, and its price in steps.

use super::agenda::Agenda;
use super::boomerang::{self, Boomerangs};
use super::differences::Differences;
use super::quadratic::{self, RankedRows};
use super::rows::{Cost, Rows};
use super::tally::Totals;
use super::walsh::Coordinates;
use super::{Figure, Group, Value, c_differential, values};
use crate::{Field, Monitor, Polynomial, Result};

/// A function whose values are known.
#[derive(Clone, Copy)]
pub(super) struct Tabulated<'a> {
    /// That of the values. A function of several inputs has more points than it has.
    pub(super) field: &'a Field,
    pub(super) values: &'a [u32],
    pub(super) output_bits: u32,
    /// The source of its symmetries.
    pub(super) polynomial: Option<&'a Polynomial>,
}

/// Settles every figure that is open.
pub(super) fn complete(agenda: &mut Agenda, function: Tabulated, monitor: &Monitor) -> Result<()> {
    let degree = function.values.len().ilog2();
    let mut survey =
        Survey { agenda, function, degree, monitor, algebraic_degree: None, differences: None };
    for &group in Group::ALL {
        if survey.agenda.wants_any(group.figures()) {
            match group {
                Group::Degree => survey.algebraic_degree().map(drop),
                Group::Values => survey.values(),
                Group::Differential => survey.differences(group).map(drop),
                Group::Walsh => survey.walsh(),
                Group::Boomerang => survey.boomerang(),
                Group::CDifferential => survey.c_differential(),
                Group::OrthoDerivative => survey.ortho_derivative(),
            }?;
        }
    }
    Ok(())
}

struct Survey<'a> {
    agenda: &'a mut Agenda,
    function: Tabulated<'a>,
    degree: u32,
    monitor: &'a Monitor,
    /// These two serve several groups, and are computed for the first that needs them.
    algebraic_degree: Option<u32>,
    differences: Option<Vec<(u64, u64)>>,
}

impl Survey<'_> {
    fn algebraic_degree(&mut self) -> Result<u32> {
        let known = || self.function.polynomial.map(Polynomial::algebraic_degree);
        let degree = match self.algebraic_degree.or_else(known) {
            Some(degree) => degree,
            None => values::algebraic_degree(self.function.values, self.monitor)?,
        };
        self.algebraic_degree = Some(degree);
        self.agenda.set_algebraic_degree(degree);
        Ok(degree)
    }

    fn values(&mut self) -> Result<()> {
        let (Tabulated { values, output_bits, .. }, agenda) = (self.function, &mut *self.agenda);
        if agenda.wants(Figure::FixedPoints) {
            agenda.set(Figure::FixedPoints, Value::Integer(values::fixed_points(values)));
        }
        if agenda.wants(Figure::ImageSize) || agenda.wants(Figure::CycleType) {
            let image_size = values::image_size(values, output_bits)?;
            agenda.set(Figure::ImageSize, Value::Integer(image_size));
            if image_size < values.len() as u64 {
                agenda.rule_out([Figure::CycleType], "not a permutation");
            }
        }
        if agenda.wants(Figure::CycleType) {
            agenda.set(Figure::CycleType, Value::Counts(values::cycle_type(values, self.monitor)?));
        }
        if agenda.wants(Figure::PreimageCounts) {
            let counts = values::preimage_counts(values, output_bits, self.monitor)?;
            agenda.set(Figure::PreimageCounts, Value::Counts(counts));
        }
        Ok(())
    }

    /// Whether a row of either table follows from a rank, and what it costs.
    fn row_method(&mut self) -> Result<(bool, Cost)> {
        let (is_ranked, n) = (self.algebraic_degree()? <= 2, self.degree);
        Ok((is_ranked, if is_ranked { quadratic::row_cost(n) } else { Cost::of_pass(n) }))
    }

    /// The differential spectrum. If it costs too much, the group that needs it is skipped.
    fn differences(&mut self, group: Group) -> Result<Option<&[(u64, u64)]>> {
        if self.differences.is_none() {
            let Tabulated { values, output_bits, polynomial, .. } = self.function;
            let (rows, (is_ranked, cost)) =
                (Rows::differences(self.degree, polynomial), self.row_method()?);
            if !self.agenda.admit(group.figures(), rows.steps(cost)) {
                return Ok(None);
            }
            let spectrum = if is_ranked {
                let stage = (DIFFERENCES, self.monitor);
                rows.count(stage, cost, || Ok(RankedRows::differences(values, output_bits)))?
                    .unsigned()
            } else {
                self.differential_spectrum(&rows, values)?
            };
            self.agenda.set(Figure::DifferentialUniformity, Value::Integer(largest(&spectrum)));
            self.agenda.set(Figure::DifferentialSpectrum, Value::Counts(spectrum.clone()));
            self.differences = Some(spectrum);
        }
        Ok(self.differences.as_deref())
    }

    fn walsh(&mut self) -> Result<()> {
        let Tabulated { values, output_bits, polynomial, .. } = self.function;
        let rows = Rows::components(self.degree, output_bits, polynomial);
        let (is_ranked, cost) = self.row_method()?;
        if !self.agenda.admit(Group::Walsh.figures(), rows.steps(cost)) {
            return Ok(());
        }
        let Totals { spectrum, bent_rows } = if is_ranked {
            rows.count((TRANSFORMS, self.monitor), cost, || {
                Ok(RankedRows::walsh(values, output_bits))
            })?
        } else {
            self.walsh_totals(&rows, values)?
        };
        let linearity = spectrum.iter().fold(0, |most, (sum, _)| sum.unsigned_abs().max(most));
        let nonlinearity = (values.len() as u64 - linearity) / 2;
        self.agenda.set(Figure::Nonlinearity, Value::Integer(nonlinearity));
        self.agenda.set(Figure::WalshSpectrum, Value::SignedCounts(spectrum));
        self.agenda.set(Figure::BentComponents, Value::Integer(bent_rows));
        Ok(())
    }

    fn boomerang(&mut self) -> Result<()> {
        let (group, n, monitor) = (Group::Boomerang, self.degree, self.monitor);
        let (rows, least) = (Rows::boomerangs(n, self.function.polynomial), boomerang::row_cost(n));
        let steps = |steps| rows.steps(Cost { steps, ..least });
        if !self.agenda.admit(group.figures(), steps(least.steps)) {
            return Ok(());
        }
        // The price depends on the differential spectrum, which is spared if any price would do.
        if !self.agenda.allows(steps(boomerang::most_row_steps(n))) {
            let Some(differences) = self.differences(group)? else { return Ok(()) };
            let mean = boomerang::mean_row_steps(n, differences);
            if !self.agenda.admit(group.figures(), steps(mean)) {
                return Ok(());
            }
        }
        let values = self.function.values;
        let counter = || Boomerangs::new(values, monitor);
        let spectrum = rows.count(("counting boomerangs", monitor), least, counter)?.unsigned();
        self.agenda.set(Figure::BoomerangUniformity, Value::Integer(largest(&spectrum)));
        self.agenda.set(Figure::BoomerangSpectrum, Value::Counts(spectrum));
        Ok(())
    }

    fn c_differential(&mut self) -> Result<()> {
        let Tabulated { field, values, polynomial, .. } = self.function;
        let cases = c_differential::Cases::new(field, polynomial);
        if self.agenda.admit(Group::CDifferential.figures(), cases.steps()) {
            let uniformity = cases.uniformity(values, self.monitor)?;
            self.agenda.set(Figure::CDifferentialUniformity, Value::Integer(uniformity));
        }
        Ok(())
    }

    fn ortho_derivative(&mut self) -> Result<()> {
        let (group, n, polynomial) =
            (Group::OrthoDerivative, self.degree, self.function.polynomial);
        if self.algebraic_degree()? > 2 {
            return Ok(());
        }
        if self.differences(group)?.is_some_and(|spectrum| largest(spectrum) > 2) {
            self.agenda.rule_out(group.figures(), "not APN");
        }
        let differences = (Figure::OrthoDifferentialSpectrum, Rows::differences(n, polynomial));
        let components = (Figure::OrthoWalshSpectrum, Rows::ortho_components(n, polynomial));
        let tabulation = u128::from(quadratic::row_cost(n).steps) << n;
        for (figure, rows) in [&differences, &components] {
            self.agenda.admit([*figure], rows.steps(Cost::of_pass(n)).max(tabulation));
        }
        if !self.agenda.wants_any(group.figures()) {
            return Ok(());
        }
        let values = quadratic::ortho_derivative(self.function.values, self.monitor)?;
        if self.agenda.wants(differences.0) {
            let spectrum = self.differential_spectrum(&differences.1, &values)?;
            self.agenda.set(differences.0, Value::Counts(spectrum));
        }
        if self.agenda.wants(components.0) {
            let spectrum = self.walsh_totals(&components.1, &values)?.spectrum;
            self.agenda.set(components.0, Value::SignedCounts(spectrum));
        }
        Ok(())
    }

    fn differential_spectrum(&self, rows: &Rows, values: &[u32]) -> Result<Vec<(u64, u64)>> {
        let (cost, bits) = (Cost::of_pass(self.degree), self.function.output_bits);
        let counter = || Differences::new(values, bits);
        Ok(rows.count((DIFFERENCES, self.monitor), cost, counter)?.unsigned())
    }

    fn walsh_totals(&self, rows: &Rows, values: &[u32]) -> Result<Totals> {
        let coordinates = Coordinates::new(values, self.function.output_bits)?;
        rows.count((TRANSFORMS, self.monitor), Cost::of_pass(self.degree), || coordinates.counter())
    }
}

const DIFFERENCES: &str = "counting differences";
const TRANSFORMS: &str = "Walsh transforms";

fn largest(spectrum: &[(u64, u64)]) -> u64 {
    spectrum.last().map_or(0, |&(value, _)| value)
}
