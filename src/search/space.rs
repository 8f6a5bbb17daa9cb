//! A job in one field after parsing: its loops, conditions and template.

use std::sync::{Arc, Mutex};

use num_bigint::BigInt;

use super::calculator::Calculator;
use super::cursor::Cursor;
use super::keep::Keep;
use super::{Claim, Job, SearchError, Stage};
use crate::decide::{Check, Domain};
use crate::field::Extension;
use crate::notation::{OpenExponent, Set, Sort, Template};
use crate::parallel::lock;
use crate::profile::Figure;
use crate::random::Random;
use crate::{Error, Field, FormulaErrorKind, Result, Scope, Tuple, Warning};

/// The most loops of one job.
pub(super) const MOST_LOOPS: usize = 64;

/// Lists such as `[0, 1]` may hold integers or elements. This many are told apart by their use.
const MOST_AMBIGUOUS: usize = 8;

/// The parameters of a trial evaluation.
const ELEMENTS: [u128; MOST_LOOPS] = [1; MOST_LOOPS];

/// A set of loop variables: bit i stands for parameter i, and bit 64 + i for integer i.
pub(super) type Variables = u128;

/// Where a loop's variable is kept: among the integers or among the element parameters.
#[derive(Clone, Copy, Debug)]
pub(super) enum Variable {
    Integer(usize),
    Element(usize),
}

pub(super) struct Loop {
    pub(super) name: String,
    pub(super) set: Set<Template>,
    pub(super) variable: Variable,
    /// The outer variables that the set mentions.
    pub(super) uses: Variables,
}

impl Loop {
    pub(super) fn bit(&self) -> Variables {
        match self.variable {
            Variable::Integer(index) => 1 << (64 + index),
            Variable::Element(index) => 1 << index,
        }
    }

    /// Whether it runs over all the units of a field or a subfield.
    pub(super) fn is_whole(&self) -> bool {
        matches!(self.set, Set::Field | Set::Nonzero | Set::Subfield(_))
    }

    pub(super) fn parameter(&self) -> Option<usize> {
        if let Variable::Element(index) = self.variable { Some(index) } else { None }
    }
}

/// The variables that a template mentions.
pub(super) fn uses(template: &Template) -> Variables {
    Variables::from(template.open_integers()) << 64 | Variables::from(template.parameters())
}

pub(super) struct Space {
    pub(super) stage: Stage,
    pub(super) field: Field,
    /// The `free` ones, and then those at all of whose values a hit must have the property. A job with
    /// no free loop gets one of a single pass, which has no name.
    pub(super) loops: Vec<Loop>,
    pub(super) free: usize,
    /// Those that skip candidates, and then that of the claim.
    pub(super) conditions: Vec<Template>,
    pub(super) claim: Option<(Claim, usize)>,
    pub(super) keeps: Vec<Keep>,
    domain: Option<Set<Template>>,
    pub(super) template: Template,
    /// The open integers that the template's graph or the domain depends on.
    pub(super) shape_integers: u64,
    /// For a tuple, the field in which it is tested.
    pub(super) extension: Option<Arc<Extension>>,
    /// The number of element loops.
    pub(super) parameters: usize,
    /// The last groups of roots of 1 that were put in order.
    pub(super) roots: Mutex<Vec<Arc<[u128]>>>,
    pub(super) warnings: Vec<Warning>,
}

/// Reads loops. It takes the k-th ambiguous list for integers if bit k of `choice` is set.
struct LoopReader<'a> {
    scope: Scope,
    loops: Vec<Loop>,
    parameters: usize,
    choice: u64,
    met: usize,
    /// The most ambiguous lists that any reader has met.
    ambiguous: &'a mut usize,
}

impl LoopReader<'_> {
    fn read(&mut self, (name, text): &(String, String)) -> Result<()> {
        let scope = &mut self.scope;
        if scope.defines(name) || self.loops.iter().any(|outer| outer.name == *name) {
            return Err(SearchError::NameTaken { name: name.clone() }.into());
        }
        let in_loop = SearchError::within(|| format!("in the loop `{name}={text}`"));
        let set = scope.set(text).map_err(in_loop)?;
        let is_integer = match set.sort(Template::sort) {
            Sort::Either => {
                self.met += 1;
                *self.ambiguous = self.met.max(*self.ambiguous);
                self.choice >> (self.met - 1) & 1 == 1
            }
            sort => sort == Sort::Integer,
        };
        let variable = if is_integer {
            scope.declare_integer(name).map(Variable::Integer)
        } else {
            self.parameters += 1;
            scope.declare_parameter(name).map(|()| Variable::Element(self.parameters - 1))
        };
        for part in set.parts() {
            let tried = match set {
                Set::List(_) if !is_integer => part.element(&ones(), &ELEMENTS).map(drop),
                _ => part.integer(&ones()).map(drop),
            };
            check_sorts(tried).map_err(in_loop)?;
        }
        let (uses, variable) =
            (set.parts().fold(0, |all, part| all | uses(part)), variable.map_err(in_loop)?);
        self.loops.push(Loop { name: name.clone(), set, variable, uses });
        Ok(())
    }
}

impl Space {
    pub(super) fn new(job: &Job, stage: &Stage) -> Result<Self> {
        let count = job.position_length() + job.universal.len();
        let needs_no_loop = job.claim.is_some();
        if count + usize::from(job.loops.is_empty()) > MOST_LOOPS || count == 0 && !needs_no_loop {
            return Err(SearchError::LoopCount { count }.into());
        }
        let mut ambiguous = 0;
        Self::read(job, stage, 0, &mut ambiguous).or_else(|error| {
            let mut choice = 1;
            while !lacks_meaning(&error) && choice < 1 << ambiguous.min(MOST_AMBIGUOUS) {
                if let Ok(space) = Self::read(job, stage, choice, &mut ambiguous) {
                    return Ok(space);
                }
                choice += 1;
            }
            Err(error)
        })
    }

    fn read(job: &Job, stage: &Stage, choice: u64, ambiguous: &mut usize) -> Result<Self> {
        let (field, warnings) = (stage.field.clone(), Arc::new(Mutex::new(Vec::new())));
        let scope = scope_of(job, stage, Arc::clone(&warnings))?;
        let mut reader =
            LoopReader { scope, loops: Vec::new(), parameters: 0, choice, met: 0, ambiguous };
        let mut outer = stage.variables.iter().map(|(name, _)| name).peekable();
        let mut inner = job.loops.iter().filter(|(name, _)| outer.next_if_eq(&name).is_none());
        inner.try_for_each(|binding| reader.read(binding))?;

        let condition = |scope: &Scope, text: &str| {
            let condition = scope.condition(text)?;
            let trial = condition.holds(&ones(), &ELEMENTS, &mut Calculator::for_trials(&field));
            // What fails whatever the loops are is a lack of meaning in this field.
            let is_final = stage.is_one_of_many() && condition.open_integers() == 0;
            if is_final { trial.map(drop) } else { check_sorts(trial) }.map(|()| condition)
        };
        let claimed =
            job.claim.as_ref().map(|(_, text)| condition(&reader.scope, text)).transpose();
        let claimed = claimed.map_err(SearchError::within(|| "in the claim".into()))?;
        let (mut free, named) = (reader.loops.len(), reader.parameters);
        job.universal.iter().try_for_each(|binding| reader.read(binding))?;
        let LoopReader { scope, mut loops, parameters, .. } = reader;
        if free == 0 {
            let variable = Variable::Integer(loops.len() - parameters);
            loops.insert(
                0,
                Loop { name: String::new(), set: scope.set("0..0")?, variable, uses: 0 },
            );
            free = 1;
        }

        let conditions = job.conditions.iter().map(|text| condition(&scope, text));
        let conditions = conditions.collect::<Result<Vec<_>>>();
        let mut conditions = conditions.map_err(SearchError::within(|| "in a condition".into()))?;
        let claim = job.claimed().map(|claim| (claim, conditions.len()));
        conditions.extend(claimed);
        let keep = |text: &String| {
            let (keep, calculator) =
                (Keep::new(&scope, text)?, &mut Calculator::for_trials(&field));
            check_sorts(keep.condition().holds(&ones(), &ELEMENTS, calculator)).map(|()| keep)
        };
        let keeps = job.keeps.iter().map(keep).collect::<Result<_>>();
        let keeps =
            keeps.map_err(SearchError::within(|| "in a condition on the profile".into()))?;
        let template = scope.function(&job.template)?;
        let extension =
            (template.arity() > 1).then(|| field.extension(template.arity())).transpose()?;
        check_sorts(template.tuple(&ones()))?;
        let domain = job.domain.as_deref().map(|text| scope.set(text)).transpose();
        let domain = domain.map_err(SearchError::within(|| "in the domain".into()))?;
        let shaping = domain.iter().flat_map(Set::parts).map(Template::open_integers);
        let shape_integers = shaping.fold(template.shape_integers(), |all, more| all | more);

        let open_names = template.parameter_names()[named..].to_vec();
        let (stage, warnings) = (Stage { open_names, ..stage.clone() }, lock(&warnings).clone());
        let roots = Mutex::default();
        let mut space = Self {
            stage,
            field,
            loops,
            free,
            conditions,
            claim,
            keeps,
            domain,
            template,
            shape_integers,
            extension,
            parameters,
            roots,
            warnings,
        };
        space.check_question(job)?;
        space.warnings.extend(space.warnings_about_values());
        Ok(space)
    }

    /// Fails if the property does not suit the template or the domain.
    fn check_question(&self, job: &Job) -> Result<()> {
        // Both multiply values, and GF(q)^2 is a field in many ways.
        let multiplies =
            self.keeps.iter().any(|keep| keep.mentions(Figure::CDifferentialUniformity));
        if self.extension.is_some() && (multiplies || job.relation.is_some()) {
            let right = if multiplies { "c-differentials" } else { "classes" };
            return Err(SearchError::Contradiction { left: "a tuple", right }.into());
        }
        let is_fixed =
            self.domain.iter().flat_map(Set::parts).all(|part| part.open_integers() == 0);
        let domain = match (self.domain(&ones()), &self.domain) {
            (Ok(domain), _) => domain,
            (Err(error), _) if is_fixed => return Err(error),
            (trial, Some(Set::Roots(_))) => check_sorts(trial).map(|()| Some(Domain::Roots(1)))?,
            (trial, _) => check_sorts(trial).map(|()| Some(Domain::Subfield(1)))?,
        };
        let validate = |property| {
            Check::new().property(property).on(domain).validate(&self.field, self.template.arity())
        };
        job.property.map_or(Ok(()), validate)
    }

    /// The template at some values of the integers, with its parameters and exponents open.
    pub(super) fn open_tuple(&self, integers: &[BigInt]) -> Result<(Tuple, Vec<OpenExponent>)> {
        let open = self.template.open_tuple(integers)?;
        open.0.components()[0].check_inputs(self.template.arity()).map(|()| open)
    }

    pub(super) fn domain(&self, integers: &[BigInt]) -> Result<Option<Domain>> {
        self.domain.as_ref().map(|set| set.domain(&self.field, integers)).transpose()
    }

    /// The field of the formulas that are tested.
    pub(super) fn tested_field(&self) -> &Field {
        self.extension.as_ref().map_or(&self.field, |extension| &extension.large)
    }

    /// A loop's element as one of that field.
    #[inline]
    pub(super) fn lift(&self, a: u128) -> u128 {
        self.extension.as_ref().map_or(a, |extension| extension.lift(a))
    }

    /// For each of these loops in turn, the conditions that skip candidates whose last variable it binds.
    pub(super) fn conditions_by_level(&self, loops: &[usize]) -> Vec<Vec<usize>> {
        let mut levels = vec![Vec::new(); loops.len()];
        for (k, condition) in self.conditions.iter().enumerate() {
            let level = loops.iter().rposition(|&j| self.loops[j].bit() & uses(condition) != 0);
            levels[level.unwrap_or(0)].extend((self.claim != Some((Claim::Iff, k))).then_some(k));
        }
        levels
    }

    /// What the template and the conditions show at some random passes through the loops.
    fn warnings_about_values(&self) -> Vec<Warning> {
        let mut cursor = Cursor::new(self);
        let mut draw = |random: &mut Random| {
            cursor.draw(0..self.loops.len(), random)?;
            Some((cursor.integers.clone(), cursor.parameters.clone()))
        };
        let texts = [&self.template].into_iter().chain(&self.conditions);
        texts.flat_map(|text| text.warnings(&mut draw)).collect()
    }
}

/// The integers of a trial evaluation.
fn ones() -> Vec<BigInt> {
    vec![BigInt::from(1); MOST_LOOPS]
}

/// Whether the field is to blame, so that no other reading of a list would help.
fn lacks_meaning(error: &Error) -> bool {
    match error {
        Error::Search(SearchError::Within { cause, .. }) => lacks_meaning(cause),
        Error::Formula(error) => {
            matches!(error.kind(), FormulaErrorKind::NotSubfield | FormulaErrorKind::Undefined)
        }
        _ => false,
    }
}

/// Keeps only those errors of a trial evaluation that other values would not cure.
fn check_sorts<T>(trial: Result<T>) -> Result<()> {
    match trial {
        Err(Error::Formula(error)) if error.kind() == FormulaErrorKind::Type => Err(error.into()),
        _ => Ok(()),
    }
}

fn scope_of(job: &Job, stage: &Stage, warnings: Arc<Mutex<Vec<Warning>>>) -> Result<Scope> {
    let mut scope = Scope::new(&stage.field);
    scope.on_warning(move |warning| {
        lock(&warnings).push(warning.clone());
    });
    scope.set_coefficients(job.coefficients);
    if job.variable != "x" {
        scope.name_input(&job.variable)?;
    }
    if job.generator != "g" {
        scope.name_generator(&job.generator)?;
    }
    if stage.is_one_of_many() {
        scope.vary_in_field(&stage.variables, stage.growth)?;
    }
    for (name, text) in &job.definitions {
        let in_definition = SearchError::within(|| format!("in the definition of `{name}`"));
        scope.define(name, text).map_err(in_definition)?;
    }
    Ok(scope)
}
