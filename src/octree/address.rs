//! A voxel's place within its tower, packed so that finding its bit takes only shifts.
//!
//! | bits | meaning |
//! |---|---|
//! | 0–5 | bit within the leaf |
//! | 6–8 | leaf within the brick |
//! | 9–17 | brick within the block |
//! | 18–27 | block within the tower |

use fearless_simd::{Simd, i32x8};

pub(crate) const LEAF_SHIFT: u32 = 6;
pub(crate) const BRICK_SHIFT: u32 = 9;
pub(crate) const BLOCK_SHIFT: u32 = 18;
/// Bits in an address.
pub(crate) const ADDRESS_BITS: u32 = 28;

// One definition serves single voxels and SIMD lanes.
macro_rules! address {
    ($x:ident, $y:ident, $z:ident) => {
        (($x & 3) | ($x & 4) << 4u32 | ($x & 56) << 6u32)
            | (($y & 3) << 2u32 | ($y & 4) << 5u32 | ($y & 56) << 9u32)
            | (($z & 3) << 4u32 | ($z & 4) << 6u32 | ($z & !7) << 12u32)
    };
}

/// The address of a voxel, given by its place in the grid.
#[inline(always)]
pub(crate) fn address(x: u32, y: u32, z: u32) -> u32 {
    address!(x, y, z)
}

/// [`address`] for eight voxels.
#[inline(always)]
pub(crate) fn addresses<S: Simd>(x: i32x8<S>, y: i32x8<S>, z: i32x8<S>) -> i32x8<S> {
    address!(x, y, z)
}

/// The bits of eight addresses that their coordinates along one axis give.
#[inline(always)]
pub(crate) fn part_of_addresses<S: Simd>(coordinates: i32x8<S>, axis: u32) -> i32x8<S> {
    let rest = coordinates & if axis == 2 { !7 } else { 56 };
    (coordinates & 3) << (2 * axis) | (coordinates & 4) << (4 + axis) | rest << (6 + 3 * axis)
}
