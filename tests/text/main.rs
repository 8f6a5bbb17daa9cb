//! Reading and printing formulas.

mod limits;
mod meanings;
mod notations;
mod printing;
mod refusals;

use gf2slice::{Error, Field, Formula, FormulaError, Result, Scope};

/// A scope from definitions such as `m=4`.
fn scope(degree: u32, definitions: &[&str]) -> Scope {
    let mut scope = Scope::new(&Field::new(degree).unwrap());
    for definition in definitions {
        let (name, text) = definition.split_once('=').unwrap();
        scope.define(name, text).unwrap_or_else(|error| panic!("{definition}: {error}"));
    }
    scope
}

/// The values on a small field, or at 64 scattered points of a large one, with 0 and 1 among them.
fn values(formula: &Formula) -> Vec<u128> {
    let last = formula.field().group_order();
    let scatter = |i: u128| i.wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835) & last;
    let at = |i: u128| {
        let point = [if i < 2 { i } else { scatter(i) }, scatter(i * i / 3), scatter(i / 2)];
        formula.value_at(&point[..formula.inputs()]).unwrap()
    };
    (0..=if last < 256 { last } else { 63 }).map(at).collect()
}

#[track_caller]
fn refusal<T: std::fmt::Debug>(result: Result<T>) -> FormulaError {
    match result {
        Err(Error::Formula(error)) => error,
        other => panic!("expected a formula error, not {:.200}", format!("{other:?}")),
    }
}
