//! A bitsliced loop on `Sliced`, against the same loop in AVX2 intrinsics.

use std::hint::black_box;

use gf2slice::Result;
use gf2slice::sliced::{Sliced, Word, u64x4};

use crate::inner_loops::{self, Plane};
use crate::race::race;

const ROUNDS: usize = 64;

pub fn race_all() -> Result<()> {
    if !cfg!(all(target_feature = "avx2", target_feature = "popcnt")) {
        eprintln!("`Sliced` was not timed: it needs AVX2 and RUSTFLAGS=\"-C target-cpu=native\"");
        return Ok(());
    }
    race_rounds::<8, 0x11d, 0x20>()?;
    race_rounds::<13, 0x201b, 0x201>()?;
    race_rounds::<16, 0x1002d, 0x2800>()?;
    race_rounds::<24, 0x101e6a9, 0x4c8a00>()
}

/// What [`inner_loops::rounds`] does.
#[inline(never)]
fn rounds<const N: usize, const MODULUS: u128>(
    mut x: Sliced<u64x4, N, MODULUS>,
    y: &Sliced<u64x4, N, MODULUS>,
) -> u32 {
    let mut count = 0;
    for _ in 0..ROUNDS {
        let square = x.square();
        let product = square * *y;
        x = Sliced::select(product.trace(), product, square + *y);
        count += Word::count_ones(x.equals(*y));
    }
    count
}

fn race_rounds<const N: usize, const MODULUS: u128, const TRACES: u128>() -> Result<()> {
    let counter = Sliced::<u64x4, N, MODULUS>::counter(0)?;
    // Where x is 0, the first round gives y, so the count is not 0 in any field.
    let x = Sliced::select(counter.planes()[0], counter.pow(77), Sliced::ZERO);
    let y = counter.inverse();
    let [x_planes, y_planes] = [x, y].map(|both| both.planes().map(bytemuck::cast::<u64x4, Plane>));
    // SAFETY: the caller has seen that this build is for a CPU with AVX2 and POPCNT.
    let by_hand = || unsafe {
        inner_loops::rounds::<N, MODULUS, TRACES>(black_box(x_planes), black_box(&y_planes))
    };
    let ours = || Ok(rounds(black_box(x), black_box(&y)));
    race(
        "A round on `Sliced`, for each element",
        N as u32,
        ROUNDS * Sliced::<u64x4, N, MODULUS>::LANES,
        by_hand,
        ours,
    )
}
