//! Whether affine maps are invertible, for as many at once as a bitsliced back end has lanes.

use std::sync::Arc;

use super::Bits;
use crate::backend::element::convert;
use crate::backend::engine::{Buffer, Engine};
use crate::{Backend, Field};

#[derive(Clone)]
pub(crate) struct SlicedRanks {
    degree: usize,
    engine: Arc<dyn Engine>,
    /// One group of elements, the matrices as planes, and the engine's own scratch.
    buffers: [Buffer; 3],
}

impl SlicedRanks {
    /// On the given back end if that is bitsliced, and else on the widest that is.
    pub(crate) fn new(field: &Field, backend: Option<Backend>) -> Self {
        let backend =
            backend.filter(|b| b.is_bitsliced()).unwrap_or_else(Backend::widest_bitsliced);
        let (engine, degree) = (backend.engine(field, &[]), field.degree() as usize);
        let layout = engine.layout();
        let sizes = [layout.lanes * layout.width, degree * layout.group_bytes, layout.work_bytes];
        Self { degree, engine: engine.into(), buffers: sizes.map(Buffer::zeros) }
    }

    /// Takes the values of each map at 0 and on a basis, and writes whether each is invertible.
    pub(crate) fn test<T: Bits>(&mut self, values: &[T], is_invertible: &mut [bool]) {
        let (layout, stride) = (self.engine.layout(), self.degree + 1);
        let elimination = self.engine.elimination().expect("the back end is bitsliced");
        let [elements, planes, work] = &mut self.buffers;
        let elements = &mut elements[..layout.lanes * layout.width];
        let mut column = vec![T::zero(); layout.lanes];
        for (maps, answers) in
            values.chunks(layout.lanes * stride).zip(is_invertible.chunks_mut(layout.lanes))
        {
            for (k, group) in (1..stride).zip(planes.chunks_exact_mut(layout.group_bytes)) {
                for (entry, map) in column.iter_mut().zip(maps.chunks_exact(stride)) {
                    *entry = map[k] ^ map[0];
                }
                convert(bytemuck::cast_slice(&column), size_of::<T>(), elements, layout.width);
                self.engine.import(elements, group);
            }
            elimination.mark_singular(&mut planes[..self.degree * layout.group_bytes]);
            self.engine.export(&planes[..layout.group_bytes], elements, work);
            let marks = elements.iter().step_by(layout.width);
            answers.iter_mut().zip(marks).for_each(|(answer, &mark)| *answer = mark == 0);
        }
    }
}
