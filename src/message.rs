//! The text of an error or a warning, with its hints as data.
//!
//! A hint names a setting that would cure the trouble. The command has a flag for it and Python has an
//! argument, so each front end spells hints in its own way.

use std::fmt;
use std::ops::Range;

/// Joins texts and [`Hint`]s into a [`Message`].
macro_rules! message {
    ($($part:expr),+ $(,)?) => {
        $crate::Message::default()$(.then($part))+
    };
}
pub(crate) use message;

/// The text of an [error](crate::Error::to_message) or a [warning](crate::Warning::to_message).
///
/// It prints with the flags of the `gf2slice` command, as they do. A program that has no such flags
/// uses [`plain`](Self::plain), or [spells](Self::spell) the hints itself.
///
/// ```
/// use gf2slice::{Field, Formula, Hint};
///
/// let message = Formula::parse(&Field::new(8)?, "L(x)").unwrap_err().to_message();
/// assert!(message.to_string().contains("define it with --let 'L(x)=...'"));
/// assert!(message.plain().contains("define it with `L(x) = ...`"));
/// let own = message.spell(|hint| match hint {
///     Hint::Definition { name, .. } => format!("a line for {name} in the settings"),
///     other => other.plain(),
/// });
/// assert!(own.contains("define it with a line for L(x) in the settings"));
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    /// With flags for the hints.
    text: String,
    /// Each hint with the place of its flag in the text, from left to right.
    hints: Vec<(Range<usize>, Hint)>,
}

/// A setting that a [`Message`] recommends or blames. It prints as a flag of the command.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hint {
    /// A setting, whatever its value.
    Setting(Setting),
    /// A setting with a value, or with several to choose from.
    Choice(Setting, Vec<String>),
    /// A [definition](crate::Scope::define).
    Definition {
        /// A name such as `m`, or a function such as `L(x)`.
        name: String,
        /// `None` if only the user knows it.
        value: Option<String>,
    },
}

/// Something that the user can set about how formulas and tables are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// The degree n of the field or the table.
    Degree,
    /// The [modulus](crate::Field::with_modulus) of the field.
    Modulus,
    /// The [name of the variable](crate::Scope::rename_input).
    Variable,
    /// The [name of the generator](crate::Scope::name_generator).
    Generator,
    /// The [definitions](crate::Scope::define).
    Definitions,
    /// How bare numbers are [read as elements](crate::Scope::set_coefficients).
    Coefficients,
    /// The [base](crate::input::Radix) of the numbers in a file.
    Radix,
    /// How the numbers in a file make a table.
    Layout,
    /// The number of bits in a function's values.
    OutputBits,
    /// Reading a file as a list of tables.
    Tables,
}

impl Message {
    /// The text with each hint as `spell` gives it. What it quotes of the user's input stays as it is.
    pub fn spell(&self, mut spell: impl FnMut(&Hint) -> String) -> String {
        let mut spelled = String::new();
        let mut copied = 0;
        for (place, hint) in &self.hints {
            spelled += &self.text[copied..place.start];
            spelled += &spell(hint);
            copied = place.end;
        }
        spelled + &self.text[copied..]
    }

    /// The text without the flags of the command.
    pub fn plain(&self) -> String {
        self.spell(Hint::plain)
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.text
    }

    /// Appends a text, a hint or another message.
    pub(crate) fn then(mut self, next: impl Into<Self>) -> Self {
        let next = next.into();
        let shift = self.text.len();
        let shifted =
            |(place, hint): (Range<usize>, Hint)| (place.start + shift..place.end + shift, hint);
        self.hints.extend(next.hints.into_iter().map(shifted));
        self.text += &next.text;
        self
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self { text, hints: Vec::new() }
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        String::from(text).into()
    }
}

impl From<Hint> for Message {
    fn from(hint: Hint) -> Self {
        let text = hint.to_string();
        Self { hints: vec![(0..text.len(), hint)], text }
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        Hint::Setting(setting).into()
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Hint {
    /// The hint in words that name no flag.
    pub fn plain(&self) -> String {
        match self {
            Self::Setting(setting) => format!("`{}`", setting.name()),
            Self::Choice(setting, values) => format!("`{}: {}`", setting.name(), either(values)),
            Self::Definition { name, value } => {
                format!("`{name} = {}`", value.as_deref().unwrap_or("..."))
            }
        }
    }

    /// Recommends a definition whose value only the user knows.
    pub(crate) fn define(name: impl fmt::Display) -> Self {
        Self::Definition { name: name.to_string(), value: None }
    }

    pub(crate) fn define_as(name: impl fmt::Display, value: impl fmt::Display) -> Self {
        Self::Definition { name: name.to_string(), value: Some(value.to_string()) }
    }
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A shell would act on a dollar, and on the brackets of a function.
        let quote = |text: &str| if text.contains(['$', '(']) { "'" } else { "" };
        match self {
            Self::Setting(setting) => f.write_str(setting.flag()),
            Self::Choice(setting, values) => {
                let values = either(values);
                write!(f, "{} {q}{values}{q}", setting.flag(), q = quote(&values))
            }
            Self::Definition { name, value } => {
                let value = value.as_deref().unwrap_or("VALUE");
                write!(f, "{} {q}{name}={value}{q}", Setting::Definitions.flag(), q = quote(name))
            }
        }
    }
}

/// A list such as `a, b or c`.
fn either(values: &[String]) -> String {
    match values {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => values.concat(),
    }
}

impl Setting {
    /// The hint to give it this value.
    pub(crate) fn to(self, value: impl fmt::Display) -> Hint {
        Hint::Choice(self, vec![value.to_string()])
    }

    /// The hint to give it one of these values.
    pub(crate) fn to_one_of(self, values: &[&str]) -> Hint {
        Hint::Choice(self, values.iter().map(ToString::to_string).collect())
    }

    fn name(self) -> &'static str {
        match self {
            Self::Degree => "degree",
            Self::Modulus => "modulus",
            Self::Variable => "variable",
            Self::Generator => "generator",
            Self::Definitions => "definitions",
            Self::Coefficients => "coefficients",
            Self::Radix => "radix",
            Self::Layout => "layout",
            Self::OutputBits => "output bits",
            Self::Tables => "tables",
        }
    }

    fn flag(self) -> &'static str {
        match self {
            Self::Degree => "-n",
            Self::Modulus => "--modulus",
            Self::Variable => "--var",
            Self::Generator => "--gen",
            Self::Definitions => "--let",
            Self::Coefficients => "--coefficients",
            Self::Radix => "--radix",
            Self::Layout => "--layout",
            Self::OutputBits => "--output-bits",
            Self::Tables => "--tables",
        }
    }
}
