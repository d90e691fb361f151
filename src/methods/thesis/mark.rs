//! Marks the first of each tile's sorted pairs.

use crate::base::error::Result;
use crate::shaders::methods::thesis::MARK;
use crate::vulkan::{Buffer, Launch, Recorder};

/// A 0 or 1 per pair, and a spare last element for the scan's total.
pub(super) fn mark_unique_tiles(
    recorder: &mut Recorder,
    pairs: &Buffer<u32>,
) -> Result<Buffer<u32>> {
    let marks = recorder.buffer("marks", pairs.len() + 1)?;
    recorder.dispatch(
        &MARK,
        &[pairs, &marks],
        &(pairs.len() as u32),
        Launch::threads(pairs.len()),
    )?;
    Ok(marks)
}
