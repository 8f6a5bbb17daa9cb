//! Functions given by their coordinates, each in algebraic normal form.

use std::io::{ErrorKind::OutOfMemory, Read};

use super::{FormulaReader, InputError, Line, Table, number};
use crate::Result;

/// The most monomials that multiplying out the brackets of a file may give.
const MAX_EXPANSION: usize = 1 << 24;
const MAX_NESTING: usize = 64;

/// Bit i says whether the variable with index i is a factor.
type Monomial = u32;

/// Reads a function whose coordinates are polynomials over GF(2), one on each line or between commas.
///
/// The first coordinate and the first variable are the lowest bits. The variables are numbered from 0
/// if one of them has that index, and else from 1.
///
/// ```
/// use gf2slice::input::AnfReader;
///
/// let table = AnfReader::new("x1 + x2x3\nx1 + x2 + x1x3\nx3".as_bytes()).read()?;
/// assert_eq!(table.values(), [0, 3, 2, 1, 4, 5, 7, 6]);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Debug)]
pub struct AnfReader<R> {
    lines: FormulaReader<R>,
    degree: Option<u32>,
}

struct Coordinate {
    /// The 2 of `y2 = ...`.
    index: Option<u32>,
    monomials: Vec<Monomial>,
}

impl<R: Read> AnfReader<R> {
    /// A reader that does its own buffering.
    pub fn new(source: R) -> Self {
        Self { lines: FormulaReader::new(source), degree: None }
    }

    /// Gives the number of variables. Without it, the last is the highest that occurs.
    pub fn degree(self, degree: impl Into<Option<u32>>) -> Self {
        Self { degree: degree.into(), ..self }
    }

    /// The lines that were skipped as titles.
    pub fn titles(&self) -> &[Line] {
        self.lines.titles()
    }

    /// Reads to the end of the file. The table has an output bit for each coordinate.
    pub fn read(&mut self) -> Result<Table> {
        let mut parser = Parser::default();
        let mut coordinates = Vec::new();
        while let Some(line) = self.lines.whole_line() {
            parser.line(&line?, &mut coordinates)?;
        }
        let (line, bits) = (parser.line, coordinates.len() as u32);
        let refuse = |reason| Err(InputError::Syntax { line, reason }.into());
        Table::check_output_bits(bits)?;
        // Coordinates that are numbered go by their numbers, as the variables do.
        if coordinates.iter().any(|coordinate| coordinate.index.is_some()) {
            coordinates.sort_by_key(|coordinate| coordinate.index);
            let follows =
                |pair: &[Coordinate]| pair[0].index.map(|index| index + 1) == pair[1].index;
            if !coordinates.windows(2).all(|pair| pair[0].index.is_some() && follows(pair)) {
                return refuse("the numbers of the coordinates have a gap, or repeat");
            }
        }

        let first = u32::from(parser.variables & 1 == 0);
        let count = u32::BITS - (parser.variables >> first).leading_zeros();
        let degree = self.degree.unwrap_or(count);
        if !(1..=Table::MAX_DEGREE).contains(&degree) {
            return refuse("a function in algebraic normal form has from 1 to 28 variables");
        } else if count > degree {
            return refuse("there are more variables than the field has bits");
        } else if first == 1
            && count > 0
            && (count < degree || self.degree.is_none() && count + 1 == bits)
        {
            return refuse(
                "the variables may be numbered from 0 or from 1; add a term 0*x0, or one such as 0*x4 with the last",
            );
        }

        let mut values = Vec::new();
        values.try_reserve_exact(1 << degree).map_err(|_| InputError::Io(OutOfMemory.into()))?;
        values.resize(1 << degree, 0);
        for (bit, coordinate) in coordinates.iter().enumerate() {
            coordinate
                .monomials
                .iter()
                .for_each(|monomial| values[(monomial >> first) as usize] ^= 1 << bit);
        }
        moebius_transform(&mut values);
        Table::with_output_bits(values, bits)
    }
}

/// The value at x is the sum of the coefficients of the monomials that divide x.
fn moebius_transform(values: &mut [u32]) {
    for half in (0..values.len().ilog2()).map(|variable| 1 << variable) {
        for block in values.chunks_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            high.iter_mut().zip(low).for_each(|(high, low)| *high ^= *low);
        }
    }
}

#[derive(Default)]
struct Parser {
    line: u64,
    /// The letter of the variables, and which of them have occurred.
    letter: Option<char>,
    variables: Monomial,
    expansion: usize,
}

impl Parser {
    fn line(&mut self, line: &Line, coordinates: &mut Vec<Coordinate>) -> Result<(), InputError> {
        self.line = line.number();
        let text = plain(line.text());
        let mut rest = &*text;
        loop {
            rest = rest.trim_start_matches([' ', '\t', ',', ';', '[', ']']);
            if rest.is_empty() || coordinates.len() > u32::BITS as usize {
                return Ok(());
            }
            let is_name = |name: &str| {
                !name.contains(['+', '*', '^', ';'])
                    && name.starts_with(char::is_alphabetic)
                    && !name.split('(').next().unwrap_or(name).contains(',')
            };
            let heading = rest.split_once(['=', ':']).filter(|(name, _)| is_name(name));
            let index = heading.and_then(|(name, _)| {
                let name = name.split('(').next()?.trim_end_matches([' ', ']', '<']);
                name.rsplit(|c: char| !c.is_ascii_digit())
                    .next()?
                    .parse::<u16>()
                    .ok()
                    .map(u32::from)
            });
            rest = heading.map_or(rest, |(_, body)| body.trim_start_matches([' ', '=']));
            if heading.is_some() && rest.starts_with('[') {
                continue;
            }
            coordinates.push(Coordinate { index, monomials: self.sum(&mut rest, 0)? });
            if !rest.is_empty() && !rest.starts_with([',', ';', ']']) {
                return Err(self.unexpected(rest));
            }
        }
    }

    fn sum(&mut self, rest: &mut &str, depth: usize) -> Result<Vec<Monomial>, InputError> {
        let mut monomials = self.product(rest, depth)?;
        // `^` is the sum of C, but `x1^1` may be a power.
        let is_power = |after: &str| after.starts_with(|c: char| c.is_ascii_digit());
        while let Some(after) =
            rest.strip_prefix('+').or(rest.strip_prefix('^').filter(|after| !is_power(after)))
        {
            *rest = after;
            monomials.extend(self.product(rest, depth)?);
        }
        Ok(monomials)
    }

    fn product(&mut self, rest: &mut &str, depth: usize) -> Result<Vec<Monomial>, InputError> {
        let mut product = self.factor(rest, depth)?;
        loop {
            // A tab between two variables may end a cell, so it makes no product.
            let is_cell = rest.trim_start_matches(' ').starts_with('\t');
            *rest = rest.trim_start();
            match rest.strip_prefix(['*', '&']) {
                Some(after) => *rest = after,
                None if !is_cell && rest.starts_with(|c: char| c.is_alphabetic() || c == '(') => {}
                None => return Ok(product),
            }
            let factor = self.factor(rest, depth)?;
            self.expansion +=
                product.len().saturating_mul(factor.len()).saturating_sub(1).min(MAX_EXPANSION + 1);
            if self.expansion > MAX_EXPANSION {
                return Err(InputError::Syntax {
                    line: self.line,
                    reason: "multiplying out the brackets gives too many terms",
                });
            }
            product = product.iter().flat_map(|a| factor.iter().map(move |b| a | b)).collect();
        }
    }

    fn factor(&mut self, rest: &mut &str, depth: usize) -> Result<Vec<Monomial>, InputError> {
        let start = rest.trim_start();
        let mut chars = start.chars();
        let first = chars.next();
        *rest = chars.as_str();
        match first {
            Some('0') => Ok(Vec::new()),
            Some('1') => Ok(vec![0]),
            Some('(') if depth < MAX_NESTING => {
                let sum = self.sum(rest, depth + 1)?;
                *rest = rest.strip_prefix(')').ok_or_else(|| self.unexpected(rest))?;
                Ok(sum)
            }
            Some(letter)
                if letter.is_alphabetic() && *self.letter.get_or_insert(letter) == letter =>
            {
                let index = take_index(rest).ok_or_else(|| self.unexpected(start))?;
                self.variables |= 1 << index;
                Ok(vec![1 << index])
            }
            _ => Err(self.unexpected(start)),
        }
    }

    fn unexpected(&self, text: &str) -> InputError {
        let reason = "is no part of a sum of products of 1 and of variables such as x0, x1, x2";
        match text {
            "" => InputError::Syntax { line: self.line, reason: "the coordinate ends too soon" },
            _ => InputError::BadNumber { line: self.line, text: number::excerpt(text), reason },
        }
    }
}

/// Takes the `12` of `x12`, or the `[12]` of `x[12]`.
fn take_index(rest: &mut &str) -> Option<u32> {
    let inside = rest.strip_prefix('[');
    let digits = inside.unwrap_or(rest);
    let after = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    *rest = if inside.is_some() { after.strip_prefix(']')? } else { after };
    digits[..digits.len() - after.len()].parse().ok().filter(|&index| index <= Table::MAX_DEGREE)
}

/// The line in ASCII, without LaTeX's markup or a comment.
fn plain(line: &str) -> String {
    const SPELLINGS: [(&str, &str); 6] =
        [("\\oplus", "+"), ("\\cdot", "*"), ("&=", "="), ("\\\\", ";"), ("\\,", " "), ("^^", "+")];
    let line = line.split("//").next().unwrap_or(line);
    let line = SPELLINGS.iter().fold(line.to_owned(), |line, (from, to)| line.replace(from, to));
    let ascii = |c: char| match c {
        '_' | '{' | '$' | '"' => None,
        '}' => Some(' '),
        '⊕' => Some('+'),
        '·' | '⋅' | '∧' => Some('*'),
        '₀'..='₉' => char::from_digit(c as u32 - '₀' as u32, 10),
        _ => Some(c),
    };
    line.trim_end_matches('.').chars().filter_map(ascii).collect()
}
