//! The calls for inner loops, against what the author of a search tool would write without them.
//!
//!     RUSTFLAGS="-C target-cpu=native" cargo bench --bench embedding
//!
//! It prints a table in Markdown. Each row first checks that both sides give the same answers.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, reason = "the baseline's intrinsics")]
mod batch;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, reason = "the baseline's intrinsics")]
mod bitsliced;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, clippy::needless_range_loop, reason = "it is as its author would write it")]
mod inner_loops;
mod race;
#[cfg(target_arch = "x86_64")]
mod tables;

#[cfg(target_arch = "x86_64")]
fn main() -> gf2slice::Result<()> {
    race::print_heading();
    bitsliced::race_all()?;
    batch::race_all()?;
    tables::race_all()
}

#[cfg(not(target_arch = "x86_64"))]
fn main() {
    eprintln!("the baseline is written for x86-64, so nothing was timed");
}
