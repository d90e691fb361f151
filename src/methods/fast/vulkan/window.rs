//! The buffers that all windows share, and where the lists lie in them.

use bytemuck::{Pod, Zeroable};

use super::room::{List, Room};
use crate::base::error::Result;
use crate::grid::tower::{TOWER_SIDE, Towers};
use crate::octree::device::Output;
use crate::shaders::methods::fast::{
    BRICK_TABLE_WORDS, BRICK_WORDS, CELL_BITS, COUNTERS, SLAB_WORDS, TRIANGLE_QUADS,
};
use crate::shaders::octree::PILLAR_WORDS;
use crate::vulkan::{Buffer, Recorder};

pub(super) const TOWER_TILES: u32 = (TOWER_SIDE >> CELL_BITS).pow(2);
pub(super) const SLAB_PILLARS: u32 = SLAB_WORDS / PILLAR_WORDS;

/// The twin of `Push` in `shaders/methods/fast/window.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Push {
    pub size: [u32; 3],
    towers_across: u32,
    origin: [u32; 2],
    pub towers: u32,
    stack_words: u32,
    /// For each list, up to the octree's words.
    most: [u32; 8],
    deferred_at: u32,
    pieces_at: u32,
    stacks_at: u32,
    tiles_at: u32,
    busy_tiles_at: u32,
    recounts_at: u32,
    heights_at: u32,
    pub summaries_at: u32,
    blocks_at: u32,
    brick_tables_at: u32,
    words_at: u32,
    arguments: [u32; 2],
}

impl Push {
    pub fn with(self, arguments: [u32; 2]) -> Self {
        Self { arguments, ..self }
    }
}

pub(super) struct Workspace {
    pub room: Room,
    /// For the whole grid.
    push: Push,
    pub tables: Buffer<u32>,
    pub lists: Buffer<[u32; 4]>,
    pub records: Buffer<u32>,
    pub slabs: Buffer<u32>,
    pub bricks: Buffer<u32>,
}

impl Workspace {
    pub fn new(
        recorder: &mut Recorder,
        room: Room,
        reach: [u32; 3],
        has: [bool; 2],
    ) -> Result<Self> {
        use List::*;
        let stack_words = reach[2].div_ceil(32 * TOWER_SIDE);
        let [solid, surface] = has.map(u32::from);
        let [deferred_at, pieces_at, lists_len] =
            ends([TRIANGLE_QUADS * room.of(Triangles), 2 * room.of(Deferred), room.of(Pieces)]);
        let tiles = solid * TOWER_TILES * room.of(Towers);
        let [
            stacks_at,
            tiles_at,
            busy_tiles_at,
            recounts_at,
            heights_at,
            summaries_at,
            blocks_at,
            brick_tables_at,
            tables_len,
        ] = ends([
            COUNTERS,
            2 * stack_words * room.of(Towers),
            2 * tiles,
            tiles,
            3 * tiles,
            room.of(Slabs),
            SLAB_PILLARS * room.of(Slabs),
            room.of(Blocks),
            surface * BRICK_TABLE_WORDS * room.of(Blocks),
        ]);
        let most = [Triangles, Deferred, Pieces, Records, Slabs, Blocks, Bricks, Words]
            .map(|list| room.of(list));
        let push = Push {
            size: reach,
            stack_words,
            most,
            deferred_at,
            pieces_at,
            stacks_at,
            tiles_at,
            busy_tiles_at,
            recounts_at,
            heights_at,
            summaries_at,
            blocks_at,
            brick_tables_at,
            ..Push::zeroed()
        };
        let lists = recorder.buffer("pieces", lists_len as usize)?;
        let mut buffer = |name, len: u32| recorder.buffer(name, len as usize);
        Ok(Self {
            room,
            push,
            tables: buffer("counts", tables_len)?,
            lists,
            records: buffer("records", room.of(Records))?,
            slabs: buffer("slabs", SLAB_WORDS * room.of(Slabs))?,
            bricks: buffer("bricks", BRICK_WORDS * room.of(Bricks))?,
        })
    }

    /// A window's push constants, and the buffer for its result, which outlasts the next window's start.
    pub fn open(&self, recorder: &mut Recorder, window: &Towers) -> Result<(Push, Output)> {
        let headers =
            window.len() * self.push.stack_words as usize + self.room.of(List::Blocks) as usize;
        let output = Output::new(recorder, headers, self.room.of(List::Words) as usize)?;
        let (origin, [width, height]) = window.columns(self.push.size);
        let push = Push {
            size: [width, height, self.push.size[2]],
            towers_across: window.x.len() as u32,
            origin,
            towers: window.len() as u32,
            words_at: output.words_at,
            ..self.push
        };
        Ok((push, output))
    }
}

/// Where each of some lists ends, if they follow each other.
fn ends<const N: usize>(lengths: [u32; N]) -> [u32; N] {
    let mut end = 0;
    lengths.map(|length| {
        end += length;
        end
    })
}
