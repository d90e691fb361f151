//! Chunks: runs of triangles that are sure to fit the pipeline's buffers in a window.
//!
//! The tiles in a triangle's bounding box are a bound on its pairs. So no buffer can overflow, and the
//! host need not ask the device how many pairs there are.

use std::ops::Range;

use super::window::Window;
use crate::grid::lattice::LATTICE_BITS;
use crate::shaders::methods::thesis::{
    MOST_ROUNDS, ROUND_PAIRS, TILE_BITS, TILE_SIDE, TRIANGLE_QUADS,
};
use crate::vulkan::Limits;

/// A triangle's constants, which only shaders read.
pub(super) type TriangleSetup = [[u32; 4]; TRIANGLE_QUADS as usize];
/// A tile and a triangle.
pub(super) type Pair = [u32; 2];

/// Triangles that are measured together.
pub(super) const PORTION: usize = 512;
/// Each keeps a stage well under a second, however unevenly its threads share the work.
const MOST_TRIANGLES: usize = 1 << 20;
const MOST_PAIRS: usize = 1 << 22;
/// The most tiles that one thread loops over.
const MOST_BAND_TILES: usize = 1 << 14;
/// Up to this many triangles share a chunk with a large one, though it costs them a pass for each band.
const FEW_TRIANGLES: usize = 1 << 12;

const _: () = assert!(MOST_TRIANGLES <= (ROUND_PAIRS * (MOST_ROUNDS - 2)) as usize);

/// What a chunk may have.
#[derive(Clone, Copy)]
pub(super) struct Capacity {
    triangles: usize,
    pairs: usize,
    band_tiles: usize,
}

impl Capacity {
    pub fn of(limits: &Limits) -> Self {
        let pairs = limits.buffer_len::<Pair>().min(MOST_PAIRS);
        let triangles = limits.buffer_len::<TriangleSetup>().min(MOST_TRIANGLES);
        Self { triangles, pairs, band_tiles: pairs.min(MOST_BAND_TILES) }
    }
}

/// A run of triangles that is never parted.
#[derive(Clone)]
pub(super) struct Portion {
    triangles: Range<usize>,
    /// The first tile and the end of their bounding box, along x and along y.
    bounds: [[i32; 2]; 2],
    /// The tiles in their boxes, each counted up to those of a band.
    tiles: usize,
    /// Whether one has more than those.
    is_large: bool,
}

impl Portion {
    pub fn new(
        corners: impl ExactSizeIterator<Item = [[i32; 3]; 3]>,
        first: usize,
        reach: [u32; 3],
        capacity: Capacity,
    ) -> Self {
        let triangles = first..first + corners.len();
        let ends = [0, 1].map(|axis| reach[axis].div_ceil(TILE_SIDE as u32) as i32);
        let (mut bounds, mut tiles, mut most) = ([[i32::MAX, 0]; 2], 0, 0);
        for [a, b, c] in corners {
            let mut count = 1;
            for axis in 0..2 {
                let tile = |coordinate: i32| coordinate >> LATTICE_BITS >> TILE_BITS;
                let start = tile(a[axis].min(b[axis]).min(c[axis])).max(0);
                let end = (tile(a[axis].max(b[axis]).max(c[axis])) + 1).min(ends[axis]);
                bounds[axis] = [bounds[axis][0].min(start), bounds[axis][1].max(end)];
                count *= (end - start).max(0) as usize;
            }
            (tiles, most) = (tiles + count.min(capacity.band_tiles), most.max(count));
        }
        Self { triangles, bounds, tiles, is_large: most > capacity.band_tiles }
    }

    /// If not, each of its triangles has to be a portion.
    pub fn may_stay_whole(&self, capacity: Capacity) -> bool {
        !self.is_large && self.tiles <= capacity.pairs && self.triangles.len() <= capacity.triangles
    }

    /// A bound on its pairs in one band of a window.
    fn pairs_in(&self, window: &Window) -> usize {
        let (first, tiles) = (window.first_tile(), window.tiles());
        let along = |axis: usize| {
            let [start, end] = self.bounds[axis];
            (end.min((first[axis] + tiles[axis]) as i32) - start.max(first[axis] as i32)).max(0)
                as usize
        };
        self.tiles.min(along(0) * along(1) * self.triangles.len())
    }
}

#[derive(Clone)]
pub(super) struct Chunk {
    /// Within their geometry; at least one.
    pub triangles: Range<usize>,
    /// The window's first and last column that they are drawn in. That is all of it, unless a triangle
    /// is so large that its thread has to take it in bands.
    pub band: [[u32; 2]; 2],
    /// A bound on their pairs there.
    pub most_pairs: usize,
}

impl Chunk {
    /// The mean work of a thread that visits the tiles in one triangle's box.
    pub fn steps_per_triangle(&self) -> usize {
        // Loading a triangle costs about as much as testing a few tiles.
        4 + self.most_pairs.div_ceil(self.triangles.len())
    }

    /// Shares out, in order, the triangles that may reach into the window.
    pub fn all(portions: &[Portion], window: &Window, capacity: Capacity) -> Vec<Self> {
        let mut runs: Vec<Portion> = Vec::new();
        for portion in portions {
            let portion = Portion { tiles: portion.pairs_in(window), ..portion.clone() };
            let takes = |run: &&mut Portion| {
                run.tiles + portion.tiles <= capacity.pairs
                    && portion.triangles.end - run.triangles.start <= capacity.triangles
                    && (run.is_large == portion.is_large
                        || portion.triangles.end - run.triangles.start <= FEW_TRIANGLES)
            };
            match runs.last_mut().filter(takes) {
                _ if portion.tiles == 0 => {}
                Some(run) => {
                    (run.triangles.end, run.tiles) =
                        (portion.triangles.end, run.tiles + portion.tiles);
                    run.is_large |= portion.is_large;
                }
                None => runs.push(portion),
            }
        }
        let [width, height] = window.columns;
        let band_rows = (capacity.band_tiles as u32 / window.tiles()[0]).max(1) * TILE_SIDE as u32;
        let bands = |run: Portion| {
            let rows = if run.is_large { band_rows } else { height };
            (0..height).step_by(rows as usize).map(move |y| Self {
                triangles: run.triangles.clone(),
                band: [[0, y], [width - 1, height.min(y + rows) - 1]],
                most_pairs: run.tiles,
            })
        };
        runs.into_iter().flat_map(bands).collect()
    }
}
