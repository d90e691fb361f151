//! The target of the papers' methods on Vulkan: a dense bit grid, held one window at a time.
//!
//! Shaders reach it through `shaders/surface/dense.glsl`.

mod chunk;
mod window;

use std::time::Duration;

use rayon::prelude::*;

pub(crate) use self::chunk::Chunk;
use self::chunk::TriangleBoxes;
pub(crate) use self::window::Window;
use super::Painter;
use crate::error::Result;
use crate::grid::boxes::VoxelBox;
use crate::grid::lattice::SnappedMesh;
use crate::octree::TileTree;
use crate::vulkan::{Buffer, Job};

/// The most voxels along an axis. Clearing and reading the grid costs its volume: here 8 GiB.
pub(crate) const MAX_DIM: u32 = 4096;

/// A chunk of triangles on the device, and the window to draw them in.
pub(crate) struct Batch<'a> {
    pub window: Window,
    pub chunk: &'a Chunk,
    /// Binding 0.
    pub grid: &'a Buffer<u32>,
    /// Binding 1.
    pub corners: &'a Buffer<[[i32; 4]; 3]>,
}

/// Calls `draw` for each chunk of each window, and turns what it sets into tile trees.
///
/// `steps` estimates the work for a triangle from the part of its bounding box that is in the
/// window. `stages` are those that `draw` books its time under; it starts in the first.
pub(crate) fn voxelize(
    job: &mut Job,
    mesh: &SnappedMesh,
    painter: &Painter,
    stages: &[&'static str],
    steps: impl Fn(&VoxelBox) -> u64,
    mut draw: impl FnMut(&mut Job, &Batch) -> Result<()>,
) -> Result<Vec<TileTree>> {
    // Every run lists the same stages in the same order, even if some have nothing to do.
    for stage in [&["upload", "clear"], stages, &["download", "paint"]].concat() {
        job.profile.add(stage, Duration::ZERO);
    }
    let boxes = job.profile.time("upload", || TriangleBoxes::new(mesh));
    let windows = Window::covering(mesh.reach, &job.limits());
    let mut grid = job.buffer("grid", windows.iter().map(Window::words).max().unwrap_or(0))?;
    let mut trees = Vec::new();
    for window in windows {
        let mut chunks = boxes.chunks(&window, job.limits(), &steps);
        let mut drawn = false;
        while let Some(chunk) = job.profile.time("upload", || chunks.next()) {
            if !std::mem::replace(&mut drawn, true) {
                job.stage("clear");
                job.fill(&grid, 0)?;
            }
            let corners = upload(job, mesh, &chunk)?;
            job.stage(stages.first().unwrap_or(&"voxelize"));
            draw(job, &Batch { window, chunk: &chunk, grid: &grid, corners: &corners })?;
        }
        job.stage("download");
        let words = drawn.then(|| job.download(&mut grid, 0..window.words())).transpose()?;
        trees.extend(job.profile.time("paint", || window.tile_trees(painter, words.as_deref())));
    }
    Ok(trees)
}

fn upload(job: &mut Job, mesh: &SnappedMesh, chunk: &Chunk) -> Result<Buffer<[[i32; 4]; 3]>> {
    job.stage("upload");
    job.upload_with("corners", chunk.triangles.len(), |corners| {
        let pairs = corners.par_iter_mut().zip(&chunk.triangles).with_min_len(1 << 14);
        pairs.for_each(|(target, &triangle)| {
            *target = mesh.corners_of(triangle).map(|[x, y, z]| [x, y, z, 0]);
        });
    })
}
