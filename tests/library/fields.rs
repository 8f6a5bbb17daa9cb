use gf2slice::{Error, Field, Modulus};

fn field(modulus: &str) -> Field {
    Field::with_modulus(modulus.parse().unwrap()).unwrap()
}

#[test]
fn default_moduli_are_primitive() {
    for n in 1..=128 {
        let field = Field::new(n).unwrap();
        assert_eq!(field.degree(), n);
        assert_eq!(Field::with_modulus(field.modulus()).unwrap(), field);
        assert_eq!(field.primitive_element(), field.generator());
        assert_eq!(field.modulus().to_string().parse::<Modulus>().unwrap(), field.modulus());
        assert_eq!(format!("{:#}", field.modulus()).parse::<Modulus>().unwrap(), field.modulus());
    }
    assert_eq!(Field::new(24).unwrap(), field("0x101e6a9"));
    assert_eq!(Field::new(128).unwrap(), field("t**128 + t**7 + t**2 + t + 1"));
}

/// A missing prime would make `order` too large, and no other test would notice.
#[test]
fn the_table_lists_every_prime_of_each_group_order() {
    let table = include_str!("../../src/field/moduli.tsv");
    for (row, n) in table.lines().skip(4).zip(1..=128) {
        let mut rest = Field::new(n).unwrap().group_order();
        for prime in row.split('\t').nth(3).unwrap().split_terminator(',') {
            let prime: u128 = prime.parse().unwrap();
            assert_eq!(rest % prime, 0);
            while rest.is_multiple_of(prime) {
                rest /= prime;
            }
        }
        assert_eq!(rest, 1, "n = {n}");
    }
}

#[test]
fn irreducible_polynomials_are_as_many_as_gauss_counted() {
    let counts = (1..=12).map(|n| {
        (0..1 << n)
            .filter(|&tail| Field::with_modulus(Modulus::new(n, tail).unwrap()).is_ok())
            .count()
    });
    assert_eq!(counts.collect::<Vec<_>>(), [2, 1, 2, 3, 6, 9, 18, 30, 56, 99, 186, 335]);
}

#[test]
fn orders_are_the_least_exponents() {
    for field in [field("0x2"), field("0x11b"), field("0x1f"), field("0x49")] {
        for a in 1..=field.group_order() {
            let least = (1..).find(|&e| field.pow(a, e).unwrap() == 1);
            assert_eq!(field.order(a).ok(), least);
        }
        assert_eq!(field.order(field.primitive_element()).unwrap(), field.group_order());
    }
}

#[test]
fn subfields_list_their_elements_in_order() {
    let field = Field::new(12).unwrap();
    for m in [1, 2, 3, 4, 6, 12] {
        let fixed = (0..1 << 12).filter(|&a| field.frobenius(a, m).unwrap() == a);
        assert!(field.subfield(m).unwrap().elements().eq(fixed));
    }
}

#[test]
fn embeddings_keep_products() {
    let standard = |n| Field::new(n).unwrap();
    for (small, large) in [
        (field("0x2"), standard(5)),
        (standard(1), field("0x2")),
        (field("0x11b"), standard(8)),
        (standard(4), field("0x11b")),
        (field("0x1f"), standard(12)),
        (standard(21), standard(63)),
        (standard(31), standard(93)),
        (standard(64), standard(128)),
    ] {
        let embedding = large.embed(&small).unwrap();
        let image = |a| embedding.image(a).unwrap();
        assert_eq!(image(1), 1);
        for bit in 0..small.degree() {
            let (a, b) = (1 << bit, small.group_order());
            assert_eq!(image(small.mul(a, b).unwrap()), large.mul(image(a), image(b)).unwrap());
            assert_eq!(embedding.preimage(image(a)), Some(a));
        }
        assert_eq!(
            embedding.preimage(large.generator()).is_some(),
            small.degree() == large.degree()
        );
    }
}

#[test]
fn bad_fields_and_elements_are_refused() {
    assert!(matches!(Field::new(0), Err(Error::Degree { degree: 0, .. })));
    assert!(matches!(Field::new(129), Err(Error::Degree { degree: 129, .. })));
    assert!(matches!(Field::with_modulus("0x15".parse().unwrap()), Err(Error::Reducible { .. })));
    for text in [
        "",
        "1",
        "0x",
        "0x1",
        "283",
        "x^8+y+1",
        "x^3+x^3+1",
        "x^129+1",
        "x8+x4+1",
        "x^99999999999999999999",
        "0é",
    ] {
        assert!(matches!(text.parse::<Modulus>(), Err(Error::BadModulus { .. })), "{text}");
    }
    let field = Field::new(4).unwrap();
    assert!(matches!(field.mul(1, 16), Err(Error::OutsideField { value: 16, .. })));
    assert!(matches!(field.order(0), Err(Error::ZeroHasNoOrder)));
    for m in [0, 3, 8] {
        assert!(matches!(field.trace(1, m), Err(Error::NotSubfield { .. })));
        assert!(matches!(field.norm(1, m), Err(Error::NotSubfield { .. })));
        assert!(matches!(field.subfield(m), Err(Error::NotSubfield { .. })));
    }
    assert!(matches!(field.embed(&Field::new(3).unwrap()), Err(Error::NotSubfield { .. })));
}
