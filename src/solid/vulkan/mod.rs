//! The `fast` solid variant on Vulkan.
//!
//! The device finds the crossings, which is nearly all the arithmetic, and appends them to a list
//! whose size is bounded beforehand. The host sweeps them into the octree as the native path does.

mod pieces;
mod tiny;

use super::{Filler, Rule};
use crate::error::Result;
use crate::grid::lattice::SnappedMesh;
use crate::octree::TileTree;
use crate::profile::Profile;
use crate::vulkan::{Gpu, Job};

/// The most crossings in one batch. More would save few submissions and cost cache.
const BATCH_CROSSINGS: usize = 1 << 22;

pub(crate) fn voxelize(
    gpu: &mut Gpu,
    mesh: &SnappedMesh,
    rule: Rule,
    profile: &mut Profile,
) -> Result<Vec<TileTree>> {
    gpu.run(profile, |job| {
        let binned = tiny::rasterize_or_defer(job, mesh)?;
        let filler = job.profile.time("bin", || Filler::new(mesh, rule));
        pieces::fill_tiles(job, mesh, &binned, &filler)
    })
}

/// How many crossings of type `T` a batch may have: at least `least`, so that a limit too low for
/// any progress fails in the allocation, with its message.
fn batch_capacity<T>(job: &Job, least: usize) -> usize {
    job.limits().buffer_len::<T>().min(BATCH_CROSSINGS).max(least)
}
