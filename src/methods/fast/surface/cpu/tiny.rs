//! The test of `exact::surface::overlap` for many small triangles at once, each over a small box of voxels.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::descent::{Plane, Roots};
use crate::base::simd::Ints;
use crate::exact::surface::VoxelShape;
use crate::grid::lanes::Corners;
use crate::grid::lattice::{HALF_VOXEL, LATTICE_BITS, VOXEL};

type Vector<V> = [V; 3];
/// A bit for each voxel of a 4³ box, laid out like a leaf: its low and its high half.
type Bits<V> = [V; 2];

/// The largest extent, in lattice steps, of a triangle whose tests fit 32 bits.
pub(super) const MOST_EXTENT: i32 = 1 << 12;

/// Each triangle's voxels within its box of at most `SIDE`³ from `first` to `last`, which must lie in
/// the triangle's bounding box.
#[inline(always)]
pub(super) fn voxels<S: Simd, const SIDE: usize>(
    simd: S,
    corners: &Corners<S::i32s>,
    [first, last]: [Vector<S::i32s>; 2],
    shape: VoxelShape,
) -> Bits<S::i32s> {
    let size = [last[0] - first[0] + 1, last[1] - first[1] + 1, last[2] - first[2] + 1];
    let failed = Tests::new(corners, &first, shape).failures::<S, SIDE>(simd);

    let one = S::i32s::splat(simd, 1);
    let two_layers =
        (((one << size[0]) - 1) * 0x1111_1111) & (((one << (size[1] << 2)) - 1) * 0x0001_0001);
    let layers = |from: i32| {
        size[2].simd_gt(from).to_vector() & 0xffff | size[2].simd_gt(from + 1).to_vector() << 16
    };
    [two_layers & layers(0) & !failed[0], two_layers & layers(2) & !failed[1]]
}

// A loop of at most four turns, written out so that the bits it marks are constants. The compiler
// finds these too long to unroll by itself.
macro_rules! unrolled {
    ($index:ident < $count:expr, $body:block) => {{
        let count: usize = $count;
        unrolled!(@turns $index, count, $body, 0 1 2 3);
    }};
    (@turns $index:ident, $count:ident, $body:block, $($value:literal)+) => {
        $(if $value < $count {
            let $index: usize = std::convert::identity($value);
            $body
        })+
    };
}

/// Half-spaces anchored at each box's first voxel. Their true values fit 32 bits.
pub(super) struct Tests<V> {
    /// By the axis looked along, then by edge: the value, and its slopes along the next two axes.
    edges: [[Vector<V>; 3]; 3],
    normal: Vector<V>,
    /// A voxel meets the plane if `above + normal · voxel` is from 0 to `width`.
    above: V,
    width: V,
}

impl<V: Copy> Tests<V> {
    #[inline(always)]
    pub fn new<S: Simd>(corners: &Corners<V>, first: &Vector<V>, shape: VoxelShape) -> Self
    where
        V: Ints<S>,
    {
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
        // The distance from the plane outgrows 32 bits, so it is kept as 256 * whole + rest.
        let (mut whole, mut rest) = (V::splat(first[0].token(), 0), V::splat(first[0].token(), 0));
        for (slope, offset) in normal.into_iter().zip(offsets[0]) {
            let within_voxel = offset & (VOXEL - 1);
            whole += slope * (offset >> LATTICE_BITS) + (slope >> LATTICE_BITS) * within_voxel;
            rest += (slope & (VOXEL - 1)) * within_voxel;
        }
        let diameter =
            combine(shape, combine(shape, normal[0].abs(), normal[1].abs()), normal[2].abs());
        let (reach, reach_rest) = (diameter >> 1, (diameter & 1) << (LATTICE_BITS - 1));
        let above = reach + whole + ((reach_rest + rest) >> LATTICE_BITS);
        let below = reach - whole + ((reach_rest - rest) >> LATTICE_BITS);
        Self { edges, normal, above, width: above + below }
    }

    /// The voxels of the first `SIDE`³ that fail some test.
    #[inline(always)]
    fn failures<S: Simd, const SIDE: usize>(&self, simd: S) -> Bits<V>
    where
        V: Ints<S>,
    {
        let mut failed = [V::splat(simd, 0); 2];
        unrolled!(axis < 3, {
            let edges = &self.edges[axis];
            let mut row = [edges[0][0], edges[1][0], edges[2][0]];
            unrolled!(v < SIDE, {
                let mut values = row;
                unrolled!(u < SIDE, {
                    let place = u * STRIDES[(axis + 1) % 3] + v * STRIDES[(axis + 2) % 3];
                    let fails = (values[0] | values[1] | values[2]) >> 31;
                    mark(&mut failed, fails, LINES[axis] << place);
                    step(&mut values, edges, 1);
                });
                step(&mut row, edges, 2);
            });
        });
        // Moved to the bottom of the range, one comparison tests both ends. The width is not negative,
        // since the plane passes through some voxel.
        let (mut layer, most) = (self.above + i32::MIN, self.width + i32::MIN);
        unrolled!(z < SIDE, {
            let mut row = layer;
            unrolled!(y < SIDE, {
                let mut value = row;
                unrolled!(x < SIDE, {
                    mark(&mut failed, value.simd_gt(most).to_vector(), 1 << (x + 4 * y + 16 * z));
                    value += self.normal[0];
                });
                row += self.normal[1];
            });
            layer += self.normal[2];
        });
        failed
    }
}

impl<S: Simd> Tests<i32x8<S>> {
    /// For a descent from the voxels that they are anchored at.
    #[inline(always)]
    pub fn roots(
        &self,
        origin: Vector<i32x8<S>>,
        side: i32x8<S>,
        ends: [Vector<i32x8<S>>; 2],
    ) -> Roots<S> {
        let mut edges = [origin; 9];
        for (test, &[value, per_u, per_v]) in self.edges.as_flattened().iter().enumerate() {
            edges[test] = if test / 3 == 1 { [value, per_v, per_u] } else { [value, per_u, per_v] };
        }
        let plane @ Plane { normal: [x, y, z], above, width } =
            Plane { normal: self.normal, above: self.above, width: self.width };
        // The normal's magnitudes add up to under 2²⁶, and a root's side is at most 20.
        let coarse_plane =
            Plane { normal: [x >> 2, y >> 2, z >> 2], above: above >> 2, width: width >> 2 };
        Roots { origin, side, ends, edges, plane, coarse_plane }
    }
}

/// A leaf's bits along each axis from its corner, and the distance between them.
const LINES: [u64; 3] = [0xf, 0x1111, 0x0001_0001_0001_0001];
const STRIDES: [usize; 3] = [1, 4, 16];

/// Moves three edges' values a voxel on, along the first or the second axis of their plane.
#[inline(always)]
fn step<S: Simd, V: Ints<S>>(values: &mut Vector<V>, edges: &[Vector<V>; 3], slope: usize) {
    *values =
        [values[0] + edges[0][slope], values[1] + edges[1][slope], values[2] + edges[2][slope]];
}

/// Sets `voxels` in the lanes where `fails` is all ones.
#[inline(always)]
fn mark<S: Simd, V: Ints<S>>(failed: &mut Bits<V>, fails: V, voxels: u64) {
    failed[0] |= fails & voxels as i32;
    failed[1] |= fails & (voxels >> 32) as i32;
}

#[inline(always)]
fn combine<S: Simd, V: Ints<S>>(shape: VoxelShape, a: V, b: V) -> V {
    match shape {
        VoxelShape::Cube => a + b,
        VoxelShape::Octahedron => a.max(b),
    }
}
