//! How much memory a method may plan to use.

/// Needs up to this size are granted without asking the system, which takes longer than a small
/// check does.
const ALWAYS_AVAILABLE: u64 = 32 << 20;
/// What is taken to be available on a system that does not say.
const ASSUMED: u64 = 4 << 30;

/// The bytes that a method may use, given that it wants `wanted` and that the user allows `limit`.
pub(crate) fn available(wanted: u128, limit: Option<u64>) -> u64 {
    let system =
        if wanted <= ALWAYS_AVAILABLE.into() { ALWAYS_AVAILABLE } else { unused_by_system() };
    system.min(limit.unwrap_or(u64::MAX))
}

#[cfg(target_os = "linux")]
fn unused_by_system() -> u64 {
    let linux = super::linux::Files::under("/".as_ref());
    let machine = linux.unused_by_machine().unwrap_or(ASSUMED);
    let own =
        linux.unused_by_process().map(|bytes| bytes.saturating_sub(2 * super::HEADROOM as u64));
    [linux.unused_by_groups(), own]
        .into_iter()
        .flatten()
        .fold(machine, u64::min)
        .min(isize::MAX as u64)
}

#[cfg(not(target_os = "linux"))]
fn unused_by_system() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    // On macOS the available memory includes the pages that other programs are using.
    let unused = system.total_memory().saturating_sub(system.used_memory());
    let machine =
        if system.total_memory() == 0 { ASSUMED } else { system.available_memory().min(unused) };
    machine.min(isize::MAX as u64)
}
