//! Fragment-parallel voxelization, after section 3.3 of Rauwendaal and Bailey.

use bytemuck::{Pod, Zeroable};

use super::{Large, most_columns};
use crate::base::error::Result;
use crate::exact::surface::VoxelShape;
use crate::grid::boxes::VoxelBox;
use crate::methods::dense::{LoadedChunk, Window};
use crate::shaders::methods::pipelines::{
    BOX_SLACK, FRAGMENT_FRAG_CONSERVATIVE, FRAGMENT_FRAG_THIN, FRAGMENT_VERT_ALL,
    FRAGMENT_VERT_LISTED,
};
use crate::vulkan::{Bindable, Draw, Recorder, Vertices};

pub(super) const STAGE: &str = "fragments";

/// A fragment sets up the test as well as visiting its column.
const FRAGMENT_STEPS: u64 = 8;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    window: Window,
    origin: [u32; 2],
    pixels: [u32; 2],
}

pub(super) fn steps(part: &VoxelBox) -> u64 {
    FRAGMENT_STEPS * 2 * most_columns(part, BOX_SLACK)
}

/// Draws a chunk's triangles, or only those in `large`.
pub(super) fn voxelize(
    recorder: &mut Recorder,
    loaded: &LoadedChunk,
    shape: VoxelShape,
    large: Option<&Large>,
) -> Result<()> {
    let mut buffers: Vec<&dyn Bindable> = vec![loaded.grid, loaded.corners];
    let (vertex, vertices) = match large {
        None => (&FRAGMENT_VERT_ALL, Vertices::Count(3 * loaded.corners.len() as u32)),
        Some(large) => {
            buffers.push(&large.triangles);
            (&FRAGMENT_VERT_LISTED, Vertices::Indirect(&large.draw))
        }
    };
    let fragment = if shape == VoxelShape::Octahedron {
        &FRAGMENT_FRAG_THIN
    } else {
        &FRAGMENT_FRAG_CONSERVATIVE
    };

    // Any axis of the window can end up along either side of the view.
    let voxels = loaded.window.voxels();
    let side = (0..3).map(|axis| voxels.along(axis).len() as u32).max().unwrap_or(0);
    let most_pixels = recorder.limits().framebuffer_side;
    let starts = || (0..side).step_by(most_pixels as usize);
    recorder.stage(STAGE);
    for origin in starts().flat_map(|y| starts().map(move |x| [x, y])) {
        let pixels = origin.map(|start| most_pixels.min(side - start));
        let draw = Draw { vertex, fragment, vertices, pixels, steps: loaded.chunk.steps };
        recorder.draw(draw, &buffers, &Push { window: loaded.window, origin, pixels })?;
    }
    Ok(())
}
