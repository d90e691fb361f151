//! Works through each tile's triangles, flipping voxels in the window's dense grid.

use bytemuck::{Pod, Zeroable};

use super::Flavour;
use super::buffers::Buffers;
use super::chunk::Chunk;
use super::window::Window;
use crate::base::error::Result;
use crate::shaders::Shader;
use crate::shaders::methods::thesis::{
    ROUND_PAIRS, TILE_COLUMNS, TILES_PER_GROUP, VOXELIZE_BRANCHLESS, VOXELIZE_NAIVE,
};
use crate::vulkan::{Buffer, Count, Recorder};

/// Testing a column against a triangle costs about as much as a few turns of a plain loop.
const STEPS_PER_PAIR: usize = 4;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    window_columns: [u32; 2],
    tiles_per_row: u32,
    depth: u32,
    column_words: u32,
    round: u32,
}

pub(super) fn shader(flavour: Flavour) -> &'static Shader {
    if flavour.branchless { &VOXELIZE_BRANCHLESS } else { &VOXELIZE_NAIVE }
}

/// A crowded tile takes several rounds, each of which calls for the next if that is needed.
pub(super) fn voxelize_tiles(
    recorder: &mut Recorder,
    flavour: Flavour,
    chunk: &Chunk,
    window: &Window,
    buffers: &Buffers,
    grid: &Buffer<u32>,
) -> Result<()> {
    let Buffers { triangles, pairs, starts, .. } = buffers;
    let most_items = window.tile_count().min(chunk.most_pairs);
    let mean_pairs = chunk.most_pairs.div_ceil(most_items).min(ROUND_PAIRS as usize);
    for round in 0..chunk.triangles.len().div_ceil(ROUND_PAIRS as usize) as u32 {
        // Few tiles are left after the first round, and they all have their turns side by side.
        let steps = if round == 0 {
            mean_pairs * STEPS_PER_PAIR + window.column_words() as usize
        } else {
            1
        };
        let steps_per_item = steps * TILE_COLUMNS as usize;
        let count = Count {
            counters: starts,
            index: 1 + round,
            most_items,
            items_per_group: TILES_PER_GROUP,
            steps_per_item,
        };
        let push = Push {
            window_columns: window.columns,
            tiles_per_row: window.tiles()[0],
            depth: window.depth,
            column_words: window.column_words(),
            round,
        };
        let groups = recorder.groups_for(count)?;
        recorder.dispatch_indirect(
            shader(flavour),
            &[triangles, pairs, starts, grid],
            &push,
            &groups,
        )?;
    }
    Ok(())
}
