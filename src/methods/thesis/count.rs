//! Works out each triangle's constants, and counts the tiles it overlaps.

use bytemuck::{Pod, Zeroable};

use super::Flavour;
use super::chunk::{Chunk, TriangleSetup};
use super::upload::Geometry;
use super::window::Window;
use crate::base::error::Result;
use crate::shaders::methods::thesis::{
    COUNT_BRANCHLESS, COUNT_COMBINED, COUNT_INDEXED, COUNT_NAIVE,
};
use crate::vulkan::{Buffer, Launch, Recorder, Shader};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    window_origin: [u32; 2],
    window_columns: [u32; 2],
    triangle_count: u32,
}

pub(super) fn shader(flavour: Flavour) -> &'static Shader {
    match (flavour.branchless, flavour.indexed) {
        (false, false) => &COUNT_NAIVE,
        (true, false) => &COUNT_BRANCHLESS,
        (false, true) => &COUNT_INDEXED,
        (true, true) => &COUNT_COMBINED,
    }
}

/// The constants and the counts. The counts have a spare last element for the scan's total.
pub(super) fn count_tiles(
    recorder: &mut Recorder,
    flavour: Flavour,
    geometry: &Geometry,
    chunk: &Chunk,
    window: &Window,
) -> Result<(Buffer<TriangleSetup>, Buffer<u32>)> {
    let len = chunk.triangles.len();
    let (triangles, counts) =
        (recorder.buffer("triangles", len)?, recorder.buffer("counts", len + 1)?);
    let push = Push {
        window_origin: window.origin,
        window_columns: window.columns,
        triangle_count: len as u32,
    };
    let launch = Launch::threads(len).steps(chunk.steps_per_triangle());
    let (shader, positions) = (shader(flavour), &geometry.positions);
    match &geometry.indices {
        Some(indices) => {
            recorder.dispatch(shader, &[&triangles, &counts, positions, indices], &push, launch)
        }
        None => recorder.dispatch(shader, &[&triangles, &counts, positions], &push, launch),
    }?;
    Ok((triangles, counts))
}
