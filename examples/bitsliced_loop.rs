//! Finds the zeros of the Kloosterman sum over GF(2^12), with 256 points in each step.
//!
//! K(a) is the sum over x of (-1)^Tr(1/x + a x). Its zeros in a subfield give Dillon's bent functions.
//!
//!     RUSTFLAGS="-C target-cpu=native" cargo run --release --example bitsliced_loop

use gf2slice::Result;
use gf2slice::sliced::{Sliced, Word, u64x4};

const DEGREE: usize = 12;
const SIZE: u128 = 1 << DEGREE;

type Elements = Sliced<u64x4, DEGREE, 0x10eb>;

fn main() -> Result<()> {
    // The whole field, and for each point the part of the trace that does not depend on a.
    let blocks: Vec<Elements> =
        (0..SIZE).step_by(Elements::LANES).map(Elements::counter).collect::<Result<_>>()?;
    let traces_of_inverses = Vec::from_iter(blocks.iter().map(|x| x.inverse().trace()));

    let mut zeros = Vec::new();
    for a in 1..SIZE {
        let factor = Elements::splat(a)?;
        let mut minus_signs = 0;
        for (&x, &trace_of_inverse) in blocks.iter().zip(&traces_of_inverses) {
            minus_signs += Word::count_ones((factor * x).trace() ^ trace_of_inverse);
        }
        if u128::from(minus_signs) == SIZE / 2 {
            zeros.push(a);
        }
    }
    println!("K(a) = 0 for {} units a of GF(2^{DEGREE}): {zeros:x?}", zeros.len());
    Ok(())
}
