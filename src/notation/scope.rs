//! The names that formulas may use.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use super::error::{Fallible, FormulaErrorKind::*};
use super::names::{Coefficients, Names, canonical, check_unreserved};
use super::number::Number;
use super::parser::{Parsed, Parser, parse};
use super::syntax::{Definition, Kind, Sort, Term, Uses};
use super::{Growth, Set, Template};
use crate::field::Domain;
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
    /// Every name that the caller has introduced, and whether by a definition.
    introduced: Vec<(String, bool)>,
    open_integers: usize,
    listener: Option<Arc<Listener>>,
}

struct Listener {
    /// A bit for each kind of warning that has been considered.
    heard: AtomicU8,
    callback: Box<dyn Fn(&Warning) + Send + Sync>,
}

impl Scope {
    /// The scope with no names of the caller's.
    pub fn new(field: &Field) -> Self {
        let (names, introduced) = (Names::new(field), Vec::new());
        Self { names, introduced, open_integers: 0, listener: None }
    }

    /// The field.
    pub fn field(&self) -> &Field {
        &self.names.field
    }

    /// Names an integer, an element or a part of a formula; or, with a name such as `L(x)`, a
    /// function. A value made of 0, 1 and bit patterns serves as an integer or an element.
    pub fn define(&mut self, name: &str, text: &str) -> Result<()> {
        let (name, arguments) = parse(&self.names, name, |parser| parser.whole_heading())
            .map_err(|_| canonical(name).err().unwrap_or_else(|| BadName.says("expected a name")))?
            .value;
        self.names.check_free(&name)?;
        self.check_new(&name)?;
        let Parsed { value: definition, mut names, .. } =
            self.read(text, |parser| parser.whole_text(&arguments))?;
        let index = names.define(name.clone(), definition);
        let definition = &names.definitions[index];
        if definition.uses.open == 0 {
            Template::new(&names, Parser::sample_use(&names, index)).check()?;
        }
        self.names.definitions = names.definitions;
        self.introduce(name, Kind::Part(index), true);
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
        self.names.parameters.push(name);
        Ok(())
    }

    /// Gives the variable `x` another name.
    pub fn name_input(&mut self, name: &str) -> Result<()> {
        self.alias(name, Kind::Input(0))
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
    }

    /// The defined names, in order. [`integer`](Self::integer) and [`element`](Self::element) give
    /// their values.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.introduced.iter().filter(|entry| entry.1).map(|entry| entry.0.as_str())
    }

    /// Whether this is one of the [`names`](Self::names).
    pub fn defines(&self, name: &str) -> bool {
        canonical(name).is_ok_and(|name| self.names().any(|known| known == name))
    }

    /// Has `callback` told when this scope or a later clone of it reads text that deserves a
    /// [`Warning`]. One about `g` or `\tr` comes only the first time.
    pub fn on_warning(&mut self, callback: impl Fn(&Warning) + Send + Sync + 'static) {
        self.listener = Some(Arc::new(Listener { heard: 0.into(), callback: Box::new(callback) }));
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
        scope.names.meanings.clear();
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
            let message = "Magma also prints the variable as `$.1`, and there is no other here: \
                add --var '$.1', or write g for the generator";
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
            let is_first = |bit: u8| listener.heard.fetch_or(bit, Ordering::Relaxed) & bit == 0;
            if parsed.notes.generator && is_first(1) {
                self.generator_warning().inspect(|warning| (listener.callback)(warning));
            }
            let n = self.field().degree();
            if parsed.notes.bare_trace && (2..n).any(|m| n.is_multiple_of(m)) && is_first(2) {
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
        if self.introduced.iter().any(|entry| entry.0 == name) {
            return Err(BadName.says(format!("`{name}` is given a meaning twice")));
        }
        Ok(())
    }

    fn introduce(&mut self, name: String, meaning: Kind, is_definition: bool) {
        self.names.meanings.insert(name.clone(), meaning);
        self.introduced.push((name, is_definition));
    }
}

impl fmt::Debug for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = self.introduced.iter().map(|entry| entry.0.as_str()).collect();
        f.debug_struct("Scope").field("field", self.field()).field("names", &names).finish()
    }
}
