//! The scanline variants, after Zhang et al. (2018) and Håkansson (2020).
//!
//! A triangle becomes a list of lines, and each line sets the voxels along it. No voxel is tested
//! against the triangle. `shaders/methods/scanline/` has a twin of each step.

mod cpu;
mod integer;
mod long;
mod path;
mod real;
mod triangle;
mod vulkan;
mod walk;

use self::triangle::{LatticeTriangle, extents};
use crate::base::error::Result;
use crate::base::profile::Profile;
use crate::exact::surface::{Painter, VoxelShape};
use crate::grid::lattice::{LATTICE_BITS, SnappedMesh};
use crate::octree::{TowerTree, Watch};
use crate::vulkan::Gpu;

/// The kind of line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LineKind {
    Slv,
    Rlv,
    Ilv,
    Bresenham,
}

impl LineKind {
    fn is_integer(self) -> bool {
        matches!(self, Self::Ilv | Self::Bresenham)
    }
}

pub(crate) fn voxelize(
    gpu: Option<&mut Gpu>,
    mesh: &SnappedMesh,
    kind: LineKind,
    watch: Watch,
    profile: &mut Profile,
) -> Result<Vec<TowerTree>> {
    let changed = profile.time("snap", || long::set_aside(mesh, kind));
    let mesh = changed.as_ref().unwrap_or(mesh);
    let painter = &profile.time("snap", || Painter::new(mesh, VoxelShape::Cube).watched(watch));
    match gpu {
        Some(gpu) => gpu.run(profile, |recorder| vulkan::voxelize(recorder, mesh, painter, kind)),
        None => Ok(cpu::voxelize(mesh, painter, kind, profile)),
    }
}

/// No method makes more lines of a triangle than this.
///
/// An integer scanline follows a step of a side, and the two sides take at most twice the box's
/// three spans. Real ones are two for each slice, and at most one for each voxel of the longer of
/// the other spans.
fn most_lines(corners: &LatticeTriangle) -> u32 {
    let spans = extents(corners).map(|extent| (extent >> LATTICE_BITS) as u32 + 2);
    3 + 2 * spans.iter().sum::<u32>()
}
