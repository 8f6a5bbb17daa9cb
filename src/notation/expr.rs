//! Formulas written with Rust's operators.

use std::collections::HashMap;
use std::sync::Arc;
use std::{fmt, iter, ops};

use super::names::check_parameter_name;
use crate::formula::{Graph, Node, NodeId};
use crate::{Field, Formula, Integer, Result};

/// An expression built with operators. It belongs to no field until [`Formula::new`] checks it.
///
/// The operators take values or references. Clones are cheap and are computed once.
///
/// ```
/// use gf2slice::{Expr, Field, Formula};
///
/// let x = &Expr::x();
/// let f = x * (x.trace(8) + x) + Expr::generator().norm(8) * x;
/// let formula = Formula::new(&Field::new(24)?, &f)?;
/// assert_eq!(formula.value_at(&[0])?, 0);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone)]
pub struct Expr(Arc<Term>);

struct Term {
    operation: Operation,
    operands: Vec<Expr>,
}

enum Operation {
    Input(usize),
    Parameter(String),
    Constant(u128),
    Generator,
    Add,
    Mul,
    Div,
    Pow(Integer),
    Frobenius(u32),
    Sqrt,
    Trace { onto: u32, from: Option<u32> },
    Norm(u32),
    Apply(Formula),
}

impl Formula {
    /// Checks an expression against a field.
    pub fn new(field: &Field, expr: &Expr) -> Result<Self> {
        expr.to_formula(field)
    }
}

impl Expr {
    /// The first input.
    pub fn x() -> Self {
        Self::new(Operation::Input(0), [])
    }

    /// The second input.
    pub fn y() -> Self {
        Self::new(Operation::Input(1), [])
    }

    /// The third input.
    pub fn z() -> Self {
        Self::new(Operation::Input(2), [])
    }

    /// An element whose value is set later, with no new plan.
    pub fn parameter(name: &str) -> Self {
        Self::new(Operation::Parameter(name.into()), [])
    }

    /// The element with this bit pattern.
    pub fn constant(bits: u128) -> Self {
        Self::new(Operation::Constant(bits), [])
    }

    /// The root g of the field's modulus.
    pub fn generator() -> Self {
        Self::new(Operation::Generator, [])
    }

    /// The power with an exponent of any size and sign.
    pub fn pow(&self, e: impl Into<Integer>) -> Self {
        self.unary(Operation::Pow(e.into()))
    }

    /// The power with exponent 2^k.
    pub fn frobenius(&self, k: u32) -> Self {
        self.unary(Operation::Frobenius(k))
    }

    /// The square root.
    pub fn sqrt(&self) -> Self {
        self.unary(Operation::Sqrt)
    }

    /// The trace onto GF(2^m).
    pub fn trace(&self, m: u32) -> Self {
        self.unary(Operation::Trace { onto: m, from: None })
    }

    /// The sum of the powers 2^(m i) for i < k/m: the trace from GF(2^k) onto GF(2^m).
    pub fn relative_trace(&self, m: u32, k: u32) -> Self {
        self.unary(Operation::Trace { onto: m, from: Some(k) })
    }

    /// The norm onto GF(2^m).
    pub fn norm(&self, m: u32) -> Self {
        self.unary(Operation::Norm(m))
    }

    /// `formula` with this expression in place of its x.
    pub fn apply(&self, formula: &Formula) -> Self {
        self.unary(Operation::Apply(formula.clone()))
    }

    fn new<const N: usize>(operation: Operation, operands: [Expr; N]) -> Self {
        Self(Arc::new(Term { operation, operands: operands.into() }))
    }

    fn unary(&self, operation: Operation) -> Self {
        Self::new(operation, [self.clone()])
    }

    /// Walks with its own stack, since a long sum is a deep tree.
    fn to_formula(&self, field: &Field) -> Result<Formula> {
        let mut graph = Graph::new(field);
        let mut done: HashMap<*const Term, NodeId> = HashMap::new();
        let mut pending = vec![self];
        while let Some(&Expr(term)) = pending.last() {
            let id = |expr: &Expr| done.get(&Arc::as_ptr(&expr.0)).copied();
            if let Some(operand) = term.operands.iter().find(|operand| id(operand).is_none()) {
                pending.push(operand);
                continue;
            }
            let operands: Vec<NodeId> = term.operands.iter().filter_map(id).collect();
            done.insert(Arc::as_ptr(term), term.operation.build(field, &mut graph, &operands)?);
            pending.pop();
        }
        Ok(graph.finish(done[&Arc::as_ptr(&self.0)]))
    }
}

impl Operation {
    fn build(&self, field: &Field, graph: &mut Graph, operands: &[NodeId]) -> Result<NodeId> {
        Ok(match *self {
            Self::Input(index) => graph.input(index),
            Self::Parameter(ref name) => {
                check_parameter_name(name)?;
                graph.parameter(name)
            }
            Self::Constant(bits) => graph.constant(field.check(bits)?),
            Self::Generator => graph.constant(field.generator()),
            Self::Add => graph.add(operands[0], operands[1]),
            Self::Mul => graph.mul(operands[0], operands[1]),
            Self::Div => graph.div(operands[0], operands[1]),
            Self::Pow(ref e) => graph.pow(operands[0], &e.0),
            Self::Frobenius(k) => graph.frobenius(operands[0], k),
            Self::Sqrt => graph.sqrt(operands[0]),
            Self::Trace { onto, from } => {
                graph.trace(operands[0], onto, from.unwrap_or(field.degree()))?
            }
            Self::Norm(onto) => graph.norm(operands[0], onto)?,
            Self::Apply(ref formula) => {
                field.check_same(formula.field())?;
                graph.import(formula, |_, leaf| (leaf == Node::Input(0)).then(|| operands[0]))
            }
        })
    }
}

impl Drop for Term {
    /// Unlinks the operands first, since dropping a deep tree recursively would overflow the stack.
    fn drop(&mut self) {
        while let Some(Expr(operand)) = self.operands.pop() {
            if let Some(mut term) = Arc::into_inner(operand) {
                self.operands.append(&mut term.operands);
            }
        }
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Expr").finish_non_exhaustive()
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

impl From<&Formula> for Expr {
    fn from(formula: &Formula) -> Self {
        Expr::x().apply(formula)
    }
}

macro_rules! operator {
    ($($name:ident, $method:ident, $operation:ident;)*) => {$(
        impl<Right: Into<Expr>> ops::$name<Right> for Expr {
            type Output = Expr;

            fn $method(self, right: Right) -> Expr {
                Expr::new(Operation::$operation, [self, right.into()])
            }
        }

        impl<Right: Into<Expr>> ops::$name<Right> for &Expr {
            type Output = Expr;

            fn $method(self, right: Right) -> Expr {
                Expr::new(Operation::$operation, [self.clone(), right.into()])
            }
        }
    )*};
}
operator! {
    Add, add, Add;
    Sub, sub, Add;
    Mul, mul, Mul;
    Div, div, Div;
}

impl iter::Sum for Expr {
    fn sum<I: Iterator<Item = Expr>>(terms: I) -> Expr {
        terms.fold(Expr::constant(0), |sum, term| sum + term)
    }
}
