//! Runs a formula on every back end, and compares it with expected values.

use gf2slice::{Backend, Batch, Element, Evaluator, Formula, Plan};

/// A few points with their values. The slices repeat them in an irregular order, which reaches
/// every lane without running the slow reference on each.
pub struct Samples {
    pub points: Vec<[u128; 3]>,
    pub values: Vec<u128>,
}

pub fn scramble(seed: u64) -> u128 {
    let mix = |z: u128| (z ^ z >> 67).wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835);
    mix(mix(mix(u128::from(seed) + 1)))
}

fn narrow<T: Element>(value: u128) -> T {
    T::try_from(value).ok().unwrap()
}

fn compare_as<T: Element>(evaluator: &mut Evaluator, samples: &Samples, length: usize) {
    let plan = evaluator.plan().clone();
    if T::BITS < plan.field().degree() {
        return;
    }
    // Slices start at the second element, so that they are not aligned for vectors.
    let order: Vec<usize> =
        (0..=length).map(|i| (scramble(i as u64) >> 100) as usize % samples.values.len()).collect();
    let column =
        |input: usize| order.iter().map(|&i| narrow(samples.points[i][input])).collect::<Vec<T>>();
    let columns: Vec<Vec<T>> = (0..plan.formula().inputs()).map(column).collect();
    let inputs: Vec<&[T]> = columns.iter().map(|column| &column[1..]).collect();
    let check = |values: &[T], call: &str| {
        for (at, (&value, &i)) in values.iter().zip(&order[1..]).enumerate() {
            let (value, expected): (u128, _) = (value.into(), samples.values[i]);
            assert!(
                value == expected,
                "{call} gave {value:#x}, not {expected:#x}, for {:x?} at {at} of {length} u{}\n{plan:?}\n{plan}",
                samples.points[i],
                T::BITS,
            );
        }
    };

    let guard = narrow(0xa5);
    let mut values = vec![guard; length + 2];
    evaluator.evaluate_many(&inputs, &mut values[1..=length]).unwrap();
    check(&values[1..=length], "evaluate_many");
    assert_eq!([values[0], values[length + 1]], [guard; 2]);

    if plan.backend().is_bitsliced() {
        let mut result = Batch::zeros(plan.field(), length, plan.backend()).unwrap();
        let mut batches = vec![result.clone(); inputs.len()];
        batches.iter_mut().zip(&inputs).for_each(|(batch, input)| batch.load(input).unwrap());
        evaluator.evaluate_batch(&batches.iter().collect::<Vec<_>>(), &mut result).unwrap();
        let mut values = vec![guard; length];
        result.store(&mut values).unwrap();
        check(&values, "evaluate_batch");
    }
}

/// Uses the narrowest element type, and a wider one that depends on the length.
pub fn compare(evaluator: &mut Evaluator, samples: &Samples, length: usize) {
    let by_type = [
        compare_as::<u8>,
        compare_as::<u16>,
        compare_as::<u32>,
        compare_as::<u64>,
        compare_as::<u128>,
    ];
    let narrowest =
        evaluator.plan().field().degree().div_ceil(8).next_power_of_two().ilog2() as usize;
    let wider = &by_type[narrowest + 1..];
    by_type[narrowest](evaluator, samples, length);
    if !wider.is_empty() {
        wider[length % wider.len()](evaluator, samples, length);
    }
}

/// Those that this CPU has, unless a slow emulator asks for only some.
pub fn backends() -> Vec<Backend> {
    match std::env::var("GF2SLICE_ONLY_BACKENDS") {
        Ok(names) => names.split_whitespace().map(|name| Backend::named(name).unwrap()).collect(),
        Err(_) => Backend::available(),
    }
}

/// One for each representation that each back end has for the formula, whichever it would choose.
pub fn evaluators(formula: &Formula) -> impl Iterator<Item = Evaluator> {
    let plans = backends().into_iter().flat_map(|backend| Plan::alternatives(formula, backend));
    plans.map(|(_, plan)| plan.evaluator())
}

/// Checks the scalar path as well.
pub fn compare_everywhere(formula: &Formula, samples: &Samples, length: usize) {
    for (point, &value) in samples.points.iter().zip(&samples.values) {
        assert_eq!(
            formula.value_at(&point[..formula.inputs()]).unwrap(),
            value,
            "{formula} at {point:x?}"
        );
    }
    evaluators(formula).for_each(|mut evaluator| compare(&mut evaluator, samples, length));
}
