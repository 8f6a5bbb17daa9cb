//! The list of back ends.

use super::bitsliced::Bitsliced;
use super::engine::Engine;
use super::method::Method;
#[cfg(target_arch = "aarch64")]
use super::neon::Neon;
#[cfg(target_arch = "x86_64")]
use super::packed::BitMatrix;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use super::packed::{Nibbles, Packed};
use super::portable::{NARROW, WIDE};
use super::scalar::Scalar;
#[cfg(target_arch = "x86_64")]
use super::x86::{Avx2, Avx512, Clmul128, Clmul256, Gfni256, Gfni512};

pub(super) struct Entry {
    pub(super) name: &'static str,
    pub(super) description: &'static str,
    pub(super) features: &'static [&'static str],
    pub(super) method: Method,
    /// Makes the engine, unless the CPU lacks a feature.
    pub(super) build: fn() -> Option<Box<dyn Engine>>,
}

/// The bitsliced ones are in order of speed, and so are the others.
pub(super) static BACKENDS: &[Entry] = &[
    Entry {
        name: "scalar",
        description: "one element at a time, portable",
        features: &[],
        method: Method::Scalar,
        build: || Some(Box::new(Scalar)),
    },
    Entry {
        name: "bitslice64",
        description: "bitsliced, 64 lanes, portable",
        features: &[],
        method: Method::Bitsliced { bits: 64 },
        build: || Some(Box::new(Bitsliced(NARROW))),
    },
    Entry {
        name: "bitslice256",
        description: "bitsliced, 256 lanes, portable",
        features: &[],
        method: Method::Bitsliced { bits: 256 },
        build: || Some(Box::new(Bitsliced(WIDE))),
    },
    #[cfg(target_arch = "x86_64")]
    Entry {
        name: "bitslice256-avx2",
        description: "bitsliced, 256 lanes, AVX2",
        features: Avx2::FEATURES,
        method: Method::Bitsliced { bits: 256 },
        build: || Some(Box::new(Bitsliced(Avx2::detect()?))),
    },
    #[cfg(target_arch = "x86_64")]
    Entry {
        name: "bitslice512",
        description: "bitsliced, 512 lanes, AVX-512",
        features: Avx512::FEATURES,
        method: Method::Bitsliced { bits: 512 },
        build: || Some(Box::new(Bitsliced(Avx512::detect()?))),
    },
    #[cfg(target_arch = "x86_64")]
    Entry {
        name: "pclmul",
        description: "packed, 128 bits, PCLMULQDQ and SSSE3",
        features: Clmul128::FEATURES,
        method: Method::Carryless { bits: 128 },
        build: || Some(Packed::<_, Nibbles>::boxed(Clmul128::detect()?)),
    },
    #[cfg(target_arch = "x86_64")]
    Entry {
        name: "vpclmul256",
        description: "packed, 256 bits, VPCLMULQDQ and AVX2",
        features: Clmul256::FEATURES,
        method: Method::Carryless { bits: 256 },
        build: || Some(Packed::<_, Nibbles>::boxed(Clmul256::detect()?)),
    },
    #[cfg(target_arch = "x86_64")]
    Entry {
        name: "gfni256",
        description: "packed, 256 bits, VPCLMULQDQ, GFNI and AVX2",
        features: Gfni256::FEATURES,
        method: Method::Gfni { bits: 256 },
        build: || Some(Packed::<_, BitMatrix>::boxed(Gfni256::detect()?)),
    },
    #[cfg(target_arch = "x86_64")]
    Entry {
        name: "gfni512",
        description: "packed, 512 bits, VPCLMULQDQ, GFNI and AVX-512",
        features: Gfni512::FEATURES,
        method: Method::Gfni { bits: 512 },
        build: || Some(Packed::<_, BitMatrix>::boxed(Gfni512::detect()?)),
    },
    #[cfg(target_arch = "aarch64")]
    Entry {
        name: "neon",
        description: "packed, 128 bits, NEON and PMULL",
        features: Neon::FEATURES,
        method: Method::Carryless { bits: 128 },
        build: || Some(Packed::<_, Nibbles>::boxed(Neon::detect()?)),
    },
];

/// The back ends that exist on one architecture only, so that others can say why they lack them.
pub(super) const FOREIGN: [(&str, &str); 7] = [
    ("bitslice256-avx2", "x86-64"),
    ("bitslice512", "x86-64"),
    ("pclmul", "x86-64"),
    ("vpclmul256", "x86-64"),
    ("gfni256", "x86-64"),
    ("gfni512", "x86-64"),
    ("neon", "AArch64"),
];
