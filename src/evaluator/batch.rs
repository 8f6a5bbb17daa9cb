//! Elements that stay bitsliced between operations.

use std::fmt;
use std::sync::Arc;

use super::port::{Elements, Port, check_lengths};
use super::{Evaluator, MAX_INPUTS};
use crate::backend::Layout;
use crate::backend::engine::{Buffer, Kernel, Multiplier, Products, Slicer};
use crate::{Backend, Element, Error, Field, Result};

/// A vector of elements held as bit planes, so that a chain of operations transposes only at its ends.
///
/// Sums and products are methods. Anything else is a [`Plan`](crate::Plan) for the batch's back end,
/// run with [`Evaluator::evaluate_batch`]. No operation allocates.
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
    field: Field,
    backend: Backend,
    layout: Layout,
    product: Arc<Kernel>,
    length: usize,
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
            Some(backend) if backend.is_bitsliced() => backend,
            Some(backend) => return Err(Error::NotBitsliced { backend }),
            None => Backend::from_environment()?
                .filter(|backend| backend.is_bitsliced())
                .unwrap_or_else(Backend::widest_bitsliced),
        };
        let layout = backend.method().layout(field.degree());
        let product = Arc::new(backend.engine().products(&Products {
            multiplier: Multiplier::Polynomial,
            field: field.clone(),
            storage: layout.storage,
            factors: vec![None, None],
            result: None,
        }));
        let bytes = length.div_ceil(layout.lanes).checked_mul(layout.group_bytes);
        let planes = bytes.and_then(Buffer::try_zeros).ok_or(Error::BatchTooLong { length })?;
        let (work, port) =
            (Buffer::zeros(product.work_bytes.max(layout.group_bytes)), Port::new(layout, 1));
        Ok(Self { field: field.clone(), backend, layout, product, length, planes, work, port })
    }

    /// The given elements, on the back end that [`zeros`](Self::zeros) takes by default.
    pub fn from_slice<T: Element>(field: &Field, elements: &[T]) -> Result<Self> {
        let mut batch = Self::zeros(field, elements.len(), None)?;
        batch.load(elements)?;
        Ok(batch)
    }

    /// The field.
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// The back end whose planes these are.
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        self.length
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// Transposes a slice of the same length into the batch. After an error the batch is unchanged.
    pub fn load<T: Element>(&mut self, elements: &[T]) -> Result<()> {
        let elements = Elements::of(elements);
        self.check_slice(&elements)?;
        elements.check(&self.field, self.backend.engine())?;
        let (Layout { lanes, storage, group_bytes, .. }, slicer) = (self.layout, self.slicer());
        for (start, group) in
            (0..self.length).step_by(lanes).zip(self.planes.chunks_mut(group_bytes))
        {
            let part = elements.part(start, lanes.min(self.length - start));
            slicer.import(storage, self.port.read(part), group);
        }
        Ok(())
    }

    /// Transposes the batch into a slice of the same length. It uses the batch's scratch.
    pub fn store<T: Element>(&mut self, elements: &mut [T]) -> Result<()> {
        let mut elements = Elements::of_mut(elements);
        self.check_slice(&elements)?;
        let (Layout { lanes, storage, group_bytes, .. }, slicer) = (self.layout, self.slicer());
        for (start, group) in (0..self.length).step_by(lanes).zip(self.planes.chunks(group_bytes)) {
            let part = elements.part_mut(start, lanes.min(self.length - start));
            self.port
                .write(part, |elements| slicer.export(storage, group, elements, &mut self.work));
        }
        Ok(())
    }

    /// Sets every element to `value`.
    pub fn fill(&mut self, value: u128) -> Result<()> {
        self.backend.engine().splat(
            self.layout.storage,
            self.field.check(value)?,
            &mut self.planes,
        );
        Ok(())
    }

    /// Sets element i to `a[i]` + `b[i]`.
    pub fn set_sum(&mut self, a: &Batch, b: &Batch) -> Result<()> {
        [a, b].iter().try_for_each(|operand| self.check_operand(operand))?;
        self.backend.engine().sum(&a.planes, &b.planes, &mut self.planes);
        Ok(())
    }

    /// Sets element i to `a[i]` `b[i]`.
    pub fn set_product(&mut self, a: &Batch, b: &Batch) -> Result<()> {
        [a, b].iter().try_for_each(|operand| self.check_operand(operand))?;
        (self.product.run)(&[&a.planes, &b.planes], &mut self.planes, &mut self.work);
        Ok(())
    }

    fn slicer(&self) -> &'static dyn Slicer {
        self.backend.engine().slicer().expect("the back end is bitsliced")
    }

    fn check_slice(&self, elements: &Elements<impl AsRef<[u8]>>) -> Result<()> {
        elements.check_width(&self.field)?;
        check_lengths(self.length, elements.len())
    }

    fn check_operand(&self, operand: &Batch) -> Result<()> {
        self.check_kind(&operand.field, operand.backend)?;
        check_lengths(self.length, operand.length)
    }

    fn check_kind(&self, field: &Field, backend: Backend) -> Result<()> {
        self.field.check_same(field)?;
        let (left, right) = (self.backend, backend);
        if left == right { Ok(()) } else { Err(Error::BackendMismatch { left, right }) }
    }
}

impl Evaluator {
    /// Evaluates on a batch for each input, with no transpose. The plan and the batches must have
    /// the same field and back end.
    pub fn evaluate_batch(&mut self, inputs: &[&Batch], values: &mut Batch) -> Result<()> {
        self.pipeline.machine.prepare(inputs.len())?;
        values.check_kind(self.plan().field(), self.plan().backend())?;
        inputs.iter().try_for_each(|input| values.check_operand(input))?;
        let step = self.pipeline.machine.groups * self.pipeline.machine.layout.group_bytes;
        for (index, result) in values.planes.chunks_mut(step).enumerate() {
            let mut blocks: [&[u8]; MAX_INPUTS] = Default::default();
            for (block, input) in blocks.iter_mut().zip(inputs) {
                *block = &input.planes[index * step..][..result.len()];
            }
            self.pipeline.machine.run(result.len() / values.layout.group_bytes, &blocks, result);
        }
        Ok(())
    }
}

impl fmt::Debug for Batch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut batch = f.debug_struct("Batch");
        batch.field("field", &self.field).field("backend", &self.backend);
        batch.field("length", &self.length).finish_non_exhaustive()
    }
}
