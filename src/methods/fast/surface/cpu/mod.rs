//! The `fast` surface variant as native code: one pass over the triangles, then one over the towers.

mod bin;
mod descent;
mod large;
mod split;
mod tiny;

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use self::descent::Descent;
use self::split::SplitTriangles;
use self::tiny::Tests;
use crate::base::profile::Profile;
use crate::base::simd::{Ints, dispatch};
use crate::exact::int::Int;
use crate::exact::surface::overlap::Overlap;
use crate::exact::surface::{Painter, VoxelShape};
use crate::grid::boxes::VoxelBox;
use crate::grid::lanes::{Batch, Corners, Fetcher};
use crate::grid::lattice::{LATTICE_BITS, SnappedMesh};
use crate::grid::tower::Tower;
use crate::methods::fast::binned::{Binned, bin_triangles};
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
            |range, binned| dispatch!(level, simd => bin::bin(simd, mesh, shape, range, binned)),
        )
    });
    profile.time("paint", move || {
        painter.build_with(towers, Fetcher::default, |tower, fetcher, canvas| {
            dispatch!(level, simd => paint_tower(simd, mesh, shape, &binned, tower, fetcher, canvas));
        })
    })
}

/// The voxels that triangles' bounding boxes touch, within a box.
#[derive(Clone, Copy)]
struct Boxes<S: Simd, V: Ints<S>> {
    first: [V; 3],
    last: [V; 3],
    occupied: V::Mask,
    /// The longest side of the bounding box itself, in lattice steps.
    extent: V,
    /// Lanes whose bounding box touches one voxel only, in the box or not.
    single: V::Mask,
}

impl<S: Simd, V: Ints<S>> Boxes<S, V> {
    #[inline(always)]
    fn new(corners: &Corners<V>, within: &VoxelBox) -> Self {
        let [low, high] = corners.bounds();
        let (mut first, mut last) = (low, high);
        let mut spread = V::splat(low[0].token(), 0);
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
    fn longest(&self) -> V {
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

#[inline(always)]
fn paint_tower<S: Simd>(
    simd: S,
    mesh: &SnappedMesh,
    shape: VoxelShape,
    binned: &[Binned],
    tower: Tower,
    fetcher: &mut Fetcher,
    canvas: &mut Canvas,
) {
    let within = VoxelBox::of_tower(tower).intersect(&VoxelBox::of(mesh.reach));
    let mut split = SplitTriangles::new(simd, shape);
    let index = binned.first().map_or(0, |share| share.tower_map.index(tower));
    for share in binned {
        bin::paint_found(simd, share, index, canvas);
    }
    fetcher.start(mesh, binned.iter().flat_map(|share| share.triangles.pages(index)));
    while let Some(Batch { corners, present, triangles }) = fetcher.next(simd, mesh) {
        let boxes = Boxes::new(&corners, &within);
        let (occupied, small) = (boxes.occupied & present, SplitTriangles::suits(&boxes));
        split.add(&corners, &boxes, occupied & small, canvas);
        let rest = (occupied & !small).to_bitmask();
        let medium = rest & boxes.extent.simd_le(tiny::MOST_EXTENT).to_bitmask();
        if medium != 0 {
            paint_medium(simd, &corners, &boxes, medium, shape, canvas);
        }
        for lane in set_bits(rest & !medium) {
            paint_large(simd, mesh, triangles[lane], shape, &within, canvas);
        }
    }
    split.paint_down_to(0, canvas);
}

/// Those whose tests fit 32 bits, and are thus set up eight at a time.
#[inline(never)]
fn paint_medium<S: Simd>(
    simd: S,
    corners: &Corners<i32x8<S>>,
    boxes: &Boxes<S, i32x8<S>>,
    lanes: u64,
    shape: VoxelShape,
    canvas: &mut Canvas,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let first = [boxes.first[0] & !3, boxes.first[1] & !3, boxes.first[2] & !3];
            let side = Boxes { first, ..*boxes }.longest();
            let roots =
                Tests::new(corners, &first, shape).roots(first, side, [boxes.first, boxes.last]);
            let descent = Descent::new(&roots);
            for lane in set_bits(lanes) {
                descent.paint(simd, lane, None, canvas);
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
    canvas: &mut Canvas,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            if let Some(triangle) =
                &Overlap::new(&i64::from_near(mesh.corners(triangle)), shape, mesh.reach)
            {
                large::paint(simd, triangle, within, canvas);
            }
        },
    );
}
