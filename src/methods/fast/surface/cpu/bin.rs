//! The pass over the triangles.
//!
//! A tiny triangle's voxels fit a word or two, which are cheaper to file under its tower than the
//! triangle is to fetch again. So tiny triangles are tested here, a lane each.

use fearless_simd::prelude::*;

use super::{Boxes, tiny};
use crate::exact::surface::VoxelShape;
use crate::grid::boxes::VoxelBox;
use crate::grid::lanes::{Corners, MOST_LANES, Packed, lane_numbers};
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::{TOWER_BITS, TOWER_SIDE};
use crate::methods::fast::binned::{Binned, Filing, file};
use crate::octree::block::set_bits;
use crate::octree::canvas::Canvas;

/// A triangle is tiny if its box has at most this many voxels a side, and lies in one tower.
const TINY_SIDE: usize = 3;
const WITHIN_TOWER: i32 = TOWER_SIDE as i32 - 1;
/// The bits of a place: x and y within the tower, and z.
const PLACE_BITS: u32 = 2 * TOWER_BITS + 16;
/// In a leaf's low half, the first two layers' voxels of a tiny box.
const TWO_LAYERS: i32 = 0x0777_0777;

/// The corners of tiny triangles that wait for a full set of lanes.
type Waiting = Packed<272, 9>;

/// Files each triangle under its towers; or, where it is tiny, just its voxels.
#[inline(always)]
pub(super) fn bin<S: Simd>(
    simd: S,
    mesh: &SnappedMesh,
    shape: VoxelShape,
    range: std::ops::Range<u32>,
    binned: &mut Binned,
) {
    let (grid, lanes) = (VoxelBox::of(mesh.reach), S::i32s::LEN);
    let (mut singles, mut stamps, mut others): (Filing, Filing<3>, Filing) =
        (Filing::new(), Filing::new(), Filing::new());
    let mut waiting = Waiting::new();
    for first in range.clone().step_by(lanes) {
        let (corners, present) = Corners::<S::i32s>::of_range(simd, mesh, first..range.end);
        let boxes = Boxes::new(&corners, &grid);
        let ([x, y, _], towers) = (boxes.first, towers_of::<S>(boxes.first, binned));
        let one_tower = (((x ^ boxes.last[0]) | (y ^ boxes.last[1])) >> TOWER_BITS).simd_eq(0);
        let mut left = boxes.occupied & present;
        // A triangle can lie within a voxel and still miss its octahedron.
        if shape == VoxelShape::Cube {
            singles.push([towers, places::<S>(boxes.first)], left & boxes.single);
            left &= !boxes.single;
        }
        let is_tiny =
            boxes.extent.simd_le(tiny::MOST_EXTENT) & boxes.longest().simd_le(TINY_SIDE as i32);
        let [[ax, ay, az], [bx, by, bz], [cx, cy, cz]] = corners.0;
        waiting.push([ax, ay, az, bx, by, bz, cx, cy, cz], left & one_tower & is_tiny);
        let indices = lane_numbers::<S, S::i32s>(simd) + first as i32;
        others.push([towers, indices], left & one_tower & !is_tiny);
        for lane in set_bits((left & !one_tower).to_bitmask()) {
            binned.defer(mesh, first + lane as u32, &boxes.of_lane(lane).columns());
        }

        let is_last = (range.end - first) as usize <= lanes;
        if is_last || !waiting.has_room_for(lanes) {
            while waiting.len() >= if is_last { 1 } else { lanes } {
                test_tiny(simd, &mut waiting, &grid, shape, &mut stamps, binned);
            }
            file(&mut stamps, &mut binned.stamps);
        }
        if is_last || !singles.has_room_for(lanes) {
            file(&mut singles, &mut binned.found);
        }
        if is_last || !others.has_room_for(lanes) {
            file(&mut others, &mut binned.triangles);
        }
    }
}

/// Turns one set of lanes into stamps. A stamp is a place and a box's first two layers. The rows of
/// the third go in the bits that those leave free.
#[inline(always)]
fn test_tiny<S: Simd>(
    simd: S,
    waiting: &mut Waiting,
    grid: &VoxelBox,
    shape: VoxelShape,
    stamps: &mut Filing<3>,
    binned: &Binned,
) {
    let ([ax, ay, az, bx, by, bz, cx, cy, cz], count) = waiting.pop::<S, S::i32s>(simd);
    let corners = Corners([[ax, ay, az], [bx, by, bz], [cx, cy, cz]]);
    let boxes = Boxes::new(&corners, grid);
    let ends = [boxes.first, boxes.last];
    let [low, high] = match boxes.longest().simd_le(2).all_true() {
        true => tiny::voxels::<S, 2>(simd, &corners, ends, shape),
        false => tiny::voxels::<S, TINY_SIDE>(simd, &corners, ends, shape),
    };
    let stamp = [
        towers_of::<S>(boxes.first, binned),
        places::<S>(boxes.first) | (high >> 8) << PLACE_BITS,
        low | (high & 0x7) << 12 | (high & 0x70) << 24,
    ];
    stamps.push(stamp, lane_numbers::<S, S::i32s>(simd).simd_lt(count as i32));
}

/// Paints the voxels that one thread has filed under a tower.
#[inline(always)]
pub(super) fn paint_found<S: Simd>(simd: S, share: &Binned, tower: usize, canvas: &mut Canvas) {
    for page in share.found.pages(tower) {
        page.iter()
            .for_each(|place| canvas.set([*place, place >> TOWER_BITS, place >> (2 * TOWER_BITS)]));
    }
    let (lanes, mut padded) = (S::i32s::LEN, [0; 2 * MOST_LANES]);
    for page in share.stamps.pages(tower) {
        for mut words in bytemuck::cast_slice(page).chunks(2 * lanes) {
            let count = words.len() / 2;
            if count < lanes {
                padded[..words.len()].copy_from_slice(words);
                words = &padded;
            }
            let (place, layers) = S::i32s::from_slice(simd, &words[..lanes])
                .deinterleave(S::i32s::from_slice(simd, &words[lanes..2 * lanes]));
            let third = layers >> 12 & 0x7 | layers >> 24 & 0x70 | (place >> PLACE_BITS) << 8;
            let corner = [
                place & WITHIN_TOWER,
                place >> TOWER_BITS & WITHIN_TOWER,
                place >> (2 * TOWER_BITS) & 0xffff,
            ];
            canvas.stamp_lanes(simd, corner, [layers & TWO_LAYERS, third], count);
        }
    }
}

#[inline(always)]
fn towers_of<S: Simd>([x, y, _]: [S::i32s; 3], binned: &Binned) -> S::i32s {
    (y >> TOWER_BITS) * binned.tower_map.width as i32 + (x >> TOWER_BITS)
}

#[inline(always)]
fn places<S: Simd>([x, y, z]: [S::i32s; 3]) -> S::i32s {
    (x & WITHIN_TOWER) | (y & WITHIN_TOWER) << TOWER_BITS | z << (2 * TOWER_BITS)
}
