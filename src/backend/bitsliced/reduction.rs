//! Barrett reduction of a bitsliced product p = l + h t^n, for any modulus t^n + f.
//!
//! With t^n + m the quotient of t^2n by the modulus, the quotient of p is q = h + (h m) div t^n, and
//! the remainder is (l + q f) mod t^n. A shift of planes costs nothing, so eight planes of either
//! result are a sum of windows on the planes before: one window for each term of m or f.

use crate::Modulus;
use crate::backend::word::{Word, unrolled};
use crate::field::set_bits;

const WINDOW: usize = 8;

/// The work area holds the product, zeros up to `quotient`, and the quotient. So a window may hang
/// over the top of the one and the bottom of the other.
pub(super) struct Reduction {
    degree: usize,
    quotient: usize,
    /// For each eight planes of the quotient, where its windows start.
    quotient_windows: Vec<Vec<usize>>,
    remainder_windows: Vec<Vec<usize>>,
}

impl Reduction {
    pub(super) fn new(modulus: Modulus) -> Self {
        let n = modulus.degree() as usize;
        let quotient = 2 * super::product::padded_length(n) + WINDOW;
        let terms = |bits| set_bits(bits).map(|i| i as usize);
        let starts = (0..n).step_by(WINDOW);
        let (m, f) = (terms(modulus.reciprocal_tail()), terms(modulus.tail()));
        let quotient_windows = starts.clone().map(|j| {
            let shifted = m.clone().filter(|&i| i >= j + 2).map(|i| 2 * n + j - i);
            shifted.chain([n + j]).collect()
        });
        let remainder_windows = starts.map(|j| {
            let shifted = f.clone().filter(|&i| i < j + WINDOW).map(|i| quotient + j - i);
            shifted.chain([j]).collect()
        });
        // Planes past the degree are sums of no window.
        let bands = super::planes(modulus.degree()) / WINDOW;
        let remainder_windows = remainder_windows.chain(std::iter::repeat(Vec::new())).take(bands);
        Self {
            degree: n,
            quotient,
            quotient_windows: quotient_windows.collect(),
            remainder_windows: remainder_windows.collect(),
        }
    }

    /// The size of the work area for groups of this many planes.
    pub(super) fn work_planes(planes: usize) -> usize {
        3 * planes + WINDOW
    }

    /// Writes the zeros between the product and the quotient.
    #[inline(always)]
    pub(super) fn prepare<W: Word>(&self, word: W, work: &mut [W::Vector]) {
        let gap = &mut work[self.quotient - WINDOW..][..WINDOW];
        unrolled!(i < WINDOW => gap[i] = word.splat(0));
    }

    /// Reduces the product at the start of `work`.
    #[inline(always)]
    pub(super) fn apply<W: Word>(&self, word: W, work: &mut [W::Vector], target: &mut [W::Vector]) {
        let (product, quotient) = work.split_at_mut(self.quotient);
        sum_windows(word, product, &self.quotient_windows, quotient);
        sum_windows(word, work, &self.remainder_windows, target);
        if let used @ 1.. = self.degree % WINDOW {
            let last = &mut target.as_chunks_mut::<WINDOW>().0[self.degree / WINDOW];
            unrolled!(i < WINDOW => if i >= used { last[i] = word.splat(0) });
        }
    }
}

#[inline(always)]
fn sum_windows<W: Word>(
    word: W,
    planes: &[W::Vector],
    windows: &[Vec<usize>],
    target: &mut [W::Vector],
) {
    for (target, starts) in target.as_chunks_mut().0.iter_mut().zip(windows) {
        let mut sums = [word.splat(0); WINDOW];
        for &start in starts {
            let window = &planes[start..start + WINDOW];
            for i in 0..WINDOW {
                sums[i] = word.xor(sums[i], window[i]);
            }
        }
        *target = sums;
    }
}
