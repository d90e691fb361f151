//! The mesh in voxel space, rounded once to a lattice. Everything after this is exact.

use std::borrow::Cow;

use rayon::prelude::*;

use super::Grid;
use crate::error::{Error, Result};
use crate::mesh::Mesh;

/// A voxel's edge is `1 << LATTICE_BITS` lattice steps.
pub(crate) const LATTICE_BITS: u32 = 8;
/// Lattice steps along a voxel's edge.
pub(crate) const VOXEL: i32 = 1 << LATTICE_BITS;
/// Voxel `i` has its centre at `i * VOXEL + HALF_VOXEL`.
pub(crate) const HALF_VOXEL: i32 = VOXEL / 2;
/// The largest magnitude of a near coordinate: twice the largest grid. Differences then fit
/// 27 bits and edge functions 54, which the depth test in `solid::triangle` relies on.
pub(crate) const NEAR_LIMIT: i32 = 1 << 25;

/// A mesh on the lattice.
#[derive(Debug)]
pub(crate) struct SnappedMesh<'a> {
    /// The grid's size in voxels.
    pub dims: [u32; 3],
    /// Every coordinate is within `NEAR_LIMIT`; those of unused vertices mean nothing.
    pub vertices: Vec<[i32; 3]>,
    /// The triangles whose corners are all near. There may be none, and they may miss the grid.
    pub triangles: Cow<'a, [[u32; 3]]>,
    /// The corners of the other triangles: whole numbers of any size.
    pub far_triangles: Vec<[[f64; 3]; 3]>,
    /// Voxels at or past this index on any axis have no geometry in, next to or beyond them.
    /// It is at most `dims`.
    pub reach: [u32; 3],
}

impl<'a> SnappedMesh<'a> {
    pub fn new(mesh: &'a Mesh, grid: &Grid) -> Result<Self> {
        let snap = snapper(grid);
        // Snapping keeps order, so the corners of the bounds speak for every used vertex.
        let [low, high] = mesh.bounds().map(|corner| snap(&corner));
        if !low.iter().chain(&high).all(|coordinate| coordinate.is_finite()) {
            return Err(Error::input(
                "the mesh lies more than 1e305 voxels from the grid; check the bounds and units",
            ));
        }
        let is_near = |point: &[f64; 3]| point.iter().all(|c| c.abs() <= f64::from(NEAR_LIMIT));

        let vertices = (mesh.vertices().par_iter().with_min_len(1 << 14))
            .map(|vertex| snap(vertex).map(|c| (c as i32).clamp(-NEAR_LIMIT, NEAR_LIMIT)))
            .collect();
        let (triangles, far_triangles) = if is_near(&low) && is_near(&high) {
            (Cow::Borrowed(mesh.triangles()), Vec::new())
        } else {
            let (near, far) = mesh.triangles().par_iter().partition_map(|&triangle| {
                let corners = triangle.map(|index| snap(&mesh.vertices()[index as usize]));
                if corners.iter().all(is_near) {
                    rayon::iter::Either::Left(triangle)
                } else {
                    rayon::iter::Either::Right(corners)
                }
            });
            (Cow::Owned(near), far)
        };
        let dims = grid.dims();
        let reach =
            [0, 1, 2].map(|axis| ((high[axis] / f64::from(VOXEL) + 1.0) as u32).min(dims[axis]));
        Ok(Self { dims, vertices, triangles, far_triangles, reach })
    }

    #[inline(always)]
    pub fn corners(&self, triangle: [u32; 3]) -> [[i32; 3]; 3] {
        let [a, b, c] = triangle;
        [self.vertices[a as usize], self.vertices[b as usize], self.vertices[c as usize]]
    }
}

/// `round((position - origin) / voxel_size * 256)`, with halves going to the even neighbour.
fn snapper(grid: &Grid) -> impl Fn(&[f64; 3]) -> [f64; 3] + Sync {
    let (origin, voxel_size) = (grid.origin(), grid.voxel_size());
    move |position| {
        [0, 1, 2].map(|axis| {
            ((position[axis] - origin[axis]) / voxel_size * f64::from(VOXEL)).round_ties_even()
        })
    }
}
