//! Products by carry-less multiplication, with Barrett reduction for any modulus.
//!
//! For elements of w bits, one factor and the modulus are first multiplied by t^(w - n). Then the
//! modulus is F = t^w + f, a product is l + h t^w with both halves on lane boundaries, and the
//! remainder comes out multiplied by t^(w - n). With t^w + m the quotient of t^2w by F:
//!
//! ```text
//! q = h + (h m) div t^w,    remainder = (l + q f) mod t^w.
//! ```

use super::affine::{ByteMap, ByteMatrix};
use super::product::{Product, fed_product, sum_products};
use crate::Modulus;
use crate::backend::engine::{Kernel, Products};
use crate::backend::method::{byte_planes, has_short_tail};
use crate::backend::word::Carryless;

#[derive(Clone, Copy)]
struct Barrett {
    /// w - n.
    shift: u32,
    /// f.
    tail: u128,
    /// m.
    reciprocal: u128,
}

impl Barrett {
    fn new(modulus: Modulus, width: usize) -> Self {
        let shift = 8 * width as u32 - modulus.degree();
        let tail = modulus.tail() << shift;
        let scaled = Modulus::new(8 * width as u32, tail).expect("the tail has fewer than w bits");
        Self { shift, tail, reciprocal: scaled.reciprocal_tail() }
    }

    /// A kernel that is not `SCALED` is for elements that fill their width, and its shifts vanish.
    #[inline(always)]
    fn shift<const SCALED: bool>(self) -> u32 {
        if SCALED { self.shift } else { 0 }
    }
}

/// Only a single product of up to 64 bits may have a map, on one of its factors. Wider ones would
/// spill their registers, and be slower than the two apart.
pub(super) fn kernel<W: Carryless, Map: ByteMap<W>>(word: W, products: &Products) -> Kernel {
    let (modulus, width) = (products.field.modulus(), products.storage.vectors);
    let (barrett, planes) = (Barrett::new(modulus, width), byte_planes(modulus.degree()));
    let mut maps = products.factors.iter().enumerate();
    let fed = maps.find_map(|(at, map)| Some((at, ByteMatrix::<Map>::new(map.as_ref()?, planes))));
    let has_room = fed.is_some() && products.factors.len() == 2;
    assert!(products.maps() <= usize::from(has_room), "its price is infinite");
    macro_rules! dispatch {
        ($product:expr, $width:literal: $($bytes:literal)*) => {
            match fed {
                None => Kernel::new(move |factors, target| sum_products(word, $product, factors, target)),
                $(Some((at, matrix)) if planes == $bytes => Kernel::new(move |factors, target| {
                    let factors = [factors[at], factors[1 - at]];
                    fed_product::<_, _, $width, $bytes, _>(word, &matrix, $product, factors, target)
                }),)*
                Some(_) => unreachable!("its price is infinite"),
            }
        };
    }
    let is_unscaled = barrett.shift == 0 && fed.is_none();
    match (width, has_short_tail(modulus)) {
        (2, _) => dispatch!(QuarterLane(barrett), 2: 1 2),
        (4, true) => dispatch!(HalfLane::<true>(barrett), 4: 3 4),
        (4, false) => dispatch!(HalfLane::<false>(barrett), 4: 3 4),
        (8, _) if is_unscaled => dispatch!(OneLane::<false>(barrett), 8:),
        (16, true) if is_unscaled => dispatch!(TwoLanes::<true, false>(barrett), 16:),
        (16, false) if is_unscaled => dispatch!(TwoLanes::<false, false>(barrett), 16:),
        (8, _) => dispatch!(OneLane::<true>(barrett), 8: 5 6 7 8),
        (_, true) => dispatch!(TwoLanes::<true, true>(barrett), 16:),
        (_, false) => dispatch!(TwoLanes::<false, true>(barrett), 16:),
    }
}

/// The product of each lane of `a` and `b`: those of the even lanes, then those of the odd ones.
#[inline(always)]
pub(super) fn mul<W: Carryless>(word: W, a: W::Vector, b: W::Vector) -> [W::Vector; 2] {
    [word.mul_even(a, b), word.mul_odd(a, b)]
}

/// [`mul`] of the lower half of each lane, and then of the upper.
#[inline(always)]
pub(super) fn mul_half_lanes<W: Carryless>(word: W, a: W::Vector, b: W::Vector) -> [W::Vector; 4] {
    let mask = word.splat(u32::MAX.into());
    let first = mul(word, word.and(a, mask), word.and(b, mask));
    let second = mul(word, word.shift_right(a, 32), word.shift_right(b, 32));
    [first[0], first[1], second[0], second[1]]
}

/// The products of the upper halves of a result of [`mul`] with a constant.
#[inline(always)]
fn mul_upper<W: Carryless>(word: W, [even, odd]: [W::Vector; 2], constant: u64) -> [W::Vector; 2] {
    [word.mul_odd(even, word.splat(constant)), word.mul_odd(odd, word.splat(constant))]
}

#[inline(always)]
fn mul_lower<W: Carryless>(word: W, [even, odd]: [W::Vector; 2], constant: u64) -> [W::Vector; 2] {
    [word.mul_even(even, word.splat(constant)), word.mul_even(odd, word.splat(constant))]
}

#[inline(always)]
fn add<W: Carryless>(word: W, a: [W::Vector; 2], b: [W::Vector; 2]) -> [W::Vector; 2] {
    [word.xor(a[0], b[0]), word.xor(a[1], b[1])]
}

/// The lower and the upper halves of a result of [`mul`], back in the lanes of its factors.
#[inline(always)]
pub(super) fn halves<W: Carryless>(word: W, [even, odd]: [W::Vector; 2]) -> [W::Vector; 2] {
    word.pair_lanes(even, odd)
}

/// The lower half of the product of each lane with a constant.
#[inline(always)]
fn mul_truncated<W: Carryless>(word: W, a: W::Vector, constant: u64) -> W::Vector {
    halves(word, mul(word, a, word.splat(constant)))[0]
}

/// The 16 bits from bit `start` of each half lane.
#[inline(always)]
fn quarters<W: Carryless>(word: W, a: W::Vector, start: u32) -> W::Vector {
    word.and(word.shift_right(a, start), word.splat(0xffff_0000_ffff))
}

/// Up to 16 bits: five multiplications for four elements.
///
/// Two elements 32 bits apart share a product: (a0 + a1 T)(b0 + b1 T) has a0 b0 and a1 b1 at its ends.
/// All four share the last step, since the sum of (p_i + q_i F) t^16i is that of r_i t^16i.
#[derive(Clone, Copy)]
struct QuarterLane(Barrett);

impl<W: Carryless> Product<W, 1, 4> for QuarterLane {
    #[inline(always)]
    fn multiply(self, word: W, [a]: [W::Vector; 1], [b]: [W::Vector; 1]) -> [W::Vector; 4] {
        let a = word.shift_left(a, self.0.shift);
        let even = mul(word, quarters(word, a, 0), quarters(word, b, 0));
        let odd = mul(word, quarters(word, a, 16), quarters(word, b, 16));
        [even[0], even[1], odd[0], odd[1]]
    }

    #[inline(always)]
    fn reduce(self, word: W, products: [W::Vector; 4]) -> [W::Vector; 1] {
        let (modulus, reciprocal) =
            (1 << 16 | self.0.tail as u64, 1 << 16 | self.0.reciprocal as u64);
        let (mut p, mut q) = (word.splat(0), word.splat(0));
        for odd in 0..2 {
            let [first, second] = halves(word, [products[2 * odd], products[2 * odd + 1]]);
            let pair =
                word.xor(word.and(first, word.splat(u32::MAX.into())), word.shift_left(second, 32));
            let quotients =
                quarters(word, mul_truncated(word, quarters(word, pair, 16), reciprocal), 16);
            p = word.xor(p, word.shift_left(pair, 16 * odd as u32));
            q = word.xor(q, word.shift_left(quotients, 16 * odd as u32));
        }
        [word.shift_right(word.xor(p, mul_truncated(word, q, modulus)), self.0.shift)]
    }
}

/// From 17 to 32 bits: five multiplications for two elements, or four if the unscaled modulus has a
/// `SHORT` tail, of degree at most 17.
///
/// The two elements of a lane share the last step: (p0 + p1 T) + (q0 + q1 T) F = r0 + r1 T.
#[derive(Clone, Copy)]
struct HalfLane<const SHORT: bool>(Barrett);

impl<W: Carryless, const SHORT: bool> Product<W, 1, 4> for HalfLane<SHORT> {
    #[inline(always)]
    fn multiply(self, word: W, [a]: [W::Vector; 1], [b]: [W::Vector; 1]) -> [W::Vector; 4] {
        mul_half_lanes(word, word.shift_left(a, self.0.shift), b)
    }

    #[inline(always)]
    fn reduce(self, word: W, [a, b, c, d]: [W::Vector; 4]) -> [W::Vector; 1] {
        let Barrett { shift, tail, reciprocal } = self.0;
        let (p0, p1) = (halves(word, [a, b])[0], halves(word, [c, d])[0]);
        let q = if SHORT {
            // Only the top 16 bits of h and of m reach t^32, so both elements share this step too.
            let h = word.xor(word.shift_right(p0, 32), word.and(p1, word.splat(u64::MAX << 32)));
            let top = mul_truncated(
                word,
                quarters(word, h, 15 - shift),
                (reciprocal >> (shift + 2)) as u64,
            );
            word.xor(h, quarters(word, top, 15))
        } else {
            // A whole product p fits in a lane, and q = (p (t^32 + m)) div t^64.
            let q0 = halves(word, mul_lower(word, [a, b], 1 << 32 | reciprocal as u64))[1];
            let q1 = halves(word, mul_lower(word, [c, d], 1 << 32 | reciprocal as u64))[1];
            word.xor(q0, word.shift_left(q1, 32))
        };
        let p = word.xor(p0, word.shift_left(p1, 32));
        [word.shift_right(word.xor(p, mul_truncated(word, q, 1 << 32 | tail as u64)), shift)]
    }
}

/// Up to 64 bits: three multiplications an element.
#[derive(Clone, Copy)]
struct OneLane<const SCALED: bool>(Barrett);

impl<W: Carryless, const SCALED: bool> Product<W, 1, 2> for OneLane<SCALED> {
    #[inline(always)]
    fn multiply(self, word: W, [a]: [W::Vector; 1], [b]: [W::Vector; 1]) -> [W::Vector; 2] {
        mul(word, word.shift_left(a, self.0.shift::<SCALED>()), b)
    }

    #[inline(always)]
    fn reduce(self, word: W, product: [W::Vector; 2]) -> [W::Vector; 1] {
        let quotient = add(word, product, mul_upper(word, product, self.0.reciprocal as u64));
        let remainder = add(word, product, mul_upper(word, quotient, self.0.tail as u64));
        [word.shift_right(halves(word, remainder)[0], self.0.shift::<SCALED>())]
    }
}

/// Up to 128 bits: three multiplications for Karatsuba's product and six for the reduction, or two
/// if f is `SHORT`, below t^64. Then m = f.
#[derive(Clone, Copy)]
struct TwoLanes<const SHORT: bool, const SCALED: bool>(Barrett);

impl<W: Carryless, const SHORT: bool, const SCALED: bool> Product<W, 2, 6>
    for TwoLanes<SHORT, SCALED>
{
    #[inline(always)]
    fn multiply(self, word: W, a: [W::Vector; 2], b: [W::Vector; 2]) -> [W::Vector; 6] {
        let ([a0, a1], [b0, b1]) = (halves(word, a), halves(word, b));
        let carry = word.shift_right(a0, 64 - self.0.shift::<SCALED>());
        let a1 = word.xor(word.shift_left(a1, self.0.shift::<SCALED>()), carry);
        let a0 = word.shift_left(a0, self.0.shift::<SCALED>());
        let (low, high) = (mul(word, a0, b0), mul(word, a1, b1));
        let middle = mul(word, word.xor(a0, a1), word.xor(b0, b1));
        [low[0], low[1], middle[0], middle[1], high[0], high[1]]
    }

    #[inline(always)]
    fn reduce(self, word: W, parts: [W::Vector; 6]) -> [W::Vector; 2] {
        let (Barrett { tail, reciprocal, .. }, shift) = (self.0, self.0.shift::<SCALED>());
        let (f0, f1, m0, m1) =
            (tail as u64, (tail >> 64) as u64, reciprocal as u64, (reciprocal >> 64) as u64);
        let (low, high) = ([parts[0], parts[1]], [parts[4], parts[5]]);
        let middle = add(word, [parts[2], parts[3]], add(word, low, high));

        // h is `high` plus the upper half of `middle`, which reaches only its lower half h0.
        let mut quotient = high;
        let mut carries = add(word, middle, mul_upper(word, high, m0));
        if !SHORT {
            let h0 = word.xor(halves(word, high)[0], halves(word, middle)[1]);
            carries = add(word, carries, mul(word, h0, word.splat(m1)));
            quotient = add(word, quotient, mul_upper(word, high, m1));
        }
        let q0 = word.xor(halves(word, quotient)[0], halves(word, carries)[1]);

        // With a short tail, `carries` is already middle + q1 f0.
        let mut upper = carries;
        if !SHORT {
            upper = add(word, middle, mul_upper(word, quotient, f0));
            upper = add(word, upper, mul(word, q0, word.splat(f1)));
        }
        let [r0, r1] = halves(word, add(word, low, mul(word, q0, word.splat(f0))));
        let r1 = word.xor(r1, halves(word, upper)[0]);

        let carry = word.shift_left(r1, 64 - shift);
        word.pair_lanes(word.xor(word.shift_right(r0, shift), carry), word.shift_right(r1, shift))
    }
}
