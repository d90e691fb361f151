//! The binary, run as a user runs it.

mod batch;
mod bench;
mod fields;
mod habits;
mod outputs;
mod voxelize;
mod warnings;
