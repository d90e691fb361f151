//! Turns a window's dense grid into its blocks of the octree, with the shaders that `fast` uses.

use super::window::Window;
use crate::base::error::Result;
use crate::octree::device::{Output, STEPS_PER_BLOCK_THREAD};
use crate::shaders::methods::thesis::{OCTREE, TILE_COLUMNS};
use crate::shaders::octree::{PILLAR_WORDS, PILLARS};
use crate::vulkan::{Buffer, Launch, Recorder};

const _: () =
    assert!(TILE_COLUMNS as u32 == PILLAR_WORDS, "a tile's words are pillars as they are");

/// A window's voxels.
pub(super) struct Dense {
    pub grid: Buffer<u32>,
    /// One for each pillar.
    summaries: Buffer<u32>,
}

impl Dense {
    pub fn new(recorder: &mut Recorder, words: usize) -> Result<Self> {
        let grid = recorder.buffer("grid", words)?;
        Ok(Self { grid, summaries: recorder.buffer("summaries", words / PILLAR_WORDS as usize)? })
    }

    /// Spoils the grid. The blocks get room for `most_words`.
    pub fn build(
        &self,
        recorder: &mut Recorder,
        window: &Window,
        counters: &Buffer<u32>,
        most_words: usize,
    ) -> Result<Output> {
        let pillars = window.grid_words() / PILLAR_WORDS as usize;
        let launch = Launch::threads(pillars).steps(8);
        recorder.dispatch(
            &PILLARS,
            &[&self.grid, &self.summaries],
            &[pillars as u32, 0],
            launch,
        )?;

        let output = Output::new(recorder, window.blocks(), most_words)?;
        let [across, down] = window.tiles();
        let push = [
            across,
            down,
            window.column_words(),
            window.towers()[0],
            output.words_at,
            most_words as u32,
        ];
        let launch = Launch::groups(&OCTREE, window.blocks()).steps(STEPS_PER_BLOCK_THREAD);
        recorder.dispatch(
            &OCTREE,
            &[counters, &output.buffer, &self.grid, &self.summaries],
            &push,
            launch,
        )?;
        Ok(output)
    }
}
