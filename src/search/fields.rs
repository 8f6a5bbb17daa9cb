//! Lists the fields of a job, such as GF(2^(2m)) for m from 1 to 6. Each is a [`Stage`].
//!
//! The loops over fields are those that the degree mentions, and those that their sets mention. They
//! are read before there is any field, with the definitions that need none.

use std::collections::BTreeMap;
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
    /// The name and value of each variable that the degree depends on.
    pub(super) variables: Vec<(String, Integer)>,
    /// How fast those variables grow with the degree, which tells the parser how to read the
    /// indices of a trace.
    pub(super) growth: Growth,
    /// The index in each of those loops, and then in the set of degrees. Empty in a job of one field.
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
        if self.open_names.iter().any(|name| name == "x") {
            // The formula then calls the variable `x_`, so any name will do that is not taken.
            scope.name_input("$.1")?;
        }
        self.open_names.iter().try_for_each(|name| scope.declare_parameter(name))?;
        scope.parse_tuple(candidate.formula())
    }

    /// Whether the candidate at this position belongs to this field.
    pub(super) fn has(&self, position: &[u128]) -> bool {
        position.starts_with(&self.position)
    }

    /// Whether its job loops over fields, even if that loop has one pass.
    pub(super) fn is_one_of_many(&self) -> bool {
        !self.position.is_empty()
    }

    /// Where an error arose, as in `at m=3, n=6`.
    pub(super) fn place(&self) -> String {
        let variables = self.variables.iter().map(|(name, value)| format!("{name}={value}, "));
        format!("at {}n={}", variables.collect::<String>(), self.field.degree())
    }

    fn of(field: Field) -> Self {
        Self {
            field,
            variables: Vec::new(),
            growth: Growth::default(),
            position: Vec::new(),
            problem: None,
            open_names: Vec::new(),
        }
    }
}

/// The fields of a job, in loop order. There is at least one.
pub(super) fn stages(job: &Job) -> Result<Vec<Stage>> {
    chosen_stages(job, Choice::NotRuledOut)
}

/// The fields of a job that an earlier release has run, and that this one refuses as ambiguous.
pub(super) fn stages_of_refused(job: &Job) -> Result<Vec<Stage>> {
    let mut fields = chosen_stages(job, Choice::Certain).or_else(|_| stages(job))?;
    fields.iter_mut().for_each(|stage| stage.open_names = universal_names(job));
    Ok(fields)
}

/// The field of a finding in a result file, whatever the conditions say. The release that wrote the
/// file may have read them in another way.
pub(super) fn stage_at(job: &Job, position: &[u128]) -> Result<Stage> {
    let stage = chosen_stages(job, Choice::At(position.to_vec()))?.remove(0);
    Ok(Stage { open_names: universal_names(job), ..stage })
}

fn universal_names(job: &Job) -> Vec<String> {
    job.universal.iter().map(|(name, _)| name.clone()).collect()
}

/// Which passes through the loops over fields are wanted.
enum Choice {
    /// Those at which no condition is false. One that has no meaning is left for the field to report.
    NotRuledOut,
    /// Those at which all conditions are true.
    Certain,
    /// The one that a position begins with.
    At(Vec<u128>),
}

fn chosen_stages(job: &Job, choice: Choice) -> Result<Vec<Stage>> {
    let Some(text) = &job.degrees else { return Ok(vec![Stage::of(job.field.clone())]) };
    let in_degree = SearchError::within(|| format!("in the degree `{text}`"));
    let mut walk = Walk::new(job, text, choice).map_err(in_degree)?;
    walk.visit(0)?;
    if walk.stages.is_empty() { Err(SearchError::FieldCount.into()) } else { Ok(walk.stages) }
}

/// A loop over fields.
#[derive(Clone)]
struct Level {
    /// Empty for the loop over the degree itself.
    name: String,
    set: Set<Template>,
    /// The index of its variable among the open integers of the sets.
    slot: usize,
}

/// The names of a job as they are before any field is known.
struct FieldlessScope {
    scope: Scope,
    /// Why each name that has no value yet has none, by the index of the parameter that stands for it.
    obstacles: BTreeMap<usize, Error>,
}

impl FieldlessScope {
    fn new(job: &Job) -> Result<Self> {
        // Every name is declared before any text is read, lest `mm` be taken for the product m m.
        let mut scope = Scope::without_field();
        job.name_builtins(&mut scope)?;
        for (name, _) in &job.loops {
            scope.declare_integer(name)?;
        }
        let mut obstacles = BTreeMap::new();
        for (name, _) in &job.universal {
            obstacles.insert(scope.declare_unknown(name)?, SearchError::BadDegrees.into());
        }
        for (name, text) in &job.definitions {
            let Err(error) = scope.define(name, text) else { continue };
            let error = SearchError::within(|| format!("in the definition of `{name}`"))(error);
            match scope.declare_unknown(name) {
                Ok(index) => _ = obstacles.insert(index, error),
                Err(_) => return Err(error),
            }
        }
        Ok(Self { scope, obstacles })
    }

    /// Fails unless the set holds integers, and every name in it has a value.
    fn check_integers(&mut self, set: Set<Template>) -> Result<Set<Template>> {
        let unknowns = set.parts().fold(0, |all, part| all | part.parameters());
        match self.obstacles.remove(&(unknowns.trailing_zeros() as usize)) {
            Some(obstacle) if unknowns != 0 => Err(obstacle),
            _ if set.sort(Template::sort) == Sort::Element => Err(SearchError::BadDegrees.into()),
            _ => Ok(set),
        }
    }
}

/// The loops that the degree depends on, outermost first, and then that of the degree.
fn levels(job: &Job, degrees: &str) -> Result<Vec<Level>> {
    let mut names = FieldlessScope::new(job)?;
    let single = |_| names.scope.template(degrees).map(|degree| Set::List(vec![degree]));
    let set = names.scope.set(degrees).or_else(single)?;
    let set = names.check_integers(set)?;
    // Going outwards, `needed` has a bit for each loop that the sets so far mention.
    let mut needed = open_integers(&set);
    let mut levels = vec![Level { name: String::new(), set, slot: job.loops.len() }];
    for (slot, (name, text)) in job.loops.iter().enumerate().rev() {
        if needed >> slot & 1 == 0 {
            continue;
        }
        let in_loop = SearchError::within(|| format!("in the loop `{name}={text}`"));
        let set =
            names.scope.set(text).and_then(|set| names.check_integers(set)).map_err(in_loop)?;
        if open_integers(&set) >> slot != 0 {
            let name = job.loops[open_integers(&set).ilog2() as usize].0.clone();
            return Err(in_loop(SearchError::LoopOrder { name }.into()));
        }
        needed |= open_integers(&set);
        levels.push(Level { name: name.clone(), set, slot });
    }
    levels.reverse();
    Ok(levels)
}

/// A bit for each integer variable that the set mentions.
fn open_integers(set: &Set<Template>) -> u64 {
    set.parts().fold(0, |all, part| all | part.open_integers())
}

/// The conditions that mention nothing but the degree and the variables of the `outer` loops, which
/// are their open integers, in that order.
///
/// The names come in the same order as inside a field, so that they mean the same. Whatever fails
/// here is left for the field to report.
fn outer_conditions(job: &Job, outer: &[Level]) -> Result<Vec<Template>> {
    let mut scope = Scope::new(&job.field);
    job.name_builtins(&mut scope)?;
    scope.open_degree();
    for level in outer {
        scope.declare_integer(&level.name)?;
    }
    for (name, text) in &job.definitions {
        if scope.define(name, text).is_err() {
            _ = scope.declare_unknown(name);
        }
    }
    for (name, _) in job.loops.iter().chain(&job.universal) {
        // This fails for the outer ones, which keep their meaning.
        _ = scope.declare_unknown(name);
    }
    let conditions = job.conditions.iter().filter_map(|text| scope.condition(text).ok());
    Ok(conditions.filter(|condition| !condition.has_elements()).collect())
}

/// Goes through the loops over fields.
struct Walk {
    levels: Vec<Level>,
    conditions: Vec<Template>,
    choice: Choice,
    growth: Growth,
    /// The values of the levels, by their slots.
    integers: Vec<BigInt>,
    position: Vec<u128>,
    passes: usize,
    calculator: Calculator,
    stages: Vec<Stage>,
}

impl Walk {
    fn new(job: &Job, degrees: &str, choice: Choice) -> Result<Self> {
        let levels = levels(job, degrees)?;
        let (degree, outer) = levels.split_last().expect("the degree has a level");
        let growth = degree.set.parts().map(Template::growth).max().flatten();
        Ok(Self {
            conditions: outer_conditions(job, outer)?,
            growth: growth.map(|growth| -growth),
            levels,
            choice,
            integers: vec![BigInt::ZERO; job.loops.len() + 1],
            position: Vec::new(),
            passes: 0,
            calculator: Calculator::for_trials(&job.field),
            stages: Vec::new(),
        })
    }

    /// Runs the loop at this depth, and those inside it.
    fn visit(&mut self, depth: usize) -> Result<()> {
        let Some(Level { name, set, slot }) = self.levels.get(depth).cloned() else {
            return self.add();
        };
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
            if matches!(&self.choice, Choice::At(position) if position.get(depth) != Some(&index)) {
                continue;
            }
            self.integers[slot] = value;
            self.position.push(index);
            self.visit(depth + 1)?;
            self.position.pop();
        }
        Ok(())
    }

    /// Adds the field that the loops stand at, if it is wanted.
    fn add(&mut self) -> Result<()> {
        let value =
            |level: &Level| (level.name.clone(), Integer(self.integers[level.slot].clone()));
        let mut variables: Vec<_> = self.levels.iter().map(value).collect();
        let (_, degree) = variables.pop().expect("the degree has a level");

        let values = [&degree].into_iter().chain(variables.iter().map(|(_, value)| value));
        let integers: Vec<BigInt> = values.map(|value| value.0.clone()).collect();
        let admits = |condition: &Template| {
            let truth = condition.holds(&integers, &[], &mut self.calculator);
            match self.choice {
                Choice::NotRuledOut => truth.unwrap_or(true),
                Choice::Certain => truth.unwrap_or(false),
                Choice::At(_) => true,
            }
        };
        if !self.conditions.iter().all(admits) {
            return Ok(());
        }
        let Some(field) = degree.0.to_u32().and_then(|degree| Field::new(degree).ok()) else {
            let bindings = variables.iter().map(|(name, value)| format!(" at {name}={value}"));
            return Err(SearchError::Degree { degree, place: bindings.collect() }.into());
        };
        let (growth, position) = (self.growth, self.position.clone());
        self.stages.push(Stage { variables, growth, position, ..Stage::of(field) });
        Ok(())
    }
}
