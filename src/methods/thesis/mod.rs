//! Tile-based solid voxelization after Schwarz and Seidel, in the four variants that Glukhov and
//! Soltan compare in "GPU Volume Voxelization" (2019). See `docs/thesis-pipeline.md`.
//!
//! A tile is 4×4 columns. Each stage has a file, and a shader of the same name. The host records them
//! all without a look at what they find.

mod buffers;
mod chunk;
mod compact;
mod count;
mod far;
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

use self::buffers::Buffers;
use self::chunk::{Capacity, Chunk};
use self::compact::compact;
use self::count::count_tiles;
use self::mark::mark_unique_tiles;
use self::octree::Dense;
use self::pairs::emit_pairs;
use self::scan::scan_counts;
use self::sort::{GROUP_PAIRS, sort};
use self::upload::{Geometry, upload};
use self::voxelize::voxelize_tiles;
use self::window::Window;
use crate::base::error::{Error, Result};
use crate::exact::solid::FarTriangles;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::Towers;
use crate::methods::relay::{self, Attempt, Meanwhile, Method};
use crate::octree::Watch;
use crate::octree::block::MOST_BLOCK_WORDS;
use crate::octree::device::WindowTree;
use crate::shaders::methods::thesis::{
    self as shaders, ALL_PAIRS, GROUP_SIZE, MAX_COLUMN_WORDS, PAIR_COUNT, TILE_COUNT,
    TILES_PER_GROUP, WORD_VOXELS,
};
use crate::shaders::octree::{PILLARS, WORD_COUNT};
use crate::shaders::vulkan::GROUPS;
use crate::vulkan::Recorder;

/// The most voxels along an axis.
pub(crate) const MAX_DIM: u32 = (MAX_COLUMN_WORDS * WORD_VOXELS) as u32;

/// A surface through every block takes about this many of its words. More is made room for on need.
const USUAL_BLOCK_WORDS: usize = MOST_BLOCK_WORDS / 16;
/// On a small grid the surface is a larger share, so up to this many words are given for any tree.
const SAFE_WORDS: usize = 1 << 22;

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

/// Solid voxelization by parity.
pub(crate) fn voxelize(
    recorder: &mut Recorder,
    mesh: &SnappedMesh,
    far: &FarTriangles,
    flavour: Flavour,
    watch: &Watch,
    meanwhile: Meanwhile,
) -> Result<Vec<WindowTree>> {
    if mesh.dims.iter().any(|&dim| dim > MAX_DIM) {
        return Err(Error::limit(format!(
            "the grid is {:?} voxels, but this variant allows {MAX_DIM} per axis; use `fast`",
            mesh.dims
        )));
    }
    // Every run lists the same stages in the same order, even if some have nothing to do.
    STAGES[usize::from(!flavour.indexed)..].iter().for_each(|stage| recorder.stage(stage));
    recorder.profile.pairs = Some(0);
    prepare(recorder, flavour)?;

    let limits = recorder.limits();
    let (capacity, all_towers) = (Capacity::of(&limits), Window::covering(mesh.reach, &limits));
    let windows: Vec<_> = all_towers.iter().map(|towers| Window::new(towers, mesh.reach)).collect();
    let most = |size: fn(&Window) -> usize| windows.iter().map(size).max().unwrap_or(0);
    recorder.stage("voxelize");
    let dense = Dense::new(recorder, most(Window::grid_words))?;
    let geometry = upload(recorder, flavour, mesh, capacity)?;

    let chunks = windows.iter().flat_map(|window| {
        geometry.iter().flat_map(|run| Chunk::all(&run.portions, window, capacity))
    });
    let (triangles, pairs) = chunks.fold((0, 0), |most, chunk| {
        (chunk.triangles.len().max(most.0), chunk.most_pairs.max(most.1))
    });
    let buffers = Buffers::new(recorder, triangles, pairs, most(Window::tile_count))?;
    let blocks = most(Window::blocks);
    let words = (MOST_BLOCK_WORDS * blocks).min(SAFE_WORDS).max(USUAL_BLOCK_WORDS * blocks);
    let words = words.min(limits.buffer_len::<u64>() / 2);
    let mut pipeline =
        Pipeline { flavour, reach: mesh.reach, far, capacity, geometry, buffers, dense, words };
    relay::run(recorder, &mut pipeline, all_towers, watch, meanwhile)
}

fn prepare(recorder: &mut Recorder, flavour: Flavour) -> Result<()> {
    use shaders::*;
    recorder.prepare(&[
        count::shader(flavour),
        pairs::shader(flavour),
        voxelize::shader(flavour),
    ])?;
    recorder.prepare(&[
        &SCAN_REDUCE,
        &SCAN_TOP,
        &SCAN_SPREAD,
        &MARK,
        &COMPACT,
        &GROUPS,
        &PILLARS,
        &OCTREE,
    ])?;
    recorder.prepare(&[&SORT_RUNS, &SORT_MIRROR, &SORT_HALVE, &SORT_FINISH])
}

struct Pipeline<'a> {
    flavour: Flavour,
    reach: [u32; 3],
    far: &'a FarTriangles,
    capacity: Capacity,
    geometry: Vec<Geometry>,
    buffers: Buffers,
    dense: Dense,
    /// The room for a window's octree, which is all that can overflow.
    words: usize,
}

impl Pipeline<'_> {
    /// Flips the window's voxels below each triangle of a chunk. Flips commute, so chunks add up.
    fn flip_below(
        &self,
        recorder: &mut Recorder,
        geometry: &Geometry,
        chunk: &Chunk,
        window: &Window,
    ) -> Result<()> {
        let (flavour, buffers) = (self.flavour, &self.buffers);
        recorder.stage("count");
        count_tiles(recorder, flavour, geometry, chunk, window, buffers)?;

        recorder.stage("scan");
        scan_counts(recorder, buffers, chunk.triangles.len())?;

        recorder.stage("pairs");
        emit_pairs(recorder, flavour, chunk, window, buffers)?;

        recorder.stage("sort");
        sort(recorder, buffers, chunk.most_pairs)?;

        recorder.stage("mark");
        let threads = buffers.groups_for_pairs(recorder, chunk.most_pairs, GROUP_SIZE)?;
        mark_unique_tiles(recorder, buffers, &threads)?;

        recorder.stage("compact");
        compact(recorder, buffers, chunk.most_pairs, &threads)?;

        recorder.stage("voxelize");
        voxelize_tiles(recorder, flavour, chunk, window, buffers, &self.dense.grid)
    }
}

impl Method for Pipeline<'_> {
    type Room = ();

    fn start(&mut self, recorder: &mut Recorder, towers: &Towers) -> Result<Attempt<()>> {
        let (window, counters) = (Window::new(towers, self.reach), &self.buffers.counters);
        recorder.stage("voxelize");
        recorder.fill(counters, 0)?;
        far::start_grid(recorder, self.far, towers, &window, &self.dense.grid)?;
        for geometry in &self.geometry {
            for chunk in Chunk::all(&geometry.portions, &window, self.capacity) {
                self.flip_below(recorder, geometry, &chunk, &window)?;
            }
        }
        recorder.stage("octree");
        let output = self.dense.build(recorder, &window, counters, self.words)?;
        recorder.stage("download");
        Ok(Attempt {
            output,
            counters: recorder.start_download(counters, 0..counters.len())?,
            room: (),
        })
    }

    fn again(&mut self, window: Towers, (): (), counters: &[u32]) -> Vec<Towers> {
        self.words = self.words.max(counters[WORD_COUNT as usize] as usize);
        vec![window]
    }

    fn account(&self, recorder: &mut Recorder, counters: &[u32]) {
        let at = |index: u32| counters[index as usize];
        *recorder.profile.pairs.get_or_insert(0) +=
            u64::from(at(ALL_PAIRS)) | u64::from(at(ALL_PAIRS + 1)) << 32;
        // These are of the window's last chunk.
        for (stage, per_group) in
            [("sort", GROUP_PAIRS), ("mark", GROUP_SIZE), ("compact", GROUP_SIZE)]
        {
            recorder.note_groups(stage, at(PAIR_COUNT), per_group);
        }
        recorder.note_groups("voxelize", at(TILE_COUNT), TILES_PER_GROUP);
    }
}
