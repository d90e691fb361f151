//! A window of the dense grid, and the way from its words to tower trees.

use bytemuck::{Pod, Zeroable};

use crate::exact::surface::Painter;
use crate::grid::boxes::VoxelBox;
use crate::grid::tower::{TOWER_SIDE, Tower, Towers};

use crate::octree::node::LEAF_SIDE;
use crate::octree::{TowerBuilder, TowerTree};
use crate::vulkan::Limits;

/// At a depth of 2048 such a window takes 64 MiB. Narrower ones cut more triangles in two.
const WIDEST: u32 = 512;
const ROW_LEAVES: u32 = TOWER_SIDE / LEAF_SIDE;
const ROW_WORDS: usize = 2 * ROW_LEAVES as usize;

/// Whole towers at full depth, cut off at the mesh's reach. The twin of `dense/window.glsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Window {
    low: [u32; 3],
    towers_across: u32,
    high: [u32; 3],
    tower_words: u32,
}

impl Window {
    /// The widest squares that fit a buffer, or else single towers.
    pub(super) fn covering(reach: [u32; 3], limits: &Limits) -> Vec<Self> {
        let at = &|x: u32, y: u32, side: u32| Self {
            low: [x, y, 0],
            towers_across: side.min(reach[0] - x).div_ceil(TOWER_SIDE),
            high: [reach[0].min(x + side), reach[1].min(y + side), reach[2]],
            tower_words: reach[2].div_ceil(LEAF_SIDE) * ROW_LEAVES * ROW_WORDS as u32,
        };
        let mut side = WIDEST;
        while side > TOWER_SIDE && at(0, 0, side).words() > limits.buffer_len::<u32>() {
            side /= 2;
        }
        let starts = |axis: usize| (0..reach[axis]).step_by(side as usize);
        starts(1).flat_map(|y| starts(0).map(move |x| at(x, y, side))).collect()
    }

    pub fn voxels(&self) -> VoxelBox {
        VoxelBox { low: self.low.map(|c| c as i32), high: self.high.map(|c| c as i32) }
    }

    pub(super) fn words(&self) -> usize {
        let towers_down = (self.high[1] - self.low[1]).div_ceil(TOWER_SIDE);
        (self.towers_across * towers_down) as usize * self.tower_words as usize
    }

    /// Passes each tower through the painter. `words` is `None` if nothing was drawn.
    pub(super) fn tower_trees(&self, painter: &Painter, words: Option<&[u32]>) -> Vec<TowerTree> {
        let [x, y] =
            [0, 1].map(|axis| self.low[axis] / TOWER_SIDE..self.high[axis].div_ceil(TOWER_SIDE));
        painter.build(&Towers { x, y }.iter().collect::<Vec<_>>(), |tower, canvas| {
            let rows = words.map_or(&[][..], |words| self.rows_of(tower, words));
            for (index, row) in (0..).zip(rows) {
                if row.iter().fold(0, |any, word| any | word) == 0 {
                    continue;
                }
                for (x, &[low, high]) in (0..).zip(row.as_chunks().0) {
                    let leaf = [x, index % ROW_LEAVES, index / ROW_LEAVES];
                    canvas.add_leaf(
                        leaf.map(|c| c * LEAF_SIDE),
                        u64::from(low) | u64::from(high) << 32,
                    );
                }
            }
        })
    }

    fn rows_of<'a>(&self, tower: Tower, words: &'a [u32]) -> &'a [[u32; ROW_WORDS]] {
        let (x, y) = (tower.x - self.low[0] / TOWER_SIDE, tower.y - self.low[1] / TOWER_SIDE);
        let tower_words = self.tower_words as usize;
        words[(y * self.towers_across + x) as usize * tower_words..][..tower_words].as_chunks().0
    }
}
