//! Parameters by name.

use std::fmt;

use super::{Bilinear, FamilyError};
use crate::{Formula, Result};

/// Named values, in the order in which they were first set.
///
/// `m` and `d1`, `d2`, ... are integers; every other value is the bit pattern of an element.
///
/// ```
/// let parameters = gf2slice::families::Parameters::new().with("m", 2).with("v", 0xe);
/// assert_eq!(parameters.get("v"), Some(0xe));
/// assert_eq!(parameters.to_string(), "m = 2, v = 0xe");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Parameters(Vec<(String, u128)>);

/// What the value of a parameter stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ParameterKind {
    /// The degree of a subfield or of an extension.
    Integer,
    /// An element of the field.
    Element,
}

impl ParameterKind {
    /// The kind of the parameter with this name, in any family.
    pub fn of(name: &str) -> Self {
        if name == "m" || number(name, 'd').is_some() { Self::Integer } else { Self::Element }
    }
}

impl Parameters {
    /// No parameters.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a parameter, in place of any earlier value.
    #[must_use]
    pub fn with(mut self, name: &str, value: u128) -> Self {
        match self.0.iter_mut().find(|(known, _)| known == name) {
            Some(entry) => entry.1 = value,
            None => self.0.push((name.into(), value)),
        }
        self
    }

    /// Sets `a0`, `a1`, ... to the coefficients that a linearized polynomial has on GF(2^m): the L
    /// of [`Family::Lift`](super::Family::Lift). `m` must be set, and no coefficient yet.
    ///
    /// ```
    /// use gf2slice::{Field, Formula, families::Parameters};
    ///
    /// let l = Formula::parse(&Field::new(18)?, "x + Tr(x, 2, 6)")?;
    /// let parameters = Parameters::new().with("m", 6).with_linearized(&l)?;
    /// assert_eq!((parameters.get("a0"), parameters.get("a2")), (None, Some(1)));
    /// # Ok::<(), gf2slice::Error>(())
    /// ```
    pub fn with_linearized(self, linearized: &Formula) -> Result<Self> {
        let m = self.get("m").and_then(|m| m.try_into().ok());
        let m = m.ok_or(FamilyError::LinearizedWithoutDegree)?;
        if !self.numbered('a').is_empty() {
            return Err(FamilyError::LinearizedTwice.into());
        }
        let coefficients = Bilinear::coefficients_of(linearized, m)?;
        // With no coefficient at all, L would be drawn. So L = 0 keeps one.
        let is_zero = coefficients.iter().all(|&a| a == 0);
        let terms =
            coefficients.into_iter().enumerate().filter(|&(i, a)| a != 0 || (is_zero && i == 0));
        Ok(terms.fold(self, |parameters, (i, a)| parameters.with(&format!("a{i}"), a)))
    }

    /// The value of a parameter, if it is set.
    pub fn get(&self, name: &str) -> Option<u128> {
        self.iter().find_map(|(known, value)| (known == name).then_some(value))
    }

    /// The names and values.
    pub fn iter(&self) -> impl Iterator<Item = (&str, u128)> {
        self.0.iter().map(|(name, value)| (name.as_str(), *value))
    }

    /// The parameters named by a letter and a number, such as a0 and a3, by ascending number.
    pub(super) fn numbered(&self, letter: char) -> Vec<(usize, u128)> {
        let numbered = self.iter().filter_map(|(name, value)| Some((number(name, letter)?, value)));
        let mut numbered: Vec<_> = numbered.collect();
        numbered.sort();
        numbered
    }
}

impl<Name: AsRef<str>> FromIterator<(Name, u128)> for Parameters {
    fn from_iter<I: IntoIterator<Item = (Name, u128)>>(pairs: I) -> Self {
        pairs.into_iter().fold(Self::new(), |all, (name, value)| all.with(name.as_ref(), value))
    }
}

impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (i, (name, value)) in self.iter().enumerate() {
            let separator = if i == 0 { "" } else { ", " };
            match ParameterKind::of(name) {
                ParameterKind::Integer => write!(f, "{separator}{name} = {value}")?,
                ParameterKind::Element => write!(f, "{separator}{name} = {value:#x}")?,
            }
        }
        Ok(())
    }
}

/// The number after the letter in a name such as `c2`. Each number has one spelling.
pub(super) fn number(name: &str, letter: char) -> Option<usize> {
    let digits = name.strip_prefix(letter)?;
    digits.parse().ok().filter(|number: &usize| number.to_string() == digits)
}
