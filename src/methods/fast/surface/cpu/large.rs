//! A triangle of any size, cut into the cubes from which `descent` starts.

use std::ops::Range;

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::descent::{ACROSS, Descent, MOST_SIDE, NARROW_DIAMETER, Plane, Roots};
use crate::base::simd::three;
use crate::exact::surface::overlap::{HalfSpace, Overlap};
use crate::grid::boxes::VoxelBox;
use crate::octree::canvas::Canvas;

#[inline(always)]
pub(super) fn paint<S: Simd>(
    simd: S,
    triangle: &Overlap<i64>,
    within: &VoxelBox,
    canvas: &mut Canvas,
) {
    let (bounds, edges) = (triangle.bounds.intersect(within), triangle.edges.as_flattened());
    let steepest =
        edges.iter().flat_map(|edge| edge.slopes).fold(1, |most, slope| slope.abs().max(most));
    let first = three(|axis| bounds.low[axis] & !3);
    let longest = three(|axis| bounds.high[axis] - first[axis]).into_iter().fold(4, i32::max);
    let side = (longest as u32).next_power_of_two().min(1 << (28 - steepest.ilog2())) as i32;
    let side = side.min(MOST_SIDE);

    for y in (first[1]..bounds.high[1]).step_by(side as usize) {
        for x in (first[0]..bounds.high[0]).step_by(side as usize) {
            let columns = VoxelBox { low: [x, y, 0], high: [x + side, y + side, i32::MAX] }
                .intersect(&bounds);
            if edges[6..].iter().any(|edge| triangle.most(edge, &columns) < 0) {
                continue;
            }
            let depths = depth_range(triangle, &columns);
            for z in (depths.start & !3..depths.end)
                .step_by(side as usize)
                .filter(|_| !depths.is_empty())
            {
                let cube = VoxelBox { low: [x, y, z], high: [x + side, y + side, z + side] };
                let reached =
                    VoxelBox { low: [x, y, depths.start], high: [i32::MAX, i32::MAX, depths.end] };
                paint_cube(
                    simd,
                    triangle,
                    &cube,
                    &cube.intersect(&columns).intersect(&reached),
                    canvas,
                );
            }
        }
    }
}

/// Paints the voxels of a cube that are in `part`, which is not empty.
#[inline(always)]
fn paint_cube<S: Simd>(
    simd: S,
    triangle: &Overlap<i64>,
    cube: &VoxelBox,
    part: &VoxelBox,
    canvas: &mut Canvas,
) {
    let [dx, dy, dz] = three(|axis| i64::from(cube.low[axis] - triangle.anchor[axis]));
    let value = |HalfSpace { slopes: [x, y, z], at_anchor }: &HalfSpace<i64>| {
        let terms = [x.wrapping_mul(dx), y.wrapping_mul(dy), z.wrapping_mul(dz)];
        terms.into_iter().fold(*at_anchor, i64::wrapping_add)
    };
    let held = |value: i64| value.clamp(-(1 << 30), 1 << 30);
    let all = |value: i64| i32x8::splat(simd, value as i32);
    let point = |[x, y, z]: [i32; 3]| [all(x.into()), all(y.into()), all(z.into())];

    let mut edges = [[all(0); 3]; 9];
    for (test, edge) in triangle.edges.as_flattened().iter().enumerate() {
        let [u, v] = ACROSS[test / 3];
        edges[test] = [all(held(value(edge))), all(edge.slopes[u]), all(edge.slopes[v])];
    }
    let [front, back] = &triangle.plane;
    let whole @ Plane { normal: [x, y, z], above, width } = Plane {
        normal: front.slopes,
        above: value(front),
        width: front.at_anchor + back.at_anchor,
    };
    let diameter = x.abs() + y.abs() + z.abs();
    let shift = (diameter | 1).ilog2().saturating_sub(21);
    let roots = Roots {
        origin: point(cube.low),
        side: all((cube.high[0] - cube.low[0]).into()),
        ends: [point(part.low), point(three(|axis| part.high[axis] - 1))],
        edges,
        plane: Plane { normal: [all(x), all(y), all(z)], above: all(above), width: all(width) },
        coarse_plane: Plane {
            normal: [all(x >> shift), all(y >> shift), all(z >> shift)],
            above: all(held(above >> shift)),
            width: all(width >> shift),
        },
    };
    let descent = Descent::new(&roots);
    match diameter < NARROW_DIAMETER {
        true => descent.paint(simd, 0, None, canvas),
        false => descent.paint(simd, 0, Some(&whole), canvas),
    }
}

/// A range of z that holds every passing voxel of a box. It need not be tight, so
/// floats with a margin will do.
#[inline(always)]
fn depth_range(triangle: &Overlap<i64>, columns: &VoxelBox) -> Range<i32> {
    let (anchor, within) = (triangle.anchor[2], columns.along(2));
    let [first, last] = [columns.low, columns.high.map(|end| end - 1)]
        .map(|corner| [0, 1].map(|axis| f64::from(corner[axis] - triangle.anchor[axis])));
    let (mut low, mut high) =
        (f64::from(within.start - anchor), f64::from(within.end - 1 - anchor));
    let mut narrow = |test: &HalfSpace<i64>| {
        let [x, y, z] = three(|axis| test.slopes[axis] as f64);
        let most =
            |slope: f64, axis: usize| slope * if slope < 0.0 { first[axis] } else { last[axis] };
        let margin = 1e-6 * (x.abs() + y.abs() + z.abs());
        let limit = -(test.at_anchor as f64 + most(x, 0) + most(y, 1) + margin) / z;
        low = if z > 0.0 && limit > low { limit } else { low };
        high = if z < 0.0 && limit < high { limit } else { high };
        high - low
    };
    narrow(&triangle.plane[0]);
    // The plane alone says little about a triangle that is nearly upright.
    if narrow(&triangle.plane[1]) > f64::from(MOST_SIDE - 4) {
        triangle.edges[..2].as_flattened().iter().for_each(|edge| _ = narrow(edge));
    }
    if low > high { 0..0 } else { low.ceil() as i32 + anchor..high.floor() as i32 + anchor + 1 }
}
