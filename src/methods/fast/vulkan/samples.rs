//! What the triangles add to the device's lists, and where.

use foldhash::HashMap;
use glam::{DVec3, Vec3Swizzles};
use rayon::prelude::*;

use super::Task;
use super::room::{Guess, LISTS};
use crate::grid::lattice::{SnappedMesh, VOXEL};
use crate::grid::tower::{TOWER_SIDE, Towers};

const SAMPLES: usize = 4096;
/// A census merges triangles within cells, of which at most so many span the grid.
const CENSUS_CELLS: u32 = 128;

/// A box, in voxels, with what the triangles that it stands for add to the lists.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    low: DVec3,
    high: DVec3,
    pub guess: Guess,
}

impl Sample {
    fn new(mesh: &SnappedMesh, triangle: [u32; 3], is_solid: bool, stands_for: f64) -> Self {
        let [a, b, c] = (mesh.corners(triangle))
            .map(|corner| DVec3::from(corner.map(f64::from)) / f64::from(VOXEL));
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        let (shadows, extent) = ((b - a).cross(c - a).abs() / 2.0, high - low);
        // Above the grid a solid's crossings still count, but its walls do not.
        let depth = f64::from(mesh.reach[2]);
        let share = (high.z.min(depth) - low.z.max(0.0) + 1.0).max(0.0) / (extent.z + 1.0);
        let (walls, area) = (share * shadows.xy().element_sum(), share * shadows.element_sum());
        // The cells of side 8 that a convex shape meets on average.
        let cells = |area: f64, extent: f64| area / 64.0 + extent / 8.0 + 1.0;
        let (pieces, records, slabs, bricks) = match is_solid {
            true => (
                cells(shadows.z, extent.xy().element_sum()),
                shadows.z,
                shadows.z / 64.0 + walls / 256.0,
                0.0,
            ),
            false => (cells(area, share * extent.element_sum()), 0.0, 0.0, area / 64.0),
        };
        // A list that the mode uses must not seem to have nothing.
        let [records, slabs] =
            [records, slabs].map(|entries| entries + if is_solid { 1e-3 } else { 0.0 });
        let bricks = bricks + if is_solid { 0.0 } else { 1e-3 };
        let deferred = if extent.max_element() > 24.0 { pieces / 3.0 } else { 1e-3 };
        let (blocks, words) = (area / 4096.0 + 1e-3, area / 14.0 + 1e-3);
        let guess = [1.0, deferred, pieces, records, slabs, blocks, bricks, words, 0.0];
        Self { low, high, guess: guess.map(|entries| entries * stands_for) }
    }

    fn absorb(&mut self, other: &Self) {
        (self.low, self.high) = (self.low.min(other.low), self.high.max(other.high));
        (0..LISTS).for_each(|list| self.guess[list] += other.guess[list]);
    }

    /// The share of its box that lies over a window.
    pub fn share_in(&self, window: &Towers) -> f64 {
        let along = |axis: usize, towers: &std::ops::Range<u32>| {
            let [start, end] =
                [towers.start, towers.end].map(|tower| f64::from(tower * TOWER_SIDE));
            let (low, high) = (self.low[axis] - 1.0, self.high[axis] + 1.0);
            (high.min(end) - low.max(start)).max(0.0) / (high - low)
        };
        along(0, &window.x) * along(1, &window.y)
    }
}

pub(super) struct Samples {
    pub all: Vec<Sample>,
    /// Whether they hold every triangle, so that a window without one is empty.
    pub is_whole: bool,
}

impl Samples {
    /// A few thousand triangles, which costs next to nothing.
    pub fn few(task: Task) -> Self {
        // No regular pattern of faces is likely to share an odd stride.
        let stride = |mesh: &SnappedMesh| (mesh.triangles.len() / SAMPLES) | 1;
        let all = kinds(task).flat_map(|(mesh, is_solid)| {
            let chosen = mesh.triangles.iter().step_by(stride(mesh));
            chosen.map(move |&triangle| Sample::new(mesh, triangle, is_solid, stride(mesh) as f64))
        });
        Self { all: all.collect(), is_whole: task.meshes().all(|mesh| stride(mesh) == 1) }
    }

    /// Every triangle, merged with its neighbours of like size.
    pub fn census(task: Task) -> Self {
        type Cells = HashMap<[u32; 3], Sample>;
        let add = |mut cells: Cells, (key, sample): ([u32; 3], Sample)| {
            cells.entry(key).and_modify(|sum| sum.absorb(&sample)).or_insert(sample);
            cells
        };
        let [width, height, _] = task.reach();
        let least_side = (width.max(height) / CENSUS_CELLS).max(TOWER_SIDE);
        let mut all = Vec::new();
        for (mesh, is_solid) in kinds(task) {
            let keyed = mesh.triangles.par_iter().map(|&triangle| {
                let sample = Sample::new(mesh, triangle, is_solid, 1.0);
                let extent = (sample.high - sample.low).xy().max_element() as u32;
                let bits = extent.max(least_side).ilog2();
                let [x, y] = (sample.low.xy().as_uvec2() >> bits).to_array();
                ([x, y, bits], sample)
            });
            let cells = (keyed.fold(Cells::default, add))
                .reduce(Cells::default, |cells, more| more.into_iter().fold(cells, add));
            all.extend(cells.into_values());
        }
        Self { all, is_whole: true }
    }
}

/// Each mesh, and whether it is for the solid.
fn kinds(task: Task<'_>) -> impl Iterator<Item = (&SnappedMesh<'_>, bool)> {
    let solid = task.solid.map(|solid| (solid.0, true));
    solid.into_iter().chain(task.surface.map(|surface| (surface.0, false)))
}
