//! The result of classifying a function: its equivalence class as a key that can be compared and hashed,
//! and some short members of the class, by which it may be named.

use std::sync::Arc;

use super::{Known, Relation, Term};
use crate::{Field, Modulus, Polynomial, Result, memory};

/// A class, as a key: two are equal exactly when they are one class of one field and relation.
///
/// It holds a whole canonical form, not a digest, so no two classes collide. It does not depend on
/// the member that gave it, on what was classified before, or on the threads. Its hash may change from
/// one release to the next. Clones are cheap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Class {
    relation: Relation,
    modulus: Modulus,
    /// The canonical form, with each number in as few bytes as the field needs, since a search that
    /// counts classes keeps every key.
    form: Arc<Vec<u8>>,
}

impl Class {
    pub(super) fn new(field: &Field, relation: Relation, form: &[Term]) -> Result<Self> {
        let width = field.degree().div_ceil(8) as usize;
        let mut bytes = memory::with_capacity(2 * width * form.len())?;
        for number in form.iter().flat_map(|&(exponent, invariant)| [exponent, invariant]) {
            bytes.extend_from_slice(&number.to_le_bytes()[..width]);
        }
        Ok(Self { relation, modulus: field.modulus(), form: bytes.into() })
    }
}

/// The class of a function, or why it is undecided. Made by
/// [`Classifier::classify`](super::Classifier::classify).
#[derive(Clone, Debug)]
pub struct Classification {
    relation: Relation,
    class: Result<Class, String>,
    /// Members of the class, from which [`Known::among`] can name it.
    members: Vec<Polynomial>,
}

impl Classification {
    pub(super) fn new(
        relation: Relation,
        class: Result<Class, String>,
        members: impl IntoIterator<Item = Polynomial>,
    ) -> Self {
        let members = members.into_iter().filter(Known::is_short_enough).collect();
        Self { relation, class, members }
    }

    /// The class, or else the reason why it is undecided.
    pub fn class(&self) -> Result<&Class, &str> {
        self.class.as_ref().map_err(String::as_str)
    }

    /// What the class is known to contain. It is worked out at each call, so ask once for a class.
    ///
    /// `None` does not mean that the class is new: this crate knows few of the published ones. An
    /// undecided class may still have a name, from the members that were reached.
    pub fn known(&self) -> Option<Known> {
        Known::among(self.relation, &self.members)
    }
}
