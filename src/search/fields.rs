//! The fields of a job, and the loops over them.
//!
//! Those are the loops that the degree mentions, and the ones that their sets mention. They are read
//! before there is any field, with the definitions that need none.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::calculator::Calculator;
use super::{Candidate, Job, SearchError, Value};
use crate::notation::{Growth, Set, Sort, Template};
use crate::{Error, Field, Integer, Result, Scope, Tuple};

/// The most fields of a job, and the most passes through their loops.
pub(super) const MOST_FIELDS: usize = 4096;
const MOST_PASSES: usize = 1 << 20;

/// One field of a job, with the values of the loops that gave its degree.
#[derive(Clone, Debug)]
pub struct Stage {
    pub(super) field: Field,
    pub(super) variables: Vec<(String, Integer)>,
    /// That of the variables.
    pub(super) growth: Growth,
    /// The index in each of their loops, and then in the set of degrees. Empty in a job of one field.
    pub(super) position: Vec<u128>,
    pub(super) problem: Option<Arc<Error>>,
    /// The names that a candidate's formula leaves open.
    pub(super) open_names: Vec<String>,
}

impl Stage {
    /// The field.
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// The name and value of each variable that the degree depends on, outermost first.
    pub fn parameters(&self) -> Vec<(String, Value)> {
        let parameter =
            |(name, value): &(String, Integer)| (name.clone(), Value::Integer(value.clone()));
        self.variables.iter().map(parameter).collect()
    }

    /// Why the job has no meaning in this field, which is then passed over.
    pub fn problem(&self) -> Option<&Error> {
        self.problem.as_deref()
    }

    /// Reads the [formula](Candidate::formula) of one of its candidates.
    pub fn read(&self, candidate: &Candidate) -> Result<Tuple> {
        let mut scope = Scope::new(&self.field);
        self.open_names.iter().try_for_each(|name| scope.declare_parameter(name))?;
        scope.parse_tuple(candidate.formula())
    }

    pub(super) fn is_one_of_many(&self) -> bool {
        !self.position.is_empty()
    }

    pub(super) fn place(&self) -> String {
        let variables = self.variables.iter().map(|(name, value)| format!("{name}={value}, "));
        format!("at {}n={}", variables.collect::<String>(), self.field.degree())
    }

    fn of(field: Field) -> Self {
        let (variables, growth, position, problem, open_names) = Default::default();
        Self { field, variables, growth, position, problem, open_names }
    }
}

/// In loop order. There is at least one.
pub(super) fn stages(job: &Job) -> Result<Vec<Stage>> {
    let Some(text) = &job.degrees else { return Ok(vec![Stage::of(job.field.clone())]) };
    let in_degree = SearchError::within(|| format!("in the degree `{text}`"));
    let mut walk = Walk::new(job, text).map_err(in_degree)?;
    walk.visit(0)?;
    if walk.stages.is_empty() { Err(SearchError::FieldCount.into()) } else { Ok(walk.stages) }
}

/// A loop: its name, its set and the index of its integer.
type Level = (String, Set<Template>, usize);

struct Walk {
    /// The last is that of the degree.
    levels: Vec<Level>,
    /// Those on the variables of the levels alone.
    conditions: Vec<Template>,
    growth: Growth,
    integers: Vec<BigInt>,
    position: Vec<u128>,
    passes: usize,
    calculator: Calculator,
    stages: Vec<Stage>,
}

impl Walk {
    fn new(job: &Job, degrees: &str) -> Result<Self> {
        let (mut scope, mut levels) = (Scope::without_field(), Vec::<Level>::new());
        let mut waiting: Vec<&(String, String)> = job.definitions.iter().collect();
        let mut define =
            |scope: &mut Scope| waiting.retain(|(name, text)| scope.define(name, text).is_err());
        define(&mut scope);
        let mut obstacle = None;
        for (name, text) in &job.loops {
            match scope.set(text) {
                Ok(set) if set.sort(Template::sort) != Sort::Element => {
                    levels.push((name.clone(), set, scope.declare_integer(name)?));
                    define(&mut scope);
                }
                Ok(_) => {}
                Err(error) => _ = obstacle.get_or_insert((name, text, error)),
            }
        }
        let single = |_| scope.template(degrees).map(|degree| Set::List(vec![degree]));
        let degrees = scope.set(degrees).or_else(single).map_err(|error| match obstacle {
            // The degree lacks a name because that name's loop could not be read.
            Some((name, text, cause)) if degrees.contains(name.as_str()) => {
                SearchError::within(|| format!("in the loop `{name}={text}`"))(cause)
            }
            _ => error,
        })?;
        if degrees.sort(Template::sort) == Sort::Element {
            return Err(SearchError::BadDegrees.into());
        }

        let uses =
            |set: &Set<Template>| set.parts().fold(0, |all, part| all | part.open_integers());
        let mut needed = uses(&degrees);
        for (_, set, index) in levels.iter().rev() {
            needed |= if needed >> index & 1 == 1 { uses(set) } else { 0 };
        }
        levels.retain(|level| needed >> level.2 & 1 == 1);
        let growth = degrees.parts().map(Template::growth).max().flatten().map(|growth| -growth);
        // A loop or a definition may have taken the name, and then the degree has none.
        let index = scope.declare_integer("n").unwrap_or(u64::BITS as usize);
        needed |= 1u64.unbounded_shl(index as u32);
        levels.push((String::new(), degrees, index));

        let conditions = job.conditions.iter().filter_map(|text| scope.condition(text).ok());
        let is_outer = |of: &Template| !of.has_elements() && of.open_integers() & !needed == 0;
        Ok(Self {
            levels,
            conditions: conditions.filter(is_outer).collect(),
            growth,
            integers: vec![BigInt::ZERO; u64::BITS as usize + 1],
            position: Vec::new(),
            passes: 0,
            calculator: Calculator::for_trials(scope.field()),
            stages: Vec::new(),
        })
    }

    fn visit(&mut self, level: usize) -> Result<()> {
        let Some((name, set, slot)) = self.levels.get(level).cloned() else { return self.add() };
        let parts = set.parts().map(|part| part.integer(&self.integers));
        let place = || {
            if name.is_empty() {
                "in the degree".into()
            } else {
                format!("in the loop over `{name}`")
            }
        };
        let parts = parts.collect::<Result<Vec<_>>>().map_err(SearchError::within(place))?;
        let values: Box<dyn Iterator<Item = BigInt>> = match (set, &parts[..]) {
            (Set::Range(..), [first, last]) => {
                let all = std::iter::successors(Some(first.clone()), |value| Some(value + 1));
                Box::new(all.take_while(move |value| value <= last))
            }
            _ => Box::new(parts.iter().cloned()),
        };
        for (value, index) in values.zip(0..) {
            self.passes += 1;
            if self.passes > MOST_PASSES || self.stages.len() > MOST_FIELDS {
                return Err(SearchError::FieldCount.into());
            }
            self.integers[slot] = value;
            self.position.push(index);
            self.visit(level + 1)?;
            self.position.pop();
        }
        Ok(())
    }

    /// A condition that has no meaning here is left for the field to report.
    fn add(&mut self) -> Result<()> {
        let Self { levels, integers, calculator, .. } = self;
        let mut truths = self.conditions.iter().map(|of| of.holds(integers, &[], calculator));
        if truths.any(|truth| matches!(truth, Ok(false))) {
            return Ok(());
        }
        let value = |(name, _, slot): &Level| (name.clone(), Integer(integers[*slot].clone()));
        let mut variables: Vec<_> = levels.iter().map(value).collect();
        let (_, degree) = variables.pop().expect("the degree has a level");
        let Some(field) = degree.0.to_u32().and_then(|degree| Field::new(degree).ok()) else {
            let bindings = variables.iter().map(|(name, value)| format!(" at {name}={value}"));
            return Err(SearchError::Degree { degree, place: bindings.collect() }.into());
        };
        let (growth, position) = (self.growth, self.position.clone());
        self.stages.push(Stage { variables, growth, position, ..Stage::of(field) });
        Ok(())
    }
}
