//! Writes the tile-triangle pairs, in the order of the triangles.

use bytemuck::{Pod, Zeroable};

use super::Flavour;
use super::chunk::{Chunk, TriangleSetup};
use super::window::Window;
use crate::base::error::Result;
use crate::shaders::methods::thesis::{PAIRS_BRANCHLESS, PAIRS_NAIVE};
use crate::vulkan::{Buffer, Launch, Recorder, Shader};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    window_columns: [u32; 2],
    tiles_per_row: u32,
    triangle_count: u32,
}

pub(super) fn shader(flavour: Flavour) -> &'static Shader {
    if flavour.branchless { &PAIRS_BRANCHLESS } else { &PAIRS_NAIVE }
}

pub(super) fn emit_pairs(
    recorder: &mut Recorder,
    flavour: Flavour,
    triangles: &Buffer<TriangleSetup>,
    offsets: &Buffer<u32>,
    pair_count: usize,
    chunk: &Chunk,
    window: &Window,
) -> Result<Buffer<u32>> {
    let pairs = recorder.buffer("pairs", pair_count)?;
    let push = Push {
        window_columns: window.columns,
        tiles_per_row: window.tiles()[0],
        triangle_count: triangles.len() as u32,
    };
    let launch = Launch::threads(triangles.len()).steps(chunk.steps_per_triangle());
    recorder.dispatch(shader(flavour), &[triangles, offsets, &pairs], &push, launch)?;
    Ok(pairs)
}
