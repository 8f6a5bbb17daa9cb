//! The C interface of gf2slice. `include/gf2slice.h` is generated from it.

#![allow(non_camel_case_types, reason = "the names are those of the header")]
#![allow(
    clippy::missing_safety_doc,
    reason = "one contract holds for every function: see the top of the header, in cbindgen.toml"
)]

mod arithmetic;
mod arrays;
mod check;
mod checker;
mod evaluate;
mod field;
mod meter;
mod monitor;
mod plan;
mod pointers;
mod status;
mod terms;
mod verdict;
