//! Windows: the rectangles of columns that have a dense grid on the device, one at a time.

use crate::grid::tower::{TOWER_SIDE, TowerMap, Towers};
use crate::octree::block::MOST_BLOCK_WORDS;
use crate::octree::device::Output;
use crate::shaders::methods::thesis::{TILE_COLUMNS, TILE_SIDE, WORD_VOXELS};
use crate::vulkan::Limits;

#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    /// The first column, at a corner of a tower.
    pub origin: [u32; 2],
    pub columns: [u32; 2],
    /// Voxels per column.
    pub depth: u32,
}

impl Window {
    pub fn new(towers: &Towers, reach: [u32; 3]) -> Self {
        let (origin, columns) = towers.columns(reach);
        Self { origin, columns, depth: reach[2] }
    }

    /// Covers a box of voxels with as few windows as fit the buffers, whatever they hold, or else with
    /// single towers.
    pub fn covering(reach: [u32; 3], limits: &Limits) -> Vec<Towers> {
        let map = TowerMap::covering(reach);
        let blocks = Self::new(&Towers { x: 0..1, y: 0..1 }, [1, 1, reach[2]]).blocks();
        let most = (limits.buffer_len::<u32>() / Output::len(blocks, blocks * MOST_BLOCK_WORDS))
            .max(1) as u32;
        // Strips as wide as fit, of about equal size.
        let share = |count: u32, most: u32| count.div_ceil(count.div_ceil(most).max(1)).max(1);
        let width = share(map.width, most);
        let height = share(map.height, most / width);
        let cut = |count: u32, step: u32| {
            (0..count).step_by(step as usize).map(move |at| at..count.min(at + step))
        };
        cut(map.height, height)
            .flat_map(|y| cut(map.width, width).map(move |x| Towers { x, y: y.clone() }))
            .collect()
    }

    /// The first tile, counted from the grid's corner.
    pub fn first_tile(&self) -> [u32; 2] {
        self.origin.map(|column| column / TILE_SIDE as u32)
    }

    pub fn tiles(&self) -> [u32; 2] {
        self.columns.map(|columns| columns.div_ceil(TILE_SIDE as u32))
    }

    pub fn tile_count(&self) -> usize {
        self.tiles().iter().product::<u32>() as usize
    }

    /// At least one, so that a shader always has a word to flip nothing in.
    pub fn column_words(&self) -> u32 {
        self.depth.div_ceil(WORD_VOXELS as u32).max(1)
    }

    pub fn grid_words(&self) -> usize {
        self.tile_count() * self.column_words() as usize * TILE_COLUMNS as usize
    }

    pub fn towers(&self) -> [u32; 2] {
        self.columns.map(|columns| columns.div_ceil(TOWER_SIDE))
    }

    pub fn blocks(&self) -> usize {
        (self.towers().iter().product::<u32>() * self.column_words().div_ceil(2)) as usize
    }
}
