//! How fast this CPU runs each kind of instruction.
//!
//! The ratios differ by a factor of eight between CPUs with the same features, so they are measured.
//! They only choose between kernels, all of which give the same values.

use std::hint::black_box;
use std::time::{Duration, Instant};

use super::engine::Engine;
use super::word::{Word, unrolled};

/// Nanoseconds for one operation on a vector, when many are independent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rates {
    /// AND or XOR.
    pub(super) logic: f64,
    pub(super) shuffle: f64,
    /// An 8 x 8 matrix applied to each byte.
    pub(super) block: f64,
    pub(super) carryless: f64,
}

impl Default for Rates {
    /// Those of a common CPU.
    fn default() -> Self {
        Self { logic: 0.1, shuffle: 0.15, block: 0.15, carryless: 0.5 }
    }
}

/// Enough to fill the pipelines, and few enough for 16 registers.
const CHAINS: usize = 12;
const ROUNDS: usize = 256;
const FEWEST_TRIALS: usize = 3;
const MOST_TRIALS: usize = 200;
/// Some CPUs run their widest vectors slowly for the first 20 microseconds, and a busy neighbour
/// slows them for longer.
const WARM_UP: Duration = Duration::from_micros(150);

impl Rates {
    /// For each engine the best of several trials, since an interruption can only slow one down.
    /// They take turns, so that a slow spell does not favour one.
    pub(super) fn least(engines: &[&dyn Engine]) -> Vec<Self> {
        let (start, mut trials) = (Instant::now(), 1);
        let mut all: Vec<Self> = engines.iter().map(|engine| engine.rates()).collect();
        while trials < FEWEST_TRIALS || trials < MOST_TRIALS && start.elapsed() < WARM_UP {
            for (least, engine) in all.iter_mut().zip(engines) {
                let next = engine.rates();
                *least = Self {
                    logic: least.logic.min(next.logic),
                    shuffle: least.shuffle.min(next.shuffle),
                    block: least.block.min(next.block),
                    carryless: least.carryless.min(next.carryless),
                };
            }
            trials += 1;
        }
        all
    }
}

/// Three results of earlier operations, and two constants.
type Operands<W> = [<W as Word>::Vector; 5];

/// Times `a + b c` on those of the operands that `pick` takes. Zen 4 needs 1.6 times as long if all
/// three are results, as they are in a product of bit planes.
pub(super) fn time_logic<W: Word>(
    word: W,
    pick: impl Fn(Operands<W>) -> [W::Vector; 3] + Copy,
) -> f64 {
    // The compiler could simplify a run of plain sums. Only 512-bit vectors have ternary logic.
    let instructions = if W::BYTES == 64 { 1.0 } else { 2.0 };
    time(
        word,
        #[inline(always)]
        move |operands| {
            let [a, b, c] = pick(operands);
            word.add_product(a, b, c)
        },
    ) / instructions
}

/// Times an operation whose result replaces its first operand.
pub(super) fn time<W: Word>(word: W, operation: impl Fn(Operands<W>) -> W::Vector + Copy) -> f64 {
    let start = Instant::now();
    word.run(
        #[inline(always)]
        move || {
            let mut vectors = [word.splat(0); CHAINS];
            let (k, l) = (word.splat(black_box(0)), word.splat(black_box(0)));
            unrolled!(i < CHAINS => vectors[i] = word.splat(black_box(0)));
            for _ in 0..black_box(ROUNDS) {
                unrolled!(i < CHAINS => {
                    let [b, c] = [vectors[(i + 1) % CHAINS], vectors[(i + 2) % CHAINS]];
                    vectors[i] = operation([vectors[i], b, c, k, l])
                });
            }
            unrolled!(i < CHAINS => black_box(vectors[i]));
        },
    );
    // A coarse clock may see no time pass.
    start.elapsed().as_nanos().max(1) as f64 / (ROUNDS * CHAINS) as f64
}
