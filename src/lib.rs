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

// Each of these imports only from those below it; `tests/layout.rs` holds them to that.
mod api;

mod render;

mod formats;

mod job;

mod voxels;

mod fields;

mod inside;

mod methods;

mod exact;

mod octree;

mod grid;

mod mesh;

mod shaders;

mod vulkan;

mod base;

pub use api::{Device, Report, Saved, Voxelization, Voxelizer};
pub use base::error::{Error, ErrorKind, Result};
pub use base::progress::Progress;
pub use fields::values::Field;
pub use formats::{Format, LoadOptions, NewFile, SaveOptions};
pub use grid::Grid;
pub use inside::{Defects, Repair};
pub use job::memory::available_memory;
pub use job::options::{Fill, Mode, Options, Variant};
pub use mesh::{Mesh, MeshSpace, ReadOptions, Texture, UpAxis};
pub use render::{Direction, Picture, View};
pub use voxels::combine::Combination;
pub use voxels::compare::Comparison;
pub use voxels::dense::DenseOptions;
pub use voxels::dense::number::Number;
pub use voxels::values::{Label, Value};
pub use voxels::{Voxel, Voxels};
pub use vulkan::{DeviceInfo, DeviceKind, VulkanSettings, vulkan_devices};
