//! The points and the values of a table, among the other columns of a spreadsheet.

/// Which cells of each row hold numbers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Columns {
    pub(super) separator: char,
    pub(super) count: usize,
    pub(super) points: usize,
    pub(super) values: usize,
}

impl Columns {
    /// From a heading of three or more cells, if just one is `x` and just one names the values.
    pub(super) fn of_heading(line: &str) -> Option<Self> {
        let separator = [',', ';', '\t'].into_iter().max_by_key(|&c| line.matches(c).count())?;
        let mut is_quoted = false;
        let names = line.split(|c| {
            is_quoted ^= c == '"';
            c == separator && !is_quoted
        });
        let names: Vec<String> =
            names.map(|name| name.trim().trim_matches(['"', '\'']).to_lowercase()).collect();
        let only = |is_wanted: fn(&str) -> bool| {
            let mut found = (0..names.len()).filter(|&column| is_wanted(&names[column]));
            found.next().filter(|_| found.next().is_none())
        };
        let (points, values) = (only(|name| name == "x")?, only(names_values)?);
        (names.len() > 2).then_some(Self { separator, count: names.len(), points, values })
    }

    pub(super) fn holds_numbers(&self, column: usize) -> bool {
        column == self.points || column == self.values
    }
}

fn names_values(name: &str) -> bool {
    name.ends_with("(x)")
        || name.ends_with("[x]")
        || matches!(name, "y" | "f" | "s" | "value" | "output" | "out")
}
