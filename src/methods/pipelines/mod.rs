//! The three pipelines that Rauwendaal and Bailey compare in "Hybrid Computational Voxelization
//! Using the Graphics Pipeline" (2013). See `docs/surface-methods.md`.

mod fragment;
mod hybrid;
#[cfg(test)]
mod tests;
mod triangle;

use super::{Painter, dense};
use crate::error::Result;
use crate::grid::boxes::VoxelBox;
use crate::grid::lattice::SnappedMesh;
use crate::octree::TileTree;
use crate::profile::Profile;
use crate::vulkan::Gpu;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Pipeline {
    Triangle,
    Fragment,
    /// Triangles of at least `cutoff` square voxels are drawn.
    Hybrid {
        cutoff: f64,
    },
}

pub(crate) fn voxelize(
    gpu: &mut Gpu,
    mesh: &SnappedMesh,
    painter: &Painter,
    pipeline: Pipeline,
    profile: &mut Profile,
) -> Result<Vec<TileTree>> {
    let (stages, steps): (&[_], fn(&VoxelBox) -> u64) = match pipeline {
        Pipeline::Triangle => (&[triangle::STAGE], triangle::steps),
        Pipeline::Fragment => (&[fragment::STAGE], fragment::steps),
        // The host does not know which way a triangle will go, so it assumes the costlier.
        Pipeline::Hybrid { .. } => (&[triangle::STAGE, fragment::STAGE], fragment::steps),
    };
    if stages.contains(&fragment::STAGE) {
        gpu.check_draws().map_err(|error| {
            crate::Error::device(format!("{error}, or variant triangle or fast"))
        })?;
    }
    let shape = painter.shape;
    gpu.run(profile, |job| {
        dense::voxelize(job, mesh, painter, stages, steps, |job, batch| match pipeline {
            Pipeline::Triangle => triangle::voxelize(job, batch, shape, None),
            Pipeline::Fragment => fragment::voxelize(job, batch, shape, None),
            Pipeline::Hybrid { cutoff } => hybrid::voxelize(job, batch, shape, cutoff),
        })
    })
}

/// The most columns that a box has along any axis, with `slack` added to each side length.
fn most_columns(part: &VoxelBox, slack: u32) -> u64 {
    let [x, y, z] = [0, 1, 2].map(|axis| part.along(axis).len() as u64 + u64::from(slack));
    (x * y).max(y * z).max(z * x)
}
