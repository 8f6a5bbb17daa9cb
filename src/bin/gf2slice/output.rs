//! Buffered standard output.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};

use gf2slice::Integer;
use serde::Serialize;
use serde_json::{Map, Value};

use crate::progress::Pause;

/// A reader that holds JSON numbers as doubles may round them from here on. So a key with such a
/// number gets a twin, `KEY_decimal`, with a string in its place.
const LEAST_ROUNDED: u128 = 1 << 53;

/// An element as JSON has it.
pub fn hex(element: u128) -> String {
    format!("{element:#x}")
}

/// The value of the twin key of an integer, if it needs one.
pub fn decimal_twin(integer: impl Into<Integer>) -> Option<String> {
    let integer = integer.into();
    let is_exact = integer.to_i128().is_some_and(|small| small.unsigned_abs() < LEAST_ROUNDED);
    (!is_exact).then(|| integer.to_string())
}

/// `"key":count`, and its twin. It is written by hand, since a count may be too large for a [`Value`].
pub fn count_keys(key: &str, count: impl Into<Integer>) -> String {
    let count = count.into();
    match decimal_twin(count.clone()) {
        Some(twin) => format!(r#""{key}":{count},"{key}_decimal":"{twin}""#),
        None => format!(r#""{key}":{count}"#),
    }
}

/// Adds a key whose value is a count or nested lists of counts, and its twin.
pub fn insert_exactly(object: &mut Map<String, Value>, key: &str, value: Value) {
    let twin = may_be_rounded(&value).then(|| with_strings(&value));
    object.insert(key.into(), value);
    object.extend(twin.map(|twin| (format!("{key}_decimal"), twin)));
}

fn may_be_rounded(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().any(may_be_rounded),
        _ => value.as_u64().is_some_and(|count| u128::from(count) >= LEAST_ROUNDED),
    }
}

fn with_strings(value: &Value) -> Value {
    match value {
        Value::Array(items) => items.iter().map(with_strings).collect(),
        _ => value.to_string().into(),
    }
}

/// Flush it at the end: a write that fails only when it is dropped goes unreported.
pub struct Output(BufWriter<Screen>);

impl Output {
    pub fn new() -> Self {
        let screen =
            Screen { stdout: io::stdout(), is_terminal: io::stdout().is_terminal(), pause: None };
        Self(BufWriter::with_capacity(1 << 16, screen))
    }

    pub fn line(&mut self, line: impl Display) -> io::Result<()> {
        writeln!(self, "{line}")
    }

    /// [`hex`] on a line of its own, without the formatter, which costs more than an evaluation.
    pub fn hex_line(&mut self, mut element: u128) -> io::Result<()> {
        let digits = (element | 1).ilog2() as usize / 4 + 1;
        let mut line = [b'\n'; 35];
        line[..2].copy_from_slice(b"0x");
        for digit in line[2..2 + digits].iter_mut().rev() {
            *digit = b"0123456789abcdef"[element as usize % 16];
            element >>= 4;
        }
        self.write_all(&line[..digits + 3])
    }

    /// One JSON value on a line of its own.
    pub fn json(&mut self, value: &impl Serialize) -> io::Result<()> {
        serde_json::to_writer(&mut *self, value)?;
        self.line("")
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.0.flush().map_err(explain)
    }
}

fn explain(error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write to standard output: {error}"))
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(explain)
    }

    fn flush(&mut self) -> io::Result<()> {
        Output::flush(self)
    }
}

/// Standard output, which on a terminal takes turns with the progress bar.
struct Screen {
    stdout: Stdout,
    is_terminal: bool,
    /// It lasts while a line is unfinished, since the bar would erase that.
    pause: Option<Pause>,
}

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.is_terminal {
            return self.stdout.write(bytes);
        }
        self.pause.get_or_insert_with(Pause::start);
        self.stdout.write_all(bytes)?;
        self.pause.take_if(|_| bytes.ends_with(b"\n"));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stdout.flush()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_spectrum_gets_a_twin_once_a_count_reaches_2_to_the_53() {
        let mut object = Map::new();
        insert_exactly(&mut object, "small", json!([[-4, (1u64 << 53) - 1]]));
        insert_exactly(&mut object, "large", json!([[-4, 3], [0, 1u64 << 53]]));
        assert_eq!(Vec::from_iter(object.keys()), ["small", "large", "large_decimal"]);
        assert_eq!(object["large_decimal"], json!([["-4", "3"], ["0", "9007199254740992"]]));
    }
}
