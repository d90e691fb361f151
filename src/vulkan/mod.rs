//! Vulkan plumbing that knows nothing of voxels.
//!
//! ```text
//! gpu.run(profile, |recorder| {
//!     recorder.stage("upload");
//!     let terms = recorder.upload("terms", &numbers)?;
//!     let mut sums = recorder.buffer::<u32>("sums", numbers.len())?;
//!     recorder.stage("add");
//!     recorder.dispatch(&ADD, &[&terms, &sums], &push, Launch::threads(numbers.len()))?;
//!     recorder.stage("download");
//!     Ok(recorder.download(&mut sums, 0..10)?.to_vec())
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
mod indirect;
mod instance;
mod layout;
mod limits;
mod memory;
mod owned;
mod physical;
mod pipeline;
mod recorder;
mod settings;
mod shader;
mod submission;
mod system;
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
pub(crate) use indirect::{Count, Groups};
pub(crate) use limits::Limits;
pub use physical::{DeviceInfo, DeviceKind, vulkan_devices};
pub(crate) use recorder::Recorder;
pub use settings::VulkanSettings;

pub(crate) use transfer::{Download, Readback};
