//! How long the device's lists are.

use crate::shaders::methods::fast::{
    BLOCK_COUNT, BRICK_COUNT, BRICK_WORDS, DEFERRED_COUNTS, MOST_LEVELS, PIECE_COUNT, RECORD_COUNT,
    SLAB_COUNT, SLAB_WORDS, SURFACE_COUNTERS, TRIANGLE_COUNT, TRIANGLE_QUADS,
};
use crate::shaders::octree::WORD_COUNT;

/// What is added to a guess, or to a count after an overflow.
const SLACK: f64 = 1.25;
/// Lists this long cost nothing, and spare small meshes a second attempt.
const LEAST_ENTRIES: f64 = 2048.0;
/// Pieces of long, thin triangles may share nothing. So many are given room for that.
const LONE_PIECES: f64 = 16384.0;
/// The most by which an overflow lengthens the lists that it kept from being counted.
const MOST_GROWTH: f64 = 4.0;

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

pub(super) const LISTS: usize = List::Towers as usize + 1;

/// How many entries each list may get.
pub(super) type Guess = [f64; LISTS];

/// How many entries each list has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Room([u32; LISTS]);

impl Room {
    pub fn of(self, list: List) -> u32 {
        self.0[list as usize]
    }

    pub fn with(mut self, list: List, entries: u32) -> Self {
        self.0[list as usize] = entries;
        self
    }

    pub fn min(self, other: Self) -> Self {
        Self(std::array::from_fn(|list| self.0[list].min(other.0[list])))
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
    pub fn within(words: usize) -> Self {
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

    pub fn with_slack(guess: Guess) -> Self {
        Self(guess.map(|entries| (SLACK * entries) as u32))
    }

    /// With more to spare, and with nothing for the lists that have nothing.
    pub fn around(guess: Guess) -> Self {
        let lone = guess[List::Pieces as usize].min(LONE_PIECES);
        let for_each_lone = [0.0, 0.0, 0.0, 2.0, 1.0, 0.25, 1.0, 4.0, 0.0];
        Self(std::array::from_fn(|list| match guess[list] > 0.0 {
            true => (SLACK * guess[list] + LEAST_ENTRIES + lone * for_each_lone[list]) as u32,
            false => 0,
        }))
    }

    /// Longer where it was too short for what was counted. The lists after such a one were not
    /// counted to their end, and are taken to be short by as much.
    pub fn grown_for(mut self, counted: Self) -> Self {
        let mut growth = 1.0;
        for (room, &count) in self.0[..List::Towers as usize].iter_mut().zip(&counted.0) {
            let (had, needs) = (f64::from(*room), f64::from(count));
            *room = (growth * had) as u32;
            if needs > had {
                *room = (*room).max((SLACK * needs + LEAST_ENTRIES) as u32);
                growth = (needs / had).clamp(growth, MOST_GROWTH);
            }
        }
        self
    }
}
