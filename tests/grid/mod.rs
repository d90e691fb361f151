//! Where the voxels lie.

mod placement;
