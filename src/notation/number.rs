//! Exact rational numbers of bounded size, for exponents, degrees and bounds.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::error::{Fallible, FormulaErrorKind::*, brief};
use super::syntax::Operator;
use super::{FormulaError, MAX_BITS};
use crate::Field;

#[derive(Clone, Debug)]
pub(super) enum Number {
    Small(i64),
    /// A numerator and a positive denominator in lowest terms, which are no `Small`.
    Large(Arc<(BigInt, BigInt)>),
}

fn too_wide() -> FormulaError {
    Limit.says(format!("this integer has more than {MAX_BITS} bits"))
}

impl Number {
    /// Reads decimal digits, or hexadecimal or binary ones after their prefix.
    pub(super) fn read(text: &str) -> Fallible<Self> {
        let (digits, radix, bits_per_digit) = match text.get(..2) {
            Some("0x" | "0X") => (&text[2..], 16, 4),
            Some("0b" | "0B") => (&text[2..], 2, 1),
            _ => (text, 10, 3),
        };
        if let Ok(value) = i64::from_str_radix(digits, radix) {
            return Ok(Self::Small(value));
        }
        if digits.trim_start_matches('0').len() as u64 * bits_per_digit > MAX_BITS {
            return Err(too_wide());
        }
        let value = BigInt::parse_bytes(digits.as_bytes(), radix);
        Self::new(value.ok_or_else(|| Syntax.says(format!("`{}` is not a number", brief(text))))?)
    }

    pub(super) fn new(integer: impl Into<BigInt>) -> Fallible<Self> {
        Self::lowest(integer.into(), BigInt::one())
    }

    fn lowest(p: BigInt, q: BigInt) -> Fallible<Self> {
        match p.to_i64() {
            Some(small) if q.is_one() => Ok(Self::Small(small)),
            _ if p.bits().max(q.bits()) > MAX_BITS => Err(too_wide()),
            _ => Ok(Self::Large(Arc::new((p, q)))),
        }
    }

    fn ratio(p: BigInt, q: BigInt) -> Fallible<Self> {
        let (quotient, remainder) = p.div_rem(&nonzero(q.clone())?);
        if remainder.is_zero() {
            return Self::new(quotient);
        }
        let common = gcd(&q, &remainder) * q.signum();
        Self::lowest(p / &common, q / common)
    }

    pub(super) fn parts(&self) -> (BigInt, BigInt) {
        match self {
            Self::Small(value) => ((*value).into(), BigInt::one()),
            Self::Large(parts) => (**parts).clone(),
        }
    }

    pub(super) fn integer(&self) -> Fallible<BigInt> {
        match self.parts() {
            (p, q) if q.is_one() => Ok(p),
            _ => Err(Undefined.says(format!("{} is not an integer", brief(self)))),
        }
    }

    pub(super) fn to_u128(&self) -> Option<u128> {
        match self {
            Self::Small(value) => value.to_u128(),
            Self::Large(parts) => parts.0.to_u128().filter(|_| parts.1.is_one()),
        }
    }

    /// About the sizes of the numerator and the denominator. The second is 0 just for integers.
    pub(super) fn bits(&self) -> (u64, u64) {
        match self {
            Self::Small(_) => (0, 0),
            Self::Large(parts) => (parts.0.bits(), parts.1.bits() - 1),
        }
    }

    pub(super) fn is_fraction(&self) -> bool {
        self.bits().1 > 0
    }

    /// The k for which this is 2^k.
    pub(super) fn log2(&self) -> Option<u32> {
        let power = self.integer().ok()?.to_biguint().filter(|power| power.count_ones() == 1)?;
        u32::try_from(power.bits() - 1).ok()
    }

    pub(super) fn floor(&self) -> Fallible<Self> {
        let (p, q) = self.parts();
        Self::new(p.div_floor(&q))
    }

    pub(super) fn negated(&self) -> Fallible<Self> {
        Self::Small(0).combine(Operator::Subtract, self)
    }

    pub(super) fn compare(&self, other: &Self) -> Ordering {
        if let (Self::Small(a), Self::Small(b)) = (self, other) {
            return a.cmp(b);
        }
        let ((p, q), (r, s)) = (self.parts(), other.parts());
        (p * s).cmp(&(r * q))
    }

    pub(super) fn combine(&self, operator: Operator, other: &Self) -> Fallible<Self> {
        if let (&Self::Small(a), &Self::Small(b)) = (self, other)
            && let Some(result) = combine_small(a, operator, b)
        {
            return Ok(Self::Small(result));
        }
        let ((p, q), (r, s)) = (self.parts(), other.parts());
        match operator {
            Operator::Add => Self::ratio(p * &s + r * &q, q * s),
            Operator::Subtract => Self::ratio(p * &s - r * &q, q * s),
            Operator::Multiply => Self::ratio(p * r, q * s),
            Operator::Divide => Self::ratio(p * s, q * r),
            Operator::Quotient => Self::new(self.integer()?.div_floor(&nonzero(other.integer()?)?)),
            Operator::Remainder => {
                let modulus = nonzero(other.integer()?)?;
                let inverse = match q.is_one() {
                    true => q,
                    false => Self::new(q)?.combine(Operator::InverseModulo, other)?.integer()?,
                };
                Self::new((p * inverse).mod_floor(&modulus))
            }
            Operator::Shift => self.combine(Operator::Multiply, &Self::Small(2).pow(other)?),
            Operator::Gcd => Self::new(gcd(&self.integer()?, &other.integer()?)),
            Operator::Lcm if p.is_zero() || r.is_zero() => Ok(Self::Small(0)),
            Operator::Lcm => Self::new((&p / gcd(&self.integer()?, &other.integer()?) * r).abs()),
            Operator::InverseModulo => {
                let inverse = self.integer()?.modinv(&nonzero(other.integer()?)?);
                let message = || format!("{} has no inverse modulo {}", brief(self), brief(other));
                Self::new(inverse.ok_or_else(|| Undefined.says(message()))?)
            }
        }
    }

    pub(super) fn pow(&self, exponent: &Self) -> Fallible<Self> {
        if let (Self::Small(base), Self::Small(e)) = (self, exponent)
            && let Some(power) = e.to_u32().and_then(|e| base.checked_pow(e))
        {
            return Ok(Self::Small(power));
        }
        // An exact root of a power of 2, as in the exponent q^(1/2).
        if let Some(log) = self.log2().filter(|_| exponent.is_fraction()) {
            let scaled = exponent.combine(Operator::Multiply, &Self::Small(log.into()))?;
            if !scaled.is_fraction() {
                return Self::Small(2).pow(&scaled);
            }
        }
        let e = exponent.integer()?;
        let (mut p, mut q) = self.parts();
        if e.is_negative() {
            (p, q) = (q * p.signum(), nonzero(p)?.abs());
        }
        let size = match p.bits().max(q.bits()) - 1 {
            // The powers of 0, 1 and -1 depend on the parity alone.
            0 if e.is_odd() => 1,
            0 => 2 * u32::from(!e.is_zero()),
            log => {
                let fits = |size: &u32| u64::from(*size) * log < MAX_BITS;
                e.abs().to_u32().filter(fits).ok_or_else(too_wide)?
            }
        };
        let power =
            |base: BigInt| if base == 2.into() { base << size >> 1 } else { base.pow(size) };
        Self::lowest(power(p), power(q))
    }

    /// The exponent in 0..=2^n-1 with the same effect on elements. A denominator is inverted
    /// modulo 2^n - 1.
    pub(super) fn as_exponent(&self, field: &Field) -> Fallible<u128> {
        let (arithmetic, order) = (field.arithmetic(), field.group_order());
        if let Some(e) = self.to_u128() {
            return Ok(if e <= order { e } else { (e - 1) % order + 1 });
        }
        let (p, q) = self.parts();
        if q.is_one() || order == 1 {
            return Ok(arithmetic.reduce_exponent(&p));
        }
        let inverse = q.modinv(&order.into()).ok_or_else(|| {
            Undefined.says(format!(
                "the exponent {} has no meaning in {field}: {} is not invertible modulo 2^{} - 1; \
                 for a fraction modulo some k, write (a/b) mod k",
                brief(self),
                brief(&q),
                field.degree()
            ))
        })?;
        Ok(arithmetic.reduce_exponent(&(p * inverse)))
    }
}

fn combine_small(a: i64, operator: Operator, b: i64) -> Option<i64> {
    match operator {
        Operator::Add => a.checked_add(b),
        Operator::Subtract => a.checked_sub(b),
        Operator::Multiply => a.checked_mul(b),
        Operator::Divide if a.checked_rem(b) == Some(0) => Some(a / b),
        Operator::Quotient if b > 0 => Some(a.div_euclid(b)),
        Operator::Remainder if b > 0 => Some(a.rem_euclid(b)),
        Operator::Gcd => a.unsigned_abs().gcd(&b.unsigned_abs()).to_i64(),
        _ => None,
    }
}

/// One division first, since the binary algorithm is slow on operands of unlike sizes.
fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (large, small) = if a.bits() < b.bits() { (b, a) } else { (a, b) };
    if small.is_zero() { large.abs() } else { small.gcd(&(large % small)) }
}

fn nonzero(divisor: BigInt) -> Fallible<BigInt> {
    if divisor.is_zero() {
        Err(Undefined.says("this divides an integer by 0"))
    } else {
        Ok(divisor)
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.parts() {
            (p, q) if q.is_one() => write!(f, "{p}"),
            (p, q) => write!(f, "{p}/{q}"),
        }
    }
}
