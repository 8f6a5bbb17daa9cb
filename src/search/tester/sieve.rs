//! The slope sieve, which rules out most classes of a in f = h + b u, with b = a^m, all at once.
//!
//! **Why it loses no hit.** Two points x and y collide under f when b = (h(x) + h(y))/(u(x) + u(y)),
//! and under f + x when the same holds with h + x in place of h. The property is the same throughout a
//! class of a, whose m-th powers have one [key](super::quotient). So a slope with that key refutes
//! the class. Every point of one set is paired with every point of another, so that the slopes are
//! products of whole rows.

use std::ops::Range;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::TesterOf;
use super::classes::Halt;
use super::quotient::{Quotient, orbit_count, shuffled_logarithms};
use super::reduction::Reduction;
use super::seen::{Key, any_sum};
use super::shape::{Context, Shape};
use super::single::MOST_SAMPLED;
use crate::backend::in_register;
use crate::evaluator::lanes::{Lanes, Points, Slices, ZERO, room};
use crate::field::gcd;
use crate::{Result, memory, parallel};

/// What the flags of all threads may take. More keys than flags take several passes.
const FLAG_BYTES: usize = 1 << 29;

/// Up to this many classes with scattered keys are looked up in a list.
const MOST_LISTED: u128 = 1 << 16;

/// What a survivor costs besides its points, since few others share its test.
const ALONE: f64 = 400.0;

/// About so many pairs are struck together.
const PAIRS: usize = 2048;

/// The most pairs whose inverses are kept from one loop to the next.
const MOST_KEPT: usize = 1 << 20;

/// The size of a sieve.
#[derive(Clone, Copy, Debug)]
pub(in crate::search) struct Sieve {
    pub(super) m: u128,
    /// The order of the group by which b may be scaled.
    pub(super) s: u128,
    /// The sizes of the two sets of points.
    width: usize,
    height: usize,
    /// The number of flags in each pass; `None` if there is one for each class.
    window: Option<usize>,
    pub(super) passes: usize,
    /// The share of the classes that it is expected to leave.
    pub(super) survival: f64,
    pub(super) cost: f64,
}

/// Which keys have been struck, among those of one pass.
#[derive(Default)]
pub(super) struct Flags<T> {
    /// Threads only ever set them, so their order does not matter.
    struck: Vec<AtomicU8>,
    length: usize,
    first: usize,
    /// Whether every key has a flag. There are then a power of two of them, to spare a check.
    is_whole: bool,
    /// If not empty, the keys that have flags, ascending.
    listed: Vec<T>,
}

impl<T> Clone for Flags<T> {
    /// A sieve sets them up afresh.
    fn clone(&self) -> Self {
        Self { struck: Vec::new(), length: 0, first: 0, is_whole: false, listed: Vec::new() }
    }
}

#[derive(Clone, Default)]
pub(super) struct Scratch<T> {
    pub(super) flags: Option<Box<Flags<T>>>,
    sample: Option<Box<Sample<T>>>,
    /// For some of the pairs: differences, slopes, and the ratios if those are not kept.
    rows: [Vec<T>; 4],
}

#[derive(Clone, Default)]
struct Sample<T> {
    /// As many logarithms as any sieve has needed, and their elements.
    shuffled: (Vec<u32>, Vec<T>),
    points: Vec<u32>,
    /// x, h and u at the points, and the part of h that the varying summands give.
    columns: [Vec<T>; 4],
    /// Often only the fixed summands change from one loop to the next.
    context: Context,
    /// For each pair, 1/(u(x) + u(y)) and (x + y) times that, unless there are too many.
    ratios: [Vec<T>; 2],
}

impl<T: Key> Flags<T> {
    /// Tells whether the key with this place belongs to this pass and has not been struck.
    #[inline]
    pub(super) fn spares(&self) -> impl Fn(usize) -> bool + Copy {
        let (struck, first) = (&self.struck[..self.length], self.first);
        #[inline(always)]
        move |place| {
            struck.get(place.wrapping_sub(first)).is_some_and(|flag| flag.load(Relaxed) == 0)
        }
    }

    /// Visits the places in a range that it [spares](Self::spares). Those are few.
    pub(super) fn for_each_spared(&self, places: Range<usize>, mut visit: impl FnMut(usize)) {
        let [start, end] = [places.start, places.end]
            .map(|place| place.saturating_sub(self.first).min(self.length));
        let (blocks, spares) = (self.struck[start..end].as_chunks::<16>().0, self.spares());
        let mut search =
            |places: Range<usize>| places.filter(|&place| spares(place)).for_each(&mut visit);
        let mut place = self.first + start;
        for block in blocks {
            if block.iter().fold(1, |all, flag| all & flag.load(Relaxed)) == 0 {
                search(place..place + block.len());
            }
            place += block.len();
        }
        search(place..self.first + end);
    }

    /// The place of a key: the key itself, unless keys are listed.
    #[inline]
    pub(super) fn place(&self, key: T) -> usize {
        match self.listed[..] {
            [] => key.index(),
            _ => self.listed.binary_search(&key).unwrap_or(usize::MAX),
        }
    }

    /// Strikes the keys of some slopes, which it may overwrite.
    #[inline(never)]
    fn strike(&self, quotient: &mut Quotient<T>, slopes: &mut [T]) -> Result<()> {
        if !self.is_whole {
            quotient.keys(slopes)?;
            let struck = &self.struck[..self.length];
            let flags =
                slopes.iter().map(|&key| struck.get(self.place(key).wrapping_sub(self.first)));
            flags.flatten().for_each(|flag| flag.store(1, Relaxed));
            return Ok(());
        }
        let mask = self.length.next_power_of_two() - 1;
        let struck = &self.struck[..=mask];
        let set = |key: usize| struck[key & mask].store(1, Relaxed);
        if let (Some(keys), (blocks, [])) =
            (quotient.direct_keys(slopes.len()), slopes.as_chunks::<8>())
        {
            let last = keys.len() - 1;
            for block in blocks {
                let keys = std::array::from_fn::<_, 8, _>(|k| {
                    in_register(keys[..=last][block[k].index() & last].into())
                });
                keys.into_iter().for_each(|key| set(key as usize));
            }
            return Ok(());
        }
        quotient.keys(slopes)?;
        any_sum(
            slopes,
            None,
            #[inline(always)]
            |key| {
                set(key.index());
                false
            },
        );
        Ok(())
    }
}

impl<T: Key> TesterOf<T> {
    /// A sieve for `orbits` classes, if that is cheaper than testing each at the reduction's cost.
    pub(super) fn plan_sieve(
        &self,
        shape: &Shape,
        reduction: &Reduction,
        m: u128,
        orbits: f64,
    ) -> Option<Sieve> {
        let (n, order) = (self.field.degree(), reduction.scaling.order);
        let s = if m == 1 { order } else { order / gcd(order, m) };
        let (cosets, has_tables) = (self.cosets(s), self.tables.whole().is_some());
        if cosets > MOST_SAMPLED {
            return None;
        }
        let last_key = if has_tables && (s > 1 || reduction.step < n) {
            cosets
        } else {
            self.field.group_order()
        };
        let window = (has_tables || reduction.classes > MOST_LISTED).then(|| {
            last_key.saturating_add(1).min(1 << (FLAG_BYTES / parallel::threads().max(4)).ilog2())
                as usize
        });
        let passes = window.map_or(1, |window| {
            if last_key < window as u128 { 1 } else { last_key / window as u128 + 1 }
        });
        let per_strike = f64::from(n)
            * if has_tables { 0.15 } else { 0.3 }
            * f64::from(u32::try_from(passes).ok()?);

        // After t strikes for each key, e^-t of them remain. The sum of the two costs is least when
        // e^t is that of testing all over that of a round of strikes. Short orbits are struck rarely.
        let targets = orbit_count(cosets, reduction.step, n).max(cosets.min(3) as u32 as f64);
        let testing = orbits * (reduction.cost + ALONE);
        let rounds = (testing / (targets * per_strike)).ln().min(6.0);
        let pairs = (rounds * targets) as usize / shape.forms.len() + 1;
        let width = pairs
            .isqrt()
            .next_multiple_of(if pairs < 48 { 4 } else { 16 })
            .min(self.field.group_order().min(1 << 30) as usize / 2);
        let height = pairs.div_ceil(width).next_multiple_of(2).min(width);
        let clearing = window.map_or(0.0, |window| window as f64 / 32.0 * passes as u32 as f64);
        let (survival, cost) = ((-rounds).exp(), rounds * targets * per_strike + clearing);
        (rounds > 1.0 && cost < testing / 2.0).then_some(Sieve {
            m,
            s,
            width,
            height,
            window,
            passes: passes as usize,
            survival,
            cost,
        })
    }

    /// One pass of the sieve over the varying parameter. It takes the flags out of the scratch.
    /// `listed` has the keys of all the classes, if the sieve needs those.
    pub(super) fn strike(
        &mut self,
        shape: &Shape,
        slots: &[u128],
        (sieve, step, pass): (Sieve, u32, usize),
        advance: &(dyn Fn(f64) -> Result<()> + Sync),
        mut listed: Vec<T>,
    ) -> Result<Box<Flags<T>>, Halt> {
        let mut flags = self.sieve.flags.take().unwrap_or_default();
        listed.sort_unstable();
        listed.dedup();
        flags.length = sieve.window.unwrap_or(listed.len());
        (flags.first, flags.listed) = (pass * flags.length, listed);
        flags.is_whole = sieve.window.is_some() && sieve.passes == 1;
        let room_needed =
            if flags.is_whole { flags.length.next_power_of_two() } else { flags.length };
        memory::reserve(&mut flags.struck, room_needed)?;
        flags.struck.resize_with(flags.struck.len().max(room_needed), AtomicU8::default);
        flags.struck[..flags.length].iter_mut().for_each(|flag| *flag.get_mut() = 0);

        let (Sieve { width, height, .. }, form) = (sieve, &shape.forms[0]);
        let mut sample = self.sieve.sample.take().unwrap_or_default();
        let Sample {
            shuffled: (logarithms, elements),
            points,
            columns: [x, h, u, varying],
            context,
            ratios,
        } = &mut *sample;
        let (count, keeps) = (width + height, width * height <= MOST_KEPT);
        if x.len() < count {
            // The columns, the points, and a row of pairs on each thread.
            memory::ensure(size_of::<T>() * count * (8 + 3 * parallel::threads()))?;
        }
        if keeps {
            ratios.iter_mut().try_for_each(|all| memory::reserve(all, width * height))?;
            memory::reserve(&mut self.sieve.rows[0], width * height)?;
        }
        let ([x, h, u], varying) =
            ([x, h, u].map(|column| room(column, count)), room(varying, 2 * count));
        if context.change(shape, form, [width as u128, height as u128], slots) {
            if logarithms.len() < count {
                let shuffled = shuffled_logarithms(self.field.group_order()).take(count);
                *logarithms = shuffled.map(|k| k as u32).collect();
                self.workspace.powers(1, logarithms, room(elements, count))?;
            }
            logarithms[..count].clone_into(points);
            x.copy_from_slice(&elements[..count]);
            // The slope between 0 and 1 lies in the subfield of the constants, where others are rare.
            (points[0], points[width], x[0], x[width]) = (ZERO, 0, T::zero(), T::one());
            let lanes = Lanes { shared: slots, varying: &shape.varying, values: &[0, 1] };
            self.workspace.run(&form.varying, lanes, Points::Powers(points), varying)?;
            u.iter_mut().enumerate().for_each(|(k, u)| *u = varying[k] ^ varying[count + k]);
            if keeps {
                let [inverses, shifts] = &mut *ratios;
                find_ratios(
                    self.workspace.slices(),
                    [x, u],
                    width,
                    0..height,
                    [inverses, shifts, &mut self.sieve.rows[0]],
                )?;
            }
        }
        self.workspace.run(&form.fixed, Lanes::single(slots), Points::Powers(points), h)?;
        h.iter_mut().zip(&*varying).for_each(|(h, &part)| *h = *h ^ part);

        let (steps, cost) = ((PAIRS / width).max(1), sieve.cost / sieve.passes as f64);
        self.in_chunks(height.div_ceil(steps) as u64, cost, |tester, chunk, (): &mut ()| {
            if chunk % 64 == 63 {
                advance(0.0)?;
            }
            let rows = chunk as usize * steps..height.min((chunk as usize + 1) * steps);
            let ([rises, slopes, own_inverses, own_shifts], slices) =
                (&mut tester.sieve.rows, tester.workspace.slices());
            let pairs = rows.len() * width;
            let [inverses, shifts] = if keeps {
                ratios.each_ref().map(|all| &all[rows.start * width..][..pairs])
            } else {
                find_ratios(
                    slices,
                    [x, u],
                    width,
                    rows.clone(),
                    [own_inverses, own_shifts, rises],
                )?;
                [&own_inverses[..pairs], &own_shifts[..pairs]]
            };
            let slopes = room(slopes, shape.forms.len() * pairs);
            let (of_f, of_sum) = slopes.split_at_mut(pairs);
            slices.mul(differences(h, width, rows, rises), inverses, of_f)?;
            of_sum
                .iter_mut()
                .zip(of_f)
                .zip(shifts)
                .for_each(|((sum, slope), &shift)| *sum = *slope ^ shift);
            Ok(flags.strike(tester.quotients.get(sieve.s, step), slopes)?)
        })?;
        self.sieve.sample = Some(sample);
        Ok(flags)
    }
}

/// Writes 1/(u(x) + u(y)), and (x + y) times that, for the pairs of some rows.
fn find_ratios<T: Key>(
    slices: &mut Slices<T>,
    [x, u]: [&[T]; 2],
    width: usize,
    rows: Range<usize>,
    [inverses, shifts, spare]: [&mut Vec<T>; 3],
) -> Result<()> {
    let [inverses, shifts] = [inverses, shifts].map(|out| room(out, rows.len() * width));
    slices.inverse(differences(u, width, rows.clone(), spare), inverses)?;
    slices.mul(differences(x, width, rows, spare), inverses, shifts)
}

/// The sums of the first `width` values with each of some `rows` of the later ones.
#[inline]
fn differences<'a, T: Key>(
    column: &[T],
    width: usize,
    rows: Range<usize>,
    out: &'a mut Vec<T>,
) -> &'a [T] {
    let (out, (first, later)) = (room(out, rows.len() * width), column.split_at(width));
    let (blocks, rest) = first.as_chunks::<16>();
    for (out, &b) in out.chunks_exact_mut(width).zip(&later[rows]) {
        let (out_blocks, out_rest) = out.as_chunks_mut::<16>();
        out_blocks.iter_mut().zip(blocks).for_each(|(out, block)| *out = block.map(|a| a ^ b));
        out_rest.iter_mut().zip(rest).for_each(|(out, &a)| *out = a ^ b);
    }
    out
}

impl Sieve {
    pub(super) fn lists_classes(&self) -> bool {
        self.window.is_none()
    }
}
