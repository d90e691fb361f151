//! What the pass over the triangles leaves for the pass over the towers.

use std::ops::Range;

use glam::IVec3;

use crate::base::parallel::share_portions;
use crate::base::simd::three;
use crate::grid::bins::Bins;
use crate::grid::lanes::Packed;
use crate::grid::lattice::{SnappedMesh, VOXEL};
use crate::grid::tower::{Columns, TOWER_SIDE, Tower, TowerMap, tower_range};
use crate::octree::Watch;

/// Longer lists grow in few enough steps by themselves.
const MOST_EXPECTED: usize = 3 << 19;

/// One thread's share of the mesh, by tower.
pub(crate) struct Binned {
    pub tower_map: TowerMap,
    /// What came of the triangles that were small enough to settle on sight.
    pub found: Bins,
    /// The same where it takes two words: the few voxels of a surface's triangle.
    pub stamps: Bins<2>,
    /// Indices of the other triangles.
    pub triangles: Bins,
}

/// Shares the triangles out among the threads, a range at a time.
pub(crate) fn bin_triangles(
    mesh: &SnappedMesh,
    watch: &Watch,
    bin: impl Fn(Range<u32>, &mut Binned) + Sync,
) -> Vec<Binned> {
    const TRIANGLES_PER_PORTION: usize = 4096;
    let count = mesh.triangles.len();
    let start = |portion: usize| count.min(portion * TRIANGLES_PER_PORTION) as u32;
    let run = |binned: &mut Binned, portion| bin(start(portion)..start(portion + 1), binned);
    let threads =
        binning_threads(TowerMap::covering(mesh.reach).len(), count).min(watch.most_threads);
    share_portions(
        count.div_ceil(TRIANGLES_PER_PORTION),
        threads,
        || Binned::new(mesh, count / threads),
        run,
    )
}

/// Each thread takes memory for every tower. Where those far outnumber the triangles, this pass is a small
/// share of the time, and gets few.
pub(crate) fn binning_threads(towers: usize, triangles: usize) -> usize {
    (((1 << 19) + triangles / 4) / towers.max(1)).max(2).min(rayon::current_num_threads())
}

impl Binned {
    /// For about `share` of the triangles.
    fn new(mesh: &SnappedMesh, share: usize) -> Self {
        let tower_map = TowerMap::covering(mesh.reach);
        Self {
            tower_map,
            found: Bins::expecting(tower_map.len(), (3 * share).min(MOST_EXPECTED)),
            stamps: Bins::expecting(tower_map.len(), (3 * share).min(MOST_EXPECTED)),
            triangles: Bins::new(tower_map.len()),
        }
    }

    /// Lists a triangle under the towers of `bounds`, which is not empty.
    #[inline(always)]
    pub fn defer(&mut self, mesh: &SnappedMesh, index: u32, bounds: &Columns) {
        let (xs, ys) = (tower_range(&bounds.x), tower_range(&bounds.y));
        if xs.len() > 1 && ys.len() > 1 && xs.len() * ys.len() > 4 {
            return self.defer_long(mesh, index, bounds);
        }
        for y in ys {
            xs.clone()
                .for_each(|x| self.triangles.push(self.tower_map.index(Tower { x, y }), index));
        }
    }

    /// A long diagonal triangle touches few of its box's towers. It is listed under those that it comes
    /// within a voxel or two of, which is far more than floats are off by.
    #[inline(never)]
    fn defer_long(&mut self, mesh: &SnappedMesh, index: u32, bounds: &Columns) {
        let mut corners = mesh.corners_of(index);
        corners.sort_unstable_by_key(|corner| corner[1]);
        let [a, b, c] =
            three(|corner| IVec3::from(corners[corner]).truncate().as_dvec2() / f64::from(VOXEL));
        let edges = [(a, b), (b, c), (a, c)]
            .map(|(from, to)| (from, to, (to.x - from.x) / (to.y - from.y)));
        for y in tower_range(&bounds.y) {
            let [low, high] =
                [f64::from(y * TOWER_SIDE) - 1.0, f64::from((y + 1) * TOWER_SIDE) + 1.0];
            let (mut left, mut right) = (f64::MAX, f64::MIN);
            // A level edge's ends are those of the other two.
            for (from, to, slope) in edges.into_iter().filter(|edge| edge.0.y < edge.1.y) {
                if from.y <= high && to.y >= low {
                    let [x1, x2] =
                        [low.max(from.y), high.min(to.y)].map(|y| from.x + (y - from.y) * slope);
                    (left, right) = (left.min(x1).min(x2), right.max(x1).max(x2));
                }
            }
            let span = match a.y == c.y {
                true => bounds.x.clone(),
                false => {
                    bounds.x.start.max((left - 2.0) as i32)..bounds.x.end.min((right + 2.0) as i32)
                }
            };
            if !span.is_empty() {
                tower_range(&span)
                    .for_each(|x| self.triangles.push(self.tower_map.index(Tower { x, y }), index));
            }
        }
    }
}

/// Towers and the words of a value for each, gathered from lanes so that filing them is one tight loop.
pub(crate) type Filing<const COLUMNS: usize = 2> = Packed<1000, COLUMNS>;

/// Empties `filing` into the bins.
#[inline(never)]
pub(crate) fn file<const COLUMNS: usize, const WORDS: usize>(
    filing: &mut Filing<COLUMNS>,
    bins: &mut Bins<WORDS>,
) {
    const { assert!(COLUMNS == 1 + WORDS) };
    let columns = filing.drain();
    bins.push_all(columns[0], std::array::from_fn(|word| columns[1 + word]));
}
