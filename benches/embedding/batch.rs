//! A bitsliced loop on `Batch`, whose field is chosen at run time, against the same loop in AVX2 intrinsics.

use std::hint::black_box;

use gf2slice::{Batch, Field, Mask, Modulus, Result};

use crate::inner_loops::{self, Plane};
use crate::race::race;

const ROUNDS: usize = 64;
/// Enough to hide the cost of a call, while the batches stay in the first-level cache.
const LENGTH: usize = 2048;
/// The baseline takes this many elements at a time.
const LANES: usize = 8 * size_of::<Plane>();

pub fn race_all() -> Result<()> {
    if !(is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt")) {
        eprintln!("`Batch` was not timed: the baseline needs AVX2");
        return Ok(());
    }
    race_rounds::<8, 0x11d, 0x20>()?;
    race_rounds::<13, 0x201b, 0x201>()?;
    race_rounds::<16, 0x1002d, 0x2800>()?;
    race_rounds::<24, 0x101e6a9, 0x4c8a00>()
}

/// What [`inner_loops::rounds`] does.
#[inline(never)]
fn rounds(start: &Batch, y: &Batch, scratch: &mut [Batch; 4], mask: &mut Mask) -> Result<usize> {
    let [x, square, product, sum] = scratch;
    let mut count = 0;
    for round in 0..ROUNDS {
        square.set_square(if round == 0 { start } else { x })?;
        product.set_product(square, y)?;
        sum.set_sum(square, y)?;
        mask.set_trace(product)?;
        x.set_select(mask, product, sum)?;
        mask.set_equals(x, y)?;
        count += mask.count_ones();
    }
    Ok(count)
}

fn race_rounds<const N: usize, const MODULUS: u128, const TRACES: u128>() -> Result<()> {
    let field = Field::with_modulus(Modulus::from_bits(MODULUS)?)?;
    let counter = (0..LENGTH as u128).map(|i| i & field.group_order());
    // Where x is 0, the first round gives y, so the count is not 0 in any field.
    let x = counter.clone().map(|i| field.pow(i * (i & 1), 77)).collect::<Result<Vec<_>>>()?;
    let y = counter.map(|i| field.inverse(i)).collect::<Result<Vec<_>>>()?;
    let (x, y) = (Batch::from_slice(&field, &x)?, Batch::from_slice(&field, &y)?);

    let (x_parts, y_parts) = (parts::<N>(&x)?, parts::<N>(&y)?);
    // SAFETY: the caller has seen that this CPU has AVX2 and POPCNT.
    let of_part = |(&x, y)| unsafe { inner_loops::rounds::<N, MODULUS, TRACES>(x, y) as usize };
    let by_hand =
        || black_box(&x_parts).iter().zip(black_box(&y_parts)).map(of_part).sum::<usize>();
    let (mut scratch, mut mask) = ([(); 4].map(|()| x.clone()), Mask::zeros(&x)?);
    let ours = || rounds(black_box(&x), black_box(&y), &mut scratch, &mut mask);
    let work = format!("A round on a `Batch` of {LENGTH} on {}, for each element", x.backend());
    race(&work, N as u32, ROUNDS * LENGTH, by_hand, ours)
}

/// The planes of each [`LANES`] elements.
fn parts<const N: usize>(batch: &Batch) -> Result<[[Plane; N]; LENGTH / LANES]> {
    let mut planes = [[[0u64; LANES / 64]; LENGTH / LANES]; N];
    batch.store_planes(planes.as_flattened_mut().as_flattened_mut())?;
    Ok(std::array::from_fn(|part| planes.map(|plane| bytemuck::cast(plane[part]))))
}
