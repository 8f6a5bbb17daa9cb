//! Files of points.

use std::io::Read;

use super::list::{Content, List, Token};
use super::{InputError, Line, Radix};
use crate::{Error, Field, Result};

const INPUT_NAMES: [&str; 3] = ["x", "y", "z"];

/// Reads points one at a time, in constant memory however they are laid out. It does its own
/// buffering.
///
/// A point has an element for each input. A line or a pair of brackets may hold several points,
/// but no part of one. A heading such as `y,x` gives the order of the columns.
///
/// ```
/// use gf2slice::{Field, input::PointReader};
///
/// let mut points = PointReader::new("x,y\r\n1,0x1f\r\n".as_bytes(), &Field::new(8)?, 2)?;
/// assert_eq!(points.next_point()?, Some(&[1, 31][..]));
/// assert_eq!(points.next_point()?, None);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Debug)]
pub struct PointReader<R> {
    list: List<R>,
    field: Field,
    /// For each column, the input that it holds.
    order: Vec<usize>,
    point: Vec<u128>,
    /// The numbers read in this row.
    in_row: usize,
    in_first_row: bool,
    failed: bool,
}

impl<R: Read> PointReader<R> {
    /// A reader of points with 1, 2 or 3 elements of `field`.
    pub fn new(source: R, field: &Field, inputs: usize) -> Result<Self> {
        if !(1..=INPUT_NAMES.len()).contains(&inputs) {
            return Err(Error::InputCount { expected: inputs, given: INPUT_NAMES.len() });
        }
        Ok(Self {
            list: List::new(source, Content::Points),
            field: field.clone(),
            order: (0..inputs).collect(),
            point: vec![0; inputs],
            in_row: 0,
            in_first_row: true,
            failed: false,
        })
    }

    /// Sets the base of numbers that have no prefix.
    pub fn radix(mut self, radix: Radix) -> Self {
        self.list.radix = radix;
        self
    }

    /// The next point; `None` at the end of the file, and after an error.
    pub fn next_point(&mut self) -> Result<Option<&[u128]>> {
        let found = !self.failed && self.read_point().inspect_err(|_| self.failed = true)?;
        Ok(found.then_some(&self.point))
    }

    /// The lines that were skipped as titles, all known once a point has been read.
    pub fn titles(&self) -> &[Line] {
        &self.list.titles
    }

    fn read_point(&mut self) -> Result<bool, InputError> {
        let inputs = self.point.len();
        while let Some(token) = self.list.next()? {
            let Token::Number(value) = token else {
                if matches!(token, Token::End(boundary) if boundary.ends_row) {
                    self.end_row()?;
                }
                continue;
            };
            if !self.field.contains(value) {
                let (line, degree) = (self.list.line, self.field.degree());
                return Err(InputError::OutsideField { line, value, degree });
            }
            if self.in_first_row && self.in_row == 0 {
                self.follow_heading();
            }
            self.point[self.order[self.in_row % inputs]] = value;
            self.in_row += 1;
            if self.in_row.is_multiple_of(inputs) {
                return Ok(true);
            }
        }
        if self.in_first_row && !self.titles().is_empty() {
            return Err(InputError::Empty { expected: "points under its title" });
        }
        Ok(false)
    }

    fn follow_heading(&mut self) {
        let input = |name: &str| INPUT_NAMES.iter().position(|x| x.eq_ignore_ascii_case(name));
        let order: Vec<usize> = self.list.heading().into_iter().map_while(input).collect();
        if order.len() == self.order.len() && self.order.iter().all(|i| order.contains(i)) {
            self.order = order;
        }
    }

    /// Named columns must be the inputs, or an index column would pass for more points.
    fn end_row(&mut self) -> Result<(), InputError> {
        let (found, inputs) = (std::mem::take(&mut self.in_row), self.point.len());
        let named = std::mem::take(&mut self.in_first_row) && self.list.heading().len() == found;
        if found.is_multiple_of(inputs) && (!named || found == inputs) {
            return Ok(());
        }
        Err(InputError::Columns { line: self.list.line, found, inputs })
    }
}
