//! What every other folder may use, and what knows nothing of meshes or voxels.

pub(crate) mod disk;
pub(crate) mod error;
pub(crate) mod memory;
pub(crate) mod named;
pub(crate) mod pages;
pub(crate) mod parallel;
pub(crate) mod profile;
pub(crate) mod progress;
pub(crate) mod reused;
pub(crate) mod room;
pub(crate) mod simd;
