//! Finds the inverses of F and of F + x, where they exist. Those and F itself are the *views* of F: every
//! function in its class comes from one of them without a further inversion.
//!
//! Telling whether a function permutes is far cheaper than inverting it. So that is asked first, and an
//! inverse is found only when it is needed.

use std::ops::RangeInclusive;

use super::collisions;
use crate::decide::{Check, Map, Property};
use crate::equivalence::{Classifier, Function, Move, Stop};
use crate::profile::ProfileError;
use crate::{Error, Polynomial, Result};

/// The bytes that a check for a permutation may take. They are enough to visit any field in which an
/// inverse can be interpolated. In a far larger one, a visit could take hours and still not give the
/// inverse.
const CHECK_MEMORY: u64 = 1 << 26;

/// A member of the class of F, with the moves that lead to it from F.
pub(super) struct View {
    pub(super) polynomial: Polynomial,
    pub(super) moves: &'static [Move],
}

impl View {
    pub(super) fn itself(polynomial: Polynomial) -> Self {
        Self { polynomial, moves: &[] }
    }

    /// What it is called, if F is called `f`.
    pub(super) fn name(&self, f: &str) -> String {
        match self.moves {
            [] => f.into(),
            [_] => format!("the inverse of {f}"),
            _ => format!("the inverse of {f} + x"),
        }
    }
}

/// Those of F and F + x that may have an inverse.
pub(super) struct Inverses<'a> {
    classifier: &'a Classifier,
    candidates: Vec<Candidate>,
}

/// F or F + x.
struct Candidate {
    map: Map,
    function: Function,
    /// Whether it is known to permute. If not, the check could not tell.
    is_proven: bool,
}

impl<'a> Inverses<'a> {
    /// `f` is the polynomial of the function.
    pub(super) fn new(
        classifier: &'a Classifier,
        function: &Function,
        f: &Polynomial,
    ) -> Result<Self> {
        let check = Check::new()
            .property(Property::Permutation)
            .memory_limit(CHECK_MEMORY)
            .backend(classifier.backend)
            .monitor(&classifier.monitor);
        let mut candidates = Vec::new();
        for (map, collides) in [Map::F, Map::FPlusX].into_iter().zip(collisions::are_found(f)?) {
            if collides {
                continue;
            }
            let function = match map {
                Map::F => function.clone(),
                Map::FPlusX => function.plus_x()?,
            };
            let permutes = function.passes(&classifier.field, &check)?;
            if permutes != Some(false) {
                candidates.push(Candidate { map, function, is_proven: permutes.is_some() });
            }
        }
        Ok(Self { classifier, candidates })
    }

    /// Bounds on how many of F and F + x are permutations, which no move changes.
    pub(super) fn count(&self) -> RangeInclusive<usize> {
        let proven = self.candidates.iter().filter(|candidate| candidate.is_proven).count();
        proven..=self.candidates.len()
    }

    /// [`count`](Self::count) in words, if F is called `f`.
    pub(super) fn describe(&self, f: &str) -> String {
        match self.count().into_inner() {
            (2, _) => format!("{f} is complete"),
            (_, 0) => format!("neither {f} nor {f} + x is a permutation"),
            (1, 1) => format!("just one of {f} and {f} + x is a permutation"),
            (1, _) => format!("{f} or {f} + x is a permutation"),
            (_, 1) => format!("{f} is not complete"),
            _ => format!("it is not known whether {f} and {f} + x are permutations"),
        }
    }

    /// The views other than F. Each is found when it is asked for, since it may have 2^n terms.
    pub(super) fn views(&self) -> impl Iterator<Item = Result<View, Stop>> {
        self.candidates.iter().filter_map(|candidate| self.invert(candidate).transpose())
    }

    /// `None` if the candidate turns out to be no permutation.
    fn invert(&self, candidate: &Candidate) -> Result<Option<View>, Stop> {
        let (moves, name): (&[Move], _) = match candidate.map {
            Map::F => (&[Move::Invert], "F"),
            Map::FPlusX => (&[Move::AddX, Move::Invert], "F + x"),
        };
        let expander = self.classifier.expander().inverse(true);
        match candidate.function.expand(&self.classifier.field, &expander) {
            Ok(polynomial) => Ok(Some(View { polynomial, moves })),
            Err(Error::Profile(ProfileError::NotPermutation { .. })) => Ok(None),
            Err(error) => {
                let doubt = if candidate.is_proven { "" } else { ", if it has one," };
                let subject = format!("the inverse of {name}{doubt} is out of reach");
                Err(Stop::from(error).about(&subject))
            }
        }
    }
}
