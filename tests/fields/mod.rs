//! Values on voxels.

mod attributes;
