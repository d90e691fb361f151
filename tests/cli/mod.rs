//! The binary, run as a user runs it.

mod batch;
mod bench;
mod fields;
mod voxelize;
