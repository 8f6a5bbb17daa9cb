//! The slope sieve, which rules out most values of a in f = h + b u, with b = a^m, all at once.
//!
//! Here h and u are functions of x, and the search asks for the a at which f permutes the field, and
//! perhaps f + x too. Two points x and y collide under f when b is the *slope*
//! (h(x) + h(y))/(u(x) + u(y)). They collide under f + x when b is that plus (x + y)/(u(x) + u(y)).
//!
//! **Why it loses no hit.** The values of a fall into *classes* under scaling and conjugation, and all of a
//! class are hits or none is. Two values of b have the same [key](super::super::orbit_keys) exactly when
//! they differ by an s-th root of 1 and a conjugation, where s is the order of the group that scales b. So if
//! a slope has the key of a^m, it is the b of some member of a's class, and refutes the class: it *strikes*
//! the key. If u(x) = u(y), then 1/0 = 0 makes the slope 0, whose key no unit has.
//!
//! Every point of one set is paired with every point of another. The pairs make a grid, with a *row*
//! for each point of the second set, so that the slopes are products of whole slices.

mod flags;
mod size;

use std::ops::Range;

pub(super) use flags::Flags;
pub(in crate::search) use size::SieveSize;

use super::super::orbit_keys::shuffled_logarithms;
use super::super::shape::CacheTag;
use super::{Halt, Key, Request, Shape, Toolkit, in_chunks};
use crate::evaluator::lanes::{Lanes, Points, Slices, ZERO, room};
use crate::{Result, memory, parallel};

/// About so many pairs are struck together.
const PAIRS_PER_CHUNK: usize = 2048;

/// The most pairs whose [`Quotients`] are kept from one loop to the next.
const MOST_KEPT_PAIRS: usize = 1 << 20;

/// One pass of a sieve. If the flags of all keys would take too much memory, each pass has a range of them.
pub(super) struct Pass<T> {
    pub(super) size: SieveSize,
    /// The squarings in the conjugation that the keys allow for.
    pub(super) step: u32,
    pub(super) number: usize,
    /// The keys of all classes, if the sieve has a flag for each.
    pub(super) class_keys: Vec<T>,
}

#[derive(Clone, Default)]
pub(super) struct SlopeSieve<T> {
    spare_flags: Option<Box<Flags<T>>>,
    grid: Grid<T>,
    scratch: RowScratch<T>,
}

/// The points of both sets, the first set first, and what is known at them.
#[derive(Clone, Default)]
struct Grid<T> {
    /// From one loop to the next, often only the summands without a change. All but `h` then stays.
    tag: CacheTag,
    /// As many scattered logarithms as any sieve has needed, and their elements.
    all_logarithms: Vec<u32>,
    all_elements: Vec<T>,
    logarithms: Vec<u32>,
    x: Vec<T>,
    u: Vec<T>,
    h: Vec<T>,
    /// The summands that mention a, at a = 0 and then at a = 1.
    varying_part: Vec<T>,
    /// For all pairs, unless they are too many.
    quotients: Quotients<T>,
}

/// For each pair, row after row.
#[derive(Clone, Default)]
struct Quotients<T> {
    /// 1/(u(x) + u(y)).
    inverses: Vec<T>,
    /// (x + y)/(u(x) + u(y)), by which the slope of f + x differs from that of f.
    shifts: Vec<T>,
}

/// What a thread needs for the rows of one chunk.
#[derive(Clone, Default)]
struct RowScratch<T> {
    differences: Vec<T>,
    slopes: Vec<T>,
    /// If the grid does not keep them.
    quotients: Quotients<T>,
}

impl SieveSize {
    fn keeps_quotients(&self) -> bool {
        self.width * self.height <= MOST_KEPT_PAIRS
    }
}

impl<T: Key> SlopeSieve<T> {
    /// One pass over the varying coefficient of the request's shape.
    pub(super) fn strike(
        &mut self,
        kit: &mut Toolkit<T>,
        request: &Request,
        slots: &[u128],
        pass: Pass<T>,
    ) -> Result<Box<Flags<T>>, Halt> {
        let (size, step) = (pass.size, pass.step);
        let mut flags = self.spare_flags.take().unwrap_or_default();
        flags.reset(pass)?;
        self.grid.evaluate(kit, request.shape, slots, &size, &mut self.scratch.differences)?;

        let (grid, rows_per_chunk) = (&self.grid, (PAIRS_PER_CHUNK / size.width).max(1));
        let strike_chunk =
            |kit: &mut Toolkit<T>, scratch: &mut RowScratch<T>, chunk: u64, (): &mut ()| {
                if chunk % 64 == 63 {
                    // This reports no progress, but fails if the search has been cancelled.
                    (request.advance)(0.0)?;
                }
                let first_row = chunk as usize * rows_per_chunk;
                let rows = first_row..size.height.min(first_row + rows_per_chunk);
                let slopes = scratch.slopes(
                    kit.workspace.slices(),
                    grid,
                    &size,
                    rows,
                    request.shape.maps.len(),
                )?;
                Ok(flags.strike(kit.orbit_keys.get(size.s, step), slopes)?)
            };
        let (chunks, nanos) =
            (size.height.div_ceil(rows_per_chunk) as u64, size.cost / size.passes as f64);
        in_chunks(kit, &mut self.scratch, |_| RowScratch::default(), chunks, nanos, strike_chunk)
            .map(drop)?;
        Ok(flags)
    }

    /// Takes back the flags of a pass, to spare the next an allocation.
    pub(super) fn recycle(&mut self, flags: Option<Box<Flags<T>>>) {
        self.spare_flags = flags.or(self.spare_flags.take());
    }
}

impl<T: Key> Grid<T> {
    /// Brings all values up to date with the slots.
    fn evaluate(
        &mut self,
        kit: &mut Toolkit<T>,
        shape: &Shape,
        slots: &[u128],
        size: &SieveSize,
        scratch: &mut Vec<T>,
    ) -> Result<()> {
        let map = &shape.maps[0];
        let is_stale =
            self.tag.update(shape, map, [size.width as u128, size.height as u128], slots);
        if is_stale {
            (self.evaluate_varying_part(kit, shape, slots, size, scratch))
                .inspect_err(|_| self.tag = CacheTag::default())?;
        }
        let h = room(&mut self.h, self.logarithms.len());
        kit.workspace.run(
            &map.fixed_part,
            Lanes::single(slots),
            Points::Powers(&self.logarithms),
            h,
        )?;
        h.iter_mut().zip(&self.varying_part).for_each(|(h, &at_zero)| *h = *h ^ at_zero);
        Ok(())
    }

    fn evaluate_varying_part(
        &mut self,
        kit: &mut Toolkit<T>,
        shape: &Shape,
        slots: &[u128],
        size: &SieveSize,
        scratch: &mut Vec<T>,
    ) -> Result<()> {
        self.choose_points(kit, size)?;
        let count = self.logarithms.len();
        let lanes = Lanes { shared: slots, varying: &shape.varying_slots, values: &[0, 1] };
        let values = room(&mut self.varying_part, 2 * count);
        kit.workspace.run(
            &shape.maps[0].varying_part,
            lanes,
            Points::Powers(&self.logarithms),
            values,
        )?;
        let (at_zero, at_one) = values.split_at(count);
        self.u.clear();
        self.u.extend(at_zero.iter().zip(at_one).map(|(&at_zero, &at_one)| at_zero ^ at_one));
        if size.keeps_quotients() {
            let Quotients { inverses, shifts } = &mut self.quotients;
            for list in [inverses, shifts, &mut *scratch] {
                memory::reserve(list, size.width * size.height)?;
            }
            let columns = [&self.x[..], &self.u[..]];
            self.quotients.compute(
                kit.workspace.slices(),
                columns,
                size.width,
                0..size.height,
                scratch,
            )?;
        }
        Ok(())
    }

    fn choose_points(&mut self, kit: &mut Toolkit<T>, size: &SieveSize) -> Result<()> {
        let count = size.width + size.height;
        if self.all_logarithms.len() < count {
            // The grid has about eight lists of this length, and each thread three.
            memory::ensure(size_of::<T>() * count * (8 + 3 * parallel::threads()))?;
            let shuffled = shuffled_logarithms(kit.field.group_order()).take(count);
            let logarithms = Vec::from_iter(shuffled.map(|k| k as u32));
            kit.workspace.powers(1, &logarithms, room(&mut self.all_elements, count))?;
            self.all_logarithms = logarithms;
        }
        self.all_logarithms[..count].clone_into(&mut self.logarithms);
        self.all_elements[..count].clone_into(&mut self.x);
        // A random slope seldom lies in the subfield of the constants, but that of 0 and 1 does. So the sets
        // begin with those. `ZERO` stands for the logarithm of 0.
        (self.logarithms[0], self.x[0]) = (ZERO, T::zero());
        (self.logarithms[size.width], self.x[size.width]) = (0, T::one());
        Ok(())
    }
}

impl<T: Key> Quotients<T> {
    /// Fills both lists for some rows, from the values of x and u at the points.
    fn compute(
        &mut self,
        slices: &mut Slices<T>,
        [x, u]: [&[T]; 2],
        width: usize,
        rows: Range<usize>,
        scratch: &mut Vec<T>,
    ) -> Result<()> {
        let inverses = room(&mut self.inverses, rows.len() * width);
        let shifts = room(&mut self.shifts, rows.len() * width);
        slices.inverse(differences(u, width, rows.clone(), scratch), inverses)?;
        slices.mul(differences(x, width, rows, scratch), inverses, shifts)
    }
}

impl<T: Key> RowScratch<T> {
    /// The slopes of f for the pairs of some rows, and then those of f + x if there are two maps.
    fn slopes(
        &mut self,
        slices: &mut Slices<T>,
        grid: &Grid<T>,
        size: &SieveSize,
        rows: Range<usize>,
        maps: usize,
    ) -> Result<&mut [T]> {
        let (width, pairs) = (size.width, rows.len() * size.width);
        let (quotients, first_pair) = if size.keeps_quotients() {
            (&grid.quotients, rows.start * width)
        } else {
            let columns = [&grid.x[..], &grid.u[..]];
            self.quotients.compute(slices, columns, width, rows.clone(), &mut self.differences)?;
            (&self.quotients, 0)
        };
        let slopes = room(&mut self.slopes, maps * pairs);
        let (of_f, of_f_plus_x) = slopes.split_at_mut(pairs);
        let rises = differences(&grid.h, width, rows, &mut self.differences);
        slices.mul(rises, &quotients.inverses[first_pair..][..pairs], of_f)?;
        for ((shifted, slope), &shift) in
            of_f_plus_x.iter_mut().zip(of_f).zip(&quotients.shifts[first_pair..])
        {
            *shifted = *slope ^ shift;
        }
        Ok(slopes)
    }
}

/// For the pairs of some rows, the sum of the values at their two points. The first `width` values are
/// those at the first set.
#[inline]
fn differences<'a, T: Key>(
    values: &[T],
    width: usize,
    rows: Range<usize>,
    out: &'a mut Vec<T>,
) -> &'a [T] {
    let out = room(out, rows.len() * width);
    let (first_set, second_set) = values.split_at(width);
    // Rows are short, so blocks of a fixed length spare a loop's set-up.
    let (blocks, rest) = first_set.as_chunks::<16>();
    for (row, &b) in out.chunks_exact_mut(width).zip(&second_set[rows]) {
        let (row_blocks, row_rest) = row.as_chunks_mut::<16>();
        row_blocks.iter_mut().zip(blocks).for_each(|(out, block)| *out = block.map(|a| a ^ b));
        row_rest.iter_mut().zip(rest).for_each(|(out, &a)| *out = a ^ b);
    }
    out
}

#[cfg(test)]
mod tests {
    use super::super::super::fixture::{permutes, setup};
    use super::*;
    use crate::decide::Property;

    #[test]
    fn it_strikes_most_coefficients_that_fail_and_no_other() {
        let (mut kit, shape) = setup(10, "x^94 + a*x", Property::Permutation);
        let size = SieveSize {
            m: 1,
            s: 1,
            width: 64,
            height: 64,
            keys_per_pass: Some(1024),
            passes: 1,
            survival: 0.0,
            cost: 0.0,
        };
        let request =
            Request { shape: &shape, loops: &[], most_listed: None, advance: &|_| Ok(()) };
        let pass = Pass { size, step: 10, number: 0, class_keys: Vec::new() };
        let Ok(flags) = SlopeSieve::default().strike(&mut kit, &request, &[0], pass) else {
            panic!()
        };
        let mut spared = Vec::new();
        flags.for_each_spared(1..1024, |a| spared.push(a as u128));
        let hits = Vec::from_iter((1..1024).filter(|&a| permutes(&shape, a)));
        assert!(!hits.is_empty() && hits.iter().all(|a| spared.contains(a)));
        assert!(spared.len() < hits.len() + 100, "{} are left", spared.len());
    }
}
