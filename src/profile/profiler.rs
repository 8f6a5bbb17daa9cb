//! The entry to profiling. It holds the user's options, checks the function against them, and tabulates a
//! formula, since every figure but the algebraic degree is computed from a table of values.

use std::collections::BTreeSet;

use super::agenda::Agenda;
use super::computation::{self, Tabulated};
use super::expand::multiply_out;
use super::tabulation::tabulate;
use super::{Figure, Profile, ProfileError, TableKind, WholeTable, outputs};
use crate::input::Table;
use crate::{Backend, Field, Formula, Monitor, Plan, Polynomial, Result, Tuple};

/// The steps that a point costs at least, mostly in waiting for memory while following a cycle.
const LEAST_STEPS_PER_POINT: u64 = 256;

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
    figures: Option<BTreeSet<Figure>>,
    effort: Option<u32>,
    output_bits: Option<u32>,
    backend: Option<Backend>,
    monitor: Monitor,
}

impl Profiler {
    /// Enough for both spectra of any function up to n = 17, and for the rest up to n = 26.
    pub const DEFAULT_EFFORT: u32 = 34;

    /// The [default figures](Figure::DEFAULT) and the default effort, on the fastest back end.
    pub fn new() -> Self {
        Self::default()
    }

    /// Computes these figures and no others.
    ///
    /// ```
    /// use gf2slice::profile::{Figure, Group, Profiler};
    /// use gf2slice::{Field, Formula};
    ///
    /// let inversion = Formula::parse(&Field::new(8)?, "1/x")?;
    /// let profile = Profiler::new().figures(Group::Boomerang.figures()).run(&inversion)?;
    /// assert_eq!(profile.integer(Figure::BoomerangUniformity), Some(6));
    /// assert_eq!(profile.nonlinearity(), None);
    /// # Ok::<(), gf2slice::Error>(())
    /// ```
    pub fn figures(self, figures: impl IntoIterator<Item = Figure>) -> Self {
        Self { figures: Some(BTreeSet::from_iter(figures)), ..self }
    }

    /// Allows 2^`bits` steps for the values, for each spectrum and for the c-differential uniformity;
    /// `None` is the default. A differential or Walsh spectrum takes a step for each entry of its
    /// table, so `2 n` always suffices for it, and `3 n` does for the others.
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

    /// Profiles a formula. One in x and y is a function of 2n bits, and one with z too of 3n; both
    /// need their [output bits](Self::output_bits).
    ///
    /// ```
    /// use gf2slice::{Field, Formula, profile::Profiler};
    ///
    /// let bent = Formula::parse(&Field::new(3)?, "Tr(x*y)")?;
    /// assert_eq!(Profiler::new().output_bits(1).run(&bent)?.nonlinearity(), Some(28));
    /// # Ok::<(), gf2slice::Error>(())
    /// ```
    pub fn run(&self, formula: &Formula) -> Result<Profile> {
        let input_bits = input_bits(formula);
        let output_bits = self.output_bits_of_formula(formula)?;
        let mut agenda = self.agenda(input_bits, output_bits)?;
        let polynomial = in_one_input(formula).and_then(|joined| multiply_out(&joined));
        if let Some(polynomial) = &polynomial {
            agenda.set_algebraic_degree(polynomial.algebraic_degree());
        }
        let Some(values) = self.tabulate_if_needed(formula, output_bits, &mut agenda)? else {
            return Ok(agenda.finish(None));
        };
        // With several inputs the polynomial numbers the points otherwise than the table does.
        let polynomial = polynomial.as_ref().filter(|_| formula.inputs() == 1);
        self.profile_values(agenda, formula.field(), &values, output_bits, polynomial)
    }

    /// Profiles a table in the field with the default modulus. Of the figures, only the
    /// c-differential uniformity depends on that choice.
    pub fn run_table(&self, table: &Table) -> Result<Profile> {
        self.run_table_in(&Field::new(table.degree())?, table)
    }

    /// [`run_table`](Self::run_table), with the field that multiplies the values by c, and in whose
    /// subfields they may lie.
    pub fn run_table_in(&self, field: &Field, table: &Table) -> Result<Profile> {
        let bits = self.output_bits_of_table(field, table)?;
        self.profile_values(self.agenda(field.degree(), bits)?, field, table.values(), bits, None)
    }

    /// A whole table of a formula. Its limit is [`WholeTable::MAX_BITS`], and not the effort.
    ///
    /// If the [output bits](Self::output_bits) are those of a subfield, its elements are numbered in
    /// ascending order. The row of a point (x, y) is x + 2^n y.
    pub fn whole_table(&self, kind: TableKind, formula: &Formula) -> Result<WholeTable> {
        let field = formula.field();
        let bits = self.output_bits_of_formula(formula)?;
        WholeTable::check(kind, input_bits(formula), bits)?;
        let plan = Plan::with_backend(formula, self.backend)?;
        let values = tabulate(&plan, formula.inputs(), &self.monitor)?;
        WholeTable::new(kind, &outputs::narrowed(field, &values, bits)?, bits, &self.monitor)
    }

    /// [`whole_table`](Self::whole_table) of a look-up table, with the field in whose subfields the
    /// values may lie.
    pub fn whole_table_in(
        &self,
        kind: TableKind,
        field: &Field,
        table: &Table,
    ) -> Result<WholeTable> {
        let bits = self.output_bits_of_table(field, table)?;
        WholeTable::check(kind, field.degree(), bits)?;
        WholeTable::new(kind, &outputs::narrowed(field, table.values(), bits)?, bits, &self.monitor)
    }

    /// The values of a formula. `None` if nothing needs them; or if they cost too much, and then the
    /// figures that need them are skipped.
    fn tabulate_if_needed(
        &self,
        formula: &Formula,
        output_bits: u32,
        agenda: &mut Agenda,
    ) -> Result<Option<Vec<u32>>> {
        let input_bits = input_bits(formula);
        if input_bits > Table::MAX_DEGREE {
            agenda.skip(Figure::all(), None);
            return Ok(None);
        }
        // Fewer output bits are a claim about the values, which is checked even if no figure needs them.
        let has_claim = output_bits < formula.field().degree();
        if !has_claim && !agenda.is_any_open(Figure::all()) {
            return Ok(None);
        }
        let plan = Plan::with_backend(formula, self.backend)?;
        let steps_per_point =
            LEAST_STEPS_PER_POINT.max((plan.products() + plan.linear_maps()) as u64);
        if !agenda.afford_or_skip(Figure::all(), u128::from(steps_per_point) << input_bits) {
            return Ok(None);
        }
        tabulate(&plan, formula.inputs(), &self.monitor).map(Some)
    }

    fn output_bits_of_formula(&self, formula: &Formula) -> Result<u32> {
        formula.check_closed(formula.inputs())?;
        let degree = formula.field().degree();
        // A y in the formula may be a typing mistake. Giving the output bits shows that it is meant.
        if let (inputs @ 2.., None) = (formula.inputs(), self.output_bits) {
            return Err(ProfileError::SeveralInputs { inputs, degree }.into());
        }
        let bits = self.output_bits.unwrap_or(degree);
        if !(1..=degree).contains(&bits) {
            return Err(ProfileError::FormulaOutputBits { bits, degree }.into());
        }
        Ok(bits)
    }

    fn output_bits_of_table(&self, field: &Field, table: &Table) -> Result<u32> {
        table.check_degree(field)?;
        let bits = self.output_bits.unwrap_or(table.output_bits());
        Table::check_output_bits(bits)?;
        Ok(bits)
    }

    /// The figures to compute. Fails if the job is cancelled already, since some figures never look at
    /// the monitor.
    fn agenda(&self, input_bits: u32, output_bits: u32) -> Result<Agenda> {
        self.monitor.advance(0.0)?;
        let figures = match &self.figures {
            Some(figures) => figures.clone(),
            None => Figure::DEFAULT.iter().copied().collect(),
        };
        let effort = self.effort.unwrap_or(Self::DEFAULT_EFFORT);
        Ok(Agenda::new(figures, effort, input_bits, output_bits))
    }

    fn profile_values(
        &self,
        mut agenda: Agenda,
        field: &Field,
        values: &[u32],
        output_bits: u32,
        polynomial: Option<&Polynomial>,
    ) -> Result<Profile> {
        let fewest_output_bits = outputs::fewest_bits(field, values);
        let values = &outputs::narrowed(field, values, output_bits)?;
        let function = Tabulated { field, values, output_bits, polynomial };
        computation::complete(&mut agenda, function, &self.monitor)?;
        Ok(agenda.finish(Some(fewest_output_bits)))
    }
}

fn input_bits(formula: &Formula) -> u32 {
    formula.field().degree() * formula.inputs() as u32
}

/// A formula in x alone that has the same algebraic degree, if some field holds all the inputs.
fn in_one_input(formula: &Formula) -> Option<Formula> {
    if formula.inputs() == 1 {
        return Some(formula.clone());
    }
    let copies = vec![formula.clone(); formula.inputs()];
    Tuple::new(&copies).ok().map(|tuple| tuple.to_formula())
}
