//! Carry-less products that are reduced by shifts, modulo a trinomial or a pentanomial t^n + f.
//!
//! If f has degree at most (n + 1)/2, then a product l + h t^n has
//!
//! ```text
//! q = h + (h f) div t^n,    remainder = (l + q f) mod t^n,
//! ```
//!
//! and each product with f is a shift for each of its terms.

use super::carryless::{halves, mul, mul_half_lanes};
use super::product::{Product, sum_products};
use crate::Modulus;
use crate::backend::engine::{Kernel, Products};
use crate::backend::method::can_fold;
use crate::backend::word::Carryless;
use crate::field::set_bits;

/// A modulus with this many terms between t^n and 1.
#[derive(Clone, Copy)]
struct Sparse<const TERMS: usize> {
    degree: u32,
    exponents: [u32; TERMS],
}

impl<const TERMS: usize> Sparse<TERMS> {
    fn new(modulus: Modulus) -> Self {
        let mut exponents = [0; TERMS];
        exponents.iter_mut().zip(set_bits(modulus.tail() ^ 1)).for_each(|(to, e)| *to = e);
        Self { degree: modulus.degree(), exponents }
    }

    /// The low 64 bits of q f.
    #[inline(always)]
    fn times_tail<W: Carryless>(self, word: W, q: W::Vector) -> W::Vector {
        let mut product = q;
        for e in self.exponents {
            product = word.xor(product, word.shift_left(q, e));
        }
        product
    }
}

pub(super) fn kernel<W: Carryless>(word: W, products: &Products) -> Kernel {
    let modulus = products.field.modulus();
    assert!(can_fold(modulus) && products.maps() == 0, "its price is infinite");
    macro_rules! with {
        ($product:ident, $terms:literal) => {{
            let product = $product(Sparse::<$terms>::new(modulus));
            Kernel::new(move |factors, target| sum_products(word, product, factors, target))
        }};
    }
    match (products.storage.vectors, modulus.tail().count_ones()) {
        (4, 2) => with!(FoldedHalves, 1),
        (4, _) => with!(FoldedHalves, 3),
        (_, 2) => with!(FoldedLane, 1),
        _ => with!(FoldedLane, 3),
    }
}

/// From 17 to 32 bits. The two elements of a lane share each step of the reduction, the last one as
/// (p0 + p1 T) + (q0 + q1 T)(t^n + f) = r0 + r1 T.
#[derive(Clone, Copy)]
struct FoldedHalves<const TERMS: usize>(Sparse<TERMS>);

impl<W: Carryless, const TERMS: usize> Product<W, 1, 4> for FoldedHalves<TERMS> {
    #[inline(always)]
    fn multiply(self, word: W, [a]: [W::Vector; 1], [b]: [W::Vector; 1]) -> [W::Vector; 4] {
        mul_half_lanes(word, a, b)
    }

    #[inline(always)]
    fn reduce(self, word: W, [a, b, c, d]: [W::Vector; 4]) -> [W::Vector; 1] {
        let (n, p0, p1) = (self.0.degree, halves(word, [a, b])[0], halves(word, [c, d])[0]);
        let (h0, h1) = (word.shift_right(p0, n), word.shift_left(p1, 32 - n));
        let h = word.add_product(h0, h1, word.splat(u64::MAX << 32));
        let mut q = h;
        for e in self.0.exponents {
            // The mask keeps the low bits of the second element out of the first.
            let mask = word.splat(((1 << e) - 1) * (1 << 32 | 1));
            q = word.add_product(q, word.shift_right(h, n - e), mask);
        }
        let p = word.xor(p0, word.shift_left(p1, 32));
        [word.xor(word.xor(p, word.shift_left(q, n)), self.0.times_tail(word, q))]
    }
}

/// From 33 to 64 bits. One factor is first multiplied by t^(64 - n), which puts h in a lane of its own.
#[derive(Clone, Copy)]
struct FoldedLane<const TERMS: usize>(Sparse<TERMS>);

impl<W: Carryless, const TERMS: usize> Product<W, 1, 2> for FoldedLane<TERMS> {
    #[inline(always)]
    fn multiply(self, word: W, [a]: [W::Vector; 1], [b]: [W::Vector; 1]) -> [W::Vector; 2] {
        mul(word, word.shift_left(a, 64 - self.0.degree), b)
    }

    #[inline(always)]
    fn reduce(self, word: W, product: [W::Vector; 2]) -> [W::Vector; 1] {
        let (n, [l, h]) = (self.0.degree, halves(word, product));
        let mut q = h;
        for e in self.0.exponents {
            q = word.xor(q, word.shift_right(h, n - e));
        }
        let (l, mask) = (word.shift_right(l, 64 - n), word.splat(u64::MAX >> (64 - n)));
        [word.add_product(l, self.0.times_tail(word, q), mask)]
    }
}
