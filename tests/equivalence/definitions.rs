//! The relations on tables of values, straight from their definitions.

use std::collections::BTreeSet;

use gf2slice::equivalence::{Move, Witness};
use gf2slice::{Field, Formula};

pub type Values = Vec<u32>;

pub struct SmallField {
    pub field: Field,
    products: Vec<Values>,
}

impl SmallField {
    pub fn new(field: &Field) -> Self {
        let elements = 0..=field.group_order();
        let row = |a| elements.clone().map(|b| field.mul(a, b).unwrap() as u32).collect();
        Self { field: field.clone(), products: elements.clone().map(row).collect() }
    }

    pub fn values(&self, f: &Formula) -> Values {
        (0..=self.field.group_order()).map(|x| f.value_at(&[x]).unwrap() as u32).collect()
    }

    fn powers(&self, d: u128) -> Values {
        (0..=self.field.group_order()).map(|x| self.field.pow(x, d).unwrap() as u32).collect()
    }

    /// The least table among all the a F(b x^d).
    pub fn least_qm(&self, f: &Values) -> Values {
        let (order, mut least) = (self.field.group_order(), f.clone());
        for d in (1..=order).filter(|&d| num_integer::gcd(d, order) == 1) {
            let powers = self.powers(d);
            for times_b in &self.products[1..] {
                for times_a in &self.products[1..] {
                    let value = |&y: &u32| times_a[f[times_b[y as usize] as usize] as usize];
                    if powers.iter().map(value).lt(least.iter().copied()) {
                        least = powers.iter().map(value).collect();
                    }
                }
            }
        }
        least
    }

    /// Everything that the moves reach. The powers of a primitive element are all the rescalings.
    pub fn closure(&self, f: &Values) -> BTreeSet<Values> {
        let rescale = Move::Rescale(self.field.primitive_element());
        let (mut reached, mut fresh) = (BTreeSet::from([f.clone()]), vec![f.clone()]);
        while let Some(f) = fresh.pop() {
            let moves = [rescale, Move::SquareCoefficients(1), Move::AddX, Move::Invert];
            let moved = moves.into_iter().filter_map(|step| self.moved(&f, step));
            fresh.extend(moved.filter(|g| reached.insert(g.clone())));
        }
        reached
    }

    /// `None` for the inverse of what is no permutation.
    fn moved(&self, f: &Values, step: Move) -> Option<Values> {
        let between = |outer: &Values, inner: &Values| {
            inner.iter().map(|&x| outer[f[x as usize] as usize]).collect()
        };
        Some(match step {
            Move::Rescale(a) => {
                let times_a = &self.products[a as usize];
                between(times_a, &inverse(times_a)?)
            }
            // With its coefficients squared, f is f(sqrt(x))^2.
            Move::SquareCoefficients(k) => {
                let square = |x: u32| self.products[x as usize][x as usize];
                let power = (0..f.len() as u32).map(|x| (0..k).fold(x, |x, _| square(x))).collect();
                between(&power, &inverse(&power)?)
            }
            Move::AddX => f.iter().zip(0..).map(|(y, x)| y ^ x).collect(),
            Move::Invert => inverse(f)?,
        })
    }

    /// What the witness makes of f.
    pub fn apply(&self, witness: &Witness, f: &Values) -> Values {
        match *witness {
            Witness::Qm { a, b, d } => {
                assert!(a != 0 && b != 0 && d != 0);
                assert_eq!(num_integer::gcd(d, self.field.group_order()), 1);
                let (times_a, times_b) = (&self.products[a as usize], &self.products[b as usize]);
                let value = |y: u32| times_a[f[times_b[y as usize] as usize] as usize];
                self.powers(d).into_iter().map(value).collect()
            }
            Witness::Cpp(ref moves) => {
                moves.iter().fold(f.clone(), |f, &step| self.moved(&f, step).unwrap())
            }
            _ => unreachable!(),
        }
    }
}

pub fn inverse(f: &Values) -> Option<Values> {
    let mut points = vec![None; f.len()];
    f.iter().zip(0..).for_each(|(&y, x)| points[y as usize] = Some(x));
    points.into_iter().collect()
}
