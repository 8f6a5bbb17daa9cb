//! What to search: a template, its loops, and the question that is asked of each candidate.

mod stored;
mod values;

use serde::{Deserialize, Serialize};

pub(super) use stored::StoredJob;
pub use values::{Constant, Values};

use super::{Search, SearchError, Shard};
use crate::decide::Property;
use crate::equivalence::Relation;
use crate::{Coefficients, Field, Formula, Result, Scope};

/// Everything that settles which hits a search has, and nothing about how it runs.
///
/// It is kept as text, checked when a [`Search`] is made from it, and travels between processes as
/// JSON.
///
/// ```
/// use gf2slice::Field;
/// use gf2slice::search::{Job, Shard};
///
/// let job = Job::new(&Field::new(10)?, "a*x^d")
///     .define("q", "2^(n/2)")
///     .each("d", "2..q^2-2")
///     .each("a", "nonzero")
///     .condition("gcd(d, q^2-1) == 1")
///     .shard(Shard::new(3, 8)?);
/// assert_eq!(Job::from_json(&job.to_json())?, job);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Job {
    pub(super) field: Field,
    /// The set of degrees, in a job of several fields.
    pub(super) degrees: Option<String>,
    pub(super) variable: String,
    /// Whether `x` is refused as a second name for that. It changes no hit, and so is not stored.
    pub(super) refuses_x: bool,
    pub(super) generator: String,
    pub(super) coefficients: Option<Coefficients>,
    pub(super) definitions: Vec<(String, String)>,
    pub(super) template: String,
    /// The name and the set of each loop, outermost first.
    pub(super) loops: Vec<(String, String)>,
    /// The same for the variables at all of whose values a hit must have the property.
    pub(super) universal: Vec<(String, String)>,
    pub(super) conditions: Vec<String>,
    pub(super) claim: Option<(Claim, String)>,
    pub(super) domain: Option<String>,
    /// The conditions on the profile.
    pub(super) keeps: Vec<String>,
    pub(super) output_bits: Option<u32>,
    pub(super) relation: Option<Relation>,
    pub(super) property: Option<Property>,
    pub(super) orbits: bool,
    pub(super) shard: Shard,
}

/// How a condition is claimed to go with the property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Claim {
    /// The property holds whenever the condition does. Other candidates are not tested.
    If,
    /// The property holds exactly when the condition does.
    Iff,
}

impl Job {
    /// A search for the complete permutations among the values of a template, which may be a
    /// [tuple](crate::Tuple).
    pub fn new(field: &Field, template: &str) -> Self {
        Self {
            field: field.clone(),
            degrees: None,
            variable: "x".into(),
            refuses_x: false,
            generator: "g".into(),
            coefficients: None,
            definitions: Vec::new(),
            template: template.trim().into(),
            loops: Vec::new(),
            universal: Vec::new(),
            conditions: Vec::new(),
            claim: None,
            domain: None,
            keeps: Vec::new(),
            output_bits: None,
            relation: None,
            property: Some(Property::Complete),
            orbits: false,
            shard: Shard::WHOLE,
        }
    }

    /// The same for a formula, whose parameters the loops give values to. Only a template in text can
    /// have loops in its exponents.
    ///
    /// ```
    /// use gf2slice::search::{Job, Search, Values};
    /// use gf2slice::{Expr, Field, Formula};
    ///
    /// let monomial = Formula::new(&Field::new(8)?, &(Expr::parameter("a") * Expr::x().pow(86)))?;
    /// let job = Job::of_formula(&monomial).each_in("a", &Values::Field);
    /// assert_eq!(Search::new(&job)?.hits()?.len(), 48);
    /// # Ok::<(), gf2slice::Error>(())
    /// ```
    pub fn of_formula(template: &Formula) -> Self {
        Self::new(template.field(), &template.to_string())
    }

    /// [`new`](Self::new) in several fields, with their default moduli.
    ///
    /// `degrees` is a set of integers such as `6..12`, or one such as `2*m`. The loops that it depends
    /// on are the outermost, wherever they are given, and definitions may use their variables.
    pub fn with_degrees(degrees: &str, template: &str) -> Self {
        let prime_field = Field::new(1).expect("GF(2) is a field");
        Self { degrees: Some(degrees.trim().into()), ..Self::new(&prime_field, template) }
    }

    /// Adds a loop inside the earlier ones. The set is `a..b`, `field`, `nonzero`, `subfield(m)`,
    /// `mu(k)` or a list `[…]`, and may use the names of the outer loops.
    pub fn each(mut self, name: &str, set: &str) -> Self {
        self.loops.push((name.trim().into(), set.trim().into()));
        self
    }

    /// [`each`](Self::each), for a set that need not be text.
    pub fn each_in(self, name: &str, values: &Values) -> Self {
        self.each(name, &values.to_string())
    }

    /// Makes a candidate a hit only if it has the property at every value of a further variable. A
    /// condition on that variable leaves some of its values out.
    pub fn for_all(mut self, name: &str, set: &str) -> Self {
        self.universal.push((name.trim().into(), set.trim().into()));
        self
    }

    /// [`for_all`](Self::for_all), for a set that need not be text.
    pub fn for_all_in(self, name: &str, values: &Values) -> Self {
        self.for_all(name, &values.to_string())
    }

    /// Tests a claim. A hit then meets its condition too, and a counterexample is a finding.
    pub fn claim(self, claim: Claim, condition: &str) -> Self {
        Self { claim: Some((claim, condition.trim().into())), ..self }
    }

    /// Asks for the property [on](crate::decide::Check::on) `mu(k)` or `subfield(m)`.
    pub fn on(self, set: &str) -> Self {
        Self { domain: Some(set.trim().into()), ..self }
    }

    /// Adds to the property a condition on the [profile](crate::profile), in which each integer
    /// [figure](crate::profile::Figure) goes by its key: `boomerang_uniformity == 4`.
    pub fn keep(mut self, condition: &str) -> Self {
        self.keeps.push(condition.trim().into());
        self
    }

    /// The [output bits](crate::profile::Profiler::output_bits) of the figures in the
    /// [conditions on the profile](Self::keep): 1 for a Boolean function.
    pub fn output_bits(self, bits: impl Into<Option<u32>>) -> Self {
        Self { output_bits: bits.into(), ..self }
    }

    /// Reports only the first hit of each class of equivalent functions, with any
    /// [name](super::Candidate::known) that the class has. If its class is undecided, so is a hit.
    pub fn up_to(self, relation: impl Into<Option<Relation>>) -> Self {
        Self { relation: relation.into(), ..self }
    }

    /// Skips the candidates for which a condition is false, such as `Tr(a, m) != 0`.
    pub fn condition(mut self, condition: &str) -> Self {
        self.conditions.push(condition.trim().into());
        self
    }

    /// Names an integer, an element or a function, as [`Scope::define`](crate::Scope::define) does.
    /// It may use earlier definitions, but no loop that the degree does not depend on.
    pub fn define(mut self, name: &str, text: &str) -> Self {
        self.definitions.push((name.trim().into(), text.trim().into()));
        self
    }

    /// Another name for `x`.
    pub fn name_input(self, name: &str) -> Self {
        Self { variable: name.trim().into(), refuses_x: false, ..self }
    }

    /// The name of the variable in place of `x`, as in [`Scope::rename_input`].
    pub fn rename_input(self, name: &str) -> Self {
        Self { refuses_x: true, ..self.name_input(name) }
    }

    /// Another name for `g`.
    pub fn name_generator(self, name: &str) -> Self {
        Self { generator: name.trim().into(), ..self }
    }

    /// How numbers without `0x` are read as elements, as in
    /// [`Scope::set_coefficients`](crate::Scope::set_coefficients).
    pub fn coefficients(self, coefficients: impl Into<Option<Coefficients>>) -> Self {
        Self { coefficients: coefficients.into(), ..self }
    }

    /// The property that a hit has. With `None` only the conditions and the
    /// [predicate](super::Search::predicate) choose.
    pub fn property(self, property: impl Into<Option<Property>>) -> Self {
        Self { property: property.into(), ..self }
    }

    /// Whether to report only the first hit, in loop order, among those whose element parameters are
    /// conjugate under an automorphism of the field that fixes the template's constants. Together with
    /// [`up_to`](Self::up_to), classes that are conjugate count as one.
    pub fn one_per_orbit(self, orbits: bool) -> Self {
        Self { orbits, ..self }
    }

    /// Restricts the job to one of its parts.
    pub fn shard(self, shard: Shard) -> Self {
        Self { shard, ..self }
    }

    /// The field. For a job [in several](Self::with_degrees) it is GF(2), which they share.
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// The text of its degrees, if it is a job in several fields.
    pub fn degrees(&self) -> Option<&str> {
        self.degrees.as_deref()
    }

    /// The part of the whole job that it is.
    pub fn part(&self) -> Shard {
        self.shard
    }

    /// The kind of claim that it tests, if any.
    pub fn claimed(&self) -> Option<Claim> {
        self.claim.as_ref().map(|claim| claim.0)
    }

    /// Whether the template uses the variable of this loop, and can take it as an element. It tells a
    /// caller what a list of [numbers](Constant::Number) is meant to hold.
    pub fn uses_as_element(&self, name: &str) -> bool {
        let loops = [&self.loops[..], &self.universal[..]].concat();
        let Some(index) = loops.iter().position(|(known, _)| known == name.trim()) else {
            return false;
        };
        let can_be_read_if_named = |name: &str| {
            let mut loops = loops.clone();
            loops[index] = (name.into(), Values::elements([0]).to_string());
            Search::new(&self.template_alone(loops)).is_ok()
        };
        // The template uses a name if it cannot be read once that is changed.
        can_be_read_if_named(name.trim()) && !can_be_read_if_named("unused")
    }

    /// The job with these loops, which asks nothing of the values of its template.
    fn template_alone(&self, loops: Vec<(String, String)>) -> Self {
        Self {
            loops,
            universal: Vec::new(),
            conditions: Vec::new(),
            claim: None,
            keeps: Vec::new(),
            output_bits: None,
            relation: None,
            property: Some(Property::Any),
            orbits: false,
            ..self.clone()
        }
    }

    /// Tells a scope how the job spells the variable, the generator and coefficients.
    pub(super) fn name_builtins(&self, scope: &mut Scope) -> Result<()> {
        scope.set_coefficients(self.coefficients);
        match self.variable.as_str() {
            "x" => {}
            name if self.refuses_x => scope.rename_input(name)?,
            name => scope.name_input(name)?,
        }
        if self.generator != "g" {
            scope.name_generator(&self.generator)?;
        }
        Ok(())
    }

    /// The length of a candidate's position.
    pub(super) fn position_length(&self) -> usize {
        self.loops.len() + usize::from(self.degrees.is_some())
    }

    /// Fails if two of its settings do not go together.
    pub(super) fn check_settings(&self) -> Result<()> {
        let setting = |is_set: bool, name: &'static str| is_set.then_some(name);
        let claim = setting(self.claim.is_some(), "a claim");
        let domain = setting(self.domain.is_some(), "a domain");
        let orbits = setting(self.orbits, "orbits");
        let classes = setting(self.relation.is_some(), "classes");
        let universal =
            setting(!self.universal.is_empty(), "a variable that must pass at all its values");
        let keep = setting(!self.keeps.is_empty(), "a condition on the profile");
        let no_keep =
            setting(keep.is_none(), "no condition on the profile, which is what they are for");
        let output_bits = setting(self.output_bits.is_some(), "output bits");
        let contradictions = [
            orbits.zip(claim),
            orbits.zip(universal),
            classes.zip(claim),
            classes.zip(universal),
            classes.zip(domain),
            keep.zip(domain),
            output_bits.zip(no_keep),
        ];
        match contradictions.into_iter().flatten().next() {
            Some((left, right)) => Err(SearchError::Contradiction { left, right }.into()),
            None => Ok(()),
        }
    }
}
