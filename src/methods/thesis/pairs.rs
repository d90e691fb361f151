//! Writes the tile-triangle pairs, in the order of the triangles.

use bytemuck::{Pod, Zeroable};

use super::Flavour;
use super::buffers::Buffers;
use super::chunk::Chunk;
use super::window::Window;
use crate::base::error::Result;
use crate::shaders::Shader;
use crate::shaders::methods::thesis::{PAIRS_BRANCHLESS, PAIRS_NAIVE};
use crate::vulkan::{Launch, Recorder};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    band: [[u32; 2]; 2],
    tiles_per_row: u32,
    triangle_count: u32,
}

pub(super) fn shader(flavour: Flavour) -> &'static Shader {
    if flavour.branchless { &PAIRS_BRANCHLESS } else { &PAIRS_NAIVE }
}

pub(super) fn emit_pairs(
    recorder: &mut Recorder,
    flavour: Flavour,
    chunk: &Chunk,
    window: &Window,
    buffers: &Buffers,
) -> Result<()> {
    let Buffers { triangles, counts: offsets, pairs, .. } = buffers;
    let push = Push {
        band: chunk.band,
        tiles_per_row: window.tiles()[0],
        triangle_count: chunk.triangles.len() as u32,
    };
    let launch = Launch::threads(chunk.triangles.len()).steps(chunk.steps_per_triangle());
    recorder.dispatch(shader(flavour), &[triangles, offsets, pairs], &push, launch)
}
