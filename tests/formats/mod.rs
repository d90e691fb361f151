//! Voxel files.

mod common;
mod dense;
mod released;
pub mod svo;
