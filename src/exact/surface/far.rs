//! Triangles that reach too far from the grid for 64-bit arithmetic.
//!
//! They arise only when the bounds are a tiny part of the mesh. Every variant leaves them to this
//! code, which halves boxes until it is down to the voxels that pass.

use num_bigint::BigInt;
use rayon::prelude::*;

use super::overlap::Overlap;
use super::{Shape, for_each_tile};
use crate::grid::bins::Bins;
use crate::grid::boxes::VoxelBox;
use crate::grid::int::Int;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tile::{Tile, Tiling};
use crate::octree::canvas::Canvas;

/// Up to here, products of three differences of coordinates fit 128 bits with room to add.
const I128_LIMIT: f64 = (1u64 << 39) as f64;

pub(super) struct FarTriangles(Group<i128>, Group<BigInt>);

impl FarTriangles {
    pub fn new(mesh: &SnappedMesh, shape: Shape) -> Self {
        Self(Group::new(mesh, shape, true), Group::new(mesh, shape, false))
    }

    pub fn paint(&self, tile: Tile, canvas: &mut Canvas) {
        self.0.paint(tile, canvas);
        self.1.paint(tile, canvas);
    }
}

struct Group<T> {
    triangles: Vec<Overlap<T>>,
    tiling: Tiling,
    bins: Bins,
}

impl<T: Int + Send> Group<T> {
    fn new(mesh: &SnappedMesh, shape: Shape, fits_i128: bool) -> Self {
        let triangles: Vec<_> = (mesh.far_triangles.par_iter())
            .filter(|corners| {
                corners.as_flattened().iter().all(|c| c.abs() <= I128_LIMIT) == fits_i128
            })
            .filter_map(|corners| Overlap::new(&T::from_far(corners), shape, mesh.reach))
            .collect();
        let tiling = Tiling::covering(mesh.reach);
        let mut bins = Bins::new(tiling.len());
        for (index, triangle) in (0..).zip(&triangles) {
            for_each_tile(triangle, |tile| bins.push(tiling.index(tile), index));
        }
        Self { triangles, tiling, bins }
    }

    fn paint(&self, tile: Tile, canvas: &mut Canvas) {
        let mut set = |voxel: VoxelBox| canvas.set(voxel.low.map(|index| index as u32));
        for index in self.bins.values(self.tiling.index(tile)) {
            self.triangles[index as usize].for_each_cell(
                &VoxelBox::of_tile(tile),
                [1; 3],
                &mut set,
            );
        }
    }
}
