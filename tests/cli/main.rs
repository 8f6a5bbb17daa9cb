//! The command line, run as a user runs it.
#![cfg(feature = "cli")]

mod bench;
mod check;
mod commands;
mod equivalence;
mod families;
mod files;
mod losses;
mod manual;
mod meanings;
mod profile;
mod run;
mod search;
mod theorems;
