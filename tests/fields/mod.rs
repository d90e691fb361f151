//! Values on voxels.

mod attributes;
mod fractions;
mod labels;
