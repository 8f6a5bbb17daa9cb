//! Expansions and profiles, against their definitions and against textbook functions.

mod definitions;
mod figures;
mod meter;

use std::collections::{BTreeMap, BTreeSet};

use gf2slice::input::Table;
use gf2slice::profile::{Expander, Profile, ProfileError, Profiler, expand, profile};
use gf2slice::{Error, Expr, Field, Formula, Monitor, Polynomial};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(6);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

fn formula(n: u32, expr: &Expr) -> Formula {
    Formula::new(&Field::new(n).unwrap(), expr).unwrap()
}

fn power(n: u32, d: i128) -> Formula {
    formula(n, &Expr::x().pow(d))
}

fn table(f: &Formula) -> Table {
    let values = (0..=f.field().group_order()).map(|x| f.value_at(&[x]).unwrap() as u32);
    Table::new(values.collect()).unwrap()
}

fn invert(f: &Formula) -> gf2slice::Result<Polynomial> {
    Expander::new().inverse(true).run(f)
}

fn histogram<T: Ord>(values: impl Iterator<Item = T>) -> Vec<(T, u64)> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_insert(0) += 1);
    counts.into_iter().collect()
}

fn assert_matches_definitions(profile: &Profile, table: &Table) {
    let (size, f) = (table.values().len() as u32, |x: u32| table.values()[x as usize]);
    let outputs = 1 << table.output_bits();
    let grid = |rows, columns| (1..rows).flat_map(move |a| (0..columns).map(move |b| (a, b)));
    let pairs = || grid(size, outputs);
    let solutions = |(a, b)| (0..size).filter(|&x| f(x ^ a) ^ f(x) == b).count() as u64;
    assert_eq!(profile.differential_spectrum().unwrap(), histogram(pairs().map(solutions)));
    assert_eq!(profile.differential_uniformity(), pairs().map(solutions).max());

    let distance = |(b, a): (u32, u32)| {
        (0..size).filter(|&x| ((b & f(x)) ^ (a & x)).count_ones() % 2 == 1).count() as u64
    };
    let pairs = || grid(outputs, size);
    let sums = pairs().map(|pair| i64::from(size) - 2 * distance(pair) as i64);
    assert_eq!(profile.walsh_spectrum().unwrap(), histogram(sums));
    let to_affine = pairs().map(distance).map(|d| d.min(u64::from(size) - d));
    assert_eq!(profile.nonlinearity(), to_affine.min());

    let coefficient = |u: u32| (0..size).filter(|x| x & !u == 0).fold(0, |sum, x| sum ^ f(x));
    let degrees = (0..size).filter(|&u| coefficient(u) != 0).map(u32::count_ones);
    assert_eq!(profile.algebraic_degree(), Some(degrees.max().unwrap_or(0)));

    let image = (0..size).map(f).collect::<BTreeSet<_>>().len() as u64;
    assert_eq!(profile.image_size(), Some(image));
    if outputs != size {
        return assert_eq!((profile.fixed_points(), profile.cycle_type()), (None, None));
    }
    assert_eq!(profile.fixed_points(), Some((0..size).filter(|&x| f(x) == x).count() as u64));
    let period = |x| std::iter::successors(Some(f(x)), |&y| (y != x).then(|| f(y))).count() as u64;
    let cycles = (image == u64::from(size)).then(|| {
        let points = histogram((0..size).map(period)).into_iter();
        points.map(|(length, points)| (length, points / length)).collect::<Vec<_>>()
    });
    assert_eq!(profile.cycle_type(), cycles.as_deref());
    assert!(profile.skipped().is_empty());
}

/// The inverse must undo `f`, or the refusal must show a collision.
fn assert_inverts_or_refutes(f: &Formula) -> bool {
    match invert(f) {
        Ok(inverse) => {
            let identity = inverse.to_formula().compose(f).unwrap();
            let order = f.field().group_order();
            let scattered = (0..64u128).map(|i| i.wrapping_mul(u128::MAX / 0x1234_5677) & order);
            scattered.for_each(|x| assert_eq!(identity.value_at(&[x]).unwrap(), x));
            true
        }
        Err(Error::Profile(ProfileError::NotPermutation { points: [a, b] })) => {
            assert_ne!(a, b);
            assert_eq!(f.value_at(&[a]).unwrap(), f.value_at(&[b]).unwrap());
            false
        }
        Err(error) => panic!("{error}"),
    }
}

fn tables(degrees: std::ops::RangeInclusive<u32>) -> impl Strategy<Value = Table> {
    let any = |n: u32| prop::collection::vec(0..1u32 << n, 1 << n);
    let permutation = |n: u32| Just((0..1u32 << n).collect::<Vec<_>>()).prop_shuffle();
    let values = degrees.prop_flat_map(move |n| prop_oneof![any(n), permutation(n)]);
    values.prop_map(|values| Table::new(values).unwrap())
}

fn structured(degrees: std::ops::RangeInclusive<u32>) -> impl Strategy<Value = Formula> {
    degrees.prop_flat_map(|n| structured_in(Field::new(n).unwrap()))
}

/// Few terms, often with what the shortcuts look for: exponents of weight 2 or in one residue class,
/// coefficients in a subfield, and affine terms.
fn structured_in(field: Field) -> impl Strategy<Value = Formula> {
    let n = field.degree();
    let terms = prop::collection::vec((0..4096u32, 0..4096u128), 1..4);
    (terms, 0..4, 1..=6u32, 1..22u32, [any::<bool>(); 2]).prop_map(
        move |(terms, shape, m, s, [linear, constant])| {
            let (m, order) = (if n.is_multiple_of(m) { m } else { n }, (1 << n) - 1);
            let term = |&(e, c): &(u32, u128)| {
                let e = match shape {
                    0 => e,
                    1 => 1 << (e % n),
                    2 => (1 << (e % n)) + (1 << (e / n % n)),
                    _ => terms[0].0 + e * s,
                };
                Expr::constant(c & order).norm(m) * Expr::x().pow(e)
            };
            let optional =
                |present: bool| Expr::constant(u128::from(present) * (terms[0].1 & order));
            let affine = optional(linear) * Expr::x() + optional(constant);
            Formula::new(&field, &(terms.iter().map(term).sum::<Expr>() + affine)).unwrap()
        },
    )
}

fn nested() -> impl Strategy<Value = Expr> {
    let leaf = prop_oneof![Just(Expr::x()), (0..64u32).prop_map(|k| Expr::generator().pow(k))];
    leaf.prop_recursive(5, 24, 2, |inner| {
        (inner.clone(), inner, 0..6, -70..70).prop_map(|(a, b, operation, e)| match operation {
            0 => a * b,
            1 => a.pow(e),
            2 => a.trace(2) * b,
            3 => a.relative_trace(1, 2) + b.sqrt(),
            _ => a + b,
        })
    })
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn profiles_of_tables_match_the_definitions(table in tables(1..=6)) {
        assert_matches_definitions(&Profiler::new().run_table(&table)?, &table);
    }

    #[test]
    fn profiles_of_formulas_match_the_definitions(f in structured(1..=6)) {
        assert_matches_definitions(&profile(&f)?, &table(&f));
    }

    #[test]
    fn symmetry_changes_no_figure(f in structured(7..=10)) {
        prop_assert_eq!(profile(&f)?, Profiler::new().run_table(&table(&f))?);
    }

    #[test]
    fn the_polynomial_of_a_table_takes_its_values(values in tables(1..=7)) {
        let polynomial = Expander::new().run_table(&Field::new(values.degree())?, &values)?;
        prop_assert_eq!(table(&polynomial.to_formula()), values);
    }

    #[test]
    fn multiplying_out_agrees_with_interpolation(half in 1..=5u32, expr in nested()) {
        let f = formula(2 * half, &expr);
        prop_assert_eq!(expand(&f)?, Expander::new().run_table(f.field(), &table(&f))?);
    }

    #[test]
    fn inverses_of_formulas_agree_with_those_of_their_tables(f in structured(1..=8)) {
        assert_inverts_or_refutes(&f);
        let of_table = Expander::new().inverse(true).run_table(f.field(), &table(&f));
        prop_assert_eq!(invert(&f).ok(), of_table.ok());
    }
}

#[test]
fn aes_has_its_published_polynomial_and_figures() {
    let field = Field::with_modulus("0x11b".parse().unwrap()).unwrap();
    let affine = |b: u8| (0..5).fold(0x63, |sum, k| sum ^ b.rotate_left(k));
    let values = (0..256).map(|x| affine(field.inverse(x).unwrap() as u8).into());
    let sbox = Table::new(values.collect()).unwrap();
    let exponents = [0, 127, 191, 223, 239, 247, 251, 253, 254];
    let coefficients = [0x63, 0x8f, 0xb5, 0x01, 0xf4, 0x25, 0xf9, 0x09, 0x05];
    let published =
        Polynomial::from_terms(&field, exponents.into_iter().zip(coefficients)).unwrap();
    assert_eq!(Expander::new().run_table(&field, &sbox).unwrap(), published);
    assert_eq!(invert(&published.to_formula()).unwrap().terms().len(), 255);

    let aes = Profiler::new().run_table(&sbox).unwrap();
    assert_eq!((aes.algebraic_degree(), aes.nonlinearity()), (Some(7), Some(112)));
    assert_eq!(aes.differential_spectrum().unwrap(), [(0, 32895), (2, 32130), (4, 255)]);
    assert_eq!(aes.cycle_type().unwrap(), [(2, 1), (27, 1), (59, 1), (81, 1), (87, 1)]);
    assert_eq!(profile(&published.to_formula()).unwrap(), aes);
}

#[test]
fn gold_kasami_and_welch_powers_are_almost_bent() {
    for n in [7, 13, 19] {
        for d in [3, 13, (1 << (n / 2)) + 3] {
            let profile = profile(&power(n, d)).unwrap();
            let values: Vec<i64> = profile.walsh_spectrum().unwrap().iter().map(|w| w.0).collect();
            assert_eq!(values, [-1 << n.div_ceil(2), 0, 1 << n.div_ceil(2)], "x^{d}, n = {n}");
            assert_eq!(profile.differential_uniformity(), Some(2));
        }
    }
}

#[test]
fn inversion_in_even_degree_is_4_uniform_with_the_best_known_nonlinearity() {
    for n in [12, 18] {
        let inversion = profile(&power(n, -1)).unwrap();
        assert_eq!(inversion.differential_uniformity(), Some(4));
        assert_eq!(inversion.nonlinearity(), Some((1 << (n - 1)) - (1 << (n / 2))));
        assert_eq!(inversion.cycle_type().unwrap(), [(1, 2), (2, (1 << (n - 1)) - 1)]);
    }
}

#[test]
fn a_function_that_is_nearly_constant_has_its_extreme_entries_counted() {
    let (n, size) = (12, 1u64 << 12);
    let spike = Profiler::new().run_table(&table(&power(n, size as i128 - 1))).unwrap();
    let rows = size - 1;
    let differences = [(0, rows * (size - 2)), (2, rows), (size - 2, rows)];
    assert_eq!(spike.differential_spectrum().unwrap(), differences);
    let (half, top) = (size / 2, size as i64);
    let sums = [(2 - top, half), (0, (half - 1) * rows), (2, half * rows), (top, half - 1)];
    assert_eq!(spike.walsh_spectrum().unwrap(), sums);
}

#[test]
fn what_is_too_costly_is_skipped_with_the_effort_that_it_needs() {
    let x = &Expr::x();
    let f = formula(10, &(x.pow(7) + Expr::generator() * x.pow(11)));
    let partial = Profiler::new().effort(19).run(&f).unwrap();
    assert_eq!((partial.nonlinearity(), partial.differential_uniformity()), (None, None));
    assert_eq!(partial.image_size(), profile(&f).unwrap().image_size());
    assert_eq!(partial.skipped().iter().map(|s| s.effort()).collect::<Vec<_>>(), [Some(20); 2]);
    assert_eq!(Profiler::new().effort(20).run(&f).unwrap().skipped(), []);

    let huge = profile(&power(128, 7)).unwrap();
    assert_eq!((huge.algebraic_degree(), huge.image_size()), (Some(3), None));
    assert_eq!((huge.skipped()[0].figures().len(), huge.skipped()[0].effort()), (7, None));
    let dense = profile(&formula(64, &(x + Expr::generator()).pow(-1))).unwrap();
    assert_eq!(dense.skipped()[0].figures()[0], "algebraic_degree");
}

#[test]
fn a_dense_polynomial_is_interpolated_when_the_group_order_is_prime() {
    // Every binomial coefficient of 2^n - 2 over an even number is odd.
    let f = formula(17, &(Expr::x() + Expr::constant(1)).pow(-1));
    let even_powers: Vec<_> = (0..1 << 16).map(|i| (2 * i, 1)).collect();
    assert_eq!(Expander::new().run_table(f.field(), &table(&f)).unwrap().terms(), even_powers);
    assert_eq!(expand(&f).unwrap().terms(), even_powers);
}

#[test]
fn a_long_sum_expands_to_itself() {
    let field = Field::new(100).unwrap();
    let long = Polynomial::from_terms(&field, (1..1 << 16).map(|e| (e, e * e))).unwrap();
    assert_eq!(expand(&long.to_formula()).unwrap(), long);
}

#[test]
fn large_fields_have_symbolic_inverses() {
    let (x, g) = (&Expr::x(), &Expr::generator());
    let inverts = |n, expr: Expr| assert_inverts_or_refutes(&formula(n, &expr));
    assert!(inverts(127, g * x.pow(3)) && inverts(128, x.pow(-1)));
    assert!(!inverts(128, x.pow(3)) && !inverts(128, g.clone()));
    assert!(inverts(128, x.pow(4) + g * x + g) && !inverts(128, x.pow(4) + g.pow(3) * x));
    // x^d + a x, for a outside the cubes of the half-degree subfield, is a known permutation.
    let d = 257 * 258 / 2 + 1;
    assert!(inverts(16, x.pow(d) + g.norm(8) * x) && !inverts(16, x.pow(d) + x));
    let cosets = |k: u32| x.pow(u64::MAX / 5 + 1) + g.pow(k) * x;
    let permutations = (0..60).filter(|&k| inverts(64, cosets(k))).count();
    assert!((1..60).contains(&permutations));
}

#[test]
fn refusals_are_typed() {
    let (x, g) = (&Expr::x(), &Expr::generator());
    let refusal = |result: gf2slice::Result<Polynomial>| result.unwrap_err();
    let dense = refusal(expand(&formula(64, &(x + g).pow(-1))));
    assert!(matches!(dense, Error::Profile(ProfileError::TooManyTerms { degree: 64 })));
    let trinomial = refusal(invert(&formula(61, &(x.pow(5) + x.pow(3) + x))));
    assert!(matches!(trinomial, Error::Profile(ProfileError::NoSymbolicInverse { .. })));
    assert!(matches!(refusal(expand(&formula(4, &Expr::y()))), Error::InputCount { .. }));
    let open = profile(&formula(4, &Expr::parameter("a")));
    assert!(matches!(open, Err(Error::UnsetParameter { .. })));
    let other_field = Expander::new().run_table(&Field::new(5).unwrap(), &table(&power(4, 3)));
    assert!(matches!(other_field, Err(Error::Input(_))));
}

#[test]
fn a_cancelled_monitor_stops_both_jobs() {
    let (monitor, cube) = (Monitor::new(), power(8, 3));
    monitor.cancel();
    let profiler = Profiler::new().monitor(&monitor);
    assert!(matches!(profiler.run(&cube), Err(Error::Cancelled)));
    assert!(matches!(profiler.run_table(&table(&cube)), Err(Error::Cancelled)));
    let expansion = Expander::new().monitor(&monitor).run_table(cube.field(), &table(&cube));
    assert!(matches!(expansion, Err(Error::Cancelled)));
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn tables_of_any_output_width_match_the_definitions(
        n in 1..=5u32,
        bits in 1..=8u32,
        degree in 1..=5u32,
        normal_form in prop::collection::vec(any::<u32>(), 32),
    ) {
        let monomials = |x: u32| (0..=x).filter(move |u| u & !x == 0 && u.count_ones() <= degree);
        let value = |x| monomials(x).fold(0, |sum, u| sum ^ normal_form[u as usize]) >> (32 - bits);
        let table = Table::with_output_bits((0..1 << n).map(value).collect(), bits).unwrap();
        assert_matches_definitions(&Profiler::new().run_table(&table).unwrap(), &table);
    }
}

#[test]
fn a_function_into_a_subfield_has_the_figures_of_its_coordinates() {
    let field = Field::new(6).unwrap();
    for (text, m) in [("x^9", 3), ("Tr(g*x^7 + x, 3)", 3), ("Tr(x^5, 2) + 1", 2), ("Tr(1/x)", 1)] {
        let f = Formula::parse(&field, text).unwrap();
        assert_eq!(profile(&f).unwrap().fewest_output_bits(), Some(m));
        let elements: Vec<u128> = field.subfield(m).unwrap().elements().collect();
        let index = |&y: &u32| elements.iter().position(|&a| a == y.into()).unwrap() as u32;
        let coordinates = table(&f).values().iter().map(index).collect();
        let coordinates = Table::with_output_bits(coordinates, m).unwrap();
        let profiler = Profiler::new().output_bits(m);
        assert_matches_definitions(&profiler.run(&f).unwrap(), &coordinates);
        assert_matches_definitions(&profiler.run_table(&table(&f)).unwrap(), &coordinates);
    }
    let widest = Table::with_output_bits(vec![0, u32::MAX, 7, 7], 32).unwrap();
    let profile = Profiler::new().effort(20).run_table(&widest).unwrap();
    assert_eq!(profile.differential_spectrum().unwrap(), [(0, (3 << 32) - 6), (2, 6)]);
    assert!(Expander::new().run_table(&Field::new(2).unwrap(), &widest).is_err());
}
