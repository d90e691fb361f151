//! Fusing a large soup of small faces whose gaps and overlaps are too wide to be cracks.
//!
//! Each face would cut many cells, and their surface is no surer than the faces are wide. So the
//! corners are merged on a grid of about that width, after Rossignac and Borrel (1993).

use foldhash::HashMap;
use glam::{DVec3, IVec3};
use rayon::prelude::*;

use crate::inside::cells::Triangle;
use crate::inside::space::area_vector;

/// A cell's side, in units of the side of a square with the median face's area. Finer grids leave
/// too many of the gaps.
const CELL: f64 = 4.0;
/// The most that a corner is moved outwards, in cells.
const GROWTH: f64 = 0.15;
/// Coordinates are summed in units of this many to the mesh's size, so that their order plays no part.
const UNITS: f64 = (1u64 << 30) as f64;

pub(super) fn fuse(triangles: &mut Vec<Triangle>) {
    triangles.retain(|triangle| triangle.kind.is_surface());
    let mut loose: Vec<_> = triangles.extract_if(.., |triangle| triangle.kind.is_loose()).collect();
    let mut areas: Vec<_> =
        loose.iter().map(|triangle| area_vector(triangle.corners).length() as f32).collect();
    let median = *areas.select_nth_unstable_by(loose.len() / 2, f32::total_cmp).1;
    let side = (CELL * f64::from(median).sqrt()).max(1e-6);
    let cell = |point: DVec3| (point / side).floor().as_ivec3();

    // A face of the grid's needs one with a corner in each of its cells. Larger faces leave fewer out.
    for triangle in &mut loose {
        let centre = triangle.corners.iter().map(|corner| (corner * UNITS).round()).sum::<DVec3>()
            / (3.0 * UNITS);
        triangle.corners = triangle
            .corners
            .map(|corner| corner + (corner - centre).clamp_length_max(GROWTH * side));
    }

    let mut sums: HashMap<IVec3, (DVec3, f64)> = HashMap::default();
    for corner in loose.iter().flat_map(|triangle| triangle.corners) {
        let (sum, count) = sums.entry(cell(corner)).or_default();
        (*sum, *count) = (*sum + (corner * UNITS).round(), *count + 1.0);
    }
    let cells = |triangle: &Triangle| {
        let mut cells = triangle.corners.map(|corner| cell(corner).to_array());
        cells.sort_unstable();
        cells
    };
    let mut keyed: Vec<_> = loose
        .drain(..)
        .map(|triangle| (cells(&triangle), triangle))
        .filter(|([a, b, c], _)| a != b && b != c)
        .collect();
    keyed.par_sort_unstable_by_key(|(cells, triangle)| {
        (*cells, triangle.kind, triangle.lookouts_per_area.to_bits())
    });
    keyed.dedup_by_key(|entry| entry.0);
    let mean = |cell: [i32; 3]| {
        let (sum, count) = sums[&IVec3::from(cell)];
        sum / (count * UNITS)
    };
    triangles.extend(keyed.into_iter().map(|(cells, triangle)| Triangle {
        corners: cells.map(mean),
        faces_out: false,
        ..triangle
    }));
}
