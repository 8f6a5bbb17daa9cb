//! Arithmetic on slices, by tables in a small field and by the back ends in any other.

use std::sync::Arc;

use super::{Bits, PowerTables, ZERO, room};
use crate::{Backend, Bulk, Field, Result};

/// A call to a back end costs about as much as this many products one by one.
const SHORTEST_IN_BULK: usize = 16;

#[derive(Clone)]
pub(crate) struct Slices<T> {
    pub(super) field: Field,
    pub(super) tables: Arc<PowerTables<T>>,
    pub(super) bulk: Bulk,
    spare: [Vec<T>; 3],
}

impl<T: Bits> Slices<T> {
    pub(super) fn new(
        field: &Field,
        tables: Arc<PowerTables<T>>,
        backend: Option<Backend>,
    ) -> Self {
        let (bulk, spare) = (Bulk::with_backend(field, backend), Default::default());
        Self { field: field.clone(), tables, bulk, spare }
    }

    pub(crate) fn mul(&mut self, a: &[T], b: &[T], out: &mut [T]) -> Result<()> {
        let (arithmetic, pairs) = (self.field.arithmetic(), a.iter().zip(b));
        match self.tables.whole() {
            Some(tables) if out.len() < 4 * SHORTEST_IN_BULK => {
                write(out, pairs.map(|(&a, &b)| tables.mul(a, b)));
            }
            None if out.len() < SHORTEST_IN_BULK => {
                write(
                    out,
                    pairs.map(|(&a, &b)| T::from_low_bits(arithmetic.mul(a.into(), b.into()))),
                );
            }
            _ => self.bulk.mul(a, b, out)?,
        }
        Ok(())
    }

    pub(crate) fn inverse(&mut self, a: &[T], out: &mut [T]) -> Result<()> {
        match a.len() < 16 * SHORTEST_IN_BULK {
            true => self.pow(a, self.field.arithmetic().inverse_exponent(), true, out),
            false => self.bulk.inverse(a, out),
        }
    }

    /// A reduced exponent that `recurs` is worth a plan.
    pub(crate) fn pow(&mut self, a: &[T], e: u128, recurs: bool, out: &mut [T]) -> Result<()> {
        match self.tables.whole() {
            _ if e == 0 => out.fill(T::one()),
            Some(tables) => write(out, a.iter().map(|&a| tables.pow(a, e as u64))),
            None if recurs => self.bulk.pow_reduced(a, e, out)?,
            None => {
                let mut square = std::mem::take(&mut self.spare[0]);
                let squares = room(&mut square, out.len());
                out.copy_from_slice(a);
                for bit in (0..e.ilog2()).rev() {
                    self.mul(out, out, squares)?;
                    match e >> bit & 1 {
                        0 => out.copy_from_slice(squares),
                        _ => self.mul(squares, a, out)?,
                    }
                }
                self.spare[0] = square;
            }
        }
        Ok(())
    }

    /// c x^e at [`Points::Powers`](super::Points::Powers). Without whole tables, c must be 1.
    pub(super) fn monomial(
        &mut self,
        c: T,
        e: u128,
        logarithms: &[u32],
        out: &mut [T],
    ) -> Result<()> {
        match &*self.tables {
            _ if c.is_zero() => out.fill(c),
            PowerTables::Whole(tables) => {
                let (term, value_of_term) = (tables.progression(c, e as u64), tables.evaluator());
                write(out, logarithms.iter().map(|&k| value_of_term(term, k.into())));
            }
            PowerTables::Digits { bits, tables } => {
                let [products, factors, partial] =
                    self.spare.each_mut().map(|spare| room(spare, out.len()));
                let (arithmetic, order) = (self.field.arithmetic(), self.field.group_order());
                let product =
                    |&k| T::from_low_bits(arithmetic.mul_exponents(e, u128::from(k) & order));
                write(products, logarithms.iter().map(product));
                for (digit, table) in tables.iter().enumerate() {
                    let shift = digit * *bits as usize;
                    let entries =
                        products.iter().map(|&k| table[(k >> shift).index() & (table.len() - 1)]);
                    if digit == 0 {
                        write(out, entries);
                    } else {
                        write(factors, entries);
                        partial.copy_from_slice(out);
                        self.bulk.mul(partial, factors, out)?;
                    }
                }
            }
        }
        if logarithms.first() == Some(&ZERO) {
            out[0] = if e == 0 { c } else { T::zero() };
        }
        Ok(())
    }
}

#[inline(always)]
pub(super) fn write<T>(out: &mut [T], values: impl Iterator<Item = T>) {
    out.iter_mut().zip(values).for_each(|(entry, value)| *entry = value);
}
