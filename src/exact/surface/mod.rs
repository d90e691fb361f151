//! Surface voxelization: the exact overlap test, and the methods that apply it.

pub(crate) mod cpu;
pub(crate) mod dense;
mod far;
mod overlap;
mod painter;
pub(crate) mod pipelines;
pub(crate) mod scanline;
pub(crate) mod vulkan;

use self::overlap::Overlap;
pub(crate) use self::painter::Painter;
use crate::fast::Binned;
use crate::grid::Grid;
use crate::grid::boxes::VoxelBox;
use crate::grid::int::Int;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tile::{TILE_SIDE, Tile};

/// What stands for a voxel in the overlap test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// The closed cube: the surface is 26-separating.
    Conservative,
    /// The octahedron between its faces' centres: the surface is 6-separating.
    Thin,
}

/// Visits the tiles that a triangle may reach.
fn for_each_tile<T: Int>(triangle: &Overlap<T>, mut visit: impl FnMut(Tile)) {
    let sides = [TILE_SIDE, TILE_SIDE, Grid::MAX_DIM].map(|side| side as i32);
    triangle.for_each_cell(&triangle.bounds, sides, &mut |cell| {
        visit(Tile { x: cell.low[0] as u32 / TILE_SIDE, y: cell.low[1] as u32 / TILE_SIDE });
    });
}

/// Lists a triangle, whose box in the grid is `bounds`, under its tiles.
#[inline(always)]
fn defer(binned: &mut Binned, mesh: &SnappedMesh, index: u32, bounds: &VoxelBox) {
    binned.defer(index, &bounds.columns(), |push| {
        let corners = i128::from_near(mesh.corners_of(index));
        if let Some(triangle) = Overlap::new(&corners, Shape::Conservative, mesh.reach) {
            for_each_tile(&triangle, push);
        }
    });
}
