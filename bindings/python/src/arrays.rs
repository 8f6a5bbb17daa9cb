//! Python's buffers as slices.

use std::slice;

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyBufferError;
use pyo3::prelude::*;

use crate::convert::{Result, zeroed};

/// The bytes of a buffer as 64-bit integers, for a job that may outlive the call.
pub fn copy(py: Python<'_>, bytes: &PyBuffer<u8>) -> Result<Vec<u64>> {
    let mut words = zeroed(bytes.len_bytes() / size_of::<u64>())?;
    bytes.copy_to_slice(py, bytemuck::cast_slice_mut(&mut words))?;
    Ok(words)
}

/// Lends the bytes of `inputs` and `output` to `work`, without a copy.
///
/// As with NumPy's own functions, Python code must not write to them on another thread meanwhile.
pub fn borrow<R>(
    inputs: &[PyBuffer<u8>],
    output: &PyBuffer<u8>,
    work: impl FnOnce(&[&[u8]], &mut [u8]) -> R,
) -> PyResult<R> {
    let length = output.len_bytes();
    let is_sound = |input: &PyBuffer<u8>| {
        let distance = input.buf_ptr().addr().abs_diff(output.buf_ptr().addr());
        input.is_c_contiguous() && input.len_bytes() == length && distance >= length
    };
    if output.readonly() || !output.is_c_contiguous() || !inputs.iter().all(is_sound) {
        return Err(PyBufferError::new_err("the arrays must be contiguous, apart and of one size"));
    }
    if length == 0 {
        return Ok(work(&vec![&[][..]; inputs.len()], &mut []));
    }
    let bytes = |input: &PyBuffer<u8>| {
        // SAFETY: it has `length` contiguous bytes, which its exporter keeps while we hold it.
        unsafe { slice::from_raw_parts(input.buf_ptr().cast::<u8>().cast_const(), length) }
    };
    let inputs: Vec<&[u8]> = inputs.iter().map(bytes).collect();
    // SAFETY: so has the output, which is writable and overlaps no input.
    Ok(work(&inputs, unsafe { slice::from_raw_parts_mut(output.buf_ptr().cast(), length) }))
}
