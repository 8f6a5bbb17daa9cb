//! What is worked out once for all the candidates that share a graph.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use super::ranks::Fibration;
use crate::Formula;
use crate::decide::{Domain, Property};
use crate::evaluator::lanes::Circuit;
use crate::formula::{Graph, Node};
use crate::structure::{
    Analyst, NormalForm, constant_degree, dependence, input_dependence, summands,
};

/// In a larger field, applying a candidate twice refutes it sooner than a collision does.
const LARGEST_SCREENED_INVOLUTION: u32 = 14;

/// A template whose parameters and exponents may be open, with the property to test.
pub(in crate::search) struct Shape {
    /// Tells a cache whether it was filled for this shape.
    serial: u64,
    template: Formula,
    pub(super) property: Property,
    pub(super) domain: Option<Domain>,
    /// f, and f + x if that must permute too.
    pub(super) forms: Vec<Form>,
    /// The slots in which the candidates of a batch differ.
    pub(super) varying: Vec<usize>,
}

/// One of the maps, up to a constant unless that matters to the property.
pub(super) struct Form {
    /// Expansion hides the traces that show a map's fibres.
    pub(super) written: Formula,
    pub(super) expanded: Formula,
    /// The parameters that it mentions.
    pub(super) parameters: Vec<usize>,
    pub(super) constant_degree: u32,
    /// Whether a varying exponent raises anything but a coefficient.
    pub(super) varies_in_degree: bool,
    /// The [pencil](Analyst::pencil) in the varying parameter, if no open exponent has a say in it.
    pub(super) pencil: Option<u128>,
    pub(super) whole: Circuit,
    /// The summands that mention no varying slot, and the others.
    pub(super) fixed: Circuit,
    pub(super) varying: Circuit,
    /// The slots that the latter mention besides.
    context: Vec<usize>,
    pub(super) fibrations: OnceLock<Vec<Fibration>>,
}

impl Shape {
    pub(in crate::search) fn new(
        template: Formula,
        (property, domain): (Property, Option<Domain>),
        varying: Vec<usize>,
    ) -> Self {
        static SHAPES: AtomicU64 = AtomicU64::new(1);
        let mut graph = Graph::of(&template);
        let x = graph.input(0);
        let roots = [template.root(), graph.add(template.root(), x)];
        let count = if domain.is_none() { property.maps().len().max(1) } else { 1 };
        let keeps_constant = domain.is_some() || property == Property::Involution;
        let form = |&root| Form::new(graph.finish(root), keeps_constant, &varying);
        let (serial, forms) =
            (SHAPES.fetch_add(1, Ordering::Relaxed), roots[..count].iter().map(form).collect());
        Self { serial, template, property, domain, forms, varying }
    }

    /// Whether a hit is just a candidate whose forms all permute the field.
    pub(super) fn asks_to_permute(&self) -> bool {
        self.domain.is_none() && !self.property.maps().is_empty()
    }

    /// Whether a hit must permute the field, and it pays to test that first.
    pub(super) fn screens_by_permuting(&self) -> bool {
        let n = self.template.field().degree();
        self.asks_to_permute()
            || self.domain.is_none()
                && (self.property == Property::OPolynomial
                    || self.property == Property::Involution && n <= LARGEST_SCREENED_INVOLUTION)
    }

    /// Whether the only scalings that keep the property are the f(cx)/c.
    pub(super) fn needs_conjugacy(&self) -> bool {
        matches!(self.property, Property::Complete | Property::Involution)
    }

    pub(in crate::search) fn varying(&self) -> &[usize] {
        &self.varying
    }

    pub(super) fn parameter_count(&self) -> usize {
        self.template.parameters().len()
    }

    pub(super) fn exponents<'a>(&self, slots: &'a [u128]) -> &'a [u128] {
        &slots[self.parameter_count()..]
    }

    pub(super) fn varies_in_exponents(&self) -> bool {
        self.varying.iter().any(|&slot| slot >= self.parameter_count())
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

impl Form {
    fn new(written: Formula, keeps_constant: bool, varying_slots: &[usize]) -> Self {
        let NormalForm { expanded, compact } = match keeps_constant {
            true => NormalForm { expanded: written.clone(), compact: written.clone() },
            false => NormalForm::of(&written),
        };
        let first_exponent = written.parameters().len();
        let slot_of = |node: Node| match node {
            Node::Parameter(index) => Some(index),
            Node::OpenPow(_, index) => Some(first_exponent + index),
            _ => None,
        };
        let slots = |formula: &Formula| {
            Vec::from_iter(formula.nodes().iter().filter_map(|&node| slot_of(node)))
        };
        let varies = dependence(&compact, |node| {
            slot_of(node).is_some_and(|slot| varying_slots.contains(&slot))
        });
        let has_x = input_dependence(&expanded);
        let varies_in_degree = expanded.nodes().iter().any(|&node| {
            matches!(node, Node::OpenPow(of, index) if has_x[of] && varying_slots.contains(&(first_exponent + index)))
        });
        let mut graph = Graph::of(&compact);
        let [fixed, varying] = [false, true].map(|wanted| {
            let sum = graph.sum(summands(&compact).into_iter().filter(|&id| varies[id] == wanted));
            graph.finish(sum)
        });
        Self {
            parameters: slots(&expanded)
                .into_iter()
                .filter(|&slot| slot < first_exponent)
                .collect(),
            context: slots(&varying)
                .into_iter()
                .filter(|slot| !varying_slots.contains(slot))
                .collect(),
            constant_degree: constant_degree(&expanded),
            varies_in_degree,
            pencil: varying_slots
                .first()
                .and_then(|&a| Analyst::default().pencil(&expanded, &[], a)),
            whole: Circuit::new(&compact),
            fixed: Circuit::new(&fixed),
            varying: Circuit::new(&varying),
            fibrations: OnceLock::new(),
            written,
            expanded,
        }
    }
}

/// All that the values of a form's varying summands depend on, but for the varying slots.
#[derive(Clone, Default)]
pub(super) struct Context(Vec<u128>);

impl Context {
    /// Moves to a context, with some name for its points. Tells whether that is a change.
    #[inline]
    pub(super) fn change(
        &mut self,
        shape: &Shape,
        form: &Form,
        points: [u128; 2],
        slots: &[u128],
    ) -> bool {
        let (head, tail) = (
            [shape.serial.into(), points[0], points[1]],
            form.context.iter().map(|&slot| slots[slot]),
        );
        let is_same =
            self.0.strip_prefix(&head).is_some_and(|rest| rest.iter().copied().eq(tail.clone()));
        if !is_same {
            self.0.clear();
            self.0.extend(head.into_iter().chain(tail));
        }
        !is_same
    }
}
