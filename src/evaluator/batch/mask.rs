//! One bit for each element of a batch.

use std::fmt;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};

use super::Batch;
use super::shape::Shape;
use crate::Result;
use crate::backend::accelerated;
use crate::backend::engine::Buffer;
use crate::field::set_bits;

/// The `u64`s in a plane of the widest back end.
const MOST_WORDS_IN_GROUP: usize = 8;

/// One bit for each element of a [`Batch`]: the result of a test, and the condition of
/// [`Batch::set_select`].
///
/// A mask goes with the batches and masks that have its field, back end and length. For any other, pass
/// its bits through [`store`](Self::store) and [`load`](Self::load). No operation allocates, and after
/// an error the mask is unchanged.
///
/// ```
/// use gf2slice::{Batch, Field, Mask};
///
/// let x = Batch::from_slice(&Field::new(8)?, &[0u8, 1, 2, 1, 0x20])?;
/// let (mut square, mut is_fixed) = (x.clone(), Mask::zeros(&x)?);
/// square.set_square(&x)?;
/// is_fixed.set_equals(&square, &x)?;
/// assert_eq!(is_fixed.count_ones(), 3);
/// assert_eq!(Vec::from_iter(is_fixed.ones()), [0, 1, 3]);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone)]
pub struct Mask {
    pub(super) shape: Arc<Shape>,
    /// A plane for each group of the batch, in the order of its lanes. The lanes that pad the last
    /// group are always clear, so that a count need not know of them.
    bits: Buffer,
}

impl Mask {
    /// A mask for the elements of `batch`, with no bit set.
    pub fn zeros(batch: &Batch) -> Result<Self> {
        let shape = batch.shape.clone();
        Ok(Self { bits: shape.zeros(shape.layout.lanes / 8)?, shape })
    }

    /// The number of bits, set or not.
    pub fn len(&self) -> usize {
        self.shape.length
    }

    /// Whether it is the mask of a batch with no elements.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Sets bit i to the trace of `a[i]` onto GF(2).
    pub fn set_trace(&mut self, a: &Batch) -> Result<()> {
        self.set_with([&a.shape], |shape, mask| {
            shape.slicer.sum_planes(shape.layout.storage, shape.traces, &a.planes, mask);
        })
    }

    /// Sets bit i to whether `a[i]` = `b[i]`.
    pub fn set_equals(&mut self, a: &Batch, b: &Batch) -> Result<()> {
        self.set_with([&a.shape, &b.shape], |shape, mask| {
            shape.slicer.mark_equal(shape.layout.storage, [&a.planes, &b.planes], mask);
        })
    }

    /// Sets bit i to whether `a[i]` = 0.
    pub fn set_is_zero(&mut self, a: &Batch) -> Result<()> {
        self.set_with([&a.shape], |shape, mask| {
            shape.slicer.mark_zeros(shape.layout.storage, &a.planes, mask);
        })
    }

    /// Sets the bits that both masks have, and clears the others.
    pub fn set_and(&mut self, a: &Mask, b: &Mask) -> Result<()> {
        self.combine(a, b, |a, b| a & b)
    }

    /// Sets the bits that either mask has, and clears the others.
    pub fn set_or(&mut self, a: &Mask, b: &Mask) -> Result<()> {
        self.combine(a, b, |a, b| a | b)
    }

    /// Sets the bits that exactly one of the masks has, and clears the others.
    pub fn set_xor(&mut self, a: &Mask, b: &Mask) -> Result<()> {
        self.combine(a, b, |a, b| a ^ b)
    }

    /// Sets the bits that `a` lacks, and clears the others.
    pub fn set_not(&mut self, a: &Mask) -> Result<()> {
        self.combine(a, a, |a, _| !a)
    }

    /// How many bits are set.
    pub fn count_ones(&self) -> usize {
        accelerated(
            #[inline(always)]
            || self.words().iter().map(|word| word.count_ones() as usize).sum(),
        )
    }

    /// The positions of the elements whose bits are set, in ascending order.
    pub fn ones(&self) -> impl Iterator<Item = usize> {
        let groups = self.words().chunks(self.shape.words_in_group()).enumerate();
        let marked = groups.filter(|(_, group)| group.iter().any(|&word| word != 0));
        marked.flat_map(|(index, group)| {
            let mut words = [0; MOST_WORDS_IN_GROUP];
            words[..group.len()].copy_from_slice(group);
            self.shape.order.to_elements(&mut words[..group.len()]);
            let starts = (index * self.shape.layout.lanes..).step_by(64);
            words.into_iter().zip(starts).flat_map(|(word, start)| {
                set_bits(word.into()).map(move |bit| start + bit as usize)
            })
        })
    }

    /// Takes the bit of element 64 j + i from bit i of `words[j]`. There must be `len().div_ceil(64)`
    /// words, and the bits after the last element are ignored.
    pub fn load(&mut self, words: &[u64]) -> Result<()> {
        self.shape.check_planes(1, words)?;
        self.set_with([], |shape, mask| {
            shape.scatter(words, cast_slice_mut(mask).chunks_mut(shape.words_in_group()));
        })
    }

    /// Writes the words that [`load`](Self::load) takes, with zeros after the last element.
    pub fn store(&self, words: &mut [u64]) -> Result<()> {
        self.shape.check_planes(1, words)?;
        self.shape.gather(self.words().chunks(self.shape.words_in_group()), words);
        Ok(())
    }

    /// The planes of the groups, without the bytes that round the buffer up.
    pub(super) fn words(&self) -> &[u64] {
        &cast_slice(&self.bits)[..self.shape.groups() * self.shape.words_in_group()]
    }

    fn combine(&mut self, a: &Mask, b: &Mask, operation: impl Fn(u64, u64) -> u64) -> Result<()> {
        self.set_with([&a.shape, &b.shape], |_, mask| {
            for ((word, &a), &b) in cast_slice_mut(mask).iter_mut().zip(a.words()).zip(b.words()) {
                *word = operation(a, b);
            }
        })
    }

    /// Every change goes through here, so that the padding stays clear.
    fn set_with<const N: usize>(
        &mut self,
        operands: [&Shape; N],
        write: impl FnOnce(&Shape, &mut [u8]),
    ) -> Result<()> {
        self.shape.check_operands(operands)?;
        let bytes = size_of_val(self.words());
        let mask = &mut self.bits[..bytes];
        write(&self.shape, mask);
        self.shape.clear_padding(cast_slice_mut(mask));
        Ok(())
    }
}

impl fmt::Debug for Mask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut mask = f.debug_struct("Mask");
        mask.field("field", &self.shape.field).field("backend", &self.shape.backend);
        mask.field("length", &self.len()).field("ones", &self.count_ones()).finish_non_exhaustive()
    }
}
