//! Keeps track of a profile while it is computed.
//!
//! A figure that was asked for is *open* until it gets one of three outcomes: it has a value, it is
//! undefined for this function, or it is skipped for its cost. The first outcome stands. So the code that
//! computes figures may report all that it learns, whether or not anyone asked.
//!
//! The *effort* e allows each computation 2^e steps.

use std::collections::{BTreeMap, BTreeSet};

use super::{Absence, Figure, Group, Profile, Skipped, Value};

pub(super) struct Agenda {
    open: BTreeSet<Figure>,
    effort: u32,
    profile: Profile,
}

impl Agenda {
    pub(super) fn new(
        figures: BTreeSet<Figure>,
        effort: u32,
        input_bits: u32,
        output_bits: u32,
    ) -> Self {
        let profile = Profile {
            degree: input_bits,
            output_bits,
            fewest_output_bits: None,
            outcomes: BTreeMap::new(),
            skipped: Vec::new(),
        };
        let mut agenda = Self { open: figures, effort, profile };
        if output_bits != input_bits {
            let reason = format!("it maps {input_bits} bits to {output_bits}");
            agenda.set_undefined(figures_of_maps_of_a_field_to_itself(), &reason);
        }
        agenda
    }

    pub(super) fn is_open(&self, figure: Figure) -> bool {
        self.open.contains(&figure)
    }

    pub(super) fn is_any_open(&self, mut figures: impl Iterator<Item = Figure>) -> bool {
        figures.any(|figure| self.is_open(figure))
    }

    /// Records the value of a figure, if it is open.
    pub(super) fn set(&mut self, figure: Figure, value: Value) {
        self.close(figure, Ok(value));
    }

    /// Records the algebraic degree, and what follows from it.
    pub(super) fn set_algebraic_degree(&mut self, degree: u32) {
        self.set(Figure::AlgebraicDegree, Value::Integer(degree.into()));
        if degree > 2 {
            self.set_undefined(Group::OrthoDerivative.figures(), "not quadratic");
        }
    }

    /// Records that the function has no such figures.
    pub(super) fn set_undefined(
        &mut self,
        figures: impl IntoIterator<Item = Figure>,
        reason: &str,
    ) {
        for figure in figures {
            self.close(figure, Err(Absence::Undefined(reason.into())));
        }
    }

    /// Whether the effort allows this many steps.
    pub(super) fn can_afford(&self, steps: u128) -> bool {
        effort_for(steps) <= self.effort
    }

    /// Whether the effort allows the steps that some figures take. If not, they are skipped.
    pub(super) fn afford_or_skip(
        &mut self,
        figures: impl IntoIterator<Item = Figure>,
        steps: u128,
    ) -> bool {
        let is_affordable = self.can_afford(steps);
        if !is_affordable {
            self.skip(figures, Some(effort_for(steps)));
        }
        is_affordable
    }

    /// Skips those of the figures that are open. `effort` is what they need, if any would be enough.
    pub(super) fn skip(&mut self, figures: impl IntoIterator<Item = Figure>, effort: Option<u32>) {
        let open: Vec<_> = figures.into_iter().filter(|&figure| self.is_open(figure)).collect();
        if open.is_empty() {
            return;
        }
        let skipped = Skipped { figures: open.iter().map(|figure| figure.key()).collect(), effort };
        for figure in open {
            self.close(figure, Err(Absence::Skipped(skipped.clone())));
        }
        self.profile.skipped.push(skipped);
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

/// The figures that are defined only with as many output bits as input bits.
fn figures_of_maps_of_a_field_to_itself() -> impl Iterator<Item = Figure> {
    [Group::Boomerang, Group::CDifferential, Group::OrthoDerivative]
        .into_iter()
        .flat_map(Group::figures)
        .chain([Figure::FixedPoints, Figure::CycleType])
}

/// The least e with 2^e >= `steps`.
fn effort_for(steps: u128) -> u32 {
    steps.next_power_of_two().ilog2()
}
