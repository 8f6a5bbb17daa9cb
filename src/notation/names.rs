//! What names stand for, and which ones can be defined.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::error::{Fallible, FormulaErrorKind::BadName, brief};
use super::lexer::{Lexer, Token};
use super::syntax::{Definition, Kind};
use super::transliterate::transliterate;
use crate::message::{Setting, message};
use crate::{Field, Result};

pub(super) const INPUTS: [&str; 3] = ["x", "y", "z"];

/// The words that end an expression.
pub(super) fn is_keyword(word: &str) -> bool {
    matches!(word, "for" | "in" | "by" | "mod" | "bmod" | "pmod" | "div" | "and" | "or" | "not")
}

/// How to read a number without `0x` that stands for an element, as in `19x^2 + 7x`.
/// Exponents and degrees are decimal in any case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Coefficients {
    /// As a bit pattern in base 10, which is how galois prints polynomials.
    Decimal,
    /// As a bit pattern in base 16, as in `8F x^127 + 63`.
    Hex,
}

/// The names in force, and the definitions that they lead to. Each text that is read gets a clone,
/// so the lists are shared until one side changes them.
#[derive(Clone, Debug)]
pub(super) struct Names {
    pub(super) field: Field,
    pub(super) coefficients: Option<Coefficients>,
    /// A function is a `Part` here.
    pub(super) meanings: Arc<BTreeMap<String, Kind>>,
    /// Each uses only earlier ones.
    pub(super) definitions: Arc<Vec<Arc<Definition>>>,
    pub(super) parameters: Arc<Vec<String>>,
    /// The indices of the parameters that are only ever 0 or 1, and so serve as integers too.
    pub(super) bit_parameters: BTreeSet<usize>,
    /// Whether the variable has a name besides `x`, so that `x` may be defined.
    pub(super) has_input_alias: bool,
    /// Whether the same text is read over other fields too.
    pub(super) varies_in_field: bool,
}

impl Names {
    pub(super) fn new(field: &Field) -> Self {
        let mut meanings = BTreeMap::new();
        meanings.insert("n".to_owned(), Kind::Degree);
        for (index, name) in INPUTS.into_iter().enumerate() {
            meanings.insert(name.to_owned(), Kind::Input(index));
            meanings.insert(name.to_uppercase(), Kind::Input(index));
        }
        for name in ["g", "alpha"] {
            meanings.insert(name.to_owned(), Kind::Generator);
        }
        for name in [&format!("z{}", field.degree()), "$.1", "F.1", "K.1", "k.1"] {
            meanings.insert(name.to_owned(), Kind::ForeignGenerator);
        }
        Self {
            field: field.clone(),
            coefficients: None,
            meanings: Arc::new(meanings),
            definitions: Arc::default(),
            parameters: Arc::default(),
            bit_parameters: BTreeSet::new(),
            has_input_alias: false,
            varies_in_field: false,
        }
    }

    /// Fails if defining the name would hide a word of the language, or leave x without a name.
    pub(super) fn check_free(&self, name: &str) -> Fallible<()> {
        if name == "x" && !self.has_input_alias {
            return Err(BadName.says(message![
                "`x` is the variable; give that another name with ",
                Setting::Variable,
                " first"
            ]));
        }
        check_unreserved(name)
    }

    pub(super) fn set_meaning(&mut self, name: String, meaning: Kind) {
        Arc::make_mut(&mut self.meanings).insert(name, meaning);
    }

    /// Takes `x` and `X` away from the variable, unless one of them is its `new_name`.
    pub(super) fn forget_x(&mut self, new_name: &str) {
        for name in ["x", "X"].into_iter().filter(|&name| name != new_name) {
            if let Some(Kind::Input(0)) = self.meanings.get(name) {
                Arc::make_mut(&mut self.meanings).remove(name);
            }
        }
    }

    pub(super) fn define(&mut self, name: String, definition: Definition) -> usize {
        let index = self.definitions.len();
        self.set_meaning(name, Kind::Part(index));
        Arc::make_mut(&mut self.definitions).push(Arc::new(definition));
        index
    }

    /// The names that begin with `family` and an underscore, without that beginning.
    pub(super) fn members(&self, family: &str) -> impl Iterator<Item = (&str, &Kind)> {
        let prefix = format!("{family}_");
        (self.meanings.range(prefix.clone()..))
            .map_while(move |(name, kind)| Some((name.strip_prefix(&prefix)?, kind)))
    }
}

pub(super) fn check_unreserved(name: &str) -> Fallible<()> {
    if is_keyword(name) || matches!(name, "Tr" | "Norm" | "sqrt" | "sum" | "frac" | "bits" | "GF") {
        return Err(BadName.says(format!("`{name}` is a word of the formula language")));
    }
    Ok(())
}

/// The one spelling of a name, which may be given as `\beta`, `β` or `beta`, `c_{0}` or `c_0`.
pub(super) fn canonical(name: &str) -> Fallible<String> {
    let plain = transliterate(name);
    let mut lexer = Lexer::new(&plain);
    lexer.take_name().filter(|_| lexer.token == Token::End).ok_or_else(|| {
        BadName.says(format!("`{}` is not a name such as a, beta or c_0", brief(name)))
    })
}

/// Fails unless a formula that names this parameter prints as text that parses back.
pub(super) fn check_parameter_name(name: &str) -> Result<()> {
    check_unreserved(name)?;
    if canonical(name)? != name || name.contains('.') || INPUTS.contains(&name) {
        let message =
            format!("`{}` cannot name a parameter: choose one such as a or c_0", brief(name));
        return Err(BadName.says(message).into());
    }
    Ok(())
}
