//! Hybrid voxelization, after section 3.4.2 of Rauwendaal and Bailey: the threads that classify
//! the triangles voxelize the small ones, and write the command that draws the rest.

use super::{fragment, triangle};
use crate::base::error::Result;
use crate::exact::surface::VoxelShape;
use crate::methods::dense::LoadedChunk;
use crate::vulkan::{Buffer, DrawCommand, Recorder};

/// The triangles that the first pass leaves to the second.
pub(super) struct Large {
    /// The least area, in square voxels, seen along the dominant axis.
    pub cutoff: f32,
    /// Indices into the chunk.
    pub triangles: Buffer<u32>,
    pub draw: Buffer<DrawCommand>,
}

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
