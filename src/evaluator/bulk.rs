//! Single operations on slices, for callers who have no formula.

use super::Evaluator;
use crate::{Backend, Element, Expr, Field, Formula, Integer, Plan, Result};

/// How many plans a [`Bulk`] keeps.
const CACHED_PLANS: usize = 64;

/// Field operations on whole slices.
///
/// The first call of an operation plans it. The 64 plans used last are kept, and a call that finds
/// its plan allocates nothing, except to read an exponent. To chain operations, write a
/// [`Formula`]: its plan folds them and passes over the data once.
///
/// ```
/// use gf2slice::{Bulk, Field};
///
/// let mut bulk = Bulk::new(&Field::with_modulus("0x11b".parse()?)?);
/// let (mut inverses, mut ones) = ([0u8; 2], [0u8; 2]);
/// bulk.inverse(&[0x53, 0x02], &mut inverses)?;
/// bulk.mul(&[0x53, 0x02], &inverses, &mut ones)?;
/// assert_eq!((inverses, ones), ([0xca, 0x8d], [1, 1]));
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Bulk {
    field: Field,
    backend: Option<Backend>,
    /// The one used last is at the end.
    evaluators: Vec<(Operation<Vec<u128>>, Evaluator)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Operation<Coefficients> {
    Product,
    Power(u128),
    Trace { onto: u32, from: u32 },
    Linearized(Coefficients),
}

impl<Coefficients: AsRef<[u128]>> Operation<Coefficients> {
    fn with<'a, New>(&'a self, convert: impl FnOnce(&'a [u128]) -> New) -> Operation<New> {
        match *self {
            Self::Product => Operation::Product,
            Self::Power(e) => Operation::Power(e),
            Self::Trace { onto, from } => Operation::Trace { onto, from },
            Self::Linearized(ref coefficients) => {
                Operation::Linearized(convert(coefficients.as_ref()))
            }
        }
    }

    fn expr(&self) -> Expr {
        let x = Expr::x();
        match *self {
            Self::Product => x * Expr::y(),
            Self::Power(e) => x.pow(e),
            Self::Trace { onto, from } => x.relative_trace(onto, from),
            Self::Linearized(ref coefficients) => {
                let terms = coefficients.as_ref().iter().zip(0..);
                terms.map(|(&c, k)| Expr::constant(c) * x.frobenius(k)).sum()
            }
        }
    }
}

impl Bulk {
    /// Operations on the back end that is fastest for each.
    pub fn new(field: &Field) -> Self {
        Self::with_backend(field, None)
    }

    /// Operations on a given back end. `None` chooses as [`new`](Self::new) does.
    pub fn with_backend(field: &Field, backend: impl Into<Option<Backend>>) -> Self {
        Self { field: field.clone(), backend: backend.into(), evaluators: Vec::new() }
    }

    /// `values[i]` = `a[i]` `b[i]`.
    pub fn mul<T: Element>(&mut self, a: &[T], b: &[T], values: &mut [T]) -> Result<()> {
        self.evaluator(Operation::Product)?.evaluate_many(&[a, b], values)
    }

    /// `values[i]` = `a[i]`^2.
    pub fn square<T: Element>(&mut self, a: &[T], values: &mut [T]) -> Result<()> {
        self.frobenius(a, 1, values)
    }

    /// `values[i]` = `a[i]`^(2^k).
    pub fn frobenius<T: Element>(&mut self, a: &[T], k: u32, values: &mut [T]) -> Result<()> {
        self.evaluator(Operation::Power(1 << (k % self.field.degree())))?.evaluate(a, values)
    }

    /// `values[i]` = the trace of `a[i]` onto GF(2^m).
    pub fn trace<T: Element>(&mut self, a: &[T], m: u32, values: &mut [T]) -> Result<()> {
        self.relative_trace(a, m, self.field.degree(), values)
    }

    pub(crate) fn relative_trace<T: Element>(
        &mut self,
        a: &[T],
        onto: u32,
        from: u32,
        values: &mut [T],
    ) -> Result<()> {
        self.evaluator(Operation::Trace { onto, from })?.evaluate(a, values)
    }

    /// `values[i]` = the sum of `coefficients[k]` `a[i]`^(2^k).
    pub fn linearized<T: Element>(
        &mut self,
        a: &[T],
        coefficients: &[u128],
        values: &mut [T],
    ) -> Result<()> {
        self.evaluator(Operation::Linearized(coefficients))?.evaluate(a, values)
    }

    /// `values[i]` = `a[i]`^e, for an exponent of any size and sign.
    pub fn pow<T: Element>(
        &mut self,
        a: &[T],
        e: impl Into<Integer>,
        values: &mut [T],
    ) -> Result<()> {
        self.pow_reduced(a, self.field.arithmetic().reduce_exponent(&e.into().0), values)
    }

    pub(crate) fn pow_reduced<T: Element>(
        &mut self,
        a: &[T],
        e: u128,
        values: &mut [T],
    ) -> Result<()> {
        self.evaluator(Operation::Power(e))?.evaluate(a, values)
    }

    /// `values[i]` = 1/`a[i]`, with 1/0 = 0.
    pub fn inverse<T: Element>(&mut self, a: &[T], values: &mut [T]) -> Result<()> {
        self.pow_reduced(a, self.field.arithmetic().inverse_exponent(), values)
    }

    fn evaluator(&mut self, operation: Operation<&[u128]>) -> Result<&mut Evaluator> {
        let is_wanted =
            |(known, _): &(Operation<Vec<u128>>, _)| known.with(|slice| slice) == operation;
        match self.evaluators.iter().rposition(is_wanted) {
            Some(index) => self.evaluators[index..].rotate_left(1),
            None => {
                let plan = Plan::with_backend(
                    &Formula::new(&self.field, &operation.expr())?,
                    self.backend,
                )?;
                if self.evaluators.len() == CACHED_PLANS {
                    self.evaluators.remove(0);
                }
                self.evaluators.push((operation.with(<[u128]>::to_vec), plan.evaluator()));
            }
        }
        Ok(&mut self.evaluators.last_mut().expect("the wanted plan is now the last").1)
    }
}
