//! Vulkan plumbing that knows nothing of voxels.
//!
//! ```text
//! gpu.run(profile, |job| {
//!     job.stage("upload");
//!     let terms = job.upload("terms", &numbers)?;
//!     let mut sums = job.buffer::<u32>("sums", numbers.len())?;
//!     job.stage("add");
//!     job.dispatch(&ADD, &[&terms, &sums], &push, Launch::threads(numbers.len()))?;
//!     job.stage("download");
//!     Ok(job.download(&mut sums, 0..10)?.to_vec())
//! })
//! ```

mod buffer;
mod commands;
mod descriptors;
mod device;
mod dispatch;
mod draw;
mod failure;
mod framebuffer;
mod gpu;
mod graphics;
mod instance;
mod job;
mod layout;
mod limits;
mod memory;
mod owned;
mod physical;
mod pipeline;
mod settings;
mod shader;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod timer;
mod transfer;
mod validation;

pub(crate) use buffer::{Bindable, Buffer};
pub(crate) use dispatch::Launch;
pub(crate) use draw::{Draw, DrawCommand, Vertices};
pub(crate) use gpu::Gpu;
pub(crate) use job::Job;
pub(crate) use limits::Limits;
pub use physical::{DeviceInfo, DeviceKind, vulkan_devices};
pub use settings::VulkanSettings;
pub(crate) use shader::{Binding, Shader};
