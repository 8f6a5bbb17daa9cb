//! Whether a slope sieve pays for a loop, and how many pairs of points it should take.
//!
//! Each pair strikes one key at random. After t strikes for each key, a share e^-t of them is left, and
//! their classes must be tested. The sum of the two costs is least when e^t is the cost of testing all
//! classes over that of one strike for each key.

use super::super::super::orbit_keys::estimated_orbits;
use super::super::super::single::MOST_SAMPLED_COSETS;
use super::super::{Key, LoopPlan, Shape, Toolkit};
use crate::field::gcd;
use crate::parallel;

/// What the flags of all threads may take. More keys than flags take several passes.
const FLAG_BYTES: usize = 1 << 29;

/// Up to this many classes whose keys are scattered over the field get a flag each, found in a list.
const MOST_LISTED_CLASSES: u128 = 1 << 16;

/// What testing a survivor costs besides its points, since few others share its batch.
const NANOS_PER_SURVIVOR: f64 = 400.0;

/// Short orbits are struck rarely, so more strikes for each key than this gain nothing.
const MOST_STRIKES_PER_KEY: f64 = 6.0;

/// A sieve for the coefficient a of h + a^m u.
#[derive(Clone, Copy, Debug)]
pub(in crate::search) struct SieveSize {
    pub(in super::super) m: u128,
    /// The order of the group by which a^m may be scaled.
    pub(in super::super) s: u128,
    /// The sizes of the two sets of points that are paired.
    pub(super) width: usize,
    pub(super) height: usize,
    /// How many consecutive keys have flags in each pass; `None` if there is a flag for each class.
    pub(super) keys_per_pass: Option<usize>,
    pub(in super::super) passes: usize,
    /// The share of the classes that it is expected to leave.
    pub(in super::super) survival: f64,
    /// In nanoseconds, for all passes.
    pub(in super::super) cost: f64,
}

impl SieveSize {
    /// A sieve for about `orbits` classes, if that is cheaper than testing each at the plan's cost.
    pub(in super::super) fn choose<T: Key>(
        kit: &Toolkit<T>,
        shape: &Shape,
        plan: &LoopPlan,
        m: u128,
        orbits: f64,
    ) -> Option<Self> {
        let (n, order) = (kit.field.degree(), plan.scaling.order);
        let s = if m == 1 { order } else { order / gcd(order, m) };
        let cosets = Some(kit.coset_count(s)).filter(|&cosets| cosets <= MOST_SAMPLED_COSETS)?;
        let (keys_per_pass, passes) = flag_layout(kit, plan, s)?;

        let per_strike = f64::from(n)
            * if kit.tables.whole().is_some() { 0.15 } else { 0.3 }
            * f64::from(passes);
        let keys = estimated_orbits(cosets, plan.step, n).max(cosets.min(3) as u32 as f64);
        let testing_all = orbits * (plan.cost + NANOS_PER_SURVIVOR);
        let strikes_per_key = (testing_all / (keys * per_strike)).ln().min(MOST_STRIKES_PER_KEY);
        let clearing = keys_per_pass.map_or(0.0, |flags| flags as f64 / 32.0 * f64::from(passes));
        let cost = strikes_per_key * keys * per_strike + clearing;

        // A pair gives a slope for each map. The sets are about equal, and of lengths that suit vectors.
        let pairs = (strikes_per_key * keys) as usize / shape.maps.len() + 1;
        let half_the_field = kit.field.group_order().min(1 << 30) as usize / 2;
        let width =
            pairs.isqrt().next_multiple_of(if pairs < 48 { 4 } else { 16 }).min(half_the_field);
        (strikes_per_key > 1.0 && cost < testing_all / 2.0).then(|| Self {
            m,
            s,
            width,
            height: pairs.div_ceil(width).next_multiple_of(2).min(width),
            keys_per_pass,
            passes: passes as usize,
            survival: (-strikes_per_key).exp(),
            cost,
        })
    }

    pub(in super::super) fn has_flag_per_class(&self) -> bool {
        self.keys_per_pass.is_none()
    }
}

/// The [keys per pass](SieveSize::keys_per_pass) and the number of passes, unless those are too many.
fn flag_layout<T: Key>(kit: &Toolkit<T>, plan: &LoopPlan, s: u128) -> Option<(Option<usize>, u32)> {
    let has_logarithms = kit.tables.whole().is_some();
    if !has_logarithms && plan.classes <= MOST_LISTED_CLASSES {
        return Some((None, 1));
    }
    let keys_are_leaders = has_logarithms && (s > 1 || plan.step < kit.field.degree());
    let last_key = if keys_are_leaders { kit.coset_count(s) } else { kit.field.group_order() };
    let most_flags = 1 << (FLAG_BYTES / parallel::threads().max(4)).ilog2();
    let flags = last_key.saturating_add(1).min(most_flags);
    let passes = if last_key < flags { 1 } else { last_key / flags + 1 };
    Some((Some(flags as usize), passes.try_into().ok()?))
}
