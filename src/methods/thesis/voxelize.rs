//! Works through each tile's triangles, flipping voxels in the window's dense grid.

use bytemuck::{Pod, Zeroable};

use super::Flavour;
use super::chunk::TriangleSetup;
use super::window::Window;
use crate::base::error::Result;
use crate::shaders::methods::thesis::{ROUND_PAIRS, VOXELIZE_BRANCHLESS, VOXELIZE_NAIVE};
use crate::vulkan::{Buffer, Launch, Recorder, Shader};

/// Testing a column against a triangle costs about as much as a few turns of a plain loop.
const STEPS_PER_PAIR: usize = 4;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    window_columns: [u32; 2],
    tiles_per_row: u32,
    depth: u32,
    column_words: u32,
    pairs_done: u32,
}

pub(super) fn shader(flavour: Flavour) -> &'static Shader {
    if flavour.branchless { &VOXELIZE_BRANCHLESS } else { &VOXELIZE_NAIVE }
}

/// `starts` bounds the pairs of at least one tile. A crowded tile takes several rounds.
pub(super) fn voxelize_tiles(
    recorder: &mut Recorder,
    flavour: Flavour,
    triangles: &Buffer<TriangleSetup>,
    pairs: &Buffer<u32>,
    starts: &mut Buffer<u32>,
    window: &Window,
    grid: &Buffer<u32>,
) -> Result<()> {
    let tiles = starts.len() - 1;
    let most_pairs = (recorder.download(starts, 0..tiles + 1)?.windows(2))
        .fold(0, |most, bounds| most.max(bounds[1] - bounds[0]));

    let shader = shader(flavour);
    let mean_pairs = pairs.len().div_ceil(tiles).min(ROUND_PAIRS as usize);
    let steps = mean_pairs * STEPS_PER_PAIR + window.column_words() as usize;
    let launch = Launch::groups(shader, tiles).steps(steps);
    for pairs_done in (0..most_pairs).step_by(ROUND_PAIRS as usize) {
        let push = Push {
            window_columns: window.columns,
            tiles_per_row: window.tiles()[0],
            depth: window.depth,
            column_words: window.column_words(),
            pairs_done,
        };
        recorder.dispatch(shader, &[triangles, pairs, &*starts, grid], &push, launch)?;
    }
    Ok(())
}
