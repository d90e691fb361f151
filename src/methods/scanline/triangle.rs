//! What the real and the integer method both need to know of a triangle.

use std::array::from_fn;

pub(super) type LatticeTriangle = [[i32; 3]; 3];

/// Twice the area vector. Within `MAX_EXTENT`, its parts fit 39 bits.
#[inline]
pub(super) fn normal([a, b, c]: &LatticeTriangle) -> [i64; 3] {
    let side = |to: &[i32; 3], axis: usize| i64::from(to[axis % 3] - a[axis % 3]);
    from_fn(|axis| side(b, axis + 1) * side(c, axis + 2) - side(b, axis + 2) * side(c, axis + 1))
}

/// The first of the axes along which a vector is longest.
#[inline]
pub(super) fn dominant_axis(vector: [i64; 3]) -> usize {
    let [x, y, z] = vector.map(i64::abs);
    if x >= y && x >= z { 0 } else { 1 + usize::from(z > y) }
}

/// The corners, rising along an axis. Equal ones keep their order, as in the shaders.
#[inline]
pub(super) fn sorted_along(mut corners: LatticeTriangle, axis: usize) -> LatticeTriangle {
    for first in [0, 1, 0] {
        if corners[first][axis] > corners[first + 1][axis] {
            corners.swap(first, first + 1);
        }
    }
    corners
}

/// The sides of the bounding box.
#[inline]
pub(super) fn extents([a, b, c]: &LatticeTriangle) -> [i32; 3] {
    from_fn(|axis| a[axis].max(b[axis]).max(c[axis]) - a[axis].min(b[axis]).min(c[axis]))
}
