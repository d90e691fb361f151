//! The three pipelines that Rauwendaal and Bailey compare in "Hybrid Computational Voxelization
//! Using the Graphics Parallelism" (2013). See `docs/surface-methods.md`.

mod fragment;
mod hybrid;
#[cfg(test)]
mod tests;
mod triangle;

pub(crate) use self::hybrid::SOFTWARE_CUTOFF;
use crate::base::error::Result;
use crate::base::profile::Profile;
use crate::exact::surface::Painter;
use crate::grid::boxes::VoxelBox;
use crate::grid::lattice::SnappedMesh;
use crate::methods::dense;
use crate::octree::TowerTree;
use crate::vulkan::{Buffer, DrawCommand, Gpu};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Parallelism {
    Triangle,
    Fragment,
    /// Triangles of at least `cutoff` square voxels are drawn. With none, the device decides.
    Hybrid {
        cutoff: Option<f64>,
    },
}

/// The triangles that `hybrid`'s first pass leaves to the second.
struct Large {
    /// The least area, in square voxels, seen along the dominant axis.
    cutoff: f32,
    /// Indices into the chunk.
    triangles: Buffer<u32>,
    draw: Buffer<DrawCommand>,
}

pub(crate) fn voxelize(
    gpu: &mut Gpu,
    mesh: &SnappedMesh,
    painter: &Painter,
    parallelism: Parallelism,
    profile: &mut Profile,
) -> Result<Vec<TowerTree>> {
    let (stages, steps): (&[_], fn(&VoxelBox) -> u64) = match parallelism {
        Parallelism::Triangle => (&[triangle::STAGE], triangle::steps),
        Parallelism::Fragment => (&[fragment::STAGE], fragment::steps),
        // The host does not know which way a triangle will go, so it assumes the costlier.
        Parallelism::Hybrid { .. } => (&[triangle::STAGE, fragment::STAGE], fragment::steps),
    };
    if stages.contains(&fragment::STAGE) {
        gpu.check_draws().map_err(|error| {
            crate::Error::device(format!("{error}, or variant triangle or fast"))
        })?;
    }
    let (shape, device) = (painter.shape, gpu.info().kind());
    gpu.run(profile, |recorder| {
        dense::voxelize(
            recorder,
            mesh,
            painter,
            stages,
            steps,
            |recorder, loaded| match parallelism {
                Parallelism::Triangle => triangle::voxelize(recorder, loaded, shape, None),
                Parallelism::Fragment => fragment::voxelize(recorder, loaded, shape, None),
                Parallelism::Hybrid { cutoff } => {
                    hybrid::voxelize(recorder, loaded, shape, hybrid::cutoff_on(device, cutoff))
                }
            },
        )
    })
}

/// The most columns that a box has along any axis, with `slack` added to each side length.
fn most_columns(part: &VoxelBox, slack: u32) -> u64 {
    let [x, y, z] = [0, 1, 2].map(|axis| part.along(axis).len() as u64 + u64::from(slack));
    (x * y).max(y * z).max(z * x)
}
