//! Elements that stay bitsliced between operations.

mod mask;
mod order;
mod shape;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};

pub use self::mask::Mask;
use self::shape::Shape;
use super::port::{Elements, Port, check_lengths};
use super::{Evaluator, MAX_INPUTS};
use crate::backend::Layout;
use crate::backend::engine::Buffer;
use crate::{Backend, Element, Field, Result};

/// A vector of elements held as bit planes, so that a chain of operations transposes only at its ends.
///
/// Sums, products, squares and selections are methods, and a test gives a [`Mask`]. Anything else is a
/// [`Plan`](crate::Plan) for the batch's back end, run with [`Evaluator::evaluate_batch`]. The operands
/// must have the batch's field, back end and length. No operation allocates, and after an error the
/// batch is unchanged.
///
/// ```
/// use gf2slice::{Batch, Field, Formula, Plan};
///
/// let field = Field::new(8)?;
/// let a = Batch::from_slice(&field, &[1u8, 2, 3])?;
/// let (mut square, mut result) = (a.clone(), a.clone());
/// square.set_product(&a, &a)?;
///
/// let plan = Plan::with_backend(&Formula::parse(&field, "sqrt(x) + 1")?, a.backend())?;
/// plan.evaluator().evaluate_batch(&[&square], &mut result)?;
///
/// let mut values = [0u8; 3];
/// result.store(&mut values)?;
/// assert_eq!(values, [0, 3, 2]);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone)]
pub struct Batch {
    shape: Arc<Shape>,
    /// One group of elements after another, as [`shape`] describes.
    planes: Buffer,
    work: Buffer,
    port: Port,
}

impl Batch {
    /// `length` zeros. The back end must be bitsliced; `None` takes the one that the environment
    /// forces if it is, and otherwise the [widest](Backend::widest_bitsliced).
    pub fn zeros(
        field: &Field,
        length: usize,
        backend: impl Into<Option<Backend>>,
    ) -> Result<Self> {
        let backend = match backend.into() {
            Some(backend) => backend,
            None => Backend::from_environment()?
                .filter(|backend| backend.is_bitsliced())
                .unwrap_or_else(Backend::widest_bitsliced),
        };
        let shape = Arc::new(Shape::new(field, backend, length)?);
        let layout = shape.layout;
        let planes = shape.zeros(layout.group_bytes)?;
        let kernel_bytes = shape.product.work_bytes.max(shape.square.work_bytes);
        let work = Buffer::zeros(kernel_bytes.max(layout.group_bytes));
        Ok(Self { shape, planes, work, port: Port::new(layout, 1) })
    }

    /// The given elements, on the back end that [`zeros`](Self::zeros) takes by default.
    pub fn from_slice<T: Element>(field: &Field, elements: &[T]) -> Result<Self> {
        let mut batch = Self::zeros(field, elements.len(), None)?;
        batch.load(elements)?;
        Ok(batch)
    }

    /// The field.
    pub fn field(&self) -> &Field {
        &self.shape.field
    }

    /// The back end whose planes these are.
    pub fn backend(&self) -> Backend {
        self.shape.backend
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        self.shape.length
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Transposes a slice of the same length into the batch.
    pub fn load<T: Element>(&mut self, elements: &[T]) -> Result<()> {
        let elements = Elements::of(elements);
        self.check_slice(&elements)?;
        elements.check(self.field(), self.backend().engine())?;
        let Shape { length, slicer, layout, .. } = *self.shape;
        let Layout { lanes, storage, group_bytes, .. } = layout;
        for (start, group) in (0..length).step_by(lanes).zip(self.planes.chunks_mut(group_bytes)) {
            let part = elements.part(start, lanes.min(length - start));
            slicer.import(storage, self.port.read(part), group);
        }
        Ok(())
    }

    /// Transposes the batch into a slice of the same length. It uses the batch's scratch.
    pub fn store<T: Element>(&mut self, elements: &mut [T]) -> Result<()> {
        let mut elements = Elements::of_mut(elements);
        self.check_slice(&elements)?;
        let Shape { length, slicer, layout, .. } = *self.shape;
        let Layout { lanes, storage, group_bytes, .. } = layout;
        for (start, group) in (0..length).step_by(lanes).zip(self.planes.chunks(group_bytes)) {
            let part = elements.part_mut(start, lanes.min(length - start));
            self.port
                .write(part, |elements| slicer.export(storage, group, elements, &mut self.work));
        }
        Ok(())
    }

    /// Takes the elements as n planes end to end, from that of the constant terms up.
    ///
    /// A plane has `len().div_ceil(64)` words. In plane k, bit i of word j is bit k of element 64 j + i,
    /// as in a [`Sliced`](crate::sliced::Sliced). The bits after the last element are ignored.
    pub fn load_planes(&mut self, planes: &[u64]) -> Result<()> {
        self.shape.check_planes(self.field().degree(), planes)?;
        for (bit, plane) in planes.chunks(self.shape.words_in_plane().max(1)).enumerate() {
            let place = self.place_in_group(bit);
            let groups = self.planes.chunks_mut(self.shape.layout.group_bytes);
            self.shape
                .scatter(plane, groups.map(|group| cast_slice_mut(&mut group[place.clone()])));
        }
        Ok(())
    }

    /// Writes the planes that [`load_planes`](Self::load_planes) takes, with zeros after the last element.
    pub fn store_planes(&self, planes: &mut [u64]) -> Result<()> {
        self.shape.check_planes(self.field().degree(), planes)?;
        for (bit, plane) in planes.chunks_mut(self.shape.words_in_plane().max(1)).enumerate() {
            let place = self.place_in_group(bit);
            let groups = self.planes.chunks(self.shape.layout.group_bytes);
            self.shape.gather(groups.map(|group| cast_slice(&group[place.clone()])), plane);
        }
        Ok(())
    }

    /// Sets every element to `value`.
    pub fn fill(&mut self, value: u128) -> Result<()> {
        let value = self.field().check(value)?;
        self.backend().engine().splat(self.shape.layout.storage, value, &mut self.planes);
        Ok(())
    }

    /// Sets the elements to the bit patterns from `first` up. After the field's last they start again at 0.
    pub fn set_counter(&mut self, first: u128) -> Result<()> {
        let shape = &self.shape;
        let first = shape.field.check(first)?;
        shape.slicer.count_from(shape.layout.storage, first, shape.offsets(), &mut self.planes);
        Ok(())
    }

    /// Sets element i to `a[i]` + `b[i]`.
    pub fn set_sum(&mut self, a: &Batch, b: &Batch) -> Result<()> {
        self.shape.check_operands([&a.shape, &b.shape])?;
        self.backend().engine().sum(&a.planes, &b.planes, &mut self.planes);
        Ok(())
    }

    /// Sets element i to `a[i]` `b[i]`.
    pub fn set_product(&mut self, a: &Batch, b: &Batch) -> Result<()> {
        self.shape.check_operands([&a.shape, &b.shape])?;
        (self.shape.product.run)(&[&a.planes, &b.planes], &mut self.planes, &mut self.work);
        Ok(())
    }

    /// Sets element i to `a[i]`^2. That is a linear map, and costs less than a product.
    pub fn set_square(&mut self, a: &Batch) -> Result<()> {
        self.shape.check_operands([&a.shape])?;
        (self.shape.square.run)(&[&a.planes], &mut self.planes, &mut self.work);
        Ok(())
    }

    /// Sets element i to `if_set[i]` where the mask has bit i, and else to `if_clear[i]`.
    pub fn set_select(&mut self, mask: &Mask, if_set: &Batch, if_clear: &Batch) -> Result<()> {
        self.shape.check_operands([&mask.shape, &if_set.shape, &if_clear.shape])?;
        self.shape.slicer.select(
            self.shape.layout.storage,
            cast_slice(mask.words()),
            [&if_set.planes, &if_clear.planes],
            &mut self.planes,
        );
        Ok(())
    }

    /// The bytes of a group that hold this bit of its elements.
    fn place_in_group(&self, bit: usize) -> Range<usize> {
        let bytes = self.shape.layout.lanes / 8;
        bit * bytes..(bit + 1) * bytes
    }

    fn check_slice(&self, elements: &Elements<impl AsRef<[u8]>>) -> Result<()> {
        elements.check_width(self.field())?;
        check_lengths(self.len(), elements.len())
    }
}

impl Evaluator {
    /// Evaluates on a batch for each input, with no transpose. The plan and the batches must have
    /// the same field and back end.
    pub fn evaluate_batch(&mut self, inputs: &[&Batch], values: &mut Batch) -> Result<()> {
        self.pipeline.machine.prepare(inputs.len())?;
        values.shape.check_kind(self.plan().field(), self.plan().backend())?;
        inputs.iter().try_for_each(|input| values.shape.check_operands([&input.shape]))?;
        let group_bytes = values.shape.layout.group_bytes;
        let step = self.pipeline.machine.groups * group_bytes;
        for (index, result) in values.planes.chunks_mut(step).enumerate() {
            let mut blocks: [&[u8]; MAX_INPUTS] = Default::default();
            for (block, input) in blocks.iter_mut().zip(inputs) {
                *block = &input.planes[index * step..][..result.len()];
            }
            self.pipeline.machine.run(result.len() / group_bytes, &blocks, result);
        }
        Ok(())
    }
}

impl fmt::Debug for Batch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut batch = f.debug_struct("Batch");
        batch.field("field", self.field()).field("backend", &self.backend());
        batch.field("length", &self.len()).finish_non_exhaustive()
    }
}
