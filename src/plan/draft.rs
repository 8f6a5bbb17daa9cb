//! How a back end would run a program, given a ring for the products of each subfield.
//!
//! A value stays in the representation that it was made in, until an operation wants another. Maps
//! and scalars wait until then too, so that a change of representation folds into the map before it,
//! and both into a neighbouring product where that is cheaper.

use super::pricing::Pricer;
use super::{Operation, Program, Scalar, Value};
use crate::backend::engine::{Multiplier, Storage};
use crate::backend::{Prices, Ring};
use crate::field::Basis;

/// What the bits of a value mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Coordinates {
    /// In the subfield that has as many bits.
    Subfield(Basis),
    /// In the image of this map.
    Image(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Representation {
    pub(super) coordinates: Coordinates,
    pub(super) storage: Storage,
}

impl Representation {
    pub(super) fn of(Ring { basis, storage, .. }: Ring) -> Self {
        Self { coordinates: Coordinates::Subfield(basis), storage }
    }
}

/// A change of representation, with one of the program's maps on the way or with none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Conversion {
    pub(super) from: Representation,
    pub(super) map: Option<usize>,
    pub(super) to: Representation,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Work {
    Splat(Scalar),
    Sum,
    Convert(Conversion),
    Products { ring: Ring, factors: Vec<Option<Conversion>>, result: Option<Conversion> },
    Inverse { ring: Ring, degree: u32 },
}

/// Its operands are numbered as values are, but count the steps of the draft.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Step {
    pub(super) work: Work,
    pub(super) operands: Vec<usize>,
    pub(super) result: Representation,
}

#[derive(Clone)]
pub(crate) struct Draft {
    /// That of the inputs and of the result.
    pub(super) ends: Representation,
    pub(super) inputs: usize,
    pub(super) steps: Vec<Step>,
    /// Nanoseconds for each point, roughly.
    pub(crate) price: f64,
}

impl Draft {
    pub(super) fn new(
        program: &Program,
        prices: Prices,
        ring: &dyn Fn(u32) -> Ring,
        ends: Representation,
    ) -> Self {
        let (inputs, values) = (program.inputs, program.degrees.len());
        let draft = Self { ends, inputs, steps: Vec::new(), price: 0.0 };
        let states = vec![State::default(); values];
        let mut drafter =
            Drafter { program, pricer: Pricer { program, prices }, ring, states, draft };
        drafter.look_ahead();
        (0..values).for_each(|value| drafter.make(value));
        drafter.fetch(values - 1, ends);
        let steps = drafter.draft.steps.iter().map(|step| drafter.pricer.step(step));
        let price = steps.sum::<f64>() + (inputs + 1) as f64 * prices.transfer(ends.storage);
        Self { price, ..drafter.draft }
    }

    pub(super) fn representation(&self, operand: usize) -> Representation {
        operand.checked_sub(self.inputs).map_or(self.ends, |step| self.steps[step].result)
    }
}

/// What is known of a value of the program.
#[derive(Clone, Default)]
struct State {
    uses: usize,
    /// Those by anything but a map.
    direct_uses: usize,
    /// By its first user that has a wish.
    wanted: Option<Representation>,
    /// The step that made it, unless it waits.
    home: Option<usize>,
    /// The steps that hold it otherwise.
    copies: Vec<usize>,
}

struct Drafter<'a> {
    program: &'a Program,
    pricer: Pricer<'a>,
    ring: &'a dyn Fn(u32) -> Ring,
    states: Vec<State>,
    draft: Draft,
}

impl Drafter<'_> {
    fn look_ahead(&mut self) {
        let root = self.states.len() - 1;
        self.states[root] =
            State { uses: 1, direct_uses: 1, wanted: Some(self.draft.ends), ..State::default() };
        for (index, operation) in self.program.operations.iter().enumerate().rev() {
            let value = self.program.inputs + index;
            let wish = match operation {
                Operation::Scalar(_) | Operation::Affine { .. } => None,
                Operation::Sum(_) => self.states[value].wanted,
                _ => Some(Representation::of(self.ring_of(value))),
            };
            for &operand in operation.operands() {
                let state = &mut self.states[operand];
                state.uses += 1;
                state.direct_uses += usize::from(!matches!(operation, Operation::Affine { .. }));
                state.wanted = wish.or(state.wanted);
            }
        }
    }

    fn ring_of(&self, value: Value) -> Ring {
        (self.ring)(self.program.degrees[value])
    }

    fn make(&mut self, value: Value) {
        self.states[value].home = match self.program.operation(value) {
            None => Some(value),
            Some(Operation::Scalar(_)) => None,
            Some(&Operation::Affine { source, .. }) => {
                // Only the last of a chain of maps waits, or fetching it would recurse through them all.
                if let Some(Operation::Affine { .. }) = self.program.operation(source) {
                    self.fetch(source, self.draft.ends);
                }
                None
            }
            Some(&Operation::Sum(addends)) => Some(self.sum(value, addends)),
            Some(Operation::Products(pairs)) => {
                Some(self.products(self.ring_of(value), pairs.as_flattened()))
            }
            Some(&Operation::Inverse { source, degree }) => {
                let ring = self.ring_of(value);
                let source = self.fetch(source, Representation::of(ring));
                Some(self.emit(
                    Work::Inverse { ring, degree },
                    vec![source],
                    Representation::of(ring),
                ))
            }
        };
    }

    /// Adds in the representation that takes the fewest conversions.
    fn sum(&mut self, value: Value, addends: [Value; 2]) -> usize {
        let home = |addend: Value| Some(self.draft.representation(self.states[addend].home?));
        let wishes = [self.states[value].wanted, home(addends[0]), home(addends[1])];
        let degree = self.program.degrees[value];
        let options =
            wishes.into_iter().flatten().filter(|to| to.storage.bits.is_multiple_of(degree));
        let conversions = |&to: &Representation| {
            let lacks = |addend| home(addend).is_some() && self.ready(addend, to).is_none();
            let of_result = wishes[0].is_some_and(|wish| wish != to);
            [lacks(addends[0]), lacks(addends[1]), of_result].map(u8::from).iter().sum::<u8>()
        };
        let to = options.min_by_key(conversions).unwrap_or(self.draft.ends);
        let operands = addends.map(|addend| self.fetch(addend, to));
        self.emit(Work::Sum, operands.into(), to)
    }

    fn products(&mut self, ring: Ring, values: &[Value]) -> usize {
        let to = Representation::of(ring);
        let (mut factors, mut operands) = (vec![None; values.len()], Vec::new());
        for (at, &value) in values.iter().enumerate() {
            if self.ready(value, to).is_none() && !self.is_scalar(value) {
                let (source, conversion) = self.origin(value, to);
                let share =
                    self.pricer.conversion(conversion).0 / self.states[value].direct_uses as f64;
                let apart = self.pricer.products(ring, &factors, None) + share;
                factors[at] = Some(conversion);
                if self.pricer.products(ring, &factors, None) <= apart {
                    operands.push(source);
                    continue;
                }
                factors[at] = None;
            }
            operands.push(self.fetch(value, to));
        }
        self.emit(Work::Products { ring, factors, result: None }, operands, to)
    }

    /// The step that holds a value in this representation.
    fn fetch(&mut self, value: Value, to: Representation) -> usize {
        if let Some(step) = self.ready(value, to) {
            return step;
        }
        let step = match self.program.operation(value) {
            Some(&Operation::Scalar(scalar)) => self.emit(Work::Splat(scalar), Vec::new(), to),
            _ => {
                let (source, conversion) = self.origin(value, to);
                match self.is_private(value) && self.fuse_result(source, conversion) {
                    true => source,
                    false => self.convert(value, source, conversion),
                }
            }
        };
        self.states[value].copies.push(step);
        step
    }

    fn ready(&self, value: Value, to: Representation) -> Option<usize> {
        let State { home, copies, .. } = &self.states[value];
        home.iter().chain(copies).copied().find(|&step| self.draft.representation(step) == to)
    }

    /// The step that a value other than a scalar comes from, and what remains to do.
    fn origin(&mut self, value: Value, to: Representation) -> (usize, Conversion) {
        let (source, map) = match self.program.operation(value) {
            Some(&Operation::Affine { map, source }) => (source, Some(map)),
            _ => (value, None),
        };
        let step = self.states[source].home.unwrap_or_else(|| self.fetch(source, self.draft.ends));
        (step, Conversion { from: self.draft.representation(step), map, to })
    }

    fn is_scalar(&self, value: Value) -> bool {
        matches!(self.program.operation(value), Some(Operation::Scalar(_)))
    }

    /// Whether nothing else reads the step that a value comes from.
    fn is_private(&self, value: Value) -> bool {
        self.states[value].uses == 1
            && match self.program.operation(value) {
                Some(&Operation::Affine { source, .. }) => self.states[source].uses == 1,
                _ => true,
            }
    }

    /// Has a step convert its own result, if it is a product that gains by that.
    fn fuse_result(&mut self, step: usize, conversion: Conversion) -> bool {
        let Some(index) = step.checked_sub(self.draft.inputs) else { return false };
        let Work::Products { ring, ref factors, result: None } = self.draft.steps[index].work
        else {
            return false;
        };
        let apart =
            self.pricer.products(ring, factors, None) + self.pricer.conversion(conversion).0;
        let gains = self.pricer.products(ring, factors, Some(conversion)) <= apart;
        if let (true, Step { work: Work::Products { result, .. }, result: held, .. }) =
            (gains, &mut self.draft.steps[index])
        {
            (*result, *held) = (Some(conversion), conversion.to);
        }
        gains
    }

    fn convert(&mut self, value: Value, mut source: usize, mut conversion: Conversion) -> usize {
        if let (_, Some(image)) = self.pricer.conversion(conversion) {
            source = self.ready(value, image).unwrap_or_else(|| {
                let work = Work::Convert(Conversion { to: image, ..conversion });
                let step = self.emit(work, vec![source], image);
                self.states[value].copies.push(step);
                step
            });
            conversion = Conversion { from: image, map: None, ..conversion };
        }
        self.emit(Work::Convert(conversion), vec![source], conversion.to)
    }

    fn emit(&mut self, work: Work, operands: Vec<usize>, result: Representation) -> usize {
        self.draft.steps.push(Step { work, operands, result });
        self.draft.inputs + self.draft.steps.len() - 1
    }
}

/// Whether the ring is the AES field itself, in which an inverse is an instruction.
pub(super) fn is_aes(ring: Ring) -> bool {
    ring.multiplier == Multiplier::Tower && ring.storage.bits == 8
}
