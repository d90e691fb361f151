//! The mesh in voxel space, rounded once to a lattice. Everything after this is exact.

use std::borrow::Cow;

use rayon::prelude::*;

use super::Grid;
use crate::base::error::{Error, Result};
use crate::base::simd::dispatch;
use crate::mesh::Mesh;
use crate::shaders;

/// A voxel's edge is `1 << LATTICE_BITS` lattice steps.
pub(crate) const LATTICE_BITS: u32 = shaders::grid::LATTICE_BITS;
/// Lattice steps along a voxel's edge.
pub(crate) const VOXEL: i32 = shaders::grid::VOXEL;
/// Voxel `i` has its centre at `i * VOXEL + HALF_VOXEL`.
pub(crate) const HALF_VOXEL: i32 = shaders::grid::HALF_VOXEL;
/// The largest magnitude of a near coordinate: twice the largest grid. Differences then fit
/// 27 bits and edge functions 54, which the depth test in `exact::solid::triangle` relies on.
pub(crate) const NEAR_LIMIT: i32 = 1 << 25;

/// A mesh on the lattice.
#[derive(Debug)]
pub(crate) struct SnappedMesh<'a> {
    /// The grid's size in voxels.
    pub dims: [u32; 3],
    /// Every coordinate is within `NEAR_LIMIT`; those of unused vertices mean nothing. An unused
    /// vertex comes last, so that a four-lane load may start at any other.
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
        let snap = |position: &[f64; 3]| {
            [0, 1, 2].map(|axis| {
                to_steps(position[axis], grid.origin()[axis], grid.voxel_size()).round_ties_even()
            })
        };
        // Snapping keeps order, so the corners of the bounds speak for every used vertex.
        let [low, high] = mesh.bounds().map(|corner| snap(&corner));
        if !low.iter().chain(&high).all(|coordinate| coordinate.is_finite()) {
            return Err(Error::input(
                "the mesh lies more than 1e305 voxels from the grid; check the bounds and units",
            ));
        }
        let is_near = |point: &[f64; 3]| point.iter().all(|c| c.abs() <= f64::from(NEAR_LIMIT));

        let vertices = snap_near(mesh.vertices(), grid);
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

    /// No triangles, and all of a grid in reach.
    pub fn empty(dims: [u32; 3]) -> Self {
        let triangles = Cow::Borrowed(&[][..]);
        Self { dims, vertices: vec![[0; 3]], triangles, far_triangles: Vec::new(), reach: dims }
    }

    #[inline(always)]
    pub fn padded_coordinates(&self) -> &[i32] {
        self.vertices.as_flattened()
    }

    #[inline(always)]
    pub fn corners_of(&self, index: u32) -> [[i32; 3]; 3] {
        self.corners(self.triangles[index as usize])
    }

    #[inline(always)]
    pub fn corners(&self, triangle: [u32; 3]) -> [[i32; 3]; 3] {
        let [a, b, c] = triangle;
        [self.vertices[a as usize], self.vertices[b as usize], self.vertices[c as usize]]
    }
}

/// A coordinate in lattice steps from the grid's origin, before rounding.
#[inline(always)]
fn to_steps(coordinate: f64, origin: f64, voxel_size: f64) -> f64 {
    (coordinate - origin) / voxel_size * f64::from(VOXEL)
}

/// Snaps every vertex, clamping those that are far, and adds the unused last one.
fn snap_near(positions: &[[f64; 3]], grid: &Grid) -> Vec<[i32; 3]> {
    const VERTICES_PER_PORTION: usize = 1 << 13;
    let level = crate::base::simd::level();
    let mut vertices = crate::base::pages::zeroed::<[i32; 3]>(positions.len() + 1);
    let portions = vertices
        .par_chunks_mut(VERTICES_PER_PORTION)
        .zip(positions.par_chunks(VERTICES_PER_PORTION));
    portions.for_each(|(vertices, positions)| {
        dispatch!(level, _ => snap_run(positions.as_flattened(), grid, vertices.as_flattened_mut()));
    });
    vertices
}

#[inline(always)]
fn snap_run(coordinates: &[f64], grid: &Grid, snapped: &mut [i32]) {
    // Adding this leaves the nearest whole number, ties to even, in the low bits of the sum.
    // Unlike a cast, that vectorizes.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    // Eight vertices are a whole number of vectors at any SIMD width.
    let origins: [f64; 24] = std::array::from_fn(|index| grid.origin()[index % 3]);
    let (voxel_size, limit) = (grid.voxel_size(), f64::from(NEAR_LIMIT));
    for (snapped, coordinates) in snapped.chunks_mut(24).zip(coordinates.chunks(24)) {
        for ((snapped, &coordinate), &origin) in snapped.iter_mut().zip(coordinates).zip(&origins) {
            let steps = to_steps(coordinate, origin, voxel_size).max(-limit).min(limit);
            *snapped = (steps + ROUNDER).to_bits() as i32;
        }
    }
}
