//! Tile-based solid voxelization after Schwarz and Seidel, in the four variants that Glukhov and
//! Soltan compare in "GPU Volume Voxelization" (2019). See `docs/thesis-pipeline.md`.
//!
//! A tile is 4×4 columns. Each stage has a file, and a shader of the same name.

mod chunk;
mod compact;
mod count;
mod mark;
mod merge;
mod octree;
mod pairs;
mod scan;
mod sort;
#[cfg(test)]
mod tests;
mod upload;
mod voxelize;
mod window;

use std::time::Duration;

use self::chunk::TileBoxes;
use self::compact::compact;
use self::count::count_tiles;
use self::mark::mark_unique_tiles;
use self::octree::tower_trees;
use self::pairs::emit_pairs;
use self::scan::exclusive_scan;
use self::sort::sort;
use self::upload::upload;
use self::voxelize::voxelize_tiles;
use self::window::Window;
use crate::base::error::{Error, Result};
use crate::base::profile::Profile;
use crate::exact::solid::Filler;
use crate::grid::lattice::SnappedMesh;
use crate::octree::TowerTree;
use crate::shaders::methods::thesis::{MAX_COLUMN_WORDS, WORD_VOXELS};
use crate::vulkan::{Buffer, Gpu, Recorder};

/// The most voxels along an axis.
pub(crate) const MAX_DIM: u32 = (MAX_COLUMN_WORDS * WORD_VOXELS) as u32;

const STAGES: [&str; 11] = [
    "merge", "upload", "count", "scan", "pairs", "sort", "mark", "compact", "voxelize", "download",
    "octree",
];

/// Which of the four variants to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Flavour {
    /// Arithmetic in place of branches.
    pub branchless: bool,
    /// Merged vertices and indices in place of three corners per triangle.
    pub indexed: bool,
}

/// Solid voxelization by parity, which must be the rule of `filler`.
pub(crate) fn voxelize(
    gpu: &mut Gpu,
    mesh: &SnappedMesh,
    flavour: Flavour,
    filler: &Filler,
    profile: &mut Profile,
) -> Result<Vec<TowerTree>> {
    if mesh.dims.iter().any(|&dim| dim > MAX_DIM) {
        return Err(Error::limit(format!(
            "the grid is {:?} voxels, but this variant allows {MAX_DIM} per axis; use `fast`",
            mesh.dims
        )));
    }
    // Every run lists the same stages in the same order, even if some have nothing to do.
    for stage in &STAGES[usize::from(!flavour.indexed)..] {
        profile.add(stage, Duration::ZERO);
    }
    profile.pairs = Some(0);
    let boxes = profile.time("upload", || TileBoxes::new(mesh));

    gpu.run(profile, |recorder| {
        let windows = Window::covering(mesh.reach, &recorder.limits());
        let most_words = windows.iter().map(Window::grid_words).max().unwrap_or(0);
        let mut grid = recorder.buffer::<u32>("grid", most_words)?;
        let mut trees = Vec::new();
        for window in &windows {
            recorder.stage("voxelize");
            recorder.fill(&grid, 0)?;
            let mut chunks = boxes.chunks(window, &recorder.limits());
            while let Some(chunk) = recorder.profile.time("upload", || chunks.next()) {
                flip_below(recorder, flavour, mesh, &chunk, window, &grid)?;
            }
            recorder.stage("download");
            let words = recorder.download(&mut grid, 0..window.grid_words())?;
            trees.extend(recorder.profile.time("octree", || tower_trees(filler, window, &words)));
        }
        Ok(trees)
    })
}

/// Flips the window's voxels below each triangle of a chunk. Flips commute, so chunks add up.
fn flip_below(
    recorder: &mut Recorder,
    flavour: Flavour,
    mesh: &SnappedMesh,
    chunk: &chunk::Chunk,
    window: &Window,
    grid: &Buffer<u32>,
) -> Result<()> {
    let geometry = upload(recorder, flavour, mesh, &chunk.triangles)?;

    recorder.stage("count");
    let (triangles, mut counts) = count_tiles(recorder, flavour, &geometry, chunk, window)?;

    recorder.stage("scan");
    let pair_count = exclusive_scan(recorder, &mut counts)?;
    let offsets = counts;
    *recorder.profile.pairs.get_or_insert(0) += pair_count as u64;
    if pair_count == 0 {
        return Ok(());
    }

    recorder.stage("pairs");
    let pairs = emit_pairs(recorder, flavour, &triangles, &offsets, pair_count, chunk, window)?;

    recorder.stage("sort");
    sort(recorder, &pairs)?;

    recorder.stage("mark");
    let marks = mark_unique_tiles(recorder, &pairs)?;

    recorder.stage("compact");
    let mut starts = compact(recorder, marks)?;

    recorder.stage("voxelize");
    voxelize_tiles(recorder, flavour, &triangles, &pairs, &mut starts, window, grid)
}
