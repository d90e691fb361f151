//! Voxelizing on a coarse grid, to see whether an estimate that would refuse a job is to be believed.
//!
//! An estimate counts faces that are doubled or buried, and a trial does not. A trial in turn makes too
//! much of thin plates and flat sides. Only what both find refuses a job.

use super::options::{Fill, Mode};
use crate::base::profile::Profile;
use crate::exact::solid::{Filler, Rule};
use crate::exact::surface::{Painter, VoxelShape};
use crate::grid::Grid;
use crate::grid::lattice::SnappedMesh;
use crate::inside;
use crate::mesh::Mesh;
use crate::methods::fast;
use crate::octree::Octree;

/// Some milliseconds, and a megabyte or two.
const MOST_SIDE: u32 = 256;

/// The mode is not `Filled`. It gives the octree, and how many of the grid's voxels one of its own spans. `None` if only a repair could tell.
pub(super) fn run(mesh: &Mesh, grid: &Grid, mode: Mode, fill: Fill) -> Option<(Octree, u64)> {
    let is_as_given = matches!(fill, Fill::Nonzero | Fill::Parity);
    if mode == Mode::Solid && !is_as_given && inside::check(mesh).is_none() {
        return None;
    }
    // Unless it is asked for, the nonzero rule may fill what the repair takes for a cavity.
    let rule = if fill == Fill::Nonzero { Rule::Nonzero } else { Rule::Parity };
    let scale = grid.dims().into_iter().max()?.div_ceil(MOST_SIDE);
    let steps = grid.steps().map(|step| step.map(|length| length * f64::from(scale)));
    let dims = grid.dims().map(|dim| dim.div_ceil(scale));
    let mesh = &SnappedMesh::new(mesh, &Grid::from_steps(dims, grid.origin(), steps).ok()?).ok()?;
    let (towers, profile) = (mesh.towers(), &mut Profile::default());
    let trees = if mode == Mode::Solid {
        fast::solid::cpu::voxelize(mesh, &Filler::new(mesh, rule), &towers, profile)
    } else {
        let shape = if mode == Mode::Thin { VoxelShape::Octahedron } else { VoxelShape::Cube };
        fast::surface::cpu::voxelize(mesh, &Painter::new(mesh, shape), &towers, profile)
    };
    Some((Octree::from_towers(dims, trees).ok()?, scale.into()))
}
