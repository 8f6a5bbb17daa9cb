//! Allocates the large zeroed arrays of an exhaustive check.

use memmap2::MmapMut;

use crate::decide::DecideError;
use crate::{Result, memory};

const HUGE_PAGE_BYTES: usize = 2 << 20;

/// Zeroed memory. A large buffer is on huge pages where the system has them, since scattered
/// accesses to small pages wait for the TLB.
pub(super) enum Buffer {
    Small(Vec<u64>),
    Large { mapping: MmapMut, bytes: usize },
}

impl Buffer {
    pub(super) fn zeroed(bytes: usize) -> Result<Self> {
        if bytes < HUGE_PAGE_BYTES {
            return Ok(Self::Small(memory::zeroed(bytes.div_ceil(8))?));
        }
        // The spare page leaves room to start on a huge page's boundary.
        let mapping = MmapMut::map_anon(bytes + HUGE_PAGE_BYTES)
            .map_err(|source| DecideError::Allocation { bytes, source })?;
        memory::ensure_headroom()?;
        // Only a hint: small pages give the same answer.
        #[cfg(target_os = "linux")]
        let _ = mapping.advise(memmap2::Advice::HugePage);
        Ok(Self::Large { mapping, bytes })
    }

    pub(super) fn as_mut_slice<T: bytemuck::Pod>(&mut self) -> &mut [T] {
        match self {
            Self::Small(words) => bytemuck::cast_slice_mut(words),
            Self::Large { mapping, bytes } => {
                let start = mapping.as_ptr().addr().wrapping_neg() % HUGE_PAGE_BYTES;
                bytemuck::cast_slice_mut(&mut mapping[start..][..*bytes])
            }
        }
    }
}
