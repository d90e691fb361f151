//! The union of two octrees.

use super::canvas::{Canvas, CanvasScratch};
use super::{Octree, TileBuilder, TileTree};
use crate::grid::tile::{Tile, Tiling};

struct Plain {
    depth: u32,
}

impl TileBuilder for Plain {
    type Collector = Canvas;
    type Scratch = CanvasScratch;

    fn collector(&self) -> Canvas {
        Canvas::new(self.depth)
    }

    fn finish(
        &self,
        tile: Tile,
        canvas: &mut Canvas,
        scratch: &mut CanvasScratch,
    ) -> Option<TileTree> {
        canvas.take_tree(tile, scratch)
    }
}

impl Octree {
    /// Both must be of a grid with these dims.
    pub fn union(&self, other: &Self, dims: [u32; 3]) -> Self {
        let trees =
            Plain { depth: dims[2] }.build(&Tiling::covering(dims).tiles(), |tile, canvas| {
                canvas.add_octree(tile, self);
                canvas.add_octree(tile, other);
            });
        Self::from_tiles(dims, &trees)
    }
}
