//! Finding one tower's crossings.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::lanes::{Boxes, Triangles};
use crate::exact::solid::Crossings;
use crate::exact::solid::triangle::Triangle;
use crate::grid::lanes::{Batch, Packed, lane_numbers};
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::{Columns, TOWER_SIDE, Tower};
use crate::methods::fast::Binned;
use crate::octree::block::set_bits;

/// Columns probed at once, along x and y.
const STAMP: [i32; 2] = [4, 2];
/// Room for one row of stamps across a tower.
const ROW_ROOM: usize = (TOWER_SIDE as i32 * STAMP[1]) as usize;

type Found = Packed<{ 4 * ROW_ROOM }>;

#[inline(always)]
pub(super) fn collect_tower<S: Simd>(
    simd: S,
    mesh: &SnappedMesh,
    binned: &[Binned],
    tower: Tower,
    crossings: &mut Crossings,
) {
    let within = tower.columns().intersect(&Columns::of(mesh.reach));
    let (start, end) = ([within.x.start, within.y.start], [within.x.end, within.y.end]);
    let depth = mesh.dims[2];
    let mut found = Found::new();
    for share in binned {
        for page in share.found_in(tower) {
            crossings.extend(page);
        }
        for list in share.triangle_batches(tower) {
            let Batch { corners, present, triangles: indices } = Batch::of_list(simd, mesh, list);
            let boxes = Boxes::new(&corners, start, end);
            let triangles = Triangles::new(simd, &corners, &boxes);
            let occupied = boxes.occupied & present;
            for lane in set_bits((occupied & boxes.small).to_bitmask()) {
                let triangle = triangles.broadcast(simd, lane);
                let start = [boxes.start[0][lane], boxes.start[1][lane]];
                let end = [start[0] + boxes.size[0][lane], start[1] + boxes.size[1][lane]];
                stamp_box(simd, &triangle, [start, end], depth, &mut found, crossings);
            }
            for lane in set_bits((occupied & !boxes.small).to_bitmask()) {
                if let Some(triangle) = Triangle::near(mesh.corners(indices[lane]), mesh.reach) {
                    triangle.rasterize(tower, depth, |row| crossings.extend(row));
                }
            }
        }
    }
    crossings.extend(found.drain());
}

/// Probes all of a box for the one triangle that is in every lane.
#[inline(always)]
fn stamp_box<S: Simd>(
    simd: S,
    triangle: &Triangles<S>,
    [start, end]: [[i32; 2]; 2],
    depth: u32,
    found: &mut Found,
    crossings: &mut Crossings,
) {
    let (dx, dy): (i32x8<S>, i32x8<S>) = (lane_numbers(simd) & 3, lane_numbers(simd) >> 2);
    let Triangles { per_x, per_y, .. } = *triangle;
    let mut row_weights = triangle.weights_at(dx, dy);
    for row in (start[1]..end[1]).step_by(STAMP[1] as usize) {
        if !found.has_room_for(ROW_ROOM) {
            crossings.extend(found.drain());
        }
        let y = dy + row;
        let mut weights = row_weights;
        for column in (start[0]..end[0]).step_by(STAMP[0] as usize) {
            let x = dx + column;
            let covered = triangle.covers(weights) & x.simd_lt(end[0]) & y.simd_lt(end[1]);
            if covered.any_true() {
                let (values, in_grid) = triangle.crossings(weights, [x, y], depth as i32);
                found.push(values, covered & in_grid);
            }
            weights = [weights[0] + per_x[0] * STAMP[0], weights[1] + per_x[1] * STAMP[0]];
        }
        row_weights = [row_weights[0] + per_y[0] * STAMP[1], row_weights[1] + per_y[1] * STAMP[1]];
    }
}
