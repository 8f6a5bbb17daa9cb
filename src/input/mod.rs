//! Files of points, of formulas and of look-up tables, as people and programs write them.
//!
//! Every reader takes UTF-8, UTF-16 or UTF-32 with any line ends, and skips blank lines, comments
//! and a title. What could be read in two ways is refused with its line. A skipped title stays
//! available, so that a program can tell its user.
//!
//! ```
//! use gf2slice::input::Table;
//!
//! let source = "static const uint8_t s[4] = { 0x0, 0x2, /* t^2 */ 0x3, 0x1 };";
//! let table = Table::read(source.as_bytes())?;
//! assert_eq!((table.degree(), table.values()), (2, &[0, 2, 3, 1][..]));
//! # Ok::<(), gf2slice::Error>(())
//! ```

mod anf;
mod cells;
mod decoder;
mod error;
mod formulas;
mod hints;
mod lexer;
mod number;
mod points;
mod printed;
mod table;
mod tables;
mod title;
mod wrapping;

pub use anf::AnfReader;
pub use decoder::Line;
pub use error::InputError;
pub use formulas::FormulaReader;
pub use number::Radix;
pub use points::PointReader;
pub use table::Table;
pub use tables::{Layout, ListedTable, TableReader, Tables};
