//! `gf2slice._native`: the private half of the Python package.
//!
//! It moves plain values between Python and the library. The public classes, their defaults and
//! their documentation are in `python/gf2slice`, and `_native.pyi` there gives the types of this.

mod analysis;
mod arithmetic;
mod arrays;
mod convert;
mod equivalence;
mod families;
mod files;
mod formula;
mod function;
mod messages;
mod meter;
mod plain;
mod plan;
mod pool;
mod profile;
mod search;
mod stream;
mod task;
mod terms;
mod values;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::analysis::{check, expand};
    #[pymodule_export]
    use crate::arithmetic::{div, inverse, mul, norm, power, trace};
    #[pymodule_export]
    use crate::equivalence::{classify, compare};
    #[pymodule_export]
    use crate::families::{ParameterSets, family_sizes, is_integer, member, with_linearized};
    #[pymodule_export]
    use crate::files::{read_anf, read_tables, split_formulas};
    #[pymodule_export]
    use crate::formula::{Domain, Field, Formula, Scope};
    #[pymodule_export]
    use crate::function::join;
    #[pymodule_export]
    use crate::meter::TableMeter;
    #[pymodule_export]
    use crate::plan::{Plan, backends};
    #[pymodule_export]
    use crate::profile::{profile, whole_table};
    #[pymodule_export]
    use crate::search::{Job, Merge, observed_rule};
    #[pymodule_export]
    use crate::stream::Events;
    #[pymodule_export]
    use crate::terms::TermChecker;
    #[pymodule_export]
    use crate::values::{Constant, Values};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
