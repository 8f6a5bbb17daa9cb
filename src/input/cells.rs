//! The formulas on one line: the items of a list, or the cells of a table's row.

use super::Line;
use super::tables::columns;
use crate::notation::{Beginning, Ending, beginning, ending};

/// Definitions before a list are repeated for each item, so they must be short.
const MAX_DEFINITIONS: usize = 1 << 12;

/// How many lists may lie inside each other.
const MAX_DEPTH: usize = 4;

/// What LaTeX draws between the rows of a table.
const RULES: [&str; 5] = ["\\hline", "\\toprule", "\\midrule", "\\bottomrule", "\\centering"];

impl Line {
    /// The formulas of a text that comes from no file, as [`FormulaReader`](super::FormulaReader) finds
    /// them in a line. The `names` are those that have been defined.
    ///
    /// ```
    /// use gf2slice::input::Line;
    ///
    /// let list = Line::split("[x^3, Tr(x, 2)]", &[]);
    /// assert_eq!(Vec::from_iter(list.iter().map(Line::text)), ["x^3", "Tr(x, 2)"]);
    /// assert_eq!(Line::split("[y, x + y^3]", &[]).len(), 1);
    /// ```
    pub fn split(text: &str, names: &[&str]) -> Vec<Self> {
        formulas(text, names).iter().map(|formula| Self::new(1, formula)).collect()
    }
}

/// Whether a line is empty, or only lays out a table of LaTeX, Markdown or Excel.
pub(super) fn is_frame(line: &str) -> bool {
    let is_environment = [
        "\\begin{tab",
        "\\end{tab",
        "\\begin{array",
        "\\end{array",
        "\\caption",
        "\\label",
        "\\cline",
    ];
    let is_markdown = line.contains("---") && line.chars().all(|c| "|-:+ ".contains(c));
    is_markdown
        || line.len() == 5 && line.starts_with("sep=") && line.ends_with([',', ';'])
        || is_blank(line)
        || is_environment.iter().any(|start| line.starts_with(start)) && !line.contains('&')
}

/// Whether the text has only rules, spacing and other markup: a sign after it is then its first token.
fn is_blank(text: &str) -> bool {
    if !text.is_empty() && !text.starts_with(['\\', '$']) {
        return false;
    }
    let text = RULES.iter().fold(text.to_owned(), |text, rule| text.replace(rule, ""));
    ['+', '-'].into_iter().all(|sign| beginning(&format!("{text} {sign}")) == Beginning::Sign(sign))
}

/// The cell of a spreadsheet's row, if just one column of the heading is named as that of the formulas.
pub(super) fn under_heading<'a>(heading: &str, row: &'a str) -> Option<&'a str> {
    let (names, separator) = columns::names(heading);
    let cells: Vec<&str> = columns::cells(row, separator).collect();
    let is_wanted = |name: &str| matches!(name, "formula" | "polynomial" | "function");
    let mut wanted = names.iter().zip(&cells).filter(|(name, _)| is_wanted(name));
    let (_, cell) = wanted.next().filter(|_| wanted.next().is_none())?;
    (names.len() > 1 && names.len() == cells.len()).then_some(cell)
}

/// At least one formula. A text that has only one is left as it is.
pub(super) fn formulas(text: &str, names: &[&str]) -> Vec<String> {
    let mut found = Vec::new();
    add_formulas("", text, names, 0, &mut found);
    if found.is_empty() { vec![text.into()] } else { found }
}

fn add_formulas(
    definitions: &str,
    text: &str,
    names: &[&str],
    depth: usize,
    found: &mut Vec<String>,
) {
    let mut definitions = definitions.to_owned();
    let mut cells = cells(text);
    // The first cell of a row may number it.
    if depth == 0
        && cells.len() > 1
        && cells[0].0.trim_matches([' ', '$', '.', '"']).parse::<u64>().is_ok()
    {
        cells.remove(0);
    }
    for (cell, lead) in cells {
        let list = list(&cell[lead..])
            .filter(|_| depth < MAX_DEPTH && lead + definitions.len() < MAX_DEFINITIONS);
        match list.filter(|(_, items)| !is_tuple(cell, items, names)) {
            Some((heading, items)) => {
                let definitions = format!("{definitions}{}{heading}", &cell[..lead]);
                add_formulas(&definitions, items, names, depth + 1, found);
            }
            None if depth == 0 && is_all_of(cell, text) => found.push(text.into()),
            None => found.push(format!("{definitions} {cell}").trim_start().into()),
        }
        if definitions.len() + lead < MAX_DEFINITIONS {
            definitions.push_str(&cell[..lead]);
        }
    }
}

/// Whether the text has only the cell, and a final sign that the parser skips.
fn is_all_of(cell: &str, text: &str) -> bool {
    let rest = text.trim().strip_prefix(cell).map(str::trim_start);
    rest.is_some_and(|rest| matches!(rest, "" | "," | ";" | "\\\\"))
}

fn starts_comment(text: &str) -> bool {
    ["#", "%", "//", "/*"].iter().any(|mark| text.starts_with(mark))
}

/// The characters outside brackets, with the outermost brackets, up to any comment.
fn outside_brackets(text: &str) -> impl Iterator<Item = (usize, char)> {
    let is_comment = |at: usize| {
        let follows_space = text[..at].ends_with([' ', '\t', ';']);
        text[at..].starts_with('#') || follows_space && starts_comment(&text[at..])
    };
    let mut depth = 0;
    let with_depths = text.char_indices().map(move |(at, c)| {
        depth -= i32::from(matches!(c, ')' | ']' | '}'));
        let outside = depth == 0;
        depth += i32::from(matches!(c, '(' | '[' | '{'));
        outside.then_some((at, c))
    });
    with_depths.flatten().take_while(move |&(at, _)| !is_comment(at))
}

/// The cells that are not empty, each with the length of the definitions that it starts with.
fn cells(text: &str) -> Vec<(&str, usize)> {
    let (mut cells, mut start, mut statement, mut defines) = (Vec::new(), 0, 0, false);
    // The comma in `x, y -> x*y` parts the variables.
    let names_variables = ["->", "lambda ", "↦", "\\mapsto"].iter().any(|sign| text.contains(sign));
    let mut has_operator = false;
    let is_markdown = text.starts_with('|');
    for (at, c) in outside_brackets(text) {
        if at < start {
            continue;
        }
        let width = if text[at..].starts_with("\\\\") { 2 } else { c.len_utf8() };
        let (before, after) = (&text[start..at], &text[at + width..]);
        let ends_cell = match c {
            ',' => !before.ends_with('\\') && (!names_variables || has_operator),
            ';' => !before.ends_with('\\') && !defines,
            '|' => is_markdown,
            '&' => parts_operands(before, after),
            // After a tab, `-x` is a cell and `- x` a term.
            '\t' => parts_operands(
                before,
                after
                    .strip_prefix('-')
                    .filter(|rest| rest.starts_with(char::is_alphanumeric))
                    .unwrap_or(after),
            ),
            '\\' => width == 2 && parts_operands(before, after),
            _ => false,
        };
        defines |= c == '=';
        has_operator =
            !ends_cell && (has_operator || matches!(c, '^' | '+' | '*' | '>' | ':' | '↦'));
        if ends_cell {
            cells.push((start, statement, at));
            (start, statement, defines) = (at + width, at + width, false);
        } else if c == ';' && defines && after.trim_start().starts_with(|c| !"#%/;".contains(c)) {
            (statement, defines) = (at + 1, false);
        }
    }
    cells.push((start, statement, text.len()));
    let cell = |(start, statement, end): (usize, usize, usize)| {
        let cell = text[start..end].trim_start();
        let lead = statement.saturating_sub(end - cell.len());

        let is_comment = start > 0 && starts_comment(cell);
        let cell = cell.trim_end();
        let inside = ['"', '\'', '`']
            .iter()
            .find_map(|&quote| cell.strip_prefix(quote)?.strip_suffix(quote));
        let cell = inside.filter(|_| lead == 0).unwrap_or(cell);
        (!is_comment && !is_blank(cell)).then_some((cell, lead.min(cell.len())))
    };
    cells.into_iter().filter_map(cell).collect()
}

/// Whether a tab, `&` or `\\` stands between two formulas. It may also align the parts of one.
fn parts_operands(before: &str, after: &str) -> bool {
    // Of several tabs, the last decides.
    if after.trim_start_matches(' ').starts_with('\t') {
        return false;
    }

    let (before, after) = (before.trim_end(), after.trim_start());
    let is_magma_sum =
        after.strip_prefix(['+', '*']).is_some_and(|list| list.trim_start().starts_with('['));
    let goes_on =
        is_magma_sum || after.starts_with([':', ';']) || beginning(after) != Beginning::Operand;
    before.len() > 1 && before.ends_with('$')
        || !goes_on && !before.ends_with([':', '>', ';']) && ending(before) == Ending::Operand
}

/// If the text is a list, its items, and any heading such as `f(t) =` that each of them needs.
fn list(text: &str) -> Option<(&str, &str)> {
    let mut outside = outside_brackets(text);
    let (open, _) = outside.find(|&(_, c)| c == '[' || c == '{')?;
    let (close, _) = outside.next()?;
    let head = text[..open].trim_end_matches('\\').trim_end_matches("\\left");
    let head = head.trim_matches([' ', '\t', '$']);
    let is_headed = head.is_empty() || head.ends_with(['=', '>', ':']);
    let items = text[open + 1..close].trim_end_matches('\\').trim_end_matches("\\right");
    let is_list = text[open..].starts_with('[') && !text[..open].contains('\\')
        || outside_brackets(items).any(|(_, c)| c == ',');
    let is_last = outside.all(|(_, c)| c.is_whitespace() || ";.$".contains(c));
    let names_variable = head.contains(['(', '-']) || head.contains("lambda");
    (is_headed && is_list && is_last && !head.contains(','))
        .then_some((if names_variable { head } else { "" }, items))
}

/// Magma writes a map of GF(2^n)^2 or GF(2^n)^3 as a list. Only its y tells it from one.
fn is_tuple(cell: &str, items: &str, names: &[&str]) -> bool {
    let is_y = |word: &str| {
        let is_other = word.starts_with('\\') || word.ends_with("Poly") || names.contains(&word);
        word.contains(['y', 'Y', '𝑦']) && !is_other
    };
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '\\';
    let (before, _) = cell.split_once(items).unwrap_or_default();
    let definitions = before.rsplit_once(';').map_or("", |(definitions, _)| definitions);
    let has_y = [definitions, items].iter().flat_map(|text| text.split(|c| !is_word(c))).any(is_y);
    let cells = cells(items);
    let is_nested = |cell: &str| {
        cell.starts_with(['(', '[']) && outside_brackets(&cell[1..]).any(|(_, c)| c == ',')
    };
    has_y && matches!(cells.len(), 2 | 3) && !is_nested(cells[0].0)
}
