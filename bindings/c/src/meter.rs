//! Single figures of the caller's look-up tables.

use std::ffi::c_void;

use gf2slice::profile::TableMeter;
use gf2slice::Element;

use crate::arrays::{self, with_element_type};
use crate::monitor::gf2slice_monitor;
use crate::pointers::{create, destroy, exclusive, give, shared};
use crate::status::{gf2slice_status, guard, Result};

/// Measures look-up tables of one size, and stops as soon as a figure is above a bound.
pub struct gf2slice_table_meter(TableMeter);

/// Makes a meter for tables of 2^`input_bits` values, each below 2^`output_bits`. There may be up
/// to 20 input bits and 32 output bits.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_table_meter_new(
    input_bits: u32,
    output_bits: u32,
    result: *mut *mut gf2slice_table_meter,
) -> gf2slice_status {
    // SAFETY: the header's contract covers the pointer.
    unsafe {
        create(result, || Ok(gf2slice_table_meter(TableMeter::new(input_bits, output_bits)?)))
    }
}

/// Frees a meter. Null is ignored.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_table_meter_free(meter: *mut gf2slice_table_meter) {
    // SAFETY: the caller gives up a handle that this library made.
    unsafe { destroy(meter) }
}

/// Lets a monitor cancel the meter's calls. The monitor may be freed before the meter.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_table_meter_set_monitor(
    meter: *mut gf2slice_table_meter,
    monitor: *const gf2slice_monitor,
) -> gf2slice_status {
    guard(|| {
        // SAFETY: the header's contract covers each pointer.
        let (meter, monitor) =
            unsafe { (&mut exclusive(meter, "meter")?.0, &shared(monitor, "monitor")?.0) };
        // The smallest meter stands in for a moment, since a copy of this one may be large.
        *meter = std::mem::replace(meter, TableMeter::new(1, 1)?).monitor(monitor);
        Ok(())
    })
}

/// Gives the most solutions x of f(x + a) + f(x) = b, over all a != 0 and all b; or `UINT32_MAX`
/// if that is above `bound`. Pass `UINT32_MAX` for no bound.
///
/// `table[x]` is f(x), for x below `count`, which must be 2^`input_bits`. It holds unsigned
/// integers of `element_size` bytes, which is 1, 2, 4, 8 or 16. The call runs on this thread, and
/// allocates nothing unless the table is not aligned to `element_size`.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_table_meter_differential_uniformity(
    meter: *mut gf2slice_table_meter,
    table: *const c_void,
    count: usize,
    element_size: usize,
    bound: u32,
    result: *mut u32,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe { Figure::DifferentialUniformity.give(meter, table, count, element_size, bound, result) }
}

/// Gives the largest absolute Walsh value over all output masks but 0, in the manner of
/// `gf2slice_table_meter_differential_uniformity`. The nonlinearity is 2^(n-1) less half of it.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_table_meter_linearity(
    meter: *mut gf2slice_table_meter,
    table: *const c_void,
    count: usize,
    element_size: usize,
    bound: u32,
    result: *mut u32,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe { Figure::Linearity.give(meter, table, count, element_size, bound, result) }
}

/// Gives the largest entry of the boomerang table outside row 0 and column 0, in the manner of
/// `gf2slice_table_meter_differential_uniformity`. It needs as many output bits as input bits.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_table_meter_boomerang_uniformity(
    meter: *mut gf2slice_table_meter,
    table: *const c_void,
    count: usize,
    element_size: usize,
    bound: u32,
    result: *mut u32,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe { Figure::BoomerangUniformity.give(meter, table, count, element_size, bound, result) }
}

enum Figure {
    DifferentialUniformity,
    Linearity,
    BoomerangUniformity,
}

impl Figure {
    /// The pointers must keep the header's contract.
    unsafe fn give(
        self,
        meter: *mut gf2slice_table_meter,
        table: *const c_void,
        count: usize,
        element_size: usize,
        bound: u32,
        result: *mut u32,
    ) -> gf2slice_status {
        // SAFETY: the caller vouches for each pointer, and `T` has the size of the table's values.
        unsafe {
            give(result, || {
                let meter = &mut exclusive(meter, "meter")?.0;
                with_element_type!(element_size, T => {
                    self.measure(meter, &arrays::borrow::<T>(table, count, "table")?, bound)
                })
            })
        }
    }

    fn measure<T: Element>(self, meter: &mut TableMeter, table: &[T], bound: u32) -> Result<u32> {
        let figure = match self {
            Self::DifferentialUniformity => meter.differential_uniformity(table, bound),
            Self::Linearity => meter.linearity(table, bound),
            Self::BoomerangUniformity => meter.boomerang_uniformity(table, bound),
        };
        // Every figure is even, so none is mistaken for this.
        Ok(figure?.unwrap_or(u32::MAX))
    }
}
