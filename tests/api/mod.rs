//! The voxelizer and its devices.

mod devices;
