//! Single figures of look-up tables.

use std::sync::Mutex;

use gf2slice::{Monitor, profile};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;

use crate::arrays;
use crate::convert::{Failure, Result};
use crate::task::{self, Options};

/// A measurement of up to 2^k steps, for this k, takes some microseconds and keeps the GIL.
const MOST_BITS_WITH_GIL: u32 = 12;

/// Up to this k it ends within a second or so, and runs on the calling thread.
const MOST_BITS_IN_PLACE: u32 = 26;

type Measure = fn(&mut profile::TableMeter, &[u64], u32) -> gf2slice::Result<Option<u32>>;

#[pyclass(frozen, module = "gf2slice._native")]
pub struct TableMeter {
    input_bits: u32,
    output_bits: u32,
    /// Scratch from earlier calls. Each call takes its own, so threads may share the meter.
    idle: Mutex<Vec<profile::TableMeter>>,
}

#[pymethods]
impl TableMeter {
    #[new]
    fn new(input_bits: u32, output_bits: u32) -> Result<Self> {
        let idle = Mutex::new(vec![profile::TableMeter::new(input_bits, output_bits)?]);
        Ok(Self { input_bits, output_bits, idle })
    }

    /// A figure of a table of 64-bit integers; `None` if it is above the bound.
    fn measure(
        &self,
        py: Python<'_>,
        figure: &str,
        table: PyBuffer<u8>,
        bound: u32,
    ) -> Result<Option<u32>> {
        let (n, m) = (self.input_bits, self.output_bits);
        // The worst table takes about 2^`work_bits` steps.
        let (measure, work_bits): (Measure, _) = match figure {
            "differential" => (profile::TableMeter::differential_uniformity, 2 * n),
            "linearity" => (profile::TableMeter::linearity, n + m),
            "boomerang" => (profile::TableMeter::boomerang_uniformity, 5 * n / 2),
            _ => return Err(Failure::new(format!("a meter has no figure `{figure}`"))),
        };
        let table = arrays::copy(py, &table)?;
        let idle = self.idle.lock().unwrap().pop();
        let meter = idle.map_or_else(|| profile::TableMeter::new(n, m), Ok)?;
        let job = move |mut meter| (measure(&mut meter, &table, bound), meter);
        let (figure, meter) = match work_bits {
            _ if work_bits <= MOST_BITS_WITH_GIL => job(meter),
            _ if work_bits <= MOST_BITS_IN_PLACE => py.detach(|| job(meter)),
            _ => task::run(py, Options::default(), move |monitor| {
                let (figure, meter) = job(meter.monitor(monitor));
                // A job's monitor is cancelled when the job ends.
                Ok((Ok(figure?), meter.monitor(&Monitor::new())))
            })?,
        };
        self.idle.lock().unwrap().push(meter);
        Ok(figure?)
    }
}
