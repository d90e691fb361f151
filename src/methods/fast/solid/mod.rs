//! The `fast` variant for solids: it finds crossings, for `exact::solid` to sweep.

pub(crate) mod cpu;

use super::Binned;
use crate::exact::solid::triangle::Triangle;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::Columns;

/// Lists a triangle, whose box holds the columns `bounds`, under its towers.
#[inline(always)]
fn defer(binned: &mut Binned, mesh: &SnappedMesh, index: u32, bounds: &Columns) {
    binned.defer(index, bounds, |push| {
        if let Some(triangle) = Triangle::near(mesh.corners_of(index), mesh.reach) {
            triangle.for_each_tower(push);
        }
    });
}
