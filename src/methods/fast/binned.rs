//! What the pass over the triangles leaves for the pass over the tiles.

use std::ops::Range;

use crate::grid::bins::Bins;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tile::{Columns, Tile, Tiling, tile_range};
use crate::parallel::share_jobs;

/// One thread's share of the mesh, by tile.
pub(crate) struct Binned {
    pub tiling: Tiling,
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
    const TRIANGLES_PER_JOB: usize = 4096;
    let count = mesh.triangles.len();
    let start = |job: usize| count.min(job * TRIANGLES_PER_JOB) as u32;
    let run = |binned: &mut Binned, job| bin(start(job)..start(job + 1), binned);
    share_jobs(count.div_ceil(TRIANGLES_PER_JOB), || Binned::new(mesh), run)
}

impl Binned {
    pub(super) fn new(mesh: &SnappedMesh) -> Self {
        let tiling = Tiling::covering(mesh.reach);
        Self {
            tiling,
            found: Bins::new(tiling.len()),
            tiny: Bins::new(tiling.len()),
            triangles: Bins::new(tiling.len()),
        }
    }

    /// Lists a triangle under the tiles of `bounds`, which is not empty. A long diagonal sliver
    /// touches few of those, so where they are many, `choose` is asked which.
    #[inline(always)]
    pub fn defer(
        &mut self,
        index: u32,
        bounds: &Columns,
        choose: impl FnOnce(&mut dyn FnMut(Tile)),
    ) {
        let (xs, ys) = (tile_range(&bounds.x), tile_range(&bounds.y));
        let mut push = |tile| self.triangles.push(self.tiling.index(tile), index);
        if xs.len() > 2 && ys.len() > 2 {
            return choose(&mut push);
        }
        for y in ys {
            xs.clone().for_each(|x| push(Tile { x, y }));
        }
    }

    #[inline(always)]
    pub fn found_in(&self, tile: Tile) -> impl Iterator<Item = &[u32]> {
        self.found.pages(self.tiling.index(tile))
    }

    #[inline(always)]
    pub fn tiny_batches(&self, tile: Tile) -> impl Iterator<Item = &[u32]> {
        self.tiny.batches(self.tiling.index(tile))
    }

    /// The indices of a tile's triangles, at most eight at a time.
    #[inline(always)]
    pub fn triangle_batches(&self, tile: Tile) -> impl Iterator<Item = &[u32]> {
        self.triangles.batches(self.tiling.index(tile))
    }
}
