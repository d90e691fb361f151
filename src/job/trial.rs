//! Voxelizing on a coarse grid, to see whether an estimate that would refuse a job is to be believed.
//!
//! An estimate counts faces that are doubled or buried, and a trial does not. A trial in turn makes too
//! much of thin plates and flat sides. Only what both find refuses a job.

use super::options::Mode;
use crate::base::profile::Profile;
use crate::exact::solid::{Filler, Rule};
use crate::exact::surface::{Painter, VoxelShape};
use crate::grid::Grid;
use crate::grid::lattice::SnappedMesh;
use crate::mesh::Mesh;
use crate::methods::fast;
use crate::octree::Octree;

/// Some milliseconds, and a megabyte or two.
const MOST_SIDE: u32 = 256;

/// The octree, and how many of the grid's voxels one of its own spans.
pub(super) fn run(mesh: &Mesh, grid: &Grid, mode: Mode) -> Option<(Octree, u64)> {
    let scale = grid.dims().into_iter().max()?.div_ceil(MOST_SIDE);
    let steps = grid.steps().map(|step| step.map(|length| length * f64::from(scale)));
    let dims = grid.dims().map(|dim| dim.div_ceil(scale));
    let mesh = &SnappedMesh::new(mesh, &Grid::from_steps(dims, grid.origin(), steps).ok()?).ok()?;
    let (towers, profile, mut trees) = (mesh.towers(), &mut Profile::default(), Vec::new());
    if mode.has_inside() {
        trees =
            fast::solid::cpu::voxelize(mesh, &Filler::new(mesh, Rule::Nonzero), &towers, profile);
    }
    if mode != Mode::Solid {
        let shape = if mode == Mode::Thin { VoxelShape::Octahedron } else { VoxelShape::Cube };
        let painter = Painter::new(mesh, shape).over(trees);
        trees = fast::surface::cpu::voxelize(mesh, &painter, &towers, profile);
        trees.extend(painter.into_rest());
    }
    Some((Octree::from_towers(dims, trees).ok()?, scale.into()))
}
