//! The way between a caller's elements and an engine's blocks.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::backend::Layout;
use crate::backend::element::{convert, count_from, repeated};
use crate::backend::engine::{Buffer, Engine};
use crate::{Element, Error, Field, Result};

/// A caller's elements as bytes, so that the code behind the public calls is compiled only once.
#[derive(Clone, Copy)]
pub(super) struct Elements<Bytes> {
    pub(super) bytes: Bytes,
    pub(super) width: usize,
}

impl<'a> Elements<&'a [u8]> {
    pub(super) fn of<T: Element>(elements: &'a [T]) -> Self {
        Self { bytes: cast_slice(elements), width: size_of::<T>() }
    }

    pub(super) fn part(self, start: usize, length: usize) -> Self {
        Self { bytes: &self.bytes[start * self.width..][..length * self.width], ..self }
    }

    /// Fails if an element lies outside the field.
    #[inline]
    pub(super) fn check(self, field: &Field, engine: &dyn Engine) -> Result<()> {
        let is_inside = field.degree() as usize == 8 * self.width
            || engine.union(self.bytes) & !repeated(field.group_order(), self.width) == 0;
        if is_inside { Ok(()) } else { self.check_each(field) }
    }

    #[cold]
    fn check_each(self, field: &Field) -> Result<()> {
        let value =
            |bytes: &[u8]| bytes.iter().rev().fold(0, |value, &byte| value << 8 | u128::from(byte));
        self.bytes.chunks(self.width).try_for_each(|bytes| field.check(value(bytes)).map(drop))
    }
}

impl<'a> Elements<&'a mut [u8]> {
    pub(super) fn of_mut<T: Element>(elements: &'a mut [T]) -> Self {
        Self { bytes: cast_slice_mut(elements), width: size_of::<T>() }
    }

    pub(super) fn part_mut(&mut self, start: usize, length: usize) -> Elements<&mut [u8]> {
        Elements {
            bytes: &mut self.bytes[start * self.width..][..length * self.width],
            width: self.width,
        }
    }
}

impl<Bytes: AsRef<[u8]>> Elements<Bytes> {
    pub(super) fn len(&self) -> usize {
        self.bytes.as_ref().len() >> self.width.trailing_zeros()
    }

    pub(super) fn check_width(&self, field: &Field) -> Result<()> {
        let (bits, degree) = (8 * self.width as u32, field.degree());
        if bits < degree { Err(Error::TooNarrow { bits, degree }) } else { Ok(()) }
    }
}

pub(super) fn check_lengths(left: usize, right: usize) -> Result<()> {
    if left == right { Ok(()) } else { Err(Error::LengthMismatch { left, right }) }
}

/// Turns up to one block of elements into whole groups of the engine's width, and back.
///
/// Elements that already have that shape pass through with no copy. The lanes that pad the last
/// group hold leftovers, whose results nobody reads.
#[derive(Clone)]
pub(super) struct Port {
    layout: Layout,
    staging: Buffer,
}

impl Port {
    pub(super) fn new(layout: Layout, groups: usize) -> Self {
        Self { layout, staging: Buffer::zeros(groups * layout.lanes * layout.width) }
    }

    pub(super) fn read<'a>(&'a mut self, elements: Elements<&'a [u8]>) -> &'a [u8] {
        let Some(staging) = self.staging_for(elements.len(), elements.width) else {
            return elements.bytes;
        };
        convert(elements.bytes, elements.width, staging.bytes, staging.width);
        staging.bytes
    }

    /// The `length` integers from `first`.
    pub(super) fn count(&mut self, first: u128, length: usize) -> &[u8] {
        let Layout { width, lanes, .. } = self.layout;
        count_from(first, &mut self.staging[..length * width], width);
        &self.staging[..length.next_multiple_of(lanes) * width]
    }

    /// Lets `produce` write whole groups, and passes the first of them to `elements`.
    pub(super) fn write(&mut self, elements: Elements<&mut [u8]>, produce: impl FnOnce(&mut [u8])) {
        let Some(staging) = self.staging_for(elements.len(), elements.width) else {
            return produce(elements.bytes);
        };
        produce(staging.bytes);
        convert(staging.bytes, staging.width, elements.bytes, elements.width);
    }

    pub(super) fn clear(&mut self) {
        self.staging.fill(0);
    }

    fn staging_for(&mut self, length: usize, given_width: usize) -> Option<Elements<&mut [u8]>> {
        let Layout { width, lanes, .. } = self.layout;
        // The number of lanes is a power of two.
        let padded = (length + lanes - 1) & !(lanes - 1);
        (given_width != width || padded != length)
            .then(|| Elements { bytes: &mut self.staging[..padded * width], width })
    }
}
