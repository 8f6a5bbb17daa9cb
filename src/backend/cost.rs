//! What each kernel costs, from a count of its instructions and this CPU's [`Rates`].
//!
//! Prices are nanoseconds for each point. Only their ratios matter.

use std::ops::{Add, Mul};

use super::bitsliced::padded_length;
use super::element::narrowest_width;
use super::engine::{Multiplier, Storage};
use super::method::{
    Method, Ring, SHORTEST_HALVED, WIDEST_FUSED, byte_planes, has_short_tail, output_planes,
};
use super::rates::Rates;
use crate::Modulus;
use crate::field::{Basis, Bytewise, set_bits};

/// With its loads and its loop, no step takes less time than this many stores.
const SHORTEST_PASS: f64 = 3.0;
/// A carry-less multiplication holds the common ports about as long as this many logic instructions.
const CARRYLESS_SLOTS: f64 = 2.5;
/// The same for the loads and the branches of one group.
const LOOP_SLOTS: f64 = 6.0;
/// What ternary logic leaves of the instructions of a long sum.
const TERNARY_SHARE: f64 = 0.65;
/// Look-ups overlap little with a carry-less product: fused, they take this much of their time apart.
const FUSED_SHARE: f64 = 0.97;

/// The maps that are fused into a sum of products, by the storage at the far side of each.
pub(crate) struct Fused<'a> {
    /// Two for each product.
    pub(crate) factors: &'a [Option<Storage>],
    pub(crate) result: Option<Storage>,
}

#[derive(Clone, Copy)]
pub(crate) struct Prices {
    pub(crate) method: Method,
    rates: Rates,
}

/// The instructions for one group.
#[derive(Clone, Copy, Default)]
struct Count {
    logic: f64,
    shuffles: f64,
    blocks: f64,
    carryless: f64,
    stores: f64,
}

impl Prices {
    pub(super) fn new(method: Method, rates: Rates) -> Self {
        Self { method, rates }
    }

    /// On CPUs whose maps are far cheaper than their other instructions, and far dearer.
    pub(crate) fn extremes(self) -> [Self; 2] {
        [0.01, 2.0].map(|block| Self { rates: Rates { block, ..Rates::default() }, ..self })
    }

    /// Moving an input or the result between a slice and a block.
    pub(crate) fn transfer(&self, storage: Storage) -> f64 {
        let Method::Bitsliced { .. } = self.method else { return 0.0 };
        let (width, bytes) =
            (narrowest_width(storage.bits) as f64, storage.bits.div_ceil(8).into());
        let by_byte = Count { logic: 60.0, stores: 16.0, ..Count::default() } * bytes;
        self.of(by_byte + Count { logic: 12.0 * width * width.log2(), ..Count::default() })
    }

    /// A sum, or any other pass with about an instruction for each vector.
    pub(crate) fn pass(&self, storage: Storage) -> f64 {
        self.of(stores(storage))
    }

    pub(crate) fn map(&self, from: Storage, to: Storage) -> f64 {
        self.map_to_low_bits(from, to, to.bits)
    }

    pub(crate) fn map_to_low_bits(&self, from: Storage, to: Storage, value_bits: u32) -> f64 {
        self.of(match self.method {
            Method::Scalar => Count { logic: f64::from(from.bits), ..Count::default() },
            Method::Bitsliced { .. } => {
                let (tables, rows) =
                    (f64::from(from.bits.div_ceil(4)), value_bits.next_multiple_of(8));
                let logic = tables * (11.0 + 2.0 * f64::from(rows));
                stores(to) + Count { logic, stores: 16.0 * tables, ..Count::default() }
            }
            _ => {
                let (inputs, outputs) = (byte_planes(from.bits), output_planes(to, value_bits));
                // Most maps store the planes that they split, and nothing overlaps with that.
                let is_staged = from.is_packed && outputs > 1 && (inputs != outputs || inputs > 8);
                let logic = if is_staged { 4.0 * from.vectors as f64 } else { 0.0 };
                split(from)
                    + Count { logic, ..Count::default() }
                    + matrix(inputs, outputs)
                    + join(to)
            }
        })
    }

    /// A sum of products in a ring of the field of `given`. It is infinite if there is no such kernel.
    pub(crate) fn products(&self, ring: Ring, given: Modulus, fused: &Fused) -> f64 {
        let (storage, pairs) = (ring.storage, (fused.factors.len() / 2) as f64);
        let modulus =
            if ring.basis == Basis::Given { given } else { Modulus::sparse(storage.bits) };
        let mut maps = fused.factors.iter().chain([&fused.result]).flatten();
        let count = match (self.method, ring.multiplier, fused.factors) {
            (_, Multiplier::Interpolated | Multiplier::Tower, _) => maps
                .all(|far| {
                    byte_planes(far.bits) == byte_planes(storage.bits)
                        && far.vectors <= WIDEST_FUSED
                })
                .then(|| bytewise(ring, fused, self.method.vector_bytes() / 2)),
            (_, Multiplier::Folded, _) => {
                maps.next().is_none().then(|| folded(modulus, pairs, self.method))
            }
            (Method::Scalar, ..) => {
                maps.next().is_none().then(|| Count { logic: 100.0, ..Count::default() } * pairs)
            }
            (Method::Bitsliced { .. }, ..) => {
                maps.next().is_none().then(|| bitsliced(modulus, pairs))
            }
            (.., [Some(from), None] | [None, Some(from)]) => {
                let planes = byte_planes(storage.bits);
                let map = split(storage) + matrix(planes, planes) + join(storage);
                let product = carryless(modulus, 1.0);
                let fits = *from == storage && storage.bits <= 64 && fused.result.is_none();
                if fits && matches!(self.method, Method::Carryless { .. }) {
                    return FUSED_SHARE * (self.of(product) + self.of(map));
                }
                fits.then(|| product + map)
            }
            _ => maps.next().is_none().then(|| carryless(modulus, pairs)),
        };
        count.map_or(f64::INFINITY, |count| self.of(count))
    }

    /// The busiest kind of port sets the pace, and the work of the others overlaps with it in part.
    fn of(&self, count: Count) -> f64 {
        let rates = self.rates;
        // With GFNI the common ports can be the busiest. Look-ups are timed with their share of those.
        let (shared, overhead) = match self.method {
            Method::Gfni { .. } => (count.blocks + CARRYLESS_SLOTS * count.carryless, LOOP_SLOTS),
            _ => (0.0, 0.0),
        };
        let times = [
            (count.logic + shared) * rates.logic + count.shuffles * rates.shuffle,
            count.blocks * rates.block,
            count.carryless * rates.carryless,
            count.stores.max(SHORTEST_PASS) * 3.0 * rates.logic,
        ];
        let (busiest, all) = (times.into_iter().fold(0.0, f64::max), times.iter().sum::<f64>());
        let scale = match self.method {
            // The counts for bit planes are those with ternary logic.
            Method::Bitsliced { bits: ..512 } => 1.55,
            // The other methods' counts leave out a quarter of their time.
            Method::Gfni { .. } => 0.75,
            _ => 1.0,
        };
        scale * (busiest + 0.2 * (all - busiest) + overhead * rates.logic)
            / self.method.lanes() as f64
    }
}

fn stores(storage: Storage) -> Count {
    Count { stores: storage.vectors as f64, ..Count::default() }
}

/// With 512-bit vectors. Narrower ones take a fourth round for elements of four bytes.
fn split(storage: Storage) -> Count {
    let rounds = (storage.vectors.ilog2() as usize + 1).min(4);
    let shuffles = if storage.is_packed { rounds * storage.vectors } else { 0 };
    Count { shuffles: shuffles as f64, ..Count::default() }
}

fn join(storage: Storage) -> Count {
    let rounds = if storage.is_packed { storage.vectors.ilog2() } else { 0 };
    Count { shuffles: f64::from(rounds) * storage.vectors as f64, ..stores(storage) }
}

fn matrix(inputs: usize, outputs: usize) -> Count {
    let blocks = (inputs * outputs) as f64;
    Count { blocks, logic: blocks / 2.0, ..Count::default() }
}

fn bytewise(ring: Ring, fused: &Fused, registers: usize) -> Count {
    let (own, bytes) = (ring.storage, byte_planes(ring.storage.bits));
    let is_tower = ring.multiplier == Multiplier::Tower;
    let points = if is_tower { bytes } else { Bytewise::points(own.bits) };
    let map =
        |far: Option<Storage>| matrix(bytes, if is_tower && far.is_none() { 0 } else { points });
    let (product, reduction) = if is_tower {
        (tower_product(bytes), matrix(bytes - 1, 1))
    } else {
        (matrix(points, 1), matrix(0, 0))
    };
    let result = reduction + map(fused.result) + join(fused.result.unwrap_or(own));
    let factor = |&far: &Option<Storage>| split(far.unwrap_or(own)) + map(far) + product * 0.5;
    let spills = if 2 * points + bytes > registers { 1.3 } else { 1.0 };
    fused.factors.iter().map(factor).fold(result, Add::add) * spills
}

fn tower_product(bytes: usize) -> Count {
    if bytes < SHORTEST_HALVED {
        return matrix(bytes, bytes);
    }
    let (low, high) = (bytes.div_ceil(2), bytes / 2);
    let additions = Count { logic: 2.0 * bytes as f64, ..Count::default() };
    matrix(low, low) * 2.0 + matrix(high, high) + additions
}

fn carryless(modulus: Modulus, pairs: f64) -> Count {
    let vectors = narrowest_width(modulus.degree()).max(2);
    let (product, reduction) = match (vectors, has_short_tail(modulus)) {
        (2, _) => ((4.0, 3.0, 4.0), (6.0, 13.0, 6.0)),
        (4, true) => ((4.0, 3.0, 2.0), (4.0, 9.0, 5.0)),
        (4, false) => ((4.0, 3.0, 2.0), (6.0, 8.0, 3.0)),
        // So few shuffles fit between the multiplications.
        (8, _) => ((2.0, 0.0, 1.0), (4.0, 0.0, 6.0)),
        (_, true) => ((3.0, 3.5, 1.5), (2.0, 5.0, 6.0)),
        (_, false) => ((3.0, 3.5, 1.5), (6.0, 6.0, 9.0)),
    };
    by_vectors(vectors, product, pairs, reduction)
}

fn folded(modulus: Modulus, pairs: f64, method: Method) -> Count {
    let vectors = narrowest_width(modulus.degree());
    let terms = f64::from(modulus.tail().count_ones() - 1);
    let (mut product, mut reduction) = match vectors {
        4 => ((4.0, 2.0, 2.0), (0.0, 6.0 + 2.0 * terms, 5.0 + 3.0 * terms)),
        _ => ((2.0, 1.0, 1.0), (0.0, 3.0 + 2.0 * terms, 2.0 + 2.0 * terms)),
    };
    // With 256 bits the shifts are seen to wait for the ports that the multiplications hold.
    match method.vector_bytes() {
        64 => reduction.2 *= TERNARY_SHARE,
        32 => product.2 += CARRYLESS_SLOTS * product.0,
        _ => {}
    }
    by_vectors(vectors, product, pairs, reduction)
}

/// For each vector: multiplications, shuffles or shifts, and logic.
type Instructions = (f64, f64, f64);

fn by_vectors(vectors: usize, product: Instructions, pairs: f64, reduction: Instructions) -> Count {
    let count =
        |(carryless, shuffles, logic)| Count { carryless, shuffles, logic, ..Count::default() };
    (count(product) * pairs + Count { stores: 1.0, ..count(reduction) }) * vectors as f64
}

fn bitsliced(modulus: Modulus, pairs: f64) -> Count {
    let n = f64::from(modulus.degree());
    let length = padded_length(modulus.degree() as usize) as f64;
    let logic = 3.3 * length.powf(3f64.log2());
    let product = Count { logic, stores: 0.2 * logic, ..Count::default() };
    // On average a term of the tail reaches the remainder's upper planes, and the quotient's lower.
    let reach = |bits: u128, planes: &dyn Fn(f64) -> f64| -> f64 {
        set_bits(bits).map(|i| planes(i.into()).max(0.0)).sum()
    };
    let windows = reach(modulus.tail(), &|i| n - i + 4.0)
        + reach(modulus.reciprocal_tail(), &|i| if i < 2.0 { 0.0 } else { i + 3.0 });
    product * pairs
        + Count { logic: 60.0 + 2.0 * (2.0 * n + windows), stores: 2.0 * n, ..Count::default() }
}

impl Add for Count {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            logic: self.logic + other.logic,
            shuffles: self.shuffles + other.shuffles,
            blocks: self.blocks + other.blocks,
            carryless: self.carryless + other.carryless,
            stores: self.stores + other.stores,
        }
    }
}

impl Mul<f64> for Count {
    type Output = Self;

    fn mul(self, times: f64) -> Self {
        Self {
            logic: self.logic * times,
            shuffles: self.shuffles * times,
            blocks: self.blocks * times,
            carryless: self.carryless * times,
            stores: self.stores * times,
        }
    }
}
