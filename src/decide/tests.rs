//! The methods on their own, where the public calls would not reach a path in a small field.

use super::subject::Subject;
use super::{Check, Prepared, Property, Ruling, cyclotomic, fibres, rank};
use crate::random::Random;
use crate::{Expr, Field, Formula, Plan};

/// Small exponents, and those of the form r + i s, give the methods something to work on.
fn random_expr(random: &mut Random, field: &Field, depth: u32) -> Expr {
    let n = field.degree();
    let subfields: Vec<u32> = (1..=n).filter(|&m| n.is_multiple_of(m)).collect();
    let m = subfields[random.next_u64() as usize % subfields.len()];
    let (choice, small) = (random.next_u64() % 10, random.next_u64() % 8);
    let constant = Expr::constant(field.trace(random.element(field), m).unwrap());
    let mut operand = || if depth == 0 { Expr::x() } else { random_expr(random, field, depth - 1) };
    match choice {
        0 => Expr::x(),
        1 => operand() + constant,
        2 => operand() * constant,
        3 | 4 => operand() + operand(),
        5 => operand() * operand(),
        6 => operand().trace(m),
        7 => operand().frobenius(small as u32),
        8 => operand().pow(small),
        _ => operand().pow((1 << m) - 1 + small % 3),
    }
}

/// In a small field nearly every formula expands, so the rules for each node would go untested.
#[test]
fn methods_are_exact_from_the_graph_alone() {
    let (mut random, check) = (Random::new(1), Check::new());
    let mut tally = [[0; 2]; 3];
    for case in 0..4000 {
        let field = Field::new([4, 6, 6, 8, 9][case % 5]).unwrap();
        let expr = random_expr(&mut random, &field, 2 + case as u32 % 3);
        let plan = Plan::new(&Formula::new(&field, &expr).unwrap()).unwrap();
        for mut subject in Subject::all(&plan, Property::Complete.maps()).unwrap() {
            subject.polynomial = None;
            let value = |x| subject.formula.value_at(&[x]).unwrap();
            for (prepare, tally) in
                [rank::prepare, cyclotomic::prepare, fibres::prepare].iter().zip(&mut tally)
            {
                let ruling = match prepare(&check, &subject).unwrap() {
                    Prepared::Done(ruling) => ruling,
                    Prepared::Work(work) => work.run(f64::MAX).unwrap(),
                };
                match ruling {
                    Ruling::Permutes(proof) => {
                        let values: Vec<u128> = (0..=field.group_order()).map(value).collect();
                        let repeat = super::repeat::find_repeat(&values);
                        assert_eq!(repeat, None, "{}: {proof}", subject.formula);
                        tally[0] += 1;
                    }
                    Ruling::Collides([a, b]) => {
                        assert!(a != b && value(a) == value(b), "{}", subject.formula);
                        tally[1] += 1;
                    }
                    Ruling::Open(_) => {}
                }
            }
        }
    }
    assert!(tally.as_flattened().iter().all(|&times| times >= 300), "{tally:?}");
}
