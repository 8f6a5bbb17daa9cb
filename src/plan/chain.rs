//! Addition chains in which doublings are free, since any number of squarings is one linear map.
//!
//! The ones of the exponent are a row of tokens. The most frequent pair of neighbours becomes a new
//! token, for one product, until a single token is left: the Re-Pair compression of Larsson and
//! Moffat. On a run of ones this is Itoh and Tsujii's chain, on a periodic exponent such as a norm's
//! it doubles the period, and on a random one it finds the useful windows.

use crate::field::{low_bits, set_bits};

/// The product of power `low` and of power `high` raised to 2^`shift`.
///
/// Power 0 is the base, and link i makes power i + 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    pub(super) low: usize,
    pub(super) high: usize,
    pub(super) shift: u32,
}

/// The last power of `links`, raised to 2^`rotation`.
#[derive(Debug)]
pub(super) struct Chain {
    pub(super) links: Vec<Link>,
    pub(super) rotation: u32,
}

impl Chain {
    /// A chain for the exponent e, from 1 to 2^`degree` - 1, of a base in GF(2^`degree`).
    pub(super) fn new(e: u128, degree: u32) -> Self {
        let plain = Self::with_rotation(e, degree, e.trailing_zeros());
        let rotation = least_rotation(e, degree).1;
        if rotation == plain.rotation || plain.links.len() <= 1 {
            return plain;
        }
        let rotated = Self::with_rotation(e, degree, rotation);
        if rotated.links.len() < plain.links.len() { rotated } else { plain }
    }

    fn with_rotation(e: u128, degree: u32, rotation: u32) -> Self {
        let ones = set_bits(rotate_right(e, rotation, degree));
        let mut tokens: Vec<Token> = ones.map(|position| Token { position, power: 0 }).collect();
        let mut links = Vec::new();
        while let Some(link) = most_frequent_link(&tokens) {
            links.push(link);
            let mut at = 0;
            while at + 1 < tokens.len() {
                if joining(&tokens[at..]) == link {
                    tokens[at].power = links.len();
                    tokens.remove(at + 1);
                }
                at += 1;
            }
        }
        Self { links, rotation }
    }
}

/// The products in the chain for an inverse in GF(2^`degree`).
pub(super) fn inverse_links(degree: u32) -> usize {
    Chain::new(low_bits(degree) - 1, degree).links.len()
}

/// The least exponent in the cyclotomic coset of e, and the k that makes e from it times 2^k.
pub(super) fn least_rotation(e: u128, degree: u32) -> (u128, u32) {
    set_bits(e).map(|k| (rotate_right(e, k, degree), k)).min().unwrap_or_default()
}

fn rotate_right(e: u128, k: u32, degree: u32) -> u128 {
    (e >> k | e.unbounded_shl(degree - k)) & low_bits(degree)
}

struct Token {
    position: u32,
    power: usize,
}

fn joining(pair: &[Token]) -> Link {
    Link { low: pair[0].power, high: pair[1].power, shift: pair[1].position - pair[0].position }
}

/// Ties go to the oldest powers, which other exponents of the same base are likeliest to share.
fn most_frequent_link(tokens: &[Token]) -> Option<Link> {
    let mut links: Vec<Link> = tokens.windows(2).map(joining).collect();
    links.sort_unstable();
    links.chunk_by(Link::eq).rev().max_by_key(|equal| equal.len()).map(|equal| equal[0])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn exponent(chain: &Chain, degree: u32) -> u128 {
        let mut powers = vec![1u128];
        for link in &chain.links {
            powers.push(powers[link.low] + (powers[link.high] << link.shift));
        }
        rotate_right(powers[chain.links.len()], (degree - chain.rotation) % degree, degree)
    }

    #[test]
    fn every_exponent_is_reached() {
        for e in 1..1 << 11 {
            assert_eq!(exponent(&Chain::new(e, 11), 11), e);
        }
    }

    #[test]
    fn inverses_take_as_few_products_as_itoh_and_tsujii() {
        for degree in 2..=128u32 {
            let e = low_bits(degree) - 1;
            let chain = Chain::new(e, degree);
            assert_eq!(exponent(&chain, degree), e);
            let bound = (degree - 1).ilog2() + (degree - 1).count_ones() - 1;
            assert!(chain.links.len() <= bound as usize, "{degree}: {chain:?}");
        }
    }
}
