//! The fills for what a mesh cannot say, and noticing when one would suit it.

pub(super) mod below;
pub(super) mod boxed;
mod frame;
pub(super) mod hints;
