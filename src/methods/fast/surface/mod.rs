//! The `fast` variant for surfaces: it tests boxes of voxels, and paints those that pass.

pub(crate) mod cpu;
