//! Exact voxelization of triangle meshes into sparse voxel octrees, on Vulkan or the CPU.
//!
//! A [`Voxelizer`] turns a [`Mesh`] and [`Options`] into [`Voxels`] and a [`Report`]:
//!
//! ```
//! use voxvk::{Device, Mesh, Options, Voxelizer};
//!
//! let corners = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
//! let tetrahedron = Mesh::new(corners, vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])?;
//!
//! let mut voxelizer = Voxelizer::new(Device::Auto);
//! let voxels = voxelizer.voxelize(&tetrahedron, &Options::new().grid(64))?.voxels;
//!
//! assert_eq!(voxels.count(), 43_680);
//! assert!(voxels.contains([0.1, 0.2, 0.3]));
//! # Ok::<(), voxvk::Error>(())
//! ```
//!
//! [`Mesh::read`] reads mesh files; [`Voxels::save`] and [`Voxels::load`] write and read voxel files.
//!
//! Positions are rounded once, to 1/256 of a voxel, and every later decision is exact. So the
//! result does not depend on the device, the number of threads or the exact [`Variant`] chosen.

mod advice;
mod attributes;
mod compare;
mod device;
mod error;
mod estimate;
mod fast;
mod formats;
mod grid;
mod job;
mod memory;
mod mesh;
mod named;
mod octree;
mod options;
mod pages;
mod parallel;
mod profile;
mod progress;
mod render;
mod report;
mod shaders;
mod simd;
mod solid;
mod surface;
mod thesis;
mod voxelizer;
mod voxels;
mod vulkan;

pub use compare::Comparison;
pub use device::Device;
pub use error::{Error, ErrorKind, Result};
pub use formats::{Format, SaveOptions};
pub use grid::Grid;
pub use memory::available_memory;
pub use mesh::{Defects, Mesh, Repair, UpAxis};
pub use options::{Fill, Mode, Options, Variant};
pub use progress::Progress;
pub use render::{Direction, Picture, View};
pub use report::Report;
pub use voxelizer::{Voxelization, Voxelizer};
pub use voxels::{Voxel, Voxels};
pub use vulkan::{DeviceInfo, DeviceKind, VulkanSettings, vulkan_devices};
