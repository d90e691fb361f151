//! Surface voxelization: the exact overlap test.

mod far;
pub(crate) mod overlap;
mod painter;

use self::overlap::Overlap;
pub(crate) use self::painter::Painter;
use crate::exact::int::Int;
use crate::grid::Grid;
use crate::grid::tower::{TOWER_SIDE, Tower};

/// What stands for a voxel in the overlap test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum VoxelShape {
    /// The closed cube: the surface is conservative, or 26-separating.
    Cube,
    /// The octahedron between its faces' centres: the surface is thin, or 6-separating.
    Octahedron,
}

/// Visits the towers that a triangle may reach.
fn for_each_tower<T: Int>(triangle: &Overlap<T>, mut visit: impl FnMut(Tower)) {
    let sides = [TOWER_SIDE, TOWER_SIDE, Grid::MAX_DIM].map(|side| side as i32);
    triangle.for_each_cell(&triangle.bounds, sides, &mut |cell| {
        visit(Tower { x: cell.low[0] as u32 / TOWER_SIDE, y: cell.low[1] as u32 / TOWER_SIDE });
    });
}
