//! How much memory there is, and large zeroed buffers.

use std::fmt;

use memmap2::MmapMut;

use super::DecideError;
use crate::Result;

/// Needs up to this size are granted without asking the system, which takes longer than a small
/// check does.
const ALWAYS_AVAILABLE: u64 = 32 << 20;
/// What is taken to be available on a system that does not say.
const ASSUMED: u64 = 4 << 30;
const HUGE_PAGE: usize = 2 << 20;

/// The bytes that a method may use, given that it wants `wanted` and that the user allows `limit`.
pub(super) fn available(wanted: u128, limit: Option<u64>) -> u64 {
    let system =
        if wanted <= ALWAYS_AVAILABLE.into() { ALWAYS_AVAILABLE } else { unused_by_system() };
    system.min(limit.unwrap_or(u64::MAX))
}

#[cfg(target_os = "linux")]
fn unused_by_system() -> u64 {
    let linux = super::linux_memory::Files::under("/".as_ref());
    let machine = linux.unused_by_machine().unwrap_or(ASSUMED);
    machine.min(linux.unused_by_groups().unwrap_or(u64::MAX)).min(isize::MAX as u64)
}

#[cfg(not(target_os = "linux"))]
fn unused_by_system() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let machine = if system.total_memory() == 0 { ASSUMED } else { system.available_memory() };
    machine.min(isize::MAX as u64)
}

/// Zeroed memory. A large buffer is on huge pages where the system has them, since scattered
/// accesses to small pages wait for the TLB.
pub(super) enum Buffer {
    Small(Vec<u64>),
    Large { mapping: MmapMut, bytes: usize },
}

impl Buffer {
    pub(super) fn zeroed(bytes: usize) -> Result<Self> {
        if bytes < HUGE_PAGE {
            return Ok(Self::Small(vec![0; bytes.div_ceil(8)]));
        }
        // The spare page leaves room to start on a huge page's boundary.
        let mapping = MmapMut::map_anon(bytes + HUGE_PAGE)
            .map_err(|source| DecideError::Allocation { bytes, source })?;
        // Only a hint: small pages give the same answer.
        #[cfg(target_os = "linux")]
        let _ = mapping.advise(memmap2::Advice::HugePage);
        Ok(Self::Large { mapping, bytes })
    }

    pub(super) fn as_mut_slice<T: bytemuck::Pod>(&mut self) -> &mut [T] {
        match self {
            Self::Small(words) => bytemuck::cast_slice_mut(words),
            Self::Large { mapping, bytes } => {
                let start = mapping.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
                bytemuck::cast_slice_mut(&mut mapping[start..][..*bytes])
            }
        }
    }
}

/// A size for people.
pub(super) struct Bytes(pub(super) u128);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const UNITS: [&str; 7] = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
        let bits = self.0.max(1).ilog2();
        match UNITS.get(bits as usize / 10) {
            Some(unit) if bits < 10 => write!(f, "{} {unit}", self.0),
            Some(unit) => {
                write!(f, "{:.1} {unit}", self.0 as f64 / f64::from(bits / 10 * 10).exp2())
            }
            None => write!(f, "2^{bits} bytes"),
        }
    }
}
