//! Chunks: runs of a window's triangles that are sure to fit the pipeline's buffers.

use rayon::prelude::*;

use super::window::Window;
use crate::grid::lattice::{LATTICE_BITS, SnappedMesh};
use crate::shaders::methods::thesis::{PAIR_TRIANGLE_BITS, TILE_BITS, TILE_SIDE, TRIANGLE_QUADS};
use crate::vulkan::Limits;

/// A triangle's constants, which only shaders read.
pub(super) type TriangleSetup = [[u32; 4]; TRIANGLE_QUADS as usize];

/// Keeps each stage of a chunk well under a second, however unevenly its threads share the work.
const MAX_PAIRS: usize = 1 << 20;

pub(super) struct Chunk {
    /// Indices into the mesh's triangles; at least one.
    pub triangles: Vec<u32>,
    /// The tiles in all their bounding boxes, which is a bound on their pairs.
    box_tiles: usize,
}

impl Chunk {
    /// The mean work of a thread that visits the tiles in one triangle's box.
    pub fn steps_per_triangle(&self) -> usize {
        // Loading a triangle costs about as much as testing a few tiles.
        4 + self.box_tiles.div_ceil(self.triangles.len())
    }
}

/// For each triangle, the first tile and the end of its bounding box, along x and along y.
pub(super) struct TileBoxes(Vec<[[u16; 2]; 2]>);

impl TileBoxes {
    pub fn new(mesh: &SnappedMesh) -> Self {
        let tile_box = |&triangle: &[u32; 3]| {
            let corners = mesh.corners(triangle);
            [0, 1].map(|axis| {
                let [a, b, c] = corners.map(|corner| corner[axis] >> LATTICE_BITS >> TILE_BITS);
                let tiles = mesh.reach[axis].div_ceil(TILE_SIDE as u32) as i32;
                [a.min(b).min(c), a.max(b).max(c) + 1].map(|tile| tile.clamp(0, tiles) as u16)
            })
        };
        Self(mesh.triangles.par_iter().with_min_len(1 << 14).map(tile_box).collect())
    }

    /// Shares out, in order, the triangles whose boxes reach into the window.
    pub fn chunks(
        &self,
        window: &Window,
        limits: &Limits,
    ) -> impl Iterator<Item = Chunk> + use<'_> {
        // No buffer holds more for a triangle than its constants.
        let triangle_words = size_of::<TriangleSetup>() / size_of::<u32>();
        let max_triangles = (limits.buffer_words() / triangle_words).min(1 << PAIR_TRIANGLE_BITS);
        // The marks have one element more than the pairs.
        let max_pairs = limits.buffer_words().saturating_sub(1).min(MAX_PAIRS);

        let (first, tiles) = (window.first_tile(), window.tiles());
        let towers_inside = move |tile_box: &[[u16; 2]; 2]| {
            let along = |axis: usize| {
                let [start, end] = tile_box[axis].map(u32::from);
                end.min(first[axis] + tiles[axis]).saturating_sub(start.max(first[axis]))
            };
            (along(0) * along(1)) as usize
        };
        let mut inside =
            (0..).zip(self.0.iter().map(towers_inside)).filter(|&(_, tiles)| tiles > 0).peekable();

        std::iter::from_fn(move || {
            let (triangle, box_tiles) = inside.next()?;
            let mut chunk = Chunk { triangles: vec![triangle], box_tiles };
            while chunk.triangles.len() < max_triangles
                && let Some((triangle, tiles)) =
                    inside.next_if(|(_, tiles)| chunk.box_tiles + tiles <= max_pairs)
            {
                chunk.triangles.push(triangle);
                chunk.box_tiles += tiles;
            }
            Some(chunk)
        })
    }
}
