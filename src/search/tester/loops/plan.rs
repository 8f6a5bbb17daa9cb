//! Finds the symmetries of loops over coefficients, and estimates what settling them by classes costs.
//!
//! Costs are nanoseconds on one thread. An estimate can change the time of a search, but never a hit.

use super::super::orbit_keys::estimated_orbits;
use super::super::probe;
use super::super::shape::MapTemplate;
use super::super::single::MOST_SAMPLED_COSETS;
use super::super::toolkit::TINY_DEGREE;
use super::sieve::SieveSize;
use super::{Key, Shape, Toolkit};
use crate::Field;
use crate::field::low_bits;
use crate::structure::{MOST_SCALED, ScaledCoefficient, Scaling};

/// The most classes under scaling, since their logarithms must fit in 32 bits.
const MOST_CLASSES: u128 = u32::MAX as u128;

/// What it takes to begin on a loop.
const NANOS_PER_LOOP: f64 = 200.0;

/// How many plans are remembered.
const MOST_REMEMBERED: usize = 32;

/// A loop that takes a coefficient over all the units of a field or a subfield.
#[derive(Clone, Copy, Debug)]
pub(in crate::search) struct CoefficientLoop {
    pub(in crate::search) coefficient: ScaledCoefficient,
    /// Whether it takes the value 0 too.
    pub(in crate::search) has_zero: bool,
}

impl CoefficientLoop {
    /// To within 1.
    pub(in crate::search) fn length(&self) -> f64 {
        2f64.powi(self.coefficient.degree as i32)
    }
}

/// What decides a typical candidate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::search) enum TypicalTest {
    /// The exponents alone force a collision, whatever the coefficients are.
    Exponents,
    Rank,
    Fibres,
    /// A sample of this many cosets of roots of 1, or of the whole field.
    Cosets(u128),
}

/// The classes of the first of some loops, and the cost of settling them all.
#[derive(Clone, Copy, Debug)]
pub(in crate::search) struct LoopPlan {
    pub(in crate::search) test: TypicalTest,
    pub(in crate::search) scaling: Scaling,
    /// The number of classes of the loop's units under that scaling.
    pub(in crate::search) classes: u128,
    /// Squaring the loops' values this many times keeps the property; n if nothing less does.
    pub(in crate::search) step: u32,
    pub(in crate::search) sieve: Option<SieveSize>,
    /// About how many candidates are left to test.
    pub(in crate::search) tests: f64,
    pub(in crate::search) cost: f64,
    /// The cost of going through the first loop value by value instead.
    pub(in crate::search) plain_cost: f64,
}

impl LoopPlan {
    /// For one candidate, and so with no loop to settle.
    fn of_candidate(field: &Field, test: TypicalTest, cost: f64) -> Self {
        Self {
            test,
            scaling: Scaling::NONE,
            classes: 1,
            step: field.degree(),
            sieve: None,
            tests: f64::from(test != TypicalTest::Exponents),
            cost,
            plain_cost: cost,
        }
    }

    /// For a candidate of a search that asks for no property, and so has no reduction.
    pub(in crate::search) fn without_property(field: &Field) -> Self {
        Self::of_candidate(field, TypicalTest::Cosets(field.group_order()), NANOS_PER_LOOP)
    }
}

/// All that the estimates for an innermost loop depend on.
#[derive(Clone, PartialEq)]
struct Circumstances {
    scaling_order: u128,
    cost_of_test: f64,
    pencil: Option<u128>,
    step: u32,
    loop_degree: u32,
}

#[derive(Clone, Default)]
pub(in super::super) struct Planner {
    /// A loop with few classes takes less time than its estimates, and such loops come in few kinds.
    remembered: Vec<(Circumstances, LoopPlan)>,
}

impl Planner {
    /// It changes the slots of the loops. With no loops, the plan is for the candidate in the slots.
    pub(in super::super) fn plan<T: Key>(
        &mut self,
        kit: &mut Toolkit<T>,
        shape: &Shape,
        slots: &mut [u128],
        loops: &[CoefficientLoop],
    ) -> LoopPlan {
        let pencil = pencil_exponent(kit, shape, slots, loops);
        // In a tiny field a sieve settles the whole loop in less time than any analysis takes.
        let analyses = kit.field.degree() > TINY_DEGREE || pencil.is_none();
        let (test, cost) = match analyses {
            true => typical_test(kit, shape, slots),
            false => (TypicalTest::Cosets(kit.field.group_order()), NANOS_PER_LOOP),
        };
        let one_candidate = LoopPlan::of_candidate(&kit.field, test, cost);
        let Some((first, inner_loops)) = loops.split_first() else { return one_candidate };
        if test == TypicalTest::Exponents {
            return LoopPlan { plain_cost: first.length() * NANOS_PER_LOOP, ..one_candidate };
        }

        let is_fixed = |slot| loops.iter().all(|this| this.coefficient.parameter != slot);
        let symmetric = LoopPlan {
            scaling: if analyses { scaling(kit, shape, slots, loops) } else { Scaling::NONE },
            step: kit.conjugation_step(&shape.maps[0], slots, is_fixed),
            ..one_candidate
        };
        if inner_loops.is_empty() {
            return self.plan_innermost(kit, shape, first, symmetric, pencil);
        }
        // The inner loops are estimated under a value that lies in no smaller field.
        let logarithm = kit.coset_count(low_bits(first.coefficient.degree));
        slots[first.coefficient.parameter] =
            kit.field.arithmetic().pow(kit.field.primitive_element(), logarithm);
        let inner = self.plan(kit, shape, slots, inner_loops);
        with_estimates(kit, shape, first, symmetric, None, &inner)
    }

    fn plan_innermost<T: Key>(
        &mut self,
        kit: &Toolkit<T>,
        shape: &Shape,
        this_loop: &CoefficientLoop,
        symmetric: LoopPlan,
        pencil: Option<u128>,
    ) -> LoopPlan {
        let LoopPlan { test, scaling, step, cost, .. } = symmetric;
        let circumstances = Circumstances {
            scaling_order: scaling.order,
            cost_of_test: cost,
            // Bitsliced ranks beat a sieve.
            pencil: pencil.filter(|_| test != TypicalTest::Rank),
            step,
            loop_degree: this_loop.coefficient.degree,
        };
        if let Some((_, known)) = self.remembered.iter().find(|(known, _)| *known == circumstances)
        {
            return LoopPlan { test, scaling, ..*known };
        }
        let plan =
            with_estimates(kit, shape, this_loop, symmetric, circumstances.pencil, &symmetric);
        self.remembered.truncate(MOST_REMEMBERED - 1);
        self.remembered.push((circumstances, plan));
        plan
    }
}

/// The m, if there is one loop and the map is h + a^m u in its coefficient a, so that a sieve applies.
fn pencil_exponent<T: Key>(
    kit: &mut Toolkit<T>,
    shape: &Shape,
    slots: &[u128],
    loops: &[CoefficientLoop],
) -> Option<u128> {
    let (map, [only]) = (&shape.maps[0], loops) else { return None };
    let a = shape.screens_by_permuting().then_some(only.coefficient.parameter)?;
    let for_all_exponents = map.pencil.filter(|_| shape.varying_slots == [a]);
    for_all_exponents.or_else(|| kit.analyst.pencil(&map.expanded, shape.exponents(slots), a))
}

fn scaling<T: Key>(
    kit: &mut Toolkit<T>,
    shape: &Shape,
    slots: &[u128],
    loops: &[CoefficientLoop],
) -> Scaling {
    // A scaling of x would move the domain.
    if shape.domain.is_some() {
        return Scaling::NONE;
    }
    let padded: [ScaledCoefficient; MOST_SCALED] =
        std::array::from_fn(|k| loops[k.min(loops.len() - 1)].coefficient);
    let (formula, exponents) = (&shape.maps[0].expanded, shape.exponents(slots));
    kit.analyst.scaling(formula, exponents, &padded[..loops.len()], shape.needs_conjugacy())
}

/// Completes a plan whose symmetries are known, given what each class of the loop takes.
fn with_estimates<T: Key>(
    kit: &Toolkit<T>,
    shape: &Shape,
    this_loop: &CoefficientLoop,
    mut plan: LoopPlan,
    pencil: Option<u128>,
    each_class: &LoopPlan,
) -> LoopPlan {
    let n = kit.field.degree();
    plan.classes = low_bits(this_loop.coefficient.degree) / plan.scaling.order;
    let orbits = estimated_orbits(plan.classes, plan.step, n);
    plan.sieve = pencil.and_then(|m| SieveSize::choose(kit, shape, &plan, m, orbits));
    let (survival, sieving) = plan.sieve.map_or((1.0, 0.0), |sieve| (sieve.survival, sieve.cost));
    let finding_leaders = match plan.classes {
        ..=MOST_CLASSES => 3.0 * orbits * f64::from(n / plan.step).sqrt(),
        _ => f64::INFINITY,
    };
    let classes_left = orbits * survival + f64::from(this_loop.has_zero);
    LoopPlan {
        tests: classes_left * each_class.tests,
        cost: NANOS_PER_LOOP + finding_leaders + sieving + classes_left * each_class.cost,
        plain_cost: this_loop.length() * each_class.cost.min(each_class.plain_cost),
        ..plan
    }
}

/// The costlier of the tests of f and of f + x, with its cost.
fn typical_test<T: Key>(kit: &mut Toolkit<T>, shape: &Shape, slots: &[u128]) -> (TypicalTest, f64) {
    if !shape.screens_by_permuting() {
        let gates = probe::typical_length(kit, shape, slots) * shape.maps[0].whole.length() as f64;
        let cost = NANOS_PER_LOOP + 0.02 * f64::from(kit.field.degree()) * gates;
        return (TypicalTest::Cosets(kit.field.group_order()), cost);
    }
    let exponents = shape.exponents(slots);
    let (mut costliest, mut degree) = ((TypicalTest::Exponents, 0.0), None);
    for map in &shape.maps {
        let form = kit.analyst.homogeneity(&map.expanded, exponents);
        if form.forces_collision() {
            return (TypicalTest::Exponents, 0.0);
        }
        // Adding x does not change the degree.
        let degree =
            *degree.get_or_insert_with(|| kit.analyst.low_degree(&map.expanded, exponents));
        let test = test_of_map(kit, map, form.s, degree);
        if test.1 > costliest.1 {
            costliest = test;
        }
    }
    costliest
}

/// For a map x^r h(x^s) of this algebraic degree. The constants are fitted to measurements.
fn test_of_map<T: Key>(
    kit: &Toolkit<T>,
    map: &MapTemplate,
    s: u128,
    degree: u32,
) -> (TypicalTest, f64) {
    let (n, cosets) = (f64::from(kit.field.degree()), kit.coset_count(s));
    let per_gate = if kit.tables.whole().is_some() { 0.02 * n } else { 0.04 * n };
    let gates_per_key = if s > 1 { 6.0 } else { 1.0 };
    let per_point = per_gate * (map.whole.length() as f64 + gates_per_key);
    if degree <= 1 {
        (TypicalTest::Rank, 20.0 + n * (per_point + n / 32.0))
    } else if cosets > 1 << 16 && (degree == 2 || map.has_few_fibres()) {
        (TypicalTest::Fibres, 2e3 + 8.0 * n * (per_point + n / 8.0))
    } else if cosets <= MOST_SAMPLED_COSETS {
        (TypicalTest::Cosets(cosets), 20.0 + 1.5 * (cosets as u64 as f64).sqrt() * per_point)
    } else {
        (TypicalTest::Cosets(cosets), 1.25 * (cosets as f64).sqrt().min(1e8) * (per_point + 20.0))
    }
}
