//! A place where a column of voxel centres passes through the surface, packed into 32 bits.

use crate::octree::address::{ADDRESS_BITS, address};

/// The bit, above the address, that marks a downward-facing triangle.
pub(crate) const DOWNWARD_SHIFT: u32 = ADDRESS_BITS;

/// A crossing above the centres of voxels `0..=z` of the grid's column `x, y`, and below the rest.
/// It holds the address of voxel `z` within the column's tower.
#[inline(always)]
pub(crate) fn crossing(x: u32, y: u32, z: u32, downward: bool) -> u32 {
    address(x, y, z) | u32::from(downward) << DOWNWARD_SHIFT
}
