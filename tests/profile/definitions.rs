//! Tables and figures by brute force, each written as it is defined.

use std::ops::Range;

use gf2slice::Field;
use gf2slice::input::Table;
use gf2slice::profile::{Figure, TableKind, Value};

use crate::histogram;

pub struct Function<'a> {
    pub field: &'a Field,
    pub table: &'a Table,
}

impl Function<'_> {
    fn at(&self, x: u32) -> u32 {
        self.table.values()[x as usize]
    }

    fn inputs(&self) -> Range<u32> {
        0..1 << self.table.degree()
    }

    fn outputs(&self) -> Range<u32> {
        0..1 << self.table.output_bits()
    }

    fn solutions(&self, holds: impl Fn(u32) -> bool) -> u64 {
        self.inputs().filter(|&x| holds(x)).count() as u64
    }

    fn mul(&self, a: u32, b: u32) -> u32 {
        self.field.mul(a.into(), b.into()).unwrap() as u32
    }

    pub fn whole_table(&self, kind: TableKind) -> Vec<Vec<i32>> {
        let f = |x| self.at(x);
        let preimage = |value| self.inputs().filter(|&x| f(x) == value).collect::<Vec<_>>();
        let preimages: Vec<_> = self.outputs().map(preimage).collect();
        let inverse = |value: u32| preimages[value as usize][0];
        let is_permutation = preimages.iter().all(|points| points.len() == 1);
        let entry = |a: u32, b: u32| match kind {
            TableKind::Difference => self.solutions(|x| f(x ^ a) ^ f(x) == b) as i32,
            TableKind::Walsh => {
                self.inputs().map(|x| (-1i32).pow(((a & x) ^ (b & f(x))).count_ones())).sum()
            }
            _ if is_permutation => {
                self.solutions(|x| inverse(f(x) ^ b) ^ inverse(f(x ^ a) ^ b) == a) as i32
            }
            _ => {
                let partners = |x| preimages[(f(x) ^ b) as usize].iter().map(move |&y| (x, y));
                let pairs = self.inputs().flat_map(partners);
                pairs.filter(|&(x, y)| f(x ^ a) ^ f(y ^ a) == b).count() as i32
            }
        };
        self.inputs().map(|a| self.outputs().map(|b| entry(a, b)).collect()).collect()
    }

    /// A figure that is not among the default ones; `None` if the function has no such figure.
    pub fn figure(&self, figure: Figure) -> Option<Value> {
        let is_square = self.inputs() == self.outputs();
        Some(match figure {
            Figure::PreimageCounts => Value::Counts(histogram(
                self.outputs().map(|b| self.solutions(|x| self.at(x) == b)),
            )),
            Figure::BentComponents => {
                let (walsh, size) =
                    (self.whole_table(TableKind::Walsh), self.inputs().len() as i32);
                let is_bent = |&b: &u32| walsh.iter().all(|row| row[b as usize].pow(2) == size);
                Value::Integer(self.outputs().filter(is_bent).count() as u64)
            }
            _ if !is_square => return None,
            Figure::BoomerangUniformity => Value::Integer(self.boomerangs().into_iter().max()?),
            Figure::BoomerangSpectrum => Value::Counts(histogram(self.boomerangs().into_iter())),
            Figure::CDifferentialUniformity => Value::Integer(self.c_differential_uniformity()),
            Figure::OrthoDifferentialSpectrum => {
                let table = &self.ortho_derivative()?;
                let rows = Function { table, ..*self }.whole_table(TableKind::Difference);
                Value::Counts(histogram(rows[1..].iter().flatten().map(|&entry| entry as u64)))
            }
            Figure::OrthoWalshSpectrum => {
                let table = &self.ortho_derivative()?;
                let rows = Function { table, ..*self }.whole_table(TableKind::Walsh);
                let sums = rows.iter().flat_map(|row| &row[1..]);
                Value::SignedCounts(histogram(sums.map(|&sum| sum.into())))
            }
            _ => panic!("{figure} has no definition here"),
        })
    }

    fn boomerangs(&self) -> Vec<u64> {
        let rows = self.whole_table(TableKind::Boomerang);
        rows[1..].iter().flat_map(|row| &row[1..]).map(|&entry| entry as u64).collect()
    }

    fn c_differential_uniformity(&self) -> u64 {
        let mut most = 0;
        for c in self.inputs().filter(|&c| c != 1) {
            let multiples: Vec<u32> = self.inputs().map(|x| self.mul(c, self.at(x))).collect();
            for a in self.inputs() {
                let mut solutions = vec![0; multiples.len()];
                for x in self.inputs() {
                    solutions[(self.at(x ^ a) ^ multiples[x as usize]) as usize] += 1;
                }
                most = solutions.into_iter().fold(most, u64::max);
            }
        }
        most
    }

    /// With the trace, where the library has the dot product.
    fn ortho_derivative(&self) -> Option<Table> {
        let polar = |a, x| self.at(x ^ a) ^ self.at(x) ^ self.at(a) ^ self.at(0);
        let is_linear = |a| {
            let adds = |x, y| polar(a, x ^ y) == polar(a, x) ^ polar(a, y);
            self.inputs().all(|x| self.inputs().all(|y| adds(x, y)))
        };
        let is_apn =
            || self.whole_table(TableKind::Difference)[1..].concat().iter().all(|&k| k <= 2);
        if !self.inputs().all(is_linear) || !is_apn() {
            return None;
        }
        let trace = |y: u32| self.field.trace(y.into(), 1).unwrap();
        let is_orthogonal = |a, p| self.inputs().all(|x| trace(self.mul(p, polar(a, x))) == 0);
        let value = |a| self.inputs().find(|&p| (a == 0 || p != 0) && is_orthogonal(a, p)).unwrap();
        Some(Table::new(self.inputs().map(value).collect()).unwrap())
    }
}
