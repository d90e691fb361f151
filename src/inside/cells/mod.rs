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
mod triangle;
mod worth;

use glam::DVec3;

use self::complex::Complex;
use self::plane::{COPLANAR, Plane, Shards};
pub(super) use self::skin::Skin;
use self::sky::{Neighbours, Realm};
use self::tree::Tree;
pub(super) use self::triangle::{Kind, Triangle};
use super::allowance::{Allowance, Loan};
use super::space::area_vector;
use crate::base::error::Result;
use crate::mesh::bounds::Bounds;
use crate::mesh::hierarchy::Hierarchy;

/// How many shards the partition may handle: this for each triangle, and for any mesh.
const WORK_PER_TRIANGLE: usize = 400;
const LEAST_WORK: usize = 1 << 21;
/// The memory for a triangle, besides the cells that it makes.
const BYTES_PER_TRIANGLE: u64 = 1000;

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
    allowance: &Allowance,
) -> Result<Skin> {
    let bounds = Bounds::of(triangles.iter().flat_map(|triangle| triangle.corners));
    let (size, progress, memory) = (bounds.size(), allowance.progress, allowance.loan());
    if bounds.extent().min_element() <= COPLANAR * size {
        return Ok(Skin::default());
    }
    triangle::normalize(&mut triangles, bounds);
    let loose_faces = triangle::sorted_corners(&triangles, Kind::is_loose);
    let loose = Hierarchy::of(&loose_faces);
    let mut within = Bounds { low: DVec3::ZERO, high: bounds.extent() / size };
    if let Some(rooms) =
        seal::drop_bystanders(&mut triangles, &loose_faces, loose.as_ref(), wishes.fill_voids)
    {
        let needed = rooms.union(Bounds::of(loose_faces.as_flattened().iter().copied()));
        within = Bounds { low: within.low.max(needed.low), high: within.high.min(needed.high) };
    }
    if within.extent().min_element() <= COPLANAR {
        return Ok(Skin::default());
    }
    let sound_faces = triangle::sorted_corners(&triangles, Kind::is_sound);
    let sound = Hierarchy::of(&sound_faces);
    triangles.retain(|triangle| within.meets(Bounds::of(triangle.corners)));
    triangle::sort(&mut triangles);

    let tree = partition(&triangles, within, &memory)?;
    let complex = Complex::new(within.grown(0.5), &tree, progress);
    progress.check()?;
    let (walls, lookouts) = cover::walls(&complex, &tree, &triangles);
    drop(tree);
    let realms = sky::realms(&complex, &walls, sound.as_ref(), within);
    progress.check()?;

    let neighbours = Neighbours::of(realms.len(), &walls);
    let seen_as =
        |&realm: &Realm| if wishes.fill_voids && realm == Realm::Void { Realm::Air } else { realm };
    let seen_as: Vec<_> = realms.iter().map(seen_as).collect();
    let brightness =
        sky::brightness(&lookouts, [loose.as_ref(), sound.as_ref()], &seen_as, &walls, &neighbours);
    let gains = worth::gains(&complex, &walls, &realms, &brightness, wishes.fill_voids);
    let is_solid = cut::best_set(gains, &worth::costs(&walls, &realms), &neighbours, progress);
    progress.check()?;

    // In a fold that is inside out, the two would cancel.
    let may_bulge_into = |centre| {
        wishes.may_overlap && sound.as_ref().is_some_and(|sound| sound.winding(centre) > 0)
    };
    let mut skin = Skin::around(&complex, &walls, &realms, &is_solid, may_bulge_into);
    skin.rescale(bounds.low, size);
    Ok(skin)
}

fn partition(triangles: &[Triangle], bounds: Bounds, memory: &Loan) -> Result<Tree> {
    memory.take(BYTES_PER_TRIANGLE * triangles.len() as u64)?;
    let (mut shards, mut planes) = (Shards::default(), Vec::with_capacity(triangles.len()));
    for (index, Triangle { corners, .. }) in triangles.iter().enumerate() {
        let facing = area_vector(*corners);
        planes.push((Plane::new(facing.normalize(), corners[0]), facing.length()));
        shards.push(index, corners);
    }
    let sides =
        DVec3::AXES.map(|axis| [Plane::new(-axis, bounds.low), Plane::new(axis, bounds.high)]);
    let (mut tree, work) = (Tree::default(), LEAST_WORK + WORK_PER_TRIANGLE * triangles.len());
    let builder = tree::Builder { triangles: &planes, memory };
    builder.build(&mut tree, shards, sides.as_flattened(), work, 0)?;
    Ok(tree)
}
