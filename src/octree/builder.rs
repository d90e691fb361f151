//! The last step of every variant: from what it found in each tile to the tile's tree.

use super::{TileTree, Watch};
use crate::error::Result;
use crate::grid::tile::Tile;
use crate::parallel::share_jobs;

/// Each tile of the mesh's reach must pass through its builder once, even if no near triangle
/// touches it, since the far triangles are added here.
pub(crate) trait TileBuilder: Sync {
    /// Takes in what a variant finds in one tile.
    type Collector: Send;
    /// Other memory that a thread reuses from tile to tile.
    type Scratch: Send + Default;

    fn collector(&self) -> Self::Collector;

    fn watch(&self) -> Option<&Watch> {
        None
    }

    fn halted(&self) -> bool {
        self.watch().is_some_and(Watch::halted)
    }

    /// Passes on a finished tile's tree, after counting it.
    fn counted(&self, tree: Option<TileTree>) -> Option<TileTree> {
        self.watch().inspect(|watch| watch.count(tree.as_ref()));
        tree
    }

    /// Empties the collector into the tile's tree, or `None` if nothing is set.
    fn finish(
        &self,
        tile: Tile,
        collector: &mut Self::Collector,
        scratch: &mut Self::Scratch,
    ) -> Option<TileTree>;

    /// Builds tiles in parallel.
    fn build(
        &self,
        tiles: &[Tile],
        collect: impl Fn(Tile, &mut Self::Collector) + Sync,
    ) -> Vec<TileTree> {
        let new_worker = || (self.collector(), Self::Scratch::default(), Vec::new());
        let workers = share_jobs(tiles.len(), new_worker, |(collector, scratch, trees), job| {
            if !self.halted() {
                collect(tiles[job], collector);
                trees.extend(self.counted(self.finish(tiles[job], collector, scratch)));
            }
        });
        workers.into_iter().flat_map(|(_, _, trees)| trees).collect()
    }

    /// Builds one tile from work that may fail.
    fn build_one(
        &self,
        tile: Tile,
        collect: impl FnOnce(&mut Self::Collector) -> Result<()>,
    ) -> Result<Option<TileTree>> {
        let mut collector = self.collector();
        collect(&mut collector)?;
        Ok(self.counted(self.finish(tile, &mut collector, &mut Self::Scratch::default())))
    }
}
