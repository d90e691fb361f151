//! Triangles too long for the scanline methods' arithmetic and loop bounds.

use std::array::from_fn;
use std::borrow::Cow;

use rayon::prelude::*;

use super::LineKind;
use super::triangle::extents;
use crate::grid::lattice::{HALF_VOXEL, SnappedMesh, VOXEL};
use crate::shaders::methods::scanline::MAX_EXTENT;

/// The mesh with its long triangles among the far ones, which the host's exact test takes; or
/// `None` if there are neither.
pub(super) fn set_aside(mesh: &SnappedMesh, kind: LineKind) -> Option<SnappedMesh<'static>> {
    let is_long = |triangle: &[u32; 3]| {
        extents(&mesh.corners(*triangle)).into_iter().any(|extent| extent > MAX_EXTENT)
    };
    if mesh.far_triangles.is_empty() && !mesh.triangles.par_iter().any(is_long) {
        return None;
    }
    let (long, short): (Vec<_>, Vec<_>) = mesh.triangles.par_iter().copied().partition(is_long);
    let long = long.into_iter().map(|triangle| mesh.corners(triangle).map(|c| c.map(f64::from)));
    let mut far_triangles: Vec<_> = long.chain(mesh.far_triangles.iter().copied()).collect();
    if kind.is_integer() {
        // Their short neighbours' corners move, and a crack would open if theirs stayed.
        for corner in far_triangles.as_flattened_mut() {
            *corner = from_fn(|axis| voxel_centre(corner[axis], mesh.dims[axis]));
        }
    }
    let (vertices, triangles) = (mesh.vertices.clone(), Cow::Owned(short));
    Some(SnappedMesh { vertices, triangles, far_triangles, ..*mesh })
}

/// The centre of the voxel that `integer::voxel_of` picks, for a coordinate of any size.
fn voxel_centre(coordinate: f64, dim: u32) -> f64 {
    let voxels = coordinate / f64::from(VOXEL);
    let index = voxels.floor() - f64::from(voxels == f64::from(dim));
    index * f64::from(VOXEL) + f64::from(HALF_VOXEL)
}
