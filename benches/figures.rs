//! The time of a profile of a look-up table, on one thread.
//!
//! The yardstick is the default profile of a random permutation. Its boomerang spectrum, and the
//! ortho-derivative of a quadratic APN function with both spectra, should each take at most twice that.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use gf2slice::input::Table;
use gf2slice::profile::{Group, Profiler};
use gf2slice::{Field, Formula};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

fn random_permutation(degree: u32) -> Table {
    let shuffles = Just((0..1 << degree).collect::<Vec<u32>>()).prop_shuffle();
    Table::new(shuffles.new_tree(&mut TestRunner::deterministic()).unwrap().current()).unwrap()
}

/// As a table, so that no symmetry is used.
fn quadratic_apn(degree: u32) -> Table {
    let f = Formula::parse(&Field::new(degree).unwrap(), "x^3 + Tr(x^9)").unwrap();
    Table::new((0..1 << degree).map(|x| f.value_at(&[x]).unwrap() as u32).collect()).unwrap()
}

fn figures(criterion: &mut Criterion) {
    #[cfg(feature = "threads")]
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
    for degree in [8, 10] {
        let (random, apn) = (random_permutation(degree), quadratic_apn(degree));
        let of_group = |group: Group| (group.name(), Profiler::new().figures(group.figures()));
        let mut benchmarks = criterion.benchmark_group(format!("profile n={degree}"));
        for ((name, profiler), table) in [
            (("default", Profiler::new()), &random),
            (of_group(Group::Boomerang), &random),
            (of_group(Group::OrthoDerivative), &apn),
        ] {
            let profile = profiler.run_table(table).unwrap();
            assert!(profile.figures().all(|figure| profile.get(figure).is_ok()), "{profile:?}");
            benchmarks.bench_function(name, |bencher| {
                bencher.iter(|| profiler.run_table(black_box(table)).unwrap());
            });
        }
        benchmarks.finish();
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1));
    targets = figures
}
criterion_main!(benches);
