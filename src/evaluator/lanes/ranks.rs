//! Whether affine maps are invertible, for as many at once as a bitsliced back end has lanes.

use super::Bits;
use crate::backend::Layout;
use crate::backend::element::convert;
use crate::backend::engine::{Buffer, Slicer};
use crate::{Backend, Field};

#[derive(Clone)]
pub(crate) struct SlicedRanks {
    layout: Layout,
    slicer: &'static dyn Slicer,
    /// One group of elements, the matrices as planes, and the engine's own scratch.
    buffers: [Buffer; 3],
}

impl SlicedRanks {
    /// On the given back end if that is bitsliced, and else on the widest that is.
    pub(crate) fn new(field: &Field, backend: Option<Backend>) -> Self {
        let backend =
            backend.filter(|b| b.is_bitsliced()).unwrap_or_else(Backend::widest_bitsliced);
        let (layout, degree) = (backend.method().layout(field.degree()), field.degree() as usize);
        let slicer = backend.engine().slicer().expect("the back end is bitsliced");
        let sizes = [layout.lanes * layout.width, degree * layout.group_bytes, layout.group_bytes];
        Self { layout, slicer, buffers: sizes.map(Buffer::zeros) }
    }

    /// Takes the values of each map at 0 and on a basis, and writes whether each is invertible.
    pub(crate) fn test<T: Bits>(&mut self, values: &[T], is_invertible: &mut [bool]) {
        let (layout, slicer, storage) = (self.layout, self.slicer, self.layout.storage);
        let (degree, stride) = (storage.bits as usize, storage.bits as usize + 1);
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
                slicer.import(storage, elements, group);
            }
            slicer.mark_singular(storage, &mut planes[..degree * layout.group_bytes]);
            slicer.export(storage, &planes[..layout.group_bytes], elements, work);
            let marks = elements.iter().step_by(layout.width);
            answers.iter_mut().zip(marks).for_each(|(answer, &mark)| *answer = mark == 0);
        }
    }
}
