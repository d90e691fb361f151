//! The mesh's space as seen from a grid: with the grid's origin, and the shortest edge of a voxel as its
//! unit. Unlike index space, it keeps lengths and angles.

use glam::{DMat3, DVec3, UVec3};
use rayon::prelude::*;

use super::nearest::Tree;
use crate::base::pages;
use crate::base::simd::three;
use crate::grid::Grid;
use crate::mesh::Mesh;
use crate::mesh::bounds::Bounds;

#[derive(Clone, Copy)]
pub(crate) struct Scene {
    origin: DVec3,
    /// In the mesh's units.
    pub unit: f64,
    /// From index space.
    pub steps: DMat3,
    pub dims: [u32; 3],
}

impl Scene {
    pub fn new(grid: &Grid) -> Self {
        let unit = grid.voxel_size();
        let steps = DMat3::from_cols_array_2d(&grid.steps().map(|step| step.map(|c| c / unit)));
        Self { origin: grid.origin().into(), unit, steps, dims: grid.dims() }
    }

    #[inline]
    fn place(&self, point: [f64; 3]) -> DVec3 {
        (DVec3::from(point) - self.origin) / self.unit
    }

    #[inline(always)]
    pub fn centre(&self, voxel: [u32; 3]) -> DVec3 {
        self.steps * (UVec3::from(voxel).as_dvec3() + 0.5)
    }

    /// Of the grid.
    pub fn bounds(&self) -> Bounds {
        let voxels = Bounds { low: DVec3::ZERO, high: UVec3::from(self.dims).as_dvec3() };
        Bounds::of((0..8).map(|corner| self.steps * voxels.corner(corner)))
    }

    fn bounds_of(&self, mesh: &Mesh) -> Bounds {
        Bounds::of(mesh.bounds().map(|corner| self.place(corner)))
    }

    /// Of a mesh's points and its search tree.
    pub fn tree_bytes(&self, mesh: &Mesh) -> u64 {
        size_of_val(mesh.vertices()) as u64
            + Tree::bytes_for(mesh.triangles().len(), [self.bounds_of(mesh), self.bounds()])
    }

    pub fn with<'a>(&self, mesh: &'a Mesh) -> Placed<'a> {
        let mut points = pages::with_capacity(mesh.vertices().len());
        mesh.vertices().par_iter().map(|&vertex| self.place(vertex)).collect_into_vec(&mut points);
        Placed { points, triangles: mesh.triangles(), bounds: self.bounds_of(mesh) }
    }
}

/// A mesh in a scene.
pub(crate) struct Placed<'a> {
    pub points: Vec<DVec3>,
    pub triangles: &'a [[u32; 3]],
    pub bounds: Bounds,
}

impl Placed<'_> {
    #[inline(always)]
    pub fn corners(&self, triangle: u32) -> [DVec3; 3] {
        let corners = self.triangles[triangle as usize];
        three(|corner| self.points[corners[corner] as usize])
    }

    pub fn tree(&self, scene: &Scene) -> Tree {
        Tree::new(
            self.triangles.len(),
            |triangle| self.corners(triangle),
            [self.bounds, scene.bounds()],
        )
    }
}
