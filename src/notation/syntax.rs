//! The syntax tree. Its depth is bounded, since a run of operators is one flat node and a named
//! part is only referred to.

use std::cmp::Ordering;
use std::sync::Arc;

use super::growth::{self, Growth};
use super::number::Number;
use super::set::Set;

/// What an expression can stand for. That of a sum or a product is the greatest of its operands'.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Sort {
    /// It is made of 0, 1 and bit patterns, so that its place decides.
    Either(Literals),
    Integer,
    Element,
    Truth,
}

/// What an expression of [either sort](Sort::Either) is made of. This decides how it is read in a
/// comparison with another such expression, where its place does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Literals {
    /// Only 0 and 1, which suit integers and elements alike.
    Bits,
    /// Also -1, which is an integer, since in characteristic 2 the sign would be idle.
    MinusOne,
    /// Also a bit pattern such as 0x1f, which is how elements are written.
    Patterns,
}

impl Sort {
    /// The sort of 0 and 1, and the least of all.
    pub(crate) const BIT: Self = Self::Either(Literals::Bits);
}

#[derive(Clone, Debug)]
pub(super) struct Term {
    /// The offset in the transliterated text.
    pub(super) at: u32,
    pub(super) sort: Sort,
    pub(super) kind: Kind,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Number(Number),
    Degree,
    Generator,
    /// What another system calls the generator by default. It is a meaning, and never in a tree.
    ForeignGenerator,
    Input(usize),
    Parameter(usize),
    /// An integer that gets its value at each lowering.
    Open(usize),
    /// The index of an enclosing sum, counted from the outermost.
    Index(usize),
    /// An argument of the function being defined.
    Argument(usize),
    /// The element that an enclosing quantifier binds, counted from the outermost.
    Bound(usize),
    /// A definition without arguments.
    Part(usize),
    /// A definition with arguments.
    Apply(usize, Box<[Term]>),
    /// `c_i`, which stands for one of `c_0`, `c_1`, ...
    Member(Box<Member>),
    /// Operators applied from the left. That of the first operand is ignored.
    Chain(Box<[(Operator, Term)]>),
    Power(Box<Term>, Arc<Term>),
    Call(Function, Box<[Term]>),
    Series(Box<Series>),
    /// `e in SET`.
    Membership(Box<(Term, Set<Term>)>),
    Quantifier(Box<Quantifier>),
    TwoReadings(Box<TwoReadings>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Quotient,
    Remainder,
    Shift,
    Gcd,
    Lcm,
    InverseModulo,
}

impl Operator {
    pub(super) fn applies_to_elements(self) -> bool {
        matches!(self, Self::Add | Self::Subtract | Self::Multiply | Self::Divide)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    Negate,
    /// `int(e)`: its argument read as a number, whatever that is made of.
    AsInteger,
    Floor,
    /// The element with the bits of an integer.
    Bits,
    /// The Dickson polynomial of a degree, at an element, with a parameter.
    Dickson,
    /// The degree of the field of a given size.
    FieldOfSize,
    /// GAP's `Z(2^m)`, given the degree m.
    SubfieldGenerator,
    /// Its first argument as an element of the whole field, as in Magma's `F!e`. A second argument is
    /// the degree of a subfield that the text names for the coefficients.
    Embed,
    /// galois's `Poly(e, GF(q))`: its first argument, if the degree in the second is 1 or n.
    GaloisPolynomial,
    /// Its first argument is the element, and the others are indices.
    Project(Projection, Indices),
    /// It holds if the order of its two arguments is, or is not, the given one.
    Compare(Ordering, bool),
    All,
    Any,
    Not,
    /// The components of a map of GF(2^n)^2 or GF(2^n)^3. It stands only as a whole text.
    Tuple,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Projection {
    Trace,
    Norm,
}

/// How the fields of a trace or a norm are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Indices {
    /// `Tr(x, m, k)`: degrees.
    Arguments,
    /// Magma's `Trace(e, GF(2^m))` and Sage's `e.trace()`: from the field that the argument belongs
    /// to, which an inner call of this kind has made a subfield.
    Typed,
    /// `Tr_m^k` or `Tr_{k/m}`: degrees or sizes.
    Scripts,
    /// `Tr_{k/2}`, which may also be the single index k/2.
    Halved,
}

#[derive(Clone, Debug)]
pub(super) struct Member {
    pub(super) family: String,
    pub(super) index: Term,
    /// In ascending order.
    pub(super) choices: Vec<(i64, Term)>,
}

/// A sum or a product over an index. Of truths, those are `any` and `all`.
#[derive(Clone, Debug)]
pub(super) struct Series {
    pub(super) operator: Operator,
    pub(super) domain: Domain,
    pub(super) body: Term,
    /// The number of terms in the tree of the body.
    pub(super) size: u64,
    /// Whether the body is free of series and of calls to definitions.
    pub(super) flat: bool,
}

impl Series {
    pub(super) fn is_any(&self) -> bool {
        self.operator == Operator::Add
    }
}

/// `any` or `all` over a set of elements.
#[derive(Clone, Debug)]
pub(super) struct Quantifier {
    pub(super) is_any: bool,
    pub(super) set: Set<Term>,
    pub(super) body: Term,
}

/// A comparison that can be read in two ways. It is refused at the values where they disagree.
#[derive(Clone, Debug)]
pub(super) struct TwoReadings {
    pub(super) readings: [Term; 2],
    /// The message of that refusal, with a spelling for each reading.
    pub(super) refusal: String,
}

#[derive(Clone, Debug)]
pub(super) enum Domain {
    /// The first value, the bound and the step; and whether the bound is included.
    Range([Term; 3], bool),
    List(Vec<Term>),
}

impl Term {
    pub(super) fn for_each_child(&self, visit: impl FnMut(&Term)) {
        match &self.kind {
            Kind::Apply(_, terms) | Kind::Call(_, terms) => terms.iter().for_each(visit),
            Kind::Chain(links) => links.iter().map(|link| &link.1).for_each(visit),
            Kind::Power(base, exponent) => [&**base, exponent].into_iter().for_each(visit),
            Kind::Member(member) => {
                member.choices.iter().map(|choice| &choice.1).chain([&member.index]).for_each(visit)
            }
            Kind::Series(series) => match &series.domain {
                Domain::Range(terms, _) => terms.iter().chain([&series.body]).for_each(visit),
                Domain::List(terms) => terms.iter().chain([&series.body]).for_each(visit),
            },
            Kind::Membership(operands) => operands.1.parts().chain([&operands.0]).for_each(visit),
            Kind::Quantifier(all) => all.set.parts().chain([&all.body]).for_each(visit),
            Kind::TwoReadings(both) => both.readings.iter().for_each(visit),
            _ => {}
        }
    }
}

/// A named part or a function, or a whole text.
#[derive(Debug)]
pub(super) struct Definition {
    pub(super) text: Arc<str>,
    pub(super) arguments: usize,
    pub(super) body: Term,
    pub(super) uses: Uses,
    /// The number of terms in the tree of the body.
    pub(super) size: u64,
    /// Its deepest nesting, with that of the functions it calls.
    pub(super) nesting: u32,
}

/// What a term depends on.
#[derive(Clone, Debug, Default)]
pub(super) struct Uses {
    /// The definitions that it names itself. The other fields take in what those use.
    pub(super) definitions: Vec<usize>,
    pub(super) inputs: bool,
    /// The last bit stands for all the later parameters too.
    pub(super) parameters: u64,
    pub(super) open: u64,
    /// The open integers that stand outside the exponents of elements.
    pub(super) shape: u64,
    /// Whether it has a series or calls a definition.
    pub(super) expands: bool,
    /// Whether it has a trace or divides integers, and so may deserve a warning.
    pub(super) is_doubtful: bool,
    /// Whether it divides elements, or raises one to what may be a negative power.
    pub(super) may_divide: bool,
    /// Whether it has a trace or a norm with indices that may be degrees or sizes.
    pub(super) has_scripts: bool,
    /// Whether anything in it is an element of the field.
    pub(super) has_elements: bool,
    pub(super) growth: Growth,
}

impl Uses {
    pub(super) fn of(term: &Term, definitions: &[Arc<Definition>]) -> Self {
        let mut uses = Self { growth: growth::of(term, definitions), ..Self::default() };
        uses.visit(term, definitions, false);
        uses
    }

    fn visit(&mut self, term: &Term, definitions: &[Arc<Definition>], in_exponent: bool) {
        let outside_exponent = |mask| if in_exponent { 0 } else { mask };
        self.has_elements |= term.sort == Sort::Element;
        self.has_scripts |= matches!(
            term.kind,
            Kind::Call(Function::Project(_, Indices::Scripts | Indices::Halved), _)
        );
        self.may_divide |= match &term.kind {
            _ if term.sort == Sort::Integer => false,
            Kind::Chain(links) => links.iter().any(|link| link.0 == Operator::Divide),
            Kind::Power(base, exponent) => {
                !matches!(base.kind, Kind::Input(_)) && !matches!(exponent.kind, Kind::Number(_))
            }
            _ => false,
        };
        match term.kind {
            Kind::Input(_) => self.inputs = true,
            Kind::Parameter(index) => {
                self.parameters |= 1 << index.min(63);
                self.has_elements = true;
            }
            Kind::Open(index) => {
                self.open |= 1 << index;
                self.shape |= outside_exponent(1 << index);
            }
            Kind::Part(index) | Kind::Apply(index, _) => {
                let Definition { uses, arguments, .. } = &*definitions[index];
                self.definitions.push(index);
                self.inputs |= uses.inputs;
                self.is_doubtful |= uses.is_doubtful;
                self.may_divide |= uses.may_divide;
                self.has_scripts |= uses.has_scripts;
                self.parameters |= uses.parameters;
                self.open |= uses.open;
                self.shape |= outside_exponent(uses.shape);
                self.expands |= uses.expands || *arguments > 0;
            }
            Kind::Series(_) => self.expands = true,
            Kind::Quantifier(_) => self.has_elements = true,
            Kind::Membership(ref operands) => {
                self.has_elements |= operands.1.sort(|part| part.sort) == Sort::Element;
            }
            Kind::Call(Function::Compare(..), ref sides) => {
                let sort = sides[0].sort.max(sides[1].sort);
                self.has_elements |= sort == Sort::Either(Literals::Patterns);
            }
            Kind::Call(Function::Project(Projection::Trace, _), _) => self.is_doubtful = true,
            Kind::Chain(ref links) if term.sort == Sort::Integer => {
                self.is_doubtful |= links.iter().any(|link| link.0 == Operator::Divide);
            }
            Kind::Power(ref base, ref exponent) if base.sort == Sort::Element => {
                self.visit(base, definitions, in_exponent);
                return self.visit(exponent, definitions, true);
            }
            _ => {}
        }
        term.for_each_child(|child| self.visit(child, definitions, in_exponent));
    }
}
