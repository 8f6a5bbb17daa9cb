//! What is worked out once for all the candidates that differ only in coefficients and exponents.
//!
//! The open coefficients and exponents of a template are its *slots*, in that order. Those that the
//! innermost loop changes are *varying*: the candidates of a batch differ in nothing else.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use super::single::Fibration;
use crate::Formula;
use crate::decide::{Domain, Property};
use crate::evaluator::lanes::Circuit;
use crate::formula::{Graph, Node};
use crate::structure::{
    Analyst, NormalForm, constant_degree, dependence, input_dependence, summands,
};

/// In a larger field, applying a candidate twice refutes an involution sooner than a collision does.
const LARGEST_SCREENED_INVOLUTION: u32 = 14;

/// A template whose coefficients and exponents may be open, with the property to test.
pub(in crate::search) struct Shape {
    /// Tells a cache whether it was filled for this shape.
    serial_number: u64,
    template: Formula,
    pub(super) property: Property,
    pub(super) domain: Option<Domain>,
    /// f, and f + x if that must permute too.
    pub(super) maps: Vec<MapTemplate>,
    pub(in crate::search) varying_slots: Vec<usize>,
}

/// f or f + x. Its constant term is left out, unless that matters to the property.
pub(super) struct MapTemplate {
    /// As the user wrote it. Expansion hides the traces that show a map's fibres.
    pub(super) written: Formula,
    /// Multiplied out, so that its structure does not depend on its spelling.
    pub(super) expanded: Formula,
    /// The slots of the coefficients that it mentions.
    pub(super) coefficient_slots: Vec<usize>,
    /// The degree of the least subfield that holds its constants.
    pub(super) constant_degree: u32,
    /// Whether a varying exponent raises anything that depends on x.
    pub(super) varies_in_degree: bool,
    /// The m, if it is h + a^m u in the varying coefficient a whatever its open exponents are.
    pub(super) pencil: Option<u128>,
    /// It is evaluated whole, or as the sum of its summands with no varying slot and the others.
    pub(super) whole: Circuit,
    pub(super) fixed_part: Circuit,
    pub(super) varying_part: Circuit,
    /// The slots that the varying part mentions besides the varying ones.
    other_slots_of_varying_part: Vec<usize>,
    /// Found on first use.
    pub(super) fibrations: OnceLock<Vec<Fibration>>,
}

impl Shape {
    pub(in crate::search) fn new(
        template: Formula,
        property: Property,
        domain: Option<Domain>,
        varying_slots: Vec<usize>,
    ) -> Self {
        static SHAPES_MADE: AtomicU64 = AtomicU64::new(1);
        let mut graph = Graph::of(&template);
        let x = graph.input(0);
        let roots = [template.root(), graph.add(template.root(), x)];
        let map_count = if domain.is_none() { property.maps().len().max(1) } else { 1 };
        let keeps_constant = domain.is_some() || property == Property::Involution;
        let map = |&root| MapTemplate::new(graph.finish(root), keeps_constant, &varying_slots);
        Self {
            serial_number: SHAPES_MADE.fetch_add(1, Ordering::Relaxed),
            maps: roots[..map_count].iter().map(map).collect(),
            template,
            property,
            domain,
            varying_slots,
        }
    }

    /// Whether a hit is just a candidate whose maps all permute the field.
    pub(super) fn asks_to_permute(&self) -> bool {
        self.domain.is_none() && !self.property.maps().is_empty()
    }

    /// Whether a hit must permute the field, and it pays to test that first.
    pub(super) fn screens_by_permuting(&self) -> bool {
        let implies_it = match self.property {
            Property::OPolynomial => true,
            Property::Involution => self.template.field().degree() <= LARGEST_SCREENED_INVOLUTION,
            _ => false,
        };
        self.asks_to_permute() || self.domain.is_none() && implies_it
    }

    /// Whether the only scalings b f(cx) that keep the property are those with b = 1/c.
    pub(super) fn needs_conjugacy(&self) -> bool {
        matches!(self.property, Property::Complete | Property::Involution)
    }

    pub(super) fn coefficient_count(&self) -> usize {
        self.template.parameters().len()
    }

    /// The slots that hold exponents.
    pub(super) fn exponents<'a>(&self, slots: &'a [u128]) -> &'a [u128] {
        &slots[self.coefficient_count()..]
    }

    pub(super) fn varies_in_exponents(&self) -> bool {
        self.varying_slots.iter().any(|&slot| slot >= self.coefficient_count())
    }

    /// The template with every slot's value in place.
    pub(in crate::search) fn candidate(&self, slots: &[u128]) -> Formula {
        let mut graph = Graph::new(self.template.field());
        let root = graph.import_template(&self.template, self.exponents(slots), |graph, leaf| {
            if let Node::Parameter(slot) = leaf { Some(graph.constant(slots[slot])) } else { None }
        });
        graph.finish(root)
    }
}

impl MapTemplate {
    fn new(written: Formula, keeps_constant: bool, varying_slots: &[usize]) -> Self {
        let NormalForm { expanded, compact } = match keeps_constant {
            true => NormalForm { expanded: written.clone(), compact: written.clone() },
            false => NormalForm::of(&written),
        };
        let coefficient_count = written.parameters().len();
        let slot_of = |node: Node| match node {
            Node::Parameter(index) => Some(index),
            Node::OpenPow(_, index) => Some(coefficient_count + index),
            _ => None,
        };
        let is_varying = |node| slot_of(node).is_some_and(|slot| varying_slots.contains(&slot));
        let slots_in = |formula: &Formula, is_wanted: &dyn Fn(&usize) -> bool| -> Vec<usize> {
            formula.nodes().iter().filter_map(|&node| slot_of(node)).filter(is_wanted).collect()
        };

        let has_x = input_dependence(&expanded);
        let raises_x = |node| matches!(node, Node::OpenPow(base, _) if has_x[base]);
        let [fixed_part, varying_part] = split_summands(&compact, is_varying);
        let pencil =
            varying_slots.first().and_then(|&a| Analyst::default().pencil(&expanded, &[], a));
        Self {
            coefficient_slots: slots_in(&expanded, &|&slot| slot < coefficient_count),
            constant_degree: constant_degree(&expanded),
            varies_in_degree: expanded
                .nodes()
                .iter()
                .any(|&node| raises_x(node) && is_varying(node)),
            pencil,
            whole: Circuit::new(&compact),
            fixed_part: Circuit::new(&fixed_part),
            varying_part: Circuit::new(&varying_part),
            other_slots_of_varying_part: slots_in(&varying_part, &|slot| {
                !varying_slots.contains(slot)
            }),
            fibrations: OnceLock::new(),
            written,
            expanded,
        }
    }
}

/// The sum of the summands in which no node `is_varying`, and that of the others.
fn split_summands(formula: &Formula, is_varying: impl Fn(Node) -> bool) -> [Formula; 2] {
    let (varies, mut graph) = (dependence(formula, is_varying), Graph::of(formula));
    [false, true].map(|wanted| {
        let sum = graph.sum(summands(formula).into_iter().filter(|&id| varies[id] == wanted));
        graph.finish(sum)
    })
}

/// Tells a cache of the values of a map's varying part whether it still holds. It has all that those
/// depend on, but for the varying slots.
#[derive(Clone, Default)]
pub(super) struct CacheTag(Vec<u128>);

impl CacheTag {
    /// Takes the present state, and tells whether that differs from the last. `points` is any two
    /// numbers that identify the points of evaluation.
    #[inline]
    pub(super) fn update(
        &mut self,
        shape: &Shape,
        map: &MapTemplate,
        points: [u128; 2],
        slots: &[u128],
    ) -> bool {
        let head = [shape.serial_number.into(), points[0], points[1]];
        let tail = map.other_slots_of_varying_part.iter().map(|&slot| slots[slot]);
        let is_same =
            self.0.strip_prefix(&head).is_some_and(|rest| rest.iter().copied().eq(tail.clone()));
        if !is_same {
            self.0.clear();
            self.0.extend(head.into_iter().chain(tail));
        }
        !is_same
    }
}
