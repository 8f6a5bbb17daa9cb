//! Members of a family, from parameters by name.

use super::coefficients::surplus_coefficient;
use super::conditions::odd_subfields;
use super::domain::up_to;
use super::space::{draw, grids};
use super::{Bilinear, Family, FamilyError, Monomial, ParameterSets, Parameters};
use crate::random::Random;
use crate::{Field, Formula, Result};

/// A complete permutation from a [`Family`], with its inverse and its parameters.
#[derive(Clone, Debug)]
pub struct Member {
    family: Family,
    parameters: Parameters,
    formula: Formula,
    inverse: Formula,
    rescaled_inverse: Option<Formula>,
}

impl Member {
    /// The family.
    pub fn family(&self) -> Family {
        self.family
    }

    /// All its parameters. With them, [`Family::member`] builds the same member from any seed.
    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    /// The polynomial.
    pub fn formula(&self) -> &Formula {
        &self.formula
    }

    /// Its compositional inverse, which is a complete permutation too.
    pub fn inverse(&self) -> &Formula {
        &self.inverse
    }

    /// For a monomial x^d / v, the complete permutation v x^(1/d) of Theorems 3.2 to 3.4. It is a
    /// rescaling of the inverse, and not the inverse.
    pub fn rescaled_inverse(&self) -> Option<&Formula> {
        self.rescaled_inverse.as_ref()
    }
}

impl Family {
    /// The member with the given parameters, where those left out are drawn from `seed`.
    ///
    /// No draw is 0. Wherever the field and the given parameters allow, a drawn m is less than N,
    /// a drawn L is a tower of lifts other than 0, and a multi-trace form has several traces.
    pub fn member(self, field: &Field, given: &Parameters, seed: u64) -> Result<Member> {
        let mut random = Random::new(seed);
        let mut subfields = self.subfield_choices(field, given)?;
        let first = up_to(subfields.len() as u128 - 1, &mut random);
        subfields.rotate_left(first as usize);
        subfields.sort_by_key(|&m| self.is_only_trace_form(field.degree(), m));
        let mut attempt = |m| self.build(field, draw(&grids(self, field, m, given)?, &mut random));
        // The given parameters may suit only some of the subfields.
        attempt(subfields[0])
            .or_else(|refusal| subfields[1..].iter().find_map(|&m| attempt(m).ok()).ok_or(refusal))
    }

    /// Every valid way to complete the given parameters, each once.
    ///
    /// Where they are not given, m runs over the admissible values less than N (or is N if there is
    /// none), and L over 0 and every tower of lifts from it.
    pub fn parameter_sets(self, field: &Field, given: &Parameters) -> Result<ParameterSets> {
        let (mut valid, mut refusal) = (Vec::new(), None);
        for m in self.subfield_choices(field, given)? {
            // The drawn values of a grid are all valid, so any one point tests the given ones.
            let checked = grids(self, field, m, given).and_then(|grids| {
                self.build(field, draw(&grids, &mut Random::new(0)))?;
                Ok(grids)
            });
            match checked {
                Ok(grids) => valid.extend(grids),
                Err(error) => refusal = Some(error),
            }
        }
        match refusal {
            Some(error) if valid.is_empty() => Err(error),
            _ => Ok(ParameterSets::new(valid)),
        }
    }

    /// Whether a draw at this size can only give a member of [`Family::Trace`].
    fn is_only_trace_form(self, degree: u32, m: u32) -> bool {
        match self {
            Self::Lift => odd_subfields(m).next().is_none(),
            Self::MultiTrace => odd_subfields(degree / m).next().is_none(),
            _ => false,
        }
    }

    /// The member at a point of one of the family's grids.
    pub(super) fn build(self, field: &Field, parameters: Parameters) -> Result<Member> {
        let get = |name: &str| parameters.get(name).expect("a grid sets every parameter");
        let m = get("m") as u32;
        let monomial = |new: fn(&Field, u128) -> Result<Monomial>, name| -> Result<_> {
            let f = new(field, get(name))?;
            Ok((f.formula(), f.inverse(), Some(f.inverted().rescale(get(name))?.formula())))
        };
        let bilinear = |f: Bilinear| (f.formula().clone(), f.inverse().clone(), None);
        let (formula, inverse, rescaled_inverse) = match self {
            Self::MonomialCubic => monomial(Monomial::cubic, "v")?,
            Self::MonomialQuadratic => monomial(Monomial::quadratic, "v")?,
            Self::MonomialNiho => monomial(Monomial::niho, "v")?,
            Self::MonomialNoncube => monomial(Monomial::noncube, "a")?,
            Self::Trinomial => bilinear(Bilinear::trinomial(field, get("v"))?),
            Self::Trace => bilinear(Bilinear::trace(field, m, get("u"), get("v"))?),
            Self::Lift => {
                let small = Bilinear::from_coefficients(
                    field,
                    m,
                    &coefficients(&parameters, m)?,
                    get("v"),
                )?;
                bilinear(small.lift(field.degree(), get("u"))?)
            }
            Self::MultiTrace => {
                let link = |(i, d)| (d as u32, get(&format!("c{i}")));
                let chain: Vec<_> = parameters.numbered('d').into_iter().map(link).collect();
                bilinear(Bilinear::multi_trace(field, m, get("c0"), &chain, get("v"))?)
            }
        };
        Ok(Member { family: self, parameters, formula, inverse, rescaled_inverse })
    }
}

/// The m coefficients of L, from the parameters a0, a1, ...
pub(super) fn coefficients(parameters: &Parameters, m: u32) -> Result<Vec<u128>, FamilyError> {
    let mut coefficients = vec![0; m as usize];
    for (i, a) in parameters.numbered('a') {
        *coefficients.get_mut(i).ok_or_else(|| surplus_coefficient(i, m))? = a;
    }
    Ok(coefficients)
}
