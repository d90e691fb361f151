//! The `fast` solid variant as native code: one pass over the triangles, then one over the tiles.

mod bin;
mod lanes;
mod rasterize;

use super::Filler;
use crate::fast::bin_triangles;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tile::Tiling;
use crate::octree::{TileBuilder, TileTree};
use crate::profile::Profile;
use crate::simd::dispatch;

pub(crate) fn voxelize(
    mesh: &SnappedMesh,
    filler: &Filler,
    profile: &mut Profile,
) -> Vec<TileTree> {
    let level = filler.level;
    let binned = profile.time("bin", || {
        bin_triangles(
            mesh,
            |range, binned| dispatch!(level, simd => bin::bin(simd, mesh, range, binned)),
        )
    });
    profile.time("fill", move || {
        filler.build(&Tiling::covering(mesh.reach).tiles(), |tile, crossings| {
            dispatch!(level, simd => rasterize::collect_tile(simd, mesh, &binned, tile, crossings));
        })
    })
}
