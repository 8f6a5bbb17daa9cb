//! The list of claims: what each says, how it is tested, and at which sizes.

use super::case::{Case, Trial};
use super::statements::{
    exponent_is_inverse, member_is_complete, member_is_inverted, monomial_is_inverted,
    remainders_give_inverse, subfield_has_niho_coefficient, system_describes_lift, v_is_needed,
};
use super::transcriptions::Reading::{Corrected, Printed};
use crate::families::Family::{
    self, Lift, MonomialCubic as Cubic, MonomialNiho as Niho, MonomialNoncube as Noncube,
    MonomialQuadratic as Quadratic, MultiTrace, Trace, Trinomial,
};
use crate::families::Parameters;
use crate::families::domain::Domain;
use crate::families::space::{Grid, grids};
use crate::{Field, Result};

/// A statement of the paper, or a negative control, with the sizes at which to test it.
///
/// Most statements appear twice: for small fields, where every point is visited, and for large ones.
#[derive(Clone, Debug)]
pub struct Claim {
    reference: &'static str,
    statement: &'static str,
    is_control: bool,
    pub(super) source: Source,
    pub(super) test: Test,
    pub(super) scale: Scale,
    /// The pairs (N, m).
    pub(super) sizes: Vec<(u32, u32)>,
}

type Test = fn(&Case) -> Result<Trial>;
type Sizes<'a> = &'a [(u32, u32)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scale {
    Small,
    Large,
}

/// The parameter sets of a claim.
#[derive(Clone, Copy, Debug)]
pub(super) enum Source {
    /// Only m.
    Size,
    /// Every L over GF(2^m).
    Linearized,
    Members(Family),
    /// Those with u = 0.
    WithoutU(Family),
    /// Those with u at least this: 1 leaves out 0, and 2 leaves out 1 too.
    UFrom(Family, u128),
}

impl Source {
    pub(super) fn grids(self, field: &Field, m: u32) -> Result<Vec<Grid>> {
        let all = |family| grids(family, field, m, &Parameters::new());
        let with_u = |family, domain| {
            let mut grids = all(family)?;
            grids.iter_mut().for_each(|grid| grid.restrict("u", &domain));
            Ok(grids)
        };
        match self {
            Self::Size => Ok(vec![Grid::new(m, Vec::new())]),
            Self::Linearized => {
                let any = Domain::subfield(field, m, 0)?;
                Ok(vec![Grid::new(m, (0..m).map(|i| (format!("a{i}"), any.clone())).collect())])
            }
            Self::Members(family) => all(family),
            Self::WithoutU(family) => with_u(family, Domain::only(0)),
            Self::UFrom(family, least) => with_u(family, Domain::subfield(field, m, least)?),
        }
    }
}

impl Claim {
    /// Every claim: the paper's in its order, those on the library's own formulas, then the controls.
    pub fn all() -> Vec<Claim> {
        let controls = controls().into_iter().map(|claim| Self { is_control: true, ..claim });
        constructions().into_iter().chain(inverses()).chain(additions()).chain(controls).collect()
    }

    /// Where it comes from, such as `Theorem 3.5(2)`, or the name of a family.
    pub fn reference(&self) -> &'static str {
        self.reference
    }

    /// What it says, in a few words.
    pub fn statement(&self) -> &'static str {
        self.statement
    }

    /// Whether it is a negative control: a false claim, which must fail for every parameter set.
    pub fn is_control(&self) -> bool {
        self.is_control
    }
}

/// Sizes for a family: where every point is visited, and where a structural method is quick.
fn exact_sizes(family: Family) -> [Sizes<'static>; 2] {
    match family {
        Cubic => [&[(6, 2), (12, 4), (15, 5)], &[(33, 11), (42, 14), (48, 16)]],
        Quadratic | Niho => [&[(6, 3), (10, 5), (14, 7), (18, 9)], &[(34, 17), (38, 19)]],
        Trinomial => [&[(6, 2), (9, 3), (12, 4), (15, 5), (18, 6)], &[(33, 11), (36, 12)]],
        Trace => [&[(6, 2), (9, 3), (10, 2), (12, 4), (15, 3)], &[(63, 9), (120, 8), (125, 5)]],
        Lift => [&[(6, 2), (9, 3), (12, 4), (18, 6)], &[(54, 6), (81, 9), (126, 6)]],
        MultiTrace => [&[(6, 2), (10, 2), (18, 2)], &[(36, 4), (45, 3), (70, 2)]],
        Noncube => [&[(8, 4), (12, 6), (16, 8)], &[(32, 16), (40, 20), (64, 32), (128, 64)]],
    }
}

/// Sizes for round trips: at every point, and otherwise up to the largest degree of the family.
fn round_trip_sizes(family: Family) -> [Sizes<'static>; 2] {
    let large: Sizes = match family {
        Cubic | Trinomial => &[(63, 21), (126, 42)],
        Quadratic | Niho => &[(62, 31), (122, 61), (126, 63)],
        Trace => &[(63, 21), (120, 8), (125, 5)],
        Lift => &[(63, 21), (108, 36), (126, 18)],
        MultiTrace => &[(81, 3), (108, 4), (126, 2)],
        Noncube => &[(64, 32), (128, 64)],
    };
    [exact_sizes(family)[0], large]
}

/// A claim for the small sizes and one for the large, where there are any.
fn claims(
    reference: &'static str,
    statement: &'static str,
    source: Source,
    [small, large]: [Sizes; 2],
    test: Test,
) -> Vec<Claim> {
    let claim = |(scale, sizes): (Scale, Sizes)| {
        let sizes = sizes.to_vec();
        Claim { reference, statement, is_control: false, source, test, scale, sizes }
    };
    let scales = [(Scale::Small, small), (Scale::Large, large)];
    scales.into_iter().filter(|(_, sizes)| !sizes.is_empty()).map(claim).collect()
}

fn complete(
    reference: &'static str,
    statement: &'static str,
    of: Family,
    test: Test,
) -> Vec<Claim> {
    claims(reference, statement, Source::Members(of), exact_sizes(of), test)
}

fn inverted(of: Family, test: Test) -> Vec<Claim> {
    let statement = "the library's inverse inverts it";
    claims(of.name(), statement, Source::Members(of), round_trip_sizes(of), test)
}

fn small(
    reference: &'static str,
    statement: &'static str,
    source: Source,
    sizes: Sizes,
    test: Test,
) -> Vec<Claim> {
    claims(reference, statement, source, [sizes, &[]], test)
}

/// A claim on integers, for every m of a family.
fn every_m(reference: &'static str, statement: &'static str, of: Family, test: Test) -> Vec<Claim> {
    let pairs = |degree| of.subfield_degrees(degree).into_iter().map(move |m| (degree, m));
    small(reference, statement, Source::Size, &(1..=128).flat_map(pairs).collect::<Vec<_>>(), test)
}

/// Sections 1 and 2.
#[rustfmt::skip]
fn constructions() -> Vec<Claim> {
    let multiples_of_3: [Sizes; 2] = [&[(9, 3), (18, 6)], &[(36, 12), (45, 15)]];
    [
        complete("Theorem 1.1(1)", "x^d/v is a CPP", Cubic, |c| member_is_complete(c, Cubic)),
        claims("Theorem 1.1(1)", "so it is when 3 divides m", Source::Members(Cubic),
            multiples_of_3, |c| member_is_complete(c, Cubic)),
        complete("Theorem 1.1(2)", "x^d/v is a CPP", Quadratic,
            |c| member_is_complete(c, Quadratic)),
        complete("Theorem 1.1(3)", "x^d/v is a CPP", Niho, |c| member_is_complete(c, Niho)),
        complete("Theorem 1.2", "the trinomial is a CPP", Trinomial,
            |c| member_is_complete(c, Trinomial)),
        complete("Theorem 2.1", "the lift is a CPP", Lift, |c| c.is_complete(c.lift())),
        small("Remark 2.2", "xL(x) is never a CPP", Source::Linearized,
            &[(1, 1), (2, 2), (3, 3), (4, 4)], v_is_needed),
        complete("Corollary 2.3", "the trace form is a CPP", Trace, |c| c.is_complete(c.lift())),
        complete("Corollary 2.4", "corrected, it is a CPP", MultiTrace,
            |c| member_is_complete(c, MultiTrace)),
    ].concat()
}

/// Section 3.
#[rustfmt::skip]
fn inverses() -> Vec<Claim> {
    let [lifts, traces] = [Lift, Trace].map(round_trip_sizes);
    let (without_u, with_u) = (Source::WithoutU(Lift), Source::UFrom(Lift, 1));
    [
        small("Proposition 3.1", "a CPP's inverse is a CPP", Source::Members(MultiTrace),
            exact_sizes(MultiTrace)[0], |c| c.is_complete(c.member(MultiTrace)?.inverse())),
        small("Section 3", "a CPP rescaled by g is a CPP", Source::Members(Trace), traces[0],
            |c| c.is_complete(&c.member(Trace)?.formula().rescale(c.field.generator())?)),
        complete("Theorem 3.2", "v*x^e is a CPP", Cubic,
            |c| c.is_complete(c.inverse_monomial(Cubic))),
        every_m("Theorem 3.2", "e = 1/d", Cubic, |c| exponent_is_inverse(c, Cubic)),
        complete("Theorem 3.3", "v*x^e is a CPP", Quadratic,
            |c| c.is_complete(c.inverse_monomial(Quadratic))),
        every_m("Theorem 3.3", "e = 1/d", Quadratic, |c| exponent_is_inverse(c, Quadratic)),
        complete("Theorem 3.4", "corrected, v*x^e is a CPP", Niho,
            |c| c.is_complete(c.inverse_monomial(Niho))),
        every_m("Theorem 3.4", "e = 1/d", Niho, |c| exponent_is_inverse(c, Niho)),
        every_m("Equation (1)", "it gives 1/d", Niho, remainders_give_inverse),
        claims("Theorem 3.5(1)", "it inverts the lift", without_u, lifts,
            |c| c.inverts(c.lift_inverse_without_u()?, c.lift())),
        small("Theorem 3.5(1)", "it is a CPP", without_u, lifts[0],
            |c| c.is_complete(c.lift_inverse_without_u()?)),
        claims("Theorem 3.5(2)", "corrected, it inverts the lift", with_u, lifts,
            |c| c.inverts(c.lift_inverse(Corrected)?, c.lift())),
        small("Theorem 3.5(2)", "printed or corrected, it is a CPP", with_u, lifts[0],
            |c| c.is_complete(c.lift_inverse(Printed)?)?
                .and(|| c.is_complete(c.lift_inverse(Corrected)?))),
        claims("Corollary 3.6", "corrected, it inverts the form", Source::UFrom(Trace, 1), traces,
            |c| c.inverts(c.trace_inverse(Corrected), c.lift())),
        small("Corollary 3.6", "printed or corrected, it is a CPP", Source::UFrom(Trace, 1),
            traces[0], |c| c.is_complete(c.trace_inverse(Printed))?
                .and(|| c.is_complete(c.trace_inverse(Corrected)))),
        small("Section 3", "the corrected system is F", Source::Members(Lift), lifts[0],
            |c| system_describes_lift(c, Corrected)),
    ].concat()
}

/// What the library adds to the paper.
fn additions() -> Vec<Claim> {
    [
        inverted(Cubic, |c| monomial_is_inverted(c, Cubic)),
        inverted(Quadratic, |c| monomial_is_inverted(c, Quadratic)),
        inverted(Niho, |c| monomial_is_inverted(c, Niho)),
        inverted(Trinomial, |c| member_is_inverted(c, Trinomial)),
        inverted(Trace, |c| member_is_inverted(c, Trace)),
        inverted(Lift, |c| member_is_inverted(c, Lift)),
        inverted(MultiTrace, |c| member_is_inverted(c, MultiTrace)),
        inverted(Noncube, |c| monomial_is_inverted(c, Noncube)),
        complete(Noncube.name(), "x^d/a is a CPP", Noncube, |c| member_is_complete(c, Noncube)),
    ]
    .concat()
}

/// False claims. The misprints in u do no harm when u = 1.
#[rustfmt::skip]
fn controls() -> Vec<Claim> {
    let even: [Sizes; 2] = [&[(4, 2), (6, 3), (8, 2), (8, 4), (16, 4)], &[(64, 8), (128, 8)]];
    let [lifts, traces] = [Lift, Trace].map(round_trip_sizes);
    [
        claims("Corollary 2.3", "N/m even and u != 0 give a CPP", Source::UFrom(Trace, 1), even,
            |c| c.is_complete(c.lift())),
        small("Theorem 3.4", "as printed, some v is valid", Source::Size, exact_sizes(Niho)[0],
            subfield_has_niho_coefficient),
        claims("Theorem 3.5(2)", "as printed, it inverts (u != 1)", Source::UFrom(Lift, 2), lifts,
            |c| c.inverts(c.lift_inverse(Printed)?, c.lift())),
        claims("Corollary 3.6", "as printed, it inverts (u != 1)", Source::UFrom(Trace, 2), traces,
            |c| c.inverts(c.trace_inverse(Printed), c.lift())),
        small("Section 3", "the printed system is F (u != 1)", Source::UFrom(Lift, 2), lifts[0],
            |c| system_describes_lift(c, Printed)),
    ].concat()
}
