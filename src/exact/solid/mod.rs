//! Solid voxelization by signed crossings, and the `fast` variant built on it.
//!
//! A rasterizer finds where each column of voxel centres crosses the surface. [`Filler`] turns a
//! tile's crossings straight into octree blocks, so no dense grid exists and nothing is sorted.

pub(crate) mod cpu;
pub(crate) mod crossing;
mod crossings;
mod far;
mod sweep;
mod triangle;
pub(crate) mod vulkan;

use fearless_simd::Level;

pub(crate) use self::crossings::Crossings;
use self::far::FarTriangles;
use self::sweep::Sweeper;
use self::triangle::Triangle;
use crate::fast::Binned;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tile::{Columns, Tile};
use crate::octree::{TileBuilder, TileTree, Watch};

/// How the crossings above a voxel's centre decide whether it is inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Parity,
    Nonzero,
}

/// The last step of every solid variant: sweeps crossings into trees, adding the far triangles.
pub(crate) struct Filler {
    rule: Rule,
    level: Level,
    far: FarTriangles,
    watch: Watch,
}

impl Filler {
    pub fn new(mesh: &SnappedMesh, rule: Rule) -> Self {
        Self {
            rule,
            level: crate::simd::level(),
            far: FarTriangles::new(mesh),
            watch: Watch::default(),
        }
    }

    /// For crossings that come from no mesh.
    pub fn by_parity(dims: [u32; 3]) -> Self {
        Self::new(&SnappedMesh::empty(dims), Rule::Parity)
    }

    pub fn watched(self, watch: Watch) -> Self {
        Self { watch, ..self }
    }
}

impl TileBuilder for Filler {
    type Collector = Crossings;
    type Scratch = Sweeper;

    fn collector(&self) -> Crossings {
        Crossings::new(self.rule)
    }

    fn watch(&self) -> Option<&Watch> {
        Some(&self.watch)
    }

    fn finish(
        &self,
        tile: Tile,
        crossings: &mut Crossings,
        sweeper: &mut Sweeper,
    ) -> Option<TileTree> {
        self.far.add_crossings(tile, crossings);
        sweeper.sweep(self.level, tile, crossings)
    }
}

/// Lists a triangle, whose box holds the columns `bounds`, under its tiles.
#[inline(always)]
fn defer(binned: &mut Binned, mesh: &SnappedMesh, index: u32, bounds: &Columns) {
    binned.defer(index, bounds, |push| {
        if let Some(triangle) = Triangle::near(mesh.corners_of(index), mesh.reach) {
            triangle.for_each_tile(push);
        }
    });
}
