//! gf2slice and fgf as programs that take the jobs of `job.h`.
//!
//! The argument is `fgf`, `auto`, a back end, or `sliced:` and a back end for data already sliced.
//! Besides the works of `job.h` it has `inverse`, `trace`, a dense `map`, and a `sweep` of the form.

use std::error::Error;
use std::hint::black_box;
use std::io::read_to_string;
use std::time::{Duration, Instant};

use gf2slice::{Backend, Batch, Element, Field, Formula, Modulus, Plan};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

struct Job {
    formula: Formula,
    is_sweep: bool,
    inputs: [Vec<u128>; 2],
    duration: Duration,
}

impl Job {
    fn read() -> Result<Self> {
        let text = read_to_string(std::io::stdin())?;
        let words: Vec<&str> = text.split_whitespace().collect();
        let [work, n, f, m, u, v, _count, seconds, ref pairs @ ..] = words[..] else {
            return Err("the job has no header".into());
        };
        let hex = |word: &&str| u128::from_str_radix(word, 16);
        let field = Field::with_modulus(Modulus::new(n.parse()?, hex(&f)?)?)?;
        let link = |i: usize| format!("T{i} = T{}*(T{} + y); ", i - 1, i - 2);
        let formula = match work {
            "form" | "sweep" => format!("x*(0x{u}*Tr(x,{m}) + 0x{u}*x) + 0x{v}*x"),
            "chain" => format!("T0 = x; T1 = x*y; {}T32", (2..=32).map(link).collect::<String>()),
            "product" => "x*y".into(),
            "inverse" => "1/x".into(),
            "trace" => "Tr(x)".into(),
            "map" => "g*sqrt(x) + x^8".into(),
            _ => return Err("there is no such work".into()),
        };
        let column = |first| {
            pairs.iter().skip(first).step_by(2).map(hex).collect::<std::result::Result<_, _>>()
        };
        Ok(Self {
            formula: Formula::parse(&field, &formula)?,
            is_sweep: work == "sweep",
            inputs: [column(0)?, column(1)?],
            duration: Duration::from_secs_f64(seconds.parse()?),
        })
    }

    fn print_time(&self, mut pass: impl FnMut() -> Result) -> Result {
        let (end, mut passes, mut least) = (Instant::now() + self.duration, 1, f64::INFINITY);
        while Instant::now() < end || least.is_infinite() {
            let start = Instant::now();
            (0..passes).try_for_each(|_| pass())?;
            match start.elapsed().as_secs_f64() {
                ..50e-6 => passes *= 2,
                elapsed => least = least.min(elapsed / f64::from(passes)),
            }
        }
        println!("{}", 1e9 * least / self.inputs[0].len() as f64);
        Ok(())
    }
}

fn gf2slice<T: Element>(job: &Job, choice: &str) -> Result {
    let sliced = choice.strip_prefix("sliced:");
    let name = sliced.unwrap_or(choice);
    let backend = (name != "auto").then(|| Backend::named(name)).transpose()?;
    let mut evaluator = Plan::with_backend(&job.formula, backend)?.evaluator();
    let narrow = |&a: &u128| T::try_from(a).unwrap_or_default();
    let [a, b] = job.inputs.each_ref().map(|input| input.iter().map(narrow).collect::<Vec<T>>());
    let mut values = a.clone();
    if sliced.is_some() {
        let zeros = Batch::zeros(job.formula.field(), a.len(), backend)?;
        let [mut left, mut right, mut product] = [zeros.clone(), zeros.clone(), zeros];
        left.load(&a)?;
        right.load(&b)?;
        job.print_time(|| Ok(product.set_product(black_box(&left), &right)?))?;
        product.store(&mut values)?;
    } else if job.is_sweep {
        let first = job.inputs[0][0] / 2;
        job.print_time(|| Ok(evaluator.sweep(black_box(first), &mut values)?))?;
    } else {
        let inputs = &[&a[..], &b[..]][..job.formula.inputs()];
        job.print_time(|| Ok(evaluator.evaluate_many(black_box(inputs), &mut values)?))?;
    }
    values.into_iter().for_each(|value| println!("{:x}", Into::<u128>::into(value)));
    Ok(())
}

fn fgf<F: fgf::FieldKernels>(job: &Job, width: usize) -> Result {
    let bytes = |a: &u128| a.to_le_bytes().into_iter().take(width);
    let [a, b] =
        job.inputs.each_ref().map(|input| input.iter().flat_map(bytes).collect::<Vec<u8>>());
    let mut values = a.clone();
    job.print_time(|| {
        fgf::ops::mul_elementwise::<F>(&mut values, black_box(&a), &b);
        Ok(())
    })?;
    for bytes in values.chunks(width) {
        println!("{:x}", bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte)));
    }
    Ok(())
}

fn main() -> Result {
    let choice = std::env::args().nth(1).ok_or("name a back end, or fgf")?;
    let job = Job::read()?;
    match (choice.as_str(), job.formula.field().degree()) {
        ("fgf", 8) => fgf::<fgf::FiniteField<2, 8, fgf::Polynomial<{ fgf::RS }>>>(&job, 1),
        ("fgf", 16) => fgf::<fgf::FiniteField<2, 16, fgf::Extension<fgf::Rijndael16, 2>>>(&job, 2),
        (_, ..=8) => gf2slice::<u8>(&job, &choice),
        (_, ..=16) => gf2slice::<u16>(&job, &choice),
        (_, ..=32) => gf2slice::<u32>(&job, &choice),
        (_, ..=64) => gf2slice::<u64>(&job, &choice),
        _ => gf2slice::<u128>(&job, &choice),
    }
}
