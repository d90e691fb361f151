//! Voxel files.

mod common;
mod dense;
mod header;
mod header_samples;
mod images;
mod released;
pub mod svo;
