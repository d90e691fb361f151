//! Values on voxels.

mod attributes;
mod distances;
mod fractions;
mod labels;
