//! Hybrid voxelization, after section 3.4.2 of Rauwendaal and Bailey: the threads that classify
//! the triangles voxelize the small ones, and write the command that draws the rest.

use super::{Large, fragment, triangle};
use crate::base::error::Result;
use crate::exact::surface::VoxelShape;
use crate::methods::dense::LoadedChunk;
use crate::vulkan::{DrawCommand, Recorder};

pub(super) fn voxelize(
    recorder: &mut Recorder,
    loaded: &LoadedChunk,
    shape: VoxelShape,
    cutoff: f64,
) -> Result<()> {
    let large = voxelize_small(recorder, loaded, shape, cutoff)?;
    fragment::voxelize(recorder, loaded, shape, Some(&large))
}

pub(super) fn voxelize_small(
    recorder: &mut Recorder,
    loaded: &LoadedChunk,
    shape: VoxelShape,
    cutoff: f64,
) -> Result<Large> {
    let large = Large {
        // Shaders need not handle infinity.
        cutoff: (cutoff as f32).min(f32::MAX),
        triangles: recorder.buffer("large", loaded.corners.len())?,
        draw: recorder.upload("draw", &[DrawCommand::EMPTY])?,
    };
    triangle::voxelize(recorder, loaded, shape, Some(&large))?;
    Ok(large)
}
