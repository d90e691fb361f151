//! A window of the dense grid, and the way from its words to tile trees.

use bytemuck::{Pod, Zeroable};

use crate::grid::boxes::VoxelBox;
use crate::grid::tile::{TILE_SIDE, Tile};
use crate::grid::window::{cover, tiles_in};
use crate::octree::node::LEAF_SIDE;
use crate::octree::{TileBuilder, TileTree};
use crate::surface::Painter;
use crate::vulkan::Limits;

/// At a depth of 2048 such a window takes 64 MiB. Narrower ones cut more triangles in two.
const WIDEST: u32 = 512;
const ROW_LEAVES: u32 = TILE_SIDE / LEAF_SIDE;
const ROW_WORDS: usize = 2 * ROW_LEAVES as usize;

/// Whole tiles at full depth, cut off at the mesh's reach. The twin of `surface/window.glsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Window {
    low: [u32; 3],
    tiles_across: u32,
    high: [u32; 3],
    tile_words: u32,
}

impl Window {
    pub(super) fn covering(reach: [u32; 3], limits: &Limits) -> Vec<Self> {
        let window = |[x, y]: [u32; 2], [width, height]: [u32; 2]| Self {
            low: [x, y, 0],
            tiles_across: width.div_ceil(TILE_SIDE),
            high: [x + width, y + height, reach[2]],
            tile_words: reach[2].div_ceil(LEAF_SIDE) * ROW_LEAVES * ROW_WORDS as u32,
        };
        cover(reach, WIDEST, window, |window| window.words() <= limits.buffer_len::<u32>())
    }

    pub fn voxels(&self) -> VoxelBox {
        VoxelBox { low: self.low.map(|c| c as i32), high: self.high.map(|c| c as i32) }
    }

    pub(super) fn words(&self) -> usize {
        let tiles_down = (self.high[1] - self.low[1]).div_ceil(TILE_SIDE);
        (self.tiles_across * tiles_down) as usize * self.tile_words as usize
    }

    /// Passes each tile through the painter. `words` is `None` if nothing was drawn.
    pub(super) fn tile_trees(&self, painter: &Painter, words: Option<&[u32]>) -> Vec<TileTree> {
        let ([x, y, _], [end_x, end_y, _]) = (self.low, self.high);
        painter.build(&tiles_in([x, y], [end_x - x, end_y - y]), |tile, canvas| {
            let rows = words.map_or(&[][..], |words| self.rows_of(tile, words));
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

    fn rows_of<'a>(&self, tile: Tile, words: &'a [u32]) -> &'a [[u32; ROW_WORDS]] {
        let (x, y) = (tile.x - self.low[0] / TILE_SIDE, tile.y - self.low[1] / TILE_SIDE);
        let tile_words = self.tile_words as usize;
        words[(y * self.tiles_across + x) as usize * tile_words..][..tile_words].as_chunks().0
    }
}
