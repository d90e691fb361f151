//! Grids that are probably not where, or not what, the user meant.

use glam::{DVec3, UVec3};

use super::{Outcome, percent};
use crate::grid::Grid;
use crate::grid::placement::{Placement, Resolution, reorder};
use crate::mesh::bounds::Bounds;
use crate::mesh::{Mesh, MeshSpace};

/// About this many points tell how much of a mesh is within a grid.
const SAMPLE: usize = 1024;
/// A mesh with less than the first share within an image, but the second when it is turned, is in the
/// other space.
const MOSTLY_OUTSIDE: f64 = 0.5;
const WITHIN: f64 = 0.95;

/// A box fits a mesh if the two share this much of their span, and fits plainly better than one that
/// shares under this much of that.
const FITTING: f64 = 0.5;
/// Of the mesh's size. It forgives bounds that were rounded, and gives a flat mesh a thickness.
const MARGIN: f64 = 1e-3;

/// Bounds in the wrong order have the wrong shape too, which is then not worth a word.
pub(in crate::job) fn of_bounds(
    meshes: &[&Mesh],
    placement: &Placement,
    grid: &Grid,
) -> Option<String> {
    of_order(meshes, placement).or_else(|| of_shape(placement, grid))
}

fn of_order(meshes: &[&Mesh], placement: &Placement) -> Option<String> {
    let (meant, [low, high]) = (placement.bounds_by_axis()?, placement.bounds?.map(DVec3::from));
    let mesh = Bounds::of(meshes.iter().flat_map(|mesh| mesh.bounds()).map(DVec3::from));
    let margin = MARGIN * mesh.size();
    let [taken, other] = [Bounds { low, high }, meant].map(|bounds| bounds.grown(margin));
    let fit = |bounds: Bounds| {
        let mesh = mesh.grown(margin);
        let shared = (bounds.high.min(mesh.high) - bounds.low.max(mesh.low)).max(DVec3::ZERO);
        (shared / bounds.union(mesh).extent()).element_product()
    };
    // A box that is flat where the mesh is not would be no better.
    let is_crop = other.meets(mesh) && meant.extent().min_element() > 0.0;
    let is_better = (other.holds(mesh) && !taken.holds(mesh))
        || (is_crop && !taken.grown(-2.0 * margin).meets(mesh) && fit(other) > fit(taken))
        || (fit(other) > FITTING && fit(taken) < FITTING * fit(other));
    is_better.then(|| format!("the bounds fit the mesh only in another order; {}", reorder(meant)))
}

fn of_shape(placement: &Placement, grid: &Grid) -> Option<String> {
    let [x, y, z] = placement.unused_stretch()?.map(|size| size as f32);
    Some(format!(
        "the bounds and the grid differ in shape, and the voxels are cubes of size {}, so the \
         grid reaches past the bounds; for voxels of {x} × {y} × {z}, try --stretch",
        grid.voxel_size() as f32
    ))
}

/// For a mesh on the grid of a scan.
pub(super) fn of_scan(mesh: &Mesh, placement: &Placement, result: &Outcome) -> Option<String> {
    let is_scan = matches!(placement.resolution, Resolution::Like(like) if like.space().is_some() && !like.space_is_implied);
    let (grid, taken) = (result.grid, result.grid.space().filter(|_| is_scan)?);
    let other = if taken == MeshSpace::Lps { MeshSpace::Ras } else { MeshSpace::Lps };
    let [here, there] = [grid, grid.in_space(other)].map(|grid| share_within(mesh, &grid));
    let finding = match (here, there) {
        (0.0, _) if there > 0.0 && result.count == 0 => {
            "the mesh misses the image, but would hit it".to_owned()
        }
        (..MOSTLY_OUTSIDE, WITHIN..) => {
            format!("only {} of the mesh is within the image, but it would fit", percent(here))
        }
        (..MOSTLY_OUTSIDE, _) if here > 0.0 => {
            return Some(format!(
                "only {} of the mesh is within the image; check its units and its place",
                percent(here)
            ));
        }
        _ => return None,
    };
    let [taken_name, other_name] = [taken, other].map(|space| space.name().to_uppercase());
    Some(format!("taken as {taken_name}, {finding} as {other_name}; try --mesh-space {other}"))
}

/// Of points on its triangles. A mesh around the whole grid counts as within it.
fn share_within(mesh: &Mesh, grid: &Grid) -> f64 {
    let (frame, triangles) = (grid.frame(), mesh.triangles());
    let voxels = Bounds { low: DVec3::ZERO, high: UVec3::from(grid.dims()).as_dvec3() }.grown(0.01);
    let [low, high] = mesh.bounds().map(DVec3::from);
    if (Bounds { low, high }).holds(grid.bounds()) {
        return 1.0;
    }
    let is_within = |&number: &usize| {
        let corners = triangles[number * triangles.len() / SAMPLE];
        let [a, b, c] = corners.map(|corner| frame.to_voxels(mesh.vertices()[corner as usize]));
        let [out, across] =
            [0.754_877_666, 0.569_840_291].map(|ratio| (number as f64 * ratio).fract());
        voxels.holds(Bounds::of([a.lerp(b.lerp(c, across), out.sqrt())]))
    };
    (0..SAMPLE).filter(is_within).count() as f64 / SAMPLE as f64
}
