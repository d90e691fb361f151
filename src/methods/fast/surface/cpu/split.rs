//! Triangles a few voxels across, cut into boxes that `tiny` can test eight at a time.

use fearless_simd::prelude::*;
use fearless_simd::{i32x8, mask32x8};

use super::tiny;
use crate::exact::surface::VoxelShape;
use crate::grid::boxes::VoxelBox;
use crate::grid::lanes::{Batch, Corners, LANES};
use crate::grid::lattice::SnappedMesh;
use crate::octree::block::set_bits;
use crate::octree::canvas::Canvas;

/// A triangle with more boxes misses so many of them that `descent` is faster. That gains more from
/// sixteen lanes.
const MOST_BOXES: [i32; 2] = [8, 4];
const SIDE: i32 = 4;
const MANY_LANES: u32 = 6;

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

    /// Takes some lanes of a batch. If they are many, their first boxes are painted as they are.
    #[inline(always)]
    pub fn add_batch(
        &mut self,
        corners: &Corners<S>,
        triangles: &[[u32; 3]; LANES],
        boxes: &super::Boxes<S>,
        lanes: u64,
        canvas: &mut Canvas,
    ) {
        if lanes.count_ones() < MANY_LANES {
            return set_bits(lanes)
                .for_each(|lane| self.add(triangles[lane], boxes.of_lane(lane), false, canvas));
        }
        let chosen = mask32x8::from_bitmask(self.simd, lanes).to_vector();
        let (mut first, mut last) = (boxes.first, boxes.last);
        for axis in 0..3 {
            last[axis] = last[axis].min(first[axis] + (SIDE - 1)) | !chosen;
            first[axis] &= chosen;
        }
        paint_boxes(self.simd, corners, [first, last], LANES, self.shape, canvas);
        for lane in set_bits(lanes & boxes.longest().simd_gt(SIDE).to_bitmask()) {
            self.add(triangles[lane], boxes.of_lane(lane), true, canvas);
        }
    }

    #[inline(always)]
    fn add(
        &mut self,
        triangle: [u32; 3],
        VoxelBox { low, high }: VoxelBox,
        has_first: bool,
        canvas: &mut Canvas,
    ) {
        // One flat loop mispredicts less than three short ones.
        let after = |[x, y, z]: [i32; 3]| {
            let row_ends = x + SIDE >= high[0];
            let layer_ends = row_ends & (y + SIDE >= high[1]);
            [
                if row_ends { low[0] } else { x + SIDE },
                if layer_ends { low[1] } else { y + SIDE * i32::from(row_ends) },
                z + SIDE * i32::from(layer_ends),
            ]
        };
        let mut corner = if has_first { after(low) } else { low };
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
            corner = after(corner);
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
                paint_boxes(simd, &corners, ends, count, self.shape, canvas);
            },
        );
    }
}

#[inline(never)]
fn paint_boxes<S: Simd>(
    simd: S,
    corners: &Corners<S>,
    ends: [[i32x8<S>; 3]; 2],
    count: usize,
    shape: VoxelShape,
    canvas: &mut Canvas,
) {
    simd.vectorize(
        #[inline(always)]
        || tiny::paint::<S, { SIDE as usize }>(simd, corners, ends, count, shape, canvas),
    );
}

#[inline(always)]
fn load<S: Simd>(simd: S, [x, y, z]: &[[i32; LANES]; 3]) -> [i32x8<S>; 3] {
    [i32x8::load_array(simd, *x), i32x8::load_array(simd, *y), i32x8::load_array(simd, *z)]
}
