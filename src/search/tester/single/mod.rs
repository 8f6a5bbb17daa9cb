//! The test of one candidate.
//!
//! Whether a map permutes the field goes through a list of [`Reduction`]s, each in a file of its own.
//! Other properties have [`Probes`]. Whatever these leave open goes to a [`Check`](crate::decide::Check),
//! which is exact too, but must first plan the candidate.

mod affine;
mod cosets;
mod derivatives;
mod exponents;
mod fibres;
mod sample;

use dyn_clone::DynClone;

pub(super) use affine::AffineRank;
pub(super) use fibres::Fibration;
pub(super) use sample::MOST_SAMPLED_COSETS;

use super::Shortcuts;
use super::probe::Probes;
use super::seen::Key;
use super::shape::{MapTemplate, Shape};
use super::toolkit::Toolkit;
use crate::Result;
use crate::search::Outcome;

/// Up to this degree, a check is given a candidate's table of values, which spares it a plan.
const LARGEST_TABLED_DEGREE: u32 = 10;

/// The question whether one map of one candidate permutes the field, with what is known so far.
#[derive(Clone, Copy)]
struct Problem<'a> {
    map: &'a MapTemplate,
    slots: &'a [u128],
    /// The slots that hold exponents.
    exponents: &'a [u128],
    /// The map has the form x^r h(x^s) with r and s coprime. So, by the
    /// [cyclotomic criterion](crate::criteria::cyclotomic), only the cosets of the s-th roots of 1 are left.
    s: u128,
    cosets: u128,
    /// A bound on the algebraic degree, if that has been worth finding.
    degree: Option<u32>,
}

/// A way to answer a [`Problem`], or to make it smaller.
trait Reduction<T: Key>: DynClone + Send + Sync {
    /// Whether the map permutes. With `None`, the problem goes on to the next reduction.
    fn apply(&mut self, kit: &mut Toolkit<T>, problem: &mut Problem) -> Result<Option<bool>>;

    /// Allocates all that `apply` needs for problems like this one.
    fn make_room(&mut self, kit: &mut Toolkit<T>, problem: &Problem) -> Result<()>;
}

dyn_clone::clone_trait_object!(<T> Reduction<T> where T: Key);

/// Reductions that are applied to f, and then to f + x, before any of the next round is.
type Round<T> = Vec<Box<dyn Reduction<T>>>;

/// All reductions, the cheapest first. Those that mostly refute come a round before those that prove.
fn rounds<T: Key>(kit: &Toolkit<T>) -> Vec<Round<T>> {
    let sample = Box::<sample::Sample<T>>::default();
    let all_cosets = Box::<cosets::AllCosets<T>>::default();
    if !kit.reads_exponents() {
        return vec![vec![sample], vec![all_cosets]];
    }
    vec![
        vec![Box::new(exponents::Exponents)],
        vec![
            Box::<AffineRank<T>>::default(),
            Box::<derivatives::Derivatives<T>>::default(),
            Box::<fibres::Fibres<T>>::default(),
            sample,
        ],
        vec![all_cosets],
    ]
}

impl<'a> Problem<'a> {
    fn new(shape: &Shape, map: &'a MapTemplate, slots: &'a [u128]) -> Self {
        let cosets = map.written.field().group_order();
        Self { map, slots, exponents: shape.exponents(slots), s: 1, cosets, degree: None }
    }
}

#[derive(Clone)]
pub(super) struct SingleTest<T: Key> {
    rounds: Vec<Round<T>>,
    probes: Probes<T>,
}

impl<T: Key> SingleTest<T> {
    pub(super) fn new(kit: &Toolkit<T>) -> Self {
        Self { rounds: rounds(kit), probes: Probes::default() }
    }

    pub(super) fn test(
        &mut self,
        kit: &mut Toolkit<T>,
        shape: &Shape,
        slots: &[u128],
    ) -> Result<Outcome> {
        let permutes =
            if shape.screens_by_permuting() { self.permutes(kit, shape, slots)? } else { None };
        let verdict = match permutes {
            Some(false) => return Ok(Outcome::Fails),
            _ if !shape.asks_to_permute() => return self.test_other_property(kit, shape, slots),
            Some(true) => return Ok(Outcome::Holds),
            None => kit.options.check.run(&shape.candidate(slots))?,
        };
        Ok(Outcome::of_verdict(&verdict))
    }

    /// Whether all the maps permute the field; `None` if the reductions leave that open.
    fn permutes(
        &mut self,
        kit: &mut Toolkit<T>,
        shape: &Shape,
        slots: &[u128],
    ) -> Result<Option<bool>> {
        let problem =
            |index: usize| shape.maps.get(index).map(|map| Problem::new(shape, map, slots));
        let mut unsolved = [problem(0), problem(1)];
        for round in &mut self.rounds {
            for entry in &mut unsolved {
                for reduction in round.iter_mut() {
                    let Some(problem) = entry else { break };
                    match reduction.apply(kit, problem)? {
                        Some(false) => return Ok(Some(false)),
                        Some(true) => *entry = None,
                        None => {}
                    }
                }
            }
        }
        Ok(unsolved.iter().all(Option::is_none).then_some(true))
    }

    fn test_other_property(
        &mut self,
        kit: &mut Toolkit<T>,
        shape: &Shape,
        slots: &[u128],
    ) -> Result<Outcome> {
        if kit.options.shortcuts != Shortcuts::None
            && let Some(holds) = self.probes.test(kit, shape, slots)?
        {
            return Ok(Outcome::of(holds));
        }
        let check = kit.options.check.clone().on(shape.domain);
        let verdict = if kit.field.degree() <= LARGEST_TABLED_DEGREE {
            let table = self.probes.table(kit, shape, slots)?;
            check.run_table(&kit.field, &table)?
        } else {
            check.run(&shape.candidate(slots))?
        };
        Ok(Outcome::of_verdict(&verdict))
    }

    /// For a shape with no open exponent.
    pub(super) fn make_room(&mut self, kit: &mut Toolkit<T>, shape: &Shape) -> Result<()> {
        let slots = vec![1; shape.coefficient_count()];
        for map in &shape.maps {
            let s = kit.homogeneity(map, &[]).s;
            let problem =
                Problem { s, cosets: kit.coset_count(s), ..Problem::new(shape, map, &slots) };
            for reduction in self.rounds.iter_mut().flatten() {
                reduction.make_room(kit, &problem)?;
            }
        }
        Ok(())
    }
}

/// For each value of the coefficient `a` in a template, the answer of one reduction and the true one.
/// The reduction is given the problem as the exponents and the degree leave it.
#[cfg(test)]
fn answers(
    reduction: &mut dyn Reduction<u32>,
    degree: u32,
    template: &str,
    values: impl Iterator<Item = u128>,
) -> Vec<(Option<bool>, bool)> {
    use super::fixture::{permutes, setup};
    let (mut kit, shape) = setup(degree, template, crate::decide::Property::Permutation);
    let answer = |a| {
        let (slots, map) = ([a], &shape.maps[0]);
        let mut problem = Problem::new(&shape, map, &slots);
        exponents::Exponents.apply(&mut kit, &mut problem).unwrap();
        problem.degree = Some(kit.analyst.low_degree(&map.expanded, &[]));
        (reduction.apply(&mut kit, &mut problem).unwrap(), permutes(&shape, a))
    };
    values.map(answer).collect()
}
