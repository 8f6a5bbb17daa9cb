//! Conditions: comparisons, congruences and `e in SET`, joined by `and`, `or` and `not`.
//!
//! The sides of a comparison are elements if either has an element, and else integers if either has
//! an integer. That leaves those made only of 0, 1, -1 and bit patterns, which go by their spelling:
//!
//! | Made of                | `==`, `!=`    | `<`, `<=`, `>`, `>=` |
//! | ---------------------- | ------------- | -------------------- |
//! | 0 and 1                | both readings | integers             |
//! | those and -1           | integers      | integers             |
//! | those and bit patterns | elements      | both readings        |
//!
//! `a == b mod k` has two readings too: an equation with a remainder, and a congruence. A comparison
//! with two readings is refused at the first values for which they disagree.

use std::cmp::Ordering;
use std::mem;

use super::Parser;
use crate::notation::Set;
use crate::notation::error::{Fallible, FormulaErrorKind::*, brief};
use crate::notation::lexer::Token::{self, *};
use crate::notation::syntax::{Function, Kind, Literals, Operator, Sort, Term, TwoReadings};

/// The sign between two sides.
#[derive(Clone, Copy)]
struct Relation {
    order: Ordering,
    /// False if it denies that order, as `!=` denies `==` and `>=` denies `<`.
    is_wanted: bool,
    /// Whether it is `≡` or `≢`, which need a modulus.
    is_congruence: bool,
}

/// One side of a comparison.
#[derive(Clone)]
struct Side<'a> {
    term: Term,
    /// For messages.
    text: &'a str,
}

impl Relation {
    fn of(token: Token) -> Option<Self> {
        let (order, is_wanted) = match token {
            Ligature("==") | Sign('=' | '≡') => (Ordering::Equal, true),
            Ligature("!=") | Sign('≢') => (Ordering::Equal, false),
            Sign('<') => (Ordering::Less, true),
            Ligature(">=") => (Ordering::Less, false),
            Sign('>') => (Ordering::Greater, true),
            Ligature("<=") => (Ordering::Greater, false),
            _ => return None,
        };
        Some(Self { order, is_wanted, is_congruence: matches!(token, Sign('≡' | '≢')) })
    }

    fn sign(self) -> &'static str {
        let [wanted, denied] = match self.order {
            Ordering::Equal => ["==", "!="],
            Ordering::Less => ["<", ">="],
            Ordering::Greater => [">", "<="],
        };
        if self.is_wanted { wanted } else { denied }
    }
}

fn is_mod(token: Token) -> bool {
    matches!(token, Word("mod") | Command("mod" | "bmod"))
}

/// Whether it is a number or a name with no arithmetic in it, so that both readings are the same.
fn is_leaf(term: &Term) -> bool {
    matches!(term.kind, Kind::Number(_) | Kind::Parameter(_) | Kind::Index(_))
}

/// Such an operand is a mistake. It is not copied, since copies within copies would multiply.
fn has_comparison(term: &Term) -> bool {
    let mut found = term.sort == Sort::Truth;
    term.for_each_child(|child| found = found || has_comparison(child));
    found
}

impl<'a> Parser<'a> {
    pub(super) fn condition(&mut self) -> Fallible<Term> {
        self.connected(Function::Any, [Word("or"), Ligature("||")], |parser| {
            parser.connected(Function::All, [Word("and"), Ligature("&&")], Self::negation)
        })
    }

    fn connected(
        &mut self,
        function: Function,
        spellings: [Token; 2],
        operand: fn(&mut Self) -> Fallible<Term>,
    ) -> Fallible<Term> {
        let mut terms = vec![operand(self)?];
        while spellings.iter().any(|&token| self.lexer.skip(token)) {
            terms.push(operand(self)?);
        }
        Ok(self.joined(function, terms))
    }

    fn joined(&mut self, function: Function, mut terms: Vec<Term>) -> Term {
        match terms.len() {
            1 => terms.remove(0),
            _ => self.call(terms[0].at, Sort::Truth, function, terms),
        }
    }

    fn not(&mut self, term: Term) -> Term {
        self.call(term.at, Sort::Truth, Function::Not, vec![term])
    }

    fn negation(&mut self) -> Fallible<Term> {
        let start = self.lexer;
        if self.lexer.skip(Word("not")) {
            return self.nested(Self::negation).map(|operand| self.not(operand));
        }
        if let Some(is_any) = self.take_quantifier() {
            return self.quantified(start.at(), is_any);
        }
        let left = Side { term: self.expression()?, text: self.lexer.text_since(&start) };
        let mut ahead = self.lexer;
        let is_latex_denial = ahead.skip(Command("notin"));
        let is_denied = is_latex_denial || ahead.skip(Word("not"));
        let is_membership = is_latex_denial || ahead.skip(Word("in")) || ahead.skip(Command("in"));
        if !is_membership && Relation::of(ahead.token).is_none() {
            // It may be a condition in brackets, or the brackets of an operand.
            return Ok(left.term);
        }
        if has_comparison(&left.term) {
            return Err(Type.says("expected a value, but this is a comparison").at(left.term.at));
        }
        if !is_membership {
            return self.comparisons(left);
        }
        self.lexer = ahead;
        let membership = self.membership(left)?;
        Ok(if is_denied { self.not(membership) } else { membership })
    }

    /// Takes a sign, which LaTeX may deny with `\not`.
    fn take_relation(&mut self) -> Option<Relation> {
        let mut ahead = self.lexer;
        let is_denied = ahead.skip(Word("not"));
        let relation = Relation::of(ahead.token)?;
        self.lexer = ahead.following();
        Some(Relation { is_wanted: relation.is_wanted != is_denied, ..relation })
    }

    /// An operand after the first. With `mod_ends`, it stops before a `mod` outside brackets.
    fn side(&mut self, mod_ends: bool) -> Fallible<Side<'a>> {
        let start = self.lexer;
        let term = self.nested(|parser| {
            parser.context.condition = false;
            parser.context.mod_ends = mod_ends;
            parser.expression()
        })?;
        Ok(Side { term, text: self.lexer.text_since(&start) })
    }

    /// What follows the first side of `1 < j < i` or `a ≡ b ≡ c (mod k)`.
    fn comparisons(&mut self, first: Side<'a>) -> Fallible<Term> {
        let (mut left, mut links) = (first, Vec::new());
        while let Some(relation) = self.take_relation() {
            let start = self.lexer;
            let right = self.side(relation.is_congruence)?;
            links.push((mem::replace(&mut left, right.clone()), relation, right, start));
        }
        let modulus_at = self.lexer.at();
        let modulus = self.take_modulus()?;
        let mut terms = Vec::new();
        for (left, relation, right, start) in links {
            terms.push(match &modulus {
                Some(_) if relation.order != Ordering::Equal => {
                    let message = "a modulus goes with ≡, == or !=, and not with an inequality";
                    return Err(Syntax.says(message).at(modulus_at));
                }
                Some(modulus) => self.congruence(left.term, relation, right.term, modulus.clone()),
                None if relation.is_congruence => return Err(self.expected("`(mod k)`")),
                None => {
                    let after = mem::replace(&mut self.lexer, start);
                    let term = self.comparison_or_congruence(left, relation, right);
                    self.lexer = after;
                    term?
                }
            });
        }
        Ok(self.joined(Function::All, terms))
    }

    /// Whether the modulus of a congruence begins here, so that the operand before it ends.
    pub(super) fn is_at_modulus(&self) -> bool {
        match self.lexer.token {
            Sign('(') => is_mod(self.lexer.following().token),
            token => self.context.mod_ends && is_mod(token),
        }
    }

    /// Takes `(mod k)`, `mod k` or `\pmod{k}`.
    fn take_modulus(&mut self) -> Fallible<Option<Term>> {
        let after_mod = |parser: &mut Self| {
            parser.lexer.advance();
            Ok(parser.side(false)?.term)
        };
        match self.lexer.token {
            token if is_mod(token) || token == Command("pmod") => after_mod(self).map(Some),
            _ if self.is_at_modulus() => self.bracketed(after_mod).map(Some),
            _ => Ok(None),
        }
    }

    /// The modulus divides the difference.
    fn congruence(&mut self, left: Term, relation: Relation, right: Term, modulus: Term) -> Term {
        let difference = self.binary(left, Operator::Subtract, right);
        let remainder = self.binary(difference, Operator::Remainder, modulus);
        let zero = self.literal(remainder.at, 0);
        self.compare(remainder, relation, zero)
    }

    /// A comparison, which may be meant as a congruence if it is `a == b mod k`. The lexer stands
    /// at its right side, to read that once more.
    fn comparison_or_congruence(
        &mut self,
        left: Side<'a>,
        relation: Relation,
        right: Side<'a>,
    ) -> Fallible<Term> {
        let is_remainder = |side: &Side| match &side.term.kind {
            Kind::Chain(links) => links.iter().any(|link| link.0 == Operator::Remainder),
            _ => false,
        };
        // `a mod 4 == b mod 2` compares two remainders.
        let may_be_congruence = relation.order == Ordering::Equal
            && right.text.contains("mod")
            && left.term.sort <= Sort::Integer
            && !is_remainder(&left);
        if !may_be_congruence {
            return Ok(self.comparison(left, relation, right));
        }
        let residue = self.side(true)?;
        if !is_mod(self.lexer.token) {
            return Ok(self.comparison(left, relation, right));
        }
        self.lexer.advance();
        let modulus = self.side(false)?;
        let [a, b, k, whole] = [&left, &residue, &modulus, &right].map(|side| brief(side.text));
        let (sign, congruent) = (relation.sign(), if relation.is_wanted { '≡' } else { '≢' });
        let refusal = format!(
            "this may be a congruence or an equation, and they differ: write `{a} {congruent} {b} \
             (mod {k})` for the congruence, or `{a} {sign} ({whole})` for the equation"
        );
        let congruence = self.congruence(left.term.clone(), relation, residue.term, modulus.term);
        let equation = self.comparison(left, relation, right);
        Ok(self.two_readings([equation, congruence], refusal))
    }

    /// Reads the sides as integers or as elements, by the table at the top of this file.
    fn comparison(&mut self, left: Side, relation: Relation, right: Side) -> Term {
        let literals = match left.term.sort.max(right.term.sort) {
            Sort::Either(literals) if !is_leaf(&left.term) || !is_leaf(&right.term) => literals,
            _ => return self.compare(left.term, relation, right.term),
        };
        let as_elements = self.compare(left.term.clone(), relation, right.term.clone());
        let [a, b] = [left.term, right.term].map(|side| self.as_integer(side));
        let as_integers = self.compare(a, relation, b);
        match (literals, relation.order == Ordering::Equal) {
            (Literals::Patterns, true) => as_elements,
            (Literals::MinusOne, _) | (Literals::Bits, false) => as_integers,
            (Literals::Bits, true) | (Literals::Patterns, false) => {
                let (a, sign, b) = (brief(left.text), relation.sign(), brief(right.text));
                let refusal = format!(
                    "this may compare integers or elements, and they differ: write \
                     `int({a}) {sign} {b}` for integers, or `bits(0) + {a} {sign} {b}` for elements"
                );
                self.two_readings([as_elements, as_integers], refusal)
            }
        }
    }

    fn compare(&mut self, left: Term, relation: Relation, right: Term) -> Term {
        let function = Function::Compare(relation.order, relation.is_wanted);
        self.call(left.at, Sort::Truth, function, vec![left, right])
    }

    fn two_readings(&mut self, readings: [Term; 2], refusal: String) -> Term {
        let at = readings[0].at;
        self.term(at, Sort::Truth, Kind::TwoReadings(Box::new(TwoReadings { readings, refusal })))
    }

    /// What follows `in`. Membership of a list is read as `==` would be.
    fn membership(&mut self, member: Side) -> Fallible<Term> {
        let start = self.lexer;
        let set = self.set_in_condition()?;
        let list_sort = match &set {
            Set::List(_) => Some(set.sort(|item| item.sort).max(member.term.sort)),
            _ => None,
        };
        Ok(match list_sort {
            Some(Sort::Integer | Sort::Either(Literals::MinusOne)) => {
                self.is_among_integers(member.term, set)
            }
            Some(Sort::BIT) => {
                let (a, list) = (brief(member.text), brief(self.lexer.text_since(&start)));
                let refusal = format!(
                    "this may be about integers or elements, and they differ: write \
                     `int({a}) in {list}` for integers, or `bits(0) + {a} in {list}` for elements"
                );
                let as_elements = self.is_in(member.term.clone(), set.clone());
                let as_integers = self.is_among_integers(member.term, set);
                self.two_readings([as_elements, as_integers], refusal)
            }
            _ => self.is_in(member.term, set),
        })
    }

    fn is_among_integers(&mut self, member: Term, list: Set<Term>) -> Term {
        let (member, list) = (self.as_integer(member), list.map(|item| self.as_integer(item)));
        self.is_in(member, list)
    }

    fn is_in(&mut self, member: Term, set: Set<Term>) -> Term {
        self.term(member.at, Sort::Truth, Kind::Membership(Box::new((member, set))))
    }
}
