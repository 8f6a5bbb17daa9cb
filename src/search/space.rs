//! A job after parsing: its loops, conditions and template.

use std::sync::{Arc, Mutex};

use num_bigint::BigInt;

use super::cursor::Cursor;
use super::{Job, SearchError};
use crate::notation::{OpenExponent, Set, Sort, Template};
use crate::parallel::lock;
use crate::random::Random;
use crate::{Error, Field, Formula, FormulaErrorKind, Result, Scope, Warning};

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
    pub(super) set: Set,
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
    pub(super) field: Field,
    pub(super) loops: Vec<Loop>,
    pub(super) conditions: Vec<Template>,
    pub(super) template: Template,
    /// The names of the element loops.
    pub(super) parameters: Vec<String>,
    pub(super) warnings: Vec<Warning>,
}

impl Space {
    pub(super) fn new(job: &Job) -> Result<Self> {
        if !(1..=MOST_LOOPS).contains(&job.loops.len()) {
            return Err(SearchError::LoopCount { count: job.loops.len() }.into());
        }
        let mut ambiguous = 0;
        Self::read(job, 0, &mut ambiguous).or_else(|error| {
            let mut choice = 1;
            while choice < 1 << ambiguous.min(MOST_AMBIGUOUS) {
                if let Ok(space) = Self::read(job, choice, &mut ambiguous) {
                    return Ok(space);
                }
                choice += 1;
            }
            Err(error)
        })
    }

    /// Takes the k-th ambiguous list for integers if bit k of `choice` is set, and raises
    /// `ambiguous` to the number of such lists that it meets.
    fn read(job: &Job, choice: u64, ambiguous: &mut usize) -> Result<Self> {
        let warnings = Arc::new(Mutex::new(Vec::new()));
        let mut scope = scope_of(job, Arc::clone(&warnings))?;
        let (mut loops, mut parameters, mut met) = (Vec::<Loop>::new(), Vec::new(), 0);
        let ones = vec![BigInt::from(1); job.loops.len()];
        for (name, text) in &job.loops {
            if scope.defines(name) || loops.iter().any(|outer| outer.name == *name) {
                return Err(SearchError::NameTaken { name: name.clone() }.into());
            }
            let in_loop = SearchError::within(|| format!("in the loop `{name}={text}`"));
            let set = scope.set(text).map_err(in_loop)?;
            let has = |sort| parts(&set).any(|part| part.sort() == sort);
            let is_integer = match set {
                Set::Range(..) => true,
                Set::Field | Set::Nonzero | Set::Subfield(_) => false,
                Set::List(_) if has(Sort::Element) => false,
                Set::List(_) if has(Sort::Integer) => true,
                Set::List(_) => {
                    met += 1;
                    *ambiguous = met.max(*ambiguous);
                    choice >> (met - 1) & 1 == 1
                }
            };
            let variable = if is_integer {
                scope.declare_integer(name).map(Variable::Integer)
            } else {
                parameters.push(name.clone());
                scope.declare_parameter(name).map(|_| Variable::Element(parameters.len() - 1))
            };
            for part in parts(&set) {
                let tried = match set {
                    Set::List(_) if !is_integer => part.element(&ones, &ELEMENTS).map(drop),
                    _ => part.integer(&ones).map(drop),
                };
                check_sorts(tried).map_err(in_loop)?;
            }
            let uses = parts(&set).fold(0, |all, part| all | uses(part));
            loops.push(Loop {
                name: name.clone(),
                set,
                variable: variable.map_err(in_loop)?,
                uses,
            });
        }
        let condition = |text: &String| {
            let condition = scope.condition(text)?;
            check_sorts(condition.holds(&ones, &ELEMENTS)).map(|()| condition)
        };
        let conditions = job.conditions.iter().map(condition).collect::<Result<_>>();
        let conditions = conditions.map_err(SearchError::within(|| "in a condition".into()))?;
        let template = scope.function(&job.template)?;
        check_sorts(template.formula(&ones))?;
        let warnings = lock(&warnings).clone();
        let field = job.field.clone();
        let mut space = Self { field, loops, conditions, template, parameters, warnings };
        space.warnings.extend(space.warnings_about_values());
        Ok(space)
    }

    /// The template at some values of the integers, with its parameters and exponents open.
    pub(super) fn open_formula(&self, integers: &[BigInt]) -> Result<(Formula, Vec<OpenExponent>)> {
        let open = self.template.open_formula(integers)?;
        open.0.check_inputs(1).map(|()| open)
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

/// Keeps only those errors of a trial evaluation that other values would not cure.
fn check_sorts<T>(trial: Result<T>) -> Result<()> {
    match trial {
        Err(Error::Formula(error)) if error.kind() == FormulaErrorKind::Type => Err(error.into()),
        _ => Ok(()),
    }
}

fn scope_of(job: &Job, warnings: Arc<Mutex<Vec<Warning>>>) -> Result<Scope> {
    let mut scope = Scope::new(&job.field);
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
    for (name, text) in &job.definitions {
        let in_definition = SearchError::within(|| format!("in the definition of `{name}`"));
        scope.define(name, text).map_err(in_definition)?;
    }
    Ok(scope)
}

fn parts(set: &Set) -> impl Iterator<Item = &Template> {
    let parts: Vec<&Template> = match set {
        Set::Range(first, last) => vec![first, last],
        Set::Field | Set::Nonzero => Vec::new(),
        Set::Subfield(degree) => vec![degree],
        Set::List(items) => items.iter().collect(),
    };
    parts.into_iter()
}
