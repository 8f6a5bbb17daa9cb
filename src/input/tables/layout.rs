//! The ways in which a block of numbers can be a table, and the choice among them.

use std::str::FromStr;

use super::block::{Block, Form, SHORTEST_TABLE, counts, is_table};
use super::code::is_separator;
use super::{Expected, columns};
use crate::input::InputError;

/// So many points do not count up by chance, and so many rows are not all bits by chance.
const CONVINCING: usize = 8;

/// How the numbers of a file make a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// Every number is a value, in the order of the points.
    List,
    /// Each point stands before its value, or above it. The pairs may be folded into several columns.
    Pairs,
    /// Each value stands before its point, or above it.
    ReversedPairs,
    /// The rows have labels, which are the high bits of the points. The columns may have labels too.
    Grid,
    /// Each row has the bits of a value, the highest first. Those of its point may come before them.
    Bits,
    /// Each row has the bits of a value, the lowest first.
    ReversedBits,
    /// The highest and the lowest bit of a point choose one of four rows, as in DES.
    Des,
}

impl Layout {
    /// Every layout.
    pub const ALL: &[Self] = &[
        Self::List,
        Self::Pairs,
        Self::ReversedPairs,
        Self::Grid,
        Self::Bits,
        Self::ReversedBits,
        Self::Des,
    ];

    /// Its name for `--layout`.
    pub fn name(self) -> &'static str {
        ["list", "pairs", "reversed-pairs", "grid", "bits", "reversed-bits", "des"][self as usize]
    }

    /// What to tell a user who did not ask for this layout.
    pub(super) fn note(self) -> Option<&'static str> {
        match self {
            Self::Pairs | Self::ReversedPairs => {
                Some("the numbers that count up from 0 are read as the points")
            }
            Self::Grid => Some("the grid is read row by row, without its labels"),
            Self::Bits => Some(
                "each row is read as the bits of a value, with the first as the highest; for the lowest, add --layout reversed-bits",
            ),
            _ => None,
        }
    }
}

impl FromStr for Layout {
    type Err = crate::Error;

    fn from_str(name: &str) -> crate::Result<Self> {
        let layout = Self::ALL.iter().find(|layout| layout.name() == name);
        Ok(*layout.ok_or_else(|| InputError::UnknownLayout { name: name.into() })?)
    }
}

/// A layout other than a list that the numbers fit.
enum Reading {
    /// A list would not look like this.
    Evident(Layout, Vec<u32>),
    /// The user must choose. It says how.
    Possible(&'static str),
}

/// Where pair i is among the cells, and how far its second number is from its first.
type Fold<'a> = &'a dyn Fn(usize) -> (usize, usize);

/// Rows of one width.
#[derive(Clone, Copy)]
struct Matrix<'a> {
    cells: &'a [u32],
    width: usize,
    height: usize,
}

/// The values of the table, in the layout that was asked for or else the only one that they can have.
pub(super) fn read(mut block: Block, expected: Expected) -> Result<(Layout, Vec<u32>), InputError> {
    let line = block.line;
    let is_grid = expected.layout != Some(Layout::List) && remove_labels(&mut block);
    let list = if is_grid { Layout::Grid } else { Layout::List };
    let width =
        if block.form == Form::Mapping { 2 } else { block.parts(1).next().map_or(1, <[u32]>::len) };
    let is_even = block.form == Form::Mapping || block.parts(1).all(|row| row.len() == width);
    let matrix =
        is_even.then(|| Matrix { cells: &block.values, width, height: block.values.len() / width });
    if let Some(layout) = expected.layout {
        let values = match layout {
            _ if layout == list => return Ok((list, block.values)),
            Layout::Pairs | Layout::ReversedPairs => {
                matrix.and_then(|m| m.pairs(layout)).map(|pairs| pairs.0)
            }
            Layout::Bits | Layout::ReversedBits => {
                matrix.and_then(|m| m.bits(layout, expected)).map(|bits| bits.0)
            }
            Layout::Des => matrix.and_then(Matrix::des),
            _ => None,
        };
        let reason = "the numbers are not arranged in the layout that was given";
        return Ok((layout, values.ok_or(InputError::Syntax { line, reason })?));
    }

    let (names, _) = columns::names(&block.heading);
    let readings = matrix.into_iter().flat_map(|matrix| {
        let as_pairs = |layout| as_pairs(matrix, layout, &block, &names, expected);
        [
            as_pairs(Layout::Pairs),
            as_pairs(Layout::ReversedPairs),
            as_bits(matrix, &block, expected),
            as_des(matrix),
            as_numbered_rows(matrix, expected),
        ]
    });
    let mut doubt = None;
    for reading in readings.flatten() {
        match reading {
            Reading::Evident(layout, values) => return Ok((layout, values)),
            Reading::Possible(reason) => doubt = doubt.or(Some(reason)),
        }
    }
    if block.form == Form::Mapping && doubt.is_none()
        || block.form != Form::List && names.iter().any(|name| name == "x")
    {
        return Err(InputError::Syntax { line, reason: columns::BAD_COLUMNS });
    }
    if let Some(line) = block.second_list {
        let reason = "more numbers follow the end of the list, as in a file for --tables";
        return Err(InputError::AmbiguousLayout { line, reason });
    }
    if let Some(reason) = doubt {
        return Err(InputError::AmbiguousLayout { line, reason });
    }
    // The labels of a grid may also be the points of a table in each column.
    let is_narrow = || block.values.iter().all(|&value| (value as usize) < block.values.len() / 2);
    check_single(&block, is_grid && (width == 2 || width > 2 && is_narrow()), expected)?;
    Ok((list, block.values))
}

/// Refuses a list that may be several tables, unless the degree of the whole is expected.
fn check_single(block: &Block, has_columns: bool, expected: Expected) -> Result<(), InputError> {
    let (line, length) = (block.line, block.values.len());
    let deepest = block.cuts.iter().map(|cut| cut.1).max().unwrap_or(0);
    let has_tables = !block.is_wrapped
        && (1..=deepest)
            .any(|level| block.parts(level).all(|part| is_table(part, expected.output_bits)));

    let reason = match () {
        _ if block.has_more_labels || has_tables && !length.is_power_of_two() => {
            "each row may be a table of its own, for --tables"
        }
        _ if expected.is_length(length) || !length.is_power_of_two() => return Ok(()),
        _ if has_tables => return Err(InputError::SeveralTables { line, degree: length.ilog2() }),
        _ if has_columns => {
            "each column may be a table of its own; to read the grid row by row, add --layout grid"
        }
        _ => return Ok(()),
    };
    Err(InputError::AmbiguousLayout { line, reason })
}

/// Removes the labels of a grid, if the block is one: each row starts with its index or its offset, and
/// a row above them may number the columns.
fn remove_labels(block: &mut Block) -> bool {
    let Some(width) = block.parts(1).nth(1).map(|row| row.len() - 1).filter(|&width| width > 0)
    else {
        return false;
    };
    let has_top =
        block.cuts[0].0 as usize == width && counts(block.values[..width].iter().copied());
    let rows = || block.parts(1).skip(usize::from(has_top));
    let are_labels = |step| {
        rows().zip(0..).all(|(row, i)| row.len() == width + 1 && row[0] as usize == i * step)
    };
    // Otherwise the labels are points, or the numbers are a power of two with them.
    let are_bits = || {
        block.cuts.len() >= CONVINCING - 1
            && rows().all(|row| row.iter().skip(1).all(|&bit| bit < 2))
    };
    let is_wide = has_top || width > 1 && (width.is_power_of_two() || are_bits());
    if !is_wide || rows().nth(1).is_none() || !(are_labels(1) || are_labels(width)) {
        return false;
    }
    block.values = rows().flat_map(|row| &row[1..]).copied().collect();
    block.cuts =
        (width..block.values.len()).step_by(width).map(|start| (start as u32, 1)).collect();
    true
}

fn as_pairs(
    matrix: Matrix,
    layout: Layout,
    block: &Block,
    names: &[String],
    expected: Expected,
) -> Option<Reading> {
    let is_reversed = layout == Layout::ReversedPairs;
    let has_points_above =
        matrix.height == 2 && !is_reversed && counts(matrix.cells[..matrix.width].iter().copied());
    let (values, is_in_order) =
        (matrix.width > 1 && matrix.height > 1).then(|| matrix.pairs(layout))??;
    let names: Vec<&String> = names.iter().filter(|name| !name.is_empty()).collect();
    let x = names.iter().position(|name| *name == "x");
    let is_named = names.len() == matrix.width
        && (x.is_some() || names.len() == 2)
        && x.unwrap_or(0) == usize::from(is_reversed);
    let is_plain =
        block.form == Form::Mapping || block.has_more_labels || expected.is_length(values.len());
    // Read as a list, these numbers would never use their highest bit.
    let is_narrow = values.iter().all(|&value| (value as usize) < values.len());
    let is_unlike_list =
        is_narrow && values.len() >= CONVINCING && !expected.is_length(matrix.cells.len());
    // A table may be sorted by its values, and then it is they that count up.
    let words = block.heading.to_lowercase();
    let second_word = words.split(is_separator).filter(|word| !word.is_empty()).nth(1);
    let first_label = block.label.trim_matches(is_separator).to_lowercase();
    let has_points_second = second_word.is_some_and(columns::names_points)
        || block.has_more_labels && columns::names_values(&first_label);
    let is_contradicted = has_points_second && !is_reversed && block.form != Form::Mapping;
    if is_in_order && !is_contradicted && (is_named || !is_reversed && (is_plain || is_unlike_list))
    {
        return Some(Reading::Evident(layout, values));
    }
    let is_folded =
        is_table(&values, expected.output_bits) && !expected.is_length(matrix.cells.len());
    let is_possible = matrix.width == 2 || is_in_order && (has_points_above || is_folded);
    (is_possible && values.len() >= SHORTEST_TABLE).then_some(Reading::Possible(match matrix.height {
        2 => "the first row may hold the points (--layout pairs), or the second (--layout reversed-pairs)",
        _ => "a column may hold the points, before the values (--layout pairs) or after them (--layout reversed-pairs)",
    }))
}

fn as_bits(matrix: Matrix, block: &Block, expected: Expected) -> Option<Reading> {
    let (values, bits) = matrix.bits(Layout::Bits, expected)?;
    let degree = matrix.height.ilog2();
    let fits = bits <= expected.output_bits.unwrap_or(degree) && matrix.height >= SHORTEST_TABLE;
    let is_usual =
        bits == degree || bits as usize != matrix.width || !matrix.cells.len().is_power_of_two();
    let is_evident = expected.output_bits == Some(bits)
        || expected.is_length(matrix.height)
        || is_usual && matrix.height >= CONVINCING;
    // A heading such as `y0 y1 y2 y3` may put the lowest bit first.
    let first_name = block.heading.split(is_separator).find(|name| !name.is_empty());
    let may_ascend = first_name.is_some_and(|name| name.ends_with('0'));
    (fits && !expected.is_length(matrix.cells.len())).then_some(match is_evident && !may_ascend {
        true => Reading::Evident(Layout::Bits, values),
        false => Reading::Possible("each row may be the bits of a value, from the highest (--layout bits) or from the lowest (--layout reversed-bits)"),
    })
}

/// Rows that are numbered from 1, or that have several values for each point.
fn as_numbered_rows(matrix: Matrix, expected: Expected) -> Option<Reading> {
    let Matrix { cells, width, height } = matrix;
    let is_numbered = cells[0] < 2
        && counts(cells.iter().step_by(width).map(|number| number.wrapping_sub(cells[0])));
    let is_narrow = || cells.iter().all(|&cell| cell as usize <= cells.len() / 2);
    (width > 1 && height >= CONVINCING && is_numbered && is_narrow() && !expected.is_length(cells.len())).then_some(Reading::Possible(
"the first column may number the rows; keep only the values, or the points from 0 under `x` and the values under `f(x)`"))
}

fn as_des(matrix: Matrix) -> Option<Reading> {
    let permutes = |row: &[u32]| arranged(row.len(), |i| (row[i], 0)).is_some();
    let is_possible = matrix.width >= SHORTEST_TABLE
        && matrix.height > 1
        && matrix.cells.chunks(matrix.width).all(permutes);
    is_possible.then_some(Reading::Possible(
        "each row may be a table of its own, for --tables; or the outer bits of a point may choose the row, as in DES (--layout des)",
    ))
}

impl Matrix<'_> {
    /// The values beside or under the points, and whether the points are in order.
    fn pairs(self, layout: Layout) -> Option<(Vec<u32>, bool)> {
        let Self { cells, width, height } = self;

        let down = |i: usize| (i % height * width + i / height * 2, 1);
        let across = |i: usize| (2 * i, 1);
        let in_strips = |i: usize| (i / width * 2 * width + i % width, width);
        let folds: [(Fold, bool); 3] = [
            (&down, width % 2 == 0),
            (&across, width % 2 == 0),
            (&in_strips, height % 2 == 0 && width > 2),
        ];
        let read = |&(place, _): &(Fold, bool)| {
            let pair = |i| match (place(i), layout) {
                ((at, step), Layout::Pairs) => (cells[at], cells[at + step]),
                ((at, step), _) => (cells[at + step], cells[at]),
            };
            Some((
                arranged(cells.len() / 2, pair)?,
                counts((0..cells.len() / 2).map(|i| pair(i).0)),
            ))
        };
        folds.iter().filter(|fold| fold.1).filter_map(read).max_by_key(|pairs| pairs.1)
    }

    /// The values whose bits the rows are, and how many bits each has.
    fn bits(self, layout: Layout, expected: Expected) -> Option<(Vec<u32>, u32)> {
        let Self { cells, width, height } = self;
        (width > 1 && height.is_power_of_two() && cells.iter().all(|&bit| bit < 2)).then_some(())?;
        let join = |bits: &[u32]| match layout {
            Layout::Bits => bits.iter().fold(0, |value, bit| value << 1 | bit),
            _ => bits.iter().rfold(0, |value, bit| value << 1 | bit),
        };
        let degree = height.ilog2() as usize;
        let may_have_points = width > degree && expected.output_bits != Some(width as u32);
        let has_points =
            may_have_points && counts(cells.chunks(width).map(|row| join(&row[..degree])));
        let start = if has_points { degree } else { 0 };
        let values = cells.chunks(width).map(|row| join(&row[start..]));
        (width - start <= 32).then(|| (values.collect(), (width - start) as u32))
    }

    fn des(self) -> Option<Vec<u32>> {
        let Self { cells, width, height } = self;
        let value = |x: usize| cells[(x / (2 * width) * 2 + x % 2) * width + x / 2 % width];
        (height == 4).then(|| (0..cells.len()).map(value).collect())
    }
}

/// The values in the order of their points, if the pairs have each point below `count` once.
fn arranged(count: usize, pair: impl Fn(usize) -> (u32, u32)) -> Option<Vec<u32>> {
    (0..count).all(|i| (pair(i).0 as usize) < count).then_some(())?;
    let (mut values, mut is_seen) = (vec![0; count], vec![false; count]);
    for (point, value) in (0..count).map(pair) {
        (!std::mem::replace(&mut is_seen[point as usize], true)).then_some(())?;
        values[point as usize] = value;
    }
    Some(values)
}
