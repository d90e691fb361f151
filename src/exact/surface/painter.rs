//! The last step of every surface variant.

use fearless_simd::Level;

use super::Shape;
use super::far::FarTriangles;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tile::Tile;
use crate::octree::canvas::{Canvas, CanvasScratch};
use crate::octree::{Octree, TileBuilder, TileTree, Watch};
use crate::simd::dispatch;

/// Turns canvases into trees, adding the far triangles and any solid that goes under the surface.
pub(crate) struct Painter<'a> {
    pub(super) shape: Shape,
    pub(super) level: Level,
    depth: u32,
    far: FarTriangles,
    solid: Option<&'a Octree>,
    watch: Watch,
}

impl<'a> Painter<'a> {
    pub fn new(mesh: &SnappedMesh, shape: Shape, solid: Option<&'a Octree>) -> Self {
        let far = FarTriangles::new(mesh, shape);
        Self {
            shape,
            level: crate::simd::level(),
            depth: mesh.dims[2],
            far,
            solid,
            watch: Watch::default(),
        }
    }

    pub fn watched(self, watch: Watch) -> Self {
        Self { watch, ..self }
    }
}

impl TileBuilder for Painter<'_> {
    type Collector = Canvas;
    type Scratch = CanvasScratch;

    fn collector(&self) -> Canvas {
        Canvas::new(self.depth)
    }

    fn watch(&self) -> Option<&Watch> {
        Some(&self.watch)
    }

    fn finish(
        &self,
        tile: Tile,
        canvas: &mut Canvas,
        scratch: &mut CanvasScratch,
    ) -> Option<TileTree> {
        self.far.paint(tile, canvas);
        if let Some(solid) = self.solid {
            canvas.add_octree(tile, solid);
        }
        dispatch!(self.level, _ => canvas.take_tree(tile, scratch))
    }
}
