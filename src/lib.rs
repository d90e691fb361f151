//! Exact voxelization of triangle meshes into sparse voxel octrees.

mod error;
mod grid;
mod mesh;
mod profile;

pub use error::{Error, ErrorKind, Result};
pub use grid::Grid;
pub use mesh::Mesh;
