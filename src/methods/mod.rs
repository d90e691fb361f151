//! The ways to voxelize a snapped mesh, a folder for each.
//!
//! Two are no methods: `dense` is the bit grid that the papers' surface methods draw into, and `relay`
//! takes `fast` and `thesis` through their windows.

pub(crate) mod dense;
pub(crate) mod fast;
pub(crate) mod pipelines;
pub(crate) mod relay;
pub(crate) mod scanline;
pub(crate) mod thesis;
