//! The field in which each formula of a source is read.

use gf2slice::{Field, Scope};

use super::Place;
use crate::options::FieldOptions;
use crate::status::{Failure, Result};

/// The options give the field, unless a file does, as the output of a search may.
pub struct Scopes<'a> {
    options: &'a FieldOptions,
    given: Option<Field>,
    /// That of the last formula.
    scope: Option<Scope>,
}

impl<'a> Scopes<'a> {
    /// A source of tables needs no scope.
    pub fn new(options: &'a FieldOptions, has_tables: bool) -> Result<Self> {
        let given = options.optional_field()?;
        let scope = given.as_ref().filter(|_| !has_tables).map(|field| options.scope(field));
        Ok(Self { options, scope: scope.transpose()?, given })
    }

    /// The names that the options define, as far as they are known yet.
    pub fn names(&self) -> Vec<String> {
        self.scope.iter().flat_map(Scope::names).map(String::from).collect()
    }

    /// The scope of the formula at a place.
    pub fn at(&mut self, place: Option<&Place>) -> Result<&Scope> {
        let stated = place.map_or(Ok(None), Place::field)?;
        let field = match (stated, &self.given) {
            (Some(stated), Some(given)) if self.contradicts(&stated, given) => {
                return Err(Failure::new(format!(
                    "the formula is over {stated:?}, but the options give {given:?}; leave them out"
                )));
            }
            (Some(stated), _) => stated,
            (None, Some(given)) => given.clone(),
            (None, None) => self.options.field()?,
        };
        let scope =
            match self.scope.take().filter(|scope| scope.field().modulus() == field.modulus()) {
                Some(scope) => scope,
                None => self.options.scope(&field)?,
            };
        Ok(self.scope.insert(scope))
    }

    /// `-n` alone leaves the modulus to the file.
    fn contradicts(&self, stated: &Field, given: &Field) -> bool {
        stated.degree() != given.degree()
            || self.options.modulus.is_some() && stated.modulus() != given.modulus()
    }
}
