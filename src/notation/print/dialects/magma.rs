//! Magma.

use super::{Dialect, Program, name_in_program};

const MAGMA_KEYWORDS: &str = "adj assert assigned break case cat catch clear cmpeq cmpne continue \
    declare default delete diff do elif else end eq error eval exists exit false forall forward \
    fprintf freeze function ge gt if iload import intrinsic is join le load local lt meet ne notadj \
    notin notsubset print printf procedure quit random read readi repeat require requirege \
    requirerange restore return save sdiff select subset then time to true try until vprint \
    vprintf vtime when where while xor";

pub(super) const DIALECT: Dialect = Dialect {
    name: "magma",
    is_typeset: false,
    assignment: " := ",
    tuple_brackets: ["[", "]"],
    element: |digits, n| format!("Seqelt(ChangeUniverse(Intseq({digits}, 2, {n}), GF(2)), F)"),
    parameter: |name| name_in_program(name, MAGMA_KEYWORDS),
    program: Some(Program {
        bit: |bit| format!("F!{bit}"),
        sum: ("(&+[", |index, count| format!(" : {index} in [0..{}]])", count - 1)),
        is_python: false,
    }),
};
