//! The pass over the triangles.
//!
//! A tiny triangle has about one crossing, which is cheaper to file under its tower than the
//! triangle is to fetch again. So tiny triangles are rasterized here, a lane each.

use fearless_simd::prelude::*;

use super::lanes::{Boxes, Triangles};
use crate::grid::lanes::Corners;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::{Columns, TOWER_BITS};
use crate::methods::fast::binned::{Binned, Filing, file};
use crate::octree::block::set_bits;

/// A small triangle whose box has at most this many columns along each side is rasterized on sight.
const TINY_SIDE: u32 = 4;

#[inline(always)]
pub(super) fn bin<S: Simd>(
    simd: S,
    mesh: &SnappedMesh,
    range: std::ops::Range<u32>,
    binned: &mut Binned,
) {
    let end = [mesh.reach[0] as i32, mesh.reach[1] as i32];
    let mut found = Filing::new();
    for first in range.clone().step_by(S::i32s::LEN) {
        let (corners, present) = Corners::<S::i32s>::of_range(simd, mesh, first..range.end);
        let boxes = Boxes::new(&corners, [0, 0], end);
        let occupied = boxes.occupied & present;
        let tiny = boxes.small & boxes.size[0].max(boxes.size[1]).simd_le(TINY_SIDE as i32);

        if (occupied & tiny).any_true() {
            if !found.has_room_for((TINY_SIDE * TINY_SIDE) as usize * S::i32s::LEN) {
                file(&mut found, &mut binned.found);
            }
            let triangles = Triangles::new(simd, &corners, &boxes);
            let limits = (binned.tower_map.width as i32, mesh.dims[2] as i32);
            rasterize_tiny(simd, &triangles, &boxes, occupied & tiny, limits, &mut found);
        }
        for lane in set_bits((occupied & !tiny).to_bitmask()) {
            let along = |axis: usize| {
                boxes.start[axis][lane]..boxes.start[axis][lane] + boxes.size[axis][lane]
            };
            binned.defer(mesh, first + lane as u32, &Columns { x: along(0), y: along(1) });
        }
    }
    file(&mut found, &mut binned.found);
}

/// Finds the covered columns of each box first, so that the costly loop runs only as long as the
/// triangle with the most has crossings.
#[inline(always)]
fn rasterize_tiny<S: Simd>(
    simd: S,
    triangles: &Triangles<S>,
    boxes: &Boxes<S, S::i32s>,
    chosen: S::mask32s,
    (towers_per_row, depth): (i32, i32),
    found: &mut Filing,
) {
    let one = S::i32s::splat(simd, 1);
    let in_box = (((one << boxes.size[0]) - 1) * 0x1111) & ((one << (boxes.size[1] << 2)) - 1);
    let mut left = chosen.to_vector() & in_box & !triangles.missed_columns(simd);
    while left.simd_eq(0).any_false() {
        let lowest = left & -left;
        // A power of two's exponent is the number of its bit.
        let column = (lowest.to_float::<S::f32s>().bitcast::<S::i32s>() >> 23) - 127;
        let (dx, dy) = (column & 3, column >> 2);
        let (x, y) = (boxes.start[0] + dx, boxes.start[1] + dy);
        let (crossings, in_grid) = triangles.crossings(triangles.weights_at(dx, dy), [x, y], depth);
        let hit = lowest.simd_gt(0) & in_grid;
        found.push([(y >> TOWER_BITS) * towers_per_row + (x >> TOWER_BITS), crossings], hit);
        left ^= lowest;
    }
}
