//! Writing whole tables to the files that the options name.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use gf2slice::disk::Draft;
use gf2slice::profile::{Profiler, TableKind, WholeTable};
use same_file::Handle;

use super::heat_map;
use crate::identity;
use crate::progress::{self, Counter};
use crate::source::Subject;
use crate::status::{Failure, Result};

#[derive(clap::Args)]
#[group(skip)]
#[command(group = clap::ArgGroup::new("whole_table").multiple(true).conflicts_with_all(["file", "tables"]))]
pub struct ExportOptions {
    /// Write the difference table (DDT) to a .csv file, or its heat map to a .png file; repeatable
    #[arg(group = "whole_table", long, value_name = "FILE")]
    difference_table: Vec<PathBuf>,

    /// Likewise the Walsh table, which is twice the LAT
    #[arg(group = "whole_table", long, value_name = "FILE")]
    walsh_table: Vec<PathBuf>,

    /// Likewise the boomerang table (BCT)
    #[arg(group = "whole_table", long, value_name = "FILE")]
    boomerang_table: Vec<PathBuf>,

    /// Replace those files if they exist
    #[arg(long, requires = "whole_table")]
    overwrite: bool,
}

impl ExportOptions {
    /// Refuses a file that cannot or must not be written, such as the `input`.
    pub fn checked(&self, input: Option<&Path>) -> Result<Exports> {
        let input = input.and_then(identity::of_input);
        // The library refuses a boomerang table whenever it does another, so a refusal comes first.
        let requests = [
            (TableKind::Boomerang, &self.boomerang_table),
            (TableKind::Difference, &self.difference_table),
            (TableKind::Walsh, &self.walsh_table),
        ];
        let mut files: Vec<Export> = Vec::new();
        for (kind, paths) in requests {
            for path in paths {
                identity::check_not_printed_to(path)?;
                let export = Export::new(kind, path, self.overwrite, input.as_ref());
                let export = export.map_err(|failure| failure.context(path.display()))?;
                if files.iter().any(|other| other.is_same_file(&export)) {
                    return Err(Failure::new(format!("{} is named twice", path.display())));
                }
                files.push(export);
            }
        }
        Ok(Exports { files })
    }
}

/// The files that the tables of one function go to.
pub struct Exports {
    files: Vec<Export>,
}

impl Exports {
    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    pub fn write(&self, profiler: &Profiler, subject: &Subject) -> Result<()> {
        if subject.tuple.is_some() && !self.is_empty() {
            return Err(Failure::new(
                "whole tables are those of a formula or a table, not a tuple",
            ));
        }
        for exports in self.files.chunk_by(|a, b| a.kind == b.kind) {
            let table = progress::watch(|monitor| {
                let profiler = profiler.clone().monitor(monitor);
                subject.function.whole_table(&subject.field, &profiler, exports[0].kind)
            })?;
            for export in exports {
                export.write(&table).map_err(|error| {
                    Failure::new(format!("cannot write {}: {error}", export.path.display()))
                })?;
            }
        }
        Ok(())
    }
}

type Format = fn(&WholeTable, &mut dyn Write) -> io::Result<()>;

struct Export {
    kind: TableKind,
    format: Format,
    path: PathBuf,
    /// The same for every spelling of the path.
    resolved: PathBuf,
    replaces: bool,
}

impl Export {
    fn new(kind: TableKind, path: &Path, overwrite: bool, input: Option<&Handle>) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let format: Format = match extension.to_str() {
            Some("csv") => write_csv,
            Some("png") => heat_map::write_png,
            _ => return Err(Failure::new("the name of a table's file must end in .csv or .png")),
        };
        let replaces = path.symlink_metadata().is_ok();
        if replaces && !path.is_file() {
            return Err(Failure::new("it exists, and is not a file"));
        }
        if input.is_some() && identity::of_file(path).as_ref() == input {
            return Err(Failure::new("it is the input, which is never overwritten"));
        }
        if replaces && !overwrite {
            return Err(Failure::new("the file exists; add --overwrite to replace it"));
        }
        let resolved = if replaces { path.canonicalize()? } else { resolve_new(path)? };
        Ok(Self { kind, format, path: path.into(), resolved, replaces })
    }

    fn is_same_file(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|export| identity::of_file(&export.path));
        self.resolved == other.resolved || own.is_some() && own == others
    }

    fn write(&self, table: &WholeTable) -> io::Result<()> {
        let mut draft = Draft::new(&self.resolved)?;
        (self.format)(table, &mut draft)?;
        if self.replaces { draft.replace() } else { draft.create() }
    }
}

/// The canonical path of a file that does not exist yet.
fn resolve_new(path: &Path) -> Result<PathBuf> {
    let absolute = std::path::absolute(path)?;
    match (absolute.parent().filter(|folder| folder.is_dir()), absolute.file_name()) {
        (Some(folder), Some(name)) => Ok(folder.canonicalize()?.join(name)),
        _ => Err(Failure::new("there is no such folder")),
    }
}

/// A line for each row and no header, so that an entry's place is its (a, b).
fn write_csv(table: &WholeTable, out: &mut dyn Write) -> io::Result<()> {
    let mut line = Vec::new();
    let rows = Counter::start("writing a table", Some(table.rows().len() as f64));
    for row in table.rows() {
        line.clear();
        row.iter().try_for_each(|entry| write!(line, "{entry},"))?;
        line.pop();
        line.push(b'\n');
        out.write_all(&line)?;
        rows.step();
    }
    Ok(())
}
