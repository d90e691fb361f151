//! Writes the tile-triangle pairs, in the order of the triangles.

use bytemuck::{Pod, Zeroable};

use super::Flavour;
use super::chunk::Chunk;
use super::count::Triangle;
use super::window::Window;
use crate::error::Result;
use crate::shaders::thesis::{PAIRS_BRANCHLESS, PAIRS_NAIVE};
use crate::vulkan::{Buffer, Job, Launch, Shader};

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
    job: &mut Job,
    flavour: Flavour,
    triangles: &Buffer<Triangle>,
    offsets: &Buffer<u32>,
    pair_count: usize,
    chunk: &Chunk,
    window: &Window,
) -> Result<Buffer<u32>> {
    let pairs = job.buffer("pairs", pair_count)?;
    let push = Push {
        window_columns: window.columns,
        tiles_per_row: window.tiles()[0],
        triangle_count: triangles.len() as u32,
    };
    let launch = Launch::threads(triangles.len()).steps(chunk.steps_per_triangle());
    job.dispatch(shader(flavour), &[triangles, offsets, &pairs], &push, launch)?;
    Ok(pairs)
}
