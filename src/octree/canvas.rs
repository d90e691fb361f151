//! One tile's voxels as plain bits, for methods that set them in any order.

use std::ops::Range;

use super::block::{BLOCK_SIDE, Block, TileWriter};
use super::node::{LEAF_SIDE, leaf_bit};
use super::walk::Content;
use super::{Octree, TileTree};
use crate::grid::tile::{TILE_SIDE, Tile};

/// Leaves along a row: the tile's, and one on each side that takes what a stamp spills and is
/// never read.
const ROW: usize = (TILE_SIDE / LEAF_SIDE) as usize + 2;
const LAYER: usize = ROW * ROW;

/// Dense, but only the layers that were drawn on are ever touched.
pub(crate) struct Canvas {
    leaves: Vec<u64>,
    /// For each block, a byte for each of its layers of bricks: nonzero if drawn on.
    touched: Vec<[u8; 8]>,
    /// Blocks that are full whatever is drawn.
    full_blocks: Vec<Range<u32>>,
}

/// What turning a canvas into a tree needs besides the canvas.
pub(crate) struct CanvasScratch {
    block: Box<Block>,
    writer: TileWriter,
}

impl Default for CanvasScratch {
    fn default() -> Self {
        Self { block: Block::new(), writer: TileWriter::default() }
    }
}

impl Canvas {
    /// For a grid that is `depth` voxels deep.
    pub fn new(depth: u32) -> Self {
        // A stamp in the top layer spills nothing into the block above, but writes there.
        let blocks = (depth + LEAF_SIDE).div_ceil(BLOCK_SIDE) as usize;
        let leaves = vec![0; blocks * (BLOCK_SIDE / LEAF_SIDE) as usize * LAYER];
        Self { leaves, touched: vec![[0; 8]; blocks], full_blocks: Vec::new() }
    }

    /// Sets a voxel of the current tile, given by its place in the grid.
    #[inline(always)]
    pub fn set(&mut self, voxel: [u32; 3]) {
        self.add_leaf(voxel, 1 << leaf_bit(voxel));
    }

    /// Sets bits of the leaf that holds a voxel.
    #[inline(always)]
    pub fn add_leaf(&mut self, [x, y, z]: [u32; 3], bits: u64) {
        let [x, y, z] = [x % TILE_SIDE, y % TILE_SIDE, z].map(|c| (c / LEAF_SIDE) as usize);
        self.leaves[z * LAYER + (y + 1) * ROW + x + 1] |= bits;
        self.touched.as_flattened_mut()[z / 2] = 1;
    }

    /// Sets bits of a 4³ box laid out like a leaf, but at any corner. `x` and `y` count from the
    /// tile's corner and are at least -3; what falls beside the tile is dropped.
    #[inline(always)]
    pub fn stamp(&mut self, [x, y, z]: [i32; 3], bits: u64) {
        let first =
            (z >> 2) as usize * LAYER + ((y + 4) >> 2) as usize * ROW + ((x + 4) >> 2) as usize;
        let leaves = &mut self.leaves[first..][..LAYER + ROW + 2];
        let [x, y, shift] = [x & 3, 4 * (y & 3), 16 * (z & 3)];
        let stays_x = (0xf >> x) * 0x1111_1111_1111_1111;
        let stays_y = (0xffff >> y) * 0x0001_0001_0001_0001;
        for (dx, bits) in [(0, (bits & stays_x) << x), (1, (bits & !stays_x) >> (4 - x))] {
            for (dy, bits) in [(0, (bits & stays_y) << y), (ROW, (bits & !stays_y) >> (16 - y))] {
                leaves[dy + dx] |= bits << shift;
                leaves[LAYER + dy + dx] |= bits >> 1 >> (63 - shift);
            }
        }
        let touched = self.touched.as_flattened_mut();
        (touched[z as usize / 8], touched[(z as usize + 3) / 8]) = (1, 1);
    }

    /// Sets the voxels that an octree of the same grid has in this tile.
    pub fn add_octree(&mut self, tile: Tile, octree: &Octree) {
        let low = [tile.x * TILE_SIDE, tile.y * TILE_SIDE, 0];
        for cube in octree.cubes_in(low, [low[0] + TILE_SIDE, low[1] + TILE_SIDE, u32::MAX]) {
            if cube.content == Content::Full && cube.side >= BLOCK_SIDE {
                let first = cube.origin[2] / BLOCK_SIDE;
                self.full_blocks.push(first..first + cube.side / BLOCK_SIDE);
            } else {
                cube.leaves().for_each(|(origin, bits)| self.add_leaf(origin, bits));
            }
        }
    }

    /// The tile's tree, or `None` if nothing is set. The canvas is then blank.
    #[inline(always)]
    pub fn take_tree(&mut self, tile: Tile, scratch: &mut CanvasScratch) -> Option<TileTree> {
        let CanvasScratch { block, writer } = scratch;
        // Octrees' cubes are nested or apart, so this leaves the outermost of each nest.
        self.full_blocks.sort_unstable_by_key(|full| (full.start, u32::MAX - full.end));
        self.full_blocks.dedup_by(|inner, outer| inner.end <= outer.end);
        // The blocks from here up have been written.
        let mut written = u32::MAX;
        for z in (0..self.touched.len() as u32).rev() {
            if let Some(full) = self.full_blocks.pop_if(|full| full.end > z) {
                written = full.start;
                writer.push_full(full);
            }
            if self.touched[z as usize] != [0; 8] {
                self.take_block(z as usize, block);
                if z < written {
                    writer.push_block(z, block);
                }
            }
        }
        writer.finish(tile)
    }

    #[inline(always)]
    fn take_block(&mut self, z: usize, block: &mut Block) {
        (block.mixed, block.full) = ([0; 8], [0; 8]);
        let touched = std::mem::take(&mut self.touched[z]);
        for layer in (0..8).filter(|&layer| touched[layer] != 0) {
            let leaves = &mut self.leaves[(z * 8 + layer) * 2 * LAYER..][..2 * LAYER];
            for shaft in 0..64 {
                let first = (shaft / 8 * 2 + 1) * ROW + shaft % 8 * 2 + 1;
                let leaf =
                    |slot: usize| leaves[first + slot % 2 + slot / 2 % 2 * ROW + slot / 4 * LAYER];
                block.set(layer, shaft, std::array::from_fn(leaf));
            }
            leaves.fill(0);
        }
    }
}
