//! Buffered standard output.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};

use serde::{Serialize, Serializer};

use crate::progress::Pause;

/// An element as JSON has it.
pub fn hex(element: u128) -> String {
    format!("{element:#x}")
}

/// [`hex`] without an allocation or the formatter, which cost more than an evaluation.
pub struct Hex(pub u128);

impl Hex {
    /// Writes `0x` and the digits at the start of `text`, and returns their length.
    fn write(&self, text: &mut [u8; 35]) -> usize {
        let mut rest = self.0;
        let length = (rest | 1).ilog2() as usize / 4 + 3;
        text[..2].copy_from_slice(b"0x");
        for digit in text[2..length].iter_mut().rev() {
            *digit = b"0123456789abcdef"[rest as usize % 16];
            rest >>= 4;
        }
        length
    }
}

impl Serialize for Hex {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut text = [0; 35];
        let length = self.write(&mut text);
        serializer.serialize_str(str::from_utf8(&text[..length]).expect("digits are ASCII"))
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

    /// An element in hex, on a line of its own.
    pub fn hex_line(&mut self, element: u128) -> io::Result<()> {
        let mut line = [b'\n'; 35];
        let length = Hex(element).write(&mut line);
        self.write_all(&line[..=length])
    }

    /// One JSON value on a line of its own.
    pub fn json(&mut self, value: &impl Serialize) -> io::Result<()> {
        serde_json::to_writer(&mut self.0, value).map_err(|error| explain(error.into()))?;
        self.write_all(b"\n")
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
