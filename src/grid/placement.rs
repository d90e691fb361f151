//! Choosing the grid for a mesh.

use glam::{DVec3, UVec3};

use super::Grid;
use super::lattice::VOXEL;
use crate::base::error::{Error, Result};

/// What fixes the size of the voxels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Resolution {
    Dims([u32; 3]),
    VoxelSize(f64),
}

/// The options that decide where the grid lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placement {
    pub resolution: Resolution,
    pub bounds: Option<[[f64; 3]; 2]>,
    pub center: bool,
    pub pad: u32,
}

impl Placement {
    /// Finds what is wrong whatever the mesh.
    pub fn check(&self) -> Result<()> {
        let smallest_dim = match self.resolution {
            Resolution::Dims(dims) => {
                if let Some(dim) = dims.iter().find(|dim| !(1..=Grid::MAX_DIM).contains(dim)) {
                    return Err(Error::usage(format!(
                        "a grid needs 1 to {} voxels on each axis, not {dim}",
                        Grid::MAX_DIM
                    )));
                }
                UVec3::from(dims).min_element()
            }
            Resolution::VoxelSize(size) if size > 0.0 && size.is_normal() => Grid::MAX_DIM,
            Resolution::VoxelSize(size) => {
                return Err(Error::usage(format!(
                    "the voxel size must be a finite number above 0, not {size:?}"
                )));
            }
        };
        if self.pad > (smallest_dim - 1) / 2 {
            return Err(Error::usage(format!(
                "a pad of {} on both sides leaves nothing of {smallest_dim} voxels; \
                 use a smaller pad or a larger grid",
                self.pad
            )));
        }
        if let Some(bounds) = self.bounds {
            let [min, max] = bounds.map(DVec3::from);
            if !((max - min).is_finite() && min.cmple(max).all() && min != max) {
                return Err(Error::usage(format!(
                    "the bounds must be a finite minimum corner and then a larger maximum corner, \
                     not {:?} and {:?}",
                    bounds[0], bounds[1]
                )));
            }
        }
        Ok(())
    }

    /// The grid for a mesh with these bounds. The placement must have passed [`Self::check`].
    pub fn place(&self, mesh_bounds: [[f64; 3]; 2]) -> Result<Grid> {
        let [min, max] = self.bounds.unwrap_or(mesh_bounds).map(DVec3::from);
        let extent = max - min;
        let (inner, voxel_size) = match self.resolution {
            Resolution::Dims(_) if min == max => {
                return Err(Error::input(format!(
                    "all faces lie in the one point {:?}, which gives a grid no scale; \
                     set a voxel size or bounds",
                    min.to_array()
                )));
            }
            Resolution::Dims(dims) => {
                let inner = UVec3::from(dims) - 2 * self.pad;
                (inner, (extent / inner.as_dvec3()).max_element())
            }
            Resolution::VoxelSize(size) => (self.voxels_to_cover(extent, size)?, size),
        };
        let slack = if self.center { inner.as_dvec3() * voxel_size - extent } else { DVec3::ZERO };
        let origin = min - slack / 2.0 - f64::from(self.pad) * voxel_size;
        Grid::new((inner + 2 * self.pad).into(), origin.into(), voxel_size)
    }

    /// The box is measured on the lattice, as the mesh will be, so rounding noise adds no layer.
    fn voxels_to_cover(&self, extent: DVec3, voxel_size: f64) -> Result<UVec3> {
        let steps = (extent / voxel_size * f64::from(VOXEL)).map(f64::round_ties_even);
        let voxels = (steps / f64::from(VOXEL)).ceil().max(DVec3::ONE);
        let room = f64::from(Grid::MAX_DIM - 2 * self.pad);
        if voxels.max_element() > room {
            return Err(Error::limit(format!(
                "voxels of size {voxel_size:?} over a box of size {:?} exceed the limit of {} per \
                 axis; use a voxel size of at least {:?}, or check the mesh's units",
                extent.to_array(),
                Grid::MAX_DIM,
                extent.max_element() / room
            )));
        }
        Ok(voxels.as_uvec3())
    }
}
