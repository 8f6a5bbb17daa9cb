//! A profile in the making: which figures are still open, and the effort that each may take.

use std::collections::{BTreeMap, BTreeSet};

use super::{Absence, Figure, Group, Profile, Skipped, Value};

pub(super) struct Agenda {
    open: BTreeSet<Figure>,
    effort: u32,
    profile: Profile,
}

impl Agenda {
    pub(super) fn new(open: BTreeSet<Figure>, effort: u32, degree: u32, output_bits: u32) -> Self {
        let (outcomes, skipped) = (BTreeMap::new(), Vec::new());
        let profile = Profile { degree, output_bits, fewest_output_bits: None, outcomes, skipped };
        let mut agenda = Self { open, effort, profile };
        if output_bits != degree {
            let groups = [Group::Boomerang, Group::CDifferential, Group::OrthoDerivative];
            let figures = groups.into_iter().flat_map(Group::figures);
            let figures = figures.chain([Figure::FixedPoints, Figure::CycleType]);
            agenda.rule_out(figures, &format!("it maps {degree} bits to {output_bits}"));
        }
        agenda
    }

    pub(super) fn wants(&self, figure: Figure) -> bool {
        self.open.contains(&figure)
    }

    pub(super) fn wants_any(&self, mut figures: impl Iterator<Item = Figure>) -> bool {
        figures.any(|figure| self.wants(figure))
    }

    /// Records a value, if it was asked for.
    pub(super) fn set(&mut self, figure: Figure, value: Value) {
        self.close(figure, Ok(value));
    }

    /// Records the algebraic degree, and what follows from it.
    pub(super) fn set_algebraic_degree(&mut self, degree: u32) {
        self.set(Figure::AlgebraicDegree, Value::Integer(degree.into()));
        if degree > 2 {
            self.rule_out(Group::OrthoDerivative.figures(), "not quadratic");
        }
    }

    /// Records that the function has no such figures.
    pub(super) fn rule_out(&mut self, figures: impl IntoIterator<Item = Figure>, reason: &str) {
        for figure in figures {
            self.close(figure, Err(Absence::Undefined(reason.into())));
        }
    }

    pub(super) fn allows(&self, steps: u128) -> bool {
        effort_for(steps) <= self.effort
    }

    /// Whether the figures may take these steps. If not, they are skipped.
    pub(super) fn admit(&mut self, figures: impl IntoIterator<Item = Figure>, steps: u128) -> bool {
        let is_allowed = self.allows(steps);
        if !is_allowed {
            self.skip(figures, Some(effort_for(steps)));
        }
        is_allowed
    }

    /// Leaves out those of the figures that are open, for lack of this effort.
    pub(super) fn skip(&mut self, figures: impl IntoIterator<Item = Figure>, effort: Option<u32>) {
        let open: Vec<_> = figures.into_iter().filter(|&figure| self.wants(figure)).collect();
        let skipped = Skipped { figures: open.iter().map(|figure| figure.key()).collect(), effort };
        for &figure in &open {
            self.close(figure, Err(Absence::Skipped(skipped.clone())));
        }
        self.profile.skipped.extend((!open.is_empty()).then_some(skipped));
    }

    pub(super) fn finish(self, fewest_output_bits: Option<u32>) -> Profile {
        debug_assert!(self.open.is_empty(), "{:?} were forgotten", self.open);
        Profile { fewest_output_bits, ..self.profile }
    }

    fn close(&mut self, figure: Figure, outcome: Result<Value, Absence>) {
        if self.open.remove(&figure) {
            self.profile.outcomes.insert(figure, outcome);
        }
    }
}

fn effort_for(steps: u128) -> u32 {
    steps.next_power_of_two().ilog2()
}
