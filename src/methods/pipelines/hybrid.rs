//! Hybrid voxelization, after section 3.4.2 of Rauwendaal and Bailey: the threads that classify
//! the triangles voxelize the small ones, and write the command that draws the rest.

use super::{fragment, triangle};
use crate::error::Result;
use crate::surface::Shape;
use crate::surface::dense::Batch;
use crate::vulkan::{Buffer, DrawCommand, Job};

/// The triangles that the first pass leaves to the second.
pub(super) struct Large {
    /// The least area, in square voxels, seen along the dominant axis.
    pub cutoff: f32,
    /// Indices into the batch.
    pub triangles: Buffer<u32>,
    pub draw: Buffer<DrawCommand>,
}

pub(super) fn voxelize(job: &mut Job, batch: &Batch, shape: Shape, cutoff: f64) -> Result<()> {
    let large = voxelize_small(job, batch, shape, cutoff)?;
    fragment::voxelize(job, batch, shape, Some(&large))
}

pub(super) fn voxelize_small(
    job: &mut Job,
    batch: &Batch,
    shape: Shape,
    cutoff: f64,
) -> Result<Large> {
    let large = Large {
        // Shaders need not handle infinity.
        cutoff: (cutoff as f32).min(f32::MAX),
        triangles: job.buffer("large", batch.corners.len())?,
        draw: job.upload("draw", &[DrawCommand::EMPTY])?,
    };
    triangle::voxelize(job, batch, shape, Some(&large))?;
    Ok(large)
}
