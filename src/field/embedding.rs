//! A stand-alone GF(2^m) inside GF(2^n).

use super::dense::{Dense, trimmed};
use super::linear::Echelon;
use super::{Field, LinearMap};
use crate::Result;

/// A field homomorphism from a stand-alone GF(2^m) into GF(2^n). Made by [`Field::embed`].
///
/// The small field's g goes to Norm(g, m) when that is a root of its modulus, as it is for two
/// Conway polynomials. Otherwise it goes to the root with the smallest bit pattern.
///
/// ```
/// use gf2slice::Field;
///
/// let (small, large) = (Field::new(8)?, Field::new(24)?);
/// let embedding = large.embed(&small)?;
/// let image = embedding.image(small.generator())?;
/// assert_eq!(image, large.norm(large.generator(), 8)?);
/// assert_eq!(embedding.preimage(image), Some(small.generator()));
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Embedding {
    small: Field,
    pub(super) map: LinearMap,
    solver: Echelon,
}

impl Embedding {
    pub(super) fn new(small: &Field, large: &Field) -> Result<Self> {
        let (m, arithmetic) = (small.degree(), large.arithmetic());
        let norm = large.norm(large.generator(), m)?;
        let mut map = LinearMap::substitution(arithmetic, m, 1, norm);
        if map.apply(small.modulus().tail()) != arithmetic.pow(norm, m.into()) {
            map = LinearMap::substitution(arithmetic, m, 1, smallest_root(small, large)?);
        }
        Ok(Self { small: small.clone(), solver: map.echelon(), map })
    }

    /// The element of the large field that `a` stands for.
    pub fn image(&self, a: u128) -> Result<u128> {
        Ok(self.map.apply(self.small.check(a)?))
    }

    /// The element of the small field whose image is `a`, if there is one.
    pub fn preimage(&self, a: u128) -> Option<u128> {
        self.solver.solve(a)
    }
}

fn smallest_root(small: &Field, large: &Field) -> Result<u128> {
    let (m, arithmetic) = (small.degree(), large.arithmetic());
    let coefficients = |bits: u128| (0..m).map(move |i| bits >> i & 1);
    let modulus = coefficients(small.modulus().tail()).chain([1]).collect();
    // X^(2^i) modulo the small modulus is a conjugate of the small field's g.
    let powers = small.arithmetic().conjugates(small.generator());
    let powers: Vec<_> = powers.map(|power| trimmed(coefficients(power).collect())).collect();
    let root =
        Dense::new(arithmetic, None).split(modulus, &powers, large.subfield(m)?.basis(), 1)[0];
    Ok(arithmetic.conjugates(root).fold(root, u128::min))
}
