//! Exact voxelization of triangle meshes into sparse voxel octrees.

mod error;
mod grid;
mod mesh;
mod octree;
mod parallel;
mod profile;
mod solid;

pub use error::{Error, ErrorKind, Result};
pub use grid::Grid;
pub use mesh::Mesh;
