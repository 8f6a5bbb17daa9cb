//! Estimates of what a program costs on each kind of back end, for the automatic choice.
//!
//! The unit is a nanosecond a point with 256-bit vectors. The constants are fitted to the benchmarks
//! of a Zen 3 core, except GFNI's, which follow from its instruction counts. Only their ratios matter.

use super::bitsliced::padded_length;
use super::element::narrowest_width;
use crate::Field;

/// How much of each kind of work a program does at each point.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Workload {
    pub(crate) inputs: usize,
    pub(crate) maps: usize,
    pub(crate) products: usize,
    pub(crate) reductions: usize,
    pub(crate) sums: usize,
    pub(crate) scalars: usize,
}

/// How a back end computes, and how many bits its vectors have.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
pub(super) enum Method {
    Scalar,
    Bitsliced { bits: u32 },
    Carryless { bits: u32 },
    Gfni { bits: u32 },
}

/// The cost of each kind of work.
struct Prices {
    /// Moving one input or the result between a slice and a block.
    transfer: f64,
    map: f64,
    product: f64,
    reduction: f64,
    /// The bytes of an element in a block, which a sum or a scalar passes over.
    bytes: f64,
}

impl Method {
    pub(super) fn cost(self, field: &Field, work: Workload) -> f64 {
        let n = field.degree();
        let (prices, bits) = match self {
            Self::Scalar => return f64::INFINITY,
            Self::Bitsliced { bits } => (bitsliced(n), bits),
            Self::Carryless { bits } => (carryless(n), bits),
            Self::Gfni { bits } => (gfni(n), bits),
        };
        let total = (work.inputs + 1) as f64 * prices.transfer
            + work.maps as f64 * prices.map
            + work.products as f64 * prices.product
            + work.reductions as f64 * prices.reduction
            + (work.sums + work.scalars) as f64 * prices.bytes * 0.015;
        total * 256.0 / f64::from(bits)
    }
}

fn bitsliced(n: u32) -> Prices {
    let (width, length) = (narrowest_width(n) as f64, padded_length(n as usize) as f64);
    let bytes = f64::from(n.div_ceil(8));
    Prices {
        transfer: 0.03 * bytes + 0.012 * width * (1.0 + width.log2()),
        map: bytes * (f64::from(n) + 14.0) * 0.003,
        product: 0.0028 * length.powf(3f64.log2()),
        reduction: 0.02 * bytes * (2.0 + bytes),
        bytes,
    }
}

fn carryless(n: u32) -> Prices {
    let (width, bytes) = (narrowest_width(n).max(2), f64::from(n.div_ceil(8)));
    let (product, reduction) = match width {
        2 => (0.2, 0.3),
        4 => (0.38, 0.45),
        8 => (0.35, 0.7),
        _ => (1.1, 1.0),
    };
    Prices {
        // Bytes are widened to the narrowest lanes that the kernels have.
        transfer: if n <= 8 { 0.05 } else { 0.0 },
        map: 0.017 * bytes * bytes + 0.035 * width as f64,
        product,
        reduction,
        bytes: width as f64,
    }
}

fn gfni(n: u32) -> Prices {
    let (width, bytes) = (narrowest_width(n) as f64, f64::from(n.div_ceil(8)));
    let shuffles = 0.035 * (width - 1.0);
    let mut prices = Prices {
        transfer: 0.0,
        map: 0.005 * bytes * bytes + shuffles,
        bytes: width,
        ..carryless(n)
    };
    if n <= super::BYTEWISE_DEGREES {
        prices.reduction = 0.01 * bytes * bytes + shuffles / 3.0;
        prices.product = 2.0 * prices.reduction;
    }
    prices
}
