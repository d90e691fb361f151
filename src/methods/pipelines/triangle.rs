//! Triangle-parallel voxelization, after Joščák (2017) and section 3.2 of Rauwendaal and Bailey.

use bytemuck::{Pod, Zeroable};

use super::{Large, most_columns};
use crate::base::error::Result;
use crate::exact::surface::VoxelShape;
use crate::grid::boxes::VoxelBox;
use crate::methods::dense::{LoadedChunk, Window};
use crate::shaders::methods::pipelines::{
    ROUND_COLUMNS, TRIANGLE_CONSERVATIVE, TRIANGLE_HYBRID_CONSERVATIVE, TRIANGLE_HYBRID_THIN,
    TRIANGLE_THIN,
};
use crate::vulkan::{Bindable, Launch, Recorder};

pub(super) const STAGE: &str = "triangles";

/// A turn for the column, and about three for its voxels.
const COLUMN_STEPS: u64 = 4;
const SETUP_STEPS: u64 = 16;
const ROUND_STEPS: u64 = SETUP_STEPS + COLUMN_STEPS * ROUND_COLUMNS as u64;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    window: Window,
    count: u32,
    round: u32,
    listing_round: u32,
    cutoff: f32,
}

pub(super) fn steps(part: &VoxelBox) -> u64 {
    SETUP_STEPS + COLUMN_STEPS * most_columns(part, 0)
}

/// Voxelizes a chunk, except for the triangles that go into `large` if that is given.
///
/// The chunk's estimates must be no lower than [`steps`].
pub(super) fn voxelize(
    recorder: &mut Recorder,
    loaded: &LoadedChunk,
    shape: VoxelShape,
    large: Option<&Large>,
) -> Result<()> {
    let (shader, hybrid_shader) = match shape {
        VoxelShape::Cube => (&TRIANGLE_CONSERVATIVE, &TRIANGLE_HYBRID_CONSERVATIVE),
        VoxelShape::Octahedron => (&TRIANGLE_THIN, &TRIANGLE_HYBRID_THIN),
    };
    recorder.stage(STAGE);
    let count = loaded.corners.len();
    let mut progress = recorder.upload("progress", &[[0_u32; 2]])?;
    let unfinished = recorder.buffer::<u32>("unfinished", count)?;
    // `hybrid`'s first round has no bindings to spare for the unfinished.
    let (cutoff, listing_round) = large.map_or((f32::MAX, 0), |large| (large.cutoff, 1));
    let mean_steps = (loaded.chunk.steps_per_triangle() as u64).min(ROUND_STEPS);
    let run_round = |recorder: &mut Recorder, progress: &dyn Bindable, round, count: usize| {
        let (shader, lists): (_, [&dyn Bindable; 2]) = match large {
            Some(large) if round == 0 => (hybrid_shader, [&large.triangles, &large.draw]),
            _ => (shader, [progress, &unfinished]),
        };
        let push =
            Push { window: loaded.window, count: count as u32, round, listing_round, cutoff };
        let steps = if round <= listing_round { mean_steps } else { ROUND_STEPS };
        let launch = Launch::threads(count).steps(steps as usize);
        recorder.dispatch(shader, &[loaded.grid, loaded.corners, lists[0], lists[1]], &push, launch)
    };

    run_round(recorder, &progress, 0, count)?;
    if loaded.chunk.most_steps > ROUND_STEPS {
        if listing_round > 0 {
            run_round(recorder, &progress, listing_round, count)?;
        }
        let [count, columns] = recorder.download_one(&mut progress, 0)?;
        for round in listing_round + 1..columns.div_ceil(ROUND_COLUMNS) {
            run_round(recorder, &progress, round, count as usize)?;
        }
    }
    Ok(())
}
