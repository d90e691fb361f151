//! The `fast` solid variant as native code: one pass over the triangles, then one over the tiles.

mod bin;
mod lanes;
mod rasterize;

use fearless_simd::dispatch;

use super::{Filler, Rule};
use crate::grid::lattice::SnappedMesh;
use crate::grid::tile::Tiling;
use crate::octree::TileTree;
use crate::profile::Profile;

pub(crate) fn voxelize(mesh: &SnappedMesh, rule: Rule, profile: &mut Profile) -> Vec<TileTree> {
    let filler = profile.time("bin", || Filler::new(mesh, rule));
    let tiling = Tiling::covering(mesh.reach);
    let binned = profile.time("bin", || bin::bin_triangles(filler.level, mesh));
    profile.time("fill", move || {
        filler.fill(&tiling.tiles(), |tile, crossings| {
            dispatch!(filler.level, simd => rasterize::collect_tile(simd, mesh, &binned, tile, crossings));
        })
    })
}
