//! Keeping a job within the memory that it may use.

use std::ops::{Deref, DerefMut};

use crate::base::error::{Error, Result};
use crate::base::memory;
use crate::base::room::{ADVICE, BASE_BYTES, Room};
use crate::fields::fraction;
use crate::fields::values::Field;
use crate::grid::Grid;
use crate::grid::tower::TowerMap;
use crate::job::estimate::Estimate;
use crate::job::options::{Mode, Options, Variant};
use crate::mesh::Mesh;
use crate::methods::fast::binning_threads;
use crate::octree::canvas::Canvas;

/// A Vulkan driver and its shader compiler.
pub(crate) const DRIVER_BYTES: u64 = 128 << 20;
/// Of a large tree that is being assembled, this and a sixteenth are held twice.
const IN_BOTH_BYTES: u64 = 48 << 20;
/// The blocks on their way from one file to another.
const SPILLING_BYTES: u64 = 24 << 20;
/// For each word of the octree and voxel of the band. A curved surface takes five times as much.
const BAND_BYTES_PER_WORD: f64 = 24.0;
const TREE_ADVICE: &str = "a smaller grid, more memory, or an .svo without attributes as the only output, which goes through the disk";

/// How much more memory this process may take, by what the machine has to spare and what its
/// container and resource limits allow; `None` where the system does not tell.
pub fn available_memory() -> Option<u64> {
    memory::available()
}

fn bytes_of(mesh: &Mesh) -> u64 {
    (size_of_val(mesh.vertices()) + size_of_val(mesh.triangles())) as u64
}

/// A job's room, and what it takes of that.
pub(crate) struct Budget {
    room: Room,
    /// Set aside for voxelizing alone.
    working: u64,
    /// How many may work on towers, each with memory of its own.
    pub threads: usize,
}

impl Deref for Budget {
    type Target = Room;

    fn deref(&self) -> &Room {
        &self.room
    }
}

impl DerefMut for Budget {
    fn deref_mut(&mut self) -> &mut Room {
        &mut self.room
    }
}

impl Budget {
    pub fn new(limit: Option<u64>, meshes: &[&Mesh]) -> Self {
        let room = Room::new(limit, meshes.iter().map(|mesh| bytes_of(mesh)).sum());
        Self { room, working: 0, threads: rayon::current_num_threads() }
    }

    /// The limit for the job of one of its meshes, beside `held` bytes and as one of so many at a time.
    pub fn share_for(&self, mesh: &Mesh, held: u64, jobs: usize) -> u64 {
        (self.spare().saturating_sub(held) / jobs as u64)
            .saturating_add(BASE_BYTES + bytes_of(mesh))
    }

    /// Checks that a repair which has come to `bytes` fits.
    pub fn check_repair(&self, bytes: u64) -> Result<()> {
        let advice = "more memory, or fill nonzero, which takes the mesh as it is";
        if self.fits(bytes) {
            Ok(())
        } else {
            Err(self.refusal_with("repairing the mesh needs at least", bytes, advice))
        }
    }

    /// For a tree that has outgrown [`tree_bytes`](Self::tree_bytes).
    pub fn tree_refusal(&self, bytes: u64) -> Error {
        self.refusal_with("the job needs more than", self.with_assembly(bytes), TREE_ADVICE)
    }

    /// What a tree takes while its blocks move to their places. It then has two ranges of addresses,
    /// but only a little is in both.
    fn with_assembly(&self, bytes: u64) -> u64 {
        let twice = bytes.min(IN_BOTH_BYTES + bytes / 16);
        bytes + if twice < bytes && self.counts_addresses() { bytes } else { twice }
    }

    /// Refuses a job that cannot fit, and sets aside all that it needs besides its octree.
    /// Returns the size that the octree is expected to take at most.
    pub fn plan(
        &mut self,
        mesh: &Mesh,
        grid: &Grid,
        options: &Options,
        on_vulkan: bool,
        may_spill: bool,
    ) -> Result<u64> {
        let cells: u64 = grid.dims().map(u64::from).iter().product();
        let (triangles, depth) = (mesh.triangles().len() as u64, u64::from(grid.dims()[2]));
        // A solid's planes are reused from block to block, but a canvas has the grid's whole depth.
        let canvas =
            if options.voxel_mode() == Mode::Solid { 0 } else { Canvas::BYTES_PER_DEPTH * depth };
        let per_thread = (1 << 20) + canvas.max(2048 * depth.min(4096));
        if !self.fits(4 * per_thread * self.threads as u64) {
            self.threads = self.threads.min((self.spare() / 4 / per_thread).max(2) as usize);
        }
        let towers = TowerMap::covering(grid.dims()).len() as u64;
        let binners = binning_threads(towers as usize, triangles as usize).min(self.threads) as u64;
        // Snapped vertices and their hashes, and the bins' contents, or else the mesh on the device and
        // the papers' lists of boxes.
        let per_triangle = if options.variant == Variant::Fast && !on_vulkan { 16 } else { 64 };
        let lists = 20 * mesh.vertices().len() as u64 + per_triangle * triangles;
        let scratch = per_thread * (self.threads as u64).min(towers);
        let needs = |words: u64| {
            // Each thread starts a page in each tower that it has something for.
            let pages = (2 * binners * towers).min(triangles + words / 100);
            let bins = 256 * pages + 16 * binners * towers;
            // What lists the blocks comes to a byte for every two words, and takes the bins' place.
            let working = lists + scratch + bins.max(words / 2) + 200 * towers.min(words);
            let tree = self.with_assembly(8 * words);
            (
                working + if on_vulkan { DRIVER_BYTES } else { 0 },
                if may_spill { tree.min(SPILLING_BYTES) } else { tree },
            )
        };
        let (mut working, mut trees) = needs(cells / 56);
        if !self.fits(working + trees) {
            (working, trees) = needs(Estimate::of(mesh, grid, options).words);
        }
        if !self.fits(working + trees) {
            let expected = working + trees;
            // The tree is watched as it grows, so the job is tried unless it is sure to fail.
            (working, trees) = needs(0);
            if self.fits(working) {
                (working, trees) = needs(Estimate::least(mesh, grid, options).words);
            }
            if !self.fits(working + trees) {
                let would_spill = !may_spill && self.fits(working + SPILLING_BYTES);
                let advice = if would_spill { TREE_ADVICE } else { ADVICE };
                return Err(self.refusal_with("the job needs about", expected, advice));
            }
        }
        self.reserve(working);
        self.working = working - if on_vulkan { DRIVER_BYTES } else { 0 };
        // The job itself counts what a field takes, so only an estimate far past the limit refuses it.
        let (claim, per_word) = match (options.field, options.band) {
            (Some(Field::Fraction), _) => {
                ("the fractions need at least", fraction::BYTES_PER_WORD / 4)
            }
            (Some(_), Some(band)) if options.offset == 0.0 => {
                ("the distances need at least", (BAND_BYTES_PER_WORD * band.min(3.0)) as u64)
            }
            _ => return Ok(trees),
        };
        if !self.fits(per_word * cells / 56)
            && !self.fits(per_word * Estimate::of(mesh, grid, options).words)
        {
            self.check(claim, per_word * Estimate::least(mesh, grid, options).words)?;
        }
        Ok(trees)
    }

    pub fn release_working(&mut self) {
        let bytes = std::mem::take(&mut self.working);
        self.release(bytes);
    }

    /// Sets aside part of what `tree_bytes` leave for a device's buffers, and returns the most for one.
    pub fn reserve_buffers(&mut self, tree_bytes: u64) -> u64 {
        // No variant has more than this many of its largest buffer in use, staging included.
        const BUFFERS: u64 = 8;
        let each = (self.spare().saturating_sub(tree_bytes) / (2 * BUFFERS))
            .clamp(4 << 20, 1 << 30)
            & !0xfff;
        self.reserve(BUFFERS * each.min(64 << 20));
        each
    }

    /// The most that a tree of this grid may take up while it is built.
    pub fn tree_bytes(&self, grid: &Grid) -> u64 {
        let most = grid.dims().map(u64::from).iter().product::<u64>() / 7;
        if self.fits(2 * most) {
            return u64::MAX;
        }
        let once = self.spare().saturating_sub(IN_BOTH_BYTES) / 17 * 16;
        (self.spare() / 2).max(if self.counts_addresses() { 0 } else { once })
    }
}
