//! Solid voxelization by signed crossings.
//!
//! A rasterizer finds where each column of voxel centres crosses the surface. [`Filler`] turns a
//! tower's crossings straight into octree blocks, so no dense grid exists and nothing is sorted.

mod counts;
pub(crate) mod crossing;
mod crossings;
mod far;
mod sweep;
pub(crate) mod triangle;

use fearless_simd::Level;

pub(crate) use self::crossings::Crossings;
pub(crate) use self::far::FarTriangles;
use self::sweep::Sweeper;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::Tower;
use crate::octree::{TowerBuilder, TowerTree, Watch};

/// How the crossings above a voxel's centre decide whether it is inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Parity,
    Nonzero,
}

impl Rule {
    #[inline]
    pub fn is_inside(self, winding: i64) -> bool {
        if self == Self::Parity { winding % 2 != 0 } else { winding != 0 }
    }
}

/// The last step of every solid variant: sweeps crossings into trees, adding the far triangles.
pub(crate) struct Filler {
    rule: Rule,
    pub level: Level,
    pub far: FarTriangles,
    watch: Watch,
}

impl Filler {
    pub fn new(mesh: &SnappedMesh, rule: Rule) -> Self {
        Self {
            rule,
            level: crate::base::simd::level(),
            far: FarTriangles::new(mesh),
            watch: Watch::default(),
        }
    }

    pub fn watched(self, watch: Watch) -> Self {
        Self { watch, ..self }
    }
}

impl TowerBuilder for Filler {
    type Collector = Crossings;
    type Scratch = Sweeper;

    fn collector(&self) -> Crossings {
        Crossings::new(self.rule)
    }

    fn watch(&self) -> &Watch {
        &self.watch
    }

    fn finish(
        &self,
        tower: Tower,
        crossings: &mut Crossings,
        sweeper: &mut Sweeper,
    ) -> Option<TowerTree> {
        self.far.for_each_crossing(tower, |[x, y, z], downward| {
            crossings.extend(&[crossing::crossing(x, y, z, downward)])
        });
        sweeper.sweep(self.level, tower, crossings)
    }
}
