//! Voxelizing through the public API and the command line.
//!
//! Vulkan runs under the validation layer, whose messages fail the job. A machine without a driver
//! or the layer fails these tests; `scripts/test.sh` installs both.

mod attributes;
mod batch;
mod bench;
mod cli;
mod compare;
mod devices;
mod formats;
mod limits;
mod placement;
mod released;
mod render;
mod repair;
mod rig;
mod scanline;
mod shapes;
mod solid_known;
mod solid_random;
mod solid_reference;
mod solid_stress;
mod surface_known;
mod surface_pipelines;
mod surface_random;
mod surface_reference;
mod svo;
mod winding;
