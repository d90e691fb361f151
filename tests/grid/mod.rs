//! Where the voxels lie.

mod frames;
mod placement;
