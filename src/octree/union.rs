//! The union of two octrees.

use fearless_simd::Level;

use super::canvas::{Canvas, CanvasScratch};
use super::{Octree, TowerBuilder, TowerTree, Watch};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::simd::{self, dispatch};
use crate::grid::tower::{Tower, TowerMap};

/// Turns canvases into trees, and adds nothing.
struct Plain {
    depth: u32,
    level: Level,
    watch: Watch,
}

impl TowerBuilder for Plain {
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
        dispatch!(self.level, simd => canvas.take_tree(simd, tower, None, scratch))
    }
}

impl Octree {
    /// Both must be of a grid with these dims. It fails only if it is cancelled.
    pub fn union(&self, other: &Self, dims: [u32; 3], progress: &Progress) -> Result<Self> {
        let towers = TowerMap::covering(dims).towers();
        progress.begin("merging", towers.len() as u64);
        let watch = Watch::new(progress.clone(), u64::MAX, None);
        let plain = Plain { depth: dims[2], level: simd::level(), watch };
        let trees = plain.build(&towers, |tower, canvas| {
            canvas.add_octree(tower, self);
            canvas.add_octree(tower, other);
        });
        progress.check()?;
        Self::from_towers(dims, trees)
    }
}
