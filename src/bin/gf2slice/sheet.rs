//! The results of a loop: a table with a row for each, and the rules that they follow.

use std::io;

use gf2slice::search::{Stage, Value, observed_rule};

use crate::json::Object;
use crate::output::Output;
use crate::status::note;

/// Rules are not sought in more rows.
const MOST_OBSERVED: usize = 4096;

/// Which pass through the loops a result belongs to.
#[derive(Clone, Debug)]
pub struct Labels {
    /// In a loop over fields.
    pub degree: Option<u32>,
    pub parameters: Vec<(String, Value)>,
}

impl Labels {
    pub fn to_json(&self) -> Object {
        let parameters: Object =
            self.parameters.iter().map(|(name, value)| (name, value)).collect();
        Object::new().with_some("degree", self.degree).with("parameters", parameters)
    }
}

pub struct Column {
    pub title: String,
    /// The least; a longer entry widens it from its row on.
    pub width: usize,
    /// How a rule about it begins, if one is to be sought.
    pub subject: Option<String>,
}

impl Column {
    pub fn new(title: &str, width: usize) -> Self {
        Self { title: title.into(), width: width.max(title.len()), subject: None }
    }

    pub fn observed(self, subject: &str) -> Self {
        Self { subject: Some(subject.into()), ..self }
    }
}

pub struct Sheet {
    out: Output,
    /// If not, the caller prints each result in its own way.
    is_shown: bool,
    /// The labels, and then the results.
    columns: Vec<Column>,
    labels: usize,
    /// The column of the degree.
    degree: Option<usize>,
    has_header: bool,
    /// The column of the only variable, if there is just one.
    variable: Option<usize>,
    answers: Vec<(i128, Vec<Option<String>>)>,
}

impl Sheet {
    /// `names` has those of the loops, and may have those of the fields' loops too.
    pub fn new(
        stages: &[Stage],
        varies: bool,
        names: &[&str],
        results: Vec<Column>,
        is_shown: bool,
    ) -> Self {
        let outer: Vec<String> = stages[0].parameters().into_iter().map(|(name, _)| name).collect();
        let inner = names.iter().copied().filter(|name| !outer.iter().any(|outer| outer == name));
        let degree = varies.then_some(outer.len());
        let outer = outer.iter().map(String::as_str).chain(varies.then_some("n"));
        let mut columns: Vec<Column> = outer.map(|name| Column::new(name, 3)).collect();
        let widest = stages.iter().map(|stage| stage.field().degree()).max().unwrap_or(0);
        columns.extend(inner.map(|name| Column::new(name, 2 + widest.div_ceil(4) as usize)));
        let labels = columns.len();
        let variable = (labels == 1 || labels == 2 && degree == Some(1)).then_some(0);
        columns.extend(results);
        let (out, answers) = (Output::new(), Vec::new());
        Self { out, is_shown, columns, labels, degree, has_header: false, variable, answers }
    }

    /// A table whose rows are labelled by their degree alone, and in which no rule is sought.
    pub fn by_degree(results: impl IntoIterator<Item = Column>) -> Self {
        Self {
            out: Output::new(),
            is_shown: true,
            columns: [Column::new("n", 3)].into_iter().chain(results).collect(),
            labels: 1,
            degree: Some(0),
            has_header: false,
            variable: None,
            answers: Vec::new(),
        }
    }

    /// A cell that is `Err` is shown, but is no answer.
    pub fn row(&mut self, labels: &Labels, cells: Vec<Result<String, String>>) -> io::Result<()> {
        let mut row: Vec<String> =
            labels.parameters.iter().map(|(_, value)| value.to_string()).collect();
        if let Some((column, n)) = self.degree.zip(labels.degree) {
            row.insert(column, n.to_string());
        }
        row.resize(self.labels, String::new());
        if let Some(Ok(value)) = self.variable.map(|column| row[column].parse()) {
            self.answers.push((value, cells.iter().map(|cell| cell.clone().ok()).collect()));
            self.variable.take_if(|_| self.answers.len() > MOST_OBSERVED);
        }
        row.extend(cells.into_iter().map(|(Ok(text) | Err(text))| text));
        if !std::mem::replace(&mut self.has_header, true) {
            self.print(self.columns.iter().map(|column| column.title.clone()).collect())?;
        }
        self.print(row)
    }

    /// The row of a pass that has no meaning.
    pub fn problem(&mut self, labels: &Labels, problem: &str) -> io::Result<()> {
        let reason = problem.lines().next().unwrap_or_default();
        self.row(labels, vec![Err(format!("no meaning: {reason}"))])
    }

    /// Says a last thing: under the table if that is shown, and else on standard error.
    pub fn conclude(&mut self, sentence: &str) -> io::Result<()> {
        if self.is_shown {
            return self.line(sentence);
        }
        note(sentence);
        Ok(())
    }

    /// Says which rules the answers follow.
    pub fn finish(&mut self) -> io::Result<()> {
        let answers = std::mem::take(&mut self.answers);
        let Some(name) = self.variable.map(|column| self.columns[column].title.clone()) else {
            return Ok(());
        };
        let observe = |(k, column): (usize, &Column)| {
            let rows =
                answers.iter().filter_map(|(m, cells)| Some((*m, cells.get(k)?.as_deref()?)));
            observed_rule(&name, column.subject.as_deref()?, rows)
        };
        let sentences: Vec<String> =
            self.columns[self.labels..].iter().enumerate().filter_map(observe).collect();
        sentences.iter().try_for_each(|sentence| self.conclude(sentence))
    }

    fn print(&mut self, mut row: Vec<String>) -> io::Result<()> {
        let (last, mut line) = (row.pop().unwrap_or_default(), String::new());
        for (cell, column) in row.iter().zip(&mut self.columns) {
            column.width = column.width.max(cell.chars().count());
            line += &format!("{cell:width$}  ", width = column.width);
        }
        if self.is_shown { self.line((line + &last).trim_end()) } else { Ok(()) }
    }

    fn line(&mut self, line: &str) -> io::Result<()> {
        self.out.line(line).and_then(|()| self.out.flush())
    }
}
