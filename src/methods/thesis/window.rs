//! Windows: the squares of columns that have a dense grid on the device, one at a time.

use crate::methods::window::cover;
use crate::shaders::methods::thesis::{PAIR_TRIANGLE_BITS, TILE_COLUMNS, TILE_SIDE, WORD_VOXELS};
use crate::vulkan::Limits;

/// 512 columns: the widest window whose tiles a pair can number.
const WIDEST: u32 = (TILE_SIDE as u32) << ((u32::BITS - PAIR_TRIANGLE_BITS) / 2);

#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    /// The first column, at a corner of a tower.
    pub origin: [u32; 2],
    pub columns: [u32; 2],
    /// Voxels per column.
    pub depth: u32,
}

impl Window {
    /// Covers a box of voxels with the widest windows whose grid fits a buffer.
    pub fn covering(dims: [u32; 3], limits: &Limits) -> Vec<Self> {
        let window = |origin, columns| Self { origin, columns, depth: dims[2] };
        cover(dims, WIDEST, window, |window| window.grid_words() <= limits.buffer_words())
    }

    /// The first tile, counted from the grid's corner.
    pub fn first_tile(&self) -> [u32; 2] {
        self.origin.map(|column| column / TILE_SIDE as u32)
    }

    pub fn tiles(&self) -> [u32; 2] {
        self.columns.map(|columns| columns.div_ceil(TILE_SIDE as u32))
    }

    /// At least one, so that a shader always has a word to flip nothing in.
    pub fn column_words(&self) -> u32 {
        self.depth.div_ceil(WORD_VOXELS as u32).max(1)
    }

    pub fn tile_words(&self) -> usize {
        self.column_words() as usize * TILE_COLUMNS as usize
    }

    pub fn grid_words(&self) -> usize {
        let [across, down] = self.tiles();
        (across * down) as usize * self.tile_words()
    }
}
