//! A plain evaluator of conditions, and random jobs on which the search must agree with it.

use std::ops::ControlFlow::Continue;

use gf2slice::decide::Property;
use gf2slice::search::{Claim, Finding, Job, Search, SearchError, Value};
use gf2slice::{Error, Field};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{element, field};

#[derive(Clone, Debug)]
enum Int {
    Literal(i64),
    /// `n`, which the job may have redefined.
    N,
    /// The definition `k`, with the number that it is defined as.
    K,
    /// The loop over fields, and an inner loop whose name could be read as a product.
    M,
    Mm,
    Add(Box<Int>, Box<Int>),
    Subtract(Box<Int>, Box<Int>),
    Multiply(Box<Int>, Box<Int>),
    Negate(Box<Int>),
    /// (-1)^(e^2).
    Sign(Box<Int>),
    Remainder(Box<Int>, i64),
    /// sum(1, i = 1..e).
    Count(Box<Int>),
}

#[derive(Clone, Debug)]
enum Elem {
    /// The loop over the field.
    A,
    Generator,
    Add(Box<Elem>, Box<Elem>),
    AddOne(Box<Elem>),
    Multiply(Box<Elem>, Box<Elem>),
    Power(Box<Elem>, Int),
    Trace(Box<Elem>),
}

#[derive(Clone, Debug)]
enum Cond {
    Integers(Int, &'static str, Int),
    Elements(Elem, &'static str, Elem),
    /// With the number of its spelling, of which the odd ones deny it.
    Congruence(Int, Int, i64, usize),
    /// `a == b mod k`.
    EqualsMod(Int, i64, i64),
    InRange(Int, i64, i64),
    InList(Int, Vec<i64>),
    IsCube(Elem),
    Not(Box<Cond>),
    And(Box<Cond>, Box<Cond>),
    Or(Box<Cond>, Box<Cond>),
}

/// What the spelling of an integer expression shows, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Spelling {
    /// Only 0 and 1, so that it may be meant in the field.
    Bits,
    Integer,
}

/// One candidate.
struct Values {
    field: Field,
    n: i64,
    k: i64,
    m: i64,
    mm: i64,
    a: u128,
}

/// The two readings of a comparison disagree.
#[derive(Debug, PartialEq)]
struct Ambiguous;

fn compare<T: Ord>(a: T, sign: &str, b: T) -> bool {
    match sign {
        "==" => a == b,
        "!=" => a != b,
        "<" => a < b,
        "<=" => a <= b,
        ">" => a > b,
        _ => a >= b,
    }
}

fn agreed(first: bool, second: bool) -> Result<bool, Ambiguous> {
    if first == second { Ok(first) } else { Err(Ambiguous) }
}

fn spelling_of(number: i64) -> Spelling {
    if matches!(number, 0 | 1) { Spelling::Bits } else { Spelling::Integer }
}

impl Int {
    fn text(&self) -> String {
        match self {
            Self::Literal(value @ ..0) => format!("({value})"),
            Self::Literal(value) => value.to_string(),
            Self::N => "n".into(),
            Self::K => "k".into(),
            Self::M => "m".into(),
            Self::Mm => "mm".into(),
            Self::Add(a, b) => format!("({} + {})", a.text(), b.text()),
            Self::Subtract(a, b) => format!("({} - {})", a.text(), b.text()),
            Self::Multiply(a, b) => format!("({}*{})", a.text(), b.text()),
            Self::Negate(a) => format!("(-{})", a.text()),
            Self::Sign(e) => format!("((-1)^({}^2))", e.text()),
            Self::Remainder(a, k) => format!("({} % {k})", a.text()),
            Self::Count(e) => format!("sum(1, i = 1..{})", e.text()),
        }
    }

    fn value(&self, at: &Values) -> i64 {
        match self {
            Self::Literal(value) => *value,
            Self::N => at.n,
            Self::K => at.k,
            Self::M => at.m,
            Self::Mm => at.mm,
            Self::Add(a, b) => a.value(at) + b.value(at),
            Self::Subtract(a, b) => a.value(at) - b.value(at),
            Self::Multiply(a, b) => a.value(at) * b.value(at),
            Self::Negate(a) => -a.value(at),
            Self::Sign(e) => 1 - 2 * e.value(at).rem_euclid(2),
            Self::Remainder(a, k) => a.value(at).rem_euclid(*k),
            // Rust 1.95 miscompiles a plain `max` here: it takes every result to be non-negative.
            Self::Count(e) => std::hint::black_box(e.value(at)).max(0),
        }
    }

    fn spelling(&self, at: &Values) -> Spelling {
        match self {
            Self::Literal(value) => spelling_of(*value),
            Self::K => spelling_of(at.k),
            Self::Add(a, b) | Self::Subtract(a, b) | Self::Multiply(a, b) => {
                a.spelling(at).max(b.spelling(at))
            }
            Self::Negate(a) if !matches!(**a, Self::Literal(_)) => a.spelling(at),
            Self::Count(_) => Spelling::Bits,
            _ => Spelling::Integer,
        }
    }
}

impl Elem {
    fn text(&self) -> String {
        match self {
            Self::A => "a".into(),
            Self::Generator => "g".into(),
            Self::Add(a, b) => format!("({} + {})", a.text(), b.text()),
            Self::AddOne(a) => format!("({} - 1)", a.text()),
            Self::Multiply(a, b) => format!("({}*{})", a.text(), b.text()),
            Self::Power(a, e) => format!("({}^({}))", a.text(), e.text()),
            Self::Trace(a) => format!("Tr({})", a.text()),
        }
    }

    fn value(&self, at: &Values) -> u128 {
        match self {
            Self::A => at.a,
            Self::Generator => at.field.generator(),
            Self::Add(a, b) => a.value(at) ^ b.value(at),
            Self::AddOne(a) => a.value(at) ^ 1,
            Self::Multiply(a, b) => at.field.mul(a.value(at), b.value(at)).unwrap(),
            Self::Power(a, e) => at.field.pow(a.value(at), e.value(at)).unwrap(),
            Self::Trace(a) => at.field.trace(a.value(at), 1).unwrap(),
        }
    }
}

impl Cond {
    fn text(&self) -> String {
        match self {
            Self::Integers(a, sign, b) => format!("{} {sign} {}", a.text(), b.text()),
            Self::Elements(a, sign, b) => format!("{} {sign} {}", a.text(), b.text()),
            Self::Congruence(a, b, k, spelling) => {
                let signs = ["≡", "≢", "==", "!=", r"\equiv", r"\not\equiv"];
                let modulus =
                    if *spelling < 4 { format!("(mod {k})") } else { format!(r"\pmod{{{k}}}") };
                format!("{} {} {} {modulus}", a.text(), signs[*spelling], b.text())
            }
            Self::EqualsMod(a, b, k) => format!("{} + 0 == {b} mod {k}", a.text()),
            Self::InRange(a, first, last) => format!("{} in {first}..{last}", a.text()),
            Self::InList(a, list) => format!("{} in {list:?}", a.text()),
            Self::IsCube(a) => format!("any(t^3 == {}, t = field)", a.text()),
            Self::Not(a) => format!("not ({})", a.text()),
            Self::And(a, b) => format!("({}) and ({})", a.text(), b.text()),
            Self::Or(a, b) => format!("({}) or ({})", a.text(), b.text()),
        }
    }

    fn holds(&self, at: &Values) -> Result<bool, Ambiguous> {
        Ok(match self {
            Self::Integers(a, sign, b) => {
                let spelling = a.spelling(at).max(b.spelling(at));
                let (a, b) = (a.value(at), b.value(at));
                if spelling == Spelling::Bits && matches!(*sign, "==" | "!=") {
                    agreed(compare(a, sign, b), compare(a & 1, sign, b & 1))?
                } else {
                    compare(a, sign, b)
                }
            }
            Self::Elements(a, sign, b) => compare(a.value(at), sign, b.value(at)),
            Self::Congruence(a, b, k, spelling) => {
                ((a.value(at) - b.value(at)) % k == 0) == (spelling % 2 == 0)
            }
            Self::EqualsMod(a, b, k) => agreed(a.value(at) == b % k, (a.value(at) - b) % k == 0)?,
            Self::InRange(a, first, last) => (*first..=*last).contains(&a.value(at)),
            Self::InList(a, list) => {
                let spelling = list.iter().copied().map(spelling_of).fold(a.spelling(at), Ord::max);
                let as_integers = list.contains(&a.value(at));
                match spelling {
                    Spelling::Bits => agreed(as_integers, list.contains(&(a.value(at) & 1)))?,
                    Spelling::Integer => as_integers,
                }
            }
            Self::IsCube(a) => {
                (0..=at.field.group_order()).any(|t| at.field.pow(t, 3).unwrap() == a.value(at))
            }
            Self::Not(a) => !a.holds(at)?,
            Self::And(a, b) => a.holds(at)? && b.holds(at)?,
            Self::Or(a, b) => a.holds(at)? || b.holds(at)?,
        })
    }
}

fn int() -> impl Strategy<Value = Int> {
    let leaf = prop_oneof![
        3 => (-1..=1i64).prop_map(Int::Literal),
        1 => (-3..=6i64).prop_map(Int::Literal),
        2 => Just(Int::K),
        3 => prop::sample::select(vec![Int::N, Int::M, Int::Mm]),
    ];
    leaf.prop_recursive(2, 6, 2, |inner| {
        let operand = inner.prop_map(Box::new);
        let pair = || (operand.clone(), operand.clone());
        prop_oneof![
            pair().prop_map(|(a, b)| Int::Add(a, b)),
            pair().prop_map(|(a, b)| Int::Subtract(a, b)),
            pair().prop_map(|(a, b)| Int::Multiply(a, b)),
            operand.clone().prop_map(Int::Negate),
            operand.clone().prop_map(Int::Sign),
            operand.clone().prop_map(Int::Count),
            (operand.clone(), 2..5i64).prop_map(|(a, k)| Int::Remainder(a, k)),
        ]
    })
}

fn elem() -> impl Strategy<Value = Elem> {
    let leaf = prop_oneof![3 => Just(Elem::A), 1 => Just(Elem::Generator)];
    leaf.prop_recursive(2, 6, 2, |inner| {
        let operand = inner.prop_map(Box::new);
        let pair = || (operand.clone(), operand.clone());
        prop_oneof![
            pair().prop_map(|(a, b)| Elem::Add(a, b)),
            pair().prop_map(|(a, b)| Elem::Multiply(a, b)),
            operand.clone().prop_map(Elem::AddOne),
            operand.clone().prop_map(Elem::Trace),
            (operand.clone(), int()).prop_map(|(a, e)| Elem::Power(a, e)),
        ]
    })
}

fn cond() -> impl Strategy<Value = Cond> {
    let sign = || prop::sample::select(vec!["==", "!=", "<", "<=", ">", ">="]);
    let leaf = prop_oneof![
        6 => (int(), sign(), int()).prop_map(|(a, sign, b)| Cond::Integers(a, sign, b)),
        2 => (elem(), sign(), elem()).prop_map(|(a, sign, b)| Cond::Elements(a, sign, b)),
        2 => (int(), int(), 1..5i64, 0..6usize).prop_map(|(a, b, k, s)| Cond::Congruence(a, b, k, s)),
        1 => (int(), 0..6i64, 2..9i64).prop_map(|(a, b, k)| Cond::EqualsMod(a, b, k)),
        1 => (int(), -2..2i64, 0..4i64).prop_map(|(a, first, last)| Cond::InRange(a, first, last)),
        1 => (int(), prop::collection::vec(-1..3i64, 1..3)).prop_map(|(a, list)| Cond::InList(a, list)),
        1 => elem().prop_map(Cond::IsCube),
    ];
    leaf.prop_recursive(2, 4, 2, |inner| {
        let operand = inner.prop_map(Box::new);
        let pair = || (operand.clone(), operand.clone());
        prop_oneof![
            operand.clone().prop_map(Cond::Not),
            pair().prop_map(|(a, b)| Cond::And(a, b)),
            pair().prop_map(|(a, b)| Cond::Or(a, b)),
        ]
    })
}

/// Which candidate a finding is, and of what kind.
type Row = (i64, i64, u128, &'static str);

/// The findings of a job, or [`Ambiguous`] if it is refused as that.
fn findings(job: &Job, shortcuts: bool) -> Result<Vec<Row>, Ambiguous> {
    let mut rows = Vec::new();
    let ran = Search::new(job).and_then(|search| {
        search.shortcuts(shortcuts).run(|finding| {
            let kind = match finding {
                Finding::Hit(_) => "hit",
                Finding::OnlyCondition(_) => "only condition",
                Finding::OnlyProperty(_) => "only property",
                _ => panic!("{finding:?}"),
            };
            let integer = |name| match finding.candidate().value(name) {
                Some(Value::Integer(value)) => value.to_string().parse().unwrap(),
                other => panic!("{name} is {other:?}"),
            };
            rows.push((integer("m"), integer("mm"), element(finding.candidate(), "a"), kind));
            Continue(())
        })
    });
    match ran {
        Ok(_) | Err(Error::Search(SearchError::FieldCount)) => Ok(rows),
        Err(error) if error.to_string().contains("and they differ") => Err(Ambiguous),
        Err(error) => panic!("{error}"),
    }
}

/// The rows of the candidates to which `judge` gives a kind.
fn expected(
    candidates: &[Values],
    judge: impl Fn(&Values) -> Result<Option<&'static str>, Ambiguous>,
) -> Result<Vec<Row>, Ambiguous> {
    let row = |at: &Values| judge(at).map(|kind| Some((at.m, at.mm, at.a, kind?))).transpose();
    candidates.iter().filter_map(row).collect()
}

/// Whether the template x^(mm+1) + a x is a permutation.
fn permutes(at: &Values) -> bool {
    let f = &at.field;
    let image = |x| f.pow(x, at.mm + 1).unwrap() ^ f.mul(at.a, x).unwrap();
    let mut images: Vec<u128> = (0..=f.group_order()).map(image).collect();
    images.sort_unstable();
    images.into_iter().eq(0..=f.group_order())
}

proptest! {
    #![proptest_config(Config {
        cases: 600, rng_seed: RngSeed::Fixed(22), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn every_use_of_a_condition_agrees_with_the_reference(
        condition in cond(),
        k in -2..=2i64,
        shift in prop::option::of(-4..=1i64),
        shortcuts in any::<bool>(),
    ) {
        let mut job = Job::with_degrees("m + 1", "x^(mm+1) + a*x").define("k", &k.to_string());
        if let Some(shift) = shift {
            job = job.define("n", &format!("n + ({shift})"));
        }
        let job = job.each("m", "1..3").each("mm", "0..2").each("a", "field");
        let mut candidates = Vec::new();
        for (m, mm) in (1..=3).flat_map(|m| (0..=2).map(move |mm| (m, mm))) {
            let (field, n) = (field(m as u32 + 1), m + 1 + shift.unwrap_or(0));
            let at = |a| Values { field: field.clone(), n, k, m, mm, a };
            candidates.extend((0..=field.group_order()).map(at));
        }
        let text = condition.text();
        let (every, permutations) = (job.clone().property(None), job.property(Property::Permutation));

        let selected = expected(&candidates, |at| Ok(condition.holds(at)?.then_some("hit")));
        prop_assert_eq!(&findings(&every.clone().condition(&text), shortcuts), &selected, "where {}", text);
        prop_assert_eq!(&findings(&every.keep(&text), shortcuts), &selected, "keep {}", text);
        for claim in [Claim::If, Claim::Iff] {
            let judged = expected(&candidates, |at| Ok(match (condition.holds(at)?, permutes(at)) {
                (true, true) => Some("hit"),
                (true, false) => Some("only condition"),
                (false, true) if claim == Claim::Iff => Some("only property"),
                (false, _) => None,
            }));
            let found = findings(&permutations.clone().claim(claim, &text), shortcuts);
            prop_assert_eq!(found, judged, "{:?} {}", claim, text);
        }
    }
}
