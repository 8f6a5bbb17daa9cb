//! Each operation across degrees and back ends, in elements a second.
//!
//! Pick some by name: `cargo bench --bench kernels -- 'product/.*/24'`.

mod common;

use std::hint::black_box;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{
    BenchmarkGroup, BenchmarkId, Criterion, Throughput, criterion_group, criterion_main,
};
use gf2slice::decide::{Check, Method};
use gf2slice::{Backend, Batch, Element, Field, Formula, Plan};

use common::{narrowest, points};

const POINTS: usize = 4096;

/// Degrees, each with a subfield of odd index.
const FIELDS: [(u32, u32); 10] = [
    (8, 8),
    (15, 5),
    (16, 16),
    (24, 8),
    (30, 10),
    (32, 32),
    (63, 21),
    (64, 64),
    (125, 5),
    (128, 128),
];

fn formula(n: u32, text: &str) -> Formula {
    Formula::parse(&Field::new(n).unwrap(), text).unwrap()
}

fn paper_form(n: u32, m: u32) -> Formula {
    formula(n, &format!("v = Norm(g,{m}); u = v^2; x*(u*Tr(x,{m}) + u*x) + v*x"))
}

fn evaluate<T: Element>(
    group: &mut BenchmarkGroup<WallTime>,
    id: BenchmarkId,
    plan: &Plan,
    count: usize,
) {
    group.throughput(Throughput::Elements(count as u64)).bench_function(id, |bencher| {
        let (a, b) = (points::<T>(plan.field(), count), points(plan.field(), count));
        let inputs = &[&a[..], &b[..]][..plan.formula().inputs()];
        let (mut evaluator, mut values) = (plan.evaluator(), a.clone());
        bencher.iter(|| evaluator.evaluate_many(black_box(inputs), &mut values).unwrap());
    });
}

fn operations(criterion: &mut Criterion) {
    for (name, text) in [
        ("product", Some("x*y")),
        ("square", Some("x^2")),
        ("trace", Some("Tr(x)")),
        ("inverse", Some("1/x")),
        ("long polynomial", Some("sum(g^(i^2)*x^i, i = 0..250)")),
        ("paper form", None),
    ] {
        let mut group = criterion.benchmark_group(name);
        for (n, m) in FIELDS.into_iter().filter(|(n, m)| text.is_some() || m < n) {
            let formula = text.map_or_else(|| paper_form(n, m), |text| formula(n, text));
            for backend in Backend::available().into_iter().map(Some).chain([None]) {
                let id = BenchmarkId::new(backend.map_or("auto", Backend::name), n);
                let plan = Plan::with_backend(&formula, backend).unwrap();
                narrowest!(n, evaluate(&mut group, id, &plan, POINTS));
            }
        }
    }
}

fn lengths(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("length");
    for (n, m) in [(24, 8), (63, 21)] {
        let plan = Plan::new(&paper_form(n, m)).unwrap();
        for count in [10_000, 100_000, 1_000_000, 10_000_000] {
            narrowest!(
                n,
                evaluate(&mut group, BenchmarkId::new(count.to_string(), n), &plan, count)
            );
        }
    }
}

fn sliced<T: Element>(group: &mut BenchmarkGroup<WallTime>, field: &Field, backend: Backend) {
    let id = |name: &str| BenchmarkId::new(format!("{name}/{backend}"), field.degree());
    let mut elements = points::<T>(field, POINTS);
    let mut a = Batch::zeros(field, POINTS, backend).unwrap();
    group.bench_function(id("transpose in"), |bencher| {
        bencher.iter(|| a.load(black_box(&elements)).unwrap())
    });
    group.bench_function(id("transpose out"), |bencher| {
        bencher.iter(|| a.store(black_box(&mut elements)).unwrap())
    });
    let (b, mut product) = (a.clone(), a.clone());
    group.bench_function(id("product"), |bencher| {
        bencher.iter(|| product.set_product(black_box(&a), &b).unwrap())
    });
}

fn batches(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("batch");
    group.throughput(Throughput::Elements(POINTS as u64));
    for (n, _) in FIELDS {
        for backend in Backend::available().into_iter().filter(|backend| backend.is_bitsliced()) {
            narrowest!(n, sliced(&mut group, &Field::new(n).unwrap(), backend));
        }
    }
}

fn preparation(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("prepare");
    for (n, m) in [(15, 5), (24, 8), (63, 21), (63, 3), (125, 5)] {
        let formula = paper_form(n, m);
        let id = |name| BenchmarkId::new(name, format!("{n},{m}"));
        group.bench_function(id("field"), |bencher| bencher.iter(|| Field::new(black_box(n))));
        group.bench_function(id("plan"), |bencher| bencher.iter(|| Plan::new(black_box(&formula))));
    }
}

fn exhaustive_checks(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("exhaustive check");
    for (n, m) in [(15, 5), (21, 7), (24, 8)] {
        let formula = paper_form(n, m);
        for backend in Backend::available() {
            let check = Check::new().method(Method::Exhaustive).backend(backend);
            group.throughput(Throughput::Elements(1 << n));
            group.bench_function(BenchmarkId::new(backend.name(), n), |bencher| {
                bencher.iter(|| assert_eq!(check.run(&formula).unwrap().complete(), Some(true)));
            });
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(50))
        .measurement_time(Duration::from_millis(200))
        .nresamples(2000);
    targets = operations, lengths, batches, preparation, exhaustive_checks
}
criterion_main!(benches);
