//! Keeping a job within the memory that it may use.

mod available;

use std::sync::OnceLock;

use crate::base::error::{Error, Result};
use crate::grid::Grid;
use crate::grid::tower::TowerMap;
use crate::job::estimate::Estimate;
use crate::job::options::{Mode, Options, Variant};
use crate::mesh::Mesh;

/// The program, its stacks and its small allocations.
const BASE_BYTES: u64 = 16 << 20;
/// A Vulkan driver and its shader compiler.
const DRIVER_BYTES: u64 = 128 << 20;
/// Below this, asking the system what it has would cost more than it could save.
const SMALL_JOB_BYTES: u64 = 64 << 20;

/// How much more memory this process may take, by what the machine has to spare and what its
/// container and resource limits allow; `None` where the system does not tell.
pub fn available_memory() -> Option<u64> {
    available::bytes()
}

/// A job's limit, and what it has set aside so far.
pub(crate) struct Budget {
    given: Option<u64>,
    found: OnceLock<u64>,
    /// In use before the job starts.
    resident: u64,
    reserved: u64,
}

impl Budget {
    pub fn new(limit: Option<u64>, mesh: &Mesh) -> Self {
        let resident =
            BASE_BYTES + (size_of_val(mesh.vertices()) + size_of_val(mesh.triangles())) as u64;
        Self { given: limit, found: OnceLock::new(), resident, reserved: resident }
    }

    pub fn limit(&self) -> u64 {
        let find = || available_memory().map_or(u64::MAX, |spare| spare + self.resident);
        self.given.unwrap_or_else(|| *self.found.get_or_init(find))
    }

    pub fn spare(&self) -> u64 {
        self.limit().saturating_sub(self.reserved)
    }

    fn fits(&self, bytes: u64) -> bool {
        (self.given.is_none() && bytes < SMALL_JOB_BYTES)
            || self.reserved.saturating_add(bytes) <= self.limit()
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

    pub fn reserve(&mut self, bytes: u64) {
        self.reserved += bytes;
    }

    /// `claim` is followed by the total with `bytes` more.
    pub fn refusal(&self, claim: &str, bytes: u64) -> Error {
        self.refusal_with(claim, bytes, "a smaller grid, or more memory")
    }

    fn refusal_with(&self, claim: &str, bytes: u64, advice: &str) -> Error {
        let source = if self.given.is_some() { "the limit is" } else { "the machine can spare" };
        Error::out_of_memory(format!(
            "{claim} {} MiB of memory, but {source} {} MiB; use {advice}",
            self.reserved.saturating_add(bytes).div_ceil(1 << 20),
            self.limit() >> 20
        ))
    }

    /// Refuses a job that cannot fit, and sets aside all that it needs besides its octree.
    /// Returns the size that the octree is expected to take at most.
    pub fn plan(
        &mut self,
        mesh: &Mesh,
        grid: &Grid,
        options: &Options,
        on_vulkan: bool,
    ) -> Result<u64> {
        let cells: u64 = grid.dims().map(u64::from).iter().product();
        let (triangles, threads) =
            (mesh.triangles().len() as u64, rayon::current_num_threads() as u64);
        let towers = TowerMap::covering(grid.dims()).len() as u64;
        // Snapped vertices and their hashes, and the bins' contents, or else the mesh on the device and
        // the papers' lists of boxes.
        let per_triangle = if options.variant == Variant::Fast && !on_vulkan { 16 } else { 64 };
        let lists = 20 * mesh.vertices().len() as u64 + per_triangle * triangles;
        let scratch = threads * ((1 << 20) + 2048 * u64::from(grid.dims()[2]).min(4096));
        let needs = |words: u64| {
            // Each thread starts a page in each tower that it has something for.
            let pages = (2 * threads * towers).min(triangles + words / 100);
            let working =
                lists + scratch + 256 * pages + 16 * threads * towers + 200 * towers.min(words);
            // The towers and the finished array both hold the tree for a moment.
            let copies = if options.mode == Mode::Filled { 3 } else { 2 };
            (working + if on_vulkan { DRIVER_BYTES } else { 0 }, copies * 8 * words)
        };
        let (mut working, mut trees) = needs(cells / 56);
        if !self.fits(working + trees) {
            (working, trees) = needs(Estimate::of(mesh, grid, options).words);
            if !self.fits(working + trees) {
                return Err(self.refusal("the job needs about", working + trees));
            }
        }
        self.reserve(working);
        Ok(trees)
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
        if self.fits(2 * most) { u64::MAX } else { self.spare() / 2 }
    }
}
