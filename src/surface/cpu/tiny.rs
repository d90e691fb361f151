//! The test of `surface::overlap` for eight tiny triangles at once, over all voxels of their boxes.

use fearless_simd::prelude::*;
use fearless_simd::{i32x8, mask32x8};

use super::Boxes;
use crate::grid::lanes::Corners;
use crate::grid::lattice::{HALF_VOXEL, LATTICE_BITS};
use crate::grid::tile::TILE_SIDE;
use crate::octree::block::set_bits;
use crate::octree::canvas::Canvas;
use crate::shaders::surface::TINY_EXTENT;
use crate::surface::Shape;

type Vector<S> = [i32x8<S>; 3];
/// A bit for each voxel of a 4³ box, laid out like a leaf: its low and its high half.
type Bits<S> = [i32x8<S>; 2];

/// Paints those of the chosen triangles that are tiny, and returns their lanes as bits.
#[inline(always)]
pub(super) fn paint<S: Simd>(
    simd: S,
    corners: &Corners<S>,
    boxes: &Boxes<S>,
    chosen: mask32x8<S>,
    shape: Shape,
    canvas: &mut Canvas,
) -> u64 {
    let Boxes { first, last, .. } = *boxes;
    let size = [last[0] - first[0] + 1, last[1] - first[1] + 1, last[2] - first[2] + 1];
    let longest = size[0].max(size[1]).max(size[2]);
    let tiny = chosen & longest.simd_le(4) & boxes.extent.simd_le(TINY_EXTENT);
    if tiny.all_false() {
        return 0;
    }
    let tests = Tests::new(corners, &first, shape);
    let failed = if (tiny & longest.simd_gt(2)).all_false() {
        tests.failures::<2>(simd)
    } else if (tiny & longest.simd_gt(3)).all_false() {
        tests.failures::<3>(simd)
    } else {
        tests.failures::<4>(simd)
    };

    let one = i32x8::splat(simd, 1);
    let two_layers =
        (((one << size[0]) - 1) * 0x1111_1111) & (((one << (size[1] << 2)) - 1) * 0x0001_0001);
    let layers = |from: i32| {
        size[2].simd_gt(from).to_vector() & 0xffff | size[2].simd_gt(from + 1).to_vector() << 16
    };
    let (low, high) = (two_layers & layers(0) & !failed[0], two_layers & layers(2) & !failed[1]);
    let (x, y) = (first[0] & (TILE_SIDE as i32 - 1), first[1] & (TILE_SIDE as i32 - 1));
    for lane in set_bits(tiny.to_bitmask()) {
        let bits = u64::from(low[lane] as u32) | u64::from(high[lane] as u32) << 32;
        canvas.stamp([x[lane], y[lane], first[2][lane]], bits);
    }
    tiny.to_bitmask()
}

/// Half-spaces anchored at each box's first voxel. Their true values fit 32 bits.
struct Tests<S: Simd> {
    /// By the axis looked along, then by edge: the value, and its slopes along the next two axes.
    edges: [[Vector<S>; 3]; 3],
    normal: Vector<S>,
    /// A voxel meets the plane if `above + normal · voxel` is from 0 to `width`.
    above: i32x8<S>,
    width: i32x8<S>,
}

impl<S: Simd> Tests<S> {
    #[inline(always)]
    fn new(corners: &Corners<S>, first: &Vector<S>, shape: Shape) -> Self {
        // From each corner to the first voxel's centre.
        let mut offsets = corners.0;
        let mut sides = corners.0;
        for corner in 0..3 {
            for axis in 0..3 {
                let position = corners.0[corner][axis];
                offsets[corner][axis] = (first[axis] << LATTICE_BITS) + HALF_VOXEL - position;
                sides[corner][axis] = corners.0[(corner + 1) % 3][axis] - position;
            }
        }
        let mut normal = sides[0];
        let mut edges = [sides; 3];
        for axis in 0..3 {
            let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
            normal[axis] = sides[0][u] * sides[1][v] - sides[0][v] * sides[1][u];
            let flip = normal[axis] >> 31;
            for edge in 0..3 {
                let (per_u, per_v) =
                    (flip - (sides[edge][v] ^ flip), (sides[edge][u] ^ flip) - flip);
                let reach = combine(shape, per_u.abs(), per_v.abs()) << (LATTICE_BITS - 1);
                let distance = per_u * offsets[edge][u] + per_v * offsets[edge][v];
                edges[axis][edge] = [(distance + reach) >> LATTICE_BITS, per_u, per_v];
            }
        }
        let reach =
            combine(shape, combine(shape, normal[0].abs(), normal[1].abs()), normal[2].abs())
                << (LATTICE_BITS - 1);
        let distance =
            normal[0] * offsets[0][0] + normal[1] * offsets[0][1] + normal[2] * offsets[0][2];
        let above = (reach + distance) >> LATTICE_BITS;
        Self { edges, normal, above, width: above + ((reach - distance) >> LATTICE_BITS) }
    }

    /// The voxels of the first `SIDE`³ that fail some test.
    #[inline(always)]
    fn failures<const SIDE: usize>(&self, simd: S) -> Bits<S> {
        let mut failed = [i32x8::splat(simd, 0); 2];
        for (axis, edges) in self.edges.iter().enumerate() {
            let mut row = [edges[0][0], edges[1][0], edges[2][0]];
            for v in 0..SIDE {
                let mut values = row;
                for u in 0..SIDE {
                    let line =
                        LINES[axis] << (u * STRIDES[(axis + 1) % 3] + v * STRIDES[(axis + 2) % 3]);
                    mark(&mut failed, (values[0] | values[1] | values[2]) >> 31, line);
                    values =
                        [values[0] + edges[0][1], values[1] + edges[1][1], values[2] + edges[2][1]];
                }
                row = [row[0] + edges[0][2], row[1] + edges[1][2], row[2] + edges[2][2]];
            }
        }
        let mut layer = self.above;
        for z in 0..SIDE {
            let mut row = layer;
            for y in 0..SIDE {
                let mut value = row;
                for x in 0..SIDE {
                    mark(
                        &mut failed,
                        (value | (self.width - value)) >> 31,
                        1 << (x + 4 * y + 16 * z),
                    );
                    value += self.normal[0];
                }
                row += self.normal[1];
            }
            layer += self.normal[2];
        }
        failed
    }
}

/// A leaf's bits along each axis from its corner, and the distance between them.
const LINES: [u64; 3] = [0xf, 0x1111, 0x0001_0001_0001_0001];
const STRIDES: [usize; 3] = [1, 4, 16];

/// Sets `voxels` in the lanes where `fails` is all ones.
#[inline(always)]
fn mark<S: Simd>(failed: &mut Bits<S>, fails: i32x8<S>, voxels: u64) {
    failed[0] |= fails & voxels as i32;
    failed[1] |= fails & (voxels >> 32) as i32;
}

#[inline(always)]
fn combine<S: Simd>(shape: Shape, a: i32x8<S>, b: i32x8<S>) -> i32x8<S> {
    match shape {
        Shape::Conservative => a + b,
        Shape::Thin => a.max(b),
    }
}
