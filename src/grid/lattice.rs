//! The mesh in voxel space, rounded once to a lattice. Everything after this is exact.

use std::borrow::Cow;

use glam::DVec3;
use rayon::prelude::*;

use super::Grid;
use super::tower::{TOWER_SIDE, Tower, Towers};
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
    /// Likewise, columns before this one along x or y have none. It is at most `reach`.
    pub start: [u32; 2],
}

impl<'a> SnappedMesh<'a> {
    pub fn new(mesh: &'a Mesh, grid: &Grid) -> Result<Self> {
        let frame = grid.frame();
        let round =
            |voxels: DVec3| (voxels * f64::from(VOXEL)).to_array().map(f64::round_ties_even);
        let snap = |position: &[f64; 3]| round(frame.to_voxels(*position));
        // Snapping keeps order, so the corners of the bounds speak for every used vertex.
        let [low, high] = frame.bounds_in_voxels(mesh.bounds()).map(round);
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
        let start =
            [0, 1].map(|axis| ((low[axis] / f64::from(VOXEL) - 1.0) as u32).min(reach[axis]));
        Ok(Self { dims, vertices, triangles, far_triangles, reach, start })
    }

    /// Those in which a voxel may be set.
    pub fn towers(&self) -> Vec<Tower> {
        let along =
            |axis: usize| self.start[axis] / TOWER_SIDE..self.reach[axis].div_ceil(TOWER_SIDE);
        Towers { x: along(0), y: along(1) }.iter().collect()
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

/// Snaps every vertex, clamping those that are far, and adds the unused last one.
fn snap_near(positions: &[[f64; 3]], grid: &Grid) -> Vec<[i32; 3]> {
    const VERTICES_PER_PORTION: usize = 1 << 13;
    let level = crate::base::simd::level();
    let mut vertices = crate::base::pages::zeroed::<[i32; 3]>(positions.len() + 1);
    let portions = vertices
        .par_chunks_mut(VERTICES_PER_PORTION)
        .zip(positions.par_chunks(VERTICES_PER_PORTION));
    let (frame, is_aligned) = (grid.frame(), grid.is_aligned());
    // Eight vertices are a whole number of vectors at any SIMD width.
    let repeated = |vector: [f64; 3]| std::array::from_fn(|index| vector[index % 3]);
    let placing = [grid.origin(), grid.spacing()].map(repeated);
    portions.for_each(|(vertices, positions)| {
        if is_aligned {
            let (coordinates, snapped) = (positions.as_flattened(), vertices.as_flattened_mut());
            dispatch!(level, _ => snap_aligned(coordinates, &placing, snapped));
        } else {
            for (vertex, &position) in vertices.iter_mut().zip(positions) {
                *vertex = frame.to_voxels(position).to_array().map(nearest_step);
            }
        }
    });
    vertices
}

#[inline(always)]
fn snap_aligned(coordinates: &[f64], [origins, sizes]: &[[f64; 24]; 2], snapped: &mut [i32]) {
    for (snapped, coordinates) in snapped.chunks_mut(24).zip(coordinates.chunks(24)) {
        let placing = origins.iter().zip(sizes);
        for ((snapped, coordinate), (origin, size)) in
            snapped.iter_mut().zip(coordinates).zip(placing)
        {
            *snapped = nearest_step((coordinate - origin) / size);
        }
    }
}

#[inline(always)]
fn nearest_step(voxels: f64) -> i32 {
    // Adding this leaves the nearest whole number, ties to even, in the low bits of the sum.
    // Unlike a cast, that vectorizes.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    let limit = f64::from(NEAR_LIMIT);
    ((voxels * f64::from(VOXEL)).max(-limit).min(limit) + ROUNDER).to_bits() as i32
}
