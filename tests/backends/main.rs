//! Differential tests: every back end that this CPU has, against the definitions.

mod batches;
mod harness;
mod reference;
mod representations;
mod strategies;

use std::io::Write;

use gf2slice::{Backend, Batch, Bulk, Expr, Field, Formula};
use harness::{Samples, backends, compare, compare_everywhere, evaluators, scramble};
use proptest::collection::vec;
use proptest::prelude::*;
use reference::{Line, Reference};

/// Every other test runs on all the back ends named here. CI says which it expects.
#[test]
fn the_expected_back_ends_run() {
    let names: Vec<_> = Backend::available().into_iter().map(Backend::name).collect();
    // Not `eprintln!`, whose output the test harness hides.
    let tested: Vec<_> = backends().into_iter().map(Backend::name).collect();
    writeln!(std::io::stderr(), "back ends under test: {}", tested.join(" ")).unwrap();
    assert_eq!(names[..3], ["scalar", "bitslice64", "bitslice256"]);
    if let Ok(expected) = std::env::var("GF2SLICE_EXPECT_BACKENDS") {
        assert_eq!(names[3..], expected.split_whitespace().collect::<Vec<_>>());
    }
}

/// Extreme and random points, with the values of `function`.
fn samples(field: &Field, count: u64, function: impl Fn([u128; 3]) -> u128) -> Samples {
    let mask = field.group_order();
    let mut points = vec![[0, mask, 1], [1, 0, mask], [mask; 3], [mask ^ mask >> 1; 3]];
    points.extend((0..count).map(|i| [0, 1, 2].map(|input| scramble(3 * i + input) & mask)));
    Samples { values: points.iter().map(|&point| function(point)).collect(), points }
}

/// Each kernel's size depends on the degree, and its reduction on the modulus, so none is left to chance.
#[test]
fn each_kernel_at_every_degree() {
    for n in 1..=128 {
        let dense = strategies::field_from(n, u128::MAX - 2000);
        for field in [Field::new(n).unwrap(), dense] {
            let (reference, c) = (Reference::of(&field), scramble(n.into()) & field.group_order());
            let (x, y, z) = (&Expr::x(), &Expr::y(), &Expr::z());
            let product = samples(&field, 12, |[x, y, _]| reference.mul(x, y));
            compare_everywhere(&Formula::new(&field, &(x * y)).unwrap(), &product, 97);

            let expr = x * y + z * (Expr::constant(c) * x.frobenius(1) + Expr::constant(c)) + y;
            let mixed = samples(&field, 12, |[x, y, z]| {
                reference.mul(x, y)
                    ^ reference.mul(z, reference.mul(c, reference.mul(x, x)) ^ c)
                    ^ y
            });
            compare_everywhere(&Formula::new(&field, &expr).unwrap(), &mixed, 66);
        }
    }
}

#[test]
fn values_computed_by_pari() {
    let hex = |text: &str| u128::from_str_radix(&text[2..], 16).unwrap();
    let rows: Vec<_> = include_str!("../data/values.tsv").lines().skip(2).collect();
    assert_eq!(rows.len(), 340);
    for row in rows {
        let [degree, modulus, formula, points, values] = row.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("{row}")
        };
        let field = Field::with_modulus(modulus.parse().unwrap()).unwrap();
        assert_eq!(field.degree().to_string(), degree);
        let points = points.split(',').map(|point| [hex(point), 0, 0]).collect();
        let samples = Samples { points, values: values.split(',').map(hex).collect() };
        compare_everywhere(&Formula::parse(&field, formula).unwrap(), &samples, 20);
    }
}

/// These are long enough for the planner to spare its matrices.
#[test]
fn long_formulas() {
    for (n, stride) in [(8, 1), (13, 1), (20, 0x9e37), (36, 7)] {
        let field = Field::new(n).unwrap();
        let coefficient = |i: u64| scramble(i) & field.group_order();
        let terms = (0..800).map(|i| (u128::from(i) * stride, coefficient(i))).collect();
        let mut lines = vec![Line::Polynomial(0, terms)];
        for i in 0..40 {
            lines.extend([Line::Scale(0, coefficient(i)), Line::Trace(0, 1, n), Line::Shift(0, 2)]);
            lines.extend([
                Line::Mul(0, 3),
                Line::Frobenius(0, 2),
                Line::Scale(0, 3),
                Line::Add(0, 6),
            ]);
        }
        let formula = Formula::new(&field, &reference::expr(&lines, &[Expr::x()])).unwrap();
        let samples =
            samples(&field, 4, |[x, ..]| reference::value(Reference::of(&field), &lines, &[x]));
        compare_everywhere(&formula, &samples, 16);
    }
}

#[test]
fn sweeps_count_through_the_field() {
    for (n, first, length) in [
        (1, 0, 2),
        (8, 0, 256),
        (10, 3, 1021),
        (24, 0xfff0, 700),
        (70, u64::MAX.into(), 90),
        (128, u128::MAX - 69, 70),
    ] {
        let field = Field::new(n).unwrap();
        let reference = Reference::of(&field);
        let expected: Vec<u128> = (0..length).map(|i| reference.pow(first + i, 3) ^ 1).collect();
        for mut evaluator in evaluators(&Formula::parse(&field, "x^3 + 1").unwrap()) {
            let mut values = vec![0u128; expected.len()];
            evaluator.sweep(first, &mut values).unwrap();
            assert_eq!(values, expected, "{evaluator:?}");
        }
    }
}

#[test]
fn direct_calls_and_batches() {
    for n in [1, 2, 8, 15, 36, 126] {
        let field = Field::new(n).unwrap();
        let reference = Reference::of(&field);
        let points = samples(&field, 5, |_| 0).points;
        let [a, b] =
            [0, 1].map(|input| points.iter().map(|point| point[input]).collect::<Vec<_>>());
        let m = if n % 3 == 0 { 3 } else { 1 };
        let each = |f: &dyn Fn(u128, u128) -> u128| {
            a.iter().zip(&b).map(|(&a, &b)| f(a, b)).collect::<Vec<_>>()
        };
        let expected = [
            each(&|a, b| reference.mul(a, b)),
            each(&|a, _| reference.mul(a, a)),
            each(&|a, _| reference.frobenius(a, n + 3)),
            each(&|a, _| reference.trace(a, m, n)),
            each(&|a, _| reference.mul(b[0], a) ^ reference.mul(b[5], reference.pow(a, 4))),
            each(&|a, _| reference.pow(reference.inverse(a), 5)),
            each(&|a, _| reference.inverse(a)),
        ];
        for backend in backends() {
            let mut bulk = Bulk::with_backend(&field, backend);
            let mut values = expected.clone().map(|values| vec![1; values.len()]);
            bulk.mul(&a, &b, &mut values[0]).unwrap();
            bulk.square(&a, &mut values[1]).unwrap();
            bulk.frobenius(&a, n + 3, &mut values[2]).unwrap();
            bulk.trace(&a, m, &mut values[3]).unwrap();
            bulk.linearized(&a, &[b[0], 0, b[5]], &mut values[4]).unwrap();
            bulk.pow(&a, -5, &mut values[5]).unwrap();
            bulk.inverse(&a, &mut values[6]).unwrap();
            assert_eq!(values, expected, "{backend} at {n}");

            if backend.is_bitsliced() {
                let [mut p, mut q, mut r] =
                    [(); 3].map(|()| Batch::zeros(&field, a.len(), backend).unwrap());
                p.load(&a).unwrap();
                q.fill(b[5]).unwrap();
                r.set_product(&p, &q).unwrap();
                q.set_sum(&p, &r).unwrap();
                q.store(&mut values[0]).unwrap();
                assert_eq!(values[0], each(&|a, _| reference.mul(a, b[5]) ^ a), "{backend} at {n}");
            }
        }
    }
}

fn case() -> impl Strategy<Value = (Field, Vec<Line>, Vec<u128>)> {
    strategies::field().prop_flat_map(|field| {
        (Just(field.clone()), strategies::lines(&field), vec(strategies::element(&field), 4))
    })
}

proptest! {
    #![proptest_config(strategies::config(600))]

    #[test]
    fn random_formulas((field, lines, _) in case(), inputs in 1..=3usize, length in strategies::length()) {
        let leaves = &[Expr::x(), Expr::y(), Expr::z()][..inputs];
        let formula = Formula::new(&field, &reference::expr(&lines, leaves)).unwrap();
        let samples = samples(&field, 5, |point| reference::value(Reference::of(&field), &lines, &point[..inputs]));
        compare_everywhere(&formula, &samples, length);
    }
}

proptest! {
    #![proptest_config(strategies::config(200))]

    #[test]
    fn parameters_change_without_replanning((field, lines, values) in case(), length in 1..80usize) {
        let leaves = [Expr::parameter("a"), Expr::parameter("b"), Expr::x()];
        let formula = Formula::new(&field, &reference::expr(&lines, &leaves)).unwrap();
        let mut evaluators: Vec<_> = evaluators(&formula).collect();
        for pair in values.chunks(2) {
            let value = |[x, ..]: [u128; 3]| reference::value(Reference::of(&field), &lines, &[pair[0], pair[1], x]);
            let samples = samples(&field, 3, value);
            for evaluator in &mut evaluators {
                for name in formula.parameters() {
                    evaluator.set(name, pair[usize::from(name == "b")]).unwrap();
                }
                compare(evaluator, &samples, length);
            }
        }
    }

    #[test]
    fn scalar_arithmetic((field, _, values) in case(), e: u128, choice: prop::sample::Index) {
        let (reference, n, a, b) = (Reference::of(&field), field.degree(), values[0], values[1]);
        let m = *choice.get(&(1..=n).filter(|m| n % m == 0).collect::<Vec<_>>());
        prop_assert_eq!(field.mul(a, b)?, reference.mul(a, b));
        prop_assert_eq!(field.div(a, b)?, reference.mul(a, reference.inverse(b)));
        prop_assert_eq!(field.sqrt(reference.mul(a, a))?, a);
        prop_assert_eq!(field.pow(a, e)?, reference.pow(a, e));
        prop_assert_eq!(field.trace(a, m)?, reference.trace(a, m, n));
        prop_assert_eq!(field.norm(a, m)?, reference.norm(a, m));
        prop_assert_eq!(field.subfield(m)?.contains(a), reference.frobenius(a, m) == a);
    }
}
