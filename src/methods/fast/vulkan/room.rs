//! How long the device's lists will be, and the windows in which they fit.
//!
//! The guess comes from a sample of the triangles. It need not be safe: the device counts on past a
//! list's end, and the window is then done again.

use glam::{DVec3, Vec3Swizzles};

use super::Task;
use crate::grid::lattice::{SnappedMesh, VOXEL};
use crate::grid::tower::{TOWER_SIDE, TowerMap, Towers};
use crate::shaders::methods::fast::{
    BLOCK_COUNT, BRICK_COUNT, BRICK_WORDS, DEFERRED_COUNTS, MOST_LEVELS, PIECE_COUNT, RECORD_COUNT,
    SLAB_COUNT, SLAB_WORDS, SURFACE_COUNTERS, TRIANGLE_COUNT, TRIANGLE_QUADS,
};
use crate::shaders::octree::{HEADER_Z_SHIFT, WORD_COUNT};
use crate::vulkan::Limits;

const SAMPLES: usize = 4096;
/// What is added to a guess, or to a count after an overflow.
const SLACK: f64 = 1.25;
/// Lists this long cost nothing, and spare small meshes a second attempt.
const LEAST_ENTRIES: f64 = 2048.0;
/// A window's buffers have up to so many words at first, which gives a pass millions of threads.
/// Each window goes through all triangles, so they are made larger if the windows would be many.
const USUAL_BUFFER_WORDS: usize = 1 << 24;
const FEW_WINDOWS: usize = 16;
/// The numbers of triangles must leave room for a cell's level.
const MOST_BUFFER_WORDS: usize = 1 << 28;

/// The lists, as indices into a [`Room`].
#[derive(Clone, Copy)]
pub(super) enum List {
    Triangles,
    Deferred,
    Pieces,
    Records,
    Slabs,
    Blocks,
    Bricks,
    /// Of the octree.
    Words,
    Towers,
}

const LISTS: usize = List::Towers as usize + 1;

/// How many entries each list has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Room([u32; LISTS]);

impl Room {
    pub fn of(self, list: List) -> u32 {
        self.0[list as usize]
    }

    pub fn max(self, other: Self) -> Self {
        Self(std::array::from_fn(|list| self.0[list].max(other.0[list])))
    }

    pub fn holds(self, other: Self) -> bool {
        self.max(other) == self
    }

    /// What a window needed. After an overflow, the later lists are still short or empty.
    pub fn counted(counters: &[u32]) -> Self {
        let at = |index: u32| counters[index as usize];
        let of_both = |index: u32| at(index).max(at(SURFACE_COUNTERS + index));
        let deferred =
            (0..MOST_LEVELS).map(|round| of_both(DEFERRED_COUNTS + round)).max().unwrap_or(0);
        Self([
            of_both(TRIANGLE_COUNT),
            deferred,
            of_both(PIECE_COUNT),
            at(RECORD_COUNT),
            at(SLAB_COUNT),
            at(BLOCK_COUNT),
            at(BRICK_COUNT),
            at(WORD_COUNT),
            0,
        ])
    }

    /// The most for which no buffer of `Workspace` or `Output` has over so many words.
    fn within(words: usize) -> Self {
        let words_each = [
            // These three share a buffer.
            9 * TRIANGLE_QUADS,
            80,
            9,
            1,
            SLAB_WORDS,
            128,
            BRICK_WORDS,
            3,
            // Up to 448 words of tables, and 128 of headers.
            1024,
        ];
        Self(words_each.map(|each| (words as u32 / each).max(1)))
    }

    /// With slack, and with nothing for the lists that have nothing.
    fn around(guess: Guess) -> Self {
        Self(guess.map(
            |entries| if entries > 0.0 { (SLACK * entries + LEAST_ENTRIES) as u32 } else { 0 },
        ))
    }

    fn min(self, other: Self) -> Self {
        Self(std::array::from_fn(|list| self.0[list].min(other.0[list])))
    }
}

type Guess = [f64; LISTS];

/// A triangle, in voxels, with what it and those that it stands for add to the lists.
#[derive(Clone, Copy)]
struct Sample {
    low: DVec3,
    high: DVec3,
    guess: Guess,
}

impl Sample {
    fn new(corners: [DVec3; 3], depth: f64, is_solid: bool, stands_for: f64) -> Self {
        let [a, b, c] = corners;
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        let (shadows, extent) = ((b - a).cross(c - a).abs() / 2.0, high - low);
        // Above the grid a solid's crossings still count, but its walls do not.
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
        let guess = [
            1.0,
            deferred,
            pieces,
            records,
            slabs,
            area / 4096.0 + 1e-3,
            bricks,
            area / 14.0 + 1e-3,
            0.0,
        ];
        Self { low, high, guess: guess.map(|entries| entries * stands_for) }
    }

    /// The share of its bounding box that lies over a window.
    fn share_in(&self, window: &Towers) -> f64 {
        let along = |axis: usize, towers: &std::ops::Range<u32>| {
            let [start, end] =
                [towers.start, towers.end].map(|tower| f64::from(tower * TOWER_SIDE));
            let (low, high) = (self.low[axis] - 1.0, self.high[axis] + 1.0);
            (high.min(end) - low.max(start)).max(0.0) / (high - low)
        };
        along(0, &window.x) * along(1, &window.y)
    }
}

pub(super) struct Planner {
    /// The most that the device's buffers allow.
    most: Room,
}

impl Planner {
    /// The windows that may hold anything, and room for each of them.
    pub fn plan(task: Task, reach: [u32; 3], limits: &Limits) -> (Self, Vec<Towers>, Room) {
        let most_words = limits.buffer_len::<u32>().min(MOST_BUFFER_WORDS);
        let of_solid = task.solid.into_iter().flat_map(|(mesh, _)| samples(mesh, true));
        let all: Vec<_> = of_solid
            .chain(task.surface.into_iter().flat_map(|(mesh, _)| samples(mesh, false)))
            .collect();
        let is_whole = task.meshes().all(|mesh| stride(mesh) == 1);
        let triangles = task.meshes().map(|mesh| mesh.triangles.len()).max().unwrap_or(0) as u32;
        let most = Room::within(most_words);
        let mut words = USUAL_BUFFER_WORDS.min(most_words);
        loop {
            // A window costs a pass over all triangles, so their list is never a reason for another.
            let mut usual = Room::within(words);
            usual.0[List::Triangles as usize] = most.of(List::Triangles).min(triangles);
            let mut plan =
                Plan { usual, triangles, is_whole, windows: Vec::new(), room: Room::default() };
            if !reach.contains(&0) {
                plan.cover(TowerMap::covering(reach).all(), &all);
            }
            if plan.windows.len() <= FEW_WINDOWS || words == most_words {
                return (Self { most }, plan.windows, plan.room);
            }
            words = (4 * words).min(most_words);
        }
    }

    /// Room for what an attempt has counted, as far as the buffers allow.
    pub fn grown(&self, room: Room, counters: &[u32]) -> Room {
        let counted = Room::counted(counters);
        let overflowed = std::array::from_fn(|list| {
            if counted.0[list] > room.0[list] { counted.0[list].into() } else { 0.0 }
        });
        room.max(Room::around(overflowed).min(self.most))
    }
}

/// No regular pattern of faces is likely to share an odd stride.
fn stride(mesh: &SnappedMesh) -> usize {
    (mesh.triangles.len() / SAMPLES) | 1
}

fn samples<'a>(mesh: &'a SnappedMesh, is_solid: bool) -> impl Iterator<Item = Sample> + 'a {
    mesh.triangles.iter().step_by(stride(mesh)).map(move |&triangle| {
        let corners = mesh
            .corners(triangle)
            .map(|corner| DVec3::from(corner.map(f64::from)) / f64::from(VOXEL));
        Sample::new(corners, mesh.reach[2].into(), is_solid, stride(mesh) as f64)
    })
}

struct Plan {
    usual: Room,
    /// Of the larger mesh.
    triangles: u32,
    /// Whether every triangle is a sample, so that a window without one is empty.
    is_whole: bool,
    windows: Vec<Towers>,
    room: Room,
}

impl Plan {
    fn cover(&mut self, window: Towers, samples: &[Sample]) {
        let (mut guess, mut within) = ([0.0; LISTS], Vec::new());
        for (sample, share) in samples.iter().map(|sample| (sample, sample.share_in(&window))) {
            if share > 0.0 {
                guess
                    .iter_mut()
                    .zip(sample.guess)
                    .for_each(|(sum, entries)| *sum += share * entries);
                within.push(*sample);
            }
        }
        if within.is_empty() && self.is_whole {
            return;
        }
        let mut bare = Room(guess.map(|entries| (SLACK * entries) as u32));
        bare.0[List::Towers as usize] = window.len() as u32;
        bare.0[List::Triangles as usize] = bare.of(List::Triangles).min(self.triangles);
        let fits = self.usual.holds(bare) && window.len() <= 1 << HEADER_Z_SHIFT;
        match window.halves().filter(|_| !fits) {
            Some(halves) => halves.into_iter().for_each(|half| self.cover(half, &within)),
            None => {
                self.room = self.room.max(Room::around(guess).max(bare).min(self.usual));
                self.windows.push(window);
            }
        }
    }
}
