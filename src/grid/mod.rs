//! Where the voxels lie in the mesh's space, and the mesh moved into theirs.

pub(crate) mod bins;
pub(crate) mod boxes;
pub(crate) mod lanes;
pub(crate) mod lattice;
pub(crate) mod placement;
pub(crate) mod tower;

use crate::base::error::{Error, Result};

/// A box of cubic voxels in the mesh's coordinates.
///
/// Voxel `[i, j, k]` spans `origin + [i, i + 1] * voxel_size` along x, and likewise along y and z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    dims: [u32; 3],
    origin: [f64; 3],
    voxel_size: f64,
}

impl Grid {
    /// The most voxels along one axis.
    pub const MAX_DIM: u32 = 1 << 16;

    pub(crate) fn new(dims: [u32; 3], origin: [f64; 3], voxel_size: f64) -> Result<Self> {
        if !dims.iter().all(|dim| (1..=Self::MAX_DIM).contains(dim)) {
            return Err(Error::input(format!(
                "the grid is {dims:?} voxels, but each axis must have 1 to {}",
                Self::MAX_DIM
            )));
        }
        let far_corner = [0, 1, 2].map(|axis| origin[axis] + f64::from(dims[axis]) * voxel_size);
        if !(voxel_size > 0.0 && voxel_size.is_normal() && far_corner.iter().all(|c| c.is_finite()))
        {
            return Err(Error::input(format!(
                "a grid at {origin:?} with voxels of size {voxel_size:?} is outside the range of \
                 64-bit floats; check the units"
            )));
        }
        // Adding zero turns -0.0 into 0.0, so that equal placements have equal bytes.
        Ok(Self { dims, origin: origin.map(|c| c + 0.0), voxel_size })
    }

    /// The number of voxels along x, y and z.
    pub fn dims(&self) -> [u32; 3] {
        self.dims
    }

    /// The minimum corner of voxel `[0, 0, 0]`.
    pub fn origin(&self) -> [f64; 3] {
        self.origin
    }

    /// The length of a voxel's edge.
    pub fn voxel_size(&self) -> f64 {
        self.voxel_size
    }

    /// The centre of a voxel.
    pub fn center_of(&self, index: [u32; 3]) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.origin[axis] + (f64::from(index[axis]) + 0.5) * self.voxel_size)
    }

    /// The voxel that holds a point, or `None` outside the grid. A voxel owns its low faces.
    pub fn index_of(&self, point: [f64; 3]) -> Option<[u32; 3]> {
        let scaled = [0, 1, 2].map(|axis| (point[axis] - self.origin[axis]) / self.voxel_size);
        (0..3)
            .all(|axis| (0.0..f64::from(self.dims[axis])).contains(&scaled[axis]))
            .then(|| scaled.map(|c| c as u32))
    }
}
