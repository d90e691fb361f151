//! What loose surfaces enclose, whichever way they face and however they overlap.
//!
//! Their planes cut space into convex cells, after Murali and Funkhouser (1997). A face that sees much
//! less of the sky on one side asks for the cell on that side to be solid. The solid is the set of
//! cells that meets the most such requests for the least area of wall that has to be invented. So a
//! sealed room is solid for nothing, a hole closes by a film, and a sheet gets nothing.

mod complex;
mod cover;
mod cut;
mod plane;
mod seal;
mod skin;
mod sky;
mod tree;

use glam::DVec3;
use rayon::prelude::*;

use self::complex::{Complex, OUTSIDE};
use self::cover::Wall;
use self::plane::{Plane, Shards};
pub(super) use self::skin::Skin;
use self::sky::{Neighbours, Realm};
use self::tree::Tree;
use super::space::area_vector;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::simd::three;
use crate::mesh::bounds::Bounds;
use crate::mesh::hierarchy::Hierarchy;

/// The most invented area that a unit of surface can pay for. A square tube, whose ends have half its
/// area, is still filled, and a fold of 90°, which takes 0.7, is not. A face that is stored both ways
/// is more likely meant as a sheet.
const SINGLE_SIDED_WORTH: f64 = 0.62;
const DOUBLE_SIDED_WORTH: f64 = 0.41;
/// The worth of a face that is dark on both sides: enough to close hairline cracks.
const BURIED_WORTH: f64 = 0.002;
/// The inner side of a part that looks like a solid counts as this dark, even beside a wide hole.
const KNOWN_INSIDE: f64 = 0.5;
/// Less sky than this counts as about none.
const DUSK: f64 = 0.02;

/// How many shards the partition may handle: this for each triangle, and for any mesh.
const WORK_PER_TRIANGLE: usize = 400;
const LEAST_WORK: usize = 1 << 21;
/// The memory that the partition takes, and that all later steps take.
const BYTES_PER_TRIANGLE: u64 = 1000;
const BYTES_PER_CELL: u64 = 2200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    SingleSided,
    DoubleSided,
    /// Of a closed part, and facing away from its material. Such a part seals, but is not rebuilt.
    Sound,
    /// No surface, but a good place to close a hole.
    Film,
    /// A film on a part that looks like a solid with it.
    Cap,
}

impl Kind {
    pub fn is_loose(self) -> bool {
        matches!(self, Self::SingleSided | Self::DoubleSided)
    }

    pub fn is_surface(self) -> bool {
        self.is_loose() || self == Self::Sound
    }

    /// By what share a wall here is cheaper than one elsewhere. A film wins where it is about as good.
    /// A cap loses only to real surfaces, so that a bust is closed at its rim and not at its neck.
    fn discount(self) -> f64 {
        match self {
            Self::Film => 0.1,
            Self::Cap => 0.85,
            _ => 0.0,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Triangle {
    pub corners: [DVec3; 3],
    pub kind: Kind,
    pub part: u32,
    /// Whether it is known to face away from its part's inside. Always so for a sound face.
    pub faces_out: bool,
    /// How densely rays leave it.
    pub lookouts_per_area: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Wishes {
    /// Whether voids between sound parts are solid.
    pub fill_voids: bool,
    /// Whether the skin may reach into sound parts.
    pub may_overlap: bool,
}

/// The closed surface around what the triangles enclose, besides the sound parts' material.
pub(super) fn enclose(
    mut triangles: Vec<Triangle>,
    wishes: Wishes,
    progress: &Progress,
    check_memory: &(dyn Fn(u64) -> Result<()> + Sync),
) -> Result<Skin> {
    let bounds = Bounds::of(triangles.iter().flat_map(|triangle| triangle.corners));
    let size = bounds.size();
    if bounds.extent().min_element() <= plane::COPLANAR * size {
        return Ok(Skin::default());
    }
    normalize(&mut triangles, bounds);
    let sorted_faces = |is_wanted: fn(Kind) -> bool| {
        let wanted = triangles.iter().filter(|triangle| is_wanted(triangle.kind));
        let mut faces: Vec<_> = wanted.map(|triangle| triangle.corners).collect();
        faces.par_sort_unstable_by_key(key);
        faces
    };
    let (loose_faces, all_faces) =
        (sorted_faces(Kind::is_loose), wishes.fill_voids.then(|| sorted_faces(Kind::is_surface)));
    let loose = Hierarchy::of(&loose_faces);
    let (mut within, lookers) = (
        Bounds { low: DVec3::ZERO, high: bounds.extent() / size },
        all_faces.as_ref().unwrap_or(&loose_faces),
    );
    if lookers.is_empty() {
        return Ok(Skin::default());
    }
    if let Some(rooms) = seal::drop_bystanders(&mut triangles, lookers, loose.as_ref()) {
        let needed =
            loose.iter().fold(rooms, |rooms, loose| rooms.union(*loose.bounds_of(loose.root())));
        within = Bounds { low: within.low.max(needed.low), high: within.high.min(needed.high) };
    }
    if within.extent().min_element() <= plane::COPLANAR {
        return Ok(Skin::default());
    }
    let is_sound = |triangle: &&Triangle| triangle.kind == Kind::Sound;
    let sound_faces: Vec<_> =
        triangles.iter().filter(is_sound).map(|triangle| triangle.corners).collect();
    let sound = Hierarchy::of(&sound_faces);
    triangles.retain(|triangle| within.meets(Bounds::of(triangle.corners)));
    triangles.par_sort_unstable_by_key(|triangle| {
        (
            key(&triangle.corners),
            triangle.kind,
            triangle.faces_out,
            triangle.lookouts_per_area.to_bits(),
        )
    });
    check_memory(BYTES_PER_TRIANGLE * triangles.len() as u64)?;
    let tree = partition(&triangles, within, progress);
    check_memory(BYTES_PER_CELL * tree.nodes.len() as u64 / 2)?;
    let complex = Complex::new(within.grown(0.5), &tree, progress);
    progress.check()?;

    let (walls, lookouts) = cover::walls(&complex, &tree, &triangles);
    drop(tree);
    let realms = sky::realms(&complex, &walls, sound.as_ref(), within);
    progress.check()?;
    let neighbours = Neighbours::of(realms.len(), &walls);
    let seen_as: Vec<_> = realms
        .iter()
        .map(|&realm| if wishes.fill_voids && realm == Realm::Void { Realm::Air } else { realm })
        .collect();
    let brightness =
        sky::brightness(&lookouts, [loose.as_ref(), sound.as_ref()], &seen_as, &walls, &neighbours);
    progress.check()?;

    let gains = gains(&complex, &walls, &realms, &brightness, wishes);
    let cost = |wall: &Wall| match wall.cells.map(|cell| realms[cell as usize]) {
        [Realm::Material, _] | [_, Realm::Material] => 0,
        _ => whole(wall.open - wall.discount),
    };
    let costs: Vec<_> = walls.iter().map(cost).collect();
    let is_solid = cut::best_set(gains, &costs, &neighbours, progress);
    progress.check()?;
    // In a fold that is inside out, the two would cancel.
    let may_bulge_into = |centre| {
        wishes.may_overlap && sound.as_ref().is_some_and(|sound| sound.winding(centre) > 0)
    };
    let mut skin = Skin::around(&complex, &walls, &realms, &is_solid, may_bulge_into);
    skin.rescale(bounds.low, size);
    Ok(skin)
}

/// Scales the triangles into the unit cube, drops those without area, and starts each at its least corner.
fn normalize(triangles: &mut Vec<Triangle>, bounds: Bounds) {
    let size = bounds.size();
    triangles.par_iter_mut().with_min_len(1 << 12).for_each(|triangle| {
        let mut corners = three(|corner| (triangle.corners[corner] - bounds.low) / size + 0.0);
        let keys = key(&corners);
        corners.rotate_left((0..3).min_by_key(|&corner| keys[corner]).unwrap_or(0));
        if !triangle.faces_out && key(&corners)[1] > key(&corners)[2] {
            corners.swap(1, 2);
        }
        *triangle = Triangle {
            corners,
            lookouts_per_area: triangle.lookouts_per_area * size * size,
            ..*triangle
        };
    });
    triangles.retain(|Triangle { corners, .. }| {
        area_vector(*corners).length() > 10.0 * plane::ON_PLANE * Bounds::of(*corners).size()
    });
}

/// Orders triangles by their positions alone.
#[inline(always)]
fn key(corners: &[DVec3; 3]) -> [[u64; 3]; 3] {
    bytemuck::cast(*corners)
}

fn partition(triangles: &[Triangle], bounds: Bounds, progress: &Progress) -> Tree {
    let (mut shards, mut planes) = (Shards::default(), Vec::with_capacity(triangles.len()));
    for (index, Triangle { corners, .. }) in triangles.iter().enumerate() {
        let facing = area_vector(*corners);
        planes.push((Plane::new(facing.normalize(), corners[0]), facing.length()));
        shards.push(index, corners);
    }
    let sides =
        DVec3::AXES.map(|axis| [Plane::new(-axis, bounds.low), Plane::new(axis, bounds.high)]);
    let work = LEAST_WORK + WORK_PER_TRIANGLE * triangles.len();
    let mut tree = Tree::default();
    tree::Builder { triangles: &planes, progress }.build(
        &mut tree,
        shards,
        sides.as_flattened(),
        work,
        0,
    );
    tree
}

/// What making each cell solid is worth; air is wanted where that is negative.
fn gains(
    complex: &Complex,
    walls: &[Wall],
    realms: &[Realm],
    brightness: &[f64],
    wishes: Wishes,
) -> Vec<i64> {
    let mut gains = vec![0.0; realms.len()];
    for wall in walls.iter().filter(|wall| wall.covered > 0.0) {
        let [behind, in_front] = wall.cells.map(|cell| cell as usize);
        for (cell, other, inner) in
            [(behind, in_front, wall.inner[0]), (in_front, behind, wall.inner[1])]
        {
            let (own, across) = (brightness[cell], brightness[other]);
            // Full once one side has twice the other's sky.
            let contrast = (3.0 * (across - own) / (across + own + DUSK)).clamp(-1.0, 1.0);
            let known = inner / wall.loose().max(inner).max(f64::MIN_POSITIVE);
            let contrast = contrast + known * (KNOWN_INSIDE - contrast).max(0.0);
            let worth =
                SINGLE_SIDED_WORTH * wall.single_sided + DOUBLE_SIDED_WORTH * wall.double_sided;
            // The brighter side is air only as far as it is bright: it may be the inside of a casing.
            gains[cell] +=
                worth * if contrast > 0.0 { contrast } else { contrast * (2.0 * own).min(1.0) };
            gains[cell] += BURIED_WORTH * wall.loose() * (1.0 - own / DUSK).max(-1.0);
            let sound = wall.covered - wall.loose();
            gains[cell] += BURIED_WORTH * sound * if wishes.fill_voids { 0.01 } else { -0.01 };
        }
    }
    for &(cell, area) in &complex.crowded {
        gains[cell as usize] += 2.0 * SINGLE_SIDED_WORTH * area;
    }
    let mut gains: Vec<_> = gains.into_iter().map(whole).collect();
    gains[OUTSIDE as usize] = i64::MIN / 2;
    gains
}

/// An area in units so small that only rounding is lost, and so large that no sum overflows.
fn whole(area: f64) -> i64 {
    (area * (1u64 << 44) as f64) as i64
}
