//! What the steps of a draft cost.

use super::chain::inverse_links;
use super::draft::{Conversion, Coordinates, Representation, Step, Work, is_aes};
use super::{MAX_PAIRS, Program};
use crate::backend::{Fused, Prices, Ring};
use crate::field::Basis;

/// About how many groups of a block share one addition chain, in a bulk inversion.
const GROUPS_FOR_A_CHAIN: f64 = 32.0;

pub(super) struct Pricer<'a> {
    pub(super) program: &'a Program,
    pub(super) prices: Prices,
}

impl Pricer<'_> {
    /// A map of low rank is cheaper as two, by way of coordinates in its image. Gives those too.
    pub(super) fn conversion(
        &self,
        Conversion { from, map, to }: Conversion,
    ) -> (f64, Option<Representation>) {
        let direct = self.direct(Conversion { from, map, to });
        let by_image = map.and_then(|map| {
            let rank = self.program.maps[map].image.as_ref()?.columns().len();
            let storage = self.prices.method.planes(rank.max(1) as u32);
            let price =
                self.prices.map(from.storage, storage) + self.prices.map(storage, to.storage);
            let image = Representation { coordinates: Coordinates::Image(map), storage };
            (rank > 0 && price < direct).then_some((price, Some(image)))
        });
        by_image.unwrap_or((direct, None))
    }

    fn direct(&self, Conversion { from, map, to }: Conversion) -> f64 {
        let value_bits = match (map, to.coordinates) {
            (Some(map), Coordinates::Subfield(Basis::Given)) => self.program.maps[map].value_bits,
            _ => to.storage.bits,
        };
        self.prices.map_to_low_bits(from.storage, to.storage, value_bits)
    }

    pub(super) fn products(
        &self,
        ring: Ring,
        factors: &[Option<Conversion>],
        result: Option<Conversion>,
    ) -> f64 {
        let mut sources = [None; 2 * MAX_PAIRS];
        for (source, factor) in sources.iter_mut().zip(factors) {
            *source = factor.map(|factor| factor.from.storage);
        }
        let (factors, result) = (&sources[..factors.len()], result.map(|result| result.to.storage));
        self.prices.products(ring, self.program.field.modulus(), &Fused { factors, result })
    }

    pub(super) fn step(&self, step: &Step) -> f64 {
        let storage = step.result.storage;
        match step.work {
            Work::Splat(_) | Work::Sum => self.prices.pass(storage),
            Work::Convert(conversion) => self.direct(conversion),
            Work::Products { ring, ref factors, result } => self.products(ring, factors, result),
            Work::Inverse { ring, .. } if is_aes(ring) => self.prices.pass(storage),
            Work::Inverse { ring, degree } => {
                let product = self.products(ring, &[None; 2], None);
                let chain =
                    inverse_links(degree) as f64 * (product + self.prices.map(storage, storage));
                3.0 * product + 2.0 * self.prices.pass(storage) + chain / GROUPS_FOR_A_CHAIN
            }
        }
    }
}
