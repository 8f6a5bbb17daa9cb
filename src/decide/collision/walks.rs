//! Parallel collision search with distinguished points (van Oorschot and Wiener, 1999).
//!
//! Many walks x -> mix(f(x)) advance together, where mix is a bijection. A walk ends at a point
//! whose low bits are zero, and only that end is remembered. Two walks with one end have merged,
//! and walking them again finds the two points that f sent to one value.
//!
//! The search runs in *epochs* of growing size, each with its own mix and its own number of zero
//! bits.

use std::collections::HashMap;

use crate::decide::function::{Evaluate, Function};
use crate::field::low_bits;
use crate::random::Random;
use crate::{Monitor, Result, memory, parallel};

const WALKS_PER_THREAD: usize = 512;
/// An epoch remembers about 2^this ends, which bounds the memory at some 50 MiB.
const REMEMBERED_ENDS_BITS: u32 = 18;
/// The nanoseconds that a search takes by default, at most.
const DEFAULT_NANOS: f64 = (1u64 << 34) as f64;
/// The default number of points where a random map would not collide in that time. These still find
/// a small image.
const POINTS_FOR_SMALL_IMAGE: f64 = (1 << 20) as f64;

/// The number of points to try, for an effort in bits or by default.
pub(in crate::decide) fn points_to_try(effort: Option<u32>, function: &impl Function) -> u128 {
    // Even a single colliding pair is met after a few times 2^n points.
    let ample = function.bits() + 4;
    let bits = effort.unwrap_or_else(|| {
        let expected = (f64::from(function.bits()) / 2.0).exp2();
        let affordable = DEFAULT_NANOS / function.point_cost();
        let wanted =
            if affordable < expected / 4.0 { POINTS_FOR_SMALL_IMAGE } else { 32.0 * expected };
        wanted.min(affordable).log2() as u32
    });
    1 << bits.min(ample).min(127)
}

/// Looks for a collision among about `points` points.
pub(in crate::decide) fn find_collision(
    function: &impl Function,
    points: u128,
    monitor: &Monitor,
) -> Result<Option<[u128; 2]>> {
    monitor.begin("searching for a collision", points as f64);
    // Epochs grow, since the long walks of a large one would only circle in a small image. They
    // stop growing where a random map is sure to collide, since walks would then retrace each
    // other.
    let largest = 1 << (function.bits() / 2 + 5);
    let mut random = Random::new(0);
    let mut left = points;
    let mut size = 1u128 << 8;
    while left > 0 {
        size = (size << 4).min(largest).min(left);
        let epoch = Epoch {
            bits: function.bits(),
            salt: random.next_u128(),
            end_mask: low_bits(size.ilog2().saturating_sub(REMEMBERED_ENDS_BITS)),
        };
        if let Some(pair) = epoch.search(function, size, &mut random, monitor)? {
            return Ok(Some(pair));
        }
        left -= size;
    }
    Ok(None)
}

/// One choice of the mixing and of the ends.
struct Epoch {
    bits: u32,
    salt: u128,
    /// The bits that are zero at the end of a walk.
    end_mask: u128,
}

#[derive(Clone, Copy)]
struct Walk {
    start: u128,
    steps: u128,
}

/// One thread's walks.
struct Walkers<'a> {
    evaluate: Evaluate<'a>,
    random: Random,
    walks: Vec<Walk>,
    points: Vec<u128>,
    values: Vec<u128>,
}

impl Epoch {
    /// Walks on all threads, and compares their ends after each round of steps.
    fn search(
        &self,
        function: &impl Function,
        points: u128,
        random: &mut Random,
        monitor: &Monitor,
    ) -> Result<Option<[u128; 2]>> {
        let lanes = points.min(WALKS_PER_THREAD as u128) as usize;
        // Walks that are unfinished at the end are wasted, so there must not be too many.
        let threads = (points / (WALKS_PER_THREAD as u128 * 32))
            .clamp(1, (parallel::threads() as u128).min(64));
        let walks = threads * lanes as u128;
        let steps_per_round = (points / walks / 16).clamp(1, 256);
        let new_walkers = |_| Walkers::new(self, function.evaluator(), lanes, random.next_u64());
        let mut workers: Vec<Walkers> = (0..threads).map(new_walkers).collect();
        let mut ends: HashMap<u128, Walk> = HashMap::new();
        for _ in 0..points.div_ceil(walks * steps_per_round) {
            for finished in
                parallel::map(&mut workers, |own| own.advance(self, steps_per_round, monitor))
            {
                let finished = finished?;
                if ends.len() + finished.len() > ends.capacity() {
                    // A table doubles, and is at most 7/8 full.
                    memory::ensure(3 * (ends.len() + finished.len()) * size_of::<(u128, Walk)>())?;
                }
                for (end, walk) in finished {
                    if let Some(earlier) = ends.insert(end, walk)
                        && let Some(pair) = self.merge(&mut workers[0], [earlier, walk], monitor)?
                    {
                        return Ok(Some(pair));
                    }
                }
            }
        }
        Ok(None)
    }

    /// A bijection of the patterns, so that two steps agree only where the values do.
    fn mix(&self, value: u128) -> u128 {
        const ODD: u128 = 0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835;
        let product = (value ^ self.salt).wrapping_mul(ODD) & low_bits(self.bits);
        product ^ (product >> self.bits.div_ceil(2))
    }

    /// The last points at which two walks with one end differ; `None` if one started on the other.
    fn merge(
        &self,
        walkers: &mut Walkers,
        walks: [Walk; 2],
        monitor: &Monitor,
    ) -> Result<Option<[u128; 2]>> {
        let mut points = walks.map(|walk| walk.start);
        let mut values = [0; 2];
        for to_go in (1..=walks[0].steps.max(walks[1].steps)).rev() {
            if points[0] == points[1] {
                break;
            }
            (walkers.evaluate)(&points, &mut values)?;
            monitor.advance(0.0)?;
            if values[0] == values[1] {
                return Ok(Some(points));
            }
            // The shorter walk waits until both are equally far from the end.
            for i in (0..2).filter(|&i| walks[i].steps >= to_go) {
                points[i] = self.mix(values[i]);
            }
        }
        Ok(None)
    }

    /// A walk from a random point.
    fn start(&self, random: &mut Random) -> Walk {
        Walk { start: random.next_u128() & low_bits(self.bits), steps: 0 }
    }
}

impl<'a> Walkers<'a> {
    fn new(epoch: &Epoch, evaluate: Evaluate<'a>, lanes: usize, seed: u64) -> Self {
        let mut random = Random::new(seed);
        let walks: Vec<Walk> = (0..lanes).map(|_| epoch.start(&mut random)).collect();
        let points = walks.iter().map(|walk| walk.start).collect();
        Self { evaluate, random, walks, points, values: vec![0; lanes] }
    }

    /// Takes some steps in every lane, and returns the walks that ended, as (end, walk).
    fn advance(
        &mut self,
        epoch: &Epoch,
        steps: u128,
        monitor: &Monitor,
    ) -> Result<Vec<(u128, Walk)>> {
        // A walk of twenty times the mean length is going round in a cycle.
        let longest = 20 * (epoch.end_mask + 1);
        let mut finished = Vec::new();
        for _ in 0..steps {
            (self.evaluate)(&self.points, &mut self.values)?;
            for ((walk, point), &value) in
                self.walks.iter_mut().zip(&mut self.points).zip(&self.values)
            {
                *point = epoch.mix(value);
                walk.steps += 1;
                let has_ended = *point & epoch.end_mask == 0;
                if has_ended {
                    memory::push(&mut finished, (*point, *walk))?;
                }
                if has_ended || walk.steps > longest {
                    *walk = epoch.start(&mut self.random);
                    *point = walk.start;
                }
            }
            monitor.advance(self.points.len() as f64)?;
        }
        Ok(finished)
    }
}
