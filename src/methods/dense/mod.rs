//! The target of the papers' methods on Vulkan: a dense bit grid, held one window at a time.
//!
//! Shaders reach it through `shaders/methods/dense/dense.glsl`.

mod chunk;
mod window;

use std::time::Duration;

use rayon::prelude::*;

pub(crate) use self::chunk::Chunk;
use self::chunk::TriangleBoxes;
pub(crate) use self::window::Window;
use crate::base::error::Result;
use crate::exact::surface::Painter;
use crate::grid::boxes::VoxelBox;
use crate::grid::lattice::SnappedMesh;
use crate::octree::TowerTree;
use crate::vulkan::{Buffer, Recorder};

/// The most voxels along an axis. Clearing and reading the grid costs its volume: here 8 GiB.
pub(crate) const MAX_DIM: u32 = 4096;

/// A triangle as `corners.glsl` reads it.
type Corners = [[i32; 3]; 3];

/// A chunk of triangles on the device, and the window to draw them in.
pub(crate) struct LoadedChunk<'a> {
    pub window: Window,
    pub chunk: &'a Chunk,
    /// Binding 0.
    pub grid: &'a Buffer<u32>,
    /// Binding 1.
    pub corners: &'a Buffer<Corners>,
}

/// Calls `draw` for each chunk of each window, and turns what it sets into tower trees.
///
/// `steps` estimates the work for a triangle from the part of its bounding box that is in the
/// window. `stages` are those that `draw` books its time under; it starts in the first.
pub(crate) fn voxelize(
    recorder: &mut Recorder,
    mesh: &SnappedMesh,
    painter: &Painter,
    stages: &[&'static str],
    steps: impl Fn(&VoxelBox) -> u64,
    mut draw: impl FnMut(&mut Recorder, &LoadedChunk) -> Result<()>,
) -> Result<Vec<TowerTree>> {
    // Every run lists the same stages in the same order, even if some have nothing to do.
    for stage in [&["upload", "clear"], stages, &["download", "paint"]].concat() {
        recorder.profile.add(stage, Duration::ZERO);
    }
    let boxes = recorder.profile.time("upload", || TriangleBoxes::new(mesh));
    let windows = Window::covering(mesh.reach, &recorder.limits());
    let mut grid = recorder.buffer("grid", windows.iter().map(Window::words).max().unwrap_or(0))?;
    let mut trees = Vec::new();
    for window in windows {
        let mut chunks = boxes.chunks(&window, recorder.limits(), &steps);
        let mut drawn = false;
        while let Some(chunk) = recorder.profile.time("upload", || chunks.next()) {
            if !std::mem::replace(&mut drawn, true) {
                recorder.stage("clear");
                recorder.fill(&grid, 0)?;
            }
            let corners = upload(recorder, mesh, &chunk)?;
            recorder.stage(stages.first().unwrap_or(&"voxelize"));
            draw(recorder, &LoadedChunk { window, chunk: &chunk, grid: &grid, corners: &corners })?;
        }
        recorder.stage("download");
        let words = drawn.then(|| recorder.download(&mut grid, 0..window.words())).transpose()?;
        trees.extend(
            recorder.profile.time("paint", || window.tower_trees(painter, words.as_deref())),
        );
    }
    Ok(trees)
}

fn upload(recorder: &mut Recorder, mesh: &SnappedMesh, chunk: &Chunk) -> Result<Buffer<Corners>> {
    recorder.stage("upload");
    recorder.upload_with("corners", chunk.triangles.len(), |corners| {
        let pairs = corners.par_iter_mut().zip(&chunk.triangles).with_min_len(1 << 14);
        pairs.for_each(|(target, &triangle)| *target = mesh.corners_of(triangle));
    })
}
