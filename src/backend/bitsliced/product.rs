//! Unreduced products of bitsliced polynomials: Karatsuba's method, down to schoolbook products
//! that fit in the registers.
//!
//! With a = a0 + a1 T and b likewise, L = a0 b0, H = a1 b1 and M = (a0 + a1)(b0 + b1), the product is
//! L + (L + H + M) T + H T^2. The sum of the upper half of L and the lower half of H occurs twice.

use std::sync::atomic::{Ordering, compiler_fence};

use crate::backend::word::Word;

/// The longest schoolbook product.
const LEAF: usize = 8;

/// The least length from `degree` up that halves evenly down to a leaf of at least four planes.
pub(in crate::backend) const fn padded_length(degree: usize) -> usize {
    if degree < 4 { 4 } else { degree.next_multiple_of(degree.div_ceil(LEAF).next_power_of_two()) }
}

/// The temporaries of [`karatsuba`].
pub(super) fn work_planes(length: usize) -> usize {
    2 * length
}

/// Writes the 2N planes of a b, of which the last is zero.
#[inline(always)]
pub(super) fn leaf<W: Word, const N: usize>(
    word: W,
    a: &[W::Vector],
    b: &[W::Vector],
    product: &mut [W::Vector],
) {
    let (a, b, product) = (&a[..N], &b[..N], &mut product[..2 * N]);
    schoolbook::<W, N>(
        word,
        #[inline(always)]
        |i| a[i],
        #[inline(always)]
        |j| b[j],
        #[inline(always)]
        |k, plane| product[k] = plane,
    );
}

/// The same for a padded length above that of a leaf.
#[inline(always)]
pub(super) fn karatsuba<W: Word>(
    word: W,
    a: &[W::Vector],
    b: &[W::Vector],
    product: &mut [W::Vector],
    work: &mut [W::Vector],
) {
    match a.len() {
        10 => three_leaves::<W, 5>(word, a, b, product),
        12 => three_leaves::<W, 6>(word, a, b, product),
        14 => three_leaves::<W, 7>(word, a, b, product),
        16 => three_leaves::<W, 8>(word, a, b, product),
        _ => three_halves(word, a, b, product, work),
    }
}

/// The recursion goes through this call, so that [`karatsuba`] itself can be inlined.
#[inline(never)]
fn three_halves<W: Word>(
    word: W,
    a: &[W::Vector],
    b: &[W::Vector],
    product: &mut [W::Vector],
    work: &mut [W::Vector],
) {
    word.run(
        #[inline(always)]
        move || {
            let half = a.len() / 2;
            let (a0, a1, b0, b1) = (&a[..half], &a[half..][..half], &b[..half], &b[half..][..half]);
            let (low, high) = product[..4 * half].split_at_mut(2 * half);
            let (middle, work) = work.split_at_mut(2 * half);
            // The sums borrow the place of L, which keeps the temporaries small enough for the cache.
            let (a_sum, b_sum) = low.split_at_mut(half);
            for i in 0..half {
                a_sum[i] = word.xor(a0[i], a1[i]);
                b_sum[i] = word.xor(b0[i], b1[i]);
            }
            karatsuba(word, a_sum, b_sum, middle, work);
            karatsuba(word, a0, b0, low, work);
            karatsuba(word, a1, b1, high, work);
            let ((low0, low1), (high0, high1)) = (low.split_at_mut(half), high.split_at_mut(half));
            let (middle0, middle1) = middle.split_at(half);
            let (low1, high1, middle1) = (&mut low1[..half], &high1[..half], &middle1[..half]);
            for i in 0..half {
                let shared = word.xor(low1[i], high0[i]);
                low1[i] = word.xor(word.xor(shared, low0[i]), middle0[i]);
                high0[i] = word.xor(word.xor(shared, high1[i]), middle1[i]);
            }
        },
    );
}

/// The last level, whose sums are taken as the leaves load and store, so that it needs no temporary.
#[inline(always)]
fn three_leaves<W: Word, const N: usize>(
    word: W,
    a: &[W::Vector],
    b: &[W::Vector],
    product: &mut [W::Vector],
) {
    word.run(
        #[inline(always)]
        move || {
            let (a, b, p) = (&a[..2 * N], &b[..2 * N], &mut product[..4 * N]);
            leaf::<W, N>(word, a, b, p);
            schoolbook::<W, N>(
                word,
                #[inline(always)]
                |i| a[N + i],
                #[inline(always)]
                |j| b[N + j],
                #[inline(always)]
                |k, high| p[2 * N + k] = if k < N { word.xor(high, p[N + k]) } else { high },
            );
            schoolbook::<W, N>(
                word,
                #[inline(always)]
                |i| word.xor(a[i], a[N + i]),
                #[inline(always)]
                |j| word.xor(b[j], b[N + j]),
                #[inline(always)]
                |k, middle| {
                    let (shared, outer) =
                        if k < N { (p[2 * N + k], p[k]) } else { (p[N + k], p[2 * N + k]) };
                    p[N + k] = word.xor(word.xor(middle, shared), outer);
                },
            );
        },
    );
}

/// A row for each plane of b. The planes of a and the running sums stay in registers, so each plane
/// is loaded once and each result is emitted once, in ascending order.
#[inline(always)]
fn schoolbook<W: Word, const N: usize>(
    word: W,
    a: impl Fn(usize) -> W::Vector,
    b: impl Fn(usize) -> W::Vector,
    mut emit: impl FnMut(usize, W::Vector),
) {
    // Without this the compiler carries an earlier leaf's planes over in registers, and spills them.
    compiler_fence(Ordering::SeqCst);
    let (mut left, mut sums) = ([word.splat(0); N], [word.splat(0); N]);
    for i in 0..N {
        left[i] = a(i);
    }
    for j in 0..N {
        let right = b(j);
        for i in 0..N {
            let is_first = j == 0 || i == N - 1;
            let sum = if is_first {
                word.and(left[i], right)
            } else {
                word.add_product(sums[i], left[i], right)
            };
            if i == 0 { emit(j, sum) } else { sums[i - 1] = sum }
        }
    }
    for i in 0..N {
        emit(N + i, sums[i]);
    }
}
