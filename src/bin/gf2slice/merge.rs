//! `gf2slice merge`.

use std::path::PathBuf;

use gf2slice::Monitor;
use gf2slice::equivalence::Relation;
use gf2slice::search::Merge;

use crate::options::one_of;
use crate::search::ReportOptions;
use crate::status::{Result, Status, warn};
use crate::{identity, progress};

/// Join the result files of a search's shards, and print the hits in loop order
#[derive(clap::Args)]
#[command(after_help = "\
If a shard is missing or unfinished, merge names it, prints the hits found so far and ends with
status 3.

Examples:
  gf2slice merge part*.jsonl
  gf2slice merge part*.jsonl --count --out whole.jsonl")]
pub struct Args {
    /// The files that `search --shard I/K --out FILE` wrote, in any order
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// Also write the result file of the whole job, if every shard is finished
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    /// Keep only the first hit of each class of equivalent functions, as `search` would
    #[arg(long, value_name = "RELATION", value_parser = one_of(Relation::ALL, Relation::name))]
    up_to: Option<Relation>,

    #[command(flatten)]
    report: ReportOptions,
}

pub fn run(args: Args) -> Result<Status> {
    args.files.iter().chain(&args.out).try_for_each(|path| identity::check_not_printed_to(path))?;
    progress::watch(|monitor| join(&args, monitor))
}

fn join(args: &Args, monitor: &Monitor) -> Result<Status> {
    let merge = Merge::open_with_monitor(&args.files, monitor)?;
    let merge = args.up_to.into_iter().try_fold(merge, Merge::up_to)?;
    let summary = merge.summary();
    for (state, indices) in [("missing", merge.missing()), ("unfinished", merge.unfinished())] {
        if !indices.is_empty() {
            warn(format_args!("{state} shards: {} (of {})", ranges(&indices), merge.shards()));
        }
    }
    match &args.out {
        Some(path) if summary.is_finished() => merge.write(path)?,
        Some(path) => {
            warn(format_args!("{} is not written until all are finished", path.display()))
        }
        None => {}
    }
    let mut listing = args.report.start(merge.job(), &merge.stages()?);
    merge.report(|report| listing.take(report))?;
    let status = listing.finish(summary)?;
    Ok(if status == Status::Done && !summary.is_finished() { Status::Undecided } else { status })
}

/// Ascending numbers as `0,2-5`, which is how batch systems take the indices of a job array.
fn ranges(indices: &[u32]) -> String {
    let range = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}
