//! The last step of every variant: from what it found in each tower to the tower's tree.

use super::{TowerTree, Watch};

use crate::base::parallel::share_portions;
use crate::grid::tower::Tower;

/// Each tower of the mesh's reach must pass through its builder once, even if no near triangle
/// touches it, since the far triangles are added here.
pub(crate) trait TowerBuilder: Sync {
    /// Takes in what a variant finds in one tower.
    type Collector: Send;
    /// Other memory that a thread reuses from tower to tower.
    type Scratch: Send + Default;

    fn collector(&self) -> Self::Collector;

    fn watch(&self) -> &Watch;

    fn halted(&self) -> bool {
        self.watch().halted()
    }

    /// Passes on a finished tower's tree, after the watch has seen it.
    fn counted(&self, mut tree: Option<TowerTree>) -> Option<TowerTree> {
        self.watch().count_towers(1);
        tree.iter_mut().for_each(|tree| self.watch().keep(&mut tree.blocks));
        tree
    }

    /// Empties the collector into the tower's tree, or `None` if nothing is set.
    fn finish(
        &self,
        tower: Tower,
        collector: &mut Self::Collector,
        scratch: &mut Self::Scratch,
    ) -> Option<TowerTree>;

    /// Builds towers in parallel.
    fn build(
        &self,
        towers: &[Tower],
        collect: impl Fn(Tower, &mut Self::Collector) + Sync,
    ) -> Vec<TowerTree> {
        self.build_with(towers, || (), |tower, (), collector| collect(tower, collector))
    }

    /// The same, where each thread needs memory of its own to collect.
    fn build_with<T: Send>(
        &self,
        towers: &[Tower],
        new_own: impl Fn() -> T + Sync,
        collect: impl Fn(Tower, &mut T, &mut Self::Collector) + Sync,
    ) -> Vec<TowerTree> {
        // Neighbours then lie together in memory or on the disk, as the octree will want them.
        let mut towers = towers.to_vec();
        towers.sort_unstable_by_key(|tower| tower.morton());
        let new_worker = || (new_own(), self.collector(), Self::Scratch::default(), Vec::new());
        let workers = share_portions(
            towers.len(),
            self.watch().most_threads,
            new_worker,
            |(own, collector, scratch, trees), portion| {
                if !self.halted() {
                    collect(towers[portion], own, collector);
                    trees.extend(self.counted(self.finish(towers[portion], collector, scratch)));
                }
            },
        );
        workers.into_iter().flat_map(|(.., trees)| trees).collect()
    }
}
