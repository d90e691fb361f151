//! The scanline variants, after Zhang et al. (2018) and Håkansson (2020).
//!
//! A triangle becomes a list of lines, and each line sets the voxels along it. No voxel is tested
//! against the triangle. `shaders/surface/scanline/` has a twin of each step.

mod cpu;
mod integer;
mod long;
mod path;
mod real;
mod triangle;
mod vulkan;
mod walk;

use self::triangle::{Corners, extents};
use super::{Painter, Shape};
use crate::error::Result;
use crate::grid::lattice::{LATTICE_BITS, SnappedMesh};
use crate::octree::{TileTree, Watch};
use crate::options::Variant;
use crate::profile::Profile;
use crate::vulkan::Gpu;

/// The kind of line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Slv,
    Rlv,
    Ilv,
    Bresenham,
}

impl Method {
    pub fn of(variant: Variant) -> Option<Self> {
        match variant {
            Variant::ScanlineSlv => Some(Self::Slv),
            Variant::ScanlineRlv => Some(Self::Rlv),
            Variant::ScanlineIlv => Some(Self::Ilv),
            Variant::ScanlineBresenham => Some(Self::Bresenham),
            _ => None,
        }
    }

    fn is_integer(self) -> bool {
        matches!(self, Self::Ilv | Self::Bresenham)
    }
}

pub(crate) fn voxelize(
    gpu: Option<&mut Gpu>,
    mesh: &SnappedMesh,
    method: Method,
    watch: Watch,
    profile: &mut Profile,
) -> Result<Vec<TileTree>> {
    let changed = profile.time("snap", || long::set_aside(mesh, method));
    let mesh = changed.as_ref().unwrap_or(mesh);
    let painter =
        &profile.time("snap", || Painter::new(mesh, Shape::Conservative, None).watched(watch));
    match gpu {
        Some(gpu) => gpu.run(profile, |job| vulkan::voxelize(job, mesh, painter, method)),
        None => Ok(cpu::voxelize(mesh, painter, method, profile)),
    }
}

/// No method makes more lines of a triangle than this.
///
/// An integer scanline follows a step of a side, and the two sides take at most twice the box's
/// three spans. Real ones are two for each slice, and at most one for each voxel of the longer of
/// the other spans.
fn most_lines(corners: &Corners) -> u32 {
    let spans = extents(corners).map(|extent| (extent >> LATTICE_BITS) as u32 + 2);
    3 + 2 * spans.iter().sum::<u32>()
}
