//! The costs of work, and how much of it a check may do.
//!
//! Every cost and budget in a check is an estimate of nanoseconds on one thread. An estimate only
//! orders and bounds the work: a bad one can waste time or leave a question undecided, but cannot
//! change a yes to a no.

use super::Check;
use crate::Plan;

/// Up to this degree, visiting the field takes less time than analysing the formula.
pub(super) const LARGEST_UNANALYSED_DEGREE: u32 = 14;

/// A visit that costs no more than this takes less time than further analysis would.
pub(super) const SHORT_VISIT_NANOS: f64 = 1e7;

/// Work up to this cost, some 40 seconds, comes before a collision search. It is also the most that
/// is spent on f once f + x has collided.
pub(super) const AFFORDABLE_NANOS: f64 = 4e10;

/// The effort that a check always has. A user's effort can only raise it.
const LEAST_EFFORT_BITS: u32 = 34;

/// How much one piece of work may cost.
#[derive(Clone, Copy)]
pub(super) enum Budget {
    /// Anything that fits in memory, once all that is affordable has failed.
    Unlimited,
    /// This much, for a map that a method has derived from the one in question.
    Derived(f64),
    /// This much, by the check's effort.
    Effort(f64),
}

impl Budget {
    /// For a derived map, on which its method can spend `nanos`.
    pub(super) fn derived(nanos: f64) -> Self {
        Self::Derived(nanos.clamp(SHORT_VISIT_NANOS, AFFORDABLE_NANOS))
    }

    /// The most that work may cost at its first turn.
    pub(super) fn at_first(self) -> f64 {
        match self {
            Self::Unlimited => AFFORDABLE_NANOS,
            Self::Derived(nanos) | Self::Effort(nanos) => nanos,
        }
    }

    /// The most that work may cost when nothing cheaper is left.
    pub(super) fn at_most(self) -> f64 {
        match self {
            Self::Unlimited => f64::INFINITY,
            Self::Derived(nanos) | Self::Effort(nanos) => nanos,
        }
    }

    /// The most that a visit may cost where it is the only method.
    pub(super) fn for_sole_visit(self) -> f64 {
        match self {
            Self::Unlimited | Self::Derived(_) => f64::INFINITY,
            Self::Effort(nanos) => nanos,
        }
    }
}

impl Check {
    /// What the effort allows for the proof of a property other than permuting.
    pub(super) fn effort_nanos(&self) -> f64 {
        f64::from(self.effort.unwrap_or(0).max(LEAST_EFFORT_BITS)).exp2()
    }
}

/// Says which effort would allow work of this cost. The text ends a sentence about that work.
pub(super) fn effort_needed(nanos: f64) -> String {
    format!("takes an effort of {}", nanos.log2().ceil())
}

/// What a plan takes for each point, in bulk.
pub(super) fn point_cost(plan: &Plan) -> f64 {
    let operation = if plan.field().degree() <= 64 { 1.0 } else { 5.0 };
    operation * (1 + plan.products() + plan.linear_maps()) as f64
}
