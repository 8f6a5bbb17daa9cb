//! A draft with its kernels and its scratch slots: what the evaluator runs.

use std::collections::HashMap;
use std::sync::Arc;

use super::builder::Interned;
use super::draft::{Conversion, Coordinates, Draft, Representation, Work, is_aes};
pub(crate) use super::schedule::Place;
use super::schedule::assign_places;
use super::{Program, Scalar};
use crate::Backend;
use crate::backend::Ring;
use crate::backend::engine::{Kernel, Map, Products, Storage};
use crate::field::{AffineMap, Basis, LinearMap};
use crate::formula::NodeId;

/// Steps that run in order on a block of points.
pub(crate) struct Routine {
    pub(crate) steps: Vec<Step>,
    pub(crate) slots: usize,
    /// The most bytes of a group of any value.
    pub(crate) group_bytes: usize,
    /// The nodes that [`Action::Scalar`] spreads, each with the map to its coordinates.
    pub(crate) scalars: Vec<(NodeId, Option<AffineMap>)>,
}

pub(crate) struct Step {
    pub(crate) action: Action,
    pub(crate) operands: Box<[Block]>,
    pub(crate) target: Block,
}

#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub(crate) place: Place,
    pub(crate) group_bytes: usize,
}

#[derive(Clone)]
pub(crate) enum Action {
    Constant(Storage, u128),
    Scalar(Storage, usize),
    Sum,
    Kernel(Arc<Kernel>),
    Inverse(Arc<Inversion>),
}

/// The parts of a bulk inversion.
pub(crate) struct Inversion {
    pub(crate) storage: Storage,
    pub(crate) group_bytes: usize,
    pub(crate) product: Kernel,
    /// Inverts by an addition chain.
    pub(crate) chain: Routine,
}

impl Routine {
    pub(super) fn new(program: &Program, backend: Backend, draft: &Draft) -> Self {
        let (inputs, method, maker) = (draft.inputs, backend.method(), Maker { program, backend });
        let (places, slots) =
            assign_places(inputs, draft.steps.iter().map(|step| &step.operands[..]));
        let block = |operand: usize| Block {
            place: places[operand],
            group_bytes: method.group_bytes(draft.representation(operand).storage),
        };
        let (mut steps, mut scalars) = (Vec::new(), Interned::new());
        let mut actions: HashMap<&Work, Action> = HashMap::new();
        for (step, operand) in draft.steps.iter().zip(inputs..) {
            let action = match step.work {
                Work::Splat(Scalar::Constant(c)) => {
                    let encoded = maker.encoder(step.result).map_or(c, |map| map.apply(c));
                    Action::Constant(step.result.storage, encoded)
                }
                Work::Splat(Scalar::Node(id)) => {
                    Action::Scalar(step.result.storage, scalars.index((id, step.result)))
                }
                ref work => actions.entry(work).or_insert_with(|| maker.action(work)).clone(),
            };
            let operands = step.operands.iter().copied().map(block).collect();
            steps.push(Step { action, operands, target: block(operand) });
        }
        let group_bytes = (0..places.len()).map(|operand| block(operand).group_bytes).max();
        let scalars = scalars.items.into_iter().map(|(id, to)| (id, maker.encoder(to))).collect();
        Self { steps, slots, group_bytes: group_bytes.unwrap_or(0), scalars }
    }
}

struct Maker<'a> {
    program: &'a Program,
    backend: Backend,
}

impl Maker<'_> {
    fn action(&self, work: &Work) -> Action {
        let engine = self.backend.engine();
        let kernel = match *work {
            Work::Splat(_) => unreachable!("a splat has no tables to share"),
            Work::Sum => return Action::Sum,
            Work::Convert(conversion) => engine.map(&self.map(conversion)),
            Work::Products { ring, ref factors, result } => self.products(ring, factors, result),
            Work::Inverse { ring, degree } => {
                match engine.byte_inverse().filter(|_| is_aes(ring)) {
                    Some(kernel) => kernel,
                    None => return Action::Inverse(self.inversion(ring, degree).into()),
                }
            }
        };
        Action::Kernel(kernel.into())
    }

    fn products(
        &self,
        Ring { basis, storage, multiplier }: Ring,
        factors: &[Option<Conversion>],
        result: Option<Conversion>,
    ) -> Kernel {
        let whole = &self.program.field;
        let standalone = (basis == Basis::Sparse).then(|| whole.model(storage.bits, basis));
        let field =
            standalone.and_then(|model| model.standalone.clone()).unwrap_or_else(|| whole.clone());
        let map =
            |conversion: &Option<Conversion>| conversion.map(|conversion| self.map(conversion));
        let (factors, result) = (factors.iter().map(map).collect(), map(&result));
        self.backend.engine().products(&Products { multiplier, field, storage, factors, result })
    }

    fn inversion(&self, ring: Ring, degree: u32) -> Inversion {
        let (backend, program) =
            (self.backend, Program::inverse_by_chain(&self.program.field, degree));
        let draft = Draft::new(&program, backend.prices(), &|_| ring, Representation::of(ring));
        Inversion {
            storage: ring.storage,
            group_bytes: backend.method().group_bytes(ring.storage),
            product: self.products(ring, &[None; 2], None),
            chain: Routine::new(&program, backend, &draft),
        }
    }

    fn map(&self, Conversion { from, map, to }: Conversion) -> Map {
        let matrix = map.map(|map| self.program.maps[map].matrix.clone());
        let stages = [self.decoder(from), matrix, self.encoder(to)].into_iter().flatten();
        let affine = stages.reduce(|inner, outer| outer.after(&inner));
        let identity = || LinearMap::identity(from.storage.bits).into();
        Map { from: from.storage, to: to.storage, affine: affine.unwrap_or_else(identity) }
    }

    /// From coordinates to the element, unless they are the same.
    fn decoder(
        &self,
        Representation { coordinates, storage }: Representation,
    ) -> Option<AffineMap> {
        match coordinates {
            Coordinates::Subfield(Basis::Given) => None,
            Coordinates::Subfield(basis) => {
                Some(self.program.field.model(storage.bits, basis).decode.clone().into())
            }
            Coordinates::Image(map) => {
                let map = &self.program.maps[map];
                Some(AffineMap { linear: map.image.clone()?, constant: map.matrix.constant })
            }
        }
    }

    fn encoder(&self, representation: Representation) -> Option<AffineMap> {
        let field = &self.program.field;
        match representation.coordinates {
            Coordinates::Subfield(Basis::Given) => None,
            Coordinates::Subfield(basis) => {
                Some(field.model(representation.storage.bits, basis).encode.clone().into())
            }
            Coordinates::Image(_) => {
                let decoder = self.decoder(representation)?;
                let linear = decoder.linear.left_inverse(field.degree());
                Some(AffineMap { constant: linear.apply(decoder.constant), linear })
            }
        }
    }
}
