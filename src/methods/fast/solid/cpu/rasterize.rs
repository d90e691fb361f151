//! Finding one tower's crossings.

use fearless_simd::prelude::*;

use super::lanes::Boxes;
use super::rows::{ROOM, Rows};
use crate::exact::solid::Crossings;
use crate::exact::solid::triangle::Triangle;
use crate::grid::lanes::{Batch, Fetcher, Packed};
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
    fetcher: &mut Fetcher,
    crossings: &mut Crossings,
) {
    let within = tower.columns().intersect(&Columns::of(mesh.reach));
    let (start, end) = ([within.x.start, within.y.start], [within.x.end, within.y.end]);
    let depth = mesh.dims[2];
    let mut found = Found::new();
    let index = binned.first().map_or(0, |share| share.tower_map.index(tower));
    for page in binned.iter().flat_map(|share| share.found.pages(index)) {
        crossings.extend(page);
    }
    fetcher.start(mesh, binned.iter().flat_map(|share| share.triangles.pages(index)));
    while let Some(Batch { corners, present, triangles }) = fetcher.next(simd, mesh) {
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
                        crossings.extend(found.drain()[0]);
                    }
                },
            );
        }
        for lane in set_bits(occupied & !rows.suited) {
            if let Some(triangle) = Triangle::near(mesh.corners(triangles[lane]), mesh.reach) {
                triangle.rasterize(tower, depth, |row| crossings.extend(row));
            }
        }
    }
    crossings.extend(found.drain()[0]);
}
