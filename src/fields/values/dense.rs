//! Values as a dense array.

use super::runs::Runs;
use super::visit::Patch;
use crate::octree::Octree;
use crate::octree::node::leaf_bit;
use crate::octree::runs::Piece;
use crate::octree::walk::Content;

/// The type of an array's elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Element {
    /// A byte of 0 or 1, for voxels without a field.
    Bool,
    U8,
    U16,
    F32,
}

impl Element {
    pub fn bytes(self) -> usize {
        match self {
            Self::Bool | Self::U8 => 1,
            Self::U16 => 2,
            Self::F32 => 4,
        }
    }
}

/// Overwrites a piece's array with what `convert` makes of each voxel's value.
pub(crate) fn fill<T: Copy>(
    (octree, runs): (&Octree, &Runs),
    piece: &Piece,
    array: &mut [T],
    convert: impl Fn(u32) -> T,
) {
    array.fill(convert(0));
    let ([low, high], [slow, middle, fast]) = (piece.corners(), piece.order());
    let (rows, row_len) = ((high[middle] - low[middle]) as usize, piece.row_len());
    runs.visit(octree, [low, high], |cube, patch| {
        let (ranges, mut voxel) = (cube.within(low, high), [0; 3]);
        for plane in ranges[slow].clone() {
            for row in ranges[middle].clone() {
                let before = (plane - low[slow]) as usize * rows + (row - low[middle]) as usize;
                let start = before * row_len + (ranges[fast].start - low[fast]) as usize;
                let places = &mut array[start..][..ranges[fast].len()];
                if let (Patch::Uniform(value), Content::Full) = (&patch, cube.content) {
                    places.fill(convert(*value));
                    continue;
                }
                for (place, column) in places.iter_mut().zip(ranges[fast].clone()) {
                    (voxel[slow], voxel[middle], voxel[fast]) = (plane, row, column);
                    let bit = leaf_bit(voxel);
                    *place = convert(match patch {
                        Patch::Uniform(value) => value * (cube.leaf_bits() >> bit & 1) as u32,
                        Patch::Varied(values) => values[bit as usize],
                    });
                }
            }
        }
    });
}
