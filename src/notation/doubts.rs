//! Warnings about valid text that may not mean what its author thinks.
//!
//! Those about values come from evaluating the text at a few points, so they do not depend on how
//! it is spelled: `x + x^q` and `b^(q+1)/a^(q+1)` are both seen to lie in GF(q).

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::{One, Signed, ToPrimitive};

use super::error::brief;
use super::names::INPUTS;
use super::number::Number;
use super::syntax::Operator;
use super::transliterate::original_offset;
use super::{Readings, Template};
use crate::message::{Hint, Message, Setting, message};
use crate::random::Random;
use crate::{Field, Modulus};

/// Something in a valid formula that may not mean what its author thinks.
/// See [`Scope::on_warning`](super::Scope::on_warning).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The formula uses `g`, whose powers are not all the non-zero elements.
    #[non_exhaustive]
    GeneratorNotPrimitive {
        /// The field's modulus.
        modulus: Modulus,
        /// The multiplicative order of `g`.
        order: u128,
        /// The smallest primitive element.
        primitive: u128,
    },
    /// LaTeX's `\tr` has no indices. It is read as the trace onto GF(2), but a paper may have
    /// declared it to be the trace onto one of the field's larger subfields.
    BareTrace,
    /// A trace is 0 at every point tried, since its argument lies in a subfield of even index.
    #[non_exhaustive]
    VanishingTrace {
        /// The text from the trace on, cut short.
        text: String,
        /// The degree of the field that the trace maps onto.
        onto: u32,
        /// The degree of the least field over that one which holds the argument.
        subfield: u32,
    },
    /// A fraction s multiplies q - 1, for a subfield GF(q). The product is exact, whereas papers
    /// first take s modulo (2^n - 1)/(q - 1), and here that gives another exponent.
    #[non_exhaustive]
    FractionTimesSubfieldOrder {
        /// The fraction s.
        fraction: String,
        /// (2^n - 1)/(q - 1).
        modulus: u128,
    },
    /// The text divides by zero, and 1/0 is taken to be 0. A paper usually means that this does not
    /// happen.
    #[non_exhaustive]
    DivisionByZero {
        /// The inputs of one point at which it happens; empty if the divisor has none.
        point: Vec<u128>,
        /// In a search, the loops' variables there, as in `a=0x3 d=5`.
        candidate: String,
    },
    /// A search has a condition on the nonlinearity, but the values of all the
    /// candidates tried fit in fewer bits than the job has [output bits](crate::search::Job::output_bits).
    #[non_exhaustive]
    NarrowValues {
        /// The least m for which they fit in m bits or lie in GF(2^m).
        bits: u32,
    },
}

impl Warning {
    /// Its text, with the hints in it as data.
    pub fn to_message(&self) -> Message {
        match self {
            Self::GeneratorNotPrimitive { modulus, order, primitive } => message![format!(
                "the modulus {modulus} is not primitive: its root g has order {order}; \
                 {primitive:#x} is a primitive element"
            )],
            Self::BareTrace => message![
                "`\\tr` without indices is the trace onto GF(2); for the trace onto GF(2^m), add ",
                Hint::define_as("tr(x)", "Tr(x,m)"),
            ],
            Self::VanishingTrace { text, onto, subfield } => {
                let mut message = format!(
                    "the trace at `{text}` is always 0, since its argument lies in \
                     GF(2^{subfield}), a subfield of even index"
                );
                if onto < subfield {
                    message +=
                        &format!("; the trace from that subfield is Tr(e, {onto}, {subfield})");
                }
                message.into()
            }
            Self::FractionTimesSubfieldOrder { fraction, modulus } => message![format!(
                "s = {fraction} in s*(q-1) is divided exactly, but papers take s modulo {modulus}, \
                 which gives another exponent; for that, write ({fraction}) mod {modulus}"
            )],
            Self::NarrowValues { bits: m } => message![
                format!(
                    "at all the points tried, the values fit in {m} bit(s) or lie in GF(2^{m}), \
                     which makes the nonlinearity 0; for the figures of a function with {m} output \
                     bit(s), add "
                ),
                Setting::OutputBits.to(m),
            ],
            Self::DivisionByZero { point, candidate } => {
                let inputs = INPUTS.iter().zip(point).map(|(name, at)| format!("{name}={at:#x}"));
                let place: Vec<String> =
                    candidate.split_whitespace().map(String::from).chain(inputs).collect();
                let at = if place.is_empty() { "" } else { " at " };
                let place = place.join(" ");
                format!("there is a division by zero{at}{place}, and 1/0 = 0 is used").into()
            }
        }
    }

    /// Whether it adds nothing to an earlier warning.
    pub(crate) fn repeats(&self, earlier: &Self) -> bool {
        match (self, earlier) {
            (Self::DivisionByZero { .. }, Self::DivisionByZero { .. })
            | (Self::NarrowValues { .. }, Self::NarrowValues { .. }) => true,
            _ => self == earlier,
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.to_message())
    }
}

/// A trace in the text that has been 0 so far. A sum or a function evaluates it many times.
struct Suspect {
    text: Arc<str>,
    onto: u32,
    subfield: u32,
    /// The trace of 0 deserves no warning.
    has_nonzero_argument: bool,
}

/// What the evaluations of one template have shown.
pub(super) struct Doubts {
    field: Field,
    /// By offset and by the address of the text; `None` once the trace is cleared.
    traces: BTreeMap<(u32, usize), Option<Suspect>>,
    fractions: Vec<Warning>,
    pub(super) readings: Readings,
}

/// A function that leaves a subfield at half its points is missed once in 2^`PROBES` times.
const PROBES: usize = 48;

/// The most warnings of each kind about one text.
const MOST_WARNINGS: usize = 4;

/// The passes through a search's loops at which indices are read, to see that they keep their meaning.
const READINGS: usize = 512;

impl Doubts {
    fn new(field: &Field) -> Self {
        let (traces, fractions, readings) = Default::default();
        Self { field: field.clone(), traces, fractions, readings }
    }

    /// Looks at one evaluation of the trace at the offset `at` of a transliterated text.
    pub(super) fn trace(&mut self, text: &Arc<str>, at: u32, argument: u128, onto: u32, from: u32) {
        let (entry, text) = (self.traces.entry((at, text.as_ptr().addr())), text.clone());
        let entry = entry.or_insert(Some(Suspect {
            text,
            onto,
            subfield: onto,
            has_nonzero_argument: false,
        }));
        let Some(suspect) = entry else { return };
        suspect.subfield = self.field.degree_with(suspect.subfield.lcm(&onto), argument);
        suspect.has_nonzero_argument |= argument != 0;
        if !from.is_multiple_of(2 * suspect.subfield) {
            *entry = None;
        }
    }

    /// Looks at a `product` in which a fraction was multiplied by the integer `factor`.
    pub(super) fn scaled_fraction(&mut self, factor: &Number, product: &Number) {
        let (n, (factor, _)) = (self.field.degree(), factor.parts());
        let is_subfield_order = |&order: &u128| {
            let m = order.count_ones();
            order.trailing_ones() == m && m < n && n.is_multiple_of(m)
        };
        let Some(order) = factor.abs().to_u128().filter(is_subfield_order) else { return };
        let s = Number::new(order).and_then(|order| product.combine(Operator::Divide, &order));
        let Ok(s) = s else { return };
        let (modulus, (numerator, denominator)) = (self.field.group_order() / order, s.parts());
        let is_coprime = |a: &BigInt, b: u128| (a % b).gcd(&b.into()).is_one();
        // Modulo the cofactor the readings agree, and modulo q - 1 that of the papers is 0.
        let differs = !is_coprime(&denominator, order) && is_coprime(&denominator, modulus);
        // A multiple of (2^n - 1)/b is meant exactly.
        let is_index = numerator.is_multiple_of(&modulus.into());
        let warning = Warning::FractionTimesSubfieldOrder { fraction: brief(&s), modulus };
        if differs
            && !is_index
            && self.fractions.len() < MOST_WARNINGS
            && !self.fractions.contains(&warning)
        {
            self.fractions.push(warning);
        }
    }

    fn suspects(&self) -> impl Iterator<Item = (u32, &Suspect)> {
        self.traces.iter().filter_map(|(key, suspect)| Some((key.0, suspect.as_ref()?)))
    }
}

impl Template {
    /// The warnings that an element or a condition deserves. `draw` gives values for the open
    /// integers and the parameters, or `None` if it has found none this time.
    pub(crate) fn warnings(
        &self,
        mut draw: impl FnMut(&mut Random) -> Option<(Vec<BigInt>, Vec<u128>)>,
    ) -> Vec<Warning> {
        if !self.root().uses.is_doubtful {
            return Vec::new();
        }
        let (field, mut random) = (self.field(), Random::new(0));
        let mut doubts = Doubts::new(field);
        for _ in 0..PROBES {
            let inputs = [(); 3].map(|()| random.element(field));
            let Some((integers, parameters)) = draw(&mut random) else { continue };
            // Errors are for whoever uses the template to report.
            let probed = self.probe(&mut doubts, &integers, &parameters, &inputs);
            if self.open_integers() == 0 && (probed.is_err() || doubts.suspects().count() == 0) {
                break;
            }
        }
        let vanishing = doubts.suspects().filter(|(_, suspect)| suspect.has_nonzero_argument);
        let vanishing = vanishing.map(|(at, Suspect { text, onto, subfield, .. })| {
            let text = brief(&text[original_offset(text, at as usize)..]);
            Warning::VanishingTrace { text, onto: *onto, subfield: *subfield }
        });
        vanishing.take(MOST_WARNINGS).chain(doubts.fractions.iter().cloned()).collect()
    }

    /// How its indices are read at the values that `draw` gives, as for [`warnings`](Self::warnings).
    pub(crate) fn readings(
        &self,
        mut draw: impl FnMut(&mut Random) -> Option<(Vec<BigInt>, Vec<u128>)>,
    ) -> Readings {
        let (mut doubts, mut random) = (Doubts::new(self.field()), Random::new(0));
        let draws = (0..if self.root().uses.has_scripts { READINGS } else { 0 })
            .filter_map(|_| draw(&mut random));
        let (shaping, mut seen) = (|k: &usize| self.open_integers() >> k & 1 == 1, HashSet::new());
        for (integers, parameters) in draws {
            if seen.insert(Vec::from_iter(
                (0..integers.len()).filter(shaping).map(|k| integers[k].clone()),
            )) {
                // Errors are for whoever uses the template to report.
                let _ = self.probe(&mut doubts, &integers, &parameters, &[1; 3]);
            }
        }
        doubts.readings
    }
}
