//! What the pass over the triangles leaves for the pass over the tiles.

use super::Crossings;
use super::triangle::Triangle;
use crate::grid::bins::Bins;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tile::{Columns, Tile, Tiling, tile_range};

/// One thread's share of the mesh, by tile.
pub(super) struct Binned {
    pub tiling: Tiling,
    /// Crossings of the triangles that were small enough to rasterize on sight.
    pub crossings: Bins,
    /// Indices of the other triangles.
    pub triangles: Bins,
}

impl Binned {
    pub fn new(mesh: &SnappedMesh) -> Self {
        let tiling = Tiling::covering(mesh.reach);
        Self { tiling, crossings: Bins::new(tiling.len()), triangles: Bins::new(tiling.len()) }
    }

    #[inline(always)]
    pub fn add_crossings(&self, tile: Tile, crossings: &mut Crossings) {
        for page in self.crossings.pages(self.tiling.index(tile)) {
            crossings.extend(page);
        }
    }

    /// Lists a triangle under its tiles. `bounds` are the columns in its box, and not empty.
    #[inline(always)]
    pub fn defer(&mut self, mesh: &SnappedMesh, index: u32, bounds: &Columns) {
        let (xs, ys) = (tile_range(&bounds.x), tile_range(&bounds.y));
        let mut push = |tile| self.triangles.push(self.tiling.index(tile), index);
        if xs.len() <= 2 || ys.len() <= 2 {
            ys.for_each(|y| xs.clone().for_each(|x| push(Tile { x, y })));
        } else if let Some(triangle) = Triangle::near(mesh.corners_of(index), mesh.reach) {
            // A long diagonal sliver touches few of the tiles in its box.
            triangle.for_each_tile(push);
        }
    }
}
