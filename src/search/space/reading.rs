//! Parses the texts of a job in one field, to make its [`Space`].
//!
//! A list such as `[0, 1]` is ambiguous: it may hold integers or elements. Such lists are first taken
//! for elements. If the job cannot be read in that way, each other combination is tried in turn.
//!
//! A text is checked by a trial evaluation, with 1 for every variable. That shows errors of type, such
//! as an element in an exponent. Other errors wait for the run, since other values may cure them.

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

/// This many ambiguous lists are told apart by their use.
const MOST_AMBIGUOUS: usize = 8;

/// The parameters of a trial evaluation.
const TRIAL_ELEMENTS: [u128; MOST_LOOPS] = [1; MOST_LOOPS];

/// Reads the loops from the outside in, and declares the variable of each for the texts that follow.
struct LoopReader<'a> {
    scope: Scope,
    loops: Vec<Loop>,
    /// The number of element loops so far.
    parameters: usize,
    /// Bit k is set if the k-th ambiguous list is to hold integers.
    integer_lists: u64,
    /// The number of ambiguous lists so far.
    ambiguous: usize,
    /// The most ambiguous lists that any attempt to read this job has met.
    most_ambiguous: &'a mut usize,
}

impl LoopReader<'_> {
    fn read(&mut self, (name, text): &(String, String)) -> Result<()> {
        if self.scope.defines(name) || self.loops.iter().any(|outer| outer.name == *name) {
            return Err(SearchError::NameTaken { name: name.clone() }.into());
        }
        let in_loop = SearchError::within(|| format!("in the loop `{name}={text}`"));
        let set = self.scope.set(text).map_err(in_loop)?;
        let sort = set.sort(Template::sort);
        let is_integer = self.holds_integers(sort);
        for part in set.parts() {
            let trial = match set {
                Set::List(_) if !is_integer => {
                    part.element(&trial_integers(), &TRIAL_ELEMENTS).map(drop)
                }
                _ => part.integer(&trial_integers()).map(drop),
            };
            check_sorts(trial).map_err(in_loop)?;
        }
        let variable = self.declare(name, sort, is_integer).map_err(in_loop)?;
        let uses = set.parts().fold(0, |all, part| all | uses(part));
        self.loops.push(Loop { name: name.clone(), set, variable, uses });
        Ok(())
    }

    /// Whether the next loop, whose set has this sort, runs over integers.
    fn holds_integers(&mut self, sort: Sort) -> bool {
        match sort {
            Sort::Integer | Sort::Either(Literals::MinusOne) => true,
            Sort::Either(_) => {
                let index = self.ambiguous;
                self.ambiguous += 1;
                *self.most_ambiguous = self.ambiguous.max(*self.most_ambiguous);
                self.integer_lists >> index & 1 == 1
            }
            _ => false,
        }
    }

    fn declare(&mut self, name: &str, sort: Sort, is_integer: bool) -> Result<Variable> {
        if is_integer {
            return self.scope.declare_integer(name).map(Variable::Integer);
        }
        if sort == Sort::BIT {
            self.scope.declare_bit(name)?;
        } else {
            self.scope.declare_parameter(name)?;
        }
        self.parameters += 1;
        Ok(Variable::Element(self.parameters - 1))
    }

    /// Puts a nameless loop of one pass before the others, for a job that has no free loop.
    fn add_single_pass(&mut self) -> Result<()> {
        let variable = Variable::Integer(self.loops.len() - self.parameters);
        let set = self.scope.set("0..0")?;
        self.loops.insert(0, Loop { name: String::new(), set, variable, uses: 0 });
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
        // An attempt that gets further may meet more ambiguous lists.
        let mut ambiguous = 0;
        Self::read(job, stage, 0, &mut ambiguous).or_else(|error| {
            let mut integer_lists = 1;
            while !lacks_meaning(&error) && integer_lists < 1 << ambiguous.min(MOST_AMBIGUOUS) {
                if let Ok(space) = Self::read(job, stage, integer_lists, &mut ambiguous) {
                    return Ok(space);
                }
                integer_lists += 1;
            }
            Err(error)
        })
    }

    /// One attempt, in which the ambiguous lists are read as [`LoopReader`] describes.
    fn read(
        job: &Job,
        stage: &Stage,
        integer_lists: u64,
        most_ambiguous: &mut usize,
    ) -> Result<Self> {
        let field = stage.field.clone();
        let warnings = Arc::new(Mutex::new(Vec::new()));
        let mut reader = LoopReader {
            scope: scope_of(job, stage, Arc::clone(&warnings))?,
            loops: Vec::new(),
            parameters: 0,
            integer_lists,
            ambiguous: 0,
            most_ambiguous,
        };
        // The loops that gave the degree have their values already.
        let mut outer = stage.variables.iter().map(|(name, _)| name).peekable();
        let mut inner = job.loops.iter().filter(|(name, _)| outer.next_if_eq(&name).is_none());
        inner.try_for_each(|binding| reader.read(binding))?;
        let free = reader.loops.len();
        let free_parameters = reader.parameters;

        // A claim is about a candidate, so it is read before the universal variables are declared.
        let claimed =
            job.claim.as_ref().map(|(_, text)| read_condition(&reader.scope, stage, text));
        let claimed = claimed.transpose().map_err(SearchError::within(|| "in the claim".into()))?;
        job.universal.iter().try_for_each(|binding| reader.read(binding))?;
        if free == 0 {
            reader.add_single_pass()?;
        }
        let LoopReader { scope, loops, parameters, .. } = reader;

        let conditions = job.conditions.iter().map(|text| read_condition(&scope, stage, text));
        let conditions = conditions.collect::<Result<Vec<_>>>();
        let mut conditions = conditions.map_err(SearchError::within(|| "in a condition".into()))?;
        let claim = job.claimed().map(|claim| (claim, conditions.len()));
        conditions.extend(claimed);
        let keeps =
            job.keeps.iter().map(|text| read_keep(&scope, stage, text)).collect::<Result<_>>();
        let keeps =
            keeps.map_err(SearchError::within(|| "in a condition on the profile".into()))?;

        let template = scope.function(&job.template)?;
        let extension =
            (template.arity() > 1).then(|| field.extension(template.arity())).transpose()?;
        check_sorts(template.tuple(&trial_integers()))?;
        let domain = job.domain.as_deref().map(|text| scope.set(text)).transpose();
        let domain = domain.map_err(SearchError::within(|| "in the domain".into()))?;
        let in_domain = domain.iter().flat_map(Set::parts).map(Template::open_integers);
        let shape_integers = in_domain.fold(template.shape_integers(), |all, more| all | more);

        let open_names = template.parameter_names()[free_parameters..].to_vec();
        let warnings = lock(&warnings).clone();
        let mut space = Self {
            stage: Stage { open_names, ..stage.clone() },
            field,
            loops,
            free: free.max(1),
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
            roots: Mutex::default(),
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
        // If the domain depends on the loops, the trivial one of its kind stands in for it.
        let domain = match (self.domain(&trial_integers()), &self.domain) {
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

fn read_condition(scope: &Scope, stage: &Stage, text: &str) -> Result<Template> {
    let condition = scope.condition(text)?;
    let mut calculator = Calculator::for_trials(&stage.field);
    let trial = condition.holds(&trial_integers(), &TRIAL_ELEMENTS, &mut calculator);
    if stage.is_one_of_many() && condition.open_integers() == 0 {
        // What fails whatever the loops are is a lack of meaning in this field.
        trial?;
    } else {
        check_sorts(trial)?;
    }
    Ok(condition)
}

fn read_keep(scope: &Scope, stage: &Stage, text: &str) -> Result<Keep> {
    let keep = Keep::new(scope, text)?;
    let mut calculator = Calculator::for_trials(&stage.field);
    check_sorts(keep.condition().holds(&trial_integers(), &TRIAL_ELEMENTS, &mut calculator))?;
    Ok(keep)
}

/// The integers of a trial evaluation.
fn trial_integers() -> Vec<BigInt> {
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

/// The names that the job has before its loops begin. Warnings about texts go to `warnings`.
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
