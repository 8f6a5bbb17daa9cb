//! Text that is parsed once and can be lowered many times, with other values for its open integers.

mod condition;
mod division;

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

pub(crate) use division::ZeroBudget;

use super::doubts::Doubts;
use super::error::{
    Fallible,
    FormulaErrorKind::{Limit, Type},
};
use super::growth::Growth;
use super::lower::{Lowering, PartValue};
use super::names::{Coefficients, Names};
use super::number::Number;
use super::syntax::{Definition, Function, Kind, Sort, Term, Uses};
use super::target::{Discard, Scalar, Target};
use crate::formula::Graph;
use crate::{Error, Field, Formula, Result, Tuple};

/// A parsed expression or condition. Its methods take the values of the open integers and of the
/// parameters in the order of their declaration, and its masks have a bit for each.
#[derive(Clone, Debug)]
pub(crate) struct Template(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    field: Field,
    coefficients: Option<Coefficients>,
    definitions: Arc<Vec<Arc<Definition>>>,
    parameters: Arc<Vec<String>>,
    varies_in_field: bool,
    root: Arc<Definition>,
    /// The parts that the root needs, in order.
    parts: Vec<usize>,
}

/// The parts that a term needs, directly or through other definitions, in order. It does not look
/// inside those whose value `is_known`.
fn needed_parts(
    uses: &Uses,
    definitions: &[Arc<Definition>],
    is_known: impl Fn(usize) -> bool,
) -> Vec<usize> {
    let (mut seen, mut pending) = (BTreeSet::new(), uses.definitions.clone());
    while let Some(index) = pending.pop() {
        if seen.insert(index) && !is_known(index) {
            pending.extend(&definitions[index].uses.definitions);
        }
    }
    seen.into_iter().filter(|&index| definitions[index].arguments == 0).collect()
}

fn only_limit<T>(surveyed: Result<T>) -> Result<()> {
    match surveyed {
        Err(Error::Formula(error)) if error.kind() == Limit => Err(error.into()),
        _ => Ok(()),
    }
}

impl Template {
    pub(super) fn new(names: &Names, root: Definition) -> Self {
        let parts = needed_parts(&root.uses, &names.definitions, |_| false);
        Self::with_parts(names, root, parts)
    }

    fn with_parts(names: &Names, root: Definition, parts: Vec<usize>) -> Self {
        Self(Arc::new(Inner {
            field: names.field.clone(),
            coefficients: names.coefficients,
            parts,
            definitions: names.definitions.clone(),
            parameters: names.parameters.clone(),
            varies_in_field: names.varies_in_field,
            root: Arc::new(root),
        }))
    }

    pub(crate) fn sort(&self) -> Sort {
        self.root().body.sort
    }

    pub(crate) fn open_integers(&self) -> u64 {
        self.root().uses.open
    }

    /// The open integers that stand anywhere but in the exponent of an element.
    pub(crate) fn shape_integers(&self) -> u64 {
        self.root().uses.shape
    }

    pub(crate) fn parameters(&self) -> u64 {
        self.root().uses.parameters
    }

    /// Those of the scope, in order.
    pub(crate) fn parameter_names(&self) -> &[String] {
        &self.0.parameters
    }

    pub(crate) fn has_elements(&self) -> bool {
        self.root().uses.has_elements
    }

    pub(crate) fn growth(&self) -> Growth {
        self.root().uses.growth
    }

    /// The number of components, which is 1 unless it is a tuple.
    pub(crate) fn arity(&self) -> usize {
        self.arity_of(&self.root().body)
    }

    fn lower<T: Target>(&self, target: &mut T, integers: &[BigInt]) -> Result<T::Value> {
        self.survey(integers)?;
        self.run(Lowering::new(self, target, integers), Lowering::element)
    }

    /// The map with every parameter of the scope, in order, and with the exponents that depend on
    /// open integers left open. Only the [shape integers](Self::shape_integers) matter to it.
    pub(crate) fn open_tuple(&self, integers: &[BigInt]) -> Result<(Tuple, Vec<OpenExponent>)> {
        self.survey(integers)?;
        let (mut graph, mut exponents) = (Graph::new(self.field()), Vec::new());
        self.0.parameters.iter().for_each(|name| _ = graph.parameter(name));
        let lowering = Lowering::new(self, &mut graph, integers).leaving_open(&mut exponents);
        let roots = self.run(lowering, Lowering::components)?;
        Ok((Tuple::of(&graph, &roots)?, exponents))
    }

    pub(crate) fn tuple(&self, integers: &[BigInt]) -> Result<Tuple> {
        self.survey(integers)?;
        let mut graph = Graph::new(self.field());
        let roots = self.run(Lowering::new(self, &mut graph, integers), Lowering::components)?;
        Tuple::of(&graph, &roots)
    }

    pub(super) fn formula(&self, integers: &[BigInt]) -> Result<Formula> {
        let mut graph = Graph::new(self.field());
        let root = self.lower(&mut graph, integers)?;
        Ok(graph.finish(root))
    }

    pub(crate) fn integer(&self, integers: &[BigInt]) -> Result<BigInt> {
        self.run(Lowering::new(self, &mut Discard, integers), |lowering, term| {
            lowering.whole_number(term)?.integer()
        })
    }

    pub(crate) fn element(&self, integers: &[BigInt], parameters: &[u128]) -> Result<u128> {
        self.lower(&mut self.scalar(parameters)?, integers)
    }

    /// Fails if `sample`, the use of one definition, has no value in any sort that it could have.
    /// Returns that definition's value if it is a part, given the `known` values of earlier ones.
    pub(super) fn check(
        names: &Names,
        sample: Definition,
        known: &HashMap<usize, PartValue<()>>,
    ) -> Result<Option<PartValue<()>>> {
        let is_known = |index| known.contains_key(&index);
        let parts = needed_parts(&sample.uses, &names.definitions, is_known);
        let template = Self::with_parts(names, sample, parts);
        let check = |lowering: &mut Lowering<Discard>, term: &Term| {
            match term.sort {
                Sort::Integer => drop(lowering.number(term)?),
                Sort::Either(_) if lowering.number(term).is_ok() => {}
                _ => lowering.element(term)?,
            }
            Ok(if let Kind::Part(index) = term.kind {
                Some(lowering.part(index).clone())
            } else {
                None
            })
        };
        let mut target = Discard;
        if template.root().uses.expands && template.sort() == Sort::Element {
            let survey = Lowering::new(&template, &mut target, &[]).knowing(known).surveying();
            only_limit(template.run(survey, Lowering::components))?;
        }
        template.run(Lowering::new(&template, &mut target, &[]).knowing(known), check)
    }

    /// Evaluates an integer that has no open part, and returns what that cost.
    pub(super) fn cost_as_number(&self) -> Fallible<u64> {
        let job = |lowering: &mut Lowering<Discard>| {
            lowering.number(&self.root().body).map(|_| lowering.spent())
        };
        Lowering::new(self, &mut Discard, &[]).run(&self.0.parts, (self.root(), Vec::new()), job)
    }

    /// Evaluates the template at one point, for what `doubts` can learn from that.
    pub(super) fn probe(
        &self,
        doubts: &mut Doubts,
        integers: &[BigInt],
        parameters: &[u128],
        inputs: &[u128],
    ) -> Result<()> {
        let mut scalar = Scalar { arithmetic: self.field().arithmetic(), inputs, parameters };
        let lowering = Lowering::new(self, &mut scalar, integers).noting(doubts);
        self.run(lowering, |lowering, term| match term.sort {
            Sort::Truth => lowering.operands(term),
            _ => lowering.components(term).map(drop),
        })
    }

    /// Finds too large an expansion before any of it is built. Only the limit is reported, since
    /// open exponents may be left unevaluated.
    fn survey(&self, integers: &[BigInt]) -> Result<()> {
        if !self.root().uses.expands {
            return Ok(());
        }
        let mut target = Discard;
        only_limit(
            self.run(Lowering::new(self, &mut target, integers).surveying(), Lowering::components),
        )
    }

    fn run<'a, T: Target, R>(
        &'a self,
        lowering: Lowering<'a, T>,
        job: impl FnOnce(&mut Lowering<'a, T>, &Term) -> Fallible<R>,
    ) -> Result<R> {
        let root = self.root();
        Ok(lowering.run(&self.0.parts, (root, Vec::new()), |lowering| job(lowering, &root.body))?)
    }

    fn scalar<'a>(&'a self, parameters: &'a [u128]) -> Result<Scalar<'a>> {
        let Definition { uses, body, text, .. } = &**self.root();
        let given = parameters.len() as u32;
        let lacks_parameter = uses.parameters.unbounded_shr(given.min(64)) != 0;
        if uses.inputs || lacks_parameter {
            let cause = if uses.inputs { "a variable" } else { "a parameter" };
            let message = format!("expected a constant, but this depends on {cause}");
            return Err(Type.says(message).at(body.at).within(text).into());
        }
        Ok(Scalar { arithmetic: self.field().arithmetic(), inputs: &[], parameters })
    }

    pub(super) fn field(&self) -> &Field {
        &self.0.field
    }

    pub(super) fn coefficients(&self) -> Option<Coefficients> {
        self.0.coefficients
    }

    pub(super) fn varies_in_field(&self) -> bool {
        self.0.varies_in_field
    }

    /// An inner loop may run over degrees or over sizes, so what mentions one has none.
    pub(super) fn growth_of(&self, term: &Term) -> Growth {
        Some(Uses::of(term, &self.0.definitions)).filter(|uses| uses.open == 0)?.growth
    }

    /// A tuple may have a heading, and so be the body of a definition that the term uses.
    pub(super) fn arity_of(&self, term: &Term) -> usize {
        let body = match term.kind {
            Kind::Part(index) | Kind::Apply(index, _) => &self.definition(index).body,
            _ => term,
        };
        if let Kind::Call(Function::Tuple, terms) = &body.kind { terms.len() } else { 1 }
    }

    pub(super) fn root(&self) -> &Arc<Definition> {
        &self.0.root
    }

    pub(super) fn definition(&self, index: usize) -> &Arc<Definition> {
        &self.0.definitions[index]
    }

    pub(super) fn parameter(&self, index: usize) -> &str {
        &self.0.parameters[index]
    }

    /// The exponent with its surroundings, if it depends on open integers.
    pub(super) fn open_exponent(
        &self,
        term: &Arc<Term>,
        definition: &Arc<Definition>,
        indices: &[Number],
    ) -> Option<OpenExponent> {
        let uses = (self.open_integers() != 0).then(|| Uses::of(term, &self.0.definitions))?;
        (uses.open != 0).then(|| OpenExponent {
            template: self.clone(),
            definition: definition.clone(),
            term: term.clone(),
            indices: indices.to_vec(),
            parts: needed_parts(&uses, &self.0.definitions, |_| false),
            open: uses.open,
        })
    }
}

/// An exponent that depends on open integers, with the indices of the sums around it fixed.
#[derive(Clone, Debug)]
pub(crate) struct OpenExponent {
    template: Template,
    definition: Arc<Definition>,
    term: Arc<Term>,
    indices: Vec<Number>,
    parts: Vec<usize>,
    open: u64,
}

impl OpenExponent {
    pub(crate) fn open_integers(&self) -> u64 {
        self.open
    }

    /// The exponent in 0..=2^n-1.
    pub(crate) fn reduced(&self, integers: &[BigInt]) -> Result<u128> {
        if let Kind::Open(k) = self.term.kind
            && let Some(e) =
                integers[k].to_u128().filter(|&e| e <= self.template.field().group_order())
        {
            return Ok(e);
        }
        let place = (&self.definition, self.indices.clone());
        let job = |lowering: &mut Lowering<Discard>| lowering.exponent(&self.term);
        Ok(Lowering::new(&self.template, &mut Discard, integers).run(&self.parts, place, job)?)
    }
}
