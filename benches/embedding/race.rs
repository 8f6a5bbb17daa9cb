//! Times two pieces of code in turns, so that both meet the same noise.

#![cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]

use std::fmt::Debug;
use std::hint::black_box;
use std::time::{Duration, Instant};

const TURNS: usize = 41;
const TIME_OF_A_TURN: Duration = Duration::from_millis(10);

pub fn print_heading() {
    println!("| Work | n | By hand, ns | gf2slice, ns | Ratio | Quartiles |");
    println!("| --- | ---: | ---: | ---: | ---: | --- |");
}

/// Prints the median times for one of the `items` that each call handles, and the median of their ratios.
pub fn race<T: PartialEq + Debug>(
    work: &str,
    degree: u32,
    items: usize,
    mut by_hand: impl FnMut() -> T,
    mut ours: impl FnMut() -> gf2slice::Result<T>,
) -> gf2slice::Result<()> {
    assert_eq!(by_hand(), ours()?, "{work}, n = {degree}");
    let turn = |_| [nanos_per_call(&mut by_hand), nanos_per_call(&mut ours)];
    let turns = Vec::from_iter((0..TURNS).map(turn));
    let [_, by_hand, _] = quartiles(turns.iter().map(|turn| turn[0] / items as f64));
    let [_, ours, _] = quartiles(turns.iter().map(|turn| turn[1] / items as f64));
    let [low, ratio, high] = quartiles(turns.iter().map(|turn| turn[0] / turn[1]));
    let digits = if ours < 10.0 { 3 } else { 0 };
    println!(
        "| {work} | {degree} | {by_hand:.digits$} | {ours:.digits$} | {ratio:.2} | {low:.2} to {high:.2} |"
    );
    Ok(())
}

fn nanos_per_call<T>(call: &mut impl FnMut() -> T) -> f64 {
    let (start, mut calls) = (Instant::now(), 0u32);
    // The clock is read less and less often, so that it takes no noticeable share.
    while start.elapsed() < TIME_OF_A_TURN {
        let more = calls / 4 + 1;
        (0..more).for_each(|_| drop(black_box(call())));
        calls += more;
    }
    start.elapsed().as_nanos() as f64 / f64::from(calls)
}

fn quartiles(values: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    [1, 2, 3].map(|quarter| values[quarter * values.len() / 4])
}
