//! The figures that must be asked for, and the whole tables.

use std::ops::RangeInclusive;

use gf2slice::input::Table;
use gf2slice::profile::{
    Absence, Figure, Group, Profile, ProfileError, Profiler, TableKind, Value, WholeTable,
};
use gf2slice::{Error, Expr, Field, Formula, Monitor};
use proptest::prelude::*;

use crate::definitions::Function;
use crate::{config, formula, power, structured, structured_in, table, tables};

const KINDS: [TableKind; 3] = [TableKind::Difference, TableKind::Walsh, TableKind::Boomerang];

fn everything() -> Profiler {
    Profiler::new().figures(Figure::all())
}

fn of_group(group: Group) -> Profiler {
    Profiler::new().figures(group.figures())
}

fn parse(n: u32, text: &str) -> Formula {
    Formula::parse(&Field::new(n).unwrap(), text).unwrap()
}

/// The field of the first irreducible modulus from some place on, which need not be primitive.
fn some_field(n: u32, place: u32) -> Field {
    let moduli = (place..).map(|low| format!("{:#x}", (1 << n) + low % (1 << n)));
    moduli.filter_map(|text| Field::with_modulus(text.parse().ok()?).ok()).next().unwrap()
}

fn formulas(degrees: RangeInclusive<u32>) -> impl Strategy<Value = Formula> {
    (degrees, 0..1024u32).prop_flat_map(|(n, place)| structured_in(some_field(n, place)))
}

/// Quadratic functions, most of them APN, with some of their symmetry destroyed.
fn quadratics(degrees: RangeInclusive<u32>) -> impl Strategy<Value = Formula> {
    let cores = ["x^3", "x^5", "x^3 + Tr(x^9)", "x^3 + Tr(g^3*x^9)/g", "x^3 + x^10 + g*x^24"];
    let disguises = ["F", "g*F", "F + g*x^2 + g", "F^2 + x", "F + g*Tr(F)"];
    let [core, disguise] = [cores, disguises].map(|texts| prop::sample::select(texts.to_vec()));
    (degrees, 0..1024u32, core, disguise).prop_map(|(n, place, core, disguise)| {
        Formula::parse(&some_field(n, place), &format!("F = {core}; {disguise}")).unwrap()
    })
}

/// An affine map with a few values changed, whose derivatives have very large classes.
fn nearly_affine(degrees: RangeInclusive<u32>) -> impl Strategy<Value = Table> {
    let changes = prop::collection::vec(any::<[u32; 2]>(), 0..6);
    (degrees, any::<[u32; 8]>(), changes).prop_map(|(n, columns, changes)| {
        let image =
            |x: u32| (0..n).fold(columns[7], |y, i| y ^ ((x >> i & 1) * columns[i as usize]));
        let mut values: Vec<u32> = (0..1 << n).map(|x| image(x) % (1 << n)).collect();
        changes.iter().for_each(|[x, y]| values[*x as usize % (1 << n)] = y % (1 << n));
        Table::new(values).unwrap()
    })
}

fn assert_matches_definitions(profile: &Profile, field: &Field, table: &Table) {
    crate::assert_matches_definitions(profile, table);
    for figure in Figure::all().filter(|figure| !Figure::DEFAULT.contains(figure)) {
        match (profile.get(figure), Function { field, table }.figure(figure)) {
            (Err(Absence::Undefined(_)), None) => {}
            (found, defined) => {
                assert_eq!(found, defined.as_ref().ok_or(&Absence::NotAsked), "{figure}")
            }
        }
    }
}

fn assert_table_matches_definitions(field: &Field, table: &Table) {
    assert_matches_definitions(&everything().run_table_in(field, table).unwrap(), field, table);
    for kind in KINDS {
        match Profiler::new().whole_table_in(kind, field, table) {
            Ok(whole) => assert_eq!(rows(&whole), Function { field, table }.whole_table(kind)),
            Err(Error::Profile(ProfileError::NoBoomerangTable { degree, bits })) => {
                assert!(kind == TableKind::Boomerang && degree != bits)
            }
            Err(error) => panic!("{error}"),
        }
    }
}

fn rows(table: &WholeTable) -> Vec<Vec<i32>> {
    table.rows().map(Vec::from).collect()
}

fn effort_needed(profile: &Profile, figure: Figure) -> Option<u32> {
    if let Err(Absence::Skipped(skipped)) = profile.get(figure) { skipped.effort() } else { None }
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn tables_match_the_definitions(table in tables(1..=6), place in 0..64u32) {
        assert_table_matches_definitions(&some_field(table.degree(), place), &table);
    }

    #[test]
    fn other_output_widths_match_the_definitions(n in 1..=5u32, bits in 1..=7u32, values: [u32; 32]) {
        let values = values[..1 << n].iter().map(|value| value % (1 << bits)).collect();
        assert_table_matches_definitions(&Field::new(n)?, &Table::with_output_bits(values, bits)?);
    }

    #[test]
    fn formulas_match_the_definitions(f in prop_oneof![formulas(1..=6), quadratics(1..=6)]) {
        assert_matches_definitions(&everything().run(&f)?, f.field(), &table(&f));
        for kind in KINDS {
            let defined = Function { field: f.field(), table: &table(&f) }.whole_table(kind);
            prop_assert_eq!(rows(&Profiler::new().whole_table(kind, &f)?), defined);
        }
    }

    #[test]
    fn symmetry_changes_no_figure(f in prop_oneof![formulas(6..=8), quadratics(6..=8)]) {
        prop_assert_eq!(everything().run(&f)?, everything().run_table_in(f.field(), &table(&f))?);
    }

    #[test]
    fn a_figure_alone_is_the_same(f in prop_oneof![structured(1..=6), quadratics(1..=6)]) {
        let all = everything().run(&f)?;
        for figure in Figure::all() {
            let profiler = Profiler::new().figures([figure]);
            for alone in [profiler.run(&f)?, profiler.run_table_in(f.field(), &table(&f))?] {
                prop_assert_eq!(alone.figures().collect::<Vec<_>>(), [figure]);
                prop_assert_eq!(alone.get(figure), all.get(figure));
            }
            let is_integer = figure.is_integer() && all.get(figure).is_ok();
            prop_assert_eq!(all.integer(figure).is_some(), is_integer);
            prop_assert_eq!(Figure::with_key(figure.key()), Some(figure));
        }
    }
}

proptest! {
    #![proptest_config(config(30))]

    #[test]
    fn nearly_affine_tables_match_the_definitions(table in nearly_affine(5..=7)) {
        assert_table_matches_definitions(&Field::new(table.degree())?, &table);
    }
}

#[test]
fn every_function_on_one_or_two_bits_matches_the_definitions() {
    for n in [1, 2] {
        for code in 0..1 << (n << n) {
            let values = (0..1 << n).map(|x| (code >> (n * x)) % (1 << n)).collect();
            assert_table_matches_definitions(&Field::new(n).unwrap(), &Table::new(values).unwrap());
        }
    }
}

#[test]
fn published_figures_are_reproduced() {
    let swapped = everything().run(&parse(6, "x^62 + x^63 + (x+1)^63")).unwrap();
    assert_eq!(swapped.boomerang_uniformity(), Some(10));
    assert_eq!(swapped.c_differential_uniformity(), Some(4));
    assert_eq!(everything().run(&parse(8, "x^2*(x + x^16)")).unwrap().bent_components(), Some(240));
    let apn = everything().run(&parse(8, "g^170*x^192 + g^85*x^132 + x^6 + x^3")).unwrap();
    let spectrum = [(0, 37872), (2, 22788), (4, 4068), (6, 492), (8, 60)];
    assert_eq!(apn.ortho_differential_spectrum().unwrap(), spectrum);
    for (n, uniformity) in [(15, 2), (16, 6), (18, 4)] {
        let inversion = of_group(Group::Boomerang).run(&power(n, -1)).unwrap();
        assert_eq!(inversion.boomerang_uniformity(), Some(uniformity), "n = {n}");
    }
}

#[test]
fn the_ortho_derivative_of_the_cube_is_its_reciprocal() {
    let ortho = of_group(Group::OrthoDerivative).run(&power(14, 3)).unwrap();
    let reciprocal = Profiler::new().run(&power(14, -3)).unwrap();
    assert_eq!(ortho.ortho_differential_spectrum(), reciprocal.differential_spectrum());
    assert_eq!(ortho.ortho_walsh_spectrum().unwrap(), reciprocal.walsh_spectrum().unwrap());
}

#[test]
fn a_boomerang_entry_may_need_more_than_32_bits() {
    // The values are 0 and the three cube roots of 1, each of those on a third of the field. So for a
    // b in GF(4), about 4/81 of the 2^40 pairs (x, y) come back.
    let profile = of_group(Group::Boomerang).run(&parse(20, "x^((2^20-1)/3)")).unwrap();
    assert!((1 << 34..1 << 37).contains(&profile.boomerang_uniformity().unwrap()));
}

#[test]
fn whole_tables_reach_twelve_bits_and_stop_at_their_limit() {
    let inversion = power(12, -1);
    let profile = Profiler::new().figures(Figure::all()).effort(30).run(&inversion).unwrap();
    let linearity = 4096 - 2 * profile.nonlinearity().unwrap();
    let largest =
        [profile.differential_uniformity(), Some(linearity), profile.boomerang_uniformity()];
    for (kind, largest) in KINDS.into_iter().zip(largest) {
        let whole = Profiler::new().whole_table(kind, &inversion).unwrap();
        let inner = whole.rows().skip(1).flat_map(|row| &row[1..]);
        assert_eq!(inner.map(|entry| entry.unsigned_abs().into()).max(), largest);
        let refusal = Profiler::new().whole_table(kind, &power(WholeTable::MAX_BITS + 1, 3));
        assert!(matches!(refusal, Err(Error::Profile(ProfileError::WholeTableTooLarge { .. }))));
    }
}

#[test]
fn the_columns_for_a_subfield_are_its_elements_in_ascending_order() {
    let norm = parse(6, "x^9 + Tr(g*x^7, 3)");
    let mut elements: Vec<u128> = norm.field().subfield(3).unwrap().elements().collect();
    elements.sort();
    let index = |&y: &u32| elements.binary_search(&y.into()).unwrap() as u32;
    let table =
        &Table::with_output_bits(table(&norm).values().iter().map(index).collect(), 3).unwrap();
    for kind in [TableKind::Difference, TableKind::Walsh] {
        let whole = Profiler::new().output_bits(3).whole_table(kind, &norm).unwrap();
        assert_eq!(rows(&whole), Function { field: norm.field(), table }.whole_table(kind));
    }
    assert_matches_definitions(
        &everything().output_bits(3).run(&norm).unwrap(),
        norm.field(),
        table,
    );
}

#[test]
fn only_what_is_asked_is_computed() {
    let last_stage = |group, f: &Formula| {
        let monitor = Monitor::new();
        let profile = of_group(group).monitor(&monitor).run(f).unwrap();
        assert!(profile.skipped().is_empty() && profile.figures().eq(group.figures()));
        monitor.progress().stage
    };
    assert_eq!(last_stage(Group::Degree, &power(26, 7)), "");
    assert_eq!(last_stage(Group::OrthoDerivative, &power(100, 7)), "");
    assert_eq!(last_stage(Group::Differential, &power(8, 7)), "counting differences");
    let default = Profiler::new().run(&power(5, 3)).unwrap();
    assert_eq!(default.get(Figure::BentComponents), Err(&Absence::NotAsked));
}

#[test]
fn the_effort_that_a_skipped_figure_names_is_the_least_that_gets_further() {
    let apn = table(&parse(7, "x^3 + Tr(x^9)"));
    for figure in Figure::all().filter(|f| ![Group::Degree, Group::Values].contains(&f.group())) {
        let run =
            |effort| Profiler::new().figures([figure]).effort(effort).run_table(&apn).unwrap();
        let mut effort = effort_needed(&run(0), figure).unwrap();
        while let Some(more) = effort_needed(&run(effort), figure) {
            assert!(more > effort);
            effort = more;
        }
        assert_eq!(effort_needed(&run(effort - 1), figure), Some(effort), "{figure}");
        assert_eq!(run(effort).get(figure), everything().run_table(&apn).unwrap().get(figure));
    }
}

#[test]
fn symmetry_lowers_the_effort_and_large_classes_raise_it() {
    let (x, g) = (&Expr::x(), &Expr::generator());
    let cube = formula(13, &(x.pow(3) + g));
    let profile = everything().effort(22).run(&cube).unwrap();
    assert_eq!(profile.skipped(), []);
    let of_table = everything().effort(22).run_table(&table(&cube)).unwrap();
    let needed = of_table.skipped().iter().map(|skipped| skipped.effort().unwrap());
    assert_eq!(needed.collect::<Vec<_>>(), [26, 38, 26, 26]);

    let boomerangs =
        |d| of_group(Group::Boomerang).effort(20).run_table(&table(&power(10, d))).unwrap();
    assert_eq!(boomerangs(-1).get(Figure::BoomerangUniformity), Ok(&Value::Integer(4)));
    assert_eq!(effort_needed(&boomerangs(1), Figure::BoomerangUniformity), Some(24));
}

#[test]
fn a_running_figure_can_be_cancelled() {
    // Each stage would run far longer than it takes to see that it has begun.
    for (group, f, stage) in [
        (Group::Boomerang, parse(20, "x^1025 + g*x"), "counting boomerangs"),
        (Group::CDifferential, parse(18, "x^7 + g*x^11 + x^21"), "counting c-differences"),
        (Group::OrthoDerivative, parse(18, "x^3 + Tr(g^3*x^9)/g"), "counting differences"),
    ] {
        let monitor = Monitor::new();
        let profiler = of_group(group).effort(60).monitor(&monitor);
        std::thread::scope(|scope| {
            let job = scope.spawn(|| profiler.run(&f));
            while monitor.progress().stage != stage && !job.is_finished() {
                std::thread::yield_now();
            }
            monitor.cancel();
            assert!(matches!(job.join().unwrap(), Err(Error::Cancelled)), "{stage}");
        });
    }
}
