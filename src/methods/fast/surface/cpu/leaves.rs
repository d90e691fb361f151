//! The test of `exact::surface::overlap` for one triangle of any size, a whole leaf at a time.
//!
//! Only leaves near the plane and within the triangle's outline are looked at, so the cost follows
//! the voxels that are set.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{i32x8, i64x4};

use crate::base::simd::three;
use crate::exact::surface::overlap::{HalfSpace, Overlap};
use crate::grid::boxes::VoxelBox;
use crate::grid::lanes::lane_numbers;
use crate::octree::canvas::Canvas;

#[inline(always)]
pub(super) fn paint<S: Simd>(
    simd: S,
    triangle: &Overlap<i64>,
    within: &VoxelBox,
    canvas: &mut Canvas,
) {
    let bounds = triangle.bounds.intersect(within);
    let [along_x, along_y, along_z] = &triangle.edges;
    let from_above = Outline::new(simd, along_z, [0, 1]);
    let from_the_sides = [Outline::new(simd, along_x, [1, 2]), Outline::new(simd, along_y, [0, 2])];
    let slab = Slab::new(simd, &triangle.plane);
    let [anchor_x, anchor_y, anchor_z] = triangle.anchor;

    for y in bounds.cells(1, 4).map(|leaf| 4 * leaf) {
        let rows = part_of_leaf(y, bounds.along(1), 4) * 0x0001_0001_0001_0001;
        for x in bounds.cells(0, 4).map(|leaf| 4 * leaf) {
            let (dx, dy) = (x - anchor_x, y - anchor_y);
            let seen = from_above.passing(dx, dy);
            if seen == 0 {
                continue;
            }
            let columns = rows
                & (part_of_leaf(x, bounds.along(0), 1) * 0x1111_1111_1111_1111)
                & (seen * 0x0001_0001_0001_0001);
            let depths = depth_range(triangle, [dx, dy], bounds.along(2));
            for z in (depths.start & !3..depths.end).step_by(4) {
                let dz = z - anchor_z;
                let bits = columns
                    & part_of_leaf(z, bounds.along(2), 16)
                    & slab.passing([dx, dy, dz])
                    & spread_along_x(from_the_sides[0].passing(dy, dz))
                    & spread_along_y(from_the_sides[1].passing(dx, dz));
                canvas.add_leaf([x as u32, y as u32, z as u32], bits);
            }
        }
    }
}

/// The three edge tests seen along one axis, for a leaf's 4×4 lines.
struct Outline<S: Simd> {
    /// For each edge: its value at the anchor and its slopes along the two other axes.
    edges: [[i64; 3]; 3],
    /// For each edge, what the first and the last eight lines add to the first line's value.
    offsets: [[i32x8<S>; 2]; 3],
}

impl<S: Simd> Outline<S> {
    #[inline(always)]
    fn new(simd: S, tests: &[HalfSpace<i64>; 3], [u, v]: [usize; 2]) -> Self {
        let lanes = lane_numbers(simd);
        let mut outline = Self { edges: [[0; 3]; 3], offsets: [[lanes; 2]; 3] };
        for (edge, test) in tests.iter().enumerate() {
            let (per_u, per_v) = (test.slopes[u], test.slopes[v]);
            let first = (lanes & 3) * per_u as i32 + (lanes >> 2) * per_v as i32;
            outline.edges[edge] = [test.at_anchor, per_u, per_v];
            outline.offsets[edge] = [first, first + 2 * per_v as i32];
        }
        outline
    }

    /// Bit u + 4v for each line that passes, from the given offsets to the anchor on.
    #[inline(always)]
    fn passing(&self, du: i32, dv: i32) -> u64 {
        let mut values = self.offsets;
        for (values, &[at_anchor, per_u, per_v]) in values.iter_mut().zip(&self.edges) {
            // Offsets stay below 2²⁹, so a value beyond 2³⁰ decides the whole leaf anyway.
            let first = at_anchor + per_u * i64::from(du) + per_v * i64::from(dv);
            let first = first.clamp(-(1 << 30), 1 << 30) as i32;
            *values = [values[0] + first, values[1] + first];
        }
        let low = (values[0][0] | values[1][0] | values[2][0]).simd_lt(0).to_bitmask();
        let high = (values[0][1] | values[1][1] | values[2][1]).simd_lt(0).to_bitmask();
        (low | high << 8) ^ 0xffff
    }
}

/// The plane test for a leaf's 64 voxels: a value must be from 0 to `width`.
struct Slab<S: Simd> {
    normal: [i64; 3],
    at_anchor: i64,
    width: i64,
    offsets: Offsets<S>,
}

/// What each voxel of a leaf's lowest layer adds to the value at its corner.
enum Offsets<S: Simd> {
    Narrow([i32x8<S>; 2]),
    Wide([i64x4<S>; 4]),
}

impl<S: Simd> Slab<S> {
    #[inline(always)]
    fn new(simd: S, [front, back]: &[HalfSpace<i64>; 2]) -> Self {
        let normal @ [x, y, z] = front.slopes;
        let offsets = if x.abs() + y.abs() + z.abs() < 1 << 27 {
            let first = (lane_numbers(simd) & 3) * x as i32 + (lane_numbers(simd) >> 2) * y as i32;
            Offsets::Narrow([first, first + 2 * y as i32])
        } else {
            let first = i64x4::load_array(simd, [0, x, 2 * x, 3 * x]);
            Offsets::Wide([first, first + y, first + 2 * y, first + 3 * y])
        };
        Self {
            normal,
            at_anchor: front.at_anchor,
            width: front.at_anchor + back.at_anchor,
            offsets,
        }
    }

    /// The leaf must be near the plane: the terms may wrap, but their sum is then small.
    #[inline(always)]
    fn passing(&self, from_anchor: [i32; 3]) -> u64 {
        let term = |axis: usize| self.normal[axis].wrapping_mul(from_anchor[axis].into());
        let corner =
            self.at_anchor.wrapping_add(term(0)).wrapping_add(term(1)).wrapping_add(term(2));
        let (per_z, width) = (self.normal[2], self.width);
        match &self.offsets {
            Offsets::Narrow(offsets) => {
                let corner = corner.clamp(-(1 << 30), 1 << 30) as i32;
                between(offsets, corner, per_z as i32, width as i32)
            }
            Offsets::Wide(offsets) => between(offsets, corner, per_z, width),
        }
    }
}

#[inline(always)]
fn between<S: Simd, V: SimdInt<S>, const COUNT: usize>(
    offsets: &[V; COUNT],
    corner: V::Element,
    per_z: V::Element,
    width: V::Element,
) -> u64 {
    let (width, zero) = (V::splat(offsets[0].token(), width), offsets[0] & !offsets[0]);
    let mut failed = 0;
    for (part, &offset) in offsets.iter().enumerate() {
        let mut value = offset + corner;
        for z in 0..4 {
            failed |=
                (value | (width - value)).simd_lt(zero).to_bitmask() << (16 * z + part * V::LEN);
            value += per_z;
        }
    }
    !failed
}

/// A range of z that holds every passing voxel of a leaf's columns. It need not be tight, so
/// floats with a margin will do.
#[inline(always)]
fn depth_range(triangle: &Overlap<i64>, from_anchor: [i32; 2], within: Range<i32>) -> Range<i32> {
    let anchor = triangle.anchor[2];
    let (mut low, mut high) =
        (f64::from(within.start - anchor), f64::from(within.end - 1 - anchor));
    let mut narrow = |test: &HalfSpace<i64>| {
        let [x, y, z] = three(|axis| test.slopes[axis] as f64);
        let most = |slope: f64, start: i32| slope * f64::from(start) + (3.0 * slope).max(0.0);
        let margin = 1e-6 * (x.abs() + y.abs() + z.abs());
        let limit =
            -(test.at_anchor as f64 + most(x, from_anchor[0]) + most(y, from_anchor[1]) + margin)
                / z;
        low = if z > 0.0 && limit > low { limit } else { low };
        high = if z < 0.0 && limit < high { limit } else { high };
        high - low
    };
    narrow(&triangle.plane[0]);
    // The plane alone says little about a triangle that is nearly upright.
    if narrow(&triangle.plane[1]) > 16.0 {
        triangle.edges[..2].as_flattened().iter().for_each(|edge| _ = narrow(edge));
    }
    if low > high { 0..0 } else { low.ceil() as i32 + anchor..high.floor() as i32 + anchor + 1 }
}

/// `stride` bits for each of the four voxels from `first` on that is in the range, which the leaf
/// must touch.
#[inline(always)]
fn part_of_leaf(first: i32, range: Range<i32>, stride: i32) -> u64 {
    let (skip, end) = ((range.start - first).max(0), (range.end - first).min(4));
    u64::MAX >> (64 - stride * end) & u64::MAX << (stride * skip)
}

/// From bit y + 4z to the four bits of that line in a leaf.
#[inline(always)]
fn spread_along_x(lines: u64) -> u64 {
    let nibbles = layers_apart(lines);
    let pairs = (nibbles | nibbles << 6) & 0x0303_0303_0303_0303;
    ((pairs | pairs << 3) & 0x1111_1111_1111_1111) * 0xf
}

/// From bit x + 4z to the four bits of that line in a leaf.
#[inline(always)]
fn spread_along_y(lines: u64) -> u64 {
    layers_apart(lines) * 0x1111
}

/// Moves each group of four bits to the start of its layer.
#[inline(always)]
fn layers_apart(lines: u64) -> u64 {
    let bytes = (lines | lines << 24) & 0x0000_00ff_0000_00ff;
    (bytes | bytes << 12) & 0x000f_000f_000f_000f
}
