//! Improves a random S-box by swapping two values at a time, and keeps each swap that does no harm.
//!
//! The present figures are the bounds for the next table, so a bad swap is refused after a few rows.
//!
//!     cargo run --release --example hill_climbing -- 6

use std::error::Error;

use gf2slice::profile::TableMeter;

const SWAPS: usize = 100_000;

/// The differential uniformity and the linearity. Less is better in both.
type Figures = (u32, u32);

/// `None` if either figure is worse than its bound.
fn measure(
    meter: &mut TableMeter,
    table: &[u32],
    bounds: Figures,
) -> gf2slice::Result<Option<Figures>> {
    let Some(uniformity) = meter.differential_uniformity(table, bounds.0)? else { return Ok(None) };
    Ok(meter.linearity(table, bounds.1)?.map(|linearity| (uniformity, linearity)))
}

fn main() -> Result<(), Box<dyn Error>> {
    let bits = std::env::args().nth(1).map_or(Ok(6), |text| text.parse())?;
    let mut meter = TableMeter::new(bits, bits)?;
    let mut random = fastrand::Rng::with_seed(1);
    let mut table = Vec::from_iter(0..1 << bits);
    random.shuffle(&mut table);

    let mut best = (u32::MAX, u32::MAX);
    for swap in 0..SWAPS {
        let (x, y) = (random.usize(..table.len()), random.usize(..table.len()));
        table.swap(x, y);
        match measure(&mut meter, &table, best)? {
            None => table.swap(x, y),
            Some(figures) if figures == best => {}
            Some(figures) => {
                best = figures;
                println!("swap {swap}: uniformity {}, linearity {}", best.0, best.1);
            }
        }
    }
    println!("{table:?}");
    Ok(())
}
