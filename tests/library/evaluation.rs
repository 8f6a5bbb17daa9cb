use gf2slice::{Backend, Batch, Bulk, Error, Evaluator, Expr, Field, Formula, Plan};

fn evaluator(n: u32, expr: Expr, backend: Backend) -> Evaluator {
    let formula = Formula::new(&Field::new(n).unwrap(), &expr).unwrap();
    Plan::with_backend(&formula, backend).unwrap().evaluator()
}

#[test]
fn plans_cross_threads() {
    fn is_shareable<T: Send + Sync + Clone>() {}
    is_shareable::<(Field, Formula, Expr, Plan, Evaluator, Bulk, Batch)>();

    let mut evaluator =
        evaluator(20, Expr::parameter("a") * Expr::x().pow(7), Backend::widest_bitsliced());
    evaluator.set("a", 0x123).unwrap();
    let points: Vec<u32> = (5..100_006).collect();
    let [mut serial, mut parallel, mut swept] = [1, 2, 3].map(|fill| vec![fill; points.len()]);
    evaluator.evaluate(&points, &mut serial).unwrap();
    evaluator.par_evaluate(&[&points], &mut parallel).unwrap();
    evaluator.par_sweep(5, &mut swept).unwrap();
    assert!(serial == parallel && serial == swept);
}

#[test]
fn evaluation_allocates_nothing() {
    let field = Field::new(40).unwrap();
    let (points, mut values) = (vec![3u64; 1001], vec![0; 1001]);
    for backend in Backend::available() {
        let mut evaluator = evaluator(40, Expr::x().pow(-3) / Expr::parameter("a"), backend);
        let mut bulk = Bulk::with_backend(&field, backend);
        bulk.mul(&points, &points, &mut values).unwrap();
        bulk.linearized(&points, &[1, 2], &mut values).unwrap();
        let allocations = allocation_counter::measure(|| {
            evaluator.set("a", 5).unwrap();
            evaluator.evaluate(&points, &mut values).unwrap();
            evaluator.sweep(7, &mut values).unwrap();
            bulk.mul(&points, &points, &mut values).unwrap();
            bulk.linearized(&points, &[1, 2], &mut values).unwrap();
        });
        assert_eq!(allocations.count_total, 0, "{backend}");
    }
}

#[test]
fn a_point_outside_the_field_is_found_anywhere() {
    for backend in Backend::available() {
        let mut evaluator = evaluator(13, Expr::x() * Expr::y(), backend);
        for at in [0, 1, 63, 64, 500, 4095, 4096, 4170] {
            let (good, mut bad) = (vec![1u16; 4171], vec![1; 4171]);
            bad[at] = 1 << 13;
            let result = evaluator.evaluate_many(&[&good, &bad], &mut good.clone());
            assert!(matches!(result, Err(Error::OutsideField { value: 0x2000, .. })), "{backend}");
        }
        let result = evaluator.evaluate_many(&[&[1u128 << 100], &[1]], &mut [0]);
        assert!(matches!(result, Err(Error::OutsideField { .. })), "{backend}");
    }
}

/// The check reads the two ends of a block apart from its middle, which starts on a cache line.
#[test]
fn a_point_outside_the_field_is_found_at_any_alignment() {
    for backend in Backend::available() {
        let mut evaluator = evaluator(100, Expr::x() + Expr::constant(1), backend);
        let (mut points, mut values) = (vec![1u128; 131], [0; 128]);
        for (start, at) in (0..4).flat_map(|start| (0..128).map(move |at| (start, at))) {
            points[start + at] = 1 << 100;
            assert!(evaluator.evaluate(&points[start..][..128], &mut values).is_err(), "{backend}");
            points[start + at] = 1;
        }
    }
}

#[test]
fn bad_points_leave_no_trace_in_later_calls() {
    for (n, backend) in [5, 13, 21, 37, 67]
        .into_iter()
        .flat_map(|n| Backend::available().into_iter().map(move |b| (n, b)))
    {
        let mut evaluator = evaluator(n, Expr::x().pow(7) + Expr::x(), backend);
        assert!(evaluator.evaluate(&[u128::MAX; 600], &mut [0; 600]).is_err());
        let mut values = [0u128; 3];
        evaluator.evaluate(&[3; 3], &mut values).unwrap();
        assert_eq!(values, [evaluator.plan().formula().value_at(&[3]).unwrap(); 3], "{backend}");
    }
}

#[test]
fn bad_calls_are_refused() {
    let mut evaluator = evaluator(9, Expr::parameter("a") * Expr::x(), Backend::widest_bitsliced());
    assert!(matches!(evaluator.evaluate(&[1u16], &mut [0]), Err(Error::UnsetParameter { .. })));
    assert!(matches!(evaluator.set("b", 1), Err(Error::UnknownParameter { .. })));
    assert!(matches!(evaluator.set("a", 512), Err(Error::OutsideField { .. })));
    evaluator.set("a", 1).unwrap();
    assert!(matches!(evaluator.evaluate(&[1u8], &mut [0]), Err(Error::TooNarrow { bits: 8, .. })));
    assert!(matches!(evaluator.evaluate(&[1u16, 2], &mut [0]), Err(Error::LengthMismatch { .. })));
    assert!(matches!(evaluator.evaluate_many::<u16>(&[], &mut []), Err(Error::InputCount { .. })));
    assert!(matches!(evaluator.sweep(511, &mut [0u16; 2]), Err(Error::SweepTooLong { .. })));
    assert!(matches!(evaluator.par_sweep(512, &mut [0u16; 1]), Err(Error::OutsideField { .. })));
}

#[test]
fn batches_must_match() {
    let (field, other) = (Field::new(9).unwrap(), Field::new(10).unwrap());
    let (narrow, scalar) =
        (Backend::named("bitslice64").unwrap(), Backend::named("scalar").unwrap());
    let mut batch = Batch::zeros(&field, 4, narrow).unwrap();
    let mut combine = |field, length, backend: Backend| {
        let operand = Batch::zeros(field, length, backend)?;
        batch.set_product(&operand, &operand)
    };
    assert!(matches!(combine(&other, 4, narrow), Err(Error::FieldMismatch { .. })));
    assert!(matches!(combine(&field, 5, narrow), Err(Error::LengthMismatch { .. })));
    assert!(matches!(
        combine(&field, 4, Backend::widest_bitsliced()),
        Err(Error::BackendMismatch { .. })
    ));
    assert!(matches!(combine(&field, 4, scalar), Err(Error::NotBitsliced { .. })));
    assert!(matches!(combine(&field, usize::MAX, narrow), Err(Error::BatchTooLong { .. })));
    assert!(matches!(batch.load(&[0u16, 0, 0, 512]), Err(Error::OutsideField { .. })));
    let result = evaluator(9, Expr::x(), scalar).evaluate_batch(&[&batch.clone()], &mut batch);
    assert!(matches!(result, Err(Error::BackendMismatch { .. })));
}

#[test]
fn expressions_are_checked_against_the_field() {
    let (field, x) = (Field::new(4).unwrap(), Expr::x());
    assert!(matches!(Formula::new(&field, &Expr::constant(16)), Err(Error::OutsideField { .. })));
    assert!(matches!(Formula::new(&field, &x.trace(3)), Err(Error::NotSubfield { .. })));
    assert!(matches!(
        Formula::new(&field, &x.relative_trace(4, 2)),
        Err(Error::NotSubfield { .. })
    ));
    assert!(matches!(Formula::new(&field, &Expr::parameter("a b")), Err(Error::Formula(_))));
    let foreign = Formula::new(&Field::new(5).unwrap(), &x).unwrap();
    assert!(matches!(Formula::new(&field, &x.apply(&foreign)), Err(Error::FieldMismatch { .. })));
}
