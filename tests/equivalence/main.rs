//! Both relations, against brute force in small fields and planted answers in large ones.

mod definitions;
mod large_fields;
mod limits;
mod names;
mod small_fields;

use gf2slice::equivalence::{Class, Classifier};
use gf2slice::{Field, Formula, Polynomial};

type Terms = Vec<(u128, u128)>;

/// A xorshift generator.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: u128) -> u128 {
        let mut word = || {
            self.0 ^= self.0 << 13;
            self.0 ^= self.0 >> 7;
            self.0 ^= self.0 << 17;
            u128::from(self.0)
        };
        (word() << 64 | word()) % bound
    }

    fn unit(&mut self, field: &Field) -> u128 {
        1 + self.below(field.group_order())
    }

    fn choose<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u128) as usize].clone()
    }

    /// A d that is prime to 2^n - 1.
    fn multiplier(&mut self, field: &Field) -> u128 {
        let mut drawn = std::iter::repeat_with(|| self.unit(field));
        drawn.find(|&d| num_integer::gcd(d, field.group_order()) == 1).unwrap()
    }
}

fn formula(field: &Field, terms: &[(u128, u128)]) -> Formula {
    Polynomial::from_terms(field, terms.iter().copied()).unwrap().to_formula()
}

fn parse(field: &Field, text: &str) -> Formula {
    Formula::parse(field, text).unwrap()
}

#[track_caller]
fn class(classifier: &Classifier, f: &Formula) -> Class {
    classifier.classify(f).unwrap().class().unwrap().clone()
}

/// a F(b x^d), as a formula that is not multiplied out.
fn substituted(f: &Formula, [a, b, d]: [u128; 3]) -> Formula {
    let (outer, inner) = (formula(f.field(), &[(1, a)]), formula(f.field(), &[(d, b)]));
    outer.compose(&f.compose(&inner).unwrap()).unwrap()
}

/// a F(b x^d) for a random a, b and d.
fn disguised(f: &Formula, random: &mut Random) -> Formula {
    let field = f.field();
    substituted(f, [random.unit(field), random.unit(field), random.multiplier(field)])
}
