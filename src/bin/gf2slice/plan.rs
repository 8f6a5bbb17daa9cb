//! `gf2slice plan`.

use gf2slice::Plan;

use crate::json::Object;
use crate::options::{BackendOption, FieldOptions, FormulaArgument, JsonOption, StyleOptions};
use crate::output::Output;
use crate::status::{Result, Status};

/// Show how a formula was read, the steps that evaluate it, and their cost
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  gf2slice plan -n 24 'x*(Tr(x,8) + x) + Norm(g,8)*x'
  gf2slice plan -n 8 --format magma --elements power 'α³·x⁵ + x⁻¹'")]
pub struct Args {
    #[command(flatten)]
    formula: FormulaArgument,

    #[command(flatten)]
    field: FieldOptions,
    #[command(flatten)]
    backend: BackendOption,
    #[command(flatten)]
    style: StyleOptions,
    #[command(flatten)]
    output: JsonOption,
}

pub fn run(args: Args) -> Result<Status> {
    let formula = args.formula.read(&args.field.scope_for_field()?)?;
    let plan = Plan::with_backend(&formula, args.backend.backend()?)?;
    let (text, steps) = (args.style.printer(formula.field()).formula(&formula), plan.to_string());
    let mut out = Output::new();
    if args.output.json {
        out.json(
            &Object::new()
                .with("formula", text)
                .with("backend", plan.backend().name())
                .with("products", plan.products())
                .with("linear_maps", plan.linear_maps())
                .with("plan", steps.lines().collect::<Vec<_>>()),
        )?;
    } else {
        out.line(format_args!("formula: {text}"))?;
        out.line(steps.trim_end())?;
        let count =
            |number, thing| format!("{number} {thing}{}", if number == 1 { "" } else { "s" });
        let (maps, products) =
            (count(plan.linear_maps(), "affine map"), count(plan.products(), "product"));
        out.line(format_args!(
            "cost: {maps} and {products} for each point, on {}",
            plan.backend()
        ))?;
    }
    out.flush()?;
    Ok(Status::Done)
}
