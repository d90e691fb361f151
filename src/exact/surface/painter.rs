//! The last step of every surface variant.

use fearless_simd::Level;

use super::VoxelShape;
use super::far::FarTriangles;
use crate::base::simd::dispatch;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::Tower;
use crate::octree::canvas::{Canvas, CanvasScratch};
use crate::octree::{Octree, TowerBuilder, TowerTree, Watch};

/// Turns canvases into trees, adding the far triangles and any solid that goes under the surface.
pub(crate) struct Painter<'a> {
    pub shape: VoxelShape,
    pub level: Level,
    depth: u32,
    far: FarTriangles,
    solid: Option<&'a Octree>,
    watch: Watch,
}

impl<'a> Painter<'a> {
    pub fn new(mesh: &SnappedMesh, shape: VoxelShape, solid: Option<&'a Octree>) -> Self {
        let far = FarTriangles::new(mesh, shape);
        Self {
            shape,
            level: crate::base::simd::level(),
            depth: mesh.dims[2],
            far,
            solid,
            watch: Watch::default(),
        }
    }

    pub fn over(self, solid: &'a Octree) -> Self {
        Self { solid: Some(solid), ..self }
    }

    /// Whether a far triangle may reach the tower.
    pub fn has_far(&self, tower: Tower) -> bool {
        self.far.reach(tower)
    }

    pub fn watched(self, watch: Watch) -> Self {
        Self { watch, ..self }
    }
}

impl TowerBuilder for Painter<'_> {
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
        if let Some(solid) = self.solid {
            canvas.add_octree(tower, solid);
        }
        dispatch!(self.level, _ => canvas.take_tree(tower, scratch))
    }
}
