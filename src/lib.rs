//! Exact voxelization of triangle meshes into sparse voxel octrees.

mod error;
mod grid;
mod mesh;
mod octree;
mod parallel;
mod profile;
mod shaders;
mod solid;
mod thesis;
mod vulkan;

pub use error::{Error, ErrorKind, Result};
pub use grid::Grid;
pub use mesh::Mesh;
pub use vulkan::{DeviceInfo, DeviceKind, VulkanSettings, vulkan_devices};
