//! Linearized polynomials: the planner's exact and canonical form of a GF(2)-linear map.

use std::fmt;

use crate::field::{Arithmetic, LinearMap};

/// The sum of c x^(2^k) over its terms (k, c), with k ascending below n and no c zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Linearized(Vec<(u32, u128)>);

/// An affine map.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Polynomial {
    pub(super) linear: Linearized,
    pub(super) constant: u128,
}

impl Linearized {
    pub(super) fn monomial(c: u128, k: u32) -> Self {
        Self(if c == 0 { Vec::new() } else { vec![(k, c)] })
    }

    pub(super) fn identity() -> Self {
        Self::monomial(1, 0)
    }

    pub(super) fn trace(onto: u32, from: u32) -> Self {
        Self((0..from).step_by(onto as usize).map(|k| (k, 1)).collect())
    }

    pub(super) fn terms(&self) -> &[(u32, u128)] {
        &self.0
    }

    pub(super) fn is_identity(&self) -> bool {
        self.0 == [(0, 1)]
    }

    /// The c of a map x -> c x.
    pub(super) fn as_scaling(&self) -> Option<u128> {
        if let [(0, c)] = self.0[..] { Some(c) } else { None }
    }

    pub(super) fn add(&mut self, other: &Self) {
        other.0.iter().for_each(|&(k, c)| self.add_term(k, c));
    }

    /// x -> self(inner(x)).
    pub(super) fn after(&self, arithmetic: &Arithmetic, inner: &Self) -> Self {
        let mut composition = Self::default();
        for &(j, b) in &inner.0 {
            for (k, c) in self.applied_terms(arithmetic, b) {
                composition.add_term((j + k) % arithmetic.degree(), c);
            }
        }
        composition
    }

    pub(super) fn apply(&self, arithmetic: &Arithmetic, a: u128) -> u128 {
        self.applied_terms(arithmetic, a).fold(0, |sum, (_, term)| sum ^ term)
    }

    pub(super) fn matrix(&self, arithmetic: &Arithmetic) -> LinearMap {
        let zero = LinearMap::from_fn(arithmetic.degree(), |_| 0);
        self.0.iter().fold(zero, |sum, &(k, c)| sum.plus(&LinearMap::monomial(arithmetic, c, k)))
    }

    /// Writes the polynomial in `variable`, with the middle of a long one left out.
    pub(super) fn write(
        &self,
        f: &mut fmt::Formatter<'_>,
        variable: impl fmt::Display,
    ) -> fmt::Result {
        let term = |&(k, c): &(u32, u128)| {
            let coefficient = if c == 1 { String::new() } else { format!("{c:#x}*") };
            let power = if k == 0 { String::new() } else { format!("^(2^{k})") };
            format!("{coefficient}{variable}{power}")
        };
        match &self.0[..] {
            [first, middle @ .., last] if middle.len() > 2 => {
                write!(f, "{} + ({} more terms) + {}", term(first), middle.len(), term(last))
            }
            terms => f.write_str(&terms.iter().map(term).collect::<Vec<_>>().join(" + ")),
        }
    }

    /// (k, c a^(2^k)) for each term.
    fn applied_terms(&self, arithmetic: &Arithmetic, a: u128) -> impl Iterator<Item = (u32, u128)> {
        self.0.iter().scan((0, a), move |(reached, conjugate), &(k, c)| {
            if *conjugate > 1 {
                *conjugate = arithmetic.frobenius(*conjugate, k - *reached);
            }
            *reached = k;
            Some((k, arithmetic.mul(c, *conjugate)))
        })
    }

    fn add_term(&mut self, k: u32, c: u128) {
        match self.0.binary_search_by_key(&k, |term| term.0) {
            Ok(at) if self.0[at].1 == c => drop(self.0.remove(at)),
            Ok(at) => self.0[at].1 ^= c,
            Err(at) => self.0.insert(at, (k, c)),
        }
    }
}
