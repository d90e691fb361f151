//! Grids that are probably not where, or not what, the user meant.

use glam::{DVec3, UVec3};

use super::percent;
use crate::grid::Grid;
use crate::grid::placement::{Placement, Resolution};
use crate::mesh::{Mesh, MeshSpace};

/// About this many triangles tell how much of a mesh is within a grid.
const SAMPLE: usize = 1024;
/// A mesh with less than the first share within an image, but the second when it is turned, is in the
/// other space.
const MOSTLY_OUTSIDE: f64 = 0.5;
const WITHIN: f64 = 0.95;

pub(in crate::job) fn warnings(
    meshes: &[&Mesh],
    placement: &Placement,
    grid: &Grid,
) -> Vec<String> {
    let stretch = placement.unused_stretch().map(|spans| {
        let [x, y, z] = spans.map(|size| size as f32);
        format!(
            "the bounds and the grid differ in shape, and the voxels are cubes of size {}, so the \
             grid reaches past the bounds; for voxels of {x} × {y} × {z}, try --stretch",
            grid.voxel_size() as f32
        )
    });
    let is_scan = matches!(placement.resolution, Resolution::Like(like) if like.space().is_some());
    stretch.into_iter().chain(is_scan.then(|| other_space(meshes, grid)).flatten()).collect()
}

fn other_space(meshes: &[&Mesh], grid: &Grid) -> Option<String> {
    let taken = grid.space()?;
    let other = if taken == MeshSpace::Lps { MeshSpace::Ras } else { MeshSpace::Lps };
    let [here, there] = [*grid, grid.in_space(other)].map(|grid| share_within(meshes, &grid));
    let finding = match (here, there) {
        (0.0, 0.0) => return None,
        (0.0, _) => "the mesh misses the image, but would hit it".to_owned(),
        (..MOSTLY_OUTSIDE, WITHIN..) => {
            format!("only {} of the mesh is within the image, but it would fit", percent(here))
        }
        _ => return None,
    };
    let [taken_name, other_name] = [taken, other].map(|space| space.name().to_uppercase());
    Some(format!("taken as {taken_name}, {finding} as {other_name}; try --mesh-space {other}"))
}

/// Of the triangles, by their boxes. A mesh around the whole grid counts as within it.
fn share_within(meshes: &[&Mesh], grid: &Grid) -> f64 {
    let (frame, dims) = (grid.frame(), UVec3::from(grid.dims()).as_dvec3());
    let meets = |[low, high]: [DVec3; 2]| low.cmplt(dims).all() && high.cmpgt(DVec3::ZERO).all();
    let all: usize = meshes.iter().map(|mesh| mesh.triangles().len()).sum();
    let (mut within, mut seen) = (0, 0);
    for mesh in meshes {
        let [low, high] = frame.bounds_in_voxels(mesh.bounds());
        let surrounds = low.cmple(DVec3::ZERO).all() && high.cmpge(dims).all();
        for corners in mesh.triangles().iter().step_by((all / SAMPLE) | 1) {
            let [a, b, c] = corners.map(|corner| frame.to_voxels(mesh.vertices()[corner as usize]));
            within += u32::from(surrounds || meets([a.min(b).min(c), a.max(b).max(c)]));
            seen += 1u32;
        }
    }
    f64::from(within) / f64::from(seen)
}
