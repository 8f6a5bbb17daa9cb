//! The back ends: CPU detection, vector instructions and kernels. All the crate's `unsafe` is here.

#![allow(unsafe_code)]
#![allow(clippy::needless_range_loop, reason = "index loops of constant length unroll reliably")]

#[cfg(target_endian = "big")]
compile_error!("the kernels read elements as little-endian bytes");

mod bitsliced;
mod cost;
mod cpu;
pub(crate) mod element;
pub(crate) mod engine;
mod method;
#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod packed;
mod portable;
mod rates;
mod registry;
mod scalar;
mod transpose;
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), allow(dead_code))]
mod word;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::fmt;
use std::str::FromStr;
use std::sync::OnceLock;

pub(crate) use self::bitsliced::fixed;
pub(crate) use self::cost::{Fused, Prices};
pub(crate) use self::cpu::{accelerated, in_register, prefetch};
pub use self::element::Element;
use self::engine::Engine;
pub(crate) use self::engine::MAX_PAIRS;
pub(crate) use self::method::{Layout, Method, Ring};
pub(crate) use self::portable::Vector;
use self::rates::Rates;
use self::registry::{BACKENDS, Entry, FOREIGN};
use crate::{Error, Result};

/// A set of kernels that evaluates plans. Each is correct for every degree.
///
/// A value exists only for a back end that this CPU can run. Where none is given, the environment
/// variable `GF2SLICE_BACKEND` may name one; otherwise the fastest for the job is chosen.
///
/// ```
/// use gf2slice::Backend;
///
/// assert!(Backend::available().contains(&Backend::named("scalar")?));
/// assert!(Backend::named("abacus").is_err());
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Backend(usize);

impl Backend {
    /// The back ends that this CPU can run.
    pub fn available() -> Vec<Backend> {
        Self::usable(cpu::has).collect()
    }

    /// The back end with this name, if this CPU can run it.
    pub fn named(name: &str) -> Result<Backend> {
        Self::named_among(name, cpu::has)
    }

    /// The back end that `GF2SLICE_BACKEND` forces; `None` if that is unset, empty or `auto`.
    pub fn from_environment() -> Result<Option<Backend>> {
        match std::env::var_os("GF2SLICE_BACKEND").unwrap_or_default().to_string_lossy().trim() {
            "" | "auto" => Ok(None),
            name => Self::named(name).map(Some),
        }
    }

    /// The bitsliced back end with the widest vectors that this CPU has.
    pub fn widest_bitsliced() -> Backend {
        let bitsliced = Self::usable(cpu::has).filter(|backend| backend.is_bitsliced());
        bitsliced.last().expect("the portable back ends run anywhere")
    }

    /// The name, as [`named`](Self::named) takes it.
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    /// How it computes, in a few words.
    pub fn description(self) -> &'static str {
        self.entry().description
    }

    /// Whether it computes on bit planes, and so can work on a [`Batch`](crate::Batch).
    pub fn is_bitsliced(self) -> bool {
        matches!(self.entry().method, Method::Bitsliced { .. })
    }

    /// Those that the automatic choice is between: the fastest bitsliced one, and the fastest of
    /// the others unless that is the fallback.
    pub(crate) fn contenders() -> Vec<Backend> {
        Self::contenders_among(cpu::has)
    }

    pub(crate) fn method(self) -> Method {
        self.entry().method
    }

    pub(crate) fn engine(self) -> &'static dyn Engine {
        static ENGINES: [OnceLock<Box<dyn Engine>>; BACKENDS.len()] =
            [const { OnceLock::new() }; _];
        let build = || (self.entry().build)().expect("this back end's features were detected");
        &**ENGINES[self.0].get_or_init(build)
    }

    /// The first call times the back end's instructions, with those of its rival if it has one, for
    /// about 150 microseconds.
    pub(crate) fn prices(self) -> Prices {
        static RATES: [OnceLock<Rates>; BACKENDS.len()] = [const { OnceLock::new() }; _];
        if RATES[self.0].get().is_none() {
            let contenders = Self::contenders();
            let timed = if contenders.contains(&self) { contenders } else { vec![self] };
            let engines: Vec<_> = timed.iter().map(|backend| backend.engine()).collect();
            for (backend, rates) in timed.iter().zip(Rates::least(&engines)) {
                RATES[backend.0].get_or_init(|| rates);
            }
        }
        Prices::new(self.method(), *RATES[self.0].wait())
    }

    fn entry(self) -> &'static Entry {
        &BACKENDS[self.0]
    }

    fn usable(has: impl Fn(&str) -> bool) -> impl Iterator<Item = Backend> {
        let all = (0..BACKENDS.len()).map(Backend);
        all.filter(move |backend| backend.entry().features.iter().all(|feature| has(feature)))
    }

    fn contenders_among(has: impl Fn(&str) -> bool + Copy) -> Vec<Backend> {
        let last = |is_bitsliced: bool| {
            let vectorised = Self::usable(has).filter(|backend| backend.method() != Method::Scalar);
            vectorised.filter(|backend| backend.is_bitsliced() == is_bitsliced).last()
        };
        [false, true].into_iter().filter_map(last).collect()
    }

    fn named_among(name: &str, has: impl Fn(&str) -> bool + Copy) -> Result<Backend> {
        if let Some(backend) = Self::usable(has).find(|backend| backend.name() == name) {
            return Ok(backend);
        }
        let available = Self::usable(has).map(Self::name).collect::<Vec<_>>().join(", ");
        let lacking = |entry: &Entry| {
            let features = entry.features.iter().copied().filter(|feature| !has(feature));
            features.collect::<Vec<_>>().join(" and ")
        };
        let native = BACKENDS.iter().find(|entry| entry.name == name).map(lacking);
        let foreign = FOREIGN.iter().find(|entry| entry.0 == name).map(|entry| entry.1.into());
        Err(match native.or(foreign) {
            Some(missing) => Error::UnsupportedBackend { name: name.into(), missing, available },
            None => Error::UnknownBackend { name: name.into(), available },
        })
    }
}

impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::named(name)
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Backend({self})")
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;
    use crate::plan::Program;
    use crate::{Field, Formula};

    const PORTABLE: [&str; 3] = ["scalar", "bitslice64", "bitslice256"];

    /// The features of a CPU, the back ends that it adds to the portable ones, and its choice for a
    /// product at n = 64.
    const CPUS: [(&str, &[&str], &str); 8] = [
        ("", &[], "bitslice256"),
        ("ssse3 pclmulqdq", &["pclmul"], "pclmul"),
        // Tremont: GFNI with no AVX.
        ("ssse3 pclmulqdq gfni", &["pclmul"], "pclmul"),
        // A virtual machine that hides carry-less multiplication.
        ("ssse3 avx2 gfni", &["bitslice256-avx2"], "bitslice256-avx2"),
        // Zen 3.
        (
            "ssse3 pclmulqdq avx2 vpclmulqdq",
            &["bitslice256-avx2", "pclmul", "vpclmul256"],
            "vpclmul256",
        ),
        // Alder Lake: GFNI and VPCLMULQDQ with no AVX-512.
        (
            "ssse3 pclmulqdq avx2 vpclmulqdq gfni",
            &["bitslice256-avx2", "pclmul", "vpclmul256", "gfni256"],
            "gfni256",
        ),
        // Skylake-X: AVX-512 with neither.
        (
            "ssse3 pclmulqdq avx2 avx512f avx512bw",
            &["bitslice256-avx2", "bitslice512", "pclmul"],
            "pclmul",
        ),
        (
            "ssse3 pclmulqdq avx2 vpclmulqdq gfni avx512f avx512bw",
            &["bitslice256-avx2", "bitslice512", "pclmul", "vpclmul256", "gfni256", "gfni512"],
            "gfni512",
        ),
    ];

    #[test]
    fn selection_follows_the_features() {
        let product = Formula::parse(&Field::new(64).unwrap(), "x*y").unwrap();
        for (features, added, choice) in CPUS {
            let has = |feature: &str| features.split(' ').any(|present| present == feature);
            let usable: Vec<_> = Backend::usable(has).map(Backend::name).collect();
            assert_eq!(usable, [&PORTABLE, added].concat(), "{features}");
            let price = |backend: &Backend| {
                let prices = Prices::new(backend.method(), Rates::default());
                Program::new(&product).draft(prices).price
            };
            let contenders = Backend::contenders_among(has).into_iter();
            assert_eq!(
                contenders.min_by(|a, b| price(a).total_cmp(&price(b))).unwrap().name(),
                choice
            );
        }
    }

    #[test]
    fn a_refusal_names_what_is_missing() {
        let has = |feature: &str| !feature.starts_with("avx512");
        let message = |name| Backend::named_among(name, has).unwrap_err().to_string();
        assert!(message("gfni512").contains("needs avx512f and avx512bw, which"));
        assert!(message("neon").contains("needs AArch64"));
        assert!(message("abacus").starts_with("there is no back end `abacus`"));
    }

    #[test]
    fn detection_agrees_with_the_standard_library() {
        macro_rules! compare {
            ($($feature:tt)*) => {[$(($feature, is_x86_feature_detected!($feature))),*]};
        }
        let known = compare!("ssse3" "pclmulqdq" "avx2" "vpclmulqdq" "gfni" "avx512f" "avx512bw");
        for &feature in BACKENDS.iter().flat_map(|entry| entry.features) {
            assert!(known.contains(&(feature, cpu::has(feature))), "{feature}");
        }
    }
}
