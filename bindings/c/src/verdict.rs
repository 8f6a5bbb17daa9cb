//! The answer of a check, and its evidence.

use std::ffi::c_char;

use gf2slice::decide::{Map, Method, Verdict, Witness, WitnessKind};

use crate::field::gf2slice_element;

/// What is known about one property.
#[repr(i32)]
pub enum gf2slice_answer {
    /// It was not asked, or not settled.
    GF2SLICE_UNKNOWN = 0,
    /// It fails.
    GF2SLICE_NO = 1,
    /// It is proved.
    GF2SLICE_YES = 2,
}

/// The map that takes one value twice.
#[repr(i32)]
pub enum gf2slice_collision {
    /// No collision was found.
    GF2SLICE_NO_COLLISION = 0,
    /// f.
    GF2SLICE_COLLISION_OF_F = 1,
    /// f + x.
    GF2SLICE_COLLISION_OF_F_PLUS_X = 2,
}

/// The answer of a check, with its evidence.
#[repr(C)]
pub struct gf2slice_verdict {
    /// Whether the property that was asked for is proved.
    pub holds: bool,
    /// Whether f permutes its domain.
    pub permutation: gf2slice_answer,
    /// Whether f is a complete permutation.
    pub complete: gf2slice_answer,
    /// The evidence for a "no", if it is a collision. A `gf2slice_witness` holds any kind.
    pub collision: gf2slice_collision,
    /// The two points of the collision, the smaller first; zeros if there is none.
    pub points: [gf2slice_element; 2],
    /// The name of the method that settled it, with a final NUL; empty if none did.
    pub method: [c_char; 32],
}

impl From<&Verdict> for gf2slice_verdict {
    fn from(verdict: &Verdict) -> Self {
        let answer = |known| match known {
            None => gf2slice_answer::GF2SLICE_UNKNOWN,
            Some(false) => gf2slice_answer::GF2SLICE_NO,
            Some(true) => gf2slice_answer::GF2SLICE_YES,
        };
        let collision = verdict.collision();
        let name = verdict.method().map_or("", Method::name).as_bytes();
        Self {
            holds: verdict.holds() == Some(true),
            permutation: answer(verdict.permutation()),
            complete: answer(verdict.complete()),
            collision: match collision.map(|collision| collision.map()) {
                None => gf2slice_collision::GF2SLICE_NO_COLLISION,
                Some(Map::F) => gf2slice_collision::GF2SLICE_COLLISION_OF_F,
                Some(Map::FPlusX) => gf2slice_collision::GF2SLICE_COLLISION_OF_F_PLUS_X,
                Some(map) => unreachable!("the header has no name for {map}"),
            },
            points: collision.map_or([0; 2], |collision| collision.points()).map(Into::into),
            method: std::array::from_fn(|i| name.get(i).map_or(0, |&byte| byte as c_char)),
        }
    }
}

/// What the points of a witness show.
#[repr(i32)]
pub enum gf2slice_witness_kind {
    /// There is none: the property holds, or is undecided.
    GF2SLICE_NO_WITNESS = 0,
    /// Two points at which f has one value.
    GF2SLICE_WITNESS_COLLISION_OF_F = 1,
    /// Two points at which f + x has one value. The values are those of f + x.
    GF2SLICE_WITNESS_COLLISION_OF_F_PLUS_X = 2,
    /// A point of the domain whose value lies outside it.
    GF2SLICE_WITNESS_ESCAPE = 3,
    /// x and f(x), where f(f(x)) is not x.
    GF2SLICE_WITNESS_NOT_UNDONE = 4,
    /// Three points with one value.
    GF2SLICE_WITNESS_TRIPLE = 5,
    /// The only point with its value.
    GF2SLICE_WITNESS_LONE = 6,
    /// Four points that sum to 0, as their values do.
    GF2SLICE_WITNESS_FLAT = 7,
    /// Three points whose (x, f(x)) lie on a line.
    GF2SLICE_WITNESS_COLLINEAR = 8,
}

/// The evidence for a "no" to any property.
#[repr(C)]
pub struct gf2slice_witness {
    /// What it shows.
    pub kind: gf2slice_witness_kind,
    /// The number of points, from 0 to 4.
    pub count: u32,
    /// The points, which all differ; then zeros.
    pub points: [gf2slice_element; 4],
    /// The value at each point; then zeros.
    pub values: [gf2slice_element; 4],
}

impl From<&Verdict> for gf2slice_witness {
    fn from(verdict: &Verdict) -> Self {
        use gf2slice_witness_kind::*;
        let witness = verdict.witness();
        let kind = match witness.map(Witness::kind) {
            None => GF2SLICE_NO_WITNESS,
            Some(WitnessKind::Collision(Map::F)) => GF2SLICE_WITNESS_COLLISION_OF_F,
            Some(WitnessKind::Collision(Map::FPlusX)) => GF2SLICE_WITNESS_COLLISION_OF_F_PLUS_X,
            Some(WitnessKind::Escape) => GF2SLICE_WITNESS_ESCAPE,
            Some(WitnessKind::NotUndone) => GF2SLICE_WITNESS_NOT_UNDONE,
            Some(WitnessKind::Triple) => GF2SLICE_WITNESS_TRIPLE,
            Some(WitnessKind::Lone) => GF2SLICE_WITNESS_LONE,
            Some(WitnessKind::Flat) => GF2SLICE_WITNESS_FLAT,
            Some(WitnessKind::Collinear) => GF2SLICE_WITNESS_COLLINEAR,
            Some(kind) => unreachable!("the header has no name for {kind:?}"),
        };
        let (points, values) = witness.map(|it| (it.points(), it.values())).unwrap_or_default();
        let padded = |list: &[u128]| std::array::from_fn(|i| (*list.get(i).unwrap_or(&0)).into());
        Self { kind, count: points.len() as u32, points: padded(points), values: padded(values) }
    }
}
