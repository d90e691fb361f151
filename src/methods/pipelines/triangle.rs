//! Triangle-parallel voxelization, after Joščák (2017) and section 3.2 of Rauwendaal and Bailey.

use bytemuck::{Pod, Zeroable};

use super::hybrid::Large;
use super::most_columns;
use crate::error::Result;
use crate::grid::boxes::VoxelBox;
use crate::shaders::surface::pipelines::{
    ROUND_COLUMNS, TRIANGLE_CONSERVATIVE, TRIANGLE_HYBRID_CONSERVATIVE, TRIANGLE_HYBRID_THIN,
    TRIANGLE_THIN,
};
use crate::surface::Shape;
use crate::surface::dense::{Batch, Window};
use crate::vulkan::{Bindable, Job, Launch};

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
    cutoff: f32,
}

pub(super) fn steps(part: &VoxelBox) -> u64 {
    SETUP_STEPS + COLUMN_STEPS * most_columns(part, 0)
}

/// Voxelizes a batch, except for the triangles that go into `large` if that is given.
///
/// The batch's estimates must be no lower than [`steps`].
pub(super) fn voxelize(
    job: &mut Job,
    batch: &Batch,
    shape: Shape,
    large: Option<&Large>,
) -> Result<()> {
    let shader = match (large, shape) {
        (None, Shape::Conservative) => &TRIANGLE_CONSERVATIVE,
        (None, Shape::Thin) => &TRIANGLE_THIN,
        (Some(_), Shape::Conservative) => &TRIANGLE_HYBRID_CONSERVATIVE,
        (Some(_), Shape::Thin) => &TRIANGLE_HYBRID_THIN,
    };
    job.stage(STAGE);
    let count = batch.corners.len();
    let mut progress = job.upload("progress", &[[0_u32; 2]])?;
    let unfinished = job.buffer::<u32>("unfinished", count)?;
    let run_round = |job: &mut Job, progress: &dyn Bindable, round, count: usize, steps: u64| {
        let mut buffers: Vec<&dyn Bindable> =
            vec![batch.grid, batch.corners, progress, &unfinished];
        if let Some(large) = large {
            buffers.extend([&large.triangles as &dyn Bindable, &large.draw]);
        }
        let cutoff = large.map_or(0.0, |large| large.cutoff);
        let push = Push { window: batch.window, count: count as u32, round, cutoff };
        job.dispatch(shader, &buffers, &push, Launch::threads(count).steps(steps as usize))
    };

    let mean_steps = batch.chunk.steps_per_triangle() as u64;
    run_round(job, &progress, 0, count, mean_steps.min(ROUND_STEPS))?;
    if batch.chunk.most_steps > ROUND_STEPS {
        let [count, columns] = job.download_one(&mut progress, 0)?;
        for round in 1..columns.div_ceil(ROUND_COLUMNS) {
            run_round(job, &progress, round, count as usize, ROUND_STEPS)?;
        }
    }
    Ok(())
}
