//! The figures that a profile can have, such as the nonlinearity: their JSON keys, and the groups in
//! which they are computed.

use std::fmt;

/// One figure of a [`Profile`](super::Profile), whose method of the same name defines it.
///
/// ```
/// use gf2slice::profile::{Figure, Group};
///
/// let figure = Figure::with_key("bent_components").unwrap();
/// assert_eq!((figure.group(), figure.is_integer()), (Group::Walsh, true));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the methods of `Profile` define them")]
pub enum Figure {
    AlgebraicDegree,
    DifferentialUniformity,
    DifferentialSpectrum,
    Nonlinearity,
    WalshSpectrum,
    BentComponents,
    ImageSize,
    FixedPoints,
    CycleType,
    PreimageCounts,
    BoomerangUniformity,
    BoomerangSpectrum,
    CDifferentialUniformity,
    OrthoDifferentialSpectrum,
    OrthoWalshSpectrum,
}

/// Whether the value of a figure is one number, or a list of numbers with their counts.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Integer,
    Counts,
}

/// Each figure with its JSON key, group and shape, in the order of the enum.
const FIGURES: &[(Figure, &str, Group, Shape)] = {
    use {Figure::*, Group::*, Shape::*};
    &[
        (AlgebraicDegree, "algebraic_degree", Degree, Integer),
        (DifferentialUniformity, "differential_uniformity", Differential, Integer),
        (DifferentialSpectrum, "differential_spectrum", Differential, Counts),
        (Nonlinearity, "nonlinearity", Walsh, Integer),
        (WalshSpectrum, "walsh_spectrum", Walsh, Counts),
        (BentComponents, "bent_components", Walsh, Integer),
        (ImageSize, "image_size", Values, Integer),
        (FixedPoints, "fixed_points", Values, Integer),
        (CycleType, "cycle_type", Values, Counts),
        (PreimageCounts, "preimage_counts", Values, Counts),
        (BoomerangUniformity, "boomerang_uniformity", Boomerang, Integer),
        (BoomerangSpectrum, "boomerang_spectrum", Boomerang, Counts),
        (CDifferentialUniformity, "c_differential_uniformity", CDifferential, Integer),
        (OrthoDifferentialSpectrum, "ortho_differential_spectrum", OrthoDerivative, Counts),
        (OrthoWalshSpectrum, "ortho_walsh_spectrum", OrthoDerivative, Counts),
    ]
};

impl Figure {
    /// What a [`Profiler`](super::Profiler) computes unless it is told otherwise.
    pub const DEFAULT: &[Self] = &[
        Self::AlgebraicDegree,
        Self::DifferentialUniformity,
        Self::DifferentialSpectrum,
        Self::Nonlinearity,
        Self::WalshSpectrum,
        Self::ImageSize,
        Self::FixedPoints,
        Self::CycleType,
    ];

    /// Every figure, in the order in which they are printed.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        FIGURES.iter().map(|row| row.0)
    }

    /// The figure with this JSON key.
    pub fn with_key(key: &str) -> Option<Self> {
        Self::all().find(|figure| figure.key() == key)
    }

    /// Its JSON key, which is also the name of its method of [`Profile`](super::Profile).
    pub fn key(self) -> &'static str {
        FIGURES[self as usize].1
    }

    /// The group that it belongs to.
    pub fn group(self) -> Group {
        FIGURES[self as usize].2
    }

    /// Whether it is a single integer, and not a list of counts.
    pub fn is_integer(self) -> bool {
        FIGURES[self as usize].3 == Shape::Integer
    }
}

/// The JSON key.
impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.key())
    }
}

/// Figures that come from one computation, as `profile --figures` names them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Group {
    /// The algebraic degree.
    Degree,
    /// The image, the preimages, the fixed points and the cycles.
    Values,
    /// The figures of the difference table.
    Differential,
    /// The figures of the Walsh table.
    Walsh,
    /// The figures of the boomerang table.
    Boomerang,
    /// The c-differential uniformity.
    CDifferential,
    /// The spectra of the ortho-derivative.
    OrthoDerivative,
}

impl Group {
    /// Every group.
    pub const ALL: &[Self] = &[
        Self::Degree,
        Self::Values,
        Self::Differential,
        Self::Walsh,
        Self::Boomerang,
        Self::CDifferential,
        Self::OrthoDerivative,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Degree => "degree",
            Self::Values => "values",
            Self::Differential => "differential",
            Self::Walsh => "walsh",
            Self::Boomerang => "boomerang",
            Self::CDifferential => "c-differential",
            Self::OrthoDerivative => "ortho-derivative",
        }
    }

    /// Its figures.
    pub fn figures(self) -> impl Iterator<Item = Figure> + Clone {
        Figure::all().filter(move |figure| figure.group() == self)
    }
}
