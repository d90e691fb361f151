//! Voxel files.

mod common;
mod released;
pub mod svo;
