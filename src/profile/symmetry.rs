//! Which rows of a function's difference, Walsh or boomerang table have the same entries up to order.
//! A spectrum then needs only one row of each class.
//!
//! Two laws can be read off the polynomial of f:
//!
//! - *Scaling.* If all exponents are r modulo s, then f(z x) = z^r f(x) for each s-th root z of 1.
//! - *Conjugation.* If all coefficients lie in GF(q), then f(x^q) = f(x)^q.
//!
//! Take the equations that count an entry, and put z x or x^q for each unknown x. The result counts
//! another entry, which is therefore equal. Terms that only reorder a row need not obey the laws.
//!
//! | Table | Entry | By scaling | By conjugation | Terms that only reorder a row |
//! | --- | --- | --- | --- | --- |
//! | difference | (a, b) | (z a, z^r b) | (a^q, b^q) | affine |
//! | Walsh | (a, b) | (z a, z^r b) | (a^q, b^q) | linear |
//! | boomerang | (a, b) | (z a, z^r b) | (a^q, b^q) | constant |
//! | c-difference | (c, a, b) | (c, z a, z^r b) | (c^q, a^q, b^q) | constant |
//!
//! Here a belongs to the inputs and b to the outputs. A *row* of the Walsh table has the entries of one
//! component Tr(b f). A row of the other tables has those of one input difference a.

use crate::criteria::unit_classes::UnitClasses;
use crate::field::{LinearMap, gcd};
use crate::structure::Homogeneity;
use crate::{Field, Polynomial};

/// Classes of the non-zero rows of a table. Each row stands for a unit of the field.
pub(super) struct Symmetry {
    pub(super) field: Field,
    pub(super) classes: UnitClasses,
    /// Takes a unit to the number of its row.
    pub(super) row_of_unit: LinearMap,
}

impl Symmetry {
    pub(super) fn of_differences(f: &Polynomial) -> Self {
        Self::new(f.field(), input_classes(f, is_not_affine))
    }

    /// The row of the component Tr(b f) is numbered by the mask of the output bits that sum to it.
    pub(super) fn of_components(f: &Polynomial) -> Self {
        let field = f.field();
        let classes = output_classes(f, is_not_linear);
        let row_of_unit = LinearMap::trace_form(field.arithmetic());
        Self { field: field.clone(), classes, row_of_unit }
    }

    pub(super) fn of_boomerangs(f: &Polynomial) -> Self {
        Self::new(f.field(), input_classes(f, is_not_constant))
    }

    /// For the Walsh table of the ortho-derivative p of f. Its difference table has the symmetry of
    /// that of f.
    ///
    /// The unit p(a) is defined by Tr(p(a) B(a, x)) = 0 for all x, where
    /// B(a, x) = f(x + a) + f(x) + f(a) + f(0) ignores affine terms. Since B(z a, z x) = z^r B(a, x) and
    /// B(a^q, x^q) = B(a, x)^q, p obeys both laws, with -r for r.
    ///
    /// The table of p holds the mask of y -> Tr(p(a) y). Masking that with b gives Tr(p(a) b), so the
    /// row of the unit b has the number b.
    pub(super) fn of_ortho_components(f: &Polynomial) -> Self {
        Self::new(f.field(), output_classes(f, is_not_affine))
    }

    /// The classes of the c, and those of the a, in f(x + a) + c f(x) = b.
    ///
    /// Putting x + a for x shows that the entry (c, a, b) equals (1/c, a, b/c), even if the polynomial of
    /// f is not known. So c is chosen up to conjugation and inversion. Then a is chosen up to scaling
    /// alone, since that does not move c.
    pub(super) fn of_multipliers_and_shifts(field: &Field, f: Option<&Polynomial>) -> (Self, Self) {
        let by_both_laws = match f {
            Some(f) => input_classes(f, is_not_constant),
            None => UnitClasses::singletons(field),
        };
        let s = field.group_order() / by_both_laws.cosets;
        let multipliers = UnitClasses::new(field, 1, by_both_laws.step).with_inverses();
        let shifts = UnitClasses::new(field, s, field.degree());
        (Self::new(field, multipliers), Self::new(field, shifts))
    }

    fn new(field: &Field, classes: UnitClasses) -> Self {
        Self { field: field.clone(), classes, row_of_unit: LinearMap::identity(field.degree()) }
    }
}

/// The classes of a, by the laws of the terms whose exponent `matters`.
fn input_classes(f: &Polynomial, matters: fn(u128) -> bool) -> UnitClasses {
    let terms = terms_that_matter(f, matters);
    let Homogeneity { s, .. } = Homogeneity::of_terms(f.field(), &terms);
    UnitClasses::of_terms(f.field(), s, terms)
}

/// The classes of b. It is scaled by the z^r, which are the roots of 1 of order s/gcd(r, s).
fn output_classes(f: &Polynomial, matters: fn(u128) -> bool) -> UnitClasses {
    let terms = terms_that_matter(f, matters);
    let Homogeneity { r, s } = Homogeneity::of_terms(f.field(), &terms);
    UnitClasses::of_terms(f.field(), s / gcd(r, s), terms)
}

fn terms_that_matter(f: &Polynomial, matters: fn(u128) -> bool) -> Vec<(u128, u128)> {
    f.terms().iter().copied().filter(|&(exponent, _)| matters(exponent)).collect()
}

fn is_not_affine(exponent: u128) -> bool {
    exponent.count_ones() > 1
}

fn is_not_linear(exponent: u128) -> bool {
    !exponent.is_power_of_two()
}

fn is_not_constant(exponent: u128) -> bool {
    exponent != 0
}
