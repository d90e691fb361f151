//! Finding one tower's crossings.

use fearless_simd::prelude::*;

use super::lanes::Boxes;
use super::rows::{ROOM, Rows};
use crate::exact::solid::Crossings;
use crate::exact::solid::triangle::Triangle;
use crate::grid::lanes::{Batch, Packed};
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::{Columns, Tower};
use crate::methods::fast::Binned;
use crate::octree::block::set_bits;

type Found = Packed<{ 2 * ROOM }>;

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
            let rows = Rows::new(simd, &corners, &boxes);
            let occupied = (boxes.occupied & present).to_bitmask();
            for lane in set_bits(occupied & rows.suited) {
                rows.rasterize(
                    simd,
                    lane,
                    depth as i32,
                    &mut found,
                    #[inline(always)]
                    |found| {
                        if !found.has_room_for(ROOM) {
                            crossings.extend(found.drain());
                        }
                    },
                );
            }
            for lane in set_bits(occupied & !rows.suited) {
                if let Some(triangle) = Triangle::near(mesh.corners(indices[lane]), mesh.reach) {
                    triangle.rasterize(tower, depth, |row| crossings.extend(row));
                }
            }
        }
    }
    crossings.extend(found.drain());
}
