//! Binary fields, one element at a time.

mod arithmetic;
mod bezout;
mod bytewise;
pub(crate) mod carryless;
pub(crate) mod dense;
mod domain;
mod embedding;
mod extension;
pub(crate) mod interpolation;
pub(crate) mod linear;
pub(crate) mod logarithms;
mod model;
mod modulus;
mod residues;
pub(crate) mod sparse;
mod subfield;
mod subspace;

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};

pub(crate) use arithmetic::Arithmetic;
pub(crate) use bezout::Bezout;
pub(crate) use bytewise::Bytewise;
pub use domain::Domain;
pub use embedding::Embedding;
pub(crate) use extension::Extension;
pub(crate) use linear::{AffineMap, LinearMap};
use logarithms::Logarithms;
pub(crate) use model::{Basis, Model, TOWERS};
pub use modulus::Modulus;
pub use subfield::Subfield;
pub(crate) use subspace::Subspace;

use crate::{Error, Integer, Result, memory, parallel};

/// Up to this degree, single products use tables of logarithms, which take at most 256 KiB.
const LARGEST_TABLED_DEGREE: u32 = 16;

/// The field GF(2^n) = GF(2)\[t\] modulo an irreducible polynomial, for n from 1 to 128.
///
/// An element is its bit pattern: bit i is the coefficient of t^i, so the sum of two is `a ^ b`.
/// Every method refuses a pattern with more than n bits. 0^0 = 1, and 0^e = 0 for any other e, so
/// that 1/0 = 0. Clones are cheap.
///
/// ```
/// use gf2slice::Field;
///
/// let aes = Field::with_modulus("0x11b".parse()?)?;
/// assert_eq!(aes.mul(0x57, 0x83)?, 0xc1);
/// assert_eq!(aes.inverse(0x53)?, 0xca);
/// assert_eq!(aes.order(aes.generator())?, 51);
/// assert_eq!(aes.primitive_element(), 0x3);
/// assert!(aes.square(0x100).is_err());
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone)]
pub struct Field(Arc<Inner>);

struct Inner {
    arithmetic: Arithmetic,
    primes: Vec<u128>,
    primitive: OnceLock<u128>,
    logarithms: OnceLock<Option<Logarithms<u16>>>,
    is_modulus_stated: bool,
    models: Mutex<HashMap<(u32, Basis), Arc<Model>>>,
    bytewise: OnceLock<Bytewise>,
    /// Of degree 2 and 3.
    extensions: [OnceLock<Arc<Extension>>; 2],
}

impl Field {
    /// The field of a degree with its default modulus, which is primitive: the Conway polynomial
    /// where one is known.
    pub fn new(degree: u32) -> Result<Self> {
        Self::of(Modulus::standard(degree)?, false)
    }

    /// The field of an irreducible modulus.
    pub fn with_modulus(modulus: Modulus) -> Result<Self> {
        Self::of(modulus, true)
    }

    fn of(modulus: Modulus, is_modulus_stated: bool) -> Result<Self> {
        // The tests see to the default moduli.
        if is_modulus_stated && !modulus.is_irreducible() {
            return Err(Error::Reducible { modulus });
        }
        let arithmetic = Arithmetic::new(modulus);
        let primes = modulus::group_order_primes(modulus.degree());
        Ok(Self(Arc::new(Inner {
            arithmetic,
            primes,
            primitive: OnceLock::new(),
            logarithms: OnceLock::new(),
            is_modulus_stated,
            models: Mutex::default(),
            bytewise: OnceLock::new(),
            extensions: Default::default(),
        })))
    }

    /// The degree n.
    #[inline]
    pub fn degree(&self) -> u32 {
        self.arithmetic().degree()
    }

    /// The modulus.
    pub fn modulus(&self) -> Modulus {
        self.arithmetic().modulus()
    }

    /// 2^n - 1: the number of non-zero elements, and the largest bit pattern.
    #[inline]
    pub fn group_order(&self) -> u128 {
        self.arithmetic().group_order
    }

    /// Whether `a` has at most n bits.
    #[inline]
    pub fn contains(&self, a: u128) -> bool {
        a <= self.group_order()
    }

    /// The root t of the modulus, which formulas call `g`. It is primitive only if the modulus is.
    pub fn generator(&self) -> u128 {
        self.modulus().times_t(1)
    }

    /// The smallest element of order 2^n - 1. That is [`generator`](Self::generator) exactly when
    /// the modulus is primitive.
    pub fn primitive_element(&self) -> u128 {
        *self.0.primitive.get_or_init(|| {
            let is_primitive = |&a: &u128| self.unit_order(a) == self.group_order();
            (1..=self.group_order()).find(is_primitive).expect("the group of a field is cyclic")
        })
    }

    /// a b. Up to n = 16 it uses tables, which the first call makes in under a millisecond.
    #[inline]
    pub fn mul(&self, a: u128, b: u128) -> Result<u128> {
        let (a, b) = (self.check(a)?, self.check(b)?);
        Ok(match self.logarithms() {
            Some(tables) => tables.mul(a as u16, b as u16).into(),
            None => self.arithmetic().mul(a, b),
        })
    }

    /// a/b, with a/0 = 0.
    pub fn div(&self, a: u128, b: u128) -> Result<u128> {
        self.mul(a, self.inverse(b)?)
    }

    /// a^2.
    #[inline]
    pub fn square(&self, a: u128) -> Result<u128> {
        self.mul(a, a)
    }

    /// 1/a, with 1/0 = 0.
    pub fn inverse(&self, a: u128) -> Result<u128> {
        Ok(self.arithmetic().inverse(self.check(a)?))
    }

    /// The only square root of a.
    pub fn sqrt(&self, a: u128) -> Result<u128> {
        Ok(self.arithmetic().sqrt(self.check(a)?))
    }

    /// a^(2^k).
    pub fn frobenius(&self, a: u128, k: u32) -> Result<u128> {
        Ok(self.arithmetic().frobenius(self.check(a)?, k))
    }

    /// a^e, for an exponent of any size and sign.
    pub fn pow(&self, a: u128, e: impl Into<Integer>) -> Result<u128> {
        let arithmetic = self.arithmetic();
        Ok(arithmetic.pow(self.check(a)?, arithmetic.reduce_exponent(&e.into().0)))
    }

    /// The trace of a onto GF(2^m).
    pub fn trace(&self, a: u128, m: u32) -> Result<u128> {
        self.check_subfield(m)?;
        Ok(self.arithmetic().trace(self.check(a)?, m, self.degree()))
    }

    /// The norm of a onto GF(2^m).
    pub fn norm(&self, a: u128, m: u32) -> Result<u128> {
        self.check_subfield(m)?;
        Ok(self.arithmetic().pow(self.check(a)?, self.arithmetic().norm_exponent(m)))
    }

    /// The multiplicative order of a non-zero element.
    pub fn order(&self, a: u128) -> Result<u128> {
        if self.check(a)? == 0 { Err(Error::ZeroHasNoOrder) } else { Ok(self.unit_order(a)) }
    }

    /// The subfield GF(2^m), for m dividing n.
    pub fn subfield(&self, m: u32) -> Result<Subfield> {
        Subfield::new(self, m)
    }

    /// The embedding of `small` in this field, whose degree must be a multiple of its own.
    pub fn embed(&self, small: &Field) -> Result<Embedding> {
        Embedding::new(small, self)
    }

    /// Arithmetic that needs no tables of logarithms, and so has nothing to set up.
    #[inline]
    pub(crate) fn arithmetic(&self) -> &Arithmetic {
        &self.0.arithmetic
    }

    /// `None` in a field that is too large. The first call makes them.
    #[inline]
    pub(crate) fn logarithms(&self) -> Option<&Logarithms<u16>> {
        let make = || (self.degree() <= LARGEST_TABLED_DEGREE).then(|| Logarithms::new(self));
        self.0.logarithms.get_or_init(make).as_ref()
    }

    /// The subfield of this degree in a basis that suits it. Finding one takes a root, so it is kept.
    pub(crate) fn model(&self, degree: u32, basis: Basis) -> Arc<Model> {
        let find = || Model::new(self, degree, basis).expect("the degree is a subfield's").into();
        let mut models = parallel::lock(&self.0.models);
        Arc::clone(models.entry((degree, basis)).or_insert_with(find))
    }

    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    pub(crate) fn bytewise(&self) -> &Bytewise {
        self.0.bytewise.get_or_init(|| Bytewise::new(self).expect("GF(2^d) lies in both fields"))
    }

    /// Whether the user's other software may be taken to have this modulus: the user has stated it,
    /// or it is the Conway polynomial, which Sage, Magma and GAP also choose.
    pub(crate) fn is_modulus_shared(&self) -> bool {
        self.0.is_modulus_stated || modulus::has_conway_polynomial(self.degree())
    }

    /// Whether `a` is a root of the Conway polynomial of degree `m`, or none is known.
    pub(crate) fn may_be_conway_generator(&self, a: u128, m: u32) -> bool {
        let Some(conway) = Field::new(m).ok().filter(Field::is_modulus_shared) else { return true };
        let horner = |sum, i| self.arithmetic().mul(sum, a) ^ (conway.modulus().tail() >> i & 1);
        (0..m).rev().fold(1, horner) == 0
    }

    /// The degree of the least subfield that holds both GF(2^`degree`) and `a`.
    pub(crate) fn degree_with(&self, degree: u32, a: u128) -> u32 {
        let mut conjugate = a;
        let fixes_a = |_: &u32| {
            conjugate = self.arithmetic().frobenius(conjugate, degree);
            conjugate == a
        };
        (degree..self.degree()).step_by(degree as usize).find(fixes_a).unwrap_or(self.degree())
    }

    /// The distinct primes that divide 2^n - 1.
    pub(crate) fn group_order_primes(&self) -> &[u128] {
        &self.0.primes
    }

    #[inline]
    pub(crate) fn check(&self, value: u128) -> Result<u128> {
        let degree = self.degree();
        if self.contains(value) { Ok(value) } else { Err(Error::OutsideField { value, degree }) }
    }

    pub(crate) fn check_subfield(&self, m: u32) -> Result<()> {
        check_divides(m, self.degree())
    }

    /// Fails unless there are this many roots of 1 of an order that divides it.
    pub(crate) fn check_root_order(&self, order: &Integer) -> Result<u128> {
        let divides = |&k: &u128| k > 0 && self.group_order().is_multiple_of(k);
        let refusal = || Error::NoSuchRoots { order: order.clone(), degree: self.degree() };
        order.to_u128().filter(divides).ok_or_else(refusal)
    }

    /// The k-th roots of 1, as the powers of one of them. k must divide 2^n - 1.
    pub(crate) fn roots_of_unity(&self, k: u128) -> impl Iterator<Item = u128> + use<> {
        let field = self.clone();
        let root = self.arithmetic().pow(self.primitive_element(), self.group_order() / k);
        let next =
            move |&power: &u128| Some(field.arithmetic().mul(power, root)).filter(|&a| a != 1);
        std::iter::successors(Some(1), next)
    }

    /// The same, by ascending bit pattern.
    pub(crate) fn sorted_roots_of_unity(&self, k: u128) -> Result<Vec<u128>> {
        let mut roots = memory::collect(k as usize, self.roots_of_unity(k))?;
        roots.sort_unstable();
        Ok(roots)
    }

    /// GF(2^n)^`arity` as a field. Finding it takes a root, so it is kept.
    pub(crate) fn extension(&self, arity: usize) -> Result<Arc<Extension>> {
        let kept = &self.0.extensions[arity - 2];
        if kept.get().is_none() {
            let extension = Arc::new(Extension::new(self, arity)?);
            kept.get_or_init(|| extension);
        }
        Ok(kept.get().expect("it has just been set").clone())
    }

    pub(crate) fn check_same(&self, other: &Field) -> Result<()> {
        let (left, right) = (self.modulus(), other.modulus());
        if left == right { Ok(()) } else { Err(Error::FieldMismatch { left, right }) }
    }

    fn unit_order(&self, a: u128) -> u128 {
        let mut order = self.group_order();
        for &prime in self.group_order_primes() {
            while order.is_multiple_of(prime) && self.arithmetic().pow(a, order / prime) == 1 {
                order /= prime;
            }
        }
        order
    }
}

impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        self.modulus() == other.modulus()
    }
}

impl Eq for Field {}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GF(2^{})", self.degree())
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} modulo {}", self.modulus())
    }
}

/// Fails unless GF(2^`subfield`) lies in GF(2^`degree`).
pub(crate) fn check_divides(subfield: u32, degree: u32) -> Result<()> {
    if subfield > 0 && degree.is_multiple_of(subfield) {
        Ok(())
    } else {
        Err(Error::NotSubfield { subfield, degree })
    }
}

/// 2^`bits` - 1, for `bits` up to 128.
pub(crate) const fn low_bits(bits: u32) -> u128 {
    u128::MAX.unbounded_shr(128 - bits)
}

/// The greatest common divisor, in one word where that will do: searches take several for each row.
#[inline]
pub(crate) fn gcd(a: u128, b: u128) -> u128 {
    match (u64::try_from(a), u64::try_from(b)) {
        _ if a == 1 || b == 1 => 1,
        _ if a == 0 || b == 0 => a | b,
        (Ok(mut a), Ok(mut b)) => {
            let twos = (a | b).trailing_zeros();
            (a, b) = (a >> a.trailing_zeros(), b >> b.trailing_zeros());
            while a != b {
                (a, b) = (a.min(b), a.abs_diff(b) >> (a ^ b).trailing_zeros());
            }
            (a << twos).into()
        }
        _ => num_integer::gcd(a, b),
    }
}

/// The positions of the ones in `bits`, lowest first.
pub(crate) fn set_bits(mut bits: u128) -> impl Iterator<Item = u32> + Clone {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(position)
    })
}
