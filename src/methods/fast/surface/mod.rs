//! The `fast` variant for surfaces: it tests boxes of voxels, and paints those that pass.

pub(crate) mod cpu;

use super::Binned;
use crate::exact::int::Int;
use crate::exact::surface::overlap::Overlap;
use crate::exact::surface::{VoxelShape, for_each_tower};
use crate::grid::boxes::VoxelBox;
use crate::grid::lattice::SnappedMesh;

/// Lists a triangle, whose box in the grid is `bounds`, under its towers.
#[inline(always)]
fn defer(binned: &mut Binned, mesh: &SnappedMesh, index: u32, bounds: &VoxelBox) {
    binned.defer(index, &bounds.columns(), |push| {
        let corners = i128::from_near(mesh.corners_of(index));
        if let Some(triangle) = Overlap::new(&corners, VoxelShape::Cube, mesh.reach) {
            for_each_tower(&triangle, push);
        }
    });
}
