//! CPU detection, and the tokens that record its result.

/// Whether this CPU and its operating system support a feature.
pub(super) fn has(feature: &str) -> bool {
    #[allow(unused_macros, reason = "some architectures have nothing to detect")]
    macro_rules! detect {
        ($($name:tt)*) => {$(
            if feature == $name {
                cpufeatures::new!(detection, $name);
                return detection::get();
            }
        )*};
    }
    #[cfg(target_arch = "x86_64")]
    detect!("ssse3" "pclmulqdq" "avx2" "bmi2" "popcnt" "vpclmulqdq" "gfni" "avx512f" "avx512bw");
    // "aes" includes PMULL. `cpufeatures` knows it only on these systems.
    #[cfg(all(
        target_arch = "aarch64",
        any(target_os = "linux", target_os = "android", target_vendor = "apple")
    ))]
    detect!("aes");
    #[cfg(target_arch = "aarch64")]
    if feature == "aes" {
        return std::arch::is_aarch64_feature_detected!("aes");
    }
    let _ = feature;
    false
}

/// Declares a token from one list of features, which serves both to detect and to compile.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! token {
    ($(#[$doc:meta])* $name:ident: $($feature:tt),*) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub(super) struct $name(());

        impl $name {
            pub(super) const FEATURES: &[&str] = &[$($feature),*];

            pub(super) fn detect() -> Option<Self> {
                Self::FEATURES.iter().all(|feature| super::cpu::has(feature)).then_some(Self(()))
            }
        }

        impl super::word::Target for $name {
            #[inline(always)]
            fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
                $(#[target_feature(enable = $feature)])*
                fn enabled<R>(kernel: impl FnOnce() -> R) -> R {
                    kernel()
                }
                // SAFETY: `self` came from `detect`, which found each of these features.
                unsafe { enabled(kernel) }
            }
        }
    };
}

/// Defines methods whose bodies call intrinsics that the implementing token vouches for.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! intrinsics {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty { $body:expr })*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $result {
            // SAFETY: `self` proves the features of its token, and a token's methods call only
            // intrinsics within them, none of which touches memory.
            unsafe { $body }
        }
    )*};
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(super) use {intrinsics, token};

/// Runs a plain loop compiled for AVX2, BMI2 and POPCNT where the CPU has them. Only what is
/// inlined into the closure gains, so mark it `#[inline(always)]`.
#[inline(always)]
pub(crate) fn accelerated<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        use super::word::Target;
        use super::x86::Haswell;
        static TOKEN: std::sync::LazyLock<Option<Haswell>> =
            std::sync::LazyLock::new(Haswell::detect);
        if let Some(token) = *TOKEN {
            return token.run(work);
        }
    }
    work()
}

/// Asks for the cache line of `place`, ahead of its use.
#[inline(always)]
pub(crate) fn prefetch<T>(place: &T) {
    let address = std::ptr::from_ref(place);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch has no visible effect.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: PRFM is part of the base instruction set, and has no visible effect.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}

/// Has the word loaded here and now. The compiler would rather load its parts where they are used.
#[inline(always)]
pub(crate) fn in_register(mut word: u64) -> u64 {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: the assembly is empty.
    unsafe {
        std::arch::asm!("/* {} */", inout(reg) word, options(nomem, nostack, preserves_flags));
    }
    word
}
