//! Whether the numbers of a file, which are a power of two, may be something else than one table.

/// Shorter rows are more likely to be points with their values, or a narrow layout.
const SHORTEST_TABLE: usize = 4;

/// The parts into which one kind of boundary cuts the numbers: line ends, blank lines, or the
/// closing brackets of one depth.
#[derive(Clone, Debug, Default)]
pub(super) struct Parts {
    /// Where the last part ends.
    end: usize,
    count: usize,
    /// Their length, if it is the same for all.
    pub(super) width: Option<usize>,
    has_misfit: bool,
}

impl Parts {
    /// Ends a part after the values so far, which as a table would have `output_bits` if given.
    pub(super) fn cut(&mut self, values: &[u32], output_bits: Option<u32>) {
        let part = &values[self.end..];
        if part.is_empty() {
            return;
        }
        let bits = part.len().ilog2().max(output_bits.unwrap_or(0));
        self.has_misfit = self.has_misfit
            || !(part.len() >= SHORTEST_TABLE && part.len().is_power_of_two())
            || part.iter().any(|value| value.unbounded_shr(bits) != 0);
        self.width = Some(part.len()).filter(|_| self.count == 0 || self.width == Some(part.len()));
        (self.end, self.count) = (values.len(), self.count + 1);
    }

    /// Whether there are several, which cover `length` values and are each a table.
    pub(super) fn are_tables(&self, length: usize) -> bool {
        self.count > 1 && self.end == length && !self.has_misfit
    }
}

/// A reading of rows of one width that no degree rules out.
pub(super) fn other_reading(values: &[u32], width: usize) -> Option<&'static str> {
    let rows = values.len() / width;
    let column = |first: usize| values[first..].iter().step_by(2);
    if width == 2 && rows >= 4 && (permutes(column(0)) || permutes(column(1))) {
        Some(
            "a column may hold the points; \
             to give points and values, list them in order under the heading `x,f(x)`",
        )
    } else if width >= SHORTEST_TABLE && rows == 2 && counts(&values[..width]) {
        Some("the first row may hold the points, and should then be removed")
    } else if width >= SHORTEST_TABLE
        && rows > 1
        && values.chunks(width).all(|row| permutes(row.iter()))
    {
        Some(
            "each row may be a table of its own, for --tables; or the rows may be chosen by other \
             bits than the highest, as in DES, which no -n settles",
        )
    } else {
        None
    }
}

/// Whether the numbers are 0, 1, 2 and so on.
pub(super) fn counts<'a>(numbers: impl IntoIterator<Item = &'a u32>) -> bool {
    numbers.into_iter().zip(0..).all(|(&number, index)| number == index)
}

fn permutes<'a>(numbers: impl Iterator<Item = &'a u32>) -> bool {
    let mut sorted: Vec<u32> = numbers.copied().collect();
    sorted.sort_unstable();
    counts(&sorted)
}
