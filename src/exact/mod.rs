//! The rules that all methods share, in integers: where a column crosses a triangle, and whether a
//! voxel touches one. Each has the last step that turns a method's findings into the octree.

pub(crate) mod int;
pub(crate) mod solid;
pub(crate) mod surface;
#[cfg(test)]
mod tests;
