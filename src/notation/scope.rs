//! The names that formulas may use.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use super::error::{Fallible, FormulaErrorKind::*};
use super::lower::PartValue;
use super::names::{Coefficients, Names, canonical, check_unreserved};
use super::number::Number;
use super::parser::{Parsed, Parser, parse};
use super::syntax::{Definition, Kind, Sort, Term, Uses};
use super::{Growth, Set, Template, ZeroBudget};
use crate::field::Domain;
use crate::message::{Setting, message};
use crate::{Field, Formula, Integer, Result, Tuple, Warning};

/// A field and the names defined over it, against which text is read.
///
/// `x`, `y`, `z`, `g` and `n` are there from the start. A definition may use earlier ones, and may
/// shadow any of these but `x`.
///
/// ```
/// use gf2slice::{Field, Scope};
///
/// let mut scope = Scope::new(&Field::new(12)?);
/// scope.define("m", "n/3")?;
/// scope.define("v", "Norm(g, m)")?;
/// scope.define("L(x)", "Tr(x, m) + x")?;
/// assert_eq!(scope.integer("2^m - 1")?, 15.into());
/// assert_eq!(scope.element("v^15")?, 1);
///
/// scope.declare_parameter("u")?;
/// assert_eq!(scope.parse("u*x*L(x) + v*x")?.parameters(), ["u"]);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone)]
pub struct Scope {
    names: Names,
    introduced: Arc<Introduced>,
    open_integers: usize,
    listener: Option<Arc<Listener>>,
    /// Where the formulas will be looked at, if not on the whole field.
    domain: Option<Domain>,
}

/// What the caller has added to a scope.
#[derive(Clone, Default)]
struct Introduced {
    /// Every name, and whether it has a definition.
    has_definition: HashMap<String, bool>,
    /// The names that have one, in order.
    defined: Vec<String>,
    /// What checking each definition has shown, by its index. With these, checking the last of a
    /// chain of definitions need not go through all the others again.
    checked: HashMap<usize, PartValue<()>>,
}

struct Listener {
    /// The bits of the [`Once`] that have been considered.
    heard: AtomicU8,
    callback: Box<dyn Fn(&Warning) + Send + Sync>,
}

/// The warnings that come only the first time, each as a bit.
#[derive(Clone, Copy)]
enum Once {
    Generator = 1,
    BareTrace = 2,
    DivisionByZero = 4,
}

impl Listener {
    fn has_heard(&self, kind: Once) -> bool {
        self.heard.load(Ordering::Relaxed) & kind as u8 != 0
    }

    fn is_first(&self, kind: Once) -> bool {
        self.heard.fetch_or(kind as u8, Ordering::Relaxed) & kind as u8 == 0
    }
}

impl Scope {
    /// The scope with no names of the caller's.
    pub fn new(field: &Field) -> Self {
        Self {
            names: Names::new(field),
            introduced: Arc::default(),
            open_integers: 0,
            listener: None,
            domain: None,
        }
    }

    /// The field.
    pub fn field(&self) -> &Field {
        &self.names.field
    }

    /// Names an integer, an element or a part of a formula; or, with a name such as `L(x)`, a
    /// function. A value made of 0, 1 and bit patterns serves as an integer or an element.
    pub fn define(&mut self, name: &str, text: &str) -> Result<()> {
        let (name, arguments) = self.heading(name)?;
        self.names.check_free(&name)?;
        self.check_new(&name)?;
        let Parsed { value: definition, names, .. } =
            self.read(text, |parser| parser.whole_text(&arguments))?;
        // The text may have defined parts of its own. They stay, but lose their names.
        let count_before = self.names.definitions.len();
        self.names.definitions = { names }.definitions;
        let index = self.names.definitions.len();
        Arc::make_mut(&mut self.names.definitions).push(Arc::new(definition));
        if let Err(error) = self.check_definition(index) {
            Arc::make_mut(&mut self.names.definitions).truncate(count_before);
            return Err(error);
        }
        self.introduce(name, Kind::Part(index), true);
        Ok(())
    }

    /// Fails if a definition has no value, unless that depends on a loop.
    fn check_definition(&mut self, index: usize) -> Result<()> {
        if self.names.definitions[index].uses.open != 0 {
            return Ok(());
        }
        let sample = Parser::sample_use(&self.names, index);
        let value = Template::check(&self.names, sample, &self.introduced.checked)?;
        Arc::make_mut(&mut self.introduced).checked.extend(value.map(|value| (index, value)));
        Ok(())
    }

    /// Names an integer.
    pub fn define_integer(&mut self, name: &str, value: impl Into<Integer>) -> Result<()> {
        self.define_number(name, Sort::Integer, Number::new(value.into().0)?, None)
    }

    /// Names an element, given by its bit pattern.
    pub fn define_element(&mut self, name: &str, value: u128) -> Result<()> {
        self.define_number(name, Sort::Element, Number::new(self.field().check(value)?)?, None)
    }

    /// Names an element that formulas keep as a [parameter](Formula::parameters).
    pub fn declare_parameter(&mut self, name: &str) -> Result<()> {
        let name = self.free_name(name)?;
        self.introduce(name.clone(), Kind::Parameter(self.names.parameters.len()), false);
        Arc::make_mut(&mut self.names.parameters).push(name);
        Ok(())
    }

    /// Gives the variable `x` another name. Both names then stand for it.
    pub fn name_input(&mut self, name: &str) -> Result<()> {
        self.alias(name, Kind::Input(0))?;
        self.names.has_input_alias |= canonical(name)? != "x";
        Ok(())
    }

    /// Gives the variable this name in place of `x`. In text with another variable, an `x` is most
    /// likely the generator or a constant, so it is then refused unless it is defined.
    pub fn rename_input(&mut self, name: &str) -> Result<()> {
        self.name_input(name)?;
        if self.names.has_input_alias {
            self.names.forget_x(&canonical(name)?);
        }
        Ok(())
    }

    /// Gives the generator `g` another name.
    pub fn name_generator(&mut self, name: &str) -> Result<()> {
        self.names.check_free(&canonical(name)?)?;
        self.alias(name, Kind::Generator)
    }

    /// Reads numbers without `0x` that stand for elements as bit patterns, in all later text. By
    /// default they are refused, but for 0 and 1.
    pub fn set_coefficients(&mut self, coefficients: impl Into<Option<Coefficients>>) {
        self.names.coefficients = coefficients.into();
        Arc::make_mut(&mut self.introduced).checked.clear();
    }

    /// The defined names, in order. [`integer`](Self::integer) and [`element`](Self::element) give
    /// their values.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.introduced.defined.iter().map(String::as_str)
    }

    /// Whether this is one of the [`names`](Self::names).
    pub fn defines(&self, name: &str) -> bool {
        canonical(name).is_ok_and(|name| self.introduced.has_definition.get(&name) == Some(&true))
    }

    /// Has `callback` told when this scope or a later clone of it reads text that deserves a
    /// [`Warning`]. One about `g`, `\tr` or 1/0 comes only the first time.
    pub fn on_warning(&mut self, callback: impl Fn(&Warning) + Send + Sync + 'static) {
        self.listener = Some(Arc::new(Listener { heard: 0.into(), callback: Box::new(callback) }));
    }

    /// Says that formulas will be evaluated only on this domain, so that a division by zero
    /// elsewhere deserves no [`Warning`].
    pub fn set_domain(&mut self, domain: impl Into<Option<Domain>>) {
        self.domain = domain.into();
    }

    /// Reads a formula.
    pub fn parse(&self, text: &str) -> Result<Formula> {
        let template = Self::closed(self.function(text)?)?;
        template.formula(&[]).inspect(|_| self.warn_about(&template))
    }

    /// Reads a map such as `(x^3 + y, x*y)`. A formula is read as a tuple of one.
    pub fn parse_tuple(&self, text: &str) -> Result<Tuple> {
        let template = Self::closed(self.function(text)?)?;
        template.tuple(&[]).inspect(|_| self.warn_about(&template))
    }

    /// Reads `mu(k)`, `subfield(m)`, `nonzero` or `field`.
    pub fn domain(&self, text: &str) -> Result<Domain> {
        let set = self.set(text)?;
        set.parts().try_for_each(|part| Self::closed(part.clone()).map(drop))?;
        set.domain(self.field(), &[])
    }

    /// Reads a constant element, such as `g^5 + 1`.
    pub fn element(&self, text: &str) -> Result<u128> {
        let template = Self::closed(self.template(text)?)?;
        template.element(&[], &[]).inspect(|_| self.warn_about(&template))
    }

    /// Reads an integer, such as `2^(n/2) + 1`.
    pub fn integer(&self, text: &str) -> Result<Integer> {
        Self::closed(self.template(text)?)?.integer(&[]).map(Integer)
    }

    /// A scope for integers that come before any field, and so has no names to begin with.
    pub(crate) fn without_field() -> Self {
        let mut scope = Self::new(&Field::new(1).expect("GF(2) is a field"));
        scope.names.meanings = Arc::default();
        scope
    }

    /// Says that this is one of the fields of a loop, and names that loop's variables.
    pub(crate) fn vary_in_field(
        &mut self,
        variables: &[(String, Integer)],
        growth: Growth,
    ) -> Result<()> {
        self.names.varies_in_field = true;
        variables.iter().try_for_each(|(name, value)| {
            self.define_number(name, Sort::Integer, Number::new(value.0.clone())?, growth)
        })
    }

    /// Names a parameter that is only ever 0 or 1. Like those numbers, it can be compared as an integer.
    pub(crate) fn declare_bit(&mut self, name: &str) -> Result<()> {
        self.declare_parameter(name)?;
        self.names.bit_parameters.insert(self.names.parameters.len() - 1);
        Ok(())
    }

    /// Makes a parameter of a name, or of a heading such as `L(x)`, whose value is not known here.
    /// That keeps it from being read as a product of shorter names. Returns the parameter's index.
    pub(crate) fn declare_unknown(&mut self, heading: &str) -> Result<usize> {
        self.declare_parameter(&self.heading(heading)?.0)?;
        Ok(self.names.parameters.len() - 1)
    }

    /// Makes `n` an [open integer](Self::declare_integer) that a definition may still shadow, as it
    /// may the degree. Returns its index.
    pub(crate) fn open_degree(&mut self) -> usize {
        self.names.set_meaning("n".into(), Kind::Open(self.open_integers));
        self.open_integers += 1;
        self.open_integers - 1
    }

    /// Names an integer that gets its value each time a template is lowered, and returns its index.
    pub(crate) fn declare_integer(&mut self, name: &str) -> Result<usize> {
        let (name, index) = (self.free_name(name)?, self.open_integers);
        if index == u64::BITS as usize {
            return Err(Limit.says(format!("at most {index} integers can vary")).into());
        }
        self.introduce(name, Kind::Open(index), false);
        self.open_integers += 1;
        Ok(index)
    }

    /// Reads text that is meant as a function of x.
    pub(crate) fn function(&self, text: &str) -> Result<Template> {
        let parsed = self.read(text, |parser| parser.whole_text(&[]))?;
        if let (Some(('$', at)), false) = (parsed.notes.magma_generator, parsed.value.uses.inputs) {
            let message = message![
                "Magma also prints the variable as `$.1`, and there is no other here: add ",
                Setting::Variable.to("$.1"),
                ", or write g for the generator",
            ];
            return Err(Ambiguous.says(message).at(at).within(&parsed.value.text).into());
        }
        Ok(Template::new(&parsed.names, parsed.value))
    }

    pub(crate) fn template(&self, text: &str) -> Result<Template> {
        let parsed = self.read(text, |parser| parser.whole_text(&[]))?;
        Ok(Template::new(&parsed.names, parsed.value))
    }

    /// Reads comparisons joined by `and`, `or` and `not`.
    pub(crate) fn condition(&self, text: &str) -> Result<Template> {
        let parsed = self.read(text, |parser| parser.whole_condition())?;
        Ok(Template::new(&parsed.names, parsed.value))
    }

    pub(crate) fn set(&self, text: &str) -> Result<Set<Template>> {
        let set = self.read(text, |parser| parser.whole_set())?.value;
        Ok(set.map(|part| Template::new(&self.names, part)))
    }

    /// The name in `T` or `L(x)`, and those of its arguments.
    fn heading(&self, text: &str) -> Fallible<(String, Vec<String>)> {
        let parsed = parse(&self.names, text, |parser| parser.whole_heading());
        let refusal = |_| canonical(text).err().unwrap_or_else(|| BadName.says("expected a name"));
        parsed.map(|parsed| parsed.value).map_err(refusal)
    }

    fn closed(template: Template) -> Result<Template> {
        if template.open_integers() != 0 {
            let error = Type.says("this depends on a loop's variable, which has no value here");
            return Err(error.at(template.root().body.at).within(&template.root().text).into());
        }
        Ok(template)
    }

    fn read<R: Send>(
        &self,
        text: &str,
        rule: impl Fn(&mut Parser) -> Fallible<R> + Sync,
    ) -> Result<Parsed<R>> {
        let parsed = parse(&self.names, text, rule)?;
        if let Some(listener) = &self.listener {
            if parsed.notes.generator && listener.is_first(Once::Generator) {
                self.generator_warning().inspect(|warning| (listener.callback)(warning));
            }
            let n = self.field().degree();
            let has_subfields = (2..n).any(|m| n.is_multiple_of(m));
            if parsed.notes.bare_trace && has_subfields && listener.is_first(Once::BareTrace) {
                (listener.callback)(&Warning::BareTrace);
            }
        }
        Ok(parsed)
    }

    fn warn_about(&self, template: &Template) {
        let Some(listener) = &self.listener else { return };
        let warnings = template.warnings(|random| {
            let parameters = self.names.parameters.iter().map(|_| random.element(self.field()));
            Some((Vec::new(), parameters.collect()))
        });
        warnings.iter().for_each(&listener.callback);
        // Without values for the parameters, there is no telling.
        if !listener.has_heard(Once::DivisionByZero)
            && template.parameters() == 0
            && let Some(point) =
                template.division_by_zero(&[], &[], self.domain, &mut ZeroBudget::new())
            && listener.is_first(Once::DivisionByZero)
        {
            (listener.callback)(&Warning::DivisionByZero { point, candidate: String::new() });
        }
    }

    fn generator_warning(&self) -> Option<Warning> {
        let field = self.field();
        // The root of the modulus t is 0, which has no order.
        let order = field.order(field.generator()).unwrap_or(0);
        (order != field.group_order()).then(|| Warning::GeneratorNotPrimitive {
            modulus: field.modulus(),
            order,
            primitive: field.primitive_element(),
        })
    }

    fn define_number(
        &mut self,
        name: &str,
        sort: Sort,
        value: Number,
        growth: Growth,
    ) -> Result<()> {
        let name = self.free_name(name)?;
        let body = Term { at: 0, sort, kind: Kind::Number(value) };
        let (text, uses) = (name.as_str().into(), Uses { growth, ..Uses::default() });
        let definition = Definition { text, arguments: 0, body, uses, size: 1, nesting: 0 };
        let index = self.names.define(name.clone(), definition);
        self.introduce(name, Kind::Part(index), true);
        Ok(())
    }

    fn alias(&mut self, name: &str, meaning: Kind) -> Result<()> {
        let name = canonical(name)?;
        check_unreserved(&name)?;
        self.check_new(&name)?;
        self.introduce(name, meaning, false);
        Ok(())
    }

    fn free_name(&self, name: &str) -> Fallible<String> {
        let name = canonical(name)?;
        self.names.check_free(&name)?;
        self.check_new(&name)?;
        Ok(name)
    }

    fn check_new(&self, name: &str) -> Fallible<()> {
        if self.introduced.has_definition.contains_key(name) {
            return Err(BadName.says(format!("`{name}` is given a meaning twice")));
        }
        Ok(())
    }

    fn introduce(&mut self, name: String, meaning: Kind, is_definition: bool) {
        self.names.set_meaning(name.clone(), meaning);
        let introduced = Arc::make_mut(&mut self.introduced);
        introduced.defined.extend(is_definition.then(|| name.clone()));
        introduced.has_definition.insert(name, is_definition);
    }
}

impl fmt::Debug for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut names: Vec<&String> = self.introduced.has_definition.keys().collect();
        names.sort();
        f.debug_struct("Scope").field("field", self.field()).field("names", &names).finish()
    }
}
