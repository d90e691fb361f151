//! Hybrid voxelization, after section 3.4.2 of Rauwendaal and Bailey: the threads that classify
//! the triangles voxelize the small ones, and write the command that draws the rest.

use super::{Large, fragment, triangle};
use crate::base::error::Result;
use crate::exact::surface::VoxelShape;
use crate::methods::dense::LoadedChunk;
use crate::vulkan::{DeviceKind, DrawCommand, Recorder};

/// In square voxels. On lavapipe both paths are equally fast here.
pub(crate) const SOFTWARE_CUTOFF: f64 = 2048.0;
/// The paper advises starting from a few square voxels. The best cutoffs in its Table 1 run from
/// 0.5 to 13.7, and this is their geometric mean.
const PAPER_CUTOFF: f64 = 3.0;

/// The given cutoff, or else the one that suits the device.
pub(super) fn cutoff_on(device: DeviceKind, given: Option<f64>) -> f64 {
    given.unwrap_or(if device == DeviceKind::Software { SOFTWARE_CUTOFF } else { PAPER_CUTOFF })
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
