//! Solid voxelization by signed crossings, and the `fast` variant built on it.
//!
//! A rasterizer finds where each column of voxel centres crosses the surface. [`Filler`] turns a
//! tile's crossings straight into octree blocks, so no dense grid exists and nothing is sorted.

mod binned;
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
use crate::error::Result;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tile::Tile;
use crate::octree::TileTree;
use crate::parallel::share_jobs;

/// How the crossings above a voxel's centre decide whether it is inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Parity,
    Nonzero,
}

/// The last step of every solid variant. Each tile of `Tiling::covering(mesh.reach)` must pass
/// through it once, even if no near triangle touches it, since the far ones are added here.
pub(crate) struct Filler {
    rule: Rule,
    level: Level,
    far: FarTriangles,
}

impl Filler {
    pub fn new(mesh: &SnappedMesh, rule: Rule) -> Self {
        Self { rule, level: Level::new(), far: FarTriangles::new(mesh) }
    }

    /// Fills tiles in parallel. `collect` adds the crossings of a tile's near triangles.
    pub fn fill(
        &self,
        tiles: &[Tile],
        collect: impl Fn(Tile, &mut Crossings) + Sync,
    ) -> Vec<TileTree> {
        let new_worker = || (Crossings::new(self.rule), Sweeper::new(), Vec::new());
        let workers = share_jobs(tiles.len(), new_worker, |(crossings, sweeper, trees), job| {
            collect(tiles[job], crossings);
            trees.extend(self.finish(tiles[job], crossings, sweeper));
        });
        workers.into_iter().flat_map(|(_, _, trees)| trees).collect()
    }

    /// Fills one tile, whose crossings come from work that may fail.
    fn fill_one(
        &self,
        tile: Tile,
        collect: impl FnOnce(&mut Crossings) -> Result<()>,
    ) -> Result<Option<TileTree>> {
        let mut crossings = Crossings::new(self.rule);
        collect(&mut crossings)?;
        Ok(self.finish(tile, &mut crossings, &mut Sweeper::new()))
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
