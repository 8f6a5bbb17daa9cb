//! From the texts of a job to its [`Space`] in one field.

use std::sync::{Arc, Mutex};

use num_bigint::BigInt;

use super::{Loop, MOST_LOOPS, Space, Variable, uses};
use crate::decide::{Check, Domain, Property};
use crate::notation::{Literals, Set, Sort, Template};
use crate::parallel::lock;
use crate::profile::Figure;
use crate::search::calculator::Calculator;
use crate::search::keep::Keep;
use crate::search::{Job, SearchError, Stage};
use crate::{Error, FormulaErrorKind, Result, Scope, Warning};

/// Lists such as `[0, 1]` may hold integers or elements. This many are told apart by their use.
const MOST_AMBIGUOUS: usize = 8;

/// The parameters of a trial evaluation.
const ELEMENTS: [u128; MOST_LOOPS] = [1; MOST_LOOPS];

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
        let sort = set.sort(Template::sort);
        let is_integer = match sort {
            Sort::Integer | Sort::Either(Literals::MinusOne) => true,
            Sort::Either(_) => {
                self.met += 1;
                *self.ambiguous = self.met.max(*self.ambiguous);
                self.choice >> (self.met - 1) & 1 == 1
            }
            _ => false,
        };
        let variable = if is_integer {
            scope.declare_integer(name).map(Variable::Integer)
        } else {
            self.parameters += 1;
            let declare =
                if sort == Sort::BIT { Scope::declare_bit } else { Scope::declare_parameter };
            declare(scope, name).map(|()| Variable::Element(self.parameters - 1))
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
    pub(in crate::search) fn new(job: &Job, stage: &Stage) -> Result<Self> {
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
            takes_any_inputs: job.output_bits.is_some()
                && job.property.is_none_or(|property| property == Property::Any),
            shape_integers,
            extension,
            parameters,
            roots,
            warnings,
        };
        space.check_question(job)?;
        space.warnings.extend(space.warnings_about_values());
        space.warnings.extend(space.division_by_zero());
        space.warnings.extend(space.narrow_values(job));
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
    job.name_builtins(&mut scope)?;
    if stage.is_one_of_many() {
        scope.vary_in_field(&stage.variables, stage.growth)?;
    }
    for (name, text) in &job.definitions {
        let in_definition = SearchError::within(|| format!("in the definition of `{name}`"));
        scope.define(name, text).map_err(in_definition)?;
    }
    Ok(scope)
}
