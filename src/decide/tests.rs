//! The methods on their own, where the public calls would not reach a path in a small field.

use super::subject::Subject;
use super::work::Prepare;
use super::{
    Answer, Check, Map, Prepared, Property, composition, cyclotomic, derivatives, exceptional,
    fibres, preimage, rank,
};
use crate::random::Random;
use crate::structure::{Restriction, factors};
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
        _ => operand().pow(crate::field::low_bits(m) + u128::from(small % 3)),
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
        for mut subject in Subject::for_maps(&plan, Property::Complete.maps()).unwrap() {
            subject.polynomial = None;
            let value = |x| subject.formula.value_at(&[x]).unwrap();
            for (prepare, tally) in
                [rank::prepare, cyclotomic::prepare, fibres::prepare].iter().zip(&mut tally)
            {
                let answer = match prepare(&check, &subject).unwrap() {
                    Prepared::Skipped => continue,
                    Prepared::Done(answer) => answer,
                    Prepared::Work(work) => work.run(f64::MAX).unwrap(),
                };
                match answer {
                    Answer::Holds(_, proof) => {
                        let values: Vec<u128> = (0..=field.group_order()).map(value).collect();
                        let repeat = super::repeat::find_repeat(&values).unwrap();
                        assert_eq!(repeat, None, "{}: {proof}", subject.formula);
                        tally[0] += 1;
                    }
                    Answer::Fails(_, _, pair) => {
                        let [a, b] = pair.try_into().unwrap();
                        assert!(a != b && value(a) == value(b), "{}", subject.formula);
                        tally[1] += 1;
                    }
                    Answer::Open(_) => {}
                }
            }
        }
    }
    assert!(tally.as_flattened().iter().all(|&times| times >= 300), "{tally:?}");
}

/// Checks an answer against the definition, and counts it as a yes or a no.
fn judge(check: &Check, subject: &Subject, prepare: Prepare, budget: f64, tally: &mut [usize; 2]) {
    let (formula, value) = (&subject.formula, |x| subject.formula.value_at(&[x]).unwrap());
    let Prepared::Work(work) = prepare(check, subject).unwrap() else { return };
    match work.run(budget).unwrap() {
        Answer::Holds(_, proof) => {
            let values: Vec<u128> = (0..=formula.field().group_order()).map(value).collect();
            assert_eq!(super::repeat::find_repeat(&values).unwrap(), None, "{formula}: {proof}");
            let last = values.len() as u128 - 1;
            assert_eq!(
                preimage::find(check, formula, value(last)).unwrap(),
                Some(last),
                "{formula}"
            );
            tally[0] += usize::from(budget > 0.0 || proof.contains("induces"));
        }
        Answer::Fails(_, _, pair) => {
            let [a, b] = pair.try_into().unwrap();
            assert!(a != b && value(a) == value(b), "{formula}");
            tally[1] += 1;
        }
        Answer::Open(_) => {}
    }
}

#[test]
fn algebraic_methods_are_exact_on_random_graphs() {
    let (mut random, check, mut tally) = (Random::new(2), Check::new(), [[0; 2]; 3]);
    for case in 0..3000 {
        let field = Field::new([3, 5, 6, 7, 8][case % 5]).unwrap();
        let expr =
            random_expr(&mut random, &field, 2 + case as u32 % 3).pow([1, -1, 1, 3][case % 4]);
        let plan = Plan::new(&Formula::new(&field, &expr).unwrap()).unwrap();
        for subject in Subject::for_maps(&plan, Property::Complete.maps()).unwrap() {
            let methods = [exceptional::prepare, derivatives::prepare, composition::prepare];
            for (prepare, tally) in methods.into_iter().zip(&mut tally) {
                judge(&check, &subject, prepare, f64::MAX, tally);
            }
        }
    }
    assert!(tally.as_flattened().iter().all(|&times| times >= 300), "{tally:?}");
}

/// With no budget and no memory for cosets, only the induced map can settle these.
#[test]
fn induced_maps_are_exact() {
    let on_circle = [
        "x^r*(x^(i*(q - 1)) + a*x^(j*(q - 1)) + b)",
        "x^r*(x^(i*(q - 1)) + x^(j*(q - 1)) + 1) + a",
        "x^r*(x^(q - 1) + a)^j/(x^(i*(q - 1)) + b)",
        "(x^q + a*x)^r + b*x^r",
    ];
    let on_norms =
        ["x^r*(Norm(x, m)^i + a)^j", "x^r*(u*Norm(x, m)^i + v) + b", "x/(Norm(x, m) + a)"];
    let on_line = [
        "v*x + (x^q + x + a)^(i*(q - 1) + r)",
        "a*x + b*Tr(a*x, m)^r + u/(Tr(a*x, m) + b)",
        "x^2 + u*Tr(x, m)^i + v*Tr(x, m)^j",
        "T = Tr(a*x, m); a*x + T + u*(T + v)^(2*r + 5)",
    ];
    let kinds: [(&[&str], Prepare, &[u32]); 3] = [
        (&on_circle, cyclotomic::prepare, &[2]),
        (&on_norms, cyclotomic::prepare, &[2, 3]),
        (&on_line, fibres::prepare, &[2, 3]),
    ];
    let mut random = Random::new(3);
    for (templates, prepare, extensions) in kinds {
        let mut tally = [0; 2];
        for case in 0..3000 {
            let extension = extensions[case / 12 % extensions.len()];
            let m = 2 + random.next_u64() as u32 % (10 / extension - 1);
            let field = Field::new(extension * m).unwrap();
            let mut scope = crate::Scope::new(&field);
            let [r, i, j] = [(); 3].map(|()| 1 + random.next_u64() as u32 % 12);
            for (name, value) in [("m", m), ("q", 1 << m), ("r", r), ("i", i), ("j", j)] {
                scope.define_integer(name, value).unwrap();
            }
            for (name, home) in [("a", extension * m), ("b", [1, m][case % 2]), ("u", m), ("v", m)]
            {
                scope
                    .define_element(name, field.trace(random.element(&field), home).unwrap())
                    .unwrap();
            }
            let plan = Plan::new(&scope.parse(templates[case % templates.len()]).unwrap()).unwrap();
            let mut subject = Subject::for_maps(&plan, &[Map::F]).unwrap().remove(0);
            subject.polynomial.take_if(|_| case % 5 < 2);
            judge(&Check::new().memory_limit(31).effort(0), &subject, prepare, 0.0, &mut tally);
        }
        assert!(tally.iter().all(|&times| times >= 100), "{templates:?}: {tally:?}");
    }
}

#[test]
fn restrictions_and_factors_are_the_same_functions() {
    let (mut random, mut tally) = (Random::new(4), [0; 2]);
    for case in 0..1500 {
        let (n, m) = [(4, 2), (6, 1), (9, 3), (12, 4), (60, 30), (126, 42)][case % 6];
        let field = Field::new(n).unwrap();
        let scaled = Expr::x() * Expr::constant(random.element(&field)) + Expr::generator();
        let inner =
            Formula::new(&field, &random_expr(&mut random, &field, 3).pow([1, -1, 5][case % 3]))
                .unwrap();
        let formula = Formula::new(&field, &scaled.apply(&inner).trace(m)).unwrap();
        if let Some(Restriction { formula: small, model }) = Restriction::of(&formula, m) {
            for t in [0, 1, random.element(small.field()), random.element(small.field())] {
                let expected = formula.value_at(&[model.decode.apply(t)]).unwrap();
                assert_eq!(
                    model.decode.apply(small.value_at(&[t]).unwrap()),
                    expected,
                    "{formula}"
                );
            }
            tally[0] += 1;
        }
        if let factors @ [_, _, ..] = &factors(&inner)[..] {
            for x in [0, random.element(&field)] {
                let composed = factors.iter().fold(x, |x, factor| factor.value_at(&[x]).unwrap());
                assert_eq!(composed, inner.value_at(&[x]).unwrap(), "{inner}");
            }
            tally[1] += 1;
        }
    }
    assert!(tally.iter().all(|&times| times >= 500), "{tally:?}");
}
