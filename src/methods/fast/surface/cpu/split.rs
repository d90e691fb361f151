//! Triangles a few voxels across, cut into boxes that `tiny` can test eight at a time.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::tiny;
use crate::exact::surface::VoxelShape;
use crate::grid::boxes::VoxelBox;
use crate::grid::lanes::{Batch, LANES};
use crate::grid::lattice::SnappedMesh;
use crate::octree::canvas::Canvas;

/// A triangle with more boxes misses so many of them that `descent` is faster. That gains more from
/// sixteen lanes.
const MOST_BOXES: [i32; 2] = [8, 4];
const SIDE: i32 = 4;

/// Boxes that wait for a full set of lanes.
pub(super) struct SplitTriangles<'a, S: Simd> {
    simd: S,
    mesh: &'a SnappedMesh<'a>,
    shape: VoxelShape,
    triangles: [[u32; 3]; LANES],
    first: [[i32; LANES]; 3],
    last: [[i32; LANES]; 3],
    len: usize,
}

impl<'a, S: Simd> SplitTriangles<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, mesh: &'a SnappedMesh, shape: VoxelShape) -> Self {
        let (first, last) = Default::default();
        Self { simd, mesh, shape, triangles: Default::default(), first, last, len: 0 }
    }

    /// The lanes, as bits, whose triangles this way suits.
    #[inline(always)]
    pub fn suits(boxes: &super::Boxes<S>) -> u64 {
        let mut count = i32x8::splat(boxes.extent.token(), 1);
        for axis in 0..3 {
            count *= ((boxes.last[axis] - boxes.first[axis]) >> 2) + 1;
        }
        (boxes.extent.simd_le(tiny::MOST_EXTENT)
            & count.simd_le(MOST_BOXES[usize::from(S::i32s::LEN >= 16)]))
        .to_bitmask()
    }

    #[inline(always)]
    pub fn add(
        &mut self,
        triangle: [u32; 3],
        VoxelBox { low, high }: VoxelBox,
        canvas: &mut Canvas,
    ) {
        let mut corner = low;
        while corner[2] < high[2] {
            let lane = self.len % LANES;
            self.triangles[lane] = triangle;
            for axis in 0..3 {
                self.first[axis][lane] = corner[axis];
                self.last[axis][lane] = high[axis].min(corner[axis] + SIDE) - 1;
            }
            self.len += 1;
            if self.len == LANES {
                self.paint(canvas);
            }
            // One flat loop mispredicts less than three short ones.
            let row_ends = corner[0] + SIDE >= high[0];
            let layer_ends = row_ends & (corner[1] + SIDE >= high[1]);
            corner[0] = if row_ends { low[0] } else { corner[0] + SIDE };
            corner[1] = if layer_ends { low[1] } else { corner[1] + SIDE * i32::from(row_ends) };
            corner[2] += SIDE * i32::from(layer_ends);
        }
    }

    /// Paints the boxes that wait.
    #[inline(never)]
    pub fn paint(&mut self, canvas: &mut Canvas) {
        let (simd, count) = (self.simd, std::mem::take(&mut self.len));
        simd.vectorize(
            #[inline(always)]
            || {
                let Batch { corners, .. } = Batch::new(simd, self.mesh, self.triangles, count);
                let ends = [load(simd, &self.first), load(simd, &self.last)];
                tiny::paint::<S, { SIDE as usize }>(
                    simd, &corners, ends, count, self.shape, canvas,
                );
            },
        );
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, [x, y, z]: &[[i32; LANES]; 3]) -> [i32x8<S>; 3] {
    [i32x8::load_array(simd, *x), i32x8::load_array(simd, *y), i32x8::load_array(simd, *z)]
}
