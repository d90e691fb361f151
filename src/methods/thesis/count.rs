//! Works out each triangle's constants, and counts the tiles it overlaps.

use bytemuck::{Pod, Zeroable};

use super::Flavour;
use super::buffers::Buffers;
use super::chunk::Chunk;
use super::upload::Geometry;
use super::window::Window;
use crate::base::error::Result;
use crate::shaders::Shader;
use crate::shaders::methods::thesis::{
    COUNT_BRANCHLESS, COUNT_COMBINED, COUNT_INDEXED, COUNT_NAIVE,
};
use crate::vulkan::{Bindable, Launch, Recorder};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    band: [[u32; 2]; 2],
    window_origin: [u32; 2],
    first_triangle: u32,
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

pub(super) fn count_tiles(
    recorder: &mut Recorder,
    flavour: Flavour,
    geometry: &Geometry,
    chunk: &Chunk,
    window: &Window,
    buffers: &Buffers,
) -> Result<()> {
    let push = Push {
        band: chunk.band,
        window_origin: window.origin,
        first_triangle: chunk.triangles.start as u32,
        triangle_count: chunk.triangles.len() as u32,
    };
    let mut bound: Vec<&dyn Bindable> =
        vec![&buffers.triangles, &buffers.counts, &geometry.positions];
    bound.extend(geometry.indices.as_ref().map(|indices| indices as &dyn Bindable));
    let launch = Launch::threads(chunk.triangles.len()).steps(chunk.steps_per_triangle());
    recorder.dispatch(shader(flavour), &bound, &push, launch)
}
