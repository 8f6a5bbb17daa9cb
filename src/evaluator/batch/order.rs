//! Converts planes between the order of a back end's lanes and the order of the elements.
//!
//! A back end transposes a *group* of 64, 256 or 512 elements at a time, into a *plane* for each of their
//! bits, lowest first. To save instructions it leaves
//! element e in a lane whose number has the bits of e in another order, and that order depends on the
//! back end and on the width of the elements. Here it is found by trial, and written as exchanges of two
//! bits of the number. On a plane, each exchange takes a few shifts for 64 lanes.

use bytemuck::cast_slice;

use crate::backend::engine::{Buffer, Slicer};
use crate::backend::{Layout, accelerated};

/// The low bits of a lane's number, which give its place in a `u64`. The others say which `u64`.
const BITS_WITHIN_WORD: u32 = u64::BITS.ilog2();

/// Which element of a group each lane holds. Lane 64 j + i of a plane is bit i of its j-th `u64`.
pub(super) struct LaneOrder {
    lanes: usize,
    /// The pairs of bits, lower first, whose exchanges turn a lane's number into its element's.
    exchanges: Vec<[u32; 2]>,
}

impl LaneOrder {
    pub(super) fn new(slicer: &dyn Slicer, layout: Layout) -> Self {
        let Layout { lanes, width, storage, group_bytes } = layout;
        let (mut elements, mut group) = (vec![0; lanes * width], Buffer::zeros(group_bytes));
        let mut order = Self { lanes, exchanges: Vec::new() };
        for bit in 0..lanes.ilog2() {
            // An element has `width` bytes. Element 2^bit alone is 1, so the first plane shows where that bit of the number goes.
            elements[width << bit] = 1;
            slicer.import(storage, &elements, &mut group);
            elements[width << bit] = 0;
            let mut plane = cast_slice::<u8, u64>(&group)[..lanes / 64].to_vec();
            order.to_elements(&mut plane);
            let word = plane.iter().position(|&word| word != 0).expect("one element is 1");
            let lane = 64 * word as u32 + plane[word].trailing_zeros();
            assert!(lane.is_power_of_two(), "a transpose only moves the bits of a number");
            let place = lane.ilog2();
            // The exchanges so far have put the lower bits in their places, so this one is no lower.
            if place != bit {
                order.exchanges.push([bit, place]);
            }
        }
        order
    }

    /// Puts the planes of whole groups into the order of their elements.
    pub(super) fn to_elements(&self, planes: &mut [u64]) {
        self.exchanges.iter().for_each(|&bits| exchange(planes, bits));
    }

    /// The inverse of [`to_elements`](Self::to_elements).
    pub(super) fn to_lanes(&self, planes: &mut [u64]) {
        self.exchanges.iter().rev().for_each(|&bits| exchange(planes, bits));
    }

    /// The plane of a group that marks the lanes of the chosen elements, given by their indices in the group.
    pub(super) fn lanes_where(&self, is_chosen: impl Fn(usize) -> bool) -> Vec<u64> {
        let word = |j| (0..64).fold(0, |word, i| word | u64::from(is_chosen(64 * j + i)) << i);
        let mut plane = Vec::from_iter((0..self.lanes / 64).map(word));
        self.to_lanes(&mut plane);
        plane
    }
}

/// Swaps each lane whose number has bit `low` but not bit `high` with the lane that has `high` in its place.
fn exchange(words: &mut [u64], [low, high]: [u32; 2]) {
    accelerated(
        #[inline(always)]
        // A constant distance between the words lets the compiler use vectors.
        || match high.checked_sub(BITS_WITHIN_WORD) {
            None => exchange_within_words(words, low, high),
            Some(0) => exchange_between_words::<1>(words, low),
            Some(1) => exchange_between_words::<2>(words, low),
            Some(2) => exchange_between_words::<4>(words, low),
            Some(_) => unreachable!("a group has at most 512 lanes"),
        },
    );
}

#[inline(always)]
fn exchange_within_words(words: &mut [u64], low: u32, high: u32) {
    let (lower_lanes, distance) =
        (!lanes_without(low) & lanes_without(high), (1 << high) - (1 << low));
    for word in words {
        let difference = (*word ^ *word >> distance) & lower_lanes;
        *word ^= difference | difference << distance;
    }
}

/// The higher bit is the one that tells words `STRIDE` apart.
#[inline(always)]
fn exchange_between_words<const STRIDE: usize>(words: &mut [u64], low: u32) {
    let pairs = words.as_chunks_mut::<STRIDE>().0.as_chunks_mut::<2>().0;
    if let Some(word_bit) = low.checked_sub(BITS_WITHIN_WORD) {
        for [first, second] in pairs {
            for j in (0..STRIDE).filter(|j| j >> word_bit & 1 == 1) {
                std::mem::swap(&mut first[j], &mut second[j ^ (1 << word_bit)]);
            }
        }
        return;
    }
    let (lanes_of_second, distance) = (lanes_without(low), 1 << low);
    for [first, second] in pairs {
        for (first, second) in first.iter_mut().zip(second) {
            let difference = ((*first >> distance) ^ *second) & lanes_of_second;
            *first ^= difference << distance;
            *second ^= difference;
        }
    }
}

/// The lanes of a word whose numbers lack this bit: runs of 2^bit ones and 2^bit zeros, in turn.
#[inline(always)]
fn lanes_without(bit: u32) -> u64 {
    const RUNS: [u64; BITS_WITHIN_WORD as usize] = [
        0x5555_5555_5555_5555,
        0x3333_3333_3333_3333,
        0x0f0f_0f0f_0f0f_0f0f,
        0x00ff_00ff_00ff_00ff,
        0x0000_ffff_0000_ffff,
        0x0000_0000_ffff_ffff,
    ];
    RUNS[bit as usize]
}
