//! The ways to voxelize a snapped mesh, a folder for each.
//!
//! `dense` and `window` are no methods, but the bit grid that the papers' methods draw into.

pub(crate) mod dense;
pub(crate) mod fast;
pub(crate) mod pipelines;
pub(crate) mod scanline;
pub(crate) mod thesis;
mod window;
