//! Applies the [AGW criterion](crate::criteria::fibres) to a map that is affine on each coset of a large
//! subspace W, such as the kernel of a trace in its formula.
//!
//! The image of each coset is an affine subspace. The map is refuted if one is too small, or if two
//! meet. It permutes if all have full dimension, are parallel and are different.

use std::ops::ControlFlow::{Break, Continue};

use super::super::seen::ValueSet;
use super::super::toolkit::{CandidateValues, PointBuffers};
use super::derivatives::FEWEST_COSETS_FOR_RANKS;
use super::{Key, MapTemplate, Problem, Reduction, Toolkit};
use crate::Result;
use crate::criteria::Values;
use crate::criteria::affine::{frame, split_frame};
use crate::criteria::fibres::{Fibre, for_each_fibre, is_flat};
use crate::field::linear::{are_independent, eliminate};
use crate::field::{LinearMap, Subspace};
use crate::structure::Variation;
use crate::structure::kernels::{affine_nodes, in_order, of_nodes, trace_kernels};

/// W has at most 2^this cosets if all are visited: where each needs a rank, and where none does.
const MOST_BITS_WITH_RANKS: usize = 10;
const MOST_BITS_WITHOUT_RANKS: usize = 16;

/// Where there are more, this many are tried for a collision.
const COSETS_TRIED: usize = 16;

/// A subspace W on whose cosets the map may be affine.
pub(in super::super) struct Fibration {
    basis: Vec<u128>,
    /// From the number of a coset to a point in it.
    cosets: LinearMap,
    /// How the formula shows the map to vary along W.
    variation: Option<Variation>,
}

impl MapTemplate {
    /// The largest first.
    fn fibrations(&self) -> &[Fibration] {
        self.fibrations.get_or_init(|| {
            let (formula, n) = (&self.written, self.written.field().degree());
            let affine = affine_nodes(formula).unwrap_or_else(|| vec![None; formula.nodes().len()]);
            let kernels =
                of_nodes(formula, &affine).into_iter().chain(trace_kernels(formula.field()));
            let fibration = |space: Subspace| Fibration {
                basis: space.basis(),
                cosets: space.coset_representatives(n),
                variation: Variation::along(formula, &affine, &space.basis()),
            };
            let large = in_order(kernels.collect()).into_iter().filter(|w| 2 * w.dimension() >= n);
            large.map(fibration).collect()
        })
    }

    /// Whether the formula shows it to be affine along a subspace with few cosets.
    pub(in super::super) fn has_few_fibres(&self) -> bool {
        let suits = |w: &Fibration| w.variation.is_some() && w.coset_bits() <= MOST_BITS_WITH_RANKS;
        self.fibrations().iter().any(suits)
    }
}

impl Fibration {
    fn coset_bits(&self) -> usize {
        self.cosets.columns().len()
    }
}

#[derive(Clone, Default)]
pub(super) struct Fibres<T> {
    buffers: PointBuffers<T>,
}

impl<T: Key> Reduction<T> for Fibres<T> {
    fn apply(&mut self, kit: &mut Toolkit<T>, problem: &mut Problem) -> Result<Option<bool>> {
        if problem.degree.is_none() || problem.cosets < FEWEST_COSETS_FOR_RANKS {
            return Ok(None);
        }
        let mut f = self.buffers.source(&mut kit.workspace, problem.map, problem.slots);
        // Along any subspace, a quadratic map is at worst curved.
        let at_worst = (problem.degree == Some(2)).then_some(Variation::Curved);
        for fibration in problem.map.fibrations() {
            let Some(variation) = fibration.variation.or(at_worst) else { continue };
            if variation == Variation::Curved && !is_flat(&mut f, &fibration.basis)? {
                continue;
            }
            let needs_ranks = variation > Variation::Translated;
            let most_bits =
                if needs_ranks { MOST_BITS_WITH_RANKS } else { MOST_BITS_WITHOUT_RANKS };
            let visits_all = fibration.coset_bits() <= most_bits;
            let count = if visits_all { 1 << fibration.coset_bits() } else { COSETS_TRIED };
            let images = kit.seen.exact_set(count, kit.field.degree());
            let answer = compare_images(&mut f, fibration, needs_ranks, count, images)?;
            return Ok(answer.filter(|&permutes| visits_all || !permutes));
        }
        Ok(None)
    }

    fn make_room(&mut self, kit: &mut Toolkit<T>, problem: &Problem) -> Result<()> {
        if problem.cosets >= FEWEST_COSETS_FOR_RANKS && !problem.map.fibrations().is_empty() {
            kit.seen.exact_set(1 << MOST_BITS_WITHOUT_RANKS, kit.field.degree());
        }
        self.buffers.source(&mut kit.workspace, problem.map, problem.slots).make_room()
    }
}

/// Whether f is injective on the first `count` cosets; `None` if their images are not all parallel, and
/// none was seen to meet another. Unless it `needs_ranks`, the linear part is the same on each.
fn compare_images<T: Key>(
    f: &mut CandidateValues<T>,
    fibration: &Fibration,
    needs_ranks: bool,
    count: usize,
    mut parallel_images: ValueSet<T>,
) -> Result<Option<bool>> {
    // Three things in a row: a basis of U, the image of W itself; the columns of another coset's
    // linear part; and the gap between a value on that coset and f(0).
    let mut vectors = [T::zero(); 2 * u128::BITS as usize + 1];
    let dimension = fibration.basis.len();
    let (origin, columns) = split_frame(f.at(frame(0, &fibration.basis))?);
    vectors[..dimension].copy_from_slice(columns);
    if !are_independent(&mut vectors[..dimension]) {
        return Ok(Some(false));
    }

    let basis: &[u128] = if needs_ranks { &fibration.basis } else { &[] };
    let (gap_place, mut are_all_parallel) = (dimension + basis.len(), true);
    let points = (0..count).map(|number| fibration.cosets.apply(number as u128));
    let refuted = for_each_fibre(f, basis, points, |Fibre { value, columns, .. }| {
        vectors[dimension..gap_place].copy_from_slice(columns);
        vectors[gap_place] = value ^ origin;
        eliminate(&mut vectors[..=gap_place], gap_place);
        // Modulo U, the gap names a parallel image. Modulo the columns too, it is 0 if the two meet.
        let is_parallel = vectors[dimension..gap_place].iter().all(T::is_zero);
        let gap = vectors[gap_place];
        let meets = if is_parallel { !parallel_images.insert(gap) } else { gap.is_zero() };
        are_all_parallel &= is_parallel;
        if meets || !are_independent(columns) { Break(()) } else { Continue(()) }
    })?;
    Ok(if refuted.is_some() { Some(false) } else { are_all_parallel.then_some(true) })
}

#[cfg(test)]
mod tests {
    use super::super::answers;
    use super::Fibres;

    #[test]
    fn it_decides_maps_that_are_affine_on_the_fibres_of_a_trace() {
        for template in
            ["x + a*Tr(x^2 + g*x)", "x + a*(Tr(x, 4)^7 + Tr(x, 4)^2)", "x*Tr(x, 4) + x^2 + a*x"]
        {
            let rows = answers(&mut Fibres::default(), 12, template, 0..300);
            assert!(
                rows.iter().all(|&(answer, truth)| answer.is_none_or(|answer| answer == truth))
            );
            assert!(rows.iter().any(|row| row.0 == Some(false)), "{template}");
        }
        let rows = answers(&mut Fibres::default(), 12, "x + a*(Tr(x, 4)^7 + Tr(x, 4)^2)", 0..300);
        assert!(rows.iter().all(|&(answer, truth)| answer == Some(truth)) && rows[0].1);
    }
}
