//! `TermChecker`, `TableMeter` and `Field::mul`, against plain loops over tables.

use std::hint::black_box;

use gf2slice::decide::Property;
use gf2slice::profile::TableMeter;
use gf2slice::search::{Outcome, TermChecker};
use gf2slice::{Field, Result};

use crate::inner_loops::{Tables, uniformity};
use crate::race::race;

/// So many that the branch predictor cannot learn them.
const CANDIDATES: usize = 1 << 14;

pub fn race_all() -> Result<()> {
    [8, 12, 16].into_iter().try_for_each(race_trinomials)?;
    for bound in [4, u32::MAX] {
        [6, 8, 10].into_iter().try_for_each(|n| race_uniformity(n, bound))?;
    }
    [8, 12, 16].into_iter().try_for_each(race_products)
}

fn race_trinomials(n: u32) -> Result<()> {
    let (field, mut random) = (Field::new(n)?, fastrand::Rng::with_seed(0));
    let order = field.group_order();
    let trinomial = |_| [(); 3].map(|()| (random.u128(1..order), random.u128(1..=order)));
    let candidates = Vec::from_iter((0..CANDIDATES).map(trinomial));

    let mut tables = Tables::new(1 << n | field.modulus().tail() as u32);
    let mut by_hand = || candidates.iter().filter(|terms| tables.permutes(terms)).count();
    let mut checker = TermChecker::new(&field, Property::Permutation)?;
    race("`check`, a random trinomial", n, CANDIDATES, &mut by_hand, || {
        candidates
            .iter()
            .map(|terms| Ok(usize::from(checker.check(terms)? == Outcome::Holds)))
            .sum()
    })?;
    let mut outcomes = vec![Outcome::Undecided; CANDIDATES];
    race("`check_many`, a random trinomial", n, CANDIDATES, &mut by_hand, || {
        checker.check_many(candidates.as_flattened(), 3, &mut outcomes)?;
        Ok(outcomes.iter().filter(|&&outcome| outcome == Outcome::Holds).count())
    })
}

fn race_uniformity(n: u32, bound: u32) -> Result<()> {
    let mut random = fastrand::Rng::with_seed(0);
    let permutation = |_| {
        let mut table = Vec::from_iter(0..1u16 << n);
        random.shuffle(&mut table);
        table
    };
    let (work, count) = match bound {
        u32::MAX => ("Differential uniformity, whole".into(), 16),
        _ => (format!("Differential uniformity, bounded by {bound}"), 256),
    };
    let tables = Vec::from_iter((0..count).map(permutation));
    let (mut counts, mut meter) = (vec![0; 1 << n], TableMeter::new(n, n)?);
    let by_hand = || {
        tables.iter().map(|table| uniformity(table, bound, &mut counts).unwrap_or(0)).sum::<u32>()
    };
    race(&work, n, count, by_hand, || {
        tables
            .iter()
            .map(|table| Ok(meter.differential_uniformity(table, bound)?.unwrap_or(0)))
            .sum()
    })
}

fn race_products(n: u32) -> Result<()> {
    let (field, mut random) = (Field::new(n)?, fastrand::Rng::with_seed(0));
    let order = field.group_order() as u16;
    let pairs = Vec::from_iter((0..4096).map(|_| (random.u16(..=order), random.u16(..=order))));
    // The table of powers is twice as long as the group, so that a sum of logarithms needs no reduction.
    let power = |k: u32| Ok(field.pow(field.generator(), k)? as u16);
    let exp: Vec<u16> = (0..2 * u32::from(order)).map(power).collect::<Result<_>>()?;
    let mut log = vec![0u16; 1 << n];
    (0..order).for_each(|k| log[usize::from(exp[usize::from(k)])] = k);
    let log_of = |a: u16| usize::from(log[usize::from(a)]);
    let product =
        |&(a, b): &(u16, u16)| if a == 0 || b == 0 { 0 } else { exp[log_of(a) + log_of(b)] };
    let by_hand = || black_box(&pairs).iter().map(|pair| u128::from(product(pair))).sum::<u128>();
    race("`Field::mul`", n, pairs.len(), by_hand, || {
        black_box(&pairs).iter().map(|&(a, b)| field.mul(a.into(), b.into())).sum()
    })
}
