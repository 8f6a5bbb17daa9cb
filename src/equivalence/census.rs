//! Numbers the classes of a list of functions.

use std::collections::HashMap;

use super::{Class, Classification, Known};

/// The classes met so far. Each goes by the position of its first function.
///
/// ```
/// use gf2slice::equivalence::{Census, Classifier, Relation};
/// use gf2slice::{Field, Formula};
///
/// let field = Field::new(6)?;
/// let classifier = Classifier::new(&field, Relation::Cpp);
/// let mut census = Census::new();
/// let mut numbers = Vec::new();
/// for (position, text) in ["x^5", "x^11", "x^5 + x"].into_iter().enumerate() {
///     let classification = classifier.classify(&Formula::parse(&field, text)?)?;
///     numbers.push(census.enter(position, &classification).class);
/// }
/// assert_eq!(numbers, [Ok(0), Ok(1), Ok(0)]);
/// assert_eq!((census.classes(), census.undecided()), (2, 0));
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Census {
    /// For each class, the position of its first function, and its name.
    classes: HashMap<Class, (usize, Option<Known>)>,
    undecided: usize,
}

/// The place of one function in a [`Census`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Placement {
    /// The position of the first function of its class, or why the class is undecided.
    pub class: Result<usize, String>,
    /// What the class is [known](Classification::known) to contain.
    pub known: Option<Known>,
}

impl Census {
    /// A census of no functions.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a function. The caller chooses how positions are counted.
    pub fn enter(&mut self, position: usize, classification: &Classification) -> Placement {
        match classification.class() {
            Ok(class) => {
                // A name takes work to find, so only the first function of a class is asked.
                let as_first = || (position, classification.known());
                let (first, known) = *self.classes.entry(class.clone()).or_insert_with(as_first);
                Placement { class: Ok(first), known }
            }
            Err(reason) => {
                self.undecided += 1;
                Placement { class: Err(reason.into()), known: classification.known() }
            }
        }
    }

    /// The number of classes.
    pub fn classes(&self) -> usize {
        self.classes.len()
    }

    /// The number of functions whose class is undecided.
    pub fn undecided(&self) -> usize {
        self.undecided
    }
}
