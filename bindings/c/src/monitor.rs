//! Cancellation from another thread.

use gf2slice::Monitor;

use crate::pointers::{create, destroy, shared};
use crate::status::{gf2slice_status, guard};

/// Lets one thread cancel the checks of others. Any number of threads and calls may share it.
pub struct gf2slice_monitor(pub(crate) Monitor);

/// Makes a monitor, for `gf2slice_options` or `gf2slice_checker_set_monitor`.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_monitor_new(
    result: *mut *mut gf2slice_monitor,
) -> gf2slice_status {
    // SAFETY: the header's contract covers the pointer.
    unsafe { create(result, || Ok(gf2slice_monitor(Monitor::new()))) }
}

/// Asks the calls that use the monitor to end soon with `GF2SLICE_CANCELLED`, and returns at once.
/// It stays cancelled, so later calls with it end in the same way.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_monitor_cancel(
    monitor: *const gf2slice_monitor,
) -> gf2slice_status {
    guard(|| {
        // SAFETY: the header's contract covers the pointer, and other threads only share it too.
        unsafe { shared(monitor, "monitor") }?.0.cancel();
        Ok(())
    })
}

/// Frees a monitor, once the calls that were given it have returned. Null is ignored.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_monitor_free(monitor: *mut gf2slice_monitor) {
    // SAFETY: the caller gives up a handle that this library made.
    unsafe { destroy(monitor) }
}
