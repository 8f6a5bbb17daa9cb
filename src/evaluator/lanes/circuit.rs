//! A template as a list of gates, and the workspace in which they run.

use std::mem::replace;
use std::sync::Arc;

use super::slices::{Slices, write};
use super::{Bits, Lanes, Points, PowerTables, room};
use crate::formula::{Node, NodeId};
use crate::structure::{dependence, input_dependence};
use crate::{Backend, Field, Formula, Result};

/// The most entries of a grid, so that a circuit's registers stay in the cache.
const BLOCK: usize = 2048;

/// The exponent of a power of x is worked out afresh for each lane, through at most this many nodes
/// above x.
const TALLEST_POWER: u8 = 4;

/// A node that needs a grid. Operands are registers.
#[derive(Clone, Copy)]
enum Gate {
    Node(Node),
    /// A node that is a power of x, times a coefficient that does not mention x.
    Monomial {
        power: NodeId,
        is_open: bool,
        coefficient: Option<usize>,
    },
}

pub(crate) struct Circuit {
    formula: Formula,
    /// Each with the register that it writes.
    gates: Vec<(Gate, usize)>,
    registers: usize,
}

impl Circuit {
    pub(crate) fn new(formula: &Formula) -> Self {
        let gates = gates(formula);
        let operands = |gate: Gate| match gate {
            Gate::Node(node) => node.operands().collect(),
            Gate::Monomial { coefficient, .. } => Vec::from_iter(coefficient),
        };
        let mut uses = vec![0; gates.len()];
        uses[formula.root()] = 1;
        for id in (0..gates.len()).rev() {
            if uses[id] > 0 {
                operands(gates[id]).into_iter().for_each(|operand| uses[operand] += 1);
            }
        }
        let mut circuit = Self { formula: formula.clone(), gates: Vec::new(), registers: 0 };
        let (mut register, mut free) = (vec![0; gates.len()], Vec::new());
        for (id, gate) in gates.into_iter().enumerate() {
            if uses[id] == 0 {
                continue;
            }
            register[id] = free.pop().unwrap_or(circuit.registers);
            circuit.registers = circuit.registers.max(register[id] + 1);
            let placed = match gate {
                Gate::Node(node) => Gate::Node(node.map_operands(|operand| register[operand])),
                Gate::Monomial { power, is_open, coefficient } => {
                    Gate::Monomial { power, is_open, coefficient: coefficient.map(|c| register[c]) }
                }
            };
            circuit.gates.push((placed, register[id]));
            for operand in operands(gate) {
                uses[operand] -= 1;
                free.extend((uses[operand] == 0).then_some(register[operand]));
            }
        }
        circuit
    }

    /// About how many operations a value takes.
    pub(crate) fn length(&self) -> usize {
        self.gates.len()
    }

    fn slot_of_exponent(&self, index: usize) -> usize {
        self.formula.parameters().len() + index
    }

    /// The e of a node that is x^e, and how many rows it needs.
    fn exponent(&self, power: NodeId, lanes: &Lanes, lane: usize) -> (u128, usize) {
        let arithmetic = self.formula.field().arithmetic();
        let raised = |of, e, rows: usize| match self.formula.nodes()[of] {
            Node::Input(_) => (e, rows),
            _ => {
                let (d, base_rows) = self.exponent(of, lanes, lane);
                (arithmetic.mul_exponents(d, e), rows.max(base_rows))
            }
        };
        match self.formula.nodes()[power] {
            Node::Pow(of, e) => raised(of, e, 1),
            Node::OpenPow(of, index) => {
                let slot = self.slot_of_exponent(index);
                raised(of, lanes.get(slot, lane), lanes.rows(slot))
            }
            Node::Mul(a, b) => {
                let [(d, left), (e, right)] = [a, b].map(|id| self.exponent(id, lanes, lane));
                (arithmetic.add_exponents(d, e), left.max(right))
            }
            _ => (1, 1),
        }
    }
}

/// A gate for each node, with nodes for operands.
fn gates(formula: &Formula) -> Vec<Gate> {
    let has_x = input_dependence(formula);
    let is_open = dependence(formula, |node| matches!(node, Node::OpenPow(..)));
    let mut heights: Vec<Option<u8>> = Vec::new();
    let gate = |(id, &node): (NodeId, &Node)| {
        let height = match node {
            Node::Input(_) => Some(0),
            Node::Pow(..) | Node::OpenPow(..) | Node::Mul(..) => {
                node.operands().try_fold(0, |height, id| Some(height.max(heights[id]? + 1)))
            }
            _ => None,
        };
        heights.push(height.filter(|&height| height <= TALLEST_POWER));
        let monomial =
            |power, coefficient| Gate::Monomial { power, is_open: is_open[power], coefficient };
        match node {
            _ if heights[id].is_some() => monomial(id, None),
            Node::Mul(c, power) | Node::Mul(power, c) if !has_x[c] && heights[power].is_some() => {
                monomial(power, Some(c))
            }
            _ => Gate::Node(node),
        }
    };
    formula.nodes().iter().enumerate().map(gate).collect()
}

/// The values of a node, row after row.
#[derive(Clone, Default)]
struct Grid<T> {
    values: Vec<T>,
    rows: usize,
    columns: usize,
}

impl<T: Bits> Grid<T> {
    fn reshape(&mut self, rows: usize, columns: usize) -> &mut [T] {
        (self.rows, self.columns) = (rows, columns);
        room(&mut self.values, rows * columns)
    }

    fn all(&self) -> &[T] {
        &self.values[..self.rows * self.columns]
    }

    fn row(&self, lane: usize) -> &[T] {
        &self.values[lane.min(self.rows - 1) * self.columns..][..self.columns]
    }

    #[inline]
    fn copy_row(&self, lane: usize, out: &mut [T]) {
        match self.row(lane) {
            &[value] => out.fill(value),
            row => out.copy_from_slice(row),
        }
    }

    /// The values in a shape at least as large, repeated into `spare` if need be.
    fn spread<'a>(&'a self, (rows, columns): (usize, usize), spare: &'a mut Vec<T>) -> &'a [T] {
        if (self.rows, self.columns) == (rows, columns) {
            return self.all();
        }
        let spread = room(spare, rows * columns);
        spread
            .chunks_exact_mut(columns)
            .enumerate()
            .for_each(|(lane, row)| self.copy_row(lane, row));
        spread
    }

    fn shape_with(&self, other: &Self) -> (usize, usize) {
        (self.rows.max(other.rows), self.columns.max(other.columns))
    }
}

/// The scratch of one thread. Once it has run a circuit on as many points, it allocates nothing.
#[derive(Clone)]
pub(crate) struct Workspace<T> {
    slices: Slices<T>,
    /// Boxed, since a gate swaps its own out for the spare one while it runs.
    #[allow(clippy::vec_box)]
    registers: Vec<Box<Grid<T>>>,
    spare_register: Option<Box<Grid<T>>>,
    power: Grid<T>,
    spare: [Vec<T>; 2],
}

impl<T: Bits> Workspace<T> {
    pub(crate) fn new(
        field: &Field,
        tables: Arc<PowerTables<T>>,
        backend: Option<Backend>,
    ) -> Self {
        let (registers, power, spare) = Default::default();
        let spare_register = Some(Box::default());
        Self {
            slices: Slices::new(field, tables, backend),
            registers,
            spare_register,
            power,
            spare,
        }
    }

    pub(crate) fn slices(&mut self) -> &mut Slices<T> {
        &mut self.slices
    }

    /// Writes x^e at the powers of the primitive element with these logarithms.
    pub(crate) fn powers(&mut self, e: u128, logarithms: &[u32], out: &mut [T]) -> Result<()> {
        self.slices.monomial(T::one(), e, logarithms, out)
    }

    /// Writes the values at all the points for the first lane, then those for the next, and so on.
    pub(crate) fn run(
        &mut self,
        circuit: &Circuit,
        lanes: Lanes,
        points: Points<T>,
        out: &mut [T],
    ) -> Result<()> {
        if self.registers.len() < circuit.registers {
            self.registers.resize(circuit.registers, Box::default());
        }
        let (count, length) = (lanes.count(), points.len());
        let height = if count * length <= BLOCK { count } else { (BLOCK / length).max(1) };
        let (mut lane, mut point) = (0, 0);
        while lane < count {
            let (rows, columns) = (height.min(count - lane), BLOCK.min(length - point));
            let (lanes, points) = (lanes.part(lane, rows), points.part(point, columns));
            let mut root = 0;
            for &(gate, register) in &circuit.gates {
                let spare = self.spare_register.take().unwrap_or_default();
                let mut grid = replace(&mut self.registers[register], spare);
                match gate {
                    Gate::Node(node) => self.node(circuit, node, &lanes, &mut grid)?,
                    Gate::Monomial { power, is_open, coefficient } => {
                        let exponent = |lane| circuit.exponent(power, &lanes, lane);
                        self.monomial(exponent, is_open, coefficient, points, &mut grid)?;
                    }
                }
                self.spare_register = Some(replace(&mut self.registers[register], grid));
                root = register;
            }
            for row in 0..rows {
                self.registers[root]
                    .copy_row(row, &mut out[(lane + row) * length + point..][..columns]);
            }
            (lane, point) =
                if point + columns < length { (lane, point + columns) } else { (lane + rows, 0) };
        }
        Ok(())
    }

    fn node(
        &mut self,
        circuit: &Circuit,
        node: Node,
        lanes: &Lanes,
        out: &mut Grid<T>,
    ) -> Result<()> {
        let Self { slices, registers, spare: [left, right], .. } = self;
        match node {
            Node::Constant(value) => out.reshape(1, 1)[0] = T::from_low_bits(value),
            Node::Parameter(slot) => {
                let values = (0..).map(|lane| T::from_low_bits(lanes.get(slot, lane)));
                write(out.reshape(lanes.rows(slot), 1), values);
            }
            Node::Add(a, b) => {
                let (a, b) = (&registers[a], &registers[b]);
                let (rows, columns) = a.shape_with(b);
                if (a.rows, a.columns) == (b.rows, b.columns) {
                    let sums = a.all().iter().zip(b.all()).map(|(&a, &b)| a ^ b);
                    write(out.reshape(rows, columns), sums);
                    return Ok(());
                }
                for (lane, out) in out.reshape(rows, columns).chunks_exact_mut(columns).enumerate()
                {
                    match (a.row(lane), b.row(lane)) {
                        (&[c], row) | (row, &[c]) => write(out, row.iter().map(|&a| a ^ c)),
                        (a, b) => write(out, a.iter().zip(b).map(|(&a, &b)| a ^ b)),
                    }
                }
            }
            Node::Mul(a, b) => {
                let shape @ (rows, columns) = registers[a].shape_with(&registers[b]);
                let (a, b) = (registers[a].spread(shape, left), registers[b].spread(shape, right));
                slices.mul(a, b, out.reshape(rows, columns))?;
            }
            Node::Pow(of, e) => {
                let base = &registers[of];
                slices.pow(base.all(), e, true, out.reshape(base.rows, base.columns))?;
            }
            Node::OpenPow(of, index) => {
                let (base, slot) = (&registers[of], circuit.slot_of_exponent(index));
                let out = out.reshape(base.rows.max(lanes.rows(slot)), base.columns);
                if lanes.rows(slot) == 1 {
                    return slices.pow(base.all(), lanes.get(slot, 0), false, out);
                }
                for (lane, out) in out.chunks_exact_mut(base.columns).enumerate() {
                    slices.pow(base.row(lane), lanes.get(slot, lane), false, out)?;
                }
            }
            Node::Trace { of, onto, from } => {
                let of = &registers[of];
                slices.bulk.relative_trace(
                    of.all(),
                    onto,
                    from,
                    out.reshape(of.rows, of.columns),
                )?;
            }
            Node::Input(_) => unreachable!("x is a monomial"),
        }
        Ok(())
    }

    fn monomial(
        &mut self,
        exponent: impl Fn(usize) -> (u128, usize),
        is_open: bool,
        coefficient: Option<usize>,
        points: Points<T>,
        out: &mut Grid<T>,
    ) -> Result<()> {
        let Self { slices, registers, power, spare: [left, right], .. } = self;
        let (coefficient, (first, rows), columns) =
            (coefficient.map(|c| &*registers[c]), exponent(0), points.len());
        // With whole tables a coefficient is free, but a row that all lanes share is cheaper still.
        let is_free = |c: &&Grid<T>| c.rows * columns <= (rows * columns).max(64);
        let has_logarithms = slices.tables.whole().is_some() && matches!(points, Points::Powers(_));
        let fused = coefficient.filter(|_| has_logarithms).filter(is_free);
        let factor = coefficient.filter(|_| fused.is_none());
        let target = if factor.is_some() { &mut *power } else { &mut *out };
        let target = target.reshape(rows.max(fused.map_or(1, |c| c.rows)), columns);
        for (lane, row) in target.chunks_exact_mut(columns).enumerate() {
            let e = if lane == 0 || rows == 1 { first } else { exponent(lane).0 };
            match points {
                Points::Powers(logarithms) => {
                    slices.monomial(
                        fused.map_or(T::one(), |c| c.row(lane)[0]),
                        e,
                        logarithms,
                        row,
                    )?;
                }
                Points::Elements(elements) if e == 1 => row.copy_from_slice(elements),
                Points::Elements(elements) => slices.pow(elements, e, !is_open, row)?,
            }
        }
        let Some(factor) = factor else { return Ok(()) };
        let shape @ (rows, columns) = factor.shape_with(power);
        slices.mul(
            factor.spread(shape, left),
            power.spread(shape, right),
            out.reshape(rows, columns),
        )
    }
}
