//! Classes and comparisons agree with brute force.

use std::collections::{BTreeMap, HashMap};

use gf2slice::Field;
use gf2slice::equivalence::{Classifier, Comparison, Function, Relation};
use gf2slice::input::Table;

use crate::definitions::{SmallField, Values, inverse};
use crate::{Random, Terms, disguised, formula};

/// The default fields of these degrees, and those of them that have a modulus that is not primitive.
fn fields(degrees: &[u32]) -> Vec<SmallField> {
    let stated =
        ["0x1f", "0x49", "0x11b"].map(|p| Field::with_modulus(p.parse().unwrap()).unwrap());
    let stated = stated.into_iter().filter(|field| degrees.contains(&field.degree()));
    let default = degrees.iter().map(|&n| Field::new(n).unwrap());
    default.chain(stated).map(|field| SmallField::new(&field)).collect()
}

/// Checks that the functions fall into the classes of brute force, and that each compares rightly with
/// the first of its class and with the one before it. Returns the number of classes.
fn check(small: &SmallField, relation: Relation, functions: &[Function]) -> usize {
    let classifier = Classifier::new(&small.field, relation);
    let values = |f: &Function| match f {
        Function::Formula(formula) => small.values(formula),
        Function::Table(table) => table.values().to_vec(),
        _ => unreachable!(),
    };
    let (mut by_definition, mut by_form, mut firsts) = (HashMap::new(), HashMap::new(), Vec::new());
    for (index, g) in functions.iter().enumerate() {
        let table = values(g);
        let first = match relation {
            Relation::Qm => *by_definition.entry(small.least_qm(&table)).or_insert(index),
            _ => by_definition.get(&table).copied().unwrap_or_else(|| {
                by_definition.extend(small.closure(&table).into_iter().map(|h| (h, index)));
                index
            }),
        };
        firsts.push(first);
        let class = classifier.classify(g.clone()).unwrap().class().unwrap().clone();
        assert_eq!(*by_form.entry(class).or_insert(index), first, "{:?}: {table:?}", small.field);

        for other in [first, index.saturating_sub(1)] {
            let f = &functions[other];
            let comparison = classifier.compare(f.clone(), g.clone()).unwrap();
            assert_eq!(comparison.holds(), Some(firsts[other] == first), "{comparison}: {table:?}");
            if let Comparison::Equivalent(witness) = comparison {
                assert_eq!(small.apply(&witness, &values(f)), table, "{witness}");
            }
        }
    }
    by_form.len()
}

fn table(values: Values) -> Function {
    Function::Table(Table::new(values).unwrap())
}

/// Up to five exponents, which often share factors with 2^n - 1, are 0, or are 2^n - 1.
fn exponents(field: &Field, random: &mut Random) -> Vec<u128> {
    let order = field.group_order();
    let divisors: Vec<u128> = (1..=order).filter(|&k| order.is_multiple_of(k)).collect();
    let (count, common) = (1 + random.below(5), random.choose(&divisors));
    let shift = random.below(2);
    let mut draw = |_| {
        let own = random.choose(&divisors);
        let step = random.choose(&[common, own]);
        shift + step * random.below(order / step + 1)
    };
    (0..count).map(&mut draw).collect()
}

/// Polynomials on one set of exponents, which only their coefficients can tell apart.
fn alike(field: &Field, count: usize, random: &mut Random) -> Vec<Terms> {
    let exponents = exponents(field, random);
    let mut terms: Terms = exponents.into_iter().map(|e| (e, 1)).collect();
    let mut changed = |_| {
        let index = random.below(terms.len() as u128) as usize;
        terms[index].1 = random.unit(field);
        terms.clone()
    };
    (0..count).map(&mut changed).collect()
}

fn permutation(size: u32, random: &mut Random) -> Values {
    let mut values: Values = (0..size).collect();
    (1..values.len()).for_each(|i| values.swap(i, random.below(i as u128 + 1) as usize));
    values
}

#[test]
fn every_function_of_the_two_smallest_fields() {
    for small in fields(&[1, 2]) {
        let (n, size) = (small.field.degree(), 1 << small.field.degree());
        let digits = |code: u32| (0..size).map(|x| code >> (n * x) & (size - 1)).collect();
        let all: Vec<_> = (0..size.pow(size)).map(digits).map(table).collect();
        for &relation in Relation::ALL {
            assert!(check(&small, relation, &all) > 1);
        }
    }
}

#[test]
fn every_set_of_up_to_three_exponents() {
    for small in fields(&[3, 4]) {
        let (field, mut random) = (&small.field, Random(1));
        let sets = (0u32..2 << field.group_order()).filter(|set| set.count_ones() <= 3);
        let mut functions = Vec::new();
        for set in sets.flat_map(|set| [set; 3]) {
            let exponents = (0..16).filter(|e| set >> e & 1 == 1);
            let terms: Terms = exponents.map(|e| (e, random.unit(field))).collect();
            functions.push(Function::Formula(formula(field, &terms)));
        }
        for &relation in Relation::ALL {
            assert!(check(&small, relation, &functions) < functions.len());
        }
    }
}

#[test]
fn qm_on_exponents_with_common_factors() {
    for small in fields(&[4, 5, 6, 8]) {
        let (field, mut random) = (&small.field, Random(2));
        let mut functions = Vec::new();
        for _ in 0..if field.degree() < 8 { 50 } else { 4 } {
            for terms in alike(field, 4, &mut random) {
                functions.push(Function::Formula(disguised(&formula(field, &terms), &mut random)));
            }
        }
        assert!(check(&small, Relation::Qm, &functions) < functions.len());
    }
}

#[test]
fn qm_on_dense_polynomials_with_and_without_symmetry() {
    for small in fields(&[3, 4, 6, 7]) {
        let (field, mut random) = (&small.field, Random(3));
        let mut functions = Vec::new();
        for round in 0..8 {
            // Every coefficient is 1, but for a few or for all.
            let mut terms: Terms = (0..=field.group_order()).map(|e| (e, 1)).collect();
            for _ in 0..[0, 1, 1, 2, 2, 3, 1000, 1000][round] {
                terms[random.below(field.group_order() + 1) as usize].1 = random.unit(field) ^ 1;
            }
            let f = formula(field, &terms);
            functions.push(table(small.values(&disguised(&f, &mut random))));
            functions.push(Function::Formula(f));
        }
        assert!(check(&small, Relation::Qm, &functions) <= functions.len() / 2);
    }
}

#[test]
fn qm_on_polynomials_that_a_group_of_multipliers_fixes() {
    for small in fields(&[5, 6, 7]) {
        let (field, mut random) = (&small.field, Random(13));
        let (order, mut functions) = (field.group_order(), Vec::new());
        for _ in 0..20 {
            // The coefficients are constant on the orbits of d.
            let (d, mut terms) = (random.multiplier(field), BTreeMap::new());
            for _ in 0..random.choose(&[2, 3, 8, 200]) {
                let (mut e, c) = (random.below(order), 1 + random.below(2));
                for _ in 0..order {
                    e = e * d % order;
                    terms.insert(e, c);
                }
            }
            let f = formula(field, &Terms::from_iter(terms));
            functions.extend([(); 3].map(|()| table(small.values(&disguised(&f, &mut random)))));
        }
        assert!(check(&small, Relation::Qm, &functions) <= 20);
    }
}

#[test]
fn cpp_on_short_polynomials_and_what_the_moves_make_of_them() {
    for small in fields(&[4, 5, 6, 8]) {
        let (field, mut random) = (&small.field, Random(4));
        let mut functions = Vec::new();
        for _ in 0..if field.degree() < 8 { 40 } else { 4 } {
            for terms in alike(field, 3, &mut random) {
                let f = formula(field, &terms);
                let class: Vec<_> = small.closure(&small.values(&f)).into_iter().collect();
                functions.extend([table(random.choose(&class)), Function::Formula(f)]);
            }
        }
        assert!(check(&small, Relation::Cpp, &functions) <= functions.len() / 2);
    }
}

#[test]
fn cpp_on_permutations_that_are_complete_or_not() {
    for small in fields(&[3, 4]) {
        let (size, mut random) = (1 << small.field.degree(), Random(5));
        let is_complete =
            |f: &Values| inverse(&f.iter().zip(0..).map(|(y, x)| y ^ x).collect()).is_some();
        let mut functions = Vec::new();
        for round in 0..24 {
            let mut drawn = std::iter::repeat_with(|| permutation(size, &mut random));
            // About one permutation in 100,000 is complete at n = 4.
            let f = drawn.find(|f| round >= 4 || is_complete(f)).unwrap();
            let class: Vec<_> = small.closure(&f).into_iter().collect();
            functions.extend((0..12).map(|_| table(random.choose(&class))));
        }
        assert!(check(&small, Relation::Cpp, &functions) > 4);
    }
}

#[test]
fn cpp_on_every_complete_trinomial_of_a_field() {
    let small = SmallField::new(&Field::new(6).unwrap());
    let power = |e| small.values(&formula(&small.field, &[(e, 1)]));
    let powers: Vec<_> = (0..63).map(power).collect();
    let lines: Vec<_> = (0..64).map(|a| small.values(&formula(&small.field, &[(1, a)]))).collect();
    let mut functions = Vec::new();
    for (i, j) in (3..63).flat_map(|i| (2..i).map(move |j| (i, j))) {
        let sum = |a: usize| (0..64).map(|x| powers[i][x] ^ powers[j][x] ^ lines[a][x]).collect();
        for a in (1..64).filter(|&a| inverse(&sum(a)).and_then(|_| inverse(&sum(a ^ 1))).is_some())
        {
            let terms = [(i as u128, 1), (j as u128, 1), (1, a as u128)];
            functions.push(Function::Formula(formula(&small.field, &terms)));
        }
    }
    assert_eq!(functions.len(), 162);
    for &relation in Relation::ALL {
        assert!(check(&small, relation, &functions) < 162);
    }
}
