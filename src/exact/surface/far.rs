//! Triangles that reach too far from the grid for 64-bit arithmetic.
//!
//! They arise only when the bounds are a tiny part of the mesh. Every variant leaves them to this
//! code, which halves boxes until it is down to the voxels that pass.

use num_bigint::BigInt;
use rayon::prelude::*;

use super::overlap::Overlap;
use super::{VoxelShape, for_each_tower};
use crate::exact::int::Int;
use crate::grid::bins::Bins;
use crate::grid::boxes::VoxelBox;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::{Tower, TowerMap};
use crate::octree::canvas::Canvas;

/// Up to here, products of three differences of coordinates fit 128 bits with room to add.
const I128_LIMIT: f64 = (1u64 << 39) as f64;

pub(super) struct FarTriangles(Group<i128>, Group<BigInt>);

impl FarTriangles {
    pub fn new(mesh: &SnappedMesh, shape: VoxelShape) -> Self {
        Self(Group::new(mesh, shape, true), Group::new(mesh, shape, false))
    }

    pub fn reach(&self, tower: Tower) -> bool {
        self.0.reach(tower) || self.1.reach(tower)
    }

    pub fn paint(&self, tower: Tower, canvas: &mut Canvas) {
        self.0.paint(tower, canvas);
        self.1.paint(tower, canvas);
    }
}

struct Group<T> {
    triangles: Vec<Overlap<T>>,
    tower_map: TowerMap,
    bins: Bins,
}

impl<T: Int + Send> Group<T> {
    fn new(mesh: &SnappedMesh, shape: VoxelShape, fits_i128: bool) -> Self {
        let triangles: Vec<_> = (mesh.far_triangles.par_iter())
            .filter(|corners| {
                corners.as_flattened().iter().all(|c| c.abs() <= I128_LIMIT) == fits_i128
            })
            .filter_map(|corners| Overlap::new(&T::from_far(corners), shape, mesh.reach))
            .collect();
        let tower_map = TowerMap::covering(mesh.reach);
        let mut bins = Bins::new(tower_map.len());
        for (index, triangle) in (0..).zip(&triangles) {
            for_each_tower(triangle, |tower| bins.push(tower_map.index(tower), index));
        }
        Self { triangles, tower_map, bins }
    }

    fn reach(&self, tower: Tower) -> bool {
        self.tower_map.holds(tower)
            && self.bins.values(self.tower_map.index(tower)).next().is_some()
    }

    fn paint(&self, tower: Tower, canvas: &mut Canvas) {
        let mut set = |voxel: VoxelBox| canvas.set(voxel.low.map(|index| index as u32));
        for index in self.bins.values(self.tower_map.index(tower)) {
            self.triangles[index as usize].for_each_cell(
                &VoxelBox::of_tower(tower),
                [1; 3],
                &mut set,
            );
        }
    }
}
