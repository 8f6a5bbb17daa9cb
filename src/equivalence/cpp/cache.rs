//! Remembers the classes that took an inversion to find.
//!
//! The hits of a search are mostly rescalings and conjugates of a few polynomials. Those all have one
//! canonical form under the moves other than inverting, which costs far less than an inverse. So that form
//! is the key.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::form::PlainForm;
use crate::equivalence::{Class, Classification, Known, Relation};
use crate::profile::Expander;
use crate::{Polynomial, Result, parallel};

const MOST_ENTRIES: usize = 1 << 16;

/// Its clones share their entries.
#[derive(Clone, Debug, Default)]
pub(in crate::equivalence) struct Cache(Arc<Mutex<HashMap<Class, Classification>>>);

impl Cache {
    /// The key of f, which has this form; `None` if its class is not to be remembered.
    pub(super) fn key(f: &Polynomial, form: &PlainForm) -> Result<Option<Class>> {
        // Where every permutation can be inverted, every class is decided. Elsewhere a class might be
        // decided only if another member came first, and answers must not depend on that.
        let is_always_decided = f.field().degree() <= Expander::MAX_INTERPOLATED_DEGREE;
        if !is_always_decided || !Known::is_short_enough(f) {
            return Ok(None);
        }
        Class::new(f.field(), Relation::Cpp, form.entries()).map(Some)
    }

    pub(super) fn get(&self, key: &Class) -> Option<Classification> {
        parallel::lock(&self.0).get(key).cloned()
    }

    /// Does nothing once the cache is full.
    pub(super) fn insert(&self, key: Class, classification: &Classification) {
        let mut entries = parallel::lock(&self.0);
        if entries.len() < MOST_ENTRIES {
            entries.insert(key, classification.clone());
        }
    }
}
