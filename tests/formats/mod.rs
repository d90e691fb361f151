//! Voxel files.

mod common;
mod dense;
mod faces;
mod header;
mod header_samples;
mod images;
mod read_back;
mod released;
pub mod svo;
mod vox_scenes;
