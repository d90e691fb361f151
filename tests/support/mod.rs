//! What the tests share: meshes, references, and ways to run a job.

#[cfg(feature = "cli")]
pub mod folder;
pub mod rig;
pub mod shapes;
pub mod solid_reference;
pub mod surface_reference;
pub mod winding;
