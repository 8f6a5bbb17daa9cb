//! Single figures of a borrowed table, for the inner loop of a search for S-boxes.

mod uniformity;

use std::fmt;

use super::ProfileError;
use super::boomerang::BoomerangRows;
use super::walsh::{TruthTables, WalshRows};
use crate::backend::accelerated;
use crate::field::low_bits;
use crate::{Element, Error, Monitor, Result};
use uniformity::Uniformity;

/// Measures look-up tables of one size, and stops as soon as a figure is above a bound.
///
/// A table is a slice of any element type, with the value of x at index x. Each call gives the figure, or
/// `None` if that is above `bound`; pass `u32::MAX` for no bound. No call allocates or uses a second thread.
/// For whole spectra, or for a function with a formula, use a [`Profiler`](super::Profiler).
///
/// ```
/// use gf2slice::profile::TableMeter;
///
/// let present: [u8; 16] = [12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2];
/// let mut meter = TableMeter::new(4, 4)?;
/// assert_eq!(meter.differential_uniformity(&present, 4)?, Some(4));
/// assert_eq!(meter.linearity(&present, u32::MAX)?, Some(8));
/// assert_eq!(meter.boomerang_uniformity(&present, 6)?, None);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone)]
pub struct TableMeter {
    input_bits: u32,
    output_bits: u32,
    monitor: Monitor,
    differences: Differences,
    walsh_rows: WalshRows<TruthTables>,
    /// `None` unless the input and the output have equally many bits.
    boomerang_rows: Option<BoomerangRows<'static>>,
}

/// Narrow values are counted over twice as fast.
#[derive(Clone)]
enum Differences {
    Narrow(Uniformity<u16>),
    Wide(Uniformity<u32>),
}

impl TableMeter {
    /// The most input bits. A meter of that size takes under 80 MiB.
    pub const MAX_INPUT_BITS: u32 = 20;

    /// The most output bits.
    pub const MAX_OUTPUT_BITS: u32 = u32::BITS;

    /// A meter for tables of 2^`input_bits` values, each below 2^`output_bits`.
    pub fn new(input_bits: u32, output_bits: u32) -> Result<Self> {
        if !(1..=Self::MAX_INPUT_BITS).contains(&input_bits)
            || !(1..=Self::MAX_OUTPUT_BITS).contains(&output_bits)
        {
            return Err(ProfileError::MeterSize { input_bits, output_bits }.into());
        }
        let length = 1 << input_bits;
        let differences = match input_bits.max(output_bits) {
            ..=u16::BITS => Differences::Narrow(Uniformity::new(input_bits, output_bits)?),
            _ => Differences::Wide(Uniformity::new(input_bits, output_bits)?),
        };
        let boomerang_rows = (input_bits == output_bits).then(|| BoomerangRows::owning(length));
        Ok(Self {
            input_bits,
            output_bits,
            monitor: Monitor::new(),
            differences,
            walsh_rows: WalshRows::new(TruthTables::of_zero(length, output_bits)?)?,
            boomerang_rows: boomerang_rows.transpose()?,
        })
    }

    /// The handle through which another thread can cancel a call.
    #[must_use]
    pub fn monitor(mut self, monitor: &Monitor) -> Self {
        self.boomerang_rows.iter_mut().for_each(|rows| rows.monitor = monitor.clone());
        Self { monitor: monitor.clone(), ..self }
    }

    /// The n of a table's 2^n values.
    pub fn input_bits(&self) -> u32 {
        self.input_bits
    }

    /// The bits of a value.
    pub fn output_bits(&self) -> u32 {
        self.output_bits
    }

    /// The most solutions x of f(x + a) + f(x) = b, over all a != 0 and all b.
    ///
    /// Each a takes about 2^n steps.
    pub fn differential_uniformity<T: Element>(
        &mut self,
        table: &[T],
        bound: u32,
    ) -> Result<Option<u32>> {
        accelerated(
            #[inline(always)]
            || {
                self.check(table)?;
                match &mut self.differences {
                    Differences::Narrow(uniformity) => uniformity.of(table, bound, &self.monitor),
                    Differences::Wide(uniformity) => uniformity.of(table, bound, &self.monitor),
                }
            },
        )
    }

    /// The largest absolute value in the Walsh table, over all output masks but 0. The nonlinearity is
    /// 2^(n-1) less half of it.
    ///
    /// Each output mask takes about n 2^n / 8 steps.
    pub fn linearity<T: Element>(&mut self, table: &[T], bound: u32) -> Result<Option<u32>> {
        self.check(table)?;
        self.walsh_rows.load(table);
        // In the order of a Gray code, each component is the last one plus one output bit.
        let masks = (1..=low_bits(self.output_bits) as u32).map(|count| count ^ count >> 1);
        let largest_in_row = |mask| {
            let row = self.walsh_rows.row(mask);
            Ok(accelerated(
                #[inline(always)]
                || row.iter().fold(0, |largest, value| value.unsigned_abs().max(largest)).into(),
            ))
        };
        largest_up_to(bound, &self.monitor, masks.map(largest_in_row))
    }

    /// The largest entry of the [boomerang table](super::TableKind::Boomerang) outside row 0 and column 0.
    /// The input and the output must have equally many bits.
    ///
    /// Each row takes a few times 2^n steps, and more if the differential uniformity is large. From
    /// n = 17 on, a table that is no permutation may have a figure above `u32::MAX`, and so above any bound.
    pub fn boomerang_uniformity<T: Element>(
        &mut self,
        table: &[T],
        bound: u32,
    ) -> Result<Option<u32>> {
        self.check(table)?;
        let (degree, bits) = (self.input_bits, self.output_bits);
        let rows =
            self.boomerang_rows.as_mut().ok_or(ProfileError::NoBoomerangTable { degree, bits })?;
        rows.load(table);
        let largest_in_row =
            |a| Ok(rows.row(a)?[1..].iter().fold(0, |largest, &entry| largest.max(entry as u64)));
        largest_up_to(bound, &self.monitor, (1..1 << degree).map(largest_in_row))
    }

    #[inline(always)]
    fn check<T: Element>(&self, table: &[T]) -> Result<()> {
        let length = 1 << self.input_bits;
        if table.len() != length {
            return Err(Error::LengthMismatch { left: length, right: table.len() });
        }
        let fits = |value: T| value.into() <= low_bits(self.output_bits);
        if fits(table.iter().fold(T::default(), |largest, &value| largest.max(value))) {
            return Ok(());
        }
        let index = table.iter().take_while(|&&value| fits(value)).count();
        let (value, bits) = (table[index].into(), self.output_bits);
        Err(ProfileError::WideEntry { index, value, bits }.into())
    }
}

/// The largest of some figures, unless one is above the bound. It reads no further than that.
fn largest_up_to(
    bound: u32,
    monitor: &Monitor,
    figures: impl Iterator<Item = Result<u64>>,
) -> Result<Option<u32>> {
    let mut largest = 0;
    for figure in figures {
        monitor.fail_if_cancelled()?;
        largest = figure?.max(largest);
        if largest > bound.into() {
            return Ok(None);
        }
    }
    Ok(Some(largest as u32))
}

impl fmt::Debug for TableMeter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut meter = f.debug_struct("TableMeter");
        meter.field("input_bits", &self.input_bits).field("output_bits", &self.output_bits);
        meter.finish_non_exhaustive()
    }
}
