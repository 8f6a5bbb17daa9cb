//! What a batch shares with its clones and masks: a field, a back end, a length and what follows from them.
//!
//! The elements are held in *groups*, each with as many as the back end has lanes. A group is a run of
//! planes, and its plane i holds bit i of its elements. The last group is padded with lanes that hold
//! leftovers.

use bytemuck::cast_slice_mut;

use super::order::LaneOrder;
use crate::backend::Layout;
use crate::backend::engine::{Buffer, Kernel, Map, Multiplier, Products, Slicer};
use crate::evaluator::port::check_lengths;
use crate::field::{AffineMap, LinearMap};
use crate::{Backend, Error, Field, Result};

/// How many words of a plane are reordered at a time. It is a whole number of groups on any back end.
const WORDS_AT_A_TIME: usize = 128;

pub(super) struct Shape {
    pub(super) field: Field,
    pub(super) backend: Backend,
    pub(super) length: usize,
    pub(super) layout: Layout,
    pub(super) slicer: &'static dyn Slicer,
    pub(super) product: Kernel,
    pub(super) square: Kernel,
    /// Bit i is the trace of t^i.
    pub(super) traces: u128,
    pub(super) order: LaneOrder,
    /// The planes of each lane's position in its group.
    offsets: Buffer,
    /// The lanes of the last group that hold elements.
    last_lanes: Vec<u64>,
}

impl Shape {
    pub(super) fn new(field: &Field, backend: Backend, length: usize) -> Result<Self> {
        let engine = backend.engine();
        let slicer = engine.slicer().ok_or(Error::NotBitsliced { backend })?;
        let layout = backend.method().layout(field.degree());
        let Layout { storage, lanes, .. } = layout;
        let product = engine.products(&Products {
            multiplier: Multiplier::Polynomial,
            field: field.clone(),
            storage,
            factors: vec![None, None],
            result: None,
        });
        let linear = LinearMap::monomial(field.arithmetic(), 1, 1);
        let affine = AffineMap { linear, constant: 0 };
        let order = LaneOrder::new(slicer, layout);
        let in_last_group = length.saturating_sub(1) % lanes + 1;
        Ok(Self {
            field: field.clone(),
            backend,
            length,
            layout,
            slicer,
            product,
            square: engine.map(&Map { from: storage, to: storage, affine }),
            traces: field.modulus().traces_of_powers(),
            offsets: offsets(&order, lanes),
            last_lanes: order.lanes_where(|position| position < in_last_group),
            order,
        })
    }

    /// The `u64`s in one plane of a group.
    pub(super) fn words_in_group(&self) -> usize {
        self.layout.lanes / 64
    }

    pub(super) fn groups(&self) -> usize {
        self.length.div_ceil(self.layout.lanes)
    }

    /// A buffer with so many bytes for each group.
    pub(super) fn zeros(&self, group_bytes: usize) -> Result<Buffer> {
        let bytes = self.groups().checked_mul(group_bytes);
        bytes.and_then(Buffer::try_zeros).ok_or(Error::BatchTooLong { length: self.length })
    }

    /// The planes of each lane's position in its group.
    pub(super) fn offsets(&self) -> &[u8] {
        let lanes = self.layout.lanes;
        &self.offsets[..lanes.ilog2() as usize * lanes / 8]
    }

    /// Clears the padding of a mask, which has one plane for each group.
    pub(super) fn clear_padding(&self, mask: &mut [u64]) {
        for (word, lanes) in mask.iter_mut().rev().zip(self.last_lanes.iter().rev()) {
            *word &= lanes;
        }
    }

    /// Fails unless the operands' lanes match these.
    #[inline]
    pub(super) fn check_operands<const N: usize>(&self, operands: [&Self; N]) -> Result<()> {
        for operand in operands.into_iter().filter(|&operand| !std::ptr::eq(self, operand)) {
            self.check_kind(&operand.field, operand.backend)?;
            check_lengths(self.length, operand.length)?;
        }
        Ok(())
    }

    pub(super) fn check_kind(&self, field: &Field, backend: Backend) -> Result<()> {
        self.field.check_same(field)?;
        let (left, right) = (self.backend, backend);
        if left == right { Ok(()) } else { Err(Error::BackendMismatch { left, right }) }
    }

    /// The `u64`s in a plane of all the elements, as a caller has it.
    pub(super) fn words_in_plane(&self) -> usize {
        self.length.div_ceil(64)
    }

    /// Fails unless `words` is as long as so many of the caller's planes.
    pub(super) fn check_planes(&self, planes: u32, words: &[u64]) -> Result<()> {
        let (expected, given) = (planes as usize * self.words_in_plane(), words.len());
        if expected == given {
            return Ok(());
        }
        Err(Error::WordCount { planes, length: self.length, expected, given })
    }

    /// Writes a caller's plane to the plane of each group.
    pub(super) fn scatter<'a>(
        &self,
        plane: &[u64],
        mut groups: impl Iterator<Item = &'a mut [u64]>,
    ) {
        let mut buffer = [0; WORDS_AT_A_TIME];
        for part in plane.chunks(WORDS_AT_A_TIME) {
            let buffer = &mut buffer[..part.len().next_multiple_of(self.words_in_group())];
            buffer[..part.len()].copy_from_slice(part);
            self.order.to_lanes(buffer);
            for (words, group) in buffer.chunks(self.words_in_group()).zip(&mut groups) {
                group.copy_from_slice(words);
            }
        }
    }

    /// Makes a caller's plane of the plane of each group, with zeros after the last element.
    pub(super) fn gather<'a>(
        &self,
        mut groups: impl Iterator<Item = &'a [u64]>,
        plane: &mut [u64],
    ) {
        let mut buffer = [0; WORDS_AT_A_TIME];
        for part in plane.chunks_mut(WORDS_AT_A_TIME) {
            let buffer = &mut buffer[..part.len().next_multiple_of(self.words_in_group())];
            for (words, group) in buffer.chunks_mut(self.words_in_group()).zip(&mut groups) {
                words.copy_from_slice(group);
            }
            self.order.to_elements(buffer);
            part.copy_from_slice(&buffer[..part.len()]);
        }
        if let (Some(last), used @ 1..) = (plane.last_mut(), self.length % 64) {
            *last &= (1 << used) - 1;
        }
    }
}

fn offsets(order: &LaneOrder, lanes: usize) -> Buffer {
    let bits = lanes.ilog2() as usize;
    let mut offsets = Buffer::zeros(bits * lanes / 8);
    for (bit, plane) in (0..bits).zip(cast_slice_mut(&mut offsets).chunks_mut(lanes / 64)) {
        plane.copy_from_slice(&order.lanes_where(|position| position >> bit & 1 == 1));
    }
    offsets
}
