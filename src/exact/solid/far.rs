//! Triangles that reach too far from the grid for 64-bit arithmetic.
//!
//! They arise only when the bounds are a tiny part of the mesh. Every variant leaves them to this
//! code, which applies the same rule with unbounded integers.

use std::ops::Range;

use num_bigint::BigInt;
use num_integer::Integer;
use rayon::prelude::*;

use super::triangle::{Linear, Triangle, centres_below};
use crate::exact::int::Int;
use crate::grid::bins::Bins;
use crate::grid::lattice::{SnappedMesh, VOXEL};
use crate::grid::tower::{Tower, TowerMap};

/// The far triangles that lie over the grid, by tower.
pub(crate) struct FarTriangles {
    triangles: Vec<FarTriangle>,
    tower_map: TowerMap,
    bins: Bins,
    depth: u32,
}

struct FarTriangle {
    triangle: Triangle<BigInt>,
    /// The crossing's height times the triangle's `area`, plus 1 if it wins ties.
    height: Linear<BigInt>,
}

impl FarTriangles {
    pub fn new(mesh: &SnappedMesh) -> Self {
        let triangles: Vec<_> = (mesh.far_triangles.par_iter())
            .filter_map(|corners| FarTriangle::new(corners, mesh.reach))
            .collect();
        let tower_map = TowerMap::covering(mesh.reach);
        let mut bins = Bins::new(tower_map.len());
        for (index, far) in triangles.iter().enumerate() {
            far.triangle.for_each_tower(|tower| bins.push(tower_map.index(tower), index as u32));
        }
        Self { triangles, tower_map, bins, depth: mesh.dims[2] }
    }

    /// Whether any may cover a column of the tower.
    pub fn reach(&self, tower: Tower) -> bool {
        self.tower_map.holds(tower)
            && self.bins.values(self.tower_map.index(tower)).next().is_some()
    }

    /// Visits the voxel below each crossing, with whether its triangle faces down.
    pub fn for_each_crossing(&self, tower: Tower, mut visit: impl FnMut([u32; 3], bool)) {
        for index in self.bins.values(self.tower_map.index(tower)) {
            let far = &self.triangles[index as usize];
            far.triangle
                .for_each_row(tower, |y, span| far.add_span(span, y, self.depth, &mut visit));
        }
    }
}

impl FarTriangle {
    fn new(corners: &[[f64; 3]; 3], reach: [u32; 3]) -> Option<Self> {
        let beside = |axis: usize| {
            let end = f64::from(reach[axis]) * f64::from(VOXEL);
            corners.iter().all(|c| c[axis] < 0.0) || corners.iter().all(|c| c[axis] > end)
        };
        if beside(0) || beside(1) {
            return None;
        }
        let triangle = Triangle::new(BigInt::from_far(corners), reach)?;
        let slope = triangle.slope();
        let at_zero: BigInt =
            triangle.weights.iter().zip(&triangle.heights).map(|(w, z)| &w.at_zero * z).sum();
        let height = Linear { at_zero: at_zero + i32::from(slope.wins_ties()), ..slope };
        Some(Self { triangle, height })
    }

    /// Heights along a row only rise or only fall, so a span with equal ends needs no more divisions.
    fn add_span(
        &self,
        span: Range<i32>,
        y: i32,
        depth: u32,
        visit: &mut impl FnMut([u32; 3], bool),
    ) {
        let below =
            |x: i32| centres_below(&self.height.at(x, y).div_ceil(&self.triangle.area), depth);
        let mut add = |x: i32, below: i32| {
            if let Ok(z) = u32::try_from(below - 1) {
                visit([x as u32, y as u32, z], self.triangle.downward);
            }
        };
        let first = below(span.start);
        let level = first == below(span.end - 1);
        span.for_each(|x| add(x, if level { first } else { below(x) }));
    }
}
