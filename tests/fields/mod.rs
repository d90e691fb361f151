//! Values on voxels.

mod attributes;
mod cutouts;
mod distances;
mod fractions;
mod labels;
