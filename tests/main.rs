//! The tests of the public API and the command line, in folders that mirror `src/`.
//!
//! Vulkan runs under the validation layer, whose messages fail the job. A machine without a driver
//! or the layer fails these tests; `scripts/test.sh` installs both.

mod api;
#[cfg(feature = "cli")]
mod cli;
mod fields;
mod formats;
mod grid;
mod inside;
mod job;
mod mesh;
mod methods;
mod render;
mod support;
mod voxels;
