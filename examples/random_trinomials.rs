//! Draws random trinomials x^i + a x^j + b x^k, and prints the first few that permute the field.
//!
//!     cargo run --release --example random_trinomials -- 8

use std::error::Error;

use gf2slice::decide::Property;
use gf2slice::search::{Outcome, TermChecker};
use gf2slice::{Field, Polynomial};

const BATCH: usize = 4096;
const BATCHES: usize = 256;
const PRINTED: usize = 5;

fn main() -> Result<(), Box<dyn Error>> {
    let degree = std::env::args().nth(1).map_or(Ok(8), |text| text.parse())?;
    let field = Field::new(degree)?;
    let mut checker = TermChecker::new(&field, Property::Permutation)?;
    let mut random = fastrand::Rng::with_seed(1);
    let mut draw = || random.u128(1..=field.group_order());

    let mut outcomes = [Outcome::Undecided; BATCH];
    let (mut hits, mut undecided) = (Vec::new(), 0);
    for _ in 0..BATCHES {
        let candidates = [(); BATCH].map(|()| [(draw(), 1), (draw(), draw()), (draw(), draw())]);
        checker.check_many(candidates.as_flattened(), 3, &mut outcomes)?;
        for (terms, outcome) in candidates.into_iter().zip(outcomes) {
            match outcome {
                Outcome::Holds => hits.push(Polynomial::from_terms(&field, terms)?),
                Outcome::Fails => {}
                _ => undecided += 1,
            }
        }
    }

    // Equal exponents leave fewer terms, and linearized polynomials are well understood.
    hits.retain(|hit| hit.terms().len() == 3 && hit.algebraic_degree() > 1);
    let drawn = BATCH * BATCHES;
    println!(
        "{} of {drawn} are nonlinear permutations of {field}; {undecided} undecided",
        hits.len()
    );
    hits.iter().take(PRINTED).for_each(|hit| println!("{hit}"));
    Ok(())
}
