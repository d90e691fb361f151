//! The `fast` solid variant as native code: one pass over the triangles, then one over the towers.

mod bin;
mod lanes;
mod rasterize;
mod rows;

use crate::base::profile::Profile;
use crate::base::simd::dispatch;
use crate::exact::solid::Filler;
use crate::grid::lanes::Fetcher;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::Tower;
use crate::methods::fast::bin_triangles;
use crate::octree::{TowerBuilder, TowerTree};

pub(crate) fn voxelize(
    mesh: &SnappedMesh,
    filler: &Filler,
    towers: &[Tower],
    profile: &mut Profile,
) -> Vec<TowerTree> {
    let level = filler.level;
    let binned = profile.time("bin", || {
        bin_triangles(
            mesh,
            filler.watch(),
            |range, binned| dispatch!(level, simd => bin::bin(simd, mesh, range, binned)),
        )
    });
    profile.time("fill", move || {
        filler.build_with(towers, Fetcher::default, |tower, fetcher, crossings| {
            dispatch!(level, simd => rasterize::collect_tower(simd, mesh, &binned, tower, fetcher, crossings));
        })
    })
}
