//! `TermChecker`, against the definitions in small fields and against a check in large ones.

use gf2slice::decide::{Check, Property};
use gf2slice::search::{Checker, Outcome, TermChecker};
use gf2slice::{Error, Expr, Field, Formula};

use crate::definitions;

type Term = (u128, u128);

struct Draws(u64);

impl Draws {
    fn up_to(&mut self, most: u128) -> u128 {
        let mut half = || {
            self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            u128::from(self.0 ^ self.0 >> 32)
        };
        let bits = half() << 64 | half();
        most.checked_add(1).map_or(bits, |count| bits % count)
    }

    /// Often with structure, or with terms that vanish, repeat or need reducing, so that hits occur.
    fn candidate(&mut self, field: &Field, length: usize) -> Vec<Term> {
        let (n, order) = (u128::from(field.degree()), field.group_order());
        let (kind, is_binary) = (self.up_to(4), self.up_to(1) == 0);
        let step = if n % 2 == 0 { (1 << (n / 2)) - 1 } else { 1 };
        let term = |_| {
            let e = match kind {
                0 => self.up_to(order),
                1 => 1 << self.up_to(n - 1),
                2 => (1u128 << self.up_to(n - 1)).saturating_add(1 << self.up_to(n - 1)),
                3 => 1 + step * self.up_to(6),
                _ => [0, 1, 2, 6, order - 1, order, u128::MAX][self.up_to(6) as usize],
            };
            (e, self.up_to(if is_binary { 1 } else { order }))
        };
        (0..length).map(term).collect()
    }
}

fn formula(field: &Field, terms: &[Term]) -> Formula {
    let sum: Expr = terms.iter().map(|&(e, c)| Expr::constant(c) * Expr::x().pow(e)).sum();
    Formula::new(field, &sum).unwrap()
}

/// Both calls must agree with `truth` on each candidate. Returns the number of hits.
fn compare(
    field: &Field,
    property: Property,
    count: usize,
    truth: impl Fn(&Formula) -> Option<bool>,
) -> usize {
    let mut checker = TermChecker::new(field, property).unwrap().effort(14);
    let (mut draws, mut hits) = (Draws(field.degree().into()), 0);
    for length in [0, 1, 2, 3, 4, 6] {
        let candidates = Vec::from_iter((0..count).map(|_| draws.candidate(field, length)));
        let mut outcomes = vec![Outcome::Undecided; count];
        checker.check_many(&candidates.concat(), length, &mut outcomes).unwrap();
        for (terms, outcome) in candidates.iter().zip(outcomes) {
            let context = format!("{field:?}, {property}: {terms:?}");
            assert_eq!(checker.check(terms).unwrap(), outcome, "{context}");
            if let Some(holds) = truth(&formula(field, terms)) {
                assert_eq!(
                    outcome,
                    if holds { Outcome::Holds } else { Outcome::Fails },
                    "{context}"
                );
            }
            hits += usize::from(outcome == Outcome::Holds);
        }
    }
    hits
}

#[test]
fn every_property_follows_its_definition_in_small_fields() {
    // The last modulus is not primitive.
    let fields = (1..=6).map(Field::new).chain([Field::with_modulus("0x1f".parse().unwrap())]);
    let fields = Vec::from_iter(fields.map(Result::unwrap));
    for &property in Property::ALL {
        let hits_in = |field: &Field| {
            let points = Vec::from_iter(0..=field.group_order());
            compare(field, property, 150, |f| {
                let table = Vec::from_iter(points.iter().map(|&x| f.value_at(&[x]).unwrap()));
                Some(definitions::has(property, field, &points, |x| table[x as usize]))
            })
        };
        assert!(fields.iter().map(hits_in).sum::<usize>() > 50, "{property}");
    }
}

#[test]
fn it_agrees_with_a_check_in_every_size_of_field() {
    let sizes = [
        (8, 600),
        (9, 60),
        (10, 60),
        (11, 30),
        (12, 30),
        (13, 8),
        (14, 8),
        (15, 8),
        (16, 8),
        (17, 4),
        (18, 4),
        (33, 3),
        (128, 2),
    ];
    for (n, count) in sizes {
        // One modulus is not primitive.
        let field =
            if n == 12 { Field::with_modulus("0x1fff".parse().unwrap()) } else { Field::new(n) };
        let field = field.unwrap();
        let hits_of = |&property: &Property| {
            let check = Check::new().property(property).effort(14);
            compare(&field, property, count, |f| check.run(f).unwrap().holds())
        };
        let is_quick = |property: &&Property| {
            n <= 12 || matches!(property, Property::Permutation | Property::Complete)
        };
        assert!(Property::ALL.iter().filter(is_quick).map(hits_of).sum::<usize>() > 0, "n = {n}");
    }
}

#[test]
fn random_trinomials_allocate_nothing_once_it_is_warm() {
    for n in [8, 12, 16, 20] {
        let field = Field::new(n).unwrap();
        let (order, mut draws) = (field.group_order(), Draws(0));
        let terms = Vec::from_iter((0..3 * 600).map(|_| (draws.up_to(order), draws.up_to(order))));
        let mut checker = TermChecker::new(&field, Property::Permutation).unwrap();
        let mut outcomes = [Outcome::Undecided; 600];
        let mut run = || {
            checker.check_many(&terms, 3, &mut outcomes).unwrap();
            terms.chunks(3).for_each(|terms| _ = checker.check(terms).unwrap());
        };
        run();
        assert_eq!(allocation_counter::measure(run).count_total, 0, "n = {n}");
    }
}

#[test]
fn bad_input_is_refused_and_changes_no_outcome() {
    let mut checker = TermChecker::new(&Field::new(8).unwrap(), Property::Permutation).unwrap();
    let outside = checker.check(&[(1, 1), (0, 1 << 64)]);
    assert!(matches!(outside, Err(Error::OutsideField { value, .. }) if value == 1 << 64));
    let mut outcomes = [Outcome::Undecided; 2];
    let outside = checker.check_many(&[(1, 1), (1, 0x100)], 1, &mut outcomes);
    assert!(matches!(outside, Err(Error::OutsideField { .. })));
    for terms_each in [0, 2, usize::MAX] {
        let uneven = checker.check_many(&[(1, 1); 3], terms_each, &mut outcomes);
        assert!(matches!(uneven, Err(Error::LengthMismatch { .. })));
    }
    assert_eq!(outcomes, [Outcome::Undecided; 2]);
}

#[test]
fn a_checker_takes_its_parameters_by_index() {
    let f = Expr::parameter("a") * Expr::x().pow(3) + Expr::parameter("b") * Expr::x();
    let f = Formula::new(&Field::new(4).unwrap(), &f).unwrap();
    let mut checker = Checker::new(&f, Property::Permutation).unwrap();
    checker.set_at(0, 0).unwrap();
    assert!(matches!(checker.check(), Err(Error::UnsetParameter { .. })));
    checker.set_at(1, 0x7).unwrap();
    assert!(matches!(checker.set_at(2, 1), Err(Error::ParameterIndex { index: 2, count: 2 })));
    assert!(matches!(checker.set_at(0, 0x10), Err(Error::OutsideField { .. })));
    assert_eq!(checker.check().unwrap(), Outcome::Holds);
}
