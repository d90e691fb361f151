//! The last step of every surface variant.

use std::sync::{Mutex, PoisonError};

use fearless_simd::Level;
use foldhash::HashMap;

use super::VoxelShape;
use super::far::FarTriangles;
use crate::base::simd::dispatch;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::Tower;
use crate::octree::canvas::{Canvas, CanvasScratch};
use crate::octree::{TowerBuilder, TowerTree, Watch};

/// Turns canvases into trees, adding the far triangles and any solid that goes under the surface.
pub(crate) struct Painter {
    pub shape: VoxelShape,
    pub level: Level,
    depth: u32,
    far: FarTriangles,
    /// Its towers, until each is taken in.
    solid: Option<Mutex<HashMap<Tower, TowerTree>>>,
    watch: Watch,
}

impl Painter {
    pub fn new(mesh: &SnappedMesh, shape: VoxelShape) -> Self {
        let far = FarTriangles::new(mesh, shape);
        Self {
            shape,
            level: crate::base::simd::level(),
            depth: mesh.dims[2],
            far,
            solid: None,
            watch: Watch::default(),
        }
    }

    /// The same watch must have kept the solid's towers.
    pub fn over(self, solid: Vec<TowerTree>) -> Self {
        let by_place = solid.into_iter().map(|tree| (tree.tower(), tree));
        Self { solid: (by_place.len() > 0).then(|| Mutex::new(by_place.collect())), ..self }
    }

    /// The solid's towers that nothing was painted over.
    pub fn into_rest(self) -> impl Iterator<Item = TowerTree> {
        let solid = self.solid.unwrap_or_default();
        solid.into_inner().unwrap_or_else(PoisonError::into_inner).into_values()
    }

    /// Whether a far triangle may reach the tower.
    pub fn has_far(&self, tower: Tower) -> bool {
        self.far.reach(tower)
    }

    pub fn watched(self, watch: Watch) -> Self {
        Self { watch, ..self }
    }
}

impl TowerBuilder for Painter {
    type Collector = Canvas;
    type Scratch = CanvasScratch;

    fn collector(&self) -> Canvas {
        Canvas::new(self.depth)
    }

    fn watch(&self) -> &Watch {
        &self.watch
    }

    fn finish(
        &self,
        tower: Tower,
        canvas: &mut Canvas,
        scratch: &mut CanvasScratch,
    ) -> Option<TowerTree> {
        self.far.paint(tower, canvas);
        let take = |solid: &Mutex<HashMap<_, _>>| {
            solid.lock().unwrap_or_else(PoisonError::into_inner).remove(&tower)
        };
        let under = self.solid.as_ref().and_then(take).map(|tree| (tree, &self.watch));
        dispatch!(self.level, simd => canvas.take_tree(simd, tower, under, scratch))
    }
}
