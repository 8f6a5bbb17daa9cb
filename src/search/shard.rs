//! Splits a job into shards, which can run on different machines.
//!
//! Result files depend on which shard has which candidate, so that rule never changes.

use std::fmt;
use std::str::FromStr;

use super::SearchError;
use super::space::Space;
use crate::random::Random;
use crate::{Error, Result};

/// The key loops have at least this many tuples for each shard, if the job has.
const TUPLES_PER_SHARD: u32 = 256;

/// Part I of K of a job, counted from 0. It parses from and prints as `I/K`.
///
/// Each candidate belongs to exactly one part, which depends on the job and K alone. The parts
/// interleave, so that they cost about the same however uneven the loops and conditions are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    /// The whole job, `0/1`.
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// The most parts of one job.
    pub(super) const MOST: u32 = 1_000_000;

    /// Part `index` of `count`, which is at most a million.
    pub fn new(index: u32, count: u32) -> Result<Self> {
        if index < count && count <= Self::MOST {
            Ok(Self { index, count })
        } else {
            Err(SearchError::BadShard { text: format!("{index}/{count}") }.into())
        }
    }

    /// I.
    pub fn index(self) -> u32 {
        self.index
    }

    /// K.
    pub fn count(self) -> u32 {
        self.count
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |part: &str| part.trim().parse().ok();
        let parts =
            text.split_once('/').and_then(|(index, count)| number(index).zip(number(count)));
        let (index, count) = parts.ok_or_else(|| SearchError::BadShard { text: text.into() })?;
        Self::new(index, count)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// Decides which candidates belong to a shard, from their indices in some of the loops: the *key* loops.
///
/// The key is as few loops as give every shard many tuples. Integer loops are preferred, since a loop over
/// coefficients is settled much faster when it is whole. The innermost key loop is dealt like cards: each
/// *round* of K consecutive indices gives one to each shard, starting at a shard that a hash chooses.
/// Starting at the same shard each time would fall in step with conditions such as `gcd(d, 2^n-1) == 1`.
#[derive(Clone, Debug)]
pub(super) struct Dealer {
    shard: Shard,
    /// Loops, outermost first.
    key: Vec<usize>,
}

impl Dealer {
    /// `None` for the whole job.
    pub(super) fn new(space: &Space, shard: Shard) -> Option<Self> {
        if shard == Shard::WHOLE {
            return None;
        }
        let mut key: Vec<usize> = (0..space.free).collect();
        key.sort_by_key(|&k| space.loops[k].parameter().is_some());
        let wanted = TUPLES_PER_SHARD * shard.count;
        let enough = (1..key.len()).find(|&length| space.has_tuples(&key[..length], wanted));
        key.truncate(enough.unwrap_or(key.len()));
        key.sort_unstable();
        Some(Self { shard, key })
    }

    pub(super) fn key(&self) -> &[usize] {
        &self.key
    }

    /// The loop whose indices go round the shards.
    pub(super) fn dealt(&self) -> usize {
        self.key[self.key.len() - 1]
    }

    pub(super) fn owns(&self, position: &[u128]) -> bool {
        let index = position[self.dealt()];
        self.owned_in_round(position, index / u128::from(self.shard.count)) == Some(index)
    }

    /// The shard's first index of the dealt loop from `index` on, given those of the other key loops.
    pub(super) fn next_owned(&self, position: &[u128], index: u128) -> Option<u128> {
        let round = index / u128::from(self.shard.count);
        let here = self.owned_in_round(position, round).filter(|&owned| owned >= index);
        here.or_else(|| self.owned_in_round(position, round + 1))
    }

    /// The index of the dealt loop that this shard gets in a round; `None` if it is beyond 128 bits.
    fn owned_in_round(&self, position: &[u128], round: u128) -> Option<u128> {
        let outer = self.key[..self.key.len() - 1].iter().map(|&k| position[k]);
        let words = outer.chain([round]).flat_map(|index| [index as u64, (index >> 64) as u64]);
        let hash = words.fold(0, |hash, word| Random::new(hash ^ word).next_u64());
        let (index, count) = (u64::from(self.shard.index), u64::from(self.shard.count));
        round.checked_mul(count.into())?.checked_add(((hash % count + index) % count).into())
    }
}
