//! The values of one loop, such as `i in 1..j` or `a in GF(2^m)`, once those of the outer loops are known.
//!
//! They are numbered from 0 and mostly not stored, since a loop may have 2^128 of them. For the same reason
//! a loop's size is given by its last index, and not by its length.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::SearchError;
use super::space::{Loop, Space, Variable};
use crate::field::low_bits;
use crate::notation::Set;
use crate::parallel::lock;
use crate::{Integer, Result, Subfield, memory};

/// The most roots of 1 that a loop may run over. They are the unit circle of GF(2^48), and take 256 MiB.
pub(super) const MOST_ROOTS: u128 = (1 << 24) + 1;

/// How many lists of roots a search keeps for its next loops.
const KEPT_LISTS_OF_ROOTS: usize = 4;

enum Listing {
    /// Consecutive integers. The first is given as an `i64` too, if it fits, since that is much faster.
    Range {
        first: BigInt,
        small_first: Option<i64>,
    },
    Integers(Vec<BigInt>),
    /// Elements with consecutive bit patterns.
    Patterns {
        first: u128,
    },
    Subfield(Subfield),
    /// In ascending order.
    Roots(Arc<[u128]>),
    Elements(Vec<u128>),
}

pub(super) struct LoopValues {
    listing: Listing,
    /// `None` if there are no values.
    pub(super) last_index: Option<u128>,
}

impl LoopValues {
    /// Evaluates the set of a loop, in which the outer loops' `integers` and `elements` may occur.
    /// The loop's `previous` values spare it from finding the same subfield again.
    pub(super) fn new(
        space: &Space,
        this: &Loop,
        (integers, elements): (&[BigInt], &[u128]),
        previous: Option<Self>,
    ) -> Result<Self> {
        let units = space.field.group_order();
        let (listing, last_index) = match &this.set {
            Set::Range(first, last) => {
                let first = first.integer(integers)?;
                let difference = last.integer(integers)? - &first;
                if difference.is_positive() && difference.to_u128().is_none() {
                    return Err(SearchError::RangeTooLong { name: this.name.clone() }.into());
                }
                (Listing::Range { small_first: first.to_i64(), first }, difference.to_u128())
            }
            Set::Field => (Listing::Patterns { first: 0 }, Some(units)),
            Set::Nonzero => (Listing::Patterns { first: 1 }, Some(units - 1)),
            Set::Subfield(degree) => {
                let subfield = subfield(space, degree.integer(integers)?, previous)?;
                let last_index = low_bits(subfield.degree());
                (Listing::Subfield(subfield), Some(last_index))
            }
            Set::Roots(order) => {
                let order = space.field.check_root_order(&Integer(order.integer(integers)?))?;
                (Listing::Roots(roots_of_unity(space, order)?), Some(order - 1))
            }
            Set::List(items) => {
                let listing = match this.variable {
                    Variable::Integer(_) => Listing::Integers(
                        items.iter().map(|item| item.integer(integers)).collect::<Result<_>>()?,
                    ),
                    Variable::Element(_) => {
                        let values = items.iter().map(|item| item.element(integers, elements));
                        Listing::Elements(values.collect::<Result<_>>()?)
                    }
                };
                (listing, (items.len() as u128).checked_sub(1))
            }
        };
        Ok(Self { listing, last_index })
    }

    /// A value of a loop over integers.
    #[inline]
    pub(super) fn integer(&self, index: u128) -> BigInt {
        match &self.listing {
            Listing::Range { first, .. } => {
                self.small_integer(index).map_or_else(|| first + index, BigInt::from)
            }
            Listing::Integers(list) => list[index as usize].clone(),
            _ => unreachable!("the loop is over integers"),
        }
    }

    /// A value, if it is an integer that fits.
    #[inline(always)]
    pub(super) fn small_integer(&self, index: u128) -> Option<i64> {
        match &self.listing {
            Listing::Range { small_first, .. } => {
                small_first.as_ref()?.checked_add(index.to_i64()?)
            }
            Listing::Integers(list) => list[index as usize].to_i64(),
            _ => None,
        }
    }

    /// The first of `count` values from an index on, if they are consecutive integers that fit.
    pub(super) fn run_of_integers(&self, index: u128, count: usize) -> Option<i64> {
        let is_range = matches!(self.listing, Listing::Range { .. });
        let first = self.small_integer(index).filter(|_| is_range)?;
        first.checked_add(count as i64).map(|_| first)
    }

    /// A value of a loop over elements.
    #[inline]
    pub(super) fn element(&self, index: u128) -> u128 {
        match &self.listing {
            Listing::Patterns { first } => first + index,
            Listing::Subfield(subfield) => subfield.nth(index),
            Listing::Roots(list) => list[index as usize],
            Listing::Elements(list) => list[index as usize],
            Listing::Range { .. } | Listing::Integers(_) => {
                unreachable!("the loop is over elements")
            }
        }
    }

    /// The first index that has this element.
    pub(super) fn index_of(&self, a: u128) -> Option<u128> {
        match &self.listing {
            Listing::Patterns { first } => a.checked_sub(*first),
            Listing::Subfield(subfield) => subfield.index_of(a),
            Listing::Roots(list) => list.binary_search(&a).ok().map(|i| i as u128),
            Listing::Elements(list) => list.iter().position(|&b| b == a).map(|i| i as u128),
            Listing::Range { .. } | Listing::Integers(_) => None,
        }
    }
}

fn subfield(space: &Space, degree: BigInt, previous: Option<LoopValues>) -> Result<Subfield> {
    let Some(degree) = degree.to_u32() else {
        return Err(SearchError::SubfieldDegree { degree: Integer(degree) }.into());
    };
    match previous.map(|values| values.listing) {
        Some(Listing::Subfield(known)) if known.degree() == degree => Ok(known),
        _ => space.field.subfield(degree),
    }
}

/// All threads share these lists.
fn roots_of_unity(space: &Space, order: u128) -> Result<Arc<[u128]>> {
    if order > MOST_ROOTS {
        return Err(SearchError::TooManyRoots { order }.into());
    }
    let mut kept = lock(&space.roots);
    if let Some(roots) = kept.iter().find(|roots| roots.len() as u128 == order) {
        return Ok(roots.clone());
    }
    kept.truncate(KEPT_LISTS_OF_ROOTS - 1);
    let roots = space.field.sorted_roots_of_unity(order)?;
    // An `Arc` makes a copy, and cannot report a failure.
    memory::ensure(size_of_val(&roots[..]))?;
    kept.insert(0, roots.into());
    Ok(kept[0].clone())
}
