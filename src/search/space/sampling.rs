//! What a sample of a job's candidates shows before the search runs: how its text is being read,
//! and whether that deserves a warning.

use super::Space;
use crate::Warning;
use crate::notation::{Readings, ZeroBudget};
use crate::profile::Figure;
use crate::random::Random;
use crate::search::Job;
use crate::search::calculator::Calculator;
use crate::search::cursor::Cursor;

/// How many passes through the loops are searched for a division by zero.
const PASSES_FOR_DIVISION: usize = 64;

/// How many passes, and how many points in each, are to show that the values need fewer bits.
const PASSES_FOR_WIDTH: usize = 32;
const POINTS_FOR_WIDTH: usize = 48;

impl Space {
    /// How the indices of traces and norms in the template and the conditions are read, at some random passes. Each
    /// text is read only where the conditions on integers before it hold.
    pub(in crate::search) fn readings(&self) -> Readings {
        let mut cursor = Cursor::new(self);
        let mut all = Readings::default();
        for (number, text) in self.conditions.iter().chain([&self.template]).enumerate() {
            let is_guard = |&k: &usize| !self.conditions[k].has_elements() && self.skips_by(k);
            all.join(&text.readings(|random| {
                cursor.draw(0..self.loops.len(), random)?;
                let is_reached = cursor.satisfies((0..number).filter(is_guard)).ok()?;
                is_reached.then(|| (cursor.integers.clone(), cursor.parameters.clone()))
            }));
        }
        all
    }

    /// What the template and the conditions show at some random passes through the loops.
    pub(super) fn warnings_about_values(&self) -> Vec<Warning> {
        let mut cursor = Cursor::new(self);
        let mut draw = |random: &mut Random| {
            cursor.draw(0..self.loops.len(), random)?;
            Some((cursor.integers.clone(), cursor.parameters.clone()))
        };
        let texts = [&self.template].into_iter().chain(&self.conditions);
        texts.flat_map(|text| text.warnings(&mut draw)).collect()
    }

    /// Looks for a candidate at which a condition or the template divides by zero.
    pub(super) fn division_by_zero(&self) -> Option<Warning> {
        self.conditions.iter().chain([&self.template]).find(|text| text.may_divide())?;
        let mut cursor = Cursor::new(self);
        let mut random = Random::new(0);
        let mut calculator = Calculator::for_trials(&self.field);
        let mut budget = ZeroBudget::new();
        let mut try_pass = |pass: usize| {
            self.draw_near_start(&mut cursor, pass, &mut random)?;
            let Cursor { integers, parameters, .. } = &cursor;
            let warning =
                |point| Warning::DivisionByZero { point, candidate: self.describe(&cursor) };
            // A division in one condition does no harm at a candidate that another leaves out.
            let mut has_divided = false;
            for (k, condition) in self.conditions.iter().enumerate() {
                let (holds, divides) =
                    condition.holds_and_divides_by_zero(integers, parameters, &mut calculator)?;
                let skips = !holds && self.skips_by(k);
                (!skips || divides).then_some(())?;
                has_divided |= divides;
            }
            if has_divided {
                return Some(warning(Vec::new()));
            }
            let domain = self.domain(integers).ok()?;
            self.template.division_by_zero(integers, parameters, domain, &mut budget).map(warning)
        };
        (0..PASSES_FOR_DIVISION).find_map(&mut try_pass)
    }

    /// The values of the loops at a cursor, as in `n=8 a=0x3 d=5`.
    fn describe(&self, cursor: &Cursor) -> String {
        let bindings = cursor.bindings(0..self.loops.len()).into_iter();
        let bindings = bindings.map(|(name, value)| format!("{name}={value}"));
        let degree = self.stage.is_one_of_many().then(|| format!("n={}", self.field.degree()));
        degree.into_iter().chain(bindings).collect::<Vec<_>>().join(" ")
    }

    /// Moves each loop to its first value, its second or a random one. Divisors vanish most often
    /// at 0 and 1, where a random pass would seldom come. Pass 0 has all the first values.
    fn draw_near_start(&self, cursor: &mut Cursor, pass: usize, random: &mut Random) -> Option<()> {
        for k in 0..self.loops.len() {
            let last = cursor.enter(k).ok()??;
            match if pass == 0 { 0 } else { random.next_u128() % 4 } {
                index @ (0 | 1) => cursor.bind(k, index.min(last)),
                _ => _ = cursor.draw([k], random),
            }
        }
        Some(())
    }

    /// Warns if a condition on the profile will see constant components, because the values of all
    /// the candidates tried need fewer bits than the job gives them.
    pub(super) fn narrow_values(&self, job: &Job) -> Option<Warning> {
        self.keeps.iter().find(|keep| keep.mentions(Figure::Nonlinearity))?;
        let field = self.tested_field();
        let mut cursor = Cursor::new(self);
        let mut random = Random::new(0);
        let mut values = Vec::new();
        for _ in 0..PASSES_FOR_WIDTH {
            let drawn = cursor.draw(0..self.loops.len(), &mut random);
            let Some(Ok(tuple)) = drawn.map(|_| cursor.tuple(0)) else { continue };
            let formula = tuple.to_formula();
            for _ in 0..POINTS_FOR_WIDTH {
                let point = [(); 3].map(|()| random.element(field));
                values.push(formula.value_with(&point, &[], &mut Vec::new()));
            }
        }
        let width = values.iter().fold(0, |all, value| all | value).checked_ilog2()? + 1;
        let subfield = values.iter().fold(1, |degree, &value| field.degree_with(degree, value));
        let bits = width.min(subfield);
        (bits < job.output_bits.unwrap_or(field.degree())).then_some(Warning::NarrowValues { bits })
    }
}
