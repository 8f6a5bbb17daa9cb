//! The values of a loop, for a program that has them as numbers and not as text.
//!
//! A job is stored as text, where `3` may be read as an exponent or as a bit pattern, depending on
//! its use and on the job's settings. This file writes each value so that it keeps its type.

use std::fmt;

use num_traits::Signed;

use crate::Integer;

/// The set that a loop runs over. It prints as the text that stands for it in a stored job.
///
/// ```
/// use gf2slice::Field;
/// use gf2slice::search::{Job, Search, Values};
///
/// let job = Job::new(&Field::new(6)?, "a*x^d")
///     .each_in("d", &Values::Integers(vec![1.into(), 8.into()]))
///     .each_in("a", &Values::elements([0x1, 0x2]));
/// assert_eq!(Search::new(&job)?.hits()?[0].to_string(), "d=1 a=0x2");
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Values {
    /// Any set, as [`Job::each`](super::Job::each) takes it.
    Text(String),
    /// The integers from the first to the last, with both ends.
    Range(Integer, Integer),
    /// These integers, in this order.
    Integers(Vec<Integer>),
    /// Every element of the field.
    Field,
    /// These constants, in this order.
    List(Vec<Constant>),
}

/// One of the [`Values`] of a loop. It prints as text that a [definition](crate::Scope::define) takes too.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Constant {
    /// An expression, such as `g^5 + 1`.
    Text(String),
    /// An integer, which never passes for an element.
    Integer(Integer),
    /// The element with this bit pattern, which never passes for an integer.
    Element(u128),
    /// An integer or a bit pattern, whichever its use asks for. A negative number is an integer.
    Number(Integer),
}

impl Values {
    /// The elements with these bit patterns, in this order.
    pub fn elements(patterns: impl IntoIterator<Item = u128>) -> Self {
        Self::List(patterns.into_iter().map(Constant::Element).collect())
    }
}

impl fmt::Display for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Range(first, last) => write!(f, "{first}..{last}"),
            Self::Integers(integers) => write_integers(f, integers),
            Self::Field => f.write_str("field"),
            Self::List(constants) => {
                let texts: Vec<String> = constants.iter().map(ToString::to_string).collect();
                write!(f, "[{}]", texts.join(", "))
            }
        }
    }
}

fn write_integers(f: &mut fmt::Formatter<'_>, integers: &[Integer]) -> fmt::Result {
    let Some((first, others)) = integers.split_first() else { return f.write_str("1..0") };
    if integers.windows(2).all(|pair| &pair[0].0 + 1 == pair[1].0) {
        return write!(f, "{first}..{}", others.last().unwrap_or(first));
    }
    // A list of 0 and 1 alone would be read as elements. One sure integer gives the list its type.
    write!(f, "[{}", Constant::Integer(first.clone()))?;
    others.iter().try_for_each(|integer| write!(f, ", {integer}"))?;
    f.write_str("]")
}

impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            // A trace is an element, and so then is the sum.
            Self::Element(bits) => write!(f, "Tr(0) + {bits:#x}"),
            // Hex is read alike whatever the job says of bare numbers.
            Self::Number(Integer(number)) if !number.is_negative() => write!(f, "{number:#x}"),
            // A remainder is an integer, whereas even `-1` could be read as an element.
            Self::Number(Integer(integer)) | Self::Integer(Integer(integer)) => {
                let sign = if integer.is_negative() { "-" } else { "" };
                let size = integer.magnitude();
                write!(f, "{sign}({size} mod {})", size + 1u8)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Field;
    use crate::search::{Job, Search, Value};

    fn values_of(values: &Values) -> Vec<Value> {
        let job = Job::new(&Field::new(4).unwrap(), "x").each_in("k", values).property(None);
        let hits = Search::new(&job).unwrap().hits().unwrap();
        hits.iter().map(|hit| hit.value("k").unwrap().clone()).collect()
    }

    #[test]
    fn values_keep_their_types_and_their_order() {
        for integers in [vec![], vec![1], vec![0, 1], vec![1, 0], vec![-1, 1], vec![7, 3, 7]] {
            let integers: Vec<Integer> = integers.into_iter().map(Integer::from).collect();
            let expected: Vec<Value> = integers.iter().cloned().map(Value::Integer).collect();
            assert_eq!(values_of(&Values::Integers(integers)), expected);
        }
        assert_eq!(values_of(&Values::elements([9, 0, 1])), [9, 0, 1].map(Value::Element));
    }

    #[test]
    fn the_template_shows_which_numbers_are_elements() {
        let numbers = Values::List([2, 3].map(|k| Constant::Number(k.into())).into());
        let job = Job::new(&Field::new(4).unwrap(), "a*x^d").condition("k + k == 4");
        let job = job.each_in("a", &numbers).each_in("d", &numbers).for_all_in("k", &numbers);
        assert_eq!(["a", "d", "k"].map(|name| job.uses_as_element(name)), [true, false, false]);
    }
}
