//! Products from GFNI's products in the AES field, with an affine map fused into each end.
//!
//! A tower multiplies its byte planes as polynomials. Any other field multiplies them pointwise,
//! between the two maps of [`Bytewise`], which absorb the fused ones at no cost.

use super::affine::{BitMatrix, add_image, blocks, byte_lanes, load_planes, resize, store_planes};
use super::product::{Product, sum_products};
use super::{ByteKernels, carryless};
use crate::backend::engine::{Kernel, Map, Multiplier, Products, Storage};
use crate::backend::method::SHORTEST_HALVED;
use crate::backend::word::{Carryless, Gfni, unrolled};
use crate::field::{AffineMap, Bytewise, LinearMap, TOWERS};

impl<W: Carryless + Gfni> ByteKernels<W> for BitMatrix {
    fn products(word: W, products: &Products) -> Kernel {
        let bytes = products.storage.bits.div_ceil(8);
        let is_fused = products.maps() > 0;
        macro_rules! plain {
            ($bytes:literal) => {
                Kernel::new(move |factors, target| {
                    sum_products::<W, $bytes, { 2 * $bytes - 1 }>(word, Tower, factors, target)
                })
            };
        }
        match (products.multiplier, bytes, Bytewise::points(products.storage.bits)) {
            (Multiplier::Polynomial, ..) => carryless::kernel::<W, Self>(word, products),
            (Multiplier::Interpolated, _, 1) => fused::<W, 1, 1, 1, 1>(word, Pointwise, products),
            (Multiplier::Interpolated, _, 2) => fused::<W, 1, 1, 2, 2>(word, Pointwise, products),
            (Multiplier::Interpolated, _, 3) => fused::<W, 2, 2, 3, 3>(word, Pointwise, products),
            (Multiplier::Interpolated, _, 4) => fused::<W, 2, 2, 4, 4>(word, Pointwise, products),
            (Multiplier::Interpolated, _, 5) => fused::<W, 4, 3, 5, 5>(word, Pointwise, products),
            (Multiplier::Interpolated, _, 6) => fused::<W, 4, 3, 6, 6>(word, Pointwise, products),
            (Multiplier::Interpolated, _, 7) => fused::<W, 4, 4, 7, 7>(word, Pointwise, products),
            (Multiplier::Interpolated, ..) => fused::<W, 4, 4, 8, 8>(word, Pointwise, products),
            (_, 1, _) if is_fused => fused::<W, 1, 1, 1, 1>(word, Pointwise, products),
            (_, 2, _) if is_fused => fused::<W, 2, 2, 2, 3>(word, Tower, products),
            (_, 3, _) if is_fused => fused::<W, 4, 3, 3, 5>(word, Tower, products),
            (_, 4, _) if is_fused => fused::<W, 4, 4, 4, 7>(word, Tower, products),
            _ if is_fused => unreachable!("its price is infinite"),
            (_, 1, _) => plain!(1),
            (_, 2, _) => plain!(2),
            (_, 3, _) => plain!(3),
            (_, 4, _) => plain!(4),
            (_, 5, _) => plain!(5),
            (_, 6, _) => plain!(6),
            (_, 7, _) => plain!(7),
            _ => plain!(8),
        }
    }

    fn inverse(word: W) -> Option<Kernel> {
        Some(Kernel::new(move |source, target| {
            let vectors = source[0].chunks_exact(W::BYTES).zip(target.chunks_exact_mut(W::BYTES));
            word.run(
                #[inline(always)]
                || {
                    for (source, target) in vectors {
                        word.store([word.invert_bytes(word.load::<1>(source)[0])], target);
                    }
                },
            );
        }))
    }
}

#[derive(Clone, Copy)]
struct Pointwise;

impl<W: Gfni, const N: usize> Product<W, N, N> for Pointwise {
    #[inline(always)]
    fn multiply(self, word: W, mut a: [W::Vector; N], b: [W::Vector; N]) -> [W::Vector; N] {
        unrolled!(i < N => a[i] = word.mul_bytes(a[i], b[i]));
        a
    }

    #[inline(always)]
    fn reduce(self, _: W, product: [W::Vector; N]) -> [W::Vector; N] {
        product
    }
}

/// The schoolbook product, under one level of Karatsuba's if that saves more multiplications than
/// it takes additions.
#[derive(Clone, Copy)]
struct Tower;

impl<W: Gfni, const N: usize, const WIDE: usize> Product<W, N, WIDE> for Tower {
    #[inline(always)]
    fn multiply(self, word: W, mut a: [W::Vector; N], mut b: [W::Vector; N]) -> [W::Vector; WIDE] {
        if const { N < SHORTEST_HALVED } {
            return schoolbook(word, &a, &b);
        }
        let half = N.div_ceil(2);
        let low: [_; 7] = schoolbook(word, &a[..half], &b[..half]);
        let high: [_; 7] = schoolbook(word, &a[half..], &b[half..]);
        for i in half..N {
            a[i - half] = word.xor(a[i - half], a[i]);
            b[i - half] = word.xor(b[i - half], b[i]);
        }
        let middle: [_; 7] = schoolbook(word, &a[..half], &b[..half]);
        let mut product = resize(word, low);
        unrolled!(i < 2 * N.div_ceil(2) - 1 => {
            let cross = word.xor(word.xor(low[i], high[i]), middle[i]);
            product[half + i] = word.xor(product[half + i], cross);
            if let Some(upper) = product.get_mut(2 * half + i) {
                *upper = word.xor(*upper, high[i]);
            }
        }; 0 1 2 3 4 5 6);
        product
    }

    #[inline(always)]
    fn reduce(self, word: W, mut product: [W::Vector; WIDE]) -> [W::Vector; N] {
        unrolled!(step < N - 1 => unrolled!(i < N => {
            let (lead, at) = (product[WIDE - 1 - step], N - 2 - step + i);
            match TOWERS[N - 1][i] {
                0 => {}
                1 => product[at] = word.xor(product[at], lead),
                c => {
                    let c = word.splat(u64::from_le_bytes([c; 8]));
                    product[at] = word.xor(product[at], word.mul_bytes(lead, c));
                }
            }
        }; 0 1 2 3 4 5 6 7); 0 1 2 3 4 5 6);
        resize(word, product)
    }
}

/// Of polynomials with equally many coefficients, at most five.
#[inline(always)]
fn schoolbook<W: Gfni, const WIDE: usize>(
    word: W,
    a: &[W::Vector],
    b: &[W::Vector],
) -> [W::Vector; WIDE] {
    let mut product = [word.splat(0); WIDE];
    unrolled!(i < WIDE.div_ceil(2) => unrolled!(j < WIDE.div_ceil(2) => if i.max(j) < a.len() {
        product[i + j] = word.xor(product[i + j], word.mul_bytes(a[i], b[j]))
    }; 0 1 2 3 4); 0 1 2 3 4);
    product
}

/// How a factor comes into a product, or how the result leaves it.
struct EndMap {
    is_packed: bool,
    is_identity: bool,
    map: AffineMap,
}

impl EndMap {
    fn new(storage: Storage, map: AffineMap) -> Self {
        let is_identity = map == LinearMap::identity(map.linear.columns().len() as u32).into();
        Self { is_packed: storage.is_packed, is_identity, map }
    }

    /// Those of the factors, and that of the result.
    fn all(products: &Products) -> (Vec<Self>, Self) {
        let identity = AffineMap::from(LinearMap::identity(products.storage.bits));
        let (inward, outward) = match products.multiplier {
            Multiplier::Interpolated => {
                let Bytewise { evaluation, interpolation } = products.field.bytewise();
                (evaluation.clone().into(), interpolation.clone().into())
            }
            _ => (identity.clone(), identity),
        };
        let factor = |map: &Option<Map>| match map {
            Some(map) => Self::new(map.from, inward.after(&map.affine)),
            None => Self::new(products.storage, inward.clone()),
        };
        let result = match &products.result {
            Some(map) => Self::new(map.to, map.affine.after(&outward)),
            None => Self::new(products.storage, outward),
        };
        (products.factors.iter().map(factor).collect(), result)
    }
}

/// An [`EndMap`] as a kernel takes it.
#[derive(Clone, Copy)]
struct End<const FROM: usize, const TO: usize> {
    is_packed: bool,
    is_identity: bool,
    has_constant: bool,
    blocks: [[BitMatrix; TO]; FROM],
    constants: [u64; TO],
}

impl<const FROM: usize, const TO: usize> End<FROM, TO> {
    fn new<W: Gfni>(&EndMap { is_packed, is_identity, ref map }: &EndMap) -> Self {
        Self {
            is_packed,
            is_identity,
            has_constant: map.constant != 0,
            blocks: blocks::<W, _>(&map.linear, TO).as_chunks().0.as_chunks().0[0],
            constants: byte_lanes(map.constant),
        }
    }

    #[inline(always)]
    fn apply<W: Gfni>(&self, word: W, planes: [W::Vector; FROM]) -> [W::Vector; TO] {
        // A single block costs less than the branch.
        if FROM == TO && FROM > 1 && self.is_identity {
            return resize(word, planes);
        }
        let mut image = add_image(word, &self.blocks, &planes, [word.splat(0); TO]);
        // Large maps are bound by their loads, and small ones keep the constants in registers.
        if FROM.min(TO) <= 2 || self.has_constant {
            unrolled!(i < TO => image[i] = word.xor(image[i], word.splat(self.constants[i])));
        }
        image
    }

    /// The bytes of a group with this many planes.
    #[inline(always)]
    fn stride<W: Gfni>(&self, planes: usize) -> usize {
        W::BYTES * if self.is_packed { planes.next_power_of_two() } else { planes }
    }
}

fn fused<
    W: Gfni,
    const WIDTH: usize,
    const BYTES: usize,
    const POINTS: usize,
    const WIDE: usize,
>(
    word: W,
    product: impl Product<W, POINTS, WIDE>,
    products: &Products,
) -> Kernel {
    let (ends, result) = EndMap::all(products);
    let ends: Vec<End<BYTES, POINTS>> = ends.iter().map(End::new::<W>).collect();
    let result: End<POINTS, BYTES> = End::new::<W>(&result);
    let load = {
        #[inline(always)]
        move |[left, right]: &[End<BYTES, POINTS>; 2], a: &[u8], b: &[u8]| {
            let first = load_planes::<W, WIDTH, BYTES>(word, left.is_packed, a);
            // A value times a map of itself is split only once.
            match WIDTH > 1 && a.as_ptr() == b.as_ptr() {
                true => [first, first],
                false => [first, load_planes::<W, WIDTH, BYTES>(word, right.is_packed, b)],
            }
        }
    };
    let multiply = {
        #[inline(always)]
        move |[left, right]: &[End<BYTES, POINTS>; 2], [a, b]: [[W::Vector; BYTES]; 2]| {
            product.multiply(word, left.apply(word, a), right.apply(word, b))
        }
    };
    let finish = {
        #[inline(always)]
        move |result: &End<POINTS, BYTES>, reduced, target: &mut [u8]| {
            let planes = result.apply(word, reduced);
            store_planes::<W, WIDTH, BYTES>(word, result.is_packed, planes, target);
        }
    };
    Kernel::new(move |factors, target| {
        word.run(
            #[inline(always)]
            || {
                let (ends, stride) = (ends.as_chunks().0, result.stride::<W>(BYTES));
                if let (&[pair], &[a, b], ..=2) = (ends, factors, BYTES) {
                    // These copies live in registers, which larger ones would overflow.
                    let (result, step) = (result, BYTES * W::BYTES);
                    let operands = a.chunks_exact(step).zip(b.chunks_exact(step));
                    for (target, (a, b)) in target.chunks_exact_mut(step).zip(operands) {
                        let wide = multiply(&pair, load(&pair, a, b));
                        finish(&result, product.reduce(word, wide), target);
                    }
                    return;
                }
                if let ([pair], &[mut a, mut b], 3..) = (ends, factors, BYTES) {
                    let strides = [pair[0].stride::<W>(BYTES), pair[1].stride::<W>(BYTES)];
                    // Each stage waits for the one before it, so the last runs a group behind.
                    let mut pending = None;
                    for target in target.chunks_mut(stride) {
                        let planes = load(pair, a, b);
                        if let Some((reduced, target)) = pending {
                            finish(&result, reduced, target);
                        }
                        pending = Some((product.reduce(word, multiply(pair, planes)), target));
                        (a, b) = (&a[strides[0]..], &b[strides[1]..]);
                    }
                    if let Some((reduced, target)) = pending {
                        finish(&result, reduced, target);
                    }
                    return;
                }
                for (group, target) in target.chunks_mut(stride).enumerate() {
                    let mut sum = [word.splat(0); WIDE];
                    for (pair, [a, b]) in ends.iter().zip(factors.as_chunks().0) {
                        let a = &a[group * pair[0].stride::<W>(BYTES)..];
                        let b = &b[group * pair[1].stride::<W>(BYTES)..];
                        let addend = multiply(pair, load(pair, a, b));
                        unrolled!(i < WIDE => sum[i] = word.xor(sum[i], addend[i]));
                    }
                    finish(&result, product.reduce(word, sum), target);
                }
            },
        );
    })
}
