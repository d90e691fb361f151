//! What the pass over the triangles leaves for the pass over the towers.

use std::ops::Range;

use crate::base::parallel::share_portions;
use crate::grid::bins::Bins;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::{Columns, Tower, TowerMap, tower_range};

/// One thread's share of the mesh, by tower.
pub(crate) struct Binned {
    pub tower_map: TowerMap,
    /// What came of the triangles that were small enough to settle on sight.
    pub found: Bins,
    /// Indices of triangles that the method has a cheaper test for.
    pub tiny: Bins,
    /// Indices of the other triangles.
    pub triangles: Bins,
}

/// Shares the triangles out among the threads, a range at a time.
pub(crate) fn bin_triangles(
    mesh: &SnappedMesh,
    bin: impl Fn(Range<u32>, &mut Binned) + Sync,
) -> Vec<Binned> {
    const TRIANGLES_PER_PORTION: usize = 4096;
    let count = mesh.triangles.len();
    let start = |portion: usize| count.min(portion * TRIANGLES_PER_PORTION) as u32;
    let run = |binned: &mut Binned, portion| bin(start(portion)..start(portion + 1), binned);
    share_portions(count.div_ceil(TRIANGLES_PER_PORTION), || Binned::new(mesh), run)
}

impl Binned {
    fn new(mesh: &SnappedMesh) -> Self {
        let tower_map = TowerMap::covering(mesh.reach);
        Self {
            tower_map,
            found: Bins::new(tower_map.len()),
            tiny: Bins::new(tower_map.len()),
            triangles: Bins::new(tower_map.len()),
        }
    }

    /// Lists a triangle under the towers of `bounds`, which is not empty. A long diagonal sliver
    /// touches few of those, so where they are many, `choose` is asked which.
    #[inline(always)]
    pub fn defer(
        &mut self,
        index: u32,
        bounds: &Columns,
        choose: impl FnOnce(&mut dyn FnMut(Tower)),
    ) {
        let (xs, ys) = (tower_range(&bounds.x), tower_range(&bounds.y));
        let mut push = |tower| self.triangles.push(self.tower_map.index(tower), index);
        if xs.len() > 2 && ys.len() > 2 {
            return choose(&mut push);
        }
        for y in ys {
            xs.clone().for_each(|x| push(Tower { x, y }));
        }
    }

    #[inline(always)]
    pub fn found_in(&self, tower: Tower) -> impl Iterator<Item = &[u32]> {
        self.found.pages(self.tower_map.index(tower))
    }

    #[inline(always)]
    pub fn tiny_batches(&self, tower: Tower) -> impl Iterator<Item = &[u32]> {
        self.tiny.batches(self.tower_map.index(tower))
    }

    /// The indices of a tower's triangles, at most eight at a time.
    #[inline(always)]
    pub fn triangle_batches(&self, tower: Tower) -> impl Iterator<Item = &[u32]> {
        self.triangles.batches(self.tower_map.index(tower))
    }
}
