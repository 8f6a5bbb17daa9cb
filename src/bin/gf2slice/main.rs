//! The `gf2slice` command: a file for each subcommand, and no mathematics.

mod bench;
mod check;
mod classify;
mod equivalent;
mod eval;
mod expand;
mod family;
mod feed;
mod identity;
mod info;
mod json;
mod loops;
mod merge;
mod options;
mod output;
mod plan;
mod profile;
mod progress;
mod search;
mod sheet;
mod source;
mod status;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

const AFTER_HELP: &str = "\
Examples:
  gf2slice check -n 24 'x*(Tr(x,8) + x) + Norm(g,8)*x'
  gf2slice eval --modulus 0x11b '1/x' --at 0x53
  gf2slice search -n 8 'x^i + x^j + a*x' --for i=3..254 --for j=2..i-1 --for a=nonzero --count

Exit status: 0 done or the property holds, 1 it does not hold, 2 bad input, 3 undecided.";

/// Evaluate formulas over GF(2^n) in bulk, and decide whether they are complete permutations
#[derive(Parser)]
#[command(name = "gf2slice", version, after_help = AFTER_HELP, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Info(info::Args),
    Eval(eval::Args),
    Plan(plan::Args),
    Check(check::Args),
    Bench(bench::Args),
    Family(family::Args),
    Verify(verify::Args),
    Search(search::Args),
    Merge(merge::Args),
    Expand(expand::Args),
    Profile(profile::Args),
    Equivalent(equivalent::Args),
    Classify(classify::Args),
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Info(args) => info::run(args),
        Command::Eval(args) => eval::run(args),
        Command::Plan(args) => plan::run(args),
        Command::Check(args) => check::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Family(args) => family::run(args),
        Command::Verify(args) => verify::run(args),
        Command::Search(args) => search::run(args),
        Command::Merge(args) => merge::run(args),
        Command::Expand(args) => expand::run(args),
        Command::Profile(args) => profile::run(args),
        Command::Equivalent(args) => equivalent::run(args),
        Command::Classify(args) => classify::run(args),
    };
    ExitCode::from(result.unwrap_or_else(|failure| failure.report()) as u8)
}
