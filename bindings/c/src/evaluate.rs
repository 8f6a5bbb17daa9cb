//! Evaluation into the caller's buffers.

use std::ffi::c_void;
use std::{ptr, slice};

use gf2slice::{Element, Error, Evaluator};

use crate::arrays::{self, with_element_type};
use crate::field::gf2slice_element;
use crate::plan::gf2slice_plan;
use crate::pointers::{exclusive, list};
use crate::status::{gf2slice_status, guard, Result};

/// x, y and z.
const MAX_INPUTS: usize = 3;

/// Writes f(`points[i]`) to `values[i]`, for i below `count`.
///
/// Both arrays hold unsigned integers of `element_size` bytes, which is 1, 2, 4, 8 or 16 and
/// enough for the field; a `gf2slice_element` has 16. The call allocates nothing, unless an array
/// is not aligned to `element_size` or `values` overlaps the points: then it works on a copy. The
/// arrays may be null if `count` is 0. After a failure `values` may be partly written.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_plan_evaluate(
    plan: *mut gf2slice_plan,
    points: *const c_void,
    values: *mut c_void,
    count: usize,
    element_size: usize,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe { gf2slice_plan_evaluate_many(plan, &points, 1, values, count, element_size) }
}

/// Writes f(`inputs[0][i]`, `inputs[1][i]`, ...) to `values[i]`, in the manner of
/// `gf2slice_plan_evaluate`.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_plan_evaluate_many(
    plan: *mut gf2slice_plan,
    inputs: *const *const c_void,
    input_count: usize,
    values: *mut c_void,
    count: usize,
    element_size: usize,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    guard(|| unsafe {
        let evaluator = &mut exclusive(plan, "plan")?.evaluator;
        let expected = evaluator.plan().formula().inputs();
        if input_count != expected {
            return Err(Error::InputCount { expected, given: input_count }.into());
        }
        let inputs = list(inputs, input_count, "inputs")?;
        Call { evaluator, inputs, first: None, values, count }.run(element_size)
    })
}

/// Writes f(`first` + i) to `values[i]`, where the points count up as integers, in the manner of
/// `gf2slice_plan_evaluate`. With `first` = 0 and 2^n values this is the look-up table.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_plan_sweep(
    plan: *mut gf2slice_plan,
    first: gf2slice_element,
    values: *mut c_void,
    count: usize,
    element_size: usize,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    guard(|| unsafe {
        let evaluator = &mut exclusive(plan, "plan")?.evaluator;
        Call { evaluator, inputs: &[], first: Some(first.into()), values, count }.run(element_size)
    })
}

/// An evaluation at `inputs`, or a sweep from `first`.
struct Call<'a> {
    evaluator: &'a mut Evaluator,
    inputs: &'a [*const c_void],
    first: Option<u128>,
    values: *mut c_void,
    count: usize,
}

impl Call<'_> {
    /// Each array must be null, or hold `count` elements of `element_size` bytes.
    unsafe fn run(self, element_size: usize) -> Result {
        // SAFETY: the type has the caller's size.
        with_element_type!(element_size, T => unsafe { self.run_as::<T>() })
    }

    /// Each array must be null, or hold `count` elements of type `T`, at any alignment.
    unsafe fn run_as<T: Element>(mut self) -> Result {
        arrays::check::<T>(self.values, self.count, "values")?;
        for &points in self.inputs {
            arrays::check::<T>(points, self.count, "points")?;
        }
        let (count, values) = (self.count, self.values.cast::<T>());
        let bytes = count * size_of::<T>();
        let mut copies: [Vec<T>; MAX_INPUTS] = Default::default();
        let mut inputs: [&[T]; MAX_INPUTS] = Default::default();
        if count == 0 {
            return self.evaluate(inputs, &mut []);
        }
        for ((input, copy), points) in inputs.iter_mut().zip(&mut copies).zip(self.inputs) {
            let points = points.cast::<T>();
            *input = if points.is_aligned() && points.addr().abs_diff(values.addr()) >= bytes {
                // SAFETY: the array is aligned, and lies apart from the only one that is written.
                unsafe { slice::from_raw_parts(points, count) }
            } else {
                // SAFETY: the array is not null, so it has `count` elements.
                *copy = unsafe { arrays::copy(points, count) }?;
                copy
            };
        }
        if values.is_aligned() {
            // SAFETY: the array is aligned, and each input that overlaps it was copied.
            return self.evaluate(inputs, unsafe { slice::from_raw_parts_mut(values, count) });
        }
        let mut copy = arrays::zeros(count)?;
        self.evaluate(inputs, &mut copy)?;
        // SAFETY: both arrays have `bytes` bytes, and no input overlaps `values`.
        unsafe { ptr::copy(copy.as_ptr().cast::<u8>(), values.cast(), bytes) };
        Ok(())
    }

    fn evaluate<T: Element>(&mut self, inputs: [&[T]; MAX_INPUTS], values: &mut [T]) -> Result {
        Ok(match self.first {
            Some(first) => self.evaluator.sweep(first, values),
            None => self.evaluator.evaluate_many(&inputs[..self.inputs.len()], values),
        }?)
    }
}
