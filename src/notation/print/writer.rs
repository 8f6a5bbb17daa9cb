//! The text of a formula. The recursion is as deep as the brackets, which the layout bounds.

use super::dialects::{Dialect, Program, latex_name};
use super::exponent::{self, Form};
use super::names::{input_name, unused_stem};
use super::{Printer, degrees, layout};
use crate::Formula;
use crate::formula::{Node, NodeId};

/// A formula, or the components of a tuple. All named parts come first.
pub(super) fn write(printer: &Printer, components: &[Formula]) -> String {
    let dialect = printer.notation.dialect();
    let (mut definitions, mut bodies) = (String::new(), Vec::new());
    for (formula, letter) in components.iter().zip(["T", "U", "V"]) {
        let parts = layout::name_parts(formula, dialect);
        // Sage's `pow` takes no modulus in several variables.
        let is_in_x_alone = components.len() == 1
            && formula.inputs() == 1
            && input_name(formula, 0, dialect) == "x";
        let reduced = match dialect.is_python() && is_in_x_alone {
            true => degrees::reductions(formula, &parts),
            false => vec![false; parts.len()],
        };
        let (stem, index) = (unused_stem(formula, letter), unused_stem(formula, "i"));
        let mut writer =
            Writer { printer, formula, dialect, parts, reduced, stem, index, text: String::new() };
        writer.definitions();
        definitions += &std::mem::take(&mut writer.text);
        writer.body(components.len() == 1);
        bodies.push(writer.text);
    }
    if let [body] = &bodies[..] {
        return definitions + body;
    }
    let [opening, closing] = dialect.tuple_brackets;
    let mut list = bodies.join(", ");
    // Square brackets with no y would read back as a list of formulas.
    let has_y = components.iter().any(|formula| formula.nodes().contains(&Node::Input(1)));
    if opening == "[" && !has_y {
        list += &format!(" + 0*{}", input_name(&components[0], 1, dialect));
    }
    format!("{definitions}{opening}{list}{closing}")
}

/// Where a node stands, which decides whether it needs brackets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Free,
    Factor,
    Divisor,
    Base,
}

struct Writer<'a> {
    printer: &'a Printer,
    formula: &'a Formula,
    dialect: &'static Dialect,
    parts: Vec<Option<u32>>,
    /// Whether each node is taken modulo x^q + x.
    reduced: Vec<bool>,
    /// The name of a part without its number, and that of the index of a trace written as a sum.
    stem: String,
    index: String,
    text: String,
}

impl Writer<'_> {
    fn definitions(&mut self) {
        for id in 0..self.parts.len() {
            if self.parts[id].is_some() {
                self.operand(id, Place::Free);
                self.text += self.dialect.assignment;
                self.node(id);
                self.text += self.either("; ", ";\\quad ");
            }
        }
    }

    fn body(&mut self, is_whole: bool) {
        // Beside a parameter F, the element `F(1)` would read back as a product.
        let has_parameter_f = self.formula.parameters().iter().any(|name| name == "F");
        match self.formula.nodes() {
            &[Node::Constant(value @ ..=1)]
                if self.dialect.program.is_some() && !has_parameter_f =>
            {
                self.text += &self.printer.element(value);
            }
            _ => self.node(self.formula.root()),
        }
        // An input that has cancelled out still counts.
        let last = self.formula.inputs() - 1;
        if is_whole && last > 0 && !self.formula.nodes().contains(&Node::Input(last)) {
            self.text += self.either(" + 0*", " + 0 \\cdot ");
            self.text += &input_name(self.formula, last, self.dialect);
        }
    }

    fn either(&self, text: &'static str, latex: &'static str) -> &'static str {
        if self.dialect.is_typeset { latex } else { text }
    }

    /// The node, unless it goes by a name.
    fn inline(&self, id: NodeId) -> Option<Node> {
        self.parts[id].is_none().then(|| self.formula.nodes()[id])
    }

    fn form(&self, base: NodeId, e: u128) -> Form {
        let is_variable = matches!(self.inline(base), Some(Node::Input(_) | Node::Parameter(_)));
        exponent::form(self.formula.field(), self.dialect, is_variable, e)
    }

    fn needs_brackets(&self, id: NodeId, place: Place) -> bool {
        match self.inline(id) {
            Some(Node::Add(..)) => place >= Place::Factor,
            Some(Node::Mul(..)) => place >= Place::Divisor,
            Some(Node::Pow(..)) => place >= Place::Base,
            _ => false,
        }
    }

    fn operand(&mut self, id: NodeId, place: Place) {
        match self.parts[id] {
            Some(number) if self.dialect.is_typeset => {
                self.text += &latex_name(&format!("{}_{number}", self.stem));
            }
            Some(number) => self.text += &format!("{}{number}", self.stem),
            None if self.needs_brackets(id, place) => self.bracketed(id),
            None => self.node(id),
        }
    }

    fn bracketed(&mut self, id: NodeId) {
        let is_leaf = self.inline(id).is_none_or(|node| node.operands().next().is_none());
        self.text += if is_leaf { "(" } else { self.either("(", "\\left(") };
        self.operand(id, Place::Free);
        self.text += if is_leaf { ")" } else { self.either(")", "\\right)") };
    }

    fn node(&mut self, id: NodeId) {
        match self.formula.nodes()[id] {
            _ if !self.reduced[id] => self.unreduced(id),
            Node::Pow(base, e) => self.reduced_power(base, &exponent::spell(e, self.dialect)),
            Node::Trace { of, onto, from } => self.trace(of, onto, from, true),
            _ => {
                self.text += "pow(";
                self.unreduced(id);
                self.text.extend([", 1", degrees::MODULUS]);
            }
        }
    }

    fn reduced_power(&mut self, base: NodeId, exponent: &str) {
        self.text += "pow(";
        self.operand(base, Place::Free);
        self.text.extend([", ", exponent, degrees::MODULUS]);
    }

    fn unreduced(&mut self, id: NodeId) {
        match self.formula.nodes()[id] {
            Node::Input(index) => self.text += &input_name(self.formula, index, self.dialect),
            Node::Parameter(index) => {
                self.text += &(self.dialect.parameter)(&self.formula.parameters()[index]);
            }
            Node::Constant(value) => self.text += &self.printer.constant(value),
            Node::Add(..) => {
                for (position, term) in self.flatten(id).into_iter().enumerate() {
                    self.text += if position > 0 { " + " } else { "" };
                    self.operand(term, Place::Free);
                }
            }
            Node::Mul(..) => self.quotient(self.flatten(id)),
            Node::Pow(base, e) => match self.form(base, e) {
                Form::Power(e) => self.power(base, e),
                Form::Reciprocal(e) => self.fraction(&[], &[(base, e)]),
                Form::SquareRoot => {
                    self.text += self.either("sqrt(", "\\sqrt{");
                    self.operand(base, Place::Free);
                    self.text += self.either(")", "}");
                }
                Form::Norm(onto) => self.projection(["Norm", "N"], base, onto, self.degree()),
            },
            Node::OpenPow(..) => unreachable!("a template is printed with its exponents in place"),
            Node::Trace { of, onto, from } => self.trace(of, onto, from, false),
        }
    }

    fn degree(&self) -> u32 {
        self.formula.field().degree()
    }

    /// The terms of a sum or the factors of a product, in order.
    fn flatten(&self, id: NodeId) -> Vec<NodeId> {
        let outer = self.formula.nodes()[id];
        let (mut operands, mut pending) = (Vec::new(), vec![id]);
        while let Some(next) = pending.pop() {
            match (outer, if next == id { Some(outer) } else { self.inline(next) }) {
                (Node::Add(..), Some(Node::Add(a, b))) | (Node::Mul(..), Some(Node::Mul(a, b))) => {
                    pending.extend([b, a]);
                }
                _ => operands.push(next),
            }
        }
        operands
    }

    fn quotient(&mut self, factors: Vec<NodeId>) {
        let (mut above, mut below) = (Vec::new(), Vec::new());
        for factor in factors {
            match self.inline(factor) {
                Some(Node::Pow(base, e)) => match self.form(base, e) {
                    Form::Reciprocal(e) => below.push((base, e)),
                    _ => above.push(factor),
                },
                _ => above.push(factor),
            }
        }
        above.sort_by_key(|&factor| !matches!(self.inline(factor), Some(Node::Constant(_))));
        if below.is_empty() { self.product(&above) } else { self.fraction(&above, &below) }
    }

    fn product(&mut self, factors: &[NodeId]) {
        if factors.is_empty() {
            self.text += "1";
        }
        for (position, &factor) in factors.iter().enumerate() {
            if position > 0 {
                // A bracket after a part's name would read as its argument.
                let needs_dot = self.parts[factors[position - 1]].is_some()
                    || matches!(self.inline(factor), Some(Node::Constant(_)));
                self.text += self.either("*", if needs_dot { " \\cdot " } else { " " });
            }
            self.operand(factor, Place::Factor);
        }
    }

    /// A product over powers of the given bases.
    fn fraction(&mut self, above: &[NodeId], below: &[(NodeId, u128)]) {
        let latex = self.dialect.is_typeset;
        self.text += self.either("", "\\frac{");
        match above {
            &[only] if latex => self.operand(only, Place::Free),
            _ => self.product(above),
        }
        for (position, &(base, e)) in below.iter().enumerate() {
            self.text += self.either("/", if position == 0 { "}{" } else { " \\cdot " });
            match e {
                1 if latex && below.len() == 1 => self.operand(base, Place::Free),
                1 => self.operand(base, Place::Divisor),
                _ => self.power(base, e),
            }
        }
        self.text += self.either("", "}");
    }

    fn power(&mut self, base: NodeId, e: u128) {
        self.operand(base, Place::Base);
        self.text += &exponent::superscript(e, self.dialect);
    }

    fn projection(&mut self, [plain, latex]: [&str; 2], of: NodeId, onto: u32, from: u32) {
        if self.dialect.is_typeset {
            // Powers of 2 could be read as the sizes of the fields.
            self.text += &if onto > 1 && onto.is_power_of_two() && from.is_power_of_two() {
                let field = |degree| format!("\\mathbb{{F}}_{{2^{{{degree}}}}}");
                format!("\\mathrm{{{latex}}}_{{{}/{}}}", field(from), field(onto))
            } else {
                format!("\\mathrm{{{latex}}}_{{{onto}}}^{{{from}}}")
            };
            return self.bracketed(of);
        }
        self.text.extend([plain, "("]);
        self.operand(of, Place::Free);
        self.text += &match (onto, from == self.degree()) {
            (1, true) => ")".into(),
            (_, true) => format!(", {onto})"),
            (_, false) => format!(", {onto}, {from})"),
        };
    }

    fn trace(&mut self, of: NodeId, onto: u32, from: u32, is_reduced: bool) {
        let Some(Program { sum: (opening, closing), .. }) = self.dialect.program else {
            return self.projection(["Tr", "Tr"], of, onto, from);
        };
        self.text += opening;
        let (i, count) = (self.index.clone(), from / onto);
        let exponent = if onto == 1 { format!("2^{i}") } else { format!("2^({onto}*{i})") };
        if is_reduced {
            self.reduced_power(of, &exponent);
        } else {
            self.operand(of, Place::Base);
            self.text += &format!("^({exponent})");
        }
        self.text += &closing(&i, count);
    }
}
