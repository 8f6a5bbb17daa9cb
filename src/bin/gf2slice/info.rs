//! `gf2slice info`.

use gf2slice::{Backend, Field};

use crate::json::Object;
use crate::options::{JsonOption, field_of};
use crate::output::{Output, hex};
use crate::status::{Result, Status};

/// Show the back ends that this CPU can run, and describe a field
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  gf2slice info
  gf2slice info -n 24
  gf2slice info --modulus x^8+x^4+x^3+x+1 --json")]
pub struct Args {
    /// Describe GF(2^N), for N from 1 to 128
    #[arg(short = 'n', long, value_name = "N")]
    degree: Option<u32>,

    /// The field's modulus, as 0x11b or x^8+x^4+x^3+x+1; it implies the degree
    #[arg(long, value_name = "P")]
    modulus: Option<String>,

    #[command(flatten)]
    output: JsonOption,
}

pub fn run(args: Args) -> Result<Status> {
    let field = field_of(args.degree, args.modulus.as_deref())?;
    let (backends, forced) = (Backend::available(), Backend::from_environment()?);
    let mut out = Output::new();
    if args.output.json {
        out.json(&as_json(&backends, forced, field.as_ref()))?;
    } else {
        out.line("back ends:")?;
        let width = backends.iter().map(|backend| backend.name().len()).max().unwrap_or(0);
        for backend in backends {
            let note = if forced == Some(backend) { " (forced by GF2SLICE_BACKEND)" } else { "" };
            out.line(format_args!("  {:width$}  {}{note}", backend.name(), backend.description()))?;
        }
        field.map(|field| describe(&mut out, &field)).transpose()?;
    }
    out.flush()?;
    Ok(Status::Done)
}

fn subfield_degrees(field: &Field) -> Vec<u32> {
    (1..=field.degree()).filter(|&m| field.degree().is_multiple_of(m)).collect()
}

fn describe(out: &mut Output, field: &Field) -> Result<()> {
    let (modulus, primitive) = (field.modulus(), field.primitive_element());
    out.line(format_args!("field:      {field}"))?;
    out.line(format_args!("modulus:    {modulus} = {modulus:#}"))?;
    let generator = hex(field.generator());
    out.line(match primitive == field.generator() {
        true => format!("generator:  g = {generator}, primitive"),
        false => format!("generator:  g = {generator}, not primitive; {primitive:#x} is"),
    })?;
    let degrees: Vec<String> = subfield_degrees(field).iter().map(u32::to_string).collect();
    Ok(out.line(format_args!("subfields:  of degrees {}", degrees.join(", ")))?)
}

fn as_json(backends: &[Backend], forced: Option<Backend>, field: Option<&Field>) -> Object {
    Object::new()
        .with("backends", backends.iter().map(|backend| backend.name()).collect::<Vec<_>>())
        .with("forced_backend", forced.map(Backend::name))
        .with("degree", field.map(Field::degree))
        .with("modulus", field.map(|field| field.modulus().to_string()))
        .with("primitive", field.map(|field| field.primitive_element() == field.generator()))
        .with("primitive_element", field.map(|field| hex(field.primitive_element())))
        .with("subfields", field.map(subfield_degrees))
}
