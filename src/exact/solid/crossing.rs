//! A place where a column of voxel centres passes through the surface, packed so that finding its bit
//! takes only shifts.
//!
//! | bits | of the voxel below it |
//! |---|---|
//! | 0–5 | bit within the leaf |
//! | 6–8 | leaf within the brick |
//! | 9 | set if the triangle faces down |
//! | 10–18 | brick within the block |
//! | 19–28 | block within the tower |

use fearless_simd::Simd;

use crate::base::simd::Ints;

pub(super) const LEAF_SHIFT: u32 = 6;
pub(crate) const DOWNWARD_SHIFT: u32 = 9;
pub(super) const BRICK_SHIFT: u32 = 10;
pub(super) const BLOCK_SHIFT: u32 = 19;
pub(super) const CROSSING_BITS: u32 = 29;

// One definition serves single crossings and SIMD lanes.
macro_rules! spread {
    ($c:expr, $axis:expr) => {
        ($c & 3) << (2 * $axis)
            | ($c & 4) << (4 + $axis)
            | ($c & if $axis == 2 { !7 } else { 56 }) << (7 + 3 * $axis)
    };
}

/// A crossing above the centres of voxels `0..=z` of the grid's column `x, y`, and below the rest.
#[inline(always)]
pub(crate) fn crossing(x: u32, y: u32, z: u32, downward: bool) -> u32 {
    let part = |c: u32, axis: u32| spread!(c, axis);
    part(x, 0) | part(y, 1) | part(z, 2) | u32::from(downward) << DOWNWARD_SHIFT
}

/// The bits of crossings that their coordinates along one axis give.
#[inline(always)]
pub(crate) fn part_of_crossings<S: Simd, V: Ints<S>>(coordinates: V, axis: u32) -> V {
    spread!(coordinates, axis)
}
