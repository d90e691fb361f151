//! How much of a mesh's surface has no solid near it.

use glam::{DVec3, IVec3, UVec3};
use rayon::prelude::*;

use super::Outcome;
use crate::base::simd::three;
use crate::mesh::Mesh;
use crate::mesh::merge::position_hash;

/// Points on the surface. With so many, a share of 2% is told from one of 1% or 3%.
const POINTS: usize = 1024;
/// Of a mesh without loose faces, only about this many triangles are looked at, and at fewer points.
const CLEAN_TRIANGLES: usize = 2048;
const CLEAN_POINTS: usize = 192;
const TRIANGLES_PER_PORTION: usize = 1 << 13;
/// Below this many voxel faces even a cube would count as thin.
const LEAST_AREA: f64 = 100.0;
/// A closed mesh that lacks fewer voxel faces than this has only lost a sharp edge to a coarse grid.
const LEAST_CLEAN_LOSS: f64 = 60.0;
/// A point is served if the 4³ voxels around it hold this many. A cube's corner has 8, a wire one voxel
/// thick 4, and a slanted plate a quarter of a voxel thick about 5.
const LEAST_VOXELS: usize = 4;

/// The share of the mesh's area within the grid that a solid lacks.
pub(super) fn share_of_area(mesh: &Mesh, voxels: &Outcome, has_loose_faces: bool) -> f64 {
    let (grid, triangles) = (voxels.grid, mesh.triangles());
    let (frame, dims) = (grid.frame(), UVec3::from(grid.dims()).as_dvec3());
    let half = if grid.is_mirrored() { -0.5 } else { 0.5 };
    // No regular pattern of faces is likely to share an odd stride.
    let (stride, points) = if has_loose_faces {
        (1, POINTS)
    } else {
        ((triangles.len() / CLEAN_TRIANGLES) | 1, CLEAN_POINTS)
    };
    let positions =
        |index: usize| three(|corner| mesh.vertices()[triangles[index * stride][corner] as usize]);
    let in_voxels = |corners: [[f64; 3]; 3]| three(|corner| frame.to_voxels(corners[corner]));
    let facing = |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a) * half;
    let indices = || {
        (0..triangles.len().div_ceil(stride)).into_par_iter().with_min_len(TRIANGLES_PER_PORTION)
    };
    let area: f64 = indices().map(|index| facing(in_voxels(positions(index))).length()).sum();
    // The sum's last digits depend on the order of its terms.
    let step = f64::from(area as f32) / points as f64;
    if !step.is_normal() {
        return 0.0;
    }

    // Each triangle draws its points by its own corners, so that the order of the faces does not matter.
    let judge = |index: usize| {
        let mut corners = positions(index);
        let facing = facing(in_voxels(corners));
        let hash = corners.iter().map(position_hash).fold(0, u64::wrapping_add);
        let lot = (hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as f64 / 2f64.powi(32);
        (0..(facing.length() / step + lot) as u32).filter_map(move |number| {
            corners.sort_unstable_by_key(position_hash);
            let [a, b, c] = in_voxels(corners);
            let [out, across] = [0.754_877_666, 0.569_840_291]
                .map(|ratio| ((f64::from(number) + 1e5 * lot) * ratio).fract());
            let point = a + (b + (c - b) * across - a) * out.sqrt();
            let is_within =
                point.cmpge(DVec3::splat(-0.01)).all() && point.cmple(dims + 0.01).all();
            is_within.then(|| Verdict::at(voxels, point, facing.normalize_or_zero()))
        })
    };
    let verdicts: Vec<_> = indices().flat_map_iter(judge).collect();
    let area = step * (stride * verdicts.len()) as f64;
    if area < LEAST_AREA || verdicts.len() < points / 8 {
        return 0.0;
    }
    let share = |test: fn(&&Verdict) -> bool| {
        verdicts.iter().filter(test).count() as f64 / verdicts.len() as f64
    };
    let missed = share(|verdict| !verdict.is_served);
    let missed = if has_loose_faces || missed * area >= LEAST_CLEAN_LOSS { missed } else { 0.0 };
    // A slanted plate under a voxel thick has voxels all along it, but also holes. A closed one has two
    // sides. Small bricks have as much area for their volume, but no holes.
    let thickness = voxels.count as f64 / (area / 2.0);
    let holes = share(|verdict| !verdict.is_backed).min(1.0 - thickness);
    if !has_loose_faces && holes > 0.25 { missed.max(holes) } else { missed }
}

/// What the solid has at a point of the surface.
struct Verdict {
    /// Enough voxels nearby.
    is_served: bool,
    /// A voxel right beside it.
    is_backed: bool,
}

impl Verdict {
    fn at(voxels: &Outcome, point: DVec3, normal: DVec3) -> Self {
        let is_set = |index: IVec3| (voxels.get)(index.as_uvec3().into());
        let behind = |depth: f64| is_set((point - normal * depth).floor().as_ivec3());
        let first = point.round().as_ivec3() - 2;
        let around = (0..64).map(|cell| first + IVec3::new(cell & 3, cell >> 2 & 3, cell >> 4));
        Self {
            is_served: (behind(0.9) && behind(2.0))
                || around.filter(|&index| is_set(index)).nth(LEAST_VOXELS - 1).is_some(),
            is_backed: behind(0.6) || behind(-0.6),
        }
    }
}
