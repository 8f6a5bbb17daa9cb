//! Planted equivalences, and near misses whose answers have proofs.

use gf2slice::equivalence::{Classifier, Comparison, Move, Relation, Witness};
use gf2slice::input::Table;
use gf2slice::profile::{Expander, expand};
use gf2slice::{Expr, Field, Formula, Plan};

use crate::{Random, Terms, class, disguised, formula, parse, substituted};

/// A divisor of 2^n - 1, from small primes and from the orders of subfields.
fn divisor(field: &Field, random: &mut Random) -> u128 {
    let subfield = u128::MAX >> (127 - random.below(field.degree().into()));
    let seed = random.choose(&[subfield, 1 + subfield % 5000, 3 * 5 * 7 * 9 * 25 * 49 * 11, 1]);
    let divisor = num_integer::gcd(seed, field.group_order());
    random.choose(&[divisor, field.group_order() / divisor])
}

/// Up to 8 terms, whose exponents or their differences share factors with 2^n - 1.
fn sparse(field: &Field, random: &mut Random) -> Formula {
    let (common, shift, count) = (divisor(field, random), random.below(2), 1 + random.below(8));
    let term = |_| {
        let own = divisor(field, random);
        let step = random.choose(&[common, common, own]);
        (shift + step * random.below(field.group_order() / step), random.unit(field))
    };
    formula(field, &(0..count).map(term).collect::<Terms>())
}

#[track_caller]
fn assert_differ(classifier: &Classifier, f: &Formula, g: &Formula, words: &str) {
    let comparison = classifier.compare(f, g).unwrap();
    assert!(
        matches!(&comparison, Comparison::Different(text) if text.contains(words)),
        "{comparison}"
    );
    assert_ne!(class(classifier, f), class(classifier, g));
}

#[test]
fn qm_finds_a_planted_witness_at_every_degree() {
    let mut random = Random(6);
    for field in (1..=128).map(|n| Field::new(n).unwrap()) {
        let classifier = Classifier::new(&field, Relation::Qm);
        for _ in 0..4 {
            let f = sparse(&field, &mut random);
            let g = disguised(&f, &mut random);
            assert_eq!(class(&classifier, &f), class(&classifier, &g), "{field}: {f}");
            let comparison = classifier.compare(&f, &g).unwrap();
            let Comparison::Equivalent(Witness::Qm { a, b, d }) = comparison else {
                panic!("{field}: {f} and {g} are {comparison}");
            };
            assert_eq!(num_integer::gcd(d, field.group_order()), 1);
            assert_eq!(expand(&substituted(&f, [a, b, d])).unwrap(), expand(&g).unwrap());
        }
    }
}

#[test]
fn qm_tells_near_misses_apart() {
    let mut random = Random(7);
    for field in [60, 64, 101, 120, 126, 127, 128].map(|n| Field::new(n).unwrap()) {
        let classifier = Classifier::new(&field, Relation::Qm);
        let mut differ = |f, g, words| {
            let g = disguised(&parse(&field, g), &mut random);
            assert_differ(&classifier, &parse(&field, f), &g, words);
        };
        // Only d = 1 keeps the exponents, and then the first two terms force a = b = 1.
        differ("x + x^2 + x^5", "x + x^2 + g*x^5", "no a and b");
        differ("x + x^2 + x^4", "x + x^2 + x^8", "no d");
        differ("x + x^2", "x + x^2 + x^3", "F has 2 term(s) and G has 3");
        differ("x + 1", "x + x^(2^n-1)", "only F has a constant term");
        differ("1 + x^(2^n-1)", "1 + g*x^(2^n-1)", "no a and b");
        if field.degree() % 2 == 0 {
            differ("x + x^2", "x + x^3", "gcd(e, 2^n - 1) = 1");
            // The ratio of the coefficients changes by a cube.
            differ("1 + x^3", "1 + g*x^3", "no a and b");
            differ("x + x^4", "x + g*x^4", "no a and b");
        }
    }
}

#[test]
fn qm_takes_tables_of_twelve_bits() {
    let (field, mut random) = (Field::new(12).unwrap(), Random(8));
    let classifier = Classifier::new(&field, Relation::Qm);
    let tabulate = |f: &Formula| {
        let mut values = vec![0u32; 4096];
        Plan::new(f).unwrap().evaluator().sweep(0, &mut values).unwrap();
        values
    };
    let drawn: Vec<u32> = (0..4096).map(|_| random.below(4096) as u32).collect();
    // The second has every d as a symmetry, and the third nearly has.
    for f in [drawn, tabulate(&parse(&field, "(x+1)^4095")), tabulate(&parse(&field, "1/(x+1)"))] {
        let (a, b, d) = (random.unit(&field), random.unit(&field), random.multiplier(&field));
        let inner = tabulate(&formula(&field, &[(d, b)]));
        let value = |&y: &u32| field.mul(a, f[y as usize].into()).unwrap() as u32;
        let mut g: Vec<u32> = inner.iter().map(value).collect();
        let holds = |g: &[u32]| {
            let [f, g] = [&f[..], g].map(|values| Table::new(values.to_vec()).unwrap());
            classifier.compare(&f, &g).unwrap().holds()
        };
        assert_eq!(holds(&g), Some(true));
        // Whether 0 is a zero is an invariant.
        g[0] = u32::from(g[0] == 0);
        assert_eq!(holds(&g), Some(false));
    }
}

#[test]
fn qm_is_not_slowed_to_its_limit_by_symmetry() {
    let (field, mut random) = (Field::new(14).unwrap(), Random(14));
    let classifier = Classifier::new(&field, Relation::Qm);
    for text in ["(x+1)^(2^n-1)", "1/x + x^(2^n-1) + (x+1)^(2^n-1)"] {
        let f = parse(&field, text);
        assert_eq!(class(&classifier, &f), class(&classifier, &disguised(&f, &mut random)));
    }
}

fn moved(f: &Formula, step: Move) -> Formula {
    let field = f.field();
    match step {
        Move::Rescale(a) => f.rescale(a).unwrap(),
        Move::SquareCoefficients(k) => {
            let squared = |&(e, c): &(u128, u128)| (e, field.frobenius(c, k).unwrap());
            formula(field, &expand(f).unwrap().terms().iter().map(squared).collect::<Terms>())
        }
        Move::AddX => Formula::new(field, &(Expr::from(f) + Expr::x())).unwrap(),
        Move::Invert => Expander::new().inverse(true).run(f).unwrap().to_formula(),
    }
}

#[test]
fn cpp_finds_planted_moves() {
    let mut random = Random(9);
    let complete = [
        (9, "x^65 + x^9 + Norm(g,3)*x"),
        (18, "x^(2*2^9 + 3)/Z(4)"),
        (64, "x^4 + g*x^2 + g^5*x + g"),
        (128, "x^4/g"),
    ];
    for (n, text) in complete {
        let field = Field::new(n).unwrap();
        let (classifier, f) = (Classifier::new(&field, Relation::Cpp), parse(&field, text));
        let permutes = |f: &Formula| Expander::new().inverse(true).run(f).is_ok();
        let mut g = f.clone();
        for _ in 0..3 {
            let squarings = Move::SquareCoefficients(random.below(n.into()) as u32);
            let plain = [squarings, Move::Rescale(random.unit(&field)), Move::AddX];
            g = plain.into_iter().fold(g, |g, step| moved(&g, step));
            if permutes(&g) {
                g = moved(&g, Move::Invert);
            }
            let fresh = Classifier::new(&field, Relation::Cpp);
            assert_eq!(class(&classifier, &f), class(&fresh, &g), "{text}");
            let Comparison::Equivalent(Witness::Cpp(moves)) = classifier.compare(&f, &g).unwrap()
            else {
                panic!("{text}");
            };
            let replayed = moves.into_iter().fold(f.clone(), |f, step| moved(&f, step));
            assert_eq!(expand(&replayed).unwrap(), expand(&g).unwrap());
        }
    }
}

#[test]
fn cpp_finds_plain_moves_at_every_degree() {
    let mut random = Random(10);
    for field in (1..=128).map(|n| Field::new(n).unwrap()) {
        let f = sparse(&field, &mut random);
        let squarings = Move::SquareCoefficients(random.below(field.degree().into()) as u32);
        let plain = [Move::AddX, Move::Rescale(random.unit(&field)), squarings];
        let g = plain.into_iter().fold(f.clone(), |g, step| moved(&g, step));
        let comparison = Classifier::new(&field, Relation::Cpp).compare(&f, &g).unwrap();
        assert_eq!(comparison.holds(), Some(true), "{field}: {f}");
    }
}

#[test]
fn cpp_tells_near_misses_apart() {
    let field = Field::new(128).unwrap();
    let classifier = Classifier::new(&field, Relation::Cpp);
    let differ =
        |f, g, words| assert_differ(&classifier, &parse(&field, f), &parse(&field, g), words);
    // x^4/v + x permutes exactly when v is not a cube.
    differ("x^4/g", "x^4", "F is complete, but just one of G and G + x is a permutation");
    differ("g*x", "g^3*x", "do not match the coefficients");
    differ("x^4/g", "g*x", "the exponents of G are not those of F or of the inverse of F");
    // Neither these nor their sums with x have inverses.
    differ("x^6 + x^5 + x^4 + x^2", "x^6 + x^5 + x^4 + g*x^2", "do not match the coefficients");
}
