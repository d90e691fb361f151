//! How much of a mesh's surface has no solid near it.

use glam::{DVec3, IVec3, UVec3};
use rayon::prelude::*;

use crate::base::simd::three;
use crate::mesh::Mesh;
use crate::voxels::Voxels;

/// Points on the surface. With so many, a share of 2% is told from one of 1% or 3%.
const POINTS: usize = 1024;
/// Of a mesh without loose faces, only about this many triangles are looked at, and at fewer points.
const CLEAN_TRIANGLES: usize = 2048;
const CLEAN_POINTS: usize = 192;
const TRIANGLES_PER_PORTION: usize = 1 << 10;
/// Below this many voxel faces even a cube would count as thin.
const LEAST_AREA: f64 = 100.0;
/// A closed mesh that lacks fewer voxel faces than this has only lost a sharp edge to a coarse grid.
const LEAST_CLEAN_LOSS: f64 = 60.0;
/// A point is served if the 4³ voxels around it hold this many. A cube's corner has 8, a wire one voxel
/// thick 4, and a slanted plate a quarter of a voxel thick about 5.
const LEAST_VOXELS: usize = 4;

/// The share of the mesh's area within the grid that a solid lacks.
pub(super) fn share_of_area(mesh: &Mesh, voxels: &Voxels, has_loose_faces: bool) -> f64 {
    let (grid, triangles) = (voxels.grid(), mesh.triangles());
    let (origin, scale, dims) =
        (DVec3::from(grid.origin()), 1.0 / grid.voxel_size(), UVec3::from(grid.dims()).as_dvec3());
    // No regular pattern of faces is likely to share an odd stride.
    let (stride, points) = if has_loose_faces {
        (1, POINTS)
    } else {
        ((triangles.len() / CLEAN_TRIANGLES) | 1, CLEAN_POINTS)
    };
    let corners = |index: usize| {
        three(|corner| {
            (DVec3::from(mesh.vertices()[triangles[index * stride][corner] as usize]) - origin)
                * scale
        })
    };
    let facing = |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a) / 2.0;
    let count = triangles.len().div_ceil(stride);
    let portion = |number: usize| {
        number * TRIANGLES_PER_PORTION..count.min((number + 1) * TRIANGLES_PER_PORTION)
    };
    let area_of =
        |number: usize| portion(number).map(|index| facing(corners(index)).length()).sum();
    let areas: Vec<f64> = (0..count.div_ceil(TRIANGLES_PER_PORTION))
        .into_par_iter()
        .with_min_len(8)
        .map(area_of)
        .collect();
    let step = areas.iter().sum::<f64>() / points as f64;
    if !step.is_normal() {
        return 0.0;
    }

    // The points lie at even steps through the triangles' areas. For each, whether it is missed.
    let starts = areas.iter().scan(0.0, |sum, area| Some(std::mem::replace(sum, *sum + area)));
    let judge_portion = |(number, mut passed): (usize, f64)| {
        let (mut verdicts, end) = (Vec::new(), passed + areas[number]);
        let mut next = (passed / step - 0.5).ceil() + 0.5;
        for [a, b, c] in portion(number).map(corners) {
            if next * step >= end {
                break;
            }
            let facing = facing([a, b, c]);
            passed += facing.length();
            while next * step < passed {
                let [out, across] =
                    [0.754_877_666, 0.569_840_291].map(|ratio| (next * ratio).fract());
                let point = a + (b + (c - b) * across - a) * out.sqrt();
                let is_within =
                    point.cmpge(DVec3::splat(-0.01)).all() && point.cmple(dims + 0.01).all();
                verdicts.extend(
                    is_within.then(|| !is_served(voxels, point, facing.normalize_or_zero())),
                );
                next += 1.0;
            }
        }
        verdicts
    };
    let portions: Vec<_> = starts.enumerate().collect();
    let verdicts: Vec<_> =
        portions.into_par_iter().with_min_len(8).flat_map_iter(judge_portion).collect();
    let area = step * (stride * verdicts.len()) as f64;
    if area < LEAST_AREA || verdicts.len() < points / 8 {
        return 0.0;
    }
    let missed =
        verdicts.iter().filter(|&&is_missed| is_missed).count() as f64 / verdicts.len() as f64;
    let missed = if has_loose_faces || missed * area >= LEAST_CLEAN_LOSS { missed } else { 0.0 };
    // A slanted plate under a voxel thick has voxels all along it, but also holes. A closed one has two sides.
    let thickness = voxels.count() as f64 / (area / 2.0);
    if !has_loose_faces && thickness < 0.75 { missed.max(1.0 - thickness) } else { missed }
}

fn is_served(voxels: &Voxels, point: DVec3, normal: DVec3) -> bool {
    let is_set = |index: IVec3| voxels.get(index.as_uvec3().into());
    let behind = |depth: f64| is_set((point - normal * depth).floor().as_ivec3());
    let first = point.round().as_ivec3() - 2;
    let around = (0..64).map(|cell| first + IVec3::new(cell & 3, cell >> 2 & 3, cell >> 4));
    (behind(0.9) && behind(2.0))
        || around.filter(|&index| is_set(index)).nth(LEAST_VOXELS - 1).is_some()
}
