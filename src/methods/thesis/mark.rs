//! Marks the first of each tile's sorted pairs.

use crate::error::Result;
use crate::shaders::thesis::MARK;
use crate::vulkan::{Buffer, Job, Launch};

/// A 0 or 1 per pair, and a spare last element for the scan's total.
pub(super) fn mark_unique_tiles(job: &mut Job, pairs: &Buffer<u32>) -> Result<Buffer<u32>> {
    let marks = job.buffer("marks", pairs.len() + 1)?;
    job.dispatch(&MARK, &[pairs, &marks], &(pairs.len() as u32), Launch::threads(pairs.len()))?;
    Ok(marks)
}
