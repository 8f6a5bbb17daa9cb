//! Recovers A(x) + h(Tr(x)), with A affine, from its expanded polynomial.
//!
//! For e < 2^m, the expansion of Tr(x, m)^e has the term x^e and no other below x^(2^m). So h can
//! be read off the low terms. The result is used only if it expands to the same polynomial.

use crate::decide::function::Function;
use crate::decide::subject::Subject;
use crate::formula::Graph;
use crate::formula::expansion::ExpansionCap;
use crate::{Formula, Polynomial};

/// A formula of that form for the subject's map, over the smallest subfield that has one.
pub(super) fn through_trace(subject: &Subject) -> Option<Formula> {
    let polynomial = subject.polynomial.as_ref()?;
    let field = subject.field();
    let n = subject.bits();
    let terms = polynomial.terms();
    let (affine, higher): (Vec<_>, Vec<_>) = terms.iter().partition(|(e, _)| e.count_ones() <= 1);
    (1..n).filter(|&m| n.is_multiple_of(m)).find_map(|m| {
        let low = || higher.iter().copied().filter(|(e, _)| e >> m == 0);
        // Each bit of e contributes a factor of n/m terms. Counting them rules out most m cheaply.
        let expanded_terms = low().map(|(e, _)| f64::from(n / m).powi(e.count_ones() as i32));
        if expanded_terms.sum::<f64>().round() != higher.len() as f64 {
            return None;
        }
        let mut graph = Graph::new(field);
        let x = graph.input(0);
        let trace = graph.trace(x, m, n).ok()?;
        let a = Polynomial::from_terms(field, affine.clone()).ok()?.substitute(&mut graph, x);
        let h = Polynomial::from_terms(field, low()).ok()?.substitute(&mut graph, trace);
        let sum = graph.add(a, h);
        let formula = graph.finish(sum);
        let cap = ExpansionCap { terms: terms.len() + 256, work: 1024 * (terms.len() + 256) };
        (Polynomial::expand(&formula, cap)? == *polynomial).then_some(formula)
    })
}
