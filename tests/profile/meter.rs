//! `TableMeter`, against the profiler, which the other tests compare with the definitions.

use gf2slice::profile::{Figure, TableMeter};

use super::*;

/// Random tables, and those of low degree, which have large figures.
fn any_table() -> impl Strategy<Value = Table> {
    let sizes = prop_oneof![(1..=7u32).prop_map(|n| (n, n)), (1..=6u32, 1..=11u32)];
    (sizes, 0..=7u32, prop::collection::vec(any::<u32>(), 128)).prop_map(
        |((n, bits), degree, anf)| {
            let monomials =
                |x: u32| (0..=x).filter(move |u| u & !x == 0 && u.count_ones() <= degree);
            let value = |x| monomials(x).fold(0, |sum, u| sum ^ anf[u as usize]) >> (32 - bits);
            Table::with_output_bits((0..1 << n).map(value).collect(), bits).unwrap()
        },
    )
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn each_figure_is_given_up_to_its_bound(table in any_table()) {
        let figures = [Figure::DifferentialUniformity, Figure::Nonlinearity, Figure::BoomerangUniformity];
        let profile = Profiler::new().figures(figures).run_table(&table)?;
        let values = table.values();
        let mut meter = TableMeter::new(table.degree(), table.output_bits())?;
        // What an early exit on another table leaves must not count.
        let other = Vec::from_iter(values.iter().map(|&value| (value / 2) as u16));
        let wide = Vec::from_iter(values.iter().map(|&value| u128::from(value)));
        macro_rules! compare {
            ($call:ident, $figure:expr) => {
                let figure = $figure as u32;
                meter.$call(&other, 2)?;
                prop_assert_eq!(meter.$call(values, u32::MAX)?, Some(figure));
                prop_assert_eq!(meter.$call(&wide, figure)?, Some(figure));
                prop_assert!(figure == 0 || meter.$call(values, figure - 1)?.is_none());
            };
        }
        compare!(differential_uniformity, profile.differential_uniformity().unwrap());
        compare!(linearity, values.len() as u64 - 2 * profile.nonlinearity().unwrap());
        if table.degree() == table.output_bits() {
            compare!(boomerang_uniformity, profile.boomerang_uniformity().unwrap());
        }
    }
}

#[test]
fn the_widest_counts_and_values_do_not_wrap() {
    for n in [16, 17] {
        let identity = Vec::from_iter(0..1u32 << n);
        let mut meter = TableMeter::new(n, n).unwrap();
        let bound = (1 << n) - 1;
        assert_eq!(meter.differential_uniformity(&identity, bound).unwrap(), None);
        assert_eq!(meter.linearity(&identity, bound).unwrap(), None);
        // Each entry of this boomerang table's first row is 2^n.
        assert_eq!(meter.boomerang_uniformity(&identity, bound).unwrap(), None);
    }
    let mut meter = TableMeter::new(2, 32).unwrap();
    assert_eq!(meter.differential_uniformity(&[0, 1u32 << 31, 0, 0], 9).unwrap(), Some(2));
}

#[test]
fn no_call_allocates_even_in_a_clone() {
    let (inverse, identity) = (table(&power(8, -1)), Vec::from_iter(0..=255u8));
    let mut meter = TableMeter::new(8, 8).unwrap().clone();
    let allocations = allocation_counter::measure(|| {
        assert_eq!(meter.differential_uniformity(inverse.values(), 4).unwrap(), Some(4));
        assert_eq!(meter.linearity(inverse.values(), 32).unwrap(), Some(32));
        assert_eq!(meter.boomerang_uniformity(inverse.values(), 6).unwrap(), Some(6));
        assert_eq!(meter.boomerang_uniformity(&identity, 256).unwrap(), Some(256));
    });
    assert_eq!(allocations.count_total, 0);
}

#[test]
fn bad_sizes_and_tables_are_refused() {
    for (n, m) in [(0, 1), (1, 0), (21, 1), (4, 33), (u32::MAX, u32::MAX)] {
        let refusal = TableMeter::new(n, m);
        assert!(matches!(refusal, Err(Error::Profile(ProfileError::MeterSize { .. }))));
    }
    let mut meter = TableMeter::new(2, 3).unwrap();
    assert!(matches!(meter.linearity(&[0u8; 3], 4), Err(Error::LengthMismatch { .. })));
    assert!(matches!(
        meter.differential_uniformity::<u8>(&[], 4),
        Err(Error::LengthMismatch { .. })
    ));
    let wide = meter.differential_uniformity(&[0, 7, 1u128 << 64, 8], 4).unwrap_err();
    assert!(matches!(wide, Error::Profile(ProfileError::WideEntry { index: 2, .. })));
    let uneven = meter.boomerang_uniformity(&[0u8; 4], 4).unwrap_err();
    assert!(matches!(uneven, Error::Profile(ProfileError::NoBoomerangTable { .. })));
}

#[test]
fn a_cancelled_meter_stops() {
    let (monitor, table) = (Monitor::new(), [0u8, 1, 3, 2]);
    let mut meter = TableMeter::new(2, 2).unwrap().monitor(&monitor);
    monitor.cancel();
    assert!(matches!(meter.differential_uniformity(&table, 4), Err(Error::Cancelled)));
    assert!(matches!(meter.linearity(&table, 4), Err(Error::Cancelled)));
    assert!(matches!(meter.boomerang_uniformity(&table, 4), Err(Error::Cancelled)));
}
