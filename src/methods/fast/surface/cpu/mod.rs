//! The `fast` surface variant as native code: one pass over the triangles, then one over the towers.

mod descent;
mod large;
mod split;
mod tiny;

use fearless_simd::prelude::*;
use fearless_simd::{i32x8, mask32x8};

use self::descent::{Descent, Lists};
use self::split::SplitTriangles;
use self::tiny::Tests;
use crate::base::profile::Profile;
use crate::base::simd::dispatch;
use crate::exact::int::Int;
use crate::exact::surface::overlap::Overlap;
use crate::exact::surface::{Painter, VoxelShape};
use crate::grid::boxes::VoxelBox;
use crate::grid::lanes::{Batch, Corners, Fetcher, LANES, lane_numbers};
use crate::grid::lattice::{LATTICE_BITS, SnappedMesh};
use crate::grid::tower::{TOWER_BITS, TOWER_SIDE, Tower};
use crate::methods::fast::binned::{Binned, Filing, bin_triangles};
use crate::octree::block::set_bits;
use crate::octree::canvas::Canvas;
use crate::octree::{TowerBuilder, TowerTree};

pub(crate) fn voxelize(
    mesh: &SnappedMesh,
    painter: &Painter,
    towers: &[Tower],
    profile: &mut Profile,
) -> Vec<TowerTree> {
    let (level, shape) = (painter.level, painter.shape);
    let binned = profile.time("bin", || {
        bin_triangles(
            mesh,
            painter.watch(),
            |range, binned| dispatch!(level, simd => bin(simd, mesh, shape, range, binned)),
        )
    });
    profile.time("paint", move || {
        painter.build_with(towers, Scratch::default, |tower, scratch, canvas| {
            dispatch!(level, simd => paint_tower(simd, mesh, shape, &binned, tower, scratch, canvas));
        })
    })
}

/// What a thread reuses from tower to tower.
#[derive(Default)]
struct Scratch {
    fetcher: Fetcher,
    /// Large, and so made only on need.
    lists: Option<Box<Lists>>,
}

/// Triangles whose box has at most this many voxels a side get a list, and a cheaper test, of their own.
const TINY_SIDE: usize = 3;

/// The voxels that eight triangles' bounding boxes touch, within a box.
#[derive(Clone, Copy)]
struct Boxes<S: Simd> {
    first: [i32x8<S>; 3],
    last: [i32x8<S>; 3],
    occupied: mask32x8<S>,
    /// The longest side of the bounding box itself, in lattice steps.
    extent: i32x8<S>,
    /// Lanes whose bounding box touches one voxel only, in the box or not.
    single: mask32x8<S>,
}

impl<S: Simd> Boxes<S> {
    #[inline(always)]
    fn new(corners: &Corners<S>, within: &VoxelBox) -> Self {
        let [low, high] = corners.bounds();
        let (mut first, mut last) = (low, high);
        let mut spread = i32x8::splat(low[0].token(), 0);
        for axis in 0..3 {
            (first[axis], last[axis]) =
                ((low[axis] - 1) >> LATTICE_BITS, high[axis] >> LATTICE_BITS);
            spread |= first[axis] ^ last[axis];
            first[axis] = first[axis].max(within.low[axis]);
            last[axis] = last[axis].min(within.high[axis] - 1);
        }
        Self {
            first,
            last,
            occupied: ((last[0] - first[0]) | (last[1] - first[1]) | (last[2] - first[2]))
                .simd_ge(0),
            extent: (high[0] - low[0]).max(high[1] - low[1]).max(high[2] - low[2]),
            single: spread.simd_eq(0),
        }
    }

    /// The most voxels along any axis.
    #[inline(always)]
    fn longest(&self) -> i32x8<S> {
        let Self { first, last, .. } = self;
        (last[0] - first[0]).max(last[1] - first[1]).max(last[2] - first[2]) + 1
    }

    #[inline(always)]
    fn of_lane(&self, lane: usize) -> VoxelBox {
        let ([x, y, z], [last_x, last_y, last_z]) = (&self.first, &self.last);
        VoxelBox {
            low: [x[lane], y[lane], z[lane]],
            high: [last_x[lane] + 1, last_y[lane] + 1, last_z[lane] + 1],
        }
    }
}

/// Files each triangle under its towers; or, where it lies within one voxel, just that voxel.
#[inline(always)]
fn bin<S: Simd>(
    simd: S,
    mesh: &SnappedMesh,
    shape: VoxelShape,
    range: std::ops::Range<u32>,
    binned: &mut Binned,
) {
    let (grid, towers_per_row) = (VoxelBox::of(mesh.reach), binned.tower_map.width as i32);
    let (mut settled, mut tiny, mut others) = (Filing::new(), Filing::new(), Filing::new());
    for first in range.clone().step_by(LANES) {
        let Batch { corners, present, .. } = Batch::of_range(simd, mesh, first..range.end);
        let boxes = Boxes::new(&corners, &grid);
        let [x, y, z] = boxes.first;
        let towers = (y >> TOWER_BITS) * towers_per_row + (x >> TOWER_BITS);
        let one_tower = (((x ^ boxes.last[0]) | (y ^ boxes.last[1])) >> TOWER_BITS).simd_eq(0);
        let mut left = boxes.occupied & present;
        // A triangle can lie within a voxel and still miss its octahedron.
        if shape == VoxelShape::Cube && boxes.single.any_true() {
            let within_tower = TOWER_SIDE as i32 - 1;
            settled.make_room(LANES, &mut binned.found);
            settled.push(
                towers,
                (x & within_tower) | (y & within_tower) << 8 | z << 16,
                left & boxes.single,
            );
            left &= !boxes.single;
        }
        let indices = lane_numbers(simd) + first as i32;
        let is_tiny =
            boxes.extent.simd_le(tiny::MOST_EXTENT) & boxes.longest().simd_le(TINY_SIDE as i32);
        tiny.make_room(LANES, &mut binned.tiny);
        tiny.push(towers, indices, left & one_tower & is_tiny);
        others.make_room(LANES, &mut binned.triangles);
        others.push(towers, indices, left & one_tower & !is_tiny);
        for lane in set_bits((left & !one_tower).to_bitmask()) {
            binned.defer(mesh, first + lane as u32, &boxes.of_lane(lane).columns());
        }
    }
    settled.file(&mut binned.found);
    tiny.file(&mut binned.tiny);
    others.file(&mut binned.triangles);
}

#[inline(always)]
fn paint_tower<S: Simd>(
    simd: S,
    mesh: &SnappedMesh,
    shape: VoxelShape,
    binned: &[Binned],
    tower: Tower,
    Scratch { fetcher, lists }: &mut Scratch,
    canvas: &mut Canvas,
) {
    let within = VoxelBox::of_tower(tower).intersect(&VoxelBox::of(mesh.reach));
    let mut split = SplitTriangles::new(simd, mesh, shape);
    let index = binned.first().map_or(0, |share| share.tower_map.index(tower));
    for page in binned.iter().flat_map(|share| share.found.pages(index)) {
        page.iter().for_each(|voxel| canvas.set([voxel & 0xff, voxel >> 8 & 0xff, voxel >> 16]));
    }
    fetcher.start(mesh, binned.iter().flat_map(|share| share.tiny.pages(index)));
    while let Some(Batch { corners, count, .. }) = fetcher.next(simd, mesh) {
        let boxes = Boxes::new(&corners, &within);
        let ends = [boxes.first, boxes.last];
        if boxes.longest().simd_le(2).all_true() {
            tiny::paint::<S, 2>(simd, &corners, ends, count, shape, canvas);
        } else {
            tiny::paint::<S, TINY_SIDE>(simd, &corners, ends, count, shape, canvas);
        }
    }
    fetcher.start(mesh, binned.iter().flat_map(|share| share.triangles.pages(index)));
    while let Some(Batch { corners, present, triangles, .. }) = fetcher.next(simd, mesh) {
        let boxes = Boxes::new(&corners, &within);
        let (occupied, small) =
            ((boxes.occupied & present).to_bitmask(), SplitTriangles::suits(&boxes));
        split.add_batch(&corners, &triangles, &boxes, occupied & small, canvas);
        if occupied & !small == 0 {
            continue;
        }
        let lists = lists.get_or_insert_with(bytemuck::zeroed_box);
        let medium = occupied & !small & boxes.extent.simd_le(tiny::MOST_EXTENT).to_bitmask();
        if medium != 0 {
            paint_medium(simd, &corners, &boxes, medium, shape, lists, canvas);
        }
        for lane in set_bits(occupied & !small & !medium) {
            paint_large(simd, mesh, triangles[lane], shape, &within, lists, canvas);
        }
    }
    split.paint(canvas);
}

/// Those whose tests fit 32 bits, and are thus set up eight at a time.
#[inline(never)]
fn paint_medium<S: Simd>(
    simd: S,
    corners: &Corners<S>,
    boxes: &Boxes<S>,
    lanes: u64,
    shape: VoxelShape,
    lists: &mut Lists,
    canvas: &mut Canvas,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let first = [boxes.first[0] & !3, boxes.first[1] & !3, boxes.first[2] & !3];
            let longest = Boxes { first, ..*boxes }.longest();
            let mut side = i32x8::splat(simd, 4);
            for _ in 0..3 {
                side += side & longest.simd_gt(side).to_vector();
            }
            let roots =
                Tests::new(corners, &first, shape).roots(first, side, [boxes.first, boxes.last]);
            let descent = Descent::new(&roots, lists);
            for lane in set_bits(lanes) {
                descent.paint(simd, lane, None, lists, canvas);
            }
        },
    );
}

#[inline(never)]
fn paint_large<S: Simd>(
    simd: S,
    mesh: &SnappedMesh,
    triangle: [u32; 3],
    shape: VoxelShape,
    within: &VoxelBox,
    lists: &mut Lists,
    canvas: &mut Canvas,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            if let Some(triangle) =
                &Overlap::new(&i64::from_near(mesh.corners(triangle)), shape, mesh.reach)
            {
                large::paint(simd, triangle, within, lists, canvas);
            }
        },
    );
}
