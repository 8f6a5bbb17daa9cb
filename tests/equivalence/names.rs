//! A class has a name exactly when it contains something of that name.

use std::collections::{HashMap, HashSet};

use gf2slice::equivalence::{Classifier, Known, Relation};
use gf2slice::families::{Family, Parameters};
use gf2slice::profile::expand;
use gf2slice::{Field, Formula};

use crate::{Random, Terms, class, disguised, formula, parse};

const MONOMIAL_FAMILIES: [Family; 4] = [
    Family::MonomialCubic,
    Family::MonomialQuadratic,
    Family::MonomialNiho,
    Family::MonomialNoncube,
];

fn members(family: Family, field: &Field) -> Vec<Formula> {
    let sets = family.parameter_sets(field, &Parameters::new()).into_iter().flatten();
    sets.map(|parameters| family.member(field, &parameters, 0).unwrap().formula().clone()).collect()
}

fn known(relation: Relation, f: &Formula) -> Option<Known> {
    Classifier::new(f.field(), relation).classify(f).unwrap().known()
}

/// Lists everything that has a name, and looks up the class of each of many polynomials in that list.
#[test]
fn names_agree_with_a_list_of_everything_known() {
    let (field, mut random) = (&Field::new(6).unwrap(), Random(11));
    let on = |exponents: &[u128], random: &mut Random| {
        formula(field, &exponents.iter().map(|&e| (e, random.unit(field))).collect::<Terms>())
    };
    let monomials: Vec<_> =
        (1..64).flat_map(|e| (1..64).map(move |c| formula(field, &[(e, c)]))).collect();
    // An affine map has too many coefficients to list, so these have at most two terms.
    let pairs = [0, 1, 2, 4, 8, 16, 32].map(|e| [0, 1, 2, 4, 8, 16, 32].map(|f| [e, f]));
    let affine = pairs.as_flattened().iter().flat_map(|&[e, f]| {
        (0..64 * 64).step_by(7).map(move |c| formula(field, &[(e, c / 64), (f, c % 64)]))
    });
    let affine: Vec<_> = affine.collect();

    let mut asked: Vec<_> = monomials.iter().step_by(3).cloned().collect();
    for exponents in [&[1, 5, 17][..], &[1, 2, 5, 17], &[1, 9], &[1, 22], &[1, 43], &[5, 17]] {
        asked.extend(
            (0..1500 / exponents.len().abs_diff(3).max(1)).map(|_| on(exponents, &mut random)),
        );
    }
    asked.extend(Family::ALL.iter().flat_map(|&family| members(family, field)));
    for &relation in Relation::ALL {
        let classifier = Classifier::new(field, relation);
        let family = |&family: &Family| (Known::Family(family), members(family, field));
        let mut lists = vec![(Known::Monomial, monomials.clone()), (Known::Affine, affine.clone())];
        if relation == Relation::Cpp {
            lists.splice(..0, MONOMIAL_FAMILIES.iter().map(family));
        }
        lists.extend(Family::ALL.iter().map(family));
        let mut names = HashMap::new();
        for (name, list) in lists {
            list.iter().for_each(|f| _ = names.entry(class(&classifier, f)).or_insert(name));
        }
        let mut seen = HashSet::new();
        for f in asked.iter().chain(affine.iter().step_by(29)) {
            let g = if relation == Relation::Qm { disguised(f, &mut random) } else { f.clone() };
            let classification = classifier.classify(&g).unwrap();
            let expected = names.get(classification.class().unwrap()).copied();
            assert_eq!(classification.known(), expected, "{relation}: {f}");
            seen.insert(expected);
        }
        assert!(seen.len() >= if relation == Relation::Qm { 4 } else { 6 }, "{seen:?}");
    }
}

#[test]
fn the_inverse_of_a_member_has_its_name_under_cpp() {
    let cases = [
        (Family::MonomialNoncube, 8),
        (Family::MonomialCubic, 9),
        (Family::MonomialQuadratic, 10),
        (Family::MonomialNiho, 10),
        (Family::Trinomial, 9),
        (Family::Trace, 10),
    ];
    for (family, n) in cases {
        let field = Field::new(n).unwrap();
        let member = family.member(&field, &Parameters::new(), 1).unwrap();
        let inverse = member.inverse().rescale(0x1d).unwrap();
        assert_eq!(known(Relation::Cpp, &inverse), Some(Known::Family(family)));
    }
}

#[test]
fn members_are_named_in_large_fields_and_their_neighbours_are_not() {
    let mut random = Random(12);
    let cases = [
        (Family::Trinomial, 126, 42, Family::Trinomial),
        (Family::Trace, 125, 5, Family::Trace),
        (Family::MultiTrace, 90, 2, Family::MultiTrace),
        // A tower of lifts is a multi-trace form.
        (Family::Lift, 54, 18, Family::MultiTrace),
    ];
    for (family, n, m, name) in cases {
        let field = Field::new(n).unwrap();
        let member = family.member(&field, &Parameters::new().with("m", m), 1).unwrap();
        let f = member.formula();
        assert_eq!(known(Relation::Qm, &disguised(f, &mut random)), Some(Known::Family(name)));
        let terms = expand(f).unwrap().terms().to_vec();
        for index in [0, 1, terms.len() - 1] {
            let mut terms = terms.clone();
            terms[index].1 = random.unit(&field);
            assert_eq!(known(Relation::Qm, &formula(&field, &terms)), None, "{family}, {index}");
        }
    }
}

#[test]
fn a_lift_has_no_name_unless_its_base_is_complete() {
    // The bases x^3 + v x and x^2 + v x are no permutations of GF(16).
    let field = Field::new(12).unwrap();
    for text in ["x*Tr(x,4)^2 + Norm(g,4)*x", "x*Tr(x,4) + Norm(g,4)*x"] {
        for &relation in Relation::ALL {
            assert_eq!(known(relation, &parse(&field, text)), None);
        }
    }
}
