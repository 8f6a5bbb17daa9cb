//! Polynomials over GF(2) of degree 1 to 128, and the table of default ones.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigUint;
use num_traits::{Num, ToPrimitive};

use super::low_bits;
use crate::{Error, Result};

/// A polynomial over GF(2) of degree 1 to 128. [`Field`](crate::Field) checks that it is irreducible.
///
/// It prints in hex, or with `{:#}` as a polynomial, and parses from either.
///
/// ```
/// use gf2slice::Modulus;
///
/// let aes: Modulus = "x^8 + x^4 + x^3 + x + 1".parse()?;
/// assert_eq!(aes, Modulus::from_bits(0x11b)?);
/// assert_eq!(aes.to_string(), "0x11b");
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Modulus {
    degree: u32,
    // Two halves keep `Error`, which holds moduli, free of 16-byte padding.
    tail: [u64; 2],
}

impl Modulus {
    /// The polynomial t^`degree` + `tail`, where bit i of `tail` is the coefficient of t^i.
    pub fn new(degree: u32, tail: u128) -> Result<Self> {
        check_degree(degree)?;
        if tail > low_bits(degree) {
            let text = format!("t^{degree} + {tail:#x}");
            return Err(Error::BadModulus { text, reason: "the tail must be of lower degree" });
        }
        Ok(Self::from_parts(degree, tail))
    }

    /// [`new`](Self::new) for a degree and a tail that have been checked.
    pub(crate) const fn from_parts(degree: u32, tail: u128) -> Self {
        Self { degree, tail: [tail as u64, (tail >> 64) as u64] }
    }

    /// The polynomial whose coefficient of t^i is bit i. Degree 128 needs [`new`](Self::new).
    pub fn from_bits(bits: u128) -> Result<Self> {
        let degree = bits.checked_ilog2().unwrap_or(0);
        Self::new(degree, bits & !(1 << degree))
    }

    /// The degree n.
    pub const fn degree(self) -> u32 {
        self.degree
    }

    /// The coefficients below t^n, as bits.
    pub const fn tail(self) -> u128 {
        (self.tail[1] as u128) << 64 | self.tail[0] as u128
    }

    /// The default modulus of a degree.
    pub(super) fn standard(degree: u32) -> Result<Self> {
        check_degree(degree)?;
        table_cell(degree, 1).parse()
    }

    /// Barrett's constant: the quotient of t^2n by the modulus, less its leading term t^n.
    pub(crate) fn reciprocal_tail(self) -> u128 {
        let (mut remainder, mut quotient) = (self.tail(), 0);
        for _ in 0..self.degree {
            quotient = quotient << 1 | remainder >> (self.degree - 1);
            remainder = self.times_t(remainder);
        }
        quotient
    }

    fn to_bits(self) -> BigUint {
        (BigUint::from(1u8) << self.degree) | BigUint::from(self.tail())
    }
}

fn check_degree(degree: u32) -> Result<()> {
    if (1..=128).contains(&degree) { Ok(()) } else { Err(Error::Degree { degree }) }
}

fn table_cell(degree: u32, column: usize) -> &'static str {
    let mut rows = include_str!("moduli.tsv").lines().filter(|line| !line.starts_with('#'));
    let row = rows.nth(degree as usize).expect("the table has a row for each degree");
    row.split('\t').nth(column).unwrap_or("")
}

pub(super) fn has_conway_polynomial(degree: u32) -> bool {
    table_cell(degree, 2) == "conway"
}

/// The distinct primes that divide 2^`degree` - 1.
pub(super) fn group_order_primes(degree: u32) -> Vec<u128> {
    let primes = table_cell(degree, 3).split_terminator(',');
    primes.map(|prime| prime.parse().expect("the table lists integers")).collect()
}

impl FromStr for Modulus {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refuse = |reason| Error::BadModulus { text: text.chars().take(80).collect(), reason };
        let compact: String = text.split_whitespace().collect();
        if compact.len() > 4096 {
            return Err(refuse(DEGREE_RANGE));
        }
        let mut bits = match compact.get(..2) {
            Some("0x" | "0X") => BigUint::from_str_radix(&compact[2..], 16).map_err(|_| FORMS),
            Some("0b" | "0B") => BigUint::from_str_radix(&compact[2..], 2).map_err(|_| FORMS),
            _ => polynomial_bits(&compact),
        }
        .map_err(refuse)?;
        if !(2..=129).contains(&bits.bits()) {
            return Err(refuse(DEGREE_RANGE));
        }
        let degree = bits.bits() - 1;
        bits.set_bit(degree, false);
        Self::new(degree as u32, bits.to_u128().expect("at most 128 bits are left"))
    }
}

const FORMS: &str = "write it as 0x11b or as x^8+x^4+x^3+x+1";
const DEGREE_RANGE: &str = "its degree must be from 1 to 128";

/// Reads a sum of distinct powers of one variable, as computer algebra systems and LaTeX write it.
fn polynomial_bits(text: &str) -> Result<BigUint, &'static str> {
    let mut bits = BigUint::ZERO;
    let mut variable = None;
    for term in text.replace("**", "^").split('+') {
        let (name, power) = term.split_once('^').unwrap_or((term, "1"));
        let power = power.strip_prefix('{').and_then(|p| p.strip_suffix('}')).unwrap_or(power);
        let is_name = name == "$.1"
            || name.starts_with(char::is_alphabetic) && name.chars().all(is_name_character);
        let exponent = match term {
            "1" => 0,
            _ if is_name && variable.get_or_insert(name.to_owned()) == name => {
                power.parse().map_err(|_| FORMS)?
            }
            _ => return Err(FORMS),
        };
        if exponent > 128 {
            return Err(DEGREE_RANGE);
        }
        if bits.bit(exponent) {
            return Err("a term stands twice");
        }
        bits.set_bit(exponent, true);
    }
    Ok(bits)
}

/// Digits are left out, since `x8 + 1` is more likely a power that lost its superscript than a name.
fn is_name_character(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

impl fmt::Display for Modulus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bits = self.to_bits();
        if !f.alternate() {
            return write!(f, "{bits:#x}");
        }
        let powers = (0..bits.bits()).rev().filter(|&power| bits.bit(power));
        let terms = powers.map(|power| match power {
            0 => "1".into(),
            1 => "x".into(),
            _ => format!("x^{power}"),
        });
        f.write_str(&terms.collect::<Vec<String>>().join(" + "))
    }
}
