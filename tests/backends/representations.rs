//! Formulas that reach each representation, fused step and bulk method of the planner.

use gf2slice::{Backend, Expr, Field, Formula, Modulus, Plan};

use crate::harness::{backends, compare, compare_everywhere, evaluators, scramble};
use crate::reference::Reference;
use crate::{samples, strategies};

/// A degree on each side of every change of kernel.
const DEGREES: [u32; 36] = [
    2, 4, 5, 8, 9, 12, 13, 16, 17, 20, 21, 24, 25, 28, 30, 32, 33, 40, 45, 48, 50, 56, 63, 64, 65,
    72, 80, 81, 96, 100, 112, 113, 120, 125, 127, 128,
];

fn constant(field: &Field, seed: u64) -> u128 {
    scramble(seed) & field.group_order() | 2
}

/// The differential tests would pass as well if the planner never took these ways.
#[test]
fn the_alternatives_have_each_kind_of_step() {
    let drafts = |n: u32, text: &str, backend| {
        let formula = Formula::parse(&Field::new(n).unwrap(), text).unwrap();
        Plan::alternatives(&formula, backend)
            .into_iter()
            .map(|(draft, _)| draft)
            .collect::<String>()
    };
    for backend in backends() {
        let has_gfni = backend.name().starts_with("gfni");
        let is_packed = !backend.is_bitsliced() && backend.name() != "scalar";
        for (applies, n, text, step) in [
            (true, 30, "x*y", "30 bits of Subfield(Sparse)"),
            (true, 60, "Tr(x,12)*Tr(y,12)", "12 bits of Subfield(Sparse)"),
            (true, 63, "1/Tr(x,21)", "inverse -> 21 bits"),
            (backend.name() != "scalar", 128, "g^99*Tr(x,4)", "4 bits of Image"),
            (is_packed, 63, "x*(x^4 + g*x)", "Polynomial products, fused 1 in"),
            (
                is_packed,
                31,
                "x*y",
                "Folded products, fused 0 in and 0 out -> 31 bits of Subfield(Given)",
            ),
            (is_packed, 64, "1/x", "Folded inverse -> 64 bits of Subfield(Sparse)"),
            (has_gfni, 15, "(x^2*y^4)^8", "Interpolated products, fused 2 in and 1 out"),
            (has_gfni, 24, "x*y", "Tower products, fused 2 in and 1 out"),
            (has_gfni, 32, "((x*y + y)*x + y)*x", "Tower products, fused 0 in and 0 out"),
            (has_gfni, 24, "1/Tr(x,8)", "Tower inverse -> 8 bits"),
        ] {
            let drafts = drafts(n, text, backend);
            assert!(!applies || drafts.contains(step), "{text} on {backend}:\n{drafts}");
        }
    }
}

/// Where every bit pattern is an element, a plan of one step takes a whole slice at once.
#[test]
fn one_pass_over_a_long_slice() {
    for n in [8, 16, 32, 64, 128] {
        let field = Field::new(n).unwrap();
        let reference = Reference::of(&field);
        let products = samples(&field, 6, |[x, y, _]| reference.mul(x, y));
        let formula = Formula::parse(&field, "x*y").unwrap();
        compare_everywhere(&formula, &products, 70_000 / n as usize);
    }
}

#[test]
fn a_value_is_not_converted_twice() {
    let field = Field::new(64).unwrap();
    let (reference, x, y) = (Reference::of(&field), &Expr::x(), &Expr::y());

    let sum_of_factors = Formula::new(&field, &((x * y + y) * (x + y))).unwrap();
    for backend in backends() {
        for (draft, _) in Plan::alternatives(&sum_of_factors, backend) {
            assert!(draft.matches("map from").count() <= 3, "{backend}:\n{draft}");
        }
    }

    // The trace is both a factor, in the ring's basis, and a term of the result, in the given one.
    let shared_image = Formula::new(&field, &((x.trace(8) * y + x) * y + x.trace(8))).unwrap();
    for backend in backends() {
        for (draft, _) in Plan::alternatives(&shared_image, backend) {
            assert!(draft.matches("-> 8 bits of Image").count() <= 1, "{backend}:\n{draft}");
        }
    }
    let values = samples(&field, 6, |[x, y, _]| {
        let trace = reference.trace(x, 8, 64);
        reference.mul(reference.mul(trace, y) ^ x, y) ^ trace
    });
    compare_everywhere(&shared_image, &values, 200);
}

/// Several groups, so that a map runs ahead of its product, and either factor may have it.
#[test]
fn maps_fuse_with_products() {
    for n in DEGREES {
        for field in [Field::new(n).unwrap(), strategies::field_from(n, u128::MAX - 2000)] {
            let (reference, c) = (Reference::of(&field), constant(&field, n.into()));
            let (x, y) = (&Expr::x(), &Expr::y());
            let affine = |a: &Expr| Expr::constant(c) * a.frobenius(1) + a + Expr::constant(c);
            let image = |a| reference.mul(c, reference.mul(a, a)) ^ a ^ c;

            let form = samples(&field, 6, |[x, ..]| reference.mul(x, image(x)));
            compare_everywhere(&Formula::new(&field, &(x * affine(x))).unwrap(), &form, 200);

            let expr = affine(&(affine(&(affine(x) * y + x)) * affine(y)));
            let nested = samples(&field, 6, |[x, y, _]| {
                image(reference.mul(image(reference.mul(image(x), y) ^ x), image(y)))
            });
            compare_everywhere(&Formula::new(&field, &expr).unwrap(), &nested, 130);
        }
    }
}

/// Shifts reduce by a modulus with few terms, but only if its tail reaches at most halfway. These are
/// the nearest on each side of that limit.
#[test]
fn sparse_moduli_around_the_longest_tail() {
    let is_packed = |backend: &Backend| !backend.is_bitsliced() && backend.name() != "scalar";
    for n in 17..=64u32 {
        let half = n.div_ceil(2);
        let trinomial = |e: u32| Modulus::new(n, 1 << e | 1).and_then(Field::with_modulus).ok();
        let pentanomial = |e: u32| {
            let tails = (2..e).flat_map(|i| (1..i).map(move |j| 1 << e | 1 << i | 1 << j | 1));
            tails.rev().find_map(|tail| Modulus::new(n, tail).and_then(Field::with_modulus).ok())
        };
        let fields = [
            ((1..=half).rev().find_map(trinomial), true),
            ((1..=half).rev().find_map(pentanomial), true),
            ((half + 1..n).find_map(trinomial), false),
            ((half + 1..n).find_map(pentanomial), false),
        ];
        for (field, folds) in fields.into_iter().filter_map(|(field, folds)| Some((field?, folds)))
        {
            let (reference, formula) =
                (Reference::of(&field), Formula::parse(&field, "x*y").unwrap());
            let products = samples(&field, 12, |[x, y, _]| reference.mul(x, y));
            for backend in backends().into_iter().filter(is_packed) {
                let mut plans = Plan::alternatives(&formula, backend);
                plans.retain(|(draft, _)| draft.contains("Folded") && !draft.contains("Sparse"));
                assert_eq!(plans.len(), usize::from(folds), "{field:?} on {backend}");
                plans.iter().for_each(|(_, plan)| compare(&mut plan.evaluator(), &products, 97));
            }
        }
    }
}

#[test]
fn values_in_subfields_and_maps_of_low_rank() {
    let pairs =
        [(4, 2), (15, 5), (16, 8), (24, 8), (24, 12), (32, 16), (48, 24), (63, 21), (64, 1)];
    let wide = [(64, 32), (75, 25), (96, 48), (120, 40), (125, 5), (128, 4), (128, 64)];
    for (n, m) in pairs.into_iter().chain(wide) {
        let field = Field::new(n).unwrap();
        let (reference, c) = (Reference::of(&field), constant(&field, m.into()));
        let (trace, k) = (|a| reference.trace(a, m, n), field.norm(c, m).unwrap());
        let (x, y) = (&Expr::x(), &Expr::y());

        let low_rank = Expr::constant(c) * x.trace(m) + Expr::constant(c ^ 1);
        let values = samples(&field, 6, |[x, ..]| reference.mul(c, trace(x)) ^ c ^ 1);
        compare_everywhere(&Formula::new(&field, &low_rank).unwrap(), &values, 70);

        let narrow = (x.trace(m) * y.trace(m) + Expr::constant(k)).pow(3);
        let expr = (y * (x * y).trace(m) + x) / &narrow + narrow.relative_trace(1, m);
        let values = samples(&field, 6, |[x, y, _]| {
            let narrow = reference.pow(reference.mul(trace(x), trace(y)) ^ k, 3);
            let wide = reference.mul(y, trace(reference.mul(x, y))) ^ x;
            reference.mul(wide, reference.inverse(narrow)) ^ reference.trace(narrow, 1, m)
        });
        compare_everywhere(&Formula::new(&field, &expr).unwrap(), &values, 200);
    }
}

/// A tenth of the points are zero. The lengths give odd numbers of groups at several depths.
#[test]
fn inverses_in_bulk() {
    for n in DEGREES {
        let field = Field::new(n).unwrap();
        let reference = Reference::of(&field);
        let mut values = samples(&field, 4, |[x, ..]| reference.inverse(x));
        // A test for zero must see every part of an element.
        for bit in [n / 2, n - 1] {
            values.points.push([1 << bit; 3]);
            values.values.push(reference.inverse(1 << bit));
        }
        for mut evaluator in evaluators(&Formula::parse(&field, "1/x").unwrap()) {
            let length = match evaluator.plan().backend() {
                backend if backend.name() == "scalar" => 75,
                backend if backend.is_bitsliced() => 1300,
                _ if n.is_multiple_of(32) => 4096 + 715,
                _ => 715,
            };
            compare(&mut evaluator, &values, length);
        }
    }
}

fn assert_sweeps<T: gf2slice::Element>(
    field: &Field,
    first: u128,
    expr: &Expr,
    f: impl Fn(u128, u128) -> u128,
) {
    let calls = [(1, 0, 2100), (1, 2077, 530), (3, 5, 600), (3, 1, 3000)];
    let calls = calls.map(|(a, skip, length)| {
        let start = (first + skip).min(field.group_order() - (length - 1));
        (a, start, (0..length).map(|i| f(a, start + i)).collect::<Vec<_>>())
    });
    let formula = Formula::new(field, expr).unwrap();
    for backend in backends() {
        let mut evaluator = Plan::with_backend(&formula, backend).unwrap().evaluator();
        for (call, (a, start, expected)) in calls.iter().enumerate() {
            if call % 2 == 0 {
                evaluator.set("a", *a).unwrap();
            }
            let mut values = vec![T::default(); expected.len()];
            evaluator.sweep(*start, &mut values).unwrap();
            let wrong = values.iter().zip(expected).position(|(&value, &e)| value.into() != e);
            assert_eq!(wrong, None, "{formula} from {start:#x} on {backend}");
        }
    }
}

/// Quadratic formulas go by differences, and the others by counting in bit planes. The calls start
/// and end anywhere, and change a parameter between them.
#[test]
fn long_sweeps() {
    for (n, first) in
        [(12, 0), (16, 1024), (30, 0x2fff_fbff), (63, 1 << 62), (128, u128::MAX - 4000)]
    {
        let field = Field::new(n).unwrap();
        let (reference, c) = (Reference::of(&field), constant(&field, 7));
        for e in [5, 7] {
            let expr = Expr::parameter("a") * Expr::x().pow(e) + Expr::x() + Expr::constant(c);
            let f = |a, x| field.mul(a, field.pow(x, e).unwrap()).unwrap() ^ x ^ c;
            assert_eq!(f(3, c), reference.mul(3, reference.pow(c, e)));
            match n {
                12 | 30 => assert_sweeps::<u32>(&field, first, &expr, f),
                16 => assert_sweeps::<u16>(&field, first, &expr, f),
                63 => assert_sweeps::<u64>(&field, first, &expr, f),
                _ => assert_sweeps::<u128>(&field, first, &expr, f),
            }
        }
    }
}

/// More chunks than have their seeds evaluated at once, and then another element type.
#[test]
fn a_sweep_of_a_whole_field() {
    let formula = Formula::parse(&Field::new(15).unwrap(), "x*(Tr(x,5) + g*x) + g").unwrap();
    let mut evaluator = Plan::new(&formula).unwrap().evaluator();
    let points: Vec<u16> = (0..1 << 15).collect();
    let (mut expected, mut narrow, mut wide) =
        (points.clone(), points.clone(), vec![0u64; 1 << 15]);
    evaluator.evaluate(&points, &mut expected).unwrap();
    evaluator.sweep(0, &mut narrow).unwrap();
    evaluator.sweep(0, &mut wide).unwrap();
    assert!(narrow == expected && wide.into_iter().eq(expected.into_iter().map(u64::from)));
}
