//! The library's errors and warnings, with Python's arguments in their hints.

use gf2slice::{Hint, Message, Setting, Warning};

/// The text of a warning, and whether it is about a division by zero.
pub type Doubt = (String, bool);

pub fn doubt(warning: &Warning) -> Doubt {
    (text(&warning.to_message()), matches!(warning, Warning::DivisionByZero { .. }))
}

pub fn error_text(error: &gf2slice::Error) -> String {
    text(&error.to_message())
}

pub fn text(message: &Message) -> String {
    message.spell(|hint| spell(hint).unwrap_or_else(|| hint.plain()))
}

/// `None` if Python has no argument for it.
fn spell(hint: &Hint) -> Option<String> {
    Some(match hint {
        Hint::Setting(Setting::Modulus) => "Field(modulus=...)".into(),
        Hint::Setting(Setting::Tables) => "read_tables".into(),
        Hint::Setting(Setting::Definitions) => "let=".into(),
        Hint::Setting(Setting::Variable) => "var=".into(),
        Hint::Setting(setting) => format!("`{}`", argument(*setting)?),
        Hint::Choice(setting, values) => {
            let is_number = matches!(setting, Setting::Degree | Setting::OutputBits);
            let literal =
                |value: &String| if is_number { value.clone() } else { format!("{value:?}") };
            let literals: Vec<String> = values.iter().map(literal).collect();
            let name = argument(*setting)?;
            match literals.split_last()? {
                (only, []) => format!("{name}={only}"),
                (last, others) => format!("{name}={} or {last}", others.join(", ")),
            }
        }
        Hint::Definition { name, value: Some(value) } => format!("let={{{name:?}: {value:?}}}"),
        Hint::Definition { name, value: None } => format!("let={{{name:?}: ...}}"),
        _ => return None,
    })
}

fn argument(setting: Setting) -> Option<&'static str> {
    Some(match setting {
        Setting::Degree => "degree",
        Setting::Variable => "var",
        Setting::Generator => "gen",
        Setting::Coefficients => "coefficients",
        Setting::Radix => "radix",
        Setting::Layout => "layout",
        Setting::OutputBits => "output_bits",
        _ => return None,
    })
}
