//! The choice of a ring for each subfield in which a program multiplies.

use super::draft::{Coordinates, Draft, Representation};
use super::{Operation, Program};
use crate::backend::{Prices, Ring};
use crate::field::Basis;

/// The ring for each degree. One that has none uses that of the whole field.
type Choice = [Option<Ring>; 129];

impl Program {
    /// The cheapest draft, found by choosing for one subfield at a time, the largest first.
    pub(crate) fn draft(&self, prices: Prices) -> Draft {
        let mut best = (self.plainest(prices), self.draft_with(prices, &self.plainest(prices)));
        for degree in self.product_degrees() {
            for ring in prices.method.rings(degree, self.field.modulus()) {
                let mut choice = best.0;
                if choice[degree as usize].replace(ring) != Some(ring) {
                    let draft = self.draft_with(prices, &choice);
                    if draft.price < best.1.price {
                        best = (choice, draft);
                    }
                }
            }
        }
        best.1
    }

    /// The cheapest draft, and one with each ring of each subfield, whatever it costs. Those come also
    /// with the fusions that very different CPUs would choose.
    pub(super) fn all_drafts(&self, prices: Prices) -> Vec<Draft> {
        let mut drafts = vec![self.draft(prices)];
        for prices in prices.extremes() {
            let mut choice = self.plainest(prices);
            drafts.push(self.draft_with(prices, &choice));
            for degree in self.product_degrees() {
                for ring in prices.method.rings(degree, self.field.modulus()) {
                    choice[degree as usize] = Some(ring);
                    drafts.push(self.draft_with(prices, &choice));
                }
            }
        }
        let is_new = |&at: &usize| drafts[..at].iter().all(|other| other.steps != drafts[at].steps);
        (0..drafts.len()).filter(is_new).map(|at| drafts[at].clone()).collect()
    }

    fn plainest(&self, prices: Prices) -> Choice {
        let (n, mut choice) = (self.field.degree(), [None; _]);
        choice[n as usize] = Some(prices.method.rings(n, self.field.modulus())[0]);
        choice
    }

    /// In descending order.
    fn product_degrees(&self) -> Vec<u32> {
        let operations = self.operations.iter().zip(&self.degrees[self.inputs..]);
        let products = operations.filter_map(|(operation, &degree)| {
            matches!(operation, Operation::Products(_) | Operation::Inverse { .. })
                .then_some(degree)
        });
        let mut degrees: Vec<u32> = products.collect();
        degrees.sort_unstable();
        degrees.dedup();
        degrees.reverse();
        degrees
    }

    fn draft_with(&self, prices: Prices, choice: &Choice) -> Draft {
        let n = self.field.degree();
        let (coordinates, storage) =
            (Coordinates::Subfield(Basis::Given), prices.method.elements(n));
        let whole = choice[n as usize].expect("every choice starts from the plainest");
        let ring = |degree: u32| choice[degree as usize].unwrap_or(whole);
        Draft::new(self, prices, &ring, Representation { coordinates, storage })
    }
}
