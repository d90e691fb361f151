//! Triangles a few voxels across, cut into boxes that `tiny` can test a lane each.

use fearless_simd::prelude::*;
use fearless_simd::{i32x8, mask32x8};

use super::{Boxes, tiny};
use crate::exact::surface::VoxelShape;
use crate::grid::lanes::{Corners, LANES, MOST_LANES, Packed};
use crate::grid::tower::TOWER_SIDE;
use crate::octree::canvas::Canvas;

/// A triangle with more boxes misses so many of them that `descent` is faster. That gains more from
/// sixteen lanes.
const MOST_BOXES: [i32; 2] = [8, 4];
const SIDE: i32 = 4;

/// Boxes that wait for a full set of lanes.
pub(super) struct SplitTriangles<S: Simd> {
    simd: S,
    shape: VoxelShape,
    /// The corners, the first voxel and the last.
    waiting: Packed<{ MOST_LANES + LANES }, 15>,
}

impl<S: Simd> SplitTriangles<S> {
    #[inline(always)]
    pub fn new(simd: S, shape: VoxelShape) -> Self {
        Self { simd, shape, waiting: Packed::new() }
    }

    /// The lanes whose triangles this way suits.
    #[inline(always)]
    pub fn suits(boxes: &Boxes<S, i32x8<S>>) -> mask32x8<S> {
        let mut count = i32x8::splat(boxes.extent.token(), 1);
        for axis in 0..3 {
            count *= ((boxes.last[axis] - boxes.first[axis]) >> 2) + 1;
        }
        boxes.extent.simd_le(tiny::MOST_EXTENT)
            & count.simd_le(MOST_BOXES[usize::from(S::i32s::LEN >= 16)])
    }

    /// Takes some lanes of a batch.
    #[inline(always)]
    pub fn add(
        &mut self,
        &Corners([[ax, ay, az], [bx, by, bz], [cx, cy, cz]]): &Corners<i32x8<S>>,
        &Boxes { first, last, .. }: &Boxes<S, i32x8<S>>,
        mut left: mask32x8<S>,
        canvas: &mut Canvas,
    ) {
        let [mut x, mut y, mut z] = first;
        while left.any_true() {
            if self.waiting.len() >= S::i32s::LEN {
                self.paint_down_to(S::i32s::LEN - 1, canvas);
            }
            let [to_x, to_y, to_z] = [
                last[0].min(x + (SIDE - 1)),
                last[1].min(y + (SIDE - 1)),
                last[2].min(z + (SIDE - 1)),
            ];
            self.waiting
                .push([ax, ay, az, bx, by, bz, cx, cy, cz, x, y, z, to_x, to_y, to_z], left);
            let row_ends = to_x.simd_eq(last[0]);
            let layer_ends = row_ends & to_y.simd_eq(last[1]);
            x = row_ends.select(first[0], x + SIDE);
            y = layer_ends.select(first[1], row_ends.select(y + SIDE, y));
            z = layer_ends.select(z + SIDE, z);
            left &= z.simd_le(last[2]);
        }
    }

    /// Paints until no more than so many boxes wait.
    #[inline(never)]
    pub fn paint_down_to(&mut self, most: usize, canvas: &mut Canvas) {
        let simd = self.simd;
        simd.vectorize(
            #[inline(always)]
            || {
                while self.waiting.len() > most {
                    let (values, count) = self.waiting.pop::<S, S::i32s>(simd);
                    let [ax, ay, az, bx, by, bz, cx, cy, cz, x, y, z, to_x, to_y, to_z] = values;
                    let corners = Corners([[ax, ay, az], [bx, by, bz], [cx, cy, cz]]);
                    let ends = [[x, y, z], [to_x, to_y, to_z]];
                    let voxels =
                        tiny::voxels::<S, { SIDE as usize }>(simd, &corners, ends, self.shape);
                    let within = TOWER_SIDE as i32 - 1;
                    canvas.stamp_lanes(simd, [x & within, y & within, z], voxels, count);
                }
            },
        );
    }
}
