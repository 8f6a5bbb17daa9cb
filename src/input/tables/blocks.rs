//! Joins rows into blocks, and picks the block that is a file's one table.

use std::io::Read;

use super::block::{Block, Form, SHORTEST_TABLE, is_table};
use super::rows::Rows;
use crate::input::{InputError, number};

#[derive(Debug)]
pub(super) struct Blocks<R> {
    pub(super) rows: Rows<R>,
    /// Whether a blank line ends a block.
    pub(super) are_paragraphs: bool,
    /// The row that was read to find the end of the last block.
    ahead: Option<Block>,
    /// Points with their values, which any text may lie between.
    mapping: Option<Block>,
    has_rows: bool,
}

impl<R: Read> Blocks<R> {
    pub(super) fn new(source: R) -> Self {
        Self {
            rows: Rows::new(source),
            are_paragraphs: false,
            ahead: None,
            mapping: None,
            has_rows: false,
        }
    }

    pub(super) fn next(&mut self) -> Result<Option<Block>, InputError> {
        let Some(mut block) = self.ahead.take().map_or_else(|| self.row(), |row| Ok(Some(row)))?
        else {
            return Ok(None);
        };
        let mut is_labelled = !block.label.is_empty();
        while !self.rows.are_tables
            && let Some(row) = self.row()?
        {
            if !self.joins(&block, is_labelled, &row) {
                self.ahead = Some(row);
                break;
            }
            is_labelled = !row.label.is_empty();
            block.has_more_labels |= is_labelled;
            if row.list != block.list {
                block.second_list.get_or_insert(row.line);
            }
            block.cut(row.level)?;
            block.extend(row)?;
            if block.form == Form::Lines && !is_labelled {
                self.rows.add_single_values(&mut block)?;
            }
        }
        Ok(Some(block))
    }

    /// Whether `row` goes on with `block`, whose last row may have a label.
    fn joins(&self, block: &Block, is_labelled: bool, row: &Block) -> bool {
        let last_width = block.values.len() - block.cuts.last().map_or(0, |cut| cut.0 as usize);
        let width = row.values.len();
        match row.form {
            _ if row.form != block.form || row.level == 0 => false,
            _ if self.are_paragraphs && (row.level > 1 || row.list != block.list && width > 32) => {
                false
            }
            Form::Lines if !row.label.is_empty() => width == last_width,
            // The label is the corner of a grid, or the name of a table that takes several lines.
            Form::Lines if is_labelled => {
                width == last_width + 1 || width <= last_width && !is_table(&block.values, None)
            }
            _ => true,
        }
    }

    /// The next row, or a whole mapping.
    fn row(&mut self) -> Result<Option<Block>, InputError> {
        while let Some(row) = self.rows.next()? {
            if row.form != Form::Mapping || !row.heading.is_empty() {
                self.has_rows = true;
                return Ok(Some(row));
            }
            let is_start = row.values[0] == 0;
            match &mut self.mapping {
                Some(mapping)
                    if mapping.label == row.label && !(is_start && mapping.values[0] == 0) =>
                {
                    mapping.extend(row)?;
                }
                Some(mapping) if !is_start && mapping.values.len() >= 2 * SHORTEST_TABLE => {}
                _ => {
                    if let Some(mapping) = self.mapping.replace(row).filter(|m| self.is_data(m)) {
                        return Ok(Some(mapping));
                    }
                }
            }
        }
        Ok(self.mapping.take().filter(|mapping| self.is_data(mapping)))
    }

    /// Code is full of assignments, and a log of times. A table has many points, and 0 and 1 among them.
    fn is_data(&self, mapping: &Block) -> bool {
        let fewest = if self.has_rows { 16 } else { SHORTEST_TABLE };
        let has = |point| mapping.values.iter().step_by(2).any(|&x| x == point);
        mapping.values.len() >= 2 * fewest && (0..SHORTEST_TABLE as u32).all(has)
    }

    /// The largest block, if no other could be the table or a part of it. The others count as code.
    pub(super) fn only(&mut self, output_bits: Option<u32>) -> Result<Block, InputError> {
        let mut blocks =
            std::iter::from_fn(|| self.next().transpose()).collect::<Result<Vec<_>, _>>()?;
        let size = |block: &Block| match block.is_packed() {
            true => block.hex_words.iter().map(|word| word.len() / 4).sum(),
            false => block.values.len(),
        };
        let largest = (0..blocks.len()).rev().max_by_key(|&index| size(&blocks[index]));
        let table = blocks.remove(largest.ok_or(InputError::Empty { expected: "table" })?);
        let is_rival = |other: &Block| {
            let is_piece =
                table.form == Form::Lines && other.form == Form::Lines && other.label.is_empty();
            // It may be a table with a slip in it.
            let count = other.values.len();
            let is_like_table = count >= 2 * SHORTEST_TABLE && other.largest.0 < 2 * count as u128;
            is_piece
                || is_like_table
                || is_table(&other.values, output_bits)
                || size(&table) < 2 * size(other).max(SHORTEST_TABLE)
        };
        let Some(rival) = blocks.into_iter().find(is_rival) else { return Ok(table) };
        let mut both = [table, rival];
        both.sort_by_key(|block| block.line);
        if let Some(fault) = both.iter_mut().find_map(|block| block.fault.take()) {
            return Err(fault);
        }
        let named =
            both.iter().rfind(|block| block.form != Form::Mapping && !block.label.is_empty());
        Err(match named {
            Some(block) => InputError::BadNumber {
                line: block.line,
                text: number::excerpt(&block.label),
                reason: "is not a number, but the label, variable or keyword argument of one of \
                         several lists; use --tables to read each, or remove the others",
            },
            None => InputError::Syntax {
                line: both[1].line,
                reason: "more numbers follow the end of a table, or text that interrupts it; \
                         use --tables to read each, or remove what does not belong",
            },
        })
    }
}
