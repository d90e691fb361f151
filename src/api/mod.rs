//! What a caller holds: the voxelizer, its choice of device, and its report.

mod derived;
mod device;
mod forecast;
mod report;
mod saved;
mod voxelizer;

pub use self::device::Device;
pub use self::report::Report;
pub use self::saved::Saved;
pub use self::voxelizer::{Voxelization, Voxelizer};
